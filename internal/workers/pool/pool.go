// Package pool runs searches on a fixed number of workers.
//
// Work is submitted to a [Queue]. Queues of a higher priority go first, and
// those of one priority share the workers by the time that they use, so a
// router that asks for hard searches delays mostly itself. No queue holds every
// worker, which keeps fresh requests moving during a large repair.
package pool

import (
	"container/heap"
	"context"
	"runtime"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"go.uber.org/zap"

	"github.com/pced/pced/compute"
)

// A Priority says which queues are served first.
type Priority uint8

// The priorities, highest first.
const (
	Repair     Priority = iota // LSPs that a failure has hit
	Request                    // what a router is waiting for
	Background                 // runs only while it leaves a worker idle
	numPriorities
)

// String returns the priority's name in lower case.
func (p Priority) String() string { return [...]string{"repair", "request", "background"}[p] }

// A Job is work for one worker, whose searcher it may use until it returns. If
// it panics, the pool logs that and carries on; a job that others wait for
// tells them in a deferred call.
type Job func(*compute.Searcher)

// Options configure a [Pool].
type Options struct {
	// Workers is how many jobs run at once. Zero means two more than there are
	// processors: one queue alone can keep those busy, and one hard search beside
	// it does not hold up the next request.
	Workers    int
	Logger     *zap.Logger
	Registerer prometheus.Registerer
}

// A Pool is a set of workers, each with its own [compute.Searcher].
type Pool struct {
	workers int
	share   int
	log     *zap.Logger
	panics  prometheus.Counter

	mu      sync.Mutex
	wake    sync.Cond
	classes [numPriorities]class
	busy    int
	stopped bool
	// The state of [Pool.call].
	called  bool        // a worker is waking up
	patient *time.Timer // set from the first job that was left to wait until the pool is idle
	late    bool        // that timer has fired
}

// patience is how long a queue that has the pool to itself makes do with one worker.
// Waking a thread costs more than a small search, and a burst of those is over by then.
const patience = time.Millisecond

// New returns a pool that accepts jobs at once and starts them in [Pool.Run].
func New(opts Options) *Pool {
	p := &Pool{workers: opts.Workers, share: max(1, opts.Workers-1), log: opts.Logger}
	if p.workers == 0 {
		p.share = runtime.GOMAXPROCS(0)
		p.workers = p.share + 2
	}
	p.wake.L = &p.mu
	p.register(promauto.With(opts.Registerer))
	return p
}

func (p *Pool) register(metrics promauto.Factory) {
	p.panics = metrics.NewCounter(prometheus.CounterOpts{
		Name: "pced_worker_panics_total", Help: "Jobs that panicked and were contained.",
	})
	gauge := func(opts prometheus.GaugeOpts, value *int) {
		metrics.NewGaugeFunc(opts, func() float64 {
			p.mu.Lock()
			defer p.mu.Unlock()
			return float64(*value)
		})
	}
	gauge(prometheus.GaugeOpts{Name: "pced_workers", Help: "Workers that run searches."}, &p.workers)
	gauge(prometheus.GaugeOpts{Name: "pced_workers_busy", Help: "Workers that are running a job."}, &p.busy)
	for priority := range numPriorities {
		gauge(prometheus.GaugeOpts{
			Name: "pced_queued_jobs", Help: "Jobs that wait for a worker.",
			ConstLabels: prometheus.Labels{"priority": priority.String()},
		}, &p.classes[priority].waiting)
	}
}

// Share returns how many jobs of one queue can run at once.
func (p *Pool) Share() int { return p.share }

// Run works until ctx ends and the running jobs have returned. Jobs that still
// wait then never run.
func (p *Pool) Run(ctx context.Context) {
	var workers sync.WaitGroup
	for range p.workers {
		workers.Go(p.work)
	}
	<-ctx.Done()
	p.mu.Lock()
	p.stopped = true
	p.mu.Unlock()
	p.wake.Broadcast()
	workers.Wait()
}

func (p *Pool) work() {
	searcher := new(compute.Searcher)
	p.mu.Lock()
	defer p.mu.Unlock()
	for !p.stopped {
		p.called = false
		q := p.nextQueue()
		if q == nil {
			p.rest()
			continue
		}
		job := q.start()
		p.call()
		p.mu.Unlock()
		began := time.Now()
		if !p.run(job, searcher) {
			searcher = new(compute.Searcher) // the old one may be half updated
		}
		elapsed := time.Since(began)
		p.mu.Lock()
		q.finish(elapsed)
	}
}

// call wakes a worker for the job whose turn it is, if any. That worker calls the next.
func (p *Pool) call() {
	switch q := p.nextQueue(); {
	case q == nil, p.called:
	case q.running == 0, p.late, q.jobs.Len() < p.waiting():
		p.called = true
		p.wake.Signal()
	case p.patient == nil:
		p.patient = time.AfterFunc(patience, func() {
			p.mu.Lock()
			defer p.mu.Unlock()
			p.late = p.patient != nil
			p.call()
		})
	}
}

// rest waits to be called.
func (p *Pool) rest() {
	if p.busy == 0 && p.patient != nil {
		p.patient.Stop()
		p.patient, p.late = nil, false
	}
	p.wake.Wait()
}

// waiting returns the number of jobs that have yet to start.
func (p *Pool) waiting() (jobs int) {
	for i := range p.classes {
		jobs += p.classes[i].waiting
	}
	return jobs
}

// nextQueue returns the queue whose turn it is, or nil.
func (p *Pool) nextQueue() *Queue {
	for priority := range numPriorities {
		if priority == Background && p.busy >= p.Share() {
			break
		}
		if ready := p.classes[priority].ready; len(ready) > 0 {
			return ready[0]
		}
	}
	return nil
}

func (p *Pool) run(job Job, searcher *compute.Searcher) (ok bool) {
	defer func() {
		if cause := recover(); cause != nil {
			p.panics.Inc()
			p.log.Error("a search panicked", zap.Any("panic", cause), zap.Stack("stack"))
		}
	}()
	job(searcher)
	return true
}

// A class holds the queues of one priority, for start-time fair queueing.
type class struct {
	ready   readyQueues
	clock   time.Duration // the time used by the queue served last
	waiting int           // jobs
}

// readyQueues is a heap of the queues that could start a job, least used first.
type readyQueues []*Queue

var _ heap.Interface = (*readyQueues)(nil)

func (r readyQueues) Len() int           { return len(r) }
func (r readyQueues) Less(i, j int) bool { return r[i].used < r[j].used }

func (r readyQueues) Swap(i, j int) {
	r[i], r[j] = r[j], r[i]
	r[i].index, r[j].index = i, j
}

func (r *readyQueues) Push(x any) {
	q := x.(*Queue)
	q.index = len(*r)
	*r = append(*r, q)
}

func (r *readyQueues) Pop() any {
	last := len(*r) - 1
	q := (*r)[last]
	(*r)[last], *r = nil, (*r)[:last]
	q.index = notReady
	return q
}
