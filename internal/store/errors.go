package store

import "errors"

// Why a store cannot be opened, or a change is refused.
var (
	ErrNewer   = errors.New("written by a newer pced")
	ErrDamaged = errors.New("damaged")
	ErrInUse   = errors.New("in use by another pced")

	ErrInvalid      = errors.New("invalid intent")
	ErrPrecondition = errors.New("nothing was changed")
	ErrUnavailable  = errors.New("intent cannot be stored")
	ErrNotLeader    = errors.New("this daemon does not lead")
	ErrLost         = errors.New("the store has lost data")
	ErrNotLoaded    = errors.New("the stored intent has not been loaded yet")
)
