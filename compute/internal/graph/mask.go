package graph

import "github.com/pced/pced/ted"

// A Mask says which arcs a search may not take. It remembers the order in which
// they were closed, so that undoing costs no more than doing.
type Mask struct {
	Closed []bool // by arc; change it only through the methods
	trail  []ted.ArcID
}

// Reset opens every arc of a graph.
func (m *Mask) Reset(g *Graph) {
	m.Reopen(0)
	m.Closed = Sized(m.Closed, g.NumArcs())
}

// Close closes an arc.
func (m *Mask) Close(a ted.ArcID) {
	if !m.Closed[a] {
		m.Closed[a] = true
		m.trail = append(m.trail, a)
	}
}

// CloseAll closes some arcs.
func (m *Mask) CloseAll(arcs []ted.ArcID) {
	for _, a := range arcs {
		m.Close(a)
	}
}

// Arcs returns the closed arcs.
func (m *Mask) Arcs() []ted.ArcID { return m.trail }

// Mark names the present state for Reopen.
func (m *Mask) Mark() int { return len(m.trail) }

// Reopen opens the arcs that were closed since a mark.
func (m *Mask) Reopen(mark int) {
	for _, a := range m.trail[mark:] {
		m.Closed[a] = false
	}
	m.trail = m.trail[:mark]
}

// Allows reports whether all of the arcs are open.
func (m *Mask) Allows(arcs []ted.ArcID) bool {
	for _, a := range arcs {
		if m.Closed[a] {
			return false
		}
	}
	return true
}
