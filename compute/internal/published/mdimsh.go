package published

// MdIMSH is the Modified Iterative Modified Suurballe's Heuristic (§3 and the
// appendix of the MdTA paper). It seeds MSHE with every path in order of cost,
// until the iterations or the paths run out.
func (p *Problem) MdIMSH(iterations int) Answer {
	return p.improve(iterations, func(s *pairSearch) {
		for seed := range p.pathsByCost() {
			if !s.iterate() {
				return
			}
			s.mshe(seed)
		}
	})
}
