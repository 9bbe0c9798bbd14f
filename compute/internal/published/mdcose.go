package published

import (
	"slices"

	"github.com/pced/pced/srlg"
)

// MdCoSEMS is Modified Conflicting SRLG Exclusion, Min-Sum (§3 and the appendix
// of the MdTA paper). It excludes the SRLGs that a pair has in common from the
// search for the next seed, unless no seed can do without them.
//
// The appendix shows a single conflicting SRLG. Several divide the problem as
// in CoSE: the i-th subproblem excludes the i-th, and may never exclude those
// before it, so that no two subproblems exclude the same set.
func (p *Problem) MdCoSEMS(iterations int) Answer {
	return p.improve(iterations, func(s *pairSearch) {
		critical := map[srlg.ID]bool{}
		for stack := []subproblem{{}}; len(stack) > 0 && s.iterate(); {
			sub := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			for _, id := range s.commonSRLGs(s.solve(sub)...) {
				if slices.Contains(sub.included, id) || slices.Contains(sub.excluded, id) {
					continue
				}
				if _, known := critical[id]; !known {
					critical[id] = p.shortestWithout([]srlg.ID{id}) == nil
				}
				if !critical[id] {
					stack = append(stack, subproblem{sub.included, append(slices.Clip(sub.excluded), id)})
					sub.included = append(slices.Clip(sub.included), id)
				}
			}
		}
	})
}

// A subproblem is CoSE's P(I, E).
type subproblem struct{ included, excluded []srlg.ID }

// solve returns a subproblem's pair, or nil. Only the first seed is a shortest
// path of the whole network, as MBHE needs.
func (s *pairSearch) solve(sub subproblem) []Path {
	switch seed := s.shortestWithout(sub.excluded); {
	case seed == nil:
		return nil
	case len(sub.excluded) == 0:
		return s.mbhe(s.Cost, seed)
	default:
		return s.mshe(seed)
	}
}

func (p *Problem) shortestWithout(ids []srlg.ID) Path {
	removed := p.pruning()
	removed.srlgs(p.Net, ids)
	return p.shortest(p.Cost, removed)
}
