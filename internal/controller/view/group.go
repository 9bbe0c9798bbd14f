package view

import (
	"context"
	"slices"
	"strings"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/internal/spec/query"
)

// A Group says what was asked of some LSPs, and what holds.
type Group struct {
	ID   uint64 `json:"id"`   // valid until the daemon stops
	Name string `json:"name"` // the operator's, or else the association
	// Association is the key under which routers signal it, if any.
	Association string `json:"association,omitempty"`
	Defined     bool   `json:"defined"` // by the operator
	Strict      bool   `json:"strict"`
	Fewest      string `json:"fewest,omitempty"`
	CoRouted    bool   `json:"co_routed,omitempty"`
	Service     string `json:"service,omitempty"` // that it is a part of

	// State is "disjoint", "shared", "degraded", "unverified" or "incomplete". That of
	// just the two directions of an LSP is "paired" or "apart" in place of the first two.
	State string `json:"state"`
	// Outage says that it has members and none works, and Violating that one breaks a
	// hard constraint. Neither shows in State.
	Outage    bool `json:"outage,omitempty"`
	Violating bool `json:"violating,omitempty"`
	// Shared lists what the reported paths use together, asked about or not.
	Shared query.Shared `json:"shared"`
	// Unavoidable says that a search has proved that they cannot share less.
	Unavoidable bool `json:"unavoidable,omitempty"`
	// Availability is the chance that a member works, and is not in lists.
	Availability *query.Availability `json:"availability,omitempty"`

	Members []Member `json:"members"`
	// Wanted gives the operator's members in words, while the group is incomplete.
	Wanted []string `json:"wanted,omitempty"`
}

// A Member is an LSP with its part in a group.
type Member struct {
	LSP
	ShortestFirst bool `json:"shortest_first,omitempty"`
	Protecting    bool `json:"protecting,omitempty"`
	// ShortestCost is what its best path would cost if it were alone, and
	// ExtraCost what its path costs beyond that. [View.Price] sets them.
	ShortestCost *uint64 `json:"shortest_cost,omitempty"`
	ExtraCost    *uint64 `json:"extra_cost,omitempty"`
}

// A GroupFilter keeps the groups that pass all of its fields that are set.
type GroupFilter struct {
	Name    string   // part of it, in any letter case
	States  []string // any of them
	Defined *bool
	Outage  bool
	Working bool   // it has no outage
	Router  string // at which a member starts or ends, by name or address
}

// Groups lists groups. The error names a router that is unknown.
func (v *View) Groups(f GroupFilter, w Window) (Page[Group], error) {
	index, err := v.router(f.Router)
	if err != nil {
		return Page[Group]{}, err
	}
	endsThere := func(id lspdb.ID) bool { l := v.db.LSP(id); return index(l.Source) || index(l.Destination) }
	return list(w, listing[*lspdb.Group]{
		all: v.db.Groups, slot: func(g *lspdb.Group) int { return g.ID.Slot() }, name: (*lspdb.Group).Name, typed: f.Name,
		state: func(g *lspdb.Group) string {
			if g.Outage {
				return "outage"
			}
			return g.State.String()
		},
		inState: func(g *lspdb.Group) bool {
			return (len(f.States) == 0 || slices.Contains(f.States, g.State.String())) && (!f.Outage || g.Outage) && (!f.Working || !g.Outage)
		},
		keep: func(g *lspdb.Group) bool {
			return (f.Defined == nil || *f.Defined == (g.Intent != nil)) && (f.Router == "" || slices.ContainsFunc(g.Members, endsThere))
		},
	}, v.DescribeGroup), nil
}

// GroupNamed returns one group by its name.
func (v *View) GroupNamed(name string) (Group, bool) {
	signalled := strings.Contains(name, "@")
	for g := range v.db.Groups(0) {
		if (g.Intent != nil || signalled) && g.Name() == name {
			return v.DescribeGroup(g), true
		}
	}
	return Group{}, false
}

// DescribeGroup puts a record of the view's state into words.
func (v *View) DescribeGroup(g *lspdb.Group) Group {
	state, outage, shared := v.db.Assess(g)
	d := Group{
		ID: uint64(g.ID), Name: g.Name(), Defined: g.Intent != nil, Strict: g.Strict,
		Fewest: spec.FewestName(g.Fewest), State: state.String(), Members: []Member{},
		Outage: outage, CoRouted: g.CoRouted,
	}
	if g.Key.Type != 0 {
		d.Association = g.Key.String()
	}
	known, placed := state != lspdb.Incomplete, true
	if !known && g.Intent != nil {
		for _, m := range g.Intent.Members {
			d.Wanted = append(d.Wanted, m.String())
		}
	}
	for _, l := range v.db.Members(g) {
		m, _ := l.Membership(g.ID)
		d.Members = append(d.Members, Member{LSP: v.DescribeLSP(l), ShortestFirst: m.ShortestFirst, Protecting: m.Protecting})
		placed = placed && (l.Reported.Works() || !l.Delegated)
		known, d.Violating = known && l.Reported.Works() && !l.Reported.Approximate, d.Violating || l.Violation() != ""
	}
	d.Unavoidable = state == lspdb.Shared && placed && g.LowerBound != nil && g.LowerBound.Shared == g.Count(&shared) && v.db.Holds(g.LowerBound)
	shared.Holds &= g.Disjoint
	if !known {
		shared.Holds = 0
	}
	if d.Shared = *query.DescribeGroup(v.state.Snapshot, new(g.Asks(g.Intent)), &shared); g.Intent != nil {
		d.Service = g.Intent.Service
	}
	return d
}

// JudgeLocalRepair adds to a group of this view what TI-LFA could do to its reported paths.
func (v *View) JudgeLocalRepair(g *Group) {
	paths := make([]compute.Path, len(g.Members))
	for i, m := range g.Members {
		if l := v.db.LSP(lspdb.ID(m.ID)); l != nil && l.Reported.Works() {
			found, _ := v.tracer.Footprint(v.index, l, l.Reported)
			paths[i] = found.Path
		}
	}
	g.Shared.LocalRepair = query.DescribeLocalRepair(v.state.Snapshot, paths)
	if r := g.Shared.LocalRepair; r != nil && r.Verdict == "ruled-out" && g.State != "disjoint" && g.State != "shared" {
		r.Verdict = "unknown" // it has not seen every member's path
	}
}

// Price works out what protection costs each member of a group of this view,
// with one search for each that has a path.
func (v *View) Price(ctx context.Context, g *Group, searcher controller.Searcher, opts compute.Options) error {
	for i := range g.Members {
		m := &g.Members[i]
		l := v.db.LSP(lspdb.ID(m.ID))
		if l == nil || !l.Reported.Works() || v.index.Node(l.Source) == lspdb.Nowhere || v.index.Node(l.Destination) == lspdb.Nowhere {
			continue
		}
		req := &compute.Request{Members: []compute.Member{{From: v.index.Node(l.Source), To: v.index.Node(l.Destination), Constraints: *l.Constraints}}}
		v.state.Restrict(req, l)
		result, err := searcher.Compute(ctx, v.state.Snapshot, req, opts)
		if err != nil {
			return err
		}
		if best := &result.Paths[0]; best.NoPath == nil {
			m.ShortestCost, m.ExtraCost = new(best.Cost), new(l.Reported.Cost-min(best.Cost, l.Reported.Cost))
		}
	}
	return nil
}
