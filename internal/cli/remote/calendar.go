package remote

import (
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/pced/pced/internal/api"
	"github.com/pced/pced/internal/cli/term"
	"github.com/pced/pced/internal/controller/whatif"
	"github.com/pced/pced/internal/spec/maintenance"
)

var overlapList = listing[whatif.Overlap]{
	headings: []string{"START", "END", "DRAINS", "VERDICT", "WORSE OFF"},
	row: func(o *whatif.Overlap) []any {
		word := term.Good.Of("no conflict")
		if o.Conflict {
			word = term.Bad.Of("conflict")
		}
		return []any{moment(o.Start), moment(o.End), words(o.Drains), word, words(slices.Concat(o.Services, o.Groups, o.LSPs))}
	},
}

func calendarCommand(c *client) *cobra.Command {
	return &cobra.Command{
		Use: "calendar", Short: "Show where planned drains overlap, and whether they conflict",
		Long: "Drains conflict if together they leave a service, group or LSP worse off than any of them does alone.\n" +
			"Calendar exits with 3 unless every overlap has been played, and none is a conflict.",
		Example: "  pced drain calendar", Args: takes(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			calendar, err := call[api.Calendar](c, cmd, get("/calendar", nil))
			if err != nil {
				return err
			}
			doubt := calendarDoubt(&calendar)
			return verdict(c.output(cmd, calendar, func(p *term.Printer) {
				if len(calendar.Overlaps) > 0 {
					overlapList.print(p, calendar.Overlaps)
				} else if doubt == "" {
					p.Printf("No planned drain overlaps another.\n")
				}
				if doubt != "" {
					p.Printf("%s: %s.\n", term.Warn.Of("Not checked"), doubt)
				}
			}), doubt == "" && !slices.ContainsFunc(calendar.Overlaps, func(o whatif.Overlap) bool { return o.Conflict }))
		},
	}
}

func calendarDoubt(c *api.Calendar) string {
	switch {
	case c.Pending:
		return "the latest drains are still being played"
	case c.Unchecked > 0:
		return term.Count(c.Unchecked, "later overlap")
	}
	return c.Problem
}

var noticeList = listing[api.NoticeUpdate]{
	headings: []string{"DRAIN", "ACTION", "START", "END", "WHAT"},
	row: func(u *api.NoticeUpdate) []any {
		if u.Drain.Notice != nil && u.Drain.Notice.CalledOff() {
			return []any{u.Drain.Name, u.Action, "-", "-", u.Drain.Resources}
		}
		return []any{u.Drain.Name, u.Action, moment(u.Drain.Start), moment(u.Drain.End), u.Drain.Resources}
	},
}

func noticesCommand(c *client) *cobra.Command {
	cmd := &cobra.Command{
		Use: "import FILE...", Short: "Make, move and end drains by carriers' maintenance notices; - is standard input",
		Long: "A notice is iCalendar with X-MAINTNOTE properties, and names links by their circuit IDs.\n" +
			"Import exits with 3 if no link has one of the circuits, or if one of the drains conflicts with another.",
		Example: "  pced drain import notice.ics --revert", Args: takes(1, -1),
	}
	revert := cmd.Flags().Bool("revert", false, revertUsage)
	skip := cmd.Flags().Bool("skip-no-impact", false, "leave out the circuits on which the carrier expects no impact")
	dryRun := cmd.Flags().Bool("dry-run", false, "show what the notices say, and store nothing")
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		query := url.Values{"revert": {strconv.FormatBool(*revert)}, "skip_no_impact": {strconv.FormatBool(*skip)}, "dry_run": {strconv.FormatBool(*dryRun)}}
		all, failures := []api.NoticeUpdate{}, []error(nil)
		for _, path := range paths { // one that is faulty must not keep the others out
			updates, err := c.sendNotices(cmd, path, query)
			if all = append(all, updates...); err != nil {
				failures = append(failures, fmt.Errorf("%s: %w", path, err))
			}
		}
		printing := c.output(cmd, all, func(p *term.Printer) {
			if len(all) > 0 {
				noticeList.print(p, all)
			}
		})
		calm := c.warnOfNotices(cmd, all)
		return verdict(errors.Join(append(failures, printing)...), calm)
	}
	return cmd
}

func (c *client) sendNotices(cmd *cobra.Command, path string, query url.Values) ([]api.NoticeUpdate, error) {
	raw, err := readInput(cmd.InOrStdin(), path, maintenance.MaxSize)
	if err == nil {
		_, err = maintenance.Parse(raw) // for its words on a file that is empty or too large
	}
	if err != nil {
		return nil, err
	}
	return call[[]api.NoticeUpdate](c, cmd, request{method: http.MethodPost, path: "/maintenance", query: query, calendar: raw})
}

// warnOfNotices tells of unknown circuits and of conflicts, and reports whether there are none.
func (c *client) warnOfNotices(cmd *cobra.Command, updates []api.NoticeUpdate) (calm bool) {
	calm, ours := true, map[string]bool{}
	for _, u := range updates {
		if ours[u.Drain.Name] = true; len(u.Unknown) > 0 {
			calm = false
			note(cmd, "%s: no link has the circuit ID %s, so no LSP leaves it", u.Drain.Name, words(u.Unknown))
		}
	}
	if len(updates) == 0 {
		return calm
	}
	calendar, err := call[api.Calendar](c, cmd, get("/calendar", nil))
	if err != nil {
		note(cmd, "conflicts were not looked for: %v", err)
	}
	for _, o := range calendar.Overlaps {
		if o.Conflict && slices.ContainsFunc(o.Drains, func(name string) bool { return ours[name] }) {
			calm = false
			note(cmd, "%s conflict from %s, for %s", words(o.Drains), moment(o.Start), words(slices.Concat(o.Services, o.Groups, o.LSPs)))
		}
	}
	return calm
}
