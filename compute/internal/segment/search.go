package segment

import (
	"math/bits"
	"slices"

	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/ted"
)

const (
	// maxPrefixes bounds a search's memory, to about 50 MB at the worst.
	maxPrefixes = 1 << 19
	// maxHops is the most included hops whose stages fit in a progress.
	maxHops = 63
	// gracePrefixes are extended in search of a first list even after the clock
	// has expired, so that an easy one is not lost to a hard neighbour.
	gracePrefixes = 8
	none          = -1
)

// A Search finds the cheapest SID list that fits, and among those the shortest.
// The zero value is ready, and serves one goroutine at a time.
//
// It is A* over prefixes of lists. A router keeps every prefix that no other
// beats in all of cost, bounded metrics, depth and hops met. One sweep over the
// router's IGP tree extends a prefix by every node segment at once.
type Search struct {
	Encoder
	query   *graph.Finder
	closed  []bool // by arc
	deepest int    // the most SIDs that the head-end can push

	// Metric 0 is the objective; the others are bounded.
	metrics []metric

	prefixes []prefix
	spent    []uint64 // for each prefix, its sum of each metric
	newest   []int32  // by node: the last prefix that ends there, or none
	heap     graph.Heap

	memo    memo
	relaxed relaxation
	clock   *graph.Clock
	// skipped says that a contested SID was left out for want of time.
	skipped bool
	// The cheapest whole list so far, and the prefix that promises the cheapest.
	best, promising int32
	promise         uint64

	sweep
	crossed []uint64 // the sums of the prefix being offered
	list    List
	listed  []bool // by arc; all false between searches
}

type metric struct {
	of    []uint64        // by arc
	toGo  graph.Potential // of a bounded metric
	limit uint64
}

// A prefix is the start of a list.
type prefix struct {
	step
	progress
	node          ted.NodeID
	parent, older int32 // older is the prefix before it at the same node
	done          bool  // extended, or beaten by another
}

// progress is the part of a prefix's state that is no sum.
type progress struct {
	// stages has bit i if every branch can count as having met the first i hops.
	stages uint64
	depth
}

// Best returns the cheapest list for a finder's query that touches only open arcs
// and costs at most limit. No branch passes through the head-end or the tail. If
// it gives up, it returns the best list that it has met, if any. A list lasts
// until the next search.
// None may cost less than pathCost.
func (s *Search) Best(e Encoder, f *graph.Finder, open *graph.Mask, pathCost, limit uint64, clock *graph.Clock) (*List, graph.Outcome) {
	if len(f.Hops) > maxHops {
		return nil, graph.GaveUp
	}
	least, known := s.memo.ask(e, &f.Query, open)
	least, limit = max(least, pathCost), min(limit, graph.Unlimited-1)
	switch {
	case least > limit:
		return nil, graph.NoRoute
	case known == nil || known.Cost > limit:
		known = nil
	case known.Cost == least:
		return known, graph.Found
	default:
		limit = known.Cost - 1
	}
	s.pose(e, f, open, clock)
	list, outcome := s.deepen(least, limit)
	switch {
	case outcome == graph.Found:
		s.memo.add(open, list.Cost, list)
	case outcome == graph.NoRoute:
		if s.memo.add(open, limit+1, nil); known != nil {
			return known, graph.Found
		}
	case list == nil && known != nil:
		list = new(*known)
		list.Excess = known.Cost - least
	}
	return list, outcome
}

// deepen finds the best list that is known to cost at least least. The work covers all that
// its limit leaves in reach, and the best list is seldom much dearer. So it first tries
// limits a little above that.
func (s *Search) deepen(least, limit uint64) (*List, graph.Outcome) {
	base := least
	for share := uint64(64); share > 1; share /= 2 {
		ceiling := base + base/share
		if ceiling < least || ceiling >= limit || s.clock.ExpiredNow() {
			continue
		}
		switch list, outcome := s.within(least, ceiling); {
		case list != nil:
			return list, outcome
		case outcome == graph.NoRoute:
			least = ceiling + 1
		}
	}
	return s.within(least, limit)
}

// within finds the best list under one limit. Mostly it costs just what the relaxation says.
func (s *Search) within(least, limit uint64) (*List, graph.Outcome) {
	s.relaxed.solve(limit)
	relaxed := s.toGo(s.query.From, int16(s.deepest))
	if relaxed > limit {
		return nil, graph.NoRoute
	}
	if least <= relaxed && relaxed < limit {
		if list, outcome := s.between(relaxed, relaxed); list != nil {
			return list, outcome
		}
	}
	return s.between(max(least, relaxed), limit)
}

// between is one search for a list that is known to cost at least lowerBound.
func (s *Search) between(lowerBound, limit uint64) (*List, graph.Outcome) {
	s.skipped = false
	s.start(limit)
	for steps := 0; s.heap.Len() > 0; {
		key, id := s.heap.Pop()
		bound := max(lowerBound, key/(MaxDepth+1))
		switch p := &s.prefixes[id]; {
		case s.skipped:
			return s.fallback(lowerBound), graph.GaveUp
		case p.done:
			continue
		case p.node == s.query.To:
			return s.assemble(id), graph.Found
		case len(s.prefixes) > maxPrefixes, (s.best != none || steps > gracePrefixes) && s.clock.ExpiredNow():
			return s.fallback(bound), graph.GaveUp
		}
		steps++
		s.extend(id)
		// Finishing a list out of turn lowers the limit, which shortens every sweep.
		if id = s.promising; id != none && s.promise < s.metrics[0].limit && !s.prefixes[id].done {
			s.extend(id)
		}
	}
	if s.skipped {
		return s.fallback(lowerBound), graph.GaveUp
	}
	return nil, graph.NoRoute
}

// pose sets what the searches under one limit after another have in common.
func (s *Search) pose(e Encoder, f *graph.Finder, open *graph.Mask, clock *graph.Clock) {
	s.Encoder, s.query, s.closed, s.clock, s.deepest = e, f, open.Closed, clock, 0
	for _, a := range s.snap.Out(f.From) {
		s.deepest = max(s.deepest, s.Depth(a, f.To))
	}
	width := 1 + len(f.Bounds)
	s.metrics, s.crossed = graph.Sized(s.metrics, width), graph.Sized(s.crossed, width)
	s.metrics[0].of = f.Objective.Of
	for i, bound := range f.Bounds {
		m := &s.metrics[1+i]
		m.of, m.limit = bound.Weights.Of, min(bound.Max, graph.Unlimited-1)
		m.toGo.Reset(f, bound.Weights, open, true)
		m.toGo.Reach(m.limit)
	}
	s.relaxed.Search = s
	s.relaxed.head.Reset(f, f.Objective, open, false)
	s.relaxed.tail.Reset(f, f.Objective, open, true)
	s.resize(s.snap.NumNodes(), width)
	if len(s.newest) != s.snap.NumNodes() {
		s.newest, s.prefixes = slices.Repeat([]int32{none}, s.snap.NumNodes()), s.prefixes[:0]
	}
}

func (s *Search) start(limit uint64) {
	s.metrics[0].limit = min(limit, graph.Unlimited-1)
	for i := range s.prefixes {
		s.newest[s.prefixes[i].node] = none
	}
	s.best, s.promising, s.promise = none, none, graph.Unlimited
	s.prefixes, s.spent = s.prefixes[:0], s.spent[:0]
	s.heap.Reset()
	clear(s.crossed)
	head := s.query.From
	s.offer(prefix{node: head, parent: none, progress: progress{stages: s.settle(1, head), depth: depth{room: MaxDepth}}}, s.crossed)
}

func (s *Search) spentBy(id int32) []uint64 {
	return s.spent[int(id)*len(s.metrics):][:len(s.metrics)]
}

// take returns the progress after an arc. It is false if the arc is barred.
func (s *Search) take(p progress, a ted.ArcID) (progress, bool) {
	if s.closed[a] || s.snap.To(a) == s.query.From {
		return p, false
	}
	if s.snap.From(a) == s.query.From {
		p.room = int16(s.Depth(a, s.query.To))
	}
	if len(s.query.Hops) > 0 {
		p.stages = s.advance(p.stages, a)
	}
	return p, p.stages != 0 && p.open()
}

// advance returns the stages that are possible after an arc.
func (s *Search) advance(stages uint64, a ted.ArcID) (next uint64) {
	hops, to := s.query.Hops, s.snap.To(a)
	for ; stages != 0; stages &= stages - 1 {
		i := bits.TrailingZeros64(stages)
		if i == len(hops) || !hops[i].Strict || s.lan[to] {
			next |= 1 << i
		}
		if i < len(hops) && (slices.Contains(hops[i].Arcs, a) || slices.Contains(hops[i].Nodes, to)) {
			next |= 2 << i
		}
	}
	return s.settle(next, to)
}

// settle adds the stages that are reached by standing at a node.
func (s *Search) settle(stages uint64, n ted.NodeID) uint64 {
	for i, hop := range s.query.Hops {
		if stages&(1<<i) != 0 && slices.Contains(hop.Nodes, n) {
			stages |= 2 << i
		}
	}
	return stages
}

// toGo returns a lower bound on the cost from a node on, with room for so many entries.
func (s *Search) toGo(n ted.NodeID, room int16) uint64 {
	if s.policy.SRv6 { // a container may take more SIDs
		return s.relaxed.tail.At(n)
	}
	return s.relaxed.tail.bound(n, int32(room))
}

// hopeful reports whether sums at a node leave a way to the tail in all limits, with
// room for so many more entries.
func (s *Search) hopeful(n ted.NodeID, room int16, sums []uint64) bool {
	for i := 1; i < len(s.metrics); i++ {
		if m := &s.metrics[i]; sums[i]+m.toGo.At(n) > m.limit {
			return false
		}
	}
	return sums[0]+s.toGo(n, room) <= s.metrics[0].limit
}

// strays reports whether an arc, taken at a cost, leads into a region that is too dear to
// cross. To come back out the same way is never better than to stop at the gate.
func (s *Search) strays(a ted.ArcID, room int16, cost uint64) bool {
	exit, across, enters := s.query.Across(a)
	return enters && cost+across+s.toGo(exit, room) > s.metrics[0].limit && len(s.query.Hops) == 0 && s.replacesTurns(s.snap.From(a))
}

// covers reports whether one state is at least as good as another in every way.
func covers(p progress, sums []uint64, q progress, others []uint64) bool {
	if !p.covers(q.depth) || q.stages&^p.stages != 0 {
		return false
	}
	for i, sum := range sums {
		if sum > others[i] {
			return false
		}
	}
	return true
}

// covered reports whether a prefix that ends at n is at least as good as a state.
func (s *Search) covered(n ted.NodeID, p progress, sums []uint64) bool {
	for id := s.newest[n]; id != none; id = s.prefixes[id].older {
		if covers(s.prefixes[id].progress, s.spentBy(id), p, sums) {
			return true
		}
	}
	return false
}

// offer queues a prefix, unless it leads nowhere or another is as good.
func (s *Search) offer(p prefix, sums []uint64) {
	arrived := p.node == s.query.To
	if arrived && p.stages>>len(s.query.Hops) == 0 || !arrived && !p.open() {
		return
	}
	if !s.hopeful(p.node, p.room, sums) || s.covered(p.node, p.progress, sums) {
		return
	}
	link := &s.newest[p.node]
	for *link != none {
		other := &s.prefixes[*link]
		if covers(p.progress, sums, other.progress, s.spentBy(*link)) {
			other.done, *link = true, other.older
		} else {
			link = &other.older
		}
	}
	id := int32(len(s.prefixes))
	p.older, s.newest[p.node] = s.newest[p.node], id
	s.prefixes, s.spent = append(s.prefixes, p), append(s.spent, sums...)
	s.heap.Push((sums[0]+s.toGo(p.node, p.room))*(MaxDepth+1)+uint64(p.sids), id)
	if arrived {
		s.best, s.metrics[0].limit = id, sums[0]
	} else if promise := sums[0] + s.relaxed.tail.found(p.node, max(1, int32(p.room))); promise < s.promise {
		s.promising, s.promise = id, promise
	}
}

// extend offers every list that is one SID longer than a prefix. Of two equal
// offers the first stays, so their order is the policy's preference.
func (s *Search) extend(id int32) {
	at, p := s.prefixes[id].node, s.prefixes[id].progress
	s.prefixes[id].done = true
	if !s.leadsOn(id) {
		return
	}
	s.offerCrossings(id, step{via: at}, p, s.spentBy(id), s.prefersAdjacency)
	for _, g := range s.igps {
		if s.followsIGP() && g.Has(at) {
			s.offerRoutes(id, g)
		}
	}
	s.offerCrossings(id, step{via: at}, p, s.spentBy(id), func(c *crossing) bool { return !s.prefersAdjacency(c) })
}

// offerCrossings offers the chosen adjacency SIDs of the router that a step leads to as the next SID.
func (s *Search) offerCrossings(parent int32, to step, before progress, sums []uint64, chosen func(*crossing) bool) {
	crossings := s.crossings(to.via)
	for i := range crossings {
		c := &crossings[i]
		if !chosen(c) || s.strays(c.out, before.room, sums[0]) {
			continue
		}
		p, ok := s.take(before, c.out)
		if ok && c.in != c.out {
			p, ok = s.take(p, c.in)
		}
		if !ok || s.adjacencySID(c) == nil {
			continue
		}
		for m := range s.metrics {
			if s.crossed[m] = sums[m] + s.metrics[m].of[c.out]; c.in != c.out {
				s.crossed[m] += s.metrics[m].of[c.in] // which a co-routed way back pays to enter the LAN
			}
		}
		to.crossing = c
		s.offerStep(parent, to, s.snap.To(c.in), p, s.crossed)
	}
}

// offerStep offers a prefix with one more SID, which ends at a node. The progress and the
// sums already have its arcs.
func (s *Search) offerStep(parent int32, next step, end ted.NodeID, p progress, sums []uint64) {
	id := s.sid(next)
	var ok bool
	if p.depth, ok = s.afterStep(p.depth, next, end == s.query.To); !ok {
		return
	}
	if g := next.igp; g != nil && !s.uniform {
		// Settling a contested SID takes a shortest-path search of each domain that has it.
		if id.target.CarriedBy(g.Graph) && s.contested(g, id) && len(s.prefixes) > gracePrefixes && s.clock.ExpiredNow() {
			s.skipped = true
			return
		}
		if !s.routes(g, s.prefixes[parent].node, id) {
			return
		}
	}
	s.offer(prefix{step: next, progress: p, node: end, parent: parent}, sums)
}
