package bgpls

import (
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/pced/pced/ted"
)

// What a fault costs, from least to most (RFC 9552 §8.2.2).
const (
	discardUnsupported = "unsupported_nlri"
	discardTLV         = "tlv"
	discardAttribute   = "attribute"
	discardNLRI        = "nlri"
	discardUpdate      = "update"
	discardSession     = "session"
)

type metrics struct {
	updates, topologies, holdDowns, overLimit prometheus.Counter
	discards                                  *prometheus.CounterVec
}

func newMetrics(reg prometheus.Registerer, s *Source) metrics {
	counter := func(name, help string) prometheus.Counter {
		return promauto.With(reg).NewCounter(prometheus.CounterOpts{Name: name, Help: help})
	}
	m := metrics{
		updates:    counter("pced_bgpls_updates_total", "UPDATE messages received."),
		topologies: counter("pced_bgpls_topologies_total", "Topologies published."),
		holdDowns:  counter("pced_bgpls_hold_downs_total", "Times that most of the network was withdrawn at once."),
		overLimit:  counter("pced_bgpls_over_limit_total", "Sessions ended for exceeding the limit on NLRIs."),
		discards: promauto.With(reg).NewCounterVec(prometheus.CounterOpts{
			Name: "pced_bgpls_discards_total", Help: "Malformed or unsupported input, by what was discarded for it.",
		}, []string{"what"}),
	}
	for _, what := range []string{discardUnsupported, discardTLV, discardAttribute, discardNLRI, discardUpdate, discardSession} {
		m.discards.WithLabelValues(what)
	}
	if reg != nil {
		reg.MustRegister(newCollector(s))
	}
	return m
}

// A collector reads a source's gauges when they are scraped.
type collector struct {
	source                                        *Source
	up, synced, nlris, age, stale, held, warnings *prometheus.Desc
}

func newCollector(s *Source) *collector {
	desc := func(name, help string, labels ...string) *prometheus.Desc {
		return prometheus.NewDesc(name, help, labels, nil)
	}
	return &collector{
		source:   s,
		up:       desc("pced_bgp_peer_up", "1 if the session with a listed peer is established.", "peer"),
		synced:   desc("pced_bgpls_peer_synced", "1 if the peer's session has sent a whole table.", "peer"),
		nlris:    desc("pced_bgpls_nlris", "NLRIs held, live or stale.", "peer", "state"),
		age:      desc("pced_bgpls_topology_age_seconds", "Time since the topology last changed or went stale."),
		stale:    desc("pced_bgpls_topology_stale", "1 if the topology in use is stale."),
		held:     desc("pced_bgpls_hold_down", "1 during a hold-down."),
		warnings: desc("pced_bgpls_warnings", "Warnings listed with the topology in use."),
	}
}

func (c *collector) Describe(out chan<- *prometheus.Desc) {
	for _, desc := range []*prometheus.Desc{c.up, c.synced, c.nlris, c.age, c.stale, c.held, c.warnings} {
		out <- desc
	}
}

func (c *collector) Collect(out chan<- prometheus.Metric) {
	gauge := func(desc *prometheus.Desc, value float64, labels ...string) {
		out <- prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, value, labels...)
	}
	flag := func(desc *prometheus.Desc, set bool, labels ...string) {
		if set {
			gauge(desc, 1, labels...)
		} else {
			gauge(desc, 0, labels...)
		}
	}
	for _, peer := range c.source.Peers() {
		addr := peer.Address.String()
		flag(c.up, peer.Established, addr)
		flag(c.synced, peer.Synced, addr)
		gauge(c.nlris, float64(peer.NLRIs), addr, "live")
		gauge(c.nlris, float64(peer.StaleNLRIs), addr, "stale")
	}
	if topology, since, held := c.source.published(); topology != nil {
		gauge(c.age, time.Since(since).Seconds())
		flag(c.stale, topology.Stale)
		flag(c.held, held)
		gauge(c.warnings, float64(len(topology.Warnings)))
	}
}

func (s *Source) published() (topology *ted.Topology, since time.Time, held bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.publisher.current, s.publisher.since, s.publisher.holdDown.active()
}
