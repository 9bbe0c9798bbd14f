package store

import (
	"bytes"
	"cmp"
	"context"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pced/pced/internal/spec/intent"
)

// A Request asks for a change of the stored intent, to be made whole or not at all.
type Request struct {
	// Put holds items that take the place of their namesakes. Its ownership records are
	// always added: an LSP that pced created is pced's until it is gone.
	Put Document
	// Delete names items.
	Delete intent.Set
	// Import lets the change end a [Loss].
	Import bool
	// Prune also deletes the items that Put lacks: those of Owner, or without one all.
	Prune bool
	Owner string
	// TakeOver lets an item replace one that has another owner.
	TakeOver bool

	// Precondition, if set, is given the entity tag of all stored intent, and those of the
	// items to put or delete that exist. Its error refuses the change.
	Precondition func(all string, items []string) error
	// Stored, if set, is called once the change is durable, and before the controller
	// hears of it. It must not block.
	Stored func([]Difference)
}

// A Difference is what a change does to one item.
type Difference struct {
	Action string          `json:"action" enum:"deleted,changed,added"`
	Kind   string          `json:"kind" enum:"drain,group,lsp,service"`
	Name   string          `json:"name"`
	Old    json.RawMessage `json:"old,omitempty"`
	New    json.RawMessage `json:"new,omitempty"`
}

// The actions of a [Difference].
const (
	Deleted = "deleted"
	Changed = "changed"
	Added   = "added"
)

// differences returns what changes do to the intent among records: first the deletions,
// and last the additions.
func (r Records) differences(changes Records) []Difference {
	byAction := map[string][]Difference{}
	for _, key := range slices.Sorted(maps.Keys(changes)) {
		d := Difference{Action: Changed, Old: r[key], New: changes[key]}
		d.Kind, d.Name, _ = strings.Cut(key, "/")
		switch {
		case isOwnership(key), bytes.Equal(d.Old, d.New):
			continue
		case d.New == nil:
			d.Action = Deleted
		case d.Old == nil:
			d.Action = Added
		}
		byAction[d.Action] = append(byAction[d.Action], d)
	}
	return slices.Concat(byAction[Deleted], byAction[Changed], byAction[Added])
}

// Compare returns what turns one valid set into another.
func Compare(old, set intent.Set) []Difference {
	before, _ := encode(Document{Set: old}) // a valid set can be
	after, _ := encode(Document{Set: set})
	return before.differences(before.changesTo(after))
}

// Owner returns that of the item as it was.
func (d Difference) Owner() string { return ownerOf(d.Old) }

func ownerOf(value []byte) string {
	var item struct{ Owner string }
	if bytes.Contains(value, []byte(`"owner"`)) {
		_ = json.Unmarshal(value, &item) // it was encoded from an item
	}
	return item.Owner
}

// Tag returns the entity tag of an item (RFC 9110 §8.8.3), which depends only on what it says.
func Tag(item any) string {
	value, _ := json.Marshal(item) // any item can be
	return tagOf(value)
}

func tagOf(value []byte) string {
	var d Digest
	d.Toggle("", value)
	return d.tag()
}

func (d Digest) tag() string { return `"` + hex.EncodeToString(d[:12]) + `"` }

// changes returns those that the request makes to a table, given the records that it names.
func (r *Request) changes(t *table, named Records) (Records, error) {
	if r.Precondition != nil {
		var tags []string
		for key := range named {
			if old := t.records[key]; old != nil {
				tags = append(tags, tagOf(old))
			}
		}
		if err := r.Precondition(t.digest.tag(), tags); err != nil {
			return nil, fmt.Errorf("%w: %w", ErrPrecondition, err)
		}
	}
	changes := Records{}
	if r.Prune {
		changes = t.records.deletions(func(key string) bool { return isIntent(key) && (r.Owner == "" || ownerOf(t.records[key]) == r.Owner) })
	}
	for _, key := range slices.Sorted(maps.Keys(named)) {
		changes[key] = named[key]
		if owner := ownerOf(t.records[key]); owner != "" && isIntent(key) && named[key] != nil && ownerOf(named[key]) != owner && !r.TakeOver {
			return nil, fmt.Errorf("%w: %s belongs to %q; give it that owner, or force the change", ErrInvalid, strings.Replace(key, "/", " ", 1), owner)
		}
	}
	return changes, nil
}

// named checks the request, and returns the records that it puts or deletes by name.
func (r *Request) named() (Records, error) {
	doc := r.Put
	var err error
	if doc.Set, err = doc.OwnedBy(r.Owner); err == nil {
		err = doc.validate()
	}
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrInvalid, err)
	}
	put, errPut := encode(doc)
	unwanted, errUnwanted := encode(Document{Set: r.Delete})
	named := unwanted.deletions(anyKey)
	maps.Copy(named, put)
	return named, cmp.Or(errPut, errUnwanted)
}

// Apply makes a change, and returns what it did once that is durable and in force. An error
// is [ErrInvalid], [ErrPrecondition], [ErrUnavailable], [ErrNotLeader] or, while there is
// a [Loss], [ErrLost].
func (k *Keeper) Apply(ctx context.Context, r Request) ([]Difference, error) {
	named, err := r.named()
	if err != nil {
		return nil, err
	}
	var done []Difference
	err = k.operate(ctx, func(t *turn) error {
		if k.loss != nil && !r.Import {
			return fmt.Errorf("%w: %v; import the intent, or run pced intent confirm", ErrLost, k.loss)
		}
		t.allow(len(named))
		changes, err := r.changes(k.table, named)
		if err != nil {
			return err
		}
		done = k.table.records.differences(changes)
		stored := func() {
			if r.Stored != nil {
				r.Stored(done)
			}
		}
		if k.loss != nil {
			return k.settle(t, changes, stored)
		}
		return k.commit(t, changes, 0, stored)
	})
	if err != nil {
		return nil, err // an overdue turn may still write to done
	}
	return done, nil
}

// A Plan is what a request would do.
type Plan struct {
	Differences []Difference
	// Withdrawn and Put are what the controller would be given.
	Withdrawn, Put intent.Set
	// Old holds the items that would be replaced or deleted.
	Old intent.Set
	// Tag is that of the stored intent which the plan starts from.
	Tag string
}

// Plan checks a request as [Keeper.Apply] does, and changes nothing.
func (k *Keeper) Plan(r Request) (*Plan, error) {
	named, err := r.named()
	if err != nil {
		return nil, err
	}
	k.mu.RLock()
	defer k.mu.RUnlock()
	if !k.loaded {
		return nil, ErrNotLoaded
	}
	changes, err := r.changes(k.table, named)
	if err != nil {
		return nil, err
	}
	e, err := k.table.prepare(changes)
	if err != nil {
		return nil, err
	}
	return &Plan{k.table.records.differences(changes), e.withdrawn(), e.put.Set, e.old(), k.table.digest.tag()}, nil
}

// Put adds items in place of their namesakes. It fails as [Keeper.Apply] does.
func (k *Keeper) Put(ctx context.Context, set intent.Set) error {
	_, err := k.Apply(ctx, Request{Put: Document{Set: set}})
	return err
}

// Delete removes the stored items that have these names. It fails as [Keeper.Apply] does.
func (k *Keeper) Delete(ctx context.Context, names intent.Set) error {
	_, err := k.Apply(ctx, Request{Delete: names})
	return err
}

// Import adds a document's items to those in force, in place of their namesakes or, with
// replace, of them all. It ends a [Loss], and otherwise fails as [Keeper.Apply] does.
func (k *Keeper) Import(ctx context.Context, doc Document, replace bool) error {
	_, err := k.Apply(ctx, Request{Put: doc, Import: true, Prune: replace})
	return err
}
