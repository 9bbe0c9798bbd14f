// Package pair finds the best two paths between the same routers of a small
// network. It branches on conflicts as package exact does, but holds paths and
// bans in bit sets of a few words, which is several times faster.
package pair

import (
	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/ted"
)

// A Problem asks for two paths from one router to another.
type Problem struct {
	Graph    *graph.Graph
	From, To ted.NodeID
	Metric   ted.Metric
	Open     *graph.Mask
	// Tiers say how bad it is to share each kind of resource: 0 if it is free,
	// else from 1 to 3 or Forbidden. One of a higher tier outweighs any number of
	// a lower.
	Tiers [graph.ArcKind]uint8
}

// Forbidden is the tier of what may not be shared at all.
const Forbidden = 4

// A score holds a cost in its low bits, and above them the count of shared
// resources in each tier.
type score = uint64

const (
	costBits = 40 // two paths of 128 links with 32-bit metrics
	tierBits = 8

	leastPrice score = 1 << costBits

	// maxOpened is the number of nodes at which the search gives up, after about a
	// millisecond. Package exact chooses its conflicts with more care.
	maxOpened = 2048
)

// A Search holds the memory that searches reuse. The zero value is ready.
type Search struct {
	graph  *graph.Graph
	metric ted.Metric
	net    *network
	prices [graph.ArcKind]score
	// A link that is closed both ways is banned in every plan. One that is closed one way needs a look at the arc.
	oneWay half               // the links with a closed arc
	closed [2 * maxLinks]int8 // by arc: all ones if it is closed

	plans []plan
	nodes []node
	heap  graph.Heap

	// queue holds, by node, the complement of the best edge to it, with the estimate of a path
	// over that. It is 0 for a node that is not queued.
	queue [maxResources]edge
	via   [maxResources]uint8 // by node: an arc
	paths [2][]ted.ArcID
}

// A node stands for the pairs that respect the bans of its plans.
type node struct {
	penalty score
	plans   [2]int32
	// Sharing what is unpaid has a price, and only the payable may be shared at all.
	unpaid, payable set
	// owed, if not empty, holds resources of which the pair shares at least one more.
	owed set
}

// Solve returns the best pair, whose arcs last until the next call.
func (s *Search) Solve(p *Problem) (paths [2][]ted.ArcID, outcome graph.Outcome) {
	if s.graph != p.Graph || s.metric != p.Metric {
		s.graph, s.metric, s.net = p.Graph, p.Metric, networks.Of(p.Graph.Snapshot)[p.Metric]()
	}
	if s.net == nil {
		return paths, graph.GaveUp
	}
	for s.plantRoot(p); s.heap.Len() > 0; {
		if len(s.nodes) > maxOpened {
			return paths, graph.GaveUp
		}
		_, id := s.heap.Pop()
		if n := s.nodes[id]; !n.owed.empty() {
			s.collect(&n)
		} else if s.expand(&n) {
			for i, id := range n.plans {
				s.paths[i] = s.inOrder(s.paths[i][:0], s.plans[id].uses.low, p)
			}
			return s.paths, graph.Found
		}
	}
	return paths, graph.NoRoute
}

func (s *Search) plantRoot(p *Problem) {
	var root node
	ends := s.net.routers[p.From].or(s.net.routers[p.To])
	for kind, tier := range p.Tiers {
		if tier > 0 {
			root.unpaid = root.unpaid.or(s.net.kinds[kind].without(ends))
		}
		if tier > 0 && tier != Forbidden {
			root.payable = root.payable.or(s.net.kinds[kind])
			s.prices[kind] = leastPrice << (tierBits * (tier - 1))
		}
	}
	s.plans = append(s.plans[:0], plan{ends: [2]uint8{head: uint8(p.From), tail: uint8(p.To)}})
	s.nodes = s.nodes[:0]
	s.heap.Reset()
	var closed [2]half // by direction
	clear(s.closed[:])
	for _, a := range p.Open.Arcs() {
		closed[a%2], s.closed[a] = closed[a%2].or(only[a.Link()].low), -1
	}
	s.oneWay = closed[0].or(closed[1])
	if s.ban(&s.plans[0], closed[0].and(closed[1])) {
		s.push(&root, root.plans)
	}
}

// push opens a copy of a node with the given plans.
func (s *Search) push(n *node, plans [2]int32) {
	s.heap.Push(s.bound(n, plans), int32(len(s.nodes)))
	s.nodes = append(s.nodes, *n)
	s.nodes[len(s.nodes)-1].plans = plans
}

// bound returns the least score of a node with the given plans.
func (s *Search) bound(n *node, plans [2]int32) score {
	return n.penalty + s.plans[plans[0]].cost + s.plans[plans[1]].cost
}

// pay lets a node's paths share some unpaid resources, and reports whether they may.
func (s *Search) pay(n *node, resources set) bool {
	for kind, price := range s.prices {
		n.penalty += price * score(resources.and(s.net.kinds[kind]).count())
	}
	n.unpaid = n.unpaid.without(resources)
	return resources.without(n.payable).empty()
}

// inOrder appends a path's arcs from head to tail.
func (s *Search) inOrder(path []ted.ArcID, links half, p *Problem) []ted.ArcID {
	w := &s.net.ways[head]
	for at := uint8(p.From); at != uint8(p.To); {
		around := w.nodes[at].links
		arc := w.arc(links.and(around).first(), at)
		path, at, links = append(path, ted.ArcID(arc)), w.to[arc], links.without(around)
	}
	return path
}
