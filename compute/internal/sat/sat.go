// Package sat is the bookkeeping of a search that learns clauses from its conflicts (CDCL).
// The caller runs the loop: it decides, checks what clauses do not say, and explains what it
// finds as clauses.
package sat

import (
	"cmp"
	"slices"
)

// A Lit is a variable or its negation: 2v says that v is true, and 2v+1 that it is false.
type Lit int32

// True returns the literal that says that a variable is true.
func True(v int32) Lit { return Lit(2 * v) }

// Not returns the opposite literal.
func (l Lit) Not() Lit { return l ^ 1 }

// Var returns the literal's variable.
func (l Lit) Var() int32 { return int32(l >> 1) }

// A Solver holds clauses and a partial assignment. Reset makes it ready.
type Solver struct {
	holds []bool // by literal
	vars  []variable

	trail      []Lit
	levels     []level
	propagated int // so much of the trail
	intact     int // so much of it is as Changes last saw it

	clauses []Lit     // each is its length, its glue and its literals; the first two are watched
	watches [][]watch // by literal: the clauses to visit when it becomes false
	reasons []Lit     // those given to Imply, laid out like clauses
	learnt  int       // the number of clauses that may be forgotten

	bump    float64
	clause  []Lit
	touched []int32
}

type variable struct {
	activity float64
	level    int32
	reason   ref
	seen     bool
	wasTrue  bool // when it last had a value
}

// A level has the lengths of the stacks before its decision.
type level struct{ trail, reasons int }

// A ref is the place of a first literal: in clauses or, negated, in reasons. 0 is none.
type ref int32

const header = 2

type watch struct {
	clause  ref
	blocker Lit // if it holds, so does the clause
}

// Reset leaves so many variables, and no clause.
func (s *Solver) Reset(vars int) {
	s.holds, s.vars = append(s.holds[:0], make([]bool, 2*vars)...), append(s.vars[:0], make([]variable, vars)...)
	s.watches = slices.Grow(s.watches[:0], 2*vars)[:2*vars]
	for l := range s.watches {
		s.watches[l] = s.watches[l][:0]
	}
	s.trail, s.levels, s.clauses, s.reasons = s.trail[:0], s.levels[:0], s.clauses[:0], s.reasons[:0]
	s.propagated, s.intact, s.learnt, s.bump = 0, 0, 0, 1
}

// Holds reports whether a literal is assigned and true.
func (s *Solver) Holds(l Lit) bool { return s.holds[l] }

// Open reports whether a literal's variable has no value.
func (s *Solver) Open(l Lit) bool { return !s.holds[l] && !s.holds[l.Not()] }

// Fixed reports whether a literal holds without any decision.
func (s *Solver) Fixed(l Lit) bool { return s.holds[l] && s.vars[l.Var()].level == 0 }

// Held reports whether a literal held when its variable last had a value.
func (s *Solver) Held(l Lit) bool { return s.vars[l.Var()].wasTrue == (l&1 == 0) }

// Activity grows each time that a literal's variable has part in a conflict, and more for recent ones.
func (s *Solver) Activity(l Lit) float64 { return s.vars[l.Var()].activity }

// Level returns the number of decisions in force.
func (s *Solver) Level() int { return len(s.levels) }

// Changes returns the literals that hold, in order, and how many at the start have held since
// the last call.
func (s *Solver) Changes() (trail []Lit, intact int) {
	intact, s.intact = s.intact, len(s.trail)
	return s.trail, intact
}

// Add adds a clause for good, before any literal of it is assigned.
func (s *Solver) Add(clause ...Lit) {
	if len(clause) == 1 {
		s.assign(clause[0], 0)
	} else {
		s.store(clause, 0)
	}
}

// Decide opens a level at which some open literals hold. Only the first level may have several.
func (s *Solver) Decide(lits ...Lit) {
	s.levels = append(s.levels, level{len(s.trail), len(s.reasons)})
	for _, l := range lits {
		s.assign(l, 0)
	}
}

// Imply makes open literals hold, since each of them makes a clause with some false ones.
func (s *Solver) Imply(implied, because []Lit) {
	s.reasons = append(s.reasons, Lit(len(because)), 0)
	reason := -ref(len(s.reasons))
	s.reasons = append(s.reasons, because...)
	for _, l := range implied {
		s.assign(l, reason)
	}
}

func (s *Solver) assign(l Lit, reason ref) {
	v := &s.vars[l.Var()]
	v.level, v.reason, v.wasTrue = int32(len(s.levels)), reason, l&1 == 0
	s.holds[l], s.trail = true, append(s.trail, l)
}

func (s *Solver) store(clause []Lit, glue int) ref {
	s.clauses = append(s.clauses, Lit(len(clause)), Lit(glue))
	at := ref(len(s.clauses))
	s.clauses = append(s.clauses, clause...)
	s.watches[clause[0]] = append(s.watches[clause[0]], watch{at, clause[1]})
	s.watches[clause[1]] = append(s.watches[clause[1]], watch{at, clause[0]})
	if glue > 0 {
		s.learnt++
	}
	return at
}

func (s *Solver) literals(at ref) []Lit {
	if at < 0 {
		return s.reasons[-at:][:s.reasons[-at-header]]
	}
	return s.clauses[at:][:s.clauses[at-header]]
}

// Propagate assigns what the clauses imply. It returns a clause that has become false, or nil.
func (s *Solver) Propagate() []Lit {
	for ; s.propagated < len(s.trail); s.propagated++ {
		if conflict := s.visit(s.trail[s.propagated].Not()); conflict != nil {
			return conflict
		}
	}
	return nil
}

// visit finds another literal to watch in each clause that watches a false one.
func (s *Solver) visit(lost Lit) []Lit {
	watches, holds, kept := s.watches[lost], s.holds, 0
clauses:
	for i, w := range watches {
		if watches[kept] = w; holds[w.blocker] {
			kept++
			continue
		}
		clause := s.clauses[w.clause:][:s.clauses[w.clause-header]]
		other := clause[0] ^ clause[1] ^ lost
		if watches[kept].blocker = other; holds[other] {
			kept++
			continue
		}
		for k := 2; k < len(clause); k++ {
			if l := clause[k]; !holds[l.Not()] {
				clause[0], clause[1], clause[k] = other, l, lost
				s.watches[l] = append(s.watches[l], watch{w.clause, other})
				continue clauses
			}
		}
		if kept++; holds[other.Not()] {
			s.watches[lost] = append(watches[:kept], watches[i+1:]...)
			return clause
		}
		s.assign(other, w.clause)
	}
	s.watches[lost] = watches[:kept]
	return nil
}

// Backtrack undoes all but so many decisions.
func (s *Solver) Backtrack(levels int) {
	if levels >= len(s.levels) {
		return
	}
	before := s.levels[levels]
	for _, l := range s.trail[before.trail:] {
		s.holds[l] = false
	}
	s.trail, s.reasons, s.levels = s.trail[:before.trail], s.reasons[:before.reasons], s.levels[:levels]
	s.propagated, s.intact = min(s.propagated, before.trail), min(s.intact, before.trail)
}

// Forget undoes all decisions and, if more than so many clauses are learnt, keeps half that
// many: those that tie the fewest levels together, and of those the latest.
func (s *Solver) Forget(most int) {
	if s.learnt <= most {
		return
	}
	s.Backtrack(0)
	var all []ref
	for at := ref(header); int(at) < len(s.clauses); at += ref(s.clauses[at-header]) + header {
		all = append(all, at)
	}
	old := slices.Clone(s.clauses)
	slices.SortFunc(all, func(a, b ref) int { return cmp.Or(cmp.Compare(old[a-1], old[b-1]), cmp.Compare(b, a)) })
	all = all[:len(all)-s.learnt+most/2]
	slices.Sort(all)
	for l := range s.watches {
		s.watches[l] = s.watches[l][:0]
	}
	s.clauses, s.learnt = s.clauses[:0], 0
	for _, at := range all {
		if clause := old[at:][:old[at-header]]; !slices.ContainsFunc(clause, s.Holds) {
			s.store(clause, int(old[at-1]))
		}
	}
}
