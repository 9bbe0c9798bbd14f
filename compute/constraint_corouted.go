package compute

import (
	"maps"
	"slices"

	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/ted"
)

// A co-routed member is searched as its way there alone. The constraints of its way back
// close the opposite arcs and bound the opposite weights, and the objective is the sum.

var coRoutedConstraint = constraint{
	task:  "find co-routed paths",
	prune: (*job).closeOneWay, cause: Unreachable,
	detail: saying("every route has a link that runs only one way, or that a router could swap for a parallel one"),
}

// closeOneWay also closes the links that an ERO cannot name, since the two directions
// could then take different ones.
func (j *job) closeOneWay(m *member, open *graph.Mask) {
	open.CloseAll(j.graph.OneWay())
	if m.Setup == RSVPTE && len(j.snap.Alternatives()) > 0 {
		for _, a := range slices.Sorted(maps.Keys(j.snap.Alternatives())) {
			open.Close(a)
			open.Close(a.Reverse())
		}
	}
}

// A wayBack is that of a co-routed member, as a member by itself.
type wayBack struct {
	member
	stated Member
}

// reversed returns a co-routed member's way back.
func (m *Member) reversed() Member { return Member{From: m.To, To: m.From, Constraints: *m.Reverse} }

// couple gives a member that has its own constraints those of its way back too.
func (j *job) couple(m *member) {
	if m.spare == nil {
		m.spare = new(wayBack)
	}
	back := &m.spare.member
	m.spare.stated = m.reversed()
	back.Member, back.graph, back.class, back.back = &m.spare.stated, m.graph, m.class, m
	back.asks = back.asked() | m.asks&(1<<delayDifferenceKind)
	back.open.Reset(j.graph)
	j.constrain(back, false)
	closeOpposites(&m.open, &back.open)

	there := m.query.Bounds
	m.back = back
	m.addWayBack(back.query.Bounds)
	if len(back.Include) > 0 || j.segments.searching { // only then is it searched
		back.addWayBack(there)
		back.finder.Reset(&j.workspace, &back.query)
		back.links, back.router = &back.finder, &back.finder
	}
}

// addWayBack adds the cost and the bounds of the opposite direction to a member's query.
func (m *member) addWayBack(bounds []graph.Bound) {
	m.query.Objective, m.query.Bounds = m.graph.BothWays(m.metric, m.back.metric), slices.Clone(m.query.Bounds)
	for _, b := range bounds {
		m.addBound(graph.Bound{Weights: m.graph.Reversed(b.Weights), Max: b.Max})
	}
}

// closeOpposites closes the opposite of each arc that is closed in other.
func closeOpposites(open, other *graph.Mask) {
	for _, a := range other.Arcs() {
		open.Close(a.Reverse())
	}
}

// addWaysBack gives the co-routed members of a result their ways back, and leaves each
// direction its own cost.
func (j *job) addWaysBack(result *Result) {
	for i := range j.members {
		m, path := &j.members[i], &result.Paths[i]
		if m.Reverse == nil || m.noPath != nil {
			continue
		}
		path.Reverse = &Path{Arcs: graph.Opposite(nil, path.Arcs)}
		if m.fixed() {
			continue
		}
		path.Reverse.Cost = m.back.metric.Sum(path.Reverse.Arcs)
		path.Cost -= path.Reverse.Cost
		if m.segmented() {
			path.Reverse.Segments = exported(j.segments.wayBack(m.route))
		}
	}
}

// delays returns the weights that give a member's delay and, if it is co-routed, that of
// its way back by the arcs of the way there. Its group must bound the delay difference.
func (m *member) delays() (there, back *graph.Weights) {
	if there = m.graph.Metric(ted.MetricDelay); m.Reverse != nil {
		back = m.graph.Reversed(there)
	}
	return there, back
}
