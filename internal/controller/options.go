package controller

import (
	"time"

	"github.com/pced/pced/ted"
)

// Options tune a controller. The settings of the same names hold their defaults.
type Options struct {
	// ObserveOnly computes and reports, and sends no SRP request.
	ObserveOnly bool
	// Standby starts without leadership.
	Standby bool
	// DefinedGroupsOnly refuses disjoint associations that the operator has not defined.
	DefinedGroupsOnly bool
	// PreemptDelegated lets the LSPs of routers displace, and be displaced, by their priorities.
	PreemptDelegated bool
	// SearchFurther gives longer searches, when nothing else waits, to components that an
	// unproved answer has left unsatisfied.
	SearchFurther bool
	// Seed picks the first IDs of LSPs, groups and proposals. It must differ between processes.
	Seed uint64

	MaxLSPsPerPeer   int
	MaxGroupsPerPeer int // groups that one peer may bring into being
	Jobs             int // of one urgency, under way at once

	StateTimeout  time.Duration // how long LSPs outlive their session
	SyncTimeout   time.Duration // how long partners wait for a synchronisation
	UpdateTimeout time.Duration // how long a router has to answer an SRP-ID
	Settle        time.Duration // how long reports may trail a marker or an answer
	Warmup        time.Duration // how long after a start routers may bring paths that are older than ours

	// ReoptimizeEvery is the period of the search for cheaper paths; 0 is never.
	ReoptimizeEvery time.Duration
	// Gain is the share of their cost, in percent, that paths must save to be
	// moved for that alone.
	Gain ted.Optional[float64]

	DrainLead time.Duration // how long before a window LSPs leave
	// FlapHold is how long a link stays unused when it returns from its second
	// failure. Each further one doubles that, up to MaxFlapHold.
	FlapHold, MaxFlapHold time.Duration
}
