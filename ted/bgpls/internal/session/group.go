package session

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"go.uber.org/zap"
	"golang.org/x/time/rate"

	"github.com/pced/pced/internal/tcpauth"
)

// A Handler uses an established session until ctx ends or it fails. It must
// call Receive or Duplex. One peer's handlers never overlap.
type Handler func(ctx context.Context, s *Session) error

// A Group keeps sessions with a set of peers.
type Group struct {
	local    Local
	handle   Handler
	log      *zap.Logger
	metrics  metrics
	listener net.Listener // nil if we only dial
	auth     *tcpauth.Listener
	refusals rate.Sometimes

	ctx   context.Context // parent of every peer's
	stop  context.CancelCauseFunc
	tasks sync.WaitGroup

	mu       sync.Mutex
	running  bool
	peers    map[netip.Addr]*peer
	handling map[netip.Addr]*sync.Mutex // see peer.handling
}

type metrics struct {
	sessions, failures, panics, acceptErrors prometheus.Counter
	refused                                  *prometheus.CounterVec
}

// Why a connection is refused.
const (
	refusedUnlisted = "unlisted"
	refusedMD5      = "md5"
	refusedTooMany  = "too_many"
)

func newMetrics(reg prometheus.Registerer) metrics {
	counter := func(name, help string) prometheus.Counter {
		return promauto.With(reg).NewCounter(prometheus.CounterOpts{Name: name, Help: help})
	}
	m := metrics{
		sessions:     counter("pced_bgp_sessions_total", "BGP sessions established."),
		failures:     counter("pced_bgp_connect_failures_total", "Attempts at a BGP session with a listed peer that failed."),
		panics:       counter("pced_bgp_panics_total", "Panics contained in BGP sessions."),
		acceptErrors: counter("pced_bgp_accept_errors_total", "Failures to accept a BGP connection."),
		refused: promauto.With(reg).NewCounterVec(prometheus.CounterOpts{
			Name: "pced_bgp_refused_total", Help: "BGP connections refused; for md5, TCP segments dropped.",
		}, []string{"reason"}),
	}
	for _, reason := range []string{refusedUnlisted, refusedMD5, refusedTooMany} {
		m.refused.WithLabelValues(reason)
	}
	return m
}

// NewGroup returns a group with its listener bound, unless listen is empty.
// The registerer may be nil.
func NewGroup(local Local, listen string, peers []Peer, handle Handler, log *zap.Logger, reg prometheus.Registerer) (*Group, error) {
	g := &Group{local: local, handle: handle, log: log, handling: map[netip.Addr]*sync.Mutex{}}
	g.refusals = rate.Sometimes{First: 10, Interval: 10 * time.Second}
	if listen != "" {
		var err error
		if g.auth, err = tcpauth.Listen(context.Background(), listen, keysOf(peers)); err != nil {
			return nil, err
		}
		g.listener = g.auth
	}
	g.ctx, g.stop = context.WithCancelCause(context.Background())
	g.metrics = newMetrics(reg)
	g.replacePeers(peers)
	return g, nil
}

func keysOf(peers []Peer) tcpauth.Keys {
	keys := tcpauth.Keys{}
	for _, p := range peers {
		keys[tcpauth.Host(p.Address)] = p.MD5Key
	}
	return keys
}

// Addr returns the listener's address, or nil.
func (g *Group) Addr() net.Addr {
	if g.listener == nil {
		return nil
	}
	return g.listener.Addr()
}

// Run serves until ctx ends, and returns once every session is closed.
func (g *Group) Run(ctx context.Context) {
	g.mu.Lock()
	g.running = true
	for _, p := range g.peers {
		g.start(p)
	}
	g.mu.Unlock()
	if g.listener != nil {
		g.tasks.Go(g.accept)
		g.tasks.Go(func() { g.auth.WatchRefused(g.ctx, 250*time.Millisecond, g.refusedSegments) })
	}
	select {
	case <-ctx.Done():
	case <-g.ctx.Done():
	}
	g.Close()
	g.tasks.Wait()
}

// Close releases the listener and ends every session.
func (g *Group) Close() {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.running = false
	g.stop(errShutdown)
	if g.listener != nil {
		g.listener.Close()
	}
}

// SetPeers replaces the peers. Those whose settings are the same keep their
// sessions.
func (g *Group) SetPeers(peers []Peer) error {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.auth != nil {
		if err := g.auth.SetKeys(keysOf(peers)); err != nil {
			return err
		}
	}
	g.replacePeers(peers)
	return nil
}

func (g *Group) replacePeers(peers []Peer) {
	old := g.peers
	g.peers = make(map[netip.Addr]*peer, len(peers))
	for _, settings := range peers {
		p := old[settings.Address]
		delete(old, settings.Address)
		if p != nil && p.Peer != settings {
			p.stop(errReconfigured)
			p = nil
		}
		if p == nil {
			p = g.newPeer(settings)
			g.start(p)
		}
		g.peers[settings.Address] = p
	}
	for _, p := range old {
		p.stop(errRemoved)
	}
}

func (g *Group) newPeer(settings Peer) *peer {
	if g.handling[settings.Address] == nil {
		g.handling[settings.Address] = new(sync.Mutex)
	}
	p := &peer{
		Peer: settings, group: g, log: g.log.With(zap.Stringer("peer", settings.Address)),
		slots: make(chan struct{}, maxPending), handling: g.handling[settings.Address],
		status: Status{Peer: settings, Since: time.Now()},
	}
	p.ctx, p.stop = context.WithCancelCause(g.ctx)
	return p
}

func (g *Group) start(p *peer) {
	if g.running && p.Dial {
		g.tasks.Go(p.dial)
	}
}

// Status returns the state of each peer, in order of address.
func (g *Group) Status() []Status {
	g.mu.Lock()
	defer g.mu.Unlock()
	list := make([]Status, 0, len(g.peers))
	for _, p := range g.peers {
		p.mu.Lock()
		list = append(list, p.status)
		p.mu.Unlock()
	}
	slices.SortFunc(list, func(a, b Status) int { return a.Peer.Address.Compare(b.Peer.Address) })
	return list
}

func (g *Group) accept() {
	const minPause, maxPause = 5 * time.Millisecond, time.Second
	for pause := minPause; ; {
		conn, err := g.listener.Accept()
		if err == nil {
			pause = minPause
			g.admit(conn)
			continue
		}
		if errors.Is(err, net.ErrClosed) {
			return
		}
		g.metrics.acceptErrors.Inc()
		if pause == minPause {
			g.log.Error("cannot accept BGP connections; retrying", zap.Error(err))
		}
		if !sleep(g.ctx, pause) {
			return
		}
		pause = min(2*pause, maxPause)
	}
}

func (g *Group) admit(conn net.Conn) {
	g.mu.Lock()
	p := g.peers[addrOf(conn.RemoteAddr())]
	g.mu.Unlock()
	if p == nil {
		g.refuse(conn, refusedUnlisted, "BGP connection refused: the address is not a listed peer")
		return
	}
	select {
	case p.slots <- struct{}{}:
		g.tasks.Go(func() {
			defer func() { <-p.slots }()
			p.serve(conn, false)
		})
	default:
		g.refuse(conn, refusedTooMany, "BGP connection refused: the peer has too many open")
	}
}

func (g *Group) refuse(conn net.Conn, reason, message string) {
	g.refusals.Do(func() { g.log.Warn(message, zap.Stringer("peer", addrOf(conn.RemoteAddr()))) })
	g.metrics.refused.WithLabelValues(reason).Inc()
	conn.Close()
}

func (g *Group) refusedSegments(n int) {
	g.refusals.Do(func() {
		g.log.Warn("BGP connection refused: wrong, missing or unexpected TCP-MD5 signature", zap.Int("segments", n))
	})
	g.metrics.refused.WithLabelValues(refusedMD5).Add(float64(n))
}
