package segment

import (
	"slices"

	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/ted"
)

// A memo holds what earlier searches of one request have shown. Branching asks much the
// same question many times, each time with a few more arcs closed.
type memo struct {
	questions []question
	asked     int32 // the question of the present search
	entries   []memoEntry
	lists     []List
	// The memory of their slices.
	arcs     []ted.ArcID
	segments []Segment
}

// A question is all that a search depends on, but for the closed arcs.
type question struct {
	encoder Encoder
	query   graph.Query
}

// A memoEntry says that with some arcs closed no list costs less than least.
type memoEntry struct {
	question int32
	list     int32 // one that costs just that, or none
	least    uint64
	closed   []ted.ArcID
}

// These bound the time that a memo takes to read, and its memory, to 3 MiB.
const (
	maxMemoEntries  = 1 << 12
	maxMemoArcs     = 1 << 18
	maxMemoSegments = 1 << 13
)

// Forget readies the search for another request.
func (s *Search) Forget() {
	m := &s.memo
	clear(m.questions)
	*m = memo{questions: m.questions[:0], entries: m.entries[:0], lists: m.lists[:0], arcs: m.arcs[:0], segments: m.segments[:0]}
}

// ask returns the least that the best list can cost, and the cheapest known list that is allowed.
func (m *memo) ask(e Encoder, q *graph.Query, open *graph.Mask) (least uint64, best *List) {
	if m.asked = none; len(q.Hops) > 0 {
		return 0, nil
	}
	m.asked = int32(slices.IndexFunc(m.questions, func(k question) bool {
		p := &k.query
		return k.encoder == e && p.From == q.From && p.To == q.To && p.Objective == q.Objective && slices.Equal(p.Bounds, q.Bounds)
	}))
	if m.asked == none {
		m.asked, m.questions = int32(len(m.questions)), append(m.questions, question{e, *q})
	}
	most := graph.Unlimited
	for i := len(m.entries) - 1; i >= 0 && least < most; i-- { // the latest are the most alike
		known := &m.entries[i]
		if known.question != m.asked || known.least < least || known.least > most {
			continue
		}
		if known.least > least && closesAll(open, known.closed) {
			least = known.least
		}
		if known.least < most && known.list != none && open.Allows(m.lists[known.list].Arcs) {
			most, best = known.least, &m.lists[known.list]
		}
	}
	return least, best
}

// add enters the answer to the question that was last asked. The list may be nil.
func (m *memo) add(open *graph.Mask, least uint64, list *List) {
	if m.asked == none || len(m.entries) == maxMemoEntries || len(m.arcs)+len(open.Arcs()) > maxMemoArcs {
		return
	}
	entry := memoEntry{m.asked, none, least, keep(&m.arcs, open.Arcs())}
	if list != nil && len(m.segments) < maxMemoSegments {
		kept := *list
		kept.Segments, kept.Arcs = keep(&m.segments, list.Segments), keep(&m.arcs, list.Arcs)
		entry.list, m.lists = int32(len(m.lists)), append(m.lists, kept)
	}
	m.entries = append(m.entries, entry)
}

// keep returns a copy of some items, at the end of an arena.
func keep[T any](arena *[]T, items []T) []T {
	*arena = append(*arena, items...)
	return (*arena)[len(*arena)-len(items):]
}

func closesAll(open *graph.Mask, arcs []ted.ArcID) bool {
	for _, a := range slices.Backward(arcs) { // the latest bans differ most
		if !open.Closed[a] {
			return false
		}
	}
	return true
}
