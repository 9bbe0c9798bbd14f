package view

import (
	"net/netip"
	"slices"
	"time"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/internal/spec/query"
)

// An LSP is one tunnel or candidate path.
type LSP struct {
	ID     uint64 `json:"id"` // names nothing once the daemon has stopped
	Name   string `json:"name"`
	From   string `json:"from"` // a router's name, or else its address, like To
	To     string `json:"to"`
	Peer   string `json:"peer,omitempty"`
	PLSPID uint32 `json:"plsp_id,omitempty"`

	Color *uint32 `json:"color,omitempty"`
	spec.Constraints
	// BindingSIDs are those that its router reports, and AskedBindingSID the one of its intent.
	BindingSIDs     []string `json:"binding_sids,omitempty"`
	AskedBindingSID string   `json:"asked_binding_sid,omitempty"`

	// Condition is "routed", "moving", "stuck", "no-path", "broken" or "unknown".
	Condition string `json:"condition"`
	Status    string `json:"status"` // as the router reports it
	Delegated bool   `json:"delegated"`
	Initiated bool   `json:"initiated,omitempty"`
	Removing  bool   `json:"removing,omitempty"`
	Orphan    bool   `json:"orphan,omitempty"` // its router is not connected
	// Obstacle says why it lacks a path, or cannot leave one that it should.
	Obstacle *query.NoPath `json:"obstacle,omitempty"`
	// Violation says which hard constraint it breaks, or can no longer be shown to meet.
	Violation  string `json:"violation,omitempty"`
	Overbooked bool   `json:"overbooked,omitempty"` // a link of its path is

	Path     *Path  `json:"path,omitempty"`     // as reported
	Pending  *Path  `json:"pending,omitempty"`  // sent, and not yet confirmed
	Wanted   *Path  `json:"wanted,omitempty"`   // waits its turn
	Proposed *Path  `json:"proposed,omitempty"` // waits for approval, or is what observe-only mode would send
	Proposal uint64 `json:"proposal,omitempty"` // the ID of that

	Service string `json:"service,omitempty"`
	intent.Handling
	// Away says that it has left the path to which it is to return.
	Away bool `json:"away,omitempty"`

	Survey

	Groups  []string `json:"groups,omitempty"`
	History []Move   `json:"history,omitempty"` // oldest first; not in lists
}

// A Path is a route and where it runs. One without hops is a withdrawal.
type Path struct {
	Hops []string `json:"hops"` // addresses, labels or SIDs, as in PCEP
	// Route is absent where the topology cannot follow the hops.
	Route *query.Route `json:"route,omitempty"`
	// Flaw says why the path is broken, unknown or against its constraints.
	Flaw        string `json:"flaw,omitempty"`
	Approximate bool   `json:"approximate,omitempty"`
}

// A Move is one entry of an LSP's history.
type Move struct {
	Time   time.Time `json:"time"`
	Cause  string    `json:"cause"`
	Detail string    `json:"detail,omitempty"`
	Failed bool      `json:"failed,omitempty"`
	Path   *Path     `json:"path"` // as it was then
}

// An LSPFilter keeps the LSPs that pass all of its fields that are set.
type LSPFilter struct {
	Name                  string // part of it, in any letter case
	From, To              string // routers, by name or address
	Peer                  netip.Addr
	Conditions            []string // any of them
	Delegated             *bool
	Initiated             *bool
	Proposed              bool // a proposal would move it
	Violating, Overbooked bool
	Over                  spec.Resources // its path touches any of them
}

// LSPs lists LSPs. The error names a router, link or risk that is unknown.
func (v *View) LSPs(f LSPFilter, w Window) (Page[LSP], error) {
	from, err := v.router(f.From)
	if err != nil {
		return Page[LSP]{}, err
	}
	to, err := v.router(f.To)
	if err != nil {
		return Page[LSP]{}, err
	}
	var over lspdb.LinkSet
	if !f.Over.IsZero() {
		if over, err = v.index.LinksOf(f.Over); err != nil {
			return Page[LSP]{}, err
		}
	}
	keep := func(l *lspdb.LSP) bool {
		return (f.Delegated == nil || *f.Delegated == l.Delegated) && (f.Initiated == nil || *f.Initiated == l.Initiated) &&
			(!f.Peer.IsValid() || f.Peer == l.Peer) && (!f.Proposed || l.Proposed != nil) &&
			(!f.Violating || l.Violation() != "") && (!f.Overbooked || v.db.Overbooks(l)) &&
			from(l.Source) && to(l.Destination) && (over == nil || over.Meets(l.Reported))
	}
	condition := func(l *lspdb.LSP) string { return l.Condition().String() }
	return list(w, listing[*lspdb.LSP]{
		all: v.db.LSPs, slot: func(l *lspdb.LSP) int { return l.ID.Slot() }, name: func(l *lspdb.LSP) string { return l.Name }, typed: f.Name,
		state: condition, inState: func(l *lspdb.LSP) bool { return len(f.Conditions) == 0 || slices.Contains(f.Conditions, condition(l)) }, keep: keep,
	}, v.DescribeLSP), nil
}

// router returns a test for the addresses of a router, which passes all if none is named.
func (v *View) router(name string) (func(netip.Addr) bool, error) {
	if name == "" {
		return func(netip.Addr) bool { return true }, nil
	}
	addr, notAddr := netip.ParseAddr(name)
	n := v.index.Node(addr)
	if notAddr != nil {
		if v.index == nil {
			return nil, lspdb.ErrNoTopology
		}
		var err error
		if n, err = query.Router(v.index.Snapshot, name); err != nil {
			return nil, err
		}
	}
	return func(a netip.Addr) bool { return a.IsValid() && a == addr || n != lspdb.Nowhere && v.index.Node(a) == n }, nil
}

// LSP returns one LSP, without its history.
func (v *View) LSP(id uint64) (LSP, bool) {
	l := v.db.LSP(lspdb.ID(id))
	if l == nil {
		return LSP{}, false
	}
	d := v.DescribeLSP(l)
	d.Survey, _ = v.survey(nil, l)
	return d, true
}

// DescribeLSP puts a record of the view's state into words.
func (v *View) DescribeLSP(l *lspdb.LSP) LSP {
	d := LSP{
		ID: uint64(l.ID), Name: l.Name, From: v.index.Name(l.Source), To: v.index.Name(l.Destination), PLSPID: l.PLSPID,
		Constraints: spec.Describe(l.Constraints), Violation: l.Violation(), Overbooked: v.db.Overbooks(l),
		Condition: l.Condition().String(), Status: l.Status.String(),
		Delegated: l.Delegated, Initiated: l.Initiated, Removing: l.Deleting, Orphan: l.Orphan, Obstacle: DescribeObstacle(l),
		Pending: v.DescribePath(l, l.Pending), Wanted: v.DescribePath(l, l.Wanted), Proposed: v.DescribePath(l, l.Proposed.PathOf(l.ID)),
	}
	d.Service, d.Handling, d.Away = l.Steering().Service, v.db.Handling(l), l.Steering().Home.Away
	if l.Proposed != nil {
		d.Proposal = l.Proposed.ID
	}
	if l.Holding.Valid {
		d.Priority = new(l.Constraints.Priority)
	}
	if l.Peer.IsValid() {
		d.Peer = l.Peer.String()
	}
	if l.Color.Valid {
		d.Color = new(l.Color.Value)
	}
	for _, sid := range l.Bindings().Reported {
		d.BindingSIDs = append(d.BindingSIDs, sid.String())
	}
	if asked := l.Bindings().Asked; asked.IsSID() {
		d.AskedBindingSID = asked.String()
	} else if asked != (lspdb.Hop{}) {
		d.AskedBindingSID = intent.AnyBinding
	}
	if !l.Reported.Empty() {
		d.Path = v.DescribePath(l, l.Reported)
	}
	for _, m := range l.Groups {
		d.Groups = append(d.Groups, v.db.Group(m.Group).Name())
	}
	return d
}

// DescribeObstacle says why an LSP's need is not met, or returns nil. The cause
// is "control" where that is not for a search to change.
func DescribeObstacle(l *lspdb.LSP) *query.NoPath {
	switch {
	case l.Obstacle == nil:
		return nil
	case l.Obstacle.Cause == 0:
		return &query.NoPath{Cause: "control", Detail: l.Obstacle.Detail}
	}
	return &query.NoPath{Cause: query.CauseName(l.Obstacle.Cause), Detail: l.Obstacle.Detail}
}

// DescribePath puts a path of an LSP into words. Nil gives nil.
func (v *View) DescribePath(l *lspdb.LSP, p *lspdb.Path) *Path {
	if p == nil {
		return nil
	}
	d := &Path{Hops: []string{}, Flaw: p.Flaw, Approximate: p.Approximate}
	for h := range p.Route.Hops {
		d.Hops = append(d.Hops, h.String())
	}
	if found, ok := v.tracer.Footprint(v.index, l, p); ok {
		member := compute.Member{From: v.index.Node(l.Source), To: found.Tail, Constraints: *l.Constraints}
		d.Route = query.DescribePath(v.index.Snapshot, &member, &found.Path).Route
	}
	return d
}
