package exact

import "github.com/pced/pced/compute/internal/graph"

// A conflict is a resource that the two members of a rule both use, at a price.
type conflict struct {
	resource graph.Resource
	rule     int32
}

// A mark holds, for one resource, the stamps of the passes that last met it.
type mark struct {
	used    uint64 // by the first member of a rule
	counted uint64 // in a group's penalty
	paid    uint64 // by a group
	tried   uint64 // as a fork, in a problem

	gain uint64 // a running mean of what its forks gained
}

func (s *Solver) stamp() uint64 {
	s.stamps++
	return s.stamps
}

// survey scores a choice of plans, one for each member, and lists in
// s.conflicts what they share and have not paid for. Bandwidth is left to
// overbooked.
func (s *Solver) survey(plans []planID, paid paymentID) Score {
	var score Score
	for _, id := range plans {
		score.Cost += s.plans[id].cost
	}
	s.conflicts = s.conflicts[:0]
	var group uint64
	for i := range s.Rules {
		rule := &s.Rules[i]
		if i == 0 || rule.Group != s.Rules[i-1].Group {
			group = s.stamp()
			s.markPaid(paid, rule.Group, group)
		}
		used := s.stamp()
		for _, r := range s.usesOf(plans[rule.A]) {
			s.marks[r].used = used
		}
		for _, r := range s.usesOf(plans[rule.B]) {
			m := &s.marks[r]
			if m.used != used {
				continue
			}
			m.used = 0
			price := s.price(rule, r)
			if price == (Charge{}) {
				continue
			}
			if m.counted != group || price == forbidden {
				m.counted, score.Charge = group, score.plus(price)
			}
			if m.paid != group || price == forbidden {
				s.conflicts = append(s.conflicts, conflict{r, int32(i)})
			}
		}
	}
	return score
}

// price returns what a rule charges for sharing a resource.
func (s *Solver) price(rule *Rule, r graph.Resource) Charge {
	kind := s.Graph.Kind(r)
	if kind == graph.NodeKind && s.Members[rule.A].endsAt(r) && s.Members[rule.B].endsAt(r) {
		return Charge{}
	}
	return s.listPrice(rule, r, kind)
}

// listPrice is the price of a resource for members that do not both end at it.
func (s *Solver) listPrice(rule *Rule, r graph.Resource, kind graph.Kind) Charge {
	penalty, tag := rule.Prices[kind], s.FirstTag > 0 && r >= s.FirstTag
	if tag {
		penalty = rule.TagPrice
	}
	switch {
	case tag && (r < rule.Tags[0] || r >= rule.Tags[1]):
		return Charge{}
	case penalty == Forbidden:
		return forbidden
	case rule.Weighed && !tag:
		return Charge{s.Downtime[r], penalty}
	default:
		return Charge{Penalty: penalty}
	}
}

// A payment lets a group share a resource. Payments form linked lists.
type payment struct {
	resource graph.Resource
	group    int32
	previous paymentID
}

type paymentID int32

// pay adds a conflict to a list of payments.
func (s *Solver) pay(last paymentID, c conflict) paymentID {
	s.payments = append(s.payments, payment{c.resource, s.Rules[c.rule].Group, last})
	return paymentID(len(s.payments) - 1)
}

// hasPaid reports whether some group has paid for a resource.
func (s *Solver) hasPaid(last paymentID, r graph.Resource) bool {
	for last != none && s.payments[last].resource != r {
		last = s.payments[last].previous
	}
	return last != none
}

func (s *Solver) markPaid(last paymentID, group int32, stamp uint64) {
	for id := last; id != none; id = s.payments[id].previous {
		if p := s.payments[id]; p.group == group {
			m := &s.marks[p.resource]
			if m.paid = stamp; id <= s.sunk {
				m.counted = stamp
			}
		}
	}
}
