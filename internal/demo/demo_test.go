package demo

import (
	"slices"
	"testing"

	"github.com/pced/pced/ted"
)

// The stories are proved here by walking the backbone, without pced's searches.

func snapshot(t *testing.T) *ted.Snapshot {
	t.Helper()
	topology, err := Backbone()
	if err != nil {
		t.Fatal(err)
	}
	snap, err := ted.NewSnapshot(topology)
	if err != nil || len(topology.Warnings) > 0 {
		t.Fatal(err, topology.Warnings)
	}
	return snap
}

func ends(snap *ted.Snapshot, s Story) (from, to ted.NodeID) {
	from, _ = snap.NodeByName(s.From)
	to, _ = snap.NodeByName(s.To)
	return from, to
}

// pathsWithin returns every loop-free path of at most maxKm, the shortest first.
func pathsWithin(snap *ted.Snapshot, s Story, maxKm uint64) (paths []*Path) {
	from, to := ends(snap, s)
	var extend func(at ted.NodeID, p Path)
	extend = func(at ted.NodeID, p Path) {
		if at == to {
			paths = append(paths, &Path{Cities: slices.Clone(p.Cities), Km: p.Km, arcs: slices.Clone(p.arcs)})
			return
		}
		for _, a := range snap.Out(at) {
			city, km := snap.Node(snap.To(a)).Name, p.Km+uint64(snap.Arc(a).TEMetric.Value)
			if km <= maxKm && !slices.Contains(p.Cities, city) {
				extend(snap.To(a), Path{Cities: append(p.Cities, city), Km: km, arcs: append(p.arcs, a)})
			}
		}
	}
	extend(from, Path{Cities: []string{s.From}})
	slices.SortFunc(paths, func(p, q *Path) int { return int(p.Km) - int(q.Km) })
	return paths
}

// cheapestPairs returns the cheapest of the pairs that ok accepts: more than
// one if they tie.
func cheapestPairs(t *testing.T, snap *ted.Snapshot, s Story, ok func(*Pair) bool) (best []*Pair) {
	t.Helper()
	const maxKm = 4000
	paths, least := pathsWithin(snap, s, maxKm), ^uint64(0)
	for i, p := range paths {
		for _, q := range paths[i+1:] {
			if p.Km+q.Km > least {
				break
			}
			if pair := newPair(snap, p, q); ok(pair) {
				if p.Km+q.Km < least {
					best, least = nil, p.Km+q.Km
				}
				best = append(best, pair)
			}
		}
	}
	if least > paths[0].Km+maxKm {
		t.Fatalf("%s: no pair is provably the cheapest", s.Title)
	}
	return best
}

func connectedWithout(snap *ted.Snapshot, s Story, cut func(ted.LinkID) bool) bool {
	from, to := ends(snap, s)
	reached := []ted.NodeID{from}
	for i := 0; i < len(reached); i++ {
		for _, a := range snap.Out(reached[i]) {
			if !cut(a.Link()) && !slices.Contains(reached, snap.To(a)) {
				reached = append(reached, snap.To(a))
			}
		}
	}
	return slices.Contains(reached, to)
}

func TestTheTrap(t *testing.T) {
	snap, story := snapshot(t), Stories()[0]
	paths := pathsWithin(snap, story, 3000)
	if paths[0].Km == paths[1].Km {
		t.Fatal("two paths are the shortest")
	}
	if connectedWithout(snap, story, func(l ted.LinkID) bool {
		return slices.ContainsFunc(paths[0].arcs, func(a ted.ArcID) bool { return a.Link() == l })
	}) {
		t.Errorf("a path remains without %v", paths[0].Cities)
	}
	cheapestPairs(t, snap, story, (*Pair).IsDisjoint)
}

func TestTheHiddenDuct(t *testing.T) {
	snap, story := snapshot(t), Stories()[1]
	for _, pair := range cheapestPairs(t, snap, story, func(p *Pair) bool { return p.SharedLinks == 0 }) {
		if len(pair.SharedRisks) != 1 || pair.SharedRisks[0].Kind != "duct" || len(pair.SharedCities) > 0 {
			t.Errorf("a cheapest link-disjoint pair shares %v and %v, want just one duct", pair.SharedRisks, pair.SharedCities)
		}
	}
	cheapestPairs(t, snap, story, (*Pair).IsDisjoint)
}

func TestTheRiskThatRemains(t *testing.T) {
	snap, story := snapshot(t), Stories()[2]
	risk := cheapestPairs(t, snap, story, func(p *Pair) bool {
		return len(p.SharedCities)+p.SharedLinks == 0 && len(p.SharedRisks) == 1
	})[0].SharedRisks[0]
	if risk.Name != "Oresund Bridge" || connectedWithout(snap, story, func(l ted.LinkID) bool { return snap.Link(l).SRLGs.Contains(risk.ID) }) {
		t.Errorf("%v is not the unavoidable bridge", risk)
	}
}

// trace relies on this.
func TestNoEqualCostPaths(t *testing.T) {
	snap := snapshot(t)
	for source := range ted.NodeID(snap.NumNodes()) {
		cost := map[ted.NodeID]uint32{source: 0}
		ways := map[ted.NodeID][]ted.ArcID{}
		for range snap.NumNodes() {
			for a := range ted.ArcID(2 * snap.NumLinks()) {
				before, reached := cost[snap.From(a)]
				via, to := before+snap.Arc(a).IGPMetric.Value, snap.To(a)
				if old, known := cost[to]; reached && (!known || via < old) {
					cost[to], ways[to] = via, []ted.ArcID{a}
				} else if reached && via == old && !slices.Contains(ways[to], a) {
					ways[to] = append(ways[to], a)
				}
			}
		}
		for n, last := range ways {
			if len(last) > 1 {
				t.Errorf("%s has %d shortest paths to %s", snap.Node(source).Name, len(last), snap.Node(n).Name)
			}
		}
	}
}
