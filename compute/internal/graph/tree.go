package graph

import (
	"slices"
	"sync/atomic"

	"github.com/pced/pced/compute/internal/treecache"
	"github.com/pced/pced/ted"
)

// A Tree holds an IGP's shortest paths out of one router, or into it, equal-cost ones
// included. It has one bit for each arc and two for each node.
//
// An inward tree has each arc's bit in the place of the opposite arc's, so that where
// metrics are symmetric the two trees of a router have the same bits.
type Tree struct {
	Bits  treecache.Bits
	nodes int       // where the nodes' bits begin, at the start of a word
	turn  ted.ArcID // 1 in an inward tree
}

// TreeBits returns the size of a snapshot's trees.
func TreeBits(snap *ted.Snapshot) int { return arcBits(snap) + 2*snap.NumNodes() }

func arcBits(snap *ted.Snapshot) int { return (2*snap.NumLinks() + 63) &^ 63 }

// TreeOf returns the tree that some bits stand for.
func TreeOf(snap *ted.Snapshot, bits treecache.Bits, inward bool) Tree {
	return Tree{bits, arcBits(snap), ted.ArcID(b2i(inward))}
}

func (t Tree) mergeBit(n ted.NodeID) int { return t.nodes + 2*int(n) }

// Uses reports whether an arc is on a shortest path.
func (t Tree) Uses(a ted.ArcID) bool { return t.Bits.Has(int(a ^ t.turn)) }

// Merges reports whether several branches from the root meet at a node.
func (t Tree) Merges(n ted.NodeID) bool { return t.Bits.Has(t.mergeBit(n)) }

// Reaches reports whether a branch gets to a node, and the node has not been left out.
func (t Tree) Reaches(n ted.NodeID) bool { return t.Bits.Has(t.mergeBit(n) + 1) }

// LeaveOut marks a node as not reached. The branches through it stay.
func (t Tree) LeaveOut(n ted.NodeID) { t.Bits.Remove(t.mergeBit(n) + 1) }

// Branches returns how many branches meet at a node that one gets to.
func (t Tree) Branches(snap *ted.Snapshot, n ted.NodeID) (count int) {
	if !t.Merges(n) {
		return 1
	}
	arcs := snap.In(n)
	if t.turn != 0 {
		arcs = snap.Out(n)
	}
	for _, a := range arcs {
		count += b2i(t.Uses(a))
	}
	return count
}

// enter adds a branch. The first into a node reaches it, and the second merges.
func (t Tree) enter(b *branch) {
	t.Bits.Add(int(b.bit))
	word, merge := &t.Bits[uint(t.mergeBit(b.to))/64], uint(t.mergeBit(b.to))%64
	*word |= (*word>>(merge+1)&1 | 2) << merge
}

// A TreeBuilder finds the trees of one IGP in one direction. It is safe for concurrent use.
//
// Inside a small region without the root, a tree depends only on how much further one gate is
// than the other. Few such differences occur, so a region keeps its part of a tree for each,
// and only the rest of the network needs distances.
type TreeBuilder struct {
	igp       *IGP
	inward    bool
	hierarchy *hierarchy
	outer     []ted.NodeID // eliminated and in no small region, the last eliminated first
	branches  []branch     // that touch no small region
	parts     []part
}

// A branch is an arc as a tree may use it, away from the root.
type branch struct {
	from, to ted.NodeID
	bit      ted.ArcID
	stub     bool // only a tree of from may use it
	metric   uint64
}

// A part is one of the largest regions that are small.
type part struct {
	region
	branches []branch                             // that touch it
	patterns [maxPatterns]atomic.Pointer[pattern] // filled from the first on
}

// maxPatterns bounds the memory of a builder, to 4 MB on 10,000 routers at the worst.
const maxPatterns = 8

// A pattern is what a tree has in a part.
type pattern struct {
	lead  [2]uint64 // how much further each gate is than the nearer
	words []word
	exits []branch // into the gates
}

type word struct {
	index int
	bits  uint64
}

// Trees returns a builder of the trees out of each router, or else into it.
func (igp *IGP) Trees(inward bool) *TreeBuilder {
	g, regions := igp.graph, &igp.graph.regions
	b := &TreeBuilder{igp: igp, inward: inward, hierarchy: igp.out}
	partOf := make([]int, g.NumNodes()) // 1 + its index, or 0
	for rank, i := range regions.around {
		if i == 0 {
			continue
		}
		if r := regions.all[i-1]; r.first == int32(rank) {
			b.parts = append(b.parts, part{region: r, branches: make([]branch, 0, 4*(r.last-r.first+1))})
		}
		partOf[regions.ranked[rank]] = len(b.parts)
	}
	for _, n := range slices.Backward(g.skeleton.order[:g.skeleton.core]) {
		if partOf[n] == 0 {
			b.outer = append(b.outer, n)
		}
	}
	transit := unreached(nil, g.NumArcs())
	for from := range ted.NodeID(g.NumNodes()) {
		arcs, far := b.away(from)
		for _, a := range arcs {
			to, branches := far(a), &b.branches
			if i := max(partOf[from], partOf[to]); i != 0 {
				branches = &b.parts[i-1].branches
			}
			*branches = append(*branches, branch{from, to, a ^ ted.ArcID(b2i(inward)), igp.overloaded[from], igp.metric[a]})
			if !igp.overloaded[from] {
				transit[a] = igp.metric[a]
			}
		}
	}
	if inward {
		b.hierarchy = g.newHierarchy(transit).reversed()
	}
	return b
}

// away returns the arcs by which a tree goes on from a node, and the function that gives their far ends.
func (b *TreeBuilder) away(n ted.NodeID) ([]ted.ArcID, func(ted.ArcID) ted.NodeID) {
	snap := b.igp.graph.Snapshot
	if b.inward {
		return snap.In(n), snap.From
	}
	return snap.Out(n), snap.To
}

// Build returns the tree of a root.
func (b *TreeBuilder) Build(root ted.NodeID) Tree {
	g, d, stub := b.igp.graph, b.igp.start(root), b.igp.overloaded[root]
	defer d.Release()
	t, dist := TreeOf(g.Snapshot, treecache.NewBits(TreeBits(g.Snapshot)), b.inward), d.Of
	if stub { // the hierarchy lacks its arcs
		arcs, far := b.away(root)
		for _, a := range arcs {
			seed(dist, &d.heap, far(a), b.igp.metric[a])
		}
	}
	b.hierarchy.climb(dist, &d.heap)
	b.hierarchy.descend(dist, b.outer)
	t.enterTight(b.branches, dist, root)
	for i := range b.parts {
		p := &b.parts[i]
		shared, lead := !stub && !p.holds(g.regions.rank[root]), p.lead(dist)
		known, free := p.find(lead)
		if shared && known != nil {
			t.copy(known)
			continue
		}
		b.hierarchy.descend(dist, g.regions.ranked[p.first:p.last+1])
		if t.enterTight(p.branches, dist, root); shared && free != nil {
			free.CompareAndSwap(nil, p.patternOf(t, lead, g.regions.rank))
		}
	}
	t.Bits.Add(t.mergeBit(root) + 1)
	return t
}

func (t Tree) enterTight(branches []branch, dist []uint64, root ted.NodeID) {
	for i := range branches {
		if b := &branches[i]; dist[b.from]+b.metric == dist[b.to] && dist[b.to] < Unlimited && (!b.stub || b.from == root) {
			t.enter(b)
		}
	}
}

func (t Tree) copy(p *pattern) {
	for _, w := range p.words {
		t.Bits[w.index] |= w.bits
	}
	for i := range p.exits {
		t.enter(&p.exits[i])
	}
}

// lead returns how much further each gate is than the nearer. Unlimited stays so.
func (p *part) lead(dist []uint64) [2]uint64 {
	lead := [2]uint64{dist[p.gates[0]], dist[p.otherGate(p.gates[0])]}
	nearer := min(lead[0], lead[1])
	for i, d := range lead {
		if d < Unlimited {
			lead[i] -= nearer
		}
	}
	return lead
}

// find returns the pattern for a lead, or else a slot for it if one is free.
func (p *part) find(lead [2]uint64) (*pattern, *atomic.Pointer[pattern]) {
	for i := range p.patterns {
		if known := p.patterns[i].Load(); known == nil {
			return nil, &p.patterns[i]
		} else if known.lead == lead {
			return known, nil
		}
	}
	return nil, nil
}

// patternOf returns what a tree has in the part.
func (p *part) patternOf(t Tree, lead [2]uint64, rank []int32) *pattern {
	found, words := &pattern{lead: lead}, map[int]uint64{}
	for _, b := range p.branches {
		switch merge := t.mergeBit(b.to); {
		case !t.Bits.Has(int(b.bit)):
		case p.holds(rank[b.to]):
			words[int(b.bit)/64] |= 1 << (b.bit % 64)
			words[merge/64] |= t.Bits[merge/64] & (3 << (merge % 64))
		default:
			found.exits = append(found.exits, b)
		}
	}
	for index, bits := range words {
		found.words = append(found.words, word{index, bits})
	}
	return found
}
