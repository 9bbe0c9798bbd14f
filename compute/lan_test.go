package compute_test

import (
	"testing"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/ted"
	"github.com/pced/pced/ted/topofile"
)

// One IGP has an Ethernet as a link, and another has it as a LAN.
func TestLinkThatIsAlsoALANIsNotDisjointFromItself(t *testing.T) {
	const ethernet = `
nodes: [a, b, c, {name: lan, lan: true}]
links:
  - {a: a, b: b, a_addr: 10.9.0.1, b_addr: 10.9.0.2, srlgs: [7]}
  - {a: a, b: lan, a_addr: 10.9.0.1}
  - {a: b, b: lan, a_addr: 10.9.0.2}
  - {a: a, b: c, te_metric: 500}
`
	for name, c := range map[string]struct {
		more         string
		asked, holds compute.Disjointness
	}{
		"no other way":           {"", compute.LinkDisjoint, 0},
		"a dear way":             {"  - {a: c, b: b}", compute.LinkDisjoint, compute.LinkDisjoint},
		"a way in the same duct": {"  - {a: c, b: b, srlgs: [7]}", compute.SRLGDisjoint, 0},
	} {
		topology, err := topofile.Parse([]byte(ethernet + c.more))
		if err != nil {
			t.Fatal(err)
		}
		snap, err := ted.NewSnapshot(topology)
		if err != nil {
			t.Fatal(err)
		}
		a, _ := snap.NodeByName("a")
		b, _ := snap.NodeByName("b")
		req := &compute.Request{Members: []compute.Member{{From: a, To: b}, {From: a, To: b}}, Groups: []compute.Group{{Disjoint: c.asked}}}
		result, err := new(compute.Searcher).Compute(t.Context(), snap, req, compute.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if got := result.Groups[0].Holds; got != c.holds {
			t.Errorf("%s: %v holds, want %v", name, got, c.holds)
		}
		if c.holds != 0 && result.Paths[0].Cost+result.Paths[1].Cost < 500 {
			t.Errorf("%s: both paths take the Ethernet", name)
		}
	}
}
