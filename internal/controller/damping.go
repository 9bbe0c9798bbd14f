package controller

import (
	"fmt"
	"time"

	"github.com/pced/pced/internal/controller/lspdb"
)

// A flap is a link's recent record of failures.
type flap struct {
	failures  int
	down      bool          // its directions may fail one after the other
	last      time.Duration // when it last failed or returned
	heldUntil time.Duration
}

// linkLost counts a failure.
func (c *Controller) linkLost(l lspdb.Link) {
	f := c.flaps[l]
	if f == nil {
		f = new(flap)
		c.flaps[l] = f
	}
	if !f.down {
		f.failures++
	}
	f.down, f.last = true, c.now.Mono
}

// linkReturned holds a link back if it flaps, and reports whether it does.
func (c *Controller) linkReturned(l lspdb.Link) bool {
	f := c.flaps[l]
	if f == nil {
		return false
	}
	if f.down = false; f.failures < 2 {
		return false
	}
	hold := backoff(f.failures-1, c.opts.FlapHold, c.opts.MaxFlapHold)
	f.last, f.heldUntil = c.now.Mono, c.now.Mono+hold
	c.emit(Notice{Kind: LinkDamped, Name: c.db.Index().Key(l).String(), Text: fmt.Sprintf("unused for %v after %d failures", hold, f.failures)})
	c.after(hold, func() {
		if c.live.Damped[l] && f.heldUntil <= c.now.Mono {
			c.exclude()
		}
	})
	return true
}
