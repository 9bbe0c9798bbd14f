package compute

import (
	"fmt"
	"slices"

	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// A usage records the paths of a group that have used a node or link, by their
// serial numbers.
type usage struct {
	last    uint64
	transit uint64 // the last that neither starts nor ends there
}

// A riskUse is one slot of a hash table of the SRLGs that a group uses.
type riskUse struct {
	id   srlg.ID
	last uint64
}

func (v *verifier) checkGroups(result *Result) error {
	if len(result.Groups) != len(v.req.Groups) {
		result.Groups = make([]Sharing, len(v.req.Groups))
	}
	for i := range v.req.Groups {
		g, members := &v.req.Groups[i], v.req.Groups[i].Members
		if members == nil {
			for len(v.everyone) < len(result.Paths) {
				v.everyone = append(v.everyone, len(v.everyone))
			}
			members = v.everyone[:len(result.Paths)]
		}
		shared := &result.Groups[i]
		v.judge(shared, g, result.Paths, members)
		shared.Holds &= g.Disjoint
		var err error
		if g.Strict && (shared.Holds != g.Disjoint || len(shared.Tags) > 0) {
			err = v.checkStrict(g, result.Paths, members)
		}
		if err == nil && g.MaxDelayDifference.Valid {
			err = v.checkDelayDifference(g, result.Paths, members)
		}
		if err != nil {
			return fmt.Errorf("group %d: %w", i+1, err)
		}
	}
	return nil
}

// judge finds all that the members of a group share, and every kind of disjointness that holds.
func (v *verifier) judge(shared *Sharing, g *Group, paths []Path, members []int) {
	v.findShared(shared, paths, members)
	if shared.Holds = shared.disjointness(); len(g.DifferIn) > 0 {
		shared.Tags = v.sharedTags(g, paths, members, members)
	}
	if g.Fewest == Downtime {
		shared.Downtime = v.downtime(shared)
	}
}

// disjointness returns the kinds that hold.
func (s *Sharing) disjointness() Disjointness {
	if len(s.Links) > 0 {
		return 0
	}
	holds := LinkDisjoint
	if len(s.Nodes) == 0 {
		holds |= NodeDisjoint
	}
	if len(s.SRLGs) == 0 {
		holds |= SRLGDisjoint
	}
	return holds
}

// checkStrict allows sharing only between two shortest-first members, or two
// that are fixed.
func (v *verifier) checkStrict(g *Group, paths []Path, members []int) error {
	for k, second := range members {
		for _, first := range members[:k] {
			a, b := &v.req.Members[first], &v.req.Members[second]
			if a.ShortestFirst && b.ShortestFirst || a.Fixed != nil && b.Fixed != nil {
				continue
			}
			var shared Sharing
			if v.findShared(&shared, paths, []int{first, second}); g.Disjoint&^shared.disjointness() != 0 {
				return fmt.Errorf("members %d and %d are not disjoint", first+1, second+1)
			}
			if len(g.DifferIn) > 0 && len(v.sharedTags(g, paths, members, []int{first, second})) > 0 {
				return fmt.Errorf("members %d and %d share a tag", first+1, second+1)
			}
		}
	}
	return nil
}

// findShared lists what more than one of the members uses.
func (v *verifier) findShared(shared *Sharing, paths []Path, members []int) {
	before := v.serial // any serial above it is of a path in this group
	v.sizeRisks(paths, members)
	for _, i := range members {
		v.serial++
		m, at := &v.req.Members[i], ted.NodeID(-1)
		for _, a := range paths[i].Arcs {
			if from := v.snap.From(a); from != at {
				v.useNode(shared, from, m, before)
			}
			at = v.snap.To(a)
			v.useNode(shared, at, m, before)
			medium := v.snap.Medium(a.Link())
			if v.usedByOther(&v.links[medium].last, before) {
				shared.Links = append(shared.Links, medium)
			}
			for _, id := range v.snap.Link(a.Link()).SRLGs {
				if v.usedByOther(&v.risk(id, before).last, before) {
					shared.SRLGs = append(shared.SRLGs, id)
				}
			}
		}
	}
	shared.Nodes, shared.Links, shared.SRLGs = inOrder(shared.Nodes), inOrder(shared.Links), inOrder(shared.SRLGs)
}

// usedByOther notes a use by the present path, and reports whether it follows
// one by another path of the group.
func (v *verifier) usedByOther(last *uint64, before uint64) bool {
	other := *last > before && *last != v.serial
	*last = v.serial
	return other
}

// useNode notes a visit. A router is shared unless all its users start or end
// there. A LAN counts as a link instead.
func (v *verifier) useNode(shared *Sharing, n ted.NodeID, m *Member, before uint64) {
	use := &v.nodes[n]
	if n != m.From && n != m.To {
		use.transit = v.serial
	}
	if v.usedByOther(&use.last, before) && use.transit > before && !v.snap.IsLAN(n) {
		shared.Nodes = append(shared.Nodes, n)
	}
}

// sizeRisks makes the table of SRLGs a power of two, at least twice as large as
// the members need.
func (v *verifier) sizeRisks(paths []Path, members []int) {
	count, size := 0, max(len(v.risks), 64)
	for _, i := range members {
		for _, a := range paths[i].Arcs {
			count += len(v.snap.Link(a.Link()).SRLGs)
		}
	}
	for size < 2*count {
		size *= 2
	}
	if size > len(v.risks) {
		v.risks = make([]riskUse, size)
	}
}

// risk returns an SRLG's slot. Slots of earlier groups count as free.
func (v *verifier) risk(id srlg.ID, before uint64) *riskUse {
	const golden = 0x9e3779b97f4a7c15
	for i := uint64(id) * golden >> 32; ; i++ {
		if slot := &v.risks[i&uint64(len(v.risks)-1)]; slot.last <= before || slot.id == id {
			slot.id = id
			return slot
		}
	}
}

func inOrder[S ~[]E, E ~int32 | ~uint64](s S) S {
	if len(s) > 1 {
		slices.Sort(s)
		s = slices.Compact(s)
	}
	return s
}
