package ted_test

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

var addr = netip.MustParseAddr

// network has parallel, unnumbered and one-way links, and a LAN.
func network() *ted.Topology {
	return &ted.Topology{
		Nodes: []*ted.Node{
			{Name: "c", RouterID: addr("10.0.0.3"), Addresses: []netip.Addr{addr("10.0.0.1"), addr("10.9.9.9"), addr("10.3.3.3")}},
			{Name: "a", RouterID: addr("10.0.0.1"), RouterID6: addr("2001:db8::1")},
			{Name: "lan", LAN: true},
			{Name: "b", RouterID: addr("10.0.0.2"), Addresses: []netip.Addr{addr("10.9.9.9")}},
		},
		Links: []*ted.Link{
			{A: "b", B: "a", AB: ted.Direction{Addr: addr("10.1.0.3")}, BA: ted.Direction{Addr: addr("10.1.0.2")}, SRLGs: srlg.NewSet(7, 8)},
			{A: "a", B: "b", AB: ted.Direction{Addr: addr("10.1.0.0"), IGPMetric: ted.Some[uint32](0)}, SRLGs: srlg.NewSet(7)},
			{A: "b", B: "c", AB: ted.Direction{InterfaceID: 4, Addr: addr("10.1.0.3")}, BA: ted.Direction{InterfaceID: 5, Absent: true}},
			{A: "lan", B: "c", BA: ted.Direction{TEMetric: ted.Some[uint32](3), Delay: ted.Some[uint32](9)}},
			{A: "a", B: "lan"},
		},
		Risks: []srlg.Risk{{ID: 7, Name: "bridge"}},
	}
}

func snapshot(t *testing.T, topology *ted.Topology) *ted.Snapshot {
	t.Helper()
	s, err := ted.NewSnapshot(topology)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func check(t *testing.T, what string, got, want any) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

func TestOrderDoesNotDependOnTheDescription(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 20 {
		n := network()
		random.Shuffle(len(n.Nodes), reflect.Swapper(n.Nodes))
		random.Shuffle(len(n.Links), reflect.Swapper(n.Links))
		given := slices.Clone(n.Links)
		s := snapshot(t, n)
		var keys []string
		for l := range ted.LinkID(s.NumLinks()) {
			found, ok := s.LinkByKey(s.Link(l).Key())
			check(t, "link by key", ok && found == l, true)
			keys = append(keys, s.Link(l).Key().String())
		}
		check(t, "links", keys, []string{"a-b (10.1.0.0)", "a-b (10.1.0.2)", "a-lan", "b-c (10.1.0.3)", "c-lan"})
		check(t, "the caller's list is untouched", slices.Equal(given, n.Links), true)
	}
}

func TestAdjacencyLeavesOutAbsentArcs(t *testing.T) {
	s := snapshot(t, network())
	c, _ := s.NodeByName("c")
	check(t, "out", s.Out(c), []ted.ArcID{9})
	check(t, "in", s.In(c), []ted.ArcID{6, 8})
	arc, ok := s.ArcByInterface(c, 5)
	check(t, "an absent arc's interface", []any{arc, ok, s.From(arc), s.To(arc)}, []any{ted.ArcID(7), true, c, c - 1})
	check(t, "media", []ted.LinkID{s.Medium(0), s.Medium(1), s.Medium(2), s.Medium(4)}, []ted.LinkID{0, 1, 2, 2})
}

func TestNodeByAddr(t *testing.T) {
	s := snapshot(t, network())
	for address, want := range map[string]string{
		"10.0.0.1": "a", "2001:db8::1": "a", "10.3.3.3": "c", "10.1.0.2": "a", "10.9.9.9": "", "10.1.0.3": "", "192.0.2.1": "",
	} {
		var got string
		if n, ok := s.NodeByAddr(addr(address)); ok {
			got = s.Node(n).Name
		}
		check(t, address, got, want)
	}
}

func TestRisks(t *testing.T) {
	s := snapshot(t, network())
	check(t, "links of 7", s.RiskLinks(7), []ted.LinkID{0, 1})
	check(t, "named and unnamed", []srlg.Risk{s.Risk(7), s.Risk(8)}, []srlg.Risk{{ID: 7, Name: "bridge"}, {ID: 8}})
}

func TestWeight(t *testing.T) {
	s := snapshot(t, network())
	for _, c := range []struct {
		arc    ted.ArcID
		metric ted.Metric
		want   string
	}{
		{0, ted.MetricTE, "0 true"}, {1, ted.MetricIGP, "10 true"}, {1, ted.MetricDelay, "0 false"},
		{9, ted.MetricTE, "3 true"}, {9, ted.MetricDelay, "9 true"}, {9, ted.MetricHops, "1 true"}, {8, ted.MetricHops, "0 true"},
	} {
		check(t, fmt.Sprint(c.metric, " of arc ", c.arc), fmt.Sprint(s.Weight(c.arc, c.metric)), c.want)
	}
	check(t, "loss onto and off a LAN", fmt.Sprint(s.Loss(9))+" "+fmt.Sprint(s.Loss(8)), "0 false 0 true")
}

func TestBadTopologyLeavesTheOldSnapshot(t *testing.T) {
	var db ted.DB
	good, _ := db.Publish(network())
	for want, spoil := range map[string]func(*ted.Topology){
		"has no name":         func(n *ted.Topology) { n.Nodes[0].Name = "" },
		"two nodes are named": func(n *ted.Topology) { n.Nodes[0].Name = "a" },
		`no node "x"`:         func(n *ted.Topology) { n.Links[0].B = "x" },
		"the same node":       func(n *ted.Topology) { n.Links[0].B = "b" },
		"both ends are LANs":  func(n *ted.Topology) { n.Nodes[0].LAN = true },
		"are absent":          func(n *ted.Topology) { n.Links[2].AB.Absent = true },
		"ascending":           func(n *ted.Topology) { slices.Reverse(n.Links[0].SRLGs) },
		"parallel links need": func(n *ted.Topology) { n.Links = append(n.Links, &ted.Link{A: "lan", B: "a"}) },
	} {
		n := network()
		spoil(n)
		if _, err := db.Publish(n); err == nil || !strings.Contains(err.Error(), want) || db.Snapshot() != good {
			t.Errorf("error = %v, want %q", err, want)
		}
	}
}

func TestPublishSeesEveryChange(t *testing.T) {
	var db ted.DB
	n := network()
	first, _ := db.Publish(n)
	n.Links = n.Links[1:]
	second, _ := db.Publish(n)
	n.Nodes[1] = &ted.Node{Name: "a", RouterID: addr("10.0.0.11")}
	third, _ := db.Publish(n)
	_, before := second.NodeByAddr(addr("10.0.0.11"))
	_, after := third.NodeByAddr(addr("10.0.0.11"))
	check(t, "versions, links and the new address", fmt.Sprint(first.Version(), third.Version(), first.NumLinks(), second.NumLinks(), before, after), "1 3 5 4 false true")
}

func TestViewIsBuiltOnceForEachSnapshot(t *testing.T) {
	builds := 0
	view := ted.NewView(func(*ted.Snapshot) int { builds++; return builds })
	s := snapshot(t, network())
	var readers sync.WaitGroup
	for range 8 {
		readers.Go(func() { check(t, "the first snapshot's view", view.Of(s), 1) })
	}
	readers.Wait()
	check(t, "another's", view.Of(snapshot(t, network())), 2)
}
