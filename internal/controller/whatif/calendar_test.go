package whatif_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/controltest"
	"github.com/pced/pced/internal/controller/plan"
	"github.com/pced/pced/internal/controller/whatif"
	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/internal/testkit/testenv"
)

var midnight = time.Date(2030, 1, 2, 0, 0, 0, 0, time.UTC) // a day after a lab's start

func hour(n int) time.Time { return midnight.Add(time.Duration(n) * time.Hour) }

// work drains a node, and is named after it.
func work(node string, from, until int) intent.Drain {
	return intent.Drain{Name: node, Resources: spec.Resources{Nodes: []string{node}}, Start: hour(from), End: hour(until)}
}

// newPair has a pair that needs two of the ways a, b and c. Nothing needs z.
func newPair(t *testing.T) *controltest.Lab {
	lab := controltest.New(t, controltest.Sketch(t, "s-a:1 a-t:1 s-b:2 b-t:2 s-c:3 c-t:3 s-z:1"), controller.Options{})
	group := controltest.Disjoint(1, compute.LinkDisjoint, false)
	lab.Tunnel("s", "t", group)
	lab.Tunnel("s", "t", group)
	lab.Connect()
	return lab
}

func planned(t *testing.T, drains ...intent.Drain) *whatif.Analyst {
	lab := newPair(t)
	lab.Intend(intent.Set{Drains: drains})
	return &whatif.Analyst{Sandbox: lab.Sandbox(), Searcher: &lab.Searcher}
}

func TestOnlyOverlapsThatAddHarmAreConflicts(t *testing.T) {
	for want, drains := range map[string][]intent.Drain{
		"":                                  {work("a", 0, 2), work("c", 2, 4)},
		"1-2 [a c] true ":                   {work("a", 0, 2), work("c", 1, 4)},
		"1-2 [a z] false ":                  {work("a", 0, 2), work("z", 1, 4)},
		"1-2 [a z] false 3-4 [a b] true ":   {work("a", 0, 9), work("z", 1, 2), work("b", 3, 4)},
		"2-3 [a b z] true 5-6 [a c] true ":  {work("a", 0, 9), work("z", 1, 3), work("b", 2, 4), work("c", 5, 6)},
		"1-2 [both z] false ":               {{Name: "both", Resources: spec.Resources{Nodes: []string{"a", "b"}}, Start: hour(0), End: hour(2)}, work("z", 1, 4)},
		"1-4 [c since-the-last-week] true ": {{Name: "since-the-last-week", Resources: spec.Resources{Nodes: []string{"a"}}}, work("c", 1, 4)},
	} {
		got := ""
		for _, o := range testenv.Must(planned(t, drains...).Calendar(t.Context())).Overlaps {
			got += fmt.Sprintf("%d-%d %v %t ", o.Start.Hour(), o.End.Hour(), o.Drains, o.Conflict)
		}
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestAMoveThatAwaitsApprovalHidesNoConflict(t *testing.T) {
	lab, today := newPair(t), work("a", 0, 9)
	today.Start = time.Time{}
	lab.Send(controller.Policy{Rules: []plan.Rule{{Mode: plan.Proposed}}})
	lab.Intend(intent.Set{Drains: []intent.Drain{today, work("c", 1, 4)}})
	lab.Settle()
	a := &whatif.Analyst{Sandbox: lab.Sandbox(), Searcher: &lab.Searcher}
	if c := testenv.Must(a.Calendar(t.Context())); len(lab.Proposals()) != 1 || !c.Overlaps[0].Conflict {
		t.Errorf("got %+v, with the proposals %v", c, lab.Proposals())
	}
}

func TestWhatIfCountsTheDrainsOfItsTime(t *testing.T) {
	a, cut := planned(t, work("c", 1, 4)), spec.Resources{Nodes: []string{"a"}}
	for at, safe := range map[time.Time]bool{{}: true, hour(0): true, hour(1): false, hour(3): false, hour(4): true} {
		out := testenv.Must(a.Try(t.Context(), whatif.Scenario{Fail: cut, At: at}, 10))
		if out.Safe != safe || slices.Contains(out.Drains, "c") == safe {
			t.Errorf("at %v: %+v", at, out)
		}
	}
}

func TestANewDrainIsPlayedAtItsWorstMoment(t *testing.T) {
	a := planned(t, work("z", 1, 2), work("c", 5, 6))
	for until, safe := range map[int]bool{5: true, 6: false} {
		change := controller.IntentChange{Put: intent.Set{Drains: []intent.Drain{work("a", 0, until)}}}
		effect := testenv.Must(a.TryChange(t.Context(), change, intent.Set{}, 10))
		if effect.Safe != safe || effect.Moved != 1 || (len(effect.Overlaps) == 1) != safe {
			t.Errorf("until %d: %+v, %+v", until, effect, effect.Outcome)
		}
	}
}

func TestAnAddedLinkIsUsed(t *testing.T) {
	a := planned(t)
	scenario := whatif.Scenario{Fail: spec.Resources{Nodes: []string{"a", "c"}}}
	if out := testenv.Must(a.Try(t.Context(), scenario, 10)); out.Weakened != 1 {
		t.Errorf("without it: %+v", out)
	}
	scenario.Add = []whatif.NewLink{{A: "z", B: "t"}}
	if out := testenv.Must(a.Try(t.Context(), scenario, 10)); !out.Safe || !slices.Equal(out.LSPs[0].After.Route.Nodes, []string{"s", "z", "t"}) {
		t.Errorf("with it: %+v", out)
	}
}

func TestWorstLoadsNameTheirFailure(t *testing.T) {
	lab := controltest.New(t, controltest.Sketch(t, "s-t:1 s-a:2 a-t:2"), controller.Options{})
	lab.Tunnel("s", "t").Bandwidth = 60
	lab.Tunnel("a", "t").Bandwidth = 30
	lab.Connect()
	a := &whatif.Analyst{Sandbox: lab.Sandbox(), Searcher: &lab.Searcher}
	var got []string
	for _, l := range testenv.Must(a.WorstLoads(t.Context(), -1, nil)).Links {
		got = append(got, fmt.Sprintf("%s>%s %d to %d by %s", l.From, l.To, l.NowBPS, l.BookedBPS, l.Failure))
	}
	slices.Sort(got)
	if want := []string{"a>s 0 to 30 by a-t", "a>t 30 to 90 by s-t", "s>a 0 to 60 by s-t", "s>t 60 to 90 by a-t"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if loads := testenv.Must(a.WorstLoads(t.Context(), 1, nil)); loads.Unplayed == 0 {
		t.Errorf("with one failure played: %+v", loads)
	}
}
