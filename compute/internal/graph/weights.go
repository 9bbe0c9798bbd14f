package graph

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/pced/pced/ted"
)

// Unlimited is above any distance. A few of it can be added without overflow.
const Unlimited uint64 = 1 << 61

// Loss is packet loss as a metric that adds up; see [LossWeight].
const Loss = ted.MetricJitter + 1

// LossWeight turns a loss in percent into the logarithm of what survives, in
// units so fine that rounding lies far below the step of RFC 8570 §4.4.
func LossWeight(percent float64) uint64 {
	const unit, total = 1e12, 40 // e⁻⁴⁰ is zero to a float64 near 1
	return uint64(math.Round(unit * min(-math.Log1p(-min(max(percent, 0), 100)/100), total)))
}

// tableNodes is the size up to which a graph keeps every distance table that
// it has computed: at most 1 MiB a metric.
const tableNodes = 256

// An Edge is an arc as seen from one of its ends.
type Edge struct {
	Node   ted.NodeID // the other end
	Arc    ted.ArcID
	Weight uint64
}

// Weights is the graph under one metric. Arcs that do not state the metric are
// left out of its lists.
type Weights struct {
	Of      []uint64    // by arc; 0 where unknown
	Unknown []ted.ArcID // the arcs left out

	forward, back direction
}

// A direction holds the edges that a search follows from each node: forwards
// along the arcs, or back against them.
type direction struct {
	edges     lists[Edge]
	plain     lists[Edge]   // those that enter no region
	strides   lists[stride] // those that start with the plain edges
	entrances lists[entrance]
	entered   []int32                    // by arc: 1 + its index among the entrances, or 0
	hierarchy func() *hierarchy          // built at its first use
	tables    []atomic.Pointer[[]uint64] // distances, by origin; nil on large graphs
}

// NewWeights returns the graph under the metric that a function gives.
func (g *Graph) NewWeights(metric func(ted.ArcID) (weight uint64, known bool)) *Weights {
	snap := g.Snapshot
	w := &Weights{Of: make([]uint64, g.NumArcs())}
	known := make([]bool, g.NumArcs())
	for a := range ted.ArcID(g.NumArcs()) {
		if w.Of[a], known[a] = metric(a); !known[a] {
			w.Of[a], w.Unknown = 0, append(w.Unknown, a)
		}
	}
	list := func(l *lists[Edge], arcs func(ted.NodeID) []ted.ArcID, far func(ted.ArcID) ted.NodeID) {
		*l = newLists[Edge](g.NumNodes(), g.NumArcs()-len(w.Unknown))
		for n := range ted.NodeID(g.NumNodes()) {
			for _, a := range arcs(n) {
				if known[a] {
					l.add(Edge{far(a), a, w.Of[a]})
				}
			}
			l.endList()
		}
	}
	list(&w.forward.edges, snap.Out, snap.To)
	list(&w.back.edges, snap.In, snap.From)
	w.forward.split(&w.back, g)
	w.back.split(&w.forward, g)
	w.forward.hierarchy = sync.OnceValue(func() *hierarchy {
		weights := slices.Clone(w.Of)
		for _, a := range w.Unknown {
			weights[a] = Unlimited
		}
		return g.newHierarchy(weights)
	})
	w.back.hierarchy = sync.OnceValue(func() *hierarchy { return w.forward.hierarchy().reversed() })
	if g.NumNodes() <= tableNodes {
		w.forward.tables = make([]atomic.Pointer[[]uint64], g.NumNodes())
		w.back.tables = make([]atomic.Pointer[[]uint64], g.NumNodes())
	}
	return w
}

func weigh(snap *ted.Snapshot, a ted.ArcID, m ted.Metric) (weight uint64, known bool) {
	if m != Loss {
		w, ok := snap.Weight(a, m)
		return uint64(w), ok
	}
	if snap.Node(snap.From(a)).LAN {
		return 0, true
	}
	loss := snap.Arc(a).Loss
	return LossWeight(loss.Value), loss.Valid
}

// Out returns the edges that leave a node.
func (w *Weights) Out(n ted.NodeID) []Edge { return w.forward.edges.of(int32(n)) }

// In returns the edges that reach a node.
func (w *Weights) In(n ted.NodeID) []Edge { return w.back.edges.of(int32(n)) }

// Sum returns the weight of a path.
func (w *Weights) Sum(arcs []ted.ArcID) (sum uint64) {
	for _, a := range arcs {
		sum += w.Of[a]
	}
	return sum
}

// spread completes dist, in which some nodes have a distance to go and the
// others are Unlimited, by Dijkstra's algorithm.
func (d *direction) spread(dist []uint64, heap *Heap) {
	heap.Reset()
	for n, known := range dist {
		if known < Unlimited {
			heap.Push(known, int32(n))
		}
	}
	for heap.Len() > 0 {
		key, n := heap.Pop()
		if key > dist[n] {
			continue
		}
		for _, e := range d.edges.of(n) {
			if next := key + e.Weight; next < dist[e.Node] {
				dist[e.Node] = next
				heap.Push(next, int32(e.Node))
			}
		}
	}
}

// unreached returns dist with n entries, all Unlimited.
func unreached(dist []uint64, n int) []uint64 {
	dist = Sized(dist, n)
	for i := range dist {
		dist[i] = Unlimited
	}
	return dist
}
