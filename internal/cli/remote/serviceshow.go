package remote

import (
	"cmp"
	"fmt"
	"net/url"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/pced/pced/internal/api"
	"github.com/pced/pced/internal/cli/ask"
	"github.com/pced/pced/internal/cli/term"
	"github.com/pced/pced/internal/controller/view"
	"github.com/pced/pced/internal/spec/query"
	"github.com/pced/pced/internal/store/history"
)

var serviceList = listing[view.Service]{
	path: "/services", headings: []string{"NAME", "FROM", "TO", "STATE", "LEGS", "SHARES"}, right: []int{4},
	filters: []filter{
		byName,
		{name: "state", usage: "only those that are `disjoint|up|unverified|shared|degraded|down`"},
		{name: "violating", usage: "only those that break a hard constraint", toggle: true},
	},
	row: func(s *view.Service) []any {
		return []any{s.Name, s.From, s.To, serviceState(s), len(s.Legs), shared(cmp.Or(s.Shared, new(query.Shared)))}
	},
}

func serviceState(s *view.Service) term.Styled {
	if s.Violating {
		return term.Bad.Of(s.State + ", violating")
	}
	return state(s.State)
}

func serviceShowCommand(c *client) *cobra.Command {
	cmd := &cobra.Command{
		Use: "show NAME", Short: "Show a service's legs, what they share, and what stands in its way",
		Long:    "Show exits with 3 unless every leg is up, the legs are disjoint, and all constraints are met.",
		Example: "  pced service show bank --wait 1m", Args: takes(1, 1), ValidArgsFunction: c.complete("/services"),
	}
	wait := cmd.Flags().Duration("wait", 0, "wait up to this `TIME` for all to be well")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		var s api.Service
		err := poll(cmd, time.Now().Add(*wait), func() (_ bool, err error) {
			s, err = call[api.Service](c, cmd, get(item("/services", args[0]), nil))
			return err == nil && s.Sound(), err
		})
		if err != nil {
			return err
		}
		return verdict(c.output(cmd, s, func(p *term.Printer) { printService(p, &s) }), s.Sound())
	}
	return cmd
}

func printService(p *term.Printer, s *api.Service) {
	p.Printf("%s, %s to %s: %s\n\n", term.Bold.Of(s.Name), s.From, s.To, serviceState(&s.Service))
	table := term.NewTable("LSP", "CONDITION", "DELAY", "PATH").AlignRight(2)
	var faults []*view.LSP
	for _, leg := range s.Legs {
		for _, l := range []*view.LSP{leg.There, leg.Back} {
			if l == nil {
				continue
			}
			if table.Row(l.Name, lspState(l), delay(l.Path), whereabouts(l.Path, l.Obstacle)); l.Violation != "" {
				faults = append(faults, l)
			}
		}
	}
	p.Table(table)
	p.Printf("\n")
	for _, l := range faults {
		p.Printf("%s: %s: %s\n", term.Bad.Of("Constraint broken"), l.Name, l.Violation)
	}
	printLegs(p, &s.Service)
	if s.Search != nil && !feasible(s.Search) {
		printBlame(p, s.Search)
	}
}

func printLegs(p *term.Printer, s *view.Service) {
	if s.State == "disjoint" || s.State == "shared" {
		if s.Shared != nil {
			ask.PrintShared(p, s.Shared)
		}
		if s.SharedBack != nil && shared(s.SharedBack) != shared(cmp.Or(s.Shared, new(query.Shared))) {
			p.Printf("On the way back: ")
			ask.PrintShared(p, s.SharedBack)
		}
	}
	if s.Unavoidable {
		p.Printf("Proved unavoidable: no paths that pced may choose share less.\n")
	}
	if s.Definition.CoRouted && !slices.ContainsFunc(s.Legs, func(leg view.Leg) bool { return !leg.Together }) {
		p.Printf("%s: both directions of each leg take the same links.\n", term.Good.Of("Co-routed"))
	}
	if bound := s.Definition.MaxDelayDifferenceUS; bound != nil && s.DelayDifferenceUS != nil {
		p.Printf("The delays differ by %s, of at most %s.\n", term.Delay(*s.DelayDifferenceUS), term.Delay(*bound))
	}
	for _, leg := range s.Legs {
		if leg.Away {
			p.Printf("Leg %s is away from its home path.\n", leg.Name)
		}
		printUnknown(p, "Leg "+leg.Name, &leg.Survey, s.Shared)
	}
	ask.PrintAvailability(p, s.Availability)
}

// printUnknown tells what the records leave open about a path. What is unsurveyed matters only
// if its SRLGs are to be disjoint, or if it has an availability. The group's sharing may be nil.
func printUnknown(p *term.Printer, title string, s *view.Survey, group *query.Shared) {
	unsurveyed := s.Unsurveyed
	if (group == nil || !slices.Contains(group.Asked, "srlg")) && (s.Availability == nil || s.Availability.MinutesPerYear == 0) {
		unsurveyed = nil
	}
	if unsurveyed != nil || len(s.Untagged) > 0 {
		p.Printf("%s:\n", title)
		ask.PrintUnknown(p, unsurveyed, s.Untagged)
	}
}

// feasible reports whether a search has found all that was asked.
func feasible(found *api.Computed) bool {
	s := found.Shared
	return ask.Status(found.Answer) == nil && (s == nil || len(s.Holds) == len(s.Asked) && len(s.Links)+len(s.Tags) == 0)
}

// printBlame tells why a search has not.
func printBlame(p *term.Printer, found *api.Computed) {
	if i := slices.IndexFunc(found.Paths, func(path query.Path) bool { return path.NoPath != nil }); i >= 0 {
		p.Printf("%s: %s\n", term.Bad.Of("A leg has no path"), found.Paths[i].NoPath.Detail)
	} else {
		p.Printf("%s: %s\n", term.Warn.Of("The best legs share"), shared(found.Shared))
	}
	ask.PrintRemedies(p, found.Remedies)
}

func serviceReportCommand(c *client) *cobra.Command {
	cmd := &cobra.Command{
		Use: "report NAME", Short: "Show the time that a service spent disjoint, shared and down",
		Example: "  pced service report bank --since 720h", Args: takes(1, 1), ValidArgsFunction: c.complete("/services"),
	}
	since, until := addSpan(cmd.Flags())
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		r, err := call[api.ServiceReport](c, cmd, get(item("/services", args[0])+"/report", withSpan(url.Values{}, *since, *until)))
		if err != nil {
			return err
		}
		return c.output(cmd, r, func(p *term.Printer) {
			p.Printf("%s, from %s to %s\n\n", term.Bold.Of(r.Name), moment(r.Since), moment(r.Until))
			table := term.NewTable("STATE", "TIME", "SHARE").AlignRight(1, 2)
			for _, word := range []string{"disjoint", "up", "shared", "degraded", "down", "unverified", history.Unknown} {
				spent := time.Duration(r.Seconds[word] * float64(time.Second))
				if spent > 0 || word != "disjoint" && word != "up" { // of which one cannot apply
					table.Row(state(word), spent.Round(time.Millisecond), fmt.Sprintf("%.3f%%", 100*float64(spent)/float64(max(1, r.Until.Sub(r.Since)))))
				}
			}
			p.Table(table)
		})
	}
	return cmd
}
