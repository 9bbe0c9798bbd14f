package sat

import "slices"

// decay is the weight of a conflict against that of the next.
const decay = 0.95

// Learn takes a clause whose literals are all false. It derives one with a single literal of the
// last level (the first unique implication point), jumps back to where that is implied, and
// assigns it. It is false, and changes nothing, if the clause is false after so many decisions already.
//
// A clause that is fresh comes from the caller, and is kept too.
func (s *Solver) Learn(conflict []Lit, fresh bool, assumed int) bool {
	top, atTop := int32(0), 0
	for _, l := range conflict {
		if level := s.vars[l.Var()].level; level > top {
			top, atTop = level, 1
		} else if level == top {
			atTop++
		}
	}
	if int(top) <= assumed {
		return false
	}
	s.Backtrack(int(top))
	s.resolve(conflict)
	s.shorten()
	if fresh && atTop > 1 {
		s.store(conflict, s.order(conflict))
	}
	if glue := s.order(s.clause); len(s.clause) == 1 {
		s.Backtrack(0)
		s.assign(s.clause[0], 0)
	} else {
		s.Backtrack(int(s.vars[s.clause[1].Var()].level))
		s.assign(s.clause[0], s.store(s.clause, glue))
	}
	if s.bump /= decay; s.bump > 1e100 {
		for v := range s.vars {
			s.vars[v].activity /= s.bump
		}
		s.bump = 1
	}
	return true
}

// resolve replaces the conflict's literals of the last level by their reasons, until one is left.
func (s *Solver) resolve(clause []Lit) {
	s.clause, s.touched = append(s.clause[:0], 0), s.touched[:0]
	for next, pending := len(s.trail), 0; ; {
		for _, l := range clause {
			v := &s.vars[l.Var()]
			if v.seen || v.level == 0 {
				continue
			}
			v.seen, v.activity, s.touched = true, v.activity+s.bump, append(s.touched, l.Var())
			if int(v.level) == len(s.levels) {
				pending++
			} else {
				s.clause = append(s.clause, l)
			}
		}
		for next--; !s.vars[s.trail[next].Var()].seen; {
			next--
		}
		if pending--; pending == 0 {
			s.clause[0] = s.trail[next].Not()
			return
		}
		clause = s.literals(s.vars[s.trail[next].Var()].reason)
	}
}

// shorten drops the literals whose falsity follows from that of the others.
func (s *Solver) shorten() {
	const depth = 3
	s.clause = s.clause[:1+len(slices.DeleteFunc(s.clause[1:], func(l Lit) bool { return s.follows(l, depth) }))]
	s.unsee()
}

func (s *Solver) follows(l Lit, depth int) bool {
	reason := s.vars[l.Var()].reason
	if reason == 0 || depth == 0 {
		return false
	}
	for _, k := range s.literals(reason) {
		if v := &s.vars[k.Var()]; !v.seen && v.level > 0 && k.Var() != l.Var() {
			if !s.follows(k, depth-1) {
				return false
			}
			v.seen, s.touched = true, append(s.touched, k.Var())
		}
	}
	return true
}

func (s *Solver) unsee() {
	for _, v := range s.touched {
		s.vars[v].seen = false
	}
}

// order puts the two latest literals of a clause first, and returns its glue: about how many
// levels it has.
func (s *Solver) order(clause []Lit) (glue int) {
	var levels [4]uint64
	for i, l := range clause {
		level := s.vars[l.Var()].level
		if word, bit := &levels[level/64%4], uint64(1)<<(level%64); *word&bit == 0 {
			*word, glue = *word|bit, glue+1
		}
		if i > 1 && level > s.vars[clause[1].Var()].level {
			clause[1], clause[i] = l, clause[1]
		}
		if i > 0 && s.vars[clause[1].Var()].level > s.vars[clause[0].Var()].level {
			clause[0], clause[1] = clause[1], clause[0]
		}
	}
	return glue
}

// Blame returns the decided literals that make a clause false.
func (s *Solver) Blame(conflict []Lit) (decided []Lit) {
	s.touched = s.touched[:0]
	see := func(clause []Lit) {
		for _, l := range clause {
			if v := &s.vars[l.Var()]; !v.seen && v.level > 0 {
				v.seen, s.touched = true, append(s.touched, l.Var())
			}
		}
	}
	see(conflict)
	for _, l := range slices.Backward(s.trail) {
		if v := &s.vars[l.Var()]; v.seen && v.reason == 0 {
			decided = append(decided, l)
		} else if v.seen {
			see(s.literals(v.reason))
		}
	}
	s.unsee()
	return decided
}
