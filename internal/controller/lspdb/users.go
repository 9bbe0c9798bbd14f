package lspdb

import "slices"

// users lists the slots of the LSPs that touch one link. An LSP that leaves is
// only counted, and the list is swept once half of it is stale.
type users struct {
	slots []uint32
	stale int
}

func (l *LSP) crosses(link Link) bool {
	if l != nil {
		for p := range l.paths {
			if p.Crosses(link) {
				return true
			}
		}
	}
	return false
}

// reindex moves a stored LSP from one footprint to another.
func (db *DB) reindex(slot int, before, after []Arc) {
	for _, a := range after {
		if _, had := slices.BinarySearch(before, a); !had {
			u := &db.users[a.Link()]
			u.slots = append(u.slots, uint32(slot))
		}
	}
	for _, a := range before {
		if _, has := slices.BinarySearch(after, a); !has {
			u := &db.users[a.Link()]
			if u.stale++; 2*u.stale > len(u.slots) {
				db.sweep(a.Link())
			}
		}
	}
}

func (db *DB) sweep(link Link) {
	u := &db.users[link]
	slices.Sort(u.slots)
	if u.slots = slices.Compact(u.slots); u.stale > 0 {
		u.slots = slices.DeleteFunc(u.slots, func(slot uint32) bool { return !db.lsps.get(int(slot)).crosses(link) })
	}
	if len(u.slots) < cap(u.slots)/4 {
		u.slots = slices.Clone(u.slots)
	}
	u.stale = 0
}

// Crossing returns the LSPs that have, or may come to have, a path over a link.
func (db *DB) Crossing(link Link) []*LSP {
	db.sweep(link)
	found := make([]*LSP, len(db.users[link].slots))
	for i, slot := range db.users[link].slots {
		found[i] = db.lsps.get(int(slot))
	}
	return found
}
