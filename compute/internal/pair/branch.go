package pair

import "github.com/pced/pced/compute/internal/graph"

// expand follows a node's first children for as long as they are the best there is, and opens
// the others. It reports whether it has come to paths that share nothing unpaid.
func (s *Search) expand(n *node) (solved bool) {
	for alive := true; alive; {
		a, b := &s.plans[n.plans[0]], &s.plans[n.plans[1]]
		ofA, ofB := n.unpaid.and(a.forced), n.unpaid.and(b.forced)
		switch {
		case ofA.meets(ofB):
			alive = s.pay(n, ofA.and(ofB))
		case n.penalty+a.cost+b.cost > s.heap.Least() && s.heap.Len() > 0:
			s.push(n, n.plans)
			return false
		case b.mayUse(ofA):
			alive = s.giveWay(n, 1, ofA.without(b.banned))
		case a.mayUse(ofB):
			alive = s.giveWay(n, 0, ofB.without(a.banned))
		case !a.routed:
			alive = s.route(a)
		case !b.routed:
			alive = s.route(b)
		default:
			conflicts := n.unpaid.and(a.uses).and(b.uses)
			if conflicts.empty() {
				return true
			}
			if !s.decideEnd(n, conflicts) {
				alive = s.fork(n, conflicts)
			}
		}
	}
	return false
}

// mayUse reports whether the plan's path uses one of some resources or, if it has none yet, could.
func (p *plan) mayUse(resources set) bool {
	if p.routed {
		return resources.meets(p.uses)
	}
	return !resources.without(p.banned).empty()
}

// giveWay branches on resources that one path is bound to use: the other avoids
// them all, or shares one. The node becomes the first child, if that has a path.
func (s *Search) giveWay(n *node, member int, resources set) bool {
	s.owe(n, resources)
	return s.avoid(&n.plans[member], resources)
}

// fork branches on a conflict: one path avoids it, or the other does, or they
// share it. An SRLG or a router goes before a link, and a large SRLG before a small,
// since its ban does more.
func (s *Search) fork(n *node, conflicts set) bool {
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
	if plans := n.plans; plans[0] != plans[1] && s.avoid(&plans[0], r) { // equal plans can change places
		s.push(n, plans)
	}
	return s.giveWay(n, 1, r)
}

// decideEnd branches on a link at a plan's end that is in conflict, if there is
// one: the path takes it or does not. The node becomes the first child, which has
// the same paths. Unlike a fork's, these children have no pair in common.
func (s *Search) decideEnd(n *node, conflicts set) bool {
	member, side, link, found := s.tightestEnd(n, conflicts)
	if !found {
		return false
	}
	if plans := n.plans; s.ban(s.copyPlan(&plans[member]), only[link].low) {
		if n.plans[0] == n.plans[1] {
			plans[1-member] = plans[member] // if either takes it, that can be the first
		}
		s.push(n, plans)
	}
	p := s.copyPlan(&n.plans[member])
	s.take(p, side, link)
	s.settle(p, side)
	return true
}

// tightestEnd finds, of the links in conflict at the plans' ends, the one with
// the fewest alternatives, and then the most conflicts.
func (s *Search) tightestEnd(n *node, conflicts set) (member, side int, link uint8, found bool) {
	const none, maxChoices = maxLinks * maxResources, 3 // with more, a fork does better
	least := none
	for i, id := range n.plans {
		p := &s.plans[id]
		if p.whole() {
			continue
		}
		for k, at := range p.ends {
			next := p.uses.low.without(p.banned.low).and(s.net.ways[k].nodes[at].leaving).first()
			count := s.net.uses[next].and(conflicts).count()
			if rank := int(p.choices[k])*maxResources - count; count > 0 && rank < least && p.choices[k] <= maxChoices {
				member, side, link, least = i, k, next, rank
			}
		}
	}
	return member, side, link, least != none
}

// copyPlan makes an ID that of a copy of its plan.
func (s *Search) copyPlan(id *int32) *plan {
	s.plans = append(s.plans, s.plans[*id])
	*id = int32(len(s.plans) - 1)
	return &s.plans[*id]
}

// avoid replaces a plan by one that keeps off some resources, of which it is forced to
// use none. It reports false if it finds that no path is left.
func (s *Search) avoid(id *int32, resources set) bool {
	var links half
	for r := range resources.all {
		links = links.or(s.net.users[r])
	}
	p := s.copyPlan(id)
	p.banned = p.banned.or(resources)
	return s.ban(p, links)
}

// owe opens the child in which the paths share at least one of some resources.
// Which one is left to collect, since most searches end before it matters.
func (s *Search) owe(n *node, resources set) {
	if !resources.meets(n.payable) {
		return
	}
	s.heap.Push(s.bound(n, n.plans)+leastPrice, int32(len(s.nodes)))
	s.nodes = append(s.nodes, *n)
	s.nodes[len(s.nodes)-1].owed = resources
}

// collect opens a child for each owed resource, in which it is the first that is shared.
func (s *Search) collect(n *node) {
	owed := n.owed.and(n.payable)
	n.owed = set{}
	for r := range owed.all {
		child := *n
		s.pay(&child, only[r])
		s.push(&child, n.plans)
		n.payable = n.payable.without(only[r])
	}
}
