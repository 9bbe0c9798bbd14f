package compute

import (
	"slices"

	"github.com/pced/pced/compute/internal/exact"
	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/ted"
)

// maxCases bounds the memory of a coRouter, to a few megabytes.
const maxCases = 1 << 16

// A coRouter finds a co-routed member's routes where one search cannot weigh both
// directions: where each needs a SID list that fits, or the way back has hops to include.
//
// The best route of either direction alone is a lower bound. If it is no path, or does not
// suit the other direction, the router splits the search into cases that leave out only
// that route, and goes on with the case of the least bound.
type coRouter struct {
	job *job
	// The way there, and the way back.
	members [2]*member
	routers [2]exact.Router

	cases  []closure
	queue  graph.Heap
	best   graph.Route
	opened graph.Mask // of the way back
}

// A closure closes one arc more than its parent. The first closes none.
type closure struct {
	arc    ted.ArcID
	parent int32
}

// Route implements [exact.Router].
func (r *coRouter) Route(open *graph.Mask, limit uint64) (graph.Route, graph.Outcome) {
	r.cases, r.best = append(r.cases[:0], closure{}), graph.Route{Arcs: r.best.Arcs[:0]}
	r.queue.Reset()
	r.queue.Push(0, 0)
	for mark := open.Mark(); r.queue.Len() > 0; {
		bound, id := r.queue.Pop()
		if len(r.best.Arcs) > 0 {
			if bound >= r.best.Cost {
				break
			}
			limit = r.best.Cost - 1
		}
		for k := id; k > 0; k = r.cases[k].parent {
			open.Close(r.cases[k].arc)
		}
		solved := (id == 0 || len(r.cases) < maxCases && !r.job.clock.ExpiredNow()) && r.solve(id, open, limit)
		if open.Reopen(mark); solved {
			continue
		}
		if s := &r.job.segments; len(r.best.Arcs) > 0 && s.searching {
			s.excess = max(s.excess, r.best.Cost-bound)
			break
		}
		return graph.Route{}, graph.GaveUp
	}
	if len(r.best.Arcs) == 0 {
		return graph.Route{}, graph.NoRoute
	}
	return r.best, graph.Found
}

// solve answers, drops or splits a case. It is false if a search gave up.
func (r *coRouter) solve(id int32, open *graph.Mask, limit uint64) bool {
	var hardest graph.Route
	for way, router := range r.routers {
		mask := open
		if way == 1 {
			mask = &r.opened
			mask.Reset(r.job.graph)
			closeOpposites(mask, open)
		}
		route, outcome := router.Route(mask, limit)
		if outcome != graph.Found {
			return outcome == graph.NoRoute
		}
		arcs, fork := r.follow(r.members[way], route.Arcs)
		if way == 1 {
			arcs = graph.Opposite(nil, arcs)
		}
		if route.Arcs = arcs; fork {
			for _, a := range arcs {
				r.queue.Push(route.Cost, r.close(id, a))
			}
			return true
		}
		if r.suits(&route) {
			r.best = route
			return true
		}
		if route.Cost >= hardest.Cost {
			hardest = route
		}
	}
	for _, a := range hardest.Arcs { // a case for each arc at which another path first leaves it
		r.queue.Push(hardest.Cost, r.close(id, a))
		for _, other := range r.job.snap.Out(r.job.snap.From(a)) {
			if other != a && !open.Closed[other] {
				id = r.close(id, other)
			}
		}
	}
	return true
}

// close adds a case that closes one arc more than another.
func (r *coRouter) close(parent int32, a ted.ArcID) int32 {
	r.cases = append(r.cases, closure{a, parent})
	return int32(len(r.cases) - 1)
}

// follow puts the arcs of a route in order. If they fork, it returns two that leave one
// node instead, since no path has both.
func (r *coRouter) follow(m *member, footprint []ted.ArcID) (arcs []ted.ArcID, fork bool) {
	snap := r.job.snap
	for at := m.From; at != m.To; at = snap.To(arcs[len(arcs)-1]) {
		taken := len(arcs)
		for _, a := range footprint {
			if snap.From(a) == at && !slices.Contains(arcs[taken:], a) {
				arcs = append(arcs, a)
			}
		}
		if len(arcs) > taken+1 {
			return arcs[taken : taken+2], true
		}
	}
	return arcs, false
}

// suits reports whether a path will do for both directions, and gives it their SID lists.
func (r *coRouter) suits(route *graph.Route) bool {
	for way, m := range r.members {
		if len(m.Include) == 0 {
			continue
		}
		path := route.Arcs
		if way == 1 {
			path = graph.Opposite(nil, path)
		}
		r.opened.Reset(r.job.graph)
		for _, a := range path {
			for _, other := range r.job.snap.Out(r.job.snap.From(a)) {
				if other != a {
					r.opened.Close(other)
				}
			}
		}
		if _, outcome := m.links.Route(&r.opened, graph.Unlimited); outcome != graph.Found {
			return false
		}
	}
	there, isList := r.routers[0].(*listRouter)
	return !isList || r.job.segments.pinBoth(there.encoder, r.routers[1].(*listRouter).encoder, route)
}

// PenalizedRoute implements [exact.PenaltyRouter].
func (r *coRouter) PenalizedRoute(open *graph.Mask, penalties []uint64) (graph.Route, bool) {
	route, found := r.members[0].links.PenalizedRoute(open, penalties)
	route.Arcs = slices.Clone(route.Arcs) // the searches of suits reuse their memory
	return route, found && r.suits(&route)
}

func (r *coRouter) atMost(sids int) sidRouter {
	shorter := &coRouter{job: r.job, members: r.members}
	for way, router := range r.routers {
		shorter.routers[way] = router.(*listRouter).atMost(sids)
	}
	return shorter
}
