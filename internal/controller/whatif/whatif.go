// Package whatif tells what failures and drains would do. It runs the real
// controller on a [controller.Sandbox], off the controller's loop.
package whatif

import (
	"context"
	"slices"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/controller/plan"
	"github.com/pced/pced/internal/controller/view"
	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/internal/spec/query"
	"github.com/pced/pced/ted"
)

// An Analyst answers questions about one sandbox. It serves one goroutine at a time.
type Analyst struct {
	Sandbox *controller.Sandbox
	// Searcher gets one request at a time, so it can queue each behind real repairs.
	Searcher controller.Searcher
	Options  compute.Options
}

// A Scenario is what happens, all at once.
type Scenario struct {
	Fail  spec.Resources `json:"fail,omitzero"`
	Drain spec.Resources `json:"drain,omitzero"`
}

// Totals sum up what a scenario does.
type Totals struct {
	// Broken counts the LSPs that a failure hits, and Outages the groups of which
	// every member that works is hit, or stays on a drain.
	Broken  int `json:"broken"`
	Outages int `json:"outages"`
	// Ending counts the LSPs that are hit or stuck because they start or end at a router
	// of the scenario, and the other two those of Outages and Weakened that lose only such LSPs.
	Ending         int `json:"ending,omitempty"`
	EndingOutages  int `json:"ending_outages,omitempty"`
	EndingWeakened int `json:"ending_weakened,omitempty"`

	// Once the controller is done: LSPs on new paths, LSPs that worked and have no
	// path, LSPs still on a drain, and groups that were disjoint and are not.
	Moved    int `json:"moved"`
	Lost     int `json:"lost"`
	Stuck    int `json:"stuck"`
	Weakened int `json:"weakened"`
	// Violating counts the LSPs that then break a hard constraint, and Overbooked those
	// that are then on a link that is more overbooked than it is now.
	Violating  int `json:"violating"`
	Overbooked int `json:"overbooked"`
}

// An Outcome is what a scenario does. Its lists hold the worst first.
type Outcome struct {
	Totals
	LSPs   []LSP   `json:"lsps"`
	Groups []Group `json:"groups"`
	// Truncated says that a list was cut at the limit. The totals never are.
	Truncated bool `json:"truncated,omitempty"`
}

// An LSP is one that a scenario touches.
type LSP struct {
	ID     uint64 `json:"id"`
	Name   string `json:"name"`
	From   string `json:"from"`
	To     string `json:"to"`
	Broken bool   `json:"broken"` // a failure hits it
	// Ending is as in [Totals].
	Ending bool `json:"ending,omitempty"`
	// Fate is "lost", "stuck", "harmed" (see Violation and Overbooked), "moved", or
	// "rerouted" where the IGP, or the LSP of a binding SID, takes its SID list another way.
	Fate     string        `json:"fate"`
	Before   *view.Path    `json:"before,omitempty"`
	After    *view.Path    `json:"after,omitempty"`
	Obstacle *query.NoPath `json:"obstacle,omitempty"`
	// Violation and Overbooked are as in [Totals].
	Violation  string `json:"violation,omitempty"`
	Overbooked bool   `json:"overbooked,omitempty"`
}

// A Group is one with a member that a scenario touches.
type Group struct {
	ID     uint64       `json:"id"`
	Name   string       `json:"name"`
	Outage bool         `json:"outage"` // as in [Totals]
	Before string       `json:"before"` // its state, like After
	After  string       `json:"after"`
	Shared query.Shared `json:"shared"` // afterwards
	// Ending says that it counts in [Totals.EndingOutages], and OutageAfter that no member
	// works once the controller is done.
	Ending      bool `json:"ending,omitempty"`
	OutageAfter bool `json:"outage_after,omitempty"`
}

// A fate is what becomes of an LSP, from the worst.
type fate int

const (
	lost fate = iota
	stuck
	harmed
	moved
	rerouted
	untouched
)

func (f fate) String() string { return [...]string{"lost", "stuck", "harmed", "moved", "rerouted"}[f] }

// A comparison is the database before and after a scenario.
type comparison struct {
	before, after   *lspdb.Frozen
	failed, drained lspdb.LinkSet
	routers         []ted.NodeID  // that fail or are drained
	net             *plan.Network // afterwards
}

// Try plays a scenario. It lists up to limit LSPs, and as many groups.
func (a *Analyst) Try(ctx context.Context, s Scenario, limit int) (*Outcome, error) {
	index := a.Sandbox.DB.Index()
	failed, err := index.LinksOf(s.Fail)
	if err != nil {
		return nil, err
	}
	named, err := spec.Resources{Nodes: slices.Concat(s.Fail.Nodes, s.Drain.Nodes)}.Find(index.Snapshot)
	if err != nil {
		return nil, err
	}
	return a.play(ctx, comparison{failed: failed, routers: named.Nodes}, s.Drain, limit)
}

func (a *Analyst) play(ctx context.Context, c comparison, drain spec.Resources, limit int) (*Outcome, error) {
	c.before = a.Sandbox.DB
	trial := controller.Trial{Drain: drain, Searcher: a.Searcher, Options: a.Options}
	var err error
	if c.drained, err = c.before.Index().LinksOf(drain); err != nil {
		return nil, err
	}
	if trial.Snapshot, err = without(c.before.Index(), c.failed); err != nil {
		return nil, err
	}
	state, err := a.Sandbox.Try(ctx, trial)
	if err != nil {
		return nil, err
	}
	c.after, c.net = state.DB, state.Network
	out := &Outcome{LSPs: []LSP{}, Groups: []Group{}}
	then, now := view.Of(a.Sandbox.State), view.Of(state)
	c.listGroups(out, c.listLSPs(out, then, now, limit), now, limit)
	return out, nil
}

// without returns the snapshot of an index without some links, or nil for none.
func without(index *lspdb.LinkIndex, failed lspdb.LinkSet) (*ted.Snapshot, error) {
	if len(failed) == 0 {
		return nil, nil
	}
	t := *index.Snapshot.Topology()
	t.Links = make([]*ted.Link, 0, len(t.Links))
	for l := range ted.LinkID(index.Snapshot.NumLinks()) {
		if !failed[index.Stable(l.Arc()).Link()] {
			t.Links = append(t.Links, index.Snapshot.Link(l))
		}
	}
	return ted.NewSnapshot(&t)
}

func (c *comparison) broken(l *lspdb.LSP) bool {
	return l.Target().Works() && c.failed.Meets(l.Target())
}

// down reports whether an LSP is hit, or is left where work is going to be done.
func (c *comparison) down(l *lspdb.LSP) bool {
	is := c.after.LSP(l.ID).Target()
	return c.broken(l) || is.Works() && (c.drained.Meets(is) || c.net.DrainOf(l, is) != "")
}

// ending reports whether an LSP is down because it starts or ends at one of the routers.
func (c *comparison) ending(l *lspdb.LSP) bool {
	index := c.before.Index()
	return (slices.Contains(c.routers, index.Node(l.Source)) || slices.Contains(c.routers, index.Node(l.Destination))) && c.down(l)
}

// harm returns what is newly wrong with an LSP that still works.
func (c *comparison) harm(l *lspdb.LSP) (violation string, overbooked bool) {
	after := c.after.LSP(l.ID)
	if l.Violation() == "" {
		violation = after.Violation()
	}
	worse := func(a lspdb.Arc) bool { return c.after.Excess(a) > c.before.Excess(a) }
	return violation, c.after.Overbooks(after) && slices.ContainsFunc(after.Target().Arcs, worse)
}

func (c *comparison) fate(l *lspdb.LSP) fate {
	was, is := l.Target(), c.after.LSP(l.ID).Target()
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
	case c.broken(l), was.Works() && was.Bound && !is.SameArcs(was):
		return rerouted
	}
	return untouched
}

// listLSPs returns the groups of the LSPs that it finds.
func (c *comparison) listLSPs(out *Outcome, then, now *view.View, limit int) (groups []lspdb.ID) {
	var byFate [untouched][]*lspdb.LSP
	for l := range c.before.LSPs(0) {
		f := c.fate(l)
		if f == untouched {
			continue
		}
		byFate[f] = append(byFate[f], l)
		if c.broken(l) {
			out.Broken++
		}
		if c.ending(l) {
			out.Ending++
		}
		violation, overbooked := c.harm(l)
		if violation != "" {
			out.Violating++
		}
		if overbooked {
			out.Overbooked++
		}
		for _, m := range l.Groups {
			groups = append(groups, m.Group)
		}
	}
	out.Lost, out.Stuck, out.Moved = len(byFate[lost]), len(byFate[stuck]), len(byFate[moved])
	for f, lsps := range byFate {
		shown := min(len(lsps), max(0, limit-len(out.LSPs)))
		out.Truncated = out.Truncated || shown < len(lsps)
		for _, l := range lsps[:shown] {
			index, after := c.before.Index(), c.after.LSP(l.ID)
			d := LSP{
				ID: uint64(l.ID), Name: l.Name, From: index.Name(l.Source), To: index.Name(l.Destination), Broken: c.broken(l), Ending: c.ending(l),
				Fate: fate(f).String(), Before: then.DescribePath(l, l.Target()), Obstacle: view.DescribeObstacle(after),
			}
			d.Violation, d.Overbooked = c.harm(l)
			if fate(f) != lost {
				d.After = now.DescribePath(after, after.Target())
			}
			out.LSPs = append(out.LSPs, d)
		}
	}
	slices.Sort(groups)
	return slices.Compact(groups)
}

func (c *comparison) listGroups(out *Outcome, ids []lspdb.ID, now *view.View, limit int) {
	var outages, weakened, others []Group
	for _, id := range ids {
		g, after := c.before.Group(id), c.after.Group(id)
		d := Group{ID: uint64(id), Name: g.Name(), Outage: outage(c.before, g, c.down), Before: g.State.String(), After: after.State.String()}
		d.OutageAfter = after.Outage
		if d.Ending = d.Outage && !slices.ContainsFunc(c.before.Members(g), func(l *lspdb.LSP) bool { return c.down(l) && !c.ending(l) }); d.Ending {
			out.EndingOutages++
		}
		weaker := g.State == lspdb.Protected && after.State != lspdb.Protected
		if weaker {
			out.Weakened++
		}
		if weaker && d.Ending {
			out.EndingWeakened++
		}
		switch {
		case d.Outage:
			outages = append(outages, d)
		case weaker:
			weakened = append(weakened, d)
		default:
			others = append(others, d)
		}
	}
	out.Outages, out.Truncated = len(outages), out.Truncated || len(ids) > limit
	for _, d := range slices.Concat(outages, weakened, others)[:min(len(ids), max(0, limit))] {
		d.Shared = now.DescribeGroup(c.after.Group(lspdb.ID(d.ID))).Shared
		out.Groups = append(out.Groups, d)
	}
}

// outage reports whether a scenario takes from a group all that work.
func outage(db *lspdb.Frozen, g *lspdb.Group, broken func(*lspdb.LSP) bool) bool {
	members := db.Members(g)
	survives := func(l *lspdb.LSP) bool { return l.Target().Works() && !broken(l) }
	return len(members) > 1 && slices.ContainsFunc(members, broken) && !slices.ContainsFunc(members, survives)
}
