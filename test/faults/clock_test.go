//go:build linux

package faults

import (
	"fmt"
	"net/http"
	"sync/atomic"
	"testing"
	"time"
)

func TestClockJumps(t *testing.T) {
	const day = 24 * time.Hour
	s := newScene(t).start()
	var offset atomic.Int64
	s.daemon.Control().SetWallClock(func() time.Time { return time.Now().Round(0).Add(time.Duration(offset.Load())) })

	// A router's LSPs wait for its return, and work is planned on a head-end, which no LSP can leave.
	away := s.connect(1)
	s.place(away, 1, 1)
	s.AwaitMetric(`pced_groups{state="disjoint"}`, 2)
	away.Close()
	s.AwaitMetric("pced_lsps_orphaned", 2)
	at := func(d time.Duration) string { return time.Now().Add(d).Format(time.RFC3339) }
	drain := fmt.Sprintf(`{"nodes":["n0"],"start":%q,"end":%q}`, at(day), at(2*day))
	if status, text := s.Try(http.MethodPut, "/api/v1/intent/drains/works", drain); status != http.StatusCreated {
		t.Fatal(status, text)
	}

	for _, jump := range []struct {
		to     time.Duration
		drains float64
	}{{-3650 * day, 0}, {36 * time.Hour, 1}, {0, 0}, {36 * time.Hour, 1}, {3650 * day, 0}} {
		offset.Store(int64(jump.to))
		s.AwaitMetric("pced_drains_active", jump.drains)
		s.wantUnharmed()
	}
	s.AwaitMetric("pced_lsps_orphaned", 2) // ten years on, the state timeout has not passed
}
