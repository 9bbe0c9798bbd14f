package segment

import (
	"slices"

	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/ted"
)

// maxApproaches is the number of tails whose approaches a search keeps.
const maxApproaches = 8

// An approach holds the IGP's shortest paths to a tail.
type approach struct {
	plane *plane
	tail  ted.NodeID
	dist  []uint64
	order []ted.NodeID
}

func (s *Search) approach() *approach {
	s.approaches = slices.DeleteFunc(s.approaches, func(a *approach) bool { return a.plane.snap != s.snap })
	for _, a := range s.approaches {
		if a.plane == s.plane && a.tail == s.query.To {
			return a
		}
	}
	if len(s.approaches) == maxApproaches {
		s.approaches = slices.Delete(s.approaches, 0, 1)
	}
	a := &approach{plane: s.plane, tail: s.query.To}
	a.dist, a.order = s.shortestPaths(a.tail, true)
	s.approaches = append(s.approaches, a)
	return a
}

// measureFinish finds what it costs from each node to reach the tail with one
// label, supposing that the label exists. It takes one pass, where trying each
// node's own tree would take one for each.
func (s *Search) measureFinish() {
	objective, tail, igp := &s.metrics[0], s.query.To, s.approach()
	s.finish = graph.Sized(s.finish, s.snap.NumNodes())
	for n := range s.finish {
		s.finish[n] = graph.Unlimited
	}
	s.finish[tail] = 0
	for _, n := range igp.order[1:] {
		if objective.toGo[n] == graph.Unlimited {
			continue
		}
		var worst uint64
		for _, a := range s.snap.Out(n) {
			if to := s.snap.To(a); igp.dist[to]+s.metric[a] == igp.dist[n] && (!s.overloaded[to] || to == tail) {
				if worst = max(worst, objective.of[a]+s.finish[to]); s.closed[a] {
					worst = graph.Unlimited
				}
			}
		}
		s.finish[n] = min(worst, graph.Unlimited)
	}
	// Every neighbour, even across a LAN, may have an adjacency SID instead.
	for _, in := range s.snap.In(tail) {
		from := s.snap.From(in)
		s.finish[from] = objective.toGo[from]
		if s.lan[from] {
			for _, out := range s.snap.In(from) {
				s.finish[s.snap.From(out)] = objective.toGo[s.snap.From(out)]
			}
		}
	}
}

// estimate returns a lower bound on the cost of the lists that begin with a
// prefix. SRv6 has more ways to finish: by the End.X SID of any neighbour.
func (s *Search) estimate(p *prefix, cost uint64) uint64 {
	if p.room == 1 && !s.policy.SRv6 {
		return cost + s.finish[p.node]
	}
	return cost + s.metrics[0].toGo[p.node]
}
