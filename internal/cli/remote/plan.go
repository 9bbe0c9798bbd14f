package remote

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pced/pced/internal/api"
	"github.com/pced/pced/internal/cli/term"
	"github.com/pced/pced/internal/controller/whatif"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/internal/store"
)

const dryRunUsage = "show what would change and which LSPs would move, and change nothing"

// plan prints what a change would do, and returns that.
func (c *client) plan(cmd *cobra.Command, set intent.Set, query url.Values) (*api.Plan, error) {
	plan, err := call[api.Plan](c, cmd, planRequest(set, query))
	if err != nil {
		return nil, err
	}
	return &plan, c.printPlan(cmd, &plan)
}

func planRequest(set intent.Set, query url.Values) request {
	return request{method: http.MethodPost, path: "/intent/diff", query: query, body: set}
}

func (c *client) printPlan(cmd *cobra.Command, plan *api.Plan) error {
	for _, warning := range plan.Warnings {
		note(cmd, "%s", warning)
	}
	return c.output(cmd, plan, func(p *term.Printer) {
		if len(plan.Differences) == 0 {
			p.Printf("Nothing would change.\n")
			return
		}
		printDifferences(p, plan.Differences, plan.Added+plan.Changed+plan.Deleted)
		p.Printf("Would add %d, change %d and delete %d.\n", plan.Added, plan.Changed, plan.Deleted)
		if p.Printf("\n"); plan.Effect == nil {
			p.Printf("%s: %s.\n", term.Warn.Of("What would move is not known"), plan.NoEffect)
			return
		}
		printEffect(p, plan.Effect)
	})
}

var crossingList = listing[whatif.Crossing]{
	headings: []string{"DRAIN", "OVERLAPS", "FROM", "UNTIL", "REASON"},
	row: func(c *whatif.Crossing) []any {
		return []any{c.Drain, c.With, moment(c.Start), moment(c.End), c.Reason}
	},
}

func printEffect(p *term.Printer, e *whatif.Effect) {
	if len(e.Overlaps) > 0 {
		crossingList.print(p, e.Overlaps)
		if p.Printf("\n"); !e.At.IsZero() {
			p.Printf("Below, COST and NOW already count the other drains of that time.\n")
		}
	}
	if printOutcome(p, e.Outcome); e.Unchecked > 0 {
		p.Printf("%s of its window were not played.\n", term.Count(e.Unchecked, "later part"))
	}
}

var actions = map[string]term.Style{store.Added: term.Good, store.Changed: term.Warn, store.Deleted: term.Bad}

// printDifferences prints the first of so many.
func printDifferences(p *term.Printer, listed []store.Difference, total int) {
	table := term.NewTable()
	for _, d := range listed {
		table.Row(actions[d.Action].Of(d.Action), d.Kind, d.Name, difference(d.Old, d.New))
	}
	if p.Table(table); total > len(listed) {
		p.Printf("and %d more\n", total-len(listed))
	}
}

// difference tells the keys in which two definitions differ, or all of the one that exists.
func difference(before, after json.RawMessage) string {
	var old, now map[string]json.RawMessage
	_, _ = json.Unmarshal(before, &old), json.Unmarshal(after, &now) // either may be absent
	keys := slices.AppendSeq(slices.Collect(maps.Keys(old)), maps.Keys(now))
	slices.Sort(keys)
	var parts []string
	for _, key := range slices.Compact(keys) {
		switch was, is := valueText(old[key]), valueText(now[key]); {
		case key == "name" || was == is:
		case old == nil:
			parts = append(parts, key+": "+is)
		case now == nil:
			parts = append(parts, key+": "+was)
		default:
			parts = append(parts, fmt.Sprintf("%s: %s to %s", key, was, is))
		}
	}
	return strings.Join(parts, ", ")
}

func valueText(value json.RawMessage) string {
	var text bytes.Buffer
	if json.Compact(&text, value) != nil {
		return "none"
	}
	return text.String()
}
