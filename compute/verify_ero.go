package compute

import (
	"errors"
	"fmt"
	"slices"

	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// checkERO reads a path's strict hops as its routers would (RFC 3209 §4.3.4). Where a hop
// leaves a router the choice of links, each must do as well as the one that was meant.
func (v *verifier) checkERO(m *Member, arcs []ted.ArcID) error {
	snap, at := v.snap, m.From
	for _, in := range arcs {
		next := snap.To(in)
		if snap.IsLAN(next) {
			continue
		}
		for _, out := range snap.Out(at) {
			if far := snap.To(out); out == in || far != next && !snap.IsLAN(far) {
				continue
			}
			other, leads := v.arrival(out, next)
			if !leads || other == in || !v.hopAdmits(m, in, other) {
				continue
			}
			if err := v.checkAlternative(m, in, out, other); err != nil {
				return fmt.Errorf("the hop to %q may be read as link %v: %w", snap.Node(next).Name, snap.Link(other.Link()).Key(), err)
			}
		}
		at = next
	}
	return nil
}

// arrival returns the arc by which a packet sent on out can reach a router.
func (v *verifier) arrival(out ted.ArcID, router ted.NodeID) (ted.ArcID, bool) {
	far := v.snap.To(out)
	if far != router && v.snap.IsLAN(far) {
		for _, in := range v.snap.In(router) {
			if v.snap.From(in) == far {
				return in, true
			}
		}
	}
	return out, far == router
}

// hopAdmits reports whether the hop that is sent for one arc into a router fits another.
func (v *verifier) hopAdmits(m *Member, meant, other ted.ArcID) bool {
	hop, _ := v.snap.HopAt(meant, m.IPv6)
	router, d := v.snap.Node(v.snap.To(other)), v.snap.Arc(other.Reverse())
	if hop.InterfaceID != 0 {
		return hop.InterfaceID == d.InterfaceID
	}
	return hop.Addr.IsValid() && (hop.Addr == d.Addr || hop.Addr == d.Addr6 ||
		hop.Addr == router.RouterID || hop.Addr == router.RouterID6 || slices.Contains(router.Addresses, hop.Addr))
}

func (v *verifier) checkAlternative(m *Member, meant ted.ArcID, arcs ...ted.ArcID) error {
	if len(m.Bounds)+len(m.Include) > 0 || m.MaxLoss.Valid {
		return errors.New("it may break a bound, or miss a hop to include")
	}
	unknown := func(id srlg.ID) bool { return !slices.Contains(v.snap.Link(meant.Link()).SRLGs, id) }
	for _, a := range arcs {
		if v.snap.Medium(a.Link()) != v.snap.Medium(meant.Link()) || slices.ContainsFunc(v.given.Link(a.Link()).SRLGs, unknown) {
			return errors.New("what it shares is not counted")
		}
	}
	return v.checkArcs(m, arcs)
}
