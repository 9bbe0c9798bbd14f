package controller

import (
	"cmp"
	"slices"
	"weak"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/ted"
)

func (r Report) apply(c *Controller) {
	p := c.sessions[r.Session]
	if p == nil || r.PLSPID == 0 {
		return
	}
	l := c.db.LSP(p.byPLSP[r.PLSPID])
	if r.Removed {
		c.takeRemoval(p, l, &r)
		return
	}
	first := l == nil
	if first {
		if l = c.admit(p, &r); l == nil {
			return
		}
	} else if asked := c.db.LSP(p.bySRP[r.SRPID]); asked != nil && asked.PLSPID == 0 {
		c.fail(asked.ID, UpdateRefused, "the router has such an LSP already, named "+l.Name)
	}
	old := c.refresh(l.ID)
	l = c.edit(l.ID, func(l *lspdb.LSP) {
		c.takeAttributes(p, l, &r, first)
		c.takePath(l, old, &r, first)
	})
	c.takeAssociations(p, l.ID, &r, first)
	if first { // before any plan can miss it
		c.reselect(l.ID)
	}
	if old.PLSPID == 0 && !old.Initiated && p.stage >= synced {
		c.notifyChange(LSPAdded, c.db.LSP(l.ID), lspdb.Move{}, nil, l.Reported)
	}
	c.digest(p, old, &r, first)
}

var unconstrained = new(compute.Constraints)

// admit finds or makes the record for a PLSP-ID that is new to the session.
func (c *Controller) admit(p *peer, r *Report) *lspdb.LSP {
	l := c.db.LSP(p.bySRP[r.SRPID])
	if l == nil || l.PLSPID != 0 || r.Name != "" && r.Name != l.Name {
		if l = c.db.LSP(p.byName[r.Name]); l != nil && !l.Orphan {
			l = nil // some routers allow a name twice
		}
	}
	if l == nil {
		if len(p.lsps) >= c.opts.MaxLSPsPerPeer {
			c.clearOrphans(p)
		}
		if len(p.lsps) >= c.opts.MaxLSPsPerPeer || c.db.Counts().Total >= lspdb.Capacity {
			c.emit(Overflow{r.Session})
			SessionDown{r.Session}.apply(c)
			return nil
		}
		l = c.add(lspdb.LSP{
			Peer: p.Addr, Name: r.Name, Source: cmp.Or(r.Source, p.Addr), Constraints: unconstrained,
			Inherited: r.Route.Value != "" && c.now.Mono < c.warmAt && p.stage < settled,
		})
		c.task(l.ID).joined = !r.Sync || r.Route.Value == ""
	}
	p.lsps[l.ID], p.byPLSP[r.PLSPID] = struct{}{}, l.ID
	if _, taken := p.byName[l.Name]; !taken && l.Name != "" {
		p.byName[l.Name] = l.ID
	}
	if w := c.desired[l.Name]; w != nil {
		c.mark(w.id, changed)
	}
	return l
}

func (c *Controller) takeAttributes(p *peer, l *lspdb.LSP, r *Report, first bool) {
	l.PLSPID, l.Orphan, l.Created, l.AdminDown = r.PLSPID, false, r.Created, r.AdminDown
	l.Delegated = r.Delegated && p.Updates
	if r.Source.IsValid() && !r.Source.IsUnspecified() {
		l.Source, l.TunnelID = r.Source, r.TunnelID
	}
	if r.Destination.IsValid() && !r.Destination.IsUnspecified() {
		l.Destination = r.Destination
	}
	if r.Bindings.Valid {
		l.SetReportedBindings(r.Bindings.Value)
	}
	if r.Color.Valid {
		l.Color = r.Color
	}
	if r.Constraints != nil && !l.Initiated {
		if l.Unsupported, l.Holding = r.Unsupported, (ted.Optional[uint8]{}); c.opts.PreemptDelegated && r.Holding.Valid {
			l.Holding = ted.Some(min(r.Holding.Value, r.Constraints.Priority))
		}
		if !l.Constraints.Equal(r.Constraints) {
			l.Constraints = r.Constraints
		}
	}
	if first {
		l.Other = nil
	}
	if first || r.Route.Valid { // the router says where it is
		l.Unacknowledged = nil
	}
}

// takePath files a reported path under the right one of the tunnel's instances.
func (c *Controller) takePath(l, old *lspdb.LSP, r *Report, first bool) {
	path := c.reportedPath(l, old, r)
	overlaps := !first && l.Constraints.Setup == compute.RSVPTE && r.LSPID != l.LSPID && r.LSPID != 0 && l.LSPID != 0
	retiring := l.Other != nil && l.Other.Retiring && l.Other.LSPID == r.LSPID
	switch {
	case !overlaps:
	case retiring || !r.Status.Carries() && l.Status.Carries():
		l.Other = &lspdb.Instance{LSPID: r.LSPID, Status: r.Status, Path: path, Retiring: retiring}
		return
	case l.Status.Carries():
		l.Other = &lspdb.Instance{LSPID: l.LSPID, Status: l.Status, Path: l.Reported, Retiring: true}
	default:
		l.Other = nil
	}
	l.LSPID, l.Status, l.Reported = cmp.Or(r.LSPID, l.LSPID), r.Status, path
}

// reportedPath returns the path of a report, which is one that the LSP already
// has wherever that is the same.
func (c *Controller) reportedPath(l, old *lspdb.LSP, r *Report) *lspdb.Path {
	at := c.db.Index()
	sameTerms := l.Constraints == old.Constraints && l.Source == old.Source && l.Destination == old.Destination
	if !sameTerms {
		l.Reported, l.Pending = c.tracer.Retrace(at, l, l.Reported), c.tracer.Retrace(at, l, l.Pending)
	}
	if !r.Route.Valid && r.Recorded == "" {
		if l.Other != nil && l.Other.LSPID == r.LSPID {
			return l.Other.Path
		}
		return l.Reported
	}
	for _, p := range [...]*lspdb.Path{l.Pending, l.Reported} {
		if p != nil && p.Route == r.Route.Value && cmp.Or(p.Recorded, p.Route) == cmp.Or(r.Recorded, r.Route.Value) {
			return p
		}
	}
	if i := slices.IndexFunc(old.Unacknowledged, func(p *lspdb.Path) bool { return p.Route == r.Route.Value }); i >= 0 && r.Recorded == "" {
		return c.tracer.Retrace(at, l, old.Unacknowledged[i]) // if it has been cut since, it keeps its booking
	}
	return c.tracer.Trace(at, l, r.Route.Value, r.Recorded)
}

// outwait drops an LSP's other instance after the state timeout, since not every
// router reports its end. Most do at once, and the timer must not keep those.
func (c *Controller) outwait(id lspdb.ID, other weak.Pointer[lspdb.Instance]) {
	c.after(c.opts.StateTimeout, func() {
		if l := c.db.LSP(id); l != nil && l.Other != nil && l.Other == other.Value() {
			c.edit(id, func(l *lspdb.LSP) { l.Other = nil })
		}
	})
}

// digest acts on the difference that a report made.
func (c *Controller) digest(p *peer, old *lspdb.LSP, r *Report, first bool) {
	l, t := c.db.LSP(old.ID), c.task(old.ID)
	ordered := l.Pending != nil && l.Pending.Same(l.Reported)
	rerouted := !ordered && !old.Reported.SameCourse(l.Reported)
	if rerouted && !first && l.Pending == nil {
		c.notifyChange(LSPRerouted, l, lspdb.Move{Cause: lspdb.ByRouter}, old.Reported, l.Reported)
		c.edit(l.ID, func(l *lspdb.LSP) { l.Record(c.now.Wall, lspdb.Move{Route: l.Reported.Route, Cause: lspdb.ByRouter}) })
	}
	if l.Other != nil && l.Other != old.Other {
		c.outwait(l.ID, weak.Make(l.Other))
	}
	if !first && old.Delegated && !l.Delegated {
		c.abandonRequest(l.ID)
		if l.Initiated && c.steering() { // RFC 8231 §5.7.2.1
			c.emit(PeerError{Session: p.session, PLSPID: l.PLSPID, Fault: CannotRevoke})
		}
	}
	if first && t.statusUnanswered { // it may have been lost with the session
		t.status = unknownStatus
	}
	t.statusUnanswered = t.statusUnanswered && !first && r.SRPID == 0
	if first || l.Delegated {
		t.returned = false
	}
	t.claims = t.claims || rerouted
	if t.request != nil {
		c.matchRequest(t, r)
	}
	c.takeOver(l)
}

// takeRemoval ends one instance of a tunnel, or the tunnel (RFC 8231 §7.3).
func (c *Controller) takeRemoval(p *peer, l *lspdb.LSP, r *Report) {
	if l == nil {
		if asked := c.db.LSP(p.bySRP[r.SRPID]); asked != nil && asked.PLSPID == 0 {
			c.fail(asked.ID, UpdateRefused, cmp.Or(r.Failure, "the router removed it at once"))
		}
		return
	}
	single := r.LSPID != 0 && l.LSPID != 0 && l.Constraints.Setup == compute.RSVPTE
	switch {
	case single && r.LSPID != l.LSPID:
		if other := l.Other; other != nil && other.LSPID == r.LSPID {
			c.edit(l.ID, func(l *lspdb.LSP) { l.Other = nil })
			if !other.Retiring && l.Pending != nil && l.Pending.Same(other.Path) {
				c.fail(l.ID, UpdateRefused, cmp.Or(r.Failure, "the new instance did not come up"))
			}
		}
	case single && l.Other != nil:
		c.edit(l.ID, func(l *lspdb.LSP) {
			l.LSPID, l.Status = l.Other.LSPID, l.Other.Status
			l.Reported, l.Other = c.tracer.Retrace(c.db.Index(), l, l.Other.Path), nil
		})
	default:
		c.notifyChange(LSPRemoved, l, lspdb.Move{}, l.Reported, nil)
		c.vanish(l.ID)
	}
}
