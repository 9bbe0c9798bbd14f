package stateful

import (
	"maps"
	"slices"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/lspdb"
)

// The values of the label "kind" of SRP requests.
const (
	kindUpdate   = "update"
	kindInitiate = "initiate"
)

var commandKinds = map[controller.CommandKind]string{controller.Remove: "remove", controller.Adopt: "adopt", controller.Return: "return"}

type metrics struct {
	requests, notices, moves    *prometheus.CounterVec
	repairSeconds, eventSeconds prometheus.Histogram
	panics                      prometheus.Counter
}

func (d *Driver) register(reg prometheus.Registerer) {
	factory := promauto.With(reg)
	counters := func(name, help, label string) *prometheus.CounterVec {
		return factory.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, []string{label})
	}
	d.metrics = metrics{
		requests: counters("pced_orders_total", "PCUpd and PCInitiate messages sent.", "kind"),
		notices:  counters("pced_control_notices_total", "What the controller has reported.", "kind"),
		moves:    counters("pced_lsp_moves_total", "Moves that routers have confirmed.", "cause"),
		panics: factory.NewCounter(prometheus.CounterOpts{
			Name: "pced_control_panics_total", Help: "Panics after which the controller was replaced.",
		}),
		repairSeconds: factory.NewHistogram(prometheus.HistogramOpts{
			Name: "pced_repair_seconds", Help: "Time from a failure until the router confirms an LSP's new path.",
			Buckets: prometheus.ExponentialBuckets(0.001, 3, 11),
		}),
		eventSeconds: factory.NewHistogram(prometheus.HistogramOpts{
			Name: "pced_control_event_seconds", Help: "Time for which one event held the controller.",
			Buckets: prometheus.ExponentialBuckets(10e-6, 10, 6),
		}),
	}
	for _, kind := range slices.AppendSeq([]string{kindUpdate, kindInitiate}, maps.Values(commandKinds)) {
		d.metrics.requests.WithLabelValues(kind)
	}
	for kind := range noticeLevels {
		d.metrics.notices.WithLabelValues(string(kind))
	}
	for cause := lspdb.Broken; cause < lspdb.ByRouter; cause++ {
		d.metrics.moves.WithLabelValues(cause.String())
	}
	if reg != nil {
		reg.MustRegister(prometheus.CollectorFunc(d.collect))
	}
}

func (m *metrics) count(n *controller.Notice) {
	m.notices.WithLabelValues(string(n.Kind)).Inc()
	if n.Kind != controller.LSPMoved {
		return
	}
	m.moves.WithLabelValues(n.Cause.String()).Inc()
	if n.Cause == lspdb.Broken {
		m.repairSeconds.Observe(n.Took.Seconds())
	}
}

// collect reads the gauges from the controller.
func (d *Driver) collect(out chan<- prometheus.Metric) {
	var counts controller.Counts
	d.Read(func(c *controller.Controller) { counts = c.Counts() })
	gauge := func(name, help string, labels prometheus.Labels, value int) {
		out <- prometheus.MustNewConstMetric(prometheus.NewDesc(name, help, nil, labels), prometheus.GaugeValue, float64(value))
	}
	for condition, n := range counts.LSPs {
		gauge("pced_lsps", "LSPs, by how they are doing.", prometheus.Labels{"condition": lspdb.Condition(condition).String()}, n)
	}
	for state, n := range counts.Groups {
		gauge("pced_groups", "Groups, by how well they protect their members.", prometheus.Labels{"state": lspdb.GroupState(state).String()}, n)
	}
	for state, n := range counts.Services {
		gauge("pced_services", "Services, by how well they carry and protect their traffic.", prometheus.Labels{"state": lspdb.ServiceState(state).String()}, n)
	}
	for urgency, n := range counts.Queued {
		gauge("pced_control_queued_lsps", "LSPs that wait for a search.", prometheus.Labels{"urgency": controller.Urgency(urgency).String()}, n)
	}
	gauge("pced_control_unreviewed_lsps", "LSPs that a change may have touched, and that have yet to be looked at.", nil, counts.Unreviewed)
	gauge("pced_lsps_violating", "LSPs that break a hard constraint, or avoid something that the topology does not have.", nil, counts.Violating)
	gauge("pced_groups_outage", "Groups of which no member works.", nil, counts.Outages)
	gauge("pced_links_overbooked", "Link directions on which LSPs book more than the capacity.", nil, counts.Overbooked)
	gauge("pced_drains_active", "Drains that are in force.", nil, counts.Drains)
	gauge("pced_links_damped", "Links that stay unused because they flap.", nil, counts.DampedLinks)
	gauge("pced_lsps_delegated", "LSPs that pced controls.", nil, counts.Delegated)
	gauge("pced_lsps_initiated", "LSPs that pced has created or is to create.", nil, counts.Initiated)
	gauge("pced_lsps_orphaned", "LSPs whose session has ended.", nil, counts.Orphans)
	gauge("pced_lsps_proposed", "LSPs that a proposal, or observe-only mode, would move.", nil, counts.Proposals)
	gauge("pced_proposals", "Proposals that wait for a decision.", nil, counts.Undecided)
	gauge("pced_lsps_away", "LSPs that are to go back to a home path.", nil, counts.Away)
}
