package lspdb

import (
	"slices"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/ted"
)

// A Way is an LSP's direction in a co-routed pair.
type Way uint8

// The ways.
const (
	Unpaired Way = iota
	There
	Back
)

// Pairing returns the membership by which the LSP is co-routed with another. Its Way is
// [Unpaired] if there is none.
func (l *LSP) Pairing() Membership {
	for _, m := range l.Groups {
		if m.Way != Unpaired {
			return m
		}
	}
	return Membership{}
}

// PairsWith reports whether two LSPs are the directions of one co-routed pair.
func (l *LSP) PairsWith(other *LSP) bool {
	m := l.Pairing()
	if m.Way == Unpaired {
		return false
	}
	o := other.Pairing()
	return o.Group == m.Group && o.Leg == m.Leg && o.Way != m.Way
}

// Opposite returns the other direction of a co-routed LSP, or nil.
func (f *Frozen) Opposite(l *LSP) *LSP {
	if m := l.Pairing(); m.Way != Unpaired {
		for _, id := range f.Group(m.Group).Members {
			if other := f.LSP(id); l.PairsWith(other) {
				return other
			}
		}
	}
	return nil
}

// Opposes reports whether each of two LSPs starts where the other ends.
func (index *LinkIndex) Opposes(l, other *LSP) bool {
	meets := func(from, to *LSP) bool {
		n := index.Node(from.Source)
		return from.Source == to.Destination || n != Nowhere && n == index.Node(to.Destination)
	}
	return meets(l, other) && meets(other, l)
}

// Ways returns the direction that each member of a group should have. Of the LSPs that
// claim a leg, two that oppose each other are its pair, delegated ones before others:
// both ends of a single-sided association report its reverse LSP (RFC 9059 §5.5).
func (f *Frozen) Ways(g *Group) map[ID]Way {
	members, ways, taken := f.Members(g), map[ID]Way{}, map[uint8]bool{}
	members = slices.DeleteFunc(members, func(l *LSP) bool {
		m, _ := l.Membership(g.ID)
		return m.Leg == 0 || l.Pairing().Way != Unpaired && l.Pairing().Group != g.ID
	})
	slices.SortStableFunc(members, func(l, m *LSP) int { return one(m.Delegated) - one(l.Delegated) })
	for i, l := range members {
		for _, other := range members[:i] {
			m, _ := l.Membership(g.ID)
			o, _ := other.Membership(g.ID)
			if taken[m.Leg] || m.Leg != o.Leg || l.Constraints.Setup != other.Constraints.Setup || !f.index.Opposes(l, other) {
				continue
			}
			// Between two forward LSPs, the higher source address decides (RFC 9059 §3.2).
			ways[l.ID], ways[other.ID], taken[m.Leg] = There, Back, true
			if m.Reverse && !o.Reverse || m.Reverse == o.Reverse && l.Source.Less(other.Source) {
				ways[l.ID], ways[other.ID] = Back, There
			}
		}
	}
	return ways
}

// Reversed returns the arcs of the way back over a path.
func (p *Path) Reversed() []Arc {
	arcs := make([]Arc, len(p.Arcs))
	for i, a := range p.Arcs {
		arcs[len(arcs)-1-i] = a ^ 1
	}
	return arcs
}

// Apart reports whether two directions both work, and not over the same links. Equal-cost
// branches are apart too, since they may take a flow one way and its answer another.
func (index *LinkIndex) Apart(there, back *Path) bool {
	if !there.Works() || !back.Works() {
		return false
	}
	return index.branches(there) || index.branches(back) || !there.SameArcs(&Path{Arcs: back.Reversed()})
}

// branches reports whether a path leaves some node by two arcs.
func (index *LinkIndex) branches(p *Path) bool {
	var left []ted.NodeID
	for _, a := range index.Arcs(p) {
		if slices.Contains(left, index.Snapshot.From(a)) {
			return true
		}
		left = append(left, index.Snapshot.From(a))
	}
	return false
}

// Join adds the other direction of a co-routed pair to a member that cannot move, so that
// the two count as one.
func (index *LinkIndex) Join(m *compute.Member, l *LSP, p *Path) {
	m.Reverse = l.Constraints
	for _, a := range slices.Backward(index.Fixed(l, p, nil).Fixed) {
		if !slices.Contains(m.Fixed, a.Reverse()) {
			m.Fixed = append(m.Fixed, a.Reverse())
		}
	}
}

// A Mismatch is a hard constraint between LSPs that their paths break.
type Mismatch uint8

// The mismatches.
const (
	DirectionsApart Mismatch = iota + 1
	DelaysDiffer
)

// String says what is wrong, or is empty.
func (d Mismatch) String() string {
	return [...]string{"", "its two directions are on different links", "its delay differs from a partner's by more than the group allows"}[d]
}

// DelayDifference returns how far the delays of two paths lie apart, in microseconds,
// if the topology tells.
func DelayDifference(p, q *Path) ted.Optional[uint64] {
	x, y := p.Delay(), q.Delay()
	return ted.Optional[uint64]{Value: max(x.Value, y.Value) - min(x.Value, y.Value), Valid: x.Valid && y.Valid}
}
