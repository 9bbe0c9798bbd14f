package compute_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/compute/internal/exact"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// pools draws one group whose members have few different ends, which is what flows stand for.
func (d *dealer) pools(members int) *compute.Request {
	req := &compute.Request{Groups: []compute.Group{d.group()}}
	if d.oneIn(2) {
		req.Groups[0].Disjoint = compute.NodeDisjoint | compute.SRLGDisjoint
	}
	kinds := []compute.Member{d.ends(), d.ends(), d.ends()}[:1+d.IntN(3)]
	for i := range kinds {
		if d.oneIn(6) {
			kinds[i].Constraints = d.constraints(8)
			kinds[i].Include, kinds[i].Bandwidth = nil, d.Uint64N(3)
		}
	}
	for i := range members {
		req.Members = append(req.Members, kinds[i%len(kinds)])
	}
	if d.plant {
		d.withTerms(req)
		req.Groups[0].MaxDelayDifference.Valid = req.Groups[0].MaxDelayDifference.Valid && members < 4
	}
	return req
}

// mesh draws a grid with gaps and diagonals, whose risks are local or lie anywhere.
func (d *dealer) mesh(t *testing.T, width, height int) {
	t.Helper()
	var topology ted.Topology
	costs, risks, local := []int{1, 4, 50}[d.IntN(3)], width*height/(1+d.IntN(3)), d.oneIn(2)
	for n := range width * height {
		topology.Nodes = append(topology.Nodes, &ted.Node{Name: fmt.Sprintf("a%02d", n)})
		for k, before := range []int{n - width, n - 1, n - width - 1} {
			if before < 0 || k > 0 && n%width == 0 || d.oneIn(12) || k == 2 && !d.oneIn(4) {
				continue
			}
			l := d.link(topology.Nodes[before].Name, topology.Nodes[n].Name, byte(2*len(topology.Links)), costs, risks)
			if local {
				l.SRLGs = srlg.NewSet(srlg.ID((n+d.IntN(3))/2), srlg.ID(before/2))
			}
			topology.Links = append(topology.Links, l)
		}
	}
	if d.plant {
		d.survey(&topology, risks)
	}
	snap, err := ted.NewSnapshot(&topology)
	if err != nil {
		t.Fatal(err)
	}
	d.snap, d.routers = snap, width*height
}

// Small problems are over before the search turns to flows or runs out of memory, so here it is
// made to do so at once.
func TestEachMethodMatchesExhaustiveSearch(t *testing.T) {
	for name, tuning := range map[string]exact.Tuning{
		"flows":                 {Eager: true},
		"flows depth-first":     {Eager: true, DepthFirst: true},
		"flows in haste":        {Eager: true, Hasty: true},
		"conflicts depth-first": {NoFlows: true, DepthFirst: true},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			searcher := compute.Tuned(tuning)
			for seed := range *autoSeeds / 2 {
				d := &dealer{Rand: rand.New(rand.NewPCG(seed, 1)), plant: seed%4 == 0}
				routers := 4 + d.IntN(5)
				d.network(t, routers, routers+d.IntN(6))
				for _, members := range []int{2, 2, 3, 4} {
					req := d.pools(members)
					if err := holdAgainstExhaustive(t, searcher, d.snap, req); err != nil {
						t.Fatalf("seed %d: %v\nrequest: %+v", seed, err, req)
					}
				}
			}
		})
	}
}

// Networks that fill the bit sets are too large for an exhaustive search, so the general search judges.
func TestBitSetsMatchBranchingOnConflicts(t *testing.T) {
	var bitSets compute.Searcher
	conflicts := compute.Tuned(exact.Tuning{NoFlows: true, MaxSteps: 2000})
	for seed := range *autoSeeds / 4 {
		d := &dealer{Rand: rand.New(rand.NewPCG(seed, 4))}
		d.mesh(t, 8, 6+d.IntN(3))
		m, g := d.ends(), d.group()
		req := &compute.Request{Members: []compute.Member{m, m}, Groups: []compute.Group{g}}
		score := func(s *compute.Searcher) (score compute.Score, proved bool) {
			result, err := s.Compute(t.Context(), d.snap, req, compute.Options{})
			if err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
			shared := result.Groups[0]
			count := func(kinds compute.Disjointness, n int) int { return n * min(int(g.Disjoint&kinds), 1) }
			return compute.Score{
				Nodes: count(compute.NodeDisjoint, len(shared.Nodes)), Links: count(g.Disjoint, len(shared.Links)),
				SRLGs: count(compute.SRLGDisjoint, len(shared.SRLGs)), Cost: result.Paths[0].Cost + result.Paths[1].Cost,
			}, result.Proved
		}
		if want, proved := score(conflicts); proved {
			if got, _ := score(&bitSets); got != want {
				t.Fatalf("seed %d: got %+v, want %+v\nrequest: %+v", seed, got, want, req)
			}
		}
	}
}

// rankOf returns the rank of the answer to a request of one group, and of the best that its
// gap allows. It is false if a member has no path.
func rankOf(t *testing.T, searcher *compute.Searcher, snap *ted.Snapshot, req *compute.Request) (got, floor rank, placed bool) {
	t.Helper()
	result, err := searcher.Compute(t.Context(), snap, req, compute.Options{})
	if err != nil {
		t.Fatal(err)
	}
	x, answer := &exhaustive{snap: snap, req: req}, []*trail{}
	for i, path := range result.Paths {
		if path.NoPath != nil {
			return got, floor, false
		}
		answer = append(answer, x.trail(&req.Members[i], path.Arcs))
	}
	got, _ = x.judge(req.Groups, answer)
	gap := rank{result.DowntimeGap, 0, uint64(result.Gap.Nodes), uint64(result.Gap.Links), uint64(result.Gap.SRLGs), result.Gap.Cost}
	if tier := map[compute.Disjointness]int{compute.NodeDisjoint: 2, compute.LinkDisjoint: 3, compute.SRLGDisjoint: 4}[req.Groups[0].Fewest]; tier > 0 {
		gap[1], gap[tier] = gap[tier], 0
	}
	for tier := range floor {
		floor[tier] = got[tier] - gap[tier]
	}
	return got, floor, true
}

// On networks too large for an exhaustive search, the methods check one another: no bound of one,
// wherever it is stopped, may rule out an answer of another.
func TestNoBoundRulesOutAnAnswer(t *testing.T) {
	stopped := 0
	for seed := range *autoSeeds / 4 {
		d := &dealer{Rand: rand.New(rand.NewPCG(seed, 2)), plant: seed%4 == 0}
		d.mesh(t, 4+d.IntN(2), 4+d.IntN(2))
		req := d.pools(2 + d.IntN(3))
		var answers, floors []rank
		for _, tuning := range []exact.Tuning{
			{NoFlows: true, MaxSteps: 3000}, {Eager: true, MaxSteps: 3000}, {MaxSteps: 3000},
			{Eager: true, Hasty: true, MaxSteps: 3000},
			{Eager: true, MaxSteps: 2 + d.IntN(100)}, {Eager: true, DepthFirst: true, MaxSteps: 2 + d.IntN(300)},
			{NoFlows: true, DepthFirst: true, MaxSteps: 2 + d.IntN(300)},
		} {
			if got, floor, placed := rankOf(t, compute.Tuned(tuning), d.snap, req); placed {
				if answers, floors = append(answers, got), append(floors, floor); got != floor {
					stopped++
				}
			}
		}
		for _, floor := range floors {
			if slices.ContainsFunc(answers, func(got rank) bool { return slices.Compare(got[:], floor[:]) < 0 }) {
				t.Fatalf("seed %d: the answers rank %v, and the bounds %v\nrequest: %+v", seed, answers, floors, req)
			}
		}
	}
	if stopped == 0 {
		t.Error("no search was stopped, so no gap was tested")
	}
}

// On meshes a path has room to gain delay by detours, and a walk by cycles.
func TestWindowsMatchExhaustiveSearch(t *testing.T) {
	t.Parallel()
	searchers := []*compute.Searcher{new(compute.Searcher), compute.Tuned(exact.Tuning{Hasty: true}), compute.Tuned(exact.Tuning{DepthFirst: true})}
	for seed := range *autoSeeds {
		d := &dealer{Rand: rand.New(rand.NewPCG(seed, 3))}
		d.mesh(t, 3, 3+d.IntN(2))
		for _, searcher := range searchers {
			req := &compute.Request{Members: []compute.Member{d.ends(), d.ends()}, Groups: []compute.Group{d.group()}}
			req.Groups[0].MaxDelayDifference = ted.Some(d.Uint64N(4))
			if err := holdAgainstExhaustive(t, searcher, d.snap, req); err != nil {
				t.Fatalf("seed %d: %v\nrequest: %+v", seed, err, req)
			}
		}
	}
}

// A search that is stopped early may claim a bound up to the optimum, and not a unit more.
func TestNoBoundPassesTheOptimum(t *testing.T) {
	t.Parallel()
	tight := 0
	for seed := range *autoSeeds {
		d := &dealer{Rand: rand.New(rand.NewPCG(seed, 4))}
		d.mesh(t, 3, 3)
		req := d.pools(2 + d.IntN(2))
		x := &exhaustive{snap: d.snap, req: req}
		x.admit()
		want, _ := x.best(req.Groups)
		for steps := range 8 {
			got, floor, placed := rankOf(t, compute.Tuned(exact.Tuning{Eager: steps%2 == 0, MaxSteps: 1 + steps/2}), d.snap, req)
			if placed && slices.Compare(want[:], floor[:]) < 0 {
				t.Fatalf("seed %d: the optimum ranks %v, and the bound %v\nrequest: %+v", seed, want, floor, req)
			}
			if placed && floor == want && got != want {
				tight++
			}
		}
	}
	if tight == 0 {
		t.Error("no bound met the optimum before the answer did")
	}
}

// Members that cross a mesh take many clauses about cost, each of which must hold to the unit.
func TestClausesAgreeWithConflicts(t *testing.T) {
	t.Parallel()
	const side = 6
	clauses, conflicts := compute.Tuned(exact.Tuning{Eager: true}), compute.Tuned(exact.Tuning{NoFlows: true})
	for seed := range *autoSeeds {
		d := &dealer{Rand: rand.New(rand.NewPCG(seed, 5))}
		d.mesh(t, side, side)
		at := func(x, y int) ted.NodeID { return ted.NodeID(y*side + x) }
		req := &compute.Request{
			Members: []compute.Member{{From: at(1, 1+d.IntN(2)), To: at(4, 3+d.IntN(2))}, {From: at(1, 3+d.IntN(2)), To: at(4, 1+d.IntN(2))}},
			Groups:  []compute.Group{{Disjoint: compute.NodeDisjoint | compute.SRLGDisjoint*compute.Disjointness(d.IntN(2))}},
		}
		got, _, _ := rankOf(t, clauses, d.snap, req)
		if want, _, _ := rankOf(t, conflicts, d.snap, req); got != want {
			t.Fatalf("seed %d: clauses rank %v, and conflicts %v\nrequest: %+v", seed, got, want, req)
		}
	}
}
