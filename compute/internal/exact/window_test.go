package exact

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/ted"
)

var seeds = flag.Uint64("seeds", 1500, "networks in the property test")

// sites draws two planes that join a few sites. Each site is a cut region between its two core routers.
func sites(t *testing.T, r *rand.Rand) *graph.Graph {
	t.Helper()
	var topology ted.Topology
	scale := []uint32{2, 20, 5000}[r.IntN(3)]
	add := func() string {
		topology.Nodes = append(topology.Nodes, &ted.Node{Name: fmt.Sprint(len(topology.Nodes))})
		return fmt.Sprint(len(topology.Nodes) - 1)
	}
	join := func(a, b string, length uint32) {
		direction := func() ted.Direction {
			delay := r.Uint32N(length * scale)
			return ted.Direction{
				InterfaceID: uint32(len(topology.Links) + 1), Delay: ted.Some(delay), Jitter: ted.Some(delay + r.Uint32N(scale)),
				TEMetric: ted.Some(delay * (1 + r.Uint32N(5)) / 4),
			}
		}
		l := &ted.Link{A: a, B: b, AB: direction(), BA: direction()}
		if r.IntN(3) > 0 {
			l.BA = l.AB
		}
		l.BA.Absent = r.IntN(30) == 0
		topology.Links = append(topology.Links, l)
	}
	var cores [][2]string
	for site := range 3 + r.IntN(2) {
		core, inner := [2]string{add(), add()}, []string{add()}
		for range 3 + r.IntN(2) {
			inner = append(inner, add())
			join(inner[len(inner)-2], inner[len(inner)-1], 1)
		}
		join(core[0], inner[0], 1)
		join(core[1], inner[len(inner)-1], 1)
		for range r.IntN(3) {
			join(core[r.IntN(2)], inner[r.IntN(len(inner))], 1)
		}
		for _, other := range r.Perm(site)[:min(site, 1+r.IntN(2))] {
			join(core[0], cores[other][0], 5)
			join(core[1], cores[other][1], 5)
		}
		cores = append(cores, core)
	}
	snap, err := ted.NewSnapshot(&topology)
	if err != nil {
		t.Fatal(err)
	}
	return graph.Of(snap)
}

// allPaths lists the loop-free paths that a member's mask leaves.
func allPaths(snap *ted.Snapshot, m *Member) (paths [][]ted.ArcID) {
	var extend func(path []ted.ArcID, at ted.NodeID)
	extend = func(path []ted.ArcID, at ted.NodeID) {
		if at == m.To {
			paths = append(paths, slices.Clone(path))
			return
		}
		for _, a := range snap.Out(at) {
			if !m.Open.Closed[a] && !slices.ContainsFunc(path, func(b ted.ArcID) bool { return snap.From(b) == snap.To(a) }) {
				extend(append(path, a), snap.To(a))
			}
		}
	}
	extend(nil, m.From)
	return paths
}

// drawWindow takes its edges from the delays of some paths, give or take one.
func drawWindow(r *rand.Rand, m *Member, paths [][]ted.ArcID) window {
	w := anyDelay
	for way := range w {
		edge := func() uint64 { return max(m.Delays[way].Sum(paths[r.IntN(len(paths))])+r.Uint64N(3), 1) - 1 }
		if r.IntN(1+3*way) == 0 {
			w[way].least = edge() + edge()*r.Uint64N(2)/4
		}
		if r.IntN(4) == 0 {
			w[way].most = max(w[way].least, edge())
		}
	}
	return w
}

// holdWindow tightens a bound as the solver does, and compares each step with every path.
func holdWindow(s *Solver, w window, paths [][]ted.ArcID, limit uint64) (steps int, _ error) {
	m := &s.Members[0]
	paths = slices.DeleteFunc(slices.Clone(paths), func(p []ted.ArcID) bool {
		return !w.hold(m, graph.Route{Arcs: p}) || slices.ContainsFunc(m.query().Bounds, func(b graph.Bound) bool { return b.Weights.Sum(p) > b.Max })
	})
	fits := func(r graph.Route) bool {
		return m.query().Objective.Sum(r.Arcs) == r.Cost && slices.ContainsFunc(paths, func(p []ted.ArcID) bool { return slices.Equal(p, r.Arcs) })
	}
	want := graph.Unlimited
	for _, p := range paths {
		want = min(want, m.query().Objective.Sum(p))
	}
	if r, found := s.windowSearch().anyGood(m, w, nil, nil); found && !fits(r) {
		return 0, fmt.Errorf("the rough search gives %v, which does not fit", r)
	}
	for least := uint64(0); ; steps++ {
		r, relaxed, outcome := s.routeWithin(0, w, interval{least, limit})
		switch {
		case outcome == graph.GaveUp || min(r.Cost, graph.Unlimited) > want:
			return 0, fmt.Errorf("from %d: outcome %d at a cost of %d; want %d", least, outcome, r.Cost, want)
		case outcome == graph.Found && !relaxed && !fits(r):
			return 0, fmt.Errorf("from %d: %v does not fit", least, r)
		case outcome == graph.Found && !relaxed || r.Cost > limit:
			return steps, nil
		case r.Cost < least || r.Cost == least && !relaxed:
			return 0, fmt.Errorf("from %d: the bound is only %d", least, r.Cost)
		}
		if least = r.Cost; relaxed {
			least += 1 + least/leastTightening
		}
	}
}

func TestWindowSearchMatchesEveryPath(t *testing.T) {
	var (
		s                  Solver
		workspace          graph.Workspace
		reduced, tightened int
	)
	for seed := range *seeds {
		r := rand.New(rand.NewPCG(seed, 0))
		g, ends := sites(t, r), r.Perm(18)
		m := Member{From: ted.NodeID(ends[0]), To: ted.NodeID(ends[1]), Open: new(graph.Mask)}
		m.Delays = [2]*graph.Weights{g.Metric(ted.MetricDelay), g.Metric(ted.MetricJitter)}
		query := graph.Query{From: m.From, To: m.To, Objective: g.Metric(ted.MetricTE)}
		if r.IntN(5) == 0 {
			query.Bounds = []graph.Bound{{Weights: g.Metric(ted.MetricHops), Max: 6 + r.Uint64N(10)}}
		}
		s.clock, s.Tuning.Hasty = new(graph.Clock), seed%2 == 0
		workspace.Reset(g, s.clock)
		finder := new(graph.Finder)
		finder.Reset(&workspace, &query)
		m.Router = finder
		m.Open.Reset(g)
		s.reset(&Problem{Graph: g, Members: []Member{m}})
		for paths := allPaths(g.Snapshot, &m); len(paths) > 0 && m.Open.Mark() < 6; paths = allPaths(g.Snapshot, &m) {
			w, some := drawWindow(r, &m, paths), paths[r.IntN(len(paths))]
			steps, err := holdWindow(&s, w, paths, []uint64{graph.Unlimited - 1, query.Objective.Sum(some)}[r.IntN(2)])
			if err != nil {
				t.Fatalf("seed %d, window %v: %v", seed, w, err)
			}
			reduced, tightened = reduced+len(s.windowed.traversals), tightened+steps
			m.Open.Close(some[r.IntN(len(some))])
		}
	}
	if reduced == 0 || tightened == 0 {
		t.Errorf("%d traversals were made, and %d bounds tightened", reduced, tightened)
	}
}
