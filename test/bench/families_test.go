package bench

import (
	"flag"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/offline/solver"
	"github.com/pced/pced/internal/testkit/corpus"
	"github.com/pced/pced/internal/testkit/generate"
	"github.com/pced/pced/internal/testkit/testenv"
)

var (
	seed          = flag.Uint64("seed", 1, "of the generated networks and requests")
	requests      = flag.Int("requests", 40, "of each family on each generated network")
	budget        = flag.Duration("budget", 250*time.Millisecond, "of each search")
	programs      = flag.Int("programs", 2, "requests of each row that an integer program solves too")
	programBudget = flag.Duration("program-budget", 2*time.Second, "of each integer program")
)

// BenchmarkFamilies needs no corpus. It times each family of requests on generated networks,
// beside gonum's DijkstraFromTo and beside the integer program, whose optima it must match.
func BenchmarkFamilies(b *testing.B) {
	networks := []struct {
		name     string
		network  *generate.Network
		families int // the first so many
	}{
		{"mesh-50", generate.Mesh(*seed, 50, 95), len(generate.Families)},
		{"mesh-850", generate.Mesh(*seed, 850, 1280), len(generate.Families)},
		{"isp-1k", generate.ISP(*seed, 25), len(generate.Families)},
		{"isp-10k", generate.ISP(*seed, 250), 1},
	}
	var rows []string
	for i, family := range generate.Families {
		for _, drawn := range networks {
			if i >= drawn.families {
				continue
			}
			b.Run(family.Name+"/"+drawn.name, func(b *testing.B) {
				snap, drawnRequests, err := family.Draw(drawn.network, *seed, *requests)
				testenv.Check(b, err)
				var cases []corpus.Case
				for _, req := range drawnRequests {
					cases = append(cases, corpus.Case{Request: req})
				}
				for n := newNetwork(b, snap, cases); b.Loop(); {
					t := n.tally()
					gonum := race(len(cases), n.gonum)[0]
					rows = append(rows, fmt.Sprintf("%s\t%s\t%s%.2f\t%s", family.Name, drawn.name, t, t.median()/gonum, n.besideProgram(t)))
				}
				b.ReportMetric(0, "ns/op")
			})
		}
	}
	printTable("family\tnetwork\t"+tallyHeader+"median/gonum\tilp proved\tilp/search\t", rows)
}

// BenchmarkCircuits times the corpus's pairs on isp-1k as they are, and co-routed with delays
// that lie within a tenth of each other.
func BenchmarkCircuits(b *testing.B) {
	plain, circuits := load(b, "isp-1k"), load(b, "isp-1k")
	for _, c := range circuits.cases {
		testenv.Check(b, generate.AsCircuit(circuits.snap, c.Request))
	}
	for b.Loop() {
		p, c := plain.tally(), circuits.tally()
		printTable("request\t"+tallyHeader+"median/pair\t", []string{
			fmt.Sprintf("pair\t%s1\t", p), fmt.Sprintf("circuit\t%s%.1f\t", c, c.median()/p.median()),
		})
	}
	b.ReportMetric(0, "ns/op")
}

// A tally has each case's result within the budget, and its time in microseconds.
type tally struct {
	results []*compute.Result
	times   []float64
}

const tallyHeader = "proved %\tsharing proved %\tmedian us\tworst ms\t"

// tally takes the least time of a few passes, except for slow searches, which run once.
func (n *network) tally() tally {
	const slow = 10_000 // microseconds
	t := tally{make([]*compute.Result, len(n.cases)), make([]float64, len(n.cases))}
	compute.Prepare(n.snap)
	for turn := range turns {
		for i, c := range n.cases {
			if t.times[i] > slow {
				continue
			}
			start := time.Now()
			result, err := n.searcher.Compute(n.ctx, n.snap, c.Request, compute.Options{Budget: *budget})
			if took := micros(time.Since(start)); turn == 0 || took < t.times[i] {
				t.results[i], t.times[i] = result, took
			}
			testenv.Check(n.b, err)
		}
	}
	return t
}

func (t tally) median() float64 { return eachMedian([][]float64{slices.Clone(t.times)})[0] }

func (t tally) String() string {
	var proved, sharing float64
	for _, result := range t.results {
		if result.Proved {
			proved += 100
		}
		if result.SharingProved {
			sharing += 100
		}
	}
	count := float64(len(t.results))
	return fmt.Sprintf("%.1f\t%.1f\t%.0f\t%.1f\t", proved/count, sharing/count, t.median(), slices.Max(t.times)/1000)
}

// besideProgram gives the first cases to the first solver that is installed. If that runs out
// of time, the ratio is a lower bound.
func (n *network) besideProgram(t tally) string {
	const absent = "-\t-\t"
	s, err := solver.Find("")
	sample := n.cases[:min(*programs, len(n.cases))]
	if err != nil || len(sample) == 0 {
		return absent
	}
	proved, program, search := 0, 0.0, 0.0
	for i, c := range sample {
		start := time.Now()
		result, err := n.searcher.Compute(n.ctx, n.snap, c.Request, compute.Options{Algorithm: compute.ILP, Solver: s, Budget: *programBudget})
		program, search = program+micros(time.Since(start)), search+t.times[i]
		if testenv.Check(n.b, err); result.Algorithm != compute.ILP {
			return absent
		}
		if !result.Proved {
			continue
		}
		proved++
		if got, want := corpus.ScoreOf(c.Request, t.results[i]), corpus.ScoreOf(c.Request, result); t.results[i].Proved && *got != *want {
			n.b.Fatalf("request %d: the search proves %v, and %s proves %v", i+1, *got, s.Name(), *want)
		}
	}
	bound := ""
	if proved < len(sample) {
		bound = ">"
	}
	return fmt.Sprintf("%d of %d (%s)\t%s%.0f\t", proved, len(sample), s.Name(), bound, program/search)
}
