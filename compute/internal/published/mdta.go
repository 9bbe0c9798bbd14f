package published

import (
	"cmp"
	"slices"

	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// MdTA is Modified Trap Avoidance (§3.2 of the MdTA paper). It seeds MSHE with
// the shortest path of a graph from which it removes, one in each iteration,
// the arc that is most to blame for the last pair's common SRLGs.
func (p *Problem) MdTA(iterations int) Answer {
	return p.improve(iterations, func(s *pairSearch) { s.avoidTraps() })
}

// avoidTraps is lines 4 to 19 of the listing. Line 15 subtracts a set that the
// scan leaves as "K"; it can only be the SRLGs of the critical arcs, which no
// pair avoids. The text before it prints ψp ∪ ψq where line 15 rightly has ∩.
// It returns the arcs that it removed, in order.
func (s *pairSearch) avoidTraps() (removals []ted.ArcID) {
	critical := repeated(slices.Concat(s.best...))
	unavoidable := s.srlgsOf(critical)
	removed := s.pruning()
	for s.iterate() {
		seed := s.shortest(s.Cost, removed)
		if seed == nil {
			break
		}
		common := slices.DeleteFunc(s.commonSRLGs(s.mshe(seed)...), unavoidable.Contains)
		risky := s.mostRiskyArc(critical, seed, common, removed)
		if risky == noArc {
			break // the listing goes on, but would only repeat this seed
		}
		removed[risky], removals = true, append(removals, risky)
	}
	return removals
}

// mostRiskyArc returns the arc of the seed that is in most of the common SRLGs
// and is not critical, or noArc. The listing leaves ties open; the appendix
// gives them to the arc whose tail has the highest out-degree.
func (s *pairSearch) mostRiskyArc(critical, seed Path, common srlg.Set, removed pruning) ted.ArcID {
	risky, mostRisks, mostExits := noArc, -1, 0
	for _, a := range seed {
		if slices.Contains(critical, a) {
			continue
		}
		risks := count(s.Net.Link(a.Link()).SRLGs, common.Contains)
		exits := count(s.Net.Out(s.Net.From(a)), func(b ted.ArcID) bool { return !removed[b] })
		if cmp.Or(risks-mostRisks, exits-mostExits) > 0 {
			risky, mostRisks, mostExits = a, risks, exits
		}
	}
	return risky
}

func count[S ~[]E, E any](values S, matches func(E) bool) (n int) {
	for _, value := range values {
		if matches(value) {
			n++
		}
	}
	return n
}
