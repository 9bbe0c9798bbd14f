package routing

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pced/pced/internal/testkit/testenv"
	"github.com/pced/pced/ted"
)

// chainsOnChains hangs each chain of nodes on the ends of an earlier link. It has many
// equal costs, and some LANs, one-way links and overloaded routers.
func chainsOnChains(r *rand.Rand, nodes int) *ted.Snapshot {
	topology := ted.Topology{Nodes: []*ted.Node{{Name: "0"}, {Name: "1"}}}
	join := func(a, b string) {
		way := func() ted.Direction {
			return ted.Direction{IGPMetric: ted.Some(1 + r.Uint32N(3)), InterfaceID: uint32(len(topology.Links) + 1)}
		}
		link := &ted.Link{A: a, B: b, AB: way(), BA: way()}
		link.BA.Absent = r.IntN(30) == 0
		topology.Links = append(topology.Links, link)
	}
	for join("0", "1"); len(topology.Nodes) < nodes; {
		base, length := topology.Links[r.IntN(len(topology.Links))], 1+r.IntN(5)
		at, end := base.A, []string{base.A, base.B, base.B, fmt.Sprint(r.IntN(len(topology.Nodes)))}[r.IntN(4)]
		for i := range length {
			n := &ted.Node{Name: fmt.Sprint(len(topology.Nodes)), LAN: i == 1 && length > 2 && r.IntN(3) == 0}
			n.Overloaded = !n.LAN && r.IntN(25) == 0
			join(at, n.Name)
			topology.Nodes, at = append(topology.Nodes, n), n.Name
		}
		join(at, end)
	}
	return testenv.Must(ted.NewSnapshot(&topology))
}

// arcsFrom lists what a packet from a router may cross.
func arcsFrom(snap *ted.Snapshot, routes Routes, from ted.NodeID) (arcs []ted.ArcID) {
	for reached := []ted.NodeID{from}; len(reached) > 0; reached = reached[1:] {
		for _, a := range snap.Out(reached[0]) {
			if routes.Takes(a) && !slices.Contains(arcs, a) {
				arcs, reached = append(arcs, a), append(reached, snap.To(a))
			}
		}
	}
	return arcs
}

func TestSplicedRoutesAreThoseOfTheTargetsOwnTable(t *testing.T) {
	var splicer Splicer
	spliced := 0
	for seed := range uint64(200) {
		r := rand.New(rand.NewPCG(seed, 1))
		snap := chainsOnChains(r, 30+r.IntN(200))
		network := Of(snap)
		for range 40 {
			from, to := ted.NodeID(r.IntN(snap.NumNodes())), ted.NodeID(r.IntN(snap.NumNodes()))
			if snap.Node(from).LAN || snap.Node(to).LAN || !splicer.splice(network, network.Graphs[0], from, to) {
				continue
			}
			spliced++
			got, want := arcsFrom(snap, Routes{bits: splicer.bits}, from), arcsFrom(snap, network.shortestPaths(network.Graphs[0], []ted.NodeID{to}), from)
			if !slices.Equal(got, want) {
				t.Fatalf("seed %d, from %d to %d: got %v, want %v", seed, from, to, got, want)
			}
		}
	}
	if spliced < 1000 {
		t.Errorf("only %d routes were spliced", spliced)
	}
}
