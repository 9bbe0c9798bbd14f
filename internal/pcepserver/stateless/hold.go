package stateless

import (
	"time"

	"go.uber.org/zap"

	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/ted"
)

// A router that has just started asks for its paths before the IGP has told the
// feed about it. If it is one that never asks again after NO-PATH, that answer
// would strand its LSP for the rest of the session. So its request is held, and
// searched again whenever the topology has changed.
const holdPoll = 500 * time.Millisecond

// A hold is the state of a batch that has been held.
type hold struct {
	until    time.Time // zero before the first time
	searched uint64    // the version of the topology that had no path
}

// holdBack holds a batch that has just been searched, if it should be held. The
// caller holds the lock.
func (b *batch) holdBack(searched *ted.Snapshot) bool {
	c, m := b.client, b.members[0]
	hasFeed := len(c.service.settings.BGP.Peers) > 0
	alone := len(b.members) == 1 && len(m.groups) == 0
	if !c.dialect.AsksOnce || !hasFeed || !alone || m.state != waiting || m.outcome.cause == "" || m.Source != c.peer.Addr {
		return false
	}
	if now := time.Now(); b.hold.until.IsZero() {
		b.hold.until = now.Add(c.service.settings.PCEP.NoPathDelay)
		c.noteFailure(m)
		c.log.Info("no path yet; the request waits for the topology to change", m.failure()...)
	} else if !now.Before(b.hold.until) {
		return false
	}
	b.hold.searched, m.outcome = searched.Version(), outcome{}
	b.phase, b.timer = held, c.after(holdPoll, b.pollHeld)
	return true
}

func (b *batch) pollHeld() {
	s := b.client.service
	var version uint64
	s.network.Read(func(c *controller.Controller) { version = c.Live().Snapshot.Version() })
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case b.phase != held:
	case version == b.hold.searched && time.Now().Before(b.hold.until):
		b.timer.Reset(holdPoll)
	default:
		b.phase = blocked
		b.advance()
	}
}

// failure describes a request without a path, for the log.
func (m *member) failure() []zap.Field {
	return []zap.Field{
		zap.Uint32("request", m.RP.ID), zap.Stringer("from", m.Source), zap.Stringer("to", m.Destination),
		zap.String("cause", m.outcome.cause), zap.String("reason", m.outcome.reason),
	}
}
