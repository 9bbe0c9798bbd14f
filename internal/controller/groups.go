package controller

import (
	"math"
	"net/netip"
	"slices"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/spec/intent"
)

// groupIndex finds groups.
type groupIndex struct {
	signalled map[lspdb.GroupKey]lspdb.ID
	defined   map[string]lspdb.ID
	selectors nested[selectorKey, *intent.Member, selection]
}

// Protection types (RFC 4872 §14.1).
const (
	unprotected    = 0x00
	rerouting      = 0x01
	noExtraTraffic = 0x02
	oneToN         = 0x04
	onePlusOne     = 0x08
	bothWays       = 0x10 // 1+1, bidirectional
)

// takeAssociations applies a report's associations. Only the first report of a
// session lists them all (RFC 8697 §6.3.1).
func (c *Controller) takeAssociations(p *peer, id lspdb.ID, r *Report, first bool) {
	if first {
		c.leaveSignalled(id, func(key lspdb.GroupKey) bool {
			return !slices.ContainsFunc(r.Associations, func(a Association) bool { return a.Key == key })
		})
	}
	for _, a := range r.Associations {
		var fault *Fault
		switch {
		case !a.Remove:
			fault = c.join(p, id, a, r.Sync)
		case a.Key.ID == math.MaxUint16:
			c.leaveSignalled(id, func(key lspdb.GroupKey) bool { return key.Type == a.Key.Type && key.Source == a.Key.Source })
		case c.signalled[a.Key] == 0:
			fault = new(UnknownGroup)
		default:
			c.leaveSignalled(id, func(key lspdb.GroupKey) bool { return key == a.Key })
		}
		if fault != nil {
			c.emit(PeerError{Session: p.session, PLSPID: r.PLSPID, Fault: *fault, Association: &a})
			c.notify(JoinRefused, c.db.LSP(id), 0, a.Key.String()+": "+fault.Text)
		}
	}
}

func (c *Controller) leaveSignalled(id lspdb.ID, leaves func(lspdb.GroupKey) bool) {
	for _, m := range c.db.LSP(id).Groups {
		if m.Signalled && leaves(c.db.Group(m.Group).Key) {
			m.Signalled = false
			c.setMembership(id, m)
		}
	}
}

// join puts an LSP in the group that it signals, or says why not.
func (c *Controller) join(p *peer, id lspdb.ID, a Association, sync bool) *Fault {
	l, g := c.db.LSP(id), c.db.Group(c.signalled[a.Key])
	if a.Key.Type == lspdb.PathProtection {
		// Protection that may take the working path protects nothing.
		a.Terms = lspdb.Terms{Disjoint: compute.LinkDisjoint, Protection: a.Protection}
		if fault := c.checkProtection(l, g, a); fault != nil {
			return fault
		}
	} else if a.Key.Type.Bidirectional() {
		if fault := c.checkBidirectional(l, g, a); fault != nil {
			return fault
		}
		if a.CoRouted {
			a.Leg = 1
		}
	}
	_, member := l.Membership(c.signalled[a.Key])
	alone, others := g != nil && c.speaksAlone(l, g), 0
	if g != nil && !member {
		others = len(g.Members)
	}
	switch fault := c.Admit(g, p.Addr, a, others, alone); {
	case !member && len(l.Groups) >= lspdb.MaxGroupsPerLSP:
		return new(CannotJoin)
	case fault != nil:
		return fault
	case g == nil && (p.groups >= c.opts.MaxGroupsPerPeer || len(c.signalled)+len(c.defined) >= lspdb.Capacity):
		return new(TooManyGroups)
	case g == nil:
		p.groups++
		g = c.addGroup(lspdb.Group{Key: a.Key, Terms: a.Terms, Creator: p.Addr})
	case g.Intent == nil && g.Terms != a.Terms && alone:
		c.db.EditGroup(g.ID, func(g *lspdb.Group) { g.Terms = a.Terms })
	}
	old, was := l.Membership(g.ID)
	if !was && (!sync || l.Reported.Empty()) {
		c.task(id).joined = true
	}
	if old.Selected {
		a.ShortestFirst, a.Leg, a.Reverse = a.ShortestFirst || old.ShortestFirst, old.Leg, old.Reverse
	}
	c.setMembership(id, lspdb.Membership{Group: g.ID, Role: a.Role, Signalled: true, Selected: old.Selected})
	return nil
}

// speaksAlone reports whether all other members are orphans of the LSP's own
// router, which may so come back with other terms.
func (c *Controller) speaksAlone(l *lspdb.LSP, g *lspdb.Group) bool {
	return !slices.ContainsFunc(c.db.Members(g), func(other *lspdb.LSP) bool {
		return other.ID != l.ID && (!other.Orphan || other.Peer != l.Peer)
	})
}

// Admit says why an LSP or a request of a router may not join a group that has so many
// other members. The group is nil if there is none yet. Alone says that only the same
// router has stated its terms, and so may state others.
func (c *Controller) Admit(g *lspdb.Group, peer netip.Addr, a Association, others int, alone bool) *Fault {
	switch differs := g != nil && (g.Disjoint != a.Disjoint || g.Strict != a.Strict || g.Protection != a.Protection); {
	case g == nil && c.opts.DefinedGroupsOnly && a.Key.Type == lspdb.Disjoint:
		return new(UnknownGroup)
	case g != nil && g.Intent != nil && !g.Intent.Admits(peer):
		return new(CannotJoin)
	case differs && g.Intent != nil:
		return new(DiffersFromConfigured)
	case differs && !alone:
		return new(DiffersFromGroup)
	case others >= lspdb.MaxMembers:
		return new(TooManyMembers)
	}
	return nil
}

func (c *Controller) addGroup(record lspdb.Group) *lspdb.Group {
	g := c.db.AddGroup(record)
	c.signalled[g.Key] = g.ID
	return g
}

// checkProtection applies RFC 8745 §4.5. Both instances of an LSP that moves
// are one member, so make-before-break never counts.
func (c *Controller) checkProtection(l *lspdb.LSP, g *lspdb.Group, a Association) *Fault {
	if !slices.Contains([]uint8{unprotected, rerouting, noExtraTraffic, oneToN, onePlusOne, bothWays}, a.Protection) {
		return new(UnsupportedProtection)
	}
	for _, m := range l.Groups {
		if other := c.db.Group(m.Group); other != g && other.Key.Type == lspdb.PathProtection && m.Protecting != a.Protecting {
			return new(DiffersFromGroup)
		}
	}
	if g == nil {
		return nil
	}
	onlyOne := a.Protection == onePlusOne || a.Protection == bothWays || a.Protection == oneToN && a.Protecting
	for _, other := range c.db.Members(g) {
		role, _ := other.Membership(g.ID)
		switch {
		case other.ID == l.ID || other.Orphan:
		case other.TunnelID != l.TunnelID || other.Source != l.Source || other.Destination != l.Destination:
			return new(TunnelMismatch)
		case g.Protection != a.Protection:
			return new(DiffersFromGroup)
		case onlyOne && role.Protecting == a.Protecting:
			return new(RoleTaken)
		}
	}
	return nil
}

// setMembership is [lspdb.DB.SetMembership], with what follows for the group.
func (c *Controller) setMembership(id lspdb.ID, m lspdb.Membership) {
	old, _ := c.db.LSP(id).Membership(m.Group)
	if m.Way, m.Timed = old.Way, old.Timed; old != m {
		c.db.SetMembership(id, m)
		c.mark(id, changed)
		c.regroup(c.db.Group(m.Group))
	}
}

// regroup marks the members of a group that has changed, or ends one that has none.
func (c *Controller) regroup(g *lspdb.Group) {
	for _, id := range g.Members {
		c.mark(id, changed)
	}
	if len(g.Members) > 0 {
		c.relate(g)
		return
	}
	if c.assess(g); g.Intent != nil || len(g.Unreported) > 0 {
		return
	}
	delete(c.signalled, g.Key)
	c.db.DeleteGroup(g.ID)
	if p := c.peers[g.Creator]; p != nil {
		p.groups--
		c.retire(p)
	}
}

// assess brings a group's state up to date.
func (c *Controller) assess(g *lspdb.Group) {
	for _, id := range g.Members {
		c.refresh(id)
	}
	if g.CoRouted { // its members' ends may have changed
		c.relate(g)
	}
	state, outage, _ := c.db.Assess(g)
	if state != g.State || outage != g.Outage {
		c.db.EditGroup(g.ID, func(g *lspdb.Group) { g.State, g.Outage = state, outage })
	}
	if state != g.State || outage != g.Outage && state != lspdb.Incomplete {
		notice := Notice{Kind: GroupChanged, Name: g.Name(), Was: g.State.String(), Text: state.String(), Outage: outage}
		if g.Intent != nil {
			notice.Service = g.Intent.Service
		}
		c.emit(notice)
	}
}
