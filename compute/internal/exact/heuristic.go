package exact

import (
	"slices"

	"github.com/pced/pced/compute/internal/graph"
)

// primalHeuristic looks for a good answer near a choice of plans: the members take
// turns to make their best reply to the routes of the others. An answer cuts
// off later searches, and is what remains if the budget ends.
func (s *Solver) primalHeuristic(plans []planID) {
	s.trial = s.trial[:0]
	for _, id := range plans {
		for !s.plans[id].routed || s.plans[id].relaxed {
			id = s.plans[id].parent
		}
		s.trial = append(s.trial, id)
	}
	for member := range slices.Backward(s.Members) {
		if s.Members[member].Router != nil && s.reply(member) {
			s.considerTrial()
		}
	}
}

// reply moves a member of the trial out of the others' way, if it can.
func (s *Solver) reply(member int) bool {
	m, open := &s.Members[member], s.apply(member, none)
	defer open.Reopen(open.Mark())
	s.closeFullArcs(member, open)
	limit, room := m.mostCost(), s.roomAmong(member, s.trial)
	if r, found := s.penalizedRoute(member, room); found && r.Cost <= limit && room.hold(m, r) {
		s.trial[member] = s.planOf(r)
		return true
	}
	// Without penalties: avoid all that has a price, then ever less of it.
	mark := open.Mark()
	for _, least := range [...]Penalty{SRLGPrice, LinkPrice, Forbidden} {
		if s.best != noAnswer && s.clock.ExpiredNow() {
			break
		}
		open.Reopen(mark)
		s.eachPriced(member, func(r graph.Resource, price Charge) {
			if price.Penalty >= least {
				s.Graph.Ban(open, r)
			}
		})
		if r, outcome := m.Router.Route(open, limit); outcome == graph.Found {
			s.trial[member] = s.planOf(r)
			return true
		}
	}
	return false
}

// complete looks for an answer below a node in which only one member lacks its path, and the
// others stay where they are.
func (s *Solver) complete(n node, member int) {
	const attempts, growth = 4, 16 // each looks this fraction further
	s.trial = append(s.trial[:0], s.plansOf(n)...)
	if s.relaxedAmong(s.trial[member+1:]) != none {
		return
	}
	open, least := s.apply(member, none), s.plans[s.trial[member]].cost
	defer open.Reopen(open.Mark())
	s.closeFullArcs(member, open)
	s.eachPriced(member, func(r graph.Resource, _ Charge) {
		if !s.hasPaid(n.paid, r) {
			s.Graph.Ban(open, r)
		}
	})
	room, most := s.roomAmong(member, s.trial), s.Members[member].mostCost()
	for range attempts {
		least += least / growth
		r, relaxed, outcome := s.routeWithin(member, room, interval{least, most})
		if outcome == graph.Found && !relaxed {
			s.trial[member] = s.planOf(r)
			s.considerTrial()
			return
		}
		if least = r.Cost; outcome == graph.GaveUp || least > most {
			return
		}
	}
}

// considerTrial keeps the trial if it is the best answer so far.
func (s *Solver) considerTrial() {
	if _, over := s.overbooked(s.trial); !over {
		s.consider(s.trial, s.survey(s.trial, s.sunk))
	}
}

// eachPriced visits what a member would pay to share with the others in the trial.
func (s *Solver) eachPriced(member int, visit func(graph.Resource, Charge)) {
	var group uint64
	for i := range s.Rules {
		rule := &s.Rules[i]
		if i == 0 || rule.Group != s.Rules[i-1].Group {
			group = s.stamp()
			s.markShared(member, s.Rules[i:], group)
		}
		other, related := rule.partner(member)
		if !related {
			continue
		}
		seen := s.stamp()
		for _, r := range s.usesOf(s.trial[other]) {
			if price := s.price(rule, r); price != (Charge{}) && s.marks[r].used != seen && (price == forbidden || s.marks[r].paid != group) {
				s.marks[r].used = seen
				visit(r, price)
			}
		}
	}
}

// markShared marks as paid what a member's partners in a group, whose rules come
// first, share among themselves. One more user of that costs nothing.
func (s *Solver) markShared(member int, rules []Rule, group uint64) {
	for i := 0; i < len(rules) && rules[i].Group == rules[0].Group; i++ {
		other, related := rules[i].partner(member)
		if !related {
			continue
		}
		own := s.stamp()
		for _, r := range s.usesOf(s.trial[other]) {
			m := &s.marks[r]
			if m.counted == group && m.used != own {
				m.paid = group
			}
			m.counted, m.used = group, own
		}
	}
}

func (s *Solver) penalizedRoute(member int, room window) (graph.Route, bool) {
	m := &s.Members[member]
	router, can := m.Router.(PenaltyRouter)
	if !can {
		return graph.Route{}, false
	}
	s.penalties, s.penalized = graph.Sized(s.penalties, s.Graph.NumArcs()), s.penalized[:0]
	s.eachPriced(member, func(r graph.Resource, price Charge) {
		for _, a := range s.Graph.Users(r) {
			s.penalties[a] = min(s.penalties[a]+penaltyCost(price), graph.Unlimited)
			s.penalized = append(s.penalized, a)
		}
	})
	r, found := router.PenalizedRoute(m.Open, s.penalties)
	if room != anyDelay && m.query() != nil && (!found || !room.hold(m, r)) {
		r, found = s.windowSearch().anyGood(m, room, s.penalties, s.penalized)
	}
	for _, a := range s.penalized {
		s.penalties[a] = 0
	}
	return r, found
}

// penaltyCost turns a price into a cost. Each tier outweighs 16 of the next, and the
// lowest any likely path.
func penaltyCost(price Charge) uint64 {
	if price.Downtime > 0 && price != forbidden {
		return 1<<44 + min(price.Downtime, 1<<24)<<32
	}
	cost := uint64(1) << 36
	for p := price.Penalty; p > SRLGPrice; p >>= 16 {
		cost <<= 4
	}
	return cost
}
