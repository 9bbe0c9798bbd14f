package graph

import "github.com/pced/pced/ted"

// A Potential bounds from below the weight over open arcs between each node and its origin,
// which is one end of a finder's query.
//
// It is A* towards the other end, which goes only as far as a limit asks. It passes by the
// foreign regions, which are the small ones that hold neither end, and works out the bounds
// inside those when they are wanted.
type Potential struct {
	Origin, Goal ted.NodeID

	search        frontier
	gates         [][2]Gate // by node; those of this epoch hold
	epoch         uint32
	away, towards *direction
	toGoal        []uint64
	closed        []bool
	regions       *regions
	ends          [2]int32 // their ranks
}

// Reset starts a potential at the tail, or else at the head. The mask must not change while it is in use.
func (p *Potential) Reset(f *Finder, w *Weights, open *Mask, atTail bool) {
	origin, goal, away := p.Origin, p.Goal, p.away
	p.Origin, p.Goal, p.away, p.towards = f.From, f.To, &w.forward, &w.back
	if atTail {
		p.Origin, p.Goal, p.away, p.towards = f.To, f.From, &w.back, &w.forward
	}
	p.closed, p.regions, p.toGoal = open.Closed, &f.ws.graph.regions, f.ws.distances(p.towards, p.Goal)
	p.ends = [2]int32{p.regions.rank[f.From], p.regions.rank[f.To]}
	if p.Origin != origin || p.Goal != goal || p.away != away {
		p.gates = Sized(p.gates, len(p.toGoal))
		if p.epoch++; p.epoch == 0 {
			clear(p.gates[:cap(p.gates)])
			p.epoch = 1
		}
	}
	p.search.start(len(p.toGoal), p.Origin)
	p.search.heap.Push(p.toGoal[p.Origin], int32(p.Origin))
}

// Reach makes the bounds hold for every walk from head to tail that weighs at most limit.
// A node on no such walk may get any bound.
func (p *Potential) Reach(limit uint64) {
	s := &p.search
	for s.heap.Least() <= min(limit, Unlimited-1) {
		estimate, id := s.heap.Pop()
		n, dist := ted.NodeID(id), s.visits[id].dist
		if estimate > dist+p.toGoal[n] || n == p.Goal {
			continue
		}
		plain, entrances := p.Away(n)
		for _, e := range plain {
			p.relax(e, dist)
		}
		for i := range entrances {
			if exit, across, foreign := p.Across(&entrances[i]); !foreign || dist+across < s.dist(exit) {
				p.relax(entrances[i].Edge(), dist)
			}
		}
	}
}

func (p *Potential) relax(e Edge, dist uint64) {
	if dist += e.Weight; !p.closed[e.Arc] && p.search.improve(e.Node, e.Arc, dist) {
		p.search.heap.Push(dist+p.toGoal[e.Node], int32(e.Node))
	}
}

// At returns a node's bound.
func (p *Potential) At(n ted.NodeID) uint64 {
	gates := p.Gates(n)
	return min(p.search.dist(gates[0].Node)+gates[0].Weight, p.search.dist(gates[1].Node)+gates[1].Weight, Unlimited)
}

// A Gate is a node with a weight between it and another.
type Gate struct {
	Node   ted.NodeID
	epoch  uint32
	Weight uint64
}

// Gates returns the nodes outside all foreign regions through which a search from the origin
// gets to a node, with the least weight from there over any arcs. A node outside is its own gate.
func (p *Potential) Gates(n ted.NodeID) *[2]Gate {
	if gates := &p.gates[n]; gates[0].epoch == p.epoch {
		return gates
	}
	return p.findGates(n)
}

// findGates climbs the hierarchy, which leads out of a region by its gates.
func (p *Potential) findGates(n ted.NodeID) *[2]Gate {
	gates := &p.gates[n]
	*gates = [2]Gate{{n, p.epoch, 0}, {n, p.epoch, Unlimited}}
	if i := p.regions.inner[n]; i == 0 || !p.foreign(&p.regions.all[i-1]) {
		return gates
	}
	gates[0].Weight = Unlimited
	h := p.away.hierarchy()
	for r := h.rungs.ends[h.turn[n]]; r < h.rungs.ends[h.turn[n]+1]; r++ {
		for _, above := range p.Gates(h.rungs.items[r]) {
			if above.Weight == Unlimited {
				continue
			}
			gate := &gates[b2i(gates[0].Node != n && gates[0].Node != above.Node)]
			gate.Node, gate.Weight = above.Node, min(gate.Weight, above.Weight+h.down[r])
		}
	}
	return gates
}

// An Entrance is an edge from a gate into a region.
type Entrance = entrance

// Edge returns the edge itself.
func (in *Entrance) Edge() Edge { return in.edge[0] }

// Away returns the edges by which a search from the origin leaves a node: those that
// enter no region, and those that do.
func (p *Potential) Away(n ted.NodeID) ([]Edge, []Entrance) {
	return p.away.plain.of(int32(n)), p.away.entrances.of(int32(n))
}

// Exits returns the edges by which such a search reaches a node out of a region.
func (p *Potential) Exits(n ted.NodeID) []Entrance { return p.towards.entrances.of(int32(n)) }

// Across returns the other gate of an entrance's region, the least weight there by that
// entrance, and whether the region is foreign. A region with one gate leads back to that.
func (p *Potential) Across(in *Entrance) (exit ted.NodeID, weight uint64, foreign bool) {
	return in.exit, in.across, p.foreign(&in.region)
}

func (p *Potential) foreign(r *region) bool {
	return r.last-r.first < smallRegion && !r.holds(p.ends[0]) && !r.holds(p.ends[1])
}

// Across says whether an arc enters a region that does not hold the tail. If so, it returns
// the other gate and the least weight there by this arc, or Unlimited if there is no way.
func (f *Finder) Across(a ted.ArcID) (exit ted.NodeID, weight uint64, enters bool) {
	d := &f.Objective.forward
	if d.entered[a] == 0 {
		return 0, 0, false
	}
	in := &d.entrances.items[d.entered[a]-1]
	if weight = min(in.across, Unlimited); in.gates[1] == none {
		weight = Unlimited
	}
	return in.exit, weight, !in.holds(f.ws.graph.regions.rank[f.To])
}
