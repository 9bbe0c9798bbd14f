package controller

import (
	"net/netip"
	"time"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/controller/plan"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/ted"
)

// Time is one moment on two clocks.
type Time struct {
	// Mono is the time since any fixed start, and never jumps. All timers use it.
	Mono time.Duration
	// Wall serves drain windows and the time stamps that operators read.
	Wall time.Time
}

// A SessionID names a PCEP session. It is not 0 and is never used again.
type SessionID uint64

// An Event is something that happened. It is one of this file's types, by value.
type Event interface{ apply(*Controller) }

// SessionUp announces a stateful session. An earlier session of the same
// address ends, and this one inherits its LSPs.
type SessionUp struct {
	Session SessionID
	Peer    Peer
}

// A Peer is what a router and its dialect allow.
type Peer struct {
	Addr netip.Addr
	// Updates says that both sides set the U flag. Without it nothing is delegated.
	Updates bool
	// Initiates lists the setup types of the LSPs that may be created on it.
	Initiates     []compute.Setup
	InitiatesIPv6 bool
	// MSD and SRv6MSD are those of its Open. MaxSIDs is a cap of the dialect or
	// the operator. See [Peer.Depth].
	MSD, SRv6MSD, MaxSIDs ted.Optional[uint8]
	// SilentWithdrawal says that an empty route takes effect without a report.
	SilentWithdrawal bool
	// HearsStatus says that an update can carry DISJOINTNESS-STATUS.
	HearsStatus bool
	// RefuseName, if set, says why the router must not be given an LSP of this name.
	RefuseName func(name string) error
}

// Depth returns the most SIDs that a path from head may have: the least of all
// limits. What the IGP says never raises that of the Open, since a router must
// refuse more SIDs than it announced there (RFC 8664 §5.1).
func (p *Peer) Depth(head *ted.Node, c *compute.Constraints) ted.Optional[uint8] {
	depth, opened := head.MSD, p.MSD
	if c.Setup == compute.SRv6 {
		if depth, opened = head.SRv6MSD.HeadEncaps, p.SRv6MSD; depth.Value == 0 && opened.Valid {
			depth = opened // 0 may stand for one that is not advertised (RFC 9352 §4.3)
		}
	}
	for _, limit := range [...]ted.Optional[uint8]{opened, p.MaxSIDs, c.MSD} {
		if limit.Valid && (!depth.Valid || limit.Value < depth.Value) {
			depth = limit
		}
	}
	return depth
}

// SessionDown ends a session. Its LSPs remain obstacles until the state timeout.
type SessionDown struct{ Session SessionID }

// EndOfSync is the marker that ends state synchronisation (RFC 8231 §5.6).
type EndOfSync struct{ Session SessionID }

// A Report is one state report of a PCRpt. What it leaves out stays as it was.
type Report struct {
	Session SessionID
	SRPID   uint32
	PLSPID  uint32 // not 0
	Name    string

	Delegated, Sync, Removed, Created bool // the D, S, R and C flags
	AdminDown                         bool // the A flag is clear
	Status                            lspdb.Status
	// Failure is the LSP-ERROR-CODE or RSVP-ERROR-SPEC in words, if there is one.
	Failure string

	// From LSP-IDENTIFIERS. A removal with LSPID 0 removes every instance.
	Source, Destination netip.Addr
	TunnelID, LSPID     uint16
	Color               ted.Optional[uint32]

	// Route is the ERO, absent where the report has none. Recorded is the RRO.
	Route    ted.Optional[lspdb.Route]
	Recorded lspdb.Route
	// Constraints include the setup type. The controller keeps the pointer, so
	// they must not change afterwards.
	Constraints *compute.Constraints
	// Holding is the holding priority that came with them, if the router stated priorities.
	Holding ted.Optional[uint8]
	// Unsupported, if set, says in words which mandatory constraint could not be
	// translated. Such an LSP is never moved.
	Unsupported  string
	Associations []Association
	// Bindings are all the binding SIDs that the LSP has. The controller keeps the slice.
	Bindings ted.Optional[[]lspdb.Hop]
}

// An Association is a disjoint, path protection or bidirectional ASSOCIATION object.
type Association struct {
	Key lspdb.GroupKey
	lspdb.Terms
	lspdb.Role
	Remove bool // the R flag; with ID 0xffff, of all groups of this type and source
}

// Refused says that an update, initiation or removal failed: the router sent a
// PCErr with its SRP-ID, or the message could not be sent.
type Refused struct {
	Session SessionID
	SRPID   uint32
	Reason  string
}

// Topology brings a new snapshot. Nothing is computed before the first, which
// must be a whole network.
type Topology struct{ Snapshot *ted.Snapshot }

// Intent replaces all operator intent with a valid set, which must not change
// afterwards.
type Intent struct {
	Set intent.Set
	// Ownership, if not nil, replaces the controller's records in the same step.
	Ownership *intent.Ownership
}

// IntentChange edits the intent, at a cost that does not depend on how many groups
// and LSPs it has. The result must be a valid set.
type IntentChange struct {
	// Put holds items that are new, or replace those of their kind and name. It
	// must not change afterwards.
	Put intent.Set
	// The names of the items to delete, which comes first. A pair goes by its own.
	DeleteGroups, DeleteLSPs, DeleteDrains []string
	// The ownership records that the leader has made and dropped, for a standby.
	Owned, Disowned intent.Ownership
}

// HoldRemovals says whether LSPs that are no longer in the intent stay on their
// routers, as they should while the intent may have lost data.
type HoldRemovals struct{ Hold bool }

// Answered tells of paths that are being sent in PCReps. Each is a member of its group
// until its router reports it or its lifetime ends, whatever becomes of the session.
type Answered struct {
	Answers  []Answer
	Lifetime time.Duration
}

// An Answer is the new paths of one group, and the earlier ones that they replace.
type Answer struct {
	Key lspdb.GroupKey
	lspdb.Terms
	Paths, Replaces []*lspdb.Unreported // the controller keeps Paths, which is not empty
}

// JobDone returns a job that has run, or that failed to.
type JobDone struct{ Job *Job }

// Tick lets time pass. It is due at [Controller.Deadline].
type Tick struct{}

// Reoptimize looks for cheaper paths for these LSPs and their groups, or for
// all LSPs if it names none.
type Reoptimize struct {
	LSPs []lspdb.ID
	// Gain overrides [Options.Gain].
	Gain ted.Optional[float64]
	Who  string // asks, for the record
	// Allows, if set, must pass each final path of a plan, or the plan is not taken.
	Allows func(lspdb.ID, *lspdb.Path) bool
}

// Policy replaces the rules that say which moves need approval. They must not change
// afterwards. Without any, all moves are automatic.
type Policy struct{ Rules []plan.Rule }

// Decide approves or rejects a proposal.
type Decide struct {
	Proposal uint64
	Approve  bool
	Who      string
	// Err, unless nil, gets why nothing was decided, or nil: see [ErrNoProposal] and [ErrOvertaken].
	Err *error
}

// ReturnDelegation hands an LSP back to its router (RFC 8231 §5.7.3).
type ReturnDelegation struct{ LSP lspdb.ID }

// Leadership says whether this controller may change the network.
type Leadership struct{ Leader bool }
