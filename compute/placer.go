package compute

import (
	"slices"

	"github.com/pced/pced/compute/internal/exact"
	"github.com/pced/pced/compute/internal/forward"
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

	attempt  graph.Clock
	patience graph.Clock
	solver   exact.Solver
	problem  exact.Problem
	slots    []int // by member: its index in the problem, or -1
	inGroup  []int
	walker   forward.Walker
	freeAt   func(ted.ArcID, uint8) uint64
}

// An attempt says how to solve a problem.
type attempt struct {
	clock         graph.Clock
	anyAnswer     bool // the first will do
	improve       bool // the members' routes are an answer already
	impatient     bool // leave time for a fallback, if there may be no answer
	onlyBandwidth bool // ignore the groups, and change no route
}

// solve searches for the best routes of the moving members, and gives them
// those that it finds.
func (p *placer) solve(moving, pinned []int, how attempt) exact.Solution {
	if possible := p.pose(moving, pinned); !how.onlyBandwidth && (!possible || p.outnumbered()) {
		return exact.Solution{Proved: true}
	}
	problem := &p.problem
	problem.AnyAnswer = how.anyAnswer
	if how.onlyBandwidth {
		problem.Rules, problem.Differences = problem.Rules[:0], problem.Differences[:0]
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
	p.attempt = how.clock
	solution := p.solver.Solve(problem, &p.attempt)
	switch {
	case solution.Proved || how.anyAnswer && solution.Found:
	case p.attempt.ExpiredNow() || problem.Patience != nil && p.patience.ExpiredNow():
		p.limit = TimeLimit
	case !solution.GaveUp && p.limit == NoLimit:
		p.limit = SizeLimit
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
func (p *placer) mayFail(i int) bool { return p.members[i].books() || p.hasHardTerms(i) }

// fitsAmong reports whether member i may keep its route beside the pinned members.
func (p *placer) fitsAmong(i int, pinned []int) bool {
	m := &p.members[i]
	m.best = m.route
	return p.pose([]int{i}, pinned) && p.solver.Allows(&p.problem)
}

// account adds to the job's gap what lies between an answer and a bound on it.
// Below the first tier in which they differ, the bound says nothing: a better
// answer might share none of those, and cost no more than the members alone.
func (p *placer) account(score, bound exact.Score) {
	if !bound.Less(score) {
		return
	}
	p.proved = false
	if score.Charge == bound.Charge {
		p.gap.Cost += score.Cost - bound.Cost
		return
	}
	if score.Downtime > bound.Downtime {
		p.downtimeGap, bound.Penalty = p.downtimeGap+score.Downtime-bound.Downtime, 0
	}
	front := &p.gap.Links
	for _, g := range slices.Backward(p.req.Groups) {
		if g.Fewest&^Downtime != 0 {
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
