package pair

// A plan is a set of banned arcs, and the best path without them.
type plan struct {
	banned set

	// Every path that respects the bans starts and ends with the settled arcs,
	// which lead to two ends where it has a choice, and uses the forced resources.
	settled, forced set
	settledCost     uint64
	ends, choices   [2]uint8 // by side

	// Until the plan is routed, cost is only a lower bound.
	routed     bool
	arcs, uses set
	cost       uint64
}

func (p *plan) whole() bool { return p.ends[head] == p.ends[tail] }

// ban adds to a plan's bans, and does what takes no search: most plans are never
// looked at again. It reports false if it finds that no path is left.
func (s *Search) ban(p *plan, arcs set) bool {
	p.banned = p.banned.or(arcs)
	if !s.settle(p, head) || !s.settle(p, tail) {
		return false
	}
	direct := &s.net.tree(head, p.ends[tail])[p.ends[head]]
	p.forced, p.cost = p.forced.or(direct.forced), max(p.cost, p.settledCost+direct.dist)
	p.routed, p.arcs, p.uses = !direct.arcs.meets(p.banned), p.settled.or(direct.arcs), p.forced.or(direct.uses)
	return direct.dist < far
}

// route finds the plan's path, and reports whether it has one.
func (s *Search) route(p *plan) bool {
	// A* copes best with bans near its start.
	lost := func(side int) int { return len(s.net.ways[side].nodes[p.ends[side]].edges) - int(p.choices[side]) }
	if lost(tail) > lost(head) {
		return s.bridge(p, tail)
	}
	return s.bridge(p, head)
}

// settle moves one of a plan's ends inwards for as long as it has one way on. It
// reports false if it has none.
func (s *Search) settle(p *plan, side int) bool {
	w := &s.net.ways[side]
	for !p.whole() {
		at := &w.nodes[p.ends[side]]
		p.banned = p.banned.or(at.arriving) // a path never comes back
		open := at.leaving.without(p.banned)
		if choices := open.count(); choices != 1 {
			p.choices[side] = uint8(choices)
			return choices > 0
		}
		s.take(p, side, open.first())
	}
	return true
}

// take settles an arc at one of a plan's ends.
func (s *Search) take(p *plan, side int, arc uint8) {
	p.settled, p.forced = p.settled.or(only[arc]), p.forced.or(s.net.uses[arc])
	p.settledCost += uint64(s.net.weights[arc])
	p.ends[side] = s.net.ways[side].to[arc]
}

// bridge finds the best path between a plan's ends. It is A*, which stops at the
// first node whose shortest path has no banned arc.
func (s *Search) bridge(p *plan, side int) bool {
	w, start, banned := &s.net.ways[side], p.ends[side], p.banned
	tree := s.net.tree(side, p.ends[1-side])
	at, estimate, queue := start, tree[start].dist, arcQueue(s.queue[:0])
	for tree[at].arcs.meets(banned) {
		dist, words := estimate-tree[at].dist, [...]uint64{banned.a, banned.b, banned.c, banned.d}
		isBanned := func(arc uint8) int { return int(words[arc/64] >> (arc % 64) & 1) }
		for _, e := range w.nodes[at].edges {
			queue = append(queue, (dist+uint64(e.weight)+tree[e.node].dist)<<8|uint64(e.arc))
			queue = queue[:len(queue)-isBanned(e.arc)]
		}
		var arc uint8
		for reached := 1; reached == 1; reached = isBanned(arc) {
			if len(queue) == 0 {
				return false
			}
			queue, estimate, arc = queue.pop()
		}
		at = w.to[arc]
		s.via[at], banned = arc, banned.or(w.nodes[at].arriving)
	}
	arcs, uses := p.settled.or(tree[at].arcs), p.forced.or(tree[at].uses)
	for ; at != start; at = w.from[s.via[at]] {
		arcs, uses = arcs.or(only[s.via[at]]), uses.or(s.net.uses[s.via[at]])
	}
	p.routed, p.arcs, p.uses, p.cost = true, arcs, uses, p.settledCost+estimate
	return estimate < far
}

// An arcQueue holds arcs, each in the low byte below the estimate of a path over
// it. It is so short that a scan without branches beats a heap, whose branches
// the processor cannot predict.
type arcQueue []uint64

func (q arcQueue) pop() (rest arcQueue, estimate uint64, arc uint8) {
	least := q[0]
	for i, entry := range q[1:] {
		excess := entry - least
		swap := excess & uint64(int64(excess)>>63) // 0 unless entry is less
		q[i], least = entry-swap, least+swap
	}
	return q[:len(q)-1], least >> 8, uint8(least)
}
