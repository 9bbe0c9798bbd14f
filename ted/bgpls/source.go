package bgpls

import (
	"cmp"
	"context"
	"errors"
	"net"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/zap"

	"github.com/pced/pced/ted"
	"github.com/pced/pced/ted/bgpls/internal/session"
	"github.com/pced/pced/ted/bgpls/internal/table"
)

// Config holds the settings of a [Source].
type Config struct {
	Peering
	// MaxNLRIs is how many NLRIs a peer may hold. One more ends its session.
	MaxNLRIs int
	// HoldDown is how long the last topology stays in use after most of it has
	// been withdrawn at once. A negative value turns that off.
	HoldDown   time.Duration
	Registerer prometheus.Registerer // may be nil
}

// A Source learns one topology from any number of BGP-LS peers.
type Source struct {
	config  Config
	log     *zap.Logger
	group   *session.Group
	metrics metrics
	wake    chan struct{} // tells the publisher that something has changed

	mu        sync.Mutex
	table     *table.Table
	feeds     map[netip.Addr]*feed
	publisher publisher
}

// NewSource checks the settings and binds the listener.
//
// [Source.Run] calls publish with each new topology, one call at a time. The
// first comes once a peer has sent its whole table. Changes that arrive during
// a call are batched into the next. Topologies share nodes and links, so
// publish must not write to those.
func NewSource(config Config, publish func(*ted.Topology)) (*Source, error) {
	if config.MaxNLRIs < 0 {
		return nil, errors.New("the limit on NLRIs is negative")
	}
	config.MaxNLRIs = cmp.Or(config.MaxNLRIs, DefaultMaxNLRIs)
	s := &Source{config: config, log: config.logger(), wake: make(chan struct{}, 1), table: table.New(), feeds: map[netip.Addr]*feed{}}
	s.publisher = publisher{publish: publish, holdDown: holdDown{period: cmp.Or(config.HoldDown, DefaultHoldDown)}}
	var err error
	if s.group, err = config.newGroup(s.receive, config.Registerer); err != nil {
		return nil, err
	}
	s.metrics = newMetrics(config.Registerer, s)
	return s, nil
}

// Addr returns the address that the source listens on, or nil.
func (s *Source) Addr() net.Addr { return s.group.Addr() }

// Run serves until ctx ends, then closes every session and returns nil. Call it
// once. With a context that has ended, it only releases the listener.
func (s *Source) Run(ctx context.Context) error {
	var publishing sync.WaitGroup
	publishing.Go(func() { s.publishChanges(ctx) })
	s.group.Run(ctx)
	publishing.Wait()
	return nil
}

// SetPeers replaces the peers. Those whose settings are the same keep their
// sessions. What only a removed peer had sent goes once another peer is synced.
func (s *Source) SetPeers(peers []Peer) error {
	resolved, err := s.config.resolve(peers)
	if err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.group.SetPeers(resolved); err != nil {
		return err
	}
	for addr, f := range s.feeds {
		if !slices.ContainsFunc(resolved, func(p session.Peer) bool { return p.Address == addr }) {
			delete(s.feeds, addr)
			s.table.Retire(f.Feed)
		}
	}
	s.notify()
	return nil
}

// Peers returns the state of each peer, in order of address.
func (s *Source) Peers() []PeerStatus {
	sessions := s.group.Status()
	s.mu.Lock()
	defer s.mu.Unlock()
	peers := make([]PeerStatus, len(sessions))
	for i, st := range sessions {
		peers[i] = PeerStatus{
			Address: st.Peer.Address, AS: st.Peer.AS, Established: st.Established, Since: st.Since,
			RouterID: st.RouterID, HoldTime: st.HoldTime, LastError: st.LastError,
		}
		if f := s.feeds[st.Peer.Address]; f != nil {
			peers[i].Synced, peers[i].NLRIs, peers[i].StaleNLRIs = f.whole, f.Live(), f.Stale()
		}
	}
	return peers
}

func (s *Source) notify() {
	select {
	case s.wake <- struct{}{}:
	default:
	}
}
