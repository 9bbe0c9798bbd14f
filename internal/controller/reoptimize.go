package controller

import (
	"slices"

	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/controller/plan"
)

func (e Reoptimize) apply(c *Controller) {
	for _, id := range e.LSPs {
		c.reoptimize(c.db.LSP(id), &e)
	}
	if len(e.LSPs) == 0 {
		for l := range c.db.LSPs(0) {
			c.reoptimize(l, &e)
		}
	}
}

// reoptimize is what a person asks for, which has a rejected plan proposed again.
func (c *Controller) reoptimize(l *lspdb.LSP, e *Reoptimize) {
	if l == nil || !c.seekCheaper(l, e.Gain.Or(c.opts.Gain.Value)) {
		return
	}
	if p := c.db.LSP(l.ID).Proposed; p != nil && p.Rejected {
		c.withdraw(p, errReplaced)
	}
	c.asked[l.ID] = e
}

// unasked reports whether a plan for cost has a move that the person who asked for it does not allow.
func (c *Controller) unasked(p *plan.Plan, k *component) bool {
	return k.Gain.Valid && !p.Unpriced && slices.ContainsFunc(k.tasks, func(t *task) bool {
		e := c.asked[t.id]
		return e != nil && e.Allows != nil && slices.ContainsFunc(p.Steps, func(s plan.Step) bool { return !s.Detour && !e.Allows(s.LSP, s.Path) })
	})
}

// seekCheaper reports whether an LSP is one for which a cheaper path can be sought.
func (c *Controller) seekCheaper(l *lspdb.LSP, gain float64) bool {
	if !c.leader || !c.controlled(l) {
		return false
	}
	t := c.task(l.ID)
	t.reoptimize, t.gain = true, float32(gain)
	delete(c.unsatisfied, l.ID)
	c.mark(l.ID, deferred)
	return true
}

// reoptimizePeriodically leaves out the LSPs that wait to go home, and those for which
// a person has asked.
func (c *Controller) reoptimizePeriodically() {
	if c.opts.ReoptimizeEvery == 0 {
		return
	}
	c.after(c.opts.ReoptimizeEvery, func() {
		for l := range c.db.LSPs(0) {
			if !l.Steering().Home.Away && !c.task(l.ID).reoptimize {
				c.seekCheaper(l, c.opts.Gain.Value)
			}
		}
		c.reoptimizePeriodically()
	})
}

func (c *Controller) stopReoptimizing(tasks ...*task) {
	for _, t := range tasks {
		t.reoptimize = false
		delete(c.asked, t.id)
	}
}

// Reoptimizing reports whether a [Reoptimize] of some LSPs, or of all, may yet move one without a
// person's approval.
func (c *Controller) Reoptimizing(ids []lspdb.ID) bool {
	proposed := func(id lspdb.ID) bool { return c.db.LSP(id).Proposed != nil }
	busy := func(t *task) bool {
		return t != nil && (t.job != nil || t.reoptimize && !proposed(t.id) &&
			!slices.ContainsFunc(c.db.LSP(t.id).Groups, func(m lspdb.Membership) bool { return slices.ContainsFunc(c.db.Group(m.Group).Members, proposed) }))
	}
	if len(ids) == 0 {
		return slices.ContainsFunc(c.tasks, busy)
	}
	return slices.ContainsFunc(ids, func(id lspdb.ID) bool { return busy(c.task(id)) })
}
