package controller

import (
	"net/netip"
	"time"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/ted"
)

// An Action is something for the caller to do, in order. It is a *[Job], or one of
// this file's types, by value.
type Action interface{ action() }

// An SRPRequest is the part that updates and initiations have in common.
type SRPRequest struct {
	Session SessionID
	SRPID   uint32
	LSP     *lspdb.LSP // read-only: PLSP-ID, name, end points, colour, constraints

	// Path has indices into Snapshot. If its NoPath is set, the ERO is empty.
	Snapshot *ted.Snapshot
	Path     compute.Path
	// Route is Path as the router is expected to report it.
	Route lspdb.Route
	// Strict says that the LSP is in a strict group, and so must not fall back
	// on the IGP when it has no path.
	Strict bool
	Groups []GroupStatus // the associations that the LSP signals
}

// A GroupStatus is an association with its DISJOINTNESS-STATUS.
type GroupStatus struct {
	Association
	Holds    compute.Disjointness
	Shortest bool
}

// An Update is a PCUpd that keeps the delegation.
type Update struct{ SRPRequest }

// An Initiate is a PCInitiate that creates an LSP.
type Initiate struct{ SRPRequest }

// A Command is a message that has only an SRP and an LSP object.
type Command struct {
	Kind    CommandKind
	Session SessionID
	SRPID   uint32
	LSP     *lspdb.LSP // read-only
}

// A CommandKind says what a [Command] does.
type CommandKind uint8

// The commands.
const (
	Remove CommandKind = iota // a PCInitiate with the R flag (RFC 8281 §5.4)
	Adopt                     // a PCInitiate that takes over an orphan (RFC 8281 §6)
	Return                    // an empty PCUpd with D clear (RFC 8231 §5.7.3)
)

// A PeerError is a PCErr about one LSP. The session goes on.
type PeerError struct {
	Session SessionID
	PLSPID  uint32
	Fault   Fault
	// Association is the one at fault, if any.
	Association *Association
}

// A Fault is an Error-Type and an Error-value, with their meaning in words.
type Fault struct {
	Type, Value uint8
	Text        string
}

// The faults of RFC 8281 §8.5, RFC 8697 §7.4, RFC 8745 §6.3 and RFC 9059 §5.7.
var (
	CannotRevoke          = Fault{19, 7, "the delegation of an initiated LSP cannot be revoked"}
	TooManyMembers        = Fault{26, 2, "the group is full"}
	TooManyGroups         = Fault{26, 3, "the router has too many groups"}
	UnknownGroup          = Fault{26, 4, "the group is unknown"}
	DiffersFromConfigured = Fault{26, 5, "its flags differ from those that the operator set"}
	DiffersFromGroup      = Fault{26, 6, "its flags differ from those of the group"}
	CannotJoin            = Fault{26, 7, "it may not join the group"}
	TunnelMismatch        = Fault{26, 9, "its tunnel or end points differ from those of the group"}
	RoleTaken             = Fault{26, 10, "the group already has an LSP in that role"}
	UnsupportedProtection = Fault{26, 11, "the protection type is not supported"}
	InAnotherPair         = Fault{26, 14, "it is in another bidirectional association"}
	PairTunnelMismatch    = Fault{26, 15, "its tunnel differs from that of the other direction"}
	PairSetupMismatch     = Fault{26, 16, "its setup type differs from that of the other direction"}
	DirectionMismatch     = Fault{26, 17, "the association already has an LSP in that direction"}
	CoRoutedMismatch      = Fault{26, 18, "only one of the two directions is co-routed"}
	EndPointMismatch      = Fault{26, 19, "its end points are not those of the other direction"}
)

// Overflow says that a session reported more LSPs than its limit. The caller
// sends PCNtf 4/1 and closes it (RFC 8231 §5.6).
type Overflow struct{ Session SessionID }

// A Notice is news for logs, metrics and the event stream. Its strings may
// come from routers.
type Notice struct {
	Kind NoticeKind
	// The subject, as far as the kind has one.
	Peer    netip.Addr
	LSP     lspdb.ID
	Name    string // of the LSP, group, service or drain
	Service string // of which the LSP or the group is a part
	Cause   lspdb.Cause
	// Was is the state that a group or a service had, and Outage says that no member works.
	Outage bool
	Was    string
	Text   string
	// Proposal is the one that the notice is about, or by which an LSP moved.
	Proposal uint64
	// Record comes with each change of an LSP's path, each update that failed, and a proposal.
	Record *Record
	// Took is, for LSPMoved, the time since the need was seen.
	Took time.Duration
}

// A NoticeKind is one of a fixed set, fit for a metric's label.
type NoticeKind string

// The kinds of notice.
const (
	SessionSynced NoticeKind = "session_synced"
	SyncOverdue   NoticeKind = "sync_overdue"
	StateExpired  NoticeKind = "state_expired"

	LSPAdded    NoticeKind = "lsp_added" // not during synchronisation
	LSPRemoved  NoticeKind = "lsp_removed"
	LSPMoved    NoticeKind = "lsp_moved"    // the router confirmed an update
	LSPRerouted NoticeKind = "lsp_rerouted" // the router or the IGP changed the path
	LSPNoPath   NoticeKind = "lsp_no_path"
	LSPStuck    NoticeKind = "lsp_stuck"    // it should move, cannot, and stays up
	LSPProposal NoticeKind = "lsp_proposal" // a move that is not sent without approval, or in observe-only mode

	// The subject of these is the first LSP that the proposal moves.
	ProposalMade      NoticeKind = "proposal_made"
	ProposalApproved  NoticeKind = "proposal_approved"
	ProposalRejected  NoticeKind = "proposal_rejected"
	ProposalWithdrawn NoticeKind = "proposal_withdrawn" // Text says why

	UpdateRefused  NoticeKind = "order_refused"
	UpdateTimedOut NoticeKind = "order_timed_out"
	UpdateDeviated NoticeKind = "order_deviated" // the router installed something else

	GroupChanged   NoticeKind = "group_changed"   // Text is the new state
	ServiceChanged NoticeKind = "service_changed" // likewise
	JoinRefused    NoticeKind = "join_refused"
	DrainStarted   NoticeKind = "drain_started"
	DrainEnded     NoticeKind = "drain_ended"
	LinkDamped     NoticeKind = "link_damped"
	ResultStale    NoticeKind = "result_stale"
	JobFailed      NoticeKind = "job_failed"
)

func (Update) action()    {}
func (Initiate) action()  {}
func (Command) action()   {}
func (PeerError) action() {}
func (Overflow) action()  {}
func (Notice) action()    {}
func (*Job) action()      {}
