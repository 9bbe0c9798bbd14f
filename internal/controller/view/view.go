// Package view puts the controller's state into the operator's words, as plain
// JSON. It reads a [controller.State], so it runs off the controller's loop.
package view

import (
	"cmp"
	"iter"

	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/input/suggest"
)

// A View describes one state. It serves one goroutine at a time.
type View struct {
	state  *controller.State
	db     *lspdb.Frozen
	index  *lspdb.LinkIndex // nil without a topology
	tracer lspdb.Tracer

	services map[string][]*lspdb.LSP // nil until they are asked for
}

// Of returns a view of a state.
func Of(state *controller.State) *View {
	return &View{state: state, db: state.DB, index: state.DB.Index(), tracer: lspdb.Tracer{DB: state.DB}}
}

// Limits on a page.
const (
	DefaultLimit = 100
	MaxLimit     = 1000
)

// A Window asks for one page of a list.
type Window struct {
	Cursor int // [Page.Next] of the page before; 0 for the first
	Limit  int // 0 means DefaultLimit
	// Count asks for [Page.Counts] and [Page.Suggestions], which take a look at every record.
	Count bool
}

func (w Window) size() int { return min(cmp.Or(max(w.Limit, 0), DefaultLimit), MaxLimit) }

// A Page is part of a list. Paging meets each item that lives throughout once.
type Page[T any] struct {
	Items []T `json:"items"`
	// Next is the cursor of the next page, or 0 after the last.
	Next int `json:"next,omitempty"`
	// Counts tells how many items pass the rest of the filter, by state.
	Counts map[string]int `json:"counts,omitempty"`
	// Suggestions are the nearest names, if none has the part asked for.
	Suggestions []string `json:"suggestions,omitempty"`
}

func page[R, T any](w Window, records iter.Seq[R], slot func(R) int, keep func(R) bool, describe func(R) T) Page[T] {
	p, limit := Page[T]{Items: []T{}}, w.size()
	for r := range records {
		if !keep(r) {
			continue
		}
		if len(p.Items) == limit {
			p.Next = slot(r)
			break
		}
		p.Items = append(p.Items, describe(r))
	}
	return p
}

// A listing is a filter over records, in the three parts that a [Page] tells apart.
type listing[R any] struct {
	all     func(cursor int) iter.Seq[R]
	slot    func(R) int
	name    func(R) string
	state   func(R) string
	typed   string
	inState func(R) bool
	keep    func(R) bool // the rest of the filter
}

func list[R, T any](w Window, l listing[R], describe func(R) T) Page[T] {
	pattern := suggest.NewPattern(l.typed)
	named := func(r R) bool { return l.typed == "" || pattern.Matches(l.name(r)) }
	p := page(w, l.all(w.Cursor), l.slot, func(r R) bool { return l.inState(r) && named(r) && l.keep(r) }, describe)
	if !w.Count {
		return p
	}
	p.Counts = map[string]int{}
	for r := range l.all(0) {
		if named(r) && l.keep(r) {
			p.Counts[l.state(r)]++
		}
	}
	if len(p.Counts) == 0 {
		p.Suggestions = pattern.Guesses(func(yield func(string) bool) {
			for r := range l.all(0) {
				if l.keep(r) && !yield(l.name(r)) {
					return
				}
			}
		})
	}
	return p
}
