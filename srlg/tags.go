package srlg

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/pced/pced/internal/input/textfile"
)

// maxTags is the most tags of one router, link or risk.
const maxTags = 256

// CarrierKey is the key of the tag that a circuit's carrier stands for.
const CarrierKey = "carrier"

// A Tag is a label such as country=CH. Keys and values are compared as [Fold] gives them.
type Tag struct{ Key, Value string }

// ParseTag reads a tag that is written KEY=VALUE.
func ParseTag(text string) (Tag, error) {
	key, value, ok := strings.Cut(text, "=")
	if !ok {
		return Tag{}, fmt.Errorf("%.60q is no tag: write a key and a value, as in country=CH", text)
	}
	return NewTag(key, value)
}

// NewTag checks a key and a value. It folds the key, and keeps the value's letter case.
func NewTag(key, value string) (Tag, error) {
	key, err := ParseTagKey(key)
	switch value = textfile.OneLine(value); {
	case err != nil:
		return Tag{}, err
	case Fold(value) == "":
		return Tag{}, fmt.Errorf("the tag %q has no value", key)
	case len(value) > maxNameLength || !utf8.ValidString(value):
		return Tag{}, fmt.Errorf("the value of the tag %q is not text of at most %d bytes", key, maxNameLength)
	case strings.Contains(value, "="):
		return Tag{}, fmt.Errorf("%.60q looks like several tags: give each by itself", key+"="+value)
	}
	return Tag{key, value}, nil
}

// ParseTagKey checks and folds the key of a tag.
func ParseTagKey(text string) (string, error) {
	key := Fold(text)
	odd := func(r rune) bool {
		return !unicode.In(r, unicode.L, unicode.M, unicode.N) && !strings.ContainsRune("_-. ", r)
	}
	if key == "" || len(key) > maxNameLength || strings.ContainsFunc(key, odd) {
		return "", fmt.Errorf(`%.60q is no key of a tag, such as country: use letters, digits, "_", "-" and "."`, text)
	}
	return key, nil
}

// String returns the tag as "country=CH".
func (t Tag) String() string { return t.Key + "=" + t.Value }

// Folded returns the form in which tags are compared.
func (t Tag) Folded() Tag { return Tag{Fold(t.Key), Fold(t.Value)} }

// Tags are an immutable set of tags, in which a key may have several values. They can
// be compared with ==, and the zero value is empty.
type Tags struct{ lines string } // each tag as a line, in order

// NewTags returns the set of some tags, as [NewTag] gives them.
func NewTags(tags ...Tag) Tags {
	order := func(a, b Tag) int {
		a, b = a.Folded(), b.Folded()
		return cmp.Or(cmp.Compare(a.Key, b.Key), cmp.Compare(a.Value, b.Value))
	}
	tags = slices.SortedStableFunc(slices.Values(tags), order)
	var lines []string
	for _, t := range slices.CompactFunc(tags, func(a, b Tag) bool { return order(a, b) == 0 }) {
		lines = append(lines, Tag{Fold(t.Key), textfile.OneLine(t.Value)}.String())
	}
	return Tags{strings.Join(lines, "\n")}
}

// ParseTags reads tags that are each written KEY=VALUE.
func ParseTags(texts ...string) (Tags, error) {
	if len(texts) > maxTags {
		return Tags{}, fmt.Errorf("more than the limit of %d tags", maxTags)
	}
	tags := make([]Tag, len(texts))
	for i, text := range texts {
		var err error
		if tags[i], err = ParseTag(text); err != nil {
			return Tags{}, err
		}
	}
	return NewTags(tags...), nil
}

// All yields the tags in order.
func (t Tags) All() iter.Seq[Tag] {
	return func(yield func(Tag) bool) {
		for rest := t.lines; rest != ""; {
			var line string
			line, rest, _ = strings.Cut(rest, "\n")
			if key, value, _ := strings.Cut(line, "="); !yield(Tag{key, value}) {
				return
			}
		}
	}
}

// Has reports whether a tag is in the set.
func (t Tags) Has(tag Tag) bool {
	for own := range t.All() {
		if own.Key == Fold(tag.Key) && Fold(own.Value) == Fold(tag.Value) {
			return true
		}
	}
	return false
}

// Union returns the tags that are in either set.
func (t Tags) Union(other Tags) Tags {
	if t == other || t.lines == "" || other.lines == "" {
		return cmp.Or(t, other)
	}
	return NewTags(slices.AppendSeq(slices.Collect(t.All()), other.All())...)
}

// String returns the tags as "carrier=Acme, country=CH".
func (t Tags) String() string { return strings.ReplaceAll(t.lines, "\n", ", ") }

// Equal is ==, for comparisons that cannot look inside.
func (t Tags) Equal(other Tags) bool { return t == other }
