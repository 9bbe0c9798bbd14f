package graph

import (
	"slices"
	"sync/atomic"

	"github.com/pced/pced/ted"
)

// A hierarchy finds the distances between one node and all others, several times
// faster than Dijkstra's algorithm on a network that is mostly access links.
//
// As each node of low degree is eliminated, shortcuts between its neighbours
// stand in for the paths through it. Some shortest path then climbs from the
// origin to the core that is left, crosses it, and descends. Only the core needs a
// heap, and what is found there is kept; the rest is a pass over an array.
type hierarchy struct {
	*skeleton
	// up and down hold each rung's weight from its lower node and to it.
	up, down []uint64
	// rows hold, by node of the core, its distances to the whole core. Each is found at
	// its first use, while there is room for so many more distances.
	rows []atomic.Pointer[[]uint64]
	room atomic.Int64
}

// maxRowDistances bounds the rows of a hierarchy, to 8 MiB.
const maxRowDistances = 1 << 20

func (s *skeleton) weighed(up, down []uint64) *hierarchy {
	h := &hierarchy{skeleton: s, up: up, down: down, rows: make([]atomic.Pointer[[]uint64], len(s.order)-int(s.core))}
	h.room.Store(maxRowDistances)
	return h
}

// A skeleton is the part of a hierarchy that no metric affects.
type skeleton struct {
	order []ted.NodeID // the eliminated nodes in their order, and then the core
	turn  []int32      // by node: its place in order
	core  int32        // the first turn of the core
	// rungs lists by turn the neighbours that a node had when it was eliminated,
	// and for a node of the core all its neighbours there.
	rungs lists[ted.NodeID]
}

// rung returns the index of the rung from one node to another.
func (s *skeleton) rung(from, to ted.NodeID) int32 {
	t := s.turn[from]
	return s.rungs.ends[t] + int32(slices.Index(s.rungs.of(t), to))
}

// newHierarchy weighs the graph by arc. No path takes an arc that is Unlimited.
func (g *Graph) newHierarchy(weights []uint64) *hierarchy {
	rungs := len(g.skeleton.rungs.items)
	h := g.skeleton.weighed(unreached(nil, rungs), unreached(nil, rungs))
	for from := range ted.NodeID(g.NumNodes()) {
		for _, a := range g.Snapshot.Out(from) {
			h.join(from, g.Snapshot.To(a), weights[a])
		}
	}
	for t := range h.core {
		first, around := int(h.rungs.ends[t]), h.rungs.of(t)
		for i, from := range around {
			for k, to := range around {
				if i != k {
					h.join(from, to, h.down[first+i]+h.up[first+k])
				}
			}
		}
	}
	return h
}

// join enters a way from one node to another. Within the core both keep it.
func (h *hierarchy) join(from, to ted.NodeID, weight uint64) {
	f, t := min(h.turn[from], h.core), min(h.turn[to], h.core)
	if f <= t {
		r := h.rung(from, to)
		h.up[r] = min(h.up[r], weight)
	}
	if f >= t {
		r := h.rung(to, from)
		h.down[r] = min(h.down[r], weight)
	}
}

// reversed returns the hierarchy with every arc turned round, which gives the
// distances to a node.
func (h *hierarchy) reversed() *hierarchy {
	if slices.Equal(h.up, h.down) {
		return h
	}
	return h.weighed(h.down, h.up)
}

// seed records a way to a node, if it is the best so far.
func seed(dist []uint64, heap *Heap, n ted.NodeID, d uint64) {
	if d < dist[n] {
		dist[n] = d
		heap.Push(d, int32(n))
	}
}

// spread completes dist with each node's distance from the nearest that was seeded.
func (h *hierarchy) spread(dist []uint64, heap *Heap) {
	h.climb(dist, heap)
	for t := h.core - 1; t >= 0; t-- {
		h.settle(dist, t)
	}
}

// climb finds the distances of the core, and those that need no descent.
func (h *hierarchy) climb(dist []uint64, heap *Heap) {
	ends, nodes, core := h.rungs.ends, h.rungs.items, h.order[h.core:]
	mayAdd := true // one row, so that a first search costs at most two
	for heap.Len() > 0 {
		d, n := heap.Pop()
		if d > dist[n] {
			continue
		}
		t := h.turn[n]
		if t >= h.core {
			row := h.rows[t-h.core].Load()
			if row == nil && mayAdd {
				row, mayAdd = h.addRow(t), false
			}
			if row != nil {
				for i, onward := range *row {
					dist[core[i]] = min(dist[core[i]], d+onward)
				}
				continue
			}
		}
		for r := ends[t]; r < ends[t+1]; r++ {
			seed(dist, heap, nodes[r], d+h.up[r])
		}
	}
}

// descend finds the distances of some eliminated nodes, each after those above it.
func (h *hierarchy) descend(dist []uint64, order []ted.NodeID) {
	for _, n := range order {
		h.settle(dist, h.turn[n])
	}
}

func (h *hierarchy) settle(dist []uint64, turn int32) {
	least := &dist[h.order[turn]]
	for r := h.rungs.ends[turn]; r < h.rungs.ends[turn+1]; r++ {
		*least = min(*least, dist[h.rungs.items[r]]+h.down[r])
	}
}

// addRow finds and keeps the row of the node that has a turn, or returns nil for lack of room.
func (h *hierarchy) addRow(turn int32) *[]uint64 {
	if h.room.Add(-int64(len(h.rows))) < 0 {
		return nil
	}
	row, ends := unreached(nil, len(h.rows)), h.rungs.ends[h.core:]
	heap := Heap{make([]heapItem, 0, len(row)/2)}
	for seed(row, &heap, ted.NodeID(turn-h.core), 0); heap.Len() > 0; {
		if d, i := heap.Pop(); d == row[i] {
			for r := ends[i]; r < ends[i+1]; r++ {
				seed(row, &heap, ted.NodeID(h.turn[h.rungs.items[r]]-h.core), d+h.up[r])
			}
		}
	}
	h.rows[turn-h.core].Store(&row)
	return &row
}
