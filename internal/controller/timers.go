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

type timer struct {
	at   time.Duration
	call func()
}

// timersAtOnce bounds the calls in one turn.
const timersAtOnce = 64

func (t *timers) add(at time.Duration, call func()) {
	*t = append(*t, timer{at, call})
	heap.Fix(t, len(*t)-1)
}

func (t *timers) fire(now time.Duration) {
	for n := 0; n < timersAtOnce && len(*t) > 0 && (*t)[0].at <= now; n++ {
		call := (*t)[0].call
		heap.Pop(t)
		call()
	}
}

func (t *timers) Len() int           { return len(*t) }
func (t *timers) Less(i, j int) bool { return (*t)[i].at < (*t)[j].at }
func (t *timers) Swap(i, j int)      { (*t)[i], (*t)[j] = (*t)[j], (*t)[i] }
func (t *timers) Push(item any)      { *t = append(*t, item.(timer)) }

// Pop returns nothing, since boxing the timer would allocate.
func (t *timers) Pop() any {
	*t = slices.Delete(*t, len(*t)-1, len(*t))
	return nil
}

// backoff returns first, doubled for each attempt after the first, up to limit.
func backoff(attempt int, first, limit time.Duration) time.Duration {
	return time.Duration(min(math.Ldexp(float64(first), max(attempt-1, 0)), float64(limit)))
}
