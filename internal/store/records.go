package store

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pced/pced/internal/spec/intent"
)

// Records hold one JSON value for each key, which is a kind, a slash and a
// name. Among changes, a nil value deletes its key. A value is never written to.
type Records map[string][]byte

// Apply makes changes to r.
func (r Records) Apply(changes Records) {
	for key, value := range changes {
		if value == nil {
			delete(r, key)
		} else {
			r[key] = value
		}
	}
}

// changesTo returns the changes that turn r into wanted.
func (r Records) changesTo(wanted Records) Records {
	changes := Records{}
	for key, value := range wanted {
		if !bytes.Equal(r[key], value) {
			changes[key] = value
		}
	}
	for key := range r {
		if wanted[key] == nil {
			changes[key] = nil
		}
	}
	return changes
}

// deletions returns the changes that delete each record whose key passes a test.
func (r Records) deletions(unwanted func(key string) bool) Records {
	changes := Records{}
	for key := range r {
		if unwanted(key) {
			changes[key] = nil
		}
	}
	return changes
}

func anyKey(string) bool { return true }

// The prefixes of the kinds of record.
const (
	groupKind   = "group/"
	lspKind     = "lsp/"
	drainKind   = "drain/"
	serviceKind = "service/"
	createdKind = "created/"
	foreignKind = "foreign/"
	homeKind    = "home/"
)

func isOwnership(key string) bool {
	return strings.HasPrefix(key, createdKind) || strings.HasPrefix(key, foreignKind) || strings.HasPrefix(key, homeKind)
}

func isIntent(key string) bool { return !isOwnership(key) }

// encode returns the records of a document.
func encode(d Document) (Records, error) {
	records := make(Records, d.Len()+d.Records())
	var failure error
	add := func(key string, item any) {
		var err error
		if records[key], err = json.Marshal(item); err != nil {
			failure = fmt.Errorf("%w: %s: %w", ErrInvalid, key, err)
		}
	}
	for _, g := range d.Groups {
		add(groupKind+g.Name, g)
	}
	for _, l := range d.LSPs {
		add(lspKind+l.Name, l)
	}
	for _, drain := range d.Drains {
		add(drainKind+drain.Name, drain)
	}
	for _, s := range d.Services {
		add(serviceKind+s.Name, s)
	}
	for _, l := range d.Created { // an LSP and the one that replaces it share a name
		add(createdKind+identity(l), l)
	}
	for _, name := range d.Foreign {
		add(foreignKind+name, name)
	}
	for _, h := range d.Homes {
		add(homeKind+h.Peer+" "+h.LSP, h)
	}
	return records, failure
}

func identity(l intent.LSP) string {
	return fmt.Sprintf("%q %q %q %q %q %d %d", l.Name, l.From, l.To, l.Peer, l.Setup, l.Color, l.Preference)
}

// Decode returns the document that records hold, each list in order of name. It
// skips deletions, and leaves the version out.
func Decode(records Records) (doc Document, err error) {
	for _, key := range slices.Sorted(maps.Keys(records)) {
		if value := records[key]; value != nil {
			if err := doc.add(key, value); err != nil {
				return Document{}, fmt.Errorf("%w: record %.80q: %w", ErrDamaged, key, err)
			}
		}
	}
	return doc, nil
}

// add appends a value to the list that a key, or just its kind, stands for.
func (d *Document) add(key string, value []byte) error {
	switch kind, _, _ := strings.Cut(key, "/"); kind + "/" {
	case groupKind:
		return appendJSON(&d.Groups, value)
	case lspKind:
		return appendJSON(&d.LSPs, value)
	case drainKind:
		return appendJSON(&d.Drains, value)
	case serviceKind:
		return appendJSON(&d.Services, value)
	case createdKind:
		return appendJSON(&d.Created, value)
	case foreignKind:
		return appendJSON(&d.Foreign, value)
	case homeKind:
		return appendJSON(&d.Homes, value)
	default:
		return fmt.Errorf("unknown kind %.64q", kind)
	}
}

func appendJSON[T any](list *[]T, value []byte) error {
	var item T
	err := decodeJSON(value, &item)
	*list = append(*list, item)
	return err
}

// decodeJSON refuses unknown fields: an ignored constraint would give wrong paths.
func decodeJSON(value []byte, item any) error {
	decoder := json.NewDecoder(bytes.NewReader(value))
	decoder.DisallowUnknownFields()
	return decoder.Decode(item)
}
