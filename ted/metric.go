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
	if m > MetricJitter {
		return 0, s.IsLAN(s.From(a))
	}
	w := &s.weights[a]
	return w.of[m], w.unstated>>m&1 == 0
}

// Loss is like [Snapshot.Weight] for the percentage of packets that an arc loses.
func (s *Snapshot) Loss(a ArcID) (float64, bool) { return s.weights[a].loss, s.weights[a].hasLoss }

// arcWeights repeat in half a cache line what following a path needs of a [Direction].
type arcWeights struct {
	loss     float64
	of       [MetricJitter + 1]uint32
	unstated uint8 // a bit for each metric
	hasLoss  bool
}

func (s *Snapshot) weighArcs() {
	s.weights = make([]arcWeights, len(s.tails))
	for a := range ArcID(len(s.tails)) {
		w, d := &s.weights[a], s.Arc(a)
		if w.hasLoss = true; s.IsLAN(s.From(a)) {
			continue
		}
		igp := d.IGPMetric.Or(DefaultIGPMetric)
		w.of = [...]uint32{MetricTE: d.TEMetric.Or(igp), MetricIGP: igp, MetricHops: 1, MetricDelay: d.Delay.Value, MetricJitter: d.Jitter.Value}
		w.loss, w.hasLoss = d.Loss.Value, d.Loss.Valid
		if !d.Delay.Valid {
			w.unstated |= 1 << MetricDelay
		}
		if !d.Jitter.Valid {
			w.unstated |= 1 << MetricJitter
		}
	}
}
