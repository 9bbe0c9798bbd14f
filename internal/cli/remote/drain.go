package remote

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/pced/pced/internal/cli/ask"
	"github.com/pced/pced/internal/cli/term"
	"github.com/pced/pced/internal/controller/view"
	"github.com/pced/pced/internal/input/textfile"
	"github.com/pced/pced/internal/spec/intent"
)

func drainCommand(c *client) *cobra.Command {
	return family("drain", "Take links, nodes and SRLGs out of use", "  pced drain create works --link oslo,kiel\n  pced drain show works --wait 1m\n  pced drain delete works",
		drainList.on(c, &cobra.Command{Use: "list", Short: "List drains", Example: "  pced drain list"}),
		drainShowCommand(c), drainCreateCommand(c), noticesCommand(c), calendarCommand(c),
		deleteCommand(c, "drain", "End a drain", "works"),
	)
}

var drainList = listing[view.Drain]{
	path: "/drains", headings: []string{"NAME", "STATE", "LSPS ON IT", "START", "END", "WHAT", "REASON"}, right: []int{2},
	filters: []filter{byName, {name: "active", usage: "only those in force, or with =false the others", toggle: true}},
	row: func(d *view.Drain) []any {
		return []any{d.Name, state(drainState(d)), d.Remaining, moment(d.Start), moment(d.End), d.Resources, d.Reason}
	},
}

func drainState(d *view.Drain) string { return d.StateAt(time.Now()) }

const revertUsage = "when it ends, send back what it moved, however little that saves"

func drainShowCommand(c *client) *cobra.Command {
	cmd := &cobra.Command{
		Use: "show NAME", Short: "Show a drain and the LSPs that remain on it",
		Long:    "Show exits with 3 unless the drain is in force and no LSP remains on it.",
		Example: "  pced drain show works --wait 1m", Args: takes(1, 1), ValidArgsFunction: c.complete("/drains"),
	}
	wait := cmd.Flags().Duration("wait", 0, "wait up to this `TIME` for the drain to be clear")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		d, err := c.awaitDrain(cmd, args[0], time.Now().Add(*wait))
		if err != nil {
			return err
		}
		return verdict(c.output(cmd, d, func(p *term.Printer) {
			drainList.print(p, []view.Drain{*d})
			if d.Unknown != "" {
				p.Printf("\n%s  %s\n", state("warning"), d.Unknown)
			}
			if len(d.LSPs) > 0 {
				p.Printf("\n")
				lspList.print(p, d.LSPs)
			}
		}), drainState(d) == "clear")
	}
	return cmd
}

// awaitDrain returns a drain once it is clear, or as it is at the deadline.
func (c *client) awaitDrain(cmd *cobra.Command, name string, deadline time.Time) (*view.Drain, error) {
	d, err := c.findDrain(cmd, name)
	if err != nil || drainState(d) == "clear" || !time.Now().Before(deadline) {
		return d, err
	}
	progress, left := term.NewProgress(cmd.ErrOrStderr(), "LSPs moved", d.Remaining), d.Remaining
	defer progress.Done()
	err = poll(cmd, deadline, func() (bool, error) {
		if d, err = c.findDrain(cmd, name); err != nil {
			return false, err
		}
		progress.Add(max(0, left-d.Remaining))
		left = min(left, d.Remaining)
		return drainState(d) == "clear", nil
	})
	return d, err
}

func (c *client) findDrain(cmd *cobra.Command, name string) (*view.Drain, error) {
	drains, _, err := list[view.Drain](c, cmd, "/drains", url.Values{"name": {name}}, 0)
	if err != nil {
		return nil, err
	}
	if c.standby {
		return nil, errors.New("only the leader knows whether a drain is clear")
	}
	if i := slices.IndexFunc(drains, func(d view.Drain) bool { return d.Name == name }); i >= 0 {
		return &drains[i], nil
	}
	// The daemon's refusal names a near miss.
	return nil, cmp.Or(c.do(cmd, get(intentPath("drain", name), nil)), fmt.Errorf("the controller has no drain %q", name))
}

func drainCreateCommand(c *client) *cobra.Command {
	var d intent.Drain
	cmd := &cobra.Command{
		Use: "create NAME", Short: "Move LSPs off links, nodes and SRLGs, now or before a time window",
		Long: "Create stores the drain, in place of one of the same name. It prints the drains that it overlaps,\n" +
			"its effect on each service, and any harm.",
		Example: "  pced drain create works --link oslo,kiel\n  pced drain create night --srlg 'Elbe crossing' --start '2030-01-02 01:00 Europe/Berlin' --for 4h --if-safe",
		Args:    takes(1, 1), ValidArgsFunction: cobra.NoFileCompletions,
	}
	flags := cmd.Flags()
	addResources(flags, &d.Resources, "", "to drain")
	flags.Func("start", "`TIME` at which the work starts, with its zone (default now)", ask.Into(&d.Start, textfile.ParseTime))
	flags.Func("end", "`TIME` at which it ends (default when the drain is deleted)", ask.Into(&d.End, textfile.ParseTime))
	lasts := flags.Duration("for", 0, "how long it lasts, as a `DURATION` such as 4h")
	flags.StringVar(&d.Reason, "reason", "", "`TEXT` for your colleagues")
	flags.BoolVar(&d.Revert, "revert", false, revertUsage)
	put := newPutter(c, cmd, "drain", &d.Owner)
	put.tellsEffect = true
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		if flags.Changed("for") {
			if !d.End.IsZero() || *lasts <= 0 {
				return term.Usagef("--for needs a duration above zero, and no --end")
			}
			d.End = cmp.Or(d.Start, time.Now().Round(time.Second)).Add(*lasts)
		}
		if !d.End.IsZero() && d.End.Before(time.Now()) {
			return term.Usagef("the drain would end at %s, which is past", moment(d.End))
		}
		d.Name = args[0]
		return put.store(d.Name, d, intent.Set{Drains: []intent.Drain{d}})
	}
	return cmd
}
