package controller

import (
	"maps"
	"slices"
	"time"

	"github.com/pced/pced/internal/controller/lspdb"
)

// A task is what the controller has in hand for one LSP.
type task struct {
	id      lspdb.ID
	job     *Job            // that it is part of, from the search to the last answer
	request *pendingRequest // unanswered

	since     time.Duration      // when its need was first seen; 0 without one
	notBefore time.Duration      // the end of its back-off
	wakeAt    time.Duration      // when a timer will mark it; 0 if none will
	sent      [maxUpdates]uint32 // until which second each of its latest updates counts
	gain      float32            // in percent, while reoptimize is set
	status    uint32             // what its router knows of its groups, while hasStatus is set
	tracedIn  uint32             // the epoch of its paths

	dirty    dirtiness
	queued   rank
	evicted  eviction
	failures uint8 // SRP requests in a row that failed
	retries  uint8 // jobs in a row that were of no use

	reoptimize, hasStatus bool
	statusUnanswered      bool // it was sent on its own, and no report has followed
	joined                bool // it is new to a group
	claims                bool // its path was not booked before
	resend                bool // its router must hear of new attributes
	returned              bool // its delegation was handed back
}

func (c *Controller) task(id lspdb.ID) *task {
	if slot := id.Slot(); slot < len(c.tasks) && c.tasks[slot] != nil && c.tasks[slot].id == id {
		return c.tasks[slot]
	}
	return nil
}

// Dirtiness says how soon an LSP must be reviewed. The higher is the more pressing.
type dirtiness uint8

const (
	deferred dirtiness = iota + 1 // there may be a better path, or no LSP can move for the change
	changed
	hit // by a change in the topology, or in the middle of a rollout
)

// A rank orders the components that wait for a job. The lower goes first.
type rank uint8

const (
	rankBroken rank = iota + 1
	rankOverlapping
	rankUnfit
	rankUnplaced
	rankImprove
	rankFurther // one at a time: see [Options.SearchFurther]
	rankSatisfied
)

func (r rank) urgency() Urgency {
	return [...]Urgency{rankBroken: Repair, rankOverlapping: Repair, rankUnfit: Place, rankUnplaced: Place, rankImprove: Improve, rankFurther: Improve}[r]
}

// The workQueue is the work that waits. Any LSP of a component stands for it. An LSP may
// be in a queue that it has left: its task says where it really is.
type workQueue struct {
	dirty   [hit + 1]fifo
	resyncs []*resync
	reliefs []*overbooking // whose next pass is due
	queues  [rankSatisfied]fifo
	queued  [Improve + 1]int // LSPs, by urgency
	running [Improve + 1]int // jobs, by urgency
	further *Job             // that searches further now, if any

	// unsatisfied holds the LSPs that are looked at again when the network gains
	// something, each with what the last plan made of its component, if there was one.
	unsatisfied map[lspdb.ID]*outcome
	retried     lspdb.Version // by the latest such look
	retryAt     time.Duration // the earliest for the next
}

type idSet map[lspdb.ID]struct{}

func (s idSet) sorted() []lspdb.ID { return slices.Sorted(maps.Keys(s)) }

type fifo []lspdb.ID

func (f *fifo) pop() lspdb.ID {
	id := (*f)[0]
	if *f = (*f)[1:]; len(*f) == 0 {
		*f = nil
	}
	return id
}

// mark has an LSP reviewed, and with it its component.
func (c *Controller) mark(id lspdb.ID, d dirtiness) {
	if t := c.task(id); t != nil && t.dirty < d {
		t.dirty, c.dirty[d] = d, append(c.dirty[d], id)
	}
}

// wake has an LSP reviewed at a time, if not before. The review asks again if need be.
func (c *Controller) wake(t *task, at time.Duration) {
	if t.wakeAt == 0 || at < t.wakeAt {
		t.wakeAt = at
		c.at(at, func() {
			if t.wakeAt != at {
				return
			}
			// Those that contend for a gain go in the order of the next retry, as in a what-if.
			if t.wakeAt = 0; c.retryDue() && c.unsatisfied[t.id] != nil && !c.stands(c.unsatisfied[t.id]) {
				c.wake(t, max(c.retryAt, c.now.Mono)+time.Millisecond)
			} else {
				c.mark(t.id, changed)
			}
		})
	}
}

func (c *Controller) enqueue(t *task, r rank) {
	if t.queued != r {
		c.dequeue(t)
		t.queued, c.queues[r] = r, append(c.queues[r], t.id)
		c.queued[r.urgency()]++
	}
}

func (c *Controller) dequeue(t *task) {
	if t.queued == 0 {
		return
	}
	urgency := t.queued.urgency()
	t.queued = 0
	c.queued[urgency]--
	for r := rankBroken; r < rankSatisfied && c.queued[urgency] == 0; r++ {
		if r.urgency() == urgency { // what is left must not hold up the less urgent
			c.queues[r] = nil
		}
	}
}

// The work of one turn is counted in reviews of a lone RSVP-TE LSP.
const (
	turnBudget    = 128
	briefBudget   = 32 // while broken paths wait, so that finished jobs get in soon
	segmentCost   = 24 // a SID list may need shortest-path trees
	resyncPerUnit = 64
	maxResyncs    = 4
	reliefBudget  = 1024 // LSPs on overbooked links
	retryInterval = time.Second
)

// work does one turn's share of what waits. While broken paths wait, only a tick
// reviews: any other event may hold up a worker.
func (c *Controller) work(event Event) {
	for looked := 0; looked < reliefBudget && c.reliefDue(); c.reliefs = c.reliefs[1:] {
		looked += c.relieve(c.reliefs[0])
	}
	c.retry()
	if _, tick := event.(Tick); len(c.queues[rankBroken]) == 0 {
		c.reviewTurn(turnBudget)
	} else if tick {
		c.reviewTurn(briefBudget)
	}
	for range turnBudget {
		r, ok := c.nextRank()
		if !ok {
			break
		}
		if t := c.task(c.queues[r].pop()); t != nil && t.queued == r {
			c.dequeue(t)
			c.reconcile(t, r)
		}
	}
	for _, a := range c.db.NewlyOverbooked() {
		c.noteOverbooked(a)
	}
}

func (c *Controller) reviewTurn(budget int) {
	budget -= c.reviewSome(hit, budget)
	budget -= c.resyncSome(budget / 2)
	budget -= c.reviewSome(changed, budget)
	if c.queued[Repair] == 0 {
		c.reviewSome(deferred, budget)
	}
}

func (c *Controller) hasWork() bool {
	_, launches := c.nextRank()
	return launches || c.reliefDue() || len(c.resyncs)+len(c.dirty[hit])+len(c.dirty[changed]) > 0 || len(c.dirty[deferred]) > 0 && c.queued[Repair] == 0
}

// nextRank returns the queue from which a job may start now. Nothing overtakes
// a more urgent need, nor one that may be among the LSPs just hit.
func (c *Controller) nextRank() (rank, bool) {
	for r := rankBroken; r < rankSatisfied; r++ {
		if len(c.queues[r]) > 0 {
			return r, c.running[r.urgency()] < c.opts.Jobs && (r == rankBroken || len(c.dirty[hit]) == 0) && (r != rankFurther || c.further == nil)
		}
	}
	return 0, false
}

func (c *Controller) reviewSome(d dirtiness, budget int) (spent int) {
	for ; spent < budget && len(c.dirty[d]) > 0; spent++ {
		if t := c.task(c.dirty[d].pop()); t != nil && t.dirty == d {
			if t.tracedIn != c.epoch && c.db.LSP(t.id).Reach() > 0 {
				spent += segmentCost
			}
			spent += c.review(t)
		}
	}
	return spent
}

// A resync passes over all LSPs, a few in each turn, and marks those that it picks.
type resync struct {
	picks func(*lspdb.LSP) bool
	all   bool // it marks the others too
	next  int  // slot
}

func everyLSP(*lspdb.LSP) bool { return true }

func (c *Controller) resync(picks func(*lspdb.LSP) bool) {
	if len(c.resyncs) < maxResyncs {
		c.resyncs = append(c.resyncs, &resync{picks: picks})
	} else { // it has not begun, and one pass over everything covers any number
		c.resyncs[maxResyncs-1].all = true
	}
}

func (c *Controller) resyncSome(budget int) int {
	if len(c.resyncs) == 0 || budget <= 0 {
		return 0
	}
	s, left := c.resyncs[0], budget*resyncPerUnit
	for l := range c.db.LSPs(s.next) {
		left--
		if left < 0 {
			s.next = l.ID.Slot()
			return budget
		}
		if s.picks(l) || s.all {
			c.mark(l.ID, changed)
		}
	}
	c.resyncs = slices.Delete(c.resyncs, 0, 1)
	return budget - left/resyncPerUnit
}

// retryDue reports whether the network has gained something since the unsatisfied
// LSPs were last looked at.
func (c *Controller) retryDue() bool { return c.retried != c.db.Version && len(c.unsatisfied) > 0 }

// retry marks the unsatisfied LSPs that a gain could help, at most once a second.
func (c *Controller) retry() {
	if !c.retryDue() || c.now.Mono < c.retryAt {
		return
	}
	due := idSet{}
	for id, o := range c.unsatisfied {
		if o == nil && c.retried.Topology != c.db.Version.Topology || o != nil && !c.stands(o) {
			due[id] = struct{}{}
		}
	}
	for _, id := range due.sorted() {
		c.mark(id, deferred)
	}
	c.retried, c.retryAt = c.db.Version, c.now.Mono+retryInterval
}
