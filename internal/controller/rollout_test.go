package controller_test

import (
	"slices"
	"strings"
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

func rested(lab *controltest.Lab) {
	lab.Connect()
	lab.Wait(5 * time.Minute)
	lab.Updates = nil
}

// wantMoves lets the routers obey, and checks the updates so far, each as "s-1: s a t".
func wantMoves(t *testing.T, lab *controltest.Lab, want ...string) {
	t.Helper()
	lab.Settle()
	var got []string
	for _, u := range lab.Updates {
		from, _, _ := strings.Cut(u.LSP.Name, "-")
		got = append(got, u.LSP.Name+": "+(&controltest.Tunnel{Router: lab.Router(from), Route: u.Route}).Via())
	}
	if !slices.Equal(got, want) {
		t.Fatalf("the updates were %q, want %q", got, want)
	}
}

func TestPathThatHasComeToShareIsNotSent(t *testing.T) {
	for _, strict := range []bool{true, false} {
		lab := newLab(t, threeWays+" s-d:4:4 d-t:4", controller.Options{})
		risks := controltest.Disjoint(1, compute.SRLGDisjoint, strict)
		running(lab, "s", "t", "s a t", 0, risks)
		running(lab, "s", "t", "s b t", 0, risks)
		rested(lab)
		lab.Cut("b-t")
		done := lab.Search(0)
		lab.Alter("c-t", func(l *ted.Link) { l.SRLGs = srlg.NewSet(1) })
		lab.Send(done)
		wantMoves(t, lab, "s-2: s d t")
	}
}

// The first member's new path comes to share a risk with the one that the second has yet to leave.
func TestOrderThatHasComeToShareIsNotFollowed(t *testing.T) {
	lab := newLab(t, "s-a:9 a-t:9 s-b:1 b-t:1 u-c:9:7 c-v:9 u-d:1 d-v:1", controller.Options{})
	risks := controltest.Disjoint(1, compute.SRLGDisjoint, true)
	running(lab, "s", "t", "s a t", 0, risks)
	running(lab, "u", "v", "u c v", 0, risks)
	rested(lab)
	lab.Send(controller.Reoptimize{})
	done := lab.Search(0)
	lab.Alter("b-t", func(l *ted.Link) { l.SRLGs = srlg.NewSet(7) })
	lab.Send(done)
	wantMoves(t, lab, "u-1: u d v", "s-1: s b t")
}

func TestPathWhoseDelayHasComeToDifferIsNotSent(t *testing.T) {
	lab := fourWays(t)
	lab.Intend(bank(func(v *intent.Service) { v.CoRouted, v.MaxDelayDifferenceUS = false, new(uint64(900)) }))
	rested(lab)
	lab.Cut("s-a")
	var searched []controller.JobDone
	for len(lab.Jobs) > 0 {
		searched = append(searched, lab.Search(0))
	}
	lab.Alter("c-t", func(l *ted.Link) { setDelay(l, 5000) })
	for _, done := range searched {
		lab.Send(done)
	}
	if lab.Settle(); len(searched) == 0 || len(lab.Updates) != 2 {
		t.Errorf("%d searches led to %d updates, want one for each direction", len(searched), len(lab.Updates))
	}
	wantLegs(t, lab, "disjoint", "b", "d")
}

func TestBandwidthThatHasBeenTakenIsNotGivenAgain(t *testing.T) {
	t.Run("during the search", func(t *testing.T) {
		lab := newLab(t, threeWays, controller.Options{})
		lab.Tunnel("s", "t").Bandwidth, lab.Tunnel("s", "t").Bandwidth = 60, 60
		lab.Router("s").Connect()
		one, two := lab.Search(0), lab.Search(0)
		lab.Send(one)
		lab.Send(two)
		wantMoves(t, lab, "s-1: s a t", "s-2: s b t")
	})
	// The first member would make way for nothing.
	t.Run("from a later step", func(t *testing.T) {
		lab := newLab(t, controltest.Figure4, controller.Options{})
		running(lab, "PE1", "PE2", "PE1 R1 R3 R4 R2 PE2", 0, strictLinks)
		lab.Router("R4")
		lab.Cut("R5-R6")
		rested(lab)
		lab.Tunnel("PE3", "PE4", strictLinks).Bandwidth = 60
		lab.Router("PE3").Connect()
		done := lab.Search(0)
		other := running(lab, "R4", "PE4", "R4 PE4", 60)
		other.Delegated = false
		other.Report()
		lab.Send(done)
		wantMoves(t, lab)
	})
	t.Run("between two steps", func(t *testing.T) {
		lab := newLab(t, threeWays+" s-d:4 d-t:4 s-e:5 e-t:5", controller.Options{})
		one := running(lab, "s", "t", "s a t", 60, strictLinks)
		running(lab, "s", "t", "s b t", 60, strictLinks)
		rested(lab)
		lab.Intend(drain("a", "b"))
		lab.Think()
		lab.Alter("d-t", func(l *ted.Link) { l.AB.Unreserved = new([8]uint64) })
		one.Router.Obey()
		wantMoves(t, lab, "s-1: s c t", "s-2: s e t")
	})
}

func TestMeasurementsMoveAnLSPUnlessTheyAreNoise(t *testing.T) {
	for name, c := range map[string]struct {
		bound   compute.Constraints
		measure func(d *ted.Direction, percentOfBound uint32)
	}{
		"delay": {compute.Constraints{Bounds: []compute.Bound{{Metric: ted.MetricDelay, Max: 1000}}}, func(d *ted.Direction, p uint32) { d.Delay = ted.Some(10 * p) }},
		"loss":  {compute.Constraints{MaxLoss: ted.Some(1.0)}, func(d *ted.Direction, p uint32) { d.Loss = ted.Some(float64(p) / 100) }},
	} {
		start := func(t *testing.T) (*controltest.Lab, *controltest.Tunnel, func(uint32)) {
			topology := controltest.Sketch(t, threeWays)
			for _, l := range topology.Links {
				c.measure(&l.AB, 0)
			}
			lab := controltest.New(t, topology, controller.Options{})
			l := running(lab, "s", "t", "s a t", 0)
			l.Constraints = c.bound
			rested(lab)
			return lab, l, func(p uint32) { lab.Alter("a-t", func(l *ted.Link) { c.measure(&l.AB, p) }) }
		}
		t.Run(name+" far over", func(t *testing.T) {
			lab, _, measure := start(t)
			measure(150)
			wantMoves(t, lab, "s-1: s b t")
		})
		t.Run(name+" around the bound", func(t *testing.T) {
			lab, l, measure := start(t)
			for i := range uint32(100) {
				measure(97 + 8*(i%2))
				lab.Wait(20 * time.Second)
			}
			if wantMoves(t, lab); l.Record().Violation() == "" || l.Record().Obstacle == nil {
				t.Errorf("the LSP that waits does not say so: %+v", l.Record())
			}
			lab.Wait(time.Minute)
			wantMoves(t, lab, "s-1: s b t")
		})
	}
}

func TestNoiseDoesNotMoveAPairThatShares(t *testing.T) {
	topology := controltest.Sketch(t, "s-a:1 a-t:1 s-b:2 b-t:2")
	for _, l := range topology.Links {
		setDelay(l, 0)
	}
	lab := controltest.New(t, topology, controller.Options{})
	measure := func(delay uint32) { lab.Alter("b-t", func(l *ted.Link) { setDelay(l, delay) }) }
	measure(1020)
	for range 2 {
		running(lab, "s", "t", "s a t", 0, relaxedAll).Bounds = []compute.Bound{{Metric: ted.MetricDelay, Max: 1000}}
	}
	rested(lab)
	for i := range uint32(20) {
		measure(980 + 40*(i%2))
		lab.Wait(20 * time.Second)
	}
	wantMoves(t, lab)
	measure(500)
	lab.Wait(time.Second)
	wantMoves(t, lab, "s-2: s b t", "s-1: s a t") // the second is for the status
}

// tire has the LSP that runs over a moved six times, and leaves it there.
func tire(lab *controltest.Lab) {
	for range 3 {
		lab.Intend(drain("a"))
		lab.Wait(time.Second)
		lab.Intend(drain("b"))
		lab.Wait(time.Second)
	}
	lab.Intend(intent.Set{})
	lab.Updates = nil
}

func TestWorkingLSPGetsSixUpdatesAMinute(t *testing.T) {
	for name, need := range map[string]func(*controltest.Lab){
		"its own need": func(lab *controltest.Lab) { lab.Intend(drain("a")) },
		"its partner's": func(lab *controltest.Lab) {
			lab.Tunnel("a", "t", strictLinks).Bounds = []compute.Bound{{Metric: ted.MetricHops, Max: 1}}
			lab.Connect()
		},
	} {
		t.Run(name, func(t *testing.T) {
			lab := newLab(t, "s-a:1 a-t:1 s-b:2 b-t:2", controller.Options{})
			l := running(lab, "s", "t", "s a t", 0, strictLinks)
			rested(lab)
			tire(lab)
			need(lab)
			lab.Wait(50 * time.Second)
			if wantVia(t, l, "s a t"); l.Record().Obstacle == nil || !strings.Contains(l.Record().Obstacle.Detail, "six updates") {
				t.Errorf("its obstacle is %+v", l.Record().Obstacle)
			}
			lab.Wait(10 * time.Second)
			if wantVia(t, l, "s b t"); l.Record().Obstacle != nil {
				t.Errorf("its obstacle is still %+v", l.Record().Obstacle)
			}
		})
	}
	t.Run("a failure does not wait", func(t *testing.T) {
		lab := newLab(t, "s-a:1 a-t:1 s-b:2 b-t:2", controller.Options{})
		running(lab, "s", "t", "s a t", 0)
		rested(lab)
		tire(lab)
		lab.Cut("a-t")
		wantMoves(t, lab, "s-1: s b t")
	})
}

func TestMemberWaitsForThePartnerInItsWay(t *testing.T) {
	for kind, sketch := range map[compute.Disjointness]string{
		compute.LinkDisjoint: "s-m:1 m-k:1 k-t:1 u-m:20 k-v:20",
		compute.NodeDisjoint: "s-k:1 k-t:1 u-k:20 k-v:20",
		compute.SRLGDisjoint: "s-m:1 m-t:1:7 u-k:20 k-v:20:7",
	} {
		lab := newLab(t, sketch+" s-p:10 p-t:10 u-n:1 n-v:1", controller.Options{})
		group, old := controltest.Disjoint(1, kind, true), "u k v"
		if kind == compute.LinkDisjoint {
			old = "u m k v"
		}
		one, two := running(lab, "s", "t", "s p t", 0, group), running(lab, "u", "v", old, 0, group)
		rested(lab)
		lab.Send(controller.Reoptimize{})
		if lab.Think(); len(one.Router.Inbox) > 0 || len(two.Router.Inbox) != 1 {
			t.Fatalf("kind %d: the first update went to %s", kind, lab.Updates[0].LSP.Name)
		}
		if lab.Settle(); one.Moves != 1 || two.Moves != 1 {
			t.Errorf("kind %d: they run %q and %q", kind, one.Via(), two.Via())
		}
	}
}

// The only way left for the broken member is the one that its partner is told to leave.
func TestBrokenMemberWaitsUntilItsPartnerHasLeft(t *testing.T) {
	lab := newLab(t, "s-a:1 a-t:1 s-m:5 m-k:1 k-t:5 u-m:1 k-v:1 u-n:4 n-v:4", controller.Options{})
	broken, partner := running(lab, "s", "t", "s a t", 0, strictLinks), running(lab, "u", "v", "u m k v", 0, strictLinks)
	rested(lab)
	lab.Cut("a-t")
	if lab.Think(); len(broken.Router.Inbox) > 0 || len(partner.Router.Inbox) != 1 {
		t.Fatalf("%d updates are under way, want only the partner's", len(lab.Updates))
	}
	wantMoves(t, lab, "u-1: u n v", "s-1: s m k t")
}

func TestDetourNeedsTwoOfTheSixUpdates(t *testing.T) {
	lab := newLab(t, "s-a:9 a-t:9 s-b:1 b-t:1 u-b:9 b-v:9 u-a:1 a-v:1 s-c:50 c-t:50", controller.Options{})
	nodes := controltest.Disjoint(1, compute.NodeDisjoint, true)
	l := running(lab, "s", "t", "s c t", 0, nodes)
	running(lab, "u", "v", "u b v", 0, nodes)
	rested(lab)
	for _, router := range []string{"c", "a", "c", "a", "c"} {
		lab.Intend(intent.Set{Drains: []intent.Drain{{Name: "work", Resources: spec.Resources{Links: []spec.Link{{A: "s", B: router}, {A: "s", B: "b"}}}}}})
		lab.Wait(time.Second)
	}
	lab.Intend(intent.Set{})
	lab.Send(controller.Reoptimize{})
	if lab.Wait(30 * time.Second); l.Moves != 5 {
		t.Errorf("it has moved %d times within a minute, and runs %s", l.Moves, l.Via())
	}
}

// Each member's cheap way leads through the router that the other is on.
func TestMoveForCostTakesADetourOrIsNotMade(t *testing.T) {
	const crossed = "s-a:9 a-t:9 s-b:1 b-t:1 u-b:9 b-v:9 u-a:1 a-v:1"
	for sketch, want := range map[string][]string{
		crossed:                    nil,
		crossed + " s-c:50 c-t:50": {"s-1: s c t", "u-1: u a v", "s-1: s b t"},
	} {
		lab := newLab(t, sketch, controller.Options{})
		nodes := controltest.Disjoint(1, compute.NodeDisjoint, false)
		running(lab, "s", "t", "s a t", 0, nodes)
		running(lab, "u", "v", "u b v", 0, nodes)
		rested(lab)
		lab.Send(controller.Reoptimize{})
		lab.Wait(time.Hour)
		wantMoves(t, lab, want...)
	}
}

// The search gives the first the cheapest path, which runs where the second is, and the other way round.
func TestMembersThatAreAlikeExchangePathsToStayDisjoint(t *testing.T) {
	lab := newLab(t, "s-a:1 a-x:9 x-t:9 a-t:3 s-b:1 b-y:9 y-t:9 b-t:2 s-c:90 c-t:90", controller.Options{})
	running(lab, "s", "t", "s a x t", 0, strictLinks)
	running(lab, "s", "t", "s b y t", 0, strictLinks)
	rested(lab)
	lab.Send(controller.Reoptimize{})
	wantMoves(t, lab, "s-1: s a t", "s-2: s b t")
}

func TestOneOfTwoOnADrainLeaves(t *testing.T) {
	lab := newLab(t, "s-p:1 p-t:1 s-q:1 q-m:1 m-t:1 s-r:30 r-m:1", controller.Options{})
	nodes := controltest.Disjoint(1, compute.NodeDisjoint, true)
	one := running(lab, "s", "t", "s p t", 0, nodes)
	running(lab, "s", "t", "s q m t", 0, nodes)
	rested(lab)
	lab.Intend(drain("p", "q"))
	if wantMoves(t, lab, "s-2: s r m t"); one.Record().Condition() != lspdb.Stuck {
		t.Errorf("the other is %v", one.Record().Condition())
	}
}

func TestFailureEndsABackOff(t *testing.T) {
	lab := newLab(t, threeWays, controller.Options{})
	l := running(lab, "s", "t", "s a t", 0)
	rested(lab)
	lab.Intend(drain("a"))
	for range 5 {
		lab.Skip(time.Minute)
		lab.Think()
		l.Router.Refuse()
	}
	lab.Cut("a-t")
	lab.Settle()
	wantVia(t, l, "s b t")
}

func TestUnansweredMoveIsRepeatedAndGivesUpItsBooking(t *testing.T) {
	lab := newLab(t, "s-x:1 x-t:1 s-y:9 y-t:9", controller.Options{})
	l := running(lab, "s", "t", "s y t", 100)
	rested(lab)
	booked := func() uint64 { return lab.Live().DB.Booked(lab.Follow("s", lab.Route("s x"))[0]) }
	lab.Send(controller.Reoptimize{})
	lab.Think()
	l.Router.Next()
	if lab.Wait(30 * time.Second); booked() != 100 {
		t.Error("a path that may yet be installed is not booked")
	}
	if l.Report(); booked() != 0 {
		t.Error("it is booked after the router has said that it is elsewhere")
	}
	lab.Wait(time.Second)
	wantVia(t, l, "s x t")
}

func TestRoutersHearOfANewStatus(t *testing.T) {
	lab := newLab(t, "s-a:1 a-t:1 u-b:1 b-t:1", controller.Options{})
	group := controltest.Disjoint(1, compute.LinkDisjoint|compute.SRLGDisjoint, false)
	lab.Tunnel("s", "t", group)
	lab.Tunnel("u", "t", group).Router.Peer.HearsStatus = false
	rested(lab)
	lab.Alter("a-t", func(l *ted.Link) { l.SRLGs = srlg.NewSet(7) })
	for risk, want := range []compute.Disjointness{compute.LinkDisjoint, group.Disjoint} {
		lab.Updates = nil
		lab.Alter("b-t", func(l *ted.Link) { l.SRLGs = srlg.NewSet(srlg.ID(7 + risk)) })
		if wantMoves(t, lab, "s-1: s a t"); lab.Updates[0].Groups[0].Holds != want {
			t.Errorf("it hears that %v holds, want %v", lab.Updates[0].Groups[0].Holds, want)
		}
	}
}
