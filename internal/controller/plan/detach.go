package plan

import (
	"slices"

	"github.com/pced/pced/internal/controller/lspdb"
)

// A segmentKey names what a segment has as indices of one snapshot.
type segmentKey struct {
	node    string
	out, in lspdb.Arc
}

// Detach frees a plan of the snapshot that was searched, so that it can wait for any time
// without keeping that alive.
func (p *Plan) Detach(searched *lspdb.LinkIndex) {
	p.checked = nil
	for i := range p.Steps {
		s := &p.Steps[i]
		for _, segment := range s.Found.Segments {
			s.segmentKeys = append(s.segmentKeys, segmentKey{searched.Snapshot.Node(segment.Node).Name, searched.Stable(segment.Out), searched.Stable(segment.In)})
		}
	}
}

// Attach gives a detached plan the indices of the present snapshot. It has yet to pass [Plan.Check].
func (p *Plan) Attach(index *lspdb.LinkIndex) error {
	for i := range p.Steps {
		s := &p.Steps[i]
		s.Found.Arcs, s.Found.Reverse = index.Arcs(s.Path), nil
		for k, at := range s.segmentKeys {
			var known, out, in bool
			segment := &s.Found.Segments[k]
			segment.Node, known = index.Snapshot.NodeByName(at.node)
			segment.Out, out = index.Arc(at.out)
			segment.In, in = index.Arc(at.in)
			if !known || segment.Adjacency && (!out || !in) {
				return errChanged
			}
		}
	}
	return nil
}

// SavesNothing reports whether a plan that has passed [Plan.Check] is only for cost, and saves none.
func (p *Plan) SavesNothing(c *Component) bool {
	var before, after uint64
	for _, s := range p.Steps {
		if s.Detour {
			continue
		} else if !s.forCost() {
			return false
		}
		before, after = before+c.Members[c.Find(s.LSP)].Path.Cost, after+s.Path.Cost
	}
	return after >= before
}

// Usable reports whether no step's path is cut, drained or damped.
func (p *Plan) Usable(net *Network) bool {
	return !slices.ContainsFunc(p.Steps, func(s Step) bool { return !s.within(net).Usable(net.DB.LSP(s.LSP), s.Path) })
}
