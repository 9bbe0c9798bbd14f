package exact

import (
	"slices"

	"github.com/pced/pced/compute/internal/flow"
	"github.com/pced/pced/compute/internal/graph"
)

// A core is a set of items of which every answer shares one at least.
type core []int32

// A status says what a node of the search has decided about an item.
type status uint8

const (
	undecided status = iota
	paid
	barred // from being shared
)

// An ascent bounds what answers must pay, by dual ascent over cores. Each core is charged the
// least that one of its items owes, and all its items then owe that much less. An item that
// owes nothing can be shared in the search for the next core.
//
// The tiers are bounded one after the other. An answer that meets the bound of one tier shares
// nothing that still owes something there, so such items are out of reach in the next.
type ascent struct {
	*model
	clock  *graph.Clock
	tiers  []tier
	status []status // by item
	learnt []core   // those that are no cuts

	owed   []uint64 // by item, in the present tier
	sum    uint64   // charged in the present tier
	forced flow.Flow
	items  core
	// branch has the undecided items of the smallest core in the first tier that has any.
	branch          core
	branchTier, now int
	complete        bool // owed is that of the last tier
}

// A tier is one of the counts of a charge.
type tier struct {
	unit    Charge
	weights []uint64 // by item
}

func (c Charge) in(unit Charge) uint64 {
	if unit.Downtime > 0 {
		return c.Downtime
	}
	return uint64(c.Penalty.Count(unit.Penalty))
}

func (c Charge) times(n uint64) Charge { return Charge{c.Downtime * n, c.Penalty * Penalty(n)} }

func (a *ascent) reset(m *model, clock *graph.Clock) {
	a.model, a.clock, a.tiers, a.learnt = m, clock, a.tiers[:0], a.learnt[:0]
	a.owed = graph.Sized(a.owed, len(m.prices))
	for _, unit := range [...]Charge{{Downtime: 1}, {Penalty: FrontPrice}, {Penalty: NodePrice}, {Penalty: LinkPrice}, {Penalty: SRLGPrice}} {
		weighs := func(price Charge) bool { return price != forbidden && price.in(unit) > 0 }
		if !slices.ContainsFunc(m.prices, weighs) && (unit.Penalty != SRLGPrice || len(a.tiers) > 0) {
			continue
		}
		t := tier{unit, make([]uint64, len(m.prices))}
		for item, price := range m.prices {
			t.weights[item] = price.in(unit)
		}
		a.tiers = append(a.tiers, t)
	}
}

// bound returns the least charge of the answers that have paid so much under the present
// status. It stops once that is above enough. If it sets no branch, what is paid will do as far
// as it can tell.
func (a *ascent) bound(charge, enough Charge) Charge {
	a.branch, a.branchTier, a.complete = a.branch[:0], len(a.tiers), false
	for a.now = range a.tiers {
		t := &a.tiers[a.now]
		a.open(t)
		switch {
		case a.coverAll():
			charge = charge.plus(t.unit.times(a.sum))
		case a.now == 0 || len(a.branch) == 0:
			return forbidden
		default: // the bounds so far cannot all be met
			return charge.plus(a.tiers[a.now-1].unit)
		}
		if enough.less(charge) {
			return charge
		}
	}
	a.complete = true
	return charge
}

// open sets what the items owe at the start of a tier.
func (a *ascent) open(t *tier) {
	a.sum = 0
	for item, s := range a.status {
		switch {
		case s == paid:
			a.owed[item] = 0
		case s == barred || a.now > 0 && a.owed[item] > 0:
			a.owed[item] = graph.Unlimited
		default:
			a.owed[item] = t.weights[item]
		}
	}
}

// coverAll charges cores until each has an item that owes nothing. It is false if one cannot.
func (a *ascent) coverAll() bool {
	if a.merged != nil && !a.force(a.merged) {
		return false
	}
	for _, p := range a.pools {
		if !a.force(p) {
			return false
		}
	}
	for _, c := range a.learnt {
		if !slices.ContainsFunc(c, func(item int32) bool { return a.owed[item] == 0 }) && !a.charge(c) {
			return false
		}
	}
	return true
}

// force charges a pool's cuts. To leave them out, once the time is up, only weakens the bound.
func (a *ascent) force(p *pool) bool {
	if a.clock.ExpiredNow() {
		return true
	}
	a.forced.Copy(&p.empty)
	return a.forced.Force(a)
}

// Widens implements [flow.Widener].
func (a *ascent) Widens(arc int32) bool { return a.blame(arc, a.owed) == none }

// Stuck implements [flow.Widener]. A cut that is too narrow for the members is a core.
func (a *ascent) Stuck(cut []int32) bool {
	a.items = a.items[:0]
	for _, arc := range cut {
		if item := a.blame(arc, a.owed); !slices.Contains(a.items, item) {
			a.items = append(a.items, item)
		}
	}
	return a.charge(a.items)
}

// charge is false if no item of the core is within reach.
func (a *ascent) charge(c core) bool {
	least, choices := graph.Unlimited, 0
	for _, item := range c {
		if least = min(least, a.owed[item]); a.status[item] == undecided {
			choices++
		}
	}
	if a.now < a.branchTier || a.now == a.branchTier && choices < len(a.branch) || choices == 0 {
		a.branch, a.branchTier = a.undecidedOf(a.branch[:0], c), a.now
	}
	if least == graph.Unlimited {
		return false
	}
	for _, item := range c {
		if a.owed[item] < graph.Unlimited {
			a.owed[item] -= least
		}
	}
	a.sum += least
	return true
}

func (a *ascent) undecidedOf(items, c core) core {
	for _, item := range c {
		if a.status[item] == undecided {
			items = append(items, item)
		}
	}
	return items
}

// oweUnpaid makes every item owe something, unless it is paid.
func (a *ascent) oweUnpaid() {
	for item, s := range a.status {
		a.owed[item] = [...]uint64{undecided: 1, paid: 0, barred: graph.Unlimited}[s]
	}
}
