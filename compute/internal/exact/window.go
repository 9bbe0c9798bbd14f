package exact

import (
	"slices"

	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/ted"
)

const (
	// maxWalks bounds the labels of a window search, to about 25 MB.
	maxWalks = 1 << 18
	// rateShift is the number of binary places in a cost for each unit of delay.
	rateShift = 16
	// localCrossings is how often a junction is guarded along one cycle before it is everywhere.
	localCrossings = 2
	// grains is the number of steps in which a rough search tells apart the delay that it must gain.
	grains = 32
	// maxDearer ends the look for a better walk. Those that meet a limit better tend to cost more.
	maxDearer = 4
)

// A windowSearch finds the cheapest path whose delay lies in a window. A least delay makes
// that as hard as the longest path, since a walk can gain delay by going in circles.
//
// It is A* over walks, in a relaxation that is tightened until the best walk is a path that
// fits. A limit is heeded only once a best walk has broken it. A junction is guarded only
// once a best walk has come back to it, and then only along that cycle (ng-routes).
type windowSearch struct {
	*chains
	from, to int32
	limit    uint64
	beyond   uint64   // the least estimate above the limit
	costs    []uint64 // by leg; Unlimited if it is closed
	toGo     []uint64 // by junction: the least cost to the tail
	limits   []sumLimit
	heeded   int // the first so many limits
	// rough asks for any good path, soon. A junction then keeps one path for each grain of delay.
	rough bool
	grain uint64

	walks   []walk
	sums    []uint64  // for each walk, its sum under each heeded limit
	settled [][]rival // by junction, in the order of their keys

	bit       []junctionSet // by junction: itself, if it is guarded
	remembers []junctionSet // by junction: the guarded ones that a walk keeps in mind there
	crossings []int
	guarded   int

	weighed map[*graph.Weights][]uint64 // by leg
	heap    graph.Heap
	blocks  blockSearch
	scratch []uint64
	legs    []int32
	arcs    []ted.ArcID
}

// A sumLimit is one side of a window, or a bound of the member's own.
type sumLimit struct {
	weights []uint64 // by leg
	amount  uint64
	floor   bool // the sum is at least the amount, not at most

	// By junction: the least weight to the tail.
	toGo []uint64
	// Only for a floor: no leg costs less than rate times its weight, and excess is the least
	// by which a way to the tail costs more than that.
	rate   uint64
	excess []uint64
}

type walk struct {
	cost    uint64
	visited junctionSet
	via     int32 // the last leg
	parent  int32
}

// A rival is a settled walk. The higher its key, the better it meets the first limit.
type rival struct {
	key, cost uint64
	id, via   int32
}

// A junctionSet has a bit for each guarded junction.
type junctionSet [4]uint64

const maxGuarded = 64 * len(junctionSet{})

func (a junctionSet) and(b junctionSet) junctionSet {
	return junctionSet{a[0] & b[0], a[1] & b[1], a[2] & b[2], a[3] & b[3]}
}

func (a junctionSet) or(b junctionSet) junctionSet {
	return junctionSet{a[0] | b[0], a[1] | b[1], a[2] | b[2], a[3] | b[3]}
}

func (s *windowSearch) reset(c *chains) {
	s.chains, s.weighed = c, nil
	s.unguard()
}

func (s *windowSearch) unguard() {
	n := len(s.nodes)
	s.bit, s.remembers, s.crossings, s.guarded = filled(s.bit, n, junctionSet{}), filled(s.remembers, n, junctionSet{}), filled(s.crossings, n, 0), 0
}

func (s *windowSearch) byLeg(w *graph.Weights) []uint64 {
	if s.weighed == nil {
		s.weighed = map[*graph.Weights][]uint64{}
	}
	if s.weighed[w] == nil {
		s.weighed[w] = s.weigh(nil, w)
	}
	return s.weighed[w]
}

// run is like [Router.Route], for a member that has a query. Where there is no route within the
// limit, the cost is a lower bound. With penalties on arcs it is rough, and promises nothing.
func (s *windowSearch) run(c *chains, m *Member, w window, limit uint64, penalties []uint64, clock *graph.Clock) (graph.Route, graph.Outcome) {
	s.pose(m, w, limit, penalties)
	for {
		last, outcome := s.bestWalk(clock)
		if outcome != graph.Found {
			return graph.Route{Cost: s.beyond}, outcome
		}
		s.legs = s.legs[:0]
		for id := last; id != 0; id = s.walks[id].parent {
			s.legs = append(s.legs, s.walks[id].via)
		}
		slices.Reverse(s.legs)
		if s.heedBroken() {
			continue
		}
		switch cycles := s.guardCycles(); {
		case s.guarded > maxGuarded:
			return graph.Route{}, graph.GaveUp
		case !cycles:
			s.arcs = s.arcs[:0]
			for _, leg := range s.legs {
				s.arcs = c.appendArcs(s.arcs, leg)
			}
			return graph.Route{Arcs: s.arcs, Cost: m.query().Objective.Sum(s.arcs)}, graph.Found
		}
	}
}

func (s *windowSearch) pose(m *Member, w window, limit uint64, penalties []uint64) {
	q := m.query()
	s.from, s.to, s.limit = s.junction[m.From], s.junction[m.To], min(limit, graph.Unlimited-1)
	s.costs = append(s.costs[:0], s.byLeg(q.Objective)...)
	s.rough = penalties != nil
	for a, penalty := range penalties {
		if leg := s.legOf[a]; penalty > 0 && leg != none {
			s.costs[leg] = min(s.costs[leg]+penalty, graph.Unlimited)
		}
	}
	s.close(s.costs, m.Open)
	for _, leg := range s.out[s.from] {
		s.costs[leg^1] = graph.Unlimited
	}
	for _, leg := range s.out[s.to] {
		s.costs[leg] = graph.Unlimited
	}
	s.blocks.closeDeadEnds(s.chains, s.from, s.to, s.costs)
	s.toGo = s.distancesTo(s.toGo, s.to, s.costs, &s.heap)
	s.limits, s.heeded = s.limits[:0], 0
	for way, delays := range w {
		if delays.least > 0 {
			s.addLimit(m.Delays[way], delays.least, true)
		}
		if delays.most < graph.Unlimited {
			s.addLimit(m.Delays[way], delays.most, false)
		}
	}
	for _, b := range q.Bounds {
		s.addLimit(b.Weights, b.Max, false)
	}
	if s.guarded > maxGuarded/2 {
		s.unguard()
	}
}

func (s *windowSearch) addLimit(w *graph.Weights, amount uint64, floor bool) {
	s.limits = slices.Grow(s.limits, 1)[:len(s.limits)+1]
	l := &s.limits[len(s.limits)-1]
	l.weights, l.amount, l.floor = s.byLeg(w), amount, floor
}

// heedBroken heeds a limit that the best walk breaks, and reports whether there is one.
func (s *windowSearch) heedBroken() bool {
	for i := s.heeded; i < len(s.limits); i++ {
		l, sum := &s.limits[i], uint64(0)
		for _, leg := range s.legs {
			sum += l.weights[leg]
		}
		if l.floor && sum < l.amount || !l.floor && sum > l.amount {
			s.measure(l)
			s.limits[i], s.limits[s.heeded] = s.limits[s.heeded], *l
			if last := &s.limits[s.heeded]; last.floor {
				s.limits[0], *last = *last, s.limits[0]
				s.grain = 1 + (s.limits[0].amount-min(s.limits[0].toGo[s.from], s.limits[0].amount))/grains
			}
			s.heeded++
			return true
		}
	}
	return false
}

// measure finds the lower bounds by which a limit prunes.
func (s *windowSearch) measure(l *sumLimit) {
	s.scratch, l.rate = filled(s.scratch, len(s.costs), graph.Unlimited), 1<<(rateShift+8)
	for leg, cost := range s.costs {
		if weight := l.weights[leg]; cost < graph.Unlimited {
			if s.scratch[leg] = weight; weight > 0 {
				l.rate = min(l.rate, min(cost, 1<<40)<<rateShift/weight)
			}
		}
	}
	l.toGo = s.distancesTo(l.toGo, s.to, s.scratch, &s.heap)
	if !l.floor {
		return
	}
	for leg, cost := range s.costs {
		if cost < graph.Unlimited {
			s.scratch[leg] = cost - (l.rate*l.weights[leg]+1<<rateShift-1)>>rateShift
		}
	}
	l.excess = s.distancesTo(l.excess, s.to, s.scratch, &s.heap)
}

// guardCycles rules out the cycles of the best walk, and reports whether it has any.
func (s *windowSearch) guardCycles() (cycles bool) {
	for last, leg := range s.legs {
		at, first := s.head[leg], last-1
		for first >= 0 && s.head[s.legs[first]] != at {
			first--
		}
		if first < 0 {
			continue
		}
		if cycles = true; s.crossings[at] == 0 {
			if s.guarded++; s.guarded > maxGuarded {
				return true
			}
			s.bit[at][(s.guarded-1)/64] = 1 << ((s.guarded - 1) % 64)
		}
		for _, leg := range s.legs[first:last] {
			s.remembers[s.head[leg]] = s.remembers[s.head[leg]].or(s.bit[at])
		}
		if s.crossings[at]++; s.crossings[at] > localCrossings {
			for i := range s.remembers {
				s.remembers[i] = s.remembers[i].or(s.bit[at])
			}
		}
	}
	return cycles
}

// bestWalk solves the present relaxation. No walk turns straight back.
func (s *windowSearch) bestWalk(clock *graph.Clock) (int32, graph.Outcome) {
	s.walks, s.sums = append(s.walks[:0], walk{via: none}), filled(s.sums, s.heeded, 0)
	s.settled, s.beyond = emptied(s.settled, len(s.nodes)), graph.Unlimited
	s.heap.Reset()
	for s.extend(0, s.from); s.heap.Len() > 0; {
		if len(s.walks) > maxWalks || clock.Expired() {
			return none, graph.GaveUp
		}
		_, id := s.heap.Pop()
		at := s.head[s.walks[id].via]
		if at == s.to {
			return id, graph.Found
		}
		if own, place, dominated := s.rank(id, at); !dominated {
			s.settled[at] = slices.Insert(s.settled[at], place, own)
			s.extend(id, at)
		}
	}
	return none, graph.NoRoute
}

func (s *windowSearch) sumsOf(id int32) []uint64 { return s.sums[int(id)*s.heeded:][:s.heeded] }

// extend queues a walk's extensions, unless they are hopeless.
func (s *windowSearch) extend(id, at int32) {
	w := s.walks[id]
	for _, leg := range s.out[at] {
		next, cost := s.head[leg], w.cost+s.costs[leg]
		if leg == w.via^1 || cost+s.toGo[next] >= graph.Unlimited || w.visited.and(s.bit[next]) != (junctionSet{}) || s.rough && s.visits(id, next) {
			continue
		}
		start := len(s.sums)
		if estimate := cost + s.addSums(id, leg); estimate > s.limit {
			s.sums, s.beyond = s.sums[:start], min(s.beyond, estimate)
		} else {
			added := int32(len(s.walks))
			s.walks = append(s.walks, walk{cost, w.visited.and(s.remembers[next]).or(s.bit[next]), leg, id})
			if _, _, dominated := s.rank(added, next); dominated {
				s.walks, s.sums = s.walks[:added], s.sums[:start]
			} else {
				s.heap.Push(estimate, added)
			}
		}
	}
}

// addSums appends the sums of a walk that is extended by a leg, and returns a lower bound on
// the cost of the rest. A sum that is sure to reach its floor is cut off there.
func (s *windowSearch) addSums(id, leg int32) (rest uint64) {
	next := s.head[leg]
	rest = s.toGo[next]
	for i, sum := range s.sumsOf(id) {
		l := &s.limits[i]
		switch sum += l.weights[leg]; {
		case !l.floor:
			if sum+l.toGo[next] > l.amount {
				return graph.Unlimited
			}
		case sum+l.toGo[next] >= l.amount:
			sum = l.amount
		case next == s.to:
			return graph.Unlimited
		default:
			rest = max(rest, l.excess[next]+l.rate*min(l.amount-sum, 1<<36)>>rateShift)
		}
		s.sums = append(s.sums, sum)
	}
	return rest
}

func (s *windowSearch) visits(id, junction int32) bool {
	for ; id != 0; id = s.walks[id].parent {
		if s.head[s.walks[id].via] == junction {
			return true
		}
	}
	return false
}

// rank returns a walk's place among the settled ones, and whether those are as good for each of
// its extensions. That takes one that came over the same leg, or two that came over different ones.
func (s *windowSearch) rank(id, at int32) (own rival, place int, dominated bool) {
	w, rivals := &s.walks[id], s.settled[at]
	own = rival{0, w.cost, id, w.via}
	switch {
	case s.heeded == 0:
	case !s.limits[0].floor:
		own.key = ^s.sumsOf(id)[0]
	case s.rough:
		own.key = graph.Unlimited - (s.limits[0].amount-s.sumsOf(id)[0]+s.grain-1)/s.grain
	default:
		own.key = s.sumsOf(id)[0]
	}
	for n := len(rivals); n > 0; { // a binary search, without the calls of that in package slices
		half := n / 2
		if rivals[place+half].key < own.key {
			place += n - half
		}
		n = half
	}
	other, dearer := int32(none), 0
	for _, r := range rivals[place:] {
		if r.cost > own.cost {
			if dearer++; dearer > maxDearer {
				break
			}
			continue
		}
		if s.rough && r.key == own.key || r.via != other && s.covers(r.id, id) {
			if s.rough || r.via == own.via || other != none {
				return own, place, true
			}
			other = r.via
		}
	}
	return own, place, false
}

// covers reports whether one walk meets every limit as well as another, and bars no more junctions.
func (s *windowSearch) covers(a, b int32) bool {
	own := s.sumsOf(b)
	for i, sum := range s.sumsOf(a) {
		if sum != own[i] && sum < own[i] == s.limits[i].floor {
			return false
		}
	}
	visited := s.walks[a].visited
	return visited.and(s.walks[b].visited) == visited
}

// leastWeight returns that of the lightest path that a mask leaves a member.
func (s *windowSearch) leastWeight(m *Member, open *graph.Mask, w *graph.Weights) uint64 {
	s.costs = append(s.costs[:0], s.byLeg(w)...)
	s.close(s.costs, open)
	s.toGo = s.distancesTo(s.toGo, s.junction[m.To], s.costs, &s.heap)
	return s.toGo[s.junction[m.From]]
}
