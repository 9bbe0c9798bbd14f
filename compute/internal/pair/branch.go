package pair

import "github.com/pced/pced/compute/internal/graph"

// expand replaces a node by children that between them hold all its pairs, or
// reports that its own paths are the best of those.
func (s *Search) expand(n *node) (solved bool) {
	for {
		a, b := &s.plans[n.plans[0]], &s.plans[n.plans[1]]
		if !a.routed && !s.route(a) || !b.routed && !s.route(b) {
			return false
		}
		conflicts := n.unpaid.and(a.uses).and(b.uses)
		switch {
		case n.penalty+a.cost+b.cost > s.heap.Least() && s.heap.Len() > 0:
			s.push(n, n.plans, 0) // routing has put it behind another
		case conflicts.empty():
			return true
		case conflicts.meets(a.forced.and(b.forced)):
			s.push(n, n.plans, 0) // which pays for them
		case conflicts.meets(a.forced):
			s.giveWay(n, 1, n.unpaid.and(a.forced))
		case conflicts.meets(b.forced):
			s.giveWay(n, 0, n.unpaid.and(b.forced))
		case s.decideEnd(n, conflicts):
			continue
		default:
			s.fork(n, conflicts)
		}
		return false
	}
}

// giveWay branches on resources that one path is bound to use: the other avoids
// them all, or shares one.
func (s *Search) giveWay(n *node, member int, resources set) {
	s.avoid(n, member, resources)
	s.owe(n, resources)
}

// fork branches on a conflict: one path avoids it, or the other does, or they
// share it. An SRLG or a router goes before a link, and a large SRLG before a small,
// since its ban does more.
func (s *Search) fork(n *node, conflicts set) {
	for _, kind := range [...]graph.Kind{graph.NodeKind, graph.SRLGKind} {
		if some := conflicts.and(s.net.kinds[kind]); !some.empty() {
			conflicts = some
		}
	}
	var r set
	most := 0
	for c := range conflicts.all {
		if users := s.net.users[c].count(); users > most {
			r, most = only[c], users
		}
	}
	s.avoid(n, 1, r)
	if n.plans[0] != n.plans[1] { // else the two can change places
		s.avoid(n, 0, r)
	}
	s.owe(n, r)
}

// decideEnd branches on an arc at a plan's end that is in conflict, if there is
// one: the path takes it or does not. The node becomes the first child, which has
// the same paths. Unlike a fork's, these children have no pair in common.
func (s *Search) decideEnd(n *node, conflicts set) bool {
	member, side, arc, found := s.tightestEnd(n, conflicts)
	if !found {
		return false
	}
	parent := n.plans[member]
	if id, p := s.copyPlan(parent); s.ban(p, only[arc]) {
		plans := n.plans
		if plans[member] = id; plans[1-member] == parent {
			plans[1-member] = id // if either takes it, that can be the first
		}
		s.push(n, plans, 0)
	}
	id, p := s.copyPlan(parent)
	s.take(p, side, arc)
	s.settle(p, side)
	n.plans[member] = id
	return true
}

// tightestEnd finds, of the arcs in conflict at the plans' ends, the one with
// the fewest alternatives, and then the most conflicts.
func (s *Search) tightestEnd(n *node, conflicts set) (member, side int, arc uint8, found bool) {
	const none, maxChoices = capacity * capacity, 3 // with more, a fork does better
	least := none
	for i, id := range n.plans {
		p := &s.plans[id]
		if p.whole() {
			continue
		}
		for k, at := range p.ends {
			w := &s.net.ways[k]
			next := p.arcs.and(w.nodes[at].leaving).first()
			count := s.net.uses[next].or(only[w.to[next]]).and(conflicts).count()
			if rank := int(p.choices[k])*capacity - count; count > 0 && rank < least && p.choices[k] <= maxChoices {
				member, side, arc, least = i, k, next, rank
			}
		}
	}
	return member, side, arc, least != none
}

func (s *Search) copyPlan(parent int32) (int32, *plan) {
	id := len(s.plans)
	s.plans = append(s.plans, s.plans[parent])
	return int32(id), &s.plans[id]
}

// avoid opens the child in which one path keeps off some resources, of which it
// is forced to use none.
func (s *Search) avoid(n *node, member int, resources set) {
	var arcs set
	for r := range resources.all {
		arcs = arcs.or(s.net.users[r])
	}
	if id, p := s.copyPlan(n.plans[member]); s.ban(p, arcs) {
		plans := n.plans
		plans[member] = id
		s.push(n, plans, 0)
	}
}

// owe opens the child in which the paths share at least one of some resources.
// Which one is left to pay, since most searches end before it matters.
func (s *Search) owe(n *node, resources set) {
	if n.owed = resources.and(n.payable); n.owed.empty() {
		return
	}
	least := ^score(0)
	for kind, price := range s.prices {
		if n.owed.meets(s.net.kinds[kind]) {
			least = min(least, price)
		}
	}
	s.push(n, n.plans, least)
}

// pay opens a child for each owed resource, in which it is the first that is shared.
func (s *Search) pay(n *node) {
	owed := n.owed
	n.owed = set{}
	for r := range owed.all {
		child := *n
		child.penalty, child.unpaid = n.penalty+s.price(only[r]), n.unpaid.without(only[r])
		s.push(&child, n.plans, 0)
		n.payable = n.payable.without(only[r])
	}
}
