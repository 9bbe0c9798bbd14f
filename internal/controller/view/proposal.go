package view

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/spec/query"
	"github.com/pced/pced/ted"
)

// A Proposal is a plan that waits for a person.
type Proposal struct {
	ID    uint64    `json:"id"` // never that of another plan, even after a restart
	Since time.Time `json:"since"`
	// State is "pending", "rejected", or "observed" where the daemon only observes.
	State    string         `json:"state"`
	Services []string       `json:"services,omitempty"`
	Moves    []ProposedMove `json:"moves"`               // in order
	Displace []Booking      `json:"displaces,omitempty"` // the LSPs that would have to give way
	Groups   []GroupChange  `json:"groups"`
	// Links are the directions whose bookings would change, as they would be, the fullest first.
	Links []LoadChange `json:"links"`
}

// A ProposedMove is one step of a proposal.
type ProposedMove struct {
	ID     uint64 `json:"id"` // of the LSP
	Name   string `json:"name"`
	From   string `json:"from"`
	To     string `json:"to"`
	Cause  string `json:"cause"`
	Detail string `json:"detail,omitempty"` // for a drain, its name
	Before *Path  `json:"before,omitempty"`
	After  *Path  `json:"after"`
}

// A GroupChange tells how a group is, and how it would be.
type GroupChange struct {
	Name   string       `json:"name"`
	Before string       `json:"before"`
	After  string       `json:"after"`
	Shared query.Shared `json:"shared"` // afterwards
}

// A LoadChange is a load that would come about.
type LoadChange struct {
	Load
	BeforeBPS uint64 `json:"before_bps"`
}

// Proposals returns all, the oldest first.
func (v *View) Proposals() (all []*lspdb.Proposal) {
	if v.db.Counts().Proposals == 0 {
		return nil
	}
	seen := map[uint64]bool{}
	for l := range v.db.LSPs(0) {
		if p := l.Proposed; p != nil && !seen[p.ID] {
			all, seen[p.ID] = append(all, p), true
		}
	}
	slices.SortFunc(all, func(p, q *lspdb.Proposal) int { return cmp.Or(p.Since.Compare(q.Since), cmp.Compare(p.ID, q.ID)) })
	return all
}

// ProposalState returns a [Proposal.State].
func (v *View) ProposalState(p *lspdb.Proposal) string {
	switch {
	case v.state.ObserveOnly:
		return "observed"
	case p.Rejected:
		return "rejected"
	}
	return Pending
}

// Pending is the state of a proposal that nobody has decided on.
const Pending = "pending"

// Moved returns the LSPs that a proposal moves, each once.
func (v *View) Moved(p *lspdb.Proposal) (lsps []*lspdb.LSP) {
	for _, m := range p.Moves {
		if l := v.db.LSP(m.LSP); l != nil && !slices.Contains(lsps, l) {
			lsps = append(lsps, l)
		}
	}
	return lsps
}

// DescribeProposal puts one of the view's state into words.
func (v *View) DescribeProposal(p *lspdb.Proposal) Proposal {
	d := Proposal{ID: p.ID, Since: p.Since, State: v.ProposalState(p), Moves: []ProposedMove{}, Groups: []GroupChange{}, Links: v.loadChanges(p)}
	paths := map[lspdb.ID]*lspdb.Path{}
	pathOf := func(l *lspdb.LSP) *lspdb.Path { return cmp.Or(paths[l.ID], l.Reported) }
	var groups []lspdb.ID
	for _, m := range p.Moves {
		l := v.db.LSP(m.LSP)
		if l == nil {
			continue
		}
		move := ProposedMove{uint64(l.ID), l.Name, v.index.Name(l.Source), v.index.Name(l.Destination), m.Cause.String(), m.Detail, nil, v.DescribePath(l, m.Path)}
		if !pathOf(l).Empty() {
			move.Before = v.DescribePath(l, pathOf(l))
		}
		d.Moves, paths[l.ID] = append(d.Moves, move), m.Path
		if service := l.Steering().Service; service != "" && !slices.Contains(d.Services, service) {
			d.Services = append(d.Services, service)
		}
		for _, m := range l.Groups {
			groups = append(groups, m.Group)
		}
	}
	slices.Sort(groups)
	for _, id := range slices.Compact(groups) {
		g := v.db.Group(id)
		after, _, shared := v.db.AssessOn(g, pathOf)
		d.Groups = append(d.Groups, GroupChange{g.Name(), g.State.String(), after.String(), *query.DescribeSharing(v.state.Snapshot, g.Disjoint, &shared)})
	}
	for _, id := range p.Victims {
		if l := v.db.LSP(id); l != nil {
			d.Displace = append(d.Displace, v.DescribeBooking(l))
		}
	}
	return d
}

// loadChanges takes the victims to have left, and does not know where they go.
func (v *View) loadChanges(p *lspdb.Proposal) []LoadChange {
	before := func(a ted.ArcID) uint64 { load, _ := v.db.Load(a); return load }
	after := map[ted.ArcID]uint64{}
	book := func(path *lspdb.Path, bandwidth uint64) { // which may be a negative one
		for _, a := range v.index.Arcs(path) {
			if _, seen := after[a]; !seen {
				after[a] = before(a)
			}
			if path.Works() {
				after[a] += bandwidth
			}
		}
	}
	lsps := v.Moved(p)
	for _, id := range p.Victims {
		if l := v.db.LSP(id); l != nil {
			lsps = append(lsps, l)
		}
	}
	for _, l := range lsps {
		book(l.Target(), -l.Bandwidth())
		book(p.PathOf(l.ID), l.Bandwidth())
	}
	arcs := slices.DeleteFunc(slices.Sorted(maps.Keys(after)), func(a ted.ArcID) bool { return after[a] == before(a) })
	v.SortByLoad(arcs, func(a ted.ArcID) uint64 { return after[a] })
	changes := []LoadChange{}
	for _, a := range arcs {
		changes = append(changes, LoadChange{v.DescribeLoad(a, after[a]), before(a)})
	}
	return changes
}
