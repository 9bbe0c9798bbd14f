package remote

import (
	"errors"
	"fmt"
	"math"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pced/pced/internal/cli/ask"
	"github.com/pced/pced/internal/cli/term"
	"github.com/pced/pced/internal/controller/whatif"
	"github.com/pced/pced/internal/input/textfile"
	"github.com/pced/pced/internal/spec"
)

func whatIfCommand(c *client) *cobra.Command {
	cmd := family("whatif", "Fail or drain links, nodes and SRLGs on a copy of the network",
		"  pced whatif --link oslo,kiel\n  pced whatif --srlg 'Elbe crossing' --drain\n  pced whatif --link oslo,kiel --at '2030-01-02 02:00 Europe/Berlin'\n"+
			"  pced whatif --add-link oslo,bari,delay=9ms\n  pced whatif sweep", sweepCommand(c))
	cmd.Long = "Whatif changes nothing. It exits with 3 if a group would lose all its members or its disjointness,\n" +
		"or if an LSP would be left without a path, on a drain, against a constraint or on an overbooked link."
	var resources spec.Resources
	addResources(cmd.Flags(), &resources, "", "to fail")
	drain := cmd.Flags().Bool("drain", false, "drain them instead, so that LSPs leave before the work")
	var scenario whatif.Scenario
	cmd.Flags().Func("at", "play it at this `TIME`, with the drains that are planned for then", ask.Into(&scenario.At, textfile.ParseTime))
	cmd.Flags().Func("add-link", "first add a `LINK`, such as oslo,rome,metric=10,delay=4ms,bandwidth=100G,srlg=7; may be repeated", func(text string) error {
		link, err := parseNewLink(text)
		scenario.Add = append(scenario.Add, link)
		return err
	})
	limit := cmd.Flags().Int("limit", 50, "list at most `N` LSPs, and as many groups")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if resources.IsZero() && (*drain || scenario.At.IsZero() && len(scenario.Add) == 0) {
			return term.Usagef("give --link, --node or --srlg, or try them all with pced whatif sweep")
		}
		if scenario.Fail = resources; *drain {
			scenario.Fail, scenario.Drain = spec.Resources{}, resources
		}
		o, err := call[whatif.Outcome](c, cmd, request{method: http.MethodPost, path: "/whatif", query: url.Values{"limit": {strconv.Itoa(*limit)}}, body: scenario})
		if err != nil {
			return err
		}
		return verdict(c.output(cmd, o, func(p *term.Printer) { printOutcome(p, &o) }), o.Harmless())
	}
	return cmd
}

// parseNewLink reads "A,B", and then any of "KEY=VALUE".
func parseNewLink(text string) (link whatif.NewLink, err error) {
	parts := strings.Split(text, ",")
	if len(parts) < 2 {
		return link, errors.New("give the link's two ends, as in oslo,rome")
	}
	link.A, link.B = strings.TrimSpace(parts[0]), strings.TrimSpace(parts[1])
	metric := term.Between[uint32](1, math.MaxUint32)
	for _, part := range parts[2:] {
		var amount uint64
		switch key, value, _ := strings.Cut(part, "="); spec.Fold(key) {
		case "metric":
			link.IGPMetric, err = metric(value)
			link.TEMetric = link.IGPMetric
		case "igp":
			link.IGPMetric, err = metric(value)
		case "te":
			link.TEMetric, err = metric(value)
		case "delay":
			amount, err = term.ParseDelay(value)
			link.DelayUS = new(uint32(min(amount, math.MaxUint32)))
		case "bandwidth":
			amount, err = term.ParseBandwidth(value)
			link.BandwidthBPS = &amount
		case "srlg":
			link.SRLGs = append(link.SRLGs, strings.TrimSpace(value))
		default:
			err = errors.New("after the ends come metric=, igp=, te=, delay=, bandwidth= and srlg=")
		}
		if err != nil {
			return link, fmt.Errorf("%s: %w", part, err)
		}
	}
	return link, nil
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
		return []any{g.Name, outage(g.Outage), state(g.Before), state(g.After), shared(&g.Shared)}
	},
}

var serviceFateList = listing[whatif.Service]{
	headings: []string{"SERVICE", "OUTAGE", "NOW", "THEN", "LSPS MOVED"}, right: []int{4},
	row: func(s *whatif.Service) []any {
		return []any{s.Name, outage(s.Outage), state(s.Before), state(s.After), s.Moved}
	},
}

func outage(is bool) term.Styled {
	if is {
		return term.Bad.Of("yes")
	}
	return term.Plain.Of("no")
}

func printOutcome(p *term.Printer, o *whatif.Outcome) {
	if !o.At.IsZero() {
		p.Printf("At %s, with these drains in force: %s\n\n", moment(o.At), words(o.Drains))
	}
	if len(o.LSPs) > 0 {
		fateList.print(p, o.LSPs)
		p.Printf("\n")
	}
	if len(o.Groups) > 0 {
		groupFateList.print(p, o.Groups)
		p.Printf("\n")
	}
	if len(o.Services) > 0 {
		serviceFateList.print(p, o.Services)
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
	if o.Created+o.Unplaced+o.Removed > 0 {
		p.Printf("%s would be created, %d would get no path, and %d would be removed.\n", term.Count(o.Created, "LSP"), o.Unplaced, o.Removed)
	}
	if o.Strengthened > 0 {
		p.Printf("%s would become disjoint.\n", term.Count(o.Strengthened, "group"))
	}
	headline := term.Good.Of("Safe.")
	if !o.Harmless() {
		headline = term.Bad.Of("Not safe.")
	}
	p.Printf("%s LSPs: %d broken, %d moved, %d lost, %d stuck. Groups: %d with an outage, %d no longer disjoint.\n",
		headline, o.Broken, o.Moved, o.Lost, o.Stuck, o.Outages, o.Weakened)
}
