// Package controller makes the decisions of a stateful PCE. Events go in and
// actions come out; it has no I/O, no goroutines and no clock.
//
// An event only changes state, and marks the LSPs whose records it touched. Whatever
// it was, each marked LSP's connected component is then compared with what it should
// be. One that falls short becomes a [Job], which plans off the loop. The plan is checked
// against the present and rolled out, and what is left unsatisfied is always tried again.
package controller

import (
	"net/netip"
	"time"

	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/controller/plan"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/ted"
)

// A Controller holds all state. [Controller.Handle] writes to it and must run
// alone; every other method only reads.
type Controller struct {
	opts      Options
	db        *lspdb.DB
	tracer    lspdb.Tracer
	now       Time
	actions   []Action
	timers    timers
	timersSet uint64
	live      plan.Network

	leader bool
	warmAt time.Duration // when the warm-up ends
	// reconnectedAt is when the routers that reconnect during the warm-up will have
	// paused for long enough to be taken as all there.
	reconnectedAt time.Duration
	begun         bool

	peers    map[netip.Addr]*peer
	sessions map[SessionID]*peer
	lastSRP  uint32
	tasks    []*task // by the slot of the LSP
	bySource nested[netip.Addr, lspdb.ID, struct{}]

	hasIntent    bool
	holdRemovals bool
	groupIndex
	initiations
	owners
	drains     drains
	flaps      map[lspdb.Link]*flap
	overbooked map[lspdb.Arc]*overbooking
	preemptions
	away idSet // the LSPs that have a home, and are not there

	proposals    map[uint64]*proposal
	lastProposal uint64
	undecided    int                      // of the proposals
	asked        map[lspdb.ID]*Reoptimize // what a person has asked for each LSP

	epoch        uint32 // counts snapshots
	newRoutersIn uint32 // the latest in which a router came under a new name
	workQueue
}

// New returns a controller without a topology, sessions or intent.
func New(opts Options) *Controller {
	c := newController(opts, new(lspdb.DB))
	c.lastProposal = c.db.NumberFrom(opts.Seed)
	return c
}

func newController(opts Options, db *lspdb.DB) *Controller {
	c := &Controller{
		opts: opts, db: db, tracer: lspdb.Tracer{DB: &db.Frozen}, leader: !opts.Standby,
		peers: map[netip.Addr]*peer{}, sessions: map[SessionID]*peer{}, bySource: nested[netip.Addr, lspdb.ID, struct{}]{},
		groupIndex: groupIndex{
			signalled: map[lspdb.GroupKey]lspdb.ID{}, defined: map[string]lspdb.ID{},
			selectors: nested[selectorKey, *intent.Member, selection]{},
		},
		initiations: initiations{desired: map[string]*desired{}, desiredAt: nested[string, string, *desired]{}, pairs: map[string]*intent.LSP{}, services: map[string]*service{}},
		owners:      owners{created: nested[string, string, intent.LSP]{}, foreign: map[string]bool{}, homes: nested[string, string, intent.Home]{}},
		live:        plan.Network{DB: &db.Frozen, Exclusions: new(plan.Exclusions)},
		flaps:       map[lspdb.Link]*flap{}, overbooked: map[lspdb.Arc]*overbooking{}, workQueue: workQueue{unsatisfied: map[lspdb.ID]*outcome{}},
		preemptions: preemptions{displacing: map[lspdb.ID][]*Job{}, spared: map[lspdb.ID]time.Duration{}},
		away:        idSet{}, proposals: map[uint64]*proposal{}, asked: map[lspdb.ID]*Reoptimize{},
	}
	db.Watcher = &bindingWatcher{c: c}
	return c
}

// Successor returns a controller that has no topology, sessions or intent, and
// takes from c only what nobody could tell it again.
func (c *Controller) Successor() *Controller {
	opts := c.opts
	opts.Seed++
	next := New(opts)
	next.live.Rules = c.live.Rules
	next.leader, next.lastSRP, next.owners, next.holdRemovals = c.leader, c.lastSRP, c.owners, c.holdRemovals
	for key := range c.signalled {
		if g := c.Group(key); g != nil && len(g.Unreported) > 0 {
			next.remember(Answer{Key: key, Terms: g.Terms, Paths: g.Unreported})
		}
	}
	return next
}

// Handle takes one event, does a bounded share of the work that waits, and
// returns what to do. The slice is valid until the next call.
func (c *Controller) Handle(now Time, event Event) []Action {
	clear(c.actions)
	c.now, c.actions = now, c.actions[:0]
	if !c.begun {
		c.begun, c.warmAt = true, now.Mono+c.opts.Warmup
		c.reoptimizePeriodically()
	}
	event.apply(c)
	c.timers.fire(now.Mono)
	c.watchWindows()
	c.work(event)
	return c.actions
}

// Deadline returns when the next [Tick] is due, on the monotonic clock. That
// is at once while work waits.
func (c *Controller) Deadline() (at time.Duration, ok bool) {
	if c.hasWork() {
		return c.now.Mono, true
	}
	if ok = len(c.timers) > 0; ok {
		at = c.timers[0].at
	}
	if c.retryDue() && (!ok || c.retryAt < at) {
		at, ok = max(c.retryAt, c.now.Mono), true
	}
	if wait, waits := c.drains.wait(c.now.Wall); waits && (!ok || c.now.Mono+wait < at) {
		return c.now.Mono + wait, true
	}
	return at, ok
}

func (Tick) apply(*Controller) {}

func (e Leadership) apply(c *Controller) {
	if c.leader != e.Leader {
		c.leader, c.warmAt = e.Leader, c.now.Mono+c.opts.Warmup
		c.resync(everyLSP)
		for _, s := range c.services { // their states are told again, for the record of the new term
			c.countService(s, -1)
			s.state.Valid = false
		}
	}
}

// Counts are the figures for metrics.
type Counts struct {
	lspdb.Counts
	Sessions  int
	Services  [lspdb.NumServiceStates]int // by state
	Undecided int                         // proposals
	// Queued counts the LSPs that wait for a job, and Running the jobs under
	// way, by [Urgency].
	Queued, Running [Improve + 1]int
	Unreviewed      int // LSPs that a change may have touched
	Drains          int // in force
	DampedLinks     int
}

// Counts returns the present figures, in constant time.
func (c *Controller) Counts() Counts {
	return Counts{
		Services: c.servicesIn, Undecided: c.undecided,
		Counts: c.db.Counts(), Sessions: len(c.sessions), Queued: c.queued, Running: c.running,
		Unreviewed: len(c.dirty[deferred]) + len(c.dirty[changed]) + len(c.dirty[hit]), Drains: len(c.drains.active), DampedLinks: len(c.live.Damped),
	}
}

// steering reports whether the controller may change the network.
func (c *Controller) steering() bool { return c.leader && !c.opts.ObserveOnly }

func (c *Controller) snapshot() *ted.Snapshot { return c.live.Snapshot }

func (c *Controller) emit(a Action) { c.actions = append(c.actions, a) }

func (c *Controller) after(d time.Duration, f func()) { c.at(c.now.Mono+d, f) }

// add stores a new LSP.
func (c *Controller) add(record lspdb.LSP) *lspdb.LSP {
	l := c.db.Add(record)
	c.track(l)
	c.mark(l.ID, changed)
	return l
}

// track gives a stored LSP its task and its entry by source.
func (c *Controller) track(l *lspdb.LSP) {
	for len(c.tasks) <= l.ID.Slot() {
		c.tasks = append(c.tasks, nil)
	}
	c.tasks[l.ID.Slot()] = &task{id: l.ID}
	c.bySource.put(l.Source, l.ID, struct{}{})
	if l.Steering().Home.Away {
		c.away[l.ID] = struct{}{}
	}
}

// noiseHold is how long a path stays that is over a bound by no more than noise.
const noiseHold = time.Minute

// edit changes what is known or asked of an LSP, and marks it. See [lspdb.DB.Edit].
func (c *Controller) edit(id lspdb.ID, change func(*lspdb.LSP)) *lspdb.LSP {
	t, old, l := c.task(id), c.db.LSP(id), c.db.Edit(id, change)
	if old.Source != l.Source {
		c.bySource.drop(old.Source, id)
		c.bySource.put(l.Source, l.ID, struct{}{})
	}
	if was, is := old.Reported.Works() && old.Reported.Marginal, l.Reported.Works() && l.Reported.Marginal; was != is && t.failures == 0 {
		t.notBefore = 0
		if is && !t.resend {
			t.notBefore = c.now.Mono + noiseHold
		}
	}
	c.mark(id, changed)
	if t.job != nil && t.job.accepted {
		c.mark(id, hit)
	}
	return l
}

// forget removes an LSP and every trace of it.
func (c *Controller) forget(id lspdb.ID) {
	c.closeRequest(id)
	c.withdraw(c.db.LSP(id).Proposed, errOutdated)
	c.wakeDisplacers(id)
	for _, m := range c.db.LSP(id).Groups {
		c.setMembership(id, lspdb.Membership{Group: m.Group})
	}
	l := c.db.LSP(id)
	if p := c.peers[l.Peer]; p != nil {
		if p.byName[l.Name] == id {
			c.dropHome(l.Peer, l.Name)
		}
		p.drop(l)
		c.retire(p)
	}
	c.bySource.drop(l.Source, id)
	delete(c.unsatisfied, id)
	delete(c.away, id)
	delete(c.asked, id)
	delete(c.spared, id)
	if j := c.task(id).job; j != nil && j.reserved { // its victims need not go
		c.release(j)
	}
	c.dequeue(c.task(id))
	c.tasks[id.Slot()] = nil
	c.db.Delete(id)
}
