package api

import (
	"errors"
	"slices"
	"strings"
)

// Preconditions let a change depend on what is stored (RFC 9110 §13.1).
type Preconditions struct {
	IfMatch     string `header:"If-Match" doc:"Make the change only if what is stored has one of these ETags; * is any."`
	IfNoneMatch string `header:"If-None-Match" doc:"Make the change only if it has none of them; * only creates."`
}

// check takes the entity tag of the request's target, which is empty if there is none.
func (p Preconditions) check(tag string) error {
	switch {
	case p.IfMatch != "" && tag == "":
		return errors.New("there is no such item")
	case p.IfMatch != "" && !lists(p.IfMatch, tag):
		return errors.New("it has changed since it was read; its ETag is now " + tag)
	case tag != "" && (lists(p.IfNoneMatch, tag) || lists(p.IfNoneMatch, "W/"+tag)):
		return errors.New("it exists already")
	}
	return nil
}

func (p Preconditions) ofAll(all string, _ []string) error { return p.check(all) }

func (p Preconditions) ofItem(_ string, items []string) error {
	return p.check(strings.Join(items, ""))
}

// lists reports whether a header has a tag. None of pced's holds a comma.
func lists(header, tag string) bool {
	return strings.TrimSpace(header) == "*" || slices.ContainsFunc(strings.Split(header, ","), func(listed string) bool { return strings.TrimSpace(listed) == tag })
}
