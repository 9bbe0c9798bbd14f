// Package dialect settles, once for each session, what may be said to a router:
// what the two Opens agreed on, and the quirks of its implementation.
package dialect

import (
	"errors"
	"fmt"
	"slices"

	"github.com/pced/pced/config"
	"github.com/pced/pced/pcep"
	"github.com/pced/pced/ted"
)

// The names of the dialects.
const (
	Standard    = "standard"
	FRR         = "frr"
	CiscoLegacy = "cisco-legacy"
	JunosLegacy = "junos-legacy"
)

// A Dialect describes one session's peer. It never changes.
type Dialect struct {
	Name string
	Quirks

	Stateful  bool // it reports LSPs
	Updates   bool // it delegates them
	Initiates bool // it creates them on request

	Setups                   []pcep.SetupType // that both sides support
	Algorithms               []pcep.SetupType // those of them for which SR algorithms may be signalled
	Disjoint                 bool             // disjoint associations may be used
	SingleSided, DoubleSided bool             // so may those of RFC 9059
	Policies                 bool             // SR LSPs need an SR Policy association (RFC 9862 §4)
	ColorTLV                 bool             // RFC 9863
	// MSD and SRv6MSD are the limits that the Open states.
	MSD, SRv6MSD ted.Optional[uint8]

	InitiateIPv6 bool
	DraftSRERO   bool // SR hops are subobjects of type 5

	// [Resolve] leaves these empty.
	Ranges       Ranges
	OriginatorAS uint32 // of the candidate paths that we create (RFC 9862 §4.5.2)
}

// Quirks are what an implementation does that no Open tells.
type Quirks struct {
	// MaxSIDs is the longest SID list that it keeps whole.
	MaxSIDs ted.Optional[uint8]
	Color   ColorForm

	// PacksSIDs says that it takes micro-SIDs one by one, and packs them itself
	// (RFC 9800 §8). Others are sent containers, which any head-end can push.
	PacksSIDs bool
	// LegacyBinding says that it takes a binding SID as a label in TLV 65505.
	LegacyBinding bool
	// OverwritesMetrics says that a METRIC from us replaces its own of that
	// type, even a bound.
	OverwritesMetrics bool
	// BareOrders says that an update must hold only SRP, LSP and ERO.
	BareOrders bool
	// SilentWithdrawal says that it applies an empty ERO without a report.
	SilentWithdrawal bool
	// KeepsDelegation says that it can neither take a delegation back nor hand
	// an orphan over, and loses the path or crashes when asked to.
	KeepsDelegation bool
	// OneCandidate says that an initiated SR policy has one candidate path,
	// whose preference is fixed.
	OneCandidate bool
	// AsksOnce says that after NO-PATH it neither asks again nor delegates the LSP.
	AsksOnce bool
	// AsksAgain says that right after handing LSPs over to another PCE it asks
	// for paths that it already has, and would install the answers.
	AsksAgain bool
	// NoAdminFlag says that the A flag of its reports means nothing.
	NoAdminFlag bool
	// RefuseName, if set, says why an LSP must not be given this name.
	RefuseName func(name string) error
}

// A ColorForm is a way to tell a router the colour of an SR policy.
type ColorForm uint8

// The forms.
const (
	NoColor           ColorForm = iota
	PolicyAssociation           // RFC 9862
	ColorTLV                    // RFC 9863
	JunosAssociation
	CiscoVendor // colour and preference as vendor information
	FRRVendor   // the colour alone
)

// frrQuirks are those of pathd from 8.4 to 10.7.
var frrQuirks = Quirks{
	MaxSIDs: ted.Some[uint8](9), Color: FRRVendor, LegacyBinding: true,
	OverwritesMetrics: true, BareOrders: true, SilentWithdrawal: true, KeepsDelegation: true,
	OneCandidate: true, AsksOnce: true, AsksAgain: true, NoAdminFlag: true, RefuseName: refuseFRRName,
}

func refuseFRRName(name string) error {
	switch n := len(name); {
	case n > 63:
		return errors.New("FRR cuts names that are longer than 63 bytes")
	case n >= 24 && n%16 == 8:
		return fmt.Errorf("a name of %d bytes overruns a buffer in FRR; make it one byte longer or shorter", n)
	}
	return nil
}

// Resolve returns the dialect of a peer whose Open has passed [Check].
func Resolve(open *pcep.Open, settings config.Peer) *Dialect {
	d := &Dialect{
		Name:         settings.Dialect,
		Stateful:     open.Stateful != nil,
		Updates:      open.Has(pcep.StatefulUpdate),
		Initiates:    open.Has(pcep.StatefulInitiate),
		Setups:       commonSetups(open),
		Disjoint:     slices.Contains(open.AssociationTypes, pcep.AssociationDisjoint) || settings.AssumeDisjoint,
		SingleSided:  slices.Contains(open.AssociationTypes, pcep.AssociationSingleSided),
		DoubleSided:  slices.Contains(open.AssociationTypes, pcep.AssociationDoubleSided),
		Policies:     slices.Contains(open.AssociationTypes, pcep.AssociationSRPolicy) && open.SRPolicy != nil,
		ColorTLV:     open.Has(pcep.StatefulColor),
		InitiateIPv6: settings.InitiateIPv6,
		DraftSRERO:   settings.DraftSRERO,
	}
	d.MSD, d.SRv6MSD = depths(open)
	d.Algorithms = slices.DeleteFunc(slices.Clone(d.Setups), func(t pcep.SetupType) bool { return !HasAlgorithms(open, t) })
	if d.Name == "" || d.Name == "auto" {
		d.Name = detect(open)
	}
	switch {
	case d.Name == FRR:
		d.Quirks = frrQuirks
	case d.Name == CiscoLegacy:
		d.Color, d.PacksSIDs, d.LegacyBinding = CiscoVendor, true, true
	case d.Name == JunosLegacy:
		d.Color = JunosAssociation
	case slices.Contains(open.AssociationTypes, pcep.AssociationSRPolicy):
		d.Color = PolicyAssociation
	case d.ColorTLV:
		d.Color = ColorTLV
	}
	if settings.PacksSIDs != nil {
		d.PacksSIDs = *settings.PacksSIDs
	}
	if settings.MaxSIDs > 0 {
		d.MaxSIDs = ted.Some(min(settings.MaxSIDs, d.MaxSIDs.Or(settings.MaxSIDs)))
	}
	return d
}

// CiscoPolicy is the association type that old Cisco releases list.
const CiscoPolicy pcep.AssociationType = 0x14

// detect guesses the dialect. An Open does not name its maker, but FRR's is the
// only one known that offers SR-MPLS alone and no association. Mistaking another
// router for FRR errs on the side of caution.
func detect(open *pcep.Open) string {
	lists := func(t pcep.AssociationType) bool { return slices.Contains(open.AssociationTypes, t) }
	switch {
	case lists(pcep.AssociationSRPolicy):
		return Standard
	case lists(CiscoPolicy):
		return CiscoLegacy
	case lists(pcep.AssociationJunosPolicy):
		return JunosLegacy
	case open.Stateful != nil && len(open.AssociationTypes) == 0 && slices.Equal(open.SetupTypes, []pcep.SetupType{pcep.SetupSR}):
		return FRR
	}
	return Standard
}

// Offers reports whether paths of this type were agreed on.
func (d *Dialect) Offers(setup pcep.SetupType) bool { return slices.Contains(d.Setups, setup) }

// Associates reports whether groups of this type, which relate paths, may be used. An
// Open need not list path protection (RFC 8745 §3.1, RFC 8697 §4.1.1).
func (d *Dialect) Associates(t pcep.AssociationType) bool {
	return t == pcep.AssociationDisjoint && d.Disjoint || t == pcep.AssociationProtection ||
		t == pcep.AssociationSingleSided && d.SingleSided || t == pcep.AssociationDoubleSided && d.DoubleSided
}
