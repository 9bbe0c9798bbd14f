//go:build linux

package ha

import (
	"context"
	"errors"
	"net"
	"net/http"
	"reflect"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/pced/pced/internal/api"
	"github.com/pced/pced/internal/store/etcd/etcdtest"
	"github.com/pced/pced/internal/testkit/testenv"
	"github.com/pced/pced/test/internal/rig"
)

func TestHA(t *testing.T) {
	rig.Run(t, map[string]rig.Test{
		"killed leader, with TLS and credentials": killedLeader,
		"home outlasts a takeover":                homeAtTakeover,
		"paused leader":                           pausedLeader,
		"router that prefers the standby":         preferredStandby,
		"leader alone loses etcd":                 cutOffLeader,
		"both lose etcd":                          bothCutOff,
		"etcd is lost":                            lostEtcd,
		"etcd returns empty":                      func(t *testing.T, binary string) { dataLoss(t, binary, false) },
		"etcd returns older":                      func(t *testing.T, binary string) { dataLoss(t, binary, true) },
		"etcd loses data during a restart":        lossDuringRestart,
		"restart with etcd at its quota":          restartAtQuota,
		"intent moves to etcd and back":           movedIntent,
	})
}

// pair starts a leader, a, and then a standby, b.
func pair(t *testing.T, binary string, server *etcdtest.Server) (a, b *rig.Daemon) {
	a = rig.NewMember(t, binary, server.Settings).Start()
	a.AwaitMetric("pced_ha_leader", 1)
	b = rig.NewMember(t, binary, server.Settings).Start()
	b.AwaitMetric("pced_ha_etcd_up", 1)
	return a, b
}

// wantLeader waits for a refusal that names the leader, of whom a daemon learns
// only at its next renewal. It must refuse meanwhile too.
func wantLeader(t *testing.T, d *rig.Daemon, url string) {
	t.Helper()
	testenv.Eventually(t, "a refusal that names "+url, func() bool {
		err := d.Put(rig.Drain("refused", "spare"))
		refusal, ok := errors.AsType[*rig.Refusal](err)
		if !ok || refusal.Status != http.StatusServiceUnavailable {
			t.Fatalf("got %v, want a refusal", err)
		}
		return refusal.Header.Get(api.LeaderHeader) == url
	})
}

func wantUpdates(t *testing.T, r *rig.Router, want int) {
	t.Helper()
	if got := r.Updates(); got != want {
		t.Fatalf("%d updates, want %d; the router has %v", got, want, r.Ways())
	}
}

func delegate(t *testing.T, r *rig.Router) {
	for _, lsp := range r.LSPs(true) {
		testenv.Check(t, r.Report(lsp))
	}
}

func killedLeader(t *testing.T, binary string) {
	a, b := pair(t, binary, etcdtest.StartSecure(t))
	testenv.Check(t, a.Put(rig.Drain("works", "w1").Merge(rig.Initiated("own", "old"))))
	toA := rig.Connect(t, a, rig.Delegated(900, "red"))
	toA.AwaitWays(map[string]string{"red": "w2", "own": "w2", "old": "w2"})
	toB := rig.Connect(t, b, toA.LSPs(false)...)
	wantLeader(t, b, a.URL)

	toA.Close()
	testenv.Check(t, a.Delete("lsps/old"))
	a.Kill()
	delegate(t, toB)
	toB.AwaitWays(map[string]string{"red": "w2", "own": "w2"})
	wantUpdates(t, toB, 0)
	b.Cut("w2")
	toB.AwaitWays(map[string]string{"red": "w3", "own": "w3"}) // w1 is still drained
}

func homeAtTakeover(t *testing.T, binary string) {
	a, b := pair(t, binary, etcdtest.Start(t))
	toA := rig.Connect(t, a, rig.Delegated(1, "red"))
	toA.AwaitWays(map[string]string{"red": "w1"})
	works := rig.Drain("works", "w1")
	works.Drains[0].Revert = true
	testenv.Check(t, a.Put(works))
	toA.AwaitWays(map[string]string{"red": "w2"})
	toB := rig.Connect(t, b, toA.LSPs(false)...)
	b.AwaitMetric("pced_lsps_away", 1)

	a.Kill()
	b.AwaitMetric("pced_ha_leader", 1)
	delegate(t, toB)
	testenv.Check(t, b.Delete("drains/works"))
	toB.AwaitWays(map[string]string{"red": "w1"})
}

func pausedLeader(t *testing.T, binary string) {
	a, b := pair(t, binary, etcdtest.Start(t))
	toA := rig.Connect(t, a, rig.Delegated(1, "red"))
	toA.AwaitWays(map[string]string{"red": "w1"})
	toB := rig.Connect(t, b, toA.LSPs(false)...)

	// It wakes to a broken path, new LSPs and a request, all waiting for it.
	a.Signal(syscall.SIGSTOP)
	b.AwaitMetric("pced_ha_leader", 1)
	a.Cut("w1")
	for id := range uint32(200) {
		testenv.Check(t, toA.Report(rig.Delegated(id+2, "")))
	}
	answered := make(chan bool)
	go func() {
		answers, err := toA.Ask(t.Context(), rig.Request())
		answered <- err == nil && answers[0].Err == nil
	}()
	testenv.Eventually(t, "the standby's intent", func() bool { return b.Put(rig.Drain("works", "w2")) == nil })
	a.Signal(syscall.SIGCONT)

	a.AwaitLog("reloaded")
	toA.AwaitEnd() // reset for an update that came too late, or sent to the new leader
	if wantUpdates(t, toA, 1); <-answered {
		t.Error("it answered a request")
	}
	wantLeader(t, a, b.URL)
	delegate(t, toB)
	b.Cut("w1")
	toB.AwaitWays(map[string]string{"red": "w3"})
}

func preferredStandby(t *testing.T, binary string) {
	a, b := pair(t, binary, etcdtest.Start(t))
	toB := rig.Connect(t, b, rig.Delegated(1, "red"))
	toB.AwaitEnd()
	wantUpdates(t, toB, 0)
	if conn, err := net.DialTimeout("tcp", b.PCEP, 200*time.Millisecond); err == nil {
		conn.Close()
		t.Error("the router could connect again at once")
	}

	a.Stop()
	testenv.Eventually(t, "the new leader to take the router", func() bool {
		r, err := rig.Dial(t, b)
		toB = r
		return err == nil
	})
	testenv.Check(t, toB.Sync(rig.Delegated(1, "red")))
	toB.AwaitWays(map[string]string{"red": "w1"})
}

func cutOffLeader(t *testing.T, binary string) {
	server := etcdtest.Start(t)
	reachable, cut := context.WithCancel(t.Context())
	defer cut()
	relayed := server.Settings
	relayed.Endpoints = []string{"http://" + rig.Relay(reachable, t, func() string { return strings.TrimPrefix(server.Settings.Endpoints[0], "http://") })}
	a := rig.NewMember(t, binary, relayed).Start()
	a.AwaitMetric("pced_ha_leader", 1)
	b := rig.NewMember(t, binary, server.Settings).Start()
	toA := rig.Connect(t, a, rig.Delegated(1, "red"))
	toA.AwaitWays(map[string]string{"red": "w1"})
	toB := rig.Connect(t, b, toA.LSPs(false)...)
	a.AwaitLog("another daemon stands")

	cut()
	toA.AwaitEnd() // sent to the new leader
	wantUpdates(t, toA, 1)
	wantLeader(t, a, b.URL)
	a.AwaitMetric("pced_ha_etcd_up", 0)
	delegate(t, toB)
	b.Cut("w1")
	toB.AwaitWays(map[string]string{"red": "w2"})

	// With nobody left to send it to, it takes the router back.
	b.Kill()
	testenv.Eventually(t, "the router's return", func() bool {
		_, err := rig.Dial(t, a)
		return err == nil
	})
	wantLeader(t, a, "unknown")
}

func bothCutOff(t *testing.T, binary string) {
	server := etcdtest.Start(t)
	a, b := pair(t, binary, server)
	router := rig.Connect(t, a, rig.Delegated(1, "red"))
	router.AwaitWays(map[string]string{"red": "w1"})
	a.AwaitLog("another daemon stands")

	server.Kill()
	for _, d := range []*rig.Daemon{a, b} {
		d.AwaitMetric("pced_ha_etcd_up", 0)
	}
	time.Sleep(server.Settings.Lease) // in which each asks the other several times
	for _, d := range []*rig.Daemon{a, b} {
		wantLeader(t, d, "unknown")
	}
	if wantUpdates(t, router, 1); router.Session.Err() != nil {
		t.Errorf("the session has ended: %v", router.Session.Err())
	}
}

func lostEtcd(t *testing.T, binary string) {
	server := etcdtest.Start(t)
	d := rig.NewMember(t, binary, server.Settings).Start()
	d.AwaitMetric("pced_ha_leader", 1)
	testenv.Check(t, d.Put(rig.Initiated("own")))
	router, inPlace := rig.Connect(t, d, rig.Delegated(900, "red")), map[string]string{"red": "w1", "own": "w1"}
	router.AwaitWays(inPlace)
	stored := d.Stored()

	server.Kill()
	d.AwaitMetric("pced_ha_etcd_up", 0)
	d.AwaitMetric("pced_ha_leader", 0)
	wantLeader(t, d, "unknown")
	if _, text := d.Try(http.MethodPost, "/api/v1/sweep", ""); !strings.Contains(text, "cannot reach etcd") {
		t.Errorf("the refusal lacks its cause: %s", text)
	}
	if _, text := d.Try(http.MethodGet, "/api/v1/summary", ""); !strings.Contains(text, `"kind":"no_etcd"`) {
		t.Errorf("the summary lacks the cause: %s", text)
	}
	if !reflect.DeepEqual(d.Stored(), stored) || router.Session.Err() != nil {
		t.Errorf("intent is %+v, and the session has %v", d.Stored(), router.Session.Err())
	}
	wantUpdates(t, router, 1)

	// It also starts without etcd, and then does not take missing intent for a deletion.
	d.Kill()
	router = rig.Connect(t, d.Start(), router.LSPs(true)...)
	d.Cut("w1")
	d.AwaitLog("reloaded")
	time.Sleep(time.Second)
	router.AwaitWays(inPlace)

	server.Restart()
	router.AwaitWays(map[string]string{"red": "w2", "own": "w2"})
	d.AwaitMetric("pced_ha_etcd_up", 1)
}

func movedIntent(t *testing.T, binary string) {
	alone := rig.NewDaemon(t, binary, nil).Start()
	testenv.Check(t, alone.Put(rig.Drain("works", "w1").Merge(rig.Initiated("own", "old"))))
	router := rig.Connect(t, alone)
	router.AwaitWays(map[string]string{"own": "w2", "old": "w2"})
	router.Close()
	testenv.Check(t, alone.Delete("lsps/old"))

	move := func(from, to *rig.Daemon, want map[string]string) {
		stored := from.Stored()
		from.Stop()
		export := testenv.Output(t, from.Command("intent", "export", "--config", from.Config))
		load := to.Command("intent", "import", "--replace", "--config", to.Config, "-")
		load.Stdin = strings.NewReader(export)
		testenv.Output(t, load)
		router = rig.Connect(t, to.Start(), router.LSPs(true)...)
		if router.AwaitWays(want); !reflect.DeepEqual(to.Stored(), stored) {
			t.Errorf("moved %+v, want %+v", to.Stored(), stored)
		}
		wantUpdates(t, router, 0)
		router.Close()
	}
	shared := rig.NewMember(t, binary, etcdtest.Start(t).Settings)
	move(alone, shared, map[string]string{"own": "w2"})
	testenv.Check(t, shared.Delete("lsps/own"))
	move(shared, alone, map[string]string{})
}
