package exact

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/ted"
)

// maxTraversals bounds the paths across one region. A region with more keeps its junctions.
const maxTraversals = 512

// A reducedGraph is the chains without the junctions inside the small cut regions that hold no
// member's end. A path can only traverse such a region from gate to gate, so each way to do that
// becomes one more leg, numbered after those of the chains.
type reducedGraph struct {
	multigraph
	chains *chains
	built  bool

	traversals []traversal // each is an even leg
	parts      []int32     // the legs of the chains that make them up
	through    [][]int32   // by leg of the chains: the even legs that it is part of
	role       []role      // by junction
	weighed    map[*graph.Weights][]uint64

	// The region at hand has a bit for each of its junctions.
	bit    []uint64   // by junction
	around [64]uint64 // by bit: the neighbours
	atExit uint64     // those next to the second gate
	path   []int32
}

type traversal struct {
	span        // in parts
	cost uint64 // under one member's objective
}

// A role says what the reduction does with a junction.
type role uint8

const (
	unassigned role = iota
	kept            // a member's end, or a gate
	removed
)

func (g *reducedGraph) build(s *Solver) {
	c := s.contracted()
	g.chains, g.built, g.weighed = c, true, map[*graph.Weights][]uint64{}
	g.head, g.out = append(g.head[:0], c.head...), emptied(g.out, len(c.out))
	g.traversals, g.parts, g.through = g.traversals[:0], g.parts[:0], emptied(g.through, c.legs())
	g.role, g.bit = filled(g.role, len(c.out), unassigned), filled(g.bit, len(c.out), 0)
	var objective *graph.Weights
	for i := range s.Members {
		m := &s.Members[i]
		if g.role[c.junction[m.From]], g.role[c.junction[m.To]] = kept, kept; m.query() != nil {
			objective = m.query().Objective
		}
	}
	costs := c.weigh(nil, objective)
	for nodes := range s.Graph.SmallRegions() {
		g.remove(nodes, costs)
	}
	g.weighed[objective] = g.withTraversals(costs)
	for leg := range int32(g.legs()) {
		if from := g.tail(leg); g.role[from] != removed && g.role[g.head[leg]] != removed {
			g.out[from] = append(g.out[from], leg)
		}
	}
}

// remove replaces a region by its traversals, the cheapest first, if it can.
func (g *reducedGraph) remove(nodes []ted.NodeID, costs []uint64) {
	junctions := make([]int32, 0, len(g.around))
	for _, n := range nodes {
		if j := g.chains.junction[n]; j != none {
			if junctions = append(junctions, j); g.role[j] != unassigned {
				return
			}
		}
	}
	gates, parts, first := g.enter(junctions), len(g.parts), len(g.traversals)
	if len(gates) == 2 {
		g.traverse(gates[0], gates[1], 1<<len(junctions)-1, first+maxTraversals)
	}
	for _, j := range junctions {
		g.bit[j] = 0
	}
	added := g.traversals[first:]
	if len(added) > maxTraversals || slices.ContainsFunc(gates, func(j int32) bool { return g.role[j] == removed }) {
		g.parts, g.traversals = g.parts[:parts], g.traversals[:first]
		return
	}
	g.assign(junctions, removed)
	g.assign(gates, kept)
	for i := range added {
		added[i].cost = g.sum(added[i], 0, costs)
	}
	slices.SortFunc(added, func(a, b traversal) int { return cmp.Compare(a.cost, b.cost) })
	for _, t := range added {
		for _, part := range g.parts[t.start:t.end] {
			g.through[part] = append(g.through[part], int32(g.legs()))
		}
		g.head = append(g.head, gates[1], gates[0])
	}
}

func (g *reducedGraph) assign(junctions []int32, r role) {
	for _, j := range junctions {
		g.role[j] = r
	}
}

// enter makes a region the one at hand, and returns its gates.
func (g *reducedGraph) enter(junctions []int32) (gates []int32) {
	for i, j := range junctions {
		g.bit[j] = 1 << i
	}
	g.atExit = 0
	for i, j := range junctions {
		g.around[i] = 0
		for _, leg := range g.chains.out[j] {
			next := g.head[leg]
			if g.around[i] |= g.bit[next]; g.bit[next] == 0 && !slices.Contains(gates, next) {
				gates = append(gates, next)
			}
			if len(gates) == 2 && next == gates[1] {
				g.atExit |= g.bit[j]
			}
		}
	}
	return gates
}

// traverse lists each way to go on with the path at hand to the exit, through open junctions,
// until there are more than enough. It enters no dead end.
func (g *reducedGraph) traverse(at, exit int32, open uint64, enough int) {
	useful := g.atExit & open
	for frontier := useful; frontier != 0; {
		more := g.around[bits.TrailingZeros64(frontier)] & open &^ useful
		frontier, useful = frontier&(frontier-1)|more, useful|more
	}
	for _, leg := range g.chains.out[at] {
		next, start := g.head[leg], int32(len(g.parts))
		if next == exit && len(g.path) > 0 {
			g.parts = append(append(g.parts, g.path...), leg)
			g.traversals = append(g.traversals, traversal{span: span{start, int32(len(g.parts))}})
		} else if g.bit[next]&useful != 0 && len(g.traversals) <= enough {
			g.path = append(g.path, leg)
			g.traverse(next, exit, useful&^g.bit[next], enough)
			g.path = g.path[:len(g.path)-1]
		}
	}
}

// sum weighs a traversal or, with a flip of 1, its opposite.
func (g *reducedGraph) sum(t traversal, flip int32, weights []uint64) (sum uint64) {
	for _, part := range g.parts[t.start:t.end] {
		sum = min(sum+weights[part^flip], graph.Unlimited)
	}
	return sum
}

func (g *reducedGraph) withTraversals(weights []uint64) []uint64 {
	weights = slices.Grow(weights, 2*len(g.traversals))
	for _, t := range g.traversals {
		weights = append(weights, g.sum(t, 0, weights), g.sum(t, 1, weights))
	}
	return weights
}

// byLeg returns each leg's weight. The caller must not change it.
func (g *reducedGraph) byLeg(w *graph.Weights) []uint64 {
	if g.weighed[w] == nil {
		g.weighed[w] = g.withTraversals(g.chains.weigh(nil, w))
	}
	return g.weighed[w]
}

// raise adds to the cost of each leg that takes an arc, up to Unlimited.
func (g *reducedGraph) raise(costs []uint64, a ted.ArcID, amount uint64) {
	part := g.chains.legOf[a]
	if part == none || costs[part] == graph.Unlimited {
		return
	}
	costs[part] = min(costs[part]+amount, graph.Unlimited)
	for flip := range int32(2) {
		for _, leg := range g.through[part^flip] {
			costs[leg^flip] = min(costs[leg^flip]+amount, graph.Unlimited)
		}
	}
}

// appendArcs appends the arcs of a leg.
func (g *reducedGraph) appendArcs(arcs []ted.ArcID, leg int32) []ted.ArcID {
	if int(leg) < g.chains.legs() {
		return g.chains.appendArcs(arcs, leg)
	}
	t := g.traversals[(int(leg)-g.chains.legs())/2]
	parts := g.parts[t.start:t.end]
	for i, part := range parts {
		if leg&1 == 1 {
			part = parts[len(parts)-1-i] ^ 1
		}
		arcs = g.chains.appendArcs(arcs, part)
	}
	return arcs
}
