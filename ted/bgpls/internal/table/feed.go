package table

import (
	"slices"
)

// A Feed is what one peer has sent, over any number of sessions.
type Feed struct {
	live, stale int
	synced      bool // its session is up and has sent a whole table
	retired     bool // its peer will not return
}

// Live returns how many NLRIs the feed's present session has announced.
func (f *Feed) Live() int { return f.live }

// Stale returns how many NLRIs remain from the feed's earlier sessions.
func (f *Feed) Stale() int { return f.stale }

// NewFeed adds a feed.
func (t *Table) NewFeed() *Feed {
	f := new(Feed)
	t.feeds = append(t.feeds, f)
	return f
}

// Stale reports whether any entry rests only on a lost session.
func (t *Table) Stale() bool {
	return slices.ContainsFunc(t.feeds, func(f *Feed) bool { return f.stale > 0 })
}

// Lost records that a feed's session has ended. What no other feed has stays,
// as stale.
func (t *Table) Lost(f *Feed) {
	f.synced = false
	for _, e := range t.entries {
		if len(e.copies) > 1 {
			t.drop(e, func(c peerCopy) bool { return c.feed == f })
		} else if c := &e.copies[0]; c.feed == f && !c.stale {
			c.stale = true
			f.live--
			f.stale++
		}
	}
	t.sweep()
}

// Synced records that a feed has sent its whole table.
func (t *Table) Synced(f *Feed) {
	if !f.synced {
		f.synced = true
		t.sweep()
	}
}

// Retire records that a feed's peer is no longer wanted. Its stale entries go
// as soon as another feed is whole.
func (t *Table) Retire(f *Feed) {
	f.retired = true
	t.sweep()
}

// DropStale removes a feed's stale entries.
func (t *Table) DropStale(f *Feed) {
	t.dropStale(func(e *entry) bool { return e.copies[0].feed == f })
}

func (t *Table) dropStale(unwanted func(*entry) bool) {
	for _, e := range t.entries {
		if e.copies[0].stale && unwanted(e) {
			t.drop(e, func(peerCopy) bool { return true })
		}
	}
}

// A place is a node within one area.
type place struct {
	origin *origin
	area   area
}

// sweep removes the stale entries that a whole feed would have sent if they
// still held: its own, and those of lost feeds in the areas that it sees.
func (t *Table) sweep() {
	if t.Stale() && slices.ContainsFunc(t.feeds, func(f *Feed) bool { return f.synced && !f.retired }) {
		seen := t.placesSeen()
		t.dropStale(func(e *entry) bool {
			f := e.copies[0].feed
			return f.synced || f.retired || seen[place{e.local, e.area}]
		})
	}
	t.feeds = slices.DeleteFunc(t.feeds, func(f *Feed) bool { return f.retired && f.live+f.stale == 0 })
}

// placesSeen returns the places that whole feeds describe, and those that were
// next to them according to stale links.
func (t *Table) placesSeen() map[place]bool {
	seen := map[place]bool{}
	for _, e := range t.entries {
		if slices.ContainsFunc(e.copies, func(c peerCopy) bool { return !c.stale && c.feed.synced }) {
			seen[place{e.local, e.area}] = true
		}
	}
	var gone []place
	for _, e := range t.entries {
		if e.copies[0].stale && seen[place{e.remote, e.area}] {
			gone = append(gone, place{e.local, e.area})
		}
	}
	for _, p := range gone {
		seen[p] = true
	}
	return seen
}
