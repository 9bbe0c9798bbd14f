// Package demo is the command "pced demo", which shows the main job on a
// built-in network.
package demo

import (
	"context"
	"errors"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pced/pced/config"
	"github.com/pced/pced/internal/cli/term"
	"github.com/pced/pced/internal/daemon"
	"github.com/pced/pced/internal/demo"
	"github.com/pced/pced/internal/demo/live"
	"github.com/pced/pced/ted"
)

const help = `Start the daemon on a built-in European backbone, which it learns over BGP-LS, and
ask it over PCEP for three pairs of paths that the usual approaches get wrong.
Simulated routers then delegate their LSPs to it. Open the map at the address that
is printed, cut a fibre, and watch the repair.

The demo leaves no files, and takes free ports if its own are busy.`

type options struct {
	once       bool
	propose    bool
	msd        uint8
	pcepListen string
	pcepAllow  config.Sources
	httpListen string
}

// Command returns "pced demo".
func Command() *cobra.Command {
	var o options
	cmd := &cobra.Command{
		Use:     "demo",
		Short:   "Show what pced does, on a built-in network",
		Long:    help,
		Example: "  pced demo\n  pced demo --once --msd 3",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return o.run(cmd.Context(), cmd.OutOrStdout(), cmd.ErrOrStderr())
		},
	}
	defaults, flags := config.Default(), cmd.Flags()
	flags.BoolVar(&o.once, "once", false, "exit after the three pairs")
	flags.BoolVar(&o.propose, "propose", false, "make the moves for a drain wait for your approval")
	flags.Uint8Var(&o.msd, "msd", 0, "the most `labels` that the asking router can push (default: no limit)")
	flags.StringVar(&o.pcepListen, "pcep-listen", defaults.PCEP.Listen, "`address` for PCEP")
	flags.Func("pcep-allow", "also accept routers from these `prefixes`, or from anyone; needed beyond loopback", o.allow)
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
	settings.Log.Level, settings.PCEP.Listen, settings.HTTP.Listen = "error", o.pcepListen, o.httpListen
	settings.PCEP.Allow = o.pcepAllow
	// A visitor cuts one fibre again and again, and waits for paths to return to it.
	settings.Control.MaxFlapHold = settings.Control.FlapHold
	settings.Control.ReoptimizeEvery, settings.Control.GainPercent = 15*time.Second, 0
	settings.Control.Settle = 500 * time.Millisecond // its routers report at once
	if o.propose {
		settings.Approval = []config.ApprovalRule{{Causes: []string{"drain"}, Mode: "propose"}}
	}
	if err := settings.Validate(); err != nil {
		return term.Exit(term.ExitUsage, err)
	}
	p, services := term.NewPrinter(stdout), demo.Services()
	scene := live.Options{Settings: settings, Network: snap, Services: services, Sold: demo.Sold(), Logger: daemon.NewLog(settings.Log, stderr).Logger}
	err = live.Run(ctx, scene, func(ctx context.Context, d *live.Demo) error {
		pcepAddr, httpAddr := d.Daemon.PCEPAddr().String(), d.Daemon.HTTPAddr().String()
		if err := o.tell(ctx, p, snap, pcepAddr); err != nil || o.once {
			return err
		}
		return d.RunRouters(ctx, func() { printNextSteps(p, snap, len(services), pcepAddr, httpAddr) })
	})
	return errors.Join(err, p.Err())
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

// allow adds the sources of a list with commas or spaces.
func (o *options) allow(list string) error {
	for text := range strings.FieldsSeq(strings.ReplaceAll(list, ",", " ")) {
		if _, err := config.Source(text).Prefixes(); err != nil {
			return err
		}
		o.pcepAllow = append(o.pcepAllow, config.Source(text))
	}
	return nil
}
