package intent

import (
	"time"

	"github.com/pced/pced/internal/spec"
)

// A Drain takes parts of the network out of use.
type Drain struct {
	Name           string `json:"name" yaml:"name"`
	spec.Resources `yaml:",inline"`
	// Start and End bound the work. Without Start it begins now; without End
	// it lasts until the drain is deleted.
	Start  time.Time `json:"start,omitzero"   yaml:"start,omitempty"`
	End    time.Time `json:"end,omitzero"     yaml:"end,omitempty"`
	Reason string    `json:"reason,omitempty" yaml:"reason,omitempty"`
	// Revert sends back what the drain moved when it ends, however little that saves.
	Revert bool   `json:"revert,omitempty" yaml:"revert,omitempty"`
	Owner  string `json:"owner,omitempty" yaml:"owner,omitempty"`
	// Notice tells which of a carrier's notices the drain was last made from, if any.
	Notice *Revision `json:"notice,omitempty" yaml:"notice,omitempty"`
}

// Over reports whether the drain has ended.
func (d *Drain) Over(now time.Time) bool { return !d.End.IsZero() && !now.Before(d.End) }

// A Revision tells the notices about one piece of work apart (RFC 5545 §3.8.7).
type Revision struct {
	UID      string    `json:"uid,omitempty"      yaml:"uid,omitempty"` // of the event
	Sequence uint32    `json:"sequence,omitempty" yaml:"sequence,omitempty"`
	Stamp    time.Time `json:"stamp,omitzero"     yaml:"stamp,omitempty"`
	// Status is the carrier's, in lower case. Only the drain's window says when it is in force.
	Status string `json:"status,omitempty" yaml:"status,omitempty"`
}

// Statuses of a [Revision].
const (
	InProcess = "in-process"
	Cancelled = "cancelled"
	Completed = "completed"
)

// CalledOff reports whether no work remains.
func (r Revision) CalledOff() bool { return r.Status == Cancelled || r.Status == Completed }

// Precedes reports whether another revision is known to be later.
func (r Revision) Precedes(other Revision) bool {
	return r.Sequence < other.Sequence || r.Sequence == other.Sequence && !r.Stamp.IsZero() && r.Stamp.Before(other.Stamp)
}
