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

func (fr *frontier) start(nodes int, n ted.NodeID) {
	fr.visits = Sized(fr.visits, nodes)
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

// A half is one of the two searches that run towards each other.
type half struct {
	*frontier
	*direction
	toGo []uint64 // a lower bound on each node's distance to the goal
	goal int32    // the rank of the other half's start, for regions

	// What both halves use.
	closed    []bool
	penalties []uint64 // by arc; may be nil
	met       *meeting

	estimate uint64     // of the node that is being settled
	next     ted.NodeID // to settle, with the same estimate, or none
}

// A meeting is the best path so far: through node, unless that is none.
type meeting struct {
	node ted.NodeID
	cost uint64 // only cheaper paths are of interest
}

// shortest finds the cheapest path, with penalties added if there are any.
//
// It is A* from both ends. Each half steers by true
// distances with every arc open, so it runs straight wherever no ban is in the
// way. The half with fewer choices goes next: it is the one that is hemmed in,
// and the sooner it gets out or fails, the less the other strays. Either can end the
// search, so the one that is ahead may have more choices, by a factor.
func (f *Finder) shortest(open *Mask, penalties []uint64, limit uint64) (Route, bool) {
	const lead = 3
	near, far := f.halves(open, penalties, limit, f.distancesToTail(), f.DistancesFromHead())
	for met := near.met; max(near.heap.Least(), far.heap.Least()) < met.cost; {
		if near.heap.Least() < far.heap.Least() {
			near, far = far, near
		}
		if lead*far.heap.Len() < near.heap.Len() {
			near, far = far, near
		}
		estimate, n := near.heap.Pop()
		dist := near.visits[n].dist
		// The far half has not settled n, so n is at least this far from its start.
		if estimate == dist+near.toGo[n] && dist+far.heap.Least() < met.cost+far.toGo[n] {
			near.expand(n, dist, far.frontier)
		}
	}
	return f.join()
}

// unsteered is bidirectional Dijkstra, for when tables would not pay.
func (f *Finder) unsteered(open *Mask, limit uint64) (Route, bool) {
	f.ws.zeros = Sized(f.ws.zeros, f.ws.graph.NumNodes())
	near, far := f.halves(open, nil, limit, f.ws.zeros, f.ws.zeros)
	for near.heap.Least()+far.heap.Least() < near.met.cost {
		if far.heap.Len() < near.heap.Len() {
			near, far = far, near
		}
		if dist, n := near.heap.Pop(); dist == near.visits[n].dist {
			near.expand(n, dist, far.frontier)
		}
	}
	return f.join()
}

// halves starts the searches from the head and from the tail.
func (f *Finder) halves(open *Mask, penalties []uint64, limit uint64, toTail, toHead []uint64) (forward, back *half) {
	ws, rank := f.ws, f.ws.graph.regions.rank
	ws.met, forward, back = meeting{none, limit + 1}, &ws.halves[0], &ws.halves[1]
	*forward = half{&ws.forward, &f.Objective.forward, toTail, rank[f.To], open.Closed, penalties, &ws.met, 0, none}
	*back = half{&ws.back, &f.Objective.back, toHead, rank[f.From], open.Closed, penalties, &ws.met, 0, none}
	forward.start(len(rank), f.From)
	back.start(len(rank), f.To)
	forward.depart(f.From, ws.graph.through, back.frontier)
	back.depart(f.To, ws.graph.through, forward.frontier)
	return forward, back
}

// depart queues the start if it is a junction. Otherwise it goes arc by arc to the junction on
// either side, since the other half may start in between. From there on both see only junctions.
func (h *half) depart(n ted.NodeID, through []ted.ArcID, far *frontier) {
	if through[n] == 0 {
		h.heap.Push(h.toGo[n], int32(n))
		return
	}
	for _, e := range h.edges.of(int32(n)) {
		for dist, ok := uint64(0), true; ok; e, ok = h.onward(e) {
			if dist += e.Weight; h.penalties != nil {
				dist += h.penalties[e.Arc]
			}
			if dist+h.toGo[e.Node] >= h.met.cost || h.closed[e.Arc] || !h.improve(e.Node, e.Arc, dist) {
				break
			}
			if h.met.offer(e.Node, dist+far.dist(e.Node)); through[e.Node] == 0 {
				h.heap.Push(dist+h.toGo[e.Node], int32(e.Node))
				break
			}
		}
	}
}

func (m *meeting) offer(n ted.NodeID, cost uint64) {
	if cost < m.cost {
		*m = meeting{n, cost}
	}
}

// expand settles a node, and goes straight on to those that it reaches without raising the estimate.
func (h *half) expand(n int32, dist uint64, far *frontier) {
	for h.estimate = dist + h.toGo[n]; ; n, dist = int32(h.next), h.visits[h.next].dist {
		h.next = none
		strides, entrances := h.strides.of(n), h.entrances.of(n)
		for i := range strides {
			if s := &strides[i]; h.promises(s, dist) {
				h.follow(s, dist, far)
			}
		}
		for i := range entrances {
			in := &entrances[i]
			if (in.holds(h.goal) || in.across < Unlimited && dist+in.across <= h.dist(in.exit)) && h.promises(&in.stride, dist) {
				h.follow(&in.stride, dist, far)
			}
		}
		if h.next == none || h.estimate >= h.met.cost {
			return
		}
	}
}

// promises reports whether a stride from a node at a distance would be the best way so far to its end,
// and could lead to a better path. It makes one branch of three, none of which can be predicted.
func (h *half) promises(s *stride, dist uint64) bool {
	v := &h.visits[s.node]
	dist += s.weight
	return b2i(dist+h.toGo[s.node] < h.met.cost) > b2i(v.epoch == h.epoch)&b2i(v.dist <= dist)
}

// follow takes a stride that promises, if it is open.
func (h *half) follow(s *stride, dist uint64, far *frontier) {
	if closed := h.closed; closed[s.arcs[0]] || closed[s.arcs[1]] || closed[s.arcs[2]] {
		return
	}
	if dist += s.weight; h.penalties != nil {
		if dist += s.penalty(h.penalties); !h.promises(s, dist-s.weight) {
			return
		}
	}
	h.visits[s.node] = visit{dist, s.arcs[maxStride-1], h.epoch}
	h.met.offer(s.node, dist+far.dist(s.node))
	if estimate := dist + h.toGo[s.node]; estimate == h.estimate && h.next == none {
		h.next = s.node
	} else {
		h.heap.Push(estimate, int32(s.node))
	}
}

// join returns the path of the forward search up to where they met, and that of the
// backward search from there.
func (f *Finder) join() (Route, bool) {
	ws, met := f.ws, f.ws.met
	if met.node == none {
		return Route{}, false
	}
	ws.arcs = ws.forward.retrace(ws.arcs[:0], ws.graph, met.node, f.From, 0)
	slices.Reverse(ws.arcs)
	ws.arcs = ws.back.retrace(ws.arcs, ws.graph, met.node, f.To, 1)
	return Route{Arcs: ws.arcs, Cost: met.cost}, true
}

// retrace appends the arcs between a node and the start. Against is 1 for a search against the arcs.
func (fr *frontier) retrace(arcs []ted.ArcID, g *Graph, n, start ted.NodeID, against ted.ArcID) []ted.ArcID {
	for a := fr.visits[n].via; n != start; {
		arcs, n = append(arcs, a), g.Snapshot.From(a^against)
		junction := -ted.ArcID(b2i(g.through[n] == 0)) // a mask, since a branch would be mispredicted
		a = fr.visits[n].via&junction | (a.Reverse()^g.through[n])&^junction
	}
	return arcs
}

// descend follows the table of distances from the head to the tail. It succeeds
// if that shortest path is open, and then nothing needs to be searched.
func (f *Finder) descend(open *Mask) (Route, bool) {
	toGo, arcs := f.distancesToTail(), f.ws.arcs[:0]
next:
	for n := f.From; n != f.To; {
		for _, e := range f.Objective.Out(n) {
			// A free arc could lead in a circle.
			if e.Weight+toGo[e.Node] == toGo[n] && e.Weight > 0 && !open.Closed[e.Arc] {
				arcs, n = append(arcs, e.Arc), e.Node
				continue next
			}
		}
		return Route{}, false
	}
	f.ws.arcs = arcs
	return Route{Arcs: arcs, Cost: toGo[f.From]}, true
}
