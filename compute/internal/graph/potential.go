package graph

import "github.com/pced/pced/ted"

// A Potential bounds each node's weight to a finder's tail over open arcs, from below.
//
// It is A* from the tail, which goes only as far as a limit asks. It passes by the small
// regions that hold neither end, and works out the bounds inside those when they are wanted.
type Potential struct {
	search   frontier
	bounds   frontier // those that have been asked for
	finder   *Finder
	back     *direction
	fromHead []uint64
	closed   []bool
	homes    [2]int32 // the small regions of the ends
}

// Reset starts the potential for a metric. The mask must not change while it is in use.
func (p *Potential) Reset(f *Finder, w *Weights, open *Mask) {
	p.finder, p.back, p.closed, p.fromHead = f, &w.back, open.Closed, f.ws.distances(&w.forward, f.From)
	regions := &f.ws.graph.regions
	p.homes = [2]int32{regions.around[regions.rank[f.From]], regions.around[regions.rank[f.To]]}
	p.search.start(len(p.fromHead), f.To)
	p.search.heap.Push(p.fromHead[f.To], int32(f.To))
}

// Reach makes the bounds hold for every walk from head to tail that weighs at most limit.
// A node on no such walk may get any bound.
func (p *Potential) Reach(limit uint64) {
	s := &p.search
	p.bounds.start(len(p.fromHead), p.finder.To)
	for s.heap.Least() <= min(limit, Unlimited-1) {
		estimate, n := s.heap.Pop()
		dist := s.visits[n].dist
		if estimate > dist+p.fromHead[n] || ted.NodeID(n) == p.finder.From {
			continue
		}
		for _, e := range p.back.plain.of(n) {
			p.relax(e, dist)
		}
		entrances := p.back.entrances.of(n)
		for i := range entrances {
			if in := &entrances[i]; dist+in.across < s.dist(in.exit) || in.last-in.first >= smallRegion || !p.foreign(in.edge[0].Node) {
				p.relax(in.edge[0], dist)
			}
		}
	}
}

func (p *Potential) relax(e Edge, dist uint64) {
	if dist += e.Weight; !p.closed[e.Arc] && p.search.improve(e.Node, e.Arc, dist) {
		p.search.heap.Push(dist+p.fromHead[e.Node], int32(e.Node))
	}
}

// foreign reports whether a node is in a small region that holds neither end.
func (p *Potential) foreign(n ted.NodeID) bool {
	regions := &p.finder.ws.graph.regions
	i := regions.around[regions.rank[n]]
	return i != 0 && i != p.homes[0] && i != p.homes[1]
}

// At returns a node's bound.
func (p *Potential) At(n ted.NodeID) uint64 {
	if v := &p.bounds.visits[n]; v.epoch == p.bounds.epoch {
		return v.dist
	}
	return p.derive(n)
}

// derive finds a node's bound. Out of a foreign region it climbs the hierarchy to the gates,
// as though every arc on the way were open.
func (p *Potential) derive(n ted.NodeID) uint64 {
	bound := p.search.dist(n)
	if p.foreign(n) {
		h := p.back.hierarchy()
		for r := h.rungs.ends[h.turn[n]]; r < h.rungs.ends[h.turn[n]+1]; r++ {
			bound = min(bound, h.down[r]+p.At(h.rungs.items[r]))
		}
	}
	p.bounds.improve(n, none, bound)
	return bound
}
