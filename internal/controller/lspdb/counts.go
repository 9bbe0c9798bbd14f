package lspdb

import "net/netip"

// A Condition sums up how an LSP is doing.
type Condition uint8

// The conditions.
const (
	Routed   Condition = iota
	Moving             // an update is planned or unanswered
	Stuck              // it works, should move, and cannot
	Pathless           // it has no path
	Severed            // its path is cut
	Untraced           // the topology does not tell where it runs

	NumConditions = iota
)

// String returns the condition as a word that is fit for a metric's label.
func (c Condition) String() string {
	return [...]string{"routed", "moving", "stuck", "no-path", "broken", "unknown"}[c]
}

// Condition returns how the LSP is doing.
func (l *LSP) Condition() Condition {
	switch {
	case l.Pending != nil || l.Wanted != nil && (!l.Reserved || l.Obstacle == nil):
		return Moving
	case l.Reported.Empty():
		return Pathless
	case l.Reported.State == Cut:
		return Severed
	case l.Reported.State == Unresolved:
		return Untraced
	case l.Obstacle != nil:
		return Stuck
	}
	return Routed
}

// Violation says which hard constraint the LSP breaks, or may break since what it
// avoids cannot be found. It is empty for an LSP that only waits for a path.
func (l *LSP) Violation() string {
	switch {
	case l.Initiated && l.Unsupported != "":
		return l.Unsupported
	case l.Reported != nil && l.Reported.State == Violating:
		return l.Reported.Flaw
	}
	return l.Mismatch.String()
}

// Counts are kept up to date with every edit.
type Counts struct {
	LSPs   [NumConditions]int  // by Condition
	Groups [NumGroupStates]int // by GroupState

	Total, Delegated, Initiated, Orphans, WithBandwidth, WithNodeSegments, Proposals, Violating, Away int // LSPs

	Outages    int // groups
	Requested  int // groups with unreported paths
	Overbooked int // arcs
}

// Counts returns how many LSPs and groups there are.
func (f *Frozen) Counts() Counts { return f.counts }

func (c *Counts) tally(l *LSP, n int) {
	if l == nil {
		return
	}
	c.LSPs[l.Condition()] += n
	c.Total += n
	c.Delegated += n * one(l.Delegated)
	c.Initiated += n * one(l.Initiated)
	c.Orphans += n * one(l.Orphan)
	c.WithBandwidth += n * one(l.Bandwidth() > 0)
	c.WithNodeSegments += n * one(l.Reach() > 0)
	c.Proposals += n * one(l.Proposed != nil)
	c.Away += n * one(l.extras != nil && l.Steering().Home.Away)
	c.Violating += n * one(l.Violation() != "")
}

func (db *DB) tallyGroup(g *Group, n int) {
	if g.listed() {
		db.counts.Groups[g.State] += n
		db.counts.Outages += n * one(g.Outage)
	}
	if g == nil || len(g.Unreported) == 0 {
		return
	}
	if db.counts.Requested += n; db.requested == nil {
		db.requested = map[netip.Addr]int{}
	}
	if db.requested[g.Requester] += n; db.requested[g.Requester] == 0 {
		delete(db.requested, g.Requester)
	}
}

// RequestedBy returns how many groups have unreported paths of which a router asked for the first.
func (db *DB) RequestedBy(peer netip.Addr) int { return db.requested[peer] }

func one(counts bool) int {
	if counts {
		return 1
	}
	return 0
}
