package ted

// DefaultIGPMetric is the IGP metric of a link that states none.
const DefaultIGPMetric = 10

// A Metric is a quantity that adds up along a path.
type Metric uint8

// The metrics.
const (
	MetricTE     Metric = iota // the IGP metric where a link has no TE metric
	MetricIGP                  // what routers forward on
	MetricHops                 // crossing a LAN is one hop
	MetricDelay                // microseconds
	MetricJitter               // microseconds
)

// String returns the metric's name in lower case.
func (m Metric) String() string {
	if names := [...]string{"te", "igp", "hops", "delay", "jitter"}; int(m) < len(names) {
		return names[m]
	}
	return "unknown"
}

// Weight returns what an arc adds to a metric. It is false where the link does
// not say, and then the arc can neither optimise nor bound that metric. The
// way onto a LAN bears the whole weight of crossing it.
func (s *Snapshot) Weight(a ArcID, m Metric) (uint32, bool) {
	if s.Node(s.From(a)).LAN {
		return 0, true
	}
	d := s.Arc(a)
	switch m {
	case MetricTE:
		return d.TEMetric.Or(d.IGPMetric.Or(DefaultIGPMetric)), true
	case MetricIGP:
		return d.IGPMetric.Or(DefaultIGPMetric), true
	case MetricHops:
		return 1, true
	case MetricDelay:
		return d.Delay.Value, d.Delay.Valid
	case MetricJitter:
		return d.Jitter.Value, d.Jitter.Valid
	}
	return 0, false
}
