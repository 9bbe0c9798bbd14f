package controller_test

import (
	"slices"
	"testing"
	"time"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/controltest"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/ted"
)

// fourWays has delays of 200, 400, 1,000 and 1,200 microseconds, in the order of their cost.
func fourWays(t *testing.T) *controltest.Lab {
	topology := controltest.Sketch(t, threeWays+" s-d:4:4 d-t:4")
	for _, l := range topology.Links {
		setDelay(l, map[string]uint32{"a": 100, "b": 200, "c": 500, "d": 600}[min(l.A, l.B)])
	}
	lab := controltest.New(t, topology, controller.Options{})
	lab.Router("s")
	lab.Router("t")
	lab.Connect()
	return lab
}

func bank(change func(*intent.Service)) intent.Set {
	v := intent.Service{Name: "bank", From: "s", To: "t", CoRouted: true, Disjoint: []string{"node"}}
	v.Setup = "rsvp-te"
	change(&v)
	return intent.Set{Services: []intent.Service{v}}
}

// wantLegs checks the middle routers of the legs, in any order, and that each way back is the same.
func wantLegs(t *testing.T, lab *controltest.Lab, state string, middles ...string) {
	t.Helper()
	var got []string
	for _, there := range lab.Router("s").Tunnels {
		backs := lab.Router("t").Tunnels
		back := backs[slices.IndexFunc(backs, func(l *controltest.Tunnel) bool { return l.Name == there.Name+"-back" })]
		if via := there.Via(); len(via) == len("s a t") {
			got = append(got, via[2:3])
			wantVia(t, back, "t "+via[2:3]+" s")
		}
	}
	if slices.Sort(got); !slices.Equal(got, middles) {
		t.Fatalf("the legs run over %v, want %v", got, middles)
	}
	if last := lastNotice(lab, controller.ServiceChanged); last.Text != state {
		t.Errorf("the service is %s, want %s", last.Text, state)
	}
}

func lastNotice(lab *controltest.Lab, kind controller.NoticeKind) controller.Notice {
	for _, n := range slices.Backward(lab.Notices) {
		if n.Kind == kind {
			return n
		}
	}
	return controller.Notice{}
}

func TestRepairKeepsTheDelayDifference(t *testing.T) {
	for _, setup := range []string{"rsvp-te", "sr-mpls"} {
		lab := fourWays(t)
		lab.Intend(bank(func(v *intent.Service) { v.Setup, v.Color, v.MaxDelayDifferenceUS = setup, 1, new(uint64(300)) }))
		lab.Wait(time.Minute)
		wantLegs(t, lab, "disjoint", "a", "b")
		lab.Cut("s-a") // no other way is near enough to b
		lab.Wait(time.Minute)
		wantLegs(t, lab, "disjoint", "c", "d")
	}
}

func TestRevertiveServiceWaitsUntilItsHomeHasBeenSound(t *testing.T) {
	lab := fourWays(t)
	lab.Intend(bank(func(v *intent.Service) { v.RevertAfter = intent.Duration(10 * time.Minute) }))
	lab.Wait(time.Minute)
	for _, upFor := range []time.Duration{9 * time.Minute, 10 * time.Minute} {
		lab.Cut("s-a")
		lab.Wait(2 * time.Hour)
		lab.Mend("s-a")
		lab.Wait(upFor - time.Second)
		wantLegs(t, lab, "disjoint", "b", "c")
	}
	lab.Wait(2 * time.Second)
	wantLegs(t, lab, "disjoint", "a", "b")
	if n := lastNotice(lab, controller.LSPMoved); n.Cause != lspdb.Reverted || lab.Counts().Away != 0 {
		t.Errorf("it moved for %v, and %d are away", n.Cause, lab.Counts().Away)
	}
}

func TestPinnedServiceMovesOnlyForAFailure(t *testing.T) {
	lab := fourWays(t)
	lab.Intend(bank(func(*intent.Service) {}))
	lab.Wait(time.Minute)
	lab.Alter("s-a", func(l *ted.Link) { l.AB.IGPMetric = ted.Some[uint32](50) })
	pinned := bank(func(v *intent.Service) { v.Pinned = true })
	lab.Intend(pinned.Merge(drain("b")))
	lab.Send(controller.Reoptimize{})
	lab.Wait(time.Minute)
	wantLegs(t, lab, "disjoint", "a", "b")
	if stuck := lab.Counts().LSPs[lspdb.Stuck]; stuck != 2 {
		t.Errorf("%d LSPs are stuck on the drain", stuck)
	}
	lab.Cut("a-t")
	lab.Wait(time.Minute)
	wantLegs(t, lab, "disjoint", "b", "c")
}

func TestOnViolation(t *testing.T) {
	for choice, want := range map[string][]string{intent.StayUp: {"disjoint", "a", "b"}, intent.GoDown: {"degraded", "a"}} {
		lab := fourWays(t)
		lab.Intend(bank(func(v *intent.Service) { v.Strict, v.MaxDelayUS, v.OnViolation = true, new(uint64(500)), choice }))
		lab.Wait(time.Minute)
		lab.Alter("s-b", func(l *ted.Link) { setDelay(l, 900) })
		lab.Wait(time.Minute)
		wantLegs(t, lab, want[0], want[1:]...)
		if n := lab.Counts().Violating; n != 2*(len(want)-2) {
			t.Errorf("%s: %d LSPs break their bound", choice, n)
		}
	}
}

func coRoutedPair(lab *controltest.Lab, id uint16, groups ...controller.Association) (there, back *controltest.Tunnel) {
	there, back = lab.Tunnel("s", "t", groups...), lab.Tunnel("t", "s")
	there.Pair, back.Pair = controltest.CoRouted(id), controltest.CoRouted(id)
	return there, back
}

func TestSignalledPairsAreCoRoutedAndDisjoint(t *testing.T) {
	lab := newLab(t, threeWays, controller.Options{})
	lab.Alter("s-a", func(l *ted.Link) { l.BA.IGPMetric = ted.Some[uint32](50) }) // only the way back is dear
	there, back := coRoutedPair(lab, 1, strictLinks)
	other, otherBack := coRoutedPair(lab, 2, strictLinks)
	lab.Connect()
	lab.Wait(time.Minute)
	if got := []string{there.Via() + ", " + back.Via(), other.Via() + ", " + otherBack.Via()}; !slices.Contains(got, "s b t, t b s") || !slices.Contains(got, "s c t, t c s") {
		t.Errorf("they run %q", got)
	}
	if state := lab.Group(there.Pair.Key).State; state != lspdb.Paired {
		t.Errorf("the pair is %v", state)
	}
}

func TestDirectionRejoinsOneWhoseRouterRefuses(t *testing.T) {
	for _, refuser := range []string{"s", "t"} {
		lab := newLab(t, threeWays, controller.Options{})
		there, back := coRoutedPair(lab, 1)
		lab.Connect()
		lab.Wait(5 * time.Minute)
		r := lab.Router(refuser)
		r.Deaf = true
		lab.Intend(drain("a"))
		for range 600 {
			if lab.Wait(time.Second); len(r.Inbox) > 0 {
				r.Refuse()
			}
		}
		lab.Settle()
		wantVia(t, there, "s a t")
		wantVia(t, back, "t a s")
		if moves := there.Moves + back.Moves; moves > 4 {
			t.Errorf("the willing router was moved to and fro: %d moves", moves)
		}
		r.Deaf = false
		lab.Wait(6 * time.Minute)
		wantVia(t, there, "s b t")
		wantVia(t, back, "t b s")
	}
}

func TestBidirectionalErrors(t *testing.T) {
	for want, change := range map[controller.Fault]func(lab *controltest.Lab, l *controltest.Tunnel){
		controller.InAnotherPair:     func(_ *controltest.Lab, l *controltest.Tunnel) { l.Groups = append(l.Groups, *controltest.CoRouted(9)) },
		controller.CoRoutedMismatch:  func(_ *controltest.Lab, l *controltest.Tunnel) { l.Pair.CoRouted = false },
		controller.EndPointMismatch:  func(_ *controltest.Lab, l *controltest.Tunnel) { l.To = "a" },
		controller.PairSetupMismatch: func(_ *controltest.Lab, l *controltest.Tunnel) { l.Setup = compute.SRMPLS },
		controller.DirectionMismatch: func(lab *controltest.Lab, l *controltest.Tunnel) { lab.Tunnel("s", "t").Pair, l.Pair = l.Pair, nil },
	} {
		lab := newLab(t, threeWays, controller.Options{})
		_, back := coRoutedPair(lab, 1)
		change(lab, back)
		if lab.Connect(); len(lab.Errors) != 1 || lab.Errors[0].Fault != want {
			t.Errorf("got %+v, want %+v", lab.Errors, want)
		}
	}
}

func TestDrainThatRevertsSendsBackWhatItMoved(t *testing.T) {
	for revert, want := range map[bool]string{true: "s b t", false: "s a t"} {
		lab := newLab(t, threeWays, controller.Options{})
		l := running(lab, "s", "t", "s b t", 0) // not even the cheapest
		lab.Connect()
		lab.Wait(5 * time.Minute)
		works := drain("b")
		works.Drains[0].Revert, works.Drains[0].End = revert, lab.Now.Wall.Add(3*time.Hour)
		lab.Intend(works)
		lab.Wait(time.Minute)
		wantVia(t, l, "s a t")
		lab.Cut("s-b") // the work itself, for long enough that its link's number could be reused
		lab.Wait(2 * time.Hour)
		for _, link := range []string{"s-c", "c-t"} {
			lab.Cut(link)
			lab.Mend(link)
		}
		lab.Mend("s-b")
		lab.Wait(time.Hour)
		wantVia(t, l, want)
		if n := lastNotice(lab, controller.LSPMoved); n.Record.Drain != "work" {
			t.Errorf("the last move is on record as %+v", n.Record)
		}
	}
}

func TestHomeThatBreaksABoundIsNotSound(t *testing.T) {
	for _, slow := range []func(*ted.Link) *ted.Optional[uint32]{
		func(l *ted.Link) *ted.Optional[uint32] { return &l.AB.Delay },
		func(l *ted.Link) *ted.Optional[uint32] { return &l.BA.Delay },
	} {
		lab := fourWays(t)
		lab.Intend(bank(func(v *intent.Service) {
			v.RevertAfter, v.MaxDelayUS = intent.Duration(10*time.Minute), new(uint64(2000))
		}))
		lab.Wait(time.Minute)
		lab.Alter("s-a", func(l *ted.Link) { *slow(l) = ted.Some[uint32](9000) })
		lab.Wait(time.Hour)
		lab.Alter("s-a", func(l *ted.Link) { setDelay(l, 100) })
		lab.Wait(9 * time.Minute)
		wantLegs(t, lab, "disjoint", "b", "c")
		lab.Wait(2 * time.Minute)
		wantLegs(t, lab, "disjoint", "a", "b")
	}
}

func TestFirstLegIsTheCheaper(t *testing.T) {
	for _, sketch := range []string{"s-a:1 a-b:1 b-t:1 s-b:5 a-t:9", "s-a:1 a-b:1 b-t:1 s-b:9 a-t:5"} {
		for _, setup := range []string{"rsvp-te", "sr-mpls"} {
			for _, coRouted := range []bool{false, true} {
				lab := newLab(t, sketch, controller.Options{})
				lab.Router("s")
				lab.Router("t")
				warm(lab)
				lab.Intend(bank(func(v *intent.Service) { v.Setup, v.Color, v.CoRouted = setup, 1, coRouted }))
				lab.Settle()
				cost := map[string]uint64{}
				for l := range lab.Live().DB.LSPs(0) {
					cost[l.Name] = l.Reported.Cost
				}
				if cost["bank-a"] > cost["bank-b"] || cost["bank-a-back"] > cost["bank-b-back"] {
					t.Errorf("%s, %s, co-routed %v: %v", sketch, setup, coRouted, cost)
				}
			}
		}
	}
}
