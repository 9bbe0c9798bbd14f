package exact

import (
	"slices"

	"github.com/pced/pced/compute/internal/graph"
)

// maxWalks bounds the labels of a pass, to about 25 MB.
const maxWalks = 1 << 17

// A rate is a cost for each unit of delay, with rateShift binary places.
type rate uint64

const (
	rateShift      = 16
	maxRate   rate = 1 << 27 // which with maxPadded cannot overflow
	maxPadded      = 1 << 36
	noPadding      = rate(graph.Unlimited)
)

func rateOf(cost, delay uint64) rate {
	return min(rate(min(cost, 1<<40)<<rateShift/(delay+1)), maxRate)
}

// costOf returns what some padding costs, rounded down.
func (r rate) costOf(delay uint64) uint64 {
	if r == noPadding && delay > 0 {
		return graph.Unlimited
	}
	return uint64(r) * delay >> rateShift
}

// above is like costOf, but never too low.
func (r rate) above(delay uint64) uint64 { return r.costOf(delay) + min(delay, 1) }

// A pass is A* over the walks of one relaxation, from the head or from the tail. No walk turns
// straight back.
type pass struct {
	flip    int32 // 1 from the tail
	rate    rate
	grain   uint64 // of a rough pass, or 0
	horizon uint64 // the most that a walk may be estimated to cost
	beyond  uint64 // the least estimate above a horizon, of any pass

	moves   [][]move // by junction
	walks   []walk
	sums    []uint64  // for each walk, its sum under each heeded limit
	settled [][]rival // by junction, in the order of their keys
	heap    graph.Heap

	// What an earlier pass from the other end settled. Each path within the horizon has, at each
	// of its junctions, a rest that is as good as its own.
	rests    [][]rival
	restRate rate
	hasRests bool
}

// A move is a leg as a pass takes it. Its gain is the delay that it adds to the least way on.
type move struct {
	cost, gain uint64
	leg, next  int32
}

type walk struct {
	rival
	at, leg, parent int32
}

// A rival is what walks to one junction are compared by.
type rival struct {
	cost    uint64
	need    uint64 // what it lacks of the floor, if it goes on with the least delay
	key     uint64 // the cost with that need padded; without padding, the need
	least   uint64 // once settled: the least cost of the rivals up to this one
	visited junctionSet
	id      int32
	before  int32 // the last junction but one
}

func (s *windowSearch) needAt(at, flip int32) uint64 {
	return s.floor.amount - min(s.floor.amount, s.floor.toGo[flip][at])
}

func (p *pass) keyOf(cost, need uint64) uint64 {
	switch {
	case p.grain > 0:
		return (need + p.grain - 1) / p.grain
	case p.rate == noPadding:
		return need
	}
	return cost + p.rate.costOf(need)
}

// listMoves leaves out those that a cheaper one with padding does as well as.
func (s *windowSearch) listMoves() {
	if s.sifted != s.heeded {
		s.sift()
	}
	s.moves = emptied(s.moves, len(s.out))
	toGo, most := s.floor.toGo[s.flip], s.needAt(s.ends[0], 0)
	for _, leg := range s.efficient {
		at, next := s.tail(leg^s.flip), s.head[leg^s.flip]
		moves, m := s.moves[at], move{s.costs[leg], min(s.floor.weights[leg]+toGo[next]-toGo[at], most), leg, next}
		if len(moves) > 0 {
			if o := moves[len(moves)-1]; o.next == next && o.cost+s.rate.above(m.gain-min(m.gain, o.gain)) <= m.cost && s.coversLeg(o.leg, leg) {
				continue
			}
		}
		s.moves[at] = append(moves, m)
	}
}

// bestWalk starts a pass, and runs it up to its first complete walk.
func (s *windowSearch) bestWalk() (id int32, cost uint64, _ graph.Outcome) {
	s.listMoves()
	from, need := s.ends[s.flip], s.needAt(s.ends[0], 0)
	s.walks = append(s.walks[:0], walk{rival: rival{need: need, key: s.keyOf(0, need), before: none}, at: from})
	s.sums, s.settled = filled(s.sums, s.heeded, 0), emptied(s.settled, len(s.out))
	s.heap.Reset()
	for s.heap.Push(0, 0); s.heap.Len() > 0; {
		if len(s.walks) > maxWalks || s.clock.Expired() {
			return none, 0, graph.GaveUp
		}
		if cost, id = s.settleNext(); s.walks[id].at == s.ends[1-s.flip] {
			return id, cost, graph.Found
		}
	}
	return none, 0, graph.NoRoute
}

// turnRound goes on with a pass beyond a bound, for half as many walks again, and lowers the
// horizon to where it stopped. What it has settled then guides passes from the other end.
func (s *windowSearch) turnRound(bound uint64) bool {
	for enough := maxWalks; s.heap.Len() > 0; s.settleNext() {
		if len(s.walks) > maxWalks || s.clock.Expired() {
			return false
		}
		if next := s.heap.Least(); next > bound+bound/200 {
			if enough = min(enough, len(s.walks)*3/2+manyWalks/5); len(s.walks) > enough || s.hasty {
				s.horizon, s.beyond = next-1, min(s.beyond, next)
				break
			}
		}
	}
	s.rests, s.settled, s.restRate, s.hasRests, s.flip = s.settled, s.rests, s.rate, true, 1-s.flip
	for at, rests := range s.rests {
		for i := range rests {
			rests[i].visited = rests[i].visited.andNot(s.own[at])
		}
	}
	return true
}

// settleNext takes the walk with the least estimate, and extends it unless it is dominated.
func (s *windowSearch) settleNext() (estimate uint64, id int32) {
	estimate, id = s.heap.Pop()
	w := &s.walks[id]
	place, dominated := s.rank(&w.rival, w.at)
	if dominated {
		return estimate, id
	}
	rivals := slices.Insert(s.settled[w.at], place, w.rival)
	if rivals[place].least = w.cost; place > 0 {
		rivals[place].least = min(w.cost, rivals[place-1].least)
	}
	for i := place + 1; i < len(rivals) && rivals[i].least > w.cost; i++ {
		rivals[i].least = w.cost
	}
	s.settled[w.at] = rivals
	s.extend(id)
	return estimate, id
}

// extend queues a walk's extensions, unless they are hopeless.
func (s *windowSearch) extend(id int32) {
	w := s.walks[id]
	for _, m := range s.moves[w.at] {
		if m.next == w.before || w.visited.meets(&s.own[m.next]) || s.grain > 0 && s.visits(id, m.next) {
			continue
		}
		r := rival{cost: w.cost + m.cost, need: w.need - min(w.need, m.gain), id: int32(len(s.walks)), before: w.at}
		r.key, r.visited = s.keyOf(r.cost, r.need), w.visited.and(s.remembers[m.next]).or(s.own[m.next])
		estimate, sums := graph.Unlimited, len(s.sums)
		if s.heeded == 0 || s.addSums(id, m) {
			estimate = r.cost + s.leastRest(&r, m.next)
		}
		if estimate > s.horizon {
			s.sums, s.beyond = s.sums[:sums], min(s.beyond, estimate)
		} else if _, dominated := s.rank(&r, m.next); dominated {
			s.sums = s.sums[:sums]
		} else {
			s.walks = append(s.walks, walk{r, m.next, m.leg, id})
			s.heap.Push(estimate, r.id)
		}
	}
}

func (p *pass) visits(id, junction int32) bool {
	for ; id != 0; id = p.walks[id].parent {
		if p.walks[id].at == junction {
			return true
		}
	}
	return false
}

func (s *windowSearch) sumsOf(id int32) []uint64 { return s.sums[int(id)*s.heeded:][:s.heeded] }

// addSums appends the sums of a walk that makes a move. It is false if the walk cannot meet
// a limit. A sum that is sure to reach its floor is cut off there.
func (s *windowSearch) addSums(id int32, m move) bool {
	for i, sum := range s.sumsOf(id) {
		l := &s.limits[i]
		sum += l.weights[m.leg]
		switch met := l.allows(sum+l.toGo[s.flip][m.next], l.amount); {
		case met && l.isFloor:
			sum = l.amount
		case !met && (!l.isFloor || m.next == s.ends[1-s.flip]):
			return false
		}
		s.sums = append(s.sums, sum)
	}
	return true
}

// leastRest bounds the cost of completing a walk: that of the best rest that it may join, with
// padding for what the two together lack.
func (s *windowSearch) leastRest(w *rival, at int32) uint64 {
	switch {
	case at == s.ends[1-s.flip]:
		return s.rate.costOf(w.need)
	case !s.hasRests:
		return s.toGo[s.flip][at]
	}
	// A rest's key pads all of its need, part of which the walk has gained.
	whole := s.needAt(at, 0) - min(s.needAt(at, 0), s.floor.toGo[1][at])
	saved, rests, place := s.restRate.above(whole-min(whole, w.need)), s.rests[at], 0
	for n := len(rests); n > 0; n /= 2 { // a binary search, without the calls of that in package slices
		if r := &rests[place+n/2]; r.key < r.least+saved {
			place += n - n/2
		}
	}
	least := graph.Unlimited
	join := func(r *rival) {
		if !w.visited.meets(&r.visited) {
			least = min(least, max(r.cost+saved, r.key)-saved)
		}
	}
	for i := place; i < len(rests) && rests[i].key < least+saved; i++ {
		join(&rests[i])
	}
	for i := place - 1; i >= 0 && rests[i].least < least; i-- {
		join(&rests[i])
	}
	return least
}

// rank returns a walk's place among the settled ones, and whether those are as good for each of
// its extensions. That takes one that can go wherever it can, or two that came from different junctions.
func (s *windowSearch) rank(w *rival, at int32) (place int, dominated bool) {
	rivals, other := s.settled[at], int32(none)
	for n := len(rivals); n > 0; n /= 2 {
		if rivals[place+n/2].key <= w.key {
			place += n - n/2
		}
	}
	for i := place - 1; i >= 0 && rivals[i].least <= w.cost; i-- {
		switch r := &rivals[i]; {
		case r.cost > w.cost:
		case s.grain > 0:
			if r.key == w.key || s.covers(r.id, w.id) {
				return place, true
			}
		case !r.visited.within(&w.visited) || r.before == other || r.key == w.key && r.need > w.need || !s.covers(r.id, w.id):
		case r.before == w.before || other != none || w.visited.meets(&s.own[r.before]):
			return place, true
		default:
			other = r.before
		}
	}
	return place, false
}

// covers reports whether one walk is as good as another under each heeded limit.
func (s *windowSearch) covers(a, b int32) bool {
	for i := range s.heeded {
		if !s.limits[i].allows(s.sumsOf(a)[i], s.sumsOf(b)[i]) {
			return false
		}
	}
	return true
}
