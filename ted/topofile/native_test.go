package topofile

import (
	"bytes"
	goflag "flag"
	"io"
	"net/netip"
	"reflect"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"github.com/pced/pced/internal/input/textfile"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

var addr = netip.MustParseAddr

type failer interface {
	Helper()
	Fatalf(string, ...any)
}

func mustParse(t failer, text string) *ted.Topology {
	t.Helper()
	topology, err := Parse([]byte(text))
	if err == nil {
		_, err = ted.NewSnapshot(topology)
	}
	if err != nil {
		t.Fatalf("%v in:\n%.2000s", err, text)
	}
	return topology
}

func mustLoad(tb testing.TB, path string) *ted.Topology {
	tb.Helper()
	topology, err := Load(path)
	if err != nil {
		tb.Fatal(err)
	}
	return topology
}

func wantSame(t failer, want, got any) {
	t.Helper()
	if reflect.DeepEqual(want, got) {
		return
	}
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty(), cmpopts.EquateComparable(netip.Addr{}, netip.Prefix{})); diff != "" {
		t.Fatalf("-want +got:\n%s", diff)
	}
}

func wantRoundTrip(t failer, want *ted.Topology) {
	t.Helper()
	for _, write := range []func(io.Writer, *ted.Topology) error{WriteJSON, WriteYAML} {
		var file bytes.Buffer
		if err := write(&file, want); err != nil {
			t.Fatalf("%v", err)
		}
		wantSame(t, want, mustParse(t, file.String()))
	}
}

func TestEveryKey(t *testing.T) {
	got := mustLoad(t, "testdata/full.yaml")
	both := ted.Direction{
		IGPMetric: ted.Some[uint32](10), IGPMetric6: ted.Some[uint32](20), Delay: ted.Some[uint32](3200),
		Jitter: ted.Some[uint32](0), Loss: ted.Some(0.25), Bandwidth: ted.Some[uint64](100e9), Reservable: ted.Some[uint64](80e9),
		Residual: ted.Some[uint64](3), Available: ted.Some[uint64](2), Utilized: ted.Some[uint64](1),
	}
	ab, ba := both, both
	ab.Addr, ab.Addr6, ab.TEMetric, ab.MSD = addr("10.128.0.0"), addr("2001:db8:ff::1"), ted.Some[uint32](640), ted.Some[uint8](4)
	ab.Unreserved, ab.Affinities = &[8]uint64{8, 7, 6, 5, 4, 3, 2, 1}, []uint32{1, 2}
	ab.AdjSIDs = []ted.AdjSID{{Label: 100000}, {Label: 100002, Protected: true, IPv6: true}}
	ba.Addr, ba.TEMetric, ba.Affinities = addr("10.128.0.1"), ted.Some[uint32](700), []uint32{0}
	ba.SRv6SIDs = []ted.SRv6SID{{SID: addr("2001:db8:2:e001::"), Behavior: 5, Protected: true}}
	wantSame(t, []*ted.Link{
		{A: "oslo", B: "kiel", AB: ab, BA: ba, SRLGs: srlg.Set{7, 12}, Areas: []string{"L2"}},
		{
			A: "kiel", B: "malmö", AB: ted.Direction{InterfaceID: 3}, BA: ted.Direction{InterfaceID: 4, Absent: true},
			SRLGs: srlg.Set{srlg.NamedID("Öresund bridge")},
		},
	}, got.Links[:2])
	wantSame(t, &ted.Node{
		Name: "oslo", RouterID: addr("10.0.0.1"), RouterID6: addr("2001:db8::1"), Addresses: []netip.Addr{addr("192.0.2.1")},
		Position: ted.Some(ted.Position{Lat: 59.9, Lon: 10.7}), SRGB: []ted.LabelRange{{Start: 16000, Size: 8000}}, MSD: ted.Some[uint8](6),
		PrefixSIDs: []ted.PrefixSID{
			{Prefix: netip.MustParsePrefix("10.0.0.1/32"), Index: 1},
			{Prefix: netip.MustParsePrefix("192.0.2.1/32"), Index: 100, Algorithm: 1, Anycast: true},
		},
		SRv6SIDs: []ted.SRv6SID{{SID: addr("2001:db8:1::"), Behavior: 1}},
		SRv6MSD:  ted.SRv6MSD{SegmentsLeft: ted.Some[uint8](4), EndPop: ted.Some[uint8](0), HeadEncaps: ted.Some[uint8](5), EndDecap: ted.Some[uint8](3)},
	}, got.Nodes[0])
	wantSame(t, []*ted.Node{{Name: "malmö", RouterID: addr("10.0.0.3"), Overloaded: true}, {Name: "exchange", LAN: true}}, got.Nodes[2:])
	wantRoundTrip(t, got)
}

func TestDefaults(t *testing.T) {
	for given, want := range map[string]string{
		"nodes: [a, b]\nlinks: [{a: a, b: b}, {a: b, b: a}]": `
srgb: {start: 16000, size: 8000}
nodes: [{name: a, router_id: 10.0.0.1, sid_index: 1}, {name: b, router_id: 10.0.0.2, sid_index: 2}]
links:
  - {a: a, b: b, a_addr: 10.128.0.0, b_addr: 10.128.0.1, a_adj_sid: 100000, b_adj_sid: 100000}
  - {a: b, b: a, a_addr: 10.128.0.2, b_addr: 10.128.0.3, a_adj_sid: 100001, b_adj_sid: 100001}`,

		"nodes: [a, {name: b, router_id: 10.0.0.1}]\nlinks: [{a: a, b: b, b_addr: 10.128.0.0}]": `
warnings: ['routers without a router ID were given one: 1, the first being "a"', 'link ends without an address were given one: 1']
nodes: [{name: a, router_id: 10.0.0.2}, {name: b, router_id: 10.0.0.1}]
links: [{a: a, b: b, a_addr: 10.128.0.1, b_addr: 10.128.0.0}]`,

		"nodes: [{name: a, sid_index: 5}]": `
nodes: [{name: a, router_id: 10.0.0.1, sid_index: 5, srgb: {start: 16000, size: 8000}}]`,
	} {
		wantSame(t, mustParse(t, "verbatim: true"+want), mustParse(t, given))
	}
}

func TestFaults(t *testing.T) {
	const nodes = "nodes: [oslo, kiel]\nlinks:\n"
	for _, c := range [][2]string{
		{"# nothing", "the file is empty"},
		{"a,b\n1,2", "not a topology"},
		{"version: 1", "no nodes"},
		{"future: 1\nversion: 2", "line 2: version: expected 1"},
		{"{\"nodes\": [\n{\"name\": \"a\"},\n{\"nane\": \"b\"}]}", `line 3: unknown key "nane" (did you mean "name"?)`},
		{"nodes:\n- a\n- a", `line 3: the node on line 2 is already named "a"`},
		{`nodes: ["a\e[2J"]`, "expected a name on one line"},
		{"nodes: [{name: a, lat: 1}]", "both lat and lon"},
		{"nodes: [{name: a, lat: 91, lon: 0}]", "lat: expected a number from -90 to 90"},
		{"nodes: [{name: a, router_id: '::1'}]", "router_id: expected an IPv4 address"},
		{"nodes:\n- {name: a, router_id: 1.1.1.1}\n- {name: b, router_id: 1.1.1.1}", `line 3: 1.1.1.1 already belongs to "a" on line 2`},
		{"nodes:\n- {name: a, sid_index: 1}\n- {name: b, sid_index: 1}", "line 3: SID index 1 is already used on line 2"},
		{"nodes: [{name: a, sid_index: 8000}]", "outside the SRGB"},
		{"srgb: {start: 1048000, size: 8000}\nnodes: [a]", "past the last label"},
		{nodes + "- {a: olso, b: kiel}", `line 3: there is no node "olso" (did you mean "oslo"?)`},
		{nodes + "- {a: oslo}", `line 3: links: key "b" is missing`},
		{nodes + "- {a: oslo, b: oslo}", "line 3: both ends"},
		{nodes + "- {a: oslo, b: kiel, te_metric: -1}", "line 3: te_metric: expected a whole number"},
		{nodes + "- {a: oslo, b: kiel, srlgs: [1], srlgs: [2]}", `key "srlgs" is already set`},
		{nodes + "- {a: oslo, b: kiel, srlg: [1]}", `(did you mean "srlgs"?)`},
		{nodes + "- {a: oslo, b: kiel, srlgs: [dutc]}\nrisks: [{name: duct}]", `line 3: srlgs: "dutc" is neither an SRLG number nor a name listed under risks (did you mean "duct"?)`},
		{nodes + "- {a: oslo, b: kiel, unreserved_bps: [1]}", "expected 8 numbers"},
		{nodes + strings.Repeat("- {a: oslo, b: kiel, a_addr: 10.1.0.0, b_addr: 10.1.0.1}\n", 2), `line 4: link "kiel-oslo (10.1.0.1)" is already on line 3`},
		{"risks:\n- {name: Duct}\n- {name: duct}", "line 3: risks: \"duct\" is already listed on line 2"},
		{`<svg/>`, "not a topology"},
		{`<graphml/>`, "no graph"},
		{"<network>\n<a></b>", "line 2: not valid XML"},
		{`<!DOCTYPE a [<!ENTITY e "x">]><network>&e;</network>`, "invalid character entity"},
		{strings.Repeat("<a>", 100), "limit of 64 levels"},
		{"graph [\n" + strings.Repeat("a [ ", 100), "limit of 64 levels"},
		{"graph [\nnode [ id 1", `line 2: the file ends before this "["`},
		{"graph [ node [ id 1 ]\nnode [ id 1 ] ]", "line 2: the node on line 1 already has the id"},
		{"graph [ node [ id 1 ]\nedge [ source 1 target 2 ] ]", `line 2: there is no node with the id "2"`},
		{`{"ted": {"verticesCount": 0}}`, "no vertices"},
		{`{"ted": {"vertices": [{"vertex-id": 1}, {"vertex-id": 1}]}}`, "the same vertex-id"},
	} {
		if _, err := Parse([]byte(c[0])); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%q:\n got %v\nwant %s", c[0], err, c[1])
		}
	}
}

// fill draws every field of a value by reflection, so that a field added to
// package ted fails the round trip until it has a key.
func fill(t *rapid.T, v reflect.Value, field string) {
	last := byte(rapid.IntRange(1, 3).Draw(t, field))
	v4, v6 := netip.AddrFrom4([4]byte{10, 0, 0, last}), netip.AddrFrom16([16]byte{0x20, 1, 15: last})
	set := func(x any) { v.Set(reflect.ValueOf(x).Convert(v.Type())) }
	required := field == "SID" || field == "Prefix" || field == "Addresses" || field == "Areas"
	switch {
	case last == 1 && !required: // left zero
	case v.Type() == reflect.TypeFor[netip.Prefix]():
		set(netip.PrefixFrom(v4, 32))
	case v.Type() == reflect.TypeFor[netip.Addr]():
		if set(v4); strings.HasSuffix(field, "6") || field == "SID" {
			set(v6)
		}
	case v.Type() == reflect.TypeFor[srlg.Tags]():
		tags, _ := srlg.ParseTags(rapid.SliceOf(rapid.SampledFrom([]string{"country=NO", "country=CH", "country=007", "null=a: b", "a.b=~"})).Draw(t, field)...)
		set(tags)
	case v.Type() == reflect.TypeFor[srlg.Route]():
		set(srlg.NewRoute([]srlg.Point{{Lat: -1.5, Lon: 2}, {Lat: 3, Lon: 179.123456}}, []srlg.Point{{Lat: float64(last)}}))
	case v.Type() == reflect.TypeFor[srlg.Availability]():
		set(srlg.Available(rapid.Float64Range(0, 100).Draw(t, field)))
	case v.Kind() == reflect.String:
		awkward := rapid.SampledFrom([]string{"null", "007", "a: b", "#", " x", "~", `"\`, "1.2.3.4", "<<", "\u2028", "\ufeff"})
		set(rapid.OneOf(awkward, rapid.StringMatching(`\PC{1,4}`)).Draw(t, field))
		// Nodes' names end in a digit, and the reader corrects a neighbour that is one in another spelling.
		if folded := srlg.Fold(v.String()); field == "Neighbor" && folded != strings.TrimRight(folded, "0123") {
			set(v.String() + ".")
		}
	case v.Kind() == reflect.Bool:
		set(true)
	case v.CanFloat():
		set(rapid.Float64Range(0, 90).Draw(t, field))
	case field == "Label" || field == "Start":
		set(rapid.IntRange(0, maxLabel).Draw(t, field))
	case v.Type() == reflect.TypeFor[ted.RouteType]():
		set(last - 1)
	case v.Type() == reflect.TypeFor[ted.Metric]():
		set([...]ted.Metric{2: ted.MetricIGP, 3: ted.MetricDelay}[last])
	case v.CanUint():
		set(rapid.Uint64().Draw(t, field))
	case v.Kind() == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(t, v.Elem(), field)
	case v.Kind() == reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), int(last)-1, int(last)))
		for i := range v.Len() {
			fillAll(t, v.Index(i), field)
		}
	default:
		fillAll(t, v, field)
	}
}

// fillAll is fill for a value that must not be left zero as a whole.
func fillAll(t *rapid.T, v reflect.Value, field string) {
	switch {
	case v.Kind() == reflect.Array:
		for i := range v.Len() {
			fill(t, v.Index(i), field)
		}
	case v.Kind() != reflect.Struct || v.Type() == reflect.TypeFor[netip.Addr]():
		fill(t, v, field)
	case v.FieldByName("Valid").IsValid():
		v.FieldByName("Valid").SetBool(true)
		fill(t, v.FieldByName("Value"), field)
	default:
		for f, part := range v.Fields() {
			fill(t, part, f.Name)
		}
	}
}

func drawn[T any](t *rapid.T) *T {
	x := new(T)
	fillAll(t, reflect.ValueOf(x).Elem(), "")
	return x
}

func drawnLink(t *rapid.T, a, b string) *ted.Link {
	l := drawn[ted.Link](t)
	l.A, l.B, l.SRLGs = a, b, srlg.NewSet(l.SRLGs...)
	for _, f := range []*ted.FlexAttributes{l.AB.FlexAlgo, l.BA.FlexAlgo} {
		if f != nil {
			f.SRLGs = srlg.NewSet(f.SRLGs...)
			l.SRLGs = l.SRLGs.Union(f.SRLGs)
		}
	}
	for _, d := range l.Domains {
		for _, f := range []*ted.FlexAttributes{d.FlexAB, d.FlexBA} {
			if f != nil {
				f.SRLGs = srlg.NewSet(f.SRLGs...)
			}
		}
	}
	if l.Plant() == (srlg.Circuit{}) {
		l.Circuit = nil
	} else if l.Circuit.Surveyed {
		l.Circuit.Partial = false
	}
	l.AB.Absent = l.AB.Absent && !l.BA.Absent
	return l
}

func TestYAMLListsRisksByNameWhereThatReadsBack(t *testing.T) {
	topology, err := Parse([]byte(`
risks: [{name: Elbe}, {name: "7"}, {name: twice}, {name: Twice, id: 8}, {name: Belt, id: 9}]
nodes: [a, b]
links: [{a: a, b: b, srlgs: [Elbe, twice, Belt]}]`))
	if err != nil {
		t.Fatal(err)
	}
	topology.Links[0].SRLGs = srlg.NewSet(9, srlg.NamedID("Elbe"), srlg.NamedID("7"), srlg.NamedID("twice"))
	wantRoundTrip(t, topology)
	var text strings.Builder
	if err := WriteYAML(&text, topology); err != nil || strings.Count(text.String(), "Elbe") != 2 {
		t.Errorf("%v:\n%s", err, &text)
	}
}

func TestRoundTrip(t *testing.T) {
	if seed := goflag.Lookup("rapid.seed").Value; seed.String() == "0" {
		if err := seed.Set("1"); err != nil {
			t.Fatal(err)
		}
	}
	rapid.Check(t, func(t *rapid.T) {
		want := &ted.Topology{Stale: rapid.Bool().Draw(t, "stale"), Risks: []srlg.Risk{*drawn[srlg.Risk](t)}}
		flex := drawn[ted.FlexAlgo](t)
		flex.ID, flex.ExcludeSRLGs = flex.ID|ted.FirstFlexAlgo, srlg.NewSet(flex.ExcludeSRLGs...)
		want.FlexAlgos = []ted.FlexAlgo{*flex}
		want.Cuts = srlg.Cuts{PerKmYear: rapid.Float64Range(0, 1).Draw(t, "cuts"), RepairHours: 12}
		want.Name = want.Risks[0].Name
		want.Warnings = []string{textfile.OneLine(rapid.String().Draw(t, "warning"))}
		for i := range rapid.IntRange(0, 4).Draw(t, "nodes") {
			n := drawn[ted.Node](t)
			n.Name, n.LAN = n.Name+string(rune('0'+i)), n.LAN && i == 0
			if len(n.Domains) == 2 && n.Domains[0].Domain == n.Domains[1].Domain {
				n.Domains = n.Domains[:1]
			}
			if want.Nodes = append(want.Nodes, n); i > 0 {
				want.Links = append(want.Links, drawnLink(t, n.Name, want.Nodes[i-1].Name))
			}
			if i == 2 {
				want.Incomplete = []string{n.Name}
			}
		}
		wantRoundTrip(t, want)
	})
}
