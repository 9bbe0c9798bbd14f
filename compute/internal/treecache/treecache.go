// Package treecache keeps shortest-path trees within a fixed amount of memory.
package treecache

import (
	"sync/atomic"

	"github.com/pced/pced/ted"
)

// Limit is the most memory, in bytes, that one cache holds.
const Limit = 64 << 20

// overhead is the bytes that a tree needs beside its bits: a slot and an entry.
const overhead = 64

// Bits is a set of small integers.
type Bits []uint64

// NewBits returns an empty set for the integers below n.
func NewBits(n int) Bits { return make(Bits, words(n)) }

func words(n int) int { return (n + 63) / 64 }

// Has reports whether i is in the set.
func (b Bits) Has(i int) bool { return b[uint(i)/64]&(1<<(uint(i)%64)) != 0 }

// Add puts i in the set.
func (b Bits) Add(i int) { b[uint(i)/64] |= 1 << (uint(i) % 64) }

// Remove takes i out of the set.
func (b Bits) Remove(i int) { b[uint(i)/64] &^= 1 << (uint(i) % 64) }

// A Cache maps keys to trees. Each key has one slot, and keys share slots only
// if the trees would not all fit. It is safe for concurrent use, without locks.
type Cache struct {
	slots []atomic.Pointer[entry]
}

type entry struct {
	key  int
	tree Bits
}

// New returns a cache for keys from 0 to keys-1, and trees of so many bits.
func New(keys, bits int) *Cache {
	// Growing a slice reveals how far the allocator rounds its size up.
	size := 8*cap(append(Bits(nil), NewBits(bits)...)) + overhead
	return &Cache{slots: make([]atomic.Pointer[entry], max(1, min(keys, Limit/size)))}
}

// Get returns the tree of a key, or nil. The caller must not change it.
func (c *Cache) Get(key int) Bits {
	if e := c.slots[key%len(c.slots)].Load(); e != nil && e.key == key {
		return e.tree
	}
	return nil
}

// Put stores a tree, in place of any other in its slot.
func (c *Cache) Put(key int, tree Bits) { c.slots[key%len(c.slots)].Store(&entry{key, tree}) }

// Inherit takes over another cache's trees for the keys from first to end-1.
func (c *Cache) Inherit(old *Cache, first, end int) {
	for i := range old.slots {
		if e := old.slots[i].Load(); e != nil && first <= e.key && e.key < end {
			c.slots[e.key%len(c.slots)].Store(e)
		}
	}
}

// Forget drops the trees for the keys from first to end-1.
func (c *Cache) Forget(first, end int) {
	for i := range c.slots {
		if e := c.slots[i].Load(); e != nil && first <= e.key && e.key < end {
			c.slots[i].Store(nil)
		}
	}
}

// Supersedes reports whether s was published after old. The trees of old are then
// of no more use, though an idle searcher may keep it alive for long.
func Supersedes(s, old *ted.Snapshot) bool { return 0 < old.Version() && old.Version() < s.Version() }

// SameGraph reports whether each index names the same arc between the same
// nodes in two snapshots, so that a tree's bits mean the same in both.
func SameGraph(s, t *ted.Snapshot) bool {
	if s.NumNodes() != t.NumNodes() || s.NumLinks() != t.NumLinks() {
		return false
	}
	for a := range ted.ArcID(2 * s.NumLinks()) {
		if s.From(a) != t.From(a) || s.Arc(a).Absent != t.Arc(a).Absent {
			return false
		}
	}
	return true
}
