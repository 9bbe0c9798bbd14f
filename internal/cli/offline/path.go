package offline

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/cli/ask"
	"github.com/pced/pced/internal/cli/term"
	"github.com/pced/pced/internal/spec/query"
	"github.com/pced/pced/ted"
)

type pathFlags struct {
	network   network
	query     ask.Flags
	effort    effort
	algorithm string
	lpFile    string
	toAll     bool
	json      bool
}

func pathCommand() *cobra.Command {
	var f pathFlags
	cmd := &cobra.Command{
		Use:   "path FROM TO [FROM TO]...",
		Short: "Find a path, or disjoint paths, in a topology file",
		Long: `Find the best path between two routers, or a group of paths that must not fail
together. The answer tells what the paths share, and whether it is proved best.
Routers go by name or address. The exit status is 3 if a path is missing.`,
		Example: `  pced path -t net.yaml oslo rome --max-delay 25ms --bandwidth 10G
  pced path -t net.yaml oslo rome --disjoint node,srlg --risks ducts.yaml
  pced path -t net.yaml oslo rome kiel milan --strict --msd 4
  pced path -t net.yaml oslo rome -k 2 --algorithm mdta --iterations 50
  pced path -t net.yaml oslo rome -k 2 --write-lp pair.lp
  pced path -t net.yaml oslo --to-all --disjoint link`,
		RunE: f.run,
	}
	flags := cmd.Flags()
	f.network.register(flags)
	f.query.AddGroup(flags)
	f.query.AddConstraints(flags)
	flags.StringVar(&f.algorithm, "algorithm", "", "`NAME` of the algorithm (default auto): "+algorithmNames())
	f.effort.register(flags)
	flags.StringVar(&f.lpFile, "write-lp", "", "write the integer program to `FILE`, allowing as much sharing as the answer has")
	flags.BoolVar(&f.toAll, "to-all", false, "find link- or node-disjoint paths from one router to all others, with mdpalg")
	flags.BoolVar(&f.json, "json", false, "print JSON")
	return cmd
}

func algorithmNames() string {
	var names []string
	for _, algorithm := range compute.Algorithms() {
		names = append(names, string(algorithm))
	}
	return strings.Join(names, ", ")
}

func (f *pathFlags) run(cmd *cobra.Command, args []string) error {
	if f.toAll {
		return f.fanOut(cmd, args)
	}
	if _, err := f.network.file(); err != nil { // first, since it may be among the arguments
		return err
	}
	q, err := f.query.Query(args)
	if err != nil {
		return err
	}
	opts, err := f.options()
	if err != nil {
		return err
	}
	snap, err := f.network.load(cmd)
	if err != nil {
		return err
	}
	req, err := q.Request(snap)
	if err != nil {
		return usage(err)
	}
	var searcher compute.Searcher
	res, err := searcher.Compute(cmd.Context(), snap, req, opts)
	if err != nil {
		return err
	}
	if f.lpFile != "" {
		if err := writeProgram(f.lpFile, &searcher, snap, req, res); err != nil {
			return fmt.Errorf("--write-lp: %w", err)
		}
	}
	answer := query.Describe(snap, req, res)
	answer.Remedies = query.Diagnose(cmd.Context(), &searcher, snap, req, res, opts)
	if err := output(cmd, f.json, answer, func(p *term.Printer) { ask.Print(p, answer) }); err != nil {
		return err
	}
	return ask.Status(answer)
}

func (f *pathFlags) options() (opts compute.Options, err error) {
	algorithm := compute.Auto
	if f.algorithm != "" {
		if algorithm, err = query.Algorithm(f.algorithm); err != nil {
			return opts, usage(err)
		}
	}
	if f.effort.solver != "" && algorithm != compute.ILP {
		return opts, term.Usagef("--solver is for --algorithm ilp")
	}
	opts, err = f.effort.options(algorithm)
	opts.Algorithm = algorithm
	return opts, err
}

// output prints v as JSON, or else as text.
func output(cmd *cobra.Command, json bool, v any, text func(*term.Printer)) error {
	if json {
		return term.JSON(cmd.OutOrStdout(), v)
	}
	p := term.NewPrinter(cmd.OutOrStdout())
	text(p)
	return p.Err()
}

// writeProgram writes the program whose optimum is the cost of a proved result.
func writeProgram(path string, searcher *compute.Searcher, snap *ted.Snapshot, req *compute.Request, res *compute.Result) error {
	var allowed compute.Score
	for _, shared := range res.Groups {
		if !req.Groups[0].Strict {
			allowed = compute.Score{Nodes: len(shared.Nodes), Links: len(shared.Links), SRLGs: len(shared.SRLGs)}
		}
	}
	lp, err := searcher.IntegerProgram(snap, req, allowed)
	if err != nil {
		return err
	}
	return os.WriteFile(path, lp, 0o666)
}

// A destination holds the paths from the source to one router.
type destination struct {
	To    string       `json:"to"`
	Paths []query.Path `json:"paths"`
}

func (f *pathFlags) fanOut(cmd *cobra.Command, args []string) error {
	for _, flag := range []string{"algorithm", "solver", "write-lp", "fewest", "shortest-first", "co-routed", "max-delay-difference", "differ-in"} {
		if cmd.Flags().Changed(flag) {
			return term.Usagef("--to-all always uses mdpalg, and does not go with --%s", flag)
		}
	}
	if len(args) != 1 {
		return term.Usagef("--to-all takes one router; got %s", term.Count(len(args), "name"))
	}
	snap, err := f.network.load(cmd)
	if err != nil {
		return err
	}
	from, err := query.Router(snap, args[0])
	if err != nil {
		return usage(err)
	}
	members, group, err := resolve(snap, &f.query, "node")
	if err != nil {
		return err
	}
	paths, err := new(compute.Searcher).FanOut(cmd.Context(), snap, from, members[0].Constraints, group.Disjoint)
	if errors.Is(err, compute.ErrRequest) {
		return usage(err)
	} else if err != nil {
		return err
	}
	destinations := []destination{}
	for to := range ted.NodeID(len(paths)) {
		if to == from || snap.Node(to).LAN {
			continue
		}
		d := destination{snap.Node(to).Name, []query.Path{}}
		member := compute.Member{From: from, To: to, Constraints: members[0].Constraints}
		for i := range paths[to] {
			if f.query.Count == 0 || i < f.query.Count {
				d.Paths = append(d.Paths, query.DescribePath(snap, &member, &paths[to][i]))
			}
		}
		destinations = append(destinations, d)
	}
	return output(cmd, f.json, destinations, func(p *term.Printer) { printDestinations(p, destinations) })
}

func printDestinations(p *term.Printer, destinations []destination) {
	table := term.NewTable("TO", "COST", "PATH").AlignRight(1)
	for _, d := range destinations {
		if len(d.Paths) == 0 {
			table.Row(d.To, "", term.Bad.Of("no path"))
		}
		for _, path := range d.Paths {
			table.Row(d.To, path.Cost, strings.Join(path.Nodes, " > "))
		}
	}
	p.Table(table)
	p.Printf("\n%s by mdpalg: more or cheaper paths may exist.\n", term.Warn.Of("Not proved best"))
}
