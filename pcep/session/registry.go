package session

import (
	"net"
	"net/netip"
	"sync"
	"time"

	"github.com/pced/pced/pcep"
)

// reconnectGrace is how long a second session waits for the first to end. A peer
// that hangs up and calls again can be faster than the reader of its old session.
const reconnectGrace = time.Second

// A Registry allows each peer one session (RFC 5440 §7.15, error 9). A peer is
// known by its IP address, from its first acceptable Open, which is after any TLS
// handshake. The zero value is ready for use.
type Registry struct {
	mu    sync.Mutex
	peers map[netip.Addr]*claim
}

type claim struct {
	session  *Session
	released chan struct{}
}

// claim makes s the session of its peer, until it ends.
func (r *Registry) claim(s *Session) error {
	peer := ipOf(s.raw.RemoteAddr())
	if !peer.IsValid() {
		return nil
	}
	grace := time.NewTimer(reconnectGrace)
	defer grace.Stop()
	for {
		holder := r.tryClaim(peer, s)
		if holder.session == s {
			s.onEnd(func() { r.release(peer) })
			return nil
		}
		if other := holder.session; other.cfg.Role != s.cfg.Role && !other.isUp() {
			// Both ends have called: the call from the higher address survives.
			if lower := ipOf(s.raw.LocalAddr()).Less(peer); lower == (s.cfg.Role == PCC) {
				return ErrCollision
			}
			other.end(ErrCollision, nil)
		}
		select {
		case <-holder.released:
		case <-s.done:
			return s.Err()
		case <-grace.C:
			return s.refuse(pcep.ErrSecondSession)
		}
	}
}

// tryClaim returns the claim on peer, which is that of s if there was none.
func (r *Registry) tryClaim(peer netip.Addr, s *Session) *claim {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.peers == nil {
		r.peers = map[netip.Addr]*claim{}
	}
	if r.peers[peer] == nil {
		r.peers[peer] = &claim{session: s, released: make(chan struct{})}
	}
	return r.peers[peer]
}

func (r *Registry) release(peer netip.Addr) {
	r.mu.Lock()
	defer r.mu.Unlock()
	close(r.peers[peer].released)
	delete(r.peers, peer)
}

func (s *Session) isUp() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.up
}

// ipOf returns the zero address if a has none.
func ipOf(a net.Addr) netip.Addr {
	if a == nil {
		return netip.Addr{}
	}
	addr, _ := netip.ParseAddrPort(a.String())
	return addr.Addr().Unmap()
}
