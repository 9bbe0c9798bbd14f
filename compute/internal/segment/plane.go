package segment

import (
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/compute/internal/routing"
	"github.com/pced/pced/compute/internal/treecache"
	"github.com/pced/pced/ted"
)

// A kind is a data plane with its IGP topology.
type kind int

const (
	mplsIPv4 kind = iota
	mplsIPv6
	srv6
	kinds
)

// The labels that a SID can have: the first 16 are reserved.
const (
	minLabel = 16
	maxLabel = 1<<20 - 1
)

// A network holds what is derived from one snapshot.
type network struct {
	planes map[planeKey]func() *plane
	// advertised says for which families there are prefix SIDs.
	advertised [kinds]bool
}

var networkView = ted.NewView(func(snap *ted.Snapshot) *network {
	n, algorithms := &network{planes: map[planeKey]func() *plane{}}, []uint8{0, ted.StrictSPF}
	for _, f := range snap.Topology().FlexAlgos {
		algorithms = append(algorithms, f.ID)
	}
	for _, id := range algorithms {
		shared := sync.OnceValues(func() (*routing.Network, *treecache.Cache) {
			r, err := routing.Of(snap).For(id)
			if err != nil {
				panic(err) // see Policy
			}
			return r, treecache.New(2*int(kinds)*len(r.Graphs)*snap.NumNodes(), graph.TreeBits(snap))
		})
		for k := range kinds {
			n.planes[planeKey{k, id}] = sync.OnceValue(func() *plane {
				r, trees := shared()
				return newPlane(snap, k, r, trees)
			})
		}
	}
	for _, node := range snap.Topology().Nodes {
		for _, s := range node.PrefixSIDs {
			n.advertised[kindOf(s.Prefix)] = true
		}
		for i := range node.Domains {
			for _, s := range node.Domains[i].PrefixSIDs {
				n.advertised[kindOf(s.Prefix)] = true
			}
		}
	}
	return n
})

func kindOf(prefix netip.Prefix) kind {
	if prefix.Addr().Is6() {
		return mplsIPv6
	}
	return mplsIPv4
}

// plane returns the plane for a policy. Labels carry either family, so a
// network with prefix SIDs for only one uses them for both.
func (n *network) plane(p Policy) *plane {
	k := mplsIPv4
	switch {
	case p.SRv6:
		k = srv6
	case n.advertised[mplsIPv6] && (p.IPv6 || !n.advertised[mplsIPv4]):
		k = mplsIPv6
	}
	return n.planes[planeKey{k, p.Algorithm}]()
}

// A sid is one that can pin a path: it has one meaning, and the plane's algorithm.
type sid struct {
	addr        netip.Addr // the SRv6 SID, or the address of an SR-MPLS node SID
	value       uint32     // SR-MPLS: a node's index or an adjacency's label
	srv6        *routing.SID
	does        routing.Behavior
	otherFamily bool // an adjacency label of the other IP version, which some head-ends refuse
	valid       bool
	target      *routing.Target // nil for an adjacency label
}

// block numbers the Locator-Block of a SID that can be compressed, and is 0 for any other.
func (id *sid) block() int32 {
	if id.srv6 == nil {
		return 0
	}
	return id.srv6.BlockID
}

// A crossing is one hop from router to router. Its arcs differ across a LAN.
type crossing struct {
	out, in                ted.ArcID
	protected, unprotected sid
}

func (c *crossing) arcs() int {
	if c.out == c.in {
		return 1
	}
	return 2
}

// A plane holds the SIDs and the IGPs of one kind.
type plane struct {
	snap    *ted.Snapshot
	kind    kind
	routing *routing.Network
	igps    []*igp
	lan     []bool // by node
	lans    []ted.NodeID
	trees   *treecache.Cache
	// uniform says that the plane is one graph, in which every label follows every tree.
	uniform bool

	adjacent []atomic.Pointer[[]crossing] // by node; each is found at its first use
}

// crossings returns the hops out of a router that have a SID.
func (p *plane) crossings(n ted.NodeID) []crossing {
	if known := p.adjacent[n].Load(); known != nil {
		return *known
	}
	found := &crossingList{p.snap, make([]crossing, 0, len(p.snap.Out(n)))}
	switch {
	case p.lan[n]:
	case p.kind == srv6:
		found.addEndXSIDs(n, p)
	default:
		found.addAdjacencySIDs(n, p.kind == mplsIPv6)
	}
	p.adjacent[n].Store(&found.all)
	return found.all
}

// inherit takes over an earlier snapshot's trees if nothing that shapes them has
// changed, as after an update of bandwidth or delay.
func (p *plane) inherit(old *plane) {
	first, end := old.treeKey(0), old.treeKey(len(old.routing.Graphs))
	if treecache.SameGraph(p.snap, old.snap) && len(p.routing.Graphs) == len(old.routing.Graphs) &&
		slices.Equal(p.lan, old.lan) && slices.EqualFunc(p.igps, old.igps, (*igp).sameTrees) {
		p.trees.Inherit(old.trees, first, end)
	}
	if treecache.Supersedes(p.snap, old.snap) {
		old.trees.Forget(first, end)
	}
}

func newPlane(snap *ted.Snapshot, k kind, r *routing.Network, trees *treecache.Cache) *plane {
	p := &plane{snap: snap, kind: k, routing: r, trees: trees, adjacent: make([]atomic.Pointer[[]crossing], snap.NumNodes())}
	for n, node := range snap.Topology().Nodes {
		if p.lan = append(p.lan, node.LAN); node.LAN {
			p.lans = append(p.lans, ted.NodeID(n))
		}
	}
	for _, g := range p.routing.Graphs {
		if p.carriedBy(g) {
			p.igps = append(p.igps, p.newIGP(g))
		}
	}
	p.uniform = k != srv6 && len(p.igps) == 1 && p.undoubted(p.igps[0])
	return p
}

// replacesTurns reports whether a router's own SID does better than any waypoints that
// traffic would reach through it, only to come back.
func (p *plane) replacesTurns(n ted.NodeID) bool { return p.uniform && p.igps[0].nodeSIDs[n].valid }

// carriedBy reports whether a graph has routes to any of the plane's SIDs.
func (p *plane) carriedBy(g *routing.Graph) bool {
	if p.kind != srv6 {
		carried := func(t *routing.Target) bool { return kindOf(t.Prefix) == p.kind && t.CarriedBy(g) }
		return slices.ContainsFunc(p.routing.Labels().Owned, func(ts []*routing.Target) bool { return slices.ContainsFunc(ts, carried) })
	}
	return p.routing.SRv6().CarriedBy(g)
}

// prefixSID returns a node's SID in a graph: that of its router ID, or else the first.
func (p *plane) prefixSID(n ted.NodeID, g *routing.Graph) (best sid) {
	node := p.snap.Node(n)
	for _, t := range p.routing.Labels().Owned[n] {
		if kindOf(t.Prefix) != p.kind || !p.namesOneNode(t) || !t.CarriedBy(g) {
			continue
		}
		if addr := t.Prefix.Addr(); !best.valid || addr.IsValid() && (addr == node.RouterID || addr == node.RouterID6) {
			best = sid{addr: addr, value: t.Index.Value, valid: true, target: t}
		}
	}
	return best
}

func (p *plane) namesOneNode(t *routing.Target) bool {
	return t.Algorithm == p.routing.Algorithm && !t.Anycast && !t.Conflict
}

// endSID returns a node's SID in a graph: the first of those that can stand in most places.
func (p *plane) endSID(n ted.NodeID, g *routing.Graph) (best sid) {
	node := p.snap.Node(n)
	for _, s := range node.SRv6SIDs {
		if id := p.srv6SID(n, s, false); id.valid && id.target.CarriedBy(g) && id.beats(&best, node) {
			best = id
		}
	}
	return best
}

func (p *plane) srv6SID(owner ted.NodeID, s ted.SRv6SID, onLink bool) sid {
	known, does := p.routing.SRv6().Find(owner, s.SID), routing.BehaviorOf(s.Behavior, onLink)
	if known == nil || !known.Unique || !p.namesOneNode(known.Target) || does == (routing.Behavior{}) {
		return sid{}
	}
	return sid{addr: s.SID, srv6: known, does: does, valid: true, target: known.Target}
}

// beats reports whether a SID of a router can stand in more places than another.
func (id *sid) beats(other *sid, owner *ted.Node) bool {
	restrictions := func(s *sid) int {
		limits := owner.SRv6MSD
		switch {
		case !s.valid:
			return 4
		case s.does.Delivers:
			return 3
		case (s.does.PSP || s.does.USP) && limits.EndPop.Or(MaxDepth) < limits.SegmentsLeft.Or(MaxDepth):
			return 2
		case s.block() == 0 || s.does.Continues:
			return 1
		}
		return 0
	}
	return restrictions(id) < restrictions(other)
}

// A crossingList collects the crossings of one router.
type crossingList struct {
	snap *ted.Snapshot
	all  []crossing
}

func (l *crossingList) addEndXSIDs(n ted.NodeID, p *plane) {
	for _, a := range l.snap.Out(n) {
		for _, s := range l.snap.Arc(a).SRv6SIDs {
			if id := p.srv6SID(n, s, true); id.valid {
				l.add(a, s.Neighbor, s.Protected, id)
			}
		}
	}
}

// addAdjacencySIDs adds a router's labels, those of the plane's family first.
func (l *crossingList) addAdjacencySIDs(n ted.NodeID, ipv6First bool) {
	uses := map[uint32]int{} // a label on several links spreads over them (RFC 8402 §3.4.1)
	for _, a := range l.snap.Out(n) {
		sids := l.snap.Arc(a).AdjSIDs
		for i, s := range sids {
			if !slices.Contains(sids[:i], s) {
				uses[s.Label]++
			}
		}
	}
	node := l.snap.Node(n)
	srgb := slices.Clip(node.SRGB)
	for i := range node.Domains {
		srgb = append(srgb, node.Domains[i].SRGB...)
	}
	for _, a := range l.snap.Out(n) {
		for _, ipv6 := range [...]bool{ipv6First, !ipv6First} {
			for _, s := range l.snap.Arc(a).AdjSIDs {
				if s.IPv6 == ipv6 && uses[s.Label] == 1 && isLocalLabel(srgb, s.Label) {
					l.add(a, s.Neighbor, s.Protected, sid{value: s.Label, valid: true, otherFamily: ipv6 != ipv6First})
				}
			}
		}
	}
}

// isLocalLabel reports whether a label is one that no prefix SID can take.
func isLocalLabel(srgb []ted.LabelRange, label uint32) bool {
	return minLabel <= label && label <= maxLabel &&
		!slices.ContainsFunc(srgb, func(r ted.LabelRange) bool { return r.Start <= label && label-r.Start < r.Size })
}

// add enters a SID, unless the hop already has one as good with the same protection.
func (l *crossingList) add(out ted.ArcID, neighbor string, protected bool, id sid) {
	in, ok := routing.Arrival(l.snap, out, neighbor)
	if !ok {
		return
	}
	i := slices.IndexFunc(l.all, func(c crossing) bool { return c.out == out && c.in == in })
	if i < 0 {
		i = len(l.all)
		l.all = append(l.all, crossing{out: out, in: in})
	}
	slot := &l.all[i].unprotected
	if protected {
		slot = &l.all[i].protected
	}
	if id.beats(slot, l.snap.Node(l.snap.From(out))) {
		*slot = id
	}
}
