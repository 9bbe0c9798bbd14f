package bench

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/corpus"
	"github.com/pced/pced/ted"
)

// rounds is how often each request is timed. Its time is the median.
const rounds = 5

// BenchmarkRatios times a proved pair and a single path through the public API,
// verifier included, and gonum's DijkstraFromTo between the same routers.
func BenchmarkRatios(b *testing.B) {
	for _, name := range corpus.Names {
		b.Run(name, func(b *testing.B) {
			n := load(b, name)
			for b.Loop() {
				times := race(len(n.cases), n.gonum, n.single, n.pair)
				gonum, single, pair := times[0], times[1], times[2]
				b.ReportMetric(mean(gonum), "gonum-us")
				b.ReportMetric(mean(pair)/mean(gonum), "pair/gonum")
				b.ReportMetric(mean(gonum)/mean(single), "gonum/cspf")
				report(b, "pair", pair, n.pair)
				report(b, "cspf", single, n.single)
			}
			b.ReportMetric(0, "ns/op")
		})
	}
}

// BenchmarkPair runs the corpus pairs in turn, for the profiler.
func BenchmarkPair(b *testing.B) {
	for _, name := range corpus.Names {
		b.Run(name, func(b *testing.B) {
			n := load(b, name)
			for i := 0; b.Loop(); i++ {
				n.pair(i % len(n.cases))
			}
		})
	}
}

// BenchmarkPath runs a single path between the same routers, for the profiler.
func BenchmarkPath(b *testing.B) {
	for _, name := range corpus.Names {
		b.Run(name, func(b *testing.B) {
			n := load(b, name)
			for i := 0; b.Loop(); i++ {
				n.single(i % len(n.cases))
			}
		})
	}
}

// A network runs each contender on the ith pair of the corpus, and checks its answer.
type network struct {
	b        *testing.B
	snap     *ted.Snapshot
	cases    []corpus.Case
	singles  []compute.Request
	searcher compute.Searcher
	plain    *simple.WeightedUndirectedGraph
	shortest []uint64 // gonum's cost for each pair
}

func load(b *testing.B, name string) *network {
	b.Helper()
	snap := corpus.Load(b, name)
	n := &network{b: b, snap: snap, cases: corpus.Cases(b, snap, name, "pairs")}
	n.plain = simple.NewWeightedUndirectedGraph(0, math.Inf(1))
	for l := range ted.LinkID(snap.NumLinks()) {
		from, to := simple.Node(snap.From(l.Arc())), simple.Node(snap.To(l.Arc()))
		te, _ := snap.Weight(l.Arc(), ted.MetricTE)
		if parallel, _ := n.plain.Weight(from.ID(), to.ID()); float64(te) < parallel {
			n.plain.SetWeightedEdge(simple.WeightedEdge{F: from, T: to, W: float64(te)})
		}
	}
	n.shortest = make([]uint64, len(n.cases))
	for _, c := range n.cases {
		n.singles = append(n.singles, compute.Request{Members: c.Request.Members[:1]})
	}
	return n
}

func (n *network) gonum(i int) {
	m := &n.singles[i].Members[0]
	_, cost := path.DijkstraFromTo(simple.Node(m.From), simple.Node(m.To), n.plain)
	n.shortest[i] = uint64(cost)
}

func (n *network) single(i int) {
	result := n.compute(&n.singles[i], compute.Options{Budget: time.Minute})
	if want := n.shortest[i]; want != 0 && result.Paths[0].Cost != want {
		n.b.Fatalf("path %d costs %d, and gonum's %d", i+1, result.Paths[0].Cost, want)
	}
}

func (n *network) pair(i int) { n.pairBy(i, compute.Auto) }

func (n *network) pairBy(i int, algorithm compute.Algorithm) {
	c := n.cases[i]
	result := n.compute(c.Request, compute.Options{Algorithm: algorithm, Budget: time.Minute})
	if got := corpus.ScoreOf(c.Request, result); got == nil || *got != *c.Expect || result.Algorithm != algorithm {
		n.b.Fatalf("pair %d by %s scores %v, want %v", i+1, result.Algorithm, got, c.Expect)
	}
}

func (n *network) compute(req *compute.Request, opts compute.Options) *compute.Result {
	result, err := n.searcher.Compute(n.b.Context(), n.snap, req, opts)
	if err != nil {
		n.b.Fatal(err)
	}
	if !result.Proved {
		n.b.Fatal("an answer is not proved")
	}
	return result
}

// race returns each contender's time for each request, in microseconds. They
// take turns at the whole list, so that a busy machine slows all alike.
func race(requests int, contenders ...func(int)) [][]float64 {
	samples := make([][][rounds]float64, len(contenders))
	for round := range rounds {
		for c, run := range contenders {
			if round == 0 {
				samples[c] = make([][rounds]float64, requests)
			}
			runtime.GC() // so that none pays for another's garbage
			for i := range requests {
				start := time.Now()
				run(i)
				samples[c][i][round] = float64(time.Since(start)) / float64(time.Microsecond)
			}
		}
	}
	times := make([][]float64, len(contenders))
	for c := range samples {
		for _, sample := range samples[c] {
			slices.Sort(sample[:])
			times[c] = append(times[c], sample[rounds/2])
		}
	}
	return times
}

func report(b *testing.B, what string, times []float64, run func(int)) {
	b.Helper()
	sorted := slices.Sorted(slices.Values(times))
	i := 0
	allocs := testing.AllocsPerRun(len(times), func() { run(i % len(times)); i++ })
	b.ReportMetric(mean(times), fmt.Sprint(what, "-us"))
	b.ReportMetric(sorted[(99*len(sorted)+99)/100-1], fmt.Sprint(what, "-p99-us"))
	b.ReportMetric(allocs, fmt.Sprint(what, "-allocs"))
}

func mean(values []float64) float64 {
	sum := 0.0
	for _, v := range values {
		sum += v
	}
	return sum / float64(len(values))
}
