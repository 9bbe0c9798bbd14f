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
	costBits = 40 // two paths of 128 arcs with 32-bit metrics
	tierBits = 8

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

	plans []plan
	nodes []node
	heap  graph.Heap

	queue [capacity + 1]uint64
	via   [capacity]uint8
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
	s.plantRoot(p)
	for s.heap.Len() > 0 {
		if len(s.nodes) > maxOpened {
			return paths, graph.GaveUp
		}
		_, id := s.heap.Pop()
		if n := s.nodes[id]; !n.owed.empty() {
			s.pay(&n)
		} else if s.expand(&n) {
			for i, id := range n.plans {
				s.paths[i] = s.inOrder(s.paths[i][:0], s.plans[id].arcs, p)
			}
			return s.paths, graph.Found
		}
	}
	return paths, graph.NoRoute
}

func (s *Search) plantRoot(p *Problem) {
	if s.graph != p.Graph || s.metric != p.Metric {
		s.graph, s.metric, s.net = p.Graph, p.Metric, networks.Of(p.Graph.Snapshot)[p.Metric]()
	}
	var root node
	for kind, tier := range p.Tiers {
		if tier > 0 {
			root.unpaid = root.unpaid.or(s.net.kinds[kind].without(only[p.From]).without(only[p.To]))
		}
		if tier > 0 && tier != Forbidden {
			root.payable = root.payable.or(s.net.kinds[kind])
			s.prices[kind] = 1 << (costBits + tierBits*(tier-1))
		}
	}
	s.plans, s.nodes = append(s.plans[:0], plan{ends: [2]uint8{head: uint8(p.From), tail: uint8(p.To)}}), s.nodes[:0]
	s.heap.Reset()
	var closed set
	for _, a := range p.Open.Arcs() {
		closed = closed.or(only[a])
	}
	if s.ban(&s.plans[0], closed) {
		s.push(&root, root.plans, 0)
	}
}

// push opens a copy of a node with the given plans. It pays for what both are
// forced to use, and will pay at least owes more.
func (s *Search) push(n *node, plans [2]int32, owes score) {
	a, b := &s.plans[plans[0]], &s.plans[plans[1]]
	penalty, both := n.penalty, n.unpaid.and(a.forced).and(b.forced)
	if !both.empty() {
		if !both.without(n.payable).empty() {
			return
		}
		penalty += s.price(both)
	}
	s.heap.Push(penalty+owes+a.cost+b.cost, int32(len(s.nodes)))
	s.nodes = append(s.nodes, *n)
	child := &s.nodes[len(s.nodes)-1]
	child.plans, child.penalty, child.unpaid = plans, penalty, n.unpaid.without(both)
}

// price returns the score of sharing some payable resources.
func (s *Search) price(resources set) (sum score) {
	for kind, price := range s.prices {
		sum += price * score(resources.and(s.net.kinds[kind]).count())
	}
	return sum
}

// inOrder appends a path's arcs from head to tail.
func (s *Search) inOrder(path []ted.ArcID, arcs set, p *Problem) []ted.ArcID {
	w := &s.net.ways[head]
	for at := uint8(p.From); at != uint8(p.To); {
		arc := arcs.and(w.nodes[at].leaving).first()
		path, at = append(path, ted.ArcID(arc)), w.to[arc]
	}
	return path
}
