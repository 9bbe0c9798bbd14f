package segment

import (
	"math"
	"math/bits"
	"slices"

	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/compute/internal/treecache"
	"github.com/pced/pced/ted"
)

// A tree holds one graph's shortest paths out of one router, equal-cost ones
// included, in one bit for each arc and two for each node. The node segment to
// a router touches exactly the tree's arcs that lead there.
//
// An inward tree holds the paths into a router. It has each arc's bit in the place of the
// opposite arc's, so that where metrics are symmetric the two trees are one.
type tree struct {
	bits  treecache.Bits
	nodes int       // where the nodes' bits begin, at the start of a word
	turn  ted.ArcID // 1 in an inward tree
}

func arcBits(snap *ted.Snapshot) int  { return (2*snap.NumLinks() + 63) &^ 63 }
func treeBits(snap *ted.Snapshot) int { return arcBits(snap) + 2*snap.NumNodes() }

func (t tree) mergeBit(n ted.NodeID) int { return t.nodes + 2*int(n) }
func (t tree) reachBit(n ted.NodeID) int { return t.nodes + 2*int(n) + 1 }

// uses reports whether an arc is on a shortest path.
func (t tree) uses(a ted.ArcID) bool { return t.bits.Has(int(a ^ t.turn)) }

// merges reports whether several of the tree's arcs reach n, or leave it in an inward tree.
func (t tree) merges(n ted.NodeID) bool { return t.bits.Has(t.mergeBit(n)) }

// reaches reports whether a SID of the router n follows the tree, unless it is contested.
func (t tree) reaches(n ted.NodeID) bool { return t.bits.Has(t.reachBit(n)) }

// treeKey returns the key of a graph's first tree. Its inward trees follow the others.
func (p *plane) treeKey(graph int) int {
	return 2 * (int(p.kind)*len(p.routing.Graphs) + graph) * p.snap.NumNodes()
}

// tree returns the tree out of a router, or else into it.
func (p *plane) tree(g *igp, root ted.NodeID, inward bool) tree {
	t, key, grow := tree{nodes: arcBits(p.snap)}, p.treeKey(g.ID)+int(root), (*plane).grow
	if inward {
		if t.turn = 1; !g.symmetric {
			key, grow = key+p.snap.NumNodes(), (*plane).growInward
		}
	}
	if t.bits = p.trees.Get(key); t.bits == nil {
		t.bits = treecache.NewBits(treeBits(p.snap))
		grow(p, tree{bits: t.bits, nodes: t.nodes}, g, root)
		p.trees.Put(key, t.bits)
	}
	return t
}

// growInward fills in an empty inward tree. It says nothing of SIDs.
func (p *plane) growInward(t tree, g *igp, root ted.NodeID) {
	distances := g.Distances().To(root)
	defer distances.Release()
	for i, metric := range g.Metric {
		a := ted.ArcID(i)
		from, to := p.snap.From(a), p.snap.To(a)
		if d := distances.Of[from]; d == metric+distances.Of[to] && d < graph.Unlimited && (to == root || !g.Overloaded[to]) {
			t.bits.Add(int(a.Reverse()))
			t.enter(from)
		}
	}
}

// grow fills in an empty tree.
func (p *plane) grow(t tree, g *igp, root ted.NodeID) {
	snap, distances := p.snap, g.Distances().From(root)
	defer distances.Release()
	dist := distances.Of
	g.transit.Tight(t.bits, dist)
	for _, a := range snap.Out(root) { // it may be overloaded
		if g.Metric[a] == dist[snap.To(a)] && g.Metric[a] != graph.Unlimited {
			t.bits.Add(int(a))
		}
	}
	for word, rest := range t.bits[:t.nodes/64] {
		for ; rest != 0; rest &= rest - 1 {
			t.enter(snap.To(ted.ArcID(64*word + bits.TrailingZeros64(rest))))
		}
	}
	for n := range ted.NodeID(len(g.FromHidden)) {
		if g.MayBypass(root, n, dist[n]) {
			t.bits.Remove(t.reachBit(n))
		}
	}
	t.bits.Add(t.reachBit(root))
	p.doubt(t, g, root)
}

// enter counts one more arc into n. The first reaches it, and the second merges.
func (t tree) enter(n ted.NodeID) {
	word, merge := &t.bits[uint(t.mergeBit(n))/64], uint(t.mergeBit(n))%64
	*word |= (*word>>(merge+1)&1 | 2) << merge
}

// doubt takes out of a tree's reach the routers whose SIDs may not follow it.
func (p *plane) doubt(t tree, g *igp, root ted.NodeID) {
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
			t.bits.Remove(t.reachBit(n))
		}
		for _, a := range p.snap.Out(n) {
			if t.uses(a) {
				limit(p.snap.To(a), values)
			}
		}
	}
	distrust := func(arcs []ted.ArcID) {
		for _, a := range arcs {
			if t.uses(a) {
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
		t.bits.Remove(t.reachBit(n))
	}
}
