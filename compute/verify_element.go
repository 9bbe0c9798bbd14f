package compute

import (
	"fmt"
	"slices"

	"github.com/pced/pced/ted"
)

func (v *verifier) checkExclusions(m *Member, arcs []ted.ArcID) error {
	for _, e := range v.req.Avoid {
		if touches(v.snap, arcs, e) {
			return fmt.Errorf("the path touches %v, which is to be avoided", e)
		}
	}
	for i := range m.Exclude {
		if x := &m.Exclude[i]; !x.Optional && touches(v.snap, arcs, x.Element) {
			return fmt.Errorf("the path touches %v, which is excluded", x)
		}
	}
	return nil
}

func touches(snap *ted.Snapshot, arcs []ted.ArcID, e Element) bool {
	return slices.ContainsFunc(arcs, func(a ted.ArcID) bool {
		return isNode(snap, snap.From(a), e) || isNode(snap, snap.To(a), e) || isLink(snap, a.Link(), e)
	})
}

// visitsHops reports whether a path, which has at least one arc, meets the hops
// in order.
func visitsHops(snap *ted.Snapshot, arcs []ted.ArcID, hops []Hop) bool {
	met := hopsMetAt(snap, snap.From(arcs[0]), hops)
	for _, a := range arcs {
		met.take(snap, a, hops)
	}
	return met[len(hops)]
}

// hopsMet says at i that the path so far can have met exactly i hops.
type hopsMet []bool

func hopsMetAt(snap *ted.Snapshot, head ted.NodeID, hops []Hop) hopsMet {
	met := make(hopsMet, len(hops)+1)
	met[0] = true
	met.standAt(snap, head, hops)
	return met
}

func (met hopsMet) standAt(snap *ted.Snapshot, n ted.NodeID, hops []Hop) {
	for i, hop := range hops {
		met[i+1] = met[i+1] || met[i] && isNode(snap, n, hop.Element)
	}
}

func (met hopsMet) take(snap *ted.Snapshot, a ted.ArcID, hops []Hop) {
	to := snap.To(a)
	for i, hop := range slices.Backward(hops) {
		if !met[i] {
			continue
		}
		met[i+1] = met[i+1] || isLink(snap, a.Link(), hop.Element) || isNode(snap, to, hop.Element)
		met[i] = !hop.Strict || snap.IsLAN(to)
	}
	met.standAt(snap, to, hops)
}

func isNode(snap *ted.Snapshot, n ted.NodeID, e Element) bool {
	switch node := snap.Node(n); {
	case e.Kind == TagElement:
		return node.Tags.Has(e.Tag)
	case e.Kind != NodeElement:
		return false
	case !e.Prefix.IsValid():
		return node.Name == e.Node
	case isRouter(node, e):
		return true
	case node.LAN:
		return false
	}
	return slices.ContainsFunc(snap.Out(n), func(a ted.ArcID) bool { return isInterface(snap, a, e) }) ||
		slices.ContainsFunc(snap.In(n), func(a ted.ArcID) bool { return isInterface(snap, a.Reverse(), e) })
}

func isRouter(node *ted.Node, e Element) bool {
	return slices.ContainsFunc(node.Addresses, e.Prefix.Contains) ||
		e.Prefix.Contains(node.RouterID) || e.Prefix.Contains(node.RouterID6)
}

func isInterface(snap *ted.Snapshot, a ted.ArcID, e Element) bool {
	d := snap.Arc(a)
	if e.InterfaceID != 0 {
		return d.InterfaceID == e.InterfaceID && isRouter(snap.Node(snap.From(a)), e)
	}
	return e.Prefix.Contains(d.Addr) || e.Prefix.Contains(d.Addr6)
}

func isLink(snap *ted.Snapshot, l ted.LinkID, e Element) bool {
	hasInterface := func(l ted.LinkID) bool {
		return isInterface(snap, l.Arc(), e) || isInterface(snap, l.Arc().Reverse(), e)
	}
	switch link := snap.Link(l); {
	case e.Kind == TagElement:
		for tag := range snap.LinkTags(l) {
			if tag.Folded() == e.Tag.Folded() {
				return true
			}
		}
	case e.Kind == LinkElement && e.Prefix.IsValid():
		return hasInterface(l)
	case e.Kind == LinkElement:
		return link.Key() == e.Link
	case e.Kind == SRLGElement && e.Prefix.IsValid():
		for _, id := range link.SRLGs {
			if slices.ContainsFunc(snap.RiskLinks(id), hasInterface) {
				return true
			}
		}
	case e.Kind == SRLGElement:
		return link.SRLGs.Contains(e.SRLG)
	}
	return false
}
