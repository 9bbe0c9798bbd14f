//go:build linux

package main

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/big"
	"net/netip"
	"slices"

	"github.com/pced/pced/ted"
	"github.com/pced/pced/ted/topofile"
)

const (
	noLink      ted.LinkID = -1
	unreachable            = math.MaxUint64
)

// A route is an ERO: far-end IPv4 addresses for RSVP-TE, and labels for SR-MPLS.
type route []uint32

// A network forwards packets as its routers would. It shares no routing code
// with the daemon, whose answers it judges.
type network struct {
	*ted.Snapshot
	cut ted.LinkID // the one link that is down, or noLink

	igp, te []uint64              // by arc
	owners  map[uint32]ted.NodeID // by the label of a node SID
	// The arcs of the IGP's routes by destination, without a cut and with it.
	whole, detoured map[ted.NodeID]*big.Int
}

func loadNetwork(path string) (*network, error) {
	t, err := topofile.Load(path)
	if err != nil {
		return nil, err
	}
	snap, err := ted.NewSnapshot(t)
	if err != nil {
		return nil, err
	}
	n := &network{Snapshot: snap, cut: noLink, owners: map[uint32]ted.NodeID{}, whole: map[ted.NodeID]*big.Int{}}
	for id := range ted.NodeID(snap.NumNodes()) {
		node := snap.Node(id)
		if !node.RouterID.Is4() || len(node.PrefixSIDs) == 0 || len(node.SRGB) != 1 || !slices.Equal(node.SRGB, snap.Node(0).SRGB) {
			return nil, fmt.Errorf("%s: node %q needs an IPv4 router ID, a node SID and the same SRGB as the rest", path, node.Name)
		}
		n.owners[n.label(id)] = id
	}
	for a := range ted.ArcID(2 * snap.NumLinks()) {
		if d := snap.Arc(a); d.Absent || !d.Addr.Is4() {
			return nil, fmt.Errorf("%s: link %q must run both ways and have IPv4 addresses", path, snap.Link(a.Link()).Key())
		}
		igp, _ := snap.Weight(a, ted.MetricIGP)
		te, _ := snap.Weight(a, ted.MetricTE)
		n.igp, n.te = append(n.igp, uint64(igp)), append(n.te, uint64(te))
	}
	return n, nil
}

func (n *network) label(id ted.NodeID) uint32 {
	return n.Node(id).SRGB[0].Start + n.Node(id).PrefixSIDs[0].Index
}

// farEnd returns the hop that names an arc in an RSVP-TE route.
func (n *network) farEnd(a ted.ArcID) uint32 { return number(n.Arc(a.Reverse()).Addr) }

func number(addr netip.Addr) uint32 {
	b := addr.As4()
	return binary.BigEndian.Uint32(b[:])
}

func address(number uint32) netip.Addr {
	var b [4]byte
	binary.BigEndian.PutUint32(b[:], number)
	return netip.AddrFrom4(b)
}

// setCut takes one link down, or none, and returns the topology that remains.
func (n *network) setCut(l ted.LinkID) *ted.Topology {
	n.cut, n.detoured = l, map[ted.NodeID]*big.Int{}
	t := *n.Topology()
	if l != noLink {
		t.Links = slices.Delete(slices.Clone(t.Links), int(l), int(l)+1)
	}
	return &t
}

// distances returns the least weight from each node to a target, over the arcs that are open.
func (n *network) distances(target ted.NodeID, weights []uint64, open func(ted.ArcID) bool) []uint64 {
	least := slices.Repeat([]uint64{unreachable}, n.NumNodes())
	least[target] = 0
	queued := make([]bool, len(least))
	for queue := []ted.NodeID{target}; len(queue) > 0; queue = queue[1:] {
		to := queue[0]
		queued[to] = false
		for _, a := range n.In(to) {
			if from, d := n.From(a), least[to]+weights[a]; d < least[from] && open(a) {
				if least[from] = d; !queued[from] {
					queued[from], queue = true, append(queue, from)
				}
			}
		}
	}
	return least
}

func (n *network) isUp(a ted.ArcID) bool { return a.Link() != n.cut }

// leadsOn reports whether an arc lies on a shortest path, given the distances.
func (n *network) leadsOn(a ted.ArcID, weights, least []uint64) bool {
	return n.isUp(a) && least[n.To(a)] != unreachable && least[n.From(a)] == least[n.To(a)]+weights[a]
}

func (n *network) isBridge(l ted.LinkID) bool {
	others := func(a ted.ArcID) bool { return a.Link() != l }
	return n.distances(n.To(l.Arc()), n.igp, others)[n.From(l.Arc())] == unreachable
}

// nextHops returns the set of arcs over which the IGP forwards to a router.
func (n *network) nextHops(to ted.NodeID) *big.Int {
	known := n.whole
	if n.cut != noLink {
		known = n.detoured
	}
	if known[to] == nil {
		hops, least := new(big.Int), n.distances(to, n.igp, n.isUp)
		for a := ted.ArcID(len(n.igp) - 1); a >= 0; a-- { // downwards, so that the set grows once
			if n.leadsOn(a, n.igp, least) {
				hops.SetBit(hops, int(a), 1)
			}
		}
		known[to] = hops
	}
	return known[to]
}

// A footprint is all that traffic on a route can touch.
type footprint struct {
	arcs   []ted.ArcID
	pinned []ted.LinkID // named by a hop or an adjacency SID: a cut there breaks the route
}

func (f *footprint) crosses(l ted.LinkID) bool {
	return slices.ContainsFunc(f.arcs, func(a ted.ArcID) bool { return a.Link() == l })
}

// follow forwards a packet along a route from head to tail.
func (n *network) follow(head, tail ted.NodeID, r route, segmented bool) (f footprint, err error) {
	if len(r) == 0 {
		return f, errors.New("it has no path")
	}
	if segmented && len(r) > msd {
		return f, fmt.Errorf("it has %d labels, and the MSD is %d", len(r), msd)
	}
	at := head
	for i, hop := range r {
		if owner, isNode := n.owners[hop]; segmented && isNode {
			before := len(f.arcs)
			if f.arcs = n.spread(f.arcs, at, n.nextHops(owner)); len(f.arcs) == before {
				return f, fmt.Errorf("label %d of %d leads nowhere", i+1, len(r))
			}
			at = owner
			continue
		}
		a, ok := n.step(at, hop, segmented)
		if !ok {
			return f, fmt.Errorf("hop %d of %d is no live link of %q", i+1, len(r), n.Node(at).Name)
		}
		if at = n.To(a); !segmented && slices.ContainsFunc(f.arcs, func(b ted.ArcID) bool { return n.From(b) == at }) {
			return f, fmt.Errorf("it returns to %q", n.Node(at).Name)
		}
		f.arcs, f.pinned = append(f.arcs, a), append(f.pinned, a.Link())
	}
	if at != tail {
		return f, fmt.Errorf("it ends at %q", n.Node(at).Name)
	}
	return f, nil
}

// step returns the live arc out of a node that an address or an adjacency label names.
func (n *network) step(at ted.NodeID, hop uint32, segmented bool) (ted.ArcID, bool) {
	for _, a := range n.Out(at) {
		named := n.farEnd(a) == hop
		if segmented {
			named = slices.ContainsFunc(n.Arc(a).AdjSIDs, func(s ted.AdjSID) bool { return s.Label == hop })
		}
		if named {
			return a, n.isUp(a)
		}
	}
	return 0, false
}

// spread appends every arc that next hops lead over from a node.
func (n *network) spread(arcs []ted.ArcID, from ted.NodeID, hops *big.Int) []ted.ArcID {
	reached := []ted.NodeID{from}
	for i := 0; i < len(reached); i++ {
		for _, a := range n.Out(reached[i]) {
			if hops.Bit(int(a)) == 0 {
				continue
			}
			if arcs = append(arcs, a); !slices.Contains(reached, n.To(a)) {
				reached = append(reached, n.To(a))
			}
		}
	}
	return arcs
}
