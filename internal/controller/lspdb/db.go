package lspdb

import (
	"iter"
	"math/rand/v2"
	"net/netip"
	"slices"
	"sync/atomic"

	"github.com/pced/pced/ted"
)

// A Frozen is the database at one moment.
type Frozen struct {
	index    *LinkIndex
	lsps     table[*LSP]
	groups   table[*Group]
	bookings table[booking] // by Arc
	floors   table[uint64]  // see [arcsPerFloor]
	claims   table[[]claim] // by [bucket]
	counts   Counts
	// Version moves on when paths may have become possible. The database sees to Room.
	Version Version

	lspIDs, groupIDs numbering
}

// A DB is the database that changes. It has one writer; [DB.Freeze] and the
// methods of [Frozen] count as reads. The zero DB is empty.
type DB struct {
	Frozen
	Watcher BindingWatcher // may be nil
	era     atomic.Uint64
	bare    atomic.Pointer[Frozen] // the latest from [DB.Bare]

	requested map[netip.Addr]int // groups with unreported paths, by [Group.Requester]

	dependents map[Hop]map[ID]bool // the LSPs with a path that is [Path.Bound], by its SIDs

	numbers       map[ted.LinkKey]Link
	spare         []Link  // numbers that no link has
	users         []users // by Link
	overbooked    []Arc   // since [DB.NewlyOverbooked]
	before, after []Arc   // scratch
}

// NumberFrom makes the IDs of an empty database start at a serial number that a seed picks.
// With a seed that differs between processes, an ID of one is all but sure to name nothing in
// another. They stay below 2^53, which JSON readers hold exactly, for 2^28 arrivals. It
// returns that number.
func (db *DB) NumberFrom(seed uint64) (serial uint64) {
	serial = rand.NewPCG(seed, 0).Uint64() >> (64 - 28)
	db.lspIDs.serial, db.groupIDs.serial = serial, serial
	return serial
}

// Freeze returns a copy that no later write affects, in constant time.
func (db *DB) Freeze() *Frozen {
	f := db.Frozen
	db.era.Add(1)
	return &f
}

// Bare returns a copy without records. Unlike [DB.Freeze], it does not make the
// next writes dearer.
func (db *DB) Bare() *Frozen {
	f := db.bare.Load()
	if f == nil || f.index != db.index || f.Version != db.Version {
		f = &Frozen{index: db.index, Version: db.Version}
		db.bare.Store(f)
	}
	return f
}

// Thaw returns a database of its own that starts as f. It takes time in
// proportion to f's size.
func (f *Frozen) Thaw() *DB {
	db := &DB{Frozen: *f}
	db.lsps.merge(0, f.lsps.len())
	db.groups.merge(0, f.groups.len())
	db.bookings.merge(0, f.bookings.len())
	db.floors.merge(0, f.floors.len())
	db.claims.merge(0, f.claims.len())
	db.lspIDs, db.groupIDs = f.lspIDs.after(), f.groupIDs.after()
	if f.index == nil {
		return db
	}
	index := *f.index
	index.keys = slices.Clip(index.keys)
	db.index, db.users, db.numbers = &index, make([]users, len(index.keys)), make(map[ted.LinkKey]Link, len(index.keys))
	for l, key := range index.keys {
		db.numbers[key] = Link(l)
	}
	for l := range f.LSPs(0) {
		db.after = l.Footprint(db.after[:0])
		db.reindex(l.ID.Slot(), nil, db.after)
		db.depend(l, true)
	}
	db.findOverbooked(new(LinkIndex))
	return db
}

// Index returns the index of the current snapshot, or nil before the first.
func (f *Frozen) Index() *LinkIndex { return f.index }

// SetSnapshot changes the topology. Paths stay as they were last traced. A link that
// was gone before loses its number, unless a path has it or keep says so.
func (db *DB) SetSnapshot(snap *ted.Snapshot, keep func(Link) bool) Change {
	old := db.index
	if old == nil {
		db.numbers, old = map[ted.LinkKey]Link{}, new(LinkIndex)
	}
	db.index = db.newLinkIndex(snap, old)
	db.users = append(db.users, make([]users, db.index.NumLinks()-len(db.users))...)
	for l := range Link(old.NumLinks()) {
		if old.forward[l] == gone && db.index.forward[l] == gone && old.keys[l] != (ted.LinkKey{}) && !keep(l) && len(db.Crossing(l)) == 0 {
			delete(db.numbers, old.keys[l])
			db.index.setKey(l, ted.LinkKey{}, old)
			db.spare = append(db.spare, l)
		}
	}
	db.findOverbooked(old)
	db.layFloors()
	if old.Snapshot == nil {
		return Change{NewRouters: true, Picks: func(*LSP) bool { return true }}
	}
	return db.compare(old)
}

// LSP returns an LSP, or nil if there is none with this ID.
func (f *Frozen) LSP(id ID) *LSP {
	if l := f.lsps.get(id.Slot()); l != nil && l.ID == id {
		return l
	}
	return nil
}

// Group returns a group, or nil if there is none with this ID.
func (f *Frozen) Group(id ID) *Group {
	if g := f.groups.get(id.Slot()); g != nil && g.ID == id {
		return g
	}
	return nil
}

// LSPs yields the LSPs from a slot on.
func (f *Frozen) LSPs(from int) iter.Seq[*LSP] {
	return records(&f.lsps, from, func(l *LSP) bool { return l != nil })
}

// Groups yields the groups from a slot on, except those that only requests have named.
func (f *Frozen) Groups(from int) iter.Seq[*Group] { return records(&f.groups, from, (*Group).listed) }

func records[T any](t *table[*T], from int, keep func(*T) bool) iter.Seq[*T] {
	return func(yield func(*T) bool) {
		for slot := max(0, from); slot < t.len(); slot++ {
			if record := t.get(slot); keep(record) && !yield(record) {
				return
			}
		}
	}
}

// Add stores a new LSP under an ID of its own.
func (db *DB) Add(l LSP) *LSP {
	l.ID = db.lspIDs.take()
	db.replace(l.ID, nil, &l)
	return &l
}

// Edit stores a changed copy of an LSP and returns it. The change must replace
// slices rather than write to them, and must not write to the database.
func (db *DB) Edit(id ID, change func(*LSP)) *LSP {
	old := db.LSP(id)
	l := *old
	change(&l)
	db.replace(id, old, &l)
	return &l
}

// Delete removes an LSP that is in no group.
func (db *DB) Delete(id ID) {
	db.replace(id, db.LSP(id), nil)
	db.lspIDs.release(id)
}

// replace is the one place that stores an LSP, and keeps all that derives from it.
func (db *DB) replace(id ID, old, l *LSP) {
	db.lsps.set(db.era.Load(), id.Slot(), l)
	db.counts.tally(old, -1)
	db.counts.tally(l, +1)
	db.rebind(old, l)
	db.Version.Yields += uint64(one(l.offersMore(old)))
	if old != nil && l != nil && old.occupiesAs(l) {
		return
	}
	db.before, db.after = old.Footprint(db.before[:0]), l.Footprint(db.after[:0])
	db.rebook(old, l)
	db.reindex(id.Slot(), db.before, db.after)
}

// AddGroup stores a new group, without members, under an ID of its own.
func (db *DB) AddGroup(g Group) *Group {
	g.ID = db.groupIDs.take()
	return db.replaceGroup(g.ID, &g)
}

// EditGroup is like [DB.Edit].
func (db *DB) EditGroup(id ID, change func(*Group)) *Group {
	g := *db.Group(id)
	change(&g)
	return db.replaceGroup(id, &g)
}

// DeleteGroup removes a group that has no members.
func (db *DB) DeleteGroup(id ID) {
	db.replaceGroup(id, nil)
	db.groupIDs.release(id)
}

func (db *DB) replaceGroup(id ID, g *Group) *Group {
	db.tallyGroup(db.Group(id), -1)
	db.tallyGroup(g, +1)
	db.groups.set(db.era.Load(), id.Slot(), g)
	return g
}

// SetMembership puts an LSP in a group or changes its place there. A
// membership that is neither signalled nor selected takes it out.
func (db *DB) SetMembership(id ID, m Membership) {
	member := m.Signalled || m.Selected
	db.Edit(id, func(l *LSP) {
		l.Groups = slices.DeleteFunc(slices.Clone(l.Groups), func(old Membership) bool { return old.Group == m.Group })
		if member {
			l.Groups = append(l.Groups, m)
		}
	})
	db.EditGroup(m.Group, func(g *Group) {
		g.Members = slices.DeleteFunc(slices.Clone(g.Members), func(other ID) bool { return other == id })
		if member {
			g.Members = append(g.Members, id)
			slices.Sort(g.Members)
		}
		g.LowerBound = nil
	})
}
