package lspdb

import "sync/atomic"

// A table is a partially persistent array: a copy of the struct stays as it is, provided
// that later writes name a later era. Those go to a log, of which a copy sees only the
// start. A full log is merged into new cells.
type table[T any] struct {
	cells []cell[T]
	log   []write[T] // it never outgrows its array, which copies share
	era   uint64     // of the latest write
	seen  int        // how much of the log copies have; -1 while none has the cells
}

type cell[T any] struct {
	latest atomic.Int32 // its place in the log, from 1; 0 if it has none
	item   T
}

type write[T any] struct {
	earlier int32 // like [cell.latest]
	item    T
}

// maxLog bounds the replaced items that a table keeps alive.
const maxLog = 1 << 14

// len returns a bound on the places that were ever set.
func (t *table[T]) len() int { return len(t.cells) }

func (t *table[T]) get(i int) (item T) {
	if i >= len(t.cells) {
		return item
	}
	n := int(t.cells[i].latest.Load())
	for n > len(t.log) {
		n = int(t.log[:n][n-1].earlier)
	}
	if n > 0 {
		return t.log[n-1].item
	}
	return t.cells[i].item
}

func (t *table[T]) set(era uint64, i int, item T) {
	if t.era != era {
		t.era, t.seen = era, len(t.log)
	}
	if i >= len(t.cells) {
		t.merge(era, i+i/4+16)
	} else if len(t.log) == cap(t.log) {
		t.merge(era, len(t.cells))
	}
	c := &t.cells[i]
	switch latest := c.latest.Load(); {
	case t.seen < 0:
		c.item = item
	case int(latest) > t.seen:
		t.log[latest-1].item = item
	default:
		t.log = append(t.log, write[T]{latest, item})
		c.latest.Store(int32(len(t.log)))
	}
}

// merge gives the table cells that no copy has. A copy needs that before it is written to.
func (t *table[T]) merge(era uint64, size int) {
	cells := make([]cell[T], size)
	for i := range t.cells {
		cells[i].item = t.get(i)
	}
	*t = table[T]{cells: cells, log: make([]write[T], 0, min(size/2, maxLog)), era: era, seen: -1}
}

// A numbering hands out IDs, and reuses the slots of those that it gets back.
type numbering struct {
	serial uint64
	slots  int
	free   []int
}

// Capacity is the most LSPs, and the most groups, that a database holds.
const Capacity = 1 << slotBits

func (n *numbering) take() ID {
	slot := n.slots
	if last := len(n.free) - 1; last >= 0 {
		slot, n.free = n.free[last], n.free[:last]
	} else {
		n.slots++
	}
	n.serial++
	return ID(n.serial<<slotBits | uint64(slot))
}

func (n *numbering) release(id ID) { n.free = append(n.free, id.Slot()) }

// after returns a numbering whose IDs clash with none of n's.
func (n *numbering) after() numbering { return numbering{serial: n.serial, slots: n.slots} }
