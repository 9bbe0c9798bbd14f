// Package exact finds the best routes for members that must not share
// resources, by branching on their conflicts. docs/design/search.md explains the
// method and why it is exact.
package exact

import (
	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/ted"
)

// A Router finds one member's routes. It is all that the search knows about
// the member's constraints, and about how its traffic is steered.
type Router interface {
	// Route returns the cheapest route that has no closed arc and costs at most
	// limit. Its arcs need last only until the next call of any router.
	Route(open *graph.Mask, limit uint64) (graph.Route, graph.Outcome)
}

// A PenaltyRouter is a [Router] that can also weigh penalties on arcs against its cost.
// That gives the search good answers early, and plays no part in a proof.
type PenaltyRouter interface {
	PenalizedRoute(open *graph.Mask, penalties []uint64) (graph.Route, bool)
}

// A Problem asks for one route for each member.
type Problem struct {
	Graph   *graph.Graph
	Members []Member
	Rules   []Rule // those of one group are adjacent; Solve writes to them
	// Differences bound how far the delays of two members lie apart.
	Differences []Difference
	// Downtime has, by resource, what a rule that weighs downtime charges.
	Downtime []uint64
	// FirstTag, if not 0, is the first of the SRLGs that stand for tags.
	FirstTag graph.Resource
	// Free returns what the members may reserve on an arc at a priority. It is
	// needed only if two of them have a bandwidth.
	Free func(a ted.ArcID, priority uint8) uint64

	// Start, if not empty, is an answer to improve on: a route for each member.
	Start []graph.Route
	// AnyAnswer ends the search at its first answer.
	AnyAnswer bool
	// Patience, if not nil, ends a search that has no answer yet.
	Patience *graph.Clock
	// Untimed says that the clock may never expire, so the search limits its steps.
	Untimed bool
}

// A Member is one route to find.
type Member struct {
	From, To ted.NodeID
	// Best is the cheapest route over Open. Without a Router it is the only one.
	Best   graph.Route
	Router Router
	Open   *graph.Mask // the member's own; the search restores it

	// Shortest allows only routes that cost no more than Best.
	Shortest bool
	// Symmetric is the first member that could change places with this one. That may
	// be the member itself.
	Symmetric int

	// Bookings are those of the way there and, on the opposite arcs, of the way back.
	Bookings [2]Booking

	// Delays weigh the arcs of a route for the way there and the way back. Only a member
	// in a Difference needs them.
	Delays [2]*graph.Weights
	// WorstDelay, if not nil, measures routes that may have branches.
	WorstDelay func(r graph.Route, way int) uint64
}

// A Booking is what a member reserves on each arc of one way.
type Booking struct {
	Bandwidth uint64
	Priority  uint8
}

// A Difference bounds how far the delays of two members lie apart, one way.
type Difference struct {
	A, B int // members
	Way  int // index into Member.Delays
	Max  uint64
}

// A Rule prices what two members have in common. A node at which both start or
// end is free. A group pays for a resource once, however many members use it.
type Rule struct {
	A, B   int // members
	Group  int32
	Prices Prices
	// Weighed charges the downtime of what is shared too, whatever its kind.
	Weighed bool
	// Tags holds the group's first tag and the one after its last. Other tags are free.
	Tags     [2]graph.Resource
	TagPrice Penalty
}

// A Solution says how a search ended.
type Solution struct {
	Found bool
	// Proved says that the answer is the best or, if none was found, that none exists.
	Proved bool
	GaveUp bool  // a search for one route did
	Score  Score // of the answer
	Bound  Score // no answer is better
}
