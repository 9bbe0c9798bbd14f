package controller_test

import (
	"fmt"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/controltest"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/controller/view"
	"github.com/pced/pced/internal/controller/whatif"
	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

func groupOf(lab *controltest.Lab, l *controltest.Tunnel) view.Group {
	state := lab.State()
	return view.Of(state).DescribeGroup(state.DB.Group(l.Record().Groups[0].Group))
}

func foretell(t *testing.T, lab *controltest.Lab, s whatif.Scenario) *whatif.Outcome {
	t.Helper()
	outcome, err := (&whatif.Analyst{Sandbox: lab.Sandbox(), Searcher: &lab.Searcher}).Try(t.Context(), s, 10)
	if err != nil {
		t.Fatal(err)
	}
	return outcome
}

func failing(a, b string) whatif.Scenario {
	return whatif.Scenario{Fail: spec.Resources{Links: []spec.Link{{A: a, B: b}}}}
}

func TestIGPThatBreaksAnExclusionIsNotHealthy(t *testing.T) {
	lab := newLab(t, "s-a:1 a-t:1 s-x:2:7 x-t:2 u-v:1", controller.Options{})
	l := lab.Tunnel("s", "t", strictLinks)
	l.Setup, l.Exclude = compute.SRMPLS, []compute.Exclusion{{Element: compute.Element{Kind: compute.SRLGElement, SRLG: 7}}}
	lab.Tunnel("u", "v", strictLinks)
	rested(lab)
	if o := foretell(t, lab, failing("s", "a")); o.Violating != 1 || o.LSPs[0].Fate != "harmed" {
		t.Errorf("what-if says %+v", o)
	}
	lab.Cut("s-a")
	lab.Settle()
	if g := groupOf(lab, l); lab.Counts().Violating != 1 || !g.Violating || g.State != "disjoint" || g.Members[0].Violation == "" {
		t.Errorf("%d LSPs violate, and the group is %+v", lab.Counts().Violating, g)
	}
	lab.Mend("s-a")
	if lab.Wait(time.Second); lab.Counts().Violating != 0 {
		t.Error("the violation outlasts its cause")
	}
}

func TestOutageIsToHaveNoMemberThatWorks(t *testing.T) {
	lab, one, _ := placedPair(t, strictLinks, controller.Options{})
	for i, cut := range [][]string{{"s-a", "s-c"}, {"s-b"}} {
		lab.Cut(cut...)
		if lab.Settle(); lab.Counts().Outages != i || groupOf(lab, one).Outage != (i == 1) || groupOf(lab, one).State != "degraded" {
			t.Errorf("after %v: %d outages, and the group is %+v", cut, lab.Counts().Outages, groupOf(lab, one))
		}
	}
}

func TestOverbookingByTheIGP(t *testing.T) {
	const full = "s-a:1 a-t:1 s-b:2 b-t:2"
	for sketch, left := range map[string]int{full: 2, full + " s-c:9 c-t:9": 0} {
		lab := newLab(t, sketch, controller.Options{})
		for range 2 {
			l := lab.Tunnel("s", "t")
			l.Setup, l.Bandwidth = compute.SRMPLS, 80
		}
		rested(lab)
		if o := foretell(t, lab, failing("s", "a")); o.Overbooked != left {
			t.Errorf("what-if says %+v, want %d overbooked", o.Totals, left)
		}
		lab.Cut("s-a")
		lab.Wait(time.Minute)
		if n := lab.Counts(); n.Overbooked != left || n.LSPs[lspdb.Stuck] != left || n.LSPs[lspdb.Routed] != 2-left {
			t.Errorf("with %d overbooked, counts are %+v", left, n)
		}
	}
}

func TestAnotherLeavesAnOverbookedLinkIfTheLowestCannot(t *testing.T) {
	lab := newLab(t, "s-a:1 a-t:1 s-b:2 b-t:2", controller.Options{})
	running(lab, "s", "t", "s a t", 50)
	lowest := running(lab, "s", "a", "s a", 50)
	lowest.Priority, lowest.Bounds = 7, []compute.Bound{{Metric: ted.MetricHops, Max: 1}}
	rested(lab)
	lab.Alter("s-a", func(l *ted.Link) { l.AB.Bandwidth = ted.Some[uint64](50) })
	lab.Wait(time.Minute)
	if wantMoves(t, lab, "s-1: s b t"); lowest.Record().Obstacle != nil {
		t.Errorf("the one that stays still has the obstacle %+v", lowest.Record().Obstacle)
	}
}

func TestLSPKeepsItsPathWhenWhatItAvoidsIsRenamed(t *testing.T) {
	renameRouter := func(topology *ted.Topology, lab *controltest.Lab, from, to string) {
		topology.Nodes = slices.Clone(topology.Nodes)
		i := slices.IndexFunc(topology.Nodes, func(n *ted.Node) bool { return n.Name == from })
		node := *topology.Nodes[i]
		node.Name, topology.Nodes[i] = to, &node
		for k, l := range lab.Links[:2] {
			link := *l
			link.A, link.B = []string{"s", to}[k], []string{to, "t"}[k]
			lab.Links[k] = &link
		}
	}
	for name, c := range map[string]struct {
		avoid  spec.Resources
		rename func(*ted.Topology, *controltest.Lab, string, string)
	}{
		"risk":          {spec.Resources{SRLGs: []string{"a"}}, func(t *ted.Topology, _ *controltest.Lab, _, to string) { t.Risks = []srlg.Risk{{ID: 1, Name: to}} }},
		"router":        {spec.Resources{Nodes: []string{"a"}}, renameRouter},
		"end of a link": {spec.Resources{Links: []spec.Link{{A: "s", B: "a"}}}, renameRouter},
	} {
		t.Run(name, func(t *testing.T) {
			topology := controltest.Sketch(t, threeWays)
			topology.Risks = []srlg.Risk{{ID: 1, Name: "a"}}
			lab := controltest.New(t, topology, controller.Options{})
			lab.Router("s")
			lab.Intend(intent.Set{LSPs: []intent.LSP{{Name: "x", From: "s", To: "t", Constraints: spec.Constraints{Setup: "rsvp-te", Avoid: c.avoid}}}})
			rested(lab)
			c.rename(topology, lab, "a", "z")
			lab.Publish()
			lab.Send(controller.Reoptimize{})
			if wantTunnels(t, lab, "x: s b t"); lab.Counts().Violating != 1 {
				t.Error("nothing is amiss")
			}
			lab.Cut("b-t")
			wantTunnels(t, lab, "x: broken")
			c.rename(topology, lab, "z", "a")
			lab.Publish()
			if wantTunnels(t, lab, "x: s c t"); lab.Counts().Violating != 0 {
				t.Error("the violation outlasts its cause")
			}
		})
	}
}

func TestLSPIsRepairedWhileWhatItAvoidsIsDown(t *testing.T) {
	topology := controltest.Sketch(t, threeWays)
	lab := controltest.New(t, topology, controller.Options{})
	avoid := spec.Resources{Nodes: []string{"a"}, Links: []spec.Link{{A: "s", B: "a"}}, SRLGs: []string{"1"}}
	lab.Router("s")
	lab.Intend(intent.Set{LSPs: []intent.LSP{{Name: "x", From: "S", To: "t", Constraints: spec.Constraints{Setup: "rsvp-te", Avoid: avoid}}}})
	rested(lab)
	topology.Nodes = slices.DeleteFunc(slices.Clone(topology.Nodes), func(n *ted.Node) bool { return n.Name == "a" })
	lab.Cut("s-a", "a-t", "b-t")
	if wantTunnels(t, lab, "x: s c t"); lab.Counts().Violating != 0 {
		t.Error("a router that is down counts as renamed")
	}
}

func TestChangeOfBandwidthSurvivesTheNextEdit(t *testing.T) {
	lab := newLab(t, threeWays, controller.Options{})
	r := lab.Router("s")
	put := func(c spec.Constraints) {
		lab.Intend(intent.Set{LSPs: []intent.LSP{{Name: "x", From: "s", To: "t", Constraints: c}}})
	}
	put(spec.Constraints{BandwidthBPS: 80})
	rested(lab)
	put(spec.Constraints{BandwidthBPS: 10})
	put(spec.Constraints{BandwidthBPS: 10, MaxHops: new(uint64(5))})
	if lab.Settle(); r.Tunnels[0].Bandwidth != 10 {
		t.Errorf("the router has %d bit/s", r.Tunnels[0].Bandwidth)
	}
}

func TestSharingIsUnavoidableOnlyWhileTheProofHolds(t *testing.T) {
	lab := newLab(t, "s-a:1 a-t:1 s-b:2 b-t:2", controller.Options{ObserveOnly: true})
	blocker := running(lab, "b", "t", "b t", 95)
	one := running(lab, "s", "t", "s a t", 10, relaxedAll)
	running(lab, "s", "t", "s a t", 10, relaxedAll)
	if rested(lab); !groupOf(lab, one).Unavoidable {
		t.Error("there is no proof")
	}
	blocker.Delete()
	for range 2 {
		if groupOf(lab, one).Unavoidable {
			t.Error("the proof outlasts the LSP that was in the way")
		}
		lab.Wait(time.Minute)
	}
	if lab.Counts().Proposals != 1 {
		t.Errorf("%d proposals", lab.Counts().Proposals)
	}
}

func TestStrictMemberGetsNoPathBesideOneThatCannotBeTraced(t *testing.T) {
	lab := newLab(t, threeWays, controller.Options{})
	opaque, l := lab.Tunnel("s", "t", strictLinks), lab.Tunnel("s", "t", strictLinks)
	opaque.Delegated, opaque.Route = false, lspdb.NewRoute(lspdb.Hop{Kind: lspdb.LabelHop, Value: 999_999})
	rested(lab)
	wantVia(t, l, "none")
	lab.Signals = true // and so it is down
	opaque.Report()
	lab.Settle()
	wantVia(t, l, "s a t")
}

func TestPathGivenOnRequestCountsInAWhatIfAndAfterAPanic(t *testing.T) {
	lab := newLab(t, threeWays, controller.Options{})
	l := running(lab, "s", "t", "s a t", 0, strictLinks)
	rested(lab)
	given := &lspdb.Unreported{Peer: netip.MustParseAddr("192.0.2.9"), Source: lab.Addr("s"), Destination: lab.Addr("t"), Route: lab.Route("s b t")}
	lab.Send(controller.Answered{Answers: []controller.Answer{{Key: strictLinks.Key, Terms: strictLinks.Terms, Paths: []*lspdb.Unreported{given}}}, Lifetime: time.Hour})
	if o := foretell(t, lab, failing("s", "a")); !slices.Equal(o.LSPs[0].After.Route.Nodes, []string{"s", "c", "t"}) {
		t.Errorf("what-if says %v", o.LSPs[0].After.Route.Nodes)
	}
	lab.Controller = lab.Successor()
	lab.Cut("s-a")
	l.Router.Connect()
	lab.Settle()
	wantVia(t, l, "s c t")
}

func TestWhatIfCountsMembersThatStayOnADrainAsAnOutage(t *testing.T) {
	lab, _, _ := placedPair(t, strictLinks, controller.Options{})
	if o := foretell(t, lab, whatif.Scenario{Drain: spec.Resources{Nodes: []string{"a", "b", "c"}}}); o.Outages != 1 || o.Stuck != 2 {
		t.Errorf("a drain of all: %+v", o.Totals)
	}
	lab.Intend(drain("b", "c"))
	lab.Settle()
	if o := foretell(t, lab, failing("s", "a")); o.Outages != 1 {
		t.Errorf("a failure beside a drain: %+v", o.Totals)
	}
}

func TestNumbersOfLinksThatAreGoneAreUsedAgain(t *testing.T) {
	lab := newLab(t, threeWays, controller.Options{})
	l := running(lab, "s", "t", "s a t", 10)
	l.Delegated = false
	rested(lab)
	lab.Cut("a-t")
	for i := range 100 {
		lab.Links = append(lab.Links[:6], &ted.Link{A: "b", B: "c", AB: ted.Direction{Addr: netip.MustParseAddr(fmt.Sprint("192.0.2.", i))}})
		lab.Publish()
		lab.Wait(time.Hour)
	}
	if n := lab.Live().DB.Index().NumLinks(); n > 10 {
		t.Errorf("7 links take %d numbers", n)
	}
	if want := "link a-t"; l.Record().Reported.Flaw[:len(want)] != want {
		t.Errorf("the path has lost its link: %s", l.Record().Reported.Flaw)
	}
}
