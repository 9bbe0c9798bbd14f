package treecache

import (
	"runtime"
	"testing"
)

func heapInUse() int {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int(stats.HeapAlloc)
}

func TestFullCacheKeepsToItsLimit(t *testing.T) {
	const keys, bits = 30_000, 50_828 // three planes of 10,000 routers and 15,414 links
	before := heapInUse()
	c := New(keys, bits)
	for key := range keys {
		tree := NewBits(bits)
		tree.Add(key)
		c.Put(key, tree)
	}
	if held := heapInUse() - before; held > Limit+Limit/100 {
		t.Errorf("the cache holds %d bytes", held)
	}
	kept := 0
	for key := range keys {
		if tree := c.Get(key); tree != nil {
			if kept++; !tree.Has(key) {
				t.Fatalf("key %d has another's tree", key)
			}
		}
	}
	if kept < keys/3 || kept == keys {
		t.Errorf("%d trees kept, want at least one plane's and not all", kept)
	}
}
