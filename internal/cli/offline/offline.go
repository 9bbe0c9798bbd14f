// Package offline holds the commands that work on a topology file, without a
// daemon: path, compare, audit, advise, report, inventory and risks derive.
package offline

import (
	"cmp"
	"os"
	"slices"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/cli/term"
	"github.com/pced/pced/internal/offline/solver"
	"github.com/pced/pced/internal/plant/inventory"
	"github.com/pced/pced/internal/topology/risks"
	"github.com/pced/pced/ted"
)

// Commands returns the commands, for the root command to add.
func Commands() []*cobra.Command {
	return []*cobra.Command{pathCommand(), compareCommand(), auditCommand(), adviseCommand(), reportCommand(), inventoryCommand(), risksCommand()}
}

// A network is the flags that name a topology.
type network struct{ topology, risks string }

func (n *network) register(flags *pflag.FlagSet) {
	flags.SortFlags = false
	flags.StringVarP(&n.topology, "topology", "t", "", "topology `FILE` (default $PCED_TOPOLOGY)")
	flags.StringVar(&n.risks, "risks", "", "catalogue `FILE` of further risks (default $PCED_RISKS)")
}

// file returns the path of the topology.
func (n *network) file() (string, error) {
	if path := cmp.Or(n.topology, os.Getenv("PCED_TOPOLOGY")); path != "" {
		return path, nil
	}
	return "", term.Usagef("name a topology file with --topology")
}

// load reads the files, and warns of their oddities.
func (n *network) load(cmd *cobra.Command) (*ted.Snapshot, error) {
	path, err := n.file()
	if err != nil {
		return nil, err
	}
	catalogue := cmp.Or(n.risks, os.Getenv("PCED_RISKS"))
	snap, err := load(cmd, path, catalogue)
	if err == nil && catalogue == "" && hasOnlyRoutes(snap.Topology()) {
		warn(cmd, []string{"the links have routes and no risks, so they may share ducts unseen: find those with pced risks derive -t " + path})
	}
	return snap, err
}

// hasOnlyRoutes reports whether links count as surveyed for routes that nobody seems to have compared.
func hasOnlyRoutes(t *ted.Topology) bool {
	return slices.ContainsFunc(t.Links, func(l *ted.Link) bool { return !l.Plant().Route.IsZero() }) &&
		!slices.ContainsFunc(t.Links, func(l *ted.Link) bool { return len(l.SRLGs) > 0 })
}

// load reads a topology, with a catalogue unless that is "".
func load(cmd *cobra.Command, path, catalogue string) (*ted.Snapshot, error) {
	topology, err := inventory.LoadTopology(path)
	if err == nil && catalogue != "" {
		topology, err = risks.ApplyFile(topology, catalogue)
	}
	if err != nil {
		return nil, err
	}
	const mostWarnings = 5
	stderr := term.NewPrinter(cmd.ErrOrStderr())
	for i, warning := range topology.Warnings {
		if i == mostWarnings {
			stderr.Printf("%s %d more; pced check lists them\n", term.Warn.Of("warning:"), len(topology.Warnings)-i)
			break
		}
		stderr.Printf("%s %s\n", term.Warn.Of("warning:"), warning)
	}
	return ted.NewSnapshot(topology)
}

const (
	// defaultBudget is far above the daemon's, since no router is waiting.
	defaultBudget = 30 * time.Second
	maxIterations = 100_000
)

// An effort is the flags that say how hard to search.
type effort struct {
	budget     time.Duration
	iterations int
	solver     string
}

func (e *effort) registerBudget(flags *pflag.FlagSet) {
	e.iterations = 1000
	flags.DurationVar(&e.budget, "search-budget", defaultBudget, "most `TIME` to spend on one path or group")
}

func (e *effort) register(flags *pflag.FlagSet) {
	e.registerBudget(flags)
	flags.IntVar(&e.iterations, "iterations", e.iterations, "at most `N` iterations of mdta, mdimsh, mdwsrlg and mdcose-ms")
	flags.StringVar(&e.solver, "solver", "", "`SOLVER` for ilp: highs, cbc or glpk (default the first that is installed)")
}

// options returns the options for running the given algorithms.
func (e *effort) options(algorithms ...compute.Algorithm) (compute.Options, error) {
	opts := compute.Options{Budget: e.budget, Iterations: e.iterations}
	switch {
	case e.budget <= 0:
		return opts, term.Usagef("--search-budget must be more than 0")
	case e.iterations < 1 || e.iterations > maxIterations:
		return opts, term.Usagef("--iterations must be from 1 to %d", maxIterations)
	case !slices.Contains(algorithms, compute.ILP):
		return opts, nil
	}
	installed, err := solver.Find(e.solver)
	if err != nil {
		return opts, err
	}
	opts.Solver = installed
	return opts, nil
}

// usage marks an error, if any, as one in the command line.
func usage(err error) error {
	if err == nil {
		return nil
	}
	return term.Exit(term.ExitUsage, err)
}
