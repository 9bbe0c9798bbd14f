package exact

import (
	"slices"

	"github.com/pced/pced/compute/internal/flow"
	"github.com/pced/pced/compute/internal/sat"
)

// A crossingSearch is an ownerSearch for two pools. It asks whether they can keep apart while
// they share only what is paid. Risks within a pool are left out, so it can only refute.
type crossingSearch struct {
	*ownerSearch
	owed    []uint64 // by item: 0 if it may be shared
	forced  flow.Flow
	side    int // whose flow is being forced
	assumed []sat.Lit
}

// refute returns a core if it finds, within so many conflicts, that the pools cannot keep apart.
// It is finished if it has an answer either way.
func (x *crossingSearch) refute(c *coreSearch, owed []uint64, effort int) (why core, finished bool) {
	if x.ownerSearch, x.owed = &c.owners, owed; !x.ready {
		x.start(c)
	}
	x.sat.Backtrack(0)
	x.sides[0].routed, x.sides[1].routed = false, false
	for limit := x.conflicts + effort; x.conflicts < limit && !c.s.clock.ExpiredNow(); {
		conflict, fresh := x.sat.Propagate(), false
		if conflict == nil && x.sat.Level() == 0 {
			if why = x.assume(); why != nil {
				return why, true
			}
			continue
		}
		if conflict == nil {
			conflict, fresh = x.route(), true
		}
		switch {
		case conflict == nil:
			ban, found := x.contested()
			if !found {
				return nil, true
			}
			x.sat.Decide(ban)
		case !x.learn(conflict, fresh, 1):
			return x.coreOf(conflict), true
		case c.s.mustStop():
			return nil, false
		}
	}
	return nil, false
}

// assume decides for each item whether it is paid. It returns a core if one must be and is not.
func (x *crossingSearch) assume() core {
	x.assumed = x.assumed[:0]
	for item, owes := range x.owed {
		l := paidFor(int32(item))
		if owes > 0 && x.sat.Holds(l) {
			return core{int32(item)}
		} else if owes > 0 {
			l = l.Not()
		}
		if x.sat.Open(l) {
			x.assumed = append(x.assumed, l)
		}
	}
	x.sat.Decide(x.assumed...)
	return nil
}

// coreOf returns the unpaid items behind a conflict. To pay for less never helps.
func (x *crossingSearch) coreOf(conflict []sat.Lit) core {
	items := core{}
	for _, l := range x.sat.Blame(conflict) {
		if item, _, paid := x.read(l); !paid {
			items = append(items, item)
		}
	}
	return items
}

// route gives each pool a flow, or returns the clause of a cut.
func (x *crossingSearch) route() []sat.Lit {
	x.catchUp()
	for x.side = range x.sides {
		p := &x.sides[x.side]
		if p.routed && p.open(p.arcs) {
			continue
		}
		x.forced.Copy(&p.empty)
		for _, item := range p.bans {
			for _, arc := range x.users[item] {
				x.forced.Close(arc)
			}
		}
		if !x.forced.Force(x) {
			return x.clause
		}
		p.arcs = x.forced.AppendUsed(p.arcs[:0])
		p.take(x.model)
	}
	return nil
}

// Widens implements [flow.Widener].
func (x *crossingSearch) Widens(arc int32) bool {
	return x.sides[x.side].blocked[arc] == 0 && x.blame(arc, x.owed) == none
}

// Stuck implements [flow.Widener]. One ban on the cut must go, or one of its items be paid.
func (x *crossingSearch) Stuck(cut []int32) bool {
	p := &x.sides[x.side]
	x.clause = x.clause[:0]
	for _, arc := range cut {
		var l sat.Lit
		if p.blocked[arc] == 0 {
			l = paidFor(x.blame(arc, x.owed))
		} else {
			l = x.banOn(arc).Not()
		}
		if !slices.Contains(x.clause, l) {
			x.clause = append(x.clause, l)
		}
	}
	return false
}

// banOn returns a ban that closes an arc: one that the clause has, or else the most active.
func (x *crossingSearch) banOn(arc int32) sat.Lit {
	if !x.isLeg(arc) {
		return banned(arc-x.transit(0), x.side)
	}
	ban := banned(x.chainItem(arc/2), x.side)
	for _, risk := range x.risks[arc/2] {
		switch l := banned(risk, x.side); {
		case !x.sat.Holds(l):
		case slices.Contains(x.clause, l.Not()):
			return l
		case !x.sat.Holds(ban) || x.sat.Activity(l) > x.sat.Activity(ban):
			ban = l
		}
	}
	return ban
}
