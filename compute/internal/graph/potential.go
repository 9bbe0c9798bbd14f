package graph

import "github.com/pced/pced/ted"

// exactNodes is how many nodes a potential measures over open arcs.
const exactNodes = 512

// Potential returns, in the memory of dist, a lower bound on each node's weight to the tail
// over open arcs. It is exact for the nodes nearest to the best path, where bans cost most.
// From their rim outwards it takes every arc as open, which is far quicker.
func (f *Finder) Potential(dist []uint64, w *Weights, open *Mask) []uint64 {
	fromHead, heap := f.ws.distances(&w.forward, f.From), &f.ws.heap
	var buffer [exactNodes]Edge
	settled := buffer[:0]
	dist = unreached(dist, len(fromHead))
	dist[f.To] = 0
	heap.Reset()
	for heap.Push(fromHead[f.To], int32(f.To)); heap.Len() > 0 && len(settled) < exactNodes; {
		estimate, id := heap.Pop()
		n := ted.NodeID(id)
		if estimate > dist[n]+fromHead[n] {
			continue
		}
		if settled = append(settled, Edge{Node: n, Weight: dist[n]}); n == f.From {
			continue
		}
		for _, e := range w.In(n) {
			if d := dist[n] + e.Weight; d < dist[e.Node] && !open.Closed[e.Arc] {
				dist[e.Node] = d
				heap.Push(d+fromHead[e.Node], int32(e.Node))
			}
		}
	}
	if heap.Len() == 0 {
		return dist
	}
	for _, s := range settled {
		dist[s.Node] = Unlimited // or the hierarchy would go on from it over closed arcs
	}
	heap.rekey(dist)
	w.back.hierarchy().spread(dist, heap)
	for _, s := range settled {
		dist[s.Node] = s.Weight
	}
	return dist
}

// Across says whether an arc enters a region that does not hold the tail. If so, it returns
// the other gate and the least weight there by this arc, or Unlimited if there is no way.
func (f *Finder) Across(a ted.ArcID) (exit ted.NodeID, weight uint64, enters bool) {
	d := &f.Objective.forward
	if d.entered[a] == 0 {
		return 0, 0, false
	}
	in := &d.entrances.items[d.entered[a]-1]
	if weight = min(in.across, Unlimited); in.gates[1] == none {
		weight = Unlimited
	}
	return in.exit, weight, !in.holds(f.ws.graph.regions.rank[f.To])
}
