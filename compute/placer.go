package compute

import (
	"slices"

	"github.com/pced/pced/compute/internal/exact"
	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/ted"
)

// A placer puts a job's related members to the exact search.
type placer struct {
	*job
	component []int       // by member
	waiting   []int       // members of the present component that are to be placed
	pinned    []int       // those that keep their routes
	time      graph.Clock // for the present component
	loosened  bool        // one of its members has given up a wish
	limit     Limit       // that ended the request's last search without a proof
	// downtimeGap is the part of the job's gap that a Score does not hold.
	downtimeGap uint64

	patience graph.Clock
	solver   exact.Solver
	problem  exact.Problem
	slots    []int // by member: its index in the problem, or -1
	inGroup  []int
	freeAt   func(ted.ArcID, uint8) uint64
}

// An attempt says how to solve a problem.
type attempt struct {
	clock         *graph.Clock
	anyAnswer     bool // the first will do
	improve       bool // the members' routes are an answer already
	impatient     bool // leave time for a fallback, if there may be no answer
	onlyBandwidth bool // ignore the groups, and change no route
}

// solve searches for the best routes of the moving members, and gives them
// those that it finds.
func (p *placer) solve(moving, pinned []int, how attempt) exact.Solution {
	p.pose(moving, pinned)
	if !how.onlyBandwidth && p.outnumbered() {
		return exact.Solution{Proved: true}
	}
	problem := &p.problem
	problem.AnyAnswer = how.anyAnswer
	if how.onlyBandwidth {
		problem.Rules = problem.Rules[:0]
	}
	if how.improve {
		for _, i := range slices.Concat(moving, pinned) {
			problem.Start = append(problem.Start, p.members[i].route)
		}
	}
	if how.impatient && slices.ContainsFunc(moving, p.mayFail) {
		p.patience = how.clock.Share(3)
		problem.Patience = &p.patience
	}
	solution := p.solver.Solve(problem, how.clock)
	if !solution.Proved && (how.clock.ExpiredNow() || problem.Patience != nil && p.patience.ExpiredNow()) {
		p.limit = TimeLimit
	}
	if solution.Found && !how.onlyBandwidth {
		for slot, i := range moving {
			p.members[i].route = p.keep(p.solver.Route(slot))
		}
	}
	return solution
}

// outnumbered reports whether a strict group has more members that start, or
// end, at a router than the router has links. Branching would try every way to
// share the links out.
func (p *placer) outnumbered() bool {
	for g := range p.req.Groups {
		group := &p.req.Groups[g]
		if !group.Strict || group.Disjoint == 0 {
			continue
		}
		p.inGroup = slices.DeleteFunc(append(p.inGroup[:0], p.membersOf(group)...), func(i int) bool {
			return p.slots[i] < 0 || p.members[i].fixed() || p.members[i].ShortestFirst
		})
		for _, i := range p.inGroup[:min(len(p.inGroup), maxJoint)] {
			m := &p.members[i]
			out, in := len(p.snap.Out(m.From)), len(p.snap.In(m.To))
			for _, k := range p.inGroup {
				if p.members[k].From == m.From {
					out--
				}
				if p.members[k].To == m.To {
					in--
				}
			}
			if min(out, in) < 0 {
				return true
			}
		}
	}
	return false
}

// mayFail reports whether other members can leave member i without a path.
func (p *placer) mayFail(i int) bool { return p.members[i].Bandwidth > 0 || p.strictKinds(i) != 0 }

// fitsAmong reports whether member i may keep its route beside the pinned members.
func (p *placer) fitsAmong(i int, pinned []int) bool {
	m := &p.members[i]
	m.best = m.route
	p.pose([]int{i}, pinned)
	return p.solver.Allows(&p.problem)
}

// pose sets the problem: the moving members, the pinned ones, and their rules.
func (p *placer) pose(moving, pinned []int) {
	if p.freeAt == nil {
		p.freeAt = p.free
	}
	problem := &p.problem
	*problem = exact.Problem{Graph: p.graph, Free: p.freeAt, Members: problem.Members[:0], Rules: problem.Rules[:0]}
	p.slots = graph.Sized(p.slots, len(p.members))
	for i := range p.slots {
		p.slots[i] = -1
	}
	for slot, i := range moving {
		m := &p.members[i]
		symmetric := slices.IndexFunc(moving, func(k int) bool {
			o := &p.members[k]
			return o.class == m.class && o.shortest == m.shortest && o.open.Mark() == m.open.Mark()
		})
		p.slots[i] = slot
		problem.Members = append(problem.Members, exact.Member{
			From: m.From, To: m.To, Best: m.best, Router: m.router, Open: &m.open,
			Shortest: m.shortest, Symmetric: symmetric, Bandwidth: m.Bandwidth, Priority: m.Priority,
		})
	}
	for _, i := range pinned {
		m, slot := &p.members[i], len(problem.Members)
		p.slots[i] = slot
		problem.Members = append(problem.Members, exact.Member{From: m.From, To: m.To, Best: m.route, Symmetric: slot})
		if !m.fixed() {
			problem.Members[slot].Bandwidth, problem.Members[slot].Priority = m.Bandwidth, m.Priority
		}
	}
	for g := range p.req.Groups {
		p.addRules(g, len(moving))
	}
}

// addRules adds a rule for each two members of a group that are in the problem.
func (p *placer) addRules(g, moving int) {
	group := &p.req.Groups[g]
	p.inGroup = p.inGroup[:0]
	moves := false
	for _, i := range p.membersOf(group) {
		if slot := p.slots[i]; slot >= 0 {
			p.inGroup, moves = append(p.inGroup, i), moves || slot < moving
		}
	}
	if !moves || group.Disjoint|group.Fewest == 0 {
		return
	}
	demanded, wished := group.prices(group.Strict), group.prices(false)
	for k, second := range p.inGroup {
		for _, first := range p.inGroup[:k] {
			a, b := min(p.slots[first], p.slots[second]), max(p.slots[first], p.slots[second])
			rule := exact.Rule{A: a, B: b, Group: int32(g), Prices: demanded}
			// Shortest-first members need not be disjoint (RFC 8800 §5.5), and those
			// that cannot move cannot be made so.
			if a >= moving || p.members[first].ShortestFirst && p.members[second].ShortestFirst {
				rule.Prices = wished
			}
			p.problem.Rules = append(p.problem.Rules, rule)
		}
	}
}

// prices ranks the kinds of sharing: the group's Fewest, nodes, links, SRLGs.
func (g *Group) prices(strict bool) (prices exact.Prices) {
	for kind, k := range [...]struct {
		flag  Disjointness
		price exact.Penalty
	}{
		graph.NodeKind: {NodeDisjoint, exact.NodePrice},
		graph.LinkKind: {LinkDisjoint, exact.LinkPrice},
		graph.SRLGKind: {SRLGDisjoint, exact.SRLGPrice},
	} {
		asked := g.Disjoint&k.flag != 0 || k.flag == LinkDisjoint && g.Disjoint != 0
		switch {
		case asked && strict:
			prices[kind] = exact.Forbidden
		case g.Fewest == k.flag:
			prices[kind] = exact.FrontPrice
		case asked || k.flag == LinkDisjoint:
			prices[kind] = k.price
		}
	}
	return prices
}

// account adds to the job's gap what lies between an answer and a bound on it.
// Below the first tier in which they differ, the bound says nothing: a better
// answer might share none of those, and cost no more than the members alone.
func (p *placer) account(score, bound exact.Score) {
	if !bound.Less(score) {
		return
	}
	p.proved = false
	if score.Penalty == bound.Penalty {
		p.gap.Cost += score.Cost - bound.Cost
		return
	}
	front := &p.gap.Links
	for _, g := range slices.Backward(p.req.Groups) {
		if g.Fewest != 0 {
			front = map[Disjointness]*int{NodeDisjoint: &p.gap.Nodes, LinkDisjoint: &p.gap.Links, SRLGDisjoint: &p.gap.SRLGs}[g.Fewest]
		}
	}
	gaps := [...]*int{front, &p.gap.Nodes, &p.gap.Links, &p.gap.SRLGs}
	for tier, price := range [...]exact.Penalty{exact.FrontPrice, exact.NodePrice, exact.LinkPrice, exact.SRLGPrice} {
		spare := score.Penalty.Count(price) - bound.Penalty.Count(price)
		if *gaps[tier] += spare; spare > 0 {
			bound.Penalty = 0
		}
	}
	p.gap.Cost += score.Cost
	for _, m := range p.problem.Members {
		p.gap.Cost -= m.Best.Cost
	}
}
