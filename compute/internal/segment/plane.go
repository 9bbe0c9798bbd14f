package segment

import (
	"math"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"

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
	planes [kinds]func() *plane
	// advertised says for which families there are prefix SIDs.
	advertised [kinds]bool
}

var networkView = ted.NewView(func(snap *ted.Snapshot) *network {
	n := &network{}
	trees := treecache.New(int(kinds)*snap.NumNodes(), treeBits(snap))
	for k := range kinds {
		n.planes[k] = sync.OnceValue(func() *plane { return newPlane(snap, k, trees) })
	}
	for _, node := range snap.Topology().Nodes {
		for _, s := range node.PrefixSIDs {
			n.advertised[kindOf(s.Prefix)] = true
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
	switch {
	case p.SRv6:
		return n.planes[srv6]()
	case n.advertised[mplsIPv6] && (p.IPv6 || !n.advertised[mplsIPv4]):
		return n.planes[mplsIPv6]()
	}
	return n.planes[mplsIPv4]()
}

// A sid is one that can pin a path: it has one meaning, and algorithm 0.
type sid struct {
	addr     netip.Addr // the SRv6 SID, or the address of an SR-MPLS node SID
	value    uint32     // SR-MPLS: a node's index or an adjacency's label
	behavior uint16
	valid    bool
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

// A plane holds the SIDs and the IGP of one kind.
type plane struct {
	snap *ted.Snapshot
	kind kind
	igp
	trees *treecache.Cache

	nodeSIDs []sid        // by node
	indices  []uint32     // by node: it can forward the node SIDs with a lower value
	narrow   []ted.NodeID // those that cannot forward every node SID

	claims   *claims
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
		found.addEndXSIDs(n, p.claims)
	default:
		found.addAdjacencySIDs(n, p.kind == mplsIPv6)
	}
	p.adjacent[n].Store(&found.all)
	return found.all
}

// inherit takes over an earlier snapshot's trees if nothing that shapes them has
// changed, as after an update of bandwidth or delay.
func (p *plane) inherit(old *plane) {
	first, end := old.treeKey(0), old.treeKey(0)+old.snap.NumNodes()
	if treecache.SameGraph(p.snap, old.snap) && p.sameIGP(&old.igp) &&
		slices.Equal(p.nodeSIDs, old.nodeSIDs) && slices.Equal(p.indices, old.indices) {
		p.trees.Inherit(old.trees, first, end)
	}
	if treecache.Supersedes(p.snap, old.snap) {
		old.trees.Forget(first, end)
	}
}

func newPlane(snap *ted.Snapshot, k kind, trees *treecache.Cache) *plane {
	p := &plane{
		snap: snap, kind: k, igp: newIGP(snap, k != mplsIPv4), trees: trees,
		nodeSIDs: make([]sid, snap.NumNodes()),
		indices:  make([]uint32, snap.NumNodes()),
		claims:   countClaims(snap, k),
		adjacent: make([]atomic.Pointer[[]crossing], snap.NumNodes()),
	}
	var highest uint32
	for n := range ted.NodeID(snap.NumNodes()) {
		node := snap.Node(n)
		p.indices[n] = math.MaxUint32 // LANs and plain IPv6 routers forward any SID
		switch {
		case node.LAN:
		case k == srv6:
			p.nodeSIDs[n] = p.claims.endSID(node)
		default:
			p.nodeSIDs[n], p.indices[n] = p.claims.prefixSID(node, k), srgbSize(node.SRGB)
		}
		highest = max(highest, p.nodeSIDs[n].value)
	}
	for n, indices := range p.indices {
		if indices <= highest {
			p.narrow = append(p.narrow, ted.NodeID(n))
		}
	}
	return p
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

// claims counts who advertises what. More than one claim is an anycast SID,
// flagged or not, or a conflict.
type claims struct {
	indices  map[uint32]int
	prefixes map[netip.Prefix]int // of algorithm 0
	addrs    map[netip.Addr]int
}

// countClaims counts those that a plane of one kind needs.
func countClaims(snap *ted.Snapshot, k kind) *claims {
	if k == srv6 {
		c := &claims{addrs: map[netip.Addr]int{}}
		for n := range ted.NodeID(snap.NumNodes()) {
			c.countAddrs(snap.Node(n).SRv6SIDs)
			for _, a := range snap.Out(n) {
				c.countAddrs(snap.Arc(a).SRv6SIDs)
			}
		}
		return c
	}
	c := &claims{indices: make(map[uint32]int, snap.NumNodes()), prefixes: make(map[netip.Prefix]int, snap.NumNodes())}
	for _, node := range snap.Topology().Nodes {
		for i, s := range node.PrefixSIDs {
			if slices.Contains(node.PrefixSIDs[:i], s) {
				continue // an area border router repeats itself
			}
			c.indices[s.Index]++
			if s.Algorithm == 0 && s.Prefix.IsValid() {
				c.prefixes[s.Prefix]++
			}
		}
	}
	return c
}

func (c *claims) countAddrs(sids []ted.SRv6SID) {
	for i, s := range sids {
		if !slices.Contains(sids[:i], s) {
			c.addrs[s.SID]++
		}
	}
}

// prefixSID returns a node's SID: that of its router ID, or else the first.
func (c *claims) prefixSID(node *ted.Node, k kind) (best sid) {
	for _, s := range node.PrefixSIDs {
		if kindOf(s.Prefix) != k || !c.namesOneNode(s) {
			continue
		}
		if addr := s.Prefix.Addr(); !best.valid || addr.IsValid() && (addr == node.RouterID || addr == node.RouterID6) {
			best = sid{addr: addr, value: s.Index, valid: true}
		}
	}
	return best
}

func (c *claims) namesOneNode(s ted.PrefixSID) bool {
	subnet := s.Prefix.IsValid() && !s.Prefix.IsSingleIP()
	return s.Algorithm == 0 && !s.Anycast && !subnet && c.indices[s.Index] == 1 && c.prefixes[s.Prefix] <= 1
}

func (c *claims) endSID(node *ted.Node) sid {
	for _, s := range node.SRv6SIDs {
		if id := c.srv6SID(s); id.valid {
			return id
		}
	}
	return sid{}
}

func (c *claims) srv6SID(s ted.SRv6SID) sid {
	return sid{addr: s.SID, behavior: s.Behavior, valid: s.Algorithm == 0 && c.addrs[s.SID] == 1}
}

// A crossingList collects the crossings of one router.
type crossingList struct {
	snap *ted.Snapshot
	all  []crossing
}

func (l *crossingList) addEndXSIDs(n ted.NodeID, c *claims) {
	for _, a := range l.snap.Out(n) {
		for _, s := range l.snap.Arc(a).SRv6SIDs {
			if id := c.srv6SID(s); id.valid {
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
	srgb := l.snap.Node(n).SRGB
	for _, a := range l.snap.Out(n) {
		for _, ipv6 := range [...]bool{ipv6First, !ipv6First} {
			for _, s := range l.snap.Arc(a).AdjSIDs {
				if s.IPv6 == ipv6 && uses[s.Label] == 1 && isLocalLabel(srgb, s.Label) {
					l.add(a, s.Neighbor, s.Protected, sid{value: s.Label, valid: true})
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

// add enters a SID, unless the hop already has one with the same protection.
func (l *crossingList) add(out ted.ArcID, neighbor string, protected bool, id sid) {
	in := out
	if lan := l.snap.To(out); l.snap.Node(lan).LAN {
		exits := l.snap.Out(lan)
		i := slices.IndexFunc(exits, func(a ted.ArcID) bool { return l.snap.Node(l.snap.To(a)).Name == neighbor })
		if i < 0 {
			return
		}
		in = exits[i]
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
	if !slot.valid {
		*slot = id
	}
}
