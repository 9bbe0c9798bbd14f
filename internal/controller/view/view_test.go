package view_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/controltest"
	"github.com/pced/pced/internal/controller/view"
	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/internal/spec/intent"
)

// Both ways from s to t are in SRLG 7, and u hangs on t.
func newLab(t *testing.T) *controltest.Lab {
	lab := controltest.New(t, controltest.Sketch(t, "s-a:1:7 a-t:1 s-b:2:7 b-t:3 t-u:1"), controller.Options{})
	group := controltest.Disjoint(1, compute.NodeDisjoint|compute.SRLGDisjoint, false)
	lab.Tunnel("s", "t", group)
	lab.Tunnel("s", "t", group)
	lab.Tunnel("t", "u")
	lab.Tunnel("a", "u").Bandwidth = 101
	lab.Connect()
	return lab
}

func TestGroupGivesItsReasons(t *testing.T) {
	lab := newLab(t)
	v := view.Of(lab.State())
	g, _ := v.GroupNamed("disjoint:1@192.0.2.1")
	if g.State != "shared" || !g.Unavoidable || !slices.Equal(g.Shared.Holds, []string{"node"}) || len(g.Shared.SRLGs) != 1 || g.Shared.SRLGs[0].ID != 7 {
		t.Fatalf("group = %+v", g)
	}
	if err := v.Price(t.Context(), &g, &lab.Searcher, compute.Options{}); err != nil {
		t.Fatal(err)
	}
	if extra := *g.Members[0].ExtraCost + *g.Members[1].ExtraCost; extra != 3 {
		t.Errorf("protection costs %d, want 3", extra)
	}
}

func TestFiltersAndPages(t *testing.T) {
	lab := newLab(t)
	v := view.Of(lab.State())
	lab.Cut("t-u") // the view must not see it
	lab.Settle()
	for want, filter := range map[string]view.LSPFilter{
		"s-1 s-2 t-1 a-1": {},
		"t-1 a-1":         {To: "u"},
		"s-2":             {Name: "S-2"},
		"a-1":             {Conditions: []string{"no-path"}},
		"s-1 s-2":         {Over: spec.Resources{SRLGs: []string{"7"}}},
	} {
		var names []string
		for w := (view.Window{Limit: 1}); ; {
			page, err := v.LSPs(filter, w)
			if err != nil || len(page.Items) != 1 {
				t.Fatal(page, err)
			}
			if names, w.Cursor = append(names, page.Items[0].Name), page.Next; page.Next == 0 {
				break
			}
		}
		if got := strings.Join(names, " "); got != want {
			t.Errorf("%+v lists %q, want %q", filter, got, want)
		}
	}
	if _, err := v.LSPs(view.LSPFilter{From: "nowhere"}, view.Window{}); err == nil {
		t.Error("an unknown router passes")
	}
}

func TestObstacle(t *testing.T) {
	lab := newLab(t)
	lab.Cut("t-u")
	lab.Wait(time.Hour)
	l, _ := view.Of(lab.State()).LSP(uint64(lab.Router("t").Tunnels[0].Record().ID))
	if l.Obstacle == nil || !strings.Contains(l.Obstacle.Detail, "no route") {
		t.Errorf("obstacle = %+v", l.Obstacle)
	}
}

func TestDrainListsWhatStays(t *testing.T) {
	lab := newLab(t)
	lab.Intend(intent.Set{Drains: []intent.Drain{{Name: "d", Resources: spec.Resources{Nodes: []string{"u", "gone"}}}}})
	lab.Settle()
	if d := view.Of(lab.State()).Drains(10)[0]; !d.Active || d.Remaining != 1 || d.LSPs[0].Name != "t-1" || !strings.Contains(d.Unknown, "gone") {
		t.Errorf("drain = %+v", d)
	}
}
