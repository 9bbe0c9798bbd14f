package controller

import (
	"math"
	"slices"
	"time"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/controller/plan"
)

// refresh traces an LSP's paths in the current topology.
func (c *Controller) refresh(id lspdb.ID) *lspdb.LSP {
	l, t, index := c.db.LSP(id), c.task(id), c.db.Index()
	if t.tracedIn == c.epoch {
		return l
	}
	t.tracedIn, l = c.epoch, c.resolve(l)
	reported, pending, wanted := c.tracer.Retrace(index, l, l.Reported), c.tracer.Retrace(index, l, l.Pending), c.tracer.Retrace(index, l, l.Wanted)
	if reported == l.Reported && pending == l.Pending && wanted == l.Wanted {
		return l
	}
	t.claims = t.claims || reported.Works() && l.Reported.State == lspdb.Unresolved
	move, moved := index.IGPMove(l.Reported, reported)
	if move.Cause == lspdb.Broken || l.Reported.Works() && !reported.Works() {
		t.notBefore, t.failures = 0, 0 // what its router refused before says nothing of a repair
	}
	if moved {
		c.notifyChange(LSPRerouted, l, move, l.Reported, reported)
	}
	return c.edit(id, func(l *lspdb.LSP) {
		l.Reported, l.Pending, l.Wanted = reported, pending, wanted
		if moved {
			l.Record(c.now.Wall, move)
		}
	})
}

// review brings all that derives from an LSP up to date, and then reconciles its
// component. It returns how many other LSPs that took in.
func (c *Controller) review(t *task) int {
	c.refresh(t.id)
	if !c.reconcileInitiated(t.id) {
		return 0
	}
	c.reselect(t.id)
	c.checkClaim(t)
	t.dirty = 0
	for _, m := range c.db.LSP(t.id).Groups {
		c.assess(c.db.Group(m.Group))
	}
	c.assessService(c.db.LSP(t.id))
	if c.db.Index() == nil {
		return 0
	}
	c.updateHome(t)
	c.updateYielding(t)
	c.wakeDisplacers(t.id)
	return len(c.reconcile(t, 0).Members) - 1
}

// reconcile compares a component with what it should be, whatever has happened. If it
// needs a job, it starts one if its turn has come at that rank, and else queues it.
func (c *Controller) reconcile(seed *task, turn rank) *component {
	k := c.gather(seed)
	if c.leftToJob(k) {
		return k
	}
	c.withdrawOutdated(k)
	c.noteMismatches(k)
	for _, g := range k.Groups {
		if bound := c.db.Group(g.ID).LowerBound; bound != nil {
			if _, structure := k.fingerprints(); structure != bound.Inputs {
				c.db.EditGroup(g.ID, func(g *lspdb.Group) { g.LowerBound = nil })
			}
		}
	}
	r := c.diagnose(k)
	if last := c.outcomeOf(k); r != rankSatisfied && last != nil {
		if again := c.replanAt(last); again > c.now.Mono {
			c.wake(seed, again)
			c.sendStatus(k)
			return k
		} else if r != rankBroken && c.searchesFurther(last) && c.stands(last) {
			r, k.effort = rankFurther, last.attempts
		} else if r == rankOverlapping && !slices.ContainsFunc(k.Groups, func(g plan.Group) bool { return g.Strict }) {
			r = rankImprove
		}
	}
	syncing := func(m plan.Member) bool {
		p := c.peers[m.LSP.Peer]
		return m.LSP.PLSPID != 0 && p != nil && p.stage == syncing
	}
	switch {
	case r == rankSatisfied:
		c.forgetOutcome(k)
		c.sendStatus(k)
	case r != rankBroken && slices.ContainsFunc(k.Members, syncing): // the end of that marks them
	case r == turn:
		c.launch(k, r)
	default:
		c.enqueue(seed, r)
		if seed.since == 0 {
			seed.since = max(1, c.now.Mono)
		}
	}
	return k
}

// leftToJob reports whether a component is left to a job. It ends any job that was
// meant for the component as it no longer is, and advances a rollout.
func (c *Controller) leftToJob(k *component) bool {
	for _, t := range k.tasks {
		j, now := t.job, k
		if j == nil {
			continue
		}
		if k.partial && c.task(j.component.seed.id) != nil {
			now = c.gather(j.component.seed)
			c.wake(k.seed, c.now.Mono+retryInterval) // the job may not know of it
		}
		if now.fingerprint() != j.inputs {
			c.release(j)
			*k = *c.gather(k.seed)
			return c.leftToJob(k)
		}
		if j.accepted {
			c.advance(j, now)
		}
		return true
	}
	return false
}

// diagnose returns the rank of the most urgent thing that a job could do for a component.
// For a member that should move and cannot, it says why, and sees that it is woken.
func (c *Controller) diagnose(k *component) rank {
	r, offenders := rankSatisfied, k.Offenders(c.Live(), k.Paths())
	for i, t := range k.own {
		m, cause := &k.Members[i], k.Members[i].Cause
		if cause == 0 && slices.Contains(offenders, i) {
			cause = lspdb.Overlapping
		}
		until, why := c.heldUntil(m, k.cut)
		switch {
		case !c.leader:
			continue
		case m.Updates > 0 && (cause != 0 || t.reoptimize && !m.Pinned || m.Home != nil):
			r = min(r, [...]rank{
				0: rankImprove, lspdb.Broken: rankBroken, lspdb.Overlapping: rankOverlapping,
				lspdb.Preempted: rankUnfit, lspdb.Drained: rankUnfit, lspdb.Unfit: rankUnfit, lspdb.Unplaced: rankUnplaced,
			}[cause])
		case !c.movable(m.LSP):
			why = c.whyImmovable(m)
			c.stopReoptimizing(t)
		case m.Pinned && m.Home == nil:
			c.stopReoptimizing(t)
		case until > c.now.Mono:
			c.wake(t, until)
		}
		if m.Updates == 0 && why != "" && (m.Cause != 0 || c.movable(m.LSP) && c.wantsToMove(k, i)) {
			c.setObstacle(t.id, &compute.NoPath{Detail: why}, cause)
		} else if m.Cause == 0 {
			c.setObstacle(t.id, nil, 0)
		}
	}
	return r
}

// wantsToMove reports whether a member that is held would otherwise get a job for the
// sake of its groups, or of its cost.
func (c *Controller) wantsToMove(k *component, i int) bool {
	k.Members[i].Updates++
	defer func() { k.Members[i].Updates-- }()
	blocked := func(m plan.Member) bool {
		why := m.LSP.Obstacle
		return why != nil && (why.Cause == compute.NotDisjoint || why.Cause == compute.NoBandwidth)
	}
	return k.tasks[i].reoptimize || slices.ContainsFunc(k.Members, blocked) || slices.Contains(k.Offenders(c.Live(), k.Paths()), i)
}

func (c *Controller) whyImmovable(m *plan.Member) string {
	switch l, index := m.LSP, c.db.Index(); {
	case l.Initiated && l.Unsupported != "":
		return l.Unsupported
	case l.PLSPID == 0: // prepare has said why
	case l.Unsupported != "":
		return "it has a constraint that is not supported: " + l.Unsupported
	case !l.Delegated:
		return "it is not delegated"
	case l.Orphan:
		return "its router is not connected"
	case index.Node(l.Source) == lspdb.Nowhere:
		return "its head-end " + index.Name(l.Source) + " is not in the topology"
	case index.Node(l.Destination) == lspdb.Nowhere:
		return "its end point " + index.Name(l.Destination) + " is not in the topology"
	}
	return ""
}

// setObstacle stores why an LSP's need cannot be met, and tells of a new reason.
func (c *Controller) setObstacle(id lspdb.ID, why *compute.NoPath, cause lspdb.Cause) {
	l := c.db.LSP(id)
	if old := l.Obstacle; old == why || old != nil && why != nil && *old == *why {
		return
	}
	c.db.Edit(id, func(l *lspdb.LSP) { l.Obstacle = why })
	switch {
	case why == nil || l.PLSPID == 0 && c.now.Mono < c.warmAt && why.Cause == 0: // routers are still connecting
	case l.Target().Works() && l.Target().Marginal && why.Cause == 0:
	case cause == lspdb.Drained || l.Delegated && l.Target().Works():
		c.notify(LSPStuck, l, cause, why.Detail)
	case (l.Delegated || l.Initiated) && !l.Orphan:
		c.notify(LSPNoPath, l, cause, why.Detail)
	}
}

// An outcome is what a plan left unsatisfied. While it stands, the component is planned
// for again only after a back-off. It never changes.
type outcome struct {
	inputs    uint64 // the component's fingerprint
	proof     lspdb.Proof
	at, until time.Duration
	attempts  int
	works     bool // no member has a need of its own, so that noise is no reason to look again
	unproved  bool // a search ran out of time before it knew the least that can be shared
}

// The back-off of a component that is left unsatisfied. A proof only makes it longest.
const (
	firstRetry        = 5 * time.Second
	firstWorkingRetry = time.Minute // if its members merely share
	provedRetry       = 30 * time.Minute
)

// Each further search has effortFactor times the budget of the one before.
const (
	maxEffort    = 3
	effortFactor = 4
)

func (c *Controller) searchesFurther(o *outcome) bool {
	return c.opts.SearchFurther && o.unproved && o.attempts <= maxEffort
}

// outcomeOf returns what the last plan made of a component as it is now, or nil. It is void
// once any member has lost it.
func (c *Controller) outcomeOf(k *component) *outcome {
	last := c.unsatisfied[k.seed.id]
	for _, t := range k.own {
		if o := c.unsatisfied[t.id]; o == nil || last == nil || o.inputs != last.inputs {
			return nil
		}
	}
	if last.inputs != k.fingerprint() {
		return nil
	}
	return last
}

func (c *Controller) recordOutcome(k *component, j *Job) {
	p := j.plan
	o := &outcome{inputs: k.fingerprint(), proof: p.Proof, at: c.now.Mono, attempts: 1, unproved: j.unproved}
	if last := c.unsatisfied[k.seed.id]; last != nil && last.inputs == o.inputs {
		o.attempts += last.attempts
	}
	o.works = !slices.ContainsFunc(k.Members, func(m plan.Member) bool { return m.Updates > 0 && m.Cause != 0 })
	switch {
	case p.Proved:
		o.until = o.at + provedRetry
	case c.searchesFurther(o):
		o.until = o.at + retryInterval
	case o.works:
		o.until = o.at + backoff(o.attempts, firstWorkingRetry, provedRetry)
	default:
		o.until = o.at + backoff(o.attempts, firstRetry, longestBackoff)
	}
	for _, t := range k.own {
		c.unsatisfied[t.id] = o
	}
}

// stands reports whether the network has gained nothing that could change an outcome.
func (c *Controller) stands(o *outcome) bool {
	proof := o.proof
	if o.works && proof.Version.Shifts == c.db.Version.Shifts {
		proof.Measured = false
	}
	return c.db.Holds(&proof)
}

func (c *Controller) replanAt(o *outcome) time.Duration {
	switch {
	case c.stands(o):
		return o.until
	case o.proof.Version.Topology == c.db.Version.Topology: // bookings and measurements change all the time
		return o.at + retryInterval
	}
	return 0
}

// forgetOutcome notes that no job could do anything for a component. The topology may
// yet explain or mend some of its members.
func (c *Controller) forgetOutcome(k *component) {
	for i, t := range k.own {
		l := k.Members[i].LSP
		delete(c.unsatisfied, t.id)
		if !c.db.Index().HasEnds(l) || l.PLSPID == 0 || !l.Reported.Empty() && l.Reported.State != lspdb.Sound {
			c.unsatisfied[t.id] = nil
		}
		t.joined = t.joined && k.Members[i].Updates == 0
		if p := c.db.LSP(t.id).Proposed; p != nil && !p.Rejected {
			c.withdraw(p, errNeedless)
		}
	}
}

// unknownStatus equals that of no groups that an LSP can have.
const unknownStatus = math.MaxUint32

// sendStatus leaves a component as it is. Routers whose DISJOINTNESS-STATUS has changed get
// it, with the path that they have. An answer to that is of no consequence.
func (c *Controller) sendStatus(k *component) {
	for i, t := range k.own {
		c.dequeue(t)
		m, p := &k.Members[i], c.peers[k.Members[i].LSP.Peer]
		l := m.LSP
		t.since = 0
		if len(l.Groups) == 0 || !c.steering() || !c.controlled(l) || !p.HearsStatus || l.Pending != nil || !l.Reported.Works() {
			continue
		}
		groups, status := c.statuses(k, i)
		if !t.hasStatus || l.Inherited && c.now.Mono < c.reconnectedAt && t.sent[maxUpdates-1] == 0 { // nobody knows what it heard before
			t.status, t.hasStatus = status, true
		}
		if status == t.status || len(groups) == 0 || m.Updates == 0 {
			continue
		}
		// The route is repeated only if it is spelt as the controller would.
		found, ok := c.tracer.Footprint(c.db.Index(), l, l.Reported)
		route := lspdb.RouteOf(c.snapshot(), &found.Path, l.Constraints)
		if ok && (route == l.Reported.Route || l.Constraints.Setup == compute.RSVPTE && !found.Approximate) {
			t.status, t.statusUnanswered = status, true
			c.countUpdate(t)
			c.emit(Update{SRPRequest{
				Session: p.session, SRPID: c.nextSRP(), LSP: l, Snapshot: c.snapshot(), Path: found.Path, Route: route, Groups: groups,
			}})
		}
	}
}

// statuses returns the associations that a member signals with what will hold, and the
// same in four bits for each that is disjoint.
func (c *Controller) statuses(k *component, i int) (statuses []GroupStatus, packed uint32) {
	paths := k.Paths()
	for n, t := range k.tasks {
		paths[n] = c.db.LSP(t.id).Target()
	}
	for _, g := range k.Groups {
		m, _ := k.Members[i].LSP.Membership(g.ID)
		if !m.Signalled {
			continue
		}
		s := GroupStatus{Association: Association{Key: g.Key, Terms: g.Terms, Role: m.Role}}
		if !paths[i].Empty() {
			s.Holds, s.Shortest = k.Status(c.Live(), &g, paths), m.ShortestFirst && k.GoesFirst(i)
		}
		statuses = append(statuses, s)
		if g.Key.Type == lspdb.Disjoint {
			packed = packed<<4 | uint32(s.Holds)
			if s.Shortest {
				packed |= 8
			}
		}
	}
	return statuses, packed
}
