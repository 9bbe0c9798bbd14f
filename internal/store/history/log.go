package history

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"go.uber.org/zap"
)

const (
	// MaxQueued is how many additions may wait to be written. Further ones are lost.
	MaxQueued = 1 << 17
	// MemorySize is the most bytes of a history that has no directory.
	MemorySize = 8 << 20

	writeEvery = 250 * time.Millisecond
	batchSize  = 4096 // entries that are put into words before they are written
	// lockName is a file whose time of change tells until when its daemon ran.
	lockName = "lock"
)

// Limits say how much is kept.
type Limits struct {
	Retention time.Duration
	MaxSize   int64 // bytes
}

// Options configure a [Log].
type Options struct {
	// Dir is empty where nothing is to outlive the process.
	Dir string
	Limits
	Logger     *zap.Logger
	Registerer prometheus.Registerer
}

// A Log is a history. It is safe for concurrent use.
type Log struct {
	log  *zap.Logger
	lost prometheus.Counter
	lock *os.File // nil without a directory

	mu      sync.Mutex
	limits  Limits
	queue   []addition
	dropped gap

	writing  chan struct{} // holds a token while somebody uses these:
	segments *segments
	unstored gap
	drains   map[string]Entry // the latest change of each drain that has caused a move
}

// An addition is entries that have yet to be put into words.
type addition struct {
	time    time.Time
	entries iter.Seq[Entry]
}

// A gap counts entries that are lost, from some time on.
type gap struct {
	since time.Time
	count int
}

func (g *gap) add(since time.Time, count int) {
	if g.count == 0 || count > 0 && since.Before(g.since) {
		g.since = since
	}
	g.count += count
}

// Open returns a log, which must be closed. If the directory cannot be used, it says so
// and keeps the history in memory: that must not keep a network from being repaired.
func Open(opts Options) *Log {
	l := &Log{log: cmp.Or(opts.Logger, zap.NewNop()), limits: opts.Limits, writing: make(chan struct{}, 1), drains: map[string]Entry{}}
	if opts.Dir != "" {
		if err := l.claim(opts.Dir); err != nil {
			l.log.Warn("history is kept only until the daemon stops", zap.Error(err))
		}
	}
	if l.lock == nil {
		l.segments, _, _ = loadSegments(newMemory()) // which is empty
	}
	metrics := promauto.With(opts.Registerer)
	l.lost = metrics.NewCounter(prometheus.CounterOpts{
		Name: "pced_history_lost_total", Help: "Entries of history that the queue or the disk had no room for.",
	})
	metrics.NewGaugeFunc(prometheus.GaugeOpts{Name: "pced_history_bytes", Help: "The size of the history."},
		func() float64 { return float64(l.segments.size()) })
	l.Add(Entry{Kind: Started, Subject: Daemon})
	return l
}

func (l *Log) claim(dir string) error {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	file, err := os.OpenFile(filepath.Join(dir, lockName), os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return err
	}
	if err := lock(file); err != nil {
		return errors.Join(fmt.Errorf("%s is in use by another pced, or cannot be locked: %w", dir, err), file.Close())
	}
	info, errStat := file.Stat()
	segments, last, err := loadSegments(directory(dir))
	if err = errors.Join(err, errStat); err != nil {
		return errors.Join(err, file.Close())
	}
	l.lock, l.segments = file, segments
	if last != nil && last.Kind != Stopped {
		ended := info.ModTime()
		if ended.Before(last.Time) {
			ended = last.Time
		}
		l.queue = []addition{{ended, one(Entry{Kind: Stopped, Subject: Daemon, Detail: "it was killed, or its host failed"})}}
	}
	return nil
}

func one(e Entry) iter.Seq[Entry] { return func(yield func(Entry) bool) { yield(e) } }

// SetLimits replaces those of the options.
func (l *Log) SetLimits(limits Limits) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.limits = limits
}

// Add queues an entry, and gives it its time and ID. It never waits for the disk.
func (l *Log) Add(e Entry) { l.AddLater(one(e)) }

// AddLater is [Log.Add] for entries that take time to put into words. That is left to
// another goroutine, so what they are made from must not change.
func (l *Log) AddLater(entries iter.Seq[Entry]) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.queue) < MaxQueued {
		l.queue = append(l.queue, addition{time.Now(), entries})
	} else {
		l.dropped.add(time.Now(), 1)
		l.lost.Inc()
	}
}

// Run writes what is added, until ctx ends. It returns then even if the disk hangs.
func (l *Log) Run(ctx context.Context) {
	ticker := time.NewTicker(writeEvery)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			_ = l.flush(ctx) // which fails only with ctx
		case <-ctx.Done():
			return
		}
	}
}

// Close writes what is queued, unless ctx ends first.
func (l *Log) Close(ctx context.Context) error {
	l.Add(Entry{Kind: Stopped, Subject: Daemon})
	if err := l.flush(ctx); err != nil || l.lock == nil {
		return err
	}
	return l.lock.Close()
}

// Find yields the entries that pass a filter, newest first, among all that were added
// before the call. An error is the last.
func (l *Log) Find(ctx context.Context, f Filter) iter.Seq2[Entry, error] {
	if err := l.flush(ctx); err != nil {
		return func(yield func(Entry, error) bool) { yield(Entry{}, err) }
	}
	return l.segments.find(ctx, f)
}

// flush writes the queue. A write that hangs cannot be cancelled, only abandoned.
func (l *Log) flush(ctx context.Context) error {
	select {
	case l.writing <- struct{}{}:
	case <-ctx.Done():
		return ctx.Err()
	}
	done := make(chan struct{})
	go func() {
		defer close(done)
		defer func() { <-l.writing }()
		l.write()
	}()
	select {
	case <-done:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (l *Log) write() {
	l.mu.Lock()
	queue, dropped, limits, now := l.queue, l.dropped, l.limits, time.Now()
	l.queue, l.dropped = nil, gap{}
	l.mu.Unlock()

	batch := make([]Entry, 0, min(len(queue), batchSize))
	for i, a := range queue {
		l.describe(a, func(e Entry) {
			if batch = append(batch, e); len(batch) == batchSize {
				l.store(batch)
				batch = batch[:0]
			}
		})
		queue[i] = addition{} // which may hold a topology
	}
	l.store(batch)
	l.unstored.add(dropped.since, dropped.count)
	if l.lock == nil {
		limits.MaxSize = min(limits.MaxSize, MemorySize)
	} else {
		_ = os.Chtimes(l.lock.Name(), now, now) // without it, a daemon seems to have stopped earlier
	}
	if err := l.segments.prune(now.Add(-limits.Retention), limits.MaxSize); err != nil && len(queue) > 0 {
		l.log.Warn("old history cannot be deleted", zap.Error(err))
	}
}

// describe completes the entries of an addition. A fault in putting them into words
// costs only them.
func (l *Log) describe(a addition, add func(Entry)) {
	defer func() {
		if cause := recover(); cause != nil {
			l.log.Error("describing an entry of history panicked", zap.Any("panic", cause), zap.Stack("stack"))
			l.unstored.add(a.time, 1)
			l.lost.Inc()
		}
	}()
	for e := range a.entries {
		e.Time = a.time.UTC().Truncate(time.Microsecond)
		l.attribute(&e)
		add(e)
	}
}

// maxDrains bounds the drains whose authors are remembered. Others are looked up again.
const maxDrains = 1 << 14

// attribute tells of what a drain causes who last changed that drain, and why.
func (l *Log) attribute(e *Entry) {
	if e.Kind == IntentChanged && e.Subject == Drain {
		l.drains[e.Name] = Entry{Who: e.Who, Reason: e.Reason}
	}
	if e.Drain == "" {
		return
	}
	change, known := l.drains[e.Drain]
	if !known {
		for latest, err := range l.segments.find(context.Background(), Filter{Kinds: []string{IntentChanged}, Drains: []string{e.Drain}}) {
			if err == nil { // a move is worth recording without its author
				change = latest
			}
			break
		}
		l.drains[e.Drain] = Entry{Who: change.Who, Reason: change.Reason}
	}
	e.Who, e.Reason = cmp.Or(e.Who, change.Who), cmp.Or(e.Reason, change.Reason)
}

// store writes entries, after one for those that were lost before them.
func (l *Log) store(batch []Entry) {
	var err error
	failing := l.unstored.count > 0
	if failing {
		note := Entry{Time: l.unstored.since.UTC(), Kind: Lost, Subject: Daemon, Detail: fmt.Sprintf("entries lost from here on: %d", l.unstored.count)}
		if _, err = l.segments.append([]Entry{note}); err == nil {
			l.unstored = gap{}
		}
	}
	stored := 0
	if err == nil {
		stored, err = l.segments.append(batch)
	}
	if err != nil && !failing {
		l.log.Error("history cannot be written, and has a gap until it can", zap.Error(err))
	}
	if rest := batch[stored:]; len(rest) > 0 {
		l.unstored.add(rest[0].Time, len(rest))
		l.lost.Add(float64(len(rest)))
	}
	if len(l.drains) > maxDrains {
		clear(l.drains)
	}
}
