package ted

import (
	"net/netip"

	"github.com/pced/pced/srlg"
)

// A Node is a router, or the pseudonode that stands for a LAN.
type Node struct {
	Name      string       // unique; names the node across snapshots
	RouterID  netip.Addr   // IPv4, if it has one
	RouterID6 netip.Addr   // IPv6, if it has one
	Addresses []netip.Addr // further router IDs and loopbacks
	Position  Optional[Position]

	Tags         srlg.Tags
	Availability srlg.Availability

	LAN        bool // a pseudonode: each link to it attaches one router
	Overloaded bool // paths may start or end here, but not pass through

	SRGB       []LabelRange // in the order advertised; empty without SR-MPLS
	PrefixSIDs []PrefixSID
	Algorithms []uint8         // the SR algorithms other than 0 that it takes part in
	MSD        Optional[uint8] // labels that it can push (RFC 8814)

	SRv6SIDs []SRv6SID // End SIDs
	SRv6MSD  SRv6MSD

	// Domains tells what the router advertises in each routing domain. It then takes
	// the place of Overloaded, SRGB, PrefixSIDs and Algorithms, which sum it up.
	Domains []NodeDomain
}

// A Position is a place on Earth, in degrees.
type Position struct{ Lat, Lon float64 }

// A LabelRange holds the MPLS labels from Start to Start+Size-1.
type LabelRange struct{ Start, Size uint32 }

// A PrefixSID is an SR-MPLS segment that leads to a prefix (RFC 8402 §3.1).
type PrefixSID struct {
	Prefix    netip.Prefix
	Index     uint32 // into the SRGB of the router that reads the label
	Algorithm uint8  // 0 is the IGP's shortest path
	Anycast   bool   // does not identify this node alone
}

// An SRv6SID is an End SID of a node or an End.X SID of a link (RFC 9514).
type SRv6SID struct {
	SID       netip.Addr
	Behavior  uint16 // endpoint behaviour code point
	Algorithm uint8
	Structure SIDStructure
	Protected bool   // End.X only: eligible for local repair
	Neighbor  string // End.X onto a LAN only: the router that it leads to
}

// A SIDStructure holds the lengths of an SRv6 SID's parts, in bits (RFC 9352 §9). The
// zero one is unknown.
type SIDStructure struct{ Block, Node, Function, Argument uint8 }

// SRv6MSD holds a router's limits on segment routing headers (RFC 9352 §4). An absent
// one is no limit, so a source gives 0 for one that a real router does not advertise.
type SRv6MSD struct {
	SegmentsLeft, EndPop, HeadEncaps, EndDecap Optional[uint8]
}
