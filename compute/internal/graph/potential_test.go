package graph

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pced/pced/ted"
)

func TestPotentialIsALowerBoundThatSeesBans(t *testing.T) {
	var (
		ws        Workspace
		finder    Finder
		open      Mask
		potential Potential
	)
	raised := 0
	for seed := range uint64(60) {
		r := rand.New(rand.NewPCG(seed, 3))
		g := ringsOnRings(t, r, 30+r.IntN(300))
		snap, w, ends := g.Snapshot, g.Metric(ted.MetricTE), r.Perm(g.NumNodes())
		ws.Reset(g, new(Clock))
		open.Reset(g)
		finder.Reset(&ws, &Query{From: ted.NodeID(ends[0]), To: ted.NodeID(ends[1]), Objective: w})
		for range 10 {
			open.Close(ted.ArcID(r.IntN(g.NumArcs())))
		}
		if route, outcome := finder.Route(&open, Unlimited); outcome == Found {
			open.Close(route.Arcs[r.IntN(len(route.Arcs))])
		}
		atTail, metric := seed%2 == 0, slices.Clone(w.Of)
		potential.Reset(&finder, w, &open, atTail)
		away, far, toGoal := snap.Out, snap.To, finder.distancesToTail()
		if atTail {
			away, far, toGoal = snap.In, snap.From, finder.DistancesFromHead()
		}
		unbanned := relaxAll(snap, metric, away, far, potential.Origin)
		for _, a := range slices.Concat(away(potential.Goal), open.Arcs()) {
			metric[a] = Unlimited
		}
		exact := relaxAll(snap, metric, away, far, potential.Origin)
		least := min(exact[potential.Goal], Unlimited/4)
		for _, limit := range []uint64{least, least + least/4, 2 * least, Unlimited - 1} {
			potential.Reach(limit)
			for n := range ted.NodeID(len(exact)) {
				if toGoal[n]+exact[n] > limit {
					continue
				}
				if bound := potential.At(n); bound > exact[n] || n == potential.Goal && bound < exact[n] {
					t.Fatalf("seed %d: node %d has the potential %d, but is %d from the origin", seed, n, bound, exact[n])
				}
				raised += b2i(potential.At(n) > unbanned[n])
			}
		}
	}
	if raised < 1000 {
		t.Errorf("bans raised only %d potentials", raised)
	}
}
