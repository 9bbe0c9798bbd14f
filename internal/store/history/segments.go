package history

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
)

// A segment is closed at this size or age. It is the unit of reading and of deleting.
const (
	segmentSize = 512 << 10
	segmentAge  = 24 * time.Hour
)

// A segment is a file of entries. Once it is closed, another file has its index.
type segment struct {
	first  int // the ID of its first entry, which names it
	size   int64
	latest int64 // the latest time in it, in Unix nanoseconds; 0 until that is needed
}

func (s segment) entries() string { return fmt.Sprintf("%016d.jsonl", s.first) }
func (s segment) index() string   { return fmt.Sprintf("%016d.index", s.first) }

// segments are all of a volume's. One goroutine changes them, under mu.
type segments struct {
	volume
	next int          // the ID of the next entry
	text bytes.Buffer // scratch

	mu     sync.Mutex
	closed []segment // oldest first
	open   segment
	index  *index // of open
}

// loadSegments finds a volume's segments, and the last entry, which is nil without any.
// It drops a last line that was cut short.
func loadSegments(v volume) (*segments, *Entry, error) {
	s := &segments{volume: v, next: 1, open: segment{first: 1}, index: newIndex()}
	sizes, err := v.sizes()
	for _, name := range slices.Sorted(maps.Keys(sizes)) {
		if first, err := strconv.Atoi(strings.TrimSuffix(name, ".jsonl")); err == nil && name == (segment{first: first}).entries() {
			s.closed = append(s.closed, segment{first: first, size: sizes[name]})
		}
	}
	if err != nil || len(s.closed) == 0 {
		return s, nil, err
	}
	s.open, s.closed = s.closed[len(s.closed)-1], s.closed[:len(s.closed)-1]
	var text bytes.Buffer
	if err := v.read(s.open.entries(), &text); err != nil {
		return nil, nil, err
	}
	whole := text.Bytes()[:bytes.LastIndexByte(text.Bytes(), '\n')+1]
	s.open.size, s.next = int64(len(whole)), s.open.first
	var last *Entry
	for line := range bytes.Lines(whole) {
		if e := new(Entry); json.Unmarshal(line, e) == nil {
			s.index.add(e)
			last, s.next = e, max(s.next, e.ID+1)
		}
	}
	return s, last, nil
}

// append numbers and stores entries, and returns how many of the first are stored.
func (s *segments) append(entries []Entry) (stored int, err error) {
	text := &s.text
	encoder := newEncoder(text)
	for stored < len(entries) {
		if err := s.closeIfDue(entries[stored].Time); err != nil {
			return stored, err
		}
		end := stored
		for text.Reset(); end < len(entries) && s.open.size+int64(text.Len()) < segmentSize; end++ {
			entries[end].ID = s.next + end - stored
			if err := encoder.Encode(&entries[end]); err != nil {
				return stored, err
			}
		}
		if err := s.write(s.open.entries(), s.open.size, text.Bytes()); err != nil {
			return stored, err
		}
		s.mu.Lock()
		for s.open.size += int64(text.Len()); stored < end; stored, s.next = stored+1, s.next+1 {
			s.index.add(&entries[stored])
		}
		s.mu.Unlock()
	}
	return stored, nil
}

// newEncoder leaves "<", ">" and "&" as they are, for those who search the files.
func newEncoder(text *bytes.Buffer) *json.Encoder {
	encoder := json.NewEncoder(text)
	encoder.SetEscapeHTML(false)
	return encoder
}

func (s *segments) closeIfDue(now time.Time) error {
	if s.next == s.open.first || s.open.size < segmentSize && now.Sub(time.Unix(0, s.index.Earliest)) < segmentAge {
		return nil
	}
	if err := s.write(s.open.index(), 0, s.index.encode()); err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.closed, s.open, s.index = append(s.closed, s.open), segment{first: s.next}, newIndex()
	return nil
}

// indexOf returns that of a closed segment, or nil if it is missing or damaged.
func (s *segments) indexOf(closed segment, scratch *bytes.Buffer) *index {
	if s.read(closed.index(), scratch) != nil {
		return nil
	}
	return decodeIndex(scratch.Bytes())
}

// size returns the bytes of all entries.
func (s *segments) size() int64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	size := s.open.size
	for _, closed := range s.closed {
		size += closed.size
	}
	return size
}

// prune deletes the oldest segments while they end before a time, or all are too large.
func (s *segments) prune(before time.Time, maxSize int64) error {
	for size := s.size(); len(s.closed) > 0; {
		oldest := s.closed[0]
		if size <= maxSize && !s.endsBefore(before) {
			break
		}
		if err := errors.Join(s.remove(oldest.index()), s.remove(oldest.entries())); err != nil {
			return err
		}
		s.mu.Lock()
		s.closed, size = s.closed[1:], size-oldest.size
		s.mu.Unlock()
	}
	return nil
}

// endsBefore reports whether the oldest segment does. Without its index, that is known
// from the next one that has one.
func (s *segments) endsBefore(t time.Time) bool {
	latest := s.closed[0].latest
	for i := 0; latest == 0 && i < len(s.closed); i++ {
		if x := s.indexOf(s.closed[i], new(bytes.Buffer)); x != nil {
			latest = x.Latest
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.closed[0].latest = latest
	return latest != 0 && time.Unix(0, latest).Before(t)
}
