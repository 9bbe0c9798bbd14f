package api

import (
	"github.com/pced/pced/internal/controller/view"
	"github.com/pced/pced/internal/input/suggest"
)

// Paging holds the parameters that every list has.
type Paging struct {
	Cursor int `query:"cursor" minimum:"0" doc:"The value of next in the page before."`
	Limit  int `query:"limit" minimum:"1" maximum:"1000" default:"100"`
}

// Counting is [Paging] for the lists whose items have a state.
type Counting struct {
	Paging
	Count bool `query:"count" doc:"Also count the items in each state, under the other filters, and suggest names if none matches."`
}

func (c Counting) window() view.Window {
	return view.Window{Cursor: c.Cursor, Limit: c.Limit, Count: c.Count}
}

// pageOf describes one page of the records that pass a filter.
func pageOf[R, T any](p Paging, records []R, keep func(R) bool, describe func(R) T) view.Page[T] {
	page := view.Page[T]{Items: []T{}}
	for i := p.Cursor; i < len(records); i++ {
		if !keep(records[i]) {
			continue
		}
		if len(page.Items) == p.Limit {
			page.Next = i
			break
		}
		page.Items = append(page.Items, describe(records[i]))
	}
	return page
}

func itself[T any](item T) T { return item }

// Named filters a list by name.
type Named struct {
	Name string `query:"name" maxLength:"255" doc:"Part of the name, whatever its case, accents and dashes."`
}

func (n Named) matches(name string) bool {
	return n.Name == "" || suggest.NewPattern(n.Name).Matches(name)
}

// either turns a parameter that may be "true", "false" or absent into a filter.
func either(text string) *bool {
	if text == "" {
		return nil
	}
	return new(text == "true")
}
