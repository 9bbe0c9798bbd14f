package bgpls

import (
	"context"
	"net"
	"sync"

	"go.uber.org/zap"

	"github.com/pced/pced/ted"
	"github.com/pced/pced/ted/bgpls/internal/export"
	"github.com/pced/pced/ted/bgpls/internal/session"
	"github.com/pced/pced/ted/bgpls/internal/wire"
)

// A Speaker plays a topology to its peers as IS-IS would export it. A new
// session gets the whole table and End-of-RIB, and then the differences.
//
// BGP-LS has no place for positions or for the names of risks and areas, and it
// rounds bandwidths to about seven digits.
type Speaker struct {
	as    uint32
	log   *zap.Logger
	group *session.Group

	mu      sync.Mutex
	table   *export.Table // nil before the first Announce
	changed chan struct{} // closed when table is replaced
}

// NewSpeaker checks the settings and binds the listener.
func NewSpeaker(peering Peering) (*Speaker, error) {
	s := &Speaker{as: peering.AS, log: peering.logger(), changed: make(chan struct{})}
	var err error
	if s.group, err = peering.newGroup(s.serve, nil); err != nil {
		return nil, err
	}
	return s, nil
}

// Addr returns the address that the speaker listens on, or nil.
func (s *Speaker) Addr() net.Addr { return s.group.Addr() }

// Run serves until ctx ends, then closes every session and returns nil. Call it
// once. With a context that has ended, it only releases the listener.
func (s *Speaker) Run(ctx context.Context) error {
	s.group.Run(ctx)
	return nil
}

// Announce makes t the topology that peers are told. It does not wait for them:
// a slow peer skips to the latest. On error the earlier topology stays.
func (s *Speaker) Announce(t *ted.Topology) error {
	table, err := export.NewTable(t, s.as)
	if err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	close(s.changed)
	s.table, s.changed = table, make(chan struct{})
	return nil
}

func (s *Speaker) serve(ctx context.Context, sess *session.Session) error {
	route, err := wire.NewRoute(sess.LocalAddr(), s.as, sess.Peer.AS, sess.WideAS)
	if err != nil {
		return err
	}
	return sess.Duplex(ctx, func(ctx context.Context) error {
		var sent *export.Table
		for {
			s.mu.Lock()
			table, changed := s.table, s.changed
			s.mu.Unlock()
			if table != nil {
				if err := s.send(sess, route, sent, table); err != nil {
					return err
				}
				sent = table
			}
			select {
			case <-changed:
			case <-ctx.Done():
				return context.Cause(ctx)
			}
		}
	})
}

// send brings a peer from one table, which is nil at first, to the next.
func (s *Speaker) send(sess *session.Session, route wire.Route, from, to *export.Table) error {
	const batchSize = 64 << 10
	var batch []byte
	var announced, withdrawn int
	for change := range to.Changes(from) {
		if change.Withdraw {
			batch = wire.AppendWithdraw(batch, change.NLRI)
			withdrawn++
		} else {
			batch = wire.AppendAnnounce(batch, route, change.NLRI, change.Attribute)
			announced++
		}
		if len(batch) >= batchSize {
			if err := sess.Send(batch); err != nil {
				return err
			}
			batch = batch[:0]
		}
	}
	if from == nil {
		batch = wire.AppendEndOfRIB(batch)
	}
	if err := sess.Send(batch); err != nil {
		return err
	}
	s.log.Info("BGP-LS topology sent", zap.Stringer("peer", sess.Peer.Address), zap.Int("announced", announced), zap.Int("withdrawn", withdrawn))
	return nil
}
