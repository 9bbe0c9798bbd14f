// Package apitest runs a daemon with a small network and one router, for the
// tests of the API and of its clients.
package apitest

import (
	"context"
	_ "embed"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/pced/pced/internal/config"
	"github.com/pced/pced/internal/control"
	"github.com/pced/pced/internal/daemon"
	"github.com/pced/pced/internal/lspdb"
	"github.com/pced/pced/internal/pcc"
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
	r.check(os.WriteFile(s.Topology, network, 0o600))
	if adjust != nil {
		adjust(s)
	}
	log, err := os.Create(r.LogFile)
	r.check(err)
	r.Daemon, err = daemon.New(s, daemon.NewLog(s.Log, log).Logger, options...)
	r.check(err)
	if r.URL = "http://" + r.HTTPAddr().String(); s.HTTP.TLS.Cert != "" {
		r.URL = "https://" + r.HTTPAddr().String()
	}
	stopped := make(chan error)
	go func() { stopped <- r.Run(tb.Context()) }()
	tb.Cleanup(func() {
		r.check(<-stopped)
		r.check(log.Close())
	})
	return r
}

func (r *Rig) check(err error) {
	r.tb.Helper()
	if err != nil {
		r.tb.Fatal(err)
	}
}

// Addr returns a router's ID.
func (r *Rig) Addr(name string) netip.Addr {
	n, _ := r.Snapshot().NodeByName(name)
	return r.Snapshot().Node(n).RouterID
}

// Connect makes oslo delegate red and blue, which go to rome, and the signalled
// pair ferry-a and ferry-b, which go to bari. It returns once all have paths.
func (r *Rig) Connect() {
	r.tb.Helper()
	open := &pcep.Open{
		Stateful: new(pcep.StatefulUpdate | pcep.StatefulInitiate | pcep.StatefulColor), AssociationTypes: []pcep.AssociationType{pcep.AssociationDisjoint},
		SetupTypes: []pcep.SetupType{pcep.SetupRSVP, pcep.SetupSR}, SR: &pcep.SRCapability{UnlimitedMSD: true},
	}
	var err error
	r.Router, err = pcc.Dial(context.WithoutCancel(r.tb.Context()), pcc.Config{Address: r.PCEPAddr().String(), Open: open})
	r.check(err)
	r.tb.Cleanup(r.Router.Close)
	oslo, rome, bari := r.Addr("oslo"), r.Addr("rome"), r.Addr("bari")
	ferry := pcc.Disjoint(oslo, 7, pcep.DisjointLink)
	r.check(r.Router.Sync(
		pcc.Delegated(1, "red", pcep.SetupRSVP, oslo, rome), pcc.Delegated(2, "blue", pcep.SetupRSVP, oslo, rome),
		pcc.Delegated(3, "ferry-a", pcep.SetupRSVP, oslo, bari, ferry), pcc.Delegated(4, "ferry-b", pcep.SetupRSVP, oslo, bari, ferry),
	))
	Await(r.tb, "four LSPs with paths", func() (placed bool) {
		r.Control().Read(func(c *control.Controller) { placed = c.Counts().LSPs[lspdb.Routed] == 4 })
		return placed
	})
}

// Cut makes the topology the whole network but for the links named "a-b".
func (r *Rig) Cut(links ...string) {
	r.tb.Helper()
	t, err := topofile.Parse(network)
	r.check(err)
	t.Links = slices.DeleteFunc(t.Links, func(l *ted.Link) bool { return slices.Contains(links, l.A+"-"+l.B) })
	r.check(r.SetTopology(t))
}

// Await waits for a condition.
func Await(tb testing.TB, what string, holds func() bool) {
	tb.Helper()
	for deadline := time.Now().Add(Patience); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			tb.Fatalf("waited in vain for %s", what)
		}
	}
}
