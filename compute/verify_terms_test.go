package compute_test

import (
	"strings"
	"testing"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

func tags(t *testing.T, texts ...string) srlg.Tags {
	t.Helper()
	all, err := srlg.ParseTags(texts...)
	if err != nil {
		t.Fatal(err)
	}
	return all
}

func TestTheVerifierRefusesWhatBreaksAServicesTerms(t *testing.T) {
	d := drawn(t, "s-a a-t s-b b-t", func(topology *ted.Topology) {
		topology.Links[0].Circuit, topology.Links[3].Circuit = &srlg.Circuit{Carrier: "Acme"}, &srlg.Circuit{Carrier: "ACME"}
		topology.Nodes[0].Tags, topology.Nodes[1].Tags = tags(t, "site=one"), tags(t, "site=two", "country=CH")
		topology.Nodes[3].Tags = tags(t, "country=ch")
		topology.Links[2].AB.Delay, topology.Links[2].BA.Delay = ted.Some[uint32](110), ted.Some[uint32](150)
	})
	type (
		request = compute.Request
		paths   = []compute.Path
	)
	differ := func(key string) func(*request, paths) {
		return func(r *request, _ paths) { r.Groups[0].DifferIn = []string{key} }
	}
	within := func(micros uint64) func(*request, paths) {
		return func(r *request, _ paths) { r.Groups[0].MaxDelayDifference = ted.Some(micros) }
	}
	for i, c := range []struct {
		want string
		edit func(*request, paths)
	}{
		{"", differ("site")},
		{"share a tag", differ("carrier")},
		{"share a tag", differ("Country")},
		{"", within(50)},
		{"delay difference", within(49)}, // of the ways back
		{"delay difference", func(r *request, p paths) {
			r.Members[0].Reverse, p[0].Reverse, r.Members[0].Fixed = nil, nil, p[0].Arcs
			within(9)(r, p)
		}},
		{"way back is missing", func(_ *request, p paths) { p[1].Reverse = nil }},
		{"was not asked for", func(r *request, _ paths) { r.Members[1].Reverse = nil }},
		{"takes other links", func(_ *request, p paths) { p[1].Reverse.Arcs = d.arcs("t a s") }},
		{"way back: the path does not cost", func(_ *request, p paths) { p[1].Reverse.Cost++ }},
		{"way back: the path breaks its bound", func(r *request, _ paths) {
			r.Members[1].Reverse.Bounds = []compute.Bound{{Metric: ted.MetricDelay, Max: 249}}
		}},
		{"overbooked", func(r *request, _ paths) { r.Members[1].Reverse.Bandwidth = 11e9 }},
	} {
		req := &request{Groups: []compute.Group{{Disjoint: compute.NodeDisjoint, Strict: true}}}
		result := new(compute.Result)
		for _, path := range []string{"s a t", "s b t"} {
			m := d.member("s", "t")
			m.Reverse = new(compute.Constraints)
			req.Members = append(req.Members, m)
			result.Paths = append(result.Paths, compute.Path{Arcs: d.arcs(path), Cost: 2, Reverse: &compute.Path{Arcs: backAlong(d.arcs(path)), Cost: 2}})
		}
		c.edit(req, result.Paths)
		if err := compute.Verify(d.Snapshot, req, result); (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("case %d: got %v, want %q", i, err, c.want)
		}
	}
}

func TestARefusedMemberNamesWhatItWouldShare(t *testing.T) {
	d := drawn(t, "s-a a-t s-b b-t t-hub hub-u hub-v u-w v-w w-end", func(topology *ted.Topology) {
		topology.Risks = []srlg.Risk{{ID: 1, Name: "Bridge"}}
		topology.Links[0].SRLGs, topology.Links[2].SRLGs = srlg.Set{1, 2}, srlg.Set{1}
		topology.Links[9].Circuit = &srlg.Circuit{ID: "C-9"}
	})
	for _, c := range []struct {
		from, to string
		disjoint compute.Disjointness
		want     string
	}{
		{"s", "t", compute.SRLGDisjoint, `would share the risk "Bridge" with`},
		{"a", "w", compute.NodeDisjoint, "would share node t, node hub, link hub-t"},
		{"hub", "end", compute.LinkDisjoint, "would share link end-w [C-9] with"},
	} {
		m := d.member(c.from, c.to)
		res := d.compute(&compute.Request{Members: []compute.Member{m, m}, Groups: []compute.Group{{Disjoint: c.disjoint, Strict: true}}})
		if got := d.spell(res.Paths[1]); !strings.Contains(got, c.want) {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}
