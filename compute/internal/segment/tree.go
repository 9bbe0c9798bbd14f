package segment

import (
	"math"
	"slices"

	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/ted"
)

// treeKey returns the key of a graph's first tree. Its inward trees follow the others.
func (p *plane) treeKey(graph int) int {
	return 2 * (int(p.kind)*len(p.routing.Graphs) + graph) * p.snap.NumNodes()
}

// tree returns a graph's tree out of a router. The node segment to another touches exactly
// the tree's arcs that lead there. The tree reaches only the routers whose SIDs follow it,
// unless they are contested.
func (p *plane) tree(g *igp, root ted.NodeID) graph.Tree {
	key := p.treeKey(g.ID) + int(root)
	if bits := p.trees.Get(key); bits != nil {
		return graph.TreeOf(p.snap, bits, false)
	}
	t := g.outward().Build(root)
	if len(g.FromHidden) > 0 {
		distances := g.Distances().From(root)
		defer distances.Release()
		for n, dist := range distances.Of {
			if n := ted.NodeID(n); n != root && g.MayBypass(root, n, dist) {
				t.LeaveOut(n)
			}
		}
	}
	p.doubt(t, g, root)
	p.trees.Put(key, t.Bits)
	return t
}

// inwardTree returns a graph's tree into a router. What it reaches says nothing of SIDs.
func (p *plane) inwardTree(g *igp, root ted.NodeID) graph.Tree {
	if g.symmetric {
		return graph.TreeOf(p.snap, p.tree(g, root).Bits, true)
	}
	key := p.treeKey(g.ID) + p.snap.NumNodes() + int(root)
	bits := p.trees.Get(key)
	if bits == nil {
		bits = g.inward().Build(root).Bits
		p.trees.Put(key, bits)
	}
	return graph.TreeOf(p.snap, bits, true)
}

// doubt takes out of a tree's reach the routers whose SIDs may not follow it.
func (p *plane) doubt(t graph.Tree, g *igp, root ted.NodeID) {
	// carried[n] is how many SID values every router from the root to n can
	// forward. It is 0 if there is a doubtful arc on the way.
	var carried []uint32
	var limit func(ted.NodeID, uint32)
	limit = func(n ted.NodeID, values uint32) {
		if carried == nil {
			carried = slices.Repeat([]uint32{math.MaxUint32}, p.snap.NumNodes())
		}
		if values >= carried[n] {
			return
		}
		if carried[n] = values; g.nodeSIDs[n].value >= values {
			t.LeaveOut(n)
		}
		for _, a := range p.snap.Out(n) {
			if t.Uses(a) {
				limit(p.snap.To(a), values)
			}
		}
	}
	distrust := func(arcs []ted.ArcID) {
		for _, a := range arcs {
			if t.Uses(a) {
				limit(p.snap.To(a), 0)
			}
		}
	}
	distrust(g.doubts)
	for _, n := range g.MaybeOverloaded {
		if n != root {
			distrust(p.snap.Out(n))
		}
	}
	for _, n := range g.narrow {
		limit(n, g.indices[n])
	}
	for _, n := range p.lans {
		t.LeaveOut(n)
	}
}
