package graph

import (
	"slices"

	"github.com/pced/pced/ted"
)

// A frontier is the state of one shortest-path search. An epoch stands in for
// clearing it.
type frontier struct {
	visits []visit // by node
	epoch  uint32
	heap   Heap
}

type visit struct {
	dist  uint64
	via   ted.ArcID
	epoch uint32
}

func (fr *frontier) start(g *Graph, n ted.NodeID) {
	fr.visits = Sized(fr.visits, g.NumNodes())
	if fr.epoch++; fr.epoch == 0 {
		clear(fr.visits[:cap(fr.visits)])
		fr.epoch = 1
	}
	fr.heap.Reset()
	fr.visits[n] = visit{epoch: fr.epoch}
}

func (fr *frontier) dist(n ted.NodeID) uint64 {
	if v := &fr.visits[n]; v.epoch == fr.epoch {
		return v.dist
	}
	return Unlimited
}

// improve records a way to a node, if it is the best so far.
func (fr *frontier) improve(n ted.NodeID, via ted.ArcID, dist uint64) bool {
	v := &fr.visits[n]
	if v.epoch == fr.epoch && v.dist <= dist {
		return false
	}
	*v = visit{dist, via, fr.epoch}
	return true
}

// trace puts the forward search's path from one node to another in ws.arcs.
func (ws *Workspace) trace(from, to ted.NodeID) {
	arcs := ws.arcs[:0]
	for n := to; n != from; {
		via := ws.forward.visits[n].via
		arcs, n = append(arcs, via), ws.graph.Snapshot.From(via)
	}
	slices.Reverse(arcs)
	ws.arcs = arcs
}

// firstProbe is the number of steps after which A* first asks whether the
// target is walled in. It asks again each time that it has done four times as many.
const firstProbe = 16

// aStar finds the cheapest path, with tolls added if there are any. Its
// estimate is the true distance with every arc open, so it runs straight down
// the shortest path wherever that is free.
func (f *Finder) aStar(open *Mask, tolls []uint64, limit uint64) (Route, bool) {
	ws, toGo, closed := f.ws, f.distances(), open.Closed
	fr := &ws.forward
	fr.start(ws.graph, f.From)
	n, estimate := f.From, toGo[f.From]
	for steps, probe := 1, firstProbe; n != f.To; steps++ {
		if steps == probe {
			if probe *= 4; f.walledIn(open, steps) {
				return Route{}, false
			}
		}
		dist, next := fr.visits[n].dist, ted.NodeID(-1)
		for _, e := range f.Objective.Out(n) {
			d := dist + e.Weight
			if tolls != nil {
				d += tolls[e.Arc]
			}
			total := d + toGo[e.Node]
			if total > limit || closed[e.Arc] || !fr.improve(e.Node, e.Arc, d) {
				continue
			}
			if total == estimate && next < 0 {
				next = e.Node // nothing in the heap is better
			} else {
				fr.heap.Push(total, int32(e.Node))
			}
		}
		for next < 0 {
			if fr.heap.Len() == 0 {
				return Route{}, false
			}
			var id int32
			if estimate, id = fr.heap.Pop(); estimate == fr.visits[id].dist+toGo[id] {
				next = ted.NodeID(id)
			}
		}
		n = next
	}
	ws.trace(f.From, f.To)
	return Route{Arcs: ws.arcs, Cost: estimate}, true
}

// walledIn reports whether only a few nodes can reach the target, none of which
// the forward search has met. Without it, a cut beside the target would cost a
// search of the whole graph.
func (f *Finder) walledIn(open *Mask, few int) bool {
	ws := f.ws
	ws.back.start(ws.graph, f.To)
	ws.stack = append(ws.stack[:0], f.To)
	for i := 0; i < len(ws.stack); i++ {
		if i == few || ws.forward.dist(ws.stack[i]) < Unlimited {
			return false
		}
		for _, e := range f.Objective.In(ws.stack[i]) {
			if !open.Closed[e.Arc] && ws.back.improve(e.Node, e.Arc, 0) {
				ws.stack = append(ws.stack, e.Node)
			}
		}
	}
	return true
}

// fromBothEnds is bidirectional Dijkstra, for when there is no table to steer by.
func (f *Finder) fromBothEnds(open *Mask, limit uint64) (Route, bool) {
	ws := f.ws
	ws.forward.start(ws.graph, f.From)
	ws.forward.heap.Push(0, int32(f.From))
	ws.back.start(ws.graph, f.To)
	ws.back.heap.Push(0, int32(f.To))
	best, meeting := limit+1, ted.NodeID(-1)
	for ws.forward.heap.Least()+ws.back.heap.Least() < best {
		near, far, edges := &ws.forward, &ws.back, &f.Objective.out
		if far.heap.Len() < near.heap.Len() {
			near, far, edges = far, near, &f.Objective.in
		}
		dist, n := near.heap.Pop()
		if dist > near.visits[n].dist {
			continue
		}
		for _, e := range edges.of(n) {
			d := dist + e.Weight
			if open.Closed[e.Arc] || !near.improve(e.Node, e.Arc, d) {
				continue
			}
			near.heap.Push(d, int32(e.Node))
			if total := d + far.dist(e.Node); total < best {
				best, meeting = total, e.Node
			}
		}
	}
	if meeting < 0 {
		return Route{}, false
	}
	ws.trace(f.From, meeting)
	for n := meeting; n != f.To; {
		via := ws.back.visits[n].via
		ws.arcs, n = append(ws.arcs, via), ws.graph.Snapshot.To(via)
	}
	return Route{Arcs: ws.arcs, Cost: best}, true
}
