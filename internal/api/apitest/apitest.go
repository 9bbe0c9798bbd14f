// Package apitest runs a daemon with a small network and one router, for the
// tests of the API and of its clients.
package apitest

import (
	"context"
	_ "embed"
	"net/netip"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/pced/pced/config"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/daemon"
	"github.com/pced/pced/internal/pcc"
	"github.com/pced/pced/internal/testkit/testenv"
	"github.com/pced/pced/pcep"
	"github.com/pced/pced/ted"
	"github.com/pced/pced/ted/topofile"
)

//go:embed network.yaml
var network []byte

// Patience is how long a test waits for what should take a moment.
const Patience = 30 * time.Second

// A Rig is a running daemon, which stops when its test ends.
type Rig struct {
	*daemon.Daemon
	Settings *config.Config
	URL      string
	LogFile  string
	// Router is oslo, once [Rig.Connect] has run.
	Router *pcc.Client

	tb testing.TB
}

// Start starts a daemon. Adjust, if not nil, changes its settings first.
func Start(tb testing.TB, adjust func(*config.Config), options ...daemon.Option) *Rig {
	tb.Helper()
	dir := tb.TempDir()
	r := &Rig{Settings: config.Default(), LogFile: filepath.Join(dir, "log"), tb: tb}
	s := r.Settings
	s.PCEP.Listen, s.HTTP.Listen, s.Log.Format = "127.0.0.1:0", "127.0.0.1:0", "json"
	s.Topology, s.StateDir = filepath.Join(dir, "network.yaml"), filepath.Join(dir, "state")
	s.Control.Settle, s.Control.Warmup, s.Search.Budget = time.Millisecond, time.Millisecond, Patience
	testenv.Check(r.tb, os.WriteFile(s.Topology, network, 0o600))
	if adjust != nil {
		adjust(s)
	}
	log, err := os.Create(r.LogFile)
	testenv.Check(r.tb, err)
	r.Daemon, err = daemon.New(s, daemon.NewLog(s.Log, log).Logger, options...)
	testenv.Check(r.tb, err)
	if r.URL = "http://" + r.HTTPAddr().String(); s.HTTP.TLS.Cert != "" {
		r.URL = "https://" + r.HTTPAddr().String()
	}
	stopped := make(chan error)
	go func() { stopped <- r.Run(tb.Context()) }()
	tb.Cleanup(func() {
		testenv.Check(r.tb, <-stopped)
		testenv.Check(r.tb, log.Close())
	})
	return r
}

// StartCarrier starts a daemon on the network of the guides, with Frankfurt, Milan and Paris
// connected. Paris has delegated the LSPs that are named, which go to Frankfurt.
func StartCarrier(tb testing.TB, adjust func(*config.Config), delegated ...string) *Rig {
	tb.Helper()
	if runtime.GOOS != "linux" {
		tb.Skip("the routers need several loopback addresses")
	}
	r := Start(tb, func(s *config.Config) {
		if s.Topology = testenv.Repository(tb, "docs", "guides", "carrier", "network.yaml"); adjust != nil {
			adjust(s)
		}
	})
	var lsps []pcep.Report
	for i, name := range delegated {
		lsps = append(lsps, pcc.Delegated(uint32(i+1), name, pcep.SetupRSVP, r.Addr("PAR"), r.Addr("FRA")))
	}
	for host, reports := range [][]pcep.Report{nil, nil, lsps} {
		testenv.Check(tb, r.Dial(netip.AddrFrom4([4]byte{127, 0, 0, byte(1 + host)})).Sync(reports...))
	}
	r.awaitRouted(len(lsps))
	return r
}

// Addr returns a router's ID.
func (r *Rig) Addr(name string) netip.Addr {
	n, _ := r.Snapshot().NodeByName(name)
	return r.Snapshot().Node(n).RouterID
}

// Dial opens the session of a router that does as it is told. The address may be invalid.
func (r *Rig) Dial(source netip.Addr) *pcc.Client {
	r.tb.Helper()
	open := &pcep.Open{
		Stateful: new(pcep.StatefulUpdate | pcep.StatefulInitiate | pcep.StatefulColor), AssociationTypes: []pcep.AssociationType{pcep.AssociationDisjoint},
		SetupTypes: []pcep.SetupType{pcep.SetupRSVP, pcep.SetupSR}, SR: &pcep.SRCapability{UnlimitedMSD: true},
	}
	router, err := pcc.Dial(context.WithoutCancel(r.tb.Context()), pcc.Config{Address: r.PCEPAddr().String(), Source: source, Open: open})
	testenv.Check(r.tb, err)
	r.tb.Cleanup(router.Close)
	return router
}

// Connect makes oslo delegate red and blue, which go to rome, and the signalled
// pair ferry-a and ferry-b, which go to bari. It returns once all have paths.
func (r *Rig) Connect() {
	r.tb.Helper()
	r.Router = r.Dial(netip.Addr{})
	oslo, rome, bari := r.Addr("oslo"), r.Addr("rome"), r.Addr("bari")
	ferry := pcc.Disjoint(oslo, 7, pcep.DisjointLink)
	testenv.Check(r.tb, r.Router.Sync(
		pcc.Delegated(1, "red", pcep.SetupRSVP, oslo, rome), pcc.Delegated(2, "blue", pcep.SetupRSVP, oslo, rome),
		pcc.Delegated(3, "ferry-a", pcep.SetupRSVP, oslo, bari, ferry), pcc.Delegated(4, "ferry-b", pcep.SetupRSVP, oslo, bari, ferry),
	))
	r.awaitRouted(4)
}

func (r *Rig) awaitRouted(lsps int) {
	r.tb.Helper()
	testenv.Eventually(r.tb, "LSPs with paths", func() (placed bool) {
		r.Control().Read(func(c *controller.Controller) { placed = c.Counts().LSPs[lspdb.Routed] == lsps })
		return placed
	})
}

// Cut makes the topology the whole network but for the links named "a-b".
func (r *Rig) Cut(links ...string) {
	r.tb.Helper()
	t, err := topofile.Load(r.Settings.Topology)
	testenv.Check(r.tb, err)
	t.Links = slices.DeleteFunc(t.Links, func(l *ted.Link) bool { return slices.Contains(links, l.A+"-"+l.B) })
	testenv.Check(r.tb, r.SetTopology(t))
}
