package ted

import (
	"cmp"
	"net/netip"
	"slices"
)

// Attributes are those of a [Direction] that belong to an application (RFC 9294 §3).
// SRLGs are not among them: a duct fails for every application alike.
type Attributes struct {
	TEMetric, Delay, Jitter       Optional[uint32]
	Loss                          Optional[float64]
	Residual, Available, Utilized Optional[uint64]
	Affinities                    []uint32
}

// Attributes returns those that SR Policy uses.
func (d *Direction) Attributes() Attributes {
	return Attributes{d.TEMetric, d.Delay, d.Jitter, d.Loss, d.Residual, d.Available, d.Utilized, d.Affinities}
}

// SetAttributes sets those that SR Policy uses.
func (d *Direction) SetAttributes(a Attributes) {
	d.TEMetric, d.Delay, d.Jitter, d.Loss = a.TEMetric, a.Delay, a.Jitter, a.Loss
	d.Residual, d.Available, d.Utilized, d.Affinities = a.Residual, a.Available, a.Utilized, a.Affinities
}

// A Hop is a strict hop of an RSVP-TE route: an address, or a router ID with the ID of
// an unnumbered interface (RFC 3477 §4).
type Hop struct {
	Addr        netip.Addr
	InterfaceID uint32
}

// HopAt names the interface at which an arc reaches a router, in IPv6 if that is asked
// for and possible. If the interface has no name of its own, the hop names only the
// router, which the previous one may then reach over any link, and ok is false.
func (s *Snapshot) HopAt(in ArcID, ipv6 bool) (hop Hop, ok bool) {
	back := in.Reverse()
	router, d := s.Node(s.From(back)), s.Arc(back)
	switch names := s.namesOf(back); {
	case ipv6 && names&namedByIPv6 != 0:
		return Hop{Addr: d.Addr6}, true
	case names&namedByIPv4 != 0:
		return Hop{Addr: d.Addr}, true
	case router.RouterID.IsValid() && names&namedByID != 0:
		return Hop{router.RouterID, d.InterfaceID}, true
	case !d.Addr.IsValid() && names&namedByIPv6 != 0:
		return Hop{Addr: d.Addr6}, true
	case ipv6:
		hop.Addr = cmp.Or(router.RouterID6, router.RouterID, d.Addr6, d.Addr)
	default:
		hop.Addr = cmp.Or(d.Addr, router.RouterID, router.RouterID6, d.Addr6)
	}
	return hop, false
}

// What tells an interface from the others of its router.
const (
	namedByIPv4 = 1 << iota
	namedByIPv6
	namedByID
	namesKnown
)

// namesOf returns what names the interface that an arc leaves. Every ERO asks that of each
// hop, so the snapshot keeps it.
func (s *Snapshot) namesOf(a ArcID) uint32 {
	kept := &s.names()[a]
	names := kept.Load()
	if names != 0 {
		return names
	}
	if names = namesKnown; s.ownsAddress(a, s.Arc(a).Addr) {
		names |= namedByIPv4
	}
	if s.ownsAddress(a, s.Arc(a).Addr6) {
		names |= namedByIPv6
	}
	if s.ownsInterfaceID(a) {
		names |= namedByID
	}
	kept.Store(names)
	return names
}

// Interface finds the arc that leaves the one interface that an address names. One that
// an unnumbered interface borrows from its router names none, nor does a link-local one.
func (s *Snapshot) Interface(addr netip.Addr) (ArcID, bool) {
	if !s.mayNameInterface(addr) {
		return 0, false
	}
	return s.ArcByAddr(addr)
}

func (s *Snapshot) mayNameInterface(addr netip.Addr) bool {
	_, borrowed := s.nodes.byAddr.find(addr)
	return addr.IsValid() && !borrowed && (addr.Is4() || !addr.IsLinkLocalUnicast())
}

// ownsAddress reports whether an address of an arc names it among its router's interfaces.
// Looking at those few spares a new snapshot the index of all, which takes milliseconds.
func (s *Snapshot) ownsAddress(a ArcID, addr netip.Addr) bool {
	const few = 256
	if len(s.Out(s.From(a))) > few {
		_, ok := s.Interface(addr)
		return ok
	} else if !s.mayNameInterface(addr) {
		return false
	}
	_, taken := s.findInterface(s.From(a), func(b ArcID) bool { return b != a && (s.Arc(b).Addr == addr || s.Arc(b).Addr6 == addr) })
	return !taken
}

// ownsInterfaceID reports whether no other interface of its router has an arc's ID, as
// one may where two IGPs have numbered them.
func (s *Snapshot) ownsInterfaceID(a ArcID) bool {
	id := s.Arc(a).InterfaceID
	if id == 0 {
		return false
	}
	_, taken := s.findInterface(s.From(a), func(b ArcID) bool { return b != a && s.Arc(b).InterfaceID == id })
	return !taken
}

// ForRSVP returns the network as RSVP-TE sees it, under the same indices; that is s
// itself if nothing differs. Each direction has RSVP-TE's attributes. A link that no hop
// can name shares the medium and the SRLGs of its [Snapshot.Alternatives].
func (s *Snapshot) ForRSVP() *Snapshot { return s.rsvp().snapshot }

// Alternatives lists, for each arc into a router that no hop can name, the other arcs
// that a previous router could take for that hop. It is empty in most networks.
func (s *Snapshot) Alternatives() map[ArcID][]ArcID { return s.rsvp().alternatives }

type rsvpView struct {
	snapshot     *Snapshot
	alternatives map[ArcID][]ArcID
}

func (s *Snapshot) newRSVPView() rsvpView {
	view := rsvpView{s, s.findAlternatives()}
	differs := func(l *Link) bool { return l.AB.RSVPTE != nil || l.BA.RSVPTE != nil }
	if len(view.alternatives) == 0 && !slices.ContainsFunc(s.topology.Links, differs) {
		return view
	}
	r := &Snapshot{
		version: s.version, topology: s.topology, nodes: s.nodes, tails: s.tails, media: slices.Clone(s.media),
		out: s.out, in: s.in, risks: s.risks, arcByAddr: s.arcByAddr, names: s.names,
	}
	r.topology.Links = slices.Clone(s.topology.Links)
	for l, link := range r.topology.Links {
		if differs(link) {
			own := *link
			for _, d := range [...]*Direction{&own.AB, &own.BA} {
				if d.RSVPTE != nil {
					d.SetAttributes(*d.RSVPTE)
				}
			}
			r.topology.Links[l] = &own
		}
	}
	r.weighArcs()
	var joined [][2]LinkID
	for a := range ArcID(len(s.tails)) {
		for _, other := range view.alternatives[a] {
			joined = append(joined, [2]LinkID{a.Link(), other.Link()})
			r.addSRLGs(a.Link(), s.Link(other.Link()).SRLGs)
		}
	}
	r.joinMedia(joined)
	view.snapshot = r
	r.deriveLazily(func() rsvpView { return view })
	return view
}

// findAlternatives looks only where one router has two ways to another.
func (s *Snapshot) findAlternatives() map[ArcID][]ArcID {
	found := map[ArcID][]ArcID{}
	// By router: the node, plus 1, to which it was last seen to have one way, and several.
	once, several := make([]NodeID, s.NumNodes()), make([]NodeID, s.NumNodes())
	for n := range NodeID(s.NumNodes()) {
		if s.nodes.lan[n] {
			continue
		}
		for _, in := range s.In(n) {
			s.waysOver(in, func(out ArcID) {
				if once[s.From(out)] == n+1 {
					several[s.From(out)] = n + 1
				}
				once[s.From(out)] = n + 1
			})
		}
		for _, in := range s.In(n) {
			choice := false
			if s.waysOver(in, func(out ArcID) { choice = choice || several[s.From(out)] == n+1 }); !choice {
				continue
			}
			if hop, named := s.HopAt(in, false); !named && hop.Addr.IsValid() { // else no ERO can lead there
				found[in] = s.otherWays(in)
			}
		}
	}
	return found
}

// waysOver yields the arcs over which routers send what arrives over in.
func (s *Snapshot) waysOver(in ArcID, yield func(out ArcID)) {
	if !s.nodes.lan[s.From(in)] {
		yield(in)
		return
	}
	for _, out := range s.In(s.From(in)) {
		if s.From(out) != s.To(in) {
			yield(out)
		}
	}
}

// otherWays returns the arcs by which the routers that send over in reach its end otherwise.
func (s *Snapshot) otherWays(in ArcID) (arcs []ArcID) {
	senders := map[NodeID]bool{}
	s.waysOver(in, func(out ArcID) { senders[s.From(out)] = true })
	for _, other := range s.In(s.To(in)) {
		s.waysOver(other, func(out ArcID) {
			if other != in && senders[s.From(out)] {
				arcs = append(arcs, out, other)
			}
		})
	}
	slices.Sort(arcs)
	return slices.Compact(arcs)
}
