// Package daemon wires the parts of pced together. The command, the demo and
// tests all run the same [Daemon].
package daemon

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"go.uber.org/zap"
	"golang.org/x/sync/errgroup"

	"github.com/pced/pced/config"
	"github.com/pced/pced/internal/api"
	"github.com/pced/pced/internal/api/access"
	"github.com/pced/pced/internal/api/notify"
	"github.com/pced/pced/internal/pcepserver"
	"github.com/pced/pced/internal/pcepserver/admission"
	"github.com/pced/pced/internal/pcepserver/stateful"
	"github.com/pced/pced/internal/pcepserver/stateless"
	"github.com/pced/pced/internal/store"
	"github.com/pced/pced/internal/store/etcd"
	"github.com/pced/pced/internal/store/history"
	"github.com/pced/pced/internal/tcpauth"
	"github.com/pced/pced/internal/workers/pool"
	"github.com/pced/pced/ted"
	"github.com/pced/pced/ted/bgpls"
)

// A Daemon is a PCE with its listeners bound.
type Daemon struct {
	log      *zap.Logger
	registry *prometheus.Registry
	started  *config.Config // the settings that it was made with

	pool     *pool.Pool
	control  *stateful.Driver
	requests *stateless.Service
	gate     *admission.Gate
	server   *pcepserver.Server
	network  *network
	intent   *store.Keeper
	awaited  chan struct{} // holds a token while orders wait for the store
	events   *api.Events
	history  *history.Log
	notifier *notify.Notifier
	api      *api.Server
	guard    *access.Guard
	approval atomic.Pointer[[]config.ApprovalRule] // in force
	feed     *bgpls.Source                         // nil without BGP-LS
	cluster  *etcd.Cluster                         // nil without etcd

	pcepListener *tcpauth.Listener
	httpListener net.Listener
	added        []route

	reloading sync.Mutex
	settings  *config.Config // as last applied
}

// An Option changes a daemon that is being made.
type Option func(*Daemon) error

// New reads the files that the settings name, and binds the listeners. The
// settings must not change afterwards. Only [Daemon.Run] releases what New took.
func New(settings *config.Config, log *zap.Logger, options ...Option) (*Daemon, error) {
	configured, err := validate(settings)
	if err != nil {
		return nil, err
	}
	policy, err := admission.NewPolicy(&settings.PCEP)
	if err != nil {
		return nil, err
	}
	webhooks, err := notifySettings(&settings.Notify)
	if err != nil {
		return nil, err
	}
	d := &Daemon{log: log, gate: admission.NewGate(policy), registry: prometheus.NewRegistry(), started: settings, settings: settings}
	d.assemble()
	d.notifier.Apply(webhooks)
	err = d.loadFiles(settings)
	for i := 0; i < len(options) && err == nil; i++ {
		err = options[i](d)
	}
	if err == nil {
		err = d.openStore(configured)
	}
	if err == nil {
		d.api = d.newAPI()
		err = d.bind()
	}
	if err != nil {
		d.release()
		d.flushLog()
		return nil, err
	}
	return d, nil
}

func (d *Daemon) assemble() {
	settings, log, reg := d.settings, d.log, d.registry
	reg.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	reg.MustRegister(logMetrics(log)...)
	d.events = api.NewEvents()
	d.openHistory()
	d.notifier = notify.New(log, reg)
	d.pool = pool.New(pool.Options{Workers: settings.Search.Workers, Logger: log, Registerer: reg})
	d.awaited = make(chan struct{}, 1)
	d.control = stateful.New(stateful.Options{
		Settings: settings, Pool: d.pool, Logger: log, Registerer: reg, Notify: d.notice, OnHold: d.saveSoon,
	})
	d.requests = stateless.New(stateless.Options{Settings: settings, Network: d.control, Pool: d.pool, Logger: log, Registerer: reg})
	d.server = pcepserver.New(pcepserver.Options{
		Settings: &settings.PCEP, AS: settings.BGP.AS, Gate: d.gate, Role: d.joinCluster(), Requests: d.requests, Control: d.control,
		Logger: log, Registerer: reg, Notify: d.announceSession,
	})
	d.network = newNetwork(log, reg, d.useSnapshot)
}

func (d *Daemon) bind() (err error) {
	if err := d.bindPCEP(); err != nil {
		return err
	}
	if err := d.bindHTTP(); err != nil {
		return err
	}
	if len(d.settings.BGP.Peers) > 0 {
		if d.feed, err = newFeed(&d.settings.BGP, d.log, d.registry, d.network.learn); err != nil {
			return fmt.Errorf("starting BGP-LS: %w", err)
		}
	}
	return nil
}

func (d *Daemon) release() {
	d.control.Close()
	d.closeStore()
	d.closeHistory()
	if d.pcepListener != nil {
		d.pcepListener.Close()
	}
	if d.httpListener != nil {
		d.httpListener.Close()
	}
}

// flushLog has nowhere to report a failure.
func (d *Daemon) flushLog() { _ = d.log.Sync() }

// Run serves until ctx ends, and then closes every session. Call it once.
func (d *Daemon) Run(ctx context.Context) error {
	defer d.flushLog()
	defer d.release()
	d.log.Info("listening", zap.Stringer("pcep", d.PCEPAddr()), zap.Stringer("http", d.HTTPAddr()))
	if d.feed == nil && d.Snapshot() == nil {
		d.log.Warn("there is no topology, so requests will wait; set --topology or --bgp-peer")
	}
	tasks, ctx := errgroup.WithContext(ctx)
	// Sessions end one by one, and the controller must not act on that.
	context.AfterFunc(ctx, d.control.Close)
	tasks.Go(func() error { return d.server.Serve(ctx, d.pcepListener) })
	tasks.Go(func() error { return d.serveHTTP(ctx) })
	tasks.Go(func() error { return d.keepState(ctx) })
	for _, task := range []func(context.Context){
		func(ctx context.Context) { d.server.WatchSignatures(ctx, d.pcepListener) },
		func(ctx context.Context) { watchController(ctx, d.control.Stalled, d.log) },
		func(ctx context.Context) { d.notifier.Run(ctx, d.api.Alerts) },
		d.history.Run,
		d.api.Run,
	} {
		tasks.Go(func() error {
			task(ctx)
			return nil
		})
	}
	tasks.Go(func() error {
		select {
		case <-d.Ready():
			d.pool.Run(ctx)
		case <-ctx.Done():
		}
		return nil
	})
	if d.feed != nil {
		tasks.Go(func() error { return d.feed.Run(ctx) })
	}
	defer d.log.Info("stopped")
	return tasks.Wait()
}

// PCEPAddr returns the address that routers connect to.
func (d *Daemon) PCEPAddr() netip.AddrPort { return addrPort(d.pcepListener.Addr()) }

// HTTPAddr returns the address of the API, the metrics and the probes.
func (d *Daemon) HTTPAddr() netip.AddrPort { return addrPort(d.httpListener.Addr()) }

func addrPort(addr net.Addr) netip.AddrPort {
	tcp, _ := addr.(*net.TCPAddr)
	ap := tcp.AddrPort()
	return netip.AddrPortFrom(ap.Addr().Unmap(), ap.Port())
}

// Ready is closed once a whole topology is in use.
func (d *Daemon) Ready() <-chan struct{} { return d.network.ready }

// Snapshot returns the topology in use, or nil before the first.
func (d *Daemon) Snapshot() *ted.Snapshot { return d.network.current.Load() }

// SetTopology puts a network in use, with the catalogue's risks on top of it.
func (d *Daemon) SetTopology(t *ted.Topology) error { return d.network.setTopology(t) }

// Control returns the driver of the stateful controller.
func (d *Daemon) Control() *stateful.Driver { return d.control }
