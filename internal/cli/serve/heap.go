package serve

import (
	"context"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

// Go lets the heap double between collections. Most of the daemon's heap lasts, so
// a large one may grow only by minGCPercent. A small one keeps minHeadroom, since
// collecting it more often would cost more time than it saves memory.
const (
	minGCPercent = 22
	maxGCPercent = 400
	minHeadroom  = 20 << 20
)

// Collecting a large heap delays repairs, so it is better done in a lull: lullTicks
// in a row that each take under a lullShare-th of the headroom.
const (
	paceTick  = 100 * time.Millisecond
	lullTicks = 3
	lullShare = 100
	// The garbage that is worth a collection, as a share of the headroom: when a
	// lull begins, and while it lasts.
	earlyShare = 8
	laterShare = 2
)

func gcPercent(liveBytes uint64) int {
	return int(min(max(100*minHeadroom/max(liveBytes, 1), minGCPercent), maxGCPercent))
}

// A heapState holds bytes: live after the last collection, held now, and allocated
// since the start.
type heapState struct{ live, held, allocated uint64 }

func readHeap() heapState {
	s := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/memory/classes/heap/objects:bytes"}, {Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(s)
	return heapState{s[0].Value.Uint64(), s[1].Value.Uint64(), s[2].Value.Uint64()}
}

// A lull watches the heap, tick by tick.
type lull struct {
	allocated uint64
	ticks     int
}

// invites reports whether now is a good time to collect.
func (l *lull) invites(h heapState) bool {
	headroom := h.live * minGCPercent / 100
	if l.ticks++; h.allocated-l.allocated >= headroom/lullShare {
		l.ticks = 0
	}
	l.allocated = h.allocated
	garbage := headroom / laterShare
	if l.ticks == lullTicks {
		garbage = headroom / earlyShare
	}
	return l.ticks >= lullTicks && headroom > minHeadroom && h.held > h.live+garbage
}

// paceCollector fits the collector to the size of the heap until ctx ends.
func paceCollector(ctx context.Context) {
	var quiet lull
	for tick, current := time.Tick(paceTick), 0; ctx.Err() == nil; <-tick {
		heap := readHeap()
		if percent := gcPercent(heap.live); percent != current {
			debug.SetGCPercent(percent)
			current = percent
		}
		if quiet.invites(heap) {
			runtime.GC()
		}
	}
}
