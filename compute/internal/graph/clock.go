package graph

import "time"

// A Clock tells a search when to stop. The zero value never does.
type Clock struct {
	done     <-chan struct{}
	deadline time.Time // zero if there is none
	calls    uint32
	expired  bool
}

// NewClock returns a clock that expires when done is closed or the budget has
// passed. A budget of 0 is no limit.
func NewClock(done <-chan struct{}, budget time.Duration) Clock {
	c := Clock{done: done}
	if budget > 0 {
		c.deadline = time.Now().Add(budget)
	}
	return c
}

// Share returns a clock that has one nth of the time that is left.
func (c *Clock) Share(n int) Clock {
	part := *c
	if n > 1 && !c.deadline.IsZero() {
		part.deadline = time.Now().Add(time.Until(c.deadline) / time.Duration(n))
	}
	return part
}

// Expired reports whether it is time to stop. It looks only at every 16th call,
// so it is cheap enough for a loop whose steps take a microsecond.
func (c *Clock) Expired() bool {
	if c.calls++; c.calls%16 == 0 {
		return c.ExpiredNow()
	}
	return c.expired
}

// ExpiredNow is like Expired, but looks every time.
func (c *Clock) ExpiredNow() bool {
	select {
	case <-c.done:
		c.expired = true
	default:
		c.expired = c.expired || !c.deadline.IsZero() && time.Until(c.deadline) <= 0
	}
	return c.expired
}
