package segment

import (
	"math"
	"slices"

	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/ted"
)

// A finish is the backward half of a search: what it costs from a node to reach the tail
// with one more label, two, and so on, supposing that every label exists.
//
// It goes back only while few nodes can finish at all. That is when a ban near the tail
// takes labels to get round, which the forward half would find out last.
type finish struct {
	layers []layer // layers[k] is for k+1 labels
	found  []ted.NodeID

	// The IGP's distances serve one search after another.
	plane        *plane
	destinations []*destination
	wanted       int // the first so many serve this one
}

// A layer holds the waypoints at which the first of its labels may usefully end.
type layer struct {
	waypoints []waypoint
	costs     table
}

type waypoint struct {
	node ted.NodeID
	rest uint64 // the cost from there on
	ways []*destination
}

// A destination holds the routes to one node in one graph.
type destination struct {
	*igp
	node   ted.NodeID
	dist   *graph.Distances
	routed table // the cost of its node SID
}

// A table has a cost by node, and forgets them in the time that they took to enter.
type table struct {
	of      []uint64
	entered []ted.NodeID
}

const (
	unknown = math.MaxUint64
	// maxLayers is the most labels that are worth tracing back.
	maxLayers = 4
	// maxFinishers is the most nodes that a layer may have for another to be built on it.
	maxFinishers = 128
	// maxDestinations bounds a finish's memory, to 5 MB on 10,000 routers.
	maxDestinations = 32
)

func (t *table) reset(nodes int) {
	for _, n := range t.entered {
		t.of[n] = unknown
	}
	if t.entered = t.entered[:0]; len(t.of) != nodes {
		t.of = slices.Repeat([]uint64{unknown}, nodes)
	}
}

func (t *table) enter(n ted.NodeID, cost uint64) { t.of[n], t.entered = cost, append(t.entered, n) }

// resetFinish sets up as many layers as pay. Their costs are found when they are asked for.
func (s *Search) resetFinish() {
	f := &s.finish
	if f.plane != s.plane {
		for _, d := range f.destinations {
			d.dist.Release()
		}
		f.plane, f.destinations = s.plane, nil
	}
	f.layers, f.wanted, f.found = f.layers[:0], 0, append(f.found[:0], s.query.To)
	s.addLayer()
	for !s.policy.SRv6 && len(f.layers) < min(s.deepest-1, maxLayers) && s.findWaypoints() {
		s.addLayer()
	}
}

// addLayer adds the layer that has the found nodes as its waypoints.
func (s *Search) addLayer() {
	f, labels := &s.finish, len(s.finish.layers)
	f.layers = slices.Grow(f.layers, 1)[:labels+1]
	l := &f.layers[labels]
	l.costs.reset(s.snap.NumNodes())
	l.waypoints = graph.Sized(l.waypoints, len(f.found))
	for i, n := range f.found {
		w := &l.waypoints[i]
		w.node, w.rest, w.ways = n, s.finishCost(n, labels), w.ways[:0]
		for _, g := range s.igps {
			if s.followsIGP() && g.Has(n) {
				w.ways = append(w.ways, s.destination(g, n))
			}
		}
	}
}

// destination returns the routes to a node. A new one takes the place of the one that has
// been unused for longest.
func (s *Search) destination(g *igp, n ted.NodeID) *destination {
	f := &s.finish
	i := slices.IndexFunc(f.destinations, func(d *destination) bool { return d.igp == g && d.node == n })
	if i >= 0 && i < f.wanted {
		return f.destinations[i]
	}
	if i < 0 {
		if len(f.destinations) < max(maxDestinations, f.wanted+1) {
			f.destinations = append(f.destinations, new(destination))
		} else {
			f.destinations[len(f.destinations)-1].dist.Release()
		}
		i = len(f.destinations) - 1
		d := f.destinations[i]
		d.igp, d.node, d.dist = g, n, g.Distances().To(n)
	}
	d := f.destinations[i]
	copy(f.destinations[f.wanted+1:], f.destinations[f.wanted:i])
	f.destinations[f.wanted] = d
	f.wanted++
	d.routed.reset(s.snap.NumNodes())
	d.routed.enter(n, 0)
	return d
}

// findWaypoints finds the waypoints for one more label, and reports whether they are few.
// A node is of no use as one if every node before it finishes as cheaply.
func (s *Search) findWaypoints() bool {
	f, labels := &s.finish, len(s.finish.layers)
	costs, finishers := &f.layers[labels-1].costs, 0
	f.found = f.found[:0]
	s.finishCost(s.query.To, labels)
	for i := 0; i < len(costs.entered); i++ { //nolint:intrange // it grows, outwards from the tail
		n := costs.entered[i]
		if costs.of[n] == graph.Unlimited || n == s.query.From {
			continue
		}
		useful := false
		for _, a := range s.snap.In(n) {
			if from := s.snap.From(a); !s.closed[a] && s.finishCost(from, labels) > s.metrics[0].of[a]+costs.of[n] {
				useful = true
			}
		}
		if useful && costs.of[n] < s.finishCost(n, labels-1) {
			f.found = append(f.found, n)
		}
		if finishers++; finishers > maxFinishers || f.wanted+len(f.found)*len(s.igps) > maxDestinations {
			return false
		}
	}
	return true
}

// finishCost returns the least cost from a node on with so many labels.
func (s *Search) finishCost(n ted.NodeID, labels int) uint64 {
	if labels == 0 {
		if n == s.query.To {
			return 0
		}
		return graph.Unlimited
	}
	l := &s.finish.layers[labels-1]
	if known := l.costs.of[n]; known != unknown {
		return known
	}
	least := min(s.finishCost(n, labels-1), s.crossFrom(n, labels-1))
	for i := range l.waypoints {
		w := &l.waypoints[i]
		for _, d := range w.ways {
			least = min(least, s.routedFrom(n, d)+w.rest)
		}
	}
	l.costs.enter(n, least)
	return least
}

// crossFrom returns the least cost from a node on with an adjacency SID, which may be
// across a LAN, and so many labels more.
func (s *Search) crossFrom(n ted.NodeID, labels int) uint64 {
	least := graph.Unlimited
	for _, a := range s.snap.Out(n) {
		if s.closed[a] {
			continue
		}
		next := s.snap.To(a)
		rest := s.finishCost(next, labels)
		if s.lan[next] && !s.lan[n] {
			rest = min(rest, s.crossFrom(next, labels))
		}
		least = min(least, s.metrics[0].of[a]+rest)
	}
	return least
}

// routedFrom returns the cost of the worst of the IGP's branches to a destination.
func (s *Search) routedFrom(n ted.NodeID, d *destination) uint64 {
	if known := d.routed.of[n]; known != unknown {
		return known
	}
	// A circle of free arcs, on which no SID is offered, ends at this mark.
	d.routed.enter(n, graph.Unlimited)
	dist := d.dist.Of
	if dist[n] == graph.Unlimited {
		return graph.Unlimited
	}
	var worst uint64
	for _, a := range s.snap.Out(n) {
		if next := s.snap.To(a); dist[next]+d.Metric[a] == dist[n] && (!d.Overloaded[next] || next == d.node) {
			if s.closed[a] {
				return graph.Unlimited
			}
			if worst = max(worst, s.metrics[0].of[a]+s.routedFrom(next, d)); worst >= graph.Unlimited {
				return graph.Unlimited
			}
		}
	}
	d.routed.of[n] = worst
	return worst
}

// toGo returns a lower bound on the cost from a node on, with room for so many entries.
// SRv6 has more ways to finish: by the End.X SID of any neighbour.
func (s *Search) toGo(n ted.NodeID, room int16) uint64 {
	if s.policy.SRv6 || int(room) > len(s.finish.layers) {
		return s.metrics[0].toGo.At(n)
	}
	return s.finishCost(n, int(room))
}
