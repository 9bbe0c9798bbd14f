package forward

import "github.com/pced/pced/ted"

// Totals measure a packet's way. Where it branches, each is the worst branch's.
type Totals struct {
	Sum      [ted.MetricJitter + 1]uint64 // by metric
	Unstated [ted.MetricJitter + 1]bool   // some link does not state the metric

	Cost uint64 // by [Walker.Weights]

	Lost         float64 // fraction of the packets
	LossUnstated bool
}

func (w *Walker) totalsOf(a ted.ArcID) (t Totals) {
	snap := w.snap
	if w.Weights != nil {
		t.Cost = w.Weights[a]
	}
	for m := range t.Sum {
		weight, stated := snap.Weight(a, ted.Metric(m))
		t.Sum[m], t.Unstated[m] = uint64(weight), !stated
	}
	percent, stated := snap.Loss(a)
	t.Lost, t.LossUnstated = percent/100, !stated
	return t
}

// add continues the way with another.
func (t *Totals) add(next *Totals) {
	for m := range t.Sum {
		t.Sum[m] += next.Sum[m]
		t.Unstated[m] = t.Unstated[m] || next.Unstated[m]
	}
	t.Cost += next.Cost
	t.Lost += (1 - t.Lost) * next.Lost
	t.LossUnstated = t.LossUnstated || next.LossUnstated
}

// widen takes in another branch.
func (t *Totals) widen(branch *Totals) {
	for m := range t.Sum {
		t.Sum[m] = max(t.Sum[m], branch.Sum[m])
		t.Unstated[m] = t.Unstated[m] || branch.Unstated[m]
	}
	t.Cost, t.Lost = max(t.Cost, branch.Cost), max(t.Lost, branch.Lost)
	t.LossUnstated = t.LossUnstated || branch.LossUnstated
}
