package exact

import (
	"slices"

	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/ted"
)

// maxWords bounds the arenas of one search, in 4-byte words: 16 MiB. A search
// that fills them goes on depth-first.
const maxWords = 4 << 20

// maxUntimedSteps ends a search that has no budget.
const maxUntimedSteps = 1 << 19

// firstHeuristicStep is the step at which the search first looks for a good
// answer; most are over by then. It looks again whenever its steps have doubled.
const firstHeuristicStep = 4

// A Solver holds the memory that searches reuse. The zero value is ready.
type Solver struct {
	Problem
	Tuning Tuning
	clock  *graph.Clock
	steps  int // nodes expanded
	shape  Shape

	// Arenas, emptied for each problem.
	plans    []plan
	arcs     []ted.ArcID
	uses     []graph.Resource
	payments []payment
	nodes    []node
	choices  []planID // for each node, a plan for each member
	windows  []window

	open   queue
	diving bool   // nodes go to the stack instead
	stack  []node // of the depth-first search

	sunk       paymentID // this and the payments before it count in no score
	best       Score
	bestRoutes []graph.Route
	bestArcs   []ted.ArcID
	gaveUp     bool  // a router did, so part of the tree is unexplored
	floor      Score // no answer is better
	skipped    Score // bounds the answers that no branch holds; see branchOnDelay

	masks    []maskState // by member
	bookings []booking   // highest priority first

	marks     []mark // by resource
	stamps    uint64
	began     uint64 // the stamp of this problem
	conflicts []conflict
	picked    [3]conflict
	crowd     []booking
	breach    breach
	// The number of nodes of the latest charge whose only fault was a breach.
	breaches     uint
	breachCharge Charge
	relaxedNodes int
	trial        []planID
	penalties    []uint64 // by arc; all zero between uses
	penalized    []ted.ArcID

	chains   chains
	windowed windowSearch
	cores    coreSearch
}

// A node stands for the answers that respect its plans' bans and share at most
// what it has paid for, and whatever its descendants will. Its score is a lower
// bound on theirs.
type node struct {
	Score
	paid    paymentID
	choices int32 // where its plans start in Solver.choices
}

// Solve searches until it has a proof or the clock expires. It tries for some
// answer even if the clock has expired already.
func (s *Solver) Solve(p *Problem, clock *graph.Clock) Solution {
	s.reset(p)
	s.clock = clock
	defer s.restoreMasks()
	if !s.plantRoot() {
		return Solution{Proved: !s.gaveUp, GaveUp: s.gaveUp}
	}
	s.considerStart()
	s.shape = Shape{Members: len(s.Members), Nodes: s.Graph.NumNodes(), Poolable: s.poolable()}
	firstHeuristic := firstHeuristicStep
	if s.shape.Poolable && len(s.Members) == 2 { // whose steps are cheap, and mostly few
		firstHeuristic *= 4
	}
	for heuristicAt, pooled := firstHeuristic, false; ; {
		n, open := s.pop()
		if !open || !n.Less(s.best) || !s.floor.Less(s.best) {
			return s.solution(s.best)
		}
		stop := s.mustStop()
		if s.steps >= heuristicAt && !stop || stop && (heuristicAt == firstHeuristic || s.best == noAnswer) {
			s.primalHeuristic(s.plansOf(n))
			heuristicAt = 2 * s.steps
		}
		if m := s.method(); m != Conflicts && !stop && !pooled {
			s.floor, pooled = s.runCores(m), true
			stop = s.mustStop()
		}
		switch {
		case stop:
		case s.words() > maxWords || s.Tuning.DepthFirst:
			stop = !s.dive(n)
		default:
			s.expand(n)
		}
		if stop || s.gaveUp {
			return s.solution(n.Score)
		}
	}
}

// runCores leaves half the time to the conflicts, if flows ignore some of the terms.
func (s *Solver) runCores(m Method) Score {
	if len(s.bookings) > 1 || len(s.Differences) > 0 || slices.ContainsFunc(s.Members, func(m Member) bool { return len(m.query().Bounds) > 0 }) {
		whole := s.clock
		defer func() { s.clock = whole }()
		s.clock = new(whole.Share(2))
	}
	floor, alone := s.cores.run(s, m), uint64(0)
	for i := range s.Members {
		alone += s.Members[i].Best.Cost
	}
	if floor != noAnswer {
		floor.Cost = max(floor.Cost, alone)
	}
	return floor
}

// Allows reports whether the members' Best routes are an answer as they stand.
func (s *Solver) Allows(p *Problem) bool {
	s.reset(p)
	for i := range s.Members {
		s.choices = append(s.choices, s.planOf(s.Members[i].Best))
	}
	_, over := s.overbooked(s.choices)
	return !over && s.breached(s.choices) == nil && s.survey(s.choices, none).Less(noAnswer)
}

// mustStop counts a step, and reports whether the search may not take it.
func (s *Solver) mustStop() bool {
	const quickSteps = 16 // most searches are over by then, without a look at the time
	s.steps++
	if s.clock.Expired() || s.steps > quickSteps && s.clock.ExpiredNow() || s.Untimed && s.steps > maxUntimedSteps ||
		s.Tuning.MaxSteps > 0 && s.steps > s.Tuning.MaxSteps {
		return true
	}
	if s.best == noAnswer {
		return s.Patience != nil && s.Patience.Expired()
	}
	return s.AnyAnswer
}

func (s *Solver) considerStart() {
	if len(s.Start) == 0 {
		return
	}
	s.trial = s.trial[:0]
	for _, r := range s.Start {
		s.trial = append(s.trial, s.planOf(r))
	}
	s.consider(s.trial, s.survey(s.trial, s.sunk))
}

// solution ends a search in which no open node is below a bound.
func (s *Solver) solution(bound Score) Solution {
	if s.skipped.Less(bound) {
		bound = s.skipped
	}
	if bound.Less(s.floor) {
		bound = s.floor
	}
	return Solution{Found: s.best != noAnswer, Proved: !bound.Less(s.best), GaveUp: s.gaveUp, Score: s.best, Bound: bound}
}

// Route returns a member's route in the answer that Solve found. Its arcs last
// until the next Solve.
func (s *Solver) Route(member int) graph.Route { return s.bestRoutes[member] }

func (s *Solver) reset(p *Problem) {
	s.Problem, s.began = *p, s.stamp()
	s.plans, s.arcs, s.uses = s.plans[:0], s.arcs[:0], s.uses[:0]
	s.payments, s.nodes, s.choices = s.payments[:0], s.nodes[:0], s.choices[:0]
	s.windows, s.chains.built, s.windowed.built = s.windows[:0], false, false
	s.open.reset()
	s.floor, s.breaches, s.breachCharge, s.relaxedNodes = Score{}, 0, Charge{}, 0
	s.steps, s.sunk, s.best, s.skipped, s.gaveUp = 0, none, noAnswer, noAnswer, false
	s.marks = graph.Sized(s.marks, s.Graph.NumResources())
	s.masks = s.masks[:0]
	for i := range s.Members {
		m, state := &s.Members[i], maskState{applied: none}
		if m.Router != nil {
			state.base = m.Open.Mark()
		}
		s.masks = append(s.masks, state)
	}
	s.listBookings()
}

func (s *Solver) restoreMasks() {
	for i := range s.Members {
		if s.Members[i].Router != nil {
			s.apply(i, none)
		}
	}
}

func (s *Solver) words() int {
	const planWords, nodeWords, paymentWords = 16, 12, 3 // a node has a heap entry too
	return len(s.arcs) + len(s.uses) + len(s.choices) +
		planWords*len(s.plans) + nodeWords*len(s.nodes) + paymentWords*len(s.payments)
}

// plantRoot opens the node of all answers. It reports false if a member cannot
// get past those that are fixed.
func (s *Solver) plantRoot() bool {
	for i := range s.Members {
		if symmetric := s.Members[i].Symmetric; symmetric != i {
			s.choices = append(s.choices, s.choices[symmetric])
		} else {
			s.choices = append(s.choices, s.planOf(s.Members[i].Best))
		}
	}
	s.sinkFixed()
	root := node{paid: s.sunk}
	for i := range s.Members {
		if m := &s.Members[i]; m.Symmetric != i {
			s.choices[i] = s.choices[m.Symmetric]
		} else if m.Router != nil {
			s.choices[i] = s.aroundFixed(i)
		}
		if !s.plans[s.choices[i]].routed {
			return false
		}
		root.Cost += s.plans[s.choices[i]].cost
	}
	s.push(root)
	return true
}

// sinkFixed writes off what members that cannot move share already, which is
// the same in every answer, and drops the rules between them.
func (s *Solver) sinkFixed() {
	immovable := func(r Rule) bool { return s.Members[r.A].Router == nil && s.Members[r.B].Router == nil }
	if !slices.ContainsFunc(s.Rules, immovable) {
		return
	}
	s.survey(s.choices, none)
	written, group := uint64(0), int32(none)
	for _, c := range s.conflicts {
		rule := s.Rules[c.rule]
		if rule.Group != group {
			written, group = s.stamp(), rule.Group
		}
		if m := &s.marks[c.resource]; immovable(rule) && m.paid != written {
			m.paid, s.sunk = written, s.pay(s.sunk, c)
		}
	}
	s.Rules = slices.DeleteFunc(s.Rules, immovable)
}

// aroundFixed returns the plan that bans all that a member is forbidden to
// share with members that cannot move. Branching would ban it bit by bit.
func (s *Solver) aroundFixed(member int) planID {
	id, banned := s.choices[member], s.stamp()
	for i := range s.Rules {
		rule := &s.Rules[i]
		other, related := rule.partner(member)
		if !related || s.Members[other].Router != nil {
			continue
		}
		for _, r := range s.usesOf(s.choices[other]) {
			if s.price(rule, r) != forbidden || s.marks[r].used == banned {
				continue
			}
			s.marks[r].used, id = banned, s.newPlan(id, restriction{ban: r, window: none})
			if s.Members[member].endsAt(r) {
				return id
			}
		}
	}
	if !s.plans[id].routed {
		s.apply(member, id)
		s.route(member, id, graph.Unlimited)
	}
	return id
}

func (r *Rule) partner(member int) (other int, related bool) {
	return r.A + r.B - member, member == r.A || member == r.B
}

func (s *Solver) plansOf(n node) []planID { return s.choices[n.choices:][:len(s.Members)] }

// consider keeps a choice of plans if it is the best answer so far.
func (s *Solver) consider(plans []planID, score Score) {
	if !score.Less(s.best) || s.relaxedAmong(plans) != none || s.breached(plans) != nil {
		return
	}
	s.best, s.bestRoutes, s.bestArcs = score, s.bestRoutes[:0], s.bestArcs[:0]
	for _, id := range plans {
		r, start := s.routeOf(id), len(s.bestArcs)
		s.bestArcs = append(s.bestArcs, r.Arcs...)
		r.Arcs = s.bestArcs[start:]
		s.bestRoutes = append(s.bestRoutes, r)
	}
}
