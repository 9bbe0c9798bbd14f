package routing

import (
	"slices"

	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/compute/internal/treecache"
	"github.com/pced/pced/ted"
)

// minSpliced is the number of nodes from which a table for each target costs more than splicing.
const minSpliced = 512

// A Splicer finds the routes into a region, such as an access ring, without a table for
// the target. Unless it stays inside, a route last enters the region at some gate. So it is a
// route to that gate followed by one inside, and many targets share the tables of a few gates.
//
// That holds for any set of nodes, so nothing rests on the choice of the region.
// The zero value is ready, and serves one goroutine.
type Splicer struct {
	graph  *Graph
	region graph.Region
	target ted.NodeID

	rests   []uint64 // by place in the region: the distance to the target inside it
	heap    graph.Heap
	entries []entry

	bits   treecache.Bits
	marked []ted.ArcID
	seen   []uint32 // by node: the last walk that passed it
	walks  uint32
}

// An entry is an arc from a gate into the region.
type entry struct {
	arc    ted.ArcID
	toGate Routes
	length uint64 // of the shortest route that last enters by it
}

// NextHops is like [Network.NextHops], but only the routers on the routes from one router
// need have theirs. They last until the next call.
func (s *Splicer) NextHops(n *Network, t *Target, from ted.NodeID) Routes {
	if n.snap.NumNodes() >= minSpliced && t.simple() && s.splice(n, t.sources[0].graph, from, t.Owners[0]) {
		return Routes{Graph: s.graph, bits: s.bits}
	}
	return n.NextHops(t)
}

// splice marks the shortest paths between two routers. It reports false if it cannot.
func (s *Splicer) splice(n *Network, g *Graph, from, to ted.NodeID) bool {
	s.graph, s.target, s.region = g, to, graph.Of(g.snap).RegionOf(to)
	if len(s.region.Nodes) == 0 || g.freeArcs {
		return false
	}
	s.reset()
	s.measureRegion(from)
	within := graph.Unlimited // the length of a route that never leaves the region
	if i, inside := s.region.Place(from); inside {
		within = s.rests[i]
	}
	least := within
	for i := range s.entries {
		e := &s.entries[i]
		gate := g.snap.From(e.arc)
		e.toGate = n.shortestPaths(g, []ted.NodeID{gate})
		toGate := s.length(&e.toGate, from, gate)
		if toGate == graph.Unlimited {
			return false // or its table has failed its check
		}
		e.length += toGate
		least = min(least, e.length)
	}
	for i := range s.entries {
		if e := &s.entries[i]; e.length == least {
			s.walks++
			s.markRoutes(&e.toGate, from)
			s.mark(e.arc)
			s.walks++
			s.markInside(g.snap.To(e.arc))
		}
	}
	if s.walks++; within == least && within < graph.Unlimited {
		s.markInside(from)
	}
	return true
}

func (s *Splicer) reset() {
	for _, a := range s.marked {
		s.bits.Remove(int(a))
	}
	snap := s.graph.snap
	if len(s.seen) < snap.NumNodes() || 64*len(s.bits) < len(s.graph.Metric) || s.walks > 1<<31 {
		s.seen, s.walks, s.bits = make([]uint32, snap.NumNodes()), 0, treecache.NewBits(len(s.graph.Metric))
	}
	s.marked, s.entries = s.marked[:0], s.entries[:0]
	s.rests = graph.Sized(s.rests, len(s.region.Nodes))
	for i := range s.rests {
		s.rests[i] = graph.Unlimited
	}
}

// carries reports whether a node passes on, or takes in, what is sent to the target.
func (s *Splicer) carries(n ted.NodeID) bool { return n == s.target || !s.graph.Overloaded[n] }

// measureRegion finds the distances inside the region by Dijkstra's algorithm, and for each
// gate the best entries.
func (s *Splicer) measureRegion(source ted.NodeID) {
	g := s.graph
	start, _ := s.region.Place(s.target)
	s.rests[start] = 0
	for s.heap.Push(0, start); s.heap.Len() > 0; {
		rest, place := s.heap.Pop()
		n := s.region.Nodes[place]
		if rest > s.rests[place] || !s.carries(n) {
			continue
		}
		for _, a := range g.snap.In(n) {
			before, length := g.snap.From(a), rest+g.Metric[a]
			switch i, inside := s.region.Place(before); {
			case length >= graph.Unlimited:
			case inside && length < s.rests[i]:
				s.rests[i] = length
				s.heap.Push(length, i)
			case !inside && (before == source || s.carries(before)):
				s.enter(entry{arc: a, length: length})
			}
		}
	}
}

// enter adds an entry, and keeps only the shortest of its gate.
func (s *Splicer) enter(e entry) {
	snap, least := s.graph.snap, e.length
	for _, other := range s.entries {
		if snap.From(other.arc) == snap.From(e.arc) {
			least = min(least, other.length)
		}
	}
	s.entries = slices.DeleteFunc(append(s.entries, e), func(other entry) bool {
		return snap.From(other.arc) == snap.From(e.arc) && other.length > least
	})
}

// length follows one of the routes from a router to their target.
func (s *Splicer) length(routes *Routes, from, to ted.NodeID) (length uint64) {
	for snap := s.graph.snap; from != to; {
		i := slices.IndexFunc(snap.Out(from), routes.Takes)
		if i < 0 {
			return graph.Unlimited
		}
		a := snap.Out(from)[i]
		from, length = snap.To(a), length+s.graph.Metric[a]
	}
	return length
}

func (s *Splicer) mark(a ted.ArcID) {
	s.bits.Add(int(a))
	s.marked = append(s.marked, a)
}

// markRoutes marks the next hops from a router on.
func (s *Splicer) markRoutes(routes *Routes, n ted.NodeID) {
	if s.seen[n] == s.walks {
		return
	}
	s.seen[n] = s.walks
	for _, a := range s.graph.snap.Out(n) {
		if routes.Takes(a) {
			s.mark(a)
			s.markRoutes(routes, s.graph.snap.To(a))
		}
	}
}

// markInside marks the shortest ways on from a node that stay inside the region.
func (s *Splicer) markInside(n ted.NodeID) {
	g := s.graph
	if s.seen[n] == s.walks {
		return
	}
	s.seen[n] = s.walks
	here, _ := s.region.Place(n)
	for _, out := range g.snap.Out(n) {
		next := g.snap.To(out)
		if i, inside := s.region.Place(next); inside && s.carries(next) && g.Metric[out]+s.rests[i] == s.rests[here] {
			s.mark(out)
			s.markInside(next)
		}
	}
}
