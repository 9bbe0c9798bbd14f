// Package srlg describes shared-risk link groups: sets of links that one
// event, such as a cut duct, takes down together. A [Catalogue] is an
// operator's record of them.
package srlg

import (
	"slices"
	"strconv"
)

// An ID identifies a risk. Routers advertise 32-bit numbers (RFC 9552
// §5.3.2.5); larger IDs belong to risks that have only a name.
type ID uint64

// A Risk gives an ID the operator's words.
type Risk struct {
	ID   ID
	Name string // such as "Elbe crossing"; may be empty
	Kind string // such as "duct"; may be empty

	Tags         Tags // which its links have too
	Availability Availability
	LengthKm     float64 // 0 if unknown
	Route        Route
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
