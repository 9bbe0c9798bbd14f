package bench

import (
	"context"
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/testkit/corpus"
	"github.com/pced/pced/ted"
)

// A network runs each contender on the ith pair of the corpus, and checks its answer.
type network struct {
	b        *testing.B
	ctx      context.Context //nolint:containedctx // that of b, which is slow to ask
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
	return newNetwork(b, snap, corpus.Cases(b, snap, name, "pairs"))
}

func newNetwork(b *testing.B, snap *ted.Snapshot, cases []corpus.Case) *network {
	b.Helper()
	n := &network{b: b, ctx: b.Context(), snap: snap, cases: cases}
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

func (n *network) pair(i int) {
	n.pairWith(i, compute.Options{Algorithm: compute.Auto, Budget: time.Minute})
}

func (n *network) pairWith(i int, opts compute.Options) {
	c := &n.cases[i]
	result := n.compute(c.Request, opts)
	if got := corpus.ScoreOf(c.Request, result); got == nil || *got != *c.Expect || result.Algorithm != opts.Algorithm {
		n.b.Fatalf("pair %d by %s is not the corpus's optimum, %v", i+1, result.Algorithm, *c.Expect)
	}
}

func (n *network) compute(req *compute.Request, opts compute.Options) *compute.Result {
	result, err := n.searcher.Compute(n.ctx, n.snap, req, opts)
	if err != nil {
		n.b.Fatal(err)
	}
	if !result.Proved {
		n.b.Fatal("an answer is not proved")
	}
	return result
}
