package graph

import (
	"fmt"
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
		builder := g.NewIGP(metric, overloaded).Trees(seed%2 == 1)
		for root := range ted.NodeID(len(overloaded)) {
			if err := checkTree(snap, metric, builder.Build(root), root); err != nil {
				t.Fatalf("seed %d, root %d: %v", seed, root, err)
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

func checkTree(snap *ted.Snapshot, metric []uint64, tree Tree, root ted.NodeID) error {
	away, towards, near, far := snap.Out, snap.In, snap.From, snap.To
	if tree.turn != 0 {
		away, towards, near, far = snap.In, snap.Out, snap.To, snap.From
	}
	dist := relaxAll(snap, metric, away, far, root)
	for n := range ted.NodeID(len(dist)) {
		branches := 0
		for _, a := range towards(n) {
			tight := dist[n] < Unlimited && dist[near(a)]+metric[a] == dist[n] && (near(a) == root || !snap.Node(near(a)).Overloaded)
			if branches += b2i(tight); tree.Uses(a) != tight {
				return fmt.Errorf("arc %d is used: %t", a, !tight)
			}
		}
		if tree.Reaches(n) != (dist[n] < Unlimited) || tree.Merges(n) != (branches > 1) || tree.Branches(snap, n) != max(1, branches) {
			return fmt.Errorf("node %d should have %d branches", n, branches)
		}
	}
	return nil
}
