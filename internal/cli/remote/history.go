package remote

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pced/pced/internal/cli/ask"
	"github.com/pced/pced/internal/cli/term"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/input/textfile"
	"github.com/pced/pced/internal/store"
	"github.com/pced/pced/internal/store/history"
)

func historyCommand(c *client) *cobra.Command {
	cmd := &cobra.Command{
		Use: "history", Short: "Show what moved, when, why and at whose wish",
		Long:    "History prints the latest entries that pass all filters, oldest first. A filter that is given again passes either value.",
		Example: "  pced history --service bank --since 24h\n  pced history --at '2026-12-29 02:13' --around 5m", Args: takes(0, 0),
	}
	flags, query := cmd.Flags(), url.Values{}
	for name, usage := range map[string]string{
		"lsp": "only the LSP of this `NAME`", "group": "only the group of this `NAME`, and its members",
		"service": "only the service of this `NAME`, and its LSPs", "drain": "only the drain of this `NAME`, and what it caused",
		"link": "only what left, entered or befell the link `A,B`, or that of a circuit ID", "srlg": "only what left, entered or befell this `RISK`",
		"who": "only what the bearer of the token of this `NAME` did, caused or approved",
	} {
		flags.Func(name, usage, func(text string) error { query.Add(name, text); return nil })
	}
	flags.Func("risk", "another name for --srlg: a `RISK`", func(text string) error { query.Add("srlg", text); return nil })
	kinds := flags.StringSlice("kind", nil, "only these kinds of `ENTRIES`")
	since, until := addSpan(flags)
	var at time.Time
	flags.Func("at", "look around this `TIME`; without a zone it is local", ask.Into(&at, parsePast))
	around := flags.Duration("around", 5*time.Minute, "how far to look before and after --at, as a `DURATION`")
	limit := flags.Uint("limit", 100, "list the latest `N`; 0 is all")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		switch {
		case at.IsZero() && flags.Changed("around"), !at.IsZero() && (!since.IsZero() || !until.IsZero()), *around < 0:
			return term.Usagef("give either --at, perhaps with a duration for --around, or --since and --until")
		case !at.IsZero():
			*since, *until = at.Add(-*around), at.Add(*around)
		}
		query.Set("kind", strings.Join(*kinds, ","))
		entries, more, err := list[history.Entry](c, cmd, "/history", withSpan(query, *since, *until), int(*limit))
		if err != nil {
			return err
		}
		if c.standby {
			note(cmd, "a standby's history lacks the leader's moves and changes; ask the daemon that led at the time")
		}
		if slices.Reverse(entries); more {
			note(cmd, "there are earlier entries than these %d; --limit 0 lists all", len(entries))
		}
		return c.output(cmd, entries, func(p *term.Printer) { printHistory(p, entries, at) })
	}
	return cmd
}

func addSpan(flags *pflag.FlagSet) (since, until *time.Time) {
	since, until = new(time.Time), new(time.Time)
	flags.Func("since", "start at this `TIME`, or so long ago, as in 24h", ask.Into(since, parsePast))
	flags.Func("until", "end at this `TIME`, or so long ago", ask.Into(until, parsePast))
	return since, until
}

func withSpan(query url.Values, since, until time.Time) url.Values {
	for key, t := range map[string]time.Time{"since": since, "until": until} {
		if !t.IsZero() {
			query.Set(key, t.Format(time.RFC3339Nano))
		}
	}
	return query
}

// parsePast takes a time without a zone as local, which is how history is printed.
func parsePast(text string) (time.Time, error) {
	if ago, err := time.ParseDuration(text); err == nil && ago >= 0 {
		return time.Now().Add(-ago), nil
	}
	if t, err := textfile.ParseTime(text); err == nil {
		return t, nil
	}
	for _, layout := range []string{time.DateTime, "2006-01-02 15:04", time.DateOnly} {
		if t, err := time.ParseInLocation(layout, strings.Replace(strings.TrimSpace(text), "T", " ", 1), time.Local); err == nil {
			return t, nil
		}
	}
	return time.Time{}, errors.New("give a date and perhaps a time and zone, such as 2026-12-29 02:13, or how long ago, such as 24h")
}

// printHistory heads each day with its date, except for one that the reader has just named.
func printHistory(p *term.Printer, entries []history.Entry, named time.Time) {
	day := func(t time.Time) string { return t.Local().Format(time.DateOnly + " MST") }
	last := day(named)
	for _, e := range entries {
		if day(e.Time) != last {
			last = day(e.Time)
			p.Printf("%s\n", term.Bold.Of(last))
		}
		parts := slices.DeleteFunc(append(event(&e), cause(&e)), func(part string) bool { return part == "" })
		p.Printf("%s  %s  %s\n", term.Faint.Of(e.Time.Local().Format(time.TimeOnly)), term.Bold.Of(cmp.Or(e.Name, "pced")), strings.Join(parts, "  "))
	}
}

// event tells what happened.
func event(e *history.Entry) []string {
	kind := strings.ReplaceAll(e.Kind, "_", " ")
	switch {
	case e.Kind == history.IntentChanged && e.State == store.Changed:
		return []string{string(e.Subject) + " " + e.State, difference(e.Old, e.New)}
	case e.Kind == history.IntentChanged, e.State != "" && e.State == e.Was:
		return []string{string(e.Subject) + " " + e.State}
	case e.State != "":
		return []string{string(e.Subject) + " " + strings.TrimPrefix(e.Was+" to "+e.State, " to ")}
	case e.Before == nil && e.After == nil && e.Proposal != 0:
		return []string{strings.Replace(kind, " ", fmt.Sprintf(" %d ", e.Proposal), 1)}
	case e.Before == nil && e.After == nil:
		return []string{kind}
	case e.Kind == string(controller.LSPMoved) || e.Kind == string(controller.LSPRerouted):
		kind = ""
	case e.Before == nil || e.After == nil: // it came or went
		return []string{kind, course(cmp.Or(e.Before, e.After)), delays(e.Before, e.After)}
	}
	return []string{kind, course(e.Before), "to", course(e.After), delays(e.Before, e.After)}
}

func course(c *history.Course) string {
	switch {
	case c == nil || len(c.Hops)+len(c.Routers) == 0:
		return "none"
	case len(c.Branches) > 0:
		return "equal-cost branches over " + words(c.Links)
	case len(c.Routers) == 0:
		return strings.Join(c.Hops, " ")
	}
	return strings.Join(c.Routers, " > ")
}

// delays returns those that are known, as in "3.8 to 4.2 ms".
func delays(courses ...*history.Course) string {
	var known []string
	for _, c := range courses {
		if c != nil && c.DelayUS != nil {
			known = append(known, strconv.FormatFloat(float64(*c.DelayUS)/1000, 'f', -1, 64))
		}
	}
	if len(known) == 0 {
		return ""
	}
	return strings.Join(known, " to ") + " ms"
}

// cause tells why, and at whose wish.
func cause(e *history.Entry) string {
	text := strings.Trim(e.Cause+": "+e.Detail, ": ")
	if e.Cause == "drain" && e.Detail == e.Drain {
		text = "drain " + e.Drain
	}
	var people []string
	if e.Who != "" {
		people = append(people, e.Who)
	}
	if e.Reason != "" {
		people = append(people, `"`+e.Reason+`"`)
	}
	if e.Kind == string(controller.ProposalRejected) {
		people = append(people, "rejected by "+e.Approver)
	} else if e.Approver != "" {
		people = append(people, "approved by "+e.Approver)
	}
	if len(people) == 0 {
		return text
	}
	return strings.TrimSpace(fmt.Sprintf("%s (%s)", text, words(people)))
}
