package segment

import (
	"math"
	"slices"
	"sync"

	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/compute/internal/routing"
	"github.com/pced/pced/ted"
)

// An igp is a graph of routing domains, with the node SIDs of one plane.
type igp struct {
	*routing.Graph
	outward, inward func() *graph.TreeBuilder
	doubts          []ted.ArcID
	// symmetric says that each link has one metric for both ways.
	symmetric bool

	nodeSIDs []sid        // by node
	indices  []uint32     // by node: it can forward the node SIDs with a lower value
	narrow   []ted.NodeID // those that cannot forward every node SID
}

func (p *plane) newIGP(domains *routing.Graph) *igp {
	nodes, family := p.snap.NumNodes(), routing.IPv6
	if p.kind == mplsIPv4 {
		family = routing.IPv4
	}
	g := &igp{Graph: domains, nodeSIDs: make([]sid, nodes), indices: make([]uint32, nodes)}
	g.outward = sync.OnceValue(func() *graph.TreeBuilder { return g.Distances().Trees(false) })
	g.inward = sync.OnceValue(func() *graph.TreeBuilder { return g.Distances().Trees(true) })
	g.symmetric = true
	for a := 0; a < len(g.Metric); a += 2 {
		g.symmetric = g.symmetric && g.Metric[a] == g.Metric[a+1]
	}
	var highest uint32
	for n := range ted.NodeID(nodes) {
		g.indices[n] = math.MaxUint32 // LANs and plain IPv6 routers forward any SID
		switch {
		case p.lan[n] || !g.Has(n):
		case p.kind == srv6:
			g.nodeSIDs[n] = p.endSID(n, domains)
		default:
			g.nodeSIDs[n], g.indices[n] = p.prefixSID(n, domains), srgbSize(g.SRGB[n])
		}
		highest = max(highest, g.nodeSIDs[n].value)
		for _, a := range p.snap.Out(n) {
			if g.Doubtful[family].Has(int(a)) {
				g.doubts = append(g.doubts, a)
			}
		}
	}
	for n, indices := range g.indices {
		if indices <= highest {
			g.narrow = append(g.narrow, ted.NodeID(n))
		}
	}
	return g
}

// srgbSize returns how many indices have a label, up to the first broken range.
func srgbSize(srgb []ted.LabelRange) (size uint32) {
	for i, r := range srgb {
		overlaps := slices.ContainsFunc(srgb[:i], func(q ted.LabelRange) bool {
			return q.Start < r.Start+r.Size && r.Start < q.Start+q.Size
		})
		if overlaps || r.Start < minLabel || uint64(r.Start)+uint64(r.Size) > maxLabel+1 {
			break
		}
		size += r.Size
	}
	return size
}

func (g *igp) sameTrees(h *igp) bool {
	return g.ID == h.ID && g.SameRoutes(h.Graph) && slices.Equal(g.doubts, h.doubts) && slices.Equal(g.MaybeOverloaded, h.MaybeOverloaded) &&
		slices.Equal(g.ToHidden, h.ToHidden) && slices.Equal(g.FromHidden, h.FromHidden) && slices.Equal(g.indices, h.indices) &&
		slices.EqualFunc(g.nodeSIDs, h.nodeSIDs, func(a, b sid) bool { return a.value == b.value })
}

// undoubted reports whether all of a graph's node SIDs follow all of its trees.
func (p *plane) undoubted(g *igp) bool {
	return len(g.doubts)+len(g.MaybeOverloaded)+len(g.narrow)+len(g.ToHidden) == 0 &&
		!slices.ContainsFunc(g.nodeSIDs, func(id sid) bool { return id.valid && p.contested(g, &id) })
}

// contested reports whether a router on a tree may prefer another route for a SID.
func (p *plane) contested(g *igp, id *sid) bool { return p.routing.Contested(id.target, g.Graph) }

// routes reports whether a SID is sure to follow a graph's tree out of root, given that
// the tree reaches its owner.
func (p *plane) routes(g *igp, root ted.NodeID, id *sid) bool {
	return id != nil && id.valid && id.target.CarriedBy(g.Graph) && (!p.contested(g, id) || p.routing.Follows(id.target, g.Graph, root))
}
