package offline

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/cli/ask"
	"github.com/pced/pced/internal/cli/remote"
	"github.com/pced/pced/internal/cli/term"
	"github.com/pced/pced/internal/input/suggest"
	"github.com/pced/pced/internal/plant/report"
	"github.com/pced/pced/ted"
)

type reportFlags struct {
	surveyFlags
	daemon                 remote.Daemon
	services, name, output string
	endRadius              float64
}

func reportCommand() *cobra.Command {
	f := reportFlags{surveyFlags: surveyFlags{allUpTo: 50_000, sample: 20_000, seed: 1}, endRadius: report.DefaultEndRadius}
	cmd := &cobra.Command{
		Use:   "report [FILE | FROM TO...]",
		Short: "Write a diversity report for an auditor, as one HTML page",
		Long: `Write one self-contained, printable page about the best paths between two routers,
about the services of an intent file, or else about the whole network. Without a
topology file, ask the daemon about the paths that its routers report.`,
		Example: `  pced report -t net.yaml --risks risks.yaml oslo rome --name "Acme gold" -o acme.html
  pced report -t net.yaml --risks risks.yaml --services intent.yaml -o network.html
  pced report --server https://pce.example.net:8189 --name gold -o gold.html`,
		RunE: f.run,
	}
	flags := cmd.Flags()
	f.network.register(flags)
	flags.StringVarP(&f.output, "output", "o", "", "write the page to `FILE` instead of standard output")
	flags.StringVar(&f.name, "name", "", "`NAME` of the one service or group to report on; with FROM TO, its title")
	flags.StringVar(&f.services, "services", "", "add the services of an intent `FILE`")
	flags.Var(length{&f.endRadius}, "end-radius", "the closest approach leaves out this `DISTANCE` around the legs' common ends")
	f.daemon.AddFlags(flags)
	f.query.AddGroup(flags)
	f.query.AddConstraints(flags)
	f.effort.registerBudget(flags)
	cmd.MarkFlagsMutuallyExclusive("topology", "server")
	return cmd
}

func (f *reportFlags) run(cmd *cobra.Command, ends []string) error {
	if len(ends) == 1 && f.network.topology == "" && !cmd.Flags().Changed("server") { // as pced audit takes it
		f.network.topology, ends = ends[0], nil
	}
	if err := term.KeepInputs([]string{f.network.topology, f.network.risks, f.services}, f.output); err != nil {
		return err
	}
	if _, err := f.network.file(); err != nil || cmd.Flags().Changed("server") {
		return f.askDaemon(cmd, ends)
	}
	page, err := f.build(cmd, ends)
	if err != nil {
		return err
	}
	text, err := page.HTML()
	if err != nil {
		return err
	}
	return f.write(cmd, text, func(p *term.Printer) {
		if page.Network != nil {
			printVerdict(p, "The network", page.Network.Verdict)
		}
		for _, service := range page.Services {
			printVerdict(p, service.Name, service.Verdict)
		}
	})
}

func printVerdict(p *term.Printer, name string, v report.Verdict) {
	p.Printf("%s: %s\n", name, map[string]term.Style{"good": term.Good, "doubt": term.Warn, "bad": term.Bad}[v.Grade].Of(v.Headline))
	for _, finding := range v.Findings {
		p.Printf("  %s\n", finding)
	}
}

func (f *reportFlags) write(cmd *cobra.Command, page []byte, summarise func(*term.Printer)) error {
	if f.output == "" || f.output == "-" {
		_, err := cmd.OutOrStdout().Write(page)
		return err
	} else if err := term.ReplaceFile(f.output, page); err != nil {
		return err
	}
	p := term.NewPrinter(cmd.OutOrStdout())
	summarise(p)
	p.Printf("Written to %s\n", f.output)
	return p.Err()
}

// askDaemon refuses the flags that a daemon would not heed.
func (f *reportFlags) askDaemon(cmd *cobra.Command, ends []string) error {
	heeded := []string{"output", "name", "end-radius", "server", "token-file", "ca-file"}
	given := len(slices.DeleteFunc(heeded, func(name string) bool { return !cmd.Flags().Changed(name) }))
	if len(ends) > 0 || cmd.Flags().NFlag() > given {
		return term.Usagef("name a topology file with --topology; a daemon takes only --name and --end-radius")
	}
	query := url.Values{"end_radius_m": {fmt.Sprintf("%.0f", f.endRadius)}}
	if f.name != "" {
		query.Set("name", f.name)
	}
	page, err := f.daemon.Get(cmd, "/report", query)
	if err != nil {
		return err
	}
	return f.write(cmd, page, func(*term.Printer) {})
}

func (f *reportFlags) build(cmd *cobra.Command, ends []string) (*report.Page, error) {
	opts, err := f.effort.options()
	if err != nil {
		return nil, err
	}
	snap, err := f.network.load(cmd)
	if err != nil {
		return nil, err
	}
	services, err := f.pickServices(snap, ends)
	if err != nil {
		return nil, err
	}
	r := report.Report{Snapshot: snap, Date: time.Now(), EndRadius: f.endRadius, Whole: len(ends) == 0 && f.name == ""}
	for _, file := range []string{cmp.Or(f.network.topology, os.Getenv("PCED_TOPOLOGY")), cmp.Or(f.network.risks, os.Getenv("PCED_RISKS"))} {
		if file != "" {
			r.Sources = append(r.Sources, filepath.Base(file))
		}
	}
	if r.Whole {
		if r.Audit, err = f.audit(cmd, snap, opts); err != nil {
			return nil, err
		}
	}
	bar := term.NewProgress(cmd.ErrOrStderr(), "reporting", 2*len(services))
	defer bar.Done()
	r.Progress = func() { bar.Add(1) }
	var searcher compute.Searcher
	search := func(ctx context.Context, req *compute.Request) (*compute.Result, error) {
		return searcher.Compute(ctx, snap, req, opts)
	}
	for _, s := range services {
		planned, err := report.Plan(cmd.Context(), snap, s.name, s.request, search)
		if err != nil {
			return nil, err
		}
		r.Services = append(r.Services, planned)
		r.Progress()
	}
	return r.Build(cmd.Context())
}

func (f *reportFlags) pickServices(snap *ted.Snapshot, ends []string) ([]service, error) {
	switch {
	case len(ends) > 0 && f.services != "":
		return nil, term.Usagef("give either FROM and TO, or --services")
	case len(ends) > 0:
		return serviceBetween(snap, &f.query, f.name, ends)
	case f.services == "" && f.name != "":
		return nil, term.Usagef("--name needs FROM and TO, or --services")
	case f.services == "":
		return nil, nil
	}
	services, err := loadServices(f.services, snap)
	if err != nil || f.name == "" {
		return services, err
	}
	var names []string
	for _, s := range services {
		if names = append(names, s.name); s.name == f.name {
			return []service{s}, nil
		}
	}
	return nil, term.Usagef("%s has no service %q%s", f.services, f.name, suggest.Hint(f.name, slices.Values(names)))
}

// serviceBetween gives two routers two legs, unless the flags ask for another number.
func serviceBetween(snap *ted.Snapshot, flags *ask.Flags, name string, ends []string) ([]service, error) {
	if flags.Count == 0 && len(ends) == 2 {
		flags.Count = 2
	}
	q, err := flags.Query(ends)
	if err != nil {
		return nil, err
	}
	req, err := q.Request(snap)
	if err != nil {
		return nil, usage(err)
	}
	return []service{{cmp.Or(name, snap.Node(req.Members[0].From).Name+" to "+snap.Node(req.Members[0].To).Name), req}}, nil
}

func (f *reportFlags) audit(cmd *cobra.Command, snap *ted.Snapshot, opts compute.Options) (*report.Audit, error) {
	s, about, err := f.survey(snap)
	if err != nil {
		return nil, err
	} else if about.Paths < 2 || about.Strict {
		return nil, term.Usagef("an audit of the network needs two paths for each pair, and does not go with --strict")
	}
	bar := term.NewProgress(cmd.ErrOrStderr(), "auditing", len(s.Pairs))
	defer bar.Done()
	s.Options, s.Progress = opts, func() { bar.Add(1) }
	audit, err := s.Audit(cmd.Context())
	var question bytes.Buffer
	about.Network = ""
	about.print(term.NewPrinter(&question))
	return &report.Audit{Audit: audit, Question: strings.TrimSpace(question.String())}, err
}
