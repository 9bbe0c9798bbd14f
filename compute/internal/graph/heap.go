package graph

// A Heap is a priority queue of IDs, least key first. Equal keys leave in an
// order that depends only on the calls made. The zero value is empty.
type Heap struct{ items []heapItem }

type heapItem struct {
	key uint64
	id  int32
}

// Len returns the number of entries.
func (h *Heap) Len() int { return len(h.items) }

// Reset empties the heap and keeps its memory.
func (h *Heap) Reset() { h.items = h.items[:0] }

// Least returns the least key, or Unlimited if there is none.
func (h *Heap) Least() uint64 {
	if len(h.items) == 0 {
		return Unlimited
	}
	return h.items[0].key
}

// Push adds an entry.
func (h *Heap) Push(key uint64, id int32) {
	h.items = append(h.items, heapItem{})
	items, i := h.items, len(h.items)-1
	for ; i > 0 && items[(i-1)/2].key > key; i = (i - 1) / 2 {
		items[i] = items[(i-1)/2]
	}
	items[i] = heapItem{key, id}
}

// Pop removes the entry with the least key.
func (h *Heap) Pop() (key uint64, id int32) {
	items, n := h.items, len(h.items)-1
	top, last := items[0], items[n]
	h.items = items[:n]
	i := 0
	for child := 1; child < n; child = 2*i + 1 {
		// items[n] still holds last, so child+1 needs no test of its own.
		child += b2i(items[child+1].key < items[child].key)
		if items[child].key >= last.key {
			break
		}
		items[i], i = items[child], child
	}
	items[i] = last
	return top.key, top.id
}

// b2i compiles to a flag move, where a branch would be mispredicted half the time.
func b2i(b bool) int {
	if b {
		return 1
	}
	return 0
}
