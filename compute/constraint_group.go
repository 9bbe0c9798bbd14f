package compute

import (
	"slices"

	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/ted"
)

// delayDifferenceConstraint is what a group's bound asks of each member alone.
var delayDifferenceConstraint = constraint{
	task:  "bound the delay difference",
	prune: func(_ *job, m *member, open *graph.Mask) { open.CloseAll(m.graph.Metric(ted.MetricDelay).Unknown) },
	cause: OverBound, detail: saying("every route has a link that does not state its delay, so the delay difference cannot be bounded"),
}

// boundsDelayDifference reports whether a group of member i does.
func (j *job) boundsDelayDifference(i int) bool {
	for k := range j.req.Groups {
		if g := &j.req.Groups[k]; g.MaxDelayDifference.Valid && slices.Contains(j.membersOf(g), i) {
			return true
		}
	}
	return false
}
