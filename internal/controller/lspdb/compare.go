package lspdb

import (
	"maps"
	"math"
	"reflect"
	"slices"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/ted"
)

// A Change is what a new snapshot means for paths.
type Change struct {
	Lost, Returned []Link // in some direction
	// Any path over these links or nodes must be traced again, and one over a link that
	// is Remeasured if its constraints read that. So must the LSPs that Picks picks, if
	// it is set.
	Links      []Link
	Nodes      []ted.NodeID
	Remeasured []Measurement
	Picks      func(*LSP) bool

	Gained     bool // there may be paths that there were not before, Returned aside
	Renamed    bool // the operator's names may stand for something else
	NewRouters bool // some have names that none had before

	shifted  bool // a measurement differs by more than noise
	rerouted bool // the IGP may send any node segment another way, however far off
	// shortcuts are the arcs that may draw traffic that the IGP routes.
	shortcuts []ted.ArcID
}

// A Measurement says which of a link's attributes have new values.
type Measurement struct {
	Link       Link
	Attributes compute.LinkAttributes
}

// compare returns how the present snapshot differs from an earlier one.
func (db *DB) compare(old *LinkIndex) (ch Change) {
	index := db.index
	for l := range Link(index.NumLinks()) {
		if !index.shares(old, l) {
			ch.compareLink(old, index, l)
		}
		if index.changesMedium(old, l) {
			ch.Links, ch.Gained = append(ch.Links, l), true
		}
	}
	ch.compareNodes(old.Snapshot, index.Snapshot)
	before, after := old.Snapshot.Topology(), index.Snapshot.Topology()
	if !slices.Equal(before.Risks, after.Risks) || before.Cuts != after.Cuts { // they have tags and availabilities too
		ch.Renamed, ch.Gained = true, true
	}
	ch.Renamed = ch.Renamed || !maps.Equal(before.AffinityNames, after.AffinityNames)
	switch {
	case !slices.Equal(after.Incomplete, before.Incomplete) || !reflect.DeepEqual(after.FlexAlgos, before.FlexAlgos):
		ch.Gained, ch.Picks = true, func(*LSP) bool { return true }
	case len(ch.shortcuts) == 0 && !ch.rerouted || db.counts.WithNodeSegments == 0:
	case ch.rerouted || len(after.Incomplete) > 0: // the known distances do not tell what a shortcut draws
		ch.Picks = func(l *LSP) bool { return l.Reach() > 0 }
	default:
		ch.Picks = drawnBy(index, ch.shortcuts)
	}
	v, remeasured := &db.Version, uint64(len(ch.Remeasured))
	v.Measures, v.Room, v.Losses = v.Measures+remeasured, v.Room+remeasured, v.Losses+uint64(len(ch.Lost))
	v.Shifts += uint64(one(ch.shifted))
	return ch
}

// drawnBy returns a test for the LSPs whose node segments may spread over new or
// cheaper arcs, though they touch none of them yet.
func drawnBy(index *LinkIndex, shortcuts []ted.ArcID) func(*LSP) bool {
	least := compute.LeastOver(index.Snapshot, shortcuts)
	return func(l *LSP) bool {
		if l.Reach() == 0 {
			return false
		}
		head, tail := index.Node(l.Source), index.Node(l.Destination)
		return head == Nowhere || tail == Nowhere || least(head, tail) <= l.Reach()
	}
}

// Presence has a bit for each direction of a link that carries traffic.
func (index *LinkIndex) Presence(l Link) (ways uint8) {
	for way := range Arc(2) {
		if _, ok := index.Arc(Arc(l)<<1 | way); ok {
			ways |= 1 << way
		}
	}
	return ways
}

// shifted reports whether two measurements of an arc differ by more than noise.
func shifted(d, e *ted.Direction) bool {
	far := func(x, y float64) bool { return math.Abs(x-y) > 2*noise*max(x, y) }
	return far(float64(d.Delay.Value), float64(e.Delay.Value)) || far(float64(d.Jitter.Value), float64(e.Jitter.Value)) ||
		far(d.Loss.Value, e.Loss.Value) || far(float64(d.Utilized.Value), float64(e.Utilized.Value))
}

func (ch *Change) compareLink(old, index *LinkIndex, l Link) {
	was, is := old.Presence(l), index.Presence(l)
	if was&^is != 0 {
		ch.Lost = append(ch.Lost, l)
	}
	if is&^was != 0 {
		ch.Returned = append(ch.Returned, l)
	}
	touched := was != is
	for way := range Arc(2) {
		before, had := old.Arc(Arc(l)<<1 | way)
		after, has := index.Arc(Arc(l)<<1 | way)
		if !has {
			continue
		}
		p, q := (*ted.Link)(nil), index.Snapshot.Link(after.Link())
		if had {
			p = old.Snapshot.Link(before.Link())
		}
		if p == q {
			continue
		}
		if !had {
			ch.shortcuts, ch.rerouted = append(ch.shortcuts, after), ch.rerouted || len(q.Domains)+len(q.Areas) > 0
			continue
		}
		d, e := old.Snapshot.Arc(before), index.Snapshot.Arc(after)
		if d.IGPMetric != e.IGPMetric || d.IGPMetric6 != e.IGPMetric6 || !sameScope(p, q) {
			ch.shortcuts, ch.Gained, touched = append(ch.shortcuts, after), true, true
			ch.rerouted = ch.rerouted || !sameScope(p, q)
		}
		if p.Circuit != q.Circuit && p.Plant() != q.Plant() {
			ch.Renamed, ch.Gained, touched = true, true, true
		}
		differs := compute.ChangedAttributes(d, e)
		if differs != differs.Volatile() || !slices.Equal(p.SRLGs, q.SRLGs) {
			ch.Gained, touched = true, true
		}
		// Routers reroute a Flexible Algorithm's SIDs by these too.
		if len(index.Snapshot.Topology().FlexAlgos) > 0 && (!slices.Equal(p.SRLGs, q.SRLGs) || d.Bandwidth != e.Bandwidth ||
			!reflect.DeepEqual(old.Snapshot.FlexAttributes(before), index.Snapshot.FlexAttributes(after))) {
			ch.shortcuts = append(ch.shortcuts, after)
		}
		if differs.Volatile() != 0 {
			ch.Remeasured, ch.shifted = append(ch.Remeasured, Measurement{l, differs}), ch.shifted || shifted(d, e)
		}
	}
	if touched {
		ch.Links = append(ch.Links, l)
	}
}

// sameScope reports whether the same IGP routes may cross two versions of a link.
func sameScope(p, q *ted.Link) bool {
	return slices.Equal(p.Areas, q.Areas) && p.IPv6Only == q.IPv6Only && p.MetricsDiffer == q.MetricsDiffer && reflect.DeepEqual(p.Domains, q.Domains)
}

// compareNodes walks both lists of nodes, which are in order of name. A node
// that is gone or new shows in its links.
func (ch *Change) compareNodes(old, snap *ted.Snapshot) {
	before := old.Topology().Nodes
	ch.Renamed = ch.Renamed || len(before) != snap.NumNodes()
	for n, node := range snap.Topology().Nodes {
		for len(before) > 0 && before[0].Name < node.Name {
			before = before[1:]
		}
		if len(before) == 0 || before[0].Name != node.Name {
			ch.Renamed, ch.NewRouters = true, true
			ch.rerouted = ch.rerouted || len(node.Domains) > 0
		} else if !sameNode(before[0], node) {
			ch.Nodes = append(ch.Nodes, ted.NodeID(n))
			ch.rerouted = ch.rerouted || !reflect.DeepEqual(before[0].Domains, node.Domains)
			ch.Gained, ch.Renamed, ch.shortcuts = true, true, append(ch.shortcuts, snap.Out(ted.NodeID(n))...)
		}
	}
}

func sameNode(a, b *ted.Node) bool {
	if a == b {
		return true
	}
	moved := *a
	moved.Position = b.Position
	return reflect.DeepEqual(&moved, b)
}
