// Package flow finds flows of a few units, and repairs them after a change. Where there is
// none, it returns the cut that proves so.
package flow

import (
	"cmp"
	"slices"

	"github.com/pced/pced/compute/internal/graph"
)

// An Arc leads from one node to another.
type Arc struct{ From, To int32 }

// A Network is a directed graph, with the memory that the searches of its flows share. In its
// residual graph, edge 2a follows arc a, and edge 2a+1 takes flow back from it.
type Network struct {
	Arcs  []Arc
	first []int32 // by node: where its edges start
	edges []edge

	visits  []visit // by node
	epoch   uint32
	reached []int32
	stack   []int32
	heap    graph.Heap
	cut     []int32
}

type edge struct{ id, to int32 }

type visit struct {
	dist  int64
	via   int32 // an edge
	epoch uint32
}

// Index makes the network ready once it has its arcs. Searches try first the nodes that
// are least remote.
func (n *Network) Index(nodes int, remote func(node int32) uint64) {
	n.first, n.edges = graph.Sized(n.first, nodes+2), graph.Sized(n.edges, 2*len(n.Arcs))
	clear(n.first)
	for _, a := range n.Arcs {
		n.first[a.From+2]++
		n.first[a.To+2]++
	}
	for i := range nodes {
		n.first[i+2] += n.first[i+1]
	}
	for id := range int32(len(n.edges)) {
		next := &n.first[n.tail(id)+1]
		n.edges[*next] = edge{id, n.tail(id ^ 1)}
		*next++
	}
	for node := range int32(nodes) {
		slices.SortStableFunc(n.out(node), func(a, b edge) int { return cmp.Compare(remote(b.to), remote(a.to)) })
	}
	n.visits, n.epoch = graph.Sized(n.visits, nodes), 0
	clear(n.visits)
}

func (n *Network) out(node int32) []edge { return n.edges[n.first[node]:n.first[node+1]] }

func (n *Network) tail(id int32) int32 {
	if id&1 == 0 {
		return n.Arcs[id/2].From
	}
	return n.Arcs[id/2].To
}

// begin starts a search at a node.
func (n *Network) begin(node int32) {
	if n.epoch++; n.epoch == 0 {
		clear(n.visits)
		n.epoch = 1
	}
	n.visits[node] = visit{epoch: n.epoch}
	n.stack, n.reached, n.cut = append(n.stack[:0], node), n.reached[:0], n.cut[:0]
	n.heap.Reset()
}

func (n *Network) seen(node int32) bool { return n.visits[node].epoch == n.epoch }

// reach puts a node on the stack.
func (n *Network) reach(node, via int32) {
	n.visits[node], n.stack = visit{via: via, epoch: n.epoch}, append(n.stack, node)
}

func (n *Network) pop() int32 {
	node := n.stack[len(n.stack)-1]
	n.stack = n.stack[:len(n.stack)-1]
	return node
}

// Crosses reports whether an arc leaves the nodes behind the cut at which a flow was last stuck.
func (n *Network) Crosses(arc int32) bool { return n.seen(n.Arcs[arc].From) && !n.seen(n.Arcs[arc].To) }
