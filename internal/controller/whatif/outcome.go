package whatif

import (
	"time"

	"github.com/pced/pced/internal/controller/view"
	"github.com/pced/pced/internal/spec/query"
)

// Totals sum up what a scenario does.
type Totals struct {
	// Broken counts the LSPs that a failure hits, and Outages the groups of which
	// every member that works is hit, or stays on a drain.
	Broken  int `json:"broken"`
	Outages int `json:"outages"`
	// Ending counts the LSPs that are hit or stuck because they start or end at a router
	// of the scenario, and the other two those of Outages and Weakened that lose only such LSPs.
	Ending         int `json:"ending,omitempty"`
	EndingOutages  int `json:"ending_outages,omitempty"`
	EndingWeakened int `json:"ending_weakened,omitempty"`

	// Once the controller is done: LSPs on new paths, LSPs that worked and have no
	// path, LSPs still on a drain, and groups that were disjoint and are not.
	Moved    int `json:"moved"`
	Lost     int `json:"lost"`
	Stuck    int `json:"stuck"`
	Weakened int `json:"weakened"`
	// Violating counts the LSPs that then break a hard constraint, and Overbooked those
	// that are then on a link that is more overbooked than it is now.
	Violating  int `json:"violating"`
	Overbooked int `json:"overbooked"`
	// Strengthened counts the groups that were not disjoint, and are.
	Strengthened int `json:"strengthened,omitempty"`

	// A change of intent may also create LSPs, define some that get no path, and remove some.
	Created  int `json:"created,omitempty"`
	Unplaced int `json:"unplaced,omitempty"`
	Removed  int `json:"removed,omitempty"`
}

// Harmless reports whether nothing is worse off.
func (t Totals) Harmless() bool {
	return t.Outages+t.Lost+t.Stuck+t.Weakened+t.Violating+t.Overbooked+t.Unplaced == 0
}

// An Outcome is what a scenario does. Its lists hold the worst first.
type Outcome struct {
	Totals
	Safe bool      `json:"safe"`        // see [Totals.Harmless]
	At   time.Time `json:"at,omitzero"` // if that is not now
	// Drains are those in force then.
	Drains   []string  `json:"drains,omitempty"`
	LSPs     []LSP     `json:"lsps"`
	Groups   []Group   `json:"groups"`
	Services []Service `json:"services,omitempty"`
	// Truncated says that a list was cut at the limit. The totals never are.
	Truncated bool `json:"truncated,omitempty"`
}

// An LSP is one that a scenario touches.
type LSP struct {
	ID      uint64 `json:"id"`
	Name    string `json:"name"`
	From    string `json:"from"`
	To      string `json:"to"`
	Service string `json:"service,omitempty"`
	Broken  bool   `json:"broken"` // a failure hits it
	// Ending is as in [Totals].
	Ending bool `json:"ending,omitempty"`
	// Fate is "lost", "stuck", "unplaced", "harmed" (see Violation and Overbooked), "removed", "created",
	// "moved", or "rerouted" where the IGP, or the LSP of a binding SID, takes its SID list another way.
	Fate     string        `json:"fate"`
	Before   *view.Path    `json:"before,omitempty"`
	After    *view.Path    `json:"after,omitempty"`
	Obstacle *query.NoPath `json:"obstacle,omitempty"`
	// Violation and Overbooked are as in [Totals].
	Violation  string `json:"violation,omitempty"`
	Overbooked bool   `json:"overbooked,omitempty"`
}

// A Group is one with a member that a scenario touches.
type Group struct {
	ID     uint64       `json:"id"`
	Name   string       `json:"name"`
	Outage bool         `json:"outage"` // as in [Totals]
	Before string       `json:"before"` // its state, like After; empty if it is new
	After  string       `json:"after"`
	Shared query.Shared `json:"shared"` // afterwards
	// Ending says that it counts in [Totals.EndingOutages], and OutageAfter that no member
	// works once the controller is done.
	Ending      bool `json:"ending,omitempty"`
	OutageAfter bool `json:"outage_after,omitempty"`
}

// A Service is one with an LSP that a scenario touches.
type Service struct {
	Name string `json:"name"`
	// Outage says that in one direction every LSP that works is hit, or stays on a drain.
	Outage bool `json:"outage"`
	// Before and After are its states, and empty where it does not exist. Afterwards an LSP
	// that stays on a drain counts as down.
	Before string `json:"before"`
	After  string `json:"after"`
	Moved  int    `json:"moved"` // LSPs
}

// A fate is what becomes of an LSP, from the worst.
type fate int

const (
	lost fate = iota
	stuck
	unplaced
	harmed
	removed
	created
	moved
	rerouted
	untouched
)

func (f fate) String() string {
	return [...]string{"lost", "stuck", "unplaced", "harmed", "removed", "created", "moved", "rerouted"}[f]
}
