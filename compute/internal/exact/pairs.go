package exact

import (
	"slices"

	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/compute/internal/sat"
)

// A pairSearch is an ownerSearch for the best answer of two members. It first asks for a lower
// charge than the best so far, until there is none, and then for a lower cost.
type pairSearch struct {
	*ownerSearch
	lower   sat.Lit // the charge is to be lower than the best
	payable []int32 // the items whose payment is not fixed, the dearest first
	paths   [2]pathFinder
	implied []sat.Lit
}

// run searches until the solver must stop. No answer is better than the score that it returns.
func (p *pairSearch) run(c *coreSearch, floor Score) Score {
	p.start(c)
	for floor.Less(c.best) {
		if floor.Charge == c.best.Charge && !p.sat.Fixed(p.lower.Not()) {
			p.sat.Backtrack(0)
			p.sat.Add(p.lower.Not())
		}
		conflict, fresh := p.sat.Propagate(), false
		if conflict == nil {
			if p.sat.Fixed(p.lower.Not()) && floor.Charge != c.best.Charge {
				floor = Score{Charge: c.best.Charge}
			}
			if !floor.Less(c.best) {
				break
			}
			conflict, fresh = p.step()
		}
		if conflict == nil {
			if c.s.clock.Expired() {
				return floor
			}
			continue
		}
		if !p.learn(conflict, fresh, 0) {
			break
		}
		if p.conflicts == c.s.scaled(restartEvery) && len(p.pools) == 1 {
			p.breakSymmetry()
		}
		if c.negotiation.keepUp(c, floor.Charge); c.s.mustStop() {
			return floor
		}
	}
	return c.best
}

func (p *pairSearch) start(c *coreSearch) {
	p.ownerSearch = &c.owners
	p.ownerSearch.start(c)
	p.lower, p.payable = sat.True(int32(roles*len(p.prices))), p.payable[:0]
	for item := range int32(len(p.prices)) {
		first, second := p.endsAt(0, item), p.endsAt(1, item)
		if first && second {
			p.prices[item] = Charge{}
		}
		switch p.prices[item] {
		case Charge{}:
			p.sat.Add(paidFor(item))
			continue
		case forbidden:
			p.sat.Add(paidFor(item).Not())
		default:
			p.payable = append(p.payable, item)
		}
		if first {
			p.sat.Add(banned(item, 0).Not())
		} else if second {
			p.sat.Add(banned(item, 1).Not())
		}
	}
	slices.SortStableFunc(p.payable, func(a, b int32) int { return Score{Charge: p.prices[b]}.compare(Score{Charge: p.prices[a]}) })
	for i := range p.paths {
		p.paths[i].reset(p.model, &p.sides[i], p.ends[i])
	}
}

func (p *pairSearch) endsAt(member int, item int32) bool {
	return item == p.ends[member].From || item == p.ends[member].To
}

// step checks what the clauses do not know. It returns a conflict, or else has assigned
// something or found a better answer.
func (p *pairSearch) step() (conflict []sat.Lit, keep bool) {
	p.catchUp()
	if conflict = p.limitCharge(); conflict != nil || len(p.implied) > 0 {
		return conflict, false
	}
	if p.sat.Open(p.lower) {
		p.sat.Decide(p.lower)
		return nil, false
	}
	cheapest := !p.sat.Holds(p.lower)
	if conflict = p.route(cheapest); conflict != nil {
		return conflict, true
	}
	if ban, found := p.contested(); found {
		p.sat.Decide(ban)
		return nil, false
	}
	p.search.offer([][]int32{p.paths[0].legs(), p.paths[1].legs()})
	if !cheapest {
		p.sat.Backtrack(0)
	}
	return nil, false
}

// limitCharge rules out the payments that would leave no better answer.
func (p *pairSearch) limitCharge() (conflict []sat.Lit) {
	best, lower, charge := p.search.best.Charge, p.sat.Holds(p.lower), Charge{}
	tooMuch := func(c Charge) bool { return best.less(c) || lower && c == best }
	for _, item := range p.payments {
		charge = charge.plus(p.prices[item])
	}
	p.implied = p.implied[:0]
	if tooMuch(charge) {
		return p.blamePayments(Charge{}, tooMuch)
	}
	if p.sat.Level() == 0 {
		p.payable = slices.DeleteFunc(p.payable, func(item int32) bool { return !p.sat.Open(paidFor(item)) })
	}
	var cheapest Charge
	for _, item := range p.payable {
		if !tooMuch(charge.plus(p.prices[item])) {
			break
		}
		if p.sat.Open(paidFor(item)) {
			p.implied, cheapest = append(p.implied, paidFor(item).Not()), p.prices[item]
		}
	}
	if len(p.implied) > 0 {
		p.sat.Imply(p.implied, p.blamePayments(cheapest, tooMuch))
	}
	return nil
}

// blamePayments returns a clause against enough payments to make a price too much.
func (p *pairSearch) blamePayments(price Charge, tooMuch func(Charge) bool) []sat.Lit {
	for _, item := range p.payments {
		price = price.plus(p.prices[item])
	}
	p.clause = append(p.clause[:0], p.lower.Not())
	if !p.sat.Holds(p.lower) {
		p.clause = p.clause[:0]
	}
	for _, item := range slices.Backward(p.payments) {
		if without := price.minus(p.prices[item]); !p.sat.Fixed(paidFor(item)) && tooMuch(without) {
			price = without
		} else if !p.sat.Fixed(paidFor(item)) {
			p.clause = append(p.clause, paidFor(item).Not())
		}
	}
	return p.clause
}

// breakSymmetry lets the first of two like members be the one that gives way at the most active item.
func (p *pairSearch) breakSymmetry() {
	p.sat.Backtrack(0)
	ban, most := sat.Lit(0), 0.0
	for item := range int32(len(p.prices)) {
		a, b := banned(item, 0), banned(item, 1)
		if activity := p.sat.Activity(a) + p.sat.Activity(b); activity > most && p.sat.Open(a) && p.sat.Open(b) {
			ban, most = b, activity
		}
	}
	if most > 0 {
		p.sat.Add(ban.Not())
	}
}

// route gives each side a path, or explains why they have none that would do.
func (p *pairSearch) route(cheapest bool) (conflict []sat.Lit) {
	p.paths[0].recall()
	p.paths[1].recall()
	for i := range p.paths {
		path, other, ceiling := &p.paths[i], &p.paths[1-i], p.search.best.Cost
		within := ceiling - min(other.cost, ceiling)
		if cheapest && path.findCheapest(within) || !cheapest && path.findAny() {
			continue
		}
		p.clause = p.clause[:0]
		if path.cost == graph.Unlimited {
			p.explain(i, path.needed(graph.Unlimited))
		} else {
			p.explain(i, path.needed(within))
			p.explain(1-i, other.neededForKnown())
		}
		return p.clause
	}
	return nil
}

// explain adds some bans of a side to the clause.
func (p *pairSearch) explain(side int, items []int32) {
	for _, item := range items {
		p.clause = append(p.clause, banned(item, side).Not())
	}
}
