// Package lspdb holds LSPs, their groups and the bandwidth that they book.
//
// Records never change: an edit stores a new one. So a [Frozen] copy of the
// whole database is cheap, and any goroutine may read it.
package lspdb

import (
	"net/netip"
	"slices"
	"time"
	"unique"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/ted"
)

// An ID names an LSP, or a group, for as long as the process runs, and nothing in the next:
// see [DB.NumberFrom]. It is not 0, and IDs ascend in the order of arrival.
type ID uint64

// The low bits of an ID are the record's place in its table.
const slotBits = 24

// Slot returns the record's place, which is the order in which a scan finds it.
func (id ID) Slot() int { return int(id & (1<<slotBits - 1)) }

// A Status is the operational state that a router reports (RFC 8231 §7.3).
type Status uint8

// The operational states, with the values of the O field.
const (
	Down Status = iota
	Up
	Active
	GoingDown
	GoingUp
)

// String returns the status in lower case.
func (s Status) String() string {
	if s > GoingUp {
		return "unknown"
	}
	return [...]string{"down", "up", "active", "going-down", "going-up"}[s]
}

// Carries reports whether the LSP is signalled.
func (s Status) Carries() bool { return s == Up || s == Active }

// An LSP is one tunnel or candidate path of one router.
type LSP struct {
	ID   ID
	Peer netip.Addr // the address of the session that owns it
	Name string
	// PLSPID is 0 while an initiated LSP is not on its router.
	PLSPID              uint32
	TunnelID, LSPID     uint16
	Source, Destination netip.Addr
	Color               ted.Optional[uint32]
	Preference          uint32 // of an initiated LSP
	Constraints         *compute.Constraints
	Unsupported         string // a constraint that pced cannot honour, in words

	Status    Status
	Delegated bool
	AdminDown bool
	Created   bool // the C flag, which some routers set on any path from a PCE
	// Orphan says that no current session has reported the LSP.
	Orphan bool
	// Initiated says that pced owns the LSP. Deleting adds that it is no longer wanted.
	Initiated, Deleting bool
	// Creatable says that an initiated LSP is not on its router yet, which can take it.
	Creatable bool
	// Inherited says that its router brought its path soon after a start, so the
	// path is older than any that this process gave.
	Inherited bool
	// Holding is its holding priority, if it takes part in pre-emption. That is never lower
	// than its setup priority, or two LSPs could displace each other for ever.
	Holding ted.Optional[uint8]
	// Yielding says that it has a holding priority, and that pced could move it now.
	Yielding bool
	// Reserved says that Wanted is booked ahead, while other LSPs make room for it.
	Reserved bool
	Mismatch Mismatch // of Reported

	// Reported is what the router has, Pending what it was told and has yet to
	// confirm, and Wanted what waits its turn to be sent. Each may be nil; one
	// with an empty route is a withdrawal.
	Reported, Pending, Wanted *Path
	// Other is the second instance during make-before-break.
	Other *Instance
	// Unacknowledged holds paths that were sent and never answered. They stay booked.
	Unacknowledged []*Path
	// Proposed is a plan that would move it, and waits for approval.
	Proposed *Proposal

	extras *extras // nil for most

	Groups []Membership
	// Obstacle says why the LSP lacks a path, or cannot leave one that it should.
	Obstacle *compute.NoPath
	History  []Move // oldest first
}

// An Instance is one of the two RSVP-TE LSPs that a tunnel has while it moves.
type Instance struct {
	LSPID    uint16
	Status   Status
	Path     *Path
	Retiring bool // it is the old one
}

// A Membership is an LSP's place in a group.
type Membership struct {
	Group ID
	Role
	// The LSP is a member because it says so, because the operator does, or both.
	Signalled, Selected bool
	Way                 Way // see [Frozen.Ways]
	// Timed says that the group bounds the difference of delays.
	Timed bool
}

// Membership returns the LSP's place in a group.
func (l *LSP) Membership(group ID) (Membership, bool) {
	for _, m := range l.Groups {
		if m.Group == group {
			return m, true
		}
	}
	return Membership{}, false
}

// Measures returns what an LSP's constraints and groups read of all that links measure.
// Bandwidth is no part of that, since the database books it.
func (l *LSP) Measures() compute.LinkAttributes {
	k := *l.Constraints
	k.Bandwidth = 0
	if slices.ContainsFunc(l.Groups, func(m Membership) bool { return m.Timed }) {
		return k.Reads().Volatile() | delays
	}
	return k.Reads().Volatile()
}

var delays = (&compute.Constraints{Objective: ted.MetricDelay}).Reads().Volatile()

// Expected returns the path that the LSP has once the router has done as told.
func (l *LSP) Expected() *Path {
	if l.Pending != nil {
		return l.Pending
	}
	return l.Reported
}

// Target returns the path that the LSP has once all that is planned is done.
func (l *LSP) Target() *Path {
	if l.Wanted != nil && !l.Reserved {
		return l.Wanted
	}
	return l.Expected()
}

// Reach returns the greatest [Path.Reach] of the LSP's paths.
func (l *LSP) Reach() (reach uint64) {
	for p := range l.paths {
		reach = max(reach, p.Reach)
	}
	return reach
}

// paths yields every path that the LSP has or may come to have.
func (l *LSP) paths(yield func(*Path) bool) {
	all := [...]*Path{l.Reported, l.Pending, l.Wanted, nil}
	if l.Other != nil {
		all[3] = l.Other.Path
	}
	for _, list := range [...][]*Path{all[:], l.Unacknowledged} {
		for _, p := range list {
			if p != nil && !yield(p) {
				return
			}
		}
	}
}

// A Cause is why an LSP moves.
type Cause uint8

// The causes.
const (
	Broken      Cause = iota + 1 // its path failed
	Overlapping                  // it shared a risk with a partner
	Drained
	Unfit    // its path no longer met its constraints
	Unplaced // it had no path
	MadeWay  // for a partner
	Improved
	Preempted // for an LSP of a higher priority
	Reverted  // it went home
	ByRouter  // pced did not ask
)

var causeWords = []string{"", "failure", "overlap", "drain", "constraint", "placement", "partner", "improvement", "preemption", "revert", "router"}

// String returns the cause as a word that is fit for a metric's label.
func (c Cause) String() string { return causeWords[c] }

// ParseCause returns the cause, of a move that pced makes, that a word names.
func ParseCause(word string) (Cause, error) {
	i, err := spec.OneOf("cause", word, causeWords[Broken:ByRouter])
	return Broken + Cause(i), err
}

// A Move is one entry of an LSP's history.
type Move struct {
	UnixNano int64
	Route    Route  // empty if the path was withdrawn
	Detail   string // such as the link that failed
	Cause    Cause
	Failed   bool // the router did not do it
}

// Time returns when the move ended.
func (m Move) Time() time.Time { return time.Unix(0, m.UnixNano) }

// MaxHistory is how many moves an LSP remembers.
const MaxHistory = 8

// Record adds a move to the history of an LSP that is being edited.
func (l *LSP) Record(now time.Time, m Move) {
	m.UnixNano, m.Detail = now.UnixNano(), unique.Make(m.Detail).Value() // one cut gives thousands the same
	l.History = slices.Concat(l.History[max(0, len(l.History)-MaxHistory+1):], []Move{m})
}
