package controller

import (
	"cmp"
	"slices"
	"time"

	"github.com/pced/pced/internal/controller/lspdb"
)

// An eviction takes an LSP off an overbooked link.
type eviction uint8

const (
	ifPossible eviction = iota + 1
	outright            // it was admitted in error, and would rather have no path
)

// An overbooking is an arc that is looked at again and again until it has room.
type overbooking struct {
	arc       lspdb.Arc
	since     time.Duration
	passes    int
	contested bool // by a path that is older than this process
}

// noteOverbooked starts the passes over an arc anew, unless they have only just begun.
// Thousands of paths may come at once, and each pass looks at every LSP on the link.
func (c *Controller) noteOverbooked(a lspdb.Arc) *overbooking {
	o := c.overbooked[a]
	if o == nil || c.now.Mono >= o.since+c.opts.Settle {
		o = &overbooking{arc: a, since: c.now.Mono, contested: o != nil && o.contested}
		c.overbooked[a] = o
		c.relieveAfter(0, o)
	}
	return o
}

// checkClaim makes room for a path that the controller has only now learnt of, and so
// could not book before. The LSP gives way itself, unless its path is older than this
// process; it then displaces paths that are not.
func (c *Controller) checkClaim(t *task) {
	switch l := c.db.LSP(t.id); {
	case !c.db.Overbooks(l):
		if l.Pending == nil && l.Wanted == nil && (l.Reported.Empty() || l.Reported.State != lspdb.Cut) { // or it may yet stay where it is
			t.claims, t.evicted = false, 0
		}
	case t.claims && l.Inherited:
		t.claims = false
		for _, a := range l.Target().Arcs {
			if c.db.Excess(a) > 0 {
				c.noteOverbooked(a).contested = true
			}
		}
	case t.claims && l.Delegated:
		t.claims, t.evicted = false, outright
	}
}

func (c *Controller) relieveAfter(wait time.Duration, o *overbooking) {
	c.after(wait, func() { c.reliefs = append(c.reliefs, o) })
}

// reliefDue reports whether a pass may run now. None holds up the repair of a large failure.
func (c *Controller) reliefDue() bool {
	return len(c.reliefs) > 0 && c.queued[Repair]+len(c.dirty[hit]) <= briefBudget
}

// relieve evicts delegated LSPs from an arc until the rest fit: the lowest in priority
// first, and of those the latest. Since they may have nowhere to go, later passes ask all.
// It returns how many LSPs it looked at.
func (c *Controller) relieve(o *overbooking) int {
	a := o.arc
	excess := c.db.Excess(a)
	if c.overbooked[a] != o {
		return 0
	} else if excess == 0 {
		delete(c.overbooked, a)
		return 0
	}
	crossing := c.db.Crossing(a.Link())
	users := slices.DeleteFunc(crossing, func(l *lspdb.LSP) bool {
		return !l.Delegated && !l.Initiated || l.Bandwidth() == 0 || !l.Target().Works() || !slices.Contains(l.Target().Arcs, a)
	})
	slices.SortFunc(users, func(x, y *lspdb.LSP) int {
		return cmp.Or(cmp.Compare(c.task(y.ID).evicted/outright, c.task(x.ID).evicted/outright),
			cmp.Compare(y.Constraints.Priority, x.Constraints.Priority), cmp.Compare(y.ID, x.ID))
	})
	for _, l := range users {
		t, how, older := c.task(l.ID), ifPossible, l.Inherited && l.Pending == nil
		if older && (o.contested || c.now.Mono < c.warmAt) || excess == 0 && o.passes == 0 {
			continue
		} else if o.contested && excess > 0 {
			how = outright
		}
		excess, t.evicted = excess-min(excess, l.Bandwidth()), max(t.evicted, how)
		c.mark(l.ID, changed)
	}
	o.passes, o.contested = o.passes+1, false
	c.relieveAfter(backoff(o.passes, retryInterval, longestBackoff), o)
	return len(crossing)
}
