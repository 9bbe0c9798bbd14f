package exact

import "slices"

// A tracer tells the members' paths from the flows of a node, or finds what is in the way.
//
// Members can change places only where several may pass. So the flows fall into strands between
// such junctions, and strands with an unpaid risk in common form a bundle, which one member
// must take whole.
type tracer struct {
	*flowRouter
	state   []commodity
	clashes []clash
	doubts  []clash // within a pool, between strands that one member might take in turn

	uses    []use // of the strands, in order
	strands []strand
	leaving [][]int32 // by junction: the strands that start there
	forks   []int32   // the junctions that have such
	byItem  []itemUse
	stamp   uint32 // of the node
	pass    uint32 // of leadsTo
	arcs    []int32

	// The search for the members' strands.
	members         []int
	paired, bundled bool
	steps           int
	arrived         []bool    // by member: its tail has been reached
	taken           [][]int32 // by member: its strands
	walks           [][]int32 // by member: its legs
}

// A use is a leg that a commodity takes.
type use struct {
	commodity   int
	leg, strand int32
}

type strand struct {
	from, to int32 // junctions
	pool     int
	uses     span
	left     int // units that no member has taken

	bundle      int32 // an earlier strand of it, or itself
	size, begun int   // of a bundle, at its first strand
	seen        uint32
}

// An itemUse says who uses an item, if it has the present stamp.
type itemUse struct {
	stamp, clashed uint32
	side           side    // of a junction or a chain
	uses           []int32 // of a risk
}

func (t *tracer) reset(r *flowRouter) {
	t.flowRouter, t.stamp, t.forks = r, 0, t.forks[:0]
	t.leaving, t.byItem = emptied(t.leaving, len(r.nodes)), filled(t.byItem, len(r.prices), itemUse{})
	t.taken, t.walks = emptied(t.taken, len(r.ends)), emptied(t.walks, len(r.ends))
}

// inspect returns clashes of a node. If there are none, it has offered the node's answer or
// found it mispaired. A rough answer, which shares more than is paid, is offered if wanted.
func (t *tracer) inspect(state []commodity, rough bool) []clash {
	t.state, t.clashes, t.doubts = state, t.clashes[:0], t.doubts[:0]
	t.stamp++
	t.findMeetings()
	t.findStrands()
	t.findRisks()
	if rough && t.assign(true, false) {
		t.search.offer(t.walks)
	}
	switch {
	case len(t.clashes) > 0:
		return t.clashes
	case t.assign(true, true):
		t.search.offer(t.walks)
	case len(t.doubts) == 0 || t.roots[0] == t.merged && t.assign(false, true):
		t.mispaired = min(t.mispaired, t.costOf(state))
	default:
		return t.doubts
	}
	return nil
}

// report lists a clash, unless its item has one.
func (t *tracer) report(c clash) {
	if u := &t.byItem[c.item]; u.clashed != t.stamp {
		u.clashed, t.clashes = t.stamp, append(t.clashes, c)
	}
}

// findMeetings reports the junctions and chains that are taken twice and cannot be shared.
func (t *tracer) findMeetings() {
	for i := range t.state {
		t.arcs = append(t.state[i].AppendUsed(t.arcs[:0]), t.state[i].given[:]...)
		for _, arc := range t.arcs {
			if arc == none || t.tight[arc] == none {
				continue
			}
			place := t.tight[arc]
			if t.isLeg(arc) {
				place = t.chainItem(arc / 2)
			}
			switch u := &t.byItem[place]; {
			case u.stamp != t.stamp:
				u.stamp, u.side = t.stamp, side{i, arc, none}
			case u.side.commodity == i: // one flow, both ways
				t.report(clash{item: t.tight[arc], sides: [2]side{u.side, {i, arc, none}}})
			default:
				t.report(clash{item: t.tight[arc], sides: [2]side{{u.side.commodity, none, place}, {i, none, place}}})
			}
		}
	}
}

func (t *tracer) shareable(junction int32) bool { return t.tight[t.transit(junction)] == none }

// findStrands follows each pool from its heads. It leaves out cycles that no member reaches.
func (t *tracer) findStrands() {
	for _, j := range t.forks {
		t.leaving[j] = t.leaving[j][:0]
	}
	t.uses, t.strands, t.forks = t.uses[:0], t.strands[:0], t.forks[:0]
	for pool, p := range t.roots {
		next := len(t.strands)
		for _, i := range p.members {
			t.startStrands(pool, t.ends[i].From)
		}
		for ; next < len(t.strands); next++ {
			t.startStrands(pool, t.strands[next].to)
		}
	}
}

// startStrands adds a pool's strands out of a junction, unless it has them.
func (t *tracer) startStrands(pool int, at int32) {
	if n := len(t.leaving[at]); n > 0 && t.strands[t.leaving[at][n-1]].pool == pool {
		return
	}
	t.forks = append(t.forks, at)
	t.eachPart(pool, at, func(p part, units int) {
		id, start := int32(len(t.strands)), int32(len(t.uses))
		to := t.follow(pool, p)
		for !t.terminal[to] && !t.shareable(to) {
			t.eachPart(pool, to, func(only part, _ int) { p = only })
			to = t.follow(pool, p)
		}
		t.strands = append(t.strands, strand{from: at, to: to, pool: pool, uses: span{start, int32(len(t.uses))}, left: units, bundle: id, size: 1})
		t.leaving[at] = append(t.leaving[at], id)
	})
}

// eachPart visits the parts of a pool that leave a junction, with the units that each carries.
func (t *tracer) eachPart(pool int, at int32, visit func(p part, units int)) {
	for _, leg := range t.out[at] {
		if units := t.state[pool].On(leg); units > 0 {
			visit(part{leg, none, none}, units)
		}
	}
	for i := len(t.roots); i < len(t.state); i++ {
		if piece := &t.state[i]; piece.pool == pool && piece.prev == none && piece.from == departure(at) {
			visit(part{none, i, none}, 1)
		}
	}
}

// follow adds a part to the present strand, and returns the junction at which it ends.
func (t *tracer) follow(pool int, p part) int32 {
	id := int32(len(t.strands))
	if p.leg != none {
		t.uses = append(t.uses, use{pool, p.leg, id})
	}
	for i := p.first; i != none; i = t.state[i].next {
		piece := &t.state[i]
		from, to := t.between(piece)
		t.arcs = append(piece.AppendPath(append(t.arcs[:0], piece.given[0]), from, to), piece.given[1])
		for _, arc := range t.arcs {
			if arc != none && t.isLeg(arc) {
				t.uses = append(t.uses, use{i, arc, id})
			}
		}
	}
	return t.head[t.uses[len(t.uses)-1].leg]
}

// findRisks compares each two uses of an unpaid risk by different strands.
func (t *tracer) findRisks() {
	for i, later := range t.uses {
		for _, risk := range t.risks[later.leg/2] {
			if t.search.ascent.owed[risk] == 0 {
				continue
			}
			u := &t.byItem[risk]
			if u.stamp != t.stamp {
				u.stamp, u.uses = t.stamp, u.uses[:0]
			}
			for _, k := range u.uses {
				if earlier := t.uses[k]; earlier.strand != later.strand && u.clashed != t.stamp {
					t.compare(risk, earlier, later)
				}
			}
			u.uses = append(u.uses, int32(i))
		}
	}
}

func (t *tracer) compare(risk int32, a, b use) {
	if t.strands[a.strand].pool != t.strands[b.strand].pool {
		t.report(clash{item: risk, sides: [2]side{{a.commodity, none, risk}, {b.commodity, none, risk}}})
		return
	}
	c := clash{risk, [2]side{{a.commodity, a.leg, none}, {b.commodity, b.leg, none}}, true}
	if !t.leadsTo(a.strand, b.strand) && !t.leadsTo(b.strand, a.strand) {
		t.report(c)
		return
	}
	t.doubts = append(t.doubts, c)
	if x, y := t.bundleOf(a.strand), t.bundleOf(b.strand); x != y {
		t.strands[max(x, y)].bundle = min(x, y)
		t.strands[min(x, y)].size += t.strands[max(x, y)].size
	}
}

func (t *tracer) bundleOf(id int32) int32 {
	for t.strands[id].bundle != id {
		id = t.strands[id].bundle
	}
	return id
}

// leadsTo reports whether a member could take one strand and later another.
func (t *tracer) leadsTo(from, goal int32) bool {
	t.pass++
	for t.arcs = append(t.arcs[:0], from); len(t.arcs) > 0; {
		s := &t.strands[t.arcs[len(t.arcs)-1]]
		if t.arcs = t.arcs[:len(t.arcs)-1]; !t.shareable(s.to) {
			continue
		}
		for _, id := range t.leaving[s.to] {
			if id == goal {
				return true
			}
			if next := &t.strands[id]; next.pool == s.pool && next.seen != t.pass {
				next.seen, t.arcs = t.pass, append(t.arcs, id)
			}
		}
	}
	return false
}

// assign looks for each member's strands, and sets the walks. Paired leads each to its own tail,
// and bundled keeps each bundle with one. With both it may overlook a way; without doubts, and
// for members with the same ends, it never does.
func (t *tracer) assign(paired, bundled bool) bool {
	const spareSteps = 512
	t.paired, t.bundled, t.arrived = paired, bundled, filled(t.arrived, len(t.ends), false)
	for pool, p := range t.roots {
		t.members, t.steps = p.members, spareSteps+len(p.members)*len(t.strands)
		if !t.walk(pool, 0, t.ends[p.members[0]].From, 0) {
			return false
		}
	}
	return true
}

// walk continues the way of a pool's nth member from a junction. It owes so many strands of the
// bundles that it has begun.
func (t *tracer) walk(pool, nth int, at int32, owed int) bool {
	member := t.members[nth]
	if t.steps--; owed == 0 && len(t.taken[member]) > 0 && t.arrive(pool, nth, at) {
		return true
	}
	if len(t.taken[member]) > 0 && !t.shareable(at) {
		return false
	}
	for _, id := range t.leaving[at] {
		s, bundle := &t.strands[id], &t.strands[t.bundleOf(id)]
		if s.pool != pool || s.left == 0 || t.steps < 0 {
			continue
		}
		more := 0
		if t.bundled && bundle.size > 1 {
			if more = -1; bundle.begun == 0 {
				more += bundle.size
			}
		}
		s.left, bundle.begun, t.taken[member] = s.left-1, bundle.begun+1, append(t.taken[member], id)
		done := t.walk(pool, nth, s.to, owed+more)
		s.left, bundle.begun, t.taken[member] = s.left+1, bundle.begun-1, t.taken[member][:len(t.taken[member])-1]
		if done {
			return true
		}
	}
	return false
}

// arrive ends the way of a pool's nth member if it may end here, and goes on with the next.
func (t *tracer) arrive(pool, nth int, at int32) bool {
	member := t.members[nth]
	k := slices.IndexFunc(t.members, func(i int) bool { return t.ends[i].To == at && !t.arrived[i] && (i == member || !t.paired) })
	if k < 0 {
		return false
	}
	t.arrived[t.members[k]] = true
	done := nth+1 == len(t.members) || t.walk(pool, nth+1, t.ends[t.members[nth+1]].From, 0)
	if t.arrived[t.members[k]] = false; done {
		t.walks[member] = t.walks[member][:0]
		for _, id := range t.taken[member] {
			for _, u := range t.uses[t.strands[id].uses.start:t.strands[id].uses.end] {
				t.walks[member] = append(t.walks[member], u.leg)
			}
		}
	}
	return done
}
