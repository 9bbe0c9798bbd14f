package graph

import (
	"math/rand/v2"
	"testing"

	"github.com/pced/pced/ted"
)

// Metrics are small, so that branches merge and patterns recur. Some arcs are free or missing,
// and some routers are overloaded.
func TestTreesAgreeWithBellmanAndFord(t *testing.T) {
	patterns, full := 0, 0
	for seed := range uint64(40) {
		r := rand.New(rand.NewPCG(seed, 4))
		g := ringsOnRings(t, r, 40+r.IntN(80))
		snap, metric, overloaded := g.Snapshot, make([]uint64, g.NumArcs()), make([]bool, g.NumNodes())
		for a := range metric {
			if metric[a] = r.Uint64N(4 + 3*seed); r.IntN(20) == 0 {
				metric[a] = Unlimited
			}
		}
		for n := range ted.NodeID(len(overloaded)) {
			snap.Node(n).Overloaded = r.IntN(20) == 0
			overloaded[n] = snap.Node(n).Overloaded
		}
		inward := seed%2 == 1
		builder, away, towards, near, far := g.NewIGP(metric, overloaded).Trees(inward), snap.Out, snap.In, snap.From, snap.To
		if inward {
			away, towards, near, far = snap.In, snap.Out, snap.To, snap.From
		}
		for root := range ted.NodeID(len(overloaded)) {
			tree, dist := builder.Build(root), relaxAll(snap, metric, away, far, root)
			for n := range ted.NodeID(len(dist)) {
				branches := 0
				for _, a := range towards(n) {
					tight := dist[n] < Unlimited && dist[near(a)]+metric[a] == dist[n] && (near(a) == root || !overloaded[near(a)])
					if branches += b2i(tight); tree.Uses(a) != tight {
						t.Fatalf("seed %d, root %d: arc %d is used: %t", seed, root, a, !tight)
					}
				}
				if tree.Reaches(n) != (dist[n] < Unlimited) || tree.Merges(n) != (branches > 1) || tree.Branches(snap, n) != max(1, branches) {
					t.Fatalf("seed %d, root %d: node %d should have %d branches", seed, root, n, branches)
				}
			}
		}
		for i := range builder.parts {
			patterns += b2i(builder.parts[i].patterns[1].Load() != nil)
			full += b2i(builder.parts[i].patterns[maxPatterns-1].Load() != nil)
		}
	}
	if patterns < 40 || full == 0 {
		t.Errorf("only %d regions had several patterns, and %d the most", patterns, full)
	}
}
