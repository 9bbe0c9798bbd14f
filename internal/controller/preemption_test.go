package controller_test

import (
	"strings"
	"testing"
	"time"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/controltest"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/controller/plan"
	"github.com/pced/pced/ted"
)

func ranked(l *controltest.Tunnel, priority uint8, bandwidth uint64) *controltest.Tunnel {
	l.Priority, l.Holding, l.Bandwidth = priority, ted.Some(priority), bandwidth
	return l
}

// direct reports an LSP that only the link from s to t will do for.
func direct(lab *controltest.Lab, priority uint8, bandwidth uint64) *controltest.Tunnel {
	l := ranked(lab.Tunnel("s", "t"), priority, bandwidth)
	l.Bounds = []compute.Bound{{Metric: ted.MetricHops, Max: 1}}
	l.Report()
	return l
}

func warm(lab *controltest.Lab) {
	lab.Connect()
	lab.Wait(5 * time.Minute)
}

func TestVictimMovesFirst(t *testing.T) {
	lab := newLab(t, "s-t:1 s-a:5 a-t:5", controller.Options{PreemptDelegated: true})
	bulk := ranked(running(lab, "s", "t", "s t", 0), 7, 80)
	warm(lab)
	voice := direct(lab, 0, 80)
	lab.Think()
	if len(lab.Updates) != 1 || lab.Updates[0].LSP.Name != bulk.Name {
		t.Fatalf("sent %+v", lab.Updates)
	}
	lab.Settle()
	wantVia(t, voice, "s t")
	wantVia(t, bulk, "s a t")
	if bulk.Moves != 1 || lab.Counts().Overbooked != 0 {
		t.Errorf("the victim moved %d times", bulk.Moves)
	}
}

func TestOnlyTheLeastThatIsNeededGivesWay(t *testing.T) {
	lab := newLab(t, "s-t:1", controller.Options{PreemptDelegated: true})
	higher, large, small := ranked(running(lab, "s", "t", "s t", 0), 5, 20), ranked(running(lab, "s", "t", "s t", 0), 7, 50), ranked(running(lab, "s", "t", "s t", 0), 7, 30)
	warm(lab)
	voice := direct(lab, 0, 20)
	lab.Wait(time.Hour)
	for l, want := range map[*controltest.Tunnel]string{voice: "s t", higher: "s t", large: "s t", small: "none"} {
		wantVia(t, l, want)
	}
	if len(lab.Updates) != 2 {
		t.Errorf("there were %d updates", len(lab.Updates))
	}
}

func TestWhoIsNeverDisplaced(t *testing.T) {
	for name, change := range map[string]func(*controller.Options, *controltest.Tunnel){
		"without the setting":  func(o *controller.Options, _ *controltest.Tunnel) { o.PreemptDelegated = false },
		"an equal priority":    func(_ *controller.Options, l *controltest.Tunnel) { ranked(l, 3, 80) },
		"no stated priority":   func(_ *controller.Options, l *controltest.Tunnel) { l.Holding.Valid = false },
		"a higher holding one": func(_ *controller.Options, l *controltest.Tunnel) { l.Holding.Value = 0 },
		"a higher setup one":   func(_ *controller.Options, l *controltest.Tunnel) { l.Priority = 2 },
		"not delegated":        func(_ *controller.Options, l *controltest.Tunnel) { l.Delegated = false },
	} {
		opts, like := controller.Options{PreemptDelegated: true}, ranked(&controltest.Tunnel{Delegated: true}, 7, 80)
		change(&opts, like)
		lab := newLab(t, "s-t:1 s-a:5 a-t:5", opts)
		bulk := running(lab, "s", "t", "s t", 0)
		bulk.Constraints, bulk.Holding, bulk.Delegated = like.Constraints, like.Holding, like.Delegated
		warm(lab)
		direct(lab, 3, 80)
		if lab.Wait(time.Hour); len(lab.Updates) > 0 {
			t.Errorf("%s: %s was moved", name, lab.Updates[0].LSP.Name)
		}
	}
}

func TestVictimDisplacesALowerOneInTurn(t *testing.T) {
	lab := newLab(t, "s-t:1 s-a:5 a-t:5", controller.Options{PreemptDelegated: true})
	middle, low := ranked(running(lab, "s", "t", "s t", 0), 4, 80), ranked(running(lab, "s", "t", "s a t", 0), 7, 80)
	warm(lab)
	voice := direct(lab, 0, 80)
	lab.Wait(time.Hour)
	wantVia(t, voice, "s t")
	wantVia(t, middle, "s a t")
	wantVia(t, low, "none")
	if n := lab.Notices; len(lab.Updates) != 3 || middle.Moves != 1 {
		t.Errorf("%d updates: %+v", len(lab.Updates), n)
	}
}

func TestAnotherGivesWayIfTheVictimRefuses(t *testing.T) {
	lab := newLab(t, "u-s:1 s-t:1", controller.Options{PreemptDelegated: true})
	stubborn, other := ranked(running(lab, "u", "t", "u s t", 0), 7, 50), ranked(running(lab, "s", "t", "s t", 0), 6, 50)
	warm(lab)
	voice := direct(lab, 0, 50)
	lab.Think()
	stubborn.Router.Refuse()
	lab.Settle()
	wantVia(t, voice, "s t")
	wantVia(t, other, "none")
	for _, n := range lab.Notices {
		if n.Kind == controller.LSPMoved && n.Name == other.Name && (n.Cause != lspdb.Preempted || n.Text != voice.Name) {
			t.Errorf("it moved for %v %s", n.Cause, n.Text)
		}
	}
}

func TestWaitForTheApprovalOfAVictimsMove(t *testing.T) {
	for _, approve := range []bool{true, false} {
		lab := newLab(t, "s-t:1 s-a:5 a-t:5", controller.Options{PreemptDelegated: true})
		lab.Govern(plan.Rule{Causes: []lspdb.Cause{lspdb.Preempted}, Mode: plan.Proposed})
		bulk := ranked(running(lab, "s", "t", "s t", 0), 7, 80)
		lab.Cut("s-a")
		warm(lab)
		voice := ranked(lab.Tunnel("s", "t"), 0, 80)
		voice.Report()
		lab.Wait(time.Hour)
		if l := voice.Record(); l.Condition() != lspdb.Pathless || !strings.Contains(l.Obstacle.Detail, bulk.Name) || lab.Count(controller.ProposalMade) != 1 {
			t.Fatalf("it is %v, with the obstacle %+v", l.Condition(), l.Obstacle)
		}
		want := map[*controltest.Tunnel]string{voice: "s a t", bulk: "s t"}
		if !approve {
			lab.Mend("s-a")
		} else if want[voice], want[bulk] = "s t", "none"; lab.Decide(lab.Proposals()[0].ID, true) != nil {
			t.Fatal("the approval is refused")
		}
		lab.Wait(10 * time.Second)
		for l, via := range want {
			wantVia(t, l, via)
		}
		if l := voice.Record(); l.Condition() != lspdb.Routed || len(lab.Proposals()) > 0 {
			t.Errorf("it is %v, beside the proposals %+v", l.Condition(), lab.Proposals())
		}
	}
}
