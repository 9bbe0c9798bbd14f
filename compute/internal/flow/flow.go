package flow

import (
	"slices"

	"github.com/pced/pced/compute/internal/graph"
)

// wide is a capacity that no flow fills.
const wide = 100

// A Flow has an amount on each arc. While some nodes have an excess it is the cheapest one
// with that excess: no edge with room has a negative cost after the potentials.
type Flow struct {
	Cost uint64

	net       *Network
	costs     []uint64 // by arc; Unlimited for one that does not exist
	room      []int8   // by edge
	potential []int64  // by node
	excess    []int8   // by node
	uneven    []int32  // the nodes that have an excess, which may be negative
}

// Reset makes an empty flow in which each arc has room for one unit. No arc may cost less than
// toGo, a lower bound on the rest of the way, falls along it.
func (f *Flow) Reset(net *Network, costs []uint64, toGo func(node int32) uint64) {
	f.Cost, f.net, f.costs, f.uneven = 0, net, costs, f.uneven[:0]
	f.room, f.potential, f.excess = graph.Sized(f.room, len(net.edges)), graph.Sized(f.potential, len(net.visits)), graph.Sized(f.excess, len(net.visits))
	clear(f.room)
	clear(f.excess)
	for a, cost := range costs {
		if cost < graph.Unlimited {
			f.room[2*a] = 1
		}
	}
	for node := range f.potential {
		f.potential[node] = -int64(toGo(int32(node)))
	}
}

// Copy makes f the same as g.
func (f *Flow) Copy(g *Flow) {
	f.Cost, f.net, f.costs = g.Cost, g.net, g.costs
	f.room, f.potential = append(f.room[:0], g.room...), append(f.potential[:0], g.potential...)
	f.excess, f.uneven = append(f.excess[:0], g.excess...), append(f.uneven[:0], g.uneven...)
}

// Drain takes all flow and all excess away, and keeps the capacities.
func (f *Flow) Drain() {
	for id := 0; id < len(f.room); id += 2 {
		f.room[id], f.room[id+1] = f.room[id]+f.room[id+1], 0
	}
	clear(f.potential)
	clear(f.excess)
	f.Cost, f.uneven = 0, f.uneven[:0]
}

// On returns the amount on an arc.
func (f *Flow) On(arc int32) int { return int(f.room[2*arc+1]) }

// Closed reports whether an arc has no capacity.
func (f *Flow) Closed(arc int32) bool { return f.room[2*arc]|f.room[2*arc+1] == 0 }

// Send asks for so many more units from one node to another.
func (f *Flow) Send(from, to int32, amount int) {
	f.excess[from] += int8(amount)
	f.excess[to] -= int8(amount)
	f.uneven = append(f.uneven, from, to)
}

// Widen lifts the capacity of an arc that exists. The flow must be empty.
func (f *Flow) Widen(arc int32) {
	if f.costs[arc] < graph.Unlimited {
		f.room[2*arc] = wide
	}
}

// Close takes an arc's capacity away. What it carried must find another way.
func (f *Flow) Close(arc int32) {
	if amount := f.On(arc); amount > 0 {
		f.Send(f.net.Arcs[arc].From, f.net.Arcs[arc].To, amount)
		f.Cost -= uint64(amount) * f.costs[arc]
	}
	f.room[2*arc], f.room[2*arc+1] = 0, 0
}

// An Outcome says how an attempt to balance a flow ended.
type Outcome uint8

// The outcomes.
const (
	Balanced Outcome = iota
	TooDear          // a balanced flow would cost more than the limit, if there is one
	Stuck            // there is none; see [Flow.Cut]
)

// Balance moves all excess at the least cost, by successive shortest paths.
func (f *Flow) Balance(limit uint64) Outcome {
	slices.Sort(f.uneven)
	f.uneven = slices.Compact(f.uneven)
	slack := int64(limit) - int64(f.Cost)
	for _, node := range f.uneven { // the potentials foretell this much
		slack += int64(f.excess[node]) * f.potential[node]
	}
	for _, from := range f.uneven {
		for f.excess[from] > 0 {
			to, outcome := f.nearestDeficit(from, slack)
			if outcome != Balanced {
				return outcome
			}
			dist := f.net.visits[to].dist
			for _, node := range f.net.reached {
				f.potential[node] += f.net.visits[node].dist - dist
			}
			slack -= dist * int64(f.augment(from, to))
		}
	}
	if f.uneven = f.uneven[:0]; f.Cost > limit {
		return TooDear
	}
	return Balanced
}

// nearestDeficit is Dijkstra's algorithm. Nodes that are no further than the last skip the heap.
func (f *Flow) nearestDeficit(from int32, most int64) (int32, Outcome) {
	n := f.net
	n.begin(from)
	for dist := int64(0); dist <= most; {
		if len(n.stack) == 0 {
			if n.heap.Len() == 0 {
				return 0, Stuck
			}
			if key, node := n.heap.Pop(); int64(key) == n.visits[node].dist {
				dist, n.stack = int64(key), append(n.stack, node)
			}
			continue
		}
		node := n.pop()
		if f.excess[node] < 0 {
			return node, Balanced
		}
		n.reached = append(n.reached, node)
		f.relax(node, dist)
	}
	return 0, TooDear
}

func (f *Flow) relax(node int32, dist int64) {
	n, base := f.net, dist+f.potential[node]
	for _, e := range n.out(node) {
		if f.room[e.id] == 0 {
			continue
		}
		d, v := base+f.costOf(e.id)-f.potential[e.to], &n.visits[e.to]
		if v.epoch == n.epoch && v.dist <= d {
			continue
		}
		if *v = (visit{d, e.id, n.epoch}); d == dist {
			n.stack = append(n.stack, e.to)
		} else {
			n.heap.Push(uint64(d), e.to)
		}
	}
}

func (f *Flow) costOf(id int32) int64 { return int64(f.costs[id>>1]) * int64(1-2*(id&1)) }

// augment sends what it can along the way that the last search found.
func (f *Flow) augment(from, to int32) int8 {
	n, amount := f.net, min(f.excess[from], -f.excess[to])
	for node := to; node != from && amount > 1; node = n.tail(n.visits[node].via) {
		amount = min(amount, f.room[n.visits[node].via])
	}
	for node := to; node != from; node = n.tail(n.visits[node].via) {
		id := n.visits[node].via
		f.room[id] -= amount
		f.room[id^1] += amount
		f.Cost += uint64(int64(amount) * f.costOf(id))
	}
	f.excess[from] -= amount
	f.excess[to] += amount
	return amount
}

// Cut returns the arcs at which Balance was just stuck. Each is full or closed, and no flow
// exists until one of them has more room.
func (f *Flow) Cut() []int32 {
	n := f.net
	for _, node := range n.reached {
		for _, e := range n.out(node) {
			if e.id&1 == 0 && !n.seen(e.to) && f.costs[e.id/2] < graph.Unlimited {
				n.cut = append(n.cut, e.id/2)
			}
		}
	}
	return n.cut
}

// AppendUsed appends the arcs that carry something.
func (f *Flow) AppendUsed(arcs []int32) []int32 {
	for id := 1; id < len(f.room); id += 2 {
		if f.room[id] > 0 {
			arcs = append(arcs, int32(id/2))
		}
	}
	return arcs
}

// AppendPath appends the arcs of a way that a balanced flow takes between two nodes.
func (f *Flow) AppendPath(arcs []int32, from, to int32) []int32 {
	n, start := f.net, len(arcs)
	for n.begin(from); !n.seen(to); {
		for _, e := range n.out(n.pop()) {
			if e.id&1 == 0 && f.room[e.id+1] > 0 && !n.seen(e.to) {
				n.reach(e.to, e.id)
			}
		}
	}
	for node := to; node != from; node = n.tail(n.visits[node].via) {
		arcs = append(arcs, n.visits[node].via/2)
	}
	slices.Reverse(arcs[start:])
	return arcs
}
