package controller

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/controller/plan"
)

// preemptions are the plans that wait for LSPs of a lower priority to give way. Such a plan
// books its paths at once, so that nothing else takes the room. Each victim that is still in
// its way then has that as a need, and its own component is planned for as usual.
type preemptions struct {
	displacing map[lspdb.ID][]*Job        // by victim
	spared     map[lspdb.ID]time.Duration // until when, since a person refused to let it give way
}

const sparedFor = time.Hour

var (
	errVictimStays   = errors.New("an LSP that was to give way no longer can")
	errRoomElsewhere = errors.New("there may be room now without displacing an LSP")
)

// updateYielding notes whether an LSP could give way now.
func (c *Controller) updateYielding(t *task) {
	l := c.db.LSP(t.id)
	if !l.Holding.Valid && !l.Yielding {
		return
	}
	until := c.spared[t.id]
	if until <= c.now.Mono {
		delete(c.spared, t.id)
	}
	if t.failures > 0 {
		until = max(until, t.notBefore)
	}
	if l.Inherited { // the room that it seems to hold alone may be another's too
		until = max(until, c.warmAt)
	}
	if until > c.now.Mono {
		c.wake(t, until)
	}
	// No plan starts to wait for a component that waits itself, so none waits in a circle.
	waits := t.job != nil && t.job.reserved && len(c.displacing[t.id]) == 0
	yielding := l.Holding.Valid && until <= c.now.Mono && !waits && c.controlled(l) && c.db.Index().HasEnds(l) && !c.db.Handling(l).Pinned
	if yielding != l.Yielding {
		c.db.Edit(t.id, func(l *lspdb.LSP) { l.Yielding = yielding })
	}
}

// wakeDisplacers has the plans that wait for an LSP looked at again.
func (c *Controller) wakeDisplacers(id lspdb.ID) {
	for _, j := range c.displacing[id] {
		c.mark(j.component.seed.id, changed)
	}
}

// displacer returns the LSP to which one must give way, or nil.
func (c *Controller) displacer(l *lspdb.LSP) *lspdb.LSP {
	for _, j := range c.displacing[l.ID] {
		if id, blocks := j.plan.Blocked(c.Live(), l); blocks && c.live.Yields(l, j.plan.Priority) {
			return c.db.LSP(id)
		}
	}
	return nil
}

// withoutVictims returns the network in which a plan is to have room.
func (c *Controller) withoutVictims(p *plan.Plan) (*plan.Network, error) {
	if len(p.Victims) == 0 {
		return c.Live(), nil
	}
	var victims []*lspdb.LSP
	for _, id := range p.Victims {
		if l := c.db.LSP(id); l != nil && (!l.Displaceable() || !c.live.Yields(l, p.Priority)) {
			return nil, errVictimStays
		} else if l != nil {
			victims = append(victims, l)
		}
	}
	return c.live.Without(victims), nil
}

// reserve starts or ends a job's wait for its victims.
func (c *Controller) reserve(j *Job, reserved bool) {
	j.reserved = reserved
	for _, id := range j.plan.Victims {
		if reserved {
			c.displacing[id] = append(c.displacing[id], j)
		} else if c.displacing[id] = slices.DeleteFunc(c.displacing[id], func(other *Job) bool { return other == j }); len(c.displacing[id]) == 0 {
			delete(c.displacing, id)
		}
		c.mark(id, changed)
	}
	for _, t := range j.component.tasks {
		if c.task(t.id) != nil {
			c.db.Edit(t.id, func(l *lspdb.LSP) { l.Reserved = reserved && l.Wanted != nil })
			c.updateYielding(t)
		}
	}
}

// awaitRoom reports whether a job must go on waiting for its victims.
func (c *Controller) awaitRoom(j *Job, k *component) (waits bool, err error) {
	if j.plan.HasRoom(&k.Component, c.Live()) {
		c.reserve(j, false)
		c.noteObstacles(k, j.plan)
		return false, nil
	}
	var undecided *lspdb.LSP
	for _, id := range j.plan.Victims {
		l := c.db.LSP(id)
		if l == nil {
			continue
		}
		_, blocks := j.plan.Blocked(c.Live(), l)
		if blocks && !c.live.Yields(l, j.plan.Priority) {
			return false, errVictimStays
		} else if t := c.task(id); blocks && t.job == nil && t.queued == 0 { // it may be in the way only now
			c.wake(t, c.now.Mono+retryInterval)
		}
		if blocks && l.Proposed != nil {
			undecided = cmp.Or(undecided, l)
		}
		waits = waits || blocks || l.Pending != nil || l.Wanted != nil && !l.Reserved || l.Other != nil
	}
	if !waits {
		return false, plan.ErrNoRoom
	} else if undecided != nil {
		return true, c.awaitApproval(j, k, undecided)
	}
	return true, nil
}

// awaitApproval says that a job waits for a person to let a victim go. That may take hours,
// so the job ends if the topology gains something. Freed bandwidth is no such reason, since
// its own victims free some, and would take it back.
func (c *Controller) awaitApproval(j *Job, k *component, victim *lspdb.LSP) error {
	if j.plan.Proof.Version.Topology != c.db.Version.Topology {
		for _, t := range k.tasks {
			t.retries = 0
		}
		return errRoomElsewhere
	}
	c.wake(k.seed, c.now.Mono+firstRetry)
	why := &compute.NoPath{Detail: fmt.Sprintf("it needs the bandwidth of %s, whose move waits for the approval of proposal %d", victim.Name, victim.Proposed.ID)}
	for _, m := range k.Members {
		if m.Cause != 0 && m.LSP.Reserved {
			c.setObstacle(m.LSP.ID, why, m.Cause)
		}
	}
	return nil
}
