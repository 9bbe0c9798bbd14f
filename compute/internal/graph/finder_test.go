package graph

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pced/pced/ted"
)

// ringsOnRings grows a network by ears, so that it is full of nested regions.
func ringsOnRings(t *testing.T, r *rand.Rand, nodes int) *Graph {
	t.Helper()
	topology := ted.Topology{Nodes: []*ted.Node{{Name: "0"}, {Name: "1"}}}
	spread := []uint32{2, 100}[r.IntN(2)]
	join := func(a, b string) {
		l := &ted.Link{A: a, B: b}
		l.AB.TEMetric, l.BA.TEMetric = ted.Some(r.Uint32N(spread)), ted.Some(r.Uint32N(spread))
		l.AB.InterfaceID, l.BA.InterfaceID = uint32(len(topology.Links)+1), uint32(len(topology.Links)+1)
		l.BA.Absent = r.IntN(20) == 0
		topology.Links = append(topology.Links, l)
	}
	for join("0", "1"); len(topology.Nodes) < nodes; {
		base := topology.Links[r.IntN(len(topology.Links))]
		at, end := base.A, []string{base.A, base.B, base.B, fmt.Sprint(r.IntN(len(topology.Nodes)))}[r.IntN(4)]
		for range 1 + r.IntN(6) {
			n := &ted.Node{Name: fmt.Sprint(len(topology.Nodes))}
			join(at, n.Name)
			topology.Nodes, at = append(topology.Nodes, n), n.Name
		}
		join(at, end)
	}
	snap, err := ted.NewSnapshot(&topology)
	if err != nil {
		t.Fatal(err)
	}
	return Of(snap)
}

func bellmanFord(g *Graph, w *Weights, open *Mask, from ted.NodeID) []uint64 {
	dist := unreached(nil, g.NumNodes())
	dist[from] = 0
	for changed := true; changed; {
		changed = false
		for n := range dist {
			for _, a := range g.Snapshot.Out(ted.NodeID(n)) {
				if to := g.Snapshot.To(a); !open.Closed[a] && dist[n]+w.Of[a] < dist[to] {
					dist[to], changed = dist[n]+w.Of[a], true
				}
			}
		}
	}
	return dist
}

func isSimplePath(snap *ted.Snapshot, arcs []ted.ArcID, from, to ted.NodeID) bool {
	seen := map[ted.NodeID]bool{from: true}
	for _, a := range arcs {
		if snap.From(a) != from || seen[snap.To(a)] {
			return false
		}
		from = snap.To(a)
		seen[from] = true
	}
	return from == to
}

// Strides pass over nodes, so here every node is an end: in the same chain as the other, or in one
// that the metric does not know to its end.
func TestEveryEndInAChainMatchesBellmanFord(t *testing.T) {
	var ws Workspace
	var open Mask
	for seed := range uint64(200) {
		r := rand.New(rand.NewPCG(seed, 1))
		g := ringsOnRings(t, r, 4+r.IntN(20))
		te, penalties, unknown := g.Metric(ted.MetricTE), make([]uint64, g.NumArcs()), ted.ArcID(r.IntN(g.NumArcs()))
		w := g.NewWeights(func(a ted.ArcID) (uint64, bool) { return te.Of[a], a != unknown })
		open.Reset(g)
		for range r.IntN(4) {
			open.Close(ted.ArcID(r.IntN(g.NumArcs())))
			penalties[r.IntN(g.NumArcs())] = r.Uint64N(200)
		}
		penalized := g.NewWeights(func(a ted.ArcID) (uint64, bool) { return te.Of[a] + penalties[a], true })
		for from := range ted.NodeID(g.NumNodes()) {
			mark := open.Mark()
			open.Close(unknown)
			dist := bellmanFord(g, penalized, &open, from)
			open.Reopen(mark)
			for to := range ted.NodeID(g.NumNodes()) {
				if to == from {
					continue
				}
				var f Finder
				ws.Reset(g, new(Clock))
				f.Reset(&ws, &Query{From: from, To: to, Objective: w})
				route, found := f.PenalizedRoute(&open, penalties)
				good := penalized.Sum(route.Arcs) == dist[to] && open.Allows(route.Arcs) && isSimplePath(g.Snapshot, route.Arcs, from, to)
				if found != (dist[to] < Unlimited) || found && (!good || slices.Contains(route.Arcs, unknown)) {
					t.Fatalf("seed %d: from %d to %d: %+v, %t; want cost %d", seed, from, to, route, found, dist[to])
				}
			}
		}
	}
}

func TestRouteMatchesBellmanFord(t *testing.T) {
	var ws Workspace
	var open Mask
	regions := 0
	for seed := range uint64(300) {
		r := rand.New(rand.NewPCG(seed, 0))
		g := ringsOnRings(t, r, []int{40, tableNodes + 1}[seed%2])
		regions += len(g.regions.all)
		open.Reset(g)
		for range r.IntN(g.NumArcs() / 5) {
			open.Close(ted.ArcID(r.IntN(g.NumArcs())))
		}
		w, order := g.Metric(ted.MetricTE), r.Perm(g.NumNodes())
		from := ted.NodeID(order[0])
		dist := bellmanFord(g, w, &open, from)
		for i, to := range order[1:30] {
			var f Finder
			ws.Reset(g, new(Clock))
			q := Query{From: from, To: ted.NodeID(to), Objective: w, Once: i%3 == 0}
			if i%3 == 1 {
				q.Hops = []Hop{{Nodes: []ted.NodeID{from}}} // changes no answer, but takes the label search
			}
			f.Reset(&ws, &q)
			for _, limit := range []uint64{Unlimited, dist[to], max(dist[to], 1) - 1} {
				route, outcome := f.Route(&open, limit)
				good := route.Cost == dist[to] && w.Sum(route.Arcs) == route.Cost && open.Allows(route.Arcs) &&
					isSimplePath(g.Snapshot, route.Arcs, f.From, f.To)
				if exists := dist[to] <= min(limit, Unlimited-1); exists != (outcome == Found) || exists && !good {
					t.Fatalf("seed %d: from %d to %d within %d: outcome %d, %+v; want cost %d", seed, from, to, limit, outcome, route, dist[to])
				}
			}
		}
	}
	if regions == 0 {
		t.Error("no network had a region")
	}
}
