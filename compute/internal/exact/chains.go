package exact

import (
	"slices"

	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/ted"
)

// chains is a problem's graph without the nodes that have two links. A chain joins two of
// the junctions that are left, and a path takes all of it or none. The members' ends are
// junctions. Chain c can be taken as leg 2c, or the other way as leg 2c+1.
type chains struct {
	multigraph
	built    bool
	nodes    []ted.NodeID // by junction
	junction []int32      // by node, or none
	legOf    []int32      // by arc, or none if no path can take it
	arcs     []ted.ArcID  // of the even legs, in order
	ends     []int32      // chain c has arcs[ends[c]:ends[c+1]]

	degree []int32        // by node; more than 2 for a junction
	met    []int32        // by leg, for weigh
	pair   [][2]ted.ArcID // by node: the first two arcs that leave it
}

// A multigraph has legs between junctions. Leg l^1 is the opposite of leg l.
type multigraph struct {
	head []int32   // by leg: the junction at which it ends
	out  [][]int32 // by junction: the legs that leave it
}

func (c *multigraph) legs() int { return len(c.head) }

func (c *multigraph) tail(leg int32) int32 { return c.head[leg^1] }

func (c *chains) arcsOf(chain int32) []ted.ArcID { return c.arcs[c.ends[chain]:c.ends[chain+1]] }

// appendArcs appends the arcs of a leg.
func (c *chains) appendArcs(arcs []ted.ArcID, leg int32) []ted.ArcID {
	if leg&1 == 0 {
		return append(arcs, c.arcsOf(leg/2)...)
	}
	for _, a := range slices.Backward(c.arcsOf(leg / 2)) {
		arcs = append(arcs, a.Reverse())
	}
	return arcs
}

// contracted returns the problem's chains, which are built at their first use.
func (s *Solver) contracted() *chains {
	if c := &s.chains; !c.built {
		c.findJunctions(s.Graph, s.Members)
		c.link(s.Graph.Snapshot)
		c.built = true
	}
	return &s.chains
}

func (c *chains) findJunctions(g *graph.Graph, members []Member) {
	c.degree, c.pair, c.junction = filled(c.degree, g.NumNodes(), 0), graph.Sized(c.pair, g.NumNodes()), filled(c.junction, g.NumNodes(), none)
	c.legOf = filled(c.legOf, g.NumArcs(), none)
	for a := range ted.ArcID(g.NumArcs()) {
		n := g.Snapshot.From(a)
		if c.degree[n] < 2 {
			c.pair[n][c.degree[n]] = a
		}
		c.degree[n]++
	}
	for i := range members {
		c.degree[members[i].From] += 3
		c.degree[members[i].To] += 3
	}
	c.nodes = c.nodes[:0]
	for n, degree := range c.degree {
		if degree > 2 {
			c.junction[n], c.nodes = int32(len(c.nodes)), append(c.nodes, ted.NodeID(n))
		}
	}
}

// link follows each arc out of a junction to the next. It drops dead ends and loops.
func (c *chains) link(snap *ted.Snapshot) {
	c.head, c.arcs, c.ends, c.out = c.head[:0], c.arcs[:0], append(c.ends[:0], 0), emptied(c.out, len(c.nodes))
	for first := range ted.ArcID(len(c.legOf)) {
		from := c.junction[snap.From(first)]
		if from == none || c.legOf[first] != none {
			continue
		}
		start, a := len(c.arcs), first
		for c.arcs = append(c.arcs, a); c.degree[snap.To(a)] == 2; c.arcs = append(c.arcs, a) {
			pair := c.pair[snap.To(a)]
			a = pair[0] + pair[1] - a.Reverse()
		}
		to, leg := c.junction[snap.To(a)], int32(len(c.head))
		if to == none || to == from {
			c.arcs = c.arcs[:start]
			continue
		}
		for _, a := range c.arcs[start:] {
			c.legOf[a], c.legOf[a.Reverse()] = leg, leg+1
		}
		c.head, c.ends = append(c.head, to, from), append(c.ends, int32(len(c.arcs)))
		c.out[from], c.out[to] = append(c.out[from], leg), append(c.out[to], leg+1)
	}
}

// weigh returns each leg's weight, or Unlimited if one of its arcs is absent or has none.
func (c *chains) weigh(sums []uint64, w *graph.Weights) []uint64 {
	sums, c.met = filled(sums, c.legs(), 0), filled(c.met, c.legs(), 0)
	for n := range ted.NodeID(len(c.junction)) {
		for _, e := range w.Out(n) {
			if leg := c.legOf[e.Arc]; leg != none {
				sums[leg] += e.Weight
				c.met[leg]++
			}
		}
	}
	for leg, met := range c.met {
		if met < c.ends[leg/2+1]-c.ends[leg/2] {
			sums[leg] = graph.Unlimited
		}
	}
	return sums
}

// close makes Unlimited the cost of each leg that has a closed arc.
func (c *chains) close(costs []uint64, open *graph.Mask) {
	for _, a := range open.Arcs() {
		if leg := c.legOf[a]; leg != none {
			costs[leg] = graph.Unlimited
		}
	}
}

// distancesTo returns each junction's distance to one of them, by Dijkstra's algorithm. With
// a flip of 1 it is the distance from that one.
func (c *multigraph) distancesTo(dist []uint64, goal, flip int32, weights []uint64, heap *graph.Heap) []uint64 {
	dist = filled(dist, len(c.out), graph.Unlimited)
	dist[goal] = 0
	heap.Reset()
	for heap.Push(0, goal); heap.Len() > 0; {
		d, at := heap.Pop()
		if d > dist[at] {
			continue
		}
		for _, leg := range c.out[at] {
			if before, via := c.head[leg], d+weights[leg^1^flip]; via < dist[before] {
				dist[before] = via
				heap.Push(via, before)
			}
		}
	}
	return dist
}

// filled returns n copies of a value, in the memory of s if there is enough.
func filled[T any](s []T, n int, value T) []T {
	s = graph.Sized(s, n)
	for i := range s {
		s[i] = value
	}
	return s
}

// emptied returns n empty lists, which keep the memory that they had.
func emptied[T any](lists [][]T, n int) [][]T {
	lists = slices.Grow(lists[:cap(lists)], max(n-cap(lists), 0))[:n]
	for i := range lists {
		lists[i] = lists[i][:0]
	}
	return lists
}

// withoutLoops cuts the loops out of a walk, in place.
func (c *chains) withoutLoops(legs []int32) []int32 {
	path := legs[:0]
	for _, leg := range legs {
		path = append(path, leg)
		if i := slices.IndexFunc(path, func(l int32) bool { return c.tail(l) == c.head[leg] }); i >= 0 {
			path = path[:i]
		}
	}
	return path
}
