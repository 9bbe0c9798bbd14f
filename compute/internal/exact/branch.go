package exact

import (
	"slices"

	"github.com/pced/pced/compute/internal/graph"
)

// expand replaces a node by children that between them hold all its answers.
func (s *Solver) expand(n node) {
	if !n.Less(s.best) || s.resume(n) {
		return
	}
	plans := s.plansOf(n)
	score := s.survey(plans, n.paid)
	if a, over := s.overbooked(plans); over {
		for _, b := range s.crowd {
			s.pushAvoiding(n, b.member, s.detour(n, b.member, s.Graph.ArcResource(b.turn(a))))
		}
		return
	}
	s.consider(plans, score)
	if !n.Less(s.best) {
		return
	}
	if member := s.relaxedAmong(plans); member != none && s.tighten(n, member) {
		return
	}
	if len(s.conflicts) == 0 {
		s.branchOnDelay(n)
		return
	}
	f := s.bestFork(n)
	rule := &s.Rules[f.rule]
	s.pushAvoiding(n, rule.B, f.b)
	if !s.mirrored(n, rule) {
		s.pushAvoiding(n, rule.A, f.a)
	}
	s.pushPaying(n, f.conflict)
}

// A fork is a conflict with the plans in which either member gives way.
type fork struct {
	conflict
	a, b planID // none where that cannot lead to a better answer
	gain uint64 // how much it raises the bound
}

// bestFork tries up to three of a node's conflicts, and returns the one that
// raises the bound most. One that leaves no choice is taken at once.
func (s *Solver) bestFork(n node) (best fork) {
	s.keepDecisive(n)
	candidates := s.candidates()
	if len(s.windows) > 0 { // within which each trial costs too much
		candidates = candidates[:1]
	}
	for i, c := range candidates {
		m := &s.marks[c.resource]
		if m.tried == s.began && i > 0 && m.gain <= best.gain {
			continue
		}
		f := s.try(n, c, best.gain)
		if m.tried != s.began {
			m.tried, m.gain = s.began, f.gain
		}
		m.gain = (m.gain + f.gain) / 2
		if f.a == none || f.b == none {
			return f
		}
		if i == 0 || f.gain > best.gain {
			best = f
		}
	}
	return best
}

// keepDecisive drops the conflicts below the highest tier in which a node falls
// short of the best answer, unless they are all there is. Branching on them would
// repeat the proof about that tier in every child. Two paths seldom need such a
// proof, and gain more from a free choice. Two SID lists under a tight MSD often do.
func (s *Solver) keepDecisive(n node) {
	if len(s.Members) <= 2 && s.Members[0].query() != nil || s.best == noAnswer || n.Downtime != s.best.Downtime {
		return
	}
	tier := FrontPrice
	for tier > 0 && n.Penalty.Count(tier) == s.best.Penalty.Count(tier) {
		tier >>= 16
	}
	minor := func(c conflict) bool { return s.price(&s.Rules[c.rule], c.resource).Penalty < tier }
	if tier > SRLGPrice && slices.ContainsFunc(s.conflicts, func(c conflict) bool { return !minor(c) }) {
		s.conflicts = slices.DeleteFunc(s.conflicts, minor)
	}
}

// candidates picks the conflict that has gained most at other nodes, and the
// untried ones nearest to the head and to the tail, where there is least room.
// A link is a last resort: a ban on its router or SRLG does more.
func (s *Solver) candidates() []conflict {
	proven, first, last := none, none, none
	for i, c := range s.conflicts {
		switch m := &s.marks[c.resource]; {
		case m.tried == s.began:
			if proven == none || m.gain > s.marks[s.conflicts[proven].resource].gain {
				proven = i
			}
		case s.Graph.Kind(c.resource) == graph.LinkKind:
		case first == none:
			first = i
		default:
			last = i
		}
	}
	if proven == none && first == none {
		first, last = 0, len(s.conflicts)-1
	}
	picked := s.picked[:0]
	for _, i := range [...]int{proven, first, last} {
		if i != none {
			picked = append(picked, s.conflicts[i])
		}
	}
	return picked
}

// try returns the fork of a conflict. If its first child shows that it will hardly gain as much
// as a rival, it spares the search for the second, and the fork must not be used.
func (s *Solver) try(n node, c conflict, rival uint64) fork {
	rule := &s.Rules[c.rule]
	f := fork{conflict: c, a: s.detour(n, rule.A, c.resource)}
	if extra := s.extraCost(n, rule.A, f.a); extra < rival/12 {
		f.b, f.gain = f.a, 10*extra
		return f
	}
	f.b = s.detour(n, rule.B, c.resource)
	most := n.Cost
	if n.Charge == s.best.Charge {
		most = s.best.Cost - n.Cost
	}
	a, b := min(s.extraCost(n, rule.A, f.a), most), min(s.extraCost(n, rule.B, f.b), most)
	f.gain = 8*min(a, b) + max(a, b) // the cheaper child is the one that holds the bound down
	return f
}

// mirrored reports whether a rule's members can change places in all the
// answers below a node. Then it is enough that one of them gives way.
func (s *Solver) mirrored(n node, rule *Rule) bool {
	plans := s.plansOf(n)
	return plans[rule.A] == plans[rule.B]
}

// detour returns the plan in which a member of a node avoids a resource, or
// none if that cannot lead to a better answer.
func (s *Solver) detour(n node, member int, r graph.Resource) planID {
	return s.restricted(n, member, restriction{ban: r, window: none})
}

// restricted is like detour, for any restriction.
func (s *Solver) restricted(n node, member int, added restriction) planID {
	return s.pursue(n, member, s.childOf(member, s.plansOf(n)[member], added))
}

// pursue searches for the route of a plan that a member of a node could take, and returns the
// plan unless it cannot lead to a better answer. Under a floor on the delay it may leave
// just a bound.
func (s *Solver) pursue(n node, member int, id planID) planID {
	others, limit := n.Cost-s.plans[s.plansOf(n)[member]].cost, graph.Unlimited-1
	if n.Charge == s.best.Charge {
		limit = s.best.Cost - others - 1
	}
	s.search(member, id, limit)
	if p := &s.plans[id]; p.cost > limit || !p.routed && s.gaveUp {
		return none
	}
	return id
}

// resume reports whether a node was left with a plan that had no route. If so, it pursues that
// further, and opens the node again.
func (s *Solver) resume(n node) bool {
	if len(s.windows) == 0 {
		return false
	}
	cost, unrouted := uint64(0), none
	for member, id := range s.plansOf(n) {
		if cost = min(cost+s.plans[id].cost, graph.Unlimited); !s.plans[id].routed {
			unrouted = member
		}
	}
	switch {
	case cost == graph.Unlimited:
	case cost > n.Cost: // another node has pursued one of its plans
		n.Cost = cost
		s.push(n)
	case unrouted != none:
		id := s.plansOf(n)[unrouted]
		if before := s.plans[id].cost; s.pursue(n, unrouted, id) != none {
			n.Cost += s.plans[id].cost - before
			s.push(n)
		}
	default:
		return false
	}
	return true
}

func (s *Solver) extraCost(n node, member int, id planID) uint64 {
	if id == none {
		return graph.Unlimited
	}
	return s.plans[id].cost - s.plans[s.plansOf(n)[member]].cost
}

func (s *Solver) pushAvoiding(n node, member int, id planID) {
	if id != none {
		s.push(s.replanned(n, member, id))
	}
}

// replanned returns a node in which a member has another plan.
func (s *Solver) replanned(n node, member int, id planID) node {
	n.Cost += s.extraCost(n, member, id)
	start := len(s.choices)
	s.choices = append(s.choices, s.plansOf(n)...)
	s.choices[start+member], n.choices = id, int32(start)
	return n
}

func (s *Solver) pushPaying(n node, c conflict) {
	rule := &s.Rules[c.rule]
	if n.Charge = n.plus(s.price(rule, c.resource)); n.Less(s.best) {
		n.paid = s.pay(n.paid, c)
		s.push(n)
	}
}
