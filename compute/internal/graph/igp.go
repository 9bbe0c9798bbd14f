package graph

import (
	"slices"
	"sync"

	"github.com/pced/pced/ted"
)

// An IGP measures distances as routers do: a path may start or end at an
// overloaded router, but not pass through it. It is safe for concurrent use.
type IGP struct {
	graph   *Graph
	metric  []uint64
	out, in *hierarchy
}

// NewIGP returns the IGP with these metrics, by arc.
func (g *Graph) NewIGP(metric []uint64) *IGP {
	igp, transit := &IGP{graph: g, metric: metric}, unreached(nil, len(metric))
	for n := range ted.NodeID(g.NumNodes()) {
		if !igp.overloaded(n) {
			for _, a := range g.Snapshot.Out(n) {
				transit[a] = metric[a]
			}
		}
	}
	igp.out = g.newHierarchy(transit)
	igp.in = igp.out.reversed()
	return igp
}

func (igp *IGP) overloaded(n ted.NodeID) bool {
	_, is := slices.BinarySearch(igp.graph.Overloaded, n)
	return is
}

// Distances holds a table, and the memory that filling it takes.
type Distances struct {
	Of   []uint64 // by node; Unlimited where there is no path
	heap Heap
}

var spareDistances = sync.Pool{New: func() any { return new(Distances) }}

// Release hands the table back for reuse.
func (d *Distances) Release() { spareDistances.Put(d) }

func (igp *IGP) start(origins ...ted.NodeID) *Distances {
	d := spareDistances.Get().(*Distances)
	d.Of = unreached(d.Of, igp.graph.NumNodes())
	for _, n := range origins {
		seed(d.Of, &d.heap, n, 0)
	}
	return d
}

// From returns each node's distance from the nearest of some roots.
func (igp *IGP) From(roots ...ted.NodeID) *Distances {
	d, snap := igp.start(roots...), igp.graph.Snapshot
	for _, root := range roots {
		for _, a := range snap.Out(root) { // it may be overloaded
			seed(d.Of, &d.heap, snap.To(a), igp.metric[a])
		}
	}
	igp.out.spread(d.Of, &d.heap)
	return d
}

// To returns each node's distance to the nearest of some targets.
func (igp *IGP) To(targets ...ted.NodeID) *Distances {
	d, snap := igp.start(targets...), igp.graph.Snapshot
	igp.in.spread(d.Of, &d.heap)
	for _, n := range igp.graph.Overloaded {
		for _, a := range snap.Out(n) {
			if next := snap.To(a); !igp.overloaded(next) || slices.Contains(targets, next) {
				d.Of[n] = min(d.Of[n], igp.metric[a]+d.Of[next])
			}
		}
	}
	return d
}
