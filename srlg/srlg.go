// Package srlg describes shared-risk link groups: sets of links that one
// event, such as a cut duct, takes down together.
package srlg

import (
	"crypto/sha256"
	"encoding/binary"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// An ID identifies a risk. Routers advertise 32-bit numbers (RFC 9552
// §5.3.2.5); larger IDs belong to risks that have only a name.
type ID uint64

// A Risk gives an ID the operator's words.
type Risk struct {
	ID   ID
	Name string // such as "Elbe crossing"; may be empty
	Kind string // such as "duct"; may be empty
}

// String returns the risk's name, or its number if it has none.
func (r Risk) String() string {
	if r.Name != "" {
		return r.Name
	}
	return "SRLG " + strconv.FormatUint(uint64(r.ID), 10)
}

// A Set holds IDs in ascending order without repeats. Sets are shared, and so
// never changed in place.
type Set []ID

// NewSet returns the set of the given IDs, nil if there are none.
func NewSet(ids ...ID) Set {
	if len(ids) == 0 {
		return nil
	}
	return slices.Compact(slices.Sorted(slices.Values(ids)))
}

// Contains reports whether id is in the set.
func (s Set) Contains(id ID) bool {
	_, found := slices.BinarySearch(s, id)
	return found
}

// Union returns the IDs that are in either set.
func (s Set) Union(other Set) Set {
	return NewSet(slices.Concat(s, other)...)
}

// MaxAdvertised is the largest ID that a router can advertise.
const MaxAdvertised ID = 1<<32 - 1

// NamedID returns the ID of a risk that has only a name. It depends on nothing
// but the name as [Fold] gives it, so it survives reloads and restarts. It lies
// above [MaxAdvertised] and below 2⁵³, which any JSON reader holds exactly.
//
// Two names could get one ID. Their risks would then count as one, which errs
// on the side of "shared".
func NamedID(name string) ID {
	sum := sha256.Sum256([]byte(Fold(name)))
	return 1<<52 | ID(binary.BigEndian.Uint64(sum[:])>>12)
}

// Fold returns the form in which names are compared: without regard to letter
// case, spacing, the kind of dash or apostrophe, or how Unicode composes an
// accent.
func Fold(name string) string {
	if strings.ContainsFunc(name, func(r rune) bool { return r > unicode.MaxASCII }) {
		name = strings.Map(plainPunctuation, cases.Fold().String(norm.NFKC.String(name)))
	}
	return strings.Join(strings.Fields(strings.ToLower(name)), " ")
}

// plainPunctuation undoes what word processors do to typed text.
func plainPunctuation(r rune) rune {
	switch {
	case unicode.Is(unicode.Dash, r):
		return '-'
	case r == '‘' || r == '’':
		return '\''
	case unicode.Is(unicode.Cf, r): // invisible
		return -1
	}
	return r
}
