package exact

import (
	"math"
	"slices"

	"github.com/pced/pced/compute/internal/flow"
	"github.com/pced/pced/compute/internal/graph"
)

// A pathFinder keeps a path for a side of one member, and says which bans make it dear or impossible.
type pathFinder struct {
	*model
	*party
	// cost is a lower bound under the present bans. After find it is the path's, or Unlimited
	// if the side is cut off.
	cost uint64
	// failed is the search that has just failed, if any. Its distances from the head still stand.
	failed struct {
		weighs, ceiling uint64
		work            int
	}

	// The cheapest paths under ever more of the bans.
	known     []knownPath
	knownArcs []int32

	halves [2]half // from the head, and from the tail
	via    []int32 // by junction: a leg
	heap   graph.Heap
	queue  []label
	undo   []label
	kept   []int32
}

type knownPath struct {
	bans int
	cost uint64
	arcs span
	// needed has the bans that make it cost so much, once they have been asked for.
	needed    []int32
	explained bool
}

// A half has the distances from one end of the path.
type half struct {
	start int32
	flip  int32    // turns a leg that leaves a junction into the one that the path would take
	toGo  []uint64 // by junction: the least cost to the other end
	dist  []uint64
	steps [][]step // by junction
}

// A step is a leg that a path can take, with all that a search reads of it.
type step struct {
	cost, toGo uint64
	leg, next  int32
}

// What legs weigh, as a mask for their costs.
const byNothing, byCost uint64 = 0, math.MaxUint64

type label struct {
	junction int32
	dist     uint64
}

func (f *pathFinder) reset(m *model, p *party, ends flow.Arc) {
	f.model, f.party, f.known = m, p, append(f.known[:0], knownPath{})
	f.via = graph.Sized(f.via, len(m.nodes))
	there, back := &f.halves[0], &f.halves[1]
	there.start, back.start, back.flip = ends.From, ends.To, 1
	there.toGo, back.toGo = p.toGo, m.distancesTo(back.toGo, ends.From, 1, p.costs, &f.heap)
	for _, h := range [...]*half{there, back} {
		h.steps = emptied(h.steps, len(m.nodes))
		for at, out := range m.out {
			for _, leg := range out {
				if e := (step{p.costs[leg^h.flip], h.toGo[m.head[leg]], leg ^ h.flip, m.head[leg]}); max(e.cost, e.toGo) < graph.Unlimited {
					h.steps[at] = append(h.steps[at], e)
				}
			}
		}
	}
}

func (f *pathFinder) legs() []int32 {
	return slices.DeleteFunc(slices.Clone(f.arcs), func(arc int32) bool { return !f.isLeg(arc) })
}

// recall drops the known paths whose bans are no longer all in force.
func (f *pathFinder) recall() {
	for f.known[len(f.known)-1].bans > f.intact {
		f.known, f.cheapest = f.known[:len(f.known)-1], false
	}
	f.intact, f.cost, f.failed.work = len(f.bans), f.known[len(f.known)-1].cost, 0
}

// findCheapest reports whether the cheapest path costs less than a ceiling.
func (f *pathFinder) findCheapest(ceiling uint64) bool {
	last := f.known[len(f.known)-1]
	if last.cost >= ceiling {
		return false
	}
	if arcs := f.knownArcs[last.arcs.start:last.arcs.end]; len(arcs) > 0 && f.open(arcs) {
		if !f.cheapest {
			f.arcs, f.cheapest = append(f.arcs[:0], arcs...), true
			f.take(f.model)
		}
		return true
	}
	if !f.search(ceiling, byCost) {
		return false
	}
	f.knownArcs, f.cheapest = append(f.knownArcs[:last.arcs.end], f.arcs...), true
	f.known = append(f.known, knownPath{bans: len(f.bans), cost: f.cost, arcs: span{last.arcs.end, int32(len(f.knownArcs))}})
	return true
}

// findAny reports whether there is a path.
func (f *pathFinder) findAny() bool {
	f.cheapest = false
	if f.routed && f.open(f.arcs) {
		return true
	}
	return f.search(graph.Unlimited, byNothing)
}

// search is A* by cost. By nothing, it heads straight for the tail.
func (f *pathFinder) search(ceiling, weighs uint64) bool {
	h, goal, atJunction := &f.halves[0], f.halves[1].start, f.blocked[f.transit(0):]
	h.dist = filled(h.dist, len(f.nodes), graph.Unlimited)
	h.dist[h.start], f.failed.weighs, f.failed.ceiling = 0, weighs, ceiling
	f.heap.Reset()
	for f.heap.Push(h.toGo[h.start], h.start); f.heap.Len() > 0; {
		estimate, at := f.heap.Pop()
		if estimate >= ceiling || at == goal {
			if f.cost = max(f.cost, estimate); estimate < ceiling {
				f.failed.work = 0
				f.trace()
			}
			return estimate < ceiling
		}
		if estimate > h.dist[at]+h.toGo[at] {
			continue
		}
		f.failed.work++
		for _, e := range h.steps[at] {
			if dist := h.dist[at] + e.cost&weighs; dist < h.dist[e.next] && f.blocked[e.leg]|atJunction[e.next] == 0 {
				h.dist[e.next], f.via[e.next] = dist, e.leg
				f.heap.Push(dist+e.toGo, e.next)
			}
		}
	}
	f.cost = graph.Unlimited
	return false
}

// trace takes the path that the last search found.
func (f *pathFinder) trace() {
	from, at := f.halves[0].start, f.halves[1].start
	for f.arcs = f.arcs[:0]; at != from; at = f.tail(f.via[at]) {
		f.arcs = append(f.arcs, f.transit(at), f.via[at])
	}
	f.arcs = append(f.arcs, f.transit(from))
	slices.Reverse(f.arcs)
	f.take(f.model)
}

// neededForKnown is needed, for the cost of the last known path. That has no ban from after
// the path was found, so it holds for as long as the path is known.
func (f *pathFinder) neededForKnown() []int32 {
	last := &f.known[len(f.known)-1]
	if !last.explained {
		last.needed, last.explained = slices.Clone(f.needed(last.cost)), true
	}
	return last.needed
}

// needed returns a minimal set of the bans that, with the fixed ones, leaves no path that
// costs less than least. It lifts each in turn, the latest first, unless that opens such a path.
func (f *pathFinder) needed(least uint64) []int32 {
	s := spread{f, byCost, least, nil}
	if least == graph.Unlimited {
		s.weighs, s.least = byNothing, 1
	} else if least <= f.halves[0].toGo[f.halves[0].start] {
		return nil
	}
	near, far := &f.halves[0], &f.halves[1]
	reached := f.failed.work
	if reached == 0 || f.failed.weighs != s.weighs || f.failed.ceiling != least {
		reached = s.fill(near)
	}
	if s.fill(far) < reached {
		near, far = far, near
	}
	s.beyond, f.kept = far.dist, f.kept[:0]
	for _, item := range slices.Backward(f.bans[f.fixed:]) {
		if f.block(f.users[item], -1); s.opens(near, f.users[item]) {
			f.block(f.users[item], 1)
			f.kept = append(f.kept, item)
		}
	}
	kept := f.kept
	for _, item := range slices.Backward(f.bans[f.fixed:]) {
		if len(kept) > 0 && kept[0] == item {
			kept = kept[1:]
		} else {
			f.block(f.users[item], 1)
		}
	}
	return f.kept
}

// A spread lowers distances along open legs, wherever that could lead to a path that weighs
// less than least.
type spread struct {
	*pathFinder
	weighs uint64
	least  uint64
	beyond []uint64 // by junction, if not nil: the weight of a way to the other end
}

// fill measures from one end, and returns how much work that was.
func (s *spread) fill(h *half) int {
	h.dist = filled(h.dist, len(s.nodes), graph.Unlimited)
	h.dist[h.start], s.queue, s.undo = 0, append(s.queue[:0], label{h.start, 0}), s.undo[:0]
	s.run(h)
	return len(s.queue)
}

// opens reports whether some arcs that are no longer banned complete a path. If so, it leaves
// the distances as they were.
func (s *spread) opens(h *half, arcs []int32) bool {
	s.queue, s.undo = s.queue[:0], s.undo[:0]
	resume := func(at int32) {
		if h.dist[at] < graph.Unlimited {
			s.queue = append(s.queue, label{at, h.dist[at]})
		}
	}
	for _, arc := range arcs {
		if !s.isLeg(arc) {
			for _, leg := range s.out[arc-s.transit(0)] {
				resume(s.head[leg])
			}
		} else if s.blocked[arc] == 0 {
			resume(s.tail(arc ^ h.flip))
		}
	}
	if !s.run(h) {
		return false
	}
	for _, l := range slices.Backward(s.undo) {
		h.dist[l.junction] = l.dist
	}
	return true
}

// run goes on from the junctions in the queue, and reports whether it has completed a path. Of the
// first and the last in the queue it takes the nearer, which spares most of a heap's work.
func (s *spread) run(h *half) bool {
	queue, dists, blocked, atJunction := s.queue, h.dist, s.blocked, s.blocked[s.transit(0):]
	for i := 0; i < len(queue); i++ {
		if last := len(queue) - 1; queue[last].dist < queue[i].dist {
			queue[i], queue[last] = queue[last], queue[i]
		}
		from := queue[i]
		if from.dist > dists[from.junction] {
			continue
		}
		for _, e := range h.steps[from.junction] {
			dist := from.dist + e.cost&s.weighs
			if dist >= dists[e.next] || dist+e.toGo&s.weighs >= s.least || blocked[e.leg]|atJunction[e.next] != 0 {
				continue
			}
			if s.beyond != nil {
				if dist+s.beyond[e.next] < s.least {
					return true
				}
				s.undo = append(s.undo, label{e.next, dists[e.next]})
			}
			dists[e.next], queue = dist, append(queue, label{e.next, dist})
		}
	}
	s.queue = queue
	return false
}
