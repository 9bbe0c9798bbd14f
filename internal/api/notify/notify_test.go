package notify_test

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/zap"

	"github.com/pced/pced/internal/api/notify"
)

// A scene is a notifier with a source and a webhook, on synctest's clock.
type scene struct {
	*testing.T
	registry *prometheus.Registry

	mu       sync.Mutex
	alerts   []notify.Alert
	standby  bool
	status   int // 0 hangs
	requests int
	heard    []string
}

func play(t *testing.T, story func(*scene)) {
	synctest.Test(t, func(t *testing.T) {
		s := &scene{T: t, registry: prometheus.NewRegistry(), status: http.StatusOK}
		n := notify.New(zap.NewNop(), s.registry)
		n.Apply(notify.Settings{
			Targets: []notify.Target{{URL: "http://webhook.invalid/", Token: "secret", Transport: s}},
			Delay:   10 * time.Second, Labels: map[string]string{"site": "oslo", "alertname": "never"},
		})
		ctx, stop := context.WithCancel(t.Context())
		defer stop()
		go n.Run(ctx, func() ([]notify.Alert, bool) {
			s.mu.Lock()
			defer s.mu.Unlock()
			return s.alerts, !s.standby
		})
		time.Sleep(time.Second / 2) // between two looks
		story(s)
	})
}

func (s *scene) RoundTrip(r *http.Request) (*http.Response, error) {
	var alerts []notify.Alert
	if err := json.NewDecoder(r.Body).Decode(&alerts); err != nil || r.Header.Get("Authorization") != "Bearer secret" {
		s.Errorf("%v: %v", r.Header, err)
	}
	s.mu.Lock()
	status := s.status
	s.requests++
	for _, a := range alerts {
		word := map[bool]string{true: "fires", false: "ends"}[a.EndsAt.After(time.Now())]
		if a.Labels["site"] != "oslo" || a.EndsAt.Before(a.StartsAt) {
			s.Errorf("got %+v", a)
		} else if status == http.StatusOK {
			s.heard = append(s.heard, fmt.Sprint(a.Labels["service"], " ", a.Labels["alertname"], " ", word))
		}
	}
	s.mu.Unlock()
	if status == 0 {
		<-r.Context().Done()
		return nil, r.Context().Err()
	}
	w := httptest.NewRecorder()
	w.WriteHeader(status)
	return w.Result(), nil
}

func (s *scene) change(f func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	f()
}

// faults takes each as "service alertname".
func (s *scene) faults(texts ...string) {
	s.change(func() {
		s.alerts = nil
		for _, text := range texts {
			service, name, _ := strings.Cut(text, " ")
			s.alerts = append(s.alerts, notify.Alert{Subject: service, Labels: map[string]string{"service": service, "alertname": name}})
		}
	})
}

func (s *scene) hears(within time.Duration, want ...string) {
	s.Helper()
	time.Sleep(within)
	s.change(func() {
		s.Helper()
		if !slices.Equal(s.heard, want) {
			s.Fatalf("heard %q, want %q", s.heard[:min(len(s.heard), 5)], want[:min(len(want), 5)])
		}
		s.heard = nil
	})
}

func (s *scene) dropped() float64 {
	families, _ := s.registry.Gather()
	for _, f := range families {
		if f.GetName() == "pced_notifications_dropped_total" {
			return f.GetMetric()[0].GetCounter().GetValue()
		}
	}
	return -1
}

func TestAFaultFiresAfterTheDelayRepeatsAndIsResolved(t *testing.T) {
	play(t, func(s *scene) {
		s.faults("bank Down")
		s.hears(5 * time.Second)
		s.faults()
		s.hears(time.Minute)

		s.faults("bank Degraded")
		s.hears(6 * time.Second)
		s.faults("bank Down") // the delay does not start again
		s.hears(6*time.Second, "bank Down fires")
		s.hears(2*time.Minute, "bank Down fires", "bank Down fires")
		s.faults("bank Degraded")
		s.hears(time.Second, "bank Down ends", "bank Degraded fires")
		s.faults()
		s.hears(time.Hour, "bank Degraded ends")
	})
}

func TestAWebhookThatWasAwayHearsAllInOrder(t *testing.T) {
	for _, status := range []int{0, http.StatusServiceUnavailable, http.StatusUnauthorized, http.StatusFound} {
		play(t, func(s *scene) {
			s.change(func() { s.status = status })
			for _, faults := range [][]string{{"bank Down"}, nil, {"bank Down"}} {
				s.faults(faults...)
				s.hears(5 * time.Minute)
			}
			s.change(func() {
				if s.status = http.StatusOK; s.requests < 15 || s.requests > 40 {
					s.Errorf("%d requests in 15 minutes", s.requests)
				}
			})
			s.hears(45*time.Second, "bank Down ends", "bank Down fires")
		})
	}
}

func TestMalformedAlertsDoNotBlockOthers(t *testing.T) {
	play(t, func(s *scene) {
		s.faults("bank Down")
		s.hears(11*time.Second, "bank Down fires")
		s.change(func() { s.status = http.StatusBadRequest })
		s.faults()
		s.hears(time.Minute)
		s.change(func() { s.status = http.StatusOK })
		s.faults("shop Down")
		if s.hears(11*time.Second, "shop Down fires"); s.dropped() != 1 {
			s.Errorf("%v are counted as dropped", s.dropped())
		}
	})
}

func TestTheQueueIsBounded(t *testing.T) {
	play(t, func(s *scene) {
		const excess = 7
		var faults, kept []string
		for i := range notify.MaxResolved + excess {
			faults = append(faults, fmt.Sprintf("%05d Down", i))
			kept = append(kept, faults[i]+" ends")
		}
		s.change(func() { s.status = http.StatusServiceUnavailable })
		s.faults(faults...)
		s.hears(11 * time.Second)
		s.faults()
		s.hears(time.Second)
		s.change(func() { s.status = http.StatusOK })
		if s.hears(time.Minute, kept[excess:]...); s.dropped() != excess {
			s.Errorf("%v are counted as dropped", s.dropped())
		}
	})
}

func TestAStandbyResolvesNothing(t *testing.T) {
	play(t, func(s *scene) {
		s.faults("bank Down")
		s.hears(11*time.Second, "bank Down fires")
		s.change(func() { s.alerts, s.standby = nil, true })
		s.hears(time.Hour)
	})
}
