package controller

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"time"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/controller/plan"
	"github.com/pced/pced/ted"
)

// Urgency says how soon a job should run.
type Urgency uint8

// The urgencies, from the highest.
const (
	Repair Urgency = iota // a path is broken, or disjointness is lost
	Place                 // an LSP lacks a path, or must leave one that works
	Improve
)

// String returns the urgency in lower case.
func (u Urgency) String() string { return [...]string{"repair", "place", "improve"}[u] }

// A Job plans for one component. The caller runs it on any goroutine, and hands it
// back in a [JobDone]. If the plan is accepted, the job lasts until it is rolled out.
// At any time it is released if the component turns out other than it expects.
type Job struct {
	Urgency Urgency

	component *component // as it was at the start
	net       plan.Network
	inputs    uint64 // the fingerprint that it expects

	plan     *plan.Plan
	err      error
	searched *lspdb.LinkIndex
	origin   origin

	released           atomic.Bool
	cancel             atomic.Pointer[context.CancelFunc] // of a further search, once it runs
	returned, accepted bool
	unproved           bool // see [outcome]
	reserved           bool // it waits for its victims
}

// A Searcher is a *[compute.Searcher], or something that wraps one.
type Searcher interface {
	Compute(context.Context, *ted.Snapshot, *compute.Request, compute.Options) (*compute.Result, error)
}

var errNotRun = errors.New("the job did not run to its end")

// backlogBudgetDivisor divides the budget of a search over segments while other broken
// paths wait. A tight MSD makes many such searches use all that they are given.
const backlogBudgetDivisor = 10

func notFound(p compute.Path) bool { return p.NoPath != nil && p.NoPath.Cause == compute.NotFound }

// Run makes the plan.
func (j *Job) Run(ctx context.Context, searcher Searcher, opts compute.Options) {
	if j.component.effort > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithCancel(ctx)
		defer cancel()
		j.cancel.Store(&cancel)
	}
	for range j.component.effort {
		opts.Budget *= effortFactor
	}
	cutShort := false
	j.plan, j.err = plan.Make(&j.component.Component, &j.net, func(req *compute.Request) (*compute.Result, error) {
		if j.released.Load() {
			return nil, errNotRun
		}
		segmented := func(m compute.Member) bool { return m.Fixed == nil && m.Setup != compute.RSVPTE }
		if j.component.Backlog && slices.ContainsFunc(req.Members, segmented) {
			brief := opts
			brief.Budget /= backlogBudgetDivisor
			result, err := searcher.Compute(ctx, j.net.Snapshot, req, brief)
			if err != nil || result.Proved || !slices.ContainsFunc(result.Paths, func(p compute.Path) bool { return p.NoPath != nil }) {
				cutShort = cutShort || err == nil && !result.Proved
				return result, err
			}
		}
		result, err := searcher.Compute(ctx, j.net.Snapshot, req, opts)
		if err == nil && !result.Proved && cmp.Or(opts.Algorithm, compute.Auto) == compute.Auto {
			j.unproved = j.unproved || !result.SharingProved || slices.ContainsFunc(result.Paths, notFound)
		}
		return result, err
	})
	j.plan.Final = j.plan.Final && (!cutShort || len(j.plan.Steps) == 0)
}

func (c *Controller) launch(k *component, r rank) {
	books := slices.ContainsFunc(k.Members, func(m plan.Member) bool { return (m.Updates > 0 || k.Related()) && m.LSP.Bandwidth() > 0 })
	j := &Job{Urgency: r.urgency(), component: k, net: *c.Network(books), inputs: k.fingerprint(), searched: c.db.Index(), err: errNotRun}
	k.Backlog = r == rankBroken && c.queued[Repair]+len(c.dirty[hit]) > 2*c.opts.Jobs
	if len(k.Groups) == 1 {
		if bound := c.db.Group(k.Groups[0].ID).LowerBound; bound != nil && c.db.Holds(bound) {
			k.LowerBound = ted.Some(bound.Shared)
		}
	}
	if r == rankFurther {
		c.further = j
	} else if (j.Urgency == Repair || k.Gain.Valid) && c.further != nil { // it needs the processor
		c.release(c.further)
	}
	c.assign(j)
	c.running[j.Urgency]++
	c.emit(j)
}

// assign leaves a component to a job.
func (c *Controller) assign(j *Job) {
	for _, t := range j.component.tasks {
		t.job, t.since = j, cmp.Or(t.since, j.component.seed.since)
	}
	for _, t := range j.component.own {
		c.dequeue(t)
	}
}

// release ends a job. SRP requests that were sent still stand.
func (c *Controller) release(j *Job) {
	j.released.Store(true)
	if cancel := j.cancel.Load(); cancel != nil {
		(*cancel)()
	}
	for _, t := range j.component.tasks {
		if l := c.db.LSP(t.id); l != nil && t.job == j {
			t.job = nil
			if l.Wanted != nil {
				c.db.Edit(t.id, func(l *lspdb.LSP) { l.Wanted, l.Reserved = nil, false })
			}
			c.mark(t.id, changed)
		}
	}
	if j.reserved {
		c.reserve(j, false)
	}
}

var errOutdated = errors.New("its members or groups have changed")

func (e JobDone) apply(c *Controller) {
	j := e.Job
	if j.returned {
		return
	}
	// Thousands of jobs may wait for routers, and each copy keeps old records alive.
	j.returned, j.net.DB = true, nil
	if c.running[j.Urgency]--; c.further == j {
		c.further = nil
	}
	switch {
	case j.released.Load():
		return
	case c.task(j.component.seed.id) == nil:
		c.release(j)
		return
	case j.err != nil:
		c.discard(j, JobFailed, j.err)
		return
	}
	k := c.gather(j.component.seed)
	if k.fingerprint() != j.inputs {
		c.discard(j, ResultStale, errOutdated)
	} else if j.plan.Mode(&k.Component, c.Live()) == plan.LeftAlone {
		c.discard(j, ResultStale, errNewPolicy)
	} else if err := c.check(j.plan, k); err != nil {
		c.discard(j, ResultStale, err)
	} else if c.unasked(j.plan, k) {
		c.stopReoptimizing(k.tasks...)
		c.release(j)
	} else {
		c.accept(j, k)
	}
}

// Jobs that come to nothing are repeated at once a few times, then ever later.
const (
	promptRetries  = 3
	firstBackoff   = 100 * time.Millisecond
	longestBackoff = 5 * time.Minute
)

// discard ends a job whose plan is of no use.
func (c *Controller) discard(j *Job, kind NoticeKind, err error) {
	c.notify(kind, j.component.Members[0].LSP, 0, err.Error())
	c.release(j)
	for i, t := range j.component.tasks {
		m := &j.component.Members[i]
		if m.Updates == 0 || c.task(t.id) == nil {
			continue
		}
		if t.retries = min(t.retries, 100) + 1; t.retries > promptRetries {
			t.notBefore = max(t.notBefore, c.now.Mono+backoff(int(t.retries-promptRetries), firstBackoff, longestBackoff))
		}
		if kind == JobFailed && m.Cause != 0 {
			c.setObstacle(t.id, &compute.NoPath{Detail: "the search failed: " + err.Error()}, m.Cause)
		}
	}
}

// check holds a plan against the present, in which its component is as it was planned for.
func (c *Controller) check(p *plan.Plan, k *component) error {
	withdraws := slices.ContainsFunc(p.Steps, func(s plan.Step) bool { return s.Path.Empty() })
	if withdraws && p.Proof.Version.Topology != c.db.Version.Topology { // there may be a path now
		return errOutdated
	}
	net, err := c.withoutVictims(p)
	if err != nil {
		return err
	}
	return p.Check(&k.Component, net, &c.tracer)
}

// accept stores what a plan has shown, and rolls it out or proposes it.
func (c *Controller) accept(j *Job, k *component) {
	p := j.plan
	_, p.Proof.Inputs = k.fingerprints()
	held := slices.ContainsFunc(k.Members[:len(k.tasks)], func(m plan.Member) bool { return m.Updates == 0 && c.movable(m.LSP) })
	proposes := len(p.Steps) > 0 && (c.opts.ObserveOnly || p.Mode(&k.Component, c.Live()) != plan.Automatic)
	if !proposes || c.opts.ObserveOnly {
		c.noteObstacles(k, p)
	}
	for i, t := range k.tasks {
		m := &k.Members[i]
		if m.Updates > 0 && len(p.Victims) == 0 { // or it may yet come to nothing
			t.retries = 0
		}
		if m.Joined && (!held || c.now.Mono >= c.reconnectedAt) {
			t.joined = false
			c.refuseStrictJoin(k, i, p.Obstacles[i])
		}
	}
	// A proof needs all who could ever move to have been free, and no member that may just vanish.
	if p.Least && !held && !slices.ContainsFunc(k.Members, func(m plan.Member) bool { return m.Unreported || m.LSP.Orphan }) && !k.partial {
		c.db.EditGroup(k.Groups[0].ID, func(g *lspdb.Group) { g.LowerBound = new(p.Proof) })
	}
	if !proposes {
		c.withdrawAll(k, errReplaced)
		c.rollOut(j)
		return
	}
	p.Detach(j.searched)
	c.propose(c.gather(k.seed), p)
	c.recordOutcome(c.gather(k.seed), j)
	c.release(j)
}

// noteObstacles stores why a plan leaves members in need, and that it leaves the others in none.
func (c *Controller) noteObstacles(k *component, p *plan.Plan) {
	for i, t := range k.tasks {
		if m := &k.Members[i]; m.Updates > 0 {
			c.setObstacle(t.id, p.Obstacles[i], cmp.Or(p.LastStep(t.id), &plan.Step{Need: m.Need}).Cause)
		}
	}
}

// refuseStrictJoin tells a router that its LSP cannot be disjoint (RFC 8800
// §5.6). The LSP stays a member, and gets a path as soon as there is one.
func (c *Controller) refuseStrictJoin(k *component, i int, why *compute.NoPath) {
	if why == nil || why.Cause != compute.NotDisjoint || !c.steering() {
		return
	}
	l := k.Members[i].LSP
	statuses, _ := c.statuses(k, i)
	if n := slices.IndexFunc(statuses, func(s GroupStatus) bool { return s.Strict }); n >= 0 {
		c.emit(PeerError{Session: c.peers[l.Peer].session, PLSPID: l.PLSPID, Fault: CannotJoin, Association: &statuses[n].Association})
	}
}
