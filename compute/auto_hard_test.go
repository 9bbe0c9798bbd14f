package compute_test

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/compute/internal/exact"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// lattice builds a square grid with costs from 1 to spread, and with each link in
// two of the given number of SRLGs, which lie all over it. Delay falls as cost rises.
func lattice(tb testing.TB, side, spread, risks int) *ted.Snapshot {
	tb.Helper()
	r := rand.New(rand.NewPCG(1, 2))
	var topology ted.Topology
	name := func(n int) string { return fmt.Sprintf("n%05d", n) }
	join := func(a, b int) {
		cost, l := 1+r.Uint32N(uint32(spread)), len(topology.Links)
		d := ted.Direction{
			TEMetric: ted.Some(cost), Delay: ted.Some(1 + uint32(spread) - cost), Jitter: ted.Some(r.Uint32N(uint32(spread))),
			Bandwidth: ted.Some[uint64](10), Addr: netip.AddrFrom4([4]byte{10, 1, byte(l >> 8), byte(l)}),
		}
		link := &ted.Link{A: name(a), B: name(b), AB: d, BA: d}
		if risks > 0 {
			link.SRLGs = srlg.NewSet(srlg.ID(r.IntN(risks)), srlg.ID(r.IntN(risks)))
		}
		topology.Links = append(topology.Links, link)
	}
	for n := range side * side {
		topology.Nodes = append(topology.Nodes, &ted.Node{Name: name(n)})
		if n%side > 0 {
			join(n-1, n)
		}
		if n >= side {
			join(n-side, n)
		}
	}
	snap, err := ted.NewSnapshot(&topology)
	if err != nil {
		tb.Fatal(err)
	}
	return snap
}

const gridSide = 30

func gridNode(x, y int) ted.NodeID { return ted.NodeID(y*gridSide + x) }

// across returns members from the left of the grid to its right. If they cross,
// each ends in another's row.
func across(members int, cross bool) (all []compute.Member) {
	for i := range members {
		row := i
		if cross {
			row = members - 1 - i
		}
		all = append(all, compute.Member{From: gridNode(2, 5+i), To: gridNode(gridSide-3, 12+row)})
	}
	return all
}

func TestHardRequestsEndWithAnHonestAnswer(t *testing.T) {
	const all = compute.NodeDisjoint | compute.SRLGDisjoint
	ties, risky, rough := lattice(t, gridSide, 1, 0), lattice(t, gridSide, 20, 60), lattice(t, gridSide, 1000, 0)
	bounded, looping, booking := across(8, true), across(1, false), across(12, false)
	for i := range bounded {
		bounded[i].Bounds = []compute.Bound{{Metric: ted.MetricDelay, Max: 13000}, {Metric: ted.MetricJitter, Max: 13000}}
	}
	for i := range 6 {
		looping[0].Include = append(looping[0].Include, compute.Hop{Element: nodeNamed(ties.Node(gridNode(25-i%2*20, 8+i)).Name)})
	}
	for i := range booking {
		booking[i].Bandwidth = 6
	}
	for _, c := range []struct {
		name    string
		snap    *ted.Snapshot
		members []compute.Member
		group   compute.Group
		placed  int // at least
	}{
		{"a pair among scattered SRLGs", risky, slices.Repeat(across(1, false), 2), compute.Group{Disjoint: all}, 2},
		{"a strict pair among them", risky, slices.Repeat(across(1, false), 2), compute.Group{Disjoint: all, Strict: true}, 1},
		{"eight among them", risky, across(8, false), compute.Group{Disjoint: all}, 8},
		{"eight that cross among ties", ties, across(8, true), compute.Group{Disjoint: compute.NodeDisjoint}, 8},
		{"eight strict that cross", ties, across(8, true), compute.Group{Disjoint: compute.NodeDisjoint, Strict: true}, 2},
		{"eight strict from one router", rough, slices.Repeat(across(1, false), 8), compute.Group{Disjoint: compute.LinkDisjoint, Strict: true}, 3},
		{"eight under bounds", rough, bounded, compute.Group{Disjoint: compute.NodeDisjoint}, 0},
		{"hops that zigzag", rough, looping, compute.Group{}, 0},
		{"twelve that need bandwidth", rough, booking, compute.Group{}, 1},
		{"seventeen", rough, across(17, true), compute.Group{Disjoint: compute.LinkDisjoint}, 8},
		{"a thousand", rough, slices.Repeat(across(10, true), 100), compute.Group{Disjoint: compute.LinkDisjoint}, 8},
	} {
		t.Run(c.name, func(t *testing.T) {
			req := &compute.Request{Members: c.members, Groups: []compute.Group{c.group}}
			start := time.Now()
			result, err := new(compute.Searcher).Compute(t.Context(), c.snap, req, compute.Options{Budget: 50 * time.Millisecond})
			if err != nil {
				t.Fatal(err)
			}
			placed, unsure := 0, 0
			for _, p := range result.Paths {
				if p.NoPath == nil {
					placed++
				} else if p.NoPath.Cause == compute.NotFound {
					unsure++
				}
			}
			shared := result.Groups[0]
			t.Logf("%v: %d placed, %d not found, proved %t, sharing %d nodes, %d links and %d SRLGs, gap %+v",
				time.Since(start), placed, unsure, result.Proved, len(shared.Nodes), len(shared.Links), len(shared.SRLGs), result.Gap)
			if placed < c.placed || result.Proved != (unsure == 0 && result.Gap == compute.Score{}) {
				t.Errorf("want at least %d placed, and a proof unless there is a gap or a path not found", c.placed)
			}
		})
	}
}

// With a budget that is over at once, the gap must cover the way to the optimum.
func TestTheGapIsABound(t *testing.T) {
	snap, unproved := lattice(t, 9, 50, 400), 0
	r := rand.New(rand.NewPCG(3, 4))
	var searcher compute.Searcher
	for range 100 {
		req := &compute.Request{Groups: []compute.Group{{Disjoint: compute.LinkDisjoint}}}
		for range 3 {
			req.Members = append(req.Members, compute.Member{From: ted.NodeID(r.IntN(9)), To: ted.NodeID(72 + r.IntN(9))})
		}
		var scores [2][]int // shared links and cost: in haste less the gap, and at best
		for i, budget := range []time.Duration{1, 0} {
			result, err := searcher.Compute(t.Context(), snap, req, compute.Options{Budget: budget})
			if err != nil {
				t.Fatal(err)
			}
			cost := result.Paths[0].Cost + result.Paths[1].Cost + result.Paths[2].Cost
			scores[i] = []int{len(result.Groups[0].Links) - result.Gap.Links, int(cost - result.Gap.Cost)}
			if !result.Proved {
				unproved++
			}
		}
		if scores[0][0] > scores[1][0] || scores[0][1] > scores[1][1] {
			t.Errorf("the gap promises no better than %v, and the best is %v", scores[0], scores[1])
		}
	}
	if unproved == 0 {
		t.Error("every request was proved in haste, so no gap was tested")
	}
}

func TestTheGapCoversMembersThatTimeLeftUnweighed(t *testing.T) {
	req := &compute.Request{Groups: []compute.Group{{Disjoint: compute.LinkDisjoint}}}
	for row := range 8 {
		req.Members = append(req.Members, compute.Member{From: gridNode(0, row), To: gridNode(5, row)})
	}
	req.Members = append(req.Members, req.Members[7])
	result, err := new(compute.Searcher).Compute(t.Context(), lattice(t, gridSide, 1, 0), req, compute.Options{Budget: 1})
	if err != nil {
		t.Fatal(err)
	}
	if shared := len(result.Groups[0].Links); shared != 5 || result.Gap.Links != shared || result.Proved {
		t.Errorf("%d links are shared, and the gap is %+v", shared, result.Gap)
	}
}

func TestALargeGroupIsProvedWhereNothingIsLost(t *testing.T) {
	req := &compute.Request{Groups: []compute.Group{{Disjoint: compute.NodeDisjoint, Strict: true}}}
	for row := range 12 {
		req.Members = append(req.Members, compute.Member{From: gridNode(0, row), To: gridNode(5, row)})
	}
	req.Members = append(req.Members, req.Members[0])
	d := drawing{lattice(t, gridSide, 1, 0), t}
	if result := d.compute(req); result.Proved || result.Paths[11].NoPath != nil || result.Paths[12].NoPath.Cause != compute.NotFound {
		t.Errorf("with a member that is left out: %+v", result)
	}
	req.Members = req.Members[:12]
	if result := d.compute(req); !result.Proved || result.Groups[0].Holds != compute.NodeDisjoint {
		t.Errorf("without it: %+v", result)
	}
}

func TestASearchWithoutABudgetEndsInBoundedMemory(t *testing.T) {
	if testing.Short() {
		t.Skip("fills the search's memory")
	}
	req := &compute.Request{Members: across(8, true), Groups: []compute.Group{{Disjoint: compute.NodeDisjoint}}}
	searcher := compute.Tuned(exact.Tuning{NoFlows: true, MaxSteps: 1 << 17})
	result, err := searcher.Compute(t.Context(), lattice(t, gridSide, 1, 0), req, compute.Options{})
	if err != nil {
		t.Fatal(err)
	}
	var with, without runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&with)
	runtime.KeepAlive(searcher)
	runtime.GC()
	runtime.ReadMemStats(&without)
	if held := int64(with.HeapAlloc-without.HeapAlloc) >> 20; result.Proved || held < 1 || held > 48 {
		t.Errorf("proved %t, and the searcher holds %d MiB", result.Proved, held)
	}
}

func TestOnlyTheResultIsAllocated(t *testing.T) {
	for _, side := range []int{6, gridSide} {
		snap := lattice(t, side, 20, 0)
		m := compute.Member{From: ted.NodeID(side + 1), To: ted.NodeID(side*side - 1)}
		for _, req := range []*compute.Request{
			{Members: []compute.Member{m}},
			{Members: []compute.Member{m, m}, Groups: []compute.Group{{Disjoint: compute.NodeDisjoint}}},
			{Members: []compute.Member{m, m}, Groups: []compute.Group{{Disjoint: compute.NodeDisjoint, Strict: true}}},
		} {
			var searcher compute.Searcher
			allocs := testing.AllocsPerRun(500, func() {
				if _, err := searcher.Compute(t.Context(), snap, req, compute.Options{Budget: time.Hour}); err != nil {
					t.Fatal(err)
				}
			})
			if allocs > 2 { // the result, and its arcs
				t.Errorf("%d members in a grid of side %d take %v allocations", len(req.Members), side, allocs)
			}
		}
	}
}
