// Package graph lays a snapshot out for searching, and finds single paths in it.
package graph

import (
	"sync"

	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// A Graph is a snapshot in flat arrays. It is safe for concurrent use.
type Graph struct {
	Snapshot *ted.Snapshot
	// NoTransit lists the arcs that only a path from their overloaded router may take:
	// those for IPv4, and those for IPv6.
	NoTransit, NoTransit6 []ted.ArcID
	LAN                   []bool // by node
	// IPv6Only lists the arcs that IPv4 cannot cross.
	IPv6Only []ted.ArcID

	// Resources are numbered by kind: nodes, links, SRLGs, arcs.
	firstLink, firstSRLG, firstArc Resource

	uses     lists[Resource]  // by arc
	arcs     lists[ted.ArcID] // by resource below firstArc
	through  []ted.ArcID      // by node; see findChains
	regions  regions
	skeleton skeleton
	metrics  [Loss + 1]func() *Weights
}

// A Resource is something that two paths can have in common.
type Resource int32

// A Kind is a kind of resource.
type Kind uint8

// The kinds of resource. An arc stands for its own bandwidth.
const (
	NodeKind Kind = iota
	LinkKind
	SRLGKind
	ArcKind
)

var view = ted.NewView(build)

// Of returns the graph of a snapshot, which is built at its first use.
func Of(snap *ted.Snapshot) *Graph { return view.Of(snap) }

func build(snap *ted.Snapshot) *Graph {
	g := &Graph{Snapshot: snap, LAN: make([]bool, snap.NumNodes()), IPv6Only: ipv6OnlyArcs(snap)}
	for n := range ted.NodeID(snap.NumNodes()) {
		g.LAN[n] = snap.IsLAN(n)
		for _, a := range snap.Out(n) {
			if !snap.Transit(a, false) {
				g.NoTransit = append(g.NoTransit, a)
			}
			if !snap.Transit(a, true) {
				g.NoTransit6 = append(g.NoTransit6, a)
			}
		}
	}
	g.indexResources()
	g.through = findChains(snap)
	g.skeleton = eliminate(snap)
	g.regions = findRegions(&g.skeleton)
	for m := range g.metrics {
		g.metrics[m] = sync.OnceValue(func() *Weights {
			return g.NewWeights(func(a ted.ArcID) (uint64, bool) { return weigh(snap, a, ted.Metric(m)) })
		})
	}
	return g
}

func (g *Graph) indexResources() {
	snap := g.Snapshot
	g.firstLink = Resource(snap.NumNodes())
	g.firstSRLG = g.firstLink + Resource(snap.NumLinks())
	risks := map[srlg.ID]Resource{}
	g.uses = newLists[Resource](g.NumArcs(), 3*g.NumArcs())
	for a := range ted.ArcID(g.NumArcs()) {
		g.uses.add(g.firstLink + Resource(snap.Medium(a.Link())))
		for _, id := range snap.Link(a.Link()).SRLGs {
			r, known := risks[id]
			if !known {
				r = g.firstSRLG + Resource(len(risks))
				risks[id] = r
			}
			g.uses.add(r)
		}
		if head := snap.To(a); !g.LAN[head] {
			g.uses.add(NodeResource(head))
		}
		g.uses.endList()
	}
	g.firstArc = g.firstSRLG + Resource(len(risks))
	g.arcs = invert[ted.ArcID](&g.uses, int(g.firstArc))
}

// NumNodes returns the number of routers and LANs.
func (g *Graph) NumNodes() int { return int(g.firstLink) }

// NumArcs returns the number of ArcIDs, absent ones included.
func (g *Graph) NumArcs() int { return 2 * g.Snapshot.NumLinks() }

// NumResources returns the number of resources of all kinds.
func (g *Graph) NumResources() int { return int(g.firstArc) + g.NumArcs() }

// Metric returns the arcs weighed by a metric, which may be [Loss].
func (g *Graph) Metric(m ted.Metric) *Weights { return g.metrics[m]() }

// NodeResource returns the resource that stands for a router.
func NodeResource(n ted.NodeID) Resource { return Resource(n) }

// ArcResource returns the resource that stands for an arc's bandwidth.
func (g *Graph) ArcResource(a ted.ArcID) Resource { return g.firstArc + Resource(a) }

// Kind returns the kind of a resource.
func (g *Graph) Kind(r Resource) Kind {
	switch {
	case r < g.firstLink:
		return NodeKind
	case r < g.firstSRLG:
		return LinkKind
	case r < g.firstArc:
		return SRLGKind
	}
	return ArcKind
}

// Uses returns what a path uses by taking an arc: the link, its SRLGs, and the
// router at the far end.
func (g *Graph) Uses(a ted.ArcID) []Resource { return g.uses.of(int32(a)) }

// Ban closes every arc that uses a resource.
func (g *Graph) Ban(open *Mask, r Resource) {
	if r >= g.firstArc {
		open.Close(ted.ArcID(r - g.firstArc))
		return
	}
	for _, a := range g.arcs.of(int32(r)) {
		open.Close(a)
	}
}

// Users returns the arcs that use a node, link or SRLG.
func (g *Graph) Users(r Resource) []ted.ArcID { return g.arcs.of(int32(r)) }

// lists packs many short lists into one array: list i ends at items[ends[i+1]].
type lists[T any] struct {
	ends  []int32
	items []T
}

// newLists returns no lists yet, with room for so many lists and items.
func newLists[T any](count, items int) lists[T] {
	return lists[T]{make([]int32, 1, count+1), make([]T, 0, items)}
}

func (l *lists[T]) add(item T) { l.items = append(l.items, item) }

func (l *lists[T]) endList() {
	if l.ends == nil {
		l.ends = []int32{0}
	}
	l.ends = append(l.ends, int32(len(l.items)))
}

func (l *lists[T]) of(i int32) []T { return l.items[l.ends[i]:l.ends[i+1]] }

// invert returns, for each of n items, the numbers of the lists that hold it.
func invert[Index, Item ~int32](l *lists[Item], n int) lists[Index] {
	inverse := lists[Index]{ends: make([]int32, n+2), items: make([]Index, len(l.items))}
	for _, item := range l.items {
		inverse.ends[item+2]++
	}
	for i := range n {
		inverse.ends[i+2] += inverse.ends[i+1]
	}
	for i := range int32(len(l.ends) - 1) {
		for _, item := range l.of(i) {
			inverse.items[inverse.ends[item+1]] = Index(i)
			inverse.ends[item+1]++
		}
	}
	return inverse
}

// Sized returns s with length n, reusing its memory if there is enough. What it
// held stays, so the caller clears it or stamps its entries.
func Sized[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n)
	}
	return s[:n]
}
