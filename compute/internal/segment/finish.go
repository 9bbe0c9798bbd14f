package segment

import (
	"math"
	"slices"

	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/ted"
)

// A finish finds what it costs from a node to reach the tail with one label,
// supposing that the label exists. It needs only the IGP's distances to the tail,
// where trying each node's own tree would take a tree for each.
type finish struct {
	// The distances to tail in a plane, which serve one search after another.
	plane  *plane
	tail   ted.NodeID
	toTail *graph.Distances

	routed []uint64 // by node: the cost of the tail's node SID, or unknown
}

const unknown = math.MaxUint64

func (s *Search) resetFinish() {
	f := &s.finish
	if f.plane != s.plane || f.tail != s.query.To {
		if f.toTail != nil {
			f.toTail.Release()
		}
		f.plane, f.tail, f.toTail = s.plane, s.query.To, s.routes.To(s.query.To)
	}
	f.routed = graph.Sized(f.routed, s.snap.NumNodes())
	for n := range f.routed {
		f.routed[n] = unknown
	}
	f.routed[f.tail] = 0
}

// finishFrom returns the least that the last label can cost. Every neighbour of
// the tail, even across a LAN, may have an adjacency SID.
func (s *Search) finishFrom(n ted.NodeID) uint64 {
	for _, in := range s.snap.In(s.query.To) {
		from := s.snap.From(in)
		if from == n || s.lan[from] && slices.ContainsFunc(s.snap.In(from), func(a ted.ArcID) bool { return s.snap.From(a) == n }) {
			return s.metrics[0].toGo[n]
		}
	}
	return s.routedFrom(n)
}

// routedFrom returns the cost of the worst of the IGP's branches to the tail.
func (s *Search) routedFrom(n ted.NodeID) uint64 {
	f, objective := &s.finish, &s.metrics[0]
	if f.routed[n] != unknown {
		return f.routed[n]
	}
	// A circle of free arcs, on which no SID is offered, ends at this mark.
	f.routed[n] = graph.Unlimited
	dist := f.toTail.Of
	if objective.toGo[n] == graph.Unlimited || dist[n] == graph.Unlimited {
		return graph.Unlimited
	}
	var worst uint64
	for _, a := range s.snap.Out(n) {
		if to := s.snap.To(a); dist[to]+s.metric[a] == dist[n] && (!s.overloaded[to] || to == f.tail) {
			if s.closed[a] {
				return graph.Unlimited
			}
			worst = max(worst, objective.of[a]+s.routedFrom(to))
		}
	}
	f.routed[n] = min(worst, graph.Unlimited)
	return f.routed[n]
}

// estimate returns a lower bound on the cost of the lists that begin with a
// prefix. SRv6 has more ways to finish: by the End.X SID of any neighbour.
func (s *Search) estimate(p *prefix, cost uint64) uint64 {
	if p.room == 1 && !s.policy.SRv6 {
		return cost + s.finishFrom(p.node)
	}
	return cost + s.metrics[0].toGo[p.node]
}
