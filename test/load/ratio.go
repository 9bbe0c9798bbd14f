//go:build linux

package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"os"
	"runtime"
	"slices"
	"time"

	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"

	"github.com/pced/pced/internal/pcc"
	"github.com/pced/pced/pcep"
	"github.com/pced/pced/ted"
)

const (
	maxPairRatio = 2.0
	// The daemon and gonum take turns, so that a busy machine slows both alike.
	// The median turn counts.
	turns = 7
	// window is how many requests are sent at once, each in a PCReq of its own.
	window = 32
)

// ratio compares the daemon's CPU time for a disjoint pair, with sockets, codec and
// logging, against that of gonum's DijkstraFromTo between the same routers.
func ratio(ctx context.Context, o *options, out io.Writer) ([]row, error) {
	n, err := loadNetwork(o.ratioTopology)
	if err != nil {
		return nil, err
	}
	d, err := startDaemon(ctx, o, func(*daemon) []string { return []string{"--topology", o.ratioTopology} })
	if err != nil {
		return nil, err
	}
	defer d.stop()
	client, err := pcc.Dial(ctx, pcc.Config{Address: d.pcep.String(), Source: askerAddress})
	if err != nil {
		return nil, err
	}
	defer client.Close()

	var ours, theirs, ratios []float64
	plain, questions := plainGraph(n), everyPair(n, turns*o.pairs)
	for turn := range slices.Chunk(questions, o.pairs) {
		served, err := measure(d.process.Pid, func() error { return pipeline(ctx, client, n, turn) })
		if err != nil {
			return nil, err
		}
		for i := range turn {
			if err := turn[i].check(n); err != nil {
				return nil, err
			}
			turn[i].answers = nil
		}
		runtime.GC()
		searched, err := measure(os.Getpid(), func() error {
			for _, q := range turn {
				path.DijkstraFromTo(simple.Node(q.head), simple.Node(q.tail), plain)
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
		// gonum is not charged for the garbage that another core collects; the daemon is.
		pair, single := microsEach(served.cpu, len(turn)), microsEach(min(searched.cpu, searched.wall), len(turn))
		ours, theirs, ratios = append(ours, pair), append(theirs, single), append(ratios, pair/single)
	}
	fmt.Fprintf(out, "%d pairs over PCEP: %.1f us of the daemon's CPU each; a gonum path takes %.1f us\n", len(questions), median(ours), median(theirs))
	r := median(ratios)
	return []row{{"The daemon's CPU for a pair over PCEP", fmt.Sprintf("%.2f gonum paths", r), fmt.Sprint(maxPairRatio), r <= maxPairRatio}}, nil
}

// everyPair returns so many questions, which go round all pairs of routers.
func everyPair(n *network, count int) []question {
	var questions []question
	for head, tail := 0, 1; len(questions) < count; tail++ {
		if tail == n.NumNodes() {
			head = (head + 1) % (n.NumNodes() - 1)
			tail = head + 1
		}
		questions = append(questions, question{head: ted.NodeID(head), tail: ted.NodeID(tail), objective: pcep.MetricTE, group: uint16(1 + len(questions))})
	}
	return questions
}

func pipeline(ctx context.Context, client *pcc.Client, n *network, questions []question) error {
	for batch := range slices.Chunk(questions, window) {
		queries := make([]pcc.Query, len(batch))
		for i := range batch {
			queries[i] = batch[i].query(n)
		}
		answers, err := client.AskAll(ctx, queries...)
		if err != nil {
			return err
		}
		for i := range batch {
			batch[i].answers = answers[i]
		}
	}
	return nil
}

func plainGraph(n *network) *simple.WeightedUndirectedGraph {
	g := simple.NewWeightedUndirectedGraph(0, math.Inf(1))
	for a := range ted.ArcID(len(n.te)) {
		from, to := simple.Node(n.From(a)), simple.Node(n.To(a))
		if parallel, _ := g.Weight(from.ID(), to.ID()); float64(n.te[a]) < parallel {
			g.SetWeightedEdge(simple.WeightedEdge{F: from, T: to, W: float64(n.te[a])})
		}
	}
	return g
}

func microsEach(total time.Duration, count int) float64 {
	return float64(total) / float64(time.Microsecond) / float64(count)
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
