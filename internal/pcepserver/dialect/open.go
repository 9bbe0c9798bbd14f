package dialect

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/pced/pced/config"
	"github.com/pced/pced/pcep"
	"github.com/pced/pced/ted"
)

var (
	setups       = []pcep.SetupType{pcep.SetupRSVP, pcep.SetupSR, pcep.SetupSRv6}
	associations = []pcep.AssociationType{
		pcep.AssociationProtection, pcep.AssociationDisjoint, pcep.AssociationSingleSided, pcep.AssociationDoubleSided, pcep.AssociationSRPolicy,
	}
)

// The SRv6 types of the IGP MSD-Types registry (RFC 9352 §4).
const (
	msdSegmentsLeft = 41
	msdEndPop       = 42
	msdHeadEncaps   = 44
	msdEndDecap     = 45
)

// Open returns our Open. It goes out before the peer's is known, so it suits
// every dialect: the SR capability stands both where RFC 8664 has it and where
// its drafts did.
func Open(settings *config.PCEP, sessionID uint8) pcep.Open {
	return pcep.Open{
		Keepalive: uint8(settings.Keepalive / time.Second),
		DeadTimer: uint8(settings.DeadTimer / time.Second),
		SessionID: sessionID,

		Stateful:   new(pcep.StatefulUpdate | pcep.StatefulInitiate | pcep.StatefulColor),
		SetupTypes: setups,
		SR:         &pcep.SRCapability{UnlimitedMSD: true, Algorithms: true},
		SRTopLevel: true,
		SRv6:       &pcep.SRv6Capability{Algorithms: true},
		SRPolicy:   new(pcep.SRPolicyStateless),
		Objectives: []pcep.ObjectiveCode{
			pcep.ObjectiveMCP, pcep.ObjectiveMCC, pcep.ObjectiveMSL, pcep.ObjectiveMSS, pcep.ObjectiveMSN,
		},
		AssociationTypes:  associations,
		AssociationRanges: announced(&settings.AssociationRange),
	}
}

// Check returns why a peer's Open is unacceptable, with its [pcep.Code], or nil
// (RFC 8408 §5, RFC 8664 §5.1, RFC 9603 §5.1, RFC 8697 §5).
func Check(open *pcep.Open) error {
	switch {
	case len(commonSetups(open)) == 0:
		return pcep.ErrMismatchedSetupType
	case open.Supports(pcep.SetupSR) && open.SR == nil:
		return pcep.ErrMissingSRCapability
	case open.Supports(pcep.SetupSRv6) && open.SRv6 == nil:
		return pcep.ErrMissingSRv6Capability
	case open.SR != nil && !open.SRTopLevel && !open.SR.UnlimitedMSD && open.SR.MSD == 0:
		return pcep.ErrZeroMSD // the drafts let 0 stand for "no limit"
	}
	if open.SRv6 != nil {
		for _, msd := range open.SRv6.MSDs {
			if !slices.Contains([]uint8{msdSegmentsLeft, msdEndPop, msdHeadEncaps, msdEndDecap}, msd.Type) {
				return fmt.Errorf("MSD type %d is not one of SRv6: %w", msd.Type, pcep.ErrInvalidOpen)
			}
		}
	}
	return checkRanges(open.AssociationRanges)
}

func checkRanges(ranges []pcep.AssociationRange) error {
	ranges = slices.DeleteFunc(slices.Clone(ranges), func(r pcep.AssociationRange) bool {
		return !slices.Contains(associations, r.Type)
	})
	slices.SortFunc(ranges, func(a, b pcep.AssociationRange) int {
		return cmp.Or(cmp.Compare(a.Type, b.Type), cmp.Compare(a.Start, b.Start))
	})
	end := func(r pcep.AssociationRange) int { return int(r.Start) + int(r.Count) }
	for i, r := range ranges {
		overlaps := i > 0 && ranges[i-1].Type == r.Type && end(ranges[i-1]) > int(r.Start)
		if r.Start == 0 || r.Count == 0 || end(r) > 0xffff || overlaps {
			return fmt.Errorf("%d %v association IDs from %d: %w", r.Count, r.Type, r.Start, pcep.ErrInvalidOpen)
		}
	}
	return nil
}

// HasAlgorithms reports whether an Open offers RFC 9933 for paths of this type.
func HasAlgorithms(open *pcep.Open, t pcep.SetupType) bool {
	return t == pcep.SetupSR && open.SR != nil && open.SR.Algorithms || t == pcep.SetupSRv6 && open.SRv6 != nil && open.SRv6.Algorithms
}

func commonSetups(open *pcep.Open) []pcep.SetupType {
	return slices.DeleteFunc(slices.Clone(setups), func(t pcep.SetupType) bool { return !open.Supports(t) })
}

// depths returns how many labels and SRv6 SIDs the Open says that its sender can push.
func depths(open *pcep.Open) (mpls, srv6 ted.Optional[uint8]) {
	if sr := open.SR; sr != nil && !sr.UnlimitedMSD && sr.MSD > 0 {
		mpls = ted.Some(sr.MSD)
	}
	if open.SRv6 != nil {
		for _, msd := range open.SRv6.MSDs {
			if msd.Type == msdHeadEncaps && !srv6.Valid {
				srv6 = ted.Some(max(msd.Value, 1)) // one SID needs no routing header
			}
		}
	}
	return mpls, srv6
}
