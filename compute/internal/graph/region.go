package graph

import (
	"cmp"
	"iter"
	"slices"

	"github.com/pced/pced/ted"
)

// A region lies behind a vertex cut: it touches the rest at only one or two
// nodes, its gates: an access ring, or a whole site. A path that neither starts
// nor ends inside can only cross it from gate to gate, so a search need not enter
// while it knows a cheaper way to the other gate. Regions nest, and never overlap.
type region struct {
	gates [2]ted.NodeID // the second may be none
	// The nodes inside are those ranked from first to last.
	first, last int32
}

const (
	// minRegion is the fewest nodes that are worth the test to skip them.
	minRegion = 4
	// smallRegion is the most nodes of a region that is quick to search whole.
	smallRegion = 64
	// maxFill is the most neighbours that a node may have when it is eliminated.
	maxFill = 6
)

// regions holds a graph's regions, inner ones first.
type regions struct {
	all  []region
	rank []int32 // by node
	// inner has, by node, 1 + the index of its smallest region if that is small, or 0.
	inner []int32

	ranked []ted.NodeID // by rank
	around []int32      // by rank: 1 + the index of its largest small region, or 0
}

// A Region is a set of nodes that touches the rest at one or two others.
type Region struct {
	Nodes []ted.NodeID
	first int32
	rank  []int32
}

// Place returns a node's index among the region's nodes, if it is inside.
func (r *Region) Place(n ted.NodeID) (index int32, inside bool) {
	index = r.rank[n] - r.first
	return index, uint32(index) < uint32(len(r.Nodes))
}

// RegionOf returns the largest region around a node that is small. It is empty if there is none.
func (g *Graph) RegionOf(n ted.NodeID) Region {
	p := &g.regions
	i := p.around[p.rank[n]]
	if i == 0 {
		return Region{rank: p.rank}
	}
	found := p.all[i-1]
	return Region{p.ranked[found.first : found.last+1], found.first, p.rank}
}

// SmallRegions yields the nodes of each region that is small, the outer ones first.
func (g *Graph) SmallRegions() iter.Seq[[]ted.NodeID] {
	return func(yield func([]ted.NodeID) bool) {
		for _, r := range slices.Backward(g.regions.all) {
			if nodes := g.regions.ranked[r.first : r.last+1]; len(nodes) <= smallRegion && !yield(nodes) {
				return
			}
		}
	}
}

func (p region) holds(rank int32) bool { return p.first <= rank && rank <= p.last }

// otherGate returns the gate opposite one, which is the same if there is no other.
func (p region) otherGate(gate ted.NodeID) ted.NodeID {
	if p.gates[1] == none {
		return gate
	}
	return p.gates[0] + p.gates[1] - gate
}

// findRegions makes a region of each node that had at most two neighbours left
// when it was eliminated, with the nodes that were eliminated into it.
func findRegions(s *skeleton) regions {
	order, turn := s.order, s.turn
	parent, size, inner := make([]ted.NodeID, len(order)), make([]int32, len(order)), make([]int32, len(order))
	var roots []ted.NodeID
	for t, n := range order {
		var around []ted.NodeID
		if int32(t) < s.core {
			around = s.rungs.of(int32(t))
		}
		size[n]++
		// Doubling keeps the nesting shallow, so measuring all regions is cheap.
		if k := len(around); k > 0 && k <= 2 && size[n] >= max(minRegion, 2*inner[n]) {
			roots, inner[n] = append(roots, n), size[n]
		}
		if parent[n] = none; len(around) > 0 {
			up := slices.MinFunc(around, func(a, b ted.NodeID) int { return int(turn[a] - turn[b]) })
			parent[n], size[up], inner[up] = up, size[up]+size[n], max(inner[up], inner[n])
		}
	}
	p := regions{rank: rankSubtrees(order, parent, size), ranked: make([]ted.NodeID, len(order)), around: make([]int32, len(order))}
	p.inner = make([]int32, len(order))
	for n, rank := range p.rank {
		p.ranked[rank] = ted.NodeID(n)
	}
	for _, n := range roots {
		gates := [2]ted.NodeID{none, none}
		copy(gates[:], s.rungs.of(turn[n]))
		p.all = append(p.all, region{gates, p.rank[n], p.rank[n] + size[n] - 1})
		for i := int32(0); i < size[n] && size[n] <= smallRegion; i++ {
			inside := p.ranked[p.rank[n]+i]
			p.around[p.rank[n]+i], p.inner[inside] = int32(len(p.all)), cmp.Or(p.inner[inside], int32(len(p.all)))
		}
	}
	return p
}

// eliminate takes out nodes of low degree one at a time, the lowest first, and
// joins the neighbours of each. What is left is a dense core.
func eliminate(snap *ted.Snapshot) skeleton {
	around, order := neighbours(snap), make([]ted.NodeID, 0, snap.NumNodes())
	gone := make([]bool, len(around))
	var byDegree [maxFill + 1][]ted.NodeID
	queue := func(n ted.NodeID) {
		if d := len(around[n]); d <= maxFill {
			byDegree[d] = append(byDegree[d], n)
		}
	}
	for n := range around {
		queue(ted.NodeID(n))
	}
	for d := 0; d <= maxFill; d++ {
		if len(byDegree[d]) == 0 {
			continue
		}
		n := byDegree[d][0]
		if byDegree[d] = byDegree[d][1:]; !gone[n] && len(around[n]) == d {
			gone[n], order = true, append(order, n)
			for _, m := range around[n] {
				around[m] = slices.DeleteFunc(around[m], func(o ted.NodeID) bool { return o == n })
				for _, o := range around[n] {
					around[m] = meet(around[m], m, o)
				}
				queue(m)
			}
		}
		d = -1
	}
	s := skeleton{order: order, turn: make([]int32, len(around)), core: int32(len(order))}
	for n := range around {
		if !gone[n] {
			s.order = append(s.order, ted.NodeID(n))
		}
	}
	s.rungs = newLists[ted.NodeID](len(around), 2*snap.NumLinks())
	for t, n := range s.order {
		s.turn[n], s.rungs.items = int32(t), append(s.rungs.items, around[n]...)
		s.rungs.endList()
	}
	return s
}

// neighbours lists the nodes that each is linked to, in either direction.
func neighbours(snap *ted.Snapshot) [][]ted.NodeID {
	around, all := make([][]ted.NodeID, snap.NumNodes()), make([]ted.NodeID, 0, 4*snap.NumLinks())
	for n := range ted.NodeID(len(around)) {
		start := len(all)
		for _, a := range snap.Out(n) {
			all = append(all, snap.To(a))
		}
		for _, a := range snap.In(n) {
			all = append(all, snap.From(a))
		}
		own := all[start:len(all):len(all)]
		slices.Sort(own)
		around[n] = slices.Compact(own)
	}
	return around
}

// meet adds other to the neighbours of n.
func meet(neighbours []ted.NodeID, n, other ted.NodeID) []ted.NodeID {
	if other == n || slices.Contains(neighbours, other) {
		return neighbours
	}
	return append(neighbours, other)
}

// rankSubtrees numbers a forest so that each subtree is a range that starts at
// its root. Order has children before their parents.
func rankSubtrees(order, parent []ted.NodeID, size []int32) []int32 {
	rank, next, top := make([]int32, len(order)), make([]int32, len(order)), int32(0)
	for _, n := range slices.Backward(order) {
		free := &top
		if parent[n] != none {
			free = &next[parent[n]]
		}
		rank[n], next[n] = *free, *free+1
		*free += size[n]
	}
	return rank
}

// An entrance is an edge from a gate into a region.
type entrance struct {
	edge   [1]Edge
	stride stride
	region
	exit ted.NodeID // the other gate; without one, the same
	// across is the least weight from the gate to the exit by this edge.
	across uint64
}

// across returns the weight across the region that an arc from a gate enters.
func (d *direction) across(a ted.ArcID) uint64 {
	if d.entered[a] == 0 {
		return 0
	}
	return d.entrances.items[d.entered[a]-1].across
}

// split sorts a direction's edges into plain ones and entrances. An edge that
// enters several regions at once counts for the outermost.
func (d *direction) split(opposite *direction, g *Graph) {
	var fr frontier
	p, arcs := &g.regions, g.NumArcs()
	// By arc: 1 + the index of the region that it enters, and the weight across that.
	enters, across, count := make([]int32, arcs), make([]uint64, arcs), 0
	for i, pk := range slices.Backward(p.all) {
		for _, gate := range pk.gates {
			if gate == none {
				continue
			}
			before := count
			for _, e := range d.edges.of(int32(gate)) {
				if enters[e.Arc] != 0 || !pk.holds(p.rank[e.Node]) {
					continue
				}
				if count == before {
					fr.fill(opposite, pk.otherGate(gate), pk, p.rank)
				}
				enters[e.Arc], across[e.Arc] = int32(i+1), e.Weight+fr.dist(e.Node)
				count++
			}
		}
	}
	d.plain, d.entrances = newLists[Edge](len(p.rank), len(d.edges.items)-count), newLists[entrance](len(p.rank), count)
	d.strides = lists[stride]{items: make([]stride, 0, cap(d.plain.items))}
	for n := range int32(len(p.rank)) {
		for _, e := range d.edges.of(n) {
			if i := enters[e.Arc] - 1; i >= 0 {
				d.entrances.add(entrance{[1]Edge{e}, d.stride(e, g.through), p.all[i], p.all[i].otherGate(ted.NodeID(n)), across[e.Arc]})
				enters[e.Arc] = int32(len(d.entrances.items))
			} else {
				d.plain.add(e)
				d.strides.add(d.stride(e, g.through))
			}
		}
		d.plain.endList()
		d.entrances.endList()
	}
	d.entered, d.strides.ends = enters, d.plain.ends
}

// fill finds the distances from a node to those inside a region.
func (fr *frontier) fill(d *direction, from ted.NodeID, pk region, rank []int32) {
	fr.start(len(rank), from)
	for fr.heap.Push(0, int32(from)); fr.heap.Len() > 0; {
		dist, n := fr.heap.Pop()
		if dist > fr.visits[n].dist {
			continue
		}
		for _, e := range d.edges.of(n) {
			if pk.holds(rank[e.Node]) && fr.improve(e.Node, e.Arc, dist+e.Weight) {
				fr.heap.Push(dist+e.Weight, int32(e.Node))
			}
		}
	}
}
