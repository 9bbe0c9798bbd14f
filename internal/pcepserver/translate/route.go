package translate

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/pcepserver/dialect"
	"github.com/pced/pced/pcep"
	"github.com/pced/pced/ted"
)

// route reads an ERO or an RRO, which may be nil.
func route(r *pcep.Route) lspdb.Route {
	if r == nil {
		return ""
	}
	b := make([]byte, 0, lspdb.RouteRoom)
	for _, hop := range r.Hops {
		switch h := hop.(type) {
		case *pcep.LabelHop, *pcep.EXRS: // they qualify a hop, and are none
		case *pcep.PrefixHop:
			if h.Prefix.IsSingleIP() {
				b = lspdb.Hop{Kind: addressKind(h.Loose), Addr: h.Prefix.Addr()}.Append(b)
			} else {
				b = lspdb.Hop{Kind: lspdb.OpaqueHop}.Append(b)
			}
		case *pcep.UnnumberedHop:
			b = lspdb.Hop{Kind: addressKind(h.Loose), Addr: h.RouterID, Value: h.InterfaceID}.Append(b)
		case *pcep.SRHop:
			if h.Format == pcep.SIDLabel || h.Format == pcep.SIDStackEntry {
				b = lspdb.Hop{Kind: lspdb.LabelHop, Value: h.SID}.Append(b)
			} else {
				b = naiHop(h.NAI, h.Algorithm).Append(b)
			}
		case *pcep.SRv6Hop:
			if h.SID.IsValid() {
				b = lspdb.Hop{Kind: lspdb.SRv6Hop, Addr: h.SID}.Append(b)
			} else {
				b = naiHop(h.NAI, h.Algorithm).Append(b)
			}
		default:
			b = lspdb.Hop{Kind: lspdb.OpaqueHop}.Append(b)
		}
	}
	return lspdb.Route(b)
}

func addressKind(loose bool) lspdb.HopKind {
	if loose {
		return lspdb.LooseHop
	}
	return lspdb.StrictHop
}

// naiHop names a segment by its NAI. That of an adjacency without addresses
// would read as a node segment, and one of another algorithm as that of the IGP's
// shortest path, so they are opaque.
func naiHop(nai pcep.NAI, algorithm uint8) lspdb.Hop {
	if algorithm != 0 || nai.Type == pcep.NAIAbsent || nai.Type >= pcep.NAIUnnumbered {
		return lspdb.Hop{Kind: lspdb.OpaqueHop}
	}
	return lspdb.Hop{Kind: lspdb.NAIHop, Addr: nai.Local}
}

// An eroBuffer is the memory of an ERO.
type eroBuffer struct {
	hops     []pcep.Hop
	prefixes []pcep.PrefixHop
}

// write returns the ERO of a path whose [lspdb.RouteOf] is r.
func (b *eroBuffer) write(snap *ted.Snapshot, p *compute.Path, r lspdb.Route, c *compute.Constraints, d *dialect.Dialect) pcep.Route {
	if c.Setup == compute.RSVPTE {
		return b.addressERO(r, len(p.Arcs))
	}
	if c.Setup == compute.SRv6 {
		return srv6ERO(snap, p, d)
	}
	hops, labels := make([]pcep.Hop, len(p.Segments)), make([]pcep.SRHop, len(p.Segments))
	for i, s := range p.Segments {
		labels[i] = pcep.SRHop{SID: s.Label, NAI: labelNAI(snap, s, c.IPv6), Legacy: d.DraftSRERO}
		if s.Algorithm != 0 && signalsAlgorithms(d, c.Setup) {
			labels[i].HasAlgorithm, labels[i].Algorithm = true, s.Algorithm
		}
		hops[i] = &labels[i]
	}
	return pcep.Route{Hops: hops}
}

const unknownBehavior = 0xffff // RFC 9603 §4.3.1

func packed(s compute.Segment) bool { return s.Packed }

// srv6ERO lists a path's containers, or its SIDs for a router that packs them itself.
// A container has the behaviour and structure of its first SID, whose argument holds
// the others. It has no NAI, which would name only that one.
func srv6ERO(snap *ted.Snapshot, p *compute.Path, d *dialect.Dialect) pcep.Route {
	var hops []pcep.Hop
	var last *pcep.SRv6Hop
	containers := p.Containers()
	for _, s := range p.Segments {
		if s.Packed && !d.PacksSIDs {
			last.SID, last.NAI = containers[len(hops)-1], pcep.NAI{}
			continue
		}
		last = &pcep.SRv6Hop{SID: s.SID, Behavior: cmp.Or(s.Behavior, unknownBehavior), NAI: nai6(snap, s)}
		if s.Structure != (ted.SIDStructure{}) {
			last.Structure = new(pcep.SIDStructure(s.Structure))
		}
		if s.Algorithm != 0 && signalsAlgorithms(d, compute.SRv6) {
			last.HasAlgorithm, last.Algorithm = true, s.Algorithm
		}
		hops = append(hops, last)
	}
	return pcep.Route{Hops: hops}
}

// addressERO lists a route of at most size strict hops.
func (b *eroBuffer) addressERO(r lspdb.Route, size int) pcep.Route {
	b.hops, b.prefixes = slices.Grow(b.hops[:0], size), slices.Grow(b.prefixes[:0], size)
	hops, prefixes := b.hops, b.prefixes[:size]
	for h := range r.Hops {
		if h.Value != 0 && h.Addr.Is4() {
			hops = append(hops, &pcep.UnnumberedHop{RouterID: h.Addr, InterfaceID: h.Value})
		} else {
			prefixes[len(hops)].Prefix = host(h.Addr)
			hops = append(hops, &prefixes[len(hops)])
		}
	}
	return pcep.Route{Hops: hops}
}

// labelNAI names an SR-MPLS segment, in the path's address family if it can.
func labelNAI(snap *ted.Snapshot, s compute.Segment, ipv6 bool) pcep.NAI {
	switch {
	case s.Binding: // RFC 9604 §6
		return pcep.NAI{}
	case s.Prefix.IsValid():
		return pcep.NodeNAI(s.Prefix)
	case ipv6:
		return cmp.Or(nai6(snap, s), nai4(snap, s))
	}
	return cmp.Or(nai4(snap, s), nai6(snap, s))
}

// nai4 names a segment by IPv4 addresses, as far as the topology has them
// (RFC 8664 §4.3.2).
func nai4(snap *ted.Snapshot, s compute.Segment) pcep.NAI {
	far := snap.Node(s.Node)
	if !s.Adjacency {
		if far.RouterID.IsValid() {
			return pcep.NodeNAI(far.RouterID)
		}
		return pcep.NAI{}
	}
	near, out, in := snap.Node(snap.From(s.Out)), snap.Arc(s.Out), snap.Arc(s.In.Reverse())
	switch {
	case namesInterface(snap, out.Addr) && namesInterface(snap, in.Addr):
		return pcep.AdjacencyNAI(out.Addr, in.Addr)
	case near.RouterID.IsValid() && far.RouterID.IsValid() && out.InterfaceID != 0:
		return pcep.NAI{
			Type: pcep.NAIUnnumbered, Local: near.RouterID, Remote: far.RouterID,
			LocalInterface: out.InterfaceID, RemoteInterface: in.InterfaceID,
		}
	}
	return pcep.NAI{}
}

func namesInterface(snap *ted.Snapshot, addr netip.Addr) bool {
	_, ok := snap.Interface(addr)
	return ok
}

// nai6 is nai4 for IPv6.
func nai6(snap *ted.Snapshot, s compute.Segment) pcep.NAI {
	far := snap.Node(s.Node)
	if !s.Adjacency {
		if far.RouterID6.IsValid() && !s.Binding { // RFC 9604 §7
			return pcep.NodeNAI(far.RouterID6)
		}
		return pcep.NAI{}
	}
	near, out, in := snap.Node(snap.From(s.Out)), snap.Arc(s.Out), snap.Arc(s.In.Reverse())
	switch {
	case namesInterface(snap, out.Addr6) && namesInterface(snap, in.Addr6):
		return pcep.AdjacencyNAI(out.Addr6, in.Addr6)
	case near.RouterID6.IsValid() && far.RouterID6.IsValid() && out.InterfaceID != 0:
		return pcep.NAI{
			Type: pcep.NAILinkLocalAdjacency, Local: near.RouterID6, Remote: far.RouterID6,
			LocalInterface: out.InterfaceID, RemoteInterface: in.InterfaceID,
		}
	}
	return pcep.NAI{}
}
