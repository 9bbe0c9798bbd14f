package published

// Bhandari finds the k cheapest link- or node-disjoint paths, or as many as
// there are (R. Bhandari, "Survivable Networks: Algorithms for Diverse Routing",
// 1999, as Bahr and Götz present it). It knows nothing of SRLGs.
//
// Each round turns the paths so far towards the source, negates their costs,
// splits their nodes, and searches again with the modified Dijkstra algorithm.
// With maximal set, the paths share what they must instead of falling short.
func (p *Problem) Bhandari(k int, maximal bool) Answer {
	r := p.residual(p.Cost, maximal)
	for r.paths < k {
		if !r.augment() {
			break
		}
	}
	return r.leastCost()
}
