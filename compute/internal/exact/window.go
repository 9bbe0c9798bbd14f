package exact

import (
	"slices"

	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/ted"
)

const (
	// The rate of padding starts at so many per cent of the cheapest path's cost for each unit of
	// its delay, grows by so many per cent, and after so many raises padding is over.
	firstRate, rateGrowth, rateRaises = 70, 20, 6
	// fewWalks are not worth saving by an early stop.
	fewWalks = 200
	// manyWalks makes a pass worth turning into completion bounds for the next.
	manyWalks = 1000
	// keptGuards is the most guards that a search takes over from the one before.
	keptGuards = 40
	// grains is the number of steps in which a rough search tells apart the delay that it must gain.
	grains = 32
)

// A windowSearch finds the cheapest path whose delay lies in a window. A floor on the delay makes
// that as hard as the longest path, since a walk can gain delay by going in circles.
//
// It solves relaxations, each in one pass of A* over walks, until the best walk is a path that fits:
//   - A walk may make up for delay that it lacks by padding, at a rate that grows from pass to pass.
//   - Any other limit is heeded only once a best walk has broken it.
//   - A junction is guarded against a second visit only once a best walk has come back to it.
type windowSearch struct {
	reducedGraph
	guards
	pass
	clock *graph.Clock
	hasty bool

	ends   [2]int32  // the head and the tail
	costs  []uint64  // by leg; Unlimited if it is closed
	toGo   distances // the least cost
	floor  sumLimit  // the higher floor of the two ways, or 0
	limits []sumLimit
	heeded int // the first so many limits

	efficient []int32 // the open legs that no parallel one beats
	sifted    int     // the limits that were heeded for that, or none

	blocks    blockSearch
	scratch   []uint64
	junctions []int32 // of the best walk
	arcs      []ted.ArcID
}

// distances has, by junction, those to the tail and those from the head.
type distances [2][]uint64

// A sumLimit is one side of a window, or a bound of the member's own.
type sumLimit struct {
	metric  *graph.Weights
	amount  uint64
	isFloor bool // the sum is at least the amount, not at most

	weights []uint64 // by leg
	toGo    distances
}

// allows reports whether a sum is as good as another, such as the amount.
func (l *sumLimit) allows(sum, other uint64) bool { return sum == other || sum > other == l.isFloor }

func (s *Solver) windowSearch() *windowSearch {
	w := &s.windowed
	if w.clock, w.hasty = s.clock, s.Tuning.Hasty; !w.built {
		w.build(s)
		w.unguard(len(w.out))
	}
	return w
}

// cheapest is like [Router.Route], for a member that has a query and whose cheapest path, plain,
// is outside the window. It may stop once a relaxation costs costs.least or more. The route is
// then that relaxation's walk, or absent, and its cost a lower bound.
func (s *windowSearch) cheapest(m *Member, w window, plain graph.Route, costs interval) (r graph.Route, relaxed bool, _ graph.Outcome) {
	s.open(m, m.query().Objective)
	s.pose(m, w)
	s.heedBroken(plain.Arcs)
	s.rate, s.horizon = noPadding, costs.most
	if s.floor.amount > 0 && s.floor.amount < maxPadded {
		s.rate = rateOf(plain.Cost, s.floor.metric.Sum(plain.Arcs)) * firstRate / 100
	}
	for raises, work := 0, 0; ; {
		last, cost, outcome := s.bestWalk()
		if outcome != graph.Found {
			return graph.Route{Cost: s.beyond}, false, outcome
		}
		r = graph.Route{Arcs: s.trace(last), Cost: cost}
		padded, cyclic, fits := s.walks[last].need > 0, hasCycle(s.junctions), s.broken(r.Arcs) == none
		work += len(s.walks)
		if exact := fits && !padded && !cyclic; exact || s.floor.amount > 0 && cost >= costs.least && (work > fewWalks || s.hasty) {
			return r, !exact, graph.Found
		}
		if s.rate != noPadding && (!s.hasRests || len(s.walks) > manyWalks || s.hasty) && !s.turnRound(max(cost, costs.least)) ||
			!s.ruleOut(s.junctions, s.role) {
			return graph.Route{}, false, graph.GaveUp
		}
		if s.heedBroken(r.Arcs); padded && !cyclic {
			if raises++; raises > rateRaises {
				s.rate = noPadding
			} else {
				s.rate = min(s.rate+s.rate*rateGrowth/100, maxRate)
			}
		}
	}
}

// anyGood looks for a path within a window that is cheap with the penalties of some arcs added.
// It is rough: a junction keeps one path for each grain of the delay that is missing.
func (s *windowSearch) anyGood(m *Member, w window, penalties []uint64, penalized []ted.ArcID) (graph.Route, bool) {
	s.open(m, m.query().Objective)
	for _, a := range slices.Compact(slices.Sorted(slices.Values(penalized))) {
		s.raise(s.costs, a, penalties[a])
	}
	s.pose(m, w)
	s.rate, s.horizon, s.grain = noPadding, graph.Unlimited-1, 1+s.needAt(s.ends[0], 0)/grains
	for {
		last, _, outcome := s.bestWalk()
		if outcome != graph.Found {
			return graph.Route{}, false
		}
		if arcs := s.trace(last); !s.heedBroken(arcs) {
			return graph.Route{Arcs: arcs, Cost: m.query().Objective.Sum(arcs)}, true
		}
	}
}

// leastWeight returns that of the lightest path that a member's mask leaves.
func (s *windowSearch) leastWeight(m *Member, w *graph.Weights) uint64 {
	s.open(m, w)
	s.scratch = s.distancesTo(s.scratch, s.ends[1], 0, s.costs, &s.heap)
	return s.scratch[s.ends[0]]
}

// open takes a member's ends, and weighs the legs that its mask leaves.
func (s *windowSearch) open(m *Member, w *graph.Weights) {
	s.ends, s.costs = [2]int32{s.chains.junction[m.From], s.chains.junction[m.To]}, append(s.costs[:0], s.byLeg(w)...)
	for _, a := range m.Open.Arcs() {
		s.raise(s.costs, a, graph.Unlimited)
	}
}

// pose closes the legs that no path takes, and lists the limits.
func (s *windowSearch) pose(m *Member, w window) {
	for flip, end := range s.ends {
		for _, leg := range s.out[end] {
			s.costs[leg^1^int32(flip)] = graph.Unlimited
		}
	}
	s.blocks.closeDeadEnds(&s.multigraph, s.ends[0], s.ends[1], s.costs)
	s.measure(&s.toGo, s.costs)
	s.limits, s.heeded, s.sifted = s.limits[:0], 0, none
	s.flip, s.grain, s.hasRests, s.beyond = 0, 0, false, graph.Unlimited
	higher := 0
	if w[1].least > w[0].least {
		higher = 1
	}
	s.floor.metric, s.floor.amount, s.floor.isFloor = m.Delays[higher], w[higher].least, true
	s.weigh(&s.floor)
	for way, delays := range w {
		if delays.least > 0 && way != higher {
			s.addLimit(m.Delays[way], delays.least, true)
		}
		if delays.most < graph.Unlimited {
			s.addLimit(m.Delays[way], delays.most, false)
		}
	}
	for _, b := range m.query().Bounds {
		s.addLimit(b.Weights, b.Max, false)
	}
	if s.guarded > keptGuards {
		s.unguard(len(s.out))
	}
}

func (s *windowSearch) measure(toGo *distances, weights []uint64) {
	for flip := range int32(2) {
		toGo[flip] = s.distancesTo(toGo[flip], s.ends[1-flip], flip, weights, &s.heap)
	}
}

func (s *windowSearch) addLimit(metric *graph.Weights, amount uint64, isFloor bool) {
	s.limits = slices.Grow(s.limits, 1)[:len(s.limits)+1]
	l := &s.limits[len(s.limits)-1]
	l.metric, l.amount, l.isFloor = metric, amount, isFloor
}

// weigh finds the lower bounds by which a limit prunes.
func (s *windowSearch) weigh(l *sumLimit) {
	l.weights, s.scratch = s.byLeg(l.metric), graph.Sized(s.scratch, len(s.costs))
	for leg, cost := range s.costs {
		if s.scratch[leg] = l.weights[leg]; cost == graph.Unlimited {
			s.scratch[leg] = cost
		}
	}
	s.measure(&l.toGo, s.scratch)
}

// broken returns a limit that a walk breaks, or none. One that is padded has not yet had to meet a floor.
func (s *windowSearch) broken(arcs []ted.ArcID) int {
	padded := s.floor.metric.Sum(arcs) < s.floor.amount
	return slices.IndexFunc(s.limits, func(l sumLimit) bool { return (!padded || !l.isFloor) && !l.allows(l.metric.Sum(arcs), l.amount) })
}

// heedBroken heeds a limit that a walk breaks, and reports whether there is one.
func (s *windowSearch) heedBroken(arcs []ted.ArcID) bool {
	i := s.broken(arcs)
	if i != none {
		s.limits[i], s.limits[s.heeded] = s.limits[s.heeded], s.limits[i]
		s.weigh(&s.limits[s.heeded])
		s.heeded++
	}
	return i != none
}

// sift lists the efficient legs. Parallel ones come cheapest first, so under the floor alone
// only the last that was kept can beat the next.
func (s *windowSearch) sift() {
	s.efficient, s.sifted = s.efficient[:0], s.heeded
	for at, out := range s.out {
		first := len(s.efficient)
		for _, leg := range out {
			if max(s.toGo[1][at], s.costs[leg], s.toGo[0][s.head[leg]]) < graph.Unlimited && !s.beaten(leg, s.efficient[first:]) {
				s.efficient = append(s.efficient, leg)
			}
		}
	}
}

func (s *windowSearch) beaten(leg int32, before []int32) bool {
	for i := len(before) - 1; i >= 0 && s.head[before[i]] == s.head[leg]; i-- {
		other := before[i]
		if s.costs[other] <= s.costs[leg] && (s.floor.amount == 0 || s.floor.weights[other] >= s.floor.weights[leg]) && s.coversLeg(other, leg) {
			return true
		}
		if s.heeded == 0 {
			break
		}
	}
	return false
}

// coversLeg reports whether one leg is as good as another under each heeded limit.
func (s *windowSearch) coversLeg(a, b int32) bool {
	for i := range s.heeded {
		if l := &s.limits[i]; !l.allows(l.weights[a], l.weights[b]) {
			return false
		}
	}
	return true
}

// trace returns the arcs of a walk from the head to the tail, and lists its junctions.
func (s *windowSearch) trace(last int32) []ted.ArcID {
	legs := s.junctions[:0]
	for id := last; id != 0; id = s.walks[id].parent {
		legs = append(legs, s.walks[id].leg)
	}
	if s.flip == 0 {
		slices.Reverse(legs)
	}
	s.junctions, s.arcs = legs, s.arcs[:0]
	for i, leg := range legs {
		s.junctions[i], s.arcs = s.head[leg], s.appendArcs(s.arcs, leg)
	}
	return s.arcs
}
