package exact

import (
	"slices"

	"github.com/pced/pced/compute/internal/sat"
)

const (
	// maxClauses bounds the clauses that an ownerSearch keeps.
	maxClauses = 4000
	// restartEvery is the number of conflicts after which it takes back its decisions.
	restartEvery = 100
)

// An ownerSearch shares the items out between two sides, and learns a clause from each dead
// end. Each item is banned for the first side, or for the second, or paid for. A side is a
// member or a pool, and must get through what it is left.
//
// It sees what flows cannot: that two sides must cross, or that risks all over the network
// leave no room for both.
type ownerSearch struct {
	*model
	search *coreSearch
	sat    sat.Solver
	sides  [2]party
	ready  bool

	applied   []sat.Lit // the trail, as far as the sides know it
	payments  []int32   // the items that are paid on it
	conflicts int
	clause    []sat.Lit
	used      []uint32 // by item: a stamp
	stamp     uint32
}

// A party is one side, with a way through what it is left.
type party struct {
	*pool
	bans    []int32 // items, in the order of the trail
	blocked []int32 // by arc: the bans on it
	arcs    []int32 // that the way takes
	items   []int32 // that it uses
	routed  bool

	intact   int  // so many of the bans have been in force since a pathFinder last looked
	fixed    int  // so many hold without a decision
	cheapest bool // the way is the last that the pathFinder knows
}

// The variables of an item.
const (
	paidRole = 2 // after a ban for each side
	roles    = 3
)

func banned(item int32, side int) sat.Lit { return sat.True(roles*item + int32(side)) }
func paidFor(item int32) sat.Lit          { return banned(item, paidRole) }

// start gives each item one of its three states. The variable after the items' is spare.
func (o *ownerSearch) start(c *coreSearch) {
	o.model, o.search, o.ready = &c.model, c, true
	o.applied, o.payments, o.conflicts = o.applied[:0], o.payments[:0], 0
	o.clause = slices.Grow(o.clause, 1) // an empty conflict is not nil
	o.used, o.stamp = filled(o.used, len(o.prices), 0), 0
	o.sat.Reset(roles*len(o.prices) + 1)
	for item := range int32(len(o.prices)) {
		a, b, paid := banned(item, 0), banned(item, 1), paidFor(item)
		o.sat.Add(a, b, paid)
		o.sat.Add(a.Not(), b.Not())
		o.sat.Add(a.Not(), paid.Not())
		o.sat.Add(b.Not(), paid.Not())
	}
	for i := range o.sides {
		p := &o.sides[i]
		p.pool, p.bans, p.blocked, p.routed = o.pools[min(i, len(o.pools)-1)], p.bans[:0], filled(p.blocked, len(o.net.Arcs), 0), false
		p.intact, p.fixed, p.cheapest = 0, 0, false
	}
}

// catchUp tells the sides what has changed on the trail.
func (o *ownerSearch) catchUp() {
	trail, intact := o.sat.Changes()
	for _, l := range slices.Backward(o.applied[intact:]) {
		switch item, role, set := o.read(l); {
		case !set:
		case role == paidRole:
			o.payments = o.payments[:len(o.payments)-1]
		default:
			p := &o.sides[role]
			p.bans = p.bans[:len(p.bans)-1]
			p.intact = min(p.intact, len(p.bans))
			p.block(o.users[item], -1)
		}
	}
	for _, l := range trail[intact:] {
		switch item, role, set := o.read(l); {
		case !set:
		case role == paidRole:
			o.payments = append(o.payments, item)
		default:
			p := &o.sides[role]
			if p.bans = append(p.bans, item); o.sat.Fixed(l) {
				p.fixed = len(p.bans)
			}
			p.block(o.users[item], 1)
		}
	}
	o.applied = append(o.applied[:intact], trail[intact:]...)
}

// read reports whether a literal bans an item or pays for it.
func (o *ownerSearch) read(l sat.Lit) (item, role int32, set bool) {
	item, role = l.Var()/roles, l.Var()%roles
	return item, role, l == sat.True(l.Var()) && int(item) < len(o.prices)
}

func (p *party) block(arcs []int32, change int32) {
	for _, arc := range arcs {
		p.blocked[arc] += change
	}
}

func (p *party) open(arcs []int32) bool {
	return !slices.ContainsFunc(arcs, func(arc int32) bool { return p.blocked[arc] > 0 })
}

// take gives a side the way that its arcs are.
func (p *party) take(o *model) {
	p.items, p.routed = p.items[:0], true
	for _, arc := range p.arcs {
		if o.isLeg(arc) {
			p.items = append(append(p.items, o.risks[arc/2]...), o.chainItem(arc/2))
		} else {
			p.items = append(p.items, arc-o.transit(0))
		}
	}
}

// contested returns the ban to try next: of the unpaid items that both sides use, on the one that
// has had most part in recent conflicts. It is false if there is no such item.
func (o *ownerSearch) contested() (ban sat.Lit, found bool) {
	o.stamp++
	for _, item := range o.sides[0].items {
		o.used[item] = o.stamp
	}
	most := -1.0
	for _, item := range o.sides[1].items {
		if o.used[item] != o.stamp || o.sat.Holds(paidFor(item)) {
			continue
		}
		a, b := banned(item, 0), banned(item, 1)
		if activity := o.sat.Activity(a) + o.sat.Activity(b); activity > most {
			if ban, most = a, activity; !o.sat.Open(a) || o.sat.Open(b) && o.sat.Held(b) {
				ban = b
			}
		}
	}
	return ban, most >= 0
}

// learn is [sat.Solver.Learn], with a restart now and then.
func (o *ownerSearch) learn(conflict []sat.Lit, fresh bool, assumed int) bool {
	if !o.sat.Learn(conflict, fresh, assumed) {
		return false
	}
	if o.conflicts++; o.conflicts%o.search.s.scaled(restartEvery) == 0 {
		o.sat.Backtrack(assumed)
		o.sat.Forget(o.search.s.scaled(maxClauses))
	}
	return true
}
