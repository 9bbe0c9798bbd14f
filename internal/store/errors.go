package store

import "errors"

// Why a store cannot be opened, or a change is refused.
var (
	ErrNewer   = errors.New("written by a newer pced")
	ErrDamaged = errors.New("damaged")
	ErrInUse   = errors.New("in use by another pced")

	ErrInvalid     = errors.New("invalid intent")
	ErrUnavailable = errors.New("intent cannot be stored")
)

// Leadership says which of the daemons that share a store changes the network.
type Leadership struct {
	// Leads is set if this one does. A daemon on its own always leads.
	Leads bool `json:"leads"`
	// Leader is the URL that the leader advertises, if one is known.
	Leader string `json:"leader,omitempty"`
}

// A NotLeaderError refuses a change that only the leader may make.
type NotLeaderError struct {
	Leader string // its URL, if one is known
}

func (e *NotLeaderError) Error() string {
	if e.Leader == "" {
		return "this daemon does not lead, and knows of none that does; check etcd"
	}
	return "this daemon is a standby; the leader is " + e.Leader
}
