package forward

import (
	"math"
	"slices"

	"github.com/pced/pced/ted"
)

// A bypass bounds the length of any route over a link that the topology lacks.
// It has to reach one incomplete node, and to come from one.
type bypass struct{ to, from []uint64 } // by node

func (t *tables) newBypass(f family) bypass {
	return bypass{t.fromIncomplete(f, t.snap.In, t.snap.From), t.fromIncomplete(f, t.snap.Out, t.snap.To)}
}

// fromIncomplete returns each node's distance from the nearest incomplete one,
// along the arcs and towards the ends that the two functions give.
func (t *tables) fromIncomplete(f family, arcs func(ted.NodeID) []ted.ArcID, end func(ted.ArcID) ted.NodeID) []uint64 {
	const far = math.MaxUint64 / 2 // two can be added
	distance, queued := slices.Repeat([]uint64{far}, t.snap.NumNodes()), make([]bool, t.snap.NumNodes())
	var queue []ted.NodeID
	for _, name := range t.snap.Topology().Incomplete {
		if n, ok := t.snap.NodeByName(name); ok {
			distance[n], queue = 0, append(queue, n)
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		n := queue[0]
		queued[n] = false
		for _, a := range arcs(n) {
			if next, via := end(a), distance[n]+t.metric[f][a]; via < distance[next] {
				if distance[next] = via; !t.overloaded[next] && !queued[next] {
					queued[next], queue = true, append(queue, next)
				}
			}
		}
	}
	return distance
}

// mayBypass reports whether a link that the topology lacks could be on a route to
// d that is no longer than the known ones. Their arcs begin with one whole route.
func (t *tables) mayBypass(d *destination, arcs []ted.ArcID) bool {
	if len(t.snap.Topology().Incomplete) == 0 || len(arcs) == 0 {
		return false
	}
	var length uint64
	for _, a := range arcs {
		if length += t.metric[d.family][a]; slices.Contains(d.owners, t.snap.To(a)) {
			break
		}
	}
	b, start := t.bypass[d.family](), t.snap.From(arcs[0])
	return slices.ContainsFunc(d.owners, func(n ted.NodeID) bool { return b.to[start]+b.from[n] <= length })
}
