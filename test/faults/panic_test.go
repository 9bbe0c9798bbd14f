//go:build linux

package faults

import (
	"slices"
	"testing"
	"time"

	"github.com/pced/pced/config"
	"github.com/pced/pced/internal/pcc"
	"github.com/pced/pced/internal/testkit/testenv"
	"github.com/pced/pced/pcep"
)

// The daemon has no hook for panics. They come from its logger, which runs on
// the goroutine, and under the locks, of the code that logs.

func (s *scene) awaitEnd(client *pcc.Client) {
	s.Helper()
	testenv.Eventually(s, "the session's end", func() bool { return client.Session.Err() != nil })
}

func TestPanicInASearch(t *testing.T) {
	s := newScene(t).start(func(c *config.Config) { c.Search.Workers = 1 })
	tooLong := corners()
	tooLong.Members[0].IRO = &pcep.Route{Hops: slices.Repeat(s.placed[0].ERO.Hops[:1], 300)}
	s.log.trap("a search failed")
	answers, err := s.connect(1).Ask(s.patiently(), tooLong)
	s.check(err)
	if noPath := answers[0].NoPath; noPath == nil || noPath.Vector != pcep.NoPathUnavailable {
		t.Errorf("the answer is %+v", answers[0])
	}
	s.AwaitMetric("pced_worker_panics_total", 1)
	s.AwaitLog("a search panicked")
	s.wantUnharmed()
}

func TestPanicInASession(t *testing.T) {
	s := newScene(t).start()
	client := s.connect(1)
	lsps := s.place(client, 1, 1)
	s.log.trap("request refused") // under the lock that all requests share
	faulty := corners().Members[0]
	faulty.RP = pcep.RP{ID: 1, SetupType: 200}
	s.check(client.Session.Send(&pcep.PCReq{Requests: []pcep.Request{faulty}}))
	s.awaitEnd(client)
	s.AwaitMetric("pced_pcep_panics_total", 1)
	s.AwaitLog("a session panicked")

	client = s.connect(1)
	s.check(client.Sync(lsps...))
	s.wantServed(client)
	s.AwaitMetric("pced_requests_pending", 0)
	s.wantUnharmed()
	s.AwaitMetric("pced_orders_total", 4) // the first placements
}

func TestPanicInASessionsTimer(t *testing.T) {
	s := newScene(t).start(func(c *config.Config) { c.PCEP.SyncTimer = time.Second })
	client, first := s.connect(1), corners().Members[0]
	first.RP.ID = 1
	s.log.trap("request refused") // once the second request of the set is overdue
	s.check(client.Session.Send(&pcep.PCReq{SVECs: []pcep.SVEC{{RequestIDs: []uint32{1, 2}}}, Requests: []pcep.Request{first}}))
	s.awaitEnd(client)
	s.AwaitMetric("pced_pcep_panics_total", 1)
	s.AwaitLog("stopWaiting")
	s.AwaitMetric("pced_requests_pending", 0)
	s.wantUnharmed()
}

func TestPanicInABGPSession(t *testing.T) {
	f := startWithFeed(t, "127.2.0.3")
	f.stop()
	f.AwaitMetric("pced_topology_stale", 1)
	f.log.trap("BGP-LS table received") // under the lock of the table
	f.speak()
	f.AwaitMetric("pced_bgp_panics_total", 1)
	f.AwaitLog("panic in a BGP session")
	f.AwaitMetric("pced_topology_stale", 0)
	f.wantUnharmed()
	f.wantRepair()
}

func TestPanicInTheController(t *testing.T) {
	s := newScene(t).start(func(c *config.Config) { c.Control.SyncTimeout = 2 * time.Second })
	s.AwaitMetric("pced_lsp_moves_total", 2)
	recovered := func(panics float64) {
		s.awaitEnd(s.witness)
		s.AwaitMetric("pced_control_panics_total", panics)
		s.reconnect()
		s.wantUnharmed()
		s.AwaitMetric(`pced_groups{state="disjoint"}`, 1)
	}

	s.log.trap("sync_overdue") // on a timer's goroutine
	s.awaitEnd(s.connect(1))
	s.AwaitLog("the controller panicked")
	recovered(1)

	// A router whose messages panic twice is kept out.
	for i := range 2 {
		s.log.trap("session_synced")
		s.check(s.connect(2).Sync())
		recovered(float64(2 + i))
	}
	if barred, err := s.dial(2); err == nil {
		s.awaitEnd(barred)
	}
	s.AwaitLog("the router is kept out")
	s.place(s.connect(3), 3, 1)
	s.wantUnharmed()
}
