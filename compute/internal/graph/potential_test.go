package graph

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pced/pced/ted"
)

func TestPotentialIsALowerBoundThatSeesBansNearTheTail(t *testing.T) {
	var (
		ws        Workspace
		finder    Finder
		open      Mask
		potential []uint64
	)
	raised := 0
	for seed := range uint64(8) {
		r := rand.New(rand.NewPCG(seed, 3))
		g := ringsOnRings(t, r, 3*exactNodes)
		snap, w, ends := g.Snapshot, g.Metric(ted.MetricTE), r.Perm(g.NumNodes())
		ws.Reset(g, new(Clock))
		open.Reset(g)
		finder.Reset(&ws, &Query{From: ted.NodeID(ends[0]), To: ted.NodeID(ends[1]), Objective: w})
		for range 30 {
			open.Close(ted.ArcID(r.IntN(g.NumArcs())))
		}
		if route, outcome := finder.Route(&open, Unlimited); outcome == Found {
			open.Close(route.Arcs[len(route.Arcs)-1])
		}
		metric := slices.Clone(w.Of)
		for _, a := range slices.Concat(snap.In(finder.From), open.Arcs()) {
			metric[a] = Unlimited
		}
		potential = finder.Potential(potential, w, &open)
		for n, exact := range relaxAll(snap, metric, snap.In, snap.From, finder.To) {
			if potential[n] > exact {
				t.Fatalf("seed %d: node %d has the potential %d, but is %d from the tail", seed, n, potential[n], exact)
			}
			raised += b2i(potential[n] > finder.distancesToTail()[n])
		}
	}
	if raised < 3*exactNodes {
		t.Errorf("bans raised only %d potentials", raised)
	}
}
