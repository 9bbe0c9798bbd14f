package lspdb

import (
	"errors"
	"net/netip"
	"slices"

	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/ted"
)

// A Link is a number for a [ted.LinkKey] that outlives snapshots.
type Link uint32

// An Arc is one direction of a [Link]: 2l from the key's A, 2l+1 back.
type Arc uint32

// Link returns the link of which a is a direction.
func (a Arc) Link() Link { return Link(a >> 1) }

const gone ted.ArcID = -1

// A LinkIndex translates between stable numbers and the indices of one snapshot.
// It never changes.
type LinkIndex struct {
	Snapshot *ted.Snapshot

	keys    []ted.LinkKey      // by Link
	forward []ted.ArcID        // by Link: the arc from the key's A, or gone
	stable  []Arc              // by ted.LinkID: its arc from A to B
	supply  []supply           // by ted.ArcID
	lost    map[Link]*ted.Link // as each was before it went, while it has a number

	domains bool // there are several routing domains
}

// A supply is what an arc advertises of its bandwidth. A search asks about every
// arc, and reads these much faster than the links themselves.
type supply struct {
	capacity   uint64 // 0 if absent
	limited    bool   // it has a capacity, and does not leave a LAN
	unreserved *[8]uint64
}

// newLinkIndex numbers the links of a snapshot.
func (db *DB) newLinkIndex(snap *ted.Snapshot, old *LinkIndex) *LinkIndex {
	var before []*ted.Link
	index := &LinkIndex{Snapshot: snap, keys: old.keys, stable: make([]Arc, snap.NumLinks()), supply: make([]supply, 0, 2*snap.NumLinks())}
	if old.Snapshot != nil {
		before = old.Snapshot.Topology().Links
	}
	index.forward = slices.Repeat([]ted.ArcID{gone}, len(index.keys))
	next := 0 // in before. Both lists are in order, and most links are the very same.
	for l := range ted.LinkID(snap.NumLinks()) {
		link := snap.Link(l)
		if next < len(before) && before[next] == link {
			index.stable[l] = old.stable[next]
		} else {
			index.stable[l] = db.number(link, index, old)
		}
		number := index.stable[l].Link()
		if int(number) < len(old.forward) && old.forward[number] != gone {
			next = int(old.forward[number].Link()) + 1
		}
		index.forward[number] = l.Arc() ^ ted.ArcID(index.stable[l]&1)
		for way, d := range [...]*ted.Direction{&link.AB, &link.BA} {
			limited := d.Capacity().Valid && !snap.IsLAN(snap.From(l.Arc()^ted.ArcID(way)))
			index.supply = append(index.supply, supply{d.Capacity().Value, limited, d.Unreserved})
		}
		index.domains = index.domains || len(link.Domains)+len(link.Areas) > 0 || link.AB.IGPMetric6.Valid || link.BA.IGPMetric6.Valid
	}
	index.rememberLost(old)
	return index
}

func (index *LinkIndex) rememberLost(old *LinkIndex) {
	index.lost = map[Link]*ted.Link{}
	for l := range Link(old.NumLinks()) {
		if index.forward[l] == gone && old.keys[l] != (ted.LinkKey{}) {
			index.lost[l] = old.Describe(l)
		}
	}
}

// Describe returns a link as the snapshot has it, or else as it last was.
func (index *LinkIndex) Describe(l Link) *ted.Link {
	if index.forward[l] == gone {
		return index.lost[l]
	}
	return index.Snapshot.Link(index.forward[l].Link())
}

// LinkName returns a link's ends, interface and circuit ID, also if it is gone.
func (index *LinkIndex) LinkName(l Link) string {
	name := spec.LinkOf(index.keys[l])
	if link := index.Describe(l); link != nil {
		name.Circuit = link.Plant().ID
	}
	return name.String()
}

// number returns the stable arc from a link's A to its B.
func (db *DB) number(link *ted.Link, index, old *LinkIndex) Arc {
	key := link.Key()
	number, known := db.numbers[key]
	if last := len(db.spare) - 1; !known && last >= 0 {
		number, db.spare = db.spare[last], db.spare[:last]
		index.setKey(number, key, old)
	} else if !known {
		number = Link(len(index.keys))
		index.keys, index.forward = append(index.keys, key), append(index.forward, gone)
	}
	db.numbers[key] = number
	if link.A != key.A {
		return Arc(number)<<1 | 1
	}
	return Arc(number) << 1
}

// setKey changes the key of a number, which the old index keeps as it was.
func (index *LinkIndex) setKey(l Link, key ted.LinkKey, old *LinkIndex) {
	if &index.keys[0] == &old.keys[0] {
		index.keys = slices.Clone(index.keys)
	}
	index.keys[l] = key
}

// NumLinks returns a bound on the numbers of links.
func (index *LinkIndex) NumLinks() int { return len(index.keys) }

// Key returns the name of a link, present or not.
func (index *LinkIndex) Key(l Link) ted.LinkKey { return index.keys[l] }

// Stable returns the number of an arc of the snapshot.
func (index *LinkIndex) Stable(a ted.ArcID) Arc { return index.stable[a.Link()] ^ Arc(a&1) }

// Arc returns an arc's index, if the snapshot has the arc and it carries traffic.
func (index *LinkIndex) Arc(a Arc) (ted.ArcID, bool) {
	if int(a.Link()) >= len(index.forward) || index.forward[a.Link()] == gone {
		return 0, false
	}
	arc := index.forward[a.Link()] ^ ted.ArcID(a&1)
	return arc, !index.Snapshot.Arc(arc).Absent
}

// shares reports whether an earlier index has the very same description of a link,
// without reading it.
func (index *LinkIndex) shares(old *LinkIndex, l Link) bool {
	return index.inBoth(old, l) && old.Snapshot.Link(old.forward[l].Link()) == index.Snapshot.Link(index.forward[l].Link())
}

// changesMedium reports whether a link has come to fail with another LAN, or with
// none, since an earlier index. Its own description need not show that.
func (index *LinkIndex) changesMedium(old *LinkIndex, l Link) bool {
	medium := func(in *LinkIndex) Link { return in.stable[in.Snapshot.Medium(in.forward[l].Link())].Link() }
	return index.inBoth(old, l) && medium(old) != medium(index)
}

func (index *LinkIndex) inBoth(old *LinkIndex, l Link) bool {
	return int(l) < len(old.forward) && old.forward[l] != gone && index.forward[l] != gone
}

// Arcs returns the indices of those arcs of a path that the snapshot has.
func (index *LinkIndex) Arcs(p *Path) []ted.ArcID {
	if p == nil {
		return nil
	}
	return index.appendArcs(nil, p)
}

func (index *LinkIndex) appendArcs(arcs []ted.ArcID, p *Path) []ted.ArcID {
	arcs = slices.Grow(arcs, len(p.Arcs))
	for _, a := range p.Arcs {
		if arc, ok := index.Arc(a); ok {
			arcs = append(arcs, arc)
		}
	}
	return arcs
}

// Nowhere stands for an end point that the topology does not know.
const Nowhere ted.NodeID = -1

// Node returns the router that has an address, or [Nowhere]. A nil index knows none.
func (index *LinkIndex) Node(addr netip.Addr) ted.NodeID {
	if index != nil {
		if n, ok := index.Snapshot.NodeByAddr(addr); ok {
			return n
		}
	}
	return Nowhere
}

// Name returns the name of the router that has an address, or else the address.
func (index *LinkIndex) Name(addr netip.Addr) string {
	if n := index.Node(addr); n != Nowhere {
		return index.Snapshot.Node(n).Name
	}
	if !addr.IsValid() {
		return ""
	}
	return addr.String()
}

// A LinkSet holds links.
type LinkSet map[Link]bool

// Meets reports whether a path, which may be nil, uses any of the links.
func (s LinkSet) Meets(p *Path) bool {
	return len(s) > 0 && p != nil && slices.ContainsFunc(p.Arcs, func(a Arc) bool { return s[a.Link()] })
}

// ErrNoTopology means that no snapshot has come yet.
var ErrNoTopology = errors.New("there is no topology yet")

// LinksOf returns the links that fail with some resources: all that it finds,
// with an error for the rest. The index may be nil.
func (index *LinkIndex) LinksOf(r spec.Resources) (LinkSet, error) {
	if index == nil {
		return nil, ErrNoTopology
	}
	found, err := r.Find(index.Snapshot)
	links := LinkSet{}
	for _, l := range found.Touched(index.Snapshot) {
		links[index.Stable(l.Arc()).Link()] = true
	}
	return links, err
}

// StableArcs is [LinkIndex.Stable] for each of some arcs.
func (index *LinkIndex) StableArcs(arcs []ted.ArcID) []Arc {
	stable := make([]Arc, len(arcs))
	for i, a := range arcs {
		stable[i] = index.Stable(a)
	}
	return stable
}
