package controller

import (
	"net/netip"
	"slices"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/controller/plan"
)

// Live returns the network as it is, until the next event.
func (c *Controller) Live() *plan.Network { return &c.live }

// Network returns a copy that never changes, for any goroutine. One with the records
// and their bookings makes the next writes dearer, and only bandwidth needs them.
func (c *Controller) Network(records bool) *plan.Network {
	net := c.live
	if net.DB = c.db.Bare(); records {
		net.DB = c.db.Freeze()
	}
	return &net
}

// Group returns the group that is signalled so, or nil.
func (c *Controller) Group(key lspdb.GroupKey) *lspdb.Group { return c.db.Group(c.signalled[key]) }

// LSP returns the LSP that a session reported under a PLSP-ID, or nil.
func (c *Controller) LSP(id SessionID, plspID uint32) *lspdb.LSP {
	if p := c.sessions[id]; p != nil {
		return c.db.LSP(p.byPLSP[plspID])
	}
	return nil
}

// Reported returns an LSP as a member that cannot move. If it is moving, its path is all
// that it has or is to have, since the move may yet fail.
func (c *Controller) Reported(l *lspdb.LSP, tracer *lspdb.Tracer) plan.Member {
	all := new(lspdb.Path)
	for _, p := range [...]*lspdb.Path{l.Reported, l.Pending, l.Wanted} {
		if c.task(l.ID).tracedIn != c.epoch { // the review of a change has yet to reach it
			p = tracer.Retrace(c.db.Index(), l, p)
		}
		if !p.Empty() && p.State != lspdb.Cut {
			all = &lspdb.Path{Arcs: slices.Concat(all.Arcs, p.Arcs), State: p.State, Approximate: all.Unsure() || p.Approximate}
		}
	}
	return plan.Member{LSP: l, Path: all}
}

// Unreported returns a path from a PCRep as a member that cannot move. If it no longer
// works, its LSP is down and must ask again.
func (c *Controller) Unreported(u *lspdb.Unreported, tracer *lspdb.Tracer) (m plan.Member, works bool) {
	l := &lspdb.LSP{Peer: u.Peer, Source: u.Source, Destination: u.Destination}
	l.Constraints = &compute.Constraints{Setup: u.Setup, IPv6: u.Source.Is6()}
	path := tracer.Trace(c.db.Index(), l, u.Route, "")
	return plan.Member{LSP: l, Path: path, Unreported: true}, path.Works()
}

// RequestedGroups returns how many groups have unreported paths, and of how many a
// router asked for the first.
func (c *Controller) RequestedGroups(peer netip.Addr) (all, own int) {
	return c.db.Counts().Requested, c.db.RequestedBy(peer)
}

func (e Answered) apply(c *Controller) {
	for _, a := range e.Answers {
		for _, u := range a.Paths {
			u.Expires = c.now.Mono + e.Lifetime
		}
		c.remember(a)
	}
}

func (c *Controller) remember(a Answer) {
	g := c.Group(a.Key)
	if g == nil {
		g = c.addGroup(lspdb.Group{Key: a.Key, Terms: a.Terms, Unreported: a.Paths, Requester: a.Paths[0].Peer})
		c.expireUnreported(g.ID, a.Paths[0])
		return
	}
	c.regroup(c.db.EditGroup(g.ID, func(g *lspdb.Group) {
		if g.Intent == nil && len(g.Members) == 0 {
			g.Terms = a.Terms
		}
		if len(g.Unreported) == 0 {
			g.Requester = a.Paths[0].Peer
			c.expireUnreported(g.ID, a.Paths[0])
		}
		g.Unreported = slices.DeleteFunc(slices.Concat(g.Unreported, a.Paths), func(u *lspdb.Unreported) bool { return slices.Contains(a.Replaces, u) })
	}))
}

// expireUnreported forgets a group's unreported paths as they expire, from this one on.
func (c *Controller) expireUnreported(id lspdb.ID, first *lspdb.Unreported) {
	c.at(first.Expires, func() {
		c.dropUnreported(id, func(u *lspdb.Unreported) bool { return u.Expires <= c.now.Mono })
		if g := c.db.Group(id); g != nil && len(g.Unreported) > 0 {
			c.expireUnreported(id, g.Unreported[0])
		}
	})
}

func (c *Controller) dropUnreported(id lspdb.ID, drops func(*lspdb.Unreported) bool) {
	if g := c.db.Group(id); g != nil && slices.ContainsFunc(g.Unreported, drops) {
		c.regroup(c.db.EditGroup(id, func(g *lspdb.Group) { g.Unreported = slices.DeleteFunc(slices.Clone(g.Unreported), drops) }))
	}
}

// isFor reports whether the request for a path named an LSP.
func (c *Controller) isFor(u *lspdb.Unreported, l *lspdb.LSP) bool {
	return u.Peer == l.Peer && u.IsFor(uint64(c.peers[l.Peer].session), l.PLSPID, l.Name)
}

// takeOver forgets the path that an LSP was given, now that its router has reported it.
func (c *Controller) takeOver(l *lspdb.LSP) {
	for _, m := range l.Groups {
		paths := c.db.Group(m.Group).Unreported
		if i := slices.IndexFunc(paths, func(u *lspdb.Unreported) bool {
			same := u.Peer == l.Peer && u.Source == l.Source && !l.Reported.Empty() && u.Route == l.Reported.Route
			return c.isFor(u, l) && !l.Reported.Empty() || u.Anonymous() && same
		}); i >= 0 {
			c.dropUnreported(m.Group, func(u *lspdb.Unreported) bool { return u == paths[i] })
		}
	}
}
