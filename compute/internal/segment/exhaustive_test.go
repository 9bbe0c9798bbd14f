package segment

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/internal/testkit/testenv"
	"github.com/pced/pced/ted"
)

var seeds = flag.Int("seeds", 300, "how many networks the exhaustive test draws")

// rings is a small core with chains of routers on it, and further chains on those. Some
// routers lack a node SID, and some links an adjacency SID.
func rings(r *rand.Rand, nodes int) *ted.Snapshot {
	var topology ted.Topology
	link := func(a, b int) {
		var ways [2]ted.Direction
		for i := range ways {
			ways[i] = ted.Direction{IGPMetric: ted.Some(1 + r.Uint32N(3)), TEMetric: ted.Some(1 + r.Uint32N(40))}
			if ways[i].InterfaceID = uint32(1 + len(topology.Links)); r.IntN(8) > 0 {
				ways[i].AdjSIDs = []ted.AdjSID{{Label: uint32(100 + len(topology.Links))}}
			}
		}
		topology.Links = append(topology.Links, &ted.Link{A: fmt.Sprint(a), B: fmt.Sprint(b), AB: ways[0], BA: ways[1]})
	}
	const core = 10
	for n := range nodes {
		node := &ted.Node{Name: fmt.Sprint(n), SRGB: []ted.LabelRange{{Start: 16000, Size: 1000}}}
		if r.IntN(6) > 0 {
			node.PrefixSIDs = []ted.PrefixSID{{Index: uint32(n)}}
		}
		topology.Nodes = append(topology.Nodes, node)
	}
	for n := range core {
		link(n, (n+1)%core)
		link(n, (n+2+r.IntN(core-3))%core)
	}
	for first := core; first < nodes; {
		last := min(first+3+r.IntN(4), nodes-1)
		gates := topology.Links[r.IntN(len(topology.Links))]
		for i, gate := range []string{gates.A, gates.B}[:min(2, 1+r.IntN(5))] {
			link([]int{first, last}[i], slices.IndexFunc(topology.Nodes, func(n *ted.Node) bool { return n.Name == gate }))
		}
		for ; first < last; first++ {
			link(first, first+1)
		}
		first++
	}
	return testenv.Must(ted.NewSnapshot(&topology))
}

// everyDistance returns the IGP's distance between any two routers, by Floyd and Warshall.
func everyDistance(snap *ted.Snapshot) [][]uint64 {
	dist := make([][]uint64, snap.NumNodes())
	for n := range dist {
		dist[n] = slices.Repeat([]uint64{graph.Unlimited}, len(dist))
		for _, a := range snap.Out(ted.NodeID(n)) {
			dist[n][snap.To(a)] = min(dist[n][snap.To(a)], uint64(snap.Arc(a).IGPMetric.Value))
		}
		dist[n][n] = 0
	}
	for via := range dist {
		for from := range dist {
			for to := range dist {
				dist[from][to] = min(dist[from][to], dist[from][via]+dist[via][to])
			}
		}
	}
	return dist
}

// tryEveryLabel returns the cost of the best list, by extending all lists by all labels.
func tryEveryLabel(snap *ted.Snapshot, dist [][]uint64, q *graph.Query, closed []bool, msd int) uint64 {
	weight := func(a ted.ArcID) uint64 {
		if closed[a] || snap.To(a) == q.From || snap.From(a) == q.To {
			return graph.Unlimited
		}
		return q.Objective.Of[a]
	}
	var routed func(from, to ted.NodeID) uint64
	routed = func(from, to ted.NodeID) (worst uint64) {
		for _, a := range snap.Out(from) {
			if next := snap.To(a); uint64(snap.Arc(a).IGPMetric.Value)+dist[next][to] == dist[from][to] {
				worst = min(max(worst, weight(a)+routed(next, to)), graph.Unlimited)
			}
		}
		return worst
	}
	costs := slices.Repeat([]uint64{graph.Unlimited}, len(dist))
	costs[q.From] = 0
	for range msd {
		for from, cost := range slices.Clone(costs) {
			for to := range ted.NodeID(len(dist)) {
				if cost < costs[to] && len(snap.Node(to).PrefixSIDs) > 0 {
					costs[to] = min(costs[to], cost+routed(ted.NodeID(from), to))
				}
			}
			for _, a := range snap.Out(ted.NodeID(from)) {
				if len(snap.Arc(a).AdjSIDs) > 0 {
					costs[snap.To(a)] = min(costs[snap.To(a)], cost+weight(a))
				}
			}
		}
	}
	return costs[q.To]
}

// The bans come and go as they do in branching, so that the memo is of use.
func TestBoundsCutOffNoBetterList(t *testing.T) {
	var (
		search    Search
		workspace graph.Workspace
		finder    graph.Finder
		open      graph.Mask
		clock     graph.Clock
	)
	dearer, layered := 0, 0
	for seed := range uint64(*seeds) {
		r := rand.New(rand.NewPCG(seed, 2))
		nodes, msd := 20+r.IntN(40), 2+r.IntN(4)
		snap := rings(r, nodes)
		g, dist, ends := graph.Of(snap), everyDistance(snap), r.Perm(nodes)
		encoder := new(Encoders).New(snap, Policy{MSD: ted.Some(uint8(msd))})
		workspace.Reset(g, &clock)
		open.Reset(g)
		finder.Reset(&workspace, &graph.Query{From: ted.NodeID(ends[0]), To: ted.NodeID(ends[1]), Objective: g.Metric(ted.MetricTE)})
		search.Forget()
		for range 12 {
			best := tryEveryLabel(snap, dist, &finder.Query, open.Closed, msd)
			path, _ := finder.Route(&open, graph.Unlimited)
			limit, want, got := []uint64{graph.Unlimited, best, best - 1}[r.IntN(3)], best, graph.Unlimited
			if limit < best {
				want = graph.Unlimited
			}
			list, _ := search.Best(encoder, &finder, &open, path.Cost, limit, &clock)
			if list == nil {
				open.Reopen(r.IntN(1 + open.Mark()))
			} else {
				got = list.Cost
				open.Close(list.Arcs[r.IntN(len(list.Arcs))])
				dearer += int(min(1, got-path.Cost))
				layered += min(1, len(search.finish.layers)-1)
			}
			if got != want {
				t.Fatalf("seed %d: cost %d within %d, want %d", seed, got, limit, want)
			}
		}
	}
	if dearer < 300 || layered < 300 {
		t.Errorf("only %d lists cost more than the path, and %d were traced back", dearer, layered)
	}
}
