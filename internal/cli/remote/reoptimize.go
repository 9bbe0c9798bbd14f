package remote

import (
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/pced/pced/internal/api"
	"github.com/pced/pced/internal/cli/term"
)

// reoptimizer adds the flags of a re-optimisation to a command, and returns what sends its request.
func reoptimizer(c *client, cmd *cobra.Command) func(api.Reoptimization) error {
	flags := cmd.Flags()
	gain := flags.Float64("gain", 0, "move only for a saving of this `PERCENT` (default the daemon's control.gain_percent)")
	wait := flags.Duration("wait", 10*time.Second, "wait up to this `TIME` for the outcome, at most 4m")
	dryRun := flags.Bool("dry-run", false, "show what would move, and change nothing")
	only := flags.StringSlice("only", nil, "make only the moves with these `TAGS`, which --dry-run shows")
	return func(r api.Reoptimization) error {
		if flags.Changed("only") && len(*only) == 0 {
			return term.Usagef("--only needs the tag of a move")
		}
		if r.Only = *only; flags.Changed("gain") {
			r.GainPercent = gain
		}
		query := url.Values{"wait": {fmt.Sprint(wait.Seconds())}, "dry_run": {strconv.FormatBool(*dryRun)}}
		done, err := call[api.Reoptimized](c, cmd, request{method: http.MethodPost, path: "/reoptimize", query: query, body: r})
		if err != nil {
			return err
		}
		return c.output(cmd, done, func(p *term.Printer) { printReoptimized(p, &done, *dryRun) })
	}
}

func printReoptimized(p *term.Printer, done *api.Reoptimized, dryRun bool) {
	verb := "moved"
	if dryRun {
		verb = "would move"
	}
	for _, m := range done.Moves {
		remark := verb
		if m.Proposal != 0 {
			remark = fmt.Sprint("proposal ", m.Proposal)
		}
		if dryRun {
			remark += ", tag " + m.Tag
		}
		printMove(p, &m.ProposedMove, remark)
	}
	p.Printf("Looked at %s: %d %s, %d proposed.\n", term.Count(done.Considered, "LSP"), done.Moved, verb, done.Proposed)
	switch {
	case !done.Finished:
		p.Printf("Looking for cheaper paths; pced watch shows any further moves.\n")
	case len(done.Moves) < len(done.Only):
		p.Printf("The other moves are no longer those that the search finds. Try --dry-run again.\n")
	case done.Considered > 0 && len(done.Moves) == 0:
		p.Printf("No path that they may take saves enough.\n")
	}
}
