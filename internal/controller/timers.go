package controller

import (
	"container/heap"
	"math"
	"slices"
	"time"
)

// timers are a heap of functions to call at moments of the monotonic clock. None is
// ever cancelled: each function first checks that it is still wanted.
type timers []timer

// Timers of one moment fire in the order in which they were set, whatever else is in the heap.
// So a trial, which has few of them, does what the controller would.
type timer struct {
	at     time.Duration
	serial uint64
	call   func()
}

// timersAtOnce bounds the calls in one turn.
const timersAtOnce = 64

// at sets a timer.
func (c *Controller) at(moment time.Duration, call func()) {
	c.timersSet++
	c.timers = append(c.timers, timer{moment, c.timersSet, call})
	heap.Fix(&c.timers, len(c.timers)-1)
}

func (t *timers) fire(now time.Duration) {
	for n := 0; n < timersAtOnce && len(*t) > 0 && (*t)[0].at <= now; n++ {
		call := (*t)[0].call
		heap.Pop(t)
		call()
	}
}

func (t *timers) Len() int      { return len(*t) }
func (t *timers) Swap(i, j int) { (*t)[i], (*t)[j] = (*t)[j], (*t)[i] }
func (t *timers) Push(item any) { *t = append(*t, item.(timer)) }

func (t *timers) Less(i, j int) bool {
	a, b := &(*t)[i], &(*t)[j]
	return a.at < b.at || a.at == b.at && a.serial < b.serial
}

// Pop returns nothing, since boxing the timer would allocate.
func (t *timers) Pop() any {
	*t = slices.Delete(*t, len(*t)-1, len(*t))
	return nil
}

// backoff returns first, doubled for each attempt after the first, up to limit.
func backoff(attempt int, first, limit time.Duration) time.Duration {
	return time.Duration(min(math.Ldexp(float64(first), max(attempt-1, 0)), float64(limit)))
}
