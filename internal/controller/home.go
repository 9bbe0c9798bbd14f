package controller

import (
	"net/netip"
	"reflect"
	"slices"
	"time"
	"unicode/utf8"

	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/controller/plan"
	"github.com/pced/pced/internal/spec/intent"
)

// setHome gives an LSP a home, or none, and keeps the record of that.
func (c *Controller) setHome(l *lspdb.LSP, home lspdb.Home) {
	s := l.Steering()
	c.recordHome(l, s.Home, home)
	if s.Home == home {
		return
	}
	s.Home = home
	c.db.Edit(l.ID, func(l *lspdb.LSP) { l.Steer(s) })
	if delete(c.away, l.ID); home.Away {
		c.away[l.ID] = struct{}{}
	}
}

// homeRecord returns that of an LSP, and whether it can have one: its name must tell it
// from its router's others, and be fit to store.
func (c *Controller) homeRecord(l *lspdb.LSP) (record intent.Home, named bool) {
	if p := c.peers[l.Peer]; p == nil || p.byName[l.Name] != l.ID || len(l.Name) > intent.MaxName || !utf8.ValidString(l.Name) {
		return record, false
	}
	return c.homes[l.Peer.String()][l.Name], true
}

func (c *Controller) recordHome(l *lspdb.LSP, was, home lspdb.Home) {
	if !c.steering() || home.Path == nil && len(c.homes) == 0 {
		return
	}
	old, named := c.homeRecord(l)
	record := old
	switch {
	case !named, home.Partial() && old.Links == nil:
		return
	case home.Path == nil:
		c.dropHome(l.Peer, l.Name)
		return
	case !home.Partial() && (home.Path != was.Path || old.Links == nil):
		record = c.db.Index().HomeRecord(l, home)
	}
	if record.Drain = home.Drain; !reflect.DeepEqual(record, old) {
		c.homes.put(record.Peer, record.LSP, record)
		c.log(record)
	}
}

func (c *Controller) dropHome(peer netip.Addr, name string) {
	if record, ok := c.homes[peer.String()][name]; ok && c.steering() {
		c.homes.drop(record.Peer, name)
		c.log(record)
	}
}

// rereadHome follows a change of the store. A standby takes the leader's word over its own.
func (c *Controller) rereadHome(record intent.Home) {
	addr, _ := netip.ParseAddr(record.Peer)
	if p := c.peers[addr]; p != nil && p.byName[record.LSP] != 0 {
		l := c.db.LSP(p.byName[record.LSP])
		if c.mark(l.ID, changed); !c.leader {
			c.setHome(l, lspdb.Home{})
		}
	}
}

// homeOf returns an LSP's home. Unless the LSP is away, a link of it that is down may lose its
// number, and a new process has none for one. The record then tells the links.
func (c *Controller) homeOf(l *lspdb.LSP) lspdb.Home {
	home := l.Steering().Home
	if len(c.homes) > 0 && (!home.Away || home.Partial()) {
		if record, _ := c.homeRecord(l); record.Links != nil && record.To == l.Destination.String() {
			if path := c.db.HomePath(&record); home.Path == nil || !home.Path.SameArcs(path) {
				home.Path, home.Drain = path, record.Drain
			}
		}
	}
	return home
}

// updateHome gives a revertive LSP its first sound path as its home, notes whether an LSP
// is away from home, and sees that it is woken when it should go back.
func (c *Controller) updateHome(t *task) {
	l := c.db.LSP(t.id)
	home, revertive := c.homeOf(l), c.db.Handling(l).RevertAfter > 0
	if home.Path == nil && revertive {
		home = c.firstHome(l)
	}
	switch {
	case home.Path == nil:
		return
	case !revertive && home.Drain == "" && l.Steering().Home.Path == nil && (l.Created && !l.Initiated || !c.db.Index().HasEnds(l)):
		return // its record stays, since it may prove revertive once it is adopted or selected
	case !revertive && home.Drain == "":
		home = lspdb.Home{}
	case !l.Expected().Within(home.Path):
		home = c.watched(l, home)
	case l.Pending != nil || l.Wanted != nil: // it may yet leave, or fail to arrive
	case revertive && l.Reported.SameArcs(home.Path): // with its latest route, by which it is watched
		home = lspdb.Home{Path: l.Reported}
	case revertive:
		home = lspdb.Home{Path: home.Path}
	default:
		home = lspdb.Home{}
	}
	c.setHome(l, home)
	if at, waits := c.homeAt(c.db.LSP(t.id)); waits && at > c.now.Mono {
		c.wake(t, at)
	}
}

// firstHome returns the home that an LSP without one should have now, if any. The two
// directions of a co-routed pair have the same, once both work.
func (c *Controller) firstHome(l *lspdb.LSP) lspdb.Home {
	if home := c.db.Opposite(l).Steering().Home; home.Path != nil {
		return lspdb.Home{Path: &lspdb.Path{Arcs: home.Path.Reversed(), State: lspdb.Sound}, Drain: home.Drain}
	}
	settled := func(l *lspdb.LSP) bool {
		return l == nil || l.Reported.Works() && l.Pending == nil && l.Wanted == nil && l.Mismatch == 0
	}
	if p := l.Reported; settled(l) && settled(c.db.Opposite(l)) && p.State == lspdb.Sound && !p.Approximate && c.live.Usable(l, p) {
		return lspdb.Home{Path: p}
	}
	return lspdb.Home{}
}

// watched returns the home of an LSP that is away, with since when it could be used.
func (c *Controller) watched(l *lspdb.LSP, home lspdb.Home) lspdb.Home {
	open := c.live.UsablePart(l, home.Path)
	if home.Away = true; open == nil || c.drains.active[home.Drain] != nil || c.unsound(l, home.Path) {
		home.Open, home.OpenSince = nil, 0
	} else if home.Open == nil || !home.Open.SameArcs(open) {
		home.Open, home.OpenSince = open, c.now.Mono
	}
	return home
}

// unsound reports whether the home of a revertive LSP breaks one of its constraints.
func (c *Controller) unsound(l *lspdb.LSP, home *lspdb.Path) bool {
	if c.db.Handling(l).RevertAfter == 0 {
		return false
	}
	now := c.tracer.Trace(c.db.Index(), l, home.Route, home.Recorded)
	return now.State == lspdb.Violating && now.Within(home)
}

// watchHomes notes at once what has closed or opened, so that no flap is missed.
func (c *Controller) watchHomes() {
	changes := idSet{}
	for id := range c.away {
		l := c.db.LSP(id)
		if home := c.watched(l, c.homeOf(l)); home != l.Steering().Home {
			c.setHome(l, home)
			changes[id] = struct{}{}
		}
	}
	for _, id := range changes.sorted() {
		c.mark(id, changed)
	}
}

// isHome reports whether an LSP is to go back to a link.
func (c *Controller) isHome(link lspdb.Link) bool {
	for id := range c.away {
		if c.db.LSP(id).Steering().Home.Path.Crosses(link) {
			return true
		}
	}
	return false
}

// homeAt returns when an LSP should go home, if that is known.
func (c *Controller) homeAt(l *lspdb.LSP) (time.Duration, bool) {
	home := l.Steering().Home
	if home.Open == nil || !l.Expected().Works() || l.Expected().Within(home.Path) {
		return 0, false
	}
	return home.OpenSince + time.Duration(c.db.Handling(l).RevertAfter), true
}

// leaveHomes settles where the LSPs that a plan moves are to go back to. They keep their homes
// if something forces one out, and those that a reverting drain moves get one. Otherwise
// they move for good.
func (c *Controller) leaveHomes(k *component, steps []plan.Step) {
	forced, drain := slices.ContainsFunc(k.Members, func(m plan.Member) bool { return m.LSP.Steering().Home.Away }), ""
	for _, s := range steps {
		m := &k.Members[k.Find(s.LSP)]
		forced = forced || m.Cause != 0 && m.Cause != lspdb.Unplaced
		for i := 0; m.Path.Works() && len(c.drains.reverting) > 0 && i < len(m.Path.Arcs) && m.Cause != 0 && drain == ""; i++ {
			drain = c.drains.reverting[m.Path.Arcs[i].Link()]
		}
	}
	improves := slices.ContainsFunc(steps, func(s plan.Step) bool { return s.Cause == lspdb.Improved })
	for _, s := range steps {
		m, l := &k.Members[k.Find(s.LSP)], c.db.LSP(s.LSP)
		switch home := l.Steering().Home; {
		case m.Resend || improves || !forced:
			c.setHome(l, lspdb.Home{})
		case drain != "" && home.Path != nil:
			c.setHome(l, lspdb.Home{Path: home.Path, Drain: drain, Away: home.Away})
		case drain != "" && m.Path.Works():
			c.setHome(l, lspdb.Home{Path: m.Path, Drain: drain})
		}
	}
}
