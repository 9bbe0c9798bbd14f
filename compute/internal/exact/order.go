package exact

import (
	"slices"

	"github.com/pced/pced/compute/internal/graph"
)

// A queue holds the open nodes. Those of the least charge wait by cost, the others of the
// least downtime by penalty, and the rest by downtime.
type queue struct {
	least                         Charge
	byCost, byPenalty, byDowntime graph.Heap
}

func (q *queue) reset() {
	q.least = Charge{}
	q.byCost.Reset()
	q.byPenalty.Reset()
	q.byDowntime.Reset()
}

func (s *Solver) push(n node) {
	if !n.Less(s.best) {
		return
	}
	if s.diving {
		s.stack = append(s.stack, n)
		return
	}
	id := int32(len(s.nodes))
	s.nodes = append(s.nodes, n)
	switch q := &s.open; {
	case n.Charge == q.least:
		q.byCost.Push(n.Cost, id)
	case n.Downtime == q.least.Downtime:
		q.byPenalty.Push(uint64(n.Penalty), id)
	default:
		q.byDowntime.Push(n.Downtime, id)
	}
}

// pop takes the open node with the least score.
func (s *Solver) pop() (node, bool) {
	q := &s.open
	if q.byCost.Len()+q.byPenalty.Len() == 0 {
		if q.byDowntime.Len() == 0 {
			return node{}, false
		}
		for q.least.Downtime = q.byDowntime.Least(); q.byDowntime.Len() > 0 && q.byDowntime.Least() == q.least.Downtime; {
			_, id := q.byDowntime.Pop()
			q.byPenalty.Push(uint64(s.nodes[id].Penalty), id)
		}
	}
	if q.byCost.Len() == 0 {
		for q.least.Penalty = Penalty(q.byPenalty.Least()); q.byPenalty.Len() > 0 && Penalty(q.byPenalty.Least()) == q.least.Penalty; {
			_, id := q.byPenalty.Pop()
			q.byCost.Push(s.nodes[id].Cost, id)
		}
	}
	_, id := q.byCost.Pop()
	return s.nodes[id], true
}

// dive searches below a node depth-first, and gives back the memory that it took. It
// reports whether it came to an end.
func (s *Solver) dive(n node) (finished bool) {
	plans, arcs, uses, payments, choices, windows := len(s.plans), len(s.arcs), len(s.uses), len(s.payments), len(s.choices), len(s.windows)
	first, wasDiving := len(s.stack), s.diving
	s.diving = true
	s.expand(s.withOwnPlans(n))
	slices.SortStableFunc(s.stack[first:], func(a, b node) int { return a.compare(b.Score) })
	finished = !s.gaveUp
	for i := first; finished && i < len(s.stack) && s.stack[i].Less(s.best); i++ {
		finished = !s.mustStop() && s.dive(s.stack[i])
	}
	s.restoreMasks()
	s.plans, s.arcs, s.uses = s.plans[:plans], s.arcs[:arcs], s.uses[:uses]
	s.payments, s.choices, s.windows = s.payments[:payments], s.choices[:choices], s.windows[:windows]
	s.stack, s.diving = s.stack[:first], wasDiving
	return finished
}

// withOwnPlans gives a node childless copies of its plans, so that no older plan comes to
// refer to what a dive gives back.
func (s *Solver) withOwnPlans(n node) node {
	plans, start := s.plansOf(n), len(s.choices)
	for member, id := range plans {
		if first := slices.Index(plans, id); first < member {
			s.choices = append(s.choices, s.choices[start+first])
			continue
		}
		own := s.plans[id]
		own.child = none
		s.choices, s.plans = append(s.choices, planID(len(s.plans))), append(s.plans, own)
	}
	n.choices = int32(start)
	return n
}
