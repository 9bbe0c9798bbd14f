package segment

import "github.com/pced/pced/ted"

// Encode appends to list the fewest SIDs that send traffic along path and
// nowhere else. It is false if there are none or they do not fit the MSD.
//
// Any tail of a segment is a segment too, so reaching as far as possible each
// time gives the fewest.
func (e Encoder) Encode(list []Segment, path []ted.ArcID) ([]Segment, bool) {
	room := e.Depth(path[0], e.snap.To(path[len(path)-1]))
	for len(path) > 0 {
		if room == 0 {
			return list, false
		}
		s, arcs := e.longestStep(path)
		if arcs == 0 {
			return list, false
		}
		list = append(list, e.segment(e.snap.From(path[0]), s))
		path, room = path[arcs:], e.spend(room, s.via)
	}
	return list, true
}

// longestStep returns the step that pins most of path, and how many arcs.
func (e Encoder) longestStep(path []ted.ArcID) (best step, arcs int) {
	start := e.snap.From(path[0])
	first := e.crossingAlong(path)
	if first != nil {
		best, arcs = step{start, first}, first.arcs()
	}
	if !e.followsIGP() {
		return best, arcs
	}
	tree := e.tree(start)
	for i, a := range path {
		via := e.snap.To(a)
		if !tree.uses(a) || tree.merges(via) {
			break
		}
		if !tree.reaches(via) {
			continue
		}
		keep := best.crossing != nil && best.crossing == first && e.prefersAdjacency(first)
		if e.nodeSIDs[via].valid && (i+1 > arcs || i+1 == arcs && !keep) {
			best, arcs = step{via: via}, i+1
		}
		if !e.policy.SRv6 {
			continue
		}
		if c := e.crossingAlong(path[i+1:]); c != nil {
			best, arcs = step{via, c}, i+1+c.arcs()
		}
	}
	return best, arcs
}

// crossingAlong returns the crossing with which path begins, if it has a SID.
func (e Encoder) crossingAlong(path []ted.ArcID) *crossing {
	if len(path) == 0 {
		return nil
	}
	crossings := e.crossings(e.snap.From(path[0]))
	for i := range crossings {
		c := &crossings[i]
		if c.out == path[0] && c.arcs() <= len(path) && c.in == path[c.arcs()-1] && e.adjacencySID(c) != nil {
			return c
		}
	}
	return nil
}
