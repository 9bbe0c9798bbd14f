//go:build linux

// Load runs a pced binary under the load of a national network. It plays the
// routers over PCEP and their route reflector over BGP-LS, all on loopback, checks
// every answer, and prints each target with "pass" or "miss".
//
//	go run ./test/load scale --topology isp-10k.json --ratio-topology germany50.json
//	go run ./test/load ratio --ratio-topology germany50.json
//	go run ./test/load soak --topology isp-1k.json --routers 300
//
// It exits with 1 after a miss or a wrong answer. docs/design/load.md has the method.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/signal"
	"slices"
	"syscall"
	"text/tabwriter"
	"time"

	"github.com/spf13/pflag"
)

const usage = "usage: load scale|ratio|soak [flags]"

type options struct {
	binary, topology, ratioTopology string

	routers         []int
	cuts, pairs     int
	srTE            int // percent
	seed            uint64
	capMiB          float64
	duration, round time.Duration
}

// A mode runs a daemon, tells of its progress, and returns its verdicts. A wrong
// answer is an error.
type mode func(context.Context, *options, io.Writer) ([]row, error)

// A row is one target, and how the daemon did.
type row struct {
	what, measured, target string
	pass                   bool
}

var errMissed = errors.New("a target was missed")

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, os.Args[1:], os.Stdout)
	stop()
	if err != nil && !errors.Is(err, pflag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "load:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string, out io.Writer) error {
	o, modes, err := parse(args, out)
	if err != nil {
		return err
	}
	var rows []row
	for _, m := range modes {
		more, err := m(ctx, o, out)
		if err != nil {
			return err
		}
		rows = append(rows, more...)
	}
	table := tabwriter.NewWriter(out, 0, 0, 3, ' ', 0)
	defer table.Flush()
	fmt.Fprintln(table, "\nWhat\tMeasured\tTarget\tVerdict")
	for _, r := range rows {
		verdict := "pass"
		if !r.pass {
			verdict, err = "miss", errMissed
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\n", r.what, r.measured, r.target, verdict)
	}
	return err
}

func parse(args []string, out io.Writer) (*options, []mode, error) {
	o, flags := new(options), pflag.NewFlagSet("load", pflag.ContinueOnError)
	flags.Usage = func() { fmt.Fprint(out, usage, "\n", flags.FlagUsages()) }
	flags.StringVar(&o.binary, "pced", "./pced", "the binary to run")
	flags.StringVar(&o.topology, "topology", "", "the network for scale and soak")
	flags.StringVar(&o.ratioTopology, "ratio-topology", "", "the network for ratio; with it, scale runs that too")
	flags.IntSliceVar(&o.routers, "routers", []int{1000, 10_000}, "the sessions of each step, with 20 LSPs each; soak takes the most")
	flags.IntVar(&o.srTE, "sr-te", 0, "percent of the SR routers and requests that minimise the TE metric, and not the IGP's")
	flags.IntVar(&o.cuts, "cuts", 3, "links to cut in each step, one after another")
	flags.IntVar(&o.pairs, "pairs", 4900, "requests in each turn of ratio")
	flags.Uint64Var(&o.seed, "seed", 1, "for the choice of routers and tails")
	flags.Float64Var(&o.capMiB, "cap", 2048, "MiB of resident memory at which the daemon is killed")
	flags.DurationVar(&o.duration, "duration", 15*time.Minute, "of a soak")
	flags.DurationVar(&o.round, "round", 5*time.Second, "the least time between a soak's rounds of churn")
	if err := flags.Parse(args); err != nil {
		return nil, nil, err
	}
	slices.Sort(o.routers)
	name := flags.Arg(0)
	chosen := map[string]mode{"scale": scale, "ratio": ratio, "soak": soak}[name]
	switch {
	case chosen == nil || flags.NArg() > 1:
		return nil, nil, errors.New(usage)
	case name == "ratio" && o.ratioTopology == "":
		return nil, nil, errors.New("ratio needs --ratio-topology")
	case name != "ratio" && o.topology == "":
		return nil, nil, fmt.Errorf("%s needs --topology", name)
	case len(o.routers) == 0 || o.cuts < 1 || o.round <= 0:
		return nil, nil, errors.New("--routers, --cuts and --round must be above 0")
	case o.pairs < 1 || o.pairs >= math.MaxUint16/turns: // each has an association ID
		return nil, nil, fmt.Errorf("--pairs must be from 1 to %d", math.MaxUint16/turns-1)
	case name == "scale" && o.ratioTopology != "":
		return o, []mode{ratio, scale}, nil
	}
	return o, []mode{chosen}, nil
}
