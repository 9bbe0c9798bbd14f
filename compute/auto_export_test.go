package compute

import "github.com/pced/pced/compute/internal/exact"

// Tuned returns a searcher whose exact search is tuned.
func Tuned(tuning exact.Tuning) *Searcher {
	s := new(Searcher)
	s.job.placer.solver.Tuning = tuning
	return s
}

// Fresh returns an unused searcher with the same tuning.
func (s *Searcher) Fresh() *Searcher { return Tuned(s.job.placer.solver.Tuning) }
