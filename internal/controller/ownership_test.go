package controller_test

import (
	"testing"
	"time"

	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/controltest"
	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/internal/spec/intent"
)

func TestOwnership(t *testing.T) {
	wanted := intent.Set{LSPs: []intent.LSP{{Name: "gold", From: "a", To: "c", Constraints: spec.Constraints{Setup: "rsvp-te"}}}}
	start := func(t *testing.T) (*controltest.Lab, *controltest.Router) {
		lab := controltest.New(t, controltest.Sketch(t, "a-b:1 b-c:1 a-c:5"), controller.Options{})
		lab.Intend(intent.Set{})
		return lab, lab.Router("a")
	}
	converge := func(lab *controltest.Lab) {
		lab.Connect()
		lab.Wait(time.Minute)
	}
	created := func(t *testing.T) (*controltest.Lab, *controltest.Router) {
		lab, a := start(t)
		lab.Intend(wanted)
		if converge(lab); len(a.Tunnels) != 1 {
			t.Fatalf("the router has %d LSPs, want 1", len(a.Tunnels))
		}
		return lab, a
	}
	restart := func(lab *controltest.Lab, set intent.Set) {
		records := lab.Ownership()
		lab.Intend(set)
		lab.Restart()
		lab.Send(controller.Intent{Set: set, Ownership: records})
	}
	// namesake is an LSP of the router's own that has the C flag, as FRR's do.
	namesake := func(lab *controltest.Lab, to string) {
		tunnel := lab.Tunnel("a", to)
		tunnel.Name, tunnel.Initiated = "gold", true
	}
	expect := func(t *testing.T, lab *controltest.Lab, onRouter, remembered int) {
		t.Helper()
		converge(lab)
		records := lab.Ownership()
		if got := len(lab.Router("a").Tunnels); got != onRouter || len(records.Created)+len(records.Foreign) != remembered {
			t.Errorf("the router has %d LSPs and the records are %+v, want %d and %d", got, records, onRouter, remembered)
		}
	}

	t.Run("deleted while its router was away past the state timeout", func(t *testing.T) {
		lab, a := created(t)
		a.Disconnect()
		lab.Intend(intent.Set{})
		lab.Wait(time.Hour)
		expect(t, lab, 0, 0)
	})
	t.Run("deleted while pced was stopped", func(t *testing.T) {
		lab, _ := created(t)
		restart(lab, intent.Set{})
		expect(t, lab, 0, 0)
	})
	t.Run("still wanted after a restart", func(t *testing.T) {
		lab, a := created(t)
		before := a.Tunnels[0]
		restart(lab, wanted)
		if expect(t, lab, 1, 1); a.Tunnels[0] != before {
			t.Error("the LSP was created anew")
		}
	})
	t.Run("changed beyond an update while pced was stopped", func(t *testing.T) {
		lab, a := created(t)
		restart(lab, intent.Set{LSPs: []intent.LSP{{Name: "gold", From: "a", To: "b", Constraints: spec.Constraints{Setup: "rsvp-te"}}}})
		if expect(t, lab, 1, 1); a.Tunnels[0].To != "b" {
			t.Errorf("the LSP ends at %s, want b", a.Tunnels[0].To)
		}
	})
	t.Run("gone from its router, whose own LSP takes the name later", func(t *testing.T) {
		lab, a := created(t)
		restart(lab, intent.Set{})
		a.Tunnels = nil
		expect(t, lab, 0, 0)
		a.Disconnect()
		namesake(lab, "c")
		expect(t, lab, 1, 0)
	})
	t.Run("a namesake to another router stays", func(t *testing.T) {
		lab, a := created(t)
		restart(lab, intent.Set{})
		a.Tunnels = nil
		namesake(lab, "b")
		if converge(lab); len(a.Tunnels) != 1 {
			t.Error("the router's own LSP was removed")
		}
	})
	t.Run("a namesake that was there first stays, even after a restart", func(t *testing.T) {
		lab, _ := start(t)
		namesake(lab, "c")
		converge(lab)
		lab.Intend(wanted)
		expect(t, lab, 1, 1)
		restart(lab, wanted)
		expect(t, lab, 1, 1)
		lab.Intend(intent.Set{})
		expect(t, lab, 1, 0)
	})
}

func TestOwnershipChangesComeOneByOne(t *testing.T) {
	lab := newLab(t, threeWays, controller.Options{})
	lab.Router("s")
	var version uint64
	step := func(e controller.IntentChange, added, removed int) {
		t.Helper()
		lab.Send(e)
		lab.Connect()
		lab.Wait(time.Minute)
		var change intent.OwnershipChange
		if change, version = lab.OwnershipSince(version); change.Whole || len(change.Added.Created) != added || len(change.Removed.Created) != removed {
			t.Fatalf("got %+v, want %d added and %d removed", change, added, removed)
		}
	}
	put := func(name, to string) controller.IntentChange {
		return controller.IntentChange{Put: intent.Set{LSPs: []intent.LSP{{Name: name, From: "s", To: to}}}}
	}
	step(put("x", "t"), 1, 0)
	step(put("y", "t"), 1, 0)
	step(put("y", "a"), 1, 1)
	step(controller.IntentChange{DeleteLSPs: []string{"x"}}, 0, 1)
	step(controller.IntentChange{}, 0, 0)
}
