package compute

import (
	"sync"

	"github.com/pced/pced/ted"
)

// A comparer is a verifier with room for what it compares.
type comparer struct {
	verifier
	request Request
	paths   []Path
}

var spareComparers = sync.Pool{New: func() any { return new(comparer) }}

// Shared returns what the Fixed paths of some members use together, as the
// verifier judges it for a group. Holds has every kind of disjointness that holds.
func Shared(snap *ted.Snapshot, members ...Member) Sharing {
	return new(Group).Shared(snap, members...)
}

// Shared is [Shared] with the tags and the downtime that the group asks about. The members
// take the place of its own.
func (g *Group) Shared(snap *ted.Snapshot, members ...Member) (shared Sharing) {
	c := spareComparers.Get().(*comparer)
	defer spareComparers.Put(c)
	if len(c.nodes) < snap.NumNodes() || len(c.links) < snap.NumLinks() {
		c.nodes, c.links = make([]usage, snap.NumNodes()), make([]usage, snap.NumLinks())
	}
	c.snap, c.req, c.request.Members, c.paths, c.everyone = snap, &c.request, members, c.paths[:0], c.everyone[:0]
	for i := range members {
		c.paths, c.everyone = append(c.paths, Path{Arcs: members[i].Fixed}), append(c.everyone, i)
	}
	c.judge(&shared, g, c.paths, c.everyone)
	c.snap = nil
	return shared
}
