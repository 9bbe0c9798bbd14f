package compute

import (
	"errors"
	"fmt"
	"slices"

	"github.com/pced/pced/ted"
)

// checkWayBack checks that a path has a way back just if its member is co-routed, and that
// the two are one path and its reverse, each within its own constraints.
func (v *verifier) checkWayBack(m *Member, p *Path) error {
	if wanted := m.Reverse != nil && p.NoPath == nil; wanted != (p.Reverse != nil) {
		return errors.New("a way back is missing, or was not asked for")
	} else if !wanted {
		return nil
	}
	back := Member{From: m.To, To: m.From, Constraints: *m.Reverse}
	if !slices.EqualFunc(p.Arcs, reversed(p.Reverse.Arcs), func(a, b ted.ArcID) bool { return a == b.Reverse() }) || p.Reverse.NoPath != nil {
		return errors.New("the way back takes other links")
	}
	if m.Fixed != nil {
		back.Fixed = p.Reverse.Arcs
	} else if err := v.checkWalk(m, p.Arcs); err != nil { // a SID list may have branches
		return err
	} else if m.Setup == RSVPTE && (v.leavesChoice(p.Arcs) || v.leavesChoice(p.Reverse.Arcs)) {
		return errors.New("an ERO leaves a router the choice of links, so the two directions may part")
	}
	if err := v.checkPath(&back, p.Reverse); err != nil {
		return fmt.Errorf("the way back: %w", err)
	}
	return nil
}

func reversed(arcs []ted.ArcID) []ted.ArcID {
	arcs = slices.Clone(arcs)
	slices.Reverse(arcs)
	return arcs
}

func (v *verifier) leavesChoice(arcs []ted.ArcID) bool {
	return slices.ContainsFunc(arcs, func(a ted.ArcID) bool { return len(v.snap.Alternatives()[a]) > 0 })
}
