package segment

import (
	"math"
	"net/netip"
	"slices"
	"sync"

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
	trees     *treecache.Cache
	inherited sync.Once

	nodeSIDs []sid        // by node
	indices  []uint32     // by node: it can forward the node SIDs with a lower value
	narrow   []ted.NodeID // those that cannot forward every node SID

	// Node n owns adjacent[firstAdjacent[n]:firstAdjacent[n+1]].
	adjacent      []crossing
	firstAdjacent []int
}

func (p *plane) crossings(n ted.NodeID) []crossing {
	return p.adjacent[p.firstAdjacent[n]:p.firstAdjacent[n+1]]
}

// inherit takes over an earlier snapshot's trees if nothing that shapes them has
// changed, as after an update of bandwidth or delay.
func (p *plane) inherit(old *plane) {
	p.inherited.Do(func() {
		if treecache.SameGraph(p.snap, old.snap) && p.sameIGP(&old.igp) &&
			slices.Equal(p.nodeSIDs, old.nodeSIDs) && slices.Equal(p.indices, old.indices) {
			p.trees.Inherit(old.trees, p.treeKey(0), p.treeKey(0)+p.snap.NumNodes())
		}
	})
}

func newPlane(snap *ted.Snapshot, k kind, trees *treecache.Cache) *plane {
	p := &plane{
		snap: snap, kind: k, igp: newIGP(snap, k != mplsIPv4), trees: trees,
		nodeSIDs:      make([]sid, snap.NumNodes()),
		indices:       make([]uint32, snap.NumNodes()),
		adjacent:      make([]crossing, 0, 2*snap.NumLinks()),
		firstAdjacent: make([]int, snap.NumNodes()+1),
	}
	claims, highest := countClaims(snap), uint32(0)
	for n := range ted.NodeID(snap.NumNodes()) {
		node := snap.Node(n)
		p.indices[n] = math.MaxUint32 // LANs and plain IPv6 routers forward any SID
		switch {
		case node.LAN:
		case k == srv6:
			p.nodeSIDs[n] = claims.endSID(node)
			p.addEndXSIDs(n, claims)
		default:
			p.nodeSIDs[n], p.indices[n] = claims.prefixSID(node, k), srgbSize(node.SRGB)
			p.addAdjacencySIDs(n)
		}
		p.firstAdjacent[n+1] = len(p.adjacent)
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

func countClaims(snap *ted.Snapshot) *claims {
	c := &claims{make(map[uint32]int, snap.NumNodes()), make(map[netip.Prefix]int, snap.NumNodes()), map[netip.Addr]int{}}
	for n, node := range snap.Topology().Nodes {
		for i, s := range node.PrefixSIDs {
			if slices.Contains(node.PrefixSIDs[:i], s) {
				continue // an area border router repeats itself
			}
			c.indices[s.Index]++
			if s.Algorithm == 0 && s.Prefix.IsValid() {
				c.prefixes[s.Prefix]++
			}
		}
		c.countAddrs(node.SRv6SIDs)
		for _, a := range snap.Out(ted.NodeID(n)) {
			c.countAddrs(snap.Arc(a).SRv6SIDs)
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

func (p *plane) addEndXSIDs(n ted.NodeID, c *claims) {
	for _, a := range p.snap.Out(n) {
		for _, s := range p.snap.Arc(a).SRv6SIDs {
			if id := c.srv6SID(s); id.valid {
				p.addCrossing(a, s.Neighbor, s.Protected, id)
			}
		}
	}
}

// addAdjacencySIDs adds a router's labels, those of the plane's family first.
func (p *plane) addAdjacencySIDs(n ted.NodeID) {
	uses := map[uint32]int{} // a label on several links spreads over them (RFC 8402 §3.4.1)
	for _, a := range p.snap.Out(n) {
		sids := p.snap.Arc(a).AdjSIDs
		for i, s := range sids {
			if !slices.Contains(sids[:i], s) {
				uses[s.Label]++
			}
		}
	}
	srgb := p.snap.Node(n).SRGB
	for _, a := range p.snap.Out(n) {
		for _, ipv6 := range [...]bool{p.kind == mplsIPv6, p.kind != mplsIPv6} {
			for _, s := range p.snap.Arc(a).AdjSIDs {
				if s.IPv6 == ipv6 && uses[s.Label] == 1 && isLocalLabel(srgb, s.Label) {
					p.addCrossing(a, s.Neighbor, s.Protected, sid{value: s.Label, valid: true})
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

// addCrossing enters a SID of the router that is being added, unless the hop
// already has one with the same protection.
func (p *plane) addCrossing(out ted.ArcID, neighbor string, protected bool, id sid) {
	in := out
	if lan := p.snap.To(out); p.snap.Node(lan).LAN {
		exits := p.snap.Out(lan)
		i := slices.IndexFunc(exits, func(a ted.ArcID) bool { return p.snap.Node(p.snap.To(a)).Name == neighbor })
		if i < 0 {
			return
		}
		in = exits[i]
	}
	first := p.firstAdjacent[p.snap.From(out)]
	i := slices.IndexFunc(p.adjacent[first:], func(c crossing) bool { return c.out == out && c.in == in })
	if i < 0 {
		i = len(p.adjacent) - first
		p.adjacent = append(p.adjacent, crossing{out: out, in: in})
	}
	slot := &p.adjacent[first+i].unprotected
	if protected {
		slot = &p.adjacent[first+i].protected
	}
	if !slot.valid {
		*slot = id
	}
}
