package segment

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/ted"
)

// mesh is a ring with short chords, whose TE metrics differ from its IGP metrics.
func mesh(t *testing.T, r *rand.Rand, nodes int) *ted.Snapshot {
	t.Helper()
	var topology ted.Topology
	way := func() ted.Direction {
		return ted.Direction{
			IGPMetric: ted.Some(1 + r.Uint32N(9)), TEMetric: ted.Some(100 + r.Uint32N(50)),
			AdjSIDs: []ted.AdjSID{{Label: uint32(100 + len(topology.Links))}},
		}
	}
	for n := range nodes {
		topology.Nodes = append(topology.Nodes, &ted.Node{
			Name: fmt.Sprint(n), SRGB: []ted.LabelRange{{Start: 16000, Size: 1000}}, PrefixSIDs: []ted.PrefixSID{{Index: uint32(n)}},
		})
		for _, step := range []int{1, 2 + r.IntN(4)} {
			topology.Links = append(topology.Links, &ted.Link{A: fmt.Sprint(n), B: fmt.Sprint((n + step) % nodes), AB: way(), BA: way()})
		}
	}
	snap, err := ted.NewSnapshot(&topology)
	if err != nil {
		t.Fatal(err)
	}
	return snap
}

func TestLimitsCutOffOnlyDearerLists(t *testing.T) {
	const nodes = 80
	var search Search
	dearer := 0
	for seed := range uint64(200) {
		r := rand.New(rand.NewPCG(seed, 1))
		snap := mesh(t, r, nodes)
		var (
			workspace graph.Workspace
			finder    graph.Finder
			open      graph.Mask
			clock     graph.Clock
		)
		g, encoder := graph.Of(snap), new(Encoders).New(snap, Policy{MSD: ted.Some(uint8(2 + r.IntN(3)))})
		workspace.Reset(g, &clock)
		open.Reset(g)
		open.Close(ted.ArcID(r.IntN(g.NumArcs())))
		finder.Reset(&workspace, &graph.Query{To: ted.NodeID(1 + r.IntN(nodes-1)), Objective: g.Metric(ted.MetricTE)})
		cheapest := func(pathCost, limit uint64) uint64 {
			search.Forget()
			if list, _ := search.Best(encoder, &finder, &open, pathCost, limit, &clock); list != nil {
				return list.Cost
			}
			return graph.Unlimited
		}

		want := cheapest(0, graph.Unlimited)
		path, _ := finder.Route(&open, graph.Unlimited)
		if got := cheapest(path.Cost, graph.Unlimited); got != want {
			t.Fatalf("seed %d: %d near the path, and %d without a limit", seed, got, want)
		}
		if at, below := cheapest(path.Cost, want), cheapest(path.Cost, want-1); at != want || below != graph.Unlimited {
			t.Fatalf("seed %d: %d within the limit %d, and %d just below it", seed, at, want, below)
		}
		if want > path.Cost {
			dearer++
		}
	}
	if dearer < 50 {
		t.Errorf("only %d lists cost more than the path", dearer)
	}
}
