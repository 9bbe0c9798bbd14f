package compute_test

import (
	"cmp"
	"context"
	"errors"
	"math"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// A drawing is a network typed as "A-B:cost C-D", where a cost left out is 1.
type drawing struct {
	*ted.Snapshot
	t *testing.T
}

// drawn numbers the interfaces of the ith link 10.1.i.0 and 10.1.i.1, and lets
// edit add to the topology.
func drawn(t *testing.T, text string, edit func(*ted.Topology)) drawing {
	t.Helper()
	var topology ted.Topology
	for i, span := range strings.Fields(text) {
		ends, price, _ := strings.Cut(span, ":")
		a, b, _ := strings.Cut(ends, "-")
		cost, err := strconv.ParseUint(cmp.Or(price, "1"), 10, 32)
		if err != nil {
			t.Fatal(err)
		}
		d := ted.Direction{TEMetric: ted.Some(uint32(cost)), Delay: ted.Some[uint32](100), Bandwidth: ted.Some[uint64](10e9)}
		l := &ted.Link{A: a, B: b, AB: d, BA: d}
		l.AB.Addr, l.BA.Addr = netip.AddrFrom4([4]byte{10, 1, byte(i), 0}), netip.AddrFrom4([4]byte{10, 1, byte(i), 1})
		topology.Links = append(topology.Links, l)
		for _, name := range []string{a, b} {
			if !slices.ContainsFunc(topology.Nodes, func(n *ted.Node) bool { return n.Name == name }) {
				id := netip.AddrFrom4([4]byte{10, 0, 0, byte(len(topology.Nodes) + 1)})
				topology.Nodes = append(topology.Nodes, &ted.Node{Name: name, RouterID: id, LAN: name == "lan"})
			}
		}
	}
	if edit != nil {
		edit(&topology)
	}
	snap, err := ted.NewSnapshot(&topology)
	if err != nil {
		t.Fatal(err)
	}
	return drawing{snap, t}
}

func (d drawing) member(from, to string) compute.Member {
	a, hasA := d.NodeByName(from)
	b, hasB := d.NodeByName(to)
	if !hasA || !hasB {
		d.t.Fatalf("no node %q or %q", from, to)
	}
	return compute.Member{From: a, To: b}
}

// arcs returns the arcs of a path typed as "A B C".
func (d drawing) arcs(path string) (arcs []ted.ArcID) {
	names := strings.Fields(path)
	for i := 1; i < len(names); i++ {
		m := d.member(names[i-1], names[i])
		arcs = append(arcs, d.Out(m.From)[slices.IndexFunc(d.Out(m.From), func(a ted.ArcID) bool { return d.To(a) == m.To })])
	}
	return arcs
}

func (d drawing) spell(p compute.Path) string {
	if p.NoPath != nil {
		return p.NoPath.Detail
	}
	text := d.Node(d.From(p.Arcs[0])).Name
	for _, a := range p.Arcs {
		text += " " + d.Node(d.To(a)).Name
	}
	return text
}

func (d drawing) compute(req *compute.Request) *compute.Result {
	d.t.Helper()
	result, err := new(compute.Searcher).Compute(d.t.Context(), d.Snapshot, req, compute.Options{})
	if err != nil {
		d.t.Fatal(err)
	}
	return result
}

func TestExamplesOfRFC8800(t *testing.T) {
	const (
		figure1 = "PE1-R1 R1-R2:10 R2-PE2 R1-R3 PE3-R3 R3-R4 R4-PE4 R2-R4"
		r5Down  = figure1 + " R6-PE4"
		figure4 = r5Down + " PE3-R5 R3-R5 R5-R6:10"
		figure5 = figure1 + " R1-R4:2"

		top, detour, bottom = "PE1 R1 R2 PE2", "PE1 R1 R3 R4 R2 PE2", "PE3 R3 R4 PE4"
		blocked             = "the group is strict, and no route is link-disjoint from the group's other paths"
		link, node          = compute.LinkDisjoint, compute.NodeDisjoint
	)
	for _, c := range []struct {
		name, network string
		disjoint      compute.Disjointness
		shortestFirst bool
		fixed, a, b   string
	}{
		{"figure 1 by link", figure1, link, false, "", top, bottom},
		{"figure 1 by node", figure1, node, false, "", top, bottom},
		{"figure 1 around a fixed path", figure1, link, false, detour, detour, blocked},
		{"figure 4", figure4, link, false, "", top, bottom},
		{"figure 4 shortest first", figure4, link, true, "", detour, "PE3 R5 R6 PE4"},
		{"R5 down", r5Down, link, false, "", top, bottom},
		{"R5 down shortest first", r5Down, link, true, "", detour, blocked},
		{"figure 5 picks the tie that leaves room", figure5, link, true, "", "PE1 R1 R4 R2 PE2", bottom},
		{"figure 5 by node", figure5, node, false, "", top, bottom},
	} {
		t.Run(c.name, func(t *testing.T) {
			d := drawn(t, c.network, nil)
			a, b := d.member("PE1", "PE2"), d.member("PE3", "PE4")
			a.ShortestFirst, a.Fixed = c.shortestFirst, d.arcs(c.fixed)
			result := d.compute(&compute.Request{Members: []compute.Member{b, a}, Groups: []compute.Group{{Disjoint: c.disjoint, Strict: true}}})
			if gotA, gotB := d.spell(result.Paths[1]), d.spell(result.Paths[0]); gotA != c.a || gotB != c.b || !result.Proved {
				t.Errorf("got %q and %q, proved %t; want %q and %q", gotA, gotB, result.Proved, c.a, c.b)
			}
		})
	}
}

func nodeNamed(name string) compute.Element { return compute.Element{Node: name} }

func TestNoPathNamesWhatBlocks(t *testing.T) {
	d := drawn(t, "s-a a-t s-t:5 a-stub t-busy busy-far x-y", func(topology *ted.Topology) {
		topology.Nodes[4].Overloaded = true
		topology.Links[2].AB.Loss = ted.Some(1.0)
	})
	type constraints = compute.Constraints
	for _, c := range []struct {
		to string
		constraints
		cause  compute.Cause
		detail string
	}{
		{"s", constraints{}, compute.Unreachable, "the head-end is the tail"},
		{"x", constraints{Bandwidth: 1e12}, compute.Unreachable, "from s to x"},
		{"far", constraints{}, compute.Unreachable, "overloaded"},
		{"t", constraints{Bandwidth: 12500e6}, compute.NoBandwidth, "12.5 Gbit/s"},
		{"t", constraints{IncludeAll: 6}, compute.NoAffinity, "include-all 0x6"},
		{"stub", constraints{Exclude: []compute.Exclusion{{Element: nodeNamed("a")}}}, compute.Excluded, "node a"},
		{"t", constraints{MaxUtilization: ted.Some(80.0)}, compute.OverBound, "utilisation"},
		{"t", constraints{Objective: ted.MetricJitter}, compute.OverBound, "does not state"},
		{"t", constraints{MaxLoss: ted.Some(0.5)}, compute.OverBound, "more than 0.5%"},
		{"t", constraints{Bounds: []compute.Bound{{Metric: ted.MetricDelay, Max: 99}}}, compute.OverBound, "delay <= 99 µs; the best has 100 µs"},
		{"t", constraints{Bounds: []compute.Bound{{Metric: ted.MetricHops, Max: 1}, {Max: 4}}}, compute.OverBound, "at once: hops <= 1, te <= 4"},
		{"t", constraints{Include: []compute.Hop{{Element: nodeNamed("nowhere")}}}, compute.NoIncludedHop, "node nowhere, is not in"},
		{"t", constraints{Include: []compute.Hop{{Element: nodeNamed("stub")}, {Element: nodeNamed("t")}}}, compute.NoIncludedHop, "hop 1, node stub"},
		{"t", constraints{Include: []compute.Hop{{Element: nodeNamed("a")}}, Bounds: []compute.Bound{{Metric: ted.MetricHops, Max: 1}}}, compute.OverBound, "through the hops"},
	} {
		m := d.member("s", c.to)
		m.Constraints = c.constraints
		result := d.compute(&compute.Request{Members: []compute.Member{m}})
		if why := result.Paths[0].NoPath; why == nil || why.Cause != c.cause || !strings.Contains(why.Detail, c.detail) || !result.Proved {
			t.Errorf("got %+v, want cause %d with %q", why, c.cause, c.detail)
		}
	}
}

func TestMembersDoNotOverbookALink(t *testing.T) {
	d := drawn(t, "s-t s-a a-t", nil)
	m := d.member("s", "t")
	m.Bandwidth = 6e9
	result := d.compute(&compute.Request{Members: []compute.Member{m, m, m}})
	got := []string{d.spell(result.Paths[0]), d.spell(result.Paths[1]), d.spell(result.Paths[2])}
	if want := []string{"s t", "s a t", "no route has 6 Gbit/s free once the other paths have theirs"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestElements(t *testing.T) {
	d := drawn(t, "s-a a-t s-b:2 b-t:2 s-t:9", func(topology *ted.Topology) {
		topology.Links[1].SRLGs, topology.Links[3].SRLGs = srlg.Set{7}, srlg.Set{7, 8}
		topology.Links[1].AB.InterfaceID = 4
	})
	prefix := netip.MustParsePrefix
	for _, c := range []struct {
		compute.Element
		words, without string
	}{
		{nodeNamed("a"), "node a", "s b t"},
		{compute.Element{Prefix: prefix("10.0.0.2/32")}, "node 10.0.0.2", "s b t"},
		{compute.Element{Prefix: prefix("10.1.0.1/32")}, "node 10.1.0.1", "s b t"},
		{compute.Element{Kind: compute.LinkElement, Link: d.Link(0).Key()}, "link a-s (10.1.0.1)", "s b t"},
		{compute.Element{Kind: compute.LinkElement, Prefix: prefix("10.1.0.0/22")}, "the link of 10.1.0.0/22", "s t"},
		{compute.Element{Kind: compute.LinkElement, Prefix: prefix("10.0.0.2/32"), InterfaceID: 4}, "the link of 10.0.0.2", "s b t"},
		{compute.Element{Kind: compute.LinkElement, Prefix: prefix("10.0.0.2/32"), InterfaceID: 5}, "the link of 10.0.0.2", "s a t"},
		{compute.Element{Kind: compute.SRLGElement, SRLG: 8}, "SRLG 8", "s a t"},
		{compute.Element{Kind: compute.SRLGElement, Prefix: prefix("10.1.3.1/32")}, "the SRLGs of 10.1.3.1", "s t"},
	} {
		result := d.compute(&compute.Request{Members: []compute.Member{d.member("s", "t")}, Avoid: []compute.Element{c.Element}})
		if got := d.spell(result.Paths[0]); got != c.without || c.String() != c.words {
			t.Errorf("without %q the path is %q; want %q and %q", c.Element, got, c.words, c.without)
		}
	}
}

func TestMalformedRequestsAreRefused(t *testing.T) {
	d := drawn(t, "s-lan lan-t", nil)
	type request = compute.Request
	for want, spoil := range map[string]func(*request){
		"no node 9":            func(r *request) { r.Members[0].To = 9 },
		"is a LAN":             func(r *request) { r.Members[0] = d.member("s", "lan") },
		"no arc 4":             func(r *request) { r.Members[0].Fixed = []ted.ArcID{4} },
		"unknown objective":    func(r *request) { r.Members[0].Objective = 5 },
		"unknown metric":       func(r *request) { r.Members[0].Bounds = []compute.Bound{{Metric: 5}} },
		"not a number":         func(r *request) { r.Members[0].MaxLoss = ted.Some(math.NaN()) },
		"priority 8":           func(r *request) { r.Members[0].Priority = 8 },
		"setup type":           func(r *request) { r.Members[0].Setup = 3 },
		"256 hops":             func(r *request) { r.Members[0].Include = make([]compute.Hop, 256) },
		"1025 exclusions":      func(r *request) { r.Members[0].Exclude = make([]compute.Exclusion, 1025) },
		"unknown kind":         func(r *request) { r.Avoid = []compute.Element{{Kind: 99}} },
		"1025 members":         func(r *request) { r.Members = make([]compute.Member, 1025) },
		"1025 groups":          func(r *request) { r.Groups = make([]compute.Group, 1025) },
		"index 1":              func(r *request) { r.Groups = []compute.Group{{Members: []int{1}}} },
		"listed twice":         func(r *request) { r.Groups = []compute.Group{{Members: []int{0, 0}}} },
		"unknown disjointness": func(r *request) { r.Groups = []compute.Group{{Disjoint: 8}} },
		"only one kind":        func(r *request) { r.Groups = []compute.Group{{Fewest: 3}} },
	} {
		req := &request{Members: []compute.Member{d.member("s", "t")}}
		spoil(req)
		_, err := new(compute.Searcher).Compute(t.Context(), d.Snapshot, req, compute.Options{})
		if !errors.Is(err, compute.ErrRequest) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a bad request with %q", err, want)
		}
	}
	if _, err := new(compute.Searcher).Compute(t.Context(), d.Snapshot, &request{}, compute.Options{Algorithm: "guess"}); !errors.Is(err, compute.ErrRequest) {
		t.Errorf("an unknown algorithm gives %v", err)
	}
}

func TestACancelledContextIsAnError(t *testing.T) {
	d := drawn(t, "s-t", nil)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	req := &compute.Request{Members: []compute.Member{d.member("s", "t")}}
	if _, err := new(compute.Searcher).Compute(ctx, d.Snapshot, req, compute.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestTheLargestMetricsDoNotOverflow(t *testing.T) {
	d := drawn(t, "s-a:4294967295 a-t:4294967295 s-b:4294967295 b-t:4294967294 s-t:4294967295", nil)
	m := d.member("s", "t")
	for members, want := range map[int]uint64{2: 3*math.MaxUint32 - 1, 3: 5*math.MaxUint32 - 1} {
		result := d.compute(&compute.Request{Members: slices.Repeat([]compute.Member{m}, members), Groups: []compute.Group{{Disjoint: compute.NodeDisjoint}}})
		var got uint64
		for _, p := range result.Paths {
			got += p.Cost
		}
		if got != want {
			t.Errorf("%d paths cost %d, want %d", members, got, want)
		}
	}
}
