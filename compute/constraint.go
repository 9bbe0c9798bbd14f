package compute

import (
	"math/bits"

	"github.com/pced/pced/compute/internal/graph"
)

// A constraint is all that the searches know of one kind of demand on a path.
// Whatever does not apply to it is nil. The verifier has a check of its own.
type constraint struct {
	task string // what a search must do for it, as in "cannot visit given hops"

	validate func(*Constraints) error
	equal    func(c, d *Constraints) bool
	reads    func(*Constraints) LinkAttributes

	// prune closes the arcs that fail it on their own. If that leaves no path,
	// cause and detail say why.
	prune  func(*job, *member, *graph.Mask)
	cause  Cause
	detail func(*member) string

	// bound adds what it asks of a whole path to the member's query, and explain
	// says why no path over the open arcs meets that, or returns nil.
	bound   func(*job, *member)
	explain func(*job, *member, *graph.Mask) *NoPath
}

// The kinds of constraint, in the order in which they are blamed.
const (
	coRoutedKind = iota
	overloadKind
	familyKind
	algorithmKind
	avoidKind
	excludeKind
	affinityKind
	priorityKind
	bandwidthKind
	utilizationKind
	objectiveKind
	delayDifferenceKind
	boundKind
	lossKind
	includeKind
	namingKind
	segmentKind
	fewestSIDsKind
	constraintKinds
)

var constraintTable = [constraintKinds]*constraint{
	overloadKind: &overloadConstraint, familyKind: &familyConstraint, algorithmKind: &algorithmConstraint, avoidKind: &avoidConstraint,
	excludeKind: &excludeConstraint, affinityKind: &affinityConstraint, priorityKind: &priorityConstraint,
	bandwidthKind: &bandwidthConstraint, utilizationKind: &utilizationConstraint, objectiveKind: &objectiveConstraint,
	boundKind: &boundConstraint, lossKind: &lossConstraint, includeKind: &includeConstraint,
	namingKind: &namingConstraint, segmentKind: &segmentConstraint, fewestSIDsKind: &fewestSIDsConstraint,
	coRoutedKind: &coRoutedConstraint, delayDifferenceKind: &delayDifferenceConstraint,
}

// asked returns the constraints that apply to a path, and only those are looked at.
// It is not in the table, since a call for each would slow short searches by a fifth.
func (c *Constraints) asked() constraintSet {
	return always |
		when(len(c.Exclude) > 0, excludeKind) |
		when(c.ExcludeAny|c.IncludeAny|c.IncludeAll != 0 || c.Affinities.longest() > 0, affinityKind) |
		when(c.Priority > 0, priorityKind) |
		when(c.Bandwidth > 0, bandwidthKind) |
		when(c.MaxUtilization.Valid || c.MaxReservedUtilization.Valid, utilizationKind) |
		when(len(c.Bounds) > 0, boundKind) |
		when(c.MaxLoss.Valid, lossKind) |
		when(len(c.Include) > 0, includeKind) |
		when(c.Setup == RSVPTE, namingKind) |
		when(c.Setup != RSVPTE && c.SRAlgorithm != 0, algorithmKind) |
		when(c.Setup != RSVPTE, segmentKind) |
		when(c.Setup != RSVPTE && c.FewestSIDs, fewestSIDsKind)
}

const always constraintSet = 1<<overloadKind | 1<<familyKind | 1<<avoidKind | 1<<objectiveKind

// What each shortcut supports. It declines a member that asks for anything else,
// so a new constraint goes to the general search until it is listed here.
const (
	lazyBandwidthSupports = always | 1<<affinityKind | 1<<priorityKind | 1<<bandwidthKind | 1<<utilizationKind | 1<<namingKind
	pairSupports          = lazyBandwidthSupports | 1<<excludeKind | 1<<segmentKind
	publishedSupports     = lazyBandwidthSupports | 1<<excludeKind | 1<<boundKind | 1<<lossKind
)

// A constraintSet has a bit for each kind.
type constraintSet uint32

func when(applies bool, kind int) constraintSet {
	if applies {
		return 1 << kind
	}
	return 0
}

func (s constraintSet) first() *constraint { return constraintTable[bits.TrailingZeros32(uint32(s))] }

// all yields the constraints in the order of the table.
func (s constraintSet) all(yield func(*constraint) bool) {
	for s != 0 && yield(s.first()) {
		s &= s - 1
	}
}

func (c *Constraints) validate() error {
	for k := range c.asked().all {
		if k.validate != nil {
			if err := k.validate(c); err != nil {
				return err
			}
		}
	}
	return nil
}

// Equal reports whether c and d ask for the same, in the same order.
func (c *Constraints) Equal(d *Constraints) bool {
	for _, k := range &constraintTable {
		if k.equal != nil && !k.equal(c, d) {
			return false
		}
	}
	return true
}

// Reads returns the attributes of links that decide which path is best under c.
func (c *Constraints) Reads() LinkAttributes {
	attributes := linkIdentity
	for k := range c.asked().all {
		if k.reads != nil {
			attributes |= k.reads(c)
		}
	}
	return attributes
}

// reading is the reads of a constraint whose value does not matter to that.
func reading(attributes LinkAttributes) func(*Constraints) LinkAttributes {
	return func(*Constraints) LinkAttributes { return attributes }
}

// saying is the detail of a constraint whose value does not matter to that.
func saying(detail string) func(*member) string { return func(*member) string { return detail } }
