package ted

import (
	"cmp"
	"net/netip"
	"strconv"

	"github.com/pced/pced/srlg"
)

// A Link joins two nodes. Its two directions fail together, so they are one
// link; parallel links are different links.
type Link struct {
	A, B   string // node names
	AB, BA Direction
	SRLGs  srlg.Set // of either direction
	Areas  []string // IGP areas or levels that it is in; empty in a flat network
	// IPv6Only says that no IPv4 topology has the link, whatever its addresses.
	IPv6Only bool
	// MetricsDiffer says that its areas or IGPs give the link different IGP metrics.
	// Each direction then has the least.
	MetricsDiffer bool
	// Domains lists the routing domains that have the link. Routers then forward by
	// it, and not by the three fields above and the IGP metrics, which sum it up.
	Domains []LinkDomain
	// Circuit is nil unless the operator's records say something; see [Link.Plant].
	Circuit *srlg.Circuit
}

// A Direction describes a link as the node that sends over it advertises it.
type Direction struct {
	Absent bool // the link is one-way, and this way carries nothing

	// The sender's interface, known even where the direction is absent.
	Addr        netip.Addr // IPv4
	Addr6       netip.Addr
	InterfaceID uint32 // of an unnumbered link (RFC 3477); 0 if none

	IGPMetric  Optional[uint32]
	IGPMetric6 Optional[uint32] // where IPv6 has its own IGP topology
	TEMetric   Optional[uint32]
	Delay      Optional[uint32]  // microseconds
	Jitter     Optional[uint32]  // microseconds
	Loss       Optional[float64] // percent

	// Bandwidths are in bits per second.
	Bandwidth  Optional[uint64]
	Reservable Optional[uint64]
	Unreserved *[8]uint64 // by priority, 0 the highest; nil if absent
	Residual   Optional[uint64]
	Available  Optional[uint64]
	Utilized   Optional[uint64]

	Affinities []uint32 // administrative groups; word 0 holds groups 0 to 31

	// RSVPTE holds RSVP-TE's attributes, if they differ from those above.
	RSVPTE *Attributes
	// FlexAlgo holds those of Flexible Algorithms. If it is nil they are the link's own,
	// with Delay as the minimum delay.
	FlexAlgo *FlexAttributes

	AdjSIDs  []AdjSID
	SRv6SIDs []SRv6SID       // End.X SIDs
	MSD      Optional[uint8] // overrides the sender's (RFC 8814)
	// HeadEncaps overrides the sender's limit on the SRv6 SIDs that it can push.
	HeadEncaps Optional[uint8]
}

// An AdjSID is a label that sends a packet over one link (RFC 8402 §3.4).
type AdjSID struct {
	Label     uint32
	Protected bool // eligible for local repair, which may leave the link
	IPv6      bool
	Neighbor  string // onto a LAN only: the router that it leads to
}

// Capacity returns the bits per second that all LSPs together may reserve.
func (d *Direction) Capacity() Optional[uint64] {
	if d.Reservable.Valid {
		return d.Reservable
	}
	return d.Bandwidth
}

// A LinkKey names a link across snapshots. A sorts before B.
type LinkKey struct {
	A, B string
	// Addr and ID tell parallel links apart: they are those of A's interface,
	// or of B's if A's has neither.
	Addr netip.Addr
	ID   uint32
}

// Key returns the link's key, which is the same whichever end is called A.
func (l *Link) Key() LinkKey {
	a, b, near, far := l.A, l.B, &l.AB, &l.BA
	if a > b {
		a, b, near, far = b, a, far, near
	}
	if !near.Addr.IsValid() && !near.Addr6.IsValid() && near.InterfaceID == 0 {
		near = far
	}
	return LinkKey{A: a, B: b, Addr: cmp.Or(near.Addr, near.Addr6), ID: near.InterfaceID}
}

// String returns the key as "kiel-oslo (10.128.0.1)".
func (k LinkKey) String() string {
	ends := k.A + "-" + k.B
	switch {
	case k.Addr.IsValid():
		return ends + " (" + k.Addr.String() + ")"
	case k.ID != 0:
		return ends + " (#" + strconv.FormatUint(uint64(k.ID), 10) + ")"
	}
	return ends
}
