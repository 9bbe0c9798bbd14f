package exact

// A part is a leg of a pool's flow, or else a run of pieces that one member takes in a row.
type part struct {
	leg         int32
	first, last int
}

func (r *flowRouter) partOf(state []commodity, s side) part {
	if s.commodity < len(r.roots) {
		return part{s.arc, none, none}
	}
	p := part{none, s.commodity, s.commodity}
	for state[p.first].prev != none {
		p.first = state[p.first].prev
	}
	for state[p.last].next != none {
		p.last = state[p.last].next
	}
	return p
}

// exploreJoins searches the children in which one member takes both sides of a clash. The
// next part that it takes after the one is the other, or some run of pieces between them.
func (r *flowRouter) exploreJoins(state []commodity, c clash, depth int) {
	pool := state[c.sides[0].commodity].pool
	parts := []part{r.partOf(state, c.sides[0]), r.partOf(state, c.sides[1])}
	for i := len(r.roots); i < len(state); i++ {
		if p := r.partOf(state, side{commodity: i}); state[i].pool == pool && p.first == i && p != parts[0] && p != parts[1] {
			parts = append(parts, p)
		}
	}
	r.blamePieces(state, pool, r.reasons[depth])
	for i, before := range parts[:2] {
		for k, after := range parts {
			if k != i && !r.explore(state, depth, c.item, func() []commodity { return r.join(state, pool, before, after, depth) }) {
				return
			}
		}
	}
}

// join returns the child in which a member takes one part and then another, or nil if that is a
// dead end. What lies between is a new piece, with the bans that the pool has so far.
func (r *flowRouter) join(state []commodity, pool int, before, after part, depth int) []commodity {
	child := r.fork(state, pool, commodity{
		pool: pool, given: [2]int32{before.leg, after.leg}, prev: before.last, next: after.first, depth: depth,
	})
	id := len(state)
	rest, piece := &child[pool], &child[id]
	if before.leg != none {
		piece.from = r.net.Arcs[before.leg].From
	} else {
		piece.from, child[before.last].next = state[before.last].to, id
	}
	if after.leg != none {
		piece.to = r.net.Arcs[after.leg].To
	} else {
		piece.to, child[after.first].prev = state[after.first].from, id
	}
	for _, leg := range piece.given {
		if leg != none {
			r.ban(rest, leg, depth)
			r.ban(rest, leg^1, depth)
		}
	}
	piece.Flow = r.copyOf(rest.Flow)
	piece.Drain()
	from, to := r.between(piece)
	piece.Send(from, to, 1)
	rest.Send(piece.to, piece.from, 1)
	// Until it is balanced, the pool's cost is no lower bound on what it will be.
	if !r.balance(child, pool, depth+1) || !r.balance(child, id, depth+1) {
		return nil
	}
	return child
}

// between returns the ends of a piece's flow.
func (r *flowRouter) between(piece *commodity) (from, to int32) {
	from, to = piece.from, piece.to
	if leg := piece.given[0]; leg != none {
		from = r.net.Arcs[leg].To
	}
	if leg := piece.given[1]; leg != none {
		to = r.net.Arcs[leg].From
	}
	return from, to
}
