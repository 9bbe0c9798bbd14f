// Package stateful is the side of stateful control that does I/O. It turns the
// messages of routers, finished searches and the passing of time into events
// for the controller, and carries out the actions that come back.
//
// The controller runs under one lock, and all sessions' events on one goroutine.
// No action blocks: messages and jobs are queued. A session whose reports must
// wait is simply not read meanwhile.
package stateful

import (
	"context"
	"math/rand/v2"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/zap"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/config"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/workers/pool"
	"github.com/pced/pced/internal/workers/searchlog"
	"github.com/pced/pced/ted"
)

// Options configure a [Driver].
type Options struct {
	Settings   *config.Config
	Pool       *pool.Pool
	Logger     *zap.Logger
	Registerer prometheus.Registerer
	// Notify, if set, gets each notice. It must not block, or call the driver.
	Notify func(*controller.Notice)
	// OnHold, if set, makes SRP requests that create LSPs wait for [Driver.Release], and
	// is called when one does. It must not block, or call the driver.
	OnHold func()
}

// A Driver owns the controller. It is safe for concurrent use.
type Driver struct {
	log      *zap.Logger
	notify   func(*controller.Notice)
	onHold   func()
	metrics  metrics
	searches *searchlog.Recorder
	search   atomic.Pointer[compute.Options]
	queues   map[controller.Urgency]*pool.Queue
	began    time.Time
	ctx      context.Context // of the jobs
	stop     context.CancelFunc
	turns    chan turn

	probe probe

	mu          sync.RWMutex
	controller  *controller.Controller
	wall        func() time.Time
	snapshot    *ted.Snapshot
	intent      *intentCopy // nil before the first
	speaker     *Client     // whose event is being handled, if any
	culprit     culprit
	clients     map[controller.SessionID]*Client
	lastSession controller.SessionID
	refusals    []controller.Refused // of SRP requests that could not be sent
	held        []heldRequest
	timer       *time.Timer
	due         ted.Optional[time.Duration] // of the timer, since began
}

// New returns a driver without a topology. It must be closed.
func New(opts Options) *Driver {
	d := &Driver{
		log:        opts.Logger,
		notify:     opts.Notify,
		onHold:     opts.OnHold,
		searches:   searchlog.New("control", opts.Logger, opts.Registerer),
		began:      time.Now(),
		wall:       time.Now,
		turns:      make(chan turn),
		controller: controller.New(controlOptions(opts.Settings, opts.Pool.Share())),
		clients:    map[controller.SessionID]*Client{},
		queues: map[controller.Urgency]*pool.Queue{
			controller.Repair:  opts.Pool.NewQueue(pool.Repair),
			controller.Place:   opts.Pool.NewQueue(pool.Request),
			controller.Improve: opts.Pool.NewQueue(pool.Background),
		},
	}
	d.ctx, d.stop = context.WithCancel(context.Background())
	d.timer = time.AfterFunc(time.Hour, d.tick)
	d.timer.Stop()
	d.register(opts.Registerer)
	d.Apply(&opts.Settings.Search)
	go d.serveTurns()
	return d
}

// jobsPerWorker keeps the workers busy while results are being committed.
const jobsPerWorker = 4

func controlOptions(settings *config.Config, workers int) controller.Options {
	c := &settings.Control
	return controller.Options{
		Seed: rand.Uint64(), PreemptDelegated: c.PreemptDelegated,
		SearchFurther: settings.Search.Workers != 1, // a lone worker is never spare
		ObserveOnly:   c.ObserveOnly, DefinedGroupsOnly: c.DefinedGroupsOnly,
		MaxLSPsPerPeer: c.MaxLSPsPerPeer, MaxGroupsPerPeer: c.MaxGroupsPerPeer, Jobs: jobsPerWorker * workers,
		StateTimeout: c.StateTimeout, SyncTimeout: c.SyncTimeout, UpdateTimeout: c.UpdateTimeout,
		Settle: c.Settle, Warmup: c.Warmup,
		ReoptimizeEvery: c.ReoptimizeEvery, Gain: ted.Some(c.GainPercent),
		DrainLead: c.DrainLead, FlapHold: c.FlapHold, MaxFlapHold: c.MaxFlapHold,
	}
}

// Apply changes how later jobs search.
func (d *Driver) Apply(s *config.Search) {
	d.search.Store(&compute.Options{Algorithm: compute.Algorithm(s.Algorithm), Budget: s.Budget})
}

// SearchOptions returns how jobs search.
func (d *Driver) SearchOptions() compute.Options { return *d.search.Load() }

// Close ends the searches under way. The controller gets no event afterwards.
func (d *Driver) Close() {
	d.stop()
	d.mu.Lock()
	defer d.mu.Unlock()
	d.timer.Stop()
}

// Read calls read while the controller does not change. It must be quick, and
// may use only the controller's read-only methods, whose results stay valid.
func (d *Driver) Read(read func(*controller.Controller)) {
	d.mu.RLock()
	defer d.mu.RUnlock()
	read(d.controller)
}

// Commit gives the controller the event that decide returns, with no other event
// between. Like the function of [Driver.Read], decide must be quick and only read.
func (d *Driver) Commit(decide func(*controller.Controller) controller.Event) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.handle(decide(d.controller))
}

// SetWallClock replaces the time of day, which drain windows and histories use.
// No timer depends on it.
func (d *Driver) SetWallClock(now func() time.Time) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.wall = now
}

// Handle gives the controller an event that no session is the source of, such
// as a topology or the operator's intent, and returns once it has acted.
func (d *Driver) Handle(event controller.Event) {
	d.mu.Lock()
	defer d.mu.Unlock()
	switch e := event.(type) {
	case controller.Topology:
		d.snapshot = e.Snapshot
	case controller.Intent:
		d.intent = newIntentCopy()
		d.intent.change(controller.IntentChange{Put: e.Set})
	case controller.IntentChange:
		if d.intent == nil {
			d.intent = newIntentCopy()
		}
		d.intent.change(e)
	}
	d.handle(event)
}

func (d *Driver) tick() {
	runtime.Gosched() // ticks in a row would keep sessions and workers waiting
	d.mu.Lock()
	defer d.mu.Unlock()
	d.due.Valid = false
	d.handle(controller.Tick{})
}

// handle runs one event, and those that follow from it. The caller holds mu.
func (d *Driver) handle(event controller.Event) {
	if d.ctx.Err() != nil {
		return
	}
	defer d.contain()
	d.run(event)
}

func (d *Driver) run(event controller.Event) {
	now := controller.Time{Mono: time.Since(d.began), Wall: d.wall()}
	for {
		for _, action := range d.controller.Handle(now, event) {
			d.perform(action)
		}
		if len(d.refusals) == 0 {
			break
		}
		event, d.refusals = d.refusals[0], d.refusals[1:]
	}
	// A timer that is set too early does no harm, and resetting it costs.
	if due, ok := d.controller.Deadline(); ok && (!d.due.Valid || due < d.due.Value) {
		d.due = ted.Some(due)
		d.timer.Reset(due - now.Mono)
	}
	d.metrics.eventSeconds.Observe((time.Since(d.began) - now.Mono).Seconds())
}

func (d *Driver) submit(job *controller.Job) {
	owner := d.controller
	d.queues[job.Urgency].Submit(func(searcher *compute.Searcher) {
		defer runtime.Gosched()    // so that its SRP requests are written before the next search
		defer d.finish(owner, job) // even after a panic
		job.Run(d.ctx, d.searches.Watch(searcher), *d.search.Load())
	})
}

// finish returns a job to its controller, unless that has been replaced.
func (d *Driver) finish(owner *controller.Controller, job *controller.Job) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if owner == d.controller {
		d.handle(controller.JobDone{Job: job})
	}
}
