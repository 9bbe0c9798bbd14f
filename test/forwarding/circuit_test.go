//go:build linux

package forwarding

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/pced/pced/test/internal/lab"
)

// TestCircuit has pced create services on two head-ends, and sends packets both ways under
// the labels that they report.
func TestCircuit(t *testing.T) {
	inLab(t)
	n := load(t, "circuit")
	n.te, n.ipv4Only = true, true
	s := story{n.start(), n.router("head")}
	s.startPCED()
	s.startPathd(s.head, "")
	s.startPathd(s.router("tail"), "")

	create := fmt.Sprintf("pced service create %%s %s %s ", s.head.node.RouterID, s.router("tail").node.RouterID)
	s.head.Must(fmt.Sprintf(create, "plain") + "--color 5")
	s.head.Must(fmt.Sprintf(create, "bank") + "--color 10 --second-color 11 --co-routed --disjoint node,srlg")
	if there, back := s.carry(s.awaitLegs("plain", "a-c")[0]); maps.Equal(there, back.reversed()) {
		t.Errorf("without co-routing, packets take %v both ways, so this network shows nothing", there.without(nil))
	}

	wantCoRouted := func(middles ...string) {
		for _, leg := range s.awaitLegs("bank", middles...) {
			there, back := s.carry(leg)
			if t.Logf("there over %v, back over %v", there.without(nil), back.without(nil)); !maps.Equal(there, back.reversed()) {
				t.Error("the two directions are apart")
			}
		}
	}
	wantCoRouted("b-b", "c-c")
	b := s.router("b")
	b.setLinks("down", b.ports[0])
	wantCoRouted("c-c", "d-d")
}

func (s arcs) reversed() arcs {
	back := arcs{}
	for a := range s {
		back[arc{a.to, a.from, a.medium}] = true
	}
	return back
}

// A leg is what pced says of the two directions that the routers report.
type leg struct{ there, back claim }

// awaitLegs waits until a service's legs run over some middle routers, written "there-back".
func (s story) awaitLegs(service string, middles ...string) (legs []leg) {
	s.t.Helper()
	lab.Await(s.t, fmt.Sprint(service, " over ", middles), func() error {
		var lsps struct {
			Items []struct {
				Name, Condition string
				Path            struct{ Route path }
			}
		}
		if err := s.get("lsps?condition=routed", &lsps); err != nil {
			return err
		}
		routes := map[string]path{}
		for _, lsp := range lsps.Items {
			routes[lsp.Name] = lsp.Path.Route
		}
		var found []string
		legs = nil
		for _, name := range []string{service + "-a", service + "-b"} {
			if there, back := routes[name], routes[name+"-back"]; len(there.Nodes) == 3 && len(back.Nodes) == 3 {
				there.From, there.To, back.From, back.To = "head", "tail", "tail", "head"
				found, legs = append(found, there.Nodes[1]+"-"+back.Nodes[1]), append(legs, leg{s.claim(there), s.claim(back)})
			}
		}
		if slices.Sort(found); !slices.Equal(found, middles) {
			return fmt.Errorf("pced has %+v", lsps.Items)
		}
		return nil
	})
	return legs
}

// carry returns the links that a leg's packets take in each direction.
func (s story) carry(l leg) (there, back arcs) {
	s.t.Helper()
	clear(s.bursts)
	over := func(c claim) arcs {
		b := s.follow(c.position)
		if err := c.verdict(b); err != nil {
			s.t.Fatalf("%v: %v", c.position, err)
		}
		return b.carried
	}
	return over(l.there), over(l.back)
}
