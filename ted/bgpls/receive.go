package bgpls

import (
	"context"
	"errors"
	"strings"
	"time"

	"go.uber.org/zap"
	"golang.org/x/time/rate"

	"github.com/pced/pced/ted/bgpls/internal/session"
	"github.com/pced/pced/ted/bgpls/internal/table"
	"github.com/pced/pced/ted/bgpls/internal/wire"
)

// Not every peer sends End-of-RIB. These times stand in for it.
const (
	quietTime         = 2 * time.Second  // of silence, after which a table counts as whole
	gracefulQuietTime = 10 * time.Second // the same, for a peer that has promised End-of-RIB
	staleTime         = 3 * time.Minute  // of session, after which stale entries go anyway
)

// A feed is a peer's part of the table, with the state of its session.
type feed struct {
	*table.Feed
	feedSession
}

// feedSession is zero while there is no session.
type feedSession struct {
	began, lastUpdate time.Time
	quietTime         time.Duration
	whole             bool // it has sent End-of-RIB or fallen quiet
}

// A receiver applies the UPDATEs of one session.
type receiver struct {
	*Source
	feed       *feed
	log        *zap.Logger
	complaints rate.Sometimes
	attribute  wire.Attribute
}

// receive is the handler of a source's sessions.
func (s *Source) receive(ctx context.Context, sess *session.Session) error {
	r := &receiver{Source: s, log: s.log.With(zap.Stringer("peer", sess.Peer.Address))}
	r.complaints = rate.Sometimes{First: 10, Interval: 10 * time.Second}
	if err := r.begin(ctx, sess); err != nil {
		return err
	}
	defer r.end()
	return sess.Receive(r.update)
}

func (r *receiver) begin(ctx context.Context, sess *session.Session) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if err := ctx.Err(); err != nil { // the peer may just have been removed
		return err
	}
	if r.feed = r.feeds[sess.Peer.Address]; r.feed == nil {
		r.feed = &feed{Feed: r.table.NewFeed()}
		r.feeds[sess.Peer.Address] = r.feed
	}
	r.feed.feedSession = feedSession{began: time.Now(), quietTime: quietTime}
	if sess.Graceful {
		r.feed.quietTime = gracefulQuietTime
	}
	return nil
}

func (r *receiver) end() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.feed.feedSession = feedSession{}
	r.table.Lost(r.feed.Feed)
	r.notify()
}

func (r *receiver) update(body []byte) error {
	r.metrics.updates.Inc()
	u, err := wire.ParseUpdate(string(body))
	if err != nil {
		r.discard(discardSession, err)
		return session.Malformed(err)
	}
	if u.Truncated {
		r.discard(discardUpdate, errors.New("a path attribute runs past the end of the list"))
	}
	attribute := r.checkAttribute(u.Attribute)

	r.mu.Lock()
	defer r.mu.Unlock()
	if u.EndOfRIB || r.publisher.current != nil {
		defer r.notify()
	}
	r.feed.lastUpdate = time.Now()
	for _, raw := range u.Withdrawn {
		r.table.Withdraw(r.feed.Feed, raw)
	}
	for _, raw := range u.Announced {
		if err := r.announce(raw, attribute); err != nil {
			return err
		}
	}
	if u.EndOfRIB {
		if !r.feed.whole {
			r.log.Info("BGP-LS table received", zap.Int("nlris", r.feed.Live()), zap.Duration("took", time.Since(r.feed.began)))
		}
		r.feed.whole = true
		r.table.Synced(r.feed.Feed)
	}
	return nil
}

// checkAttribute returns a copy of the attribute, or "" if it must be discarded.
func (r *receiver) checkAttribute(raw string) string {
	skipped, err := wire.ParseAttribute(raw, &r.attribute)
	if err != nil {
		r.discard(discardAttribute, err)
		return ""
	}
	for _, err := range skipped {
		r.discard(discardTLV, err)
	}
	return strings.Clone(raw)
}

func (r *receiver) announce(raw, attribute string) error {
	nlri, err := wire.ParseNLRI(raw)
	switch {
	case errors.Is(err, wire.ErrUnsupported):
		r.metrics.discards.WithLabelValues(discardUnsupported).Inc()
		return nil
	case err != nil:
		r.discard(discardNLRI, err)
		return nil
	}
	f, limit := r.feed.Feed, r.config.MaxNLRIs
	r.table.Announce(f, raw, &nlri, attribute)
	if f.Live() > limit {
		r.table.Withdraw(f, raw)
		r.metrics.overLimit.Inc()
		return session.OverLimit(limit)
	}
	if f.Stale() > limit { // sessions that never finish must not pile up entries
		r.table.DropStale(f)
	}
	return nil
}

func (r *receiver) discard(what string, cause error) {
	r.metrics.discards.WithLabelValues(what).Inc()
	r.complaints.Do(func() { r.log.Warn("malformed BGP-LS input", zap.String("discarded", what), zap.Error(cause)) })
}

// checkFeeds does without End-of-RIB where that has not come. It reports
// whether any feed is whole, and whether all are quiet.
func (s *Source) checkFeeds(now time.Time) (whole, quiet bool) {
	quiet = true
	for addr, f := range s.feeds {
		silence, overdue := now.Sub(f.lastUpdate), now.Sub(f.began) >= staleTime
		if f.Live() > 0 && !f.whole && (silence >= f.quietTime || overdue) {
			f.whole = true
			s.log.Info("BGP-LS table received without End-of-RIB", zap.Stringer("peer", addr), zap.Int("nlris", f.Live()))
		}
		if f.whole && overdue {
			s.table.Synced(f.Feed)
		}
		whole, quiet = whole || f.whole, quiet && silence >= quietTime
	}
	return whole, quiet
}
