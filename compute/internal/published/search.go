package published

import (
	"math"
	"slices"

	"github.com/pced/pced/ted"
)

// A length is what a search minimises. The papers write a penalty as a cost
// larger than all others together, which would overflow on a large network, so
// here it is a part of its own that is compared first.
type length struct{ penalty, cost int64 }

func costOf(cost uint64) length { return length{cost: int64(cost)} }

func (l length) plus(m length) length  { return length{l.penalty + m.penalty, l.cost + m.cost} }
func (l length) minus(m length) length { return length{l.penalty - m.penalty, l.cost - m.cost} }

func (l length) less(m length) bool {
	return l.penalty < m.penalty || l.penalty == m.penalty && l.cost < m.cost
}

// A queue is a binary heap of IDs by length.
type queue []entry

type entry struct {
	key length
	id  int32
}

func (q *queue) push(key length, id int32) {
	h := append(*q, entry{})
	i := len(h) - 1
	for ; i > 0 && key.less(h[(i-1)/2].key); i = (i - 1) / 2 {
		h[i] = h[(i-1)/2]
	}
	h[i] = entry{key, id}
	*q = h
}

func (q *queue) pop() entry {
	h := *q
	top, last := h[0], h[len(h)-1]
	i := 0
	for child := 1; child < len(h)-1; i, child = child, 2*child+1 {
		if h[child+1].key.less(h[child].key) {
			child++
		}
		if !h[child].key.less(last.key) {
			break
		}
		h[i] = h[child]
	}
	h[i] = last
	*q = h[:len(h)-1]
	return top
}

// A vertex is a node, or one half of a node that an algorithm has split.
type vertex = int32

// noArc is the arc by which a search reaches its start, or crosses between the
// halves of a node.
const noArc ted.ArcID = -1

// pollEvery is the number of search steps between looks at the clock.
const pollEvery = 512

// A search holds the labels of Dijkstra's algorithm. A vertex whose label
// improves is queued again even if it was selected before, which is all that
// Bhandari's "modified Dijkstra" adds to cope with negative arcs.
type search struct {
	labels []label // by vertex
	epoch  uint32  // labels of other epochs are infinite
	queue  queue
	steps  int
}

type label struct {
	dist  length
	prev  vertex
	via   ted.ArcID
	epoch uint32
}

// start begins a search at v.
func (p *Problem) start(v vertex) *search {
	s := &p.search
	if s.epoch++; s.labels == nil || s.epoch == 0 {
		s.labels, s.epoch = make([]label, 2*p.Net.NumNodes()), 1
	}
	s.queue = append(s.queue[:0], entry{id: v})
	s.labels[v] = label{prev: v, via: noArc, epoch: s.epoch}
	return s
}

// next selects the nearest queued vertex. It is false if there is none, or if
// the time is up.
func (p *Problem) next() (vertex, bool) {
	s := &p.search
	for len(s.queue) > 0 && !p.stopped {
		if s.steps++; s.steps%pollEvery == 0 && p.expired() {
			break
		}
		if e := s.queue.pop(); e.key == s.labels[e.id].dist {
			return e.id, true
		}
	}
	return 0, false
}

func (s *search) reached(v vertex) bool { return s.labels[v].epoch == s.epoch }

// relax offers v a way from u.
func (s *search) relax(u, v vertex, via ted.ArcID, l length) {
	if dist := s.labels[u].dist.plus(l); !s.reached(v) || dist.less(s.labels[v].dist) {
		s.labels[v] = label{dist, u, via, s.epoch}
		s.queue.push(dist, v)
	}
}

// pathTo returns the arcs by which the search reached v.
func (s *search) pathTo(v vertex) Path {
	var path Path
	for ; s.labels[v].prev != v; v = s.labels[v].prev {
		if via := s.labels[v].via; via != noArc {
			path = append(path, via)
		}
	}
	slices.Reverse(path)
	return path
}

// unreachable is the distance of a node from which no path leads on. Sums of
// weights stay far below it, and may be added to it.
const unreachable = math.MaxUint64 / 4

// A tree holds the shortest paths from every node to the destination.
type tree struct {
	dist []uint64    // by node
	next []ted.ArcID // by node
}

// treeToDestination runs Dijkstra's algorithm backwards.
func (p *Problem) treeToDestination(weights []uint64) tree {
	n := p.Net.NumNodes()
	t := tree{slices.Repeat([]uint64{unreachable}, n), make([]ted.ArcID, n)}
	s := p.start(vertex(p.To))
	for v, ok := p.next(); ok; v, ok = p.next() {
		t.dist[v], t.next[v] = uint64(s.labels[v].dist.cost), s.labels[v].via
		for _, a := range p.Net.In(ted.NodeID(v)) {
			if p.open(a) {
				s.relax(v, vertex(p.Net.From(a)), a, costOf(weights[a]))
			}
		}
	}
	return t
}
