package compute

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// checkDelayDifference compares each two members that have a path, unless both are fixed.
func (v *verifier) checkDelayDifference(g *Group, paths []Path, members []int) error {
	for k, second := range members {
		for _, first := range members[:k] {
			m, n, p, q := &v.req.Members[first], &v.req.Members[second], &paths[first], &paths[second]
			if p.NoPath != nil || q.NoPath != nil || m.Fixed != nil && n.Fixed != nil {
				continue
			}
			for back := false; p != nil && q != nil; p, q, back = p.Reverse, q.Reverse, true {
				a, b := v.worstDelay(m, p, back), v.worstDelay(n, q, back)
				if !a.Valid || !b.Valid || max(a.Value, b.Value)-min(a.Value, b.Value) > g.MaxDelayDifference.Value {
					return fmt.Errorf("members %d and %d break the bound on the delay difference", first+1, second+1)
				}
			}
		}
	}
	return nil
}

// worstDelay returns the delay of the slowest branch of one direction of a member.
func (v *verifier) worstDelay(m *Member, p *Path, back bool) ted.Optional[uint64] {
	switch {
	case m.Fixed == nil:
		return p.Delay
	case back:
		return slowestBranch(m.view(v.given), m.To, m.From, p.Arcs)
	}
	return slowestBranch(m.view(v.given), m.From, m.To, p.Arcs)
}

// slowestBranch returns the greatest delay of a way over some arcs, in any order. If they
// have a loop or a gap, it returns their sum.
func slowestBranch(snap *ted.Snapshot, from, to ted.NodeID, arcs []ted.ArcID) ted.Optional[uint64] {
	delays, sum := make([]uint64, len(arcs)), uint64(0)
	for i, a := range arcs {
		if !snap.IsLAN(snap.From(a)) {
			if !snap.Arc(a).Delay.Valid {
				return ted.Optional[uint64]{}
			}
			delays[i] = uint64(snap.Arc(a).Delay.Value)
			sum += delays[i]
		}
	}
	slowest := map[ted.NodeID]uint64{from: 0}
	for range len(arcs) + 1 { // after as many rounds, only a loop still adds delay
		grown := false
		for i, a := range arcs {
			delay, reached := slowest[snap.From(a)]
			if before, known := slowest[snap.To(a)]; reached && (!known || delay+delays[i] > before) {
				slowest[snap.To(a)], grown = delay+delays[i], true
			}
		}
		if delay, arrives := slowest[to]; !grown && arrives {
			return ted.Some(delay)
		}
	}
	return ted.Some(sum)
}

// sharedTags returns the tags with a group's keys that two of some of its members have.
func (v *verifier) sharedTags(g *Group, paths []Path, group, members []int) (shared []srlg.Tag) {
	user := map[srlg.Tag]int{}
	for _, i := range members {
		use := func(tag srlg.Tag) bool {
			folded := tag.Folded()
			if !slices.ContainsFunc(g.DifferIn, func(key string) bool { return srlg.Fold(key) == folded.Key }) {
				return true
			}
			if first, used := user[folded]; !used {
				user[folded] = i
			} else if first != i {
				shared = append(shared, v.snap.Tagged(tag).Tag)
			}
			return true
		}
		for _, a := range paths[i].Arcs {
			v.snap.LinkTags(a.Link())(use)
			for _, other := range slices.Concat(v.snap.Alternatives()[a], v.snap.Alternatives()[a.Reverse()]) {
				v.snap.LinkTags(other.Link())(use)
			}
			for _, n := range [...]ted.NodeID{v.snap.From(a), v.snap.To(a)} {
				if slices.ContainsFunc(group, func(k int) bool { return v.req.Members[k].From != n && v.req.Members[k].To != n }) {
					v.snap.Node(n).Tags.All()(use)
				}
			}
		}
	}
	slices.SortFunc(shared, func(a, b srlg.Tag) int { return cmp.Compare(a.String(), b.String()) })
	return slices.Compact(shared)
}

// downtime returns the summed unavailability of what is shared, in parts per billion.
func (v *verifier) downtime(shared *Sharing) (sum uint64) {
	for _, n := range shared.Nodes {
		sum += PartsPerBillion(v.snap.NodeUnavailability(n))
	}
	for _, l := range shared.Links {
		sum += PartsPerBillion(v.snap.LinkUnavailability(l))
	}
	for _, id := range shared.SRLGs {
		sum += PartsPerBillion(v.snap.RiskUnavailability(id))
	}
	return sum
}
