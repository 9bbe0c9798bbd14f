package segment

import (
	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/ted"
)

// A sweep is the state of one pass over an IGP tree. A node is ready once every
// branch has reached it, so one barred arc stops all that lies behind it.
type sweep struct {
	visits []visit  // by node
	worst  []uint64 // by node and metric: the greatest sum over its branches
	width  int
	epoch  uint64
	ready  []ted.NodeID
}

type visit struct {
	progress // of the worst branch
	epoch    uint64
	missing  int // branches still to come
}

func (w *sweep) resize(nodes, width int) {
	w.visits, w.worst, w.width = graph.Sized(w.visits, nodes), graph.Sized(w.worst, nodes*width), width
}

func (w *sweep) worstAt(n ted.NodeID) []uint64 { return w.worst[int(n)*w.width:][:w.width] }

// eachWayOn visits the open edges by which a segment that has got to a node may go on
// within the limit. crosses says whether the segment itself may get through a region to
// an exit; if it is nil, none does.
//
// A list that enters a region without the tail must leave it again. To come back out the
// same way is never better than to stop at the gate. So it is of use only if the other gate is.
func (s *Search) eachWayOn(n ted.NodeID, p progress, sums []uint64, crosses func(exit ted.NodeID) bool, visit func(graph.Edge)) {
	objective := &s.metrics[0]
	try := func(e graph.Edge) {
		if !s.closed[e.Arc] && sums[0]+e.Weight+objective.toGo.At(e.Node) <= objective.limit {
			visit(e)
		}
	}
	plain, entrances := s.query.Objective.Split(n)
	for _, e := range plain {
		try(e)
	}
	if len(entrances) == 0 {
		return
	}
	skips := len(s.query.Hops) == 0 && s.replacesTurns(n)
	judged, useless := n, uint64(0)
	for i := range entrances {
		in := &entrances[i]
		if exit, across, foreign := s.query.Across(in); skips && foreign {
			if exit != judged {
				judged, useless = exit, s.uselessFrom(exit, p, sums, crosses)
			}
			if exit == n || sums[0]+across >= useless {
				continue
			}
		}
		try(in.Edge())
	}
}

// uselessFrom returns the cost from which it is of no use to get through a region to an exit.
// A segment that does not get there itself ends inside, which takes a label.
func (s *Search) uselessFrom(exit ted.NodeID, p progress, sums []uint64, crosses func(ted.NodeID) bool) uint64 {
	if crosses == nil || !crosses(exit) {
		p.sids, p.entries, p.room = p.sids+1, p.entries+1, p.room-1
	}
	limit := s.metrics[0].limit + 1
	cost := limit - min(limit, s.toGo(exit, p.room))
	for id := s.newest[exit]; id != none; id = s.prefixes[id].older {
		if spent := s.spentBy(id); covers(s.prefixes[id].progress, spent[1:], p, sums[1:]) {
			cost = min(cost, spent[0])
		}
	}
	return cost
}

// leadsOn reports whether any segment after a prefix could get past its first arc.
// It takes no tree, and most prefixes need none.
func (s *Search) leadsOn(id int32) (leads bool) {
	before, sums := s.prefixes[id].progress, s.spentBy(id)
	s.eachWayOn(s.prefixes[id].node, before, sums, func(ted.NodeID) bool { return true }, func(e graph.Edge) {
		if p, ok := s.take(before, e.Arc); ok && !leads {
			for m := range s.metrics {
				s.crossed[m] = sums[m] + s.metrics[m].of[e.Arc]
			}
			leads = s.hopeful(e.Node, p.room, s.crossed) && !s.covered(e.Node, p, s.crossed)
		}
	})
	return leads
}

// offerRoutes offers each SID that follows a graph from the end of a prefix.
func (s *Search) offerRoutes(id int32, g *igp) {
	root := s.prefixes[id].node
	t := s.tree(g, root)
	s.epoch++
	s.visits[root] = visit{progress: s.prefixes[id].progress, epoch: s.epoch}
	copy(s.worstAt(root), s.spentBy(id))
	crosses := func(exit ted.NodeID) bool {
		exits := s.query.Objective.Exits(exit)
		for i := range exits {
			if t.uses(exits[i].Edge().Arc) {
				return true
			}
		}
		return false
	}
	s.ready = append(s.ready[:0], root)
	for i := 0; i < len(s.ready); i++ { //nolint:intrange // it grows
		from := s.ready[i]
		s.eachWayOn(from, s.visits[from].progress, s.worstAt(from), crosses, func(e graph.Edge) {
			if t.uses(e.Arc) && s.carry(t, from, e) {
				s.arrive(id, g, t, e.Node)
			}
		})
	}
}

// carry takes the state of a ready node over an edge, and reports whether that was the last
// branch to its far end.
func (s *Search) carry(t tree, from ted.NodeID, e graph.Edge) bool {
	p, ok := s.take(s.visits[from].progress, e.Arc)
	if !ok {
		return false
	}
	v, worst, sums := &s.visits[e.Node], s.worstAt(e.Node), s.worstAt(from)
	if v.epoch != s.epoch {
		*v = visit{progress: p, epoch: s.epoch, missing: s.branches(t, e.Node)}
		clear(worst)
	}
	v.stages, v.room = v.stages&p.stages, min(v.room, p.room)
	for m := range worst {
		worst[m] = max(worst[m], sums[m]+s.metrics[m].of[e.Arc])
	}
	v.missing--
	return v.missing == 0
}

// arrive offers the SIDs of a node that every branch has reached, and queues it.
func (s *Search) arrive(id int32, g *igp, t tree, n ted.NodeID) {
	p, sums := s.visits[n].progress, s.worstAt(n)
	// A prefix that is as good here gets further with the same one SID.
	if s.covered(n, p, sums) || !s.hopeful(n, p.room, sums) {
		return
	}
	if t.reaches(n) && g.nodeSIDs[n].valid {
		s.offerStep(id, step{via: n, igp: g}, n, p, sums)
	}
	if n == s.query.To {
		return
	}
	if s.policy.SRv6 && t.reaches(n) {
		s.offerCrossings(id, step{via: n, igp: g}, p, sums, func(*crossing) bool { return true })
	}
	s.ready = append(s.ready, n)
}

// branches returns the number of a tree's arcs into a node that it reaches.
func (p *plane) branches(t tree, n ted.NodeID) int {
	if !t.merges(n) {
		return 1
	}
	count := 0
	for _, a := range p.snap.In(n) {
		if t.uses(a) {
			count++
		}
	}
	return count
}
