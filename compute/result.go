package compute

import (
	"net/netip"

	"github.com/pced/pced/compute/internal/routing"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// A Result answers a [Request]. Its indices belong to the snapshot searched.
type Result struct {
	Paths  []Path    // one for each member
	Groups []Sharing // one for each group

	// Proved says that no better answer exists. Otherwise Gap says how much
	// better one could still be that gives paths to the same members.
	Proved bool
	Gap    Score
	// DowntimeGap is to [Sharing.Downtime] what Gap is to the counts.
	DowntimeGap uint64
	// Limit is what ended the search without a proof.
	Limit Limit
	// Settled has the counts of sharing, and [Downtime], that were asked for and are those
	// of the best answer, even if the cost is not. SharingProved says that all of them are.
	Settled       Disjointness
	SharingProved bool

	Algorithm Algorithm // the one that answered
	// Fallback says why the chosen algorithm could not express the request,
	// if Auto answered in its place.
	Fallback string
}

// A Path is one member's answer.
type Path struct {
	// NoPath is nil if the member has a path.
	NoPath *NoPath

	// Arcs run from the head-end to the tail. For a SID list with equal-cost
	// branches they hold every arc that traffic can touch.
	Arcs     []ted.ArcID
	Segments []Segment // for SRMPLS and SRv6, first to last
	// WithoutAlgorithm says that the member's optional SR algorithm gave way.
	WithoutAlgorithm bool
	// Reverse is the way back of a co-routed member, with its own cost and totals.
	Reverse *Path

	// Cost is the sum of the objective. Like the totals below, it is that of
	// the worst branch.
	Cost          uint64
	TE, IGP, Hops uint64
	Delay, Jitter ted.Optional[uint64]  // microseconds
	Loss          ted.Optional[float64] // percent
}

// A Segment is one entry of a SID list.
type Segment struct {
	// Node is where the segment ends.
	Node ted.NodeID
	// Adjacency says that the segment crosses one link, instead of following
	// the IGP. It then leaves over Out and arrives over In, which differ only
	// across a LAN.
	Adjacency bool
	Out, In   ted.ArcID

	Label    uint32     // SR-MPLS
	Prefix   netip.Addr // SR-MPLS: the address that a node SID is advertised for, if any
	SID      netip.Addr // SRv6
	Behavior uint16     // SRv6

	Algorithm uint8            // of any SID but an adjacency's label
	Structure ted.SIDStructure // SRv6
	// Packed says that an SRv6 SID goes into the container of the one before (RFC 9800).
	Packed bool
	// Binding says that it is a binding SID, and Node the end of the path that it stands for.
	Binding bool
}

// Containers returns the entries of an SRv6 path's routing header, first to last. Each is
// a SID, with those that are packed after it. MSDs count these.
func (p *Path) Containers() (entries []netip.Addr) {
	used := 0 // bits of the last
	for _, s := range p.Segments {
		switch last := len(entries) - 1; {
		case !s.SID.IsValid():
		case s.Packed && last >= 0:
			entries[last] = routing.Pack(entries[last], used, s.SID, s.Structure)
		default:
			entries, used = append(entries, s.SID), int(s.Structure.Block)
		}
		used += routing.CSIDBits(s.Structure)
	}
	return entries
}

// NoPath says why a member has no path.
type NoPath struct {
	Cause  Cause
	Detail string // in words, naming the constraint that blocks it
}

// A Cause is the kind of reason for a missing path.
type Cause uint8

// The causes. All but NotFound are proved.
const (
	Unreachable Cause = iota + 1 // no route at all
	NoBandwidth
	NoAffinity
	Excluded // by Exclude or Avoid
	NoIncludedHop
	OverBound   // a bound on a metric, on loss or on utilisation
	NoSegments  // no SID list can express a path
	TooDeep     // no SID list fits the MSD
	NotDisjoint // it has paths, but none that a strict group allows
	NotFound    // the budget or a heuristic ended first; a path may exist
)

// Sharing tells what the members of a group that have paths use together. It
// lists every kind, whether or not the group asked about it.
type Sharing struct {
	Nodes []ted.NodeID
	Links []ted.LinkID // as ted.Snapshot.Medium names them
	SRLGs srlg.Set
	Tags  []srlg.Tag // of the keys in [Group.DifferIn]
	// Downtime is that of all that is shared, in parts per billion. It is set only if the
	// group minimises it.
	Downtime uint64

	// Holds has the kinds of disjointness that were asked for and hold.
	Holds Disjointness
}

// A Score ranks answers: fewer shared resources, then less cost.
type Score struct {
	Nodes, Links, SRLGs int
	Cost                uint64
}
