package controller

import (
	"math"
	"slices"
	"time"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/controller/plan"
)

// A pendingRequest is a message with an SRP-ID that waits for its answer.
type pendingRequest struct {
	srpID uint32
	plan.Need
	origin *origin
	before Course // the path that it replaces
	status uint32 // that it carries
	// answered says that a report has come with its SRP-ID, though not yet with
	// the path up.
	answered bool
	exact    bool // only a report with its SRP-ID confirms it
	resend   bool // it carries new attributes
}

// send carries out a step of a job. Its indices belong to the job's snapshot.
func (c *Controller) send(j *Job, k *component, s *plan.Step) {
	t, i := c.task(s.LSP), k.Find(s.LSP)
	c.abandonRequest(t.id)
	l := c.db.Edit(t.id, func(l *lspdb.LSP) {
		l.Pending = s.Path
		if !s.Detour {
			l.Wanted = nil
		}
	})
	p, r := c.peers[l.Peer], c.openRequest(l)
	r.Need, r.exact, r.resend, t.resend = s.Need, t.resend || l.Pending.Same(l.Reported), t.resend, false
	r.origin, r.before = &j.origin, c.course(l.Reported)
	c.countUpdate(t)
	t.retries = 0
	message := SRPRequest{Session: p.session, SRPID: r.srpID, LSP: l, Snapshot: j.net.Snapshot, Path: s.Found, Route: s.Path.Route, Strict: k.Strict(i)}
	message.Groups, r.status = c.statuses(k, i)
	for n := range message.Groups {
		message.Groups[n].Shortest = message.Groups[n].Shortest && !s.Detour
	}
	if l.PLSPID == 0 {
		c.noteSent(c.desired[l.Name])
		c.emit(Initiate{message})
		return
	}
	c.emit(Update{message})
	if s.Path.Empty() && p.SilentWithdrawal {
		c.edit(l.ID, func(l *lspdb.LSP) { l.Reported, l.Status = l.Pending, lspdb.Down })
		c.confirm(l.ID)
	}
}

func (c *Controller) countUpdate(t *task) {
	copy(t.sent[:], t.sent[1:])
	t.sent[maxUpdates-1] = uint32((c.now.Mono + updatePeriod + time.Second - 1) / time.Second)
}

// nextSRP returns an SRP-ID. They ascend across sessions, because some routers
// echo one of an earlier session.
func (c *Controller) nextSRP() uint32 {
	if c.lastSRP++; c.lastSRP == math.MaxUint32 { // reserved, like 0 (RFC 8231 §7.2)
		c.lastSRP = 1
	}
	return c.lastSRP
}

func (c *Controller) openRequest(l *lspdb.LSP) *pendingRequest {
	t, srpID := c.task(l.ID), c.nextSRP()
	t.request, c.peers[l.Peer].bySRP[srpID] = &pendingRequest{srpID: srpID}, l.ID
	c.after(c.opts.UpdateTimeout, func() { c.expire(t, srpID) })
	return t.request
}

func (c *Controller) closeRequest(id lspdb.ID) *pendingRequest {
	t := c.task(id)
	r := t.request
	if p := c.peers[c.db.LSP(id).Peer]; r != nil && p != nil {
		delete(p.bySRP, r.srpID)
	}
	t.request = nil
	return r
}

// expire settles a request that is still open.
func (c *Controller) expire(t *task, srpID uint32) {
	switch l := c.db.LSP(t.id); {
	case t.request == nil || t.request.srpID != srpID:
	case !t.request.answered || l.Pending == nil:
		c.fail(t.id, UpdateTimedOut, "the router did not answer")
	case l.Pending.Same(l.Reported):
		c.fail(t.id, UpdateTimedOut, "the path did not come up")
	case l.Other != nil && l.Pending.Same(l.Other.Path):
		c.fail(t.id, UpdateTimedOut, "the new instance did not come up")
	default:
		c.fail(t.id, UpdateDeviated, "the router has another path than it was sent")
	}
}

// maxUnacknowledged bounds the unanswered paths that stay booked for one LSP.
const maxUnacknowledged = 4

// abandonRequest gives up waiting for an answer. The router may yet install the path,
// which stays booked until it says where the LSP is, or for the state timeout.
func (c *Controller) abandonRequest(id lspdb.ID) {
	t, p := c.task(id), c.db.LSP(id).Pending
	if r := c.closeRequest(id); r == nil || p == nil {
		return
	} else if t.resend = t.resend || r.resend; r.status != t.status || !t.hasStatus {
		t.status, t.hasStatus = unknownStatus, true
	}
	c.edit(id, func(l *lspdb.LSP) {
		l.Pending = nil
		if p.Empty() || l.Bandwidth() == 0 {
			return
		}
		all := append(slices.DeleteFunc(slices.Clone(l.Unacknowledged), p.Same), p)
		l.Unacknowledged = all[max(0, len(all)-maxUnacknowledged):]
		c.after(c.opts.StateTimeout, func() {
			if l := c.db.LSP(id); l != nil && slices.Contains(l.Unacknowledged, p) {
				c.edit(id, func(l *lspdb.LSP) { l.Unacknowledged = l.Unacknowledged[slices.Index(l.Unacknowledged, p)+1:] })
			}
		})
	})
}

// matchRequest sees whether a report answers the LSP's open request.
func (c *Controller) matchRequest(t *task, report *Report) {
	l, r := c.db.LSP(t.id), t.request
	ours := report.SRPID == r.srpID
	// Without signalling, a path that is going up is as far as the head-end can take it.
	up := l.Status.Carries() || l.Pending.Empty() || l.Status == lspdb.GoingUp && l.Constraints.Setup != compute.RSVPTE
	switch {
	case ours && report.Failure != "":
		c.fail(t.id, UpdateRefused, report.Failure)
	case l.Pending == nil: // a removal or an adoption
		if !l.Deleting && l.Delegated {
			c.closeRequest(t.id)
		}
	case l.Pending.Same(l.Reported) && up && (ours || r.answered || !r.exact):
		c.confirm(t.id)
	case ours && !r.answered:
		r.answered = true
		c.after(c.opts.Settle, func() { // some routers answer first and act later
			if l := c.db.LSP(t.id); t.request == r && !l.Pending.Same(l.Reported) && l.Other == nil {
				c.expire(t, r.srpID)
			}
		})
	}
}

// confirm ends a request that the router has carried out.
func (c *Controller) confirm(id lspdb.ID) {
	t, r := c.task(id), c.closeRequest(id)
	l := c.edit(id, func(l *lspdb.LSP) {
		l.Record(c.now.Wall, lspdb.Move{Route: l.Pending.Route, Detail: r.Detail, Cause: r.Cause})
		l.Pending, l.Unacknowledged, l.Inherited = nil, nil, false
	})
	notice := c.noticeOf(LSPMoved, l, r.Cause, r.Detail)
	notice.Proposal, notice.Record = r.origin.proposal, c.recordOf(l, *r.origin)
	notice.Record.Before, notice.Record.After = r.before, c.course(l.Reported)
	if t.since != 0 {
		notice.Took = max(0, c.now.Mono-t.since)
	}
	t.since, t.failures, t.status, t.hasStatus = 0, 0, r.status, true
	c.emit(notice)
}

func (e Refused) apply(c *Controller) {
	if p := c.sessions[e.Session]; p != nil && p.bySRP[e.SRPID] != 0 {
		c.fail(p.bySRP[e.SRPID], UpdateRefused, e.Reason)
	}
}

// fail ends a request that came to nothing.
func (c *Controller) fail(id lspdb.ID, kind NoticeKind, why string) {
	t, sent := c.task(id), c.db.LSP(id).Pending
	r := t.request
	if kind == UpdateTimedOut {
		c.abandonRequest(id)
	}
	c.closeRequest(id)
	l := c.edit(id, func(l *lspdb.LSP) {
		if sent != nil {
			l.Record(c.now.Wall, lspdb.Move{Route: sent.Route, Detail: why, Cause: r.Cause, Failed: true})
		}
		l.Pending, l.Obstacle = nil, &compute.NoPath{Detail: "the last update failed: " + why}
	})
	if kind == UpdateRefused && l.PLSPID == 0 {
		c.noteGone(l.Peer, l.Name)
	}
	notice := c.noticeOf(kind, l, r.Cause, why)
	if sent != nil {
		notice.Proposal, notice.Record = r.origin.proposal, c.recordOf(l, *r.origin)
		notice.Record.Before, notice.Record.After = r.before, c.course(sent)
	}
	c.emit(notice)
	t.resend = t.resend || r.resend
	c.backOff(t)
}

// backOff leaves an LSP alone after a failure, longer after each. Its partners go
// around it meanwhile.
func (c *Controller) backOff(t *task) {
	t.failures = min(t.failures, 100) + 1
	t.notBefore = c.now.Mono + backoff(int(t.failures), time.Second, longestBackoff)
}
