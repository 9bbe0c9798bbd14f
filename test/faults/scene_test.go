//go:build linux

package faults

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"net/netip"
	"runtime"
	"runtime/metrics"
	"slices"
	"sync"
	"testing"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"

	"github.com/pced/pced/config"
	"github.com/pced/pced/internal/daemon"
	"github.com/pced/pced/internal/pcc"
	"github.com/pced/pced/internal/testkit/testenv"
	"github.com/pced/pced/pcep"
	"github.com/pced/pced/test/internal/rig"
)

const (
	anyPort  = "127.0.0.1:0"
	patience = time.Minute
	// The tests that run in parallel share one heap, and this bound.
	maxHeap = 128 << 20
	side    = 8
	nodes   = side * side
)

// grid returns a square network with uneven metrics, and SRLGs all over it.
func grid() []byte {
	random := rand.New(rand.NewPCG(1, 2))
	file := bytes.NewBufferString("version: 1\nnodes:\n")
	for n := range nodes {
		fmt.Fprintf(file, "  - {name: n%d, router_id: %v}\n", n, node(n))
	}
	file.WriteString("links:\n")
	join := func(a, b int) {
		fmt.Fprintf(file, "  - {a: n%d, b: n%d, te_metric: %d, srlgs: [%d]}\n", a, b, 10+random.IntN(10), 1+random.IntN(30))
	}
	for n := range nodes {
		if n%side < side-1 {
			join(n, n+1)
		}
		if n+side < nodes {
			join(n, n+side)
		}
	}
	return file.Bytes()
}

func node(n int) netip.Addr { return netip.AddrFrom4([4]byte{10, 0, 0, byte(1 + n)}) }

// source returns the address that a router connects from. Router 0 is the witness.
func source(router int) netip.Addr {
	return netip.AddrFrom4([4]byte{127, 1, byte(router >> 8), byte(router)})
}

// A saboteur hooks into a daemon's logger, and panics at chosen messages.
type saboteur struct {
	mu    sync.Mutex
	traps map[string]int // how often each message has yet to panic
}

// trap makes the next code that logs this message panic.
func (b *saboteur) trap(message string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.traps[message]++
}

func (b *saboteur) spring(entry zapcore.Entry) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.traps[entry.Message] > 0 {
		b.traps[entry.Message]--
		panic("trapped at " + entry.Message)
	}
	return nil
}

// A scene is a daemon with stored intent, and a witness: a router that behaves,
// and has delegated a disjoint pair.
type scene struct {
	*testing.T
	*rig.Handle
	daemon *daemon.Daemon // nil if it is another process
	log    saboteur

	witness *pcc.Client
	placed  []pcep.Report // the witness's LSPs
	updates int           // that its session has had
	intent  []string      // the groups that the daemon has accepted
}

func newScene(t *testing.T) *scene {
	t.Parallel()
	return &scene{T: t, Handle: rig.NewHandle(t), log: saboteur{traps: map[string]int{}}}
}

func (s *scene) topologyFile() string {
	return testenv.WriteFile(s, s.TempDir(), "grid.yaml", grid())
}

// start runs the daemon in this process.
func (s *scene) start(tune ...func(*config.Config)) *scene {
	settings := config.Default()
	settings.PCEP.Listen, settings.HTTP.Listen = anyPort, anyPort
	settings.Topology, settings.StateDir = s.topologyFile(), s.TempDir()
	for _, change := range tune {
		change(settings)
	}
	s.daemon = testenv.Must(daemon.New(settings, daemon.NewLog(settings.Log, s.LogFile).WithOptions(zap.Hooks(s.log.spring))))
	s.PCEP, s.HTTP = s.daemon.PCEPAddr().String(), s.daemon.HTTPAddr().String()
	stopped := make(chan error)
	go func() { stopped <- s.daemon.Run(s.Context()) }()
	s.Cleanup(func() { s.check(<-stopped) })
	s.populate()
	return s
}

func (s *scene) populate() {
	testenv.Eventually(s, "a topology", func() bool { return s.Metric("pced_topology_version") > 0 })
	s.mustDefine("first")
	s.witness = s.connect(0)
	s.placed = s.place(s.witness, 0, 1)
	s.updates = s.witness.State().Updates
}

func (s *scene) check(err error) {
	s.Helper()
	testenv.Check(s, err)
}

// patiently returns a context for one step.
func (s *scene) patiently() context.Context {
	ctx, cancel := context.WithTimeout(s.Context(), patience)
	s.Cleanup(cancel)
	return ctx
}

// define asks the daemon to store a group, and returns the HTTP status and text.
func (s *scene) define(name string) (int, string) {
	body := fmt.Sprintf(`{"disjoint":["node"],"members":[{"from":"n1","lsp":"%[1]s-a"},{"from":"n1","lsp":"%[1]s-b"}]}`, name)
	status, text := s.Try(http.MethodPut, "/api/v1/intent/groups/"+name, body)
	if status == http.StatusCreated {
		s.intent = append(s.intent, name)
	}
	return status, text
}

func (s *scene) mustDefine(name string) {
	s.Helper()
	if status, text := s.define(name); status != http.StatusCreated {
		s.Fatalf("defining %s: %d %s", name, status, text)
	}
}

func (s *scene) dial(router int) (*pcc.Client, error) {
	return pcc.Dial(s.Context(), pcc.Config{Address: s.PCEP, Source: source(router), Stateful: true})
}

func (s *scene) connect(router int) *pcc.Client {
	s.Helper()
	client, err := s.dial(router)
	s.check(err)
	return client
}

// pairs returns a router's node-disjoint pairs, without paths.
func pairs(router, count int) (lsps []pcep.Report) {
	for i := range 2 * count {
		group := pcc.Disjoint(source(router), uint16(1+i/2), pcep.DisjointNode|pcep.DisjointStrict)
		from, to := node(router%side), node(nodes-1-i/2%side)
		lsps = append(lsps, pcc.Delegated(uint32(1+i), fmt.Sprint("lsp-", i), pcep.SetupRSVP, from, to, group))
	}
	return lsps
}

// place has a router delegate pairs, and returns them with their paths.
func (s *scene) place(client *pcc.Client, router, count int) []pcep.Report {
	s.Helper()
	s.check(client.Sync(pairs(router, count)...))
	state, err := client.Await(s.patiently(), func(state pcc.State) bool { return state.Updates >= 2*count })
	s.check(err)
	return slices.SortedFunc(maps.Values(state.LSPs), func(a, b pcep.Report) int { return cmp.Compare(a.LSP.PLSPID, b.LSP.PLSPID) })
}

// reconnect brings the witness back with the LSPs that it has.
func (s *scene) reconnect() {
	s.Helper()
	s.wantUnmoved()
	s.witness, s.updates = s.connect(0), 0
	s.check(s.witness.Sync(s.placed...))
}

func corners() pcc.Query { return pcc.Query{Members: []pcep.Request{pcc.Path(node(0), node(nodes-1))}} }

// wantServed checks that a router gets a path.
func (s *scene) wantServed(client *pcc.Client) {
	s.Helper()
	answers, err := client.Ask(s.patiently(), corners())
	s.check(err)
	if answers[0].Path() == nil {
		s.Fatalf("no path: %+v", answers[0])
	}
}

func (s *scene) wantUnmoved() {
	s.Helper()
	if state := s.witness.State(); state.Updates != s.updates || len(state.Errors) > 0 {
		s.Errorf("the witness got %d updates, and the errors %v", state.Updates-s.updates, state.Errors)
	}
}

// awaitCalm waits until the controller has nothing left to do.
func (s *scene) awaitCalm() {
	s.Helper()
	for _, series := range []string{"pced_control_unreviewed_lsps", "pced_control_queued_lsps", "pced_queued_jobs", "pced_workers_busy"} {
		s.AwaitMetric(series, 0)
	}
}

// wantBoundedHeap counts only what a collection finds alive. A flood, this test's or another's,
// can double the heap with garbage in the time that it takes to ask the daemon.
func (s *scene) wantBoundedHeap() {
	s.Helper()
	runtime.GC()
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	if heap := live[0].Value.Uint64(); heap > maxHeap {
		s.Errorf("the heap holds %d MiB", heap>>20)
	}
}

// wantUnharmed makes the checks that follow every fault.
func (s *scene) wantUnharmed() {
	s.Helper()
	s.wantServed(s.witness) // so its reports have been read
	s.awaitCalm()
	s.wantServed(s.witness) // so it has had any update
	s.wantUnmoved()
	for _, name := range s.intent {
		for _, path := range []string{"/api/v1/intent/groups/", "/api/v1/groups/"} { // stored, and in force
			if status, text := s.Try(http.MethodGet, path+name, ""); status != http.StatusOK {
				s.Errorf("%s: %d %s", path+name, status, text)
			}
		}
	}
	s.wantBoundedHeap()
}
