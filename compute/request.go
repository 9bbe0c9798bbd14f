// Package compute finds paths, and groups of paths that must not fail together.
//
// A [Searcher] takes a snapshot and a [Request], and returns a [Result] that
// an independent verifier has checked. The package does no I/O.
package compute

import (
	"iter"
	"math"
	"net/netip"

	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// A Request asks for one path for each member.
type Request struct {
	// Members are in their order of arrival, which decides who keeps a path
	// when a strict group cannot be met.
	Members []Member
	// Groups relate the members. Two members that share no group are unrelated,
	// except that they cannot overbook a link between them.
	Groups []Group

	// Avoid holds what no new path may use, such as drained links.
	Avoid []Element
	// Free returns the bits per second that the members may reserve on an arc
	// between them. If it is nil, the snapshot says, at each member's priority.
	Free func(ted.ArcID) uint64
	// Scarce, if set, yields at least the arcs on which Free is below a bandwidth. It
	// only spares a search from asking about every arc.
	Scarce func(bandwidth uint64) iter.Seq[ted.ArcID]
}

// A Member is one path to find.
type Member struct {
	From, To ted.NodeID
	Constraints

	// ShortestFirst gives the member its best path as though there were no
	// disjointness (the P flag of RFC 8800 §5.2).
	ShortestFirst bool
	// Placed says that the member has a path today. In a strict group it is
	// kept before those that have none.
	Placed bool
	// Fixed, if not nil, holds the arcs of a path that cannot move. The other
	// members go around it. Its constraints are not checked.
	Fixed []ted.ArcID

	// Reverse, if not nil, makes the member co-routed: two LSPs, there and back, on the same
	// links (RFC 9059). It holds the constraints of the way back, whose setup type must be
	// the same. A link costs the sum of its directions. SID lists have no equal-cost
	// branches, which could take a flow one way and its answer another.
	Reverse *Constraints
}

// A Group asks for some members to be disjoint from each other.
type Group struct {
	Members  []int // indices into Request.Members; nil means all
	Disjoint Disjointness
	// Strict withholds a path rather than share (the T flag of RFC 8800).
	Strict bool
	// Fewest, if set, is the one kind of sharing to minimise before the
	// others (MSL, MSN or MSS of RFC 8800 §5.3), or else [Downtime].
	Fewest Disjointness

	// MaxDelayDifference bounds, in microseconds, how far the delays of any two members
	// lie apart: those of their worst branches, and between two that are co-routed also
	// those of their ways back. It is never relaxed, so members share instead.
	MaxDelayDifference ted.Optional[uint64]
	// DifferIn lists keys of tags, such as "carrier". Each of their values counts as an SRLG
	// that the members must not share, whether or not Disjoint has [SRLGDisjoint]. A router's
	// own tags do not count if all members start or end there.
	DifferIn []string
}

// MaxDifferIn is the most keys in [Group.DifferIn].
const MaxDifferIn = 16

// Disjointness is a set of kinds of resource that paths must not share.
// Node- and SRLG-disjoint each imply link-disjoint.
type Disjointness uint8

// The kinds of disjointness.
const (
	LinkDisjoint Disjointness = 1 << iota
	NodeDisjoint
	SRLGDisjoint

	// Downtime is only for [Group.Fewest]. It is the summed unavailability of the nodes,
	// links and SRLGs that are shared, in parts per billion.
	Downtime
)

// PartsPerBillion returns an unavailability, from 0 to 1, in the unit of [Downtime].
func PartsPerBillion(unavailability float64) uint64 { return uint64(math.Round(unavailability * 1e9)) }

// Constraints say what one path must be like. They hold no indices, so they
// outlive a snapshot. The zero value asks for the least TE metric. A link that
// does not state a quantity cannot meet a constraint on it.
type Constraints struct {
	Objective ted.Metric
	Bounds    []Bound
	MaxLoss   ted.Optional[float64] // percent, end to end

	Bandwidth uint64 // bits per second
	Priority  uint8  // setup priority, 0 the highest

	// Each link's utilisation, in percent (RFC 8233 §3.2).
	MaxUtilization, MaxReservedUtilization ted.Optional[float64]

	// Affinity masks over administrative groups 0 to 31 (RFC 3209 §4.7.4).
	ExcludeAny, IncludeAny, IncludeAll uint32
	// Affinities add groups of any number to the masks (RFC 7308).
	Affinities Affinities

	Include []Hop // visited in this order
	Exclude []Exclusion

	Setup      Setup
	IPv6       bool                // the end points are IPv6 addresses
	MSD        ted.Optional[uint8] // most SIDs; absent means no limit
	Protection Protection
	// FewestSIDs minimises the length of the SID list before the objective
	// (RFC 8664 §4.5).
	FewestSIDs bool
	// SRAlgorithm keeps a SID list to the SIDs of one algorithm (RFC 9933 §5.2). A flexible
	// one also decides the topology, and its metric takes the place of Objective.
	SRAlgorithm uint8
	// SRAlgorithmOptional lets a member that gets no path with it do without (RFC 9933 §4.4).
	SRAlgorithmOptional bool
	FullSIDs            bool // packs no SRv6 SIDs into containers
}

// Affinities list administrative groups by number. A link may be used if it is in
// none of ExcludeAny, in one of IncludeAny, if there are any, and in all of IncludeAll.
type Affinities struct {
	ExcludeAny, IncludeAny, IncludeAll []uint32
}

// A Bound is an inclusive limit on a metric.
type Bound struct {
	Metric ted.Metric
	Max    uint64
}

// A Hop is a node or link that a path must visit (RFC 7896).
type Hop struct {
	Element
	Strict bool // directly after the previous hop
}

// An Exclusion is something that a path must not touch (RFC 5521).
type Exclusion struct {
	Element
	Optional bool // avoided only if the member still has a path
}

// An Element names nodes, links or SRLGs in any snapshot. Kind says what is
// meant, and one of the other fields says which.
type Element struct {
	Kind ElementKind

	Node string
	Link ted.LinkKey
	SRLG srlg.ID
	Tag  srlg.Tag
	// Prefix matches router and interface addresses. With InterfaceID, it is
	// the router ID of an unnumbered interface.
	Prefix      netip.Prefix
	InterfaceID uint32
}

// An ElementKind says what an [Element] stands for.
type ElementKind uint8

// The kinds of element.
const (
	// NodeElement is a node, or the nodes that own the matching addresses.
	NodeElement ElementKind = iota
	// LinkElement is a link, or the links of the matching interfaces.
	LinkElement
	// SRLGElement is an SRLG, or the SRLGs of the matching interfaces.
	SRLGElement
	// TagElement is the nodes and links that have a tag. It is no hop to include.
	TagElement
)

// Setup is the way in which a path is installed (RFC 8408).
type Setup uint8

// The path setup types.
const (
	RSVPTE Setup = iota
	SRMPLS
	SRv6
)

// Protection says whether a path's SIDs may be repaired locally (RFC 9488).
type Protection uint8

// The protection constraints.
const (
	UnprotectedPreferred Protection = iota
	UnprotectedMandatory
	ProtectionPreferred
	ProtectionMandatory
)
