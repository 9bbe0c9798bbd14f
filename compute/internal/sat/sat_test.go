package sat

import (
	"math/rand/v2"
	"slices"
	"testing"
)

const variables = 12

// satisfiable tries every assignment.
func satisfiable(clauses [][]Lit, assumed []Lit) bool {
	for values := range 1 << variables {
		holds := func(l Lit) bool { return values>>l.Var()&1 != int(l&1) }
		if !slices.ContainsFunc(assumed, func(l Lit) bool { return !holds(l) }) &&
			!slices.ContainsFunc(clauses, func(c []Lit) bool { return !slices.ContainsFunc(c, holds) }) {
			return true
		}
	}
	return false
}

func drawLiterals(r *rand.Rand, n int) (lits []Lit) {
	for _, v := range r.Perm(variables)[:n] {
		lits = append(lits, True(int32(v))+Lit(r.IntN(2)))
	}
	return lits
}

// solve runs the loop as a caller does. The solver is told of a hidden clause only once it is
// false. Where there is no solution, solve returns the assumptions that are to blame.
func solve(s *Solver, r *rand.Rand, hidden [][]Lit, assumed []Lit) (blamed []Lit, solved bool) {
	broken := func(c []Lit) bool { return !slices.ContainsFunc(c, func(l Lit) bool { return !s.Holds(l.Not()) }) }
	s.Backtrack(0)
	for conflicts := 0; ; {
		conflict, fresh := s.Propagate(), false
		if conflict == nil && s.Level() == 0 {
			if i := slices.IndexFunc(assumed, func(l Lit) bool { return s.Holds(l.Not()) }); i >= 0 {
				return assumed[i : i+1], false
			}
			s.Decide(slices.DeleteFunc(slices.Clone(assumed), s.Holds)...)
			continue
		}
		if i := slices.IndexFunc(hidden, broken); conflict == nil && i >= 0 {
			conflict, fresh = slices.Clone(hidden[i]), r.IntN(2) == 0
		}
		switch {
		case conflict == nil:
			open := slices.DeleteFunc(drawLiterals(r, variables), func(l Lit) bool { return !s.Open(l) })
			if len(open) == 0 {
				return nil, true
			}
			s.Decide(open[0])
		case !s.Learn(conflict, fresh, 1):
			return s.Blame(conflict), false
		default:
			conflicts++
			s.Forget(conflicts / 2) // it must keep ever more, or it could go in circles
		}
	}
}

func TestMatchesEveryAssignment(t *testing.T) {
	var s Solver
	outcomes := map[bool]int{}
	for seed := range uint64(300) {
		r := rand.New(rand.NewPCG(seed, 0))
		clauses := make([][]Lit, 30+r.IntN(30))
		for i := range clauses {
			clauses[i] = drawLiterals(r, 3)
		}
		s.Reset(variables)
		known := r.IntN(len(clauses))
		for _, c := range clauses[:known] {
			s.Add(c...)
		}
		for range 3 { // what is learnt under some assumptions must hold under others
			assumed := drawLiterals(r, r.IntN(5))
			blamed, solved := solve(&s, r, clauses[known:], assumed)
			if outcomes[solved]++; solved {
				if values, _ := s.Changes(); !satisfiable(clauses, slices.Concat(values, assumed)) {
					t.Fatalf("seed %d: %v is no solution", seed, values)
				}
			} else if satisfiable(clauses, blamed) || slices.ContainsFunc(blamed, func(l Lit) bool { return !slices.Contains(assumed, l) }) {
				t.Fatalf("seed %d: of %v it blames %v", seed, assumed, blamed)
			} else if len(blamed) == 0 {
				break
			}
		}
	}
	if min(outcomes[true], outcomes[false]) < 100 {
		t.Errorf("the draw is one-sided: %v", outcomes)
	}
}
