package controller_test

import (
	"slices"
	"testing"
	"time"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/controltest"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// threeWays leads from s to t over a, b or c, in rising order of cost.
const threeWays = "s-a:1:1 a-t:1 s-b:2:2 b-t:2 s-c:3:3 c-t:3"

var (
	strictLinks = controltest.Disjoint(1, compute.LinkDisjoint, true)
	relaxedAll  = controltest.Disjoint(2, compute.NodeDisjoint|compute.SRLGDisjoint, false)
)

func newLab(t *testing.T, sketch string, opts controller.Options) *controltest.Lab {
	return controltest.New(t, controltest.Sketch(t, sketch), opts)
}

func wantVia(t *testing.T, tunnel *controltest.Tunnel, want string) {
	t.Helper()
	if got := tunnel.Via(); got != want {
		t.Fatalf("%s runs %q, want %q", tunnel.Name, got, want)
	}
}

func wantCount(t *testing.T, lab *controltest.Lab, kind controller.NoticeKind, want int) {
	t.Helper()
	if got := lab.Count(kind); got != want {
		t.Errorf("%d notices of %s, want %d", got, kind, want)
	}
}

// placedPair returns two LSPs of a group, over a and over b.
func placedPair(t *testing.T, group controller.Association, opts controller.Options) (lab *controltest.Lab, one, two *controltest.Tunnel) {
	lab = newLab(t, threeWays, opts)
	one, two = lab.Tunnel("s", "t", group), lab.Tunnel("s", "t", group)
	one.Route, two.Route = lab.Route("s a t"), lab.Route("s b t")
	lab.Connect()
	lab.Wait(5 * time.Minute)
	return lab, one, two
}

func TestGroupAcrossRouters(t *testing.T) {
	lab := newLab(t, controltest.Figure4, controller.Options{})
	a := lab.Tunnel("PE1", "PE2", strictLinks)
	lab.Connect()
	wantVia(t, a, "PE1 R1 R3 R4 R2 PE2")
	b := lab.Tunnel("PE3", "PE4", strictLinks)
	lab.Connect()
	wantVia(t, a, "PE1 R1 R2 PE2")
	wantVia(t, b, "PE3 R3 R4 PE4")
	if status := lab.Updates[len(lab.Updates)-1].Groups; len(status) != 1 || status[0].Holds != compute.LinkDisjoint {
		t.Errorf("status = %+v", status)
	}
	lab.Cut("R3-R4", "R5-R6")
	lab.Settle()
	wantVia(t, b, "none")
	lab.Mend("R3-R4")
	lab.Wait(time.Second)
	wantVia(t, b, "PE3 R3 R4 PE4")
	if a.Moves != 2 {
		t.Errorf("the member that was not hit moved %d times in all", a.Moves)
	}
}

func TestShortestFirstKeepsItsPath(t *testing.T) {
	lab, first := newLab(t, controltest.Figure4, controller.Options{}), strictLinks
	first.ShortestFirst = true
	lab.Cut("R5-R6")
	b, a := lab.Tunnel("PE3", "PE4", strictLinks), lab.Tunnel("PE1", "PE2", first)
	lab.Connect()
	wantVia(t, a, "PE1 R1 R3 R4 R2 PE2")
	wantVia(t, b, "none")
}

func TestStrictJoinIsRefusedOnce(t *testing.T) {
	lab := newLab(t, "s-t:1", controller.Options{})
	one, two := lab.Tunnel("s", "t", strictLinks), lab.Tunnel("s", "t", strictLinks)
	lab.Connect()
	lab.Alter("s-t", func(l *ted.Link) { l.AB.TEMetric = ted.Some[uint32](5) })
	lab.Wait(time.Minute)
	wantVia(t, one, "s t")
	if len(lab.Errors) != 1 || lab.Errors[0].Fault != controller.CannotJoin || lab.Errors[0].PLSPID != two.PLSPID {
		t.Errorf("errors = %+v", lab.Errors)
	}
}

func TestUndelegatedMemberIsAnObstacle(t *testing.T) {
	lab := newLab(t, threeWays, controller.Options{})
	fixed, free := lab.Tunnel("s", "t", strictLinks), lab.Tunnel("s", "t", strictLinks)
	fixed.Delegated, fixed.Route = false, lab.Route("s a t")
	lab.Connect()
	wantVia(t, free, "s b t")
	fixed.Route = lab.Route("s b t")
	fixed.Report()
	lab.Settle()
	wantVia(t, free, "s a t")
}

func TestChangedSRLGMovesTheLaterMember(t *testing.T) {
	lab, one, two := placedPair(t, relaxedAll, controller.Options{})
	lab.Alter("b-t", func(l *ted.Link) { l.SRLGs = srlg.NewSet(1) })
	lab.Settle()
	wantVia(t, one, "s a t")
	wantVia(t, two, "s c t")
	if h := two.Record().History; len(h) != 1 || h[0].Cause != lspdb.Overlapping {
		t.Errorf("history = %+v", h)
	}
}

func TestPathAgainstItsConstraintsMoves(t *testing.T) {
	lab := newLab(t, threeWays, controller.Options{})
	l := lab.Tunnel("s", "t")
	l.ExcludeAny = 1
	lab.Connect()
	lab.Alter("a-t", func(l *ted.Link) { l.AB.Affinities = []uint32{1} })
	lab.Settle()
	wantVia(t, l, "s b t")
}

// The link that changes is on neither path, so only the IGP's distances tell.
func TestSIDListThatSpreadsIsRepaired(t *testing.T) {
	lab := newLab(t, "s-a:1 a-t:1 p-b:1 b-q:1 s-b:9 b-t:1", controller.Options{})
	nodes := controltest.Disjoint(1, compute.NodeDisjoint, true)
	other, sr := lab.Tunnel("p", "q", nodes), lab.Tunnel("s", "t", nodes)
	sr.Setup = compute.SRMPLS
	lab.Connect()
	lab.Alter("s-b", func(l *ted.Link) { l.AB.IGPMetric = ted.Some[uint32](1) })
	if len(sr.Arcs()) != 4 {
		t.Fatalf("the SID list does not spread: %s", sr.Via())
	}
	lab.Settle()
	wantVia(t, sr, "s a t")
	wantVia(t, other, "p b q")
}

// The IGP may have a link from s to b, and no link that pced knows has changed.
func TestSIDListNearAHiddenLinkIsPinnedOrUnverified(t *testing.T) {
	for _, delegated := range []bool{true, false} {
		topology := controltest.Sketch(t, "s-a:5 a-t:5 p-b:1 b-q:1 s-p:20 b-t:1")
		lab := controltest.New(t, topology, controller.Options{})
		nodes := controltest.Disjoint(1, compute.NodeDisjoint, true)
		other, sr := lab.Tunnel("p", "q", nodes), lab.Tunnel("s", "t", nodes)
		sr.Setup = compute.SRMPLS
		lab.Connect()
		lab.Wait(5 * time.Minute)
		sr.Delegated = delegated
		sr.Report()
		lab.Settle()
		before := sr.Route

		topology.Incomplete = []string{"b", "s"}
		lab.Publish()
		lab.Wait(time.Minute)
		wantVia(t, sr, "s a t")
		wantVia(t, other, "p b q")
		if moved, unsure := sr.Route != before, sr.Record().Reported.Unsure(); moved != delegated || unsure == delegated {
			t.Errorf("delegated %v: moved %v, unsure %v", delegated, moved, unsure)
		}

		topology.Incomplete = nil
		lab.Publish()
		lab.Wait(time.Minute)
		if sr.Record().Reported.Unsure() {
			t.Errorf("delegated %v: still unsure", delegated)
		}
	}
}

func TestDetourByTheIGPIsRecorded(t *testing.T) {
	lab := newLab(t, threeWays, controller.Options{})
	l := lab.Tunnel("s", "t")
	l.Setup = compute.SRMPLS
	lab.Connect()
	lab.Cut("a-t")
	lab.Settle()
	wantVia(t, l, "s b t")
	if h := l.Record().History; l.Moves != 1 || len(h) != 2 || h[1].Cause != lspdb.Broken {
		t.Errorf("%d orders, history %+v", l.Moves, h)
	}
	wantCount(t, lab, controller.LSPRerouted, 1)
}

func TestBrokenPathsGoFirst(t *testing.T) {
	lab := newLab(t, threeWays+" u-v:1", controller.Options{Jobs: 1})
	lab.Cut("u-v")
	lab.Tunnel("u", "v")
	lab.Tunnel("s", "t", relaxedAll).Route = lab.Route("s b t")
	lab.Tunnel("s", "t", relaxedAll).Route = lab.Route("s c t")
	lab.Tunnel("s", "t").Route = lab.Route("s a t")
	lab.Connect()
	lab.Wait(time.Minute)
	clear(lab.Down)
	lab.Down[lab.Links[1].Key()] = true
	lab.Alter("c-t", func(l *ted.Link) { l.SRLGs = srlg.NewSet(2) })
	if len(lab.Jobs) != 1 {
		t.Fatalf("%d jobs started", len(lab.Jobs))
	}
	if lab.Send(lab.Search(0)); len(lab.Updates) != 1 || lab.Updates[0].LSP.Name != "s-3" {
		t.Fatalf("updates = %+v", lab.Updates)
	}
	lab.Send(controller.Tick{})
	if got := []controller.Urgency{lab.Jobs[0].Urgency, lab.Jobs[1].Urgency}; !slices.Equal(got, []controller.Urgency{controller.Repair, controller.Place}) {
		t.Errorf("then came %v", got)
	}
}

func TestImprovementWaitsAndNeedsItsGain(t *testing.T) {
	lab := newLab(t, threeWays, controller.Options{ReoptimizeEvery: time.Hour})
	l := lab.Tunnel("s", "t")
	l.Route = lab.Route("s b t")
	lab.Connect()
	lab.Wait(59 * time.Minute)
	lab.Send(controller.Reoptimize{Gain: ted.Some(51.0)})
	lab.Settle()
	wantVia(t, l, "s b t")
	lab.Wait(2 * time.Minute)
	wantVia(t, l, "s a t")
}

func TestWorkingMembersMoveOneAtATime(t *testing.T) {
	lab, one, two := placedPair(t, strictLinks, controller.Options{})
	lab.Alter("s-c", func(l *ted.Link) { l.AB.TEMetric = ted.Some[uint32](1) })
	lab.Links = append(lab.Links, &ted.Link{A: "s", B: "t", BA: ted.Direction{Addr: lab.Addr("t").Next().Next()}})
	lab.Publish()
	lab.Intend(intent.Set{Drains: []intent.Drain{{Name: "both", Resources: spec.Resources{Nodes: []string{"a", "b"}}}}})
	for range 2 {
		if lab.Think(); len(one.Router.Inbox) != 1 {
			t.Fatalf("%d orders are out", len(one.Router.Inbox))
		}
		one.Router.Obey()
	}
	if one.Moves != 1 || two.Moves != 1 {
		t.Errorf("they run %s and %s", one.Via(), two.Via())
	}
}

func TestStaleResultIsNotSent(t *testing.T) {
	lab := newLab(t, threeWays, controller.Options{})
	l := lab.Tunnel("s", "t")
	l.Router.Connect()
	done := lab.Search(0)
	lab.Cut("a-t")
	lab.Send(done)
	lab.Settle()
	wantVia(t, l, "s b t")
	if wantCount(t, lab, controller.ResultStale, 1); len(lab.Updates) != 1 {
		t.Errorf("%d updates", len(lab.Updates))
	}
}

func TestFlappingLinkCausesNoStorm(t *testing.T) {
	lab := newLab(t, "s-t:1", controller.Options{})
	l := lab.Tunnel("s", "t")
	lab.Connect()
	for range 100 {
		lab.Cut("s-t")
		lab.Wait(time.Second)
		lab.Mend("s-t")
		lab.Wait(time.Second)
	}
	if l.Moves > 4 {
		t.Errorf("100 flaps moved it %d times", l.Moves)
	}
	lab.Wait(10 * time.Minute)
	wantVia(t, l, "s t")
}

func TestBookingCountsAnLSPOnce(t *testing.T) {
	lab := newLab(t, threeWays, controller.Options{})
	add := func(bandwidth uint64) *controltest.Tunnel {
		l := lab.Tunnel("s", "t")
		l.Bandwidth = bandwidth
		l.Report()
		lab.Connect()
		return l
	}
	wantVia(t, add(60), "s a t")
	lab.Alter("s-a", func(l *ted.Link) { l.AB.Unreserved = &[8]uint64{40, 40, 40, 40, 40, 40, 40, 40} })
	second := add(40)
	wantVia(t, second, "s a t")
	wantVia(t, add(1), "s b t")

	lab.Alter("a-t", func(l *ted.Link) { l.AB.Bandwidth = ted.Some[uint64](70) })
	lab.Settle()
	wantVia(t, second, "s b t")
	wantVia(t, second.Router.Tunnels[0], "s a t")
}

func TestDrainWindow(t *testing.T) {
	lab, one, two := placedPair(t, strictLinks, controller.Options{})
	start := lab.Now.Wall.Add(time.Hour)
	lab.Intend(intent.Set{Drains: []intent.Drain{{
		Name: "duct", Start: start, End: start.Add(time.Hour), Resources: spec.Resources{SRLGs: []string{"1", "2"}},
	}}})
	lab.Wait(54 * time.Minute)
	wantVia(t, one, "s a t")
	lab.Wait(2 * time.Minute)
	wantVia(t, one, "s c t")
	wantVia(t, two, "s b t")
	if l := two.Record(); l.Condition() != lspdb.Stuck {
		t.Errorf("the LSP that cannot leave is %v", l.Condition())
	}
	lab.Now.Wall = lab.Now.Wall.Add(24 * time.Hour)
	lab.Wait(time.Second)
	if wantCount(t, lab, controller.DrainEnded, 1); two.Record().Condition() != lspdb.Routed {
		t.Errorf("after the drain it is %v", two.Record().Condition())
	}
}

func TestObserveOnlyProposes(t *testing.T) {
	lab := newLab(t, threeWays, controller.Options{ObserveOnly: true})
	one, two := lab.Tunnel("s", "t", strictLinks), lab.Tunnel("s", "t", strictLinks)
	one.Route, two.Route = lab.Route("s a t"), lab.Route("s a t")
	lab.Intend(intent.Set{LSPs: []intent.LSP{{Name: "new", From: "s", To: "t"}}})
	lab.Connect()
	lab.Wait(time.Minute)
	if n := lab.Counts(); len(lab.Updates) > 0 || len(one.Router.Tunnels) != 2 || n.Groups[lspdb.Shared] != 1 || n.Proposals != 2 {
		t.Fatalf("%d updates, counts %+v", len(lab.Updates), n)
	}
	if two.Record().Proposed.PathOf(two.Record().ID).Route != lab.Route("s b t") {
		t.Errorf("proposed %+v", two.Record().Proposed)
	}
}

func TestOnlyTheLeaderSteers(t *testing.T) {
	lab, one, _ := placedPair(t, strictLinks, controller.Options{})
	lab.Cut("s-a")
	done := lab.Search(0)
	lab.Send(controller.Leadership{Leader: false})
	lab.Send(done)
	lab.Wait(time.Minute)
	wantVia(t, one, "broken")
	lab.Send(controller.Leadership{Leader: true})
	lab.Settle()
	if wantVia(t, one, "s c t"); len(lab.Updates) != 1 {
		t.Errorf("%d updates", len(lab.Updates))
	}
}
