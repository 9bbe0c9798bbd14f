package bgpls

import (
	"context"
	"slices"
	"time"

	"go.uber.org/zap"

	"github.com/pced/pced/ted"
)

const (
	// A batch of changes is published after a pause that grows with its size:
	// one failure is in use at once, and a burst makes few topologies.
	minPause       = 2 * time.Millisecond
	pausePerChange = 250 * time.Microsecond
	maxPause       = 200 * time.Millisecond
	maxBatchAge    = time.Second
	// While the table shrinks by minCollapse entries or more in each pause, a
	// batch may grow older, so that the hold-down sees the whole withdrawal.
	maxShrinkingAge = 10 * time.Second

	checkInterval     = 250 * time.Millisecond // for quiet feeds and the hold-down
	maxLoggedWarnings = 20                     // of one topology
)

// A publisher holds what decides when a source publishes.
type publisher struct {
	publish  func(*ted.Topology)
	holdDown holdDown

	assembled *ted.Topology // the table's latest; not yet published during a hold-down
	current   *ted.Topology // the last published
	since     time.Time     // when that was
}

func (s *Source) publishChanges(ctx context.Context) {
	check := time.NewTicker(checkInterval)
	defer check.Stop()
	for {
		select {
		case <-ctx.Done():
		case <-s.wake:
		case <-check.C:
		}
		if !s.awaitPause(ctx) {
			return
		}
		if previous, next := s.nextTopology(time.Now()); next != nil {
			s.metrics.topologies.Inc()
			s.publisher.publish(next)
			s.logTopology(previous, next)
		}
	}
}

// awaitPause waits for the end of a batch, and reports whether ctx is still live.
func (s *Source) awaitPause(ctx context.Context) bool {
	for began, seen, held := time.Now(), 0, 0; ctx.Err() == nil; {
		s.mu.Lock()
		changes, entries := s.table.Changes(), s.table.Len()
		loading := s.publisher.current == nil // the first table ends with a marker
		s.mu.Unlock()
		maxAge := maxBatchAge
		if held-entries >= minCollapse && s.publisher.holdDown.period > 0 {
			maxAge = maxShrinkingAge
		}
		if changes == seen || loading || time.Since(began) >= maxAge {
			return true
		}
		seen, held = changes, entries
		select {
		case <-ctx.Done():
		case <-time.After(min(minPause+time.Duration(changes)*pausePerChange, maxPause)):
		}
	}
	return false
}

// nextTopology returns the topology in use, and the one to replace it, if any.
func (s *Source) nextTopology(now time.Time) (previous, next *ted.Topology) {
	s.mu.Lock()
	defer s.mu.Unlock()
	p := &s.publisher
	whole, quiet := s.checkFeeds(now)
	if previous = p.current; previous == nil && !whole {
		return nil, nil
	}
	if p.assembled == nil || s.table.Changes() > 0 {
		p.assembled = s.table.Topology()
	}
	if stale := s.table.Stale() || !whole; stale != p.assembled.Stale {
		marked := *p.assembled
		p.assembled, marked.Stale = &marked, stale
	}
	if p.assembled == previous {
		return previous, nil
	}
	next = p.assembled
	wasHeld := p.holdDown.active()
	if !p.holdDown.admit(now, sizeOf(next), whole, quiet) {
		if wasHeld {
			return previous, nil
		}
		s.metrics.holdDowns.Inc()
		held := *previous
		next, held.Stale = &held, true
		held.Warnings = append([]string{"most of the network was withdrawn at once: the last topology stays in use for up to " + p.holdDown.period.String()}, held.Warnings...)
	}
	p.current, p.since = next, now
	return previous, next
}

func (s *Source) logTopology(previous, next *ted.Topology) {
	size := []zap.Field{zap.Int("nodes", len(next.Nodes)), zap.Int("links", len(next.Links))}
	switch {
	case previous == nil:
		previous = new(ted.Topology)
		s.log.Info("BGP-LS topology learned", size...)
	case next.Stale && !previous.Stale:
		s.log.Warn("BGP-LS topology is stale, and stays in use", size...)
	case previous.Stale && !next.Stale:
		s.log.Info("BGP-LS topology is current again", size...)
	default:
		s.log.Debug("BGP-LS topology changed", size...)
	}
	logged := 0
	for _, warning := range next.Warnings {
		if logged < maxLoggedWarnings && !slices.Contains(previous.Warnings, warning) {
			s.log.Warn("BGP-LS topology warning", zap.String("warning", warning))
			logged++
		}
	}
}
