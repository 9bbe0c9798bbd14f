package session

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"net"
	"net/netip"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/pced/pced/internal/tcpauth"
)

const (
	dialTimeout = 10 * time.Second
	minRedial   = 500 * time.Millisecond
	maxRedial   = 30 * time.Second
	maxPending  = 4 // accepted connections of one peer, established or not
)

// A Peer holds the settings of one neighbour.
type Peer struct {
	Address      netip.Addr
	Port         uint16
	AS           uint32
	Dial         bool
	LocalAddress netip.Addr
	MD5Key       string
}

// Status is the state of a peer.
type Status struct {
	Peer        Peer
	Established bool
	Since       time.Time // when it last came up or went down, or was added
	RouterID    netip.Addr
	HoldTime    time.Duration
	LastError   string
}

// A peer runs the connections with one neighbour.
type peer struct {
	Peer
	group *Group
	log   *zap.Logger
	ctx   context.Context // ends when the peer is removed or the group stops
	stop  context.CancelCauseFunc
	slots chan struct{} // one for each accepted connection

	// handling is held while the handler runs, so that a session's handler has
	// returned before the next one's begins. It outlives changes of settings.
	handling *sync.Mutex

	mu        sync.Mutex
	current   *Session // has won any collision so far
	confirmed bool     // current is established
	status    Status
}

// dial keeps a session up, waiting longer after each failure.
func (p *peer) dial() {
	for delay := minRedial; ; delay = min(2*delay, maxRedial) {
		began := time.Now()
		if p.idle() {
			p.dialOnce()
		} else {
			delay = minRedial
		}
		if time.Since(began) > dialTimeout+openTimeout { // it was up for a while
			delay = minRedial
		}
		if !sleep(p.ctx, delay-rand.N(delay/4)) {
			return
		}
	}
}

func (p *peer) idle() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.current == nil
}

func (p *peer) dialOnce() {
	ctx, cancel := context.WithTimeout(p.ctx, dialTimeout)
	conn, err := tcpauth.Dial(ctx, p.LocalAddress, netip.AddrPortFrom(p.Address, p.Port), p.MD5Key)
	cancel()
	if err == nil {
		p.serve(conn, true)
		return
	}
	if timeout, ok := errors.AsType[net.Error](err); ok && timeout.Timeout() && p.MD5Key != "" {
		err = errors.New("no answer: the peer is unreachable or has another TCP-MD5 key")
	}
	p.failed(err)
}

// serve runs one connection to its end.
func (p *peer) serve(conn net.Conn, dialled bool) {
	s := newSession(conn, p.group.local, p.Peer, dialled)
	ctx, stop := context.WithCancelCause(p.ctx)
	s.stop = stop
	var helpers sync.WaitGroup
	helpers.Go(func() {
		<-ctx.Done()
		s.close(context.Cause(ctx))
	})
	wasUp := false
	stop(p.contain(func() error {
		if err := p.establish(s); err != nil {
			return err
		}
		helpers.Go(func() { s.keepAlive(ctx) })
		p.handling.Lock()
		defer p.handling.Unlock()
		if wasUp = true; ctx.Err() != nil {
			return ctx.Err()
		}
		return p.group.handle(ctx, s)
	}))
	p.release(s, wasUp, context.Cause(ctx))
	helpers.Wait()
}

// contain turns a panic in f into an error.
func (p *peer) contain(f func() error) (err error) {
	defer func() {
		if value := recover(); value != nil {
			p.log.Error("panic in a BGP session", zap.Any("panic", value), zap.Stack("stack"))
			p.group.metrics.panics.Inc()
			err = errPanic
		}
	}()
	return f()
}

func (p *peer) establish(s *Session) error {
	if err := s.open(); err != nil {
		return err
	}
	if !p.claim(s) {
		return errCollision
	}
	if err := s.confirm(); err != nil {
		return err
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.current != s {
		return errCollision
	}
	p.confirmed = true
	p.status = Status{Peer: p.Peer, Established: true, Since: time.Now(), RouterID: s.RouterID, HoldTime: s.HoldTime}
	p.group.metrics.sessions.Inc()
	p.log.Info("BGP session established", zap.Stringer("router_id", s.RouterID), zap.Duration("hold_time", s.HoldTime))
	return nil
}

// claim makes s the peer's connection, unless it loses a collision.
func (p *peer) claim(s *Session) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if old := p.current; old != nil {
		if !s.replaces(old, p.confirmed) {
			return false
		}
		old.stop(errCollision)
	}
	if p.confirmed {
		p.status.Established, p.status.Since = false, time.Now()
	}
	p.current, p.confirmed = s, false
	return true
}

// replaces settles a collision between s, which has just received its OPEN, and
// an older connection (RFC 4271 §6.8, RFC 6286 §2.3).
func (s *Session) replaces(old *Session, established bool) bool {
	switch {
	case s.dialled == old.dialled: // the peer has restarted (RFC 4724 §4.2)
		return !established || old.Graceful
	case established:
		return false
	}
	weWin := cmp.Or(s.localID.Compare(s.RouterID), cmp.Compare(s.LocalAS, s.Peer.AS)) > 0
	return s.dialled == weWin
}

func (p *peer) release(s *Session, wasUp bool, cause error) {
	p.mu.Lock()
	if p.current == s {
		if p.confirmed {
			p.status.Established, p.status.Since, p.status.LastError = false, time.Now(), cause.Error()
		}
		p.current, p.confirmed = nil, false
	}
	p.mu.Unlock()
	switch {
	case wasUp && p.ctx.Err() != nil:
		p.log.Info("BGP session closed", zap.Error(cause))
	case wasUp:
		p.log.Warn("BGP session lost", zap.Error(cause))
	case !errors.Is(cause, errCollision):
		p.failed(cause)
	}
}

// failed records an attempt that gave no session. A repeat is not logged.
func (p *peer) failed(err error) {
	if p.ctx.Err() != nil {
		return
	}
	p.group.metrics.failures.Inc()
	p.mu.Lock()
	defer p.mu.Unlock()
	if !p.confirmed && p.status.LastError != err.Error() {
		p.status.LastError = err.Error()
		p.log.Warn("no BGP session", zap.Error(err))
	}
}

// sleep reports whether it waited for all of d.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}
