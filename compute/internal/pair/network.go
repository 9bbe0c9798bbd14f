package pair

import (
	"math/bits"
	"sync"
	"sync/atomic"

	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/ted"
)

// far is the distance where there is no path.
const far = 1 << 44

// The two sides of a path, and the two ways to search: from the head along the
// arcs, or from the tail against them.
const (
	head = iota
	tail
)

// A network is a graph under one metric, in sets. Every link is a resource under its own
// number, so the resources of a path also tell where it runs. Where several links fail as
// one, another resource stands for that, and has the price.
type network struct {
	weights [2 * maxLinks]uint32 // by arc
	uses    [maxLinks]set        // by link: its resources, and those of both its ends
	users   [maxResources]half   // by resource: its links
	kinds   [graph.ArcKind]set
	routers []set // by node: its resource, if it has one
	ways    [2]way
}

// A way is the network as a search from one side sees it.
type way struct {
	nodes    []junction
	from, to [2 * maxLinks]uint8 // by arc
}

// A junction is a node as a search from one side sees it.
type junction struct {
	links, leaving half
	edges          []edge                   // those leaving
	tree           atomic.Pointer[[]branch] // once needed
}

// An edge holds a weight or a distance, below it an arc, and below that the node to which the arc leads.
type edge uint64

const weightShift = 16

func (e edge) weight() uint64 { return uint64(e >> weightShift) }
func (e edge) arc() uint8     { return uint8(e >> 8) }
func (e edge) link() uint8    { return e.arc() / 2 }
func (e edge) node() uint8    { return uint8(e) }

// arc returns the direction in which a link leaves a node.
func (w *way) arc(link, from uint8) uint8 {
	return 2*link + uint8(-uint(w.from[2*link]^from)>>(bits.UintSize-1)) // the sign, without a branch
}

// A branch is a node's shortest path to the junction whose tree it is in.
type branch struct {
	dist   uint64
	uses   set
	forced set // what every path there uses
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
	return g.NumArcs() <= 2*maxLinks && g.NumResources()-g.NumArcs() <= maxResources
}

// newNetwork returns nil if the resources for links that fail as one do not fit.
func newNetwork(g *graph.Graph, metric ted.Metric) *network {
	net, weights, snap := &network{routers: make([]set, g.NumNodes())}, g.Metric(metric), g.Snapshot
	if !net.numberResources(g) {
		return nil
	}
	forward, back := &net.ways[head], &net.ways[tail]
	forward.nodes, back.nodes = make([]junction, g.NumNodes()), make([]junction, g.NumNodes())
	for a := range ted.ArcID(g.NumArcs()) {
		net.weights[a], forward.from[a], forward.to[a] = uint32(weights.Of[a]), uint8(snap.From(a)), uint8(snap.To(a))
		links := forward.nodes[snap.From(a)].links.or(only[a.Link()].low)
		forward.nodes[snap.From(a)].links, back.nodes[snap.From(a)].links = links, links
	}
	back.from, back.to = forward.to, forward.from
	for side, edges := range [...]func(ted.NodeID) []graph.Edge{head: weights.Out, tail: weights.In} {
		for n := range g.NumNodes() {
			near := &net.ways[side].nodes[n]
			for _, e := range edges(ted.NodeID(n)) {
				near.edges = append(near.edges, edge(e.Weight)<<weightShift|edge(e.Arc)<<8|edge(e.Node))
				near.leaving = near.leaving.or(only[e.Arc.Link()].low)
			}
		}
	}
	return net
}

// numberResources enters the graph's resources, and reports whether they fit.
func (net *network) numberResources(g *graph.Graph) bool {
	next := g.Snapshot.NumLinks()
	for link := range next {
		net.uses[link], net.users[link] = only[link], only[link].low
	}
	for r := range graph.Resource(g.NumResources() - g.NumArcs()) {
		arcs, kind, number := g.Users(r), g.Kind(r), next
		switch {
		case len(arcs) == 0:
			continue
		case kind == graph.LinkKind && len(arcs) == 2:
			number = int(arcs[0].Link())
		case next == maxResources:
			return false
		default:
			next++
		}
		for _, a := range arcs {
			net.uses[a.Link()] = net.uses[a.Link()].or(only[number])
			net.users[number] = net.users[number].or(only[a.Link()].low)
		}
		if net.kinds[kind] = net.kinds[kind].or(only[number]); kind == graph.NodeKind {
			net.routers[r] = only[number]
		}
	}
	return true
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
			if next := dist + e.weight(); next < tree[e.node()].dist {
				uses := tree[n].uses.or(net.uses[e.link()])
				tree[e.node()] = branch{dist: next, uses: uses, forced: uses}
				heap.Push(next, int32(e.node()))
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
				b := &tree[e.node()]
				if forced := b.forced.and(tree[n].forced.or(net.uses[e.link()])); forced != b.forced && tree[n].dist < far {
					b.forced, changed = forced, true
				}
			}
		}
	}
}
