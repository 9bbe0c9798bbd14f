package compute

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/pced/pced/ted"
)

// Limits on one request.
const (
	maxMembers = 1024
	maxGroups  = 1024

	anyDisjoint = LinkDisjoint | NodeDisjoint | SRLGDisjoint
)

func validate(snap *ted.Snapshot, req *Request) error {
	switch {
	case snap == nil:
		return errors.New("there is no topology")
	case len(req.Members) > maxMembers:
		return fmt.Errorf("%d members, and the limit is %d", len(req.Members), maxMembers)
	case len(req.Groups) > maxGroups:
		return fmt.Errorf("%d groups, and the limit is %d", len(req.Groups), maxGroups)
	case slices.ContainsFunc(req.Avoid, Element.unknownKind):
		return errors.New("an element to avoid is of an unknown kind")
	}
	for i := range req.Members {
		if err := req.Members[i].validate(snap); err != nil {
			return fmt.Errorf("member %d: %w", i+1, err)
		}
	}
	for i := range req.Groups {
		if err := req.Groups[i].validate(len(req.Members)); err != nil {
			return fmt.Errorf("group %d: %w", i+1, err)
		}
	}
	return nil
}

func (m *Member) validate(snap *ted.Snapshot) error {
	for _, n := range [...]ted.NodeID{m.From, m.To} {
		if n < 0 || int(n) >= snap.NumNodes() {
			return fmt.Errorf("the topology has no node %d", n)
		}
		if snap.Node(n).LAN {
			return fmt.Errorf("%q is a LAN, and a path runs between routers", snap.Node(n).Name)
		}
	}
	for _, a := range m.Fixed {
		if a < 0 || int(a.Link()) >= snap.NumLinks() {
			return fmt.Errorf("the topology has no arc %d", a)
		}
	}
	if m.Reverse != nil {
		if m.Reverse.Setup != m.Setup {
			return errors.New("the way back has another path setup type")
		} else if err := m.Reverse.validate(); err != nil {
			return fmt.Errorf("the way back: %w", err)
		}
	}
	return m.Constraints.validate()
}

func checkCount(n, most int, things string) error {
	if n > most {
		return fmt.Errorf("%d %s, and the limit is %d", n, things, most)
	}
	return nil
}

func checkPercent(p ted.Optional[float64]) error {
	if math.IsNaN(p.Value) {
		return errors.New("a percentage is not a number")
	}
	return nil
}

func (e Element) unknownKind() bool { return e.Kind > TagElement }

func (g *Group) validate(members int) error {
	if g.Disjoint&^anyDisjoint != 0 {
		return fmt.Errorf("unknown disjointness %#x", uint8(g.Disjoint))
	}
	if g.Fewest&^(anyDisjoint|Downtime) != 0 || g.Fewest&(g.Fewest-1) != 0 {
		return errors.New("only one kind of sharing can be minimised first")
	}
	if err := checkCount(len(g.DifferIn), MaxDifferIn, "keys of tags to differ in"); err != nil {
		return err
	}
	for k, i := range g.Members {
		if i < 0 || i >= members {
			return fmt.Errorf("the request has no member at index %d", i)
		}
		if slices.Contains(g.Members[:k], i) {
			return fmt.Errorf("the member at index %d is listed twice", i)
		}
	}
	return nil
}
