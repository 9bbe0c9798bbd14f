package advise

import (
	"slices"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// A failure is a node, link or SRLG, with the links that it takes down.
type failure struct {
	kind  compute.Disjointness // that two paths through it lack
	node  ted.NodeID           // or -1
	links []ted.LinkID
}

func failuresOf(snap *ted.Snapshot) (failures []failure) {
	var risks []srlg.ID
	atNode := make([][]ted.LinkID, snap.NumNodes())
	for l := range ted.LinkID(snap.NumLinks()) {
		a, b := snap.From(l.Arc()), snap.To(l.Arc())
		atNode[a], atNode[b], risks = append(atNode[a], l), append(atNode[b], l), append(risks, snap.Link(l).SRLGs...)
		failures = append(failures, failure{compute.LinkDisjoint, -1, []ted.LinkID{l}})
	}
	for n, links := range atNode {
		if !snap.Node(ted.NodeID(n)).LAN {
			failures = append(failures, failure{compute.NodeDisjoint, ted.NodeID(n), links})
		}
	}
	for _, id := range srlg.NewSet(risks...) {
		failures = append(failures, failure{compute.SRLGDisjoint, -1, snap.RiskLinks(id)})
	}
	return failures
}

// separate learns the cuts that need no search, which are most: where one failure parts a
// demand's ends, it needs a candidate that leaves the component of each end and does not
// fail too. It returns the demands that no failure parts.
func (s *search) separate(demands []*demand, with set) []*demand {
	parted := make([]bool, len(demands))
	down, components := make([]bool, s.snap.NumLinks()), make(components, s.snap.NumNodes())
	for _, f := range s.failures {
		if s.expired() && s.dived {
			break
		} else if !slices.ContainsFunc(f.links, func(l ted.LinkID) bool { return s.has(l, with) }) {
			continue
		}
		clear(down)
		for _, l := range f.links {
			down[l] = true
		}
		components.find(s.snap, func(l ted.LinkID) bool { return !down[l] && s.has(l, with) })
		cuts := map[ted.NodeID]*cut{} // by component
		for i, d := range demands {
			m := &d.Request.Members[0]
			if components[m.From] == components[m.To] || m.From == f.node || m.To == f.node || f.kind&(d.Request.Groups[0].Disjoint|compute.LinkDisjoint) == 0 {
				continue
			}
			for _, side := range [...]ted.NodeID{components[m.From], components[m.To]} {
				if cuts[side] == nil {
					cuts[side] = s.cutOf(s.leaving(components, side, down))
				}
				s.learn(d, cuts[side])
			}
			parted[i] = true
		}
	}
	var whole []*demand
	for i, d := range demands {
		if !parted[i] {
			whole = append(whole, d)
		}
	}
	return whole
}

// leaving returns the candidates that have one end in a component, and are not down.
func (s *search) leaving(components components, side ted.NodeID, down []bool) set {
	leaving := newSet(len(s.Candidates))
	for c, l := range s.linkOf {
		if !down[l] && (components[s.snap.From(l.Arc())] == side) != (components[s.snap.To(l.Arc())] == side) {
			leaving.add(c)
		}
	}
	return leaving
}

// components holds for each node one that stands for all that it is connected to.
type components []ted.NodeID

// find takes each link to work both ways, which can only join more.
func (c components) find(snap *ted.Snapshot, works func(ted.LinkID) bool) {
	for n := range c {
		c[n] = ted.NodeID(n)
	}
	for l := range ted.LinkID(snap.NumLinks()) {
		if works(l) {
			c[c.root(snap.From(l.Arc()))] = c.root(snap.To(l.Arc()))
		}
	}
	for n := range c {
		c[n] = c.root(ted.NodeID(n))
	}
}

func (c components) root(n ted.NodeID) ted.NodeID {
	for c[n] != n {
		c[n] = c[c[n]]
		n = c[n]
	}
	return n
}
