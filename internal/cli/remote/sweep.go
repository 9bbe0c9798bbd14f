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
	"github.com/pced/pced/internal/cli/term"
	"github.com/pced/pced/internal/controller/whatif"
)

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
		Use: "sweep", Short: "Try every single failure, rank the worst, and find the worst load of each link",
		Long:    "Sweep exits with 3 if some single failure takes every working member from a group. Ctrl-C cancels it.",
		Example: "  pced whatif sweep --top 5", Args: takes(0, 0),
	}
	top := cmd.Flags().Int("top", 20, "list the worst `N`, and play their repair")
	loads := cmd.Flags().Int("loads", 500, "play up to `N` failures for the worst load of each link; -1 is all")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		sweep, err := c.sweep(cmd, url.Values{"limit": {strconv.Itoa(*top)}, "play": {strconv.Itoa(*top)}, "loads": {strconv.Itoa(*loads)}})
		if err != nil {
			return err
		}
		return verdict(c.output(cmd, sweep, func(p *term.Printer) {
			if failureList.print(p, sweep.Failures); len(sweep.Links) > 0 {
				p.Printf("\n")
				worstLoadList.print(p, sweep.Links)
			}
			if sweep.Unplayed > 0 {
				p.Printf("Loads may be higher: %s were not played; --loads -1 plays all.\n", term.Count(sweep.Unplayed, "lesser failure"))
			}
			p.Printf("\nOf %s, %d touch an LSP, %d cause an outage and %d leave an LSP without a path.\n",
				term.Count(sweep.Tried, "single failure"), sweep.Harmful, sweep.Critical, sweep.Lasting)
		}), sweep.Critical == 0)
	}
	return cmd
}

func (c *client) sweep(cmd *cobra.Command, query url.Values) (sweep *api.Sweep, err error) {
	var bar term.Progress
	defer func() { bar.Done() }()
	err = c.stream(cmd, request{method: http.MethodPost, path: "/sweep/stream", query: query}, func(event string, data []byte) error {
		switch event {
		case "progress":
			var progress api.Progress
			err := json.Unmarshal(data, &progress)
			if progress.Done == 1 {
				bar.Done()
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
