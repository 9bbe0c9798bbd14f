package compute

import (
	"slices"

	"github.com/pced/pced/compute/internal/exact"
	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/compute/internal/pair"
	"github.com/pced/pced/ted"
)

// placeSymmetricPair is a shortcut for the commonest request: two like paths in a small
// network. It reports whether it has given both their best paths. Whatever else
// can come of the request is left to the general search.
func (j *job) placeSymmetricPair() bool {
	if exact.Choose(exact.Shape{FitsBitSets: j.fitsBitSets()}, j.placer.solver.Tuning) != exact.BitSets {
		return false
	}
	m, group := &j.members[1], &j.req.Groups[0]
	problem := pair.Problem{Graph: j.graph, From: m.From, To: m.To, Metric: m.Objective, Open: &m.open}
	prices := group.prices(group.Strict)
	for kind, price := range prices {
		for _, other := range prices {
			if 0 < other && other <= price {
				problem.Tiers[kind]++
			}
		}
		if price == exact.Forbidden {
			problem.Tiers[kind] = pair.Forbidden
		}
	}
	paths, outcome := j.pair.Solve(&problem)
	if outcome != graph.Found || m.Bandwidth > 0 && slices.ContainsFunc(paths[0], func(a ted.ArcID) bool {
		return slices.Contains(paths[1], a) && j.free(a, m.Priority)/2 < m.Bandwidth
	}) {
		return false
	}
	for i, arcs := range paths {
		j.members[i].route = graph.Route{Arcs: arcs, Cost: m.query.Objective.Sum(arcs)}
	}
	return true
}

// fitsBitSets reports whether package pair can express the request.
func (j *job) fitsBitSets() bool {
	if len(j.members) != 2 || len(j.req.Groups) != 1 || len(j.membersOf(&j.req.Groups[0])) != 2 || !pair.Fits(j.graph) {
		return false
	}
	m, group := &j.members[1], &j.req.Groups[0]
	return m.class == 0 && m.overLinks() && m.From != m.To && !m.ShortestFirst && m.asks&^pairSupports == 0 &&
		group.Disjoint != 0 && group.Fewest != Downtime && len(group.DifferIn) == 0
}
