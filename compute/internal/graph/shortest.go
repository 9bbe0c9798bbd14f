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
// and the sooner it gets out or fails, the less the other strays.
func (f *Finder) shortest(open *Mask, penalties []uint64, limit uint64) (Route, bool) {
	ws, rank := f.ws, f.ws.graph.regions.rank
	met := meeting{none, limit + 1}
	near := &half{&ws.forward, &f.Objective.forward, f.distancesToTail(), rank[f.To], open.Closed, penalties, &met, 0, none}
	far := &half{&ws.back, &f.Objective.back, f.DistancesFromHead(), rank[f.From], open.Closed, penalties, &met, 0, none}
	near.start(len(rank), f.From)
	far.start(len(rank), f.To)
	near.heap.Push(f.toTail[f.From], int32(f.From))
	far.heap.Push(f.toHead[f.To], int32(f.To))
	for max(near.heap.Least(), far.heap.Least()) < met.cost {
		if far.heap.Len() < near.heap.Len() {
			near, far = far, near
		}
		estimate, n := near.heap.Pop()
		dist := near.visits[n].dist
		// The far half has not settled n, so n is at least this far from its start.
		if estimate == dist+near.toGo[n] && dist+far.heap.Least() < met.cost+far.toGo[n] {
			near.expand(n, dist, far.frontier)
		}
	}
	if met.node == none {
		return Route{}, false
	}
	return Route{Arcs: ws.join(f.From, met.node, f.To), Cost: met.cost}, true
}

// expand settles a node, and goes straight on to those that it reaches without raising the estimate.
func (h *half) expand(n int32, dist uint64, far *frontier) {
	for h.estimate = dist + h.toGo[n]; ; n, dist = int32(h.next), h.visits[h.next].dist {
		h.next = none
		h.relax(h.plain.of(n), dist, far)
		entrances := h.entrances.of(n)
		for i := range entrances {
			if in := &entrances[i]; in.holds(h.goal) || in.across < Unlimited && dist+in.across <= h.dist(in.exit) {
				h.relax(in.edge[:], dist, far)
			}
		}
		if h.next == none || h.estimate >= h.met.cost {
			return
		}
	}
}

// relax follows each edge, and any chain of nodes with one way on behind it.
func (h *half) relax(edges []Edge, dist uint64, far *frontier) {
	toGo, closed, met := h.toGo, h.closed, h.met
	for _, e := range edges {
		for d := dist; ; {
			if d += e.Weight; h.penalties != nil {
				d += h.penalties[e.Arc]
			}
			estimate := d + toGo[e.Node]
			if estimate >= met.cost || closed[e.Arc] || !h.improve(e.Node, e.Arc, d) {
				break
			}
			if cost := d + far.dist(e.Node); cost < met.cost {
				*met = meeting{e.Node, cost}
			}
			if on, back := h.edges.of(int32(e.Node)), e.Arc.Reverse(); len(on) == 2 && (on[0].Arc == back || on[1].Arc == back) {
				e = on[b2i(on[0].Arc == back)]
				continue
			}
			if estimate == h.estimate && h.next == none {
				h.next = e.Node
			} else {
				h.heap.Push(estimate, int32(e.Node))
			}
			break
		}
	}
}

// join returns the path of the forward search up to a node, and that of the
// backward search from there.
func (ws *Workspace) join(from, middle, to ted.NodeID) []ted.ArcID {
	snap, arcs := ws.graph.Snapshot, ws.arcs[:0]
	for n := middle; n != from; n = snap.From(arcs[len(arcs)-1]) {
		arcs = append(arcs, ws.forward.visits[n].via)
	}
	slices.Reverse(arcs)
	for n := middle; n != to; n = snap.To(arcs[len(arcs)-1]) {
		arcs = append(arcs, ws.back.visits[n].via)
	}
	ws.arcs = arcs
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

// unsteered is bidirectional Dijkstra, for when tables would not pay.
func (f *Finder) unsteered(open *Mask, limit uint64) (Route, bool) {
	ws, rank := f.ws, f.ws.graph.regions.rank
	ws.zeros = Sized(ws.zeros, len(rank))
	met := meeting{none, limit + 1}
	near := &half{&ws.forward, &f.Objective.forward, ws.zeros, rank[f.To], open.Closed, nil, &met, 0, none}
	far := &half{&ws.back, &f.Objective.back, ws.zeros, rank[f.From], open.Closed, nil, &met, 0, none}
	near.start(len(rank), f.From)
	far.start(len(rank), f.To)
	near.heap.Push(0, int32(f.From))
	far.heap.Push(0, int32(f.To))
	for near.heap.Least()+far.heap.Least() < met.cost {
		if far.heap.Len() < near.heap.Len() {
			near, far = far, near
		}
		if dist, n := near.heap.Pop(); dist == near.visits[n].dist {
			near.expand(n, dist, far.frontier)
		}
	}
	if met.node == none {
		return Route{}, false
	}
	return Route{Arcs: ws.join(f.From, met.node, f.To), Cost: met.cost}, true
}
