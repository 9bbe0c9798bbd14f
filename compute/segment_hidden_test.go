package compute_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/ted"
)

// The routers have links that pced does not. Whatever it is sure of must hold for them.
func TestSIDListsKeepOffLinksThatTheTopologyLacks(t *testing.T) {
	var searcher compute.Searcher
	var expander compute.Expander
	keys := func(snap *ted.Snapshot, arcs []ted.ArcID) (list []string) {
		for _, a := range arcs {
			list = append(list, snap.Link(a.Link()).Key().String())
		}
		return slices.Compact(slices.Sorted(slices.Values(list)))
	}
	routed, doubted := 0, 0
	for seed := range uint64(400) {
		const size = 12
		g := &networkDraw{Rand: rand.New(rand.NewPCG(seed, 2)), areas: seed%3 == 0}
		r := newRouters(g.network(t, size))
		topology := *r.snap.Topology()
		topology.Links = slices.Clone(topology.Links)
		var ends []string
		for range 1 + g.IntN(2) {
			i := g.IntN(len(topology.Links))
			ends = append(ends, topology.Links[i].A, topology.Links[i].B)
			topology.Links = slices.Delete(topology.Links, i, i+1)
		}
		unaware, err := ted.NewSnapshot(&topology)
		if err != nil {
			t.Fatal(err)
		}
		topology.Incomplete = ends
		aware, err := ted.NewSnapshot(&topology)
		if err != nil {
			t.Fatal(err)
		}
		req := &compute.Request{}
		for range 6 {
			req.Members = append(req.Members, g.member(size, 6))
		}
		// The search on the first snapshot leaves trees that the second must not take over.
		for _, snap := range []*ted.Snapshot{unaware, aware} {
			for i, p := range computeSegments(t, &searcher, snap, req).Paths {
				if p.NoPath != nil {
					continue
				}
				head, sids := req.Members[i].From, sidsOf(&p)
				f, err := expander.Expand(aware, head, sids)
				switch taken := keys(r.snap, r.send(head, sids).arcs()); {
				case err != nil || f.Approximate && snap == aware:
					t.Fatalf("seed %d: %v is approximate %v, %v", seed, sids, f.Approximate, err)
				case f.Approximate:
					doubted++
				case !slices.Equal(taken, keys(snap, p.Arcs)):
					t.Fatalf("seed %d: %v takes %v, not %v", seed, sids, taken, keys(snap, p.Arcs))
				case snap == aware && len(p.Arcs) > len(sids):
					routed++
				}
			}
		}
	}
	if routed < 100 || doubted < 100 {
		t.Errorf("only %d lists with long node segments, and %d in doubt", routed, doubted)
	}
}
