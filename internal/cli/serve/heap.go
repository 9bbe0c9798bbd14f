package serve

import (
	"context"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

// Go lets the heap double between collections. Most of the daemon's heap lasts, so
// a large one may grow only by minGCPercent. A small one keeps minHeadroom, since
// collecting it more often would cost more time than it saves memory.
const (
	minGCPercent = 25
	maxGCPercent = 100
	minHeadroom  = 20 << 20
)

func gcPercent(liveBytes uint64) int {
	return int(min(max(100*minHeadroom/max(liveBytes, 1), minGCPercent), maxGCPercent))
}

// paceCollector fits the collector to the size of the heap until ctx ends.
func paceCollector(ctx context.Context) {
	live, current := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}, maxGCPercent
	for tick := time.Tick(100 * time.Millisecond); ctx.Err() == nil; <-tick {
		metrics.Read(live)
		if percent := gcPercent(live[0].Value.Uint64()); percent != current {
			debug.SetGCPercent(percent)
			current = percent
		}
	}
}
