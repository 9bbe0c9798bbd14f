package pair

import (
	"sync"
	"sync/atomic"

	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/ted"
)

// far is the distance where there is no path.
const far = 1 << 50

// The two sides of a path, and the two ways to search: from the head along the
// arcs, or from the tail against them.
const (
	head = iota
	tail
)

// A network is a graph under one metric, in sets. A node has the number of its
// resource.
type network struct {
	weights [capacity]uint32 // by arc
	uses    [capacity]set    // by arc: its resources
	users   [capacity]set    // by resource: its arcs
	kinds   [graph.ArcKind]set
	ways    [2]way
}

// A way is the network as a search from one side sees it.
type way struct {
	nodes    []junction
	from, to [capacity]uint8 // by arc
}

// A junction is a node as a search from one side sees it.
type junction struct {
	leaving, arriving set
	edges             []edge                   // those leaving
	tree              atomic.Pointer[[]branch] // once needed
}

type edge struct {
	weight    uint32
	node, arc uint8
}

// A branch is a node's shortest path to the junction whose tree it is in.
type branch struct {
	dist       uint64
	arcs, uses set
	forced     set // what every path there uses
}

// networks holds a snapshot's network for each metric that has been asked for.
var networks = ted.NewView(func(snap *ted.Snapshot) (byMetric [graph.Loss]func() *network) {
	for m := range byMetric {
		byMetric[m] = sync.OnceValue(func() *network { return newNetwork(graph.Of(snap), ted.Metric(m)) })
	}
	return byMetric
})

// Fits reports whether a graph is small enough for this package: it has at most
// 128 links, and at most 256 nodes, links and SRLGs together.
func Fits(g *graph.Graph) bool {
	return g.NumArcs() <= capacity && g.NumResources()-g.NumArcs() <= capacity
}

func newNetwork(g *graph.Graph, metric ted.Metric) *network {
	net, weights := new(network), g.Metric(metric)
	for a := range g.NumArcs() {
		net.weights[a] = uint32(weights.Of[a])
		for _, r := range g.Uses(ted.ArcID(a)) {
			net.uses[a] = net.uses[a].or(only[r])
			net.users[r] = net.users[r].or(only[a])
			net.kinds[g.Kind(r)] = net.kinds[g.Kind(r)].or(only[r])
		}
	}
	for side, edges := range [...]func(ted.NodeID) []graph.Edge{head: weights.Out, tail: weights.In} {
		w := &net.ways[side]
		w.nodes = make([]junction, g.NumNodes())
		for n := range w.nodes {
			near := &w.nodes[n]
			for _, e := range edges(ted.NodeID(n)) {
				near.edges = append(near.edges, edge{uint32(e.Weight), uint8(e.Node), uint8(e.Arc)})
				near.leaving = near.leaving.or(only[e.Arc])
				w.nodes[e.Node].arriving = w.nodes[e.Node].arriving.or(only[e.Arc])
				w.from[e.Arc], w.to[e.Arc] = uint8(n), uint8(e.Node)
			}
		}
	}
	return net
}

// tree returns each node's shortest path to a goal, in the way from one side.
func (net *network) tree(side int, goal uint8) []branch {
	if tree := net.ways[side].nodes[goal].tree.Load(); tree != nil {
		return *tree
	}
	return net.plant(side, goal)
}

// plant builds a tree by Dijkstra's algorithm from its goal.
func (net *network) plant(side int, goal uint8) []branch {
	opposite := &net.ways[1-side]
	tree := make([]branch, len(opposite.nodes))
	for n := range tree {
		tree[n].dist = far
	}
	tree[goal].dist = 0
	var heap graph.Heap
	for heap.Push(0, int32(goal)); heap.Len() > 0; {
		dist, n := heap.Pop()
		if dist > tree[n].dist {
			continue
		}
		for _, e := range opposite.nodes[n].edges {
			if next := dist + uint64(e.weight); next < tree[e.node].dist {
				uses := tree[n].uses.or(net.uses[e.arc])
				tree[e.node] = branch{dist: next, arcs: tree[n].arcs.or(only[e.arc]), uses: uses, forced: uses}
				heap.Push(next, int32(e.node))
			}
		}
	}
	net.strikeAvoidable(opposite, tree)
	net.ways[side].nodes[goal].tree.Store(&tree)
	return tree
}

// strikeAvoidable takes from each branch's forced resources those that some arc
// gets around, until nothing changes.
func (net *network) strikeAvoidable(opposite *way, tree []branch) {
	for changed := true; changed; {
		changed = false
		for n := range tree {
			for _, e := range opposite.nodes[n].edges {
				b := &tree[e.node]
				if forced := b.forced.and(tree[n].forced.or(net.uses[e.arc])); forced != b.forced && tree[n].dist < far {
					b.forced, changed = forced, true
				}
			}
		}
	}
}
