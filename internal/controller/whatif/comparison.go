package whatif

import (
	"cmp"
	"maps"
	"slices"

	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/controller/plan"
	"github.com/pced/pced/internal/controller/view"
	"github.com/pced/pced/ted"
)

// A comparison is the database before and after a scenario.
type comparison struct {
	before, after   *lspdb.Frozen
	then, now       *view.View
	failed, drained lspdb.LinkSet
	routers         []ted.NodeID  // that fail or are drained
	net             *plan.Network // afterwards
}

// A change is an LSP before and after. One of the two may be nil.
type change struct{ was, is *lspdb.LSP }

func (c *comparison) changes(yield func(change) bool) {
	for l := range c.before.LSPs(0) {
		if !yield(change{l, c.after.LSP(l.ID)}) {
			return
		}
	}
	for l := range c.after.LSPs(0) {
		if c.before.LSP(l.ID) == nil && !yield(change{nil, l}) {
			return
		}
	}
}

func (c *comparison) broken(l *lspdb.LSP) bool {
	return l != nil && l.Target().Works() && c.failed.Meets(l.Target())
}

// inTheWay reports whether an LSP, as it is afterwards, runs where work is going to be done.
func (c *comparison) inTheWay(l *lspdb.LSP) bool {
	return l != nil && l.Target().Works() && (c.drained.Meets(l.Target()) || c.net.DrainOf(l, l.Target()) != "")
}

// down reports whether an LSP is hit, or is left in the way.
func (c *comparison) down(l *lspdb.LSP) bool { return c.broken(l) || c.inTheWay(c.after.LSP(l.ID)) }

// ending reports whether an LSP is down because it starts or ends at one of the routers.
func (c *comparison) ending(l *lspdb.LSP) bool {
	index := c.before.Index()
	return l != nil && (slices.Contains(c.routers, index.Node(l.Source)) || slices.Contains(c.routers, index.Node(l.Destination))) && c.down(l)
}

// harm returns what is newly wrong with an LSP that still works.
func (c *comparison) harm(l change) (violation string, overbooked bool) {
	if l.is == nil {
		return "", false
	}
	if l.was == nil || l.was.Violation() == "" {
		violation = l.is.Violation()
	}
	worse := func(a lspdb.Arc) bool { return c.after.Excess(a) > c.before.Excess(a) }
	return violation, c.after.Overbooks(l.is) && slices.ContainsFunc(l.is.Target().Arcs, worse)
}

func (c *comparison) fate(l change) fate {
	switch {
	case l.is == nil, l.was != nil && l.is.Deleting && !l.was.Deleting:
		return removed
	case l.was == nil && l.is.Target().Works():
		return created
	case l.was == nil:
		return unplaced
	}
	was, is := l.was.Target(), l.is.Target()
	violation, overbooked := c.harm(l)
	switch {
	case was.Works() && !is.Works():
		return lost
	case is.Works() && c.drained.Meets(is):
		return stuck
	case violation != "" || overbooked:
		return harmed
	case is.Works() && !is.Same(was):
		return moved
	case c.broken(l.was), was.Works() && is.Works() && !is.SameArcs(was):
		return rerouted
	}
	return untouched
}

func (c *comparison) outcome(limit int) *Outcome {
	out := &Outcome{LSPs: []LSP{}, Groups: []Group{}}
	var byFate [untouched][]change
	groups, services := map[lspdb.ID]bool{}, map[string]int{}
	for l := range c.changes {
		f, either := c.fate(l), cmp.Or(l.is, l.was)
		for _, m := range either.Groups {
			if was, is := c.before.Group(m.Group), c.after.Group(m.Group); f != untouched || was == nil || was.State != is.State {
				groups[m.Group] = true
			}
		}
		if f == untouched {
			continue
		}
		violation, overbooked := c.harm(l)
		out.Broken, out.Ending = out.Broken+one(c.broken(l.was)), out.Ending+one(c.ending(l.was))
		out.Violating, out.Overbooked = out.Violating+one(violation != ""), out.Overbooked+one(overbooked)
		if byFate[f] = append(byFate[f], l); either.Steering().Service != "" {
			services[either.Steering().Service] += one(f == moved)
		}
	}
	out.Lost, out.Stuck, out.Moved = len(byFate[lost]), len(byFate[stuck]), len(byFate[moved])
	out.Created, out.Unplaced, out.Removed = len(byFate[created]), len(byFate[unplaced]), len(byFate[removed])
	for f, lsps := range byFate {
		for _, l := range first(out, lsps, limit-len(out.LSPs)) {
			out.LSPs = append(out.LSPs, c.describe(l, fate(f)))
		}
	}
	c.listGroups(out, slices.Sorted(maps.Keys(groups)), limit)
	c.listServices(out, services, limit)
	out.Safe = out.Harmless()
	return out
}

func one(counts bool) int {
	if counts {
		return 1
	}
	return 0
}

// first returns up to n of some items, and notes in the outcome if there are more.
func first[T any](out *Outcome, items []T, n int) []T {
	out.Truncated = out.Truncated || len(items) > max(n, 0)
	return items[:min(len(items), max(n, 0))]
}

func (c *comparison) describe(l change, f fate) LSP {
	index, either := c.before.Index(), cmp.Or(l.is, l.was)
	d := LSP{
		ID: uint64(either.ID), Name: either.Name, From: index.Name(either.Source), To: index.Name(either.Destination),
		Service: either.Steering().Service, Broken: c.broken(l.was), Ending: c.ending(l.was), Fate: f.String(),
	}
	if d.Violation, d.Overbooked = c.harm(l); l.was != nil {
		d.Before = c.then.DescribePath(l.was, l.was.Target())
	}
	if f != removed {
		d.Obstacle = view.DescribeObstacle(l.is)
	}
	if f != removed && f != lost && !l.is.Target().Empty() {
		d.After = c.now.DescribePath(l.is, l.is.Target())
	}
	return d
}

// listGroups leaves out those that are gone.
func (c *comparison) listGroups(out *Outcome, ids []lspdb.ID, limit int) {
	var outages, weakened, others []Group
	for _, id := range ids {
		g, after := c.before.Group(id), c.after.Group(id)
		if after == nil {
			continue
		}
		d, weaker := Group{ID: uint64(id), Name: after.Name(), After: after.State.String(), OutageAfter: after.Outage}, false
		if g != nil {
			d.Before, d.Outage = g.State.String(), outage(c.before, g, c.down)
			d.Ending = d.Outage && !slices.ContainsFunc(c.before.Members(g), func(l *lspdb.LSP) bool { return c.down(l) && !c.ending(l) })
			weaker = g.State == lspdb.Protected && after.State != lspdb.Protected
			out.Strengthened += one(g.State != lspdb.Protected && after.State == lspdb.Protected)
		}
		out.Weakened, out.EndingOutages, out.EndingWeakened = out.Weakened+one(weaker), out.EndingOutages+one(d.Ending), out.EndingWeakened+one(weaker && d.Ending)
		switch {
		case d.Outage:
			outages = append(outages, d)
		case weaker:
			weakened = append(weakened, d)
		default:
			others = append(others, d)
		}
	}
	out.Outages = len(outages)
	for _, d := range first(out, slices.Concat(outages, weakened, others), limit) {
		d.Shared = c.now.DescribeGroup(c.after.Group(lspdb.ID(d.ID))).Shared
		out.Groups = append(out.Groups, d)
	}
}

// outage reports whether a scenario takes from a group all that work. A co-routed pair
// needs both its directions.
func outage(db *lspdb.Frozen, g *lspdb.Group, broken func(*lspdb.LSP) bool) bool {
	members := db.Members(g)
	works := func(l *lspdb.LSP) bool { return l.Target().Works() && !broken(l) }
	survives := func(l *lspdb.LSP) bool { return works(l) && (db.Opposite(l) == nil || works(db.Opposite(l))) }
	return len(members) > 1 && !g.Key.Type.Bidirectional() && slices.ContainsFunc(members, broken) && !slices.ContainsFunc(members, survives)
}

// listServices takes the number of LSPs that each has moved.
func (c *comparison) listServices(out *Outcome, moves map[string]int, limit int) {
	var all []Service
	worst := map[string]int{}
	for _, name := range slices.Sorted(maps.Keys(moves)) {
		s, was, is := Service{Name: name, Moved: moves[name]}, c.then.ServiceLSPs()[name], c.now.ServiceLSPs()[name]
		if len(was) > 0 {
			s.Before, s.Outage = c.before.AssessService(was).String(), silences(was, c.down)
		}
		if len(is) > 0 {
			state := c.after.AssessService(is)
			if silences(is, c.inTheWay) {
				state = lspdb.ServiceDown
			} else if slices.ContainsFunc(is, c.inTheWay) {
				state = max(state, lspdb.ServiceDegraded)
			}
			s.After, worst[name] = state.String(), 2*int(state)+one(s.Outage)
		}
		all = append(all, s)
	}
	slices.SortStableFunc(all, func(s, t Service) int { return worst[t.Name] - worst[s.Name] })
	out.Services = first(out, all, limit)
}

// silences reports whether, of a service's LSPs, all that work in one direction are down.
func silences(lsps []*lspdb.LSP, down func(*lspdb.LSP) bool) bool {
	return slices.ContainsFunc(lsps, func(l *lspdb.LSP) bool {
		return down(l) && !slices.ContainsFunc(lsps, func(m *lspdb.LSP) bool { return m.Source == l.Source && m.Target().Works() && !down(m) })
	})
}
