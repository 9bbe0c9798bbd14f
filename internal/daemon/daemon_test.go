package daemon

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/netip"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/pced/pced/config"
	"github.com/pced/pced/internal/pcc"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/internal/testkit/testenv"
	"github.com/pced/pced/pcep"
	"github.com/pced/pced/ted"
	"github.com/pced/pced/ted/bgpls"
	"github.com/pced/pced/ted/topofile"
)

// fan joins a and z over b, c or d, at the costs 2, 4 and 6.
const fan = `version: 1
nodes: [a, b, c, d, z]
links:
  - {a: a, b: b, te_metric: 1}
  - {a: b, b: z, te_metric: 1}
  - {a: a, b: c, te_metric: 2}
  - {a: c, b: z, te_metric: 2}
  - {a: a, b: d, te_metric: 3}
  - {a: d, b: z, te_metric: 3}
`

const (
	duct    = "risk,a,b\nduct,a,b\nduct,a,c\n"
	anyPort = "127.0.0.1:0"
)

var (
	loopback     = netip.MustParseAddr("127.0.0.1")
	addrA, addrZ = netip.MustParseAddr("10.0.0.1"), netip.MustParseAddr("10.0.0.5")
)

func write(tb testing.TB, content string) string {
	return testenv.WriteFile(tb, tb.TempDir(), "file", content)
}

func settingsWith(change func(*config.Config)) *config.Config {
	c := config.Default()
	c.PCEP.Listen, c.HTTP.Listen = anyPort, anyPort
	change(c)
	return c
}

// A running is a daemon on loopback, with a router connected.
type running struct {
	testing.TB
	*Daemon
	router *pcc.Client
	logs   *observer.ObservedLogs
	stop   context.CancelFunc
}

func start(tb testing.TB, settings *config.Config) *running {
	core, logs := observer.New(zap.InfoLevel)
	d := testenv.Must(New(settings, zap.New(core)))
	ctx, stop := context.WithCancel(tb.Context())
	stopped := make(chan error)
	go func() { stopped <- d.Run(ctx) }()
	tb.Cleanup(func() {
		if err := <-stopped; err != nil {
			tb.Error(err)
		}
	})
	router := testenv.Must(pcc.Dial(tb.Context(), pcc.Config{Address: d.PCEPAddr().String()}))
	return &running{tb, d, router, logs, stop}
}

func (r *running) get(path string) (int, string) {
	response, err := http.Get(fmt.Sprint("http://", r.HTTPAddr(), path))
	if err != nil {
		r.Fatal(err)
	}
	defer response.Body.Close()
	return response.StatusCode, string(testenv.Must(io.ReadAll(response.Body)))
}

// await waits for a page to have this status and text.
func (r *running) await(path string, status int, text string) {
	r.Helper()
	testenv.Await(r, fmt.Sprintf("%s to be %d with %q", path, status, text), func() error {
		if got, body := r.get(path); got != status || !strings.Contains(body, text) {
			return fmt.Errorf("it is %d %.300q", got, body)
		}
		return nil
	})
}

// pairCost returns the cost of an SRLG-disjoint pair from a to z.
func (r *running) pairCost() (cost float32) {
	query := pcc.Query{Members: []pcep.Request{pcc.Path(addrA, addrZ), pcc.Path(addrA, addrZ)}, SVEC: &pcep.SVEC{Diverse: pcep.DisjointSRLG}}
	for _, answer := range testenv.Must(r.router.Ask(r.Context(), query)) {
		cost += answer.Path().Metrics[0].Value
	}
	return cost
}

func (r *running) wantPairCost(want float32) {
	r.Helper()
	if got := r.pairCost(); got != want {
		r.Errorf("the pair costs %v, want %v", got, want)
	}
}

func (r *running) wantLog(message, text string) {
	r.Helper()
	for _, entry := range r.logs.FilterMessage(message).All() {
		if strings.Contains(fmt.Sprint(entry.ContextMap()), text) {
			return
		}
	}
	r.Errorf("no %q with %q in %v", message, text, r.logs.All())
}

func TestServesAFileAndGivesItBack(t *testing.T) {
	r := start(t, settingsWith(func(c *config.Config) { c.Topology, c.Risks = write(t, fan), write(t, duct) }))
	r.await("/healthz", http.StatusOK, "ok")
	r.await("/readyz", http.StatusOK, "ok")
	r.wantPairCost(8)
	r.await("/metrics", http.StatusOK, `pced_requests_total{outcome="path"} 2`)

	_, body := r.get("/api/v1/topology")
	if back := testenv.Must(ted.NewSnapshot(testenv.Must(topofile.Parse([]byte(body))))); !reflect.DeepEqual(back.Topology().Links, r.Snapshot().Topology().Links) {
		t.Errorf("the links differ in %s", body)
	}
}

func TestStoppingClosesSessions(t *testing.T) {
	r := start(t, settingsWith(func(*config.Config) {}))
	r.await("/metrics", http.StatusOK, `pced_pcep_sessions{dialect="standard"} 1`)
	r.stop()
	<-r.router.Session.Done()
	if err := r.router.Session.Err(); !strings.Contains(err.Error(), "Close") {
		t.Errorf("the session ended with %v", err)
	}
}

func TestReload(t *testing.T) {
	files := func(topology, risks string, change func(*config.Config)) *config.Config {
		return settingsWith(func(c *config.Config) {
			c.Topology, c.Risks = write(t, topology), write(t, risks)
			change(c)
		})
	}
	same := func(*config.Config) {}
	r := start(t, settingsWith(func(c *config.Config) { c.Topology = write(t, fan) }))
	r.wantPairCost(6)

	dearer := strings.ReplaceAll(fan, "te_metric: 3", "te_metric: 5")
	for want, settings := range map[string]*config.Config{
		"line 10":          files(dearer+"  - {a: a, b: nowhere}", duct, same),
		"line 2":           files(dearer, "risk,a,b\nduct,a,\n", same),
		"search.algorithm": files(dearer, duct, func(c *config.Config) { c.Search.Algorithm = "guess" }),
		"needs a restart":  settingsWith(func(c *config.Config) { c.BGP.AS, c.BGP.Peers = 1, []config.BGPPeer{{Address: loopback}} }),
	} {
		if err := r.Reload(settings); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
		r.wantPairCost(6)
	}

	err := r.Reload(files(dearer, duct+"duct,a,zz\n", func(c *config.Config) {
		c.Search.Workers = 9
		c.Intent = intent.Set{Drains: []intent.Drain{{Name: "work", Resources: intent.Resources{Nodes: []string{"b"}}}}}.Settings()
	}))
	if err != nil {
		t.Fatal(err)
	}
	r.wantPairCost(14)
	r.wantLog("some changed settings need a restart", "[search.workers]")
	r.wantLog("the risk catalogue does not fit the topology", "line 4")
	r.await("/api/v1/topology/status", http.StatusOK, "line 4")
	r.await("/metrics", http.StatusOK, `pced_risk_catalogue_problems{kind="unmatched"} 1`)
}

// speak plays the fan to a daemon over BGP-LS, until the result is called.
func speak(t *testing.T, peering bgpls.Peering) (*bgpls.Speaker, context.CancelFunc) {
	speaker := testenv.Must(bgpls.NewSpeaker(peering))
	if err := speaker.Announce(testenv.Must(topofile.Parse([]byte(fan)))); err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithCancel(t.Context())
	stopped := make(chan error)
	go func() { stopped <- speaker.Run(ctx) }()
	t.Cleanup(func() {
		if err := <-stopped; err != nil {
			t.Error(err)
		}
	})
	return speaker, stop
}

func TestFeedIsAwaitedAndOutlived(t *testing.T) {
	r := start(t, settingsWith(func(c *config.Config) {
		c.Risks = write(t, duct)
		c.BGP.Listen, c.BGP.AS, c.BGP.Peers = anyPort, 65000, []config.BGPPeer{{Address: loopback, Passive: true}}
	}))
	cost := make(chan float32)
	go func() { cost <- r.pairCost() }()
	r.await("/metrics", http.StatusOK, `pced_queued_jobs{priority="request"} 1`)
	r.await("/healthz", http.StatusOK, "")
	r.await("/readyz", http.StatusServiceUnavailable, "")
	r.await("/api/v1/topology", http.StatusServiceUnavailable, "")

	_, hangUp := speak(t, bgpls.Peering{AS: 65000, RouterID: addrA, Peers: []bgpls.Peer{{Address: loopback, Port: addrPort(r.feed.Addr()).Port(), Dial: true}}})
	if got := <-cost; got != 8 {
		t.Errorf("the pair costs %v, want 8", got)
	}
	hangUp()
	r.await("/api/v1/topology/status", http.StatusOK, `"stale":true`)
	r.await("/metrics", http.StatusOK, "pced_topology_stale 1")
	r.await("/readyz", http.StatusOK, "")
	r.wantPairCost(8)
}

func TestPeerOfTheSettingsIsDialled(t *testing.T) {
	speaker, _ := speak(t, bgpls.Peering{AS: 65001, RouterID: addrA, Listen: anyPort, Peers: []bgpls.Peer{{Address: loopback, AS: 65000}}})
	r := start(t, settingsWith(func(c *config.Config) {
		c.BGP.AS, c.BGP.Peers = 65000, []config.BGPPeer{{Address: loopback, AS: 65001, Port: addrPort(speaker.Addr()).Port()}}
	}))
	r.wantPairCost(6)
	if addr := r.feed.Addr(); addr != nil {
		t.Errorf("it listens on %v", addr)
	}
}

func TestBusyPortIsNamed(t *testing.T) {
	r := start(t, settingsWith(func(*config.Config) {}))
	_, err := New(settingsWith(func(c *config.Config) { c.HTTP.Listen = r.HTTPAddr().String() }), zap.NewNop())
	if err == nil || !strings.Contains(err.Error(), "--http-listen") {
		t.Errorf("got %v", err)
	}
}

func TestEveryMetricIsDocumented(t *testing.T) {
	r := start(t, settingsWith(func(c *config.Config) {
		c.BGP.Listen, c.BGP.AS, c.BGP.Peers = anyPort, 65000, []config.BGPPeer{{Address: loopback, Passive: true}}
	}))
	var docs []byte
	for _, page := range testenv.Must(filepath.Glob(testenv.Repository(t, "docs", "*", "*.md"))) {
		docs = append(docs, testenv.Must(os.ReadFile(page))...)
	}
	foreign := regexp.MustCompile(`^(go|process)_`)
	for _, family := range testenv.Must(r.registry.Gather()) {
		name := family.GetName()
		documented := strings.HasPrefix(name, "pced_") && regexp.MustCompile("`"+name+"[`{]").Match(docs)
		if !documented && !foreign.MatchString(name) {
			t.Errorf("%s is not in the docs", name)
		}
	}
}

// BenchmarkPairOverPCEP is a round trip on loopback, with the client's share.
func BenchmarkPairOverPCEP(b *testing.B) {
	r := start(b, settingsWith(func(c *config.Config) { c.Topology = write(b, fan) }))
	b.ReportAllocs()
	for b.Loop() {
		r.pairCost()
	}
}
