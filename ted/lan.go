package ted

import (
	"net/netip"
	"slices"

	"github.com/pced/pced/srlg"
)

// A port is an interface of a router, by one of its addresses.
type port struct {
	router NodeID
	addr   netip.Addr
}

// ports returns one end of a link under each of its addresses, valid or not.
func (p placedLink) ports(end int) [2]port {
	d := [...]*Direction{&p.link.AB, &p.link.BA}[end]
	return [...]port{{p.ends[end], d.Addr}, {p.ends[end], d.Addr6}}
}

// joinLANs finds the links whose two interfaces are also attached to one LAN,
// as when one IGP runs an Ethernet as point-to-point and another as broadcast.
// Such a link is that LAN: it gets its medium, and each gets the other's SRLGs.
func (s *Snapshot) joinLANs(placed []placedLink) {
	attachments := map[port]LinkID{}
	for l, p := range placed {
		for end := range p.ends {
			if !s.nodes.lan[p.ends[1-end]] {
				continue
			}
			for _, at := range p.ports(end) {
				if at.addr.IsValid() && (at.addr.Is4() || !at.addr.IsLinkLocalUnicast()) {
					attachments[at] = LinkID(l)
				}
			}
		}
	}
	for l, p := range placed {
		portsA, portsB := p.ports(0), p.ports(1)
		for family := range portsA {
			a, hasA := attachments[portsA[family]]
			b, hasB := attachments[portsB[family]]
			if hasA && hasB && s.media[a] == s.media[b] {
				s.media[l] = s.media[a]
				s.addSRLGs(LinkID(l), placed[a].link.SRLGs.Union(placed[b].link.SRLGs))
				s.addSRLGs(a, p.link.SRLGs)
				s.addSRLGs(b, p.link.SRLGs)
			}
		}
	}
}

// addSRLGs puts a copy in place of a link that gains any.
func (s *Snapshot) addSRLGs(l LinkID, more srlg.Set) {
	link := s.topology.Links[l]
	if all := link.SRLGs.Union(more); !slices.Equal(all, link.SRLGs) {
		changed := *link
		changed.SRLGs = all
		s.topology.Links[l] = &changed
	}
}
