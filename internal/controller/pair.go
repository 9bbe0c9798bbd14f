package controller

import (
	"github.com/pced/pced/internal/controller/lspdb"
)

// relate gives a group's members what follows from the group: their directions in co-routed
// pairs, and whether their delays matter.
func (c *Controller) relate(g *lspdb.Group) {
	var ways map[lspdb.ID]lspdb.Way
	if g.CoRouted {
		ways = c.db.Ways(g)
	}
	timed := g.Intent != nil && g.Intent.MaxDelayDifferenceUS != nil
	for _, id := range g.Members {
		if m, _ := c.db.LSP(id).Membership(g.ID); m.Way != ways[id] || m.Timed != timed {
			m.Way, m.Timed, c.task(id).tracedIn = ways[id], timed, 0
			c.db.SetMembership(id, m)
			c.mark(id, changed)
		}
	}
}

// noteMismatches stores which hard constraints between members their reported paths break.
func (c *Controller) noteMismatches(k *component) {
	var reported []*lspdb.Path
	for i := 0; k.Related() && i < len(k.Members); i++ {
		reported = append(reported, k.Members[i].LSP.Reported)
	}
	for i, t := range k.own {
		if mismatch := k.Mismatch(reported, i); mismatch != k.Members[i].LSP.Mismatch {
			c.db.Edit(t.id, func(l *lspdb.LSP) { l.Mismatch = mismatch })
			c.mark(t.id, changed)
		}
	}
}

// checkBidirectional applies RFC 9059 §5.7. Both ends of a single-sided association report
// its reverse LSP, each in its own terms (§5.5), so only LSPs of one router must differ
// in direction and agree on the tunnel.
func (c *Controller) checkBidirectional(l *lspdb.LSP, g *lspdb.Group, a Association) *Fault {
	for _, m := range l.Groups {
		if other := c.db.Group(m.Group); other != g && other.Key.Type.Bidirectional() {
			return new(InAnotherPair)
		}
	}
	if g == nil {
		return nil
	}
	index := c.db.Index()
	for _, other := range c.db.Members(g) {
		role, _ := other.Membership(g.ID)
		opposes, alike := index.Opposes(l, other), index.Node(l.Source) == index.Node(other.Source) && index.Node(l.Destination) == index.Node(other.Destination)
		switch {
		case other.ID == l.ID || other.Orphan && other.Peer == l.Peer:
		case !opposes && !alike && index.HasEnds(l) && index.HasEnds(other):
			return new(EndPointMismatch)
		case other.Peer == l.Peer && (role.Reverse == a.Reverse || l.Source == other.Source), opposes && role.Reverse && a.Reverse:
			return new(DirectionMismatch)
		case g.CoRouted != a.CoRouted:
			return new(CoRoutedMismatch)
		case a.Key.Type == lspdb.SingleSided && other.Peer == l.Peer && other.TunnelID != l.TunnelID:
			return new(PairTunnelMismatch)
		case other.Constraints.Setup != l.Constraints.Setup:
			return new(PairSetupMismatch)
		}
	}
	return nil
}
