package published

import "github.com/pced/pced/ted"

// Suurballe solves the same problem as [Problem.Bhandari] without a negative
// arc (J. W. Suurballe and R. E. Tarjan, "A Quick Method for Finding Shortest
// Pairs of Disjoint Paths", 1984).
//
// After each search, an arc from u to v takes the cost l(u,v) + d(u) − d(v).
// That keeps the order of all paths and makes the shortest cost nothing, in
// either direction, so plain Dijkstra finds the next.
func (p *Problem) Suurballe(k int, maximal bool) Answer {
	r := p.residual(p.Cost, maximal)
	r.potential = make([]length, 2*p.Net.NumNodes())
	for r.paths < k && r.augment() {
		r.reduceCosts()
	}
	return r.leastCost()
}

// reduceCosts adds the last search's distances to the potentials. The search
// stopped at the destination, whose distance serves for all that lie beyond.
func (r *residual) reduceCosts() {
	s := &r.search
	limit := s.labels[exit(r.To)].dist
	distance := func(u, otherwise vertex) length {
		if !s.reached(u) {
			u = otherwise
		}
		if s.reached(u) && s.labels[u].dist.less(limit) {
			return s.labels[u].dist
		}
		return limit
	}
	for v := range ted.NodeID(r.Net.NumNodes()) {
		// A node that was whole has one distance for both its halves. In one
		// that was split, an exit within the limit has led to the entrance.
		r.potential[entrance(v)] = r.potential[entrance(v)].plus(distance(entrance(v), exit(v)))
		r.potential[exit(v)] = r.potential[exit(v)].plus(distance(exit(v), exit(v)))
	}
}
