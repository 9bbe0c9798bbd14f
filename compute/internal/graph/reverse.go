package graph

import (
	"slices"
	"sync"

	"github.com/pced/pced/ted"
)

// combined holds a snapshot's weights of [Graph.BothWays], each built at its first use.
var combined = ted.NewView(func(*ted.Snapshot) *sync.Map { return new(sync.Map) })

// BothWays returns the weights that give an arc its own in there, plus that of its opposite
// in back. They know it if both do, and the opposite exists.
func (g *Graph) BothWays(there, back *Weights) *Weights {
	return g.combine([2]*Weights{there, back}, func() *Weights {
		knowsThere, knowsBack := there.knows(), back.knows()
		return g.NewWeights(func(a ted.ArcID) (uint64, bool) {
			return there.Of[a] + back.Of[a.Reverse()], knowsThere[a] && knowsBack[a.Reverse()] && !g.Snapshot.Arc(a.Reverse()).Absent
		})
	})
}

// Reversed returns the weights that give an arc that of its opposite. They are w itself
// where that makes no difference.
func (g *Graph) Reversed(w *Weights) *Weights {
	return g.combine([2]*Weights{nil, w}, func() *Weights {
		knows := w.knows()
		for a := ted.ArcID(0); int(a) < len(knows); a += 2 {
			if w.Of[a] != w.Of[a.Reverse()] || knows[a] != knows[a.Reverse()] {
				return g.NewWeights(func(a ted.ArcID) (uint64, bool) { return w.Of[a.Reverse()], knows[a.Reverse()] })
			}
		}
		return w
	})
}

func (g *Graph) combine(key [2]*Weights, build func() *Weights) *Weights {
	all := combined.Of(g.Snapshot)
	get, ok := all.Load(key)
	if !ok {
		get, _ = all.LoadOrStore(key, sync.OnceValue(build))
	}
	return get.(func() *Weights)()
}

// knows tells, by arc, whether it has a weight.
func (w *Weights) knows() []bool {
	known := slices.Repeat([]bool{true}, len(w.Of))
	for _, a := range w.Unknown {
		known[a] = false
	}
	return known
}

// OneWay returns the arcs whose opposite is absent.
func (g *Graph) OneWay() []ted.ArcID { return oneWay.Of(g.Snapshot) }

var oneWay = ted.NewView(func(snap *ted.Snapshot) (arcs []ted.ArcID) {
	for a := range ted.ArcID(2 * snap.NumLinks()) {
		if snap.Arc(a.Reverse()).Absent {
			arcs = append(arcs, a)
		}
	}
	return arcs
})

// Opposite appends to arcs the way back along a path.
func Opposite(arcs, path []ted.ArcID) []ted.ArcID {
	for _, a := range slices.Backward(path) {
		arcs = append(arcs, a.Reverse())
	}
	return arcs
}
