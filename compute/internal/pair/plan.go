package pair

// A plan is a set of bans, and the best path that respects them.
type plan struct {
	// banned holds resources, and all their links. It also has every link of the nodes that are settled.
	banned set

	// Every path that respects the bans starts and ends with the same settled links,
	// which lead to two ends where it has a choice, and uses the forced resources.
	forced        set
	settledCost   uint64
	ends, choices [2]uint8 // by side

	// Until the plan is routed, cost is only a lower bound.
	routed bool
	uses   set
	cost   uint64
}

func (p *plan) whole() bool { return p.ends[head] == p.ends[tail] }

// ban adds to a plan's bans, and does what takes no search: most plans are never
// looked at again. It reports false if it finds that no path is left.
func (s *Search) ban(p *plan, links half) bool {
	p.banned.low = p.banned.low.or(links)
	if !s.settle(p, head) || !s.settle(p, tail) {
		return false
	}
	direct := &s.net.tree(head, p.ends[tail])[p.ends[head]]
	p.forced, p.cost = p.forced.or(direct.forced), max(p.cost, p.settledCost+direct.dist)
	p.routed, p.uses = !direct.uses.low.meets(p.banned.low.or(s.oneWay)), p.forced.or(direct.uses)
	return direct.dist < far
}

// settle moves one of a plan's ends inwards for as long as it has one way on. It
// reports false if it has none.
func (s *Search) settle(p *plan, side int) bool {
	for nodes := s.net.ways[side].nodes; !p.whole(); {
		open := nodes[p.ends[side]].leaving.without(p.banned.low)
		if choices := open.count(); choices != 1 {
			p.choices[side] = uint8(choices)
			return choices > 0
		}
		if !s.take(p, side, open.first()) {
			return false
		}
	}
	return true
}

// take settles a link at one of a plan's ends, and reports whether it is open that way.
func (s *Search) take(p *plan, side int, link uint8) bool {
	w, at := &s.net.ways[side], p.ends[side]
	arc := w.arc(link, at)
	p.banned.low = p.banned.low.or(w.nodes[at].links) // a path never comes back
	p.forced = p.forced.or(s.net.uses[link])
	p.settledCost += uint64(s.net.weights[arc])
	p.ends[side] = w.to[arc]
	return s.closed[arc] == 0
}

// route finds the best path between a plan's ends, and reports whether there is one. It is A*, which
// stops at the first node whose shortest path has no banned link.
func (s *Search) route(p *plan) bool {
	side := head // A* copes best with bans near its start
	if p.choices[tail] < p.choices[head] {
		side = tail
	}
	w, start := &s.net.ways[side], p.ends[side]
	tree, queue := s.net.tree(side, p.ends[1-side]), s.queue[:(len(w.nodes)+3)&^3]
	clear(queue)
	at, estimate, banned, doubtful := start, tree[start].dist, p.banned.low, p.banned.low.or(s.oneWay)
	for tree[at].uses.low.meets(doubtful) {
		s.relax(w.nodes[at].edges, tree, estimate-tree[at].dist, banned)
		banned = banned.or(w.nodes[at].links)
		next := ^best(queue)
		if estimate = next.weight(); estimate >= far {
			return false
		}
		at = next.node()
		s.via[at], s.queue[at] = next.arc(), 0
	}
	uses := p.forced.or(tree[at].uses)
	for ; at != start; at = w.from[s.via[at]] {
		uses = uses.or(s.net.uses[s.via[at]/2])
	}
	p.routed, p.uses, p.cost = true, uses, p.settledCost+estimate
	return true
}

// relax queues the edges of a node that has been reached at some distance.
func (s *Search) relax(edges []edge, tree []branch, dist uint64, banned half) {
	words := [...]uint64{banned.a, banned.b}
	for _, e := range edges {
		barred := edge(-(words[e.link()/64] >> (e.link() % 64) & 1)) | edge(s.closed[e.arc()])
		onward := e + edge(dist+tree[e.node()].dist)<<weightShift
		s.queue[e.node()] = max(s.queue[e.node()], ^(onward | barred))
	}
}

// best returns the greatest entry of a queue whose length is a multiple of four. A queue is so
// short that a scan without branches beats a heap, whose branches the processor cannot predict.
//
//go:noinline
func best(queue []edge) edge {
	var a, b, c, d edge
	for ; len(queue) >= 4; queue = queue[4:] {
		a, b, c, d = max(a, queue[0]), max(b, queue[1]), max(c, queue[2]), max(d, queue[3])
	}
	return max(a, b, c, d)
}
