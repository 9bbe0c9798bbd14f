package lspdb

import "slices"

const pageSize = 256

// A table is an array that is copied on write, a page at a time. A copy of
// the struct stays as it is, provided that later writes name a later era.
type table[T any] struct {
	pages []*page[T]
	era   uint64 // in which pages was last copied
}

type page[T any] struct {
	era   uint64
	items [pageSize]T
}

// len returns a bound on the places that were ever set.
func (t *table[T]) len() int { return len(t.pages) * pageSize }

func (t *table[T]) get(i int) (item T) {
	if i >= t.len() {
		return item
	}
	return t.pages[i/pageSize].items[i%pageSize]
}

func (t *table[T]) set(era uint64, i int, item T) {
	if t.era != era {
		t.pages, t.era = slices.Clone(t.pages), era
	}
	for i >= t.len() {
		t.pages = append(t.pages, &page[T]{era: era})
	}
	p := t.pages[i/pageSize]
	if p.era != era {
		p = &page[T]{era, p.items}
		t.pages[i/pageSize] = p
	}
	p.items[i%pageSize] = item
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
