package notify

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"sync"
	"time"

	"go.uber.org/zap"
)

const (
	// MaxResolved is how many resolutions wait for a webhook. The oldest are dropped.
	MaxResolved = 10_000

	// An alert is repeated while it fires, and ends by itself if several repeats are missed.
	repeatEvery = time.Minute
	lifetime    = 4 * repeatEvery

	batchSize      = 256
	requestTimeout = 10 * time.Second
	maxBackoff     = 30 * time.Second
)

// A Target is where a webhook is, and how to be let in.
type Target struct {
	URL         string
	Token       string         // for a bearer, if any
	Authorities *x509.CertPool // nil for the system's
	// Transport, if set, takes the place of the network.
	Transport http.RoundTripper
}

// A webhook is what one target has yet to be told.
type webhook struct {
	log     *zap.Logger
	metrics *metrics

	sending sync.Mutex // held for these:
	backoff time.Duration
	retryAt time.Time

	mu       sync.Mutex
	target   Target
	firing   map[string]*firing // by labels
	resolved []*Alert           // oldest first
}

// A firing alert has been taken, as it is now, at some time or not at all.
type firing struct {
	alert *Alert // which never changes
	taken time.Time
}

func (w *webhook) aim(target Target) {
	if target.Transport == nil {
		target.Transport = &http.Transport{
			Proxy: http.ProxyFromEnvironment, DisableKeepAlives: true,
			TLSClientConfig: &tls.Config{RootCAs: target.Authorities, MinVersion: tls.VersionTLS12},
		}
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.target = target
}

// set makes these the alerts that fire. If that is known, the others are resolved.
func (w *webhook) set(alerts []Alert, known bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	before := w.firing
	w.firing = make(map[string]*firing, len(alerts))
	for _, a := range alerts {
		key := fmt.Sprintf("%q", a.Labels)
		if w.firing[key] = before[key]; before[key] == nil || !maps.Equal(before[key].alert.Annotations, a.Annotations) {
			w.firing[key] = &firing{alert: &a}
		}
	}
	for _, key := range slices.Sorted(maps.Keys(before)) {
		if known && w.firing[key] == nil {
			ended := *before[key].alert
			ended.EndsAt = time.Now()
			w.resolved = append(w.resolved, &ended)
		}
	}
	if excess := len(w.resolved) - MaxResolved; excess > 0 {
		w.resolved = slices.Delete(w.resolved, 0, excess)
		w.metrics.dropped.Add(float64(excess))
	}
}

// deliver sends all that is due, unless that is under way or a failure is too recent.
func (w *webhook) deliver(ctx context.Context) {
	if !w.sending.TryLock() {
		return
	}
	defer w.sending.Unlock()
	for !time.Now().Before(w.retryAt) {
		target, batch, done := w.next()
		if len(batch) == 0 {
			return
		}
		err := post(ctx, &target, batch)
		switch {
		case ctx.Err() != nil:
			return
		case err == nil:
			w.metrics.sent.Add(float64(len(batch)))
			w.backoff = 0
			done()
			continue
		case errors.Is(err, errMalformed): // to try again would hold up all others
			w.metrics.dropped.Add(float64(len(batch)))
			done()
		}
		if w.metrics.failures.Inc(); w.backoff == 0 {
			w.log.Warn("a webhook does not take alerts; trying again", zap.String("host", host(target.URL)), zap.Error(err))
		}
		w.backoff = min(cmp.Or(2*w.backoff, lookEvery), maxBackoff)
		w.retryAt = time.Now().Add(w.backoff)
	}
}

// next returns alerts to send, and what to call once they are taken. Resolutions go
// first and by themselves, since the same labels may fire again.
func (w *webhook) next() (_ Target, batch []Alert, done func()) {
	w.mu.Lock()
	defer w.mu.Unlock()
	now := time.Now()
	ended := slices.Clone(w.resolved[:min(len(w.resolved), batchSize)])
	for _, a := range ended {
		batch = append(batch, *a)
	}
	var due []*firing
	for _, f := range w.firing {
		if len(ended) == 0 && len(due) < batchSize && now.Sub(f.taken) >= repeatEvery {
			due, batch = append(due, f), append(batch, *f.alert)
			batch[len(batch)-1].EndsAt = now.Add(lifetime)
		}
	}
	return w.target, batch, func() {
		w.mu.Lock()
		defer w.mu.Unlock()
		for _, f := range due {
			f.taken = now
		}
		if len(ended) > 0 { // some of which may have been dropped since
			w.resolved = slices.Delete(w.resolved, 0, 1+slices.Index(w.resolved, ended[len(ended)-1]))
		}
	}
}

var errMalformed = errors.New("it refused the alerts")

// post follows no redirect, and its error leaves out the URL, which may hold a secret.
func post(ctx context.Context, target *Target, alerts []Alert) error {
	body, err := json.Marshal(alerts)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, target.URL, bytes.NewReader(body))
	if err != nil {
		return errors.New("its URL is malformed")
	}
	request.Header.Set("Content-Type", "application/json")
	if user := request.URL.User; target.Token != "" {
		request.Header.Set("Authorization", "Bearer "+target.Token)
	} else if password, ok := user.Password(); ok {
		request.SetBasicAuth(user.Username(), password)
	}
	response, err := target.Transport.RoundTrip(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	const excerpt = 200 // bytes
	text, _ := io.ReadAll(io.LimitReader(response.Body, excerpt))
	switch status := response.StatusCode; {
	case status >= http.StatusOK && status < http.StatusMultipleChoices:
		return nil
	case status == http.StatusBadRequest, status == http.StatusUnprocessableEntity:
		return fmt.Errorf("%w: %s: %q", errMalformed, response.Status, text)
	}
	return fmt.Errorf("it answered %s: %q", response.Status, text)
}

func host(text string) string {
	if u, err := url.Parse(text); err == nil {
		return u.Host
	}
	return ""
}
