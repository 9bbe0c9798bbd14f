package lspdb

import (
	"fmt"
	"net/netip"

	"github.com/pced/pced/compute"
)

// An AssociationType is a kind of signalled group.
type AssociationType uint16

// The association types that relate paths.
const (
	PathProtection AssociationType = 1 // RFC 8745
	Disjoint       AssociationType = 2 // RFC 8800
	SingleSided    AssociationType = 4 // RFC 9059, like DoubleSided
	DoubleSided    AssociationType = 5
)

// Bidirectional reports whether the type associates the two directions of one LSP.
func (t AssociationType) Bidirectional() bool { return t == SingleSided || t == DoubleSided }

// A GroupKey names a signalled group across sessions (RFC 8697 §6.1.4).
type GroupKey struct {
	Type   AssociationType
	ID     uint16
	Source netip.Addr
	// The values of the Global Association Source and Extended Association ID
	// TLVs; empty if absent.
	Global, Extended string
}

// String returns the key as "disjoint:7@192.0.2.1".
func (k GroupKey) String() string {
	kind := "disjoint"
	if k.Type == PathProtection {
		kind = "protection"
	} else if k.Type.Bidirectional() {
		kind = "bidirectional"
	}
	name := fmt.Sprintf("%s:%d@%s", kind, k.ID, k.Source)
	if k.Global != "" || k.Extended != "" {
		name += fmt.Sprintf("+%x+%x", k.Global, k.Extended)
	}
	return name
}

// Terms are what all members of a group must agree on.
type Terms struct {
	Disjoint compute.Disjointness
	Strict   bool
	Fewest   compute.Disjointness // the objective: MSL, MSN, MSS or downtime
	// Protection is the protection type of a path protection group (RFC 4872 §14.1).
	Protection uint8
	CoRouted   bool // some or all of its members are co-routed pairs
}

// A Role is what one member is to its group.
type Role struct {
	ShortestFirst bool // the P flag of RFC 8800 §5.2
	Protecting    bool // the P flag of RFC 8745 §3.2
	Secondary     bool // its S flag
	// Leg, unless 0, is the same for the two directions of a co-routed pair.
	Leg     uint8
	Reverse bool // the R flag of RFC 9059 §4.2
}
