package graph

import (
	"slices"

	"github.com/pced/pced/ted"
)

// maxStride is the most arcs of a stride.
const maxStride = 3

// A stride is an edge and those that must follow it, up to the next junction. A junction is any
// node that has other than two links, and every third of a chain of those that have two.
type stride struct {
	weight uint64
	node   ted.NodeID
	arcs   [maxStride]ted.ArcID // the last is repeated to the end
}

// findChains returns, by node, the exclusive or of the two arcs that leave it, or 0 for a junction.
// That turns the reverse of an arc at such a node into the arc that continues it.
func findChains(snap *ted.Snapshot) []ted.ArcID {
	through, run := make([]ted.ArcID, snap.NumNodes()), make([]uint8, snap.NumNodes())
	for n := range ted.NodeID(len(through)) {
		out, in := snap.Out(n), snap.In(n)
		if len(out) != 2 || len(in) != 2 || !slices.Contains(in, out[0].Reverse()) || !slices.Contains(in, out[1].Reverse()) {
			continue
		}
		a, b := snap.To(out[0]), snap.To(out[1])
		if length := run[a] + 1 + run[b]; length < maxStride { // in nodes that are no junctions
			through[n], run[n] = out[0]^out[1], length
			run[a], run[b] = run[a]*length, run[b]*length
		}
	}
	return through
}

// onward returns the edge that continues one to a node of two links, if the metric knows it.
func (d *direction) onward(e Edge) (next Edge, ok bool) {
	for _, next := range d.edges.of(int32(e.Node)) {
		if next.Arc != e.Arc.Reverse() {
			return next, true
		}
	}
	return next, false
}

// stride returns the stride that starts with an edge. It is Unlimited if it ends before a junction.
func (d *direction) stride(e Edge, through []ted.ArcID) (s stride) {
	for i, ok := 0, true; ok; i++ {
		s.weight, s.node = s.weight+e.Weight, e.Node
		for k := i; k < maxStride; k++ {
			s.arcs[k] = e.Arc
		}
		if through[e.Node] == 0 {
			return s
		}
		e, ok = d.onward(e)
	}
	return stride{weight: Unlimited}
}

// penalty returns the sum of the penalties on a stride's arcs.
func (s *stride) penalty(penalties []uint64) (sum uint64) {
	for i, a := range s.arcs {
		if i == 0 || a != s.arcs[i-1] {
			sum = min(sum+penalties[a], Unlimited)
		}
	}
	return sum
}
