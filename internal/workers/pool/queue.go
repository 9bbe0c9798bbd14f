package pool

import (
	"container/heap"
	"container/list"
	"context"
	"errors"
	"time"

	"github.com/pced/pced/compute"
)

// ErrPanicked is what [Queue.Do] returns for a job that panicked.
var ErrPanicked = errors.New("the search panicked")

// notReady is the heap index of a queue that cannot start a job.
const notReady = -1

// A Queue holds one client's jobs, which start in order. Its owner bounds its
// length, since only the owner knows how to refuse work. A queue needs no
// closing, and is safe for concurrent use.
type Queue struct {
	pool  *Pool
	class *class

	// Guarded by pool.mu.
	jobs    list.List
	running int
	used    time.Duration // of the workers, on the class's clock
	index   int           // in class.ready
}

// NewQueue returns an empty queue.
func (p *Pool) NewQueue(priority Priority) *Queue {
	return &Queue{pool: p, class: &p.classes[priority], index: notReady}
}

// A Ticket stands for a submitted job.
type Ticket struct{ element *list.Element }

// Submit adds a job. It never blocks.
func (q *Queue) Submit(job Job) Ticket {
	q.pool.mu.Lock()
	defer q.pool.mu.Unlock()
	ticket := Ticket{q.jobs.PushBack(job)}
	q.class.waiting++
	q.reorder()
	q.pool.call()
	return ticket
}

// Withdraw takes a job back, and reports whether that kept it from starting.
func (q *Queue) Withdraw(t Ticket) bool {
	q.pool.mu.Lock()
	defer q.pool.mu.Unlock()
	if t.element == nil || t.element.Value == nil {
		return false
	}
	q.take(t.element)
	q.reorder()
	return true
}

// Do runs a job and waits for it. If ctx ends first, a job that has yet to
// start never does, and one that has started is awaited.
func (q *Queue) Do(ctx context.Context, job Job) error {
	done := make(chan error, 1)
	ticket := q.Submit(func(s *compute.Searcher) {
		err := ErrPanicked
		defer func() { done <- err }()
		job(s)
		err = nil
	})
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
		if q.Withdraw(ticket) {
			return context.Cause(ctx)
		}
		return <-done
	}
}

func (q *Queue) take(e *list.Element) Job {
	job := q.jobs.Remove(e).(Job)
	e.Value = nil
	q.class.waiting--
	return job
}

func (q *Queue) start() Job {
	job := q.take(q.jobs.Front())
	q.class.clock = max(q.class.clock, q.used)
	q.running++
	q.pool.busy++
	q.reorder()
	return job
}

func (q *Queue) finish(elapsed time.Duration) {
	q.used += max(elapsed, time.Microsecond)
	q.running--
	q.pool.busy--
	q.reorder()
}

// reorder puts the queue in its place among the ready ones, or takes it out.
func (q *Queue) reorder() {
	ready := q.jobs.Len() > 0 && q.running < q.pool.Share()
	switch listed := q.index != notReady; {
	case ready && listed:
		heap.Fix(&q.class.ready, q.index)
	case ready:
		q.used = max(q.used, q.class.clock) // idling earns no credit
		heap.Push(&q.class.ready, q)
	case listed:
		heap.Remove(&q.class.ready, q.index)
	}
}
