package published

// MdWSRLG is Modified Weighted-SRLG (§3.3 of the MdTA paper). It seeds MBHE
// with the shortest path under the costs of equation 6, for ever smaller α.
//
// Unlike WSRLG it never raises α: line 10 is unconditional, and the appendix
// agrees. The section's last paragraph says MSHE, where the listing and the
// appendix say MBHE.
func (p *Problem) MdWSRLG(iterations int) Answer {
	return p.improve(iterations, func(s *pairSearch) {
		weights := p.weightedCosts()
		for alphaMax := 1.0; alphaMax > alphaTolerance && s.iterate(); alphaMax /= 2 {
			cost := weights.at(alphaMax / 2)
			if seed := p.shortest(cost, p.Closed); seed != nil {
				s.mbhe(cost, seed)
			}
		}
	})
}
