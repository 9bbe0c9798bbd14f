// Package notify sends alerts to webhooks, in the form that Alertmanager takes at
// /api/v2/alerts.
//
// It is level-triggered: a [Notifier] asks what is wrong, and each webhook is told how
// that differs from what it has taken. Nothing waits for a webhook.
package notify

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"go.uber.org/zap"
)

// lookEvery is how often a notifier asks what is wrong.
const lookEvery = time.Second

// An Alert says what is wrong with one subject, such as a service.
type Alert struct {
	// Subject stays the same while a fault changes its kind, so the delay is served once.
	Subject string `json:"-"`
	// Labels identify the alert. If they change, one is resolved and another fires.
	Labels      map[string]string `json:"labels"`
	Annotations map[string]string `json:"annotations,omitempty"`
	StartsAt    time.Time         `json:"startsAt"`
	EndsAt      time.Time         `json:"endsAt"`
}

// Settings say where alerts go.
type Settings struct {
	Targets []Target
	Delay   time.Duration     // for which a subject must be at fault
	Labels  map[string]string // for every alert that lacks them
}

// A Source returns what is wrong now. It reports false while it cannot tell, as on a
// standby. Alerts are then neither repeated nor resolved: that is for the leader.
type Source func() (alerts []Alert, known bool)

// A Notifier keeps webhooks informed. It is safe for concurrent use.
type Notifier struct {
	log     *zap.Logger
	metrics metrics

	mu       sync.Mutex
	settings Settings
	hooks    map[string]*webhook  // by URL
	since    map[string]time.Time // when each subject came to be at fault
}

type metrics struct{ sent, failures, dropped prometheus.Counter }

// New returns a notifier without webhooks.
func New(log *zap.Logger, reg prometheus.Registerer) *Notifier {
	counter := func(name, help string) prometheus.Counter {
		return promauto.With(reg).NewCounter(prometheus.CounterOpts{Name: name, Help: help})
	}
	return &Notifier{log: log, metrics: metrics{
		sent:     counter("pced_notifications_sent_total", "Alerts that a webhook has taken, with repeats and resolutions."),
		failures: counter("pced_notification_failures_total", "Requests to a webhook that failed."),
		dropped:  counter("pced_notifications_dropped_total", "Alerts that a webhook refused as malformed, or that its queue had no room for."),
	}}
}

// Apply replaces the settings. A webhook whose URL stays keeps its queue.
func (n *Notifier) Apply(settings Settings) {
	n.mu.Lock()
	defer n.mu.Unlock()
	old := n.hooks
	n.settings, n.hooks = settings, map[string]*webhook{}
	for _, target := range settings.Targets {
		hook := old[target.URL]
		if hook == nil {
			hook = &webhook{log: n.log, metrics: &n.metrics}
		}
		hook.aim(target)
		n.hooks[target.URL] = hook
	}
}

// Run sends what a source reports, until ctx ends.
func (n *Notifier) Run(ctx context.Context, source Source) {
	var sending sync.WaitGroup
	defer sending.Wait()
	ticker := time.NewTicker(lookEvery)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		for _, hook := range n.look(source) {
			sending.Go(func() { hook.deliver(ctx) })
		}
	}
}

// look tells every webhook what fires, and returns them.
func (n *Notifier) look(source Source) []*webhook {
	n.mu.Lock()
	hooks := slices.Collect(maps.Values(n.hooks))
	n.mu.Unlock()
	if len(hooks) == 0 {
		return nil
	}
	alerts, known := source()
	firing := n.firing(alerts, time.Now())
	for _, hook := range hooks {
		hook.set(firing, known)
	}
	return hooks
}

// firing returns the alerts whose subjects have served the delay, with the common labels.
func (n *Notifier) firing(alerts []Alert, now time.Time) (firing []Alert) {
	n.mu.Lock()
	defer n.mu.Unlock()
	before := n.since
	n.since = make(map[string]time.Time, len(alerts))
	for _, a := range alerts {
		since, old := before[a.Subject]
		if !old {
			since = now
		}
		if n.since[a.Subject] = since; now.Sub(since) >= n.settings.Delay {
			labels := map[string]string{}
			maps.Copy(labels, n.settings.Labels)
			maps.Copy(labels, a.Labels)
			a.Labels, a.StartsAt = labels, since
			firing = append(firing, a)
		}
	}
	return firing
}
