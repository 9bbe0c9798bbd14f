package pool

import (
	"context"
	"errors"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/prometheus/client_golang/prometheus/testutil"
	"go.uber.org/zap"

	"github.com/pced/pced/compute"
)

func newPool(workers int) *Pool { return New(Options{Workers: workers, Logger: zap.NewNop()}) }

func sleep(d time.Duration) Job { return func(*compute.Searcher) { time.Sleep(d) } }

// wait returns how long a new job of the queue takes to start.
func wait(t *testing.T, q *Queue) time.Duration {
	t.Helper()
	began := time.Now()
	if err := q.Do(t.Context(), sleep(0)); err != nil {
		t.Fatal(err)
	}
	return time.Since(began)
}

func TestPrioritiesThenOrderOfArrival(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newPool(1)
		var order strings.Builder
		submit := func(q *Queue, names ...string) {
			for _, name := range names {
				q.Submit(func(*compute.Searcher) { order.WriteString(name) })
			}
		}
		submit(p.NewQueue(Background), "e")
		submit(p.NewQueue(Request), "c", "d")
		submit(p.NewQueue(Repair), "a", "b")
		go p.Run(t.Context())
		synctest.Wait()
		if got := order.String(); got != "abcde" {
			t.Errorf("order %q, want abcde", got)
		}
	})
}

func TestQueuesShareByTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newPool(1)
		hard, easy := p.NewQueue(Request), p.NewQueue(Request)
		for range 10 {
			hard.Submit(sleep(100 * time.Millisecond))
		}
		for range 150 {
			easy.Submit(sleep(time.Millisecond))
		}
		go p.Run(t.Context())
		if got, want := wait(t, easy), 350*time.Millisecond; got != want {
			t.Errorf("the easy searches took %v, want %v", got, want)
		}
		wait(t, hard)
	})
}

func TestNoQueueHoldsEveryWorker(t *testing.T) {
	for priority := range numPriorities {
		synctest.Test(t, func(t *testing.T) {
			p := newPool(3)
			go p.Run(t.Context())
			hog := p.NewQueue(priority)
			for range 10 {
				hog.Submit(sleep(time.Second))
			}
			synctest.Wait()
			if got := wait(t, p.NewQueue(Request)); got != 0 {
				t.Errorf("a request waited %v behind %v jobs", got, priority)
			}
			if got := wait(t, hog); got != 5*time.Second {
				t.Errorf("ten %v jobs took %v on two workers", priority, got)
			}
		})
	}
}

func TestOnlyABurstOfOneQueueWaitsForItsSecondWorker(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newPool(4)
		go p.Run(t.Context())
		q := p.NewQueue(Request)
		for range 2 { // an idle pool starts afresh
			synctest.Wait()
			q.Submit(sleep(time.Second))
			if got := wait(t, q); got != patience {
				t.Errorf("the second job waited %v, want %v", got, patience)
			}
			if got := wait(t, q); got != 0 {
				t.Errorf("the third job waited %v", got)
			}
			time.Sleep(2 * time.Second)
		}
		q.Submit(sleep(time.Second))
		q.Submit(sleep(time.Second))
		synctest.Wait()
		if got := wait(t, p.NewQueue(Request)); got != 0 {
			t.Errorf("another queue waited %v", got)
		}
		time.Sleep(2 * time.Second)
	})
}

func TestBackgroundLeavesAWorkerIdle(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newPool(2)
		go p.Run(t.Context())
		p.NewQueue(Background).Submit(sleep(time.Second))
		p.NewQueue(Background).Submit(sleep(time.Second))
		synctest.Wait()
		if got := wait(t, p.NewQueue(Repair)); got != 0 {
			t.Errorf("a repair waited %v", got)
		}
		time.Sleep(2 * time.Second)
	})
}

func TestWithdraw(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newPool(1)
		q := p.NewQueue(Request)
		started := q.Submit(sleep(time.Second))
		waiting := q.Submit(func(*compute.Searcher) { t.Error("a withdrawn job ran") })
		go p.Run(t.Context())
		synctest.Wait()
		if q.Withdraw(started) || !q.Withdraw(waiting) || q.Withdraw(waiting) || q.Withdraw(Ticket{}) {
			t.Error("only a waiting job can be withdrawn, and only once")
		}
		ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
		defer cancel()
		if err := q.Do(ctx, func(*compute.Searcher) { t.Error("a cancelled job ran") }); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("Do returned %v", err)
		}
		wait(t, q)
	})
}

func TestPanicIsContained(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newPool(1)
		go p.Run(t.Context())
		q := p.NewQueue(Request)
		if err := q.Do(t.Context(), func(*compute.Searcher) { panic("fault") }); !errors.Is(err, ErrPanicked) {
			t.Errorf("Do returned %v", err)
		}
		wait(t, q)
		if got := testutil.ToFloat64(p.panics); got != 1 {
			t.Errorf("%v panics counted, want 1", got)
		}
	})
}
