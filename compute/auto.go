package compute

import (
	"cmp"
	"slices"

	"github.com/pced/pced/compute/internal/exact"
	"github.com/pced/pced/compute/internal/graph"
)

// maxJoint is the most members that move in one exact search.
const maxJoint = 8

// auto answers the job with the exact search.
func (j *job) auto() {
	j.proved, j.gap, j.placer.downtimeGap, j.unweighed = true, Score{}, 0, false
	if j.placeSymmetricPair() {
		return
	}
	for i := range j.members {
		m := &j.members[i]
		m.shortest = m.ShortestFirst
		switch symmetric := &j.members[m.class]; {
		case m.fixed():
		case symmetric != m:
			m.best, m.route, m.noPath = symmetric.best, symmetric.route, symmetric.noPath
		case i >= maxJoint && j.clock.ExpiredNow():
			j.refuse(m, notFound())
		default:
			j.routeAlone(m)
		}
	}
	if len(j.members) > 1 {
		j.placer.placeAll(j)
	}
}

// placeAll places each connected component of members that affect one another.
func (p *placer) placeAll(j *job) {
	p.job = j
	for i, components := 0, p.findComponents(); components > 0; i++ {
		if p.component[i] != i {
			continue
		}
		p.gather(func(k int) bool { return p.component[k] == i })
		if len(p.waiting) > 0 && len(p.waiting)+len(p.pinned) > 1 {
			p.time = j.clock.Share(components)
			p.place()
		}
		components--
	}
}

// findComponents labels each member with the first that it is tied to, by groups
// or by both needing bandwidth. It returns the number of labels.
func (p *placer) findComponents() (count int) {
	p.component = append(p.component[:0], p.indices[:len(p.members)]...)
	for g := range p.req.Groups {
		members := p.membersOf(&p.req.Groups[g])
		for _, i := range members {
			p.tie(i, members[0])
		}
	}
	booker := -1
	for i := range p.members {
		if m := &p.members[i]; m.books() {
			if booker >= 0 {
				p.tie(i, booker)
			}
			booker = i
		}
	}
	for i := range p.component {
		if p.component[i] = p.component[p.component[i]]; p.component[i] == i {
			count++
		}
	}
	return count
}

// tie joins two components. Labels only ever point to earlier members.
func (p *placer) tie(i, k int) {
	for p.component[i] != i {
		i = p.component[i]
	}
	for p.component[k] != k {
		k = p.component[k]
	}
	p.component[max(i, k)] = min(i, k)
}

// gather pins the chosen members that are fixed, and queues those that have a
// route in the order in which they are kept: shortest-first, already placed,
// first to arrive.
func (p *placer) gather(chosen func(int) bool) {
	p.waiting, p.pinned = p.waiting[:0], p.pinned[:0]
	for i := range p.members {
		switch m := &p.members[i]; {
		case !chosen(i):
		case m.fixed():
			p.pinned = append(p.pinned, i)
		case m.noPath == nil:
			p.waiting = append(p.waiting, i)
		}
	}
	rank := func(i int) int {
		switch m := &p.members[i]; {
		case m.ShortestFirst && m.Placed:
			return 0
		case m.ShortestFirst:
			return 1
		case m.Placed:
			return 2
		}
		return 3
	}
	slices.SortStableFunc(p.waiting, func(i, k int) int { return cmp.Compare(rank(i), rank(k)) })
}

// place routes the waiting members around the pinned ones. Up to maxJoint are
// placed together; any others follow one by one (RFC 8800 §5.1).
func (p *placer) place() {
	n := min(len(p.waiting), maxJoint)
	joint, rest := p.waiting[:n], p.waiting[n:]
	clock := p.time
	if len(rest) > 0 {
		clock = p.time.Share(2)
	}
	solution := p.solve(joint, p.pinned, attempt{clock: clock, impatient: true})
	if !solution.Found {
		if joint, rest = p.admitInOrder(solution.Proved); len(joint) == 0 {
			return
		}
		solution = p.solve(joint, p.pinned, attempt{clock: p.time, improve: true})
	}
	p.account(solution.Score, solution.Bound)
	p.pinned = append(p.pinned, joint...)
	for k, i := range rest {
		p.placeLate(i, len(rest)-k)
	}
}

// admitInOrder keeps each waiting member that can be placed together with those
// kept before it, until maxJoint are. Impossible says that the first maxJoint
// cannot all be.
func (p *placer) admitInOrder(impossible bool) (kept, rest []int) {
	kept, p.loosened = make([]int, 0, maxJoint), false
	for k, i := range p.waiting {
		if len(kept) == maxJoint {
			return kept, p.waiting[k:]
		}
		hopeless := impossible && !p.loosened && len(kept) == k && k+1 == min(len(p.waiting), maxJoint)
		why := p.symmetricRefusal(k)
		if why == nil {
			why = p.admit(i, kept, hopeless, len(p.waiting)-k)
		}
		if why == nil {
			kept = append(kept, i)
		} else {
			p.refuse(&p.members[i], why)
		}
	}
	return kept, nil
}

// symmetricRefusal returns why a symmetric member ahead of the kth waiting member has no path.
func (p *placer) symmetricRefusal(k int) *NoPath {
	for _, i := range p.waiting[:k] {
		if symmetric := &p.members[i]; symmetric.noPath != nil && !symmetric.ShortestFirst && symmetric.class == p.members[p.waiting[k]].class {
			return symmetric.noPath
		}
	}
	return nil
}

// admit finds routes for member i and those kept, or says why there are none.
// It takes its share of the time with the members that are left.
func (p *placer) admit(i int, kept []int, hopeless bool, left int) *NoPath {
	m, all := &p.members[i], append(slices.Clip(kept), i)
	clock := p.time.Share(min(left, 2))
	quick := attempt{clock: clock, anyAnswer: true}
	for ; ; hopeless = false {
		if !hopeless {
			if len(kept) > 0 && p.solve(all[len(kept):], slices.Concat(p.pinned, kept), quick).Found {
				return nil
			}
			if solution := p.solve(all, p.pinned, quick); solution.Found {
				return nil
			} else if !solution.Proved {
				return notFound()
			}
		}
		why := p.notDisjoint(i, slices.Concat(p.pinned, kept))
		if m.books() && (!p.hasHardTerms(i) || p.crowded(all, clock)) {
			why = p.crowdedOut(i)
		}
		if !p.loosen(i, why.Cause) {
			return why
		}
	}
}

// crowded reports whether the members are proved not to fit together, even if
// they may share anything.
func (p *placer) crowded(members []int, clock graph.Clock) bool {
	solution := p.solve(members, nil, attempt{clock: clock, anyAnswer: true, onlyBandwidth: true})
	return !solution.Found && solution.Proved
}

// loosen gives up a wish of a member that cannot be placed with it: its optional
// exclusions, or a shortest path that has no room. It reports whether it did.
func (p *placer) loosen(i int, cause Cause) bool {
	m := &p.members[i]
	switch {
	case m.open.Mark() > m.mandatory:
		m.open.Reopen(m.mandatory)
		if route, outcome := m.router.Route(&m.open, graph.Unlimited); outcome == graph.Found {
			m.best = p.keep(route)
		} else {
			p.proved = false
		}
	case m.shortest && cause == NoBandwidth:
		m.shortest = false
	default:
		return false
	}
	p.loosened = true
	return true
}

// placeLate routes a member around all that are pinned, and pins it.
func (p *placer) placeLate(i, left int) {
	m := &p.members[i]
	if p.time.ExpiredNow() && p.mayFail(i) {
		p.refuse(m, notFound())
		return
	}
	if p.time.ExpiredNow() {
		p.proved, p.unweighed = false, true // it keeps its own best route
		return
	}
	clock := p.time.Share(left)
	solution := p.solve([]int{i}, p.pinned, attempt{clock: clock})
	if !solution.Found {
		p.refuse(m, &NoPath{NotFound, "the group is too large to place all at once, and no path was found around the members placed before"})
		return
	}
	ideal := solution.Score
	ideal.Charge, ideal.Cost = exact.Charge{}, ideal.Cost-(m.route.Cost-m.best.Cost)
	p.account(solution.Score, ideal)
	p.pinned = append(p.pinned, i)
}

// dropViolators takes the path from each member that breaks a strict group, or
// overbooks a link, with those kept before it.
func (p *placer) dropViolators(j *job) {
	p.job = j
	p.gather(func(int) bool { return true })
	for _, i := range p.waiting {
		if !p.mayFail(i) || p.fitsAmong(i, p.pinned) {
			p.pinned = append(p.pinned, i)
		} else {
			j.refuse(&j.members[i], notFound())
		}
	}
}

// strictKinds returns the disjointness that strict groups demand of a member.
func (j *job) strictKinds(i int) (kinds Disjointness) {
	for k := range j.req.Groups {
		if g := &j.req.Groups[k]; g.Strict && (g.Members == nil || slices.Contains(g.Members, i)) {
			kinds |= g.Disjoint
		}
	}
	return kinds
}

// hasHardTerms reports whether a member's groups have terms that are never relaxed.
func (j *job) hasHardTerms(i int) bool {
	return slices.ContainsFunc(j.req.Groups, func(g Group) bool {
		hard := g.MaxDelayDifference.Valid || g.Strict && (g.Disjoint != 0 || len(g.DifferIn) > 0)
		return hard && slices.Contains(j.membersOf(&g), i)
	})
}

// books reports whether the member needs bandwidth that others could take.
func (m *member) books() bool {
	return !m.fixed() && (m.Bandwidth > 0 || m.Reverse != nil && m.Reverse.Bandwidth > 0)
}
