package lspdb

import (
	"slices"
	"time"

	"github.com/pced/pced/internal/spec/intent"
)

// extras are the parts of a record that most LSPs lack.
type extras struct {
	bindings *Bindings
	steering *Steering
}

func (l *LSP) rare() extras {
	if l == nil || l.extras == nil {
		return extras{}
	}
	return *l.extras
}

// Steering is what decides when an LSP moves, beyond its constraints.
type Steering struct {
	intent.Handling // its own: see [Frozen.Handling]
	Service         string
	Home            Home
}

// A Home is a path to which an LSP goes back. The zero value is none.
type Home struct {
	Path *Path
	// Drain names the one that moved the LSP. It is empty for a revertive LSP, which
	// keeps its home while it is there too.
	Drain string
	Away  bool
	// Open is, while the LSP is away, the part of the path that could be used again, or nil.
	// That is all of it, unless it has equal-cost branches. It has been so since OpenSince.
	Open      *Path
	OpenSince time.Duration
}

// Steering returns what decides when the LSP moves.
func (l *LSP) Steering() Steering {
	if s := l.rare().steering; s != nil {
		return *s
	}
	return Steering{}
}

// Steer replaces that, in an LSP that is being edited.
func (l *LSP) Steer(s Steering) {
	if s != l.Steering() {
		l.extras = &extras{l.rare().bindings, new(s)}
	}
}

// Handling returns that of an LSP together with that of its groups.
func (f *Frozen) Handling(l *LSP) intent.Handling {
	h := l.Steering().Handling
	for _, m := range l.Groups {
		if def := f.Group(m.Group).Intent; def != nil && def.Handling != (intent.Handling{}) {
			if h.Pinned, h.RevertAfter = h.Pinned || def.Pinned, max(h.RevertAfter, def.RevertAfter); def.DownOnViolation() {
				h.OnViolation = intent.GoDown
			}
		}
	}
	return h
}

// Within reports whether a path works, and touches nothing that another does not.
func (p *Path) Within(q *Path) bool {
	return p.Works() && !slices.ContainsFunc(p.Arcs, func(a Arc) bool { return !slices.Contains(q.Arcs, a) })
}

// A Proposal is a plan that waits for approval. It never changes.
type Proposal struct {
	ID       uint64
	Since    time.Time
	Moves    []ProposedMove // in order
	Victims  []ID           // the LSPs that it would displace
	Rejected bool
}

// A ProposedMove gives an LSP a path, or withdraws the one that it has.
type ProposedMove struct {
	LSP    ID
	Path   *Path
	Cause  Cause
	Detail string
}

// PathOf returns where the proposal, which may be nil, leaves an LSP that it moves.
func (p *Proposal) PathOf(id ID) (path *Path) {
	for i := 0; p != nil && i < len(p.Moves); i++ {
		if p.Moves[i].LSP == id {
			path = p.Moves[i].Path
		}
	}
	return path
}

// Same reports whether a proposal, which may be nil, does what another does.
func (p *Proposal) Same(q *Proposal) bool {
	return p != nil && slices.Equal(p.Victims, q.Victims) && slices.EqualFunc(p.Moves, q.Moves, func(m, n ProposedMove) bool {
		return m.LSP == n.LSP && m.Cause == n.Cause && m.Path.Route == n.Path.Route && m.Path.SameArcs(n.Path)
	})
}
