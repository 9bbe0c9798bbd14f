package segment

import "github.com/pced/pced/ted"

// Encode appends to list the fewest SIDs that send traffic along path and
// nowhere else. It is false if there are none or they do not fit the MSD.
//
// Any tail of a segment is a segment too, so reaching as far as possible each
// time gives the fewest.
func (e Encoder) Encode(list []Segment, path []ted.ArcID) ([]Segment, bool) {
	d := depth{room: int16(e.Depth(path[0], e.snap.To(path[len(path)-1])))}
	for len(path) > 0 {
		if !d.open() {
			return list, false
		}
		s, arcs := e.longestStep(path)
		if arcs == 0 {
			return list, false
		}
		var ok bool
		if d, ok = e.afterStep(d, s, arcs == len(path)); !ok {
			return list, false
		}
		list, path = e.appendStep(list, e.snap.From(path[0]), s, d), path[arcs:]
	}
	return list, true
}

// longestStep returns the step that pins most of path, and how many arcs.
func (e Encoder) longestStep(path []ted.ArcID) (best step, arcs int) {
	start := e.snap.From(path[0])
	if first := e.crossingAlong(path); first != nil {
		best, arcs = step{via: start, crossing: first}, first.arcs()
	}
	for _, g := range e.igps {
		if !e.followsIGP() || !g.Has(start) {
			continue
		}
		// Of two steps that pin as much, a node SID is the choice.
		keep := best.igp != nil || best.crossing != nil && e.prefersAdjacency(best.crossing)
		keep = keep && (arcs < len(path) || !e.sid(best).does.Continues)
		if s, n := e.longestRoute(g, path); n > arcs || n > 0 && n == arcs && !keep {
			best, arcs = s, n
		}
	}
	return best, arcs
}

// longestRoute is longestStep among those that follow one graph.
func (e Encoder) longestRoute(g *igp, path []ted.ArcID) (step, int) {
	start, only := e.snap.From(path[0]), 0
	tree := e.tree(g, start)
	for only < len(path) && tree.Uses(path[only]) && !tree.Merges(e.snap.To(path[only])) {
		only++
	}
	for arcs := only; arcs > 0; arcs-- {
		routed := step{via: e.snap.To(path[arcs-1]), igp: g}
		if !tree.Reaches(routed.via) {
			continue
		}
		if e.policy.SRv6 {
			if c := e.crossingAlong(path[arcs:]); c != nil && e.routes(g, start, e.adjacencySID(c)) {
				return step{routed.via, g, c}, arcs + c.arcs()
			}
		}
		if id := e.sid(routed); (arcs == len(path) || !id.does.Delivers) && e.routes(g, start, id) {
			return routed, arcs
		}
	}
	return step{}, 0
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
