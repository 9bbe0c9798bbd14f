package store

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
)

// A witness is what a daemon knows of its store's history.
type witness struct {
	Stamp // the latest that was in force
	// Lost says that the store has been seen behind that stamp. Writes of a daemon
	// that knows nothing of this may raise the serial, but bring no data back.
	Lost bool `json:"lost,omitempty"`
}

// objection says why contents cannot have come from the witnessed ones by
// deliberate changes. It is empty if they can.
func (w witness) objection(found Contents) string {
	switch s := found.Stamp; {
	case found.Incomplete:
		return "records were deleted or changed behind pced's back"
	case w.Serial == 0, s.Digest == w.Digest, s.Confirmed > w.Confirmed:
		return ""
	case !w.Lost && s.Confirmed == w.Confirmed && s.Lineage == w.Lineage && s.Serial > w.Serial:
		return ""
	case len(found.Records) == 0:
		return "it is empty"
	case s.Lineage != w.Lineage:
		return "it was replaced by another"
	}
	return "it went back to an older state"
}

// A Loss is a store that came back empty, older or otherwise changed, though no
// operator changed the intent. While it lasts, the intent that ran before stays in
// force, the controller removes no LSP, and nothing is written to the store. It ends
// with [Keeper.Import], with [Keeper.Confirm], or when the data returns.
type Loss struct {
	Cause string
	// Of the items in force, the store lacks Missing, and has Changed otherwise. It
	// also has Extra ones.
	Missing, Changed, Extra int
	// Examples names a few of those, as "lsp gold".
	Examples []string

	found Contents
}

const maxExamples = 5

func newLoss(cause string, running Records, found Contents) *Loss {
	found.Records = maps.Clone(found.Records)
	l, differences := &Loss{Cause: cause, found: found}, found.Records.changesTo(running)
	for _, key := range slices.Sorted(maps.Keys(differences)) {
		switch {
		case isOwnership(key):
			continue
		case found.Records[key] == nil:
			l.Missing++
		case running[key] == nil:
			l.Extra++
		default:
			l.Changed++
		}
		if len(l.Examples) < maxExamples {
			l.Examples = append(l.Examples, strings.Replace(key, "/", " ", 1))
		}
	}
	return l
}

func (l *Loss) String() string {
	return fmt.Sprintf("%s (items missing: %d, changed: %d, extra: %d)", l.Cause, l.Missing, l.Changed, l.Extra)
}

// Loss returns nil unless the store has lost data. The result does not change.
func (k *Keeper) Loss() *Loss {
	k.mu.RLock()
	defer k.mu.RUnlock()
	return k.loss
}

// load judges what the backend holds, and puts either that or the last known
// records in force.
func (k *Keeper) load(t *turn, found Contents) error {
	seen, running := k.seen, k.table.records
	if !k.loaded {
		seen, running = k.copy.opened()
	}
	t.allow(len(running) + len(found.Records))
	cause := seen.objection(found)
	if cause == "" || seen.Serial == 0 {
		seen, running = witness{Stamp: found.Stamp}, found.Records
	}
	next, doc, err := newTable(k.table.file, running)
	if err != nil {
		return clash(err)
	}
	var loss *Loss
	if cause != "" {
		seen.Lost, loss = true, newLoss(cause, running, found)
	}
	k.seen = seen
	k.adopt(next, doc, loss)
	return nil
}

// check deals with whatever has happened to the backend since its last use.
func (k *Keeper) check(t *turn) error {
	found, err := k.backend.Check()
	if err != nil {
		return err
	}
	if found != nil {
		k.emptied = k.loss == nil && len(found.Records) == 0 && (found.Vanished || k.emptied)
	}
	switch {
	case k.emptied:
		return k.rewrite(t)
	case found == nil, k.loss == nil && found.Stamp.Digest == k.seen.Digest && found.Stamp.Lineage == k.seen.Lineage:
		return nil
	case !k.unsure:
		k.seen.Lost = true // nobody else may write, so not even a higher serial is progress
	}
	return k.load(t, *found)
}

// rewrite fills a store that vanished while in use. Nothing else claims to be the
// intent, so there is nothing to ask the operator.
func (k *Keeper) rewrite(t *turn) error {
	t.allow(len(k.table.records))
	format := k.table.formats.needed()
	if err := k.store(Change{Records: k.table.records, Format: format}); err != nil {
		return err
	}
	k.emptied = false
	k.copy.change(nil, format, k.seen)
	k.rewrites.Inc()
	k.log.Error("the store's file was deleted or damaged while in use, and has been written anew")
	return nil
}

// Keep is what stays after a [Loss].
type Keep string

// The operator's choices.
const (
	KeepRunning Keep = "running" // the intent in force, which is stored again
	KeepStore   Keep = "store"   // what the store holds; LSPs that it lacks are removed
)

// Confirm ends a [Loss]. Where this daemon sees none, it vouches for the store to
// any other that does. It returns as [Keeper.Import] does.
func (k *Keeper) Confirm(ctx context.Context, keep Keep) error {
	return k.operate(ctx, func(t *turn) error {
		switch {
		case k.loss == nil:
			return k.commit(t, nil, k.confirmation(), func() {})
		case keep == KeepStore:
			changes := k.table.records.changesTo(k.loss.found.Records)
			// What pced created since is still its own.
			maps.DeleteFunc(changes, func(key string, _ []byte) bool { return isOwnership(key) })
			return k.settle(t, changes, func() {})
		}
		return k.settle(t, nil, func() {})
	})
}

// confirmation returns the time, but later than any confirmation that is known.
func (k *Keeper) confirmation() int64 {
	latest := k.seen.Confirmed
	if k.loss != nil {
		latest = max(latest, k.loss.found.Stamp.Confirmed)
	}
	return max(time.Now().UnixNano(), latest+1)
}

// settle ends the loss: it makes the store hold what is in force, with changes.
func (k *Keeper) settle(t *turn, changes Records, stored func()) error {
	changes, _, err := k.withOwnership(changes)
	if err != nil {
		return err
	}
	found, wanted := k.loss.found.Records, maps.Clone(k.table.records)
	wanted.Apply(changes)
	t.allow(len(found) + len(wanted))
	next, doc, err := newTable(k.table.file, wanted)
	if err != nil {
		return err
	}
	if err := k.store(Change{found.changesTo(wanted), next.formats.needed(), k.confirmation()}); err != nil {
		return err
	}
	stored()
	k.adopt(next, doc, nil)
	return nil
}
