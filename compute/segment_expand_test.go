package compute_test

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/ted"
	"github.com/pced/pced/ted/topofile"
)

// segmentNetwork reads a topology file whose common SRGB starts at 16000.
func segmentNetwork(t testing.TB, text string) *ted.Snapshot {
	t.Helper()
	topo, err := topofile.Parse([]byte("version: 1\nsrgb: {start: 16000, size: 100}\n" + text))
	if err != nil {
		t.Fatal(err)
	}
	snap, err := ted.NewSnapshot(topo)
	if err != nil {
		t.Fatal(err)
	}
	return snap
}

// spellArcs returns arcs as "ab bc", sorted.
func spellArcs(snap *ted.Snapshot, arcs []ted.ArcID) string {
	var names []string
	for _, a := range arcs {
		names = append(names, snap.Node(snap.From(a)).Name+snap.Node(snap.To(a)).Name)
	}
	slices.Sort(names)
	return strings.Join(names, " ")
}

func labelStack(labels ...uint32) (sids []compute.SID) {
	for _, label := range labels {
		sids = append(sids, compute.SID{Label: label})
	}
	return sids
}

func TestExpand(t *testing.T) {
	snap := segmentNetwork(t, `
nodes:
  - {name: a, router_id: 10.0.0.1, sid_index: 1}
  - {name: b, router_id: 10.0.0.2, sid_index: 2, prefix_sids: [{prefix: 10.9.9.9/32, index: 9, anycast: true}],
     srgb: [{start: 500, size: 3}, {start: 700, size: 50}]}
  - {name: c, router_id: 10.0.0.3, sid_index: 3, prefix_sids: [{prefix: 10.9.9.9/32, index: 9, anycast: true}]}
  - {name: d, router_id: 10.0.0.4, sid_index: 4, prefix_sids: [{prefix: 10.0.0.4/32, index: 14, algorithm: 128}],
     srv6_sids: [{sid: "2001:db8::d"}]}
  - {name: e, router_id: 10.0.0.5, srgb: []}
  - {name: f, router_id: 10.0.0.6, sid_index: 6}
  - {name: g, router_id: 10.0.0.7, sid_index: 7}
links:
  - {a: a, b: b, te_metric: 1, a_adj_sids: [{label: 100}, {label: 102}]}
  - {a: a, b: c, te_metric: 5, a_adj_sids: [{label: 102}], a_addr: 10.1.0.0, b_addr: 10.1.0.1}
  - {a: b, b: d, te_metric: 1, a_srv6_sids: [{sid: "2001:db8::bd"}]}
  - {a: c, b: d, te_metric: 5}
  - {a: d, b: e, te_metric: 1}
  - {a: e, b: f, te_metric: 1}
`)
	addr := netip.MustParseAddr
	tests := []struct {
		name        string
		sids        []compute.SID
		arcs, tail  string
		te          uint64
		approximate bool
		err         string
	}{
		{name: "every branch, the worst cost", sids: labelStack(16004), arcs: "ab ac bd cd", tail: "d", te: 10},
		{name: "the reader's second range", sids: labelStack(16002, 701), arcs: "ab bd", tail: "d", te: 2},
		{name: "adjacency and explicit null", sids: labelStack(100, 701, 0), arcs: "ab bd", tail: "d", te: 2},
		{name: "own SID first", sids: labelStack(16001, 100), arcs: "ab", tail: "b", te: 1},
		{name: "an arc crossed twice", sids: labelStack(100, 501, 100), arcs: "ab ba", tail: "b", te: 3},
		{name: "adjacency set", sids: labelStack(102), arcs: "ab ac", tail: "b", te: 5},
		{name: "anycast", sids: labelStack(16009), arcs: "ab ac", tail: "b", te: 5},
		{name: "a router without SR", sids: labelStack(16006), arcs: "ab ac bd cd de ef", tail: "f", te: 12, approximate: true},
		{name: "End", sids: []compute.SID{{SRv6: addr("2001:db8::d")}}, arcs: "ab ac bd cd", tail: "d", te: 10},
		{name: "routed End.X", sids: []compute.SID{{SRv6: addr("2001:db8::bd")}}, arcs: "ab bd", tail: "d", te: 2},
		{name: "NAIs", sids: []compute.SID{{NAI: addr("10.1.0.0")}, {NAI: addr("10.0.0.4")}}, arcs: "ac cd", tail: "d", te: 10},
		{name: "another router's label", sids: labelStack(16002, 16004), arcs: "ab", tail: "b", te: 1,
			err: `SID 2 of 2: label 16004 is no SID that "b" knows`},
		{name: "another algorithm", sids: labelStack(16014), tail: "a", err: "algorithm 128"},
		{name: "unreachable", sids: labelStack(16007), tail: "a", err: "no route"},
		{name: "unknown SRv6 SID", sids: []compute.SID{{SRv6: addr("2001:db8::1")}}, tail: "a", err: "no router advertises"},
	}
	var expander compute.Expander
	for _, tt := range tests {
		t.Run(tt.name, func(t *testing.T) {
			f, err := expander.Expand(snap, 0, tt.sids)
			if (err == nil) != (tt.err == "") || err != nil && !strings.Contains(err.Error(), tt.err) {
				t.Errorf("error %v, want %q", err, tt.err)
			}
			arcs, tail := spellArcs(snap, f.Arcs), snap.Node(f.Tail).Name
			if arcs != tt.arcs || tail != tt.tail || f.TE != tt.te || f.Approximate != tt.approximate {
				t.Errorf("%q to %s, TE %d, approximate %v; want %+v", arcs, tail, f.TE, f.Approximate, tt)
			}
		})
	}
}

// The IGP may carry IPv4 round by b, where the topology has it go straight.
func TestIPv4NodeSIDOverIPv6OnlyLinkIsApproximate(t *testing.T) {
	const six = `a_addr6: "2001:db8::1", b_addr6: "2001:db8::2"`
	for _, tt := range []struct {
		straight, others string
		approximate      bool
	}{
		{straight: six, approximate: true},
		{straight: "a_interface_id: 1, b_interface_id: 1, ipv6_only: true", approximate: true},
		{straight: six + ", a_addr: 10.1.0.0"},
		{straight: six + ", a_interface_id: 1"},
		{straight: "ipv6_only: true", others: "ipv6_only: true"},
	} {
		snap := segmentNetwork(t, "verbatim: true\n"+fourRouters(map[string]string{"d": `srv6_sids: [{sid: "2001:db8::d"}]`})+
			fmt.Sprintf("links: [{a: a, b: d, %s}, {a: a, b: b, %s}, {a: b, b: d, %[2]s}]", tt.straight, tt.others))
		var expander compute.Expander
		if f, err := expander.Expand(snap, 0, labelStack(16004)); err != nil || f.Approximate != tt.approximate {
			t.Errorf("%+v: approximate %v, %v", tt, f.Approximate, err)
		}
		if f, err := expander.Expand(snap, 0, []compute.SID{{SRv6: netip.MustParseAddr("2001:db8::d")}}); err != nil || f.Approximate {
			t.Errorf("%+v: SRv6 is approximate %v, %v", tt, f.Approximate, err)
		}
	}
}

func TestNodeSIDOverLinkWhoseMetricsDifferIsApproximate(t *testing.T) {
	snap := segmentNetwork(t, fourRouters(nil)+"links: [{a: a, b: d, metrics_differ: true}, {a: a, b: b}, {a: b, b: d}]")
	var expander compute.Expander
	for label, want := range map[uint32]bool{16004: true, 16002: false} {
		if f, err := expander.Expand(snap, 0, labelStack(label)); err != nil || f.Approximate != want {
			t.Errorf("label %d: approximate %v, %v", label, f.Approximate, err)
		}
	}
}

func ExampleExpander() {
	topo, _ := topofile.Parse([]byte(`
version: 1
srgb: {start: 16000, size: 8000}
nodes: [a, b, c, {name: d, sid_index: 4, router_id: 10.0.0.4}]
links: [{a: a, b: b}, {a: a, b: c}, {a: b, b: d}, {a: c, b: d}]
`))
	snap, _ := ted.NewSnapshot(topo)
	head, _ := snap.NodeByName("a")

	var expander compute.Expander
	footprint, _ := expander.Expand(snap, head, []compute.SID{{Label: 16004}})
	for _, a := range footprint.Arcs {
		fmt.Println(snap.Node(snap.From(a)).Name, "to", snap.Node(snap.To(a)).Name)
	}
	// Output:
	// a to b
	// b to d
	// a to c
	// c to d
}
