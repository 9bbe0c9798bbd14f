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

// leadsOn reports whether any segment after a prefix could get past its first arc.
// It takes no tree, and most prefixes need none.
func (s *Search) leadsOn(id int32) bool {
	sums := s.spentBy(id)
	for _, a := range s.snap.Out(s.prefixes[id].node) {
		p, ok := s.take(s.prefixes[id].progress, a)
		if !ok || s.strays(a, p.room, sums[0]) {
			continue
		}
		for m := range s.metrics {
			s.crossed[m] = sums[m] + s.metrics[m].of[a]
		}
		if to := s.snap.To(a); s.hopeful(to, p.room, s.crossed) && !s.covered(to, p, s.crossed) {
			return true
		}
	}
	return false
}

// offerRoutes offers each SID that follows a graph from the end of a prefix.
func (s *Search) offerRoutes(id int32, g *igp) {
	root := s.prefixes[id].node
	t := s.tree(g, root)
	s.epoch++
	s.visits[root] = visit{progress: s.prefixes[id].progress, epoch: s.epoch}
	copy(s.worstAt(root), s.spentBy(id))
	s.ready = s.ready[:0]
	s.spread(t, root)
	for len(s.ready) > 0 {
		n := s.ready[len(s.ready)-1]
		s.ready = s.ready[:len(s.ready)-1]
		p, sums := s.visits[n].progress, s.worstAt(n)
		// A prefix that is as good here gets further with the same one SID.
		if !s.hopeful(n, p.room, sums) || s.covered(n, p, sums) {
			continue
		}
		if t.Reaches(n) && g.nodeSIDs[n].valid {
			s.offerStep(id, step{via: n, igp: g}, n, p, sums)
		}
		if n == s.query.To {
			continue
		}
		if s.policy.SRv6 && t.Reaches(n) {
			s.offerCrossings(id, step{via: n, igp: g}, p, sums, func(*crossing) bool { return true })
		}
		s.spread(t, n)
	}
}

// spread carries the state of a ready node over the tree's arcs out of it.
func (s *Search) spread(t graph.Tree, from ted.NodeID) {
	sums := s.worstAt(from)
	for _, a := range s.snap.Out(from) {
		if !t.Uses(a) || s.strays(a, s.visits[from].room, sums[0]) {
			continue
		}
		p, ok := s.take(s.visits[from].progress, a)
		if !ok {
			continue
		}
		to := s.snap.To(a)
		v, worst := &s.visits[to], s.worstAt(to)
		if v.epoch != s.epoch {
			*v = visit{progress: p, epoch: s.epoch, missing: t.Branches(s.snap, to)}
			clear(worst)
		}
		v.stages, v.room = v.stages&p.stages, min(v.room, p.room)
		for m := range worst {
			worst[m] = max(worst[m], sums[m]+s.metrics[m].of[a])
		}
		if v.missing--; v.missing == 0 {
			s.ready = append(s.ready, to)
		}
	}
}
