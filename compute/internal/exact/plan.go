package exact

import (
	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/ted"
)

// A plan is a set of restrictions, and a member's best route under them.
// Plans form a tree in which each adds one to its parent's, so that a
// search is never run twice and many nodes can share its result.
type plan struct {
	// cost is that of the route or, while there is none, a lower bound on it.
	cost   uint64
	routed bool
	// relaxed says that the route is only a walk that shows where the best path may go. The cost
	// is then a lower bound too.
	relaxed bool
	tag     int
	arcs    span // in Solver.arcs
	uses    span // in Solver.uses; filled in at first need

	restriction
	parent, child, sibling planID
}

// A restriction is a banned resource or a window on the delay. The other is none.
type restriction struct {
	ban    graph.Resource
	window int32 // in Solver.windows
}

type planID int32

// A span is a stretch of an arena.
type span struct{ start, end int32 }

const none = -1

// leastTightening is the fraction by which a relaxed plan's bound must rise, unless it gets its route.
const leastTightening = 80

// newPlan adds a plan without a route. One without a parent bans nothing.
func (s *Solver) newPlan(parent planID, added restriction) planID {
	id := planID(len(s.plans))
	s.plans = append(s.plans, plan{restriction: added, parent: parent, child: none, sibling: none})
	if parent != none {
		p, above := &s.plans[id], &s.plans[parent]
		p.cost, p.sibling, above.child = above.cost, above.child, id
	}
	return id
}

func (s *Solver) setRoute(id planID, r graph.Route) {
	p, start := &s.plans[id], int32(len(s.arcs))
	s.arcs = append(s.arcs, r.Arcs...)
	p.cost, p.routed, p.tag, p.arcs = r.Cost, true, r.Tag, span{start, int32(len(s.arcs))}
	p.uses = span{}
}

// planOf returns a plan that bans nothing and has the given route.
func (s *Solver) planOf(r graph.Route) planID {
	id := s.newPlan(none, restriction{none, none})
	s.setRoute(id, r)
	return id
}

func (s *Solver) routeOf(id planID) graph.Route {
	return graph.Route{Arcs: s.arcsOf(id), Cost: s.plans[id].cost, Tag: s.plans[id].tag}
}

func (s *Solver) arcsOf(id planID) []ted.ArcID {
	at := s.plans[id].arcs
	return s.arcs[at.start:at.end]
}

// usesOf lists the resources of a plan's route from head to tail, some perhaps
// more than once.
func (s *Solver) usesOf(id planID) []graph.Resource {
	p := &s.plans[id]
	if p.uses.end == 0 {
		snap, at := s.Graph.Snapshot, ted.NodeID(none)
		p.uses.start = int32(len(s.uses))
		for _, a := range s.arcsOf(id) {
			if from := snap.From(a); from != at && !snap.Node(from).LAN {
				s.uses = append(s.uses, graph.NodeResource(from))
			}
			s.uses = append(s.uses, s.Graph.Uses(a)...)
			at = snap.To(a)
		}
		p.uses.end = int32(len(s.uses))
	}
	return s.uses[p.uses.start:p.uses.end]
}

// childOf returns the plan that adds a restriction to a member's.
func (s *Solver) childOf(member int, id planID, added restriction) planID {
	child := s.plans[id].child
	for child != none && s.plans[child].restriction != added {
		child = s.plans[child].sibling
	}
	if child == none {
		child = s.newPlan(id, added)
		if m := &s.Members[member]; m.Router == nil || m.endsAt(added.ban) {
			s.plans[child].cost = graph.Unlimited
		}
	}
	return child
}

// search gives a plan its route or a higher bound, unless that is above limit or the router gives up.
func (s *Solver) search(member int, id planID, limit uint64) {
	if p := &s.plans[id]; !p.routed && p.cost <= limit {
		open := s.apply(member, p.parent)
		mark := open.Mark()
		if p.ban != none {
			s.Graph.Ban(open, p.ban)
		}
		s.route(member, id, limit)
		open.Reopen(mark)
	}
}

func (m *Member) endsAt(r graph.Resource) bool {
	return r == graph.NodeResource(m.From) || r == graph.NodeResource(m.To)
}

// mostCost returns the most that a member's route may cost.
func (m *Member) mostCost() uint64 {
	if m.Shortest {
		return m.Best.Cost
	}
	return graph.Unlimited - 1
}

// route searches for a plan's route. The member's mask holds the plan's bans.
func (s *Solver) route(member int, id planID, limit uint64) {
	ceiling := s.Members[member].mostCost()
	costs := interval{s.plans[id].cost, min(limit, ceiling)}
	if s.plans[id].relaxed {
		costs.least += costs.least/leastTightening + 1
	}
	switch r, relaxed, outcome := s.routeWithin(member, s.windowsOf(id), costs); {
	case outcome == graph.Found:
		s.setRoute(id, r)
		s.plans[id].relaxed = relaxed
	case outcome == graph.GaveUp:
		s.gaveUp = true
	case r.Cost <= ceiling:
		s.plans[id].cost = r.Cost
	default:
		s.plans[id].cost = graph.Unlimited
	}
}

// apply makes a member's mask hold the bans of a plan, and returns it.
func (s *Solver) apply(member int, id planID) *graph.Mask {
	open, state := s.Members[member].Open, &s.masks[member]
	if state.applied != id {
		open.Reopen(state.base)
		for p := id; p != none && s.plans[p].parent != none; p = s.plans[p].parent {
			if ban := s.plans[p].ban; ban != none {
				s.Graph.Ban(open, ban)
			}
		}
		state.applied = id
	}
	return open
}

// maskState says what the search has done to a member's mask.
type maskState struct {
	base    int // the mark at which it found it
	applied planID
}
