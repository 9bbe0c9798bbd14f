package segment

import (
	"slices"

	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/ted"
)

// maxWideMetric is the metric with which IS-IS keeps a link out of its routes.
const maxWideMetric = 1<<24 - 1

// An igp is the topology that routers forward on.
type igp struct {
	metric  []uint64 // by arc
	routes  *graph.IGP
	transit graph.Spans // the arcs that leave no overloaded router
	// doubts are the arcs on which routers may not agree with the metric:
	// one-way links, which fail the IGP's two-way check; metrics of 0 and of
	// the maximum; metrics that are higher in some area; and links that may lie
	// outside their family's topology. A route that has none is right whether or
	// not the IGP uses them.
	doubts []ted.ArcID
	// The distances to and from the nearest end of a link that the topology
	// lacks, by node. Both are nil if it lacks none.
	toHidden, fromHidden []uint64

	lan, overloaded []bool // by node
	lans            []ted.NodeID
	// The IGP areas, by node (sorted) and by link. Both are nil in a flat network.
	nodeAreas, linkAreas [][]string
}

func newIGP(snap *ted.Snapshot, ipv6 bool) igp {
	arcs := ted.ArcID(2 * snap.NumLinks())
	g := igp{metric: make([]uint64, arcs)}
	for n, node := range snap.Topology().Nodes {
		if g.lan, g.overloaded = append(g.lan, node.LAN), append(g.overloaded, node.Overloaded); node.LAN {
			g.lans = append(g.lans, ted.NodeID(n))
		}
	}
	ownTopology, hasAreas := false, false
	for a := range arcs {
		ownTopology = ownTopology || ipv6 && snap.Arc(a).IGPMetric6.Valid
		hasAreas = hasAreas || len(snap.Link(a.Link()).Areas) > 0
	}
	for a := range arcs {
		metric, _ := snap.Weight(a, ted.MetricIGP)
		d, doubtful := snap.Arc(a), false
		if !snap.Node(snap.From(a)).LAN {
			if ownTopology {
				metric, doubtful = d.IGPMetric6.Or(metric), !d.IGPMetric6.Valid && !d.Addr6.IsValid()
			}
			doubtful = doubtful || metric == 0 || metric == maxWideMetric || snap.Link(a.Link()).MetricsDiffer
		}
		if g.metric[a] = uint64(metric); doubtful || snap.Arc(a.Reverse()).Absent {
			g.doubts = append(g.doubts, a)
		}
	}
	if !ipv6 {
		g.doubts = append(g.doubts, graph.Of(snap).IPv6Only...)
	}
	g.routes, g.transit = graph.Of(snap).NewIGP(g.metric), graph.NewSpans(snap)
	for n, overloaded := range g.overloaded {
		if !overloaded {
			g.transit.Open(snap.Out(ted.NodeID(n)), g.metric)
		}
	}
	if hasAreas {
		g.indexAreas(snap)
	}
	g.locateHidden(snap)
	return g
}

func (g *igp) locateHidden(snap *ted.Snapshot) {
	var ends []ted.NodeID
	for _, name := range snap.Topology().Incomplete {
		if n, ok := snap.NodeByName(name); ok {
			ends = append(ends, n)
		}
	}
	if len(ends) > 0 {
		g.toHidden, g.fromHidden = g.routes.To(ends...).Of, g.routes.From(ends...).Of
	}
}

func (g *igp) sameIGP(h *igp) bool {
	return slices.Equal(g.metric, h.metric) && slices.Equal(g.doubts, h.doubts) &&
		slices.Equal(g.toHidden, h.toHidden) && slices.Equal(g.fromHidden, h.fromHidden) &&
		slices.Equal(g.lan, h.lan) && slices.Equal(g.overloaded, h.overloaded) &&
		slices.EqualFunc(g.linkAreas, h.linkAreas, slices.Equal)
}

func (g *igp) indexAreas(snap *ted.Snapshot) {
	g.nodeAreas, g.linkAreas = make([][]string, snap.NumNodes()), make([][]string, snap.NumLinks())
	for l := range ted.LinkID(snap.NumLinks()) {
		areas := snap.Link(l).Areas
		if len(areas) == 0 {
			areas = []string{""}
		}
		g.linkAreas[l] = areas
		for _, n := range [...]ted.NodeID{snap.From(l.Arc()), snap.To(l.Arc())} {
			g.nodeAreas[n] = append(g.nodeAreas[n], areas...)
		}
	}
	for n, areas := range g.nodeAreas {
		slices.Sort(areas)
		g.nodeAreas[n] = slices.Compact(areas)
	}
}

// intraArea reports whether sender shares an area with target, and the link
// lies in every area that they share. Routers prefer a route within an area to
// a shorter one outside, and see other areas only as summaries, so only then
// does the shortest path of the whole topology say how they forward.
func (g *igp) intraArea(sender ted.NodeID, l ted.LinkID, target ted.NodeID) bool {
	shared := 0
	for _, area := range g.nodeAreas[target] {
		if _, ok := slices.BinarySearch(g.nodeAreas[sender], area); !ok {
			continue
		}
		if !slices.Contains(g.linkAreas[l], area) {
			return false
		}
		shared++
	}
	return shared > 0
}
