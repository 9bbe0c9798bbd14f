package history

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io/fs"
	"iter"
	"slices"
	"time"
)

// A Filter keeps the entries that pass all of its fields that are set. A list is
// passed by any of its names, which must be exact.
type Filter struct {
	Since, Until time.Time // both are included
	BeforeID     int

	Kinds, LSPs, Groups, Services, Drains, Risks, People []string
	// Links are as in an entry. One without an interface stands for its parallel links,
	// and "[ID]" for those of a circuit.
	Links []string
	// From is the head-end of an LSP.
	From string
}

// A search is a filter in the three forms that rule out segments, lines and entries.
type search struct {
	*Filter
	terms   [][]term   // one of each list is needed
	needles [][][]byte // likewise: the terms' values, as they stand in a line
}

func newSearch(f *Filter) *search {
	s := &search{Filter: f}
	for field, values := range [...][]string{
		byKind: f.Kinds, byLSP: f.LSPs, byGroup: f.Groups, byService: f.Services, byDrain: f.Drains, byLink: f.Links, byRisk: f.Risks, byPerson: f.People,
	} {
		if len(values) > 0 {
			s.require(field, values)
		}
	}
	slices.Reverse(s.needles) // kinds rule out the fewest lines
	return s
}

func (s *search) require(by int, values []string) {
	var terms []term
	var needles [][]byte
	for _, value := range values {
		var quoted bytes.Buffer
		_ = newEncoder(&quoted).Encode(value) // any string can be
		// Without its quotes it starts with a rarer byte, and is found sooner.
		terms, needles = append(terms, term{field(by), value}), append(needles, quoted.Bytes()[1:quoted.Len()-2])
		if field(by) != byLink { // to which an interface may be added
			needles[len(needles)-1] = quoted.Bytes()[1 : quoted.Len()-1]
		}
	}
	s.terms, s.needles = append(s.terms, terms), append(s.needles, needles)
}

func (s *search) spans(earliest, latest time.Time) bool {
	return !latest.Before(s.Since) && (s.Until.IsZero() || !earliest.After(s.Until))
}

func (s *search) satisfied(has func(term) bool) bool {
	return !slices.ContainsFunc(s.terms, func(terms []term) bool { return !slices.ContainsFunc(terms, has) })
}

// mayFind takes nil for an index that rules nothing out.
func (s *search) mayFind(x *index) bool {
	return x == nil || s.spans(time.Unix(0, x.Earliest), time.Unix(0, x.Latest)) && s.satisfied(x.mayHave)
}

func (s *search) mayMatch(line []byte) bool {
	found := func(needle []byte) bool { return bytes.Contains(line, needle) }
	return !slices.ContainsFunc(s.needles, func(needles [][]byte) bool { return !slices.ContainsFunc(needles, found) })
}

func (s *search) matches(e *Entry) bool {
	has := func(wanted term) (found bool) {
		e.terms(func(t term) { found = found || t == wanted })
		return found
	}
	return (s.BeforeID == 0 || e.ID < s.BeforeID) && (s.From == "" || e.From == s.From) && s.spans(e.Time, e.Time) && s.satisfied(has)
}

// scan yields the matching entries of a segment, newest first, and reports whether to
// go on. It skips a line that is damaged, or is still being written.
func (s *search) scan(text []byte, yield func(Entry, error) bool) bool {
	for _, line := range slices.Backward(bytes.Split(text, []byte("\n"))) {
		if !s.mayMatch(line) {
			continue
		}
		var e Entry
		if json.Unmarshal(line, &e) == nil && s.matches(&e) && !yield(e, nil) {
			return false
		}
	}
	return true
}

// find yields the stored entries that pass a filter, newest first. An error is the last.
func (s *segments) find(ctx context.Context, f Filter) iter.Seq2[Entry, error] {
	return func(yield func(Entry, error) bool) {
		search := newSearch(&f)
		s.mu.Lock()
		all := slices.Clone(s.closed)
		open := s.open
		if search.mayFind(s.index) {
			all = append(all, open)
		}
		s.mu.Unlock()
		var text bytes.Buffer
		for _, segment := range slices.Backward(all) {
			if f.BeforeID != 0 && segment.first >= f.BeforeID || segment != open && !search.mayFind(s.indexOf(segment, &text)) {
				continue
			}
			switch err := errors.Join(ctx.Err(), s.read(segment.entries(), &text)); {
			case ctx.Err() == nil && errors.Is(err, fs.ErrNotExist): // it has been pruned
			case err != nil:
				yield(Entry{}, err)
				return
			case !search.scan(text.Bytes(), yield):
				return
			}
		}
	}
}
