package segment

import (
	"cmp"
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

// rings is a small core with chains of routers on it, and further chains on those. Half
// of the networks have symmetric IGP metrics, and half of the others have LANs. Some routers
// are overloaded or lack a node SID, and some links lack an adjacency SID.
func rings(r *rand.Rand, nodes int) *ted.Snapshot {
	const core = 10
	var topology ted.Topology
	kind := r.IntN(4)
	for n := range nodes {
		node := &ted.Node{Name: fmt.Sprint(n), SRGB: []ted.LabelRange{{Start: 16000, Size: 1000}}, Overloaded: r.IntN(40) == 0}
		if r.IntN(6) > 0 {
			node.PrefixSIDs = []ted.PrefixSID{{Index: uint32(n)}}
		}
		topology.Nodes = append(topology.Nodes, node)
	}
	label := uint32(100)
	way := func(igp uint32, neighbors ...string) ted.Direction {
		d := ted.Direction{IGPMetric: ted.Some(igp), TEMetric: ted.Some(1 + r.Uint32N(40)), InterfaceID: uint32(1 + len(topology.Links))}
		for _, neighbor := range neighbors {
			if label++; r.IntN(8) > 0 {
				d.AdjSIDs = append(d.AdjSIDs, ted.AdjSID{Label: label, Neighbor: neighbor})
			}
		}
		return d
	}
	var pairs [][2]int
	link := func(a, b int) {
		pairs = append(pairs, [2]int{a, b})
		from, to, there, back := fmt.Sprint(a), fmt.Sprint(b), 1+r.Uint32N(3), 1+r.Uint32N(3)
		if kind < 2 {
			back = there
		}
		if kind < 3 || r.IntN(5) > 0 {
			topology.Links = append(topology.Links, &ted.Link{A: from, B: to, AB: way(there, ""), BA: way(back, "")})
			return
		}
		lan, members := fmt.Sprint("lan", len(pairs)), slices.Compact(slices.Sorted(slices.Values([]string{from, to, fmt.Sprint(max(a, b) - 1)})))
		topology.Nodes = append(topology.Nodes, &ted.Node{Name: lan, LAN: true})
		for i, member := range members {
			others := slices.Delete(slices.Clone(members), i, i+1)
			topology.Links = append(topology.Links, &ted.Link{A: member, B: lan, AB: way(1+r.Uint32N(3), others...)})
		}
	}
	for n := range core {
		link(n, (n+1)%core)
		link(n, (n+2+r.IntN(core-3))%core)
	}
	for first := core; first < nodes; {
		last, gates := min(first+3+r.IntN(4), nodes-1), pairs[r.IntN(len(pairs))]
		if link(first, gates[0]); r.IntN(5) > 0 {
			link(last, gates[1])
		}
		for ; first < last; first++ {
			link(first, first+1)
		}
		first++
	}
	return testenv.Must(ted.NewSnapshot(&topology))
}

func weigh(snap *ted.Snapshot, a ted.ArcID, metric ted.Metric) uint64 {
	weight, _ := snap.Weight(a, metric)
	return uint64(weight)
}

// everyDistance returns the IGP's distance between any two routers, by Floyd and Warshall.
func everyDistance(snap *ted.Snapshot) [][]uint64 {
	dist := make([][]uint64, snap.NumNodes())
	for n := range dist {
		dist[n] = slices.Repeat([]uint64{graph.Unlimited}, len(dist))
		for _, a := range snap.Out(ted.NodeID(n)) {
			dist[n][snap.To(a)] = min(dist[n][snap.To(a)], weigh(snap, a, ted.MetricIGP))
		}
		dist[n][n] = 0
	}
	for via := range dist {
		if snap.Node(ted.NodeID(via)).Overloaded {
			continue
		}
		for from := range dist {
			for to := range dist {
				dist[from][to] = min(dist[from][to], dist[from][via]+dist[via][to])
			}
		}
	}
	return dist
}

// cross returns where an adjacency SID leads, which may be across a LAN, and its weight.
func cross(snap *ted.Snapshot, out ted.ArcID, neighbor string, weight func(ted.ArcID) uint64) (ted.NodeID, uint64) {
	for _, in := range snap.Out(snap.To(out)) {
		if snap.Node(snap.To(in)).Name == neighbor {
			return snap.To(in), weight(out) + weight(in)
		}
	}
	return snap.To(out), weight(out)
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
			if next := snap.To(a); weigh(snap, a, ted.MetricIGP)+dist[next][to] == dist[from][to] && (next == to || !snap.Node(next).Overloaded) {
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
				if cost < costs[to] && dist[from][to] < graph.Unlimited && len(snap.Node(to).PrefixSIDs) > 0 {
					costs[to] = min(costs[to], cost+routed(ted.NodeID(from), to))
				}
			}
			for _, a := range snap.Out(ted.NodeID(from)) {
				for _, sid := range snap.Arc(a).AdjSIDs {
					end, sum := cross(snap, a, sid.Neighbor, weight)
					costs[end] = min(costs[end], cost+sum)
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
	const crossedFromGate = 2165 // a waypoint's only way on is the IGP's, through a region
	for i := range uint64(*seeds) {
		seed := cmp.Or(i, crossedFromGate)
		r := rand.New(rand.NewPCG(seed, 2))
		nodes, msd := 20+r.IntN(40), 2+r.IntN(5)
		snap := rings(r, nodes)
		g, dist, ends := graph.Of(snap), everyDistance(snap), r.Perm(nodes)
		for i := range ends[:2] {
			router, _ := snap.NodeByName(fmt.Sprint(ends[i]))
			ends[i] = int(router)
		}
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
				layered += int(min(1, search.relaxed.head.labels))
			}
			if got != want || list != nil && len(list.Segments) > msd {
				t.Fatalf("seed %d: cost %d within %d, want %d", seed, got, limit, want)
			}
		}
	}
	if dearer < 300 || layered < 300 {
		t.Errorf("only %d lists cost more than the path, and %d were traced back", dearer, layered)
	}
}
