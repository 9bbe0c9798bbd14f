package graph

import "github.com/pced/pced/ted"

// With returns a copy of g that has one more SRLG for each set of links, and the resource
// of the first. The others follow it. Only the resources of arcs change their numbers.
func (g *Graph) With(risks [][]ted.LinkID) (extended *Graph, first Resource) {
	byRisk := newLists[ted.LinkID](len(risks), 0)
	for _, links := range risks {
		byRisk.items = append(byRisk.items, links...)
		byRisk.endList()
	}
	byLink := invert[Resource](&byRisk, g.Snapshot.NumLinks())
	extended, first = new(*g), g.firstArc
	extended.uses = newLists[Resource](g.NumArcs(), len(g.uses.items)+2*len(byRisk.items))
	for a := range ted.ArcID(g.NumArcs()) {
		uses, router := g.Uses(a), 0
		if !g.LAN[g.Snapshot.To(a)] {
			router = 1 // it stays last
		}
		extended.uses.items = append(extended.uses.items, uses[:len(uses)-router]...)
		for _, r := range byLink.of(int32(a.Link())) {
			extended.uses.add(first + r)
		}
		extended.uses.items = append(extended.uses.items, uses[len(uses)-router:]...)
		extended.uses.endList()
	}
	extended.firstArc = first + Resource(len(risks))
	extended.arcs = invert[ted.ArcID](&extended.uses, int(extended.firstArc))
	return extended, first
}
