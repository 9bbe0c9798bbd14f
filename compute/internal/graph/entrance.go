package graph

import "github.com/pced/pced/ted"

// An Entrance is an edge from a gate into a region.
type Entrance = entrance

// Split returns the edges that leave a node: those that enter no region, and those that do.
func (w *Weights) Split(n ted.NodeID) ([]Edge, []Entrance) {
	return w.forward.plain.of(int32(n)), w.forward.entrances.of(int32(n))
}

// Exits returns the edges that reach a node from inside a region.
func (w *Weights) Exits(n ted.NodeID) []Entrance { return w.back.entrances.of(int32(n)) }

// Edge returns the edge itself.
func (in *entrance) Edge() Edge { return in.edge[0] }

// Across returns the region's other gate, and the least weight there by an entrance. It is
// false if the region holds the tail. A region with one gate leads back to that.
func (f *Finder) Across(in *Entrance) (exit ted.NodeID, weight uint64, ok bool) {
	return in.exit, in.across, !in.holds(f.ws.graph.regions.rank[f.To])
}
