package segment

import (
	"slices"

	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/ted"
)

// A memo holds what earlier searches of one request have shown. Branching asks much the
// same question many times, each time with a few more arcs closed.
type memo struct {
	entries []memoEntry
	arcs    []ted.ArcID // the memory of their slices
}

// A memoEntry says that with some arcs closed no list costs less than least.
type memoEntry struct {
	encoder   Encoder
	query     graph.Query
	closed    []ted.ArcID
	least     uint64
	footprint []ted.ArcID // of a list that costs just that, if one was found
}

// These bound the time that a memo takes to read, and its memory, to 1 MiB.
const (
	maxMemoEntries = 1024
	maxMemoArcs    = 1 << 18
)

// Forget readies the search for another request.
func (s *Search) Forget() {
	clear(s.memo.entries)
	s.memo.entries, s.memo.arcs = s.memo.entries[:0], s.memo.arcs[:0]
}

func (m *memo) add(e Encoder, q *graph.Query, open *graph.Mask, least uint64, footprint []ted.ArcID) {
	start, closed := len(m.arcs), open.Arcs()
	if len(q.Hops) > 0 || len(m.entries) == maxMemoEntries || start+len(closed)+len(footprint) > maxMemoArcs {
		return
	}
	m.arcs = append(append(m.arcs, closed...), footprint...)
	m.entries = append(m.entries, memoEntry{e, *q, m.arcs[start:][:len(closed)], least, m.arcs[start+len(closed):]})
}

// bounds returns the least and the most that the best list can cost.
func (m *memo) bounds(e Encoder, q *graph.Query, open *graph.Mask) (least, most uint64) {
	most = graph.Unlimited
	for i := range m.entries {
		known := &m.entries[i]
		if known.encoder != e || !sameQuery(&known.query, q) {
			continue
		}
		if known.least > least && closesAll(open, known.closed) {
			least = known.least
		}
		if known.least < most && len(known.footprint) > 0 && open.Allows(known.footprint) {
			most = known.least
		}
	}
	return least, most
}

func sameQuery(p, q *graph.Query) bool {
	return p.From == q.From && p.To == q.To && p.Objective == q.Objective && slices.Equal(p.Bounds, q.Bounds) && len(q.Hops) == 0
}

func closesAll(open *graph.Mask, arcs []ted.ArcID) bool {
	for _, a := range slices.Backward(arcs) { // the latest bans differ most
		if !open.Closed[a] {
			return false
		}
	}
	return true
}
