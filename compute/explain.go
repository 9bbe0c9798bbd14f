package compute

import (
	"fmt"
	"strings"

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
	for _, f := range filters {
		if f.close(j, m, &open); open.Allows(route.Arcs) {
			continue
		}
		if route, outcome = j.find(anyPath, &open); outcome == graph.NoRoute {
			return &NoPath{f.cause, f.detail(m)}
		}
	}
	if why := j.explainBounds(m, &open); why != nil {
		return why
	}
	if why := j.explainHops(m, &open); why != nil {
		return why
	}
	if _, outcome := m.links.Route(&open, graph.Unlimited); outcome != graph.NoRoute && m.segmented() {
		return j.explainSegments(m)
	}
	detail := "no route keeps all the bounds at once: "
	if len(m.Include) > 0 {
		detail = "no route through the hops to include keeps the bounds: "
	}
	return &NoPath{OverBound, detail + m.boundsInWords()}
}

func (j *job) find(q graph.Query, open *graph.Mask) (graph.Route, graph.Outcome) {
	var f graph.Finder
	f.Reset(&j.workspace, &q)
	return f.Route(open, graph.Unlimited)
}

// explainBounds blames a bound that no route keeps, and tells how near one gets.
func (j *job) explainBounds(m *member, open *graph.Mask) *NoPath {
	least := func(metric ted.Metric) uint64 {
		route, _ := j.find(graph.Query{From: m.From, To: m.To, Objective: j.graph.Metric(metric), Once: true}, open)
		return route.Cost
	}
	for _, b := range m.Bounds {
		if best := least(b.Metric); best > b.Max {
			return &NoPath{OverBound, fmt.Sprintf("no route keeps the bound %s; the best has %s", b.inWords(), amount(b.Metric, best))}
		}
	}
	if m.MaxLoss.Valid && least(graph.Loss) > graph.LossWeight(m.MaxLoss.Value+lossTolerance) {
		return &NoPath{OverBound, fmt.Sprintf("every route loses more than %.6g%%", m.MaxLoss.Value)}
	}
	return nil
}

// explainHops blames the first hop that no route can go on to visit.
func (j *job) explainHops(m *member, open *graph.Mask) *NoPath {
	q := m.query
	q.Bounds = nil
	for i, hop := range m.query.Hops {
		if len(hop.Nodes)+len(hop.Arcs) == 0 {
			return &NoPath{NoIncludedHop, fmt.Sprintf("hop %d to include, %v, is not in the topology", i+1, m.Include[i])}
		}
	}
	if len(q.Hops) == 0 {
		return nil
	}
	if _, outcome := j.find(q, open); outcome == graph.Found {
		return nil
	}
	for i := 1; i < len(m.Include) && !j.clock.ExpiredNow(); i++ {
		q.Hops = m.query.Hops[:i]
		if _, outcome := j.find(q, open); outcome == graph.NoRoute {
			return &NoPath{NoIncludedHop, fmt.Sprintf("no loop-free route goes on through hop %d, %v", i, m.Include[i-1])}
		}
	}
	return &NoPath{NoIncludedHop, fmt.Sprintf("no loop-free route visits the hops up to %v in order", m.Include[len(m.Include)-1])}
}

func (m *member) boundsInWords() string {
	var words []string
	for _, b := range m.Bounds {
		words = append(words, b.inWords())
	}
	if m.MaxLoss.Valid {
		words = append(words, fmt.Sprintf("loss <= %.6g%%", m.MaxLoss.Value))
	}
	return strings.Join(words, ", ")
}

func (b Bound) inWords() string { return fmt.Sprintf("%v <= %s", b.Metric, amount(b.Metric, b.Max)) }

func amount(metric ted.Metric, value uint64) string {
	if metric == ted.MetricDelay || metric == ted.MetricJitter {
		return fmt.Sprintf("%d us", value)
	}
	return fmt.Sprint(value)
}
