package controller_test

import (
	"testing"
	"time"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/controltest"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/ted"
)

// restartWithRecords is a restart that finds its store. Something may happen while no controller runs.
func restartWithRecords(lab *controltest.Lab, set intent.Set, meanwhile func()) {
	records := lab.Ownership()
	for _, r := range lab.Routers {
		r.Disconnect()
	}
	meanwhile()
	lab.Restart()
	lab.Send(controller.Intent{Set: set.Expanded(), Ownership: records})
	lab.Connect()
}

func wantHomes(t *testing.T, lab *controltest.Lab, stored, away int) {
	t.Helper()
	if homes := lab.Ownership().Homes; len(homes) != stored || lab.Counts().Away != away {
		t.Errorf("%d LSPs are away and the homes are %+v, want %d and %d", lab.Counts().Away, homes, away, stored)
	}
}

func TestHomeOfAServiceOutlastsRestarts(t *testing.T) {
	for name, c := range map[string]struct {
		setup    string
		cutFirst bool
	}{
		"RSVP-TE": {"rsvp-te", true}, "SR": {"sr-mpls", true}, "cut while no controller runs": {"rsvp-te", false},
	} {
		t.Run(name, func(t *testing.T) {
			lab := fourWays(t)
			set := bank(func(v *intent.Service) { v.Setup, v.Color, v.RevertAfter = c.setup, 1, intent.Duration(10*time.Minute) })
			lab.Intend(set)
			if lab.Wait(time.Minute); c.cutFirst {
				lab.Cut("s-b")
				lab.Wait(time.Minute)
			}
			for range 2 { // neither controller ever sees the link
				restartWithRecords(lab, set, func() { lab.Cut("s-b") })
				lab.Wait(time.Hour)
				wantHomes(t, lab, 4, 2)
			}
			lab.Mend("s-b")
			lab.Wait(9 * time.Minute)
			wantLegs(t, lab, "disjoint", "a", "c")
			lab.Wait(2 * time.Minute)
			wantLegs(t, lab, "disjoint", "a", "b")
			wantHomes(t, lab, 4, 0)
			lab.Intend(intent.Set{})
			lab.Wait(time.Minute)
			wantHomes(t, lab, 0, 0)
		})
	}
}

func TestStoredHomeThatBreaksABoundIsNotSound(t *testing.T) {
	lab := fourWays(t)
	set := bank(func(v *intent.Service) {
		v.RevertAfter, v.MaxDelayUS = intent.Duration(10*time.Minute), new(uint64(2000))
	})
	lab.Intend(set)
	lab.Wait(time.Minute)
	lab.Alter("s-a", func(l *ted.Link) { setDelay(l, 9000) })
	lab.Wait(time.Minute)
	restartWithRecords(lab, set, func() {})
	lab.Wait(time.Hour)
	lab.Alter("s-a", func(l *ted.Link) { setDelay(l, 100) })
	lab.Wait(9 * time.Minute)
	wantLegs(t, lab, "disjoint", "b", "c")
	lab.Wait(2 * time.Minute)
	wantLegs(t, lab, "disjoint", "a", "b")
}

func TestHomeFromADrain(t *testing.T) {
	works := drain("b")
	works.Drains[0].Revert = true
	drained := func(t *testing.T) (*controltest.Lab, *controltest.Tunnel) {
		lab := newLab(t, threeWays, controller.Options{})
		l := running(lab, "s", "t", "s b t", 0)
		rested(lab)
		lab.Intend(works)
		lab.Wait(time.Minute)
		wantHomes(t, lab, 1, 1)
		return lab, l
	}
	t.Run("that ends while no controller runs", func(t *testing.T) {
		lab, l := drained(t)
		restartWithRecords(lab, intent.Set{}, func() {})
		lab.Wait(time.Minute)
		wantVia(t, l, "s b t")
		wantHomes(t, lab, 0, 0)
	})
	for name, change := range map[string]func(*controltest.Tunnel){
		"of an LSP that is deleted meanwhile":  func(l *controltest.Tunnel) { l.Router.Tunnels = nil },
		"of an LSP whose name goes to another": func(l *controltest.Tunnel) { l.To, l.Route = "c", "" },
	} {
		t.Run(name, func(t *testing.T) {
			lab, l := drained(t)
			restartWithRecords(lab, works, func() { change(l) })
			lab.Wait(time.Minute)
			wantHomes(t, lab, 0, 0)
		})
	}
	t.Run("reaches a standby", func(t *testing.T) {
		lab, l := drained(t)
		records := *lab.Ownership()
		lab.Restart()
		lab.Send(controller.Leadership{})
		lab.Connect()
		for away, change := range []controller.IntentChange{1: {Owned: records}, 2: {Disowned: records}, 3: {Owned: records}} {
			lab.Send(change)
			lab.Wait(time.Minute)
			wantHomes(t, lab, away%2, away%2)
		}
		lab.Send(controller.Leadership{Leader: true})
		lab.Intend(intent.Set{})
		lab.Wait(time.Minute)
		wantVia(t, l, "s b t")
	})
}

// A link that is down and on no path gives its number to the next that comes up.
func TestBranchOfAHomeIsStillOneAfterALongFailure(t *testing.T) {
	lab := newLab(t, "s-a:1 a-t:1 s-b:1 b-t:1 t-x:1 t-y:1", controller.Options{})
	l := lab.Tunnel("s", "t")
	l.Setup = compute.SRMPLS
	tail, _ := lab.Snapshot.NodeByName("t")
	l.Route = lspdb.NewRoute(lspdb.Hop{Kind: lspdb.LabelHop, Value: 16001 + uint32(tail)})
	group := intent.Group{Name: "g", Disjoint: []string{"link"}, Members: []intent.Member{{From: "s", LSP: l.Name}}}
	group.RevertAfter = intent.Duration(time.Minute)
	lab.Intend(intent.Set{Groups: []intent.Group{group}})
	rested(lab)
	if len(l.Arcs()) != 4 {
		t.Fatalf("it runs %s, and not over both branches", l.Via())
	}
	for _, step := range []func(){
		func() { lab.Cut("t-x") }, func() { lab.Cut("s-b") }, func() { lab.Cut("t-y") }, func() { lab.Mend("t-x") }, func() { lab.Mend("s-b") },
	} {
		step()
		lab.Wait(time.Hour)
	}
	wantMoves(t, lab)
}
