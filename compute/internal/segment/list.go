package segment

import (
	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/ted"
)

// A List is a SID list with its footprint.
type List struct {
	Segments []Segment
	Arcs     []ted.ArcID // each once, a segment's after those of the one before
	Cost     uint64      // of the worst branch
	Excess   uint64      // how much cheaper a list could be, if the search gave up
	Repeats  bool        // two segments cross the same arc
}

// assemble spells out the list of a prefix.
func (s *Search) assemble(last int32) *List {
	s.list = List{Segments: s.list.Segments[:0], Arcs: s.list.Arcs[:0], Cost: s.spentBy(last)[0]}
	s.listed = graph.Sized(s.listed, len(s.closed))
	s.spell(last)
	for _, a := range s.list.Arcs {
		s.listed[a] = false
	}
	return &s.list
}

func (s *Search) spell(id int32) {
	p := &s.prefixes[id]
	if p.parent == none {
		return
	}
	s.spell(p.parent)
	start := s.prefixes[p.parent].node
	s.list.Segments = s.appendStep(s.list.Segments, start, p.step, p.depth)
	if p.via != start {
		s.epoch++
		s.listRoutes(s.tree(p.igp, start), p.via)
	}
	if c := p.crossing; c != nil {
		s.listArc(c.out)
		if c.in != c.out {
			s.listArc(c.in)
		}
	}
}

// listRoutes adds the arcs of a tree that lead to n.
func (s *Search) listRoutes(t graph.Tree, n ted.NodeID) {
	if s.visits[n].epoch == s.epoch {
		return
	}
	s.visits[n].epoch = s.epoch
	for _, a := range s.snap.In(n) {
		if t.Uses(a) {
			s.listRoutes(t, s.snap.From(a))
			s.listArc(a)
		}
	}
}

func (s *Search) listArc(a ted.ArcID) {
	if s.listed[a] {
		s.list.Repeats = true
		return
	}
	s.listed[a] = true
	s.list.Arcs = append(s.list.Arcs, a)
}

// fallback returns the best list of a search that gave up, when none could cost
// less than bound.
func (s *Search) fallback(bound uint64) *List {
	if s.best == none {
		return nil
	}
	list := s.assemble(s.best)
	list.Excess = list.Cost - min(bound, list.Cost)
	if s.isPath(list.Arcs) { // a shorter list for it may still have been to come
		if fewest, fits := s.Encode(nil, list.Arcs); fits && !list.Repeats {
			list.Segments = fewest
		}
	}
	return list
}

// isPath reports whether arcs lead from head to tail and reach no node twice.
func (s *Search) isPath(arcs []ted.ArcID) bool {
	s.epoch++
	at := s.query.From
	for _, a := range arcs {
		if s.visits[at].epoch = s.epoch; s.snap.From(a) != at {
			return false
		}
		if at = s.snap.To(a); s.visits[at].epoch == s.epoch {
			return false
		}
	}
	return true
}
