package compute

import (
	"cmp"
	"fmt"

	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/ted"
)

// explain says why a member has no route even alone. It adds the member's
// constraints one by one, and blames the first that leaves no path.
func (j *job) explain(m *member) *NoPath {
	var open graph.Mask
	open.Reset(j.graph)
	anyPath := graph.Query{From: m.From, To: m.To, Objective: j.graph.Metric(ted.MetricHops), Once: true}
	route, outcome := j.find(anyPath, &open)
	if outcome == graph.NoRoute {
		return &NoPath{Unreachable, fmt.Sprintf("no route leads from %s to %s", j.snap.Node(m.From).Name, j.snap.Node(m.To).Name)}
	}
	ways, opposite := []*member{m}, graph.Mask{}
	if m.back != nil {
		ways = append(ways, m.back)
		opposite.Reset(j.graph)
	}
	for _, way := range ways {
		for k := range way.asks.all {
			switch {
			case k.prune == nil:
				continue
			case way == m:
				k.prune(j, m, &open)
			default:
				k.prune(j, way, &opposite)
				closeOpposites(&open, &opposite)
			}
			if open.Allows(route.Arcs) {
				continue
			}
			if route, outcome = j.find(anyPath, &open); outcome == graph.NoRoute {
				return m.blame(way, &NoPath{k.cause, k.detail(way)})
			}
		}
	}
	why := j.explainWhole(m, &open)
	if why == nil && m.back != nil {
		closeOpposites(&opposite, &open)
		why = m.blame(m.back, j.explainWhole(m.back, &opposite))
	}
	if why != nil {
		return why
	}
	return j.explainTogether(m, &open)
}

// blame returns a reason that one direction of a member gives, which may be nil.
func (m *member) blame(way *member, why *NoPath) *NoPath {
	if why != nil && way != m {
		why.Detail = "on the way back, " + why.Detail
	}
	return why
}

// explainWhole blames the first constraint on a whole path that none meets, if there is one.
func (j *job) explainWhole(m *member, open *graph.Mask) *NoPath {
	for k := range m.asks.all {
		if k.explain == nil {
			continue
		}
		if why := k.explain(j, m, open); why != nil {
			return why
		}
	}
	return nil
}

// explainTogether says why a member has no route although no one constraint is to blame.
func (j *job) explainTogether(m *member, open *graph.Mask) *NoPath {
	_, outcome := m.links.Route(open, graph.Unlimited)
	switch {
	case outcome != graph.NoRoute && m.segmented():
		return j.explainSegments(m)
	case outcome != graph.NoRoute && m.back != nil:
		return &NoPath{NoIncludedHop, "no route visits the hops of the way back and meets the constraints of both directions"}
	case m.back != nil:
		return &NoPath{OverBound, "no route keeps the bounds of both directions at once: " + cmp.Or(m.boundsInWords(), m.back.boundsInWords())}
	case len(m.Include) > 0:
		return &NoPath{OverBound, "no route through the hops to include keeps the bounds: " + m.boundsInWords()}
	}
	return &NoPath{OverBound, "no route keeps all the bounds at once: " + m.boundsInWords()}
}

func (j *job) find(q graph.Query, open *graph.Mask) (graph.Route, graph.Outcome) {
	var f graph.Finder
	f.Reset(&j.workspace, &q)
	return f.Route(open, graph.Unlimited)
}
