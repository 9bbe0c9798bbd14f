package offline

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pced/pced/internal/cli/term"
	"github.com/pced/pced/internal/input/suggest"
	"github.com/pced/pced/internal/input/textfile"
	"github.com/pced/pced/internal/offline/survey"
	"github.com/pced/pced/internal/plant/advise"
	"github.com/pced/pced/internal/plant/inventory"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
	"github.com/pced/pced/ted/topofile"
)

type adviseFlags struct {
	surveyFlags
	candidates, services string
	table                inventory.Options
	problem              advise.Problem
}

type adviceReport struct {
	scope
	Services   int  `json:"services,omitempty"` // that count, in place of pairs
	Candidates int  `json:"candidates"`
	Proposed   bool `json:"proposed"` // from the map
	*advise.Advice
}

func adviseCommand() *cobra.Command {
	f := adviseFlags{surveyFlags: surveyFlags{allUpTo: 50_000, sample: 20_000}}
	cmd := &cobra.Command{
		Use:   "advise [FILE]",
		Short: "Choose the links to buy that protect the most pairs or services",
		Long: `Choose among candidate circuits those that give the most pairs of routers, or
services, disjoint paths. Without candidates, propose links between routers that
are near each other on the map. The answer says whether it is proved best.`,
		Example: `  pced advise net.yaml --risks risks.yaml --candidates quotes.csv --add 3
  pced advise net.yaml --candidates quotes.yaml --budget 250000 --services intent.yaml
  pced advise net.yaml --add 2`,
		RunE: f.run,
	}
	flags := cmd.Flags()
	flags.StringVar(&f.candidates, "candidates", "", "`FILE` of links as in a topology file, or a table of circuits, with prices and risks")
	flags.Func("add", "choose at most `N` candidates (default 1, or with --budget any number)", func(text string) error {
		n, err := term.Between[uint16](0, advise.MaxCandidates)(text)
		f.problem.Count = ted.Some(int(n))
		return err
	})
	flags.Func("budget", "spend at most this `SUM`; without --candidates, in kilometres", func(text string) error {
		sum, ok := textfile.ParseFloat(text)
		if f.problem.Budget = ted.Some(sum); !ok || sum < 0 {
			return fmt.Errorf("%.40q is not a sum such as 250000", text)
		}
		return nil
	})
	flags.StringVar(&f.services, "services", "", "count the services of an intent `FILE` in place of pairs")
	flags.DurationVar(&f.problem.TimeLimit, "time-limit", 30*time.Second, "settle for the best choice so far after this `TIME`")
	addTableFlags(flags, &f.table)
	f.register(cmd)
	f.addGroup(cmd)
	f.query.AddConstraints(flags)
	f.effort.registerBudget(flags)
	return cmd
}

func (f *adviseFlags) run(cmd *cobra.Command, args []string) error {
	if f.problem.TimeLimit <= 0 {
		return term.Usagef("--time-limit must be more than 0")
	} else if !f.problem.Count.Valid && !f.problem.Budget.Valid {
		f.problem.Count = ted.Some(1)
	}
	s, about, err := f.prepare(cmd, args)
	if err != nil {
		return err
	}
	report := adviceReport{scope: about, Proposed: f.candidates == ""}
	if f.problem.Options, err = f.effort.options(); err != nil {
		return err
	} else if err := f.loadDemands(s, &report); err != nil {
		return err
	} else if err := f.loadCandidates(cmd, s.Snapshot); err != nil {
		return err
	}
	var bar term.Progress
	f.problem.Progress = func(stage string, steps int) func() {
		bar.Done()
		bar = term.NewProgress(cmd.ErrOrStderr(), stage, steps)
		return func() { bar.Add(1) }
	}
	report.Candidates = len(f.problem.Candidates)
	report.Advice, err = f.problem.Solve(cmd.Context())
	if bar.Done(); err != nil {
		return err
	} else if f.csv {
		return term.CSV(cmd.OutOrStdout(), report.records())
	}
	return output(cmd, f.json, report, report.print)
}

func (f *adviseFlags) loadDemands(s *survey.Survey, report *adviceReport) error {
	if f.services == "" {
		for _, pair := range s.Pairs {
			d := advise.Demand{Name: s.Snapshot.Node(pair.From).Name + " to " + s.Snapshot.Node(pair.To).Name, Request: s.Request}
			d.Request.Members = slices.Clone(d.Request.Members)
			for i := range d.Request.Members {
				d.Request.Members[i].From, d.Request.Members[i].To = pair.From, pair.To
			}
			f.problem.Demands = append(f.problem.Demands, d)
		}
		return nil
	}
	services, err := loadServices(f.services, s.Snapshot)
	if err != nil {
		return err
	}
	for _, service := range services {
		if len(service.request.Groups) > 0 {
			f.problem.Demands = append(f.problem.Demands, advise.Demand{Name: service.name, Request: *service.request})
		}
	}
	if report.scope, report.Services = (scope{Network: report.Network, Paths: 2}), len(f.problem.Demands); report.Services == 0 {
		return fmt.Errorf("%s: no service or pair of LSPs asks for disjoint paths", f.services)
	}
	return nil
}

func (f *adviseFlags) loadCandidates(cmd *cobra.Command, snap *ted.Snapshot) error {
	network := *snap.Topology()
	if f.problem.Network = &network; f.candidates == "" {
		if f.problem.Candidates = advise.Propose(snap); f.problem.Candidates == nil {
			return term.Usagef("the routers have no positions from which to propose links: give --candidates")
		}
		return nil
	}
	candidates, risks, err := f.readCandidates(cmd, &network)
	if err != nil {
		return err
	}
	f.problem.Candidates, network.Risks = candidates, slices.Concat(network.Risks, risks)
	notes := term.NewPrinter(cmd.ErrOrStderr())
	for _, risk := range risks {
		if hint := nearestRisk(snap, risk.Name); hint != "" {
			notes.Printf("%s %s: the network has no risk %q%s\n", term.Warn.Of("warning:"), f.candidates, risk.Name, hint)
		}
	}
	return nil
}

// nearestRisk suggests a risk of the network, since a misspelt one would be shared with nothing.
func nearestRisk(snap *ted.Snapshot, name string) string {
	var names []string
	for _, risk := range snap.Topology().Risks {
		names = append(names, risk.Name)
	}
	return suggest.Hint(name, slices.Values(names))
}

func (f *adviseFlags) readCandidates(cmd *cobra.Command, network *ted.Topology) (candidates []topofile.Candidate, risks []srlg.Risk, err error) {
	const maxFile = 16 << 20
	if inventory.IsRecords(f.candidates) {
		f.table.Quotes = true
		quotes, err := inventory.Load(f.table, f.candidates)
		if err != nil {
			return nil, nil, err
		}
		warn(cmd, quotes.Warnings)
		candidates, risks, err = quotes.Candidates(network)
		return candidates, risks, inFile(f.candidates, err)
	}
	text, err := textfile.Read(f.candidates, maxFile)
	if err != nil {
		return nil, nil, err
	}
	candidates, risks, err = topofile.ParseCandidates(text, network)
	return candidates, risks, inFile(f.candidates, err)
}

// inFile puts a file's name before an error, if there is one.
func inFile(name string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", name, err)
}

func (r adviceReport) records() [][]any {
	records := [][]any{{"a", "b", "circuit", "carrier", "price", "needed_by", "risks"}}
	for _, c := range r.Add {
		records = append(records, []any{c.A, c.B, c.Circuit, c.Carrier, price(c.Price), c.NeededBy, strings.Join(c.Risks, "; ")})
	}
	return records
}

func price(sum *float64) string {
	if sum == nil {
		return ""
	}
	return strconv.FormatFloat(*sum, 'f', -1, 64)
}

func (r adviceReport) print(p *term.Printer) {
	total, heading := term.Count(r.Services, "service"), "PRICE"
	if r.Services == 0 {
		total = term.Count(r.Pairs, "pair")
		r.scope.print(p)
	}
	if r.Proposed {
		heading = "KM"
	}
	if len(r.Add) == 0 {
		p.Printf("Protected: %d of %s. No choice of the %s protects more.\n", r.Protected, total, term.Count(r.Candidates, "candidate"))
	} else {
		table := term.NewTable("ADD", "CIRCUIT", heading, "NEEDED BY", "RISKS").AlignRight(2, 3)
		for _, c := range r.Add {
			risks := term.Styled{Text: strings.Join(c.Risks, ", ")}
			if c.Unsurveyed {
				risks = term.Warn.Of("unsurveyed: taken to share nothing")
			}
			table.Row(c.A+"-"+c.B, strings.TrimSpace(c.Carrier+" "+c.Circuit), price(c.Price), c.NeededBy, risks)
		}
		p.Table(table)
		p.Printf("\nWith %d of the %s", len(r.Add), term.Count(r.Candidates, "candidate"))
		if r.Price != nil && !r.Proposed {
			p.Printf(", for %s", price(r.Price))
		}
		p.Printf(", you protect %d of %s, up from %d.\n", r.Protected, total, r.Before)
	}
	if len(r.Exposed) > 0 {
		p.Printf("Still exposed: %s. Even all the candidates would leave %d.\n", firstOf(r.Exposed, 5), r.Hopeless)
	}
	switch {
	case !r.Proved:
		p.Printf("%s a choice could protect at most %d. Raise --time-limit or --search-budget.\n", term.Warn.Of("Not proved best:"), r.Bound)
	case len(r.Add) == 0:
	case r.Cheapest:
		p.Printf("%s no choice protects more, or as many for less.\n", term.Good.Of("Proved best:"))
	default:
		p.Printf("%s no choice protects more, though one may protect as many for less.\n", term.Good.Of("Proved best:"))
	}
}
