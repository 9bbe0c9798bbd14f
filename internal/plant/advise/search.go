package advise

import (
	"cmp"
	"fmt"
	"slices"
	"time"
)

// tolerance is the share by which sums of fractions and of prices may be off.
const tolerance = 1e-9

// A cut is some candidates, of which a demand needs at least one.
type cut struct {
	set
	// For the choice being assessed: whether it has one, whether it still can, and the
	// share of all demands that waits for one.
	met, open bool
	weight    float64
}

type limits struct {
	count int
	price float64
}

// A search looks for choices within its limits that protect at least need demands.
type search struct {
	*oracle
	demands  []*demand // exposed now, and protected by all the candidates
	priced   bool
	failures []failure
	cuts     []*cut
	byKey    map[string]*cut
	lessons  int // counts the times that cuts were learnt

	limits
	need  int
	found func(protected int) // tightens those, for the new best
	best  []int

	started, deadline time.Time // which may be zero
	dived             bool      // a whole choice has been made
}

func newSearch(o *oracle, demands []*demand, priced bool) *search {
	s := &search{oracle: o, demands: demands, priced: priced, failures: failuresOf(o.snap), byKey: map[string]*cut{}, started: time.Now()}
	if o.TimeLimit > 0 {
		s.deadline = s.started.Add(o.TimeLimit)
	}
	return s
}

func (s *search) expired() bool {
	return s.err != nil || s.ctx.Err() != nil || !s.deadline.IsZero() && time.Now().After(s.deadline)
}

func (s *search) set(chosen []int) set {
	with := newSet(len(s.Candidates))
	for _, c := range chosen {
		with.add(c)
	}
	return with
}

func (s *search) price(chosen []int) (sum float64) {
	for _, c := range chosen {
		sum += s.Candidates[c].Price.Value
	}
	return sum
}

// mostProtected finds the best choice, and returns a bound on what any protects.
func (s *search) mostProtected(l limits, step func()) (bound int) {
	s.limits, s.need = limits{l.count, l.price * (1 + tolerance)}, 1
	s.found = func(protected int) { s.need = protected + 1 }
	unexplored := s.explore(nil, s.all, step)
	s.need--
	return max(unexplored, s.need)
}

// leastPrice looks for a choice that protects as many for less, and reports whether it
// has tried all. That matters less, so it may only take about as long again.
func (s *search) leastPrice() bool {
	if len(s.best) == 0 {
		return true
	} else if end := time.Now().Add(time.Since(s.started) + 2*time.Second); end.Before(s.deadline) {
		s.deadline = end
	}
	s.found = func(protected int) {
		if price := s.price(s.best); s.priced && price > 0 {
			s.limits.price = price * (1 - tolerance)
		} else {
			s.count = len(s.best) - 1
		}
		s.need = protected
	}
	s.found(s.need)
	return s.explore(nil, s.all, nil) == 0
}

// explore tries a choice and all that add allowed candidates to it. If time runs out, it
// returns a bound on what the untried ones protect, and otherwise 0.
func (s *search) explore(chosen []int, allowed set, step func()) (unexplored int) {
	allowed = slices.Clone(allowed)
	var o outlook
	for lessons := -1; s.room(chosen).count >= 0 && s.room(chosen).price >= 0; {
		if lessons != s.lessons {
			if lessons, o = s.lessons, s.assess(chosen, allowed); o.met >= s.need {
				s.try(chosen)
				lessons = -1
				continue
			}
		}
		next, bound := s.bound(&o, allowed, s.room(chosen))
		if next < 0 || bound < s.need {
			break
		} else if s.expired() && (s.dived || s.err != nil) {
			return max(unexplored, bound)
		}
		allowed.remove(next)
		if unexplored = max(unexplored, s.explore(append(chosen, next), allowed, nil)); step != nil {
			step()
		}
	}
	s.dived = true
	return unexplored
}

func (s *search) room(chosen []int) limits {
	return limits{s.count - len(chosen), s.limits.price - s.price(chosen)}
}

// An outlook is what the known cuts say of a choice and of additions to it.
type outlook struct {
	met      int // demands whose cuts it all meets
	possible int // further demands whose cuts additions could meet
	// gains shares each of those among its unmet cuts, and adds up each candidate's cuts.
	// Some additions then protect no more of them than their gains add up to.
	gains           []float64
	byGain, byValue []int // candidates by falling gain, and by falling gain for their price
}

func (s *search) assess(chosen []int, allowed set) (o outlook) {
	room, with := s.room(chosen), s.set(chosen)
	for _, c := range s.cuts {
		c.met, c.open, c.weight = c.meets(with), room.count > 0 && c.meets(allowed), 0
	}
	o.gains = make([]float64, len(s.Candidates))
	enough := make(set, len(allowed))
	for _, d := range s.demands {
		switch unmet, possible := d.unmetCuts(); {
		case !possible:
		case unmet == 0:
			o.met++
		case room.count == 1: // the last addition must meet them all
			o.possible++
			copy(enough, allowed)
			for c := range d.meeting(enough).members {
				o.gains[c]++
			}
		default:
			o.possible++
			for _, c := range d.cuts {
				c.weight += 1 / float64(unmet)
			}
		}
	}
	for _, c := range s.cuts {
		if !c.met && c.weight > 0 {
			for candidate := range c.members {
				o.gains[candidate] += c.weight
			}
		}
	}
	o.byGain = slices.Collect(allowed.members)
	price := func(c int) float64 { return s.Candidates[c].Price.Value }
	slices.SortFunc(o.byGain, func(a, b int) int {
		return cmp.Or(cmp.Compare(o.gains[b], o.gains[a]), cmp.Compare(price(a), price(b)), a-b)
	})
	if o.byValue = slices.Clone(o.byGain); s.priced {
		// A free candidate comes first if it gains anything, and else last, as NaN.
		slices.SortStableFunc(o.byValue, func(a, b int) int { return cmp.Compare(o.gains[b]/price(b), o.gains[a]/price(a)) })
	}
	return o
}

// unmetCuts counts them, and reports whether they can all still be met.
func (d *demand) unmetCuts() (unmet int, possible bool) {
	for _, c := range d.cuts {
		if c.met {
			continue
		} else if unmet++; !c.open {
			return 0, false
		}
	}
	return unmet, true
}

// meeting keeps, of some candidates, those that meet all of the demand's unmet cuts.
func (d *demand) meeting(candidates set) set {
	for _, c := range d.cuts {
		for i := 0; i < len(candidates) && !c.met; i++ {
			candidates[i] &= c.set[i]
		}
	}
	return candidates
}

// bound returns the most promising addition, or -1, and the most demands that a choice
// with any additions could protect.
func (s *search) bound(o *outlook, allowed set, room limits) (next, most int) {
	fill := func(order []int, room float64, size func(c int) float64, left limits) (first int, gain float64) {
		first = -1
		for _, c := range order {
			if left.count == 0 || !allowed.has(c) || s.Candidates[c].Price.Value > left.price {
				continue
			} else if first < 0 {
				first = c
			}
			if size(c) > room { // a fraction of it fills the knapsack
				return first, gain + o.gains[c]*room/size(c)
			}
			gain, room = gain+o.gains[c], room-size(c)
		}
		return first, gain
	}
	next, gain := fill(o.byGain, float64(room.count), func(int) float64 { return 1 }, room)
	if first, forPrice := fill(o.byValue, room.price, func(c int) float64 { return s.Candidates[c].Price.Value }, room); forPrice < gain {
		next, gain = first, forPrice
	}
	return next, o.met + min(int(gain*(1+tolerance)), o.possible)
}

// try finds out what a choice protects. Each demand whose cuts it meets in vain gets a cut
// that it does not meet.
func (s *search) try(chosen []int) {
	with := s.set(chosen)
	hopeful := slices.DeleteFunc(slices.Clone(s.demands), func(d *demand) bool {
		return slices.ContainsFunc(d.cuts, func(c *cut) bool { return !c.meets(with) })
	})
	if hopeful = s.separate(hopeful, with); len(hopeful) < s.need {
		return
	}
	exposed := s.exposed(hopeful, with, nil)
	if protected := len(hopeful) - len(exposed); protected >= s.need {
		s.best = slices.Clone(chosen)
		s.found(protected)
	}
	for len(exposed) > 0 {
		// What keeps one demand exposed usually keeps many so.
		wide, alike := s.widen(exposed[0], with, s.expired), exposed
		if !wide.within(with) {
			alike = slices.Concat(exposed[:1], s.exposed(exposed[1:], wide, nil))
		}
		c := s.cutOf(s.all.minus(wide))
		for _, d := range alike {
			s.learn(d, c)
		}
		exposed = without(exposed, alike)
	}
}

func (s *search) cutOf(candidates set) *cut {
	key := fmt.Sprint(candidates)
	c := s.byKey[key]
	if c == nil {
		c = &cut{set: candidates}
		s.byKey[key], s.cuts = c, append(s.cuts, c)
	}
	return c
}

// learn gives a demand a cut, and keeps only those that do not follow from another.
func (s *search) learn(d *demand, c *cut) {
	if !slices.ContainsFunc(d.cuts, func(known *cut) bool { return known.within(c.set) }) {
		d.cuts = append(slices.DeleteFunc(d.cuts, func(known *cut) bool { return c.within(known.set) }), c)
		s.lessons++
	}
}
