package remote

import (
	"encoding/json"
	"errors"
	"net/http"
	"net/url"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/pced/pced/internal/api"
	"github.com/pced/pced/internal/api/access"
	"github.com/pced/pced/internal/cli/ask"
	"github.com/pced/pced/internal/cli/term"
	"github.com/pced/pced/internal/controller/whatif"
	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/internal/spec/query"
)

func whatIfCommand(c *client) *cobra.Command {
	cmd := family("whatif", "Fail or drain links, nodes and SRLGs on a copy of the network",
		"  pced whatif --link oslo,kiel\n  pced whatif --srlg 'Elbe crossing' --drain\n  pced whatif sweep", sweepCommand(c))
	cmd.Long = "Whatif changes nothing. It exits with 3 if a group would lose all its members or its disjointness,\n" +
		"or if an LSP would be left without a path, on a drain, against a constraint or on an overbooked link."
	var resources spec.Resources
	addResources(cmd.Flags(), &resources, "", "to fail")
	drain := cmd.Flags().Bool("drain", false, "drain them instead, so that LSPs leave before the work")
	limit := cmd.Flags().Int("limit", 50, "list at most `N` LSPs, and as many groups")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if resources.IsZero() {
			return term.Usagef("give --link, --node or --srlg, or try them all with pced whatif sweep")
		}
		scenario := whatif.Scenario{Fail: resources}
		if *drain {
			scenario = whatif.Scenario{Drain: resources}
		}
		o, err := call[whatif.Outcome](c, cmd, request{method: http.MethodPost, path: "/whatif", query: url.Values{"limit": {strconv.Itoa(*limit)}}, body: scenario})
		if err != nil {
			return err
		}
		return verdict(c.output(cmd, o, func(p *term.Printer) { printOutcome(p, &o) }), safe(o.Totals))
	}
	return cmd
}

func safe(t whatif.Totals) bool {
	return t.Outages+t.Lost+t.Stuck+t.Weakened+t.Violating+t.Overbooked == 0
}

var fateList = listing[whatif.LSP]{
	headings: []string{"LSP", "FATE", "COST", "THEN", "PATH THEN"}, right: []int{2, 3},
	row: func(l *whatif.LSP) []any {
		return []any{l.Name, state(l.Fate), cost(l.Before), cost(l.After), whereabouts(l.After, l.Obstacle)}
	},
}

var groupFateList = listing[whatif.Group]{
	headings: []string{"GROUP", "OUTAGE", "NOW", "THEN", "SHARES THEN"},
	row: func(g *whatif.Group) []any {
		outage := term.Plain.Of("no")
		if g.Outage {
			outage = term.Bad.Of("yes")
		}
		return []any{g.Name, outage, state(g.Before), state(g.After), shared(&g.Shared)}
	},
}

func printOutcome(p *term.Printer, o *whatif.Outcome) {
	if len(o.LSPs) > 0 {
		fateList.print(p, o.LSPs)
		p.Printf("\n")
	}
	if len(o.Groups) > 0 {
		groupFateList.print(p, o.Groups)
		p.Printf("\n")
	}
	if o.Truncated {
		p.Printf("These are the worst; --limit lists more.\n")
	}
	for _, l := range o.LSPs {
		if l.Violation != "" {
			p.Printf("%s: %s\n", l.Name, l.Violation)
		}
	}
	if o.Violating > 0 {
		p.Printf("%s would break a constraint.\n", term.Count(o.Violating, "LSP"))
	}
	if o.Overbooked > 0 {
		p.Printf("%s would be on an overbooked link.\n", term.Count(o.Overbooked, "LSP"))
	}
	headline := term.Good.Of("Safe.")
	if !safe(o.Totals) {
		headline = term.Bad.Of("Not safe.")
	}
	p.Printf("%s LSPs: %d broken, %d moved, %d lost, %d stuck. Groups: %d with an outage, %d no longer disjoint.\n",
		headline, o.Broken, o.Moved, o.Lost, o.Stuck, o.Outages, o.Weakened)
}

var failureList = listing[whatif.Failure]{
	headings: []string{"KIND", "FAILURE", "OUTAGES", "BROKEN", "MOVED", "LOST", "WEAKENED"}, right: []int{2, 3, 4, 5, 6},
	row: func(f *whatif.Failure) []any {
		row := []any{f.Kind, f.Name, f.Outages, f.Broken}
		if f.Repair == nil {
			return append(row, "-", "-", "-")
		}
		return append(row, f.Repair.Moved, f.Repair.Lost, f.Repair.Weakened)
	},
}

func sweepCommand(c *client) *cobra.Command {
	cmd := &cobra.Command{
		Use: "sweep", Short: "Try every single failure, and rank the worst",
		Long:    "Sweep exits with 3 if some single failure takes every working member from a group. Ctrl-C cancels it.",
		Example: "  pced whatif sweep --top 5", Args: takes(0, 0),
	}
	top := cmd.Flags().Int("top", 20, "list the worst `N`, and play their repair")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		sweep, err := c.sweep(cmd, strconv.Itoa(*top))
		if err != nil {
			return err
		}
		return verdict(c.output(cmd, sweep, func(p *term.Printer) {
			failureList.print(p, sweep.Failures)
			p.Printf("\nOf %s, %d touch an LSP, %d cause an outage and %d leave an LSP without a path.\n",
				term.Count(sweep.Tried, "single failure"), sweep.Harmful, sweep.Critical, sweep.Lasting)
		}), sweep.Critical == 0)
	}
	return cmd
}

func (c *client) sweep(cmd *cobra.Command, top string) (sweep *api.Sweep, err error) {
	var bar term.Progress
	defer func() { bar.Done() }()
	err = c.stream(cmd, request{method: http.MethodPost, path: "/sweep/stream", query: url.Values{"limit": {top}, "play": {top}}}, func(event string, data []byte) error {
		switch event {
		case "progress":
			var progress api.Progress
			err := json.Unmarshal(data, &progress)
			if progress.Done == 1 {
				bar = term.NewProgress(cmd.ErrOrStderr(), "repairs played", progress.Total)
			}
			bar.Add(1)
			return err
		case "problem":
			problem := new(access.Problem)
			return errors.Join(json.Unmarshal(data, problem), problem)
		case "result":
			return json.Unmarshal(data, &sweep)
		}
		return nil
	})
	if err == nil && sweep == nil {
		err = errors.New("the daemon ended the sweep without a result")
	}
	return sweep, err
}

func computeCommand(c *client) *cobra.Command {
	cmd := &cobra.Command{
		Use: "compute FROM TO [FROM TO]...", Short: "Ask the daemon for paths around today's drains and bookings, and change nothing",
		Long:    "Compute takes the flags of pced path. It exits with 3 if a path is missing.",
		Example: "  pced compute oslo rome --disjoint node,srlg", ValidArgsFunction: c.complete("/routers"),
	}
	var flags ask.Flags
	flags.AddGroup(cmd.Flags())
	flags.AddConstraints(cmd.Flags())
	algorithm := cmd.Flags().String("algorithm", "", "`NAME` of the search (default the daemon's)")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		q, err := flags.Query(args)
		if err != nil {
			return err
		}
		answer, err := call[query.Answer](c, cmd, request{method: http.MethodPost, path: "/compute", query: url.Values{"algorithm": {*algorithm}}, body: q})
		if err != nil {
			return err
		}
		return verdict(c.output(cmd, answer, func(p *term.Printer) { ask.Print(p, &answer) }), ask.Status(&answer) == nil)
	}
	return cmd
}
