package pair

import (
	"net/netip"
	"testing"

	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/internal/testkit/testenv"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// No hop can tell these parallel links apart, so they fail as one. That takes a resource beyond those that Fits counts.
func TestANetworkWhoseResourcesOverflowIsDeclined(t *testing.T) {
	for risks, want := range map[int]graph.Outcome{maxResources - 5: graph.Found, maxResources - 4: graph.GaveUp} {
		topology := ted.Topology{Nodes: []*ted.Node{{Name: "a"}, {Name: "z"}}}
		for i := range 2 {
			topology.Nodes[i].RouterID = netip.AddrFrom4([4]byte{10, 0, 0, byte(i)})
			topology.Links = append(topology.Links, &ted.Link{A: "a", B: "z", AB: ted.Direction{InterfaceID: uint32(1 + i)}})
		}
		for id := range risks {
			topology.Links[0].SRLGs = append(topology.Links[0].SRLGs, srlg.ID(id))
		}
		g, open := graph.Of(testenv.Must(ted.NewSnapshot(&topology)).ForRSVP()), new(graph.Mask)
		open.Reset(g)
		if _, got := new(Search).Solve(&Problem{Graph: g, To: 1, Open: open, Tiers: [...]uint8{graph.LinkKind: 1, graph.SRLGKind: 0}}); !Fits(g) || got != want {
			t.Errorf("with %d SRLGs, it fits: %t, and the outcome is %d; want %d", risks, Fits(g), got, want)
		}
	}
}
