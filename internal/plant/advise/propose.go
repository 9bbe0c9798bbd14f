package advise

import (
	"cmp"
	"math"
	"slices"

	"github.com/pced/pced/internal/plant/geo"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
	"github.com/pced/pced/ted/topofile"
)

const (
	nearestRouters = 6
	maxProposals   = 1000
	// detour is by how much a fibre is taken to be longer than the straight line.
	detour = 1.4
)

// Propose returns links from each router to those nearest to it on the map, whether or not
// it has one to them already. Routers with few links come first. Each has the kilometres
// of its straight line as its price, no risks, and the greatest bandwidth of any link.
func Propose(snap *ted.Snapshot) (candidates []topofile.Candidate) {
	var routers []ted.NodeID
	points := make([]geo.Point, snap.NumNodes())
	for n := range ted.NodeID(snap.NumNodes()) {
		if p, placed := geo.Position(snap.Node(n)); placed && !snap.Node(n).LAN {
			routers, points[n] = append(routers, n), p
		}
	}
	var bandwidth ted.Optional[uint64]
	for a := range ted.ArcID(2 * snap.NumLinks()) {
		if b := snap.Arc(a).Capacity(); b.Value > bandwidth.Value {
			bandwidth = b
		}
	}
	slices.SortStableFunc(routers, func(a, b ted.NodeID) int { return len(snap.Out(a)) - len(snap.Out(b)) })
	proposed, others := map[[2]ted.NodeID]bool{}, slices.Clone(routers)
	for _, from := range routers {
		away := func(n ted.NodeID) float64 { return points[n].Sub(points[from].Vector).Norm2() }
		slices.SortFunc(others, func(a, b ted.NodeID) int { return cmp.Or(cmp.Compare(away(a), away(b)), cmp.Compare(a, b)) })
		for _, to := range others[:min(len(others), 1+nearestRouters)] {
			ends := [2]ted.NodeID{min(from, to), max(from, to)}
			if len(candidates) == maxProposals {
				return candidates
			} else if from == to || proposed[ends] {
				continue
			}
			proposed[ends] = true
			km := max(math.Round(geo.Distance(points[from], points[to])/1000), 1)
			way := ted.Direction{Bandwidth: bandwidth, Delay: ted.Some(geo.Delay(km * detour))}
			candidates = append(candidates, topofile.Candidate{Price: ted.Some(km), Link: ted.Link{
				A: snap.Node(ends[0]).Name, B: snap.Node(ends[1]).Name, AB: way, BA: way, Circuit: &srlg.Circuit{LengthKm: km},
			}})
		}
	}
	return candidates
}
