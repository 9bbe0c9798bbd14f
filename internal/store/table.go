package store

import (
	"bytes"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/pced/pced/internal/spec/intent"
)

// A table holds valid intent, with what it takes to check a change at a cost in
// proportion to that change.
type table struct {
	file    intent.Set // of the settings file
	records Records
	claims  map[intent.Claim]bool // of both
	items   int                   // of both
	formats formats               // of the records
	digest  Digest                // of those that are intent
	// services holds those of both, and sorted is them in order once somebody has asked.
	services map[string]intent.Service
	sorted   func() []intent.Service
}

// newTable also returns the document that the records hold.
func newTable(file intent.Set, records Records) (*table, Document, error) {
	t := &table{file: file, records: make(Records, len(records)), claims: map[intent.Claim]bool{}, items: file.Len()}
	t.services = map[string]intent.Service{}
	t.putServices(nil, file.Services)
	for claim := range file.Claims() {
		t.claims[claim] = true
	}
	e, err := t.prepare(records)
	if err != nil {
		return nil, Document{}, err
	}
	t.apply(e)
	return t, e.put, nil
}

// An edit is a change that has been checked.
type edit struct {
	changes Records // only those that change something
	// put holds the new values. The old ones are in replaced, or in deleted if
	// there is no new one.
	put, replaced, deleted Document
	formats                formats // of the table afterwards
}

// prepare checks that the table stays valid with these changes.
func (t *table) prepare(changes Records) (*edit, error) {
	e := &edit{changes: maps.Clone(changes), formats: t.formats}
	replaced, deleted := Records{}, Records{}
	for key, value := range changes {
		switch old := t.records[key]; {
		case bytes.Equal(old, value):
			delete(e.changes, key)
		case value == nil:
			deleted[key] = old
		case old != nil:
			replaced[key] = old
		}
	}
	var err error
	if e.put, err = Decode(e.changes); err != nil {
		return nil, err
	}
	e.replaced, _ = Decode(replaced) // they were decoded on their way in
	e.deleted, _ = Decode(deleted)
	if err := t.check(e.put.Set, e.old()); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrInvalid, err)
	}
	e.formats.count(e.changes, +1)
	e.formats.count(replaced, -1)
	e.formats.count(deleted, -1)
	return e, nil
}

func (e *edit) old() intent.Set { return e.replaced.Merge(e.deleted.Set) }

// withdrawn returns the deleted items, and the replaced services: the new ones may
// stand for other LSPs and groups.
func (e *edit) withdrawn() intent.Set {
	return e.deleted.Merge(intent.Set{Services: e.replaced.Services})
}

func (t *table) check(put, old intent.Set) error {
	if t.items+put.Len()-old.Len() > intent.MaxItems {
		return fmt.Errorf("more than %d groups, LSPs, services and drains", intent.MaxItems)
	}
	if err := put.Validate(); err != nil {
		return err
	}
	freed := map[intent.Claim]bool{}
	for claim := range old.Claims() {
		freed[claim] = true
	}
	for claim := range put.Claims() {
		if t.claims[claim] && !freed[claim] {
			return claim.Conflict()
		}
	}
	return nil
}

// apply makes the edit that was last prepared.
func (t *table) apply(e *edit) {
	old := e.old()
	for claim := range old.Claims() {
		delete(t.claims, claim)
	}
	for claim := range e.put.Claims() {
		t.claims[claim] = true
	}
	for key, value := range e.changes {
		if isIntent(key) {
			t.digest.Toggle(key, t.records[key])
			t.digest.Toggle(key, value)
		}
	}
	if len(old.Services)+len(e.put.Services) > 0 {
		t.putServices(old.Services, e.put.Services)
	}
	t.records.Apply(e.changes)
	t.items, t.formats = t.items+e.put.Len()-old.Len(), e.formats
}

func (t *table) putServices(old, put []intent.Service) {
	for _, s := range old {
		delete(t.services, s.Name)
	}
	for _, s := range put {
		t.services[s.Name] = s
	}
	t.sorted = sync.OnceValue(func() []intent.Service {
		return slices.SortedFunc(maps.Values(t.services), func(a, b intent.Service) int { return strings.Compare(a.Name, b.Name) })
	})
}
