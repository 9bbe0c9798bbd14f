package routing

import (
	"slices"
	"sync"

	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/compute/internal/treecache"
	"github.com/pced/pced/ted"
)

// maxWideMetric is the metric with which IS-IS keeps a link out of its routes.
const maxWideMetric = 1<<24 - 1

// A Graph holds domains that have no node in common, so that a shortest path in it
// stays within one.
type Graph struct {
	ID     int
	Metric []uint64 // by arc; graph.Unlimited for those of other domains
	// Doubtful has, by family, the arcs on which routers may not agree with the
	// metric: one-way links, which fail the IGP's two-way check; metrics of 0 and of
	// the maximum; uncertain ones; and links that may not carry the family. A route
	// that has none is right whether or not the IGP uses them.
	Doubtful [2]treecache.Bits

	Overloaded []bool // by node
	// MaybeOverloaded lists the routers of an IPv6 topology that are overloaded only in
	// the default one. RFC 5120 §4 routes through them, but not every feed tells the two apart.
	MaybeOverloaded []ted.NodeID
	SRGB            [][]ted.LabelRange // by node

	// Distances proposes them; [Network.NextHops] does not trust it.
	Distances func() *graph.IGP
	// ToHidden and FromHidden hold each node's distance to and from the nearest end of a
	// link that the topology lacks. Both are nil if it lacks none.
	ToHidden, FromHidden []uint64

	snap    *ted.Snapshot
	domain  []*domain // by node; nil for one that is in none
	transit func() []routedArc
	// freeArcs says that arcs with a metric of 0 could form a circle.
	freeArcs bool
}

func newGraph(snap *ted.Snapshot, id int) *Graph {
	arcs, nodes := 2*snap.NumLinks(), snap.NumNodes()
	g := &Graph{
		ID: id, snap: snap, Metric: slices.Repeat([]uint64{graph.Unlimited}, arcs),
		Doubtful:   [2]treecache.Bits{treecache.NewBits(arcs), treecache.NewBits(arcs)},
		Overloaded: make([]bool, nodes), SRGB: make([][]ted.LabelRange, nodes), domain: make([]*domain, nodes),
	}
	g.Distances = sync.OnceValue(func() *graph.IGP { return graph.Of(snap).NewIGP(g.Metric, g.Overloaded) })
	g.transit = sync.OnceValue(g.transitArcs)
	return g
}

// Has reports whether a node is in one of the graph's domains.
func (g *Graph) Has(n ted.NodeID) bool { return g.domain[n] != nil }

func (g *Graph) add(d *domain) {
	for _, n := range d.nodes {
		if g.domain[n] == nil {
			g.addNode(n, d)
			if first := g.SRGB[d.nodes[0]]; slices.Equal(g.SRGB[n], first) { // one copy stays in the cache
				g.SRGB[n] = first
			}
		}
	}
	for _, l := range d.links {
		for way := range l.metric {
			if l.pruned[way] {
				continue
			}
			a, metric := l.id.Arc()+ted.ArcID(way), uint64(l.metric[way])
			doubtful := l.doubtful[way] || metric == 0 || metric == maxWideMetric
			if g.snap.Node(g.snap.From(a)).LAN {
				metric, doubtful, g.freeArcs = 0, false, g.freeArcs || g.snap.Node(g.snap.To(a)).LAN
			} else if metric == 0 {
				g.freeArcs = true
			}
			if g.Metric[a] = min(g.Metric[a], metric); doubtful || g.snap.Arc(a.Reverse()).Absent {
				g.doubt(a)
			}
		}
	}
}

func (g *Graph) addNode(n ted.NodeID, d *domain) {
	node := g.snap.Node(n)
	g.domain[n] = d
	if len(node.Domains) == 0 || d.graph == nil {
		g.Overloaded[n], g.SRGB[n] = node.Overloaded, node.SRGB
		return
	}
	if plain := node.In(ted.Domain{IGP: d.IGP, Area: d.Area}); plain != nil {
		g.Overloaded[n], g.SRGB[n] = plain.Overloaded, plain.SRGB
	}
	if !d.IPv6 {
		return
	}
	inDefault := g.Overloaded[n]
	g.Overloaded[n] = false
	if own := node.In(d.Domain); own != nil {
		g.Overloaded[n], g.SRGB[n] = own.Overloaded, own.SRGB
	}
	if inDefault && !g.Overloaded[n] {
		g.MaybeOverloaded = append(g.MaybeOverloaded, n)
	}
}

func (g *Graph) doubt(a ted.ArcID) {
	g.Doubtful[IPv4].Add(int(a))
	g.Doubtful[IPv6].Add(int(a))
}

// finish completes a graph that has all its domains.
func (g *Graph) finish(overflow []bool) {
	for _, a := range graph.Of(g.snap).IPv6Only {
		g.Doubtful[IPv4].Add(int(a))
	}
	for n, unknown := range overflow {
		if unknown {
			for _, a := range g.snap.Out(ted.NodeID(n)) {
				g.doubt(a)
			}
		}
	}
	var ends []ted.NodeID
	for _, name := range g.snap.Topology().Incomplete {
		if n, ok := g.snap.NodeByName(name); ok && g.Has(n) {
			ends = append(ends, n)
		}
	}
	if len(ends) > 0 {
		g.ToHidden, g.FromHidden = g.Distances().To(ends...).Of, g.Distances().From(ends...).Of
	}
}

// SameRoutes reports whether two graphs over the same arcs have the same shortest paths.
func (g *Graph) SameRoutes(h *Graph) bool {
	return slices.Equal(g.Metric, h.Metric) && slices.Equal(g.Overloaded, h.Overloaded)
}

// MayBypass reports whether a link that the topology lacks could be on a route that is
// no longer than length. The metric of such a link may be 0.
func (g *Graph) MayBypass(from, to ted.NodeID, length uint64) bool {
	if g.ToHidden == nil {
		return false
	}
	least := g.ToHidden[from] + g.FromHidden[to]
	return least < graph.Unlimited && least <= length
}

// labelIndex returns the index that a label stands for in an SRGB, whose ranges
// count on from each other (RFC 9085 §2.1.2).
func labelIndex(srgb []ted.LabelRange, label uint32) (index uint32, ok bool) {
	for _, r := range srgb {
		if label >= r.Start && label-r.Start < r.Size {
			return index + label - r.Start, true
		}
		index += r.Size
	}
	return 0, false
}

// Label returns the label that a router of the graph has for an index.
func (g *Graph) Label(n ted.NodeID, index uint32) (label uint32, ok bool) {
	for _, r := range g.SRGB[n] {
		if index < r.Size {
			return r.Start + index, true
		}
		index -= r.Size
	}
	return 0, false
}
