package controller_test

import (
	"context"
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/controltest"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/controller/plan"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/ted"
)

// proposing returns a lab in which only repairs are automatic, and a drain has led to a proposal.
func proposing(t *testing.T, setup compute.Setup) (*controltest.Lab, *controltest.Tunnel, uint64) {
	lab := newLab(t, threeWays+" a-z:1", controller.Options{})
	lab.Govern(plan.Rule{Causes: repairs}, plan.Rule{Mode: plan.Proposed})
	l := lab.Tunnel("s", "t")
	l.Setup, l.Bandwidth = setup, 60
	warm(lab)
	lab.Intend(drain("a"))
	lab.Wait(time.Hour)
	wantVia(t, l, "s a t")
	if len(lab.Proposals()) != 1 || lab.Count(controller.ProposalMade) != 1 || l.Record().Condition() != lspdb.Stuck {
		t.Fatalf("proposed %+v", lab.Proposals())
	}
	return lab, l, lab.Proposals()[0].ID
}

func TestApprovalSendsWhatWasProposed(t *testing.T) {
	for _, setup := range []compute.Setup{compute.RSVPTE, compute.SRMPLS} {
		lab, l, id := proposing(t, setup)
		shown := lab.Proposals()[0].Moves[0].Path.Route
		lab.Cut("a-z") // every index shifts
		if err := lab.Decide(id, true); err != nil {
			t.Fatal(err)
		}
		lab.Settle()
		wantVia(t, l, "s b t")
		sent, n := lab.Updates[len(lab.Updates)-1], lastNotice(lab, controller.LSPMoved)
		if l.Route != shown || lspdb.RouteOf(sent.Snapshot, &sent.Path, &l.Constraints) != shown || !slices.Equal(sent.Path.Arcs, l.Arcs()) {
			t.Errorf("sent %+v", sent.Path)
		}
		if r := n.Record; n.Proposal != id || r.Approver != "operator" || r.Drain != "work" || r.Before.Path.SameArcs(r.After.Path) {
			t.Errorf("on record: %+v", r)
		}
		if err := lab.Decide(id, true); !errors.Is(err, controller.ErrNoProposal) || lab.Counts().Undecided != 0 {
			t.Errorf("a second approval: %v", err)
		}
	}
}

func TestOvertakenProposalIsNotSent(t *testing.T) {
	for name, overtake := range map[string]func(*controltest.Lab, *controltest.Tunnel){
		"its path is cut":     func(lab *controltest.Lab, _ *controltest.Tunnel) { lab.Cut("b-t") },
		"its path is drained": func(lab *controltest.Lab, _ *controltest.Tunnel) { lab.Intend(drain("a", "b")) },
		"the drain has ended": func(lab *controltest.Lab, _ *controltest.Tunnel) { lab.Intend(drain("z")) },
		"its room is taken":   func(lab *controltest.Lab, _ *controltest.Tunnel) { running(lab, "s", "t", "s b t", 60).Report() },
		"the LSP has changed": func(_ *controltest.Lab, l *controltest.Tunnel) { l.Bandwidth++; l.Report() },
		"it is left alone":    func(lab *controltest.Lab, _ *controltest.Tunnel) { lab.Govern(plan.Rule{Mode: plan.LeftAlone}) },
	} {
		lab, l, id := proposing(t, compute.RSVPTE)
		overtake(lab, l)
		err := lab.Decide(id, true)
		if lab.Wait(time.Hour); err == nil || l.Via() != "s a t" || lab.Count(controller.ProposalWithdrawn) != 1 {
			t.Errorf("%s: %v, and it runs %s", name, err, l.Via())
		}
	}
}

func TestImprovementThatNoLongerSavesIsNotSent(t *testing.T) {
	for metric, want := range map[uint32]string{2: "s a t", 50: "s c t"} {
		lab := newLab(t, threeWays, controller.Options{})
		l := running(lab, "s", "t", "s c t", 0)
		improvementsNeedApproval(t, lab, func() { lab.Send(controller.Reoptimize{}) }, l)
		id := lab.Proposals()[0].ID
		lab.Alter("s-a", func(l *ted.Link) { l.AB.IGPMetric = ted.Some(metric) })
		err := lab.Decide(id, true)
		if lab.Settle(); l.Via() != want || errors.Is(err, controller.ErrOvertaken) != (l.Moves == 0) {
			t.Errorf("at a metric of %d it runs %s: %v", metric, l.Via(), err)
		}
	}
}

func TestRejectedPlanIsNotProposedAgainUntilAskedFor(t *testing.T) {
	lab, l, id := proposing(t, compute.RSVPTE)
	if err := lab.Decide(id, false); err != nil {
		t.Fatal(err)
	}
	if lab.Wait(3 * time.Hour); lab.Decide(id, true) == nil || lab.Count(controller.ProposalMade) != 1 {
		t.Fatal("it was proposed again, or could be approved")
	}
	lab.Send(controller.Reoptimize{})
	if lab.Settle(); lab.Counts().Undecided != 1 {
		t.Fatal("it was not proposed again")
	}
	lab.Cut("s-a")
	lab.Settle()
	wantVia(t, l, "s b t") // a repair waits for nobody
}

func TestNewPolicyTakesEffectAtOnce(t *testing.T) {
	lab, l, _ := proposing(t, compute.RSVPTE)
	lab.Govern(plan.Rule{HeadEnds: []string{"t"}, Mode: plan.Proposed})
	lab.Wait(2 * time.Second)
	wantVia(t, l, "s b t")
}

func TestNewPolicyStopsARollout(t *testing.T) {
	lab := newLab(t, threeWays, controller.Options{})
	coRoutedPair(lab, 1)
	warm(lab)
	lab.Updates = nil
	lab.Intend(drain("a"))
	lab.Think()
	lab.Govern(plan.Rule{Mode: plan.Proposed})
	if lab.Wait(time.Hour); len(lab.Updates) != 1 || lab.Counts().Undecided != 1 {
		t.Errorf("%d updates, and %d proposals", len(lab.Updates), lab.Counts().Undecided)
	}
}

func TestServiceKeepsItsRulesBeforeItsLSPIsAdopted(t *testing.T) {
	lab := fourWays(t)
	lab.Govern(plan.Rule{Causes: []lspdb.Cause{lspdb.Broken}, Services: []string{"bank"}, Mode: plan.LeftAlone})
	r := lab.Router("s")
	r.Deaf = true
	lab.Intend(bank(func(v *intent.Service) { v.CoRouted, v.Disjoint = false, nil }))
	for len(r.Inbox) < 2 {
		lab.Wait(time.Second)
	}
	r.Obey() // the initiation that timed out, while the next is open
	lab.Cut("s-a")
	if lab.Wait(time.Hour); len(lab.Updates) > 0 || !r.Tunnels[0].Record().Initiated {
		t.Errorf("%d updates for %+v", len(lab.Updates), r.Tunnels[0].Record())
	}
}

func TestIDsMeanNothingInAnotherProcess(t *testing.T) {
	seen := map[lspdb.ID]bool{}
	for seed := range uint64(50) {
		lab := newLab(t, "s-t:1", controller.Options{Seed: seed})
		l := lab.Tunnel("s", "t")
		lab.Connect()
		if id := l.Record().ID; seen[id] || id >= 1<<53 {
			t.Errorf("ID %d recurs, or is too large for JSON", id)
		}
		seen[l.Record().ID] = true
	}
}

func TestDearerPathInACheaperGroupIsForAPartner(t *testing.T) {
	lab := newLab(t, "s-m:1 u-m:1 m-t:1 s-b:1 b-t:2 u-c:9 c-t:9", controller.Options{})
	yielder, gainer := running(lab, "s", "t", "s m t", 0, strictLinks), running(lab, "u", "t", "u c t", 0, strictLinks)
	warm(lab)
	lab.Send(controller.Reoptimize{Who: "alice"})
	lab.Settle()
	causes := map[string]lspdb.Cause{}
	for _, n := range lab.Notices {
		if n.Kind == controller.LSPMoved && n.Record.Who == "alice" {
			causes[n.Name] = n.Cause
		}
	}
	if causes[yielder.Name] != lspdb.MadeWay || causes[gainer.Name] != lspdb.Improved {
		t.Errorf("they moved for %v", causes)
	}
}

// improvementsNeedApproval runs a change under a policy that proposes only improvements.
func improvementsNeedApproval(t *testing.T, lab *controltest.Lab, change func(), l *controltest.Tunnel) {
	t.Helper()
	lab.Govern(plan.Rule{Causes: []lspdb.Cause{lspdb.Improved}, Mode: plan.Proposed})
	warm(lab)
	change()
	if lab.Wait(time.Hour); l.Moves > 0 {
		t.Errorf("it was moved to %s for %v", l.Via(), lastNotice(lab, controller.LSPMoved).Cause)
	}
}

func TestMoveForCostIsAnImprovementWhateverLedToIt(t *testing.T) {
	t.Run("its group shares", func(t *testing.T) {
		lab := newLab(t, "u-s:1 "+threeWays, controller.Options{})
		running(lab, "u", "t", "u s a t", 0, relaxedAll)
		l := running(lab, "u", "t", "u s c t", 0, relaxedAll)
		improvementsNeedApproval(t, lab, func() { lab.Send(controller.Reoptimize{}) }, l)
		if p := lab.Proposals(); len(p) != 1 || p[0].Moves[0].Cause != lspdb.Improved {
			t.Errorf("proposed %+v", p)
		}
	})
	t.Run("a partner joins", func(t *testing.T) {
		lab := newLab(t, threeWays, controller.Options{})
		l, partner := running(lab, "s", "t", "s c t", 0, strictLinks), (*controltest.Tunnel)(nil)
		improvementsNeedApproval(t, lab, func() { partner = lab.Tunnel("s", "t", strictLinks); partner.Report() }, l)
		wantVia(t, partner, "s a t")
	})
	t.Run("a partner that joins would save", func(t *testing.T) {
		lab := newLab(t, "s-m:1 u-m:1 m-t:1 s-b:1 b-t:2 u-c:9 c-t:9", controller.Options{})
		l, partner := running(lab, "s", "t", "s m t", 0, strictLinks), (*controltest.Tunnel)(nil)
		lab.Router("u")
		improvementsNeedApproval(t, lab, func() { partner = lab.Tunnel("u", "t", strictLinks); partner.Report() }, l)
		wantVia(t, partner, "u c t")
	})
}

// A hasty searcher gives two members the same path, unproved, unless it has so much time.
type hasty struct {
	compute.Searcher
	needs   time.Duration
	budgets []time.Duration
}

func (h *hasty) Compute(ctx context.Context, snap *ted.Snapshot, req *compute.Request, opts compute.Options) (*compute.Result, error) {
	if h.budgets = append(h.budgets, opts.Budget); opts.Budget >= h.needs {
		return h.Searcher.Compute(ctx, snap, req, opts)
	}
	alone := *req
	alone.Groups = nil
	result, err := h.Searcher.Compute(ctx, snap, &alone, opts)
	if err == nil {
		result.Proved, result.SharingProved = false, false
	}
	return result, err
}

func TestUnprovedGroupIsSearchedFurther(t *testing.T) {
	for needs, want := range map[time.Duration]lspdb.GroupState{16 * time.Second: lspdb.Protected, time.Hour: lspdb.Shared} {
		lab, searcher := newLab(t, threeWays, controller.Options{SearchFurther: true}), &hasty{needs: needs}
		lab.Wrapped = searcher
		lab.Tunnel("s", "t", relaxedAll)
		lab.Tunnel("s", "t", relaxedAll)
		lab.Connect()
		lab.Wait(30 * time.Second)
		if got, most := lab.Group(relaxedAll.Key).State, slices.Max(searcher.budgets); got != want || most != min(needs, 64*time.Second) {
			t.Errorf("the group is %v after a search of %v", got, most)
		}
	}
}
