package forward

import (
	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/compute/internal/treecache"
	"github.com/pced/pced/ted"
)

// A routing is what finding the routes of one family takes.
type routing struct {
	igp     *graph.IGP  // proposes distances, which are not trusted
	transit []routedArc // the arcs that lead to no overloaded router
}

type routedArc struct {
	id       ted.ArcID
	from, to ted.NodeID
	metric   uint32
}

func (t *tables) newRouting(f family) routing {
	r := routing{igp: graph.Of(t.snap).NewIGP(t.metric[f])}
	for n, overloaded := range t.overloaded {
		if !overloaded {
			r.transit = t.appendArcsInto(r.transit, ted.NodeID(n), f)
		}
	}
	return r
}

func (t *tables) appendArcsInto(arcs []routedArc, n ted.NodeID, f family) []routedArc {
	for _, a := range t.snap.In(n) {
		arcs = append(arcs, routedArc{a, t.snap.From(a), n, uint32(t.metric[f][a])})
	}
	return arcs
}

// nextHops returns the arcs over which routers forward to a destination.
func (t *tables) nextHops(d *destination) treecache.Bits {
	if hops := t.routes.Get(d.key); hops != nil {
		return hops
	}
	r := t.routing[d.family]()
	distances := r.igp.To(d.owners...)
	defer distances.Release()
	var last []routedArc
	for _, n := range d.owners {
		if t.overloaded[n] {
			last = t.appendArcsInto(last, n, d.family)
		}
	}
	hops := treecache.NewBits(2 * t.snap.NumLinks())
	if !addTight(hops, r.transit, distances.Of) || !addTight(hops, last, distances.Of) {
		clear(hops)
	}
	t.routes.Put(d.key, hops)
	return hops
}

// addTight adds the arcs along which the distance falls by the whole metric, and
// reports whether it nowhere falls by more. If so, the ways that reach the
// destination over those arcs are the shortest, whoever worked the distances out.
func addTight(tight treecache.Bits, arcs []routedArc, distance []uint64) bool {
	for _, a := range arcs {
		here, via := distance[a.from], distance[a.to]+uint64(a.metric)
		if via < here {
			return false
		}
		var bit uint64 // spares a branch that cannot be predicted
		if via == here {
			bit = 1
		}
		tight[uint(a.id)/64] |= bit << (uint(a.id) % 64)
	}
	return true
}
