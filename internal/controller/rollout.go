package controller

import (
	"slices"

	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/controller/plan"
	"github.com/pced/pced/ted"
)

// rollOut books the paths of a plan that has passed its check, and sends what it can.
func (c *Controller) rollOut(j *Job) {
	j.origin, j.searched = c.originOf(j), nil
	c.leaveHomes(j.component, j.plan.Steps)
	for _, t := range j.component.tasks {
		if last := j.plan.LastStep(t.id); last != nil {
			c.db.Edit(t.id, func(l *lspdb.LSP) { l.Wanted, l.Reserved = last.Path, len(j.plan.Victims) > 0 })
		}
	}
	if len(j.plan.Victims) > 0 {
		c.reserve(j, true)
	}
	k := c.gather(j.component.seed)
	j.accepted, j.inputs = true, k.fingerprint()
	c.advance(j, k)
}

// advance sends the steps whose turn has come, and ends the job after the last answer.
// The component must be as the job expects.
func (c *Controller) advance(j *Job, k *component) {
	for len(j.plan.Steps) > 0 {
		step, err := c.nextStep(j, k)
		if err != nil {
			c.discard(j, ResultStale, err)
		}
		if step == nil {
			return
		}
		c.send(j, k, step)
		k = c.gather(j.component.seed)
		j.inputs = k.fingerprint()
	}
	if slices.ContainsFunc(k.Members, func(m plan.Member) bool { return m.LSP.Pending != nil }) {
		return
	}
	final := j.plan.Final
	for i, t := range k.tasks {
		final = final && (k.Members[i].Home == nil || j.component.Members[i].Home != nil) // or it has yet to try that
		if j.component.Members[i].Updates > 0 && j.component.Gain.Valid && !j.plan.Unpriced {
			c.stopReoptimizing(t)
			k.Gain = ted.Optional[float64]{}
		}
	}
	c.release(j)
	if final {
		c.recordOutcome(k, j)
	}
}

// nextStep returns the step to send now, or nil if that must wait. No step gets past it
// that the present policy does not allow.
func (c *Controller) nextStep(j *Job, k *component) (*plan.Step, error) {
	if mode := j.plan.Mode(&k.Component, c.Live()); mode == plan.LeftAlone || mode == plan.Proposed && j.origin.proposal == 0 {
		return nil, errNewPolicy
	}
	if err := j.plan.Check(&k.Component, c.Live(), &c.tracer); err != nil {
		return nil, err
	}
	if j.reserved {
		if waits, err := c.awaitRoom(j, k); waits || err != nil {
			return nil, err
		}
	}
	return j.plan.Next(&k.Component, c.Live())
}
