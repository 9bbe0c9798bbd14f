// Package store keeps what operators create at run time, and the records of which
// LSPs pced owns and of their homes, across restarts.
//
// A [Keeper] joins that with the intent of the settings file. It makes each
// change durable in a [Backend] before the controller or anybody else sees it.
// It never takes a backend that has lost data for the operator's wish: see [Loss].
package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"strings"
	"sync"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"go.uber.org/zap"

	"github.com/pced/pced/internal/spec/intent"
)

// A Controller acts on intent.
type Controller interface {
	// Replace replaces all intent, and the ownership records unless owned is nil.
	Replace(all intent.Set, owned *intent.Ownership)
	// Change deletes some items and ownership records, and then puts others.
	Change(deleted, put Document)
	// HoldRemovals says whether LSPs that are not wanted stay on their routers.
	HoldRemovals(bool)
	// Ownership returns how its records have changed since a version, and the
	// present version. The first is 0.
	Ownership(since uint64) (intent.OwnershipChange, uint64)
}

// Options configure a [Keeper]. All may be left out.
type Options struct {
	// File is the valid intent of the settings file.
	File intent.Set
	// Backend is nil where nothing is to outlive the process.
	Backend Backend
	// Copy lets a loss be noticed across a restart.
	Copy       *Copy
	Controller Controller
	Logger     *zap.Logger
	Registerer prometheus.Registerer
}

// A Keeper holds all intent. It is safe for concurrent use. Readers never wait for
// the backend, and writers only for a limited time.
type Keeper struct {
	backend    Backend
	copy       *Copy
	controller Controller
	log        *zap.Logger
	failures   prometheus.Counter
	rewrites   prometheus.Counter

	turns   turns // to be held for any change, and for these fields:
	seen    witness
	unsure  bool   // the last write failed, and may have been made all the same
	emptied bool   // the store vanished, and has yet to be written anew
	saved   uint64 // the version of the controller's ownership records that the table has

	mu     sync.RWMutex // to be held as well, for a change of these:
	table  *table       // what is in force
	loaded bool
	loss   *Loss
}

// NewKeeper returns a keeper that has loaded nothing, and has told the controller
// nothing. It must be closed.
func NewKeeper(opts Options) *Keeper {
	k := &Keeper{
		backend: cmp.Or[Backend](opts.Backend, noBackend{}), copy: opts.Copy,
		controller: cmp.Or[Controller](opts.Controller, noController{}), log: cmp.Or(opts.Logger, zap.NewNop()),
	}
	k.table, _, _ = newTable(opts.File, nil) // without records nothing can clash
	metrics := promauto.With(opts.Registerer)
	k.failures = metrics.NewCounter(prometheus.CounterOpts{
		Name: "pced_store_write_failures_total", Help: "Writes that the disk or etcd did not take.",
	})
	k.rewrites = metrics.NewCounter(prometheus.CounterOpts{
		Name: "pced_store_rewrites_total", Help: "Times that the store's file was deleted or damaged while in use, and was written anew.",
	})
	metrics.NewGaugeFunc(prometheus.GaugeOpts{
		Name: "pced_store_data_lost", Help: "1 while the store has lost data, and waits for an import or a confirmation.",
	}, func() float64 {
		if k.Loss() != nil {
			return 1
		}
		return 0
	})
	return k
}

type noBackend struct{}

func (noBackend) Check() (*Contents, error)   { return nil, nil }
func (noBackend) Write(Change) (Stamp, error) { return Stamp{}, nil }
func (noBackend) Close() error                { return nil }

type noController struct{}

func (noController) Replace(intent.Set, *intent.Ownership) {}
func (noController) Change(_, _ Document)                  {}
func (noController) HoldRemovals(bool)                     {}
func (noController) Ownership(uint64) (intent.OwnershipChange, uint64) {
	return intent.OwnershipChange{}, 0
}

// Load puts the backend's contents in force in place of all that was stored,
// unless they show a [Loss]. After an error, the caller must not change them.
func (k *Keeper) Load(found Contents) error {
	return k.turns.run(context.Background(), func(t *turn) error { return k.load(t, found) })
}

// Follow is [Keeper.Load] for contents that differ by these changes from those
// last loaded. Its cost is that of the changes.
func (k *Keeper) Follow(found Contents, changes Records) error {
	return k.turns.run(context.Background(), func(t *turn) error {
		if k.loss != nil || k.seen.objection(found) != "" {
			return k.load(t, found)
		}
		t.allow(len(changes))
		e, err := k.table.prepare(changes)
		if err != nil {
			return clash(err)
		}
		k.seen = witness{Stamp: found.Stamp}
		k.apply(e)
		k.controller.Change(Document{Set: e.withdrawn(), Ownership: e.deleted.Ownership}, e.put)
		return nil
	})
}

func clash(err error) error {
	if errors.Is(err, ErrInvalid) {
		return fmt.Errorf("what is stored does not go with the settings file's intent: %w", err)
	}
	return err
}

// adopt puts a table in force, whose records hold doc.
func (k *Keeper) adopt(t *table, doc Document, loss *Loss) {
	k.mu.Lock()
	was := k.loss
	k.table, k.loaded, k.loss = t, true, loss
	k.mu.Unlock()

	k.copy.replace(t.records, t.formats.needed(), k.seen)
	if loss != nil {
		k.controller.HoldRemovals(true)
	}
	k.controller.Replace(t.file.Merge(doc.Set), &doc.Ownership)
	switch {
	case loss != nil && (was == nil || was.String() != loss.String()):
		k.log.Error("the store has lost data; what ran stays in force, and no LSP is removed until an import or pced intent confirm",
			zap.Stringer("loss", loss), zap.Strings("examples", loss.Examples))
	case loss == nil && was != nil:
		k.controller.HoldRemovals(false)
		k.log.Info("the store is trusted again")
	}
}

// apply changes the table, and its copy.
func (k *Keeper) apply(e *edit) {
	k.mu.Lock()
	k.table.apply(e)
	k.mu.Unlock()
	k.copy.change(e.changes, e.formats.needed(), k.seen)
}

// Configured returns the intent of the settings file, which must not be changed.
func (k *Keeper) Configured() intent.Set {
	k.mu.RLock()
	defer k.mu.RUnlock()
	return k.table.file
}

// Services returns all, by name, with those of the settings file. They must not be changed.
func (k *Keeper) Services() []intent.Service {
	k.mu.RLock()
	defer k.mu.RUnlock()
	return k.table.sorted()
}

// Lookup returns the stored items that have the names of these.
func (k *Keeper) Lookup(names intent.Set) intent.Set {
	records, _ := encode(Document{Set: names}) // for their keys
	k.mu.RLock()
	for key := range records {
		records[key] = k.table.records[key]
	}
	k.mu.RUnlock()
	doc, _ := Decode(records) // they were decoded on their way in
	return doc.Set
}

// Names returns the stored items in no order, with nothing but their names.
func (k *Keeper) Names() (names intent.Set) {
	k.mu.RLock()
	defer k.mu.RUnlock()
	for key := range k.table.records {
		switch kind, name, _ := strings.Cut(key, "/"); kind + "/" {
		case groupKind:
			names.Groups = append(names.Groups, intent.Group{Name: name})
		case lspKind:
			names.LSPs = append(names.LSPs, intent.LSP{Name: name})
		case drainKind:
			names.Drains = append(names.Drains, intent.Drain{Name: name})
		case serviceKind:
			names.Services = append(names.Services, intent.Service{Name: name})
		}
	}
	return names
}

// Export returns the stored intent that is in force, without the ownership
// records. Before the first load it fails, lest nothing be taken for a backup.
func (k *Keeper) Export() (Export, error) {
	k.mu.RLock()
	defer k.mu.RUnlock()
	if !k.loaded {
		return Export{}, ErrNotLoaded
	}
	export := exportRecords(k.table.records, k.table.formats.needed(), isIntent)
	export.Tag = k.table.digest.tag()
	return export, nil
}

// SetFile replaces the settings file's intent. If that goes with what is
// stored, and before anything changes, it calls first, whose error stops it.
func (k *Keeper) SetFile(file intent.Set, first func() error) error {
	if reflect.DeepEqual(k.Configured(), file) {
		return first() // a store that hangs must not keep a new topology out
	}
	t, err := k.turns.take(context.Background())
	if err != nil {
		return err
	}
	defer k.turns.release(t)
	t.allow(intent.MaxItems)
	next, doc, err := newTable(file, k.table.records)
	if err != nil {
		return clash(err)
	}
	if err := first(); err != nil {
		return err
	}
	k.mu.Lock()
	k.table = next
	k.mu.Unlock()
	k.controller.Replace(file.Merge(doc.Set), nil)
	return nil
}

// Save stores the controller's ownership records, if they have changed. It also
// looks whether the store is as it was left, so call it regularly.
func (k *Keeper) Save(ctx context.Context) error {
	return k.write(ctx, func(t *turn) error { return k.commit(t, nil, 0, func() {}) })
}

// operate is write for an operator, whose change is in the copy too when it is
// acknowledged.
func (k *Keeper) operate(ctx context.Context, op func(*turn) error) error {
	err := k.write(ctx, op)
	if err == nil {
		k.copy.await()
	}
	return err
}

// write runs op in its turn, once the backend has been checked.
func (k *Keeper) write(ctx context.Context, op func(*turn) error) error {
	err := k.turns.run(ctx, func(t *turn) error {
		if err := k.check(t); err != nil {
			return err
		}
		return op(t)
	})
	if err == nil || errors.Is(err, ErrInvalid) || errors.Is(err, ErrPrecondition) || errors.Is(err, ErrNotLeader) {
		return err
	}
	if k.failures.Inc(); errors.Is(err, ErrLost) {
		return err
	}
	return fmt.Errorf("%w: %w", ErrUnavailable, err)
}

// commit stores changes, calls stored, and puts them in force. The ownership records go along,
// so no LSP is deleted before its creation is stored. During a loss they are all
// that may change, and only the copy gets them.
func (k *Keeper) commit(t *turn, changes Records, confirmed int64, stored func()) error {
	changes, version, err := k.withOwnership(changes)
	if err != nil {
		return err
	}
	t.allow(len(changes))
	e, err := k.table.prepare(changes)
	if err != nil {
		return err
	}
	change := Change{e.changes, e.formats.needed(), confirmed}
	if k.loss == nil {
		if len(e.changes) > SmallChange {
			t.allow(len(e.changes) + len(k.table.records))
		}
		if err := k.store(change); err != nil {
			return err
		}
	}
	stored()
	if k.saved = version; change.IsZero() {
		return nil
	}
	k.apply(e)
	if e.put.Len()+e.deleted.Len() > 0 {
		k.controller.Change(Document{Set: e.withdrawn()}, Document{Set: e.put.Set})
	}
	return nil
}

func (k *Keeper) store(change Change) error {
	stamp, err := k.backend.Write(change)
	if k.unsure = err != nil; err == nil {
		k.seen = witness{Stamp: stamp}
	}
	return err
}

// withOwnership returns changes with those of the controller's ownership records,
// and the version of these.
func (k *Keeper) withOwnership(changes Records) (Records, uint64, error) {
	owned, version := k.controller.Ownership(k.saved)
	removed, errRemoved := encode(Document{Ownership: owned.Removed})
	added, errAdded := encode(Document{Ownership: owned.Added})
	if owned.Whole {
		removed = k.table.records
	}
	all := removed.deletions(isOwnership)
	maps.Copy(all, added)
	maps.Copy(all, changes)
	return all, version, errors.Join(errRemoved, errAdded)
}

// Close waits for a write that is under way, unless that hangs, and closes the
// backend and the copy.
func (k *Keeper) Close() error {
	return k.turns.run(context.Background(), func(t *turn) error {
		t.allow(len(k.table.records))
		defer k.copy.close()
		return k.backend.Close()
	})
}
