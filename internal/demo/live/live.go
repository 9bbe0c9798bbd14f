// Package live runs a daemon amid a simulated network. The daemon learns it over
// BGP-LS, its routers delegate their LSPs over PCEP, and its fibres can be cut.
package live

import (
	"cmp"
	"context"
	"errors"
	"net"
	"net/netip"
	"os"

	"go.uber.org/zap"
	"golang.org/x/sync/errgroup"

	"github.com/pced/pced/config"
	"github.com/pced/pced/internal/api/web"
	"github.com/pced/pced/internal/daemon"
	"github.com/pced/pced/internal/demo"
	"github.com/pced/pced/internal/pcepserver/admission"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/ted"
	"github.com/pced/pced/ted/bgpls"
)

// AnyPort is a loopback address at which the system picks a free port.
const AnyPort = "127.0.0.1:0"

const privateAS = 64512 // RFC 6996

var loopback = netip.AddrFrom4([4]byte{127, 0, 0, 1})

// A Demo is a daemon and the network around it.
type Demo struct {
	Daemon *daemon.Daemon

	network  *ted.Snapshot // with every fibre whole
	services []demo.Service
	speaker  *bgpls.Speaker
}

// Options describe a demo.
type Options struct {
	// Settings give the addresses, the access rules and the like. The demo fills
	// in the rest, and takes free ports for those that are busy.
	Settings *config.Config
	Network  *ted.Snapshot
	Services []demo.Service   // that routers signal
	Sold     []intent.Service // that the daemon sets up
	// StateDir, unless empty, keeps the daemon's state for another run.
	StateDir string
	Logger   *zap.Logger
}

// Run starts a demo, and calls use once its daemon knows the network. It ends
// when ctx does, or when use returns, and leaves no files but those in [Options.StateDir].
func Run(ctx context.Context, opts Options, use func(context.Context, *Demo) error) error {
	// What is made in the demo must not turn up in a real daemon's state.
	dir, err := os.MkdirTemp("", "pced-demo-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	if err := configure(opts, dir); err != nil {
		return err
	}
	d, err := assemble(opts)
	if err != nil {
		return err
	}

	ctx, stop := context.WithCancel(ctx)
	defer stop()
	tasks, ctx := errgroup.WithContext(ctx)
	// The speaker outlives the daemon, which would warn of a lost feed.
	speaking, silence := context.WithCancel(context.WithoutCancel(ctx))
	tasks.Go(func() error { return d.speaker.Run(speaking) })
	tasks.Go(func() error {
		defer silence()
		return d.Daemon.Run(ctx)
	})
	tasks.Go(func() error {
		defer stop()
		select {
		case <-d.Daemon.Ready():
			if err := use(ctx, d); ctx.Err() == nil {
				return err
			}
		case <-ctx.Done():
		}
		return nil
	})
	return tasks.Wait()
}

func configure(opts Options, dir string) error {
	settings := opts.Settings
	settings.StateDir = cmp.Or(opts.StateDir, dir)
	settings.BGP.AS = privateAS
	groups, err := groupsOf(opts.Network, opts.Services)
	if err != nil {
		return err
	}
	settings.Intent = intent.Set{Groups: groups, Services: opts.Sold}.Settings()
	if err := allowRouters(&settings.PCEP, opts.Network); err != nil {
		return err
	}
	return writeInventory(settings, opts.Network.Topology(), dir)
}

// allowRouters lets the demo's own sessions in. They do not count as the
// allow-list that a listener beyond loopback needs.
func allowRouters(settings *config.PCEP, network *ted.Snapshot) error {
	if _, err := admission.NewPolicy(settings); err != nil {
		return err
	}
	settings.Allow = append(settings.Allow, "127.0.0.0/8", "::1")
	for _, router := range network.Topology().Nodes {
		settings.Allow = append(settings.Allow, config.Source(router.RouterID.String()))
	}
	return nil
}

func assemble(opts Options) (*Demo, error) {
	speaker, err := bgpls.NewSpeaker(bgpls.Peering{
		AS: privateAS, RouterID: netip.AddrFrom4([4]byte{192, 0, 2, 1}), Listen: AnyPort, Peers: []bgpls.Peer{{Address: loopback}},
	})
	if err != nil {
		return nil, err
	}
	d := &Demo{network: opts.Network, services: opts.Services, speaker: speaker}
	opts.Settings.BGP.Peers = []config.BGPPeer{{Address: loopback, Port: netip.MustParseAddrPort(speaker.Addr().String()).Port()}}
	fibres := &plant{network: opts.Network, announce: speaker.Announce, cut: map[ted.LinkID]bool{}}
	if err = fibres.publish(); err == nil {
		d.Daemon, err = bind(opts.Settings, opts.Logger,
			daemon.WithRoute(routes, fibres.handler()), daemon.WithRoute(web.SiteRoute, web.Site{Demo: true}))
	}
	if err != nil {
		ended, cancel := context.WithCancel(context.Background())
		cancel()
		return nil, errors.Join(err, speaker.Run(ended)) // releases its listener
	}
	return d, nil
}

// bind makes the daemon, giving up as few of the wanted addresses as it can.
func bind(settings *config.Config, log *zap.Logger, options ...daemon.Option) (d *daemon.Daemon, err error) {
	pcep, http := settings.PCEP.Listen, settings.HTTP.Listen
	for _, listen := range [][2]string{{pcep, http}, {AnyPort, http}, {pcep, AnyPort}, {AnyPort, AnyPort}} {
		settings.PCEP.Listen, settings.HTTP.Listen = listen[0], listen[1]
		d, err = daemon.New(settings, log, options...)
		if _, cannotBind := errors.AsType[*net.OpError](err); !cannotBind {
			break
		}
	}
	return d, err
}
