package ted

import (
	"net/netip"
	"slices"
)

// A Domain is a part of the network over which routers compute shortest paths: one
// topology of one area or level of one IGP. Each has its own links, metrics,
// overload bits, SRGBs and prefixes. Parts of it that no link of its own joins are
// separate, as the level-1 areas of IS-IS are.
//
// Where a link lists no domains, it is in one for each of its [Link.Areas], or else
// in the zero Domain. A router that lists none is alike in all those of its links.
type Domain struct {
	IGP  string // names one instance of a routing protocol
	Area string // "L1", "L2" or an OSPF area
	IPv6 bool   // the separate topology of IPv6 (RFC 5120), not the default one
}

// A LinkDomain is a link in one domain.
type LinkDomain struct {
	Domain
	AB, BA uint32 // IGP metrics
	// Uncertain says that the metrics may be those of a parallel link that the
	// topology lacks, which then takes the traffic.
	Uncertain bool
	// FlexAB and FlexBA, if not nil, take the place of [Direction.FlexAlgo] in this domain.
	FlexAB, FlexBA *FlexAttributes
}

// A NodeDomain is what a router advertises in one domain.
type NodeDomain struct {
	Domain
	Overloaded bool
	SRGB       []LabelRange
	PrefixSIDs []PrefixSID // of the router's own prefixes
	Algorithms []uint8
	// Prefixes are those that bear on where a SID leads: SRv6 locators, and prefixes
	// with a SID that are advertised more than once. A prefix of PrefixSIDs that is
	// not among them is intra-area.
	Prefixes []Prefix
}

// A Prefix is one advertisement of reachability, whether or not the router owns it.
type Prefix struct {
	Prefix  netip.Prefix
	Metric  uint32
	Type    RouteType
	Anycast bool
}

// A RouteType says how a prefix came into a domain.
type RouteType uint8

// The route types.
const (
	IntraArea RouteType = iota
	InterArea           // from another area or level
	External            // from another protocol or instance
)

// Preference ranks the routes of one IGP to a prefix. A router takes one of the
// lowest rank, whatever the metrics. In IS-IS that is level 1, then level 2, then
// what level 2 has leaked into level 1; in OSPF it is the order of the route types.
// Without an area to tell the IGP by, no route is sure to be preferred.
func (d Domain) Preference(t RouteType) int {
	switch {
	case d.Area == "":
		return 0
	case d.Area == "L2":
		return 1
	case d.Area != "L1":
		return int(t)
	case t == InterArea:
		return 2
	}
	return 0
}

// In returns what the router advertises in a domain, or nil if it does not say.
func (n *Node) In(d Domain) *NodeDomain {
	for i := range n.Domains {
		if n.Domains[i].Domain == d {
			return &n.Domains[i]
		}
	}
	return nil
}

// Transit reports whether a path that has reached a router may go on over an arc. It
// may unless the router is overloaded in every area of the link. The overload bit of
// an IPv6 topology holds for IPv6 alone, and that of the default one for both families.
func (s *Snapshot) Transit(a ArcID, ipv6 bool) bool {
	if s.nodes.plain[s.From(a)] {
		return true
	}
	node := s.Node(s.From(a))
	if len(node.Domains) == 0 {
		return !node.Overloaded
	}
	open := func(igp, area string) bool {
		plain, separate := node.In(Domain{igp, area, false}), node.In(Domain{igp, area, true})
		overloaded := node.Overloaded
		if plain != nil {
			overloaded = plain.Overloaded
		}
		return !overloaded && (!ipv6 || separate == nil || !separate.Overloaded)
	}
	switch link := s.Link(a.Link()); {
	case len(link.Domains) > 0:
		return slices.ContainsFunc(link.Domains, func(d LinkDomain) bool { return open(d.IGP, d.Area) })
	case len(link.Areas) > 0:
		return slices.ContainsFunc(link.Areas, func(area string) bool { return open("", area) })
	}
	return open("", "")
}
