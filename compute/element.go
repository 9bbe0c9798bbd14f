package compute

import (
	"net/netip"
	"slices"

	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// String names what the element stands for, such as "node oslo" or "SRLG 7".
func (e Element) String() string {
	address := e.Prefix.String()
	if e.Prefix.IsSingleIP() {
		address = e.Prefix.Addr().String()
	}
	switch byAddress := e.Prefix.IsValid(); {
	case e.Kind == TagElement:
		return "tag " + e.Tag.String()
	case e.Kind == NodeElement && byAddress:
		return "node " + address
	case e.Kind == NodeElement:
		return "node " + e.Node
	case e.Kind == LinkElement && byAddress:
		return "the link of " + address
	case e.Kind == LinkElement:
		return "link " + e.Link.String()
	case byAddress:
		return "the SRLGs of " + address
	}
	return srlg.Risk{ID: e.SRLG}.String()
}

// inWords is [Element.String] with the names that the operator's records give.
func (e Element) inWords(snap *ted.Snapshot) string {
	if name := snap.Risk(e.SRLG).Name; e.Kind == SRLGElement && !e.Prefix.IsValid() && name != "" {
		return `the risk "` + name + `"`
	}
	if l, ok := snap.LinkByKey(e.Link); ok && e.Kind == LinkElement && snap.Link(l).Plant().ID != "" {
		return "link " + e.Link.A + "-" + e.Link.B + " [" + snap.Link(l).Plant().ID + "]"
	}
	return e.String()
}

// nodesOf returns the nodes of an element, in ascending order.
func (j *job) nodesOf(e Element) (nodes []ted.NodeID) {
	switch {
	case e.Kind == TagElement:
		return j.snap.Tagged(e.Tag).Nodes
	case e.Kind != NodeElement:
		return nil
	case !e.Prefix.IsValid():
		if n, ok := j.snap.NodeByName(e.Node); ok {
			nodes = append(nodes, n)
		}
		return nodes
	}
	for n := range ted.NodeID(j.snap.NumNodes()) {
		if hasAddressIn(j.snap.Node(n), e.Prefix) {
			nodes = append(nodes, n)
		}
	}
	for _, a := range j.interfacesOf(e) {
		if n := j.snap.From(a); !j.snap.Node(n).LAN {
			nodes = append(nodes, n)
		}
	}
	slices.Sort(nodes)
	return slices.Compact(nodes)
}

func hasAddressIn(n *ted.Node, p netip.Prefix) bool {
	return p.Contains(n.RouterID) || p.Contains(n.RouterID6) || slices.ContainsFunc(n.Addresses, p.Contains)
}

// interfacesOf returns the arcs that leave the interfaces that an element's
// prefix matches.
func (j *job) interfacesOf(e Element) (arcs []ted.ArcID) {
	for a := range ted.ArcID(j.graph.NumArcs()) {
		d := j.snap.Arc(a)
		if e.InterfaceID == 0 && (e.Prefix.Contains(d.Addr) || e.Prefix.Contains(d.Addr6)) ||
			e.InterfaceID != 0 && d.InterfaceID == e.InterfaceID && hasAddressIn(j.snap.Node(j.snap.From(a)), e.Prefix) {
			arcs = append(arcs, a)
		}
	}
	return arcs
}

// linksOf returns the links of an element.
func (j *job) linksOf(e Element) (links []ted.LinkID) {
	switch {
	case e.Kind == NodeElement:
	case e.Kind == TagElement:
		return j.snap.Tagged(e.Tag).Links
	case e.Prefix.IsValid():
		var risks []srlg.ID
		for _, a := range j.interfacesOf(e) {
			if e.Kind == LinkElement {
				links = append(links, a.Link())
			} else {
				risks = append(risks, j.snap.Link(a.Link()).SRLGs...)
			}
		}
		for _, id := range srlg.NewSet(risks...) {
			links = append(links, j.snap.RiskLinks(id)...)
		}
	case e.Kind == SRLGElement:
		return j.snap.RiskLinks(e.SRLG)
	default:
		if l, ok := j.snap.LinkByKey(e.Link); ok {
			links = append(links, l)
		}
	}
	return links
}

// arcsOf returns the arcs that touch an element, in ascending order.
func (j *job) arcsOf(e Element) (arcs []ted.ArcID) {
	for _, n := range j.nodesOf(e) {
		arcs = append(append(arcs, j.snap.Out(n)...), j.snap.In(n)...)
	}
	for _, l := range j.linksOf(e) {
		arcs = append(arcs, l.Arc(), l.Arc().Reverse())
	}
	slices.Sort(arcs)
	return slices.Compact(arcs)
}
