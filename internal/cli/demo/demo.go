// Package demo is the command "pced demo", which shows the main job on a
// built-in network.
package demo

import (
	"context"
	"errors"
	"io"
	"net"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/pced/pced/config"
	"github.com/pced/pced/internal/cli/term"
	"github.com/pced/pced/internal/daemon"
	"github.com/pced/pced/internal/demo"
	"github.com/pced/pced/ted"
)

const help = `Start the daemon on a built-in European backbone, and ask it over PCEP for three
pairs of paths that the usual approaches get wrong. The daemon then stays up for
your own questions. It leaves no files, and takes free ports if its own are busy.`

// anyPort is a loopback address at which the system picks a free port.
const anyPort = "127.0.0.1:0"

type options struct {
	once       bool
	msd        uint8
	pcepListen string
	httpListen string
}

// Command returns "pced demo".
func Command() *cobra.Command {
	var o options
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Show what pced does, on a built-in network",
		Long:  help,
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return o.run(cmd.Context(), cmd.OutOrStdout(), cmd.ErrOrStderr())
		},
	}
	defaults, flags := config.Default(), cmd.Flags()
	flags.BoolVar(&o.once, "once", false, "exit after the three pairs")
	flags.Uint8Var(&o.msd, "msd", 0, "the most `labels` that the asking router can push (default: no limit)")
	flags.StringVar(&o.pcepListen, "pcep-listen", defaults.PCEP.Listen, "`address` for PCEP")
	flags.StringVar(&o.httpListen, "http-listen", defaults.HTTP.Listen, "`address` for HTTP")
	return cmd
}

func (o *options) run(ctx context.Context, stdout, stderr io.Writer) error {
	topology, err := demo.Backbone()
	if err != nil {
		return err
	}
	snap, err := ted.NewSnapshot(topology)
	if err != nil {
		return err
	}
	settings := config.Default()
	settings.Log.Level, settings.PCEP.Listen, settings.HTTP.Listen = "warn", o.pcepListen, o.httpListen
	if err := settings.Validate(); err != nil {
		return term.Exit(term.ExitUsage, err)
	}
	// What is made in the demo must not turn up in a real daemon's state.
	if settings.StateDir, err = os.MkdirTemp("", "pced-demo-"); err != nil {
		return err
	}
	defer os.RemoveAll(settings.StateDir)
	d, err := start(settings, topology, stderr)
	if err != nil {
		return err
	}

	ctx, stop := context.WithCancel(ctx)
	defer stop()
	tasks, ctx := errgroup.WithContext(ctx)
	tasks.Go(func() error { return d.Run(ctx) })
	tasks.Go(func() error {
		p := term.NewPrinter(stdout)
		if err := o.tell(ctx, p, snap, d.PCEPAddr().String()); err != nil && ctx.Err() == nil {
			return err
		}
		if o.once {
			stop()
		} else if ctx.Err() == nil {
			printNextSteps(p, snap, d.PCEPAddr().String(), d.HTTPAddr().String())
		}
		return p.Err()
	})
	return tasks.Wait()
}

// start binds the daemon, giving up as few of the wanted addresses as it can.
func start(settings *config.Config, t *ted.Topology, stderr io.Writer) (d *daemon.Daemon, err error) {
	log := daemon.NewLog(settings.Log, stderr)
	pcep, http := settings.PCEP.Listen, settings.HTTP.Listen
	for _, listen := range [][2]string{{pcep, http}, {anyPort, http}, {pcep, anyPort}, {anyPort, anyPort}} {
		settings.PCEP.Listen, settings.HTTP.Listen = listen[0], listen[1]
		d, err = daemon.New(settings, log.Logger, daemon.WithTopology(t))
		if _, cannotBind := errors.AsType[*net.OpError](err); !cannotBind {
			break
		}
	}
	return d, err
}

// tell plays and prints the stories. Its session ends with it, which frees the
// loopback address for the user's own.
func (o *options) tell(ctx context.Context, p *term.Printer, snap *ted.Snapshot, pcepAddr string) error {
	router, err := demo.Connect(ctx, pcepAddr, snap, o.msd)
	if err != nil {
		return err
	}
	defer router.Close()
	printIntroduction(p, snap.Topology(), pcepAddr, o.msd)
	for i, story := range demo.Stories() {
		outcome, err := router.Play(ctx, story)
		if err != nil {
			return err
		}
		printStory(p, i+1, story, outcome, o.msd)
	}
	return nil
}
