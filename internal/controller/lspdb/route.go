package lspdb

import (
	"encoding/binary"
	"net/netip"
	"strconv"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/ted"
)

// A Hop is one subobject of an explicit or recorded route.
type Hop struct {
	Kind HopKind
	// Addr is an interface address, a router ID, an SRv6 SID or a NAI.
	Addr netip.Addr
	// Value is a label, or the interface ID of an unnumbered link.
	Value uint32
}

// A HopKind says how to read a [Hop].
type HopKind uint8

// The kinds of hop.
const (
	StrictHop HopKind = iota // Addr, with Value if the link is unnumbered (RFC 3477)
	LooseHop                 // likewise
	LabelHop                 // Value is an SR-MPLS label
	SRv6Hop                  // Addr is the SID
	NAIHop                   // a segment without a SID: Addr is a router ID or a local interface
	OpaqueHop                // anything else, such as an AS number or a path key
)

// String returns the hop as an operator would write it.
func (h Hop) String() string {
	value := strconv.FormatUint(uint64(h.Value), 10)
	switch {
	case h.Kind == LabelHop:
		return value
	case h.Kind == OpaqueHop:
		return "?"
	case h.Kind == LooseHop:
		return "loose " + Hop{Addr: h.Addr, Value: h.Value}.String()
	case h.Value != 0:
		return h.Addr.String() + "#" + value
	}
	return h.Addr.String()
}

// A Route is a list of hops, packed. Equal lists give equal routes, and the
// empty route means no path.
type Route string

// A packed hop starts with a byte of its kind and these flags.
const (
	hasIPv4 = 0x10 << iota
	hasIPv6
	hasValue
	kindMask = 0x0f
)

// RouteRoom is a capacity in bytes that holds all but the longest routes.
const RouteRoom = 512

// NewRoute packs hops.
func NewRoute(hops ...Hop) Route {
	b := make([]byte, 0, RouteRoom)
	for _, h := range hops {
		b = h.Append(b)
	}
	return Route(b)
}

// Append adds the hop to the bytes of a [Route].
func (h Hop) Append(b []byte) []byte {
	tag := len(b)
	b = append(b, byte(h.Kind))
	switch {
	case h.Kind == LabelHop: // the NAI adds nothing, and routers may drop it
	case h.Addr.Is4():
		addr := h.Addr.As4()
		b[tag] |= hasIPv4
		b = append(b, addr[:]...)
	case h.Addr.Is6():
		addr := h.Addr.As16()
		b[tag] |= hasIPv6
		b = append(b, addr[:]...)
	}
	if h.Value != 0 {
		b[tag] |= hasValue
		b = binary.BigEndian.AppendUint32(b, h.Value)
	}
	return b
}

// Hops yields the route's hops in order.
func (r Route) Hops(yield func(Hop) bool) {
	for r != "" {
		tag := r[0]
		h := Hop{Kind: HopKind(tag & kindMask)}
		r = r[1:]
		if tag&hasIPv4 != 0 {
			h.Addr, r = netip.AddrFrom4([4]byte([]byte(r[:4]))), r[4:]
		}
		if tag&hasIPv6 != 0 {
			h.Addr, r = netip.AddrFrom16([16]byte([]byte(r[:16]))), r[16:]
		}
		if tag&hasValue != 0 {
			h.Value, r = binary.BigEndian.Uint32([]byte(r[:4])), r[4:]
		}
		if !yield(h) {
			return
		}
	}
}

// segmented reports whether the route is a SID list.
func (r Route) segmented() bool {
	if r == "" {
		return false
	}
	kind := HopKind(r[0] & kindMask)
	return kind == LabelHop || kind == SRv6Hop || kind == NAIHop
}

// vague reports whether the route leaves part of the way to others.
func (r Route) vague() bool {
	for h := range r.Hops {
		if h.Kind == LooseHop || h.Kind == OpaqueHop {
			return true
		}
	}
	return false
}

// RouteOf returns the route that installs a computed path.
func RouteOf(snap *ted.Snapshot, p *compute.Path, c *compute.Constraints) Route {
	b := make([]byte, 0, RouteRoom)
	for _, entry := range p.Containers() {
		b = Hop{Kind: SRv6Hop, Addr: entry}.Append(b)
	}
	for _, s := range p.Segments {
		if !s.SID.IsValid() {
			b = Hop{Kind: LabelHop, Value: s.Label}.Append(b)
		}
	}
	if c.Setup != compute.RSVPTE {
		return Route(b)
	}
	for _, a := range p.Arcs {
		if !snap.IsLAN(snap.To(a)) {
			hop, _ := snap.HopAt(a, c.IPv6)
			b = Hop{Addr: hop.Addr, Value: hop.InterfaceID}.Append(b)
		}
	}
	return Route(b)
}

// PinInterfaces makes each included hop that names an interface of the topology
// stand for that link, and not merely for its router.
func PinInterfaces(snap *ted.Snapshot, hops []compute.Hop) {
	for i := range hops {
		if h := &hops[i]; h.Kind == compute.NodeElement && h.Prefix.IsSingleIP() {
			if _, ok := snap.Interface(h.Prefix.Addr()); ok {
				h.Kind = compute.LinkElement
			}
		}
	}
}
