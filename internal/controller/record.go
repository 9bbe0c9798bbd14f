package controller

import "github.com/pced/pced/internal/controller/lspdb"

// A Record is what the LSP of a notice was like at the time. It never changes, so any
// goroutine may put it into words later.
type Record struct {
	LSP           *lspdb.LSP
	Groups        []*lspdb.Group
	Before, After Course
	// Drain is the one that caused a move, or whose end did. Who asked for the move, and
	// Approver decided on its proposal.
	Drain, Who, Approver string
}

// A Course is a path, which may be nil, with an index that describes its links.
type Course struct {
	Path  *lspdb.Path
	Index *lspdb.LinkIndex // nil without a topology
}

// An origin is who and what is behind a plan.
type origin struct {
	drain, who, approver string
	proposal             uint64 // 0 unless it was approved
}

func (c *Controller) course(p *lspdb.Path) Course { return Course{p, c.db.Index()} }

func (c *Controller) recordOf(l *lspdb.LSP, o origin) *Record {
	r := &Record{LSP: l, Drain: o.drain, Who: o.who, Approver: o.approver}
	for _, m := range l.Groups {
		r.Groups = append(r.Groups, c.db.Group(m.Group))
	}
	return r
}

func (c *Controller) noticeOf(kind NoticeKind, l *lspdb.LSP, cause lspdb.Cause, text string) Notice {
	return Notice{Kind: kind, Peer: l.Peer, LSP: l.ID, Name: l.Name, Service: l.Steering().Service, Cause: cause, Text: text}
}

func (c *Controller) notify(kind NoticeKind, l *lspdb.LSP, cause lspdb.Cause, text string) {
	c.emit(c.noticeOf(kind, l, cause, text))
}

// notifyChange tells of a change of path that pced did not ask for.
func (c *Controller) notifyChange(kind NoticeKind, l *lspdb.LSP, why lspdb.Move, before, after *lspdb.Path) {
	n := c.noticeOf(kind, l, why.Cause, why.Detail)
	n.Record = c.recordOf(l, origin{})
	n.Record.Before, n.Record.After = c.course(before), c.course(after)
	c.emit(n)
}

// originOf completes what is known of who and what is behind a job's plan.
func (c *Controller) originOf(j *Job) origin {
	o := j.origin
	for _, s := range j.plan.Steps {
		if o.drain == "" && (s.Cause == lspdb.Drained || s.Cause == lspdb.Reverted) {
			o.drain = s.Detail
		}
	}
	for _, t := range j.component.tasks {
		if e := c.asked[t.id]; e != nil && o.who == "" && j.component.Gain.Valid && !j.plan.Unpriced {
			o.who = e.Who
		}
	}
	return o
}
