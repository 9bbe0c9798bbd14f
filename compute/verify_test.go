package compute_test

import (
	"strings"
	"testing"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

func TestTheVerifierRefusesWrongAnswers(t *testing.T) {
	d := drawn(t, "s-a a-t s-b b-t a-b s-c c-t s-busy busy-t t-d d-s s-e e-a a-f f-t", func(topology *ted.Topology) {
		topology.Links[0].SRLGs, topology.Links[6].SRLGs = srlg.Set{1}, srlg.Set{1}
		topology.Links[10].BA.Absent = true
		for _, l := range topology.Links {
			l.AB.Affinities, l.BA.Affinities = []uint32{2}, []uint32{2}
		}
		topology.Nodes[5].Overloaded = true
	})
	type request = compute.Request
	second := func(c compute.Constraints) func(*request) { return func(r *request) { r.Members[1].Constraints = c } }
	for _, c := range []struct {
		want string
		arcs []ted.ArcID // of the second member; the first takes s a t
		edit func(*request)
	}{
		{"", d.arcs("s b t"), nil},
		{"not disjoint", d.arcs("s b a t"), nil},
		{"not disjoint", d.arcs("s e a f t"), nil},
		{"not disjoint", d.arcs("s c t"), nil},
		{"does not reach", d.arcs("s b"), nil},
		{"does not reach", nil, nil},
		{"gap", append(d.arcs("s b"), d.arcs("c t")...), nil},
		{"loop", d.arcs("s b s c t"), nil},
		{"no arc 99", []ted.ArcID{99}, nil},
		{"overloaded", d.arcs("s busy t"), nil},
		{"that way", []ted.ArcID{d.arcs("d s")[0].Reverse(), d.arcs("d t")[0]}, nil},
		{"has moved", d.arcs("s b t"), func(r *request) { r.Members[1].Fixed = d.arcs("s c t") }},
		{"to be avoided", d.arcs("s b t"), func(r *request) { r.Avoid = []compute.Element{nodeNamed("b")} }},
		{"overbooked", d.arcs("s a t"), func(r *request) { r.Members[0].Bandwidth, r.Members[1].Bandwidth = 6e9, 6e9 }},
		{"overbooked", d.arcs("s b t"), second(compute.Constraints{Bandwidth: 11e9})},
		{"does not cost", d.arcs("s b t"), second(compute.Constraints{Objective: ted.MetricDelay})},
		{"affinity", d.arcs("s b t"), second(compute.Constraints{IncludeAny: 1})},
		{"affinity", d.arcs("s b t"), second(compute.Constraints{IncludeAll: 1})},
		{"affinity", d.arcs("s b t"), second(compute.Constraints{Affinities: compute.Affinities{IncludeAny: []uint32{40}}})},
		{"affinity", d.arcs("s b t"), second(compute.Constraints{Affinities: compute.Affinities{IncludeAll: []uint32{40}}})},
		{"affinity", d.arcs("s b t"), second(compute.Constraints{ExcludeAny: 2})},
		{"affinity", d.arcs("s b t"), second(compute.Constraints{Affinities: compute.Affinities{ExcludeAny: []uint32{1}}})},
		{"above the bound", d.arcs("s b t"), second(compute.Constraints{MaxUtilization: ted.Some(50.0)})},
		{"reservations", d.arcs("s b t"), second(compute.Constraints{MaxReservedUtilization: ted.Some(50.0)})},
		{"bound on loss", d.arcs("s b t"), second(compute.Constraints{MaxLoss: ted.Some(1.0)})},
		{"bound on delay", d.arcs("s b t"), second(compute.Constraints{Bounds: []compute.Bound{{Metric: ted.MetricDelay, Max: 199}}})},
		{"misses a hop", d.arcs("s b t"), second(compute.Constraints{Include: []compute.Hop{{Element: nodeNamed("t"), Strict: true}}})},
		{"excluded", d.arcs("s b t"), second(compute.Constraints{Exclude: []compute.Exclusion{{Element: nodeNamed("b")}}})},
	} {
		m := d.member("s", "t")
		req := &request{Members: []compute.Member{m, m}, Groups: []compute.Group{{Disjoint: compute.NodeDisjoint | compute.SRLGDisjoint, Strict: true}}}
		if c.edit != nil {
			c.edit(req)
		}
		result := &compute.Result{Paths: []compute.Path{{Arcs: d.arcs("s a t"), Cost: 2}, {Arcs: c.arcs, Cost: uint64(len(c.arcs))}}}
		if err := compute.Verify(d.Snapshot, req, result); (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("arcs %v: got %v, want %q", c.arcs, err, c.want)
		}
	}
}

func TestCheckJudgesAPathThatAMemberHas(t *testing.T) {
	d := drawn(t, "s-a a-t s-t:5", nil)
	m := d.member("s", "t")
	path := d.compute(&compute.Request{Members: []compute.Member{m}}).Paths[0]
	for i, c := range []compute.Constraints{
		{Bandwidth: 1e12, Objective: ted.MetricDelay, Include: []compute.Hop{{Element: nodeNamed("a")}}},
		{IncludeAll: 1},
		{Bounds: []compute.Bound{{Metric: ted.MetricHops, Max: 1}}},
		{Include: []compute.Hop{{Element: nodeNamed("t"), Strict: true}}},
		{Exclude: []compute.Exclusion{{Element: nodeNamed("a")}}},
	} {
		m.Constraints = c
		if err := compute.Check(d.Snapshot, &m, &path); (err == nil) != (i == 0) {
			t.Errorf("under %+v: %v", c, err)
		}
	}
}
