package exact

import (
	"math/bits"
	"slices"

	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/ted"
)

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
			if price == 0 {
				continue
			}
			if m.counted != group || price == Forbidden {
				m.counted, score.Penalty = group, score.Penalty.plus(price)
			}
			if m.paid != group || price == Forbidden {
				s.conflicts = append(s.conflicts, conflict{r, int32(i)})
			}
		}
	}
	return score
}

func (p Penalty) plus(price Penalty) Penalty {
	if p >= Forbidden || price >= Forbidden {
		return Forbidden
	}
	return p + price
}

// price returns what a rule charges for sharing a resource.
func (s *Solver) price(rule *Rule, r graph.Resource) Penalty {
	kind := s.Graph.Kind(r)
	if kind == graph.NodeKind && s.Members[rule.A].endsAt(r) && s.Members[rule.B].endsAt(r) {
		return 0
	}
	return rule.Prices[kind]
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

// overbooked finds an arc that cannot carry all the members that take it, and
// lists in s.crowd some that do not fit on it together.
func (s *Solver) overbooked(plans []planID) (ted.ArcID, bool) {
	if len(s.booking) < 2 {
		return 0, false
	}
	taken, checked := s.stamp(), s.stamp()
	for _, i := range s.booking {
		for _, a := range s.arcsOf(plans[i]) {
			switch m := &s.marks[s.Graph.ArcResource(a)]; m.used {
			case checked:
			case taken:
				if m.used = checked; !s.fits(plans, a, none) {
					return a, true
				}
			default:
				m.used = taken
			}
		}
	}
	return 0, false
}

// fits reports whether an arc can carry the members that take it, and a guest.
// Each needs room beside those of its own and higher priorities. If they do not
// fit, s.crowd holds the members that prove it.
func (s *Solver) fits(plans []planID, a ted.ArcID, guest int) bool {
	s.crowd = s.crowd[:0]
	var load, carry uint64
	for _, i := range s.booking {
		if i != guest && !slices.Contains(s.arcsOf(plans[i]), a) {
			continue
		}
		s.crowd = append(s.crowd, i)
		m := &s.Members[i]
		if load, carry = bits.Add64(load, m.Bandwidth, 0); carry != 0 || load > s.Free(a, m.Priority) {
			return false
		}
	}
	return true
}
