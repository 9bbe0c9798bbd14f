package segment

import (
	"slices"

	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/compute/internal/treecache"
	"github.com/pced/pced/ted"
)

// A tree holds the IGP's shortest paths out of one router, equal-cost ones
// included, in one bit for each arc and two for each node. The node segment to
// a router touches exactly the tree's arcs that lead there.
type tree struct {
	bits  treecache.Bits
	nodes int // where the nodes' bits begin
}

func treeBits(snap *ted.Snapshot) int { return 2*snap.NumLinks() + 2*snap.NumNodes() }

func (t tree) mergeBit(n ted.NodeID) int { return t.nodes + 2*int(n) }
func (t tree) reachBit(n ted.NodeID) int { return t.nodes + 2*int(n) + 1 }

// uses reports whether an arc is on a shortest path.
func (t tree) uses(a ted.ArcID) bool { return t.bits.Has(int(a)) }

// merges reports whether several of the tree's arcs reach n.
func (t tree) merges(n ted.NodeID) bool { return t.bits.Has(t.mergeBit(n)) }

// reaches reports whether a SID of the router n is sure to follow the tree.
func (t tree) reaches(n ted.NodeID) bool { return t.bits.Has(t.reachBit(n)) }

func (p *plane) treeKey(root ted.NodeID) int { return int(p.kind)*p.snap.NumNodes() + int(root) }

func (p *plane) tree(root ted.NodeID) tree {
	key := p.treeKey(root)
	t := tree{p.trees.Get(key), 2 * p.snap.NumLinks()}
	if t.bits == nil {
		t.bits = treecache.NewBits(treeBits(p.snap))
		p.grow(t, root)
		p.trees.Put(key, t.bits)
	}
	return t
}

// grow fills in an empty tree.
func (p *plane) grow(t tree, root ted.NodeID) {
	dist, order := p.shortestPaths(root, false)
	// carried[n] is how many SID values every router from the root to n can
	// forward. It is 0 if there is a doubtful arc on the way.
	carried := make([]uint32, len(dist))
	var borders *areaCheck
	if p.nodeAreas != nil {
		borders = &areaCheck{plane: p, tree: t, root: root, seen: slices.Repeat([]ted.NodeID{-1}, len(dist))}
	}
	for _, n := range order {
		least, entries := p.indices[n], 0
		for _, a := range p.snap.In(n) {
			from := p.snap.From(a)
			if dist[from]+p.metric[a] != dist[n] || p.overloaded[from] && from != root {
				continue
			}
			t.bits.Add(int(a))
			entries++
			if least = min(least, carried[from]); p.doubtful[a] {
				least = 0
			}
		}
		carried[n] = least
		if entries > 1 {
			t.bits.Add(t.mergeBit(n))
		}
		if p.nodeSIDs[n].value < least && !p.lan[n] && (borders == nil || borders.clear(n, n)) {
			t.bits.Add(t.reachBit(n))
		}
	}
}

// shortestPaths is Dijkstra's algorithm, from the root or inward to it. It also
// returns the nodes in an order that puts each after its neighbours towards the
// root, even where they are equally far because leaving a LAN is free.
func (p *plane) shortestPaths(root ted.NodeID, inward bool) (dist []uint64, order []ted.NodeID) {
	dist = slices.Repeat([]uint64{graph.Unlimited}, p.snap.NumNodes())
	order = make([]ted.NodeID, 0, len(dist))
	var heap graph.Heap
	dist[root] = 0
	for heap.Push(0, int32(root)); heap.Len() > 0; {
		key, id := heap.Pop()
		n := ted.NodeID(id)
		if key/2 > dist[n] {
			continue
		}
		order = append(order, n)
		if p.overloaded[n] && n != root {
			continue
		}
		arcs := p.snap.Out(n)
		if inward {
			arcs = p.snap.In(n)
		}
		for _, a := range arcs {
			far := p.snap.To(a)
			if inward {
				far = p.snap.From(a)
			}
			if d := dist[n] + p.metric[a]; d < dist[far] {
				dist[far] = d
				key := 2 * d
				if p.lan[far] == inward {
					key++
				}
				heap.Push(key, int32(far))
			}
		}
	}
	return dist, order
}

// An areaCheck finds the node segments of a tree that no area border disturbs.
type areaCheck struct {
	*plane
	tree tree
	root ted.NodeID
	seen []ted.NodeID // by node: the last target for which it was visited
}

// clear reports whether every hop from the root to n is on an intra-area route
// to target.
func (c *areaCheck) clear(n, target ted.NodeID) bool {
	if n == c.root || c.seen[n] == target {
		return true
	}
	c.seen[n] = target
	for _, a := range c.snap.In(n) {
		from := c.snap.From(a)
		if c.tree.uses(a) && (!c.intraArea(from, a.Link(), target) || !c.clear(from, target)) {
			return false
		}
	}
	return true
}
