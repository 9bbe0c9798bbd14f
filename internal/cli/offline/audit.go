package offline

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pced/pced/internal/cli/term"
	"github.com/pced/pced/internal/offline/survey"
)

type auditFlags struct {
	surveyFlags
	top               int
	check, unsurveyed bool
}

type auditReport struct {
	scope
	*survey.Audit
	top        int
	unsurveyed bool
}

func auditCommand() *cobra.Command {
	f := auditFlags{surveyFlags: surveyFlags{allUpTo: 500_000, sample: 20_000}}
	cmd := &cobra.Command{
		Use:   "audit [FILE]",
		Short: "Find the pairs of routers that cannot be protected, and what is to blame",
		Long: `Search for two disjoint paths between every two routers, on all cores. List the
pairs that have none, and rank the nodes, links and risks that their best paths
share by the number of pairs that each spoils.`,
		Example: `  pced audit net.yaml
  pced audit net.yaml --risks ducts.yaml --csv > culprits.csv
  pced audit net.yaml --disjoint link --between oslo,rome,kiel --check`,
		RunE: f.run,
	}
	f.register(cmd)
	f.addGroup(cmd)
	f.query.AddConstraints(cmd.Flags())
	f.effort.registerBudget(cmd.Flags())
	cmd.Flags().IntVar(&f.top, "top", 15, "print `N` lines of each list, or all for 0; JSON and CSV have all")
	cmd.Flags().BoolVar(&f.unsurveyed, "unsurveyed", false, "also list, and let --check fail on, pairs whose paths have links without route or risk data")
	cmd.Flags().BoolVar(&f.check, "check", false, "exit with status 3 unless every pair is protected")
	return cmd
}

func (f *auditFlags) run(cmd *cobra.Command, args []string) error {
	if f.top < 0 {
		return term.Usagef("--top must be 0 or more")
	}
	s, about, err := f.prepare(cmd, args)
	if err != nil {
		return err
	}
	if s.Options, err = f.effort.options(); err != nil {
		return err
	}
	bar := term.NewProgress(cmd.ErrOrStderr(), "auditing", len(s.Pairs))
	s.Progress, s.ListUnsurveyed = func() { bar.Add(1) }, f.unsurveyed
	audit, err := s.Audit(cmd.Context())
	if bar.Done(); err != nil {
		return err
	}
	report := auditReport{about, audit, f.top, f.unsurveyed}
	if f.csv {
		err = term.CSV(cmd.OutOrStdout(), report.records())
	} else {
		err = output(cmd, f.json, report, report.print)
	}
	if err == nil && f.check && len(audit.Findings) > 0 {
		return term.Exit(term.ExitNegative, nil)
	}
	return err
}

func (r auditReport) records() [][]any {
	records := [][]any{{"kind", "name", "pairs", "cuts"}}
	for _, c := range r.Culprits {
		records = append(records, []any{c.Kind, c.Name, c.Pairs, c.Cuts})
	}
	return records
}

func (r auditReport) print(p *term.Printer) {
	r.scope.print(p)
	summary := term.NewTable().AlignRight(1, 2)
	for i, line := range []struct {
		pairs   int
		title   term.Styled
		meaning string
	}{
		{r.Protected, term.Good.Of("Protected"), "have disjoint paths"},
		{r.Exposed, term.Bad.Of("Exposed"), "are proved to have none"},
		{r.Unreachable, term.Bad.Of("Unreachable"), "have no path"},
		{r.Undecided, term.Warn.Of("Undecided"), "need a larger --search-budget"},
	} {
		if i == 0 || line.pairs > 0 {
			summary.Row(line.title, line.pairs, r.share(line.pairs), line.meaning)
		}
	}
	if p.Table(summary); r.Unsurveyed > 0 {
		p.Printf("%s %d of the protected pairs rely on %s without route or risk data; --unsurveyed lists them.\n",
			term.Warn.Of("Unsurveyed:"), r.Unsurveyed, term.Count(len(r.ToSurvey), "link"))
	}

	culprits := term.NewTable("PAIRS", "CUTS", "KIND", "TO BLAME").AlignRight(0, 1)
	printTop(p, culprits, r.Culprits, r.top, func(c *survey.Culprit) []any { return []any{c.Pairs, c.Cuts, c.Kind, c.Name} })
	if len(r.Culprits) > 0 {
		p.Printf("PAIRS share it on their best paths. For CUTS of them, no path avoids it.\n")
	}
	printTop(p, term.NewTable("FROM", "TO", "STATUS", "SHARES"), r.Findings, r.top, func(f *survey.Finding) []any {
		var names []string
		for _, shared := range f.Shares {
			names = append(names, shared.Name)
		}
		for i, u := range f.Unsurveyed {
			if u != nil {
				names = append(names, fmt.Sprintf("unknown on %d of %s of path %d", len(u.Links), term.Count(u.Of, "link"), i+1))
			}
		}
		return []any{f.From, f.To, f.Status, strings.Join(names, ", ")}
	})
	if r.Downtime != nil {
		r.printDowntime(p)
	}
	if r.unsurveyed {
		printTop(p, term.NewTable("PAIRS", "LINK TO SURVEY").AlignRight(0), r.ToSurvey, r.top, func(l survey.Reliance) []any { return []any{l.Pairs, l.Link} })
	}
}

func (r auditReport) printDowntime(p *term.Printer) {
	p.Printf("\nA pair's best paths are all down for %.3g minutes a year, on average.\n", r.Downtime.MeanMinutesPerYear)
	printTop(p, term.NewTable("FROM", "TO", "AVAILABILITY", "MINUTES A YEAR").AlignRight(2, 3), r.Downtime.Worst, r.top, func(w survey.PairDowntime) []any {
		return []any{w.From, w.To, fmt.Sprintf("%.5f%%", w.Percent), fmt.Sprintf("%.1f", w.MinutesPerYear)}
	})
	printTop(p, term.NewTable("MINUTES", "KIND", "COSTS MOST").AlignRight(0), r.Downtime.Costliest, r.top, func(c survey.Cost) []any {
		return []any{fmt.Sprintf("%.2f", c.MinutesPerYear), c.Kind, c.Name}
	})
	p.Printf("The average would fall by MINUTES if it never failed.\n")
}

// printTop prints a table of the first items, if there are any.
func printTop[T any](p *term.Printer, table *term.Table, items []T, top int, cells func(T) []any) {
	if len(items) == 0 {
		return
	}
	if top == 0 || top > len(items) {
		top = len(items)
	}
	for _, item := range items[:top] {
		table.Row(cells(item)...)
	}
	p.Printf("\n")
	p.Table(table)
	if more := len(items) - top; more > 0 {
		p.Printf("and %d more; --top 0 prints all\n", more)
	}
}
