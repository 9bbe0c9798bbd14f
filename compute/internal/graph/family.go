package graph

import "github.com/pced/pced/ted"

// ipv6OnlyArcs lists the arcs of the links that are marked so, or that have IPv6
// addresses and neither an IPv4 address nor the identifier of an unnumbered link.
// Where every link is so there is no family to tell apart, and it lists none.
func ipv6OnlyArcs(snap *ted.Snapshot) (arcs []ted.ArcID) {
	hasIPv4 := func(d *ted.Direction) bool { return d.Addr.IsValid() || d.InterfaceID != 0 }
	for id := range ted.LinkID(snap.NumLinks()) {
		if l := snap.Link(id); l.IPv6Only || (l.AB.Addr6.IsValid() || l.BA.Addr6.IsValid()) && !hasIPv4(&l.AB) && !hasIPv4(&l.BA) {
			arcs = append(arcs, id.Arc(), id.Arc().Reverse())
		}
	}
	if len(arcs) == 2*snap.NumLinks() {
		return nil
	}
	return arcs
}
