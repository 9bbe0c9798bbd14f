// Package ted is the traffic-engineering database.
//
// A source describes a network as a [Topology]. [NewSnapshot] checks and
// indexes it, and a [DB] hands the newest [Snapshot] to any number of readers
// without a lock.
package ted

import "github.com/pced/pced/srlg"

// A Topology describes a network. Snapshots share its nodes and links, so a
// source replaces one that has changed instead of writing to it.
type Topology struct {
	Name  string
	Nodes []*Node
	Links []*Link
	Risks []srlg.Risk // names for SRLGs; an SRLG needs no entry
	Cuts  srlg.Cuts   // for the links and risks that state a length and no availability
	// AffinityNames gives the administrative group that each name stands for.
	AffinityNames map[string]uint32
	// FlexAlgos holds one definition for each Flexible Algorithm.
	FlexAlgos []FlexAlgo
	// Incomplete names the nodes at the ends of links that the IGP may route
	// over, and that the source could not describe.
	Incomplete []string

	Stale    bool     // the source is lost, and this is the last that it said
	Warnings []string // oddities for the operator, such as one-way links
}

// An Optional keeps "absent" apart from zero.
type Optional[T any] struct {
	Value T
	Valid bool
}

// Some returns a present value.
func Some[T any](value T) Optional[T] { return Optional[T]{Value: value, Valid: true} }

// Or returns the value, or fallback if it is absent.
func (o Optional[T]) Or(fallback T) T {
	if o.Valid {
		return o.Value
	}
	return fallback
}
