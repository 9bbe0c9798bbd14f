package pcep

// The errors of the RFCs that this package covers, as Error-Type<<8 | Error-value.
const (
	ErrInvalidOpen          Code = 1<<8 | 1
	ErrOpenWait             Code = 1<<8 | 2
	ErrUnacceptableOpen     Code = 1<<8 | 3
	ErrNegotiableOpen       Code = 1<<8 | 4
	ErrSecondOpen           Code = 1<<8 | 5
	ErrUnacceptableProposal Code = 1<<8 | 6
	ErrKeepWait             Code = 1<<8 | 7
	ErrUnsupportedVersion   Code = 1<<8 | 8

	ErrUnsupportedCapability Code = 2 << 8

	ErrUnknownClass Code = 3<<8 | 1
	ErrUnknownType  Code = 3<<8 | 2

	ErrUnsupportedClass       Code = 4<<8 | 1
	ErrUnsupportedType        Code = 4<<8 | 2
	ErrUnsupportedParameter   Code = 4<<8 | 4
	ErrUnsupportedPerformance Code = 4<<8 | 5

	ErrPolicyComputedMetric  Code = 5<<8 | 1
	ErrPolicyStrictPath      Code = 5<<8 | 2
	ErrPolicyObjective       Code = 5<<8 | 3
	ErrPolicySupplyObjective Code = 5<<8 | 4
	ErrPolicyPerformance     Code = 5<<8 | 8

	ErrMissingRP                Code = 6<<8 | 1
	ErrMissingRRO               Code = 6<<8 | 2
	ErrMissingEndPoints         Code = 6<<8 | 3
	ErrMissingLSP               Code = 6<<8 | 8
	ErrMissingERO               Code = 6<<8 | 9
	ErrMissingSRP               Code = 6<<8 | 10
	ErrMissingIdentifiers       Code = 6<<8 | 11
	ErrMissingDisjointness      Code = 6<<8 | 15
	ErrMissingPolicyTLV         Code = 6<<8 | 21
	ErrMissingPolicyAssociation Code = 6<<8 | 22

	ErrSyncRequestMissing Code = 7 << 8

	ErrUnknownRequest Code = 8 << 8

	ErrSecondSession Code = 9<<8 | 1

	ErrProcessingFlag           Code = 10<<8 | 1
	ErrBadLabel                 Code = 10<<8 | 2
	ErrTooManySegments          Code = 10<<8 | 3
	ErrMixedERO                 Code = 10<<8 | 5
	ErrEmptySegment             Code = 10<<8 | 6
	ErrEmptyRecordedSegment     Code = 10<<8 | 7
	ErrMissingName              Code = 10<<8 | 8
	ErrMSDExceeded              Code = 10<<8 | 9
	ErrMixedRRO                 Code = 10<<8 | 10
	ErrMalformedObject          Code = 10<<8 | 11
	ErrMissingSRCapability      Code = 10<<8 | 12
	ErrUnsupportedNAI           Code = 10<<8 | 13
	ErrUnknownSID               Code = 10<<8 | 14
	ErrInconsistentSIDs         Code = 10<<8 | 20
	ErrZeroMSD                  Code = 10<<8 | 21
	ErrIncompatibleObjective    Code = 10<<8 | 32
	ErrMissingSRv6Capability    Code = 10<<8 | 34
	ErrEmptyRecordedSRv6Segment Code = 10<<8 | 35
	ErrMixedSRv6RRO             Code = 10<<8 | 36
	ErrInvalidSIDStructure      Code = 10<<8 | 37
	ErrTooManySRv6Segments      Code = 10<<8 | 40
	ErrUnsupportedSRv6NAI       Code = 10<<8 | 41
	ErrEmptySRv6Segment         Code = 10<<8 | 42
	ErrMixedSRv6ERO             Code = 10<<8 | 43
	ErrMissingPolicyCapability  Code = 10<<8 | 44

	ErrUnknownEXRS Code = 11 << 8

	ErrNotDelegated           Code = 19<<8 | 1
	ErrUpdateNotAdvertised    Code = 19<<8 | 2
	ErrUnknownPLSPID          Code = 19<<8 | 3
	ErrReportNotAdvertised    Code = 19<<8 | 5
	ErrInitiateLimit          Code = 19<<8 | 6
	ErrIrrevocableDelegation  Code = 19<<8 | 7
	ErrNonZeroPLSPID          Code = 19<<8 | 8
	ErrNotInitiated           Code = 19<<8 | 9
	ErrSRv6NotAdvertised      Code = 19<<8 | 19
	ErrInvalidColor           Code = 19<<8 | 31
	ErrInconsistentColor      Code = 19<<8 | 32
	ErrAlgorithmNotAdvertised Code = 19<<8 | 33
	ErrUnsupportedCombination Code = 19<<8 | 34

	ErrCannotProcessReport Code = 20<<8 | 1
	ErrCannotCompleteSync  Code = 20<<8 | 5

	ErrUnsupportedSetupType Code = 21<<8 | 1
	ErrMismatchedSetupType  Code = 21<<8 | 2

	ErrNameInUse Code = 23<<8 | 1

	ErrUnacceptableInitiation Code = 24<<8 | 1
	ErrInitiationInternal     Code = 24<<8 | 2
	ErrInitiationSignaling    Code = 24<<8 | 3

	ErrLateStartTLS      Code = 25<<8 | 1
	ErrBeforeStartTLS    Code = 25<<8 | 2
	ErrTLSFailedRequired Code = 25<<8 | 3
	ErrTLSFailedOptional Code = 25<<8 | 4
	ErrStartTLSWait      Code = 25<<8 | 5

	ErrUnsupportedAssociation        Code = 26<<8 | 1
	ErrTooManyMembers                Code = 26<<8 | 2
	ErrTooManyAssociations           Code = 26<<8 | 3
	ErrUnknownAssociation            Code = 26<<8 | 4
	ErrConfiguredAssociationMismatch Code = 26<<8 | 5
	ErrAssociationMismatch           Code = 26<<8 | 6
	ErrCannotJoin                    Code = 26<<8 | 7
	ErrAssociationIDRange            Code = 26<<8 | 8
	ErrProtectionMismatch            Code = 26<<8 | 9
	ErrProtectionFull                Code = 26<<8 | 10
	ErrUnsupportedProtection         Code = 26<<8 | 11
	ErrBidirectionalGroupMismatch    Code = 26<<8 | 14
	ErrBidirectionalTunnelMismatch   Code = 26<<8 | 15
	ErrBidirectionalSetupType        Code = 26<<8 | 16
	ErrDirectionMismatch             Code = 26<<8 | 17
	ErrCoRoutedMismatch              Code = 26<<8 | 18
	ErrEndPointMismatch              Code = 26<<8 | 19
	ErrPolicyIDMismatch              Code = 26<<8 | 20
	ErrCandidateIDMismatch           Code = 26<<8 | 21
)

var errorTypes = map[uint8]string{
	1:  "session establishment failure",
	2:  "capability not supported",
	3:  "unknown object",
	4:  "object not supported",
	5:  "policy violation",
	6:  "mandatory object missing",
	7:  "a request of a synchronised set is missing",
	8:  "unknown request reference",
	9:  "attempt to establish a second session",
	10: "invalid object",
	11: "unrecognised EXRS subobject",
	19: "invalid operation",
	20: "LSP state synchronisation error",
	21: "invalid path setup type",
	23: "bad parameter value",
	24: "LSP instantiation error",
	25: "StartTLS failure",
	26: "association error",
	32: "binding label or SID failure",
}

var errorValues = map[Code]string{
	ErrInvalidOpen:                   "invalid Open, or another message in its place",
	ErrOpenWait:                      "no Open before the OpenWait timer expired",
	ErrUnacceptableOpen:              "unacceptable session characteristics",
	ErrNegotiableOpen:                "unacceptable but negotiable session characteristics",
	ErrSecondOpen:                    "the second Open is still unacceptable",
	ErrUnacceptableProposal:          "the proposed session characteristics are unacceptable",
	ErrKeepWait:                      "no Keepalive or PCErr before the KeepWait timer expired",
	ErrUnsupportedVersion:            "PCEP version not supported",
	ErrUnknownClass:                  "unrecognised object class",
	ErrUnknownType:                   "unrecognised object type",
	ErrUnsupportedClass:              "object class not supported",
	ErrUnsupportedType:               "object type not supported",
	ErrUnsupportedParameter:          "parameter not supported",
	ErrUnsupportedPerformance:        "network performance constraint not supported",
	ErrPolicyComputedMetric:          "policy forbids returning the computed metric",
	ErrPolicyStrictPath:              "policy forbids returning a strict path",
	ErrPolicyObjective:               "policy forbids this objective function",
	ErrPolicySupplyObjective:         "policy forbids naming the objective function",
	ErrPolicyPerformance:             "policy forbids this network performance constraint",
	ErrMissingRP:                     "RP object missing",
	ErrMissingRRO:                    "RRO missing from a reoptimisation request",
	ErrMissingEndPoints:              "END-POINTS object missing",
	ErrMissingLSP:                    "LSP object missing",
	ErrMissingERO:                    "ERO missing",
	ErrMissingSRP:                    "SRP object missing",
	ErrMissingIdentifiers:            "LSP-IDENTIFIERS TLV missing",
	6<<8 | 12:                        "LSP-DB-VERSION TLV missing",
	ErrMissingDisjointness:           "DISJOINTNESS-CONFIGURATION TLV missing",
	ErrMissingPolicyTLV:              "mandatory SR Policy TLV missing",
	ErrMissingPolicyAssociation:      "SR Policy association missing",
	ErrProcessingFlag:                "the P flag is clear on an object that needs it",
	ErrBadLabel:                      "bad label value",
	ErrTooManySegments:               "unsupported number of SR-ERO subobjects",
	10<<8 | 4:                        "bad label format",
	ErrMixedERO:                      "ERO mixes SR-ERO subobjects with others",
	ErrEmptySegment:                  "SR-ERO subobject has neither SID nor NAI",
	ErrEmptyRecordedSegment:          "SR-RRO subobject has neither SID nor NAI",
	ErrMissingName:                   "SYMBOLIC-PATH-NAME TLV missing",
	ErrMSDExceeded:                   "MSD exceeds that of the session",
	ErrMixedRRO:                      "RRO mixes SR-RRO subobjects with others",
	ErrMalformedObject:               "malformed object",
	ErrMissingSRCapability:           "SR-PCE-CAPABILITY sub-TLV missing",
	ErrUnsupportedNAI:                "unsupported NAI type in an SR subobject",
	ErrUnknownSID:                    "unknown SID",
	10<<8 | 15:                       "NAI cannot be resolved to a SID",
	10<<8 | 16:                       "SRGB not found",
	10<<8 | 17:                       "SID index exceeds the SRGB",
	10<<8 | 18:                       "SRLB not found",
	10<<8 | 19:                       "SID index exceeds the SRLB",
	ErrInconsistentSIDs:              "inconsistent SIDs in SR subobjects",
	ErrZeroMSD:                       "MSD must not be zero",
	ErrIncompatibleObjective:         "objective function does not suit a disjoint association",
	ErrMissingSRv6Capability:         "SRv6-PCE-CAPABILITY sub-TLV missing",
	ErrEmptyRecordedSRv6Segment:      "SRv6-RRO subobject has neither SID nor NAI",
	ErrMixedSRv6RRO:                  "RRO mixes SRv6-RRO subobjects with others",
	ErrInvalidSIDStructure:           "invalid SRv6 SID structure",
	ErrTooManySRv6Segments:           "unsupported number of SRv6-ERO subobjects",
	ErrUnsupportedSRv6NAI:            "unsupported NAI type in an SRv6 subobject",
	ErrEmptySRv6Segment:              "SRv6-ERO subobject has neither SID nor NAI",
	ErrMixedSRv6ERO:                  "ERO mixes SRv6-ERO subobjects with others",
	ErrMissingPolicyCapability:       "SRPOLICY-CAPABILITY TLV missing",
	ErrNotDelegated:                  "update of an LSP that is not delegated",
	ErrUpdateNotAdvertised:           "update without the stateful capability",
	ErrUnknownPLSPID:                 "unknown PLSP-ID",
	ErrReportNotAdvertised:           "report without the stateful capability",
	ErrInitiateLimit:                 "limit of PCE-initiated LSPs reached",
	ErrIrrevocableDelegation:         "the delegation of a PCE-initiated LSP cannot be revoked",
	ErrNonZeroPLSPID:                 "PLSP-ID of a new LSP is not zero",
	ErrNotInitiated:                  "the LSP was not initiated by a PCE",
	19<<8 | 10:                       "PCE-initiated operations are too frequent",
	ErrSRv6NotAdvertised:             "SRv6 without its capability",
	ErrInvalidColor:                  "invalid colour",
	ErrInconsistentColor:             "inconsistent colour",
	ErrAlgorithmNotAdvertised:        "SR-Algorithm without its capability",
	ErrUnsupportedCombination:        "unsupported combination of constraints",
	ErrCannotProcessReport:           "the PCE cannot process a valid report",
	20<<8 | 2:                        "LSP-DB version mismatch",
	20<<8 | 3:                        "synchronisation before the PCE triggered it",
	20<<8 | 4:                        "triggered synchronisation without its capability",
	ErrCannotCompleteSync:            "the PCC cannot complete state synchronisation",
	20<<8 | 6:                        "invalid LSP-DB version",
	20<<8 | 7:                        "invalid speaker entity identifier",
	ErrUnsupportedSetupType:          "unsupported path setup type",
	ErrMismatchedSetupType:           "mismatched path setup type",
	ErrNameInUse:                     "symbolic path name in use",
	23<<8 | 2:                        "speaker identity on an LSP that no PCE initiated",
	ErrUnacceptableInitiation:        "unacceptable instantiation parameters",
	ErrInitiationInternal:            "internal error during instantiation",
	ErrInitiationSignaling:           "signalling error during instantiation",
	ErrLateStartTLS:                  "StartTLS after other messages",
	ErrBeforeStartTLS:                "the first message is not StartTLS, Open or PCErr",
	ErrTLSFailedRequired:             "TLS cannot start, and no session is possible without it",
	ErrTLSFailedOptional:             "TLS cannot start, but a session without it is possible",
	ErrStartTLSWait:                  "no message before the StartTLSWait timer expired",
	ErrUnsupportedAssociation:        "association type not supported",
	ErrTooManyMembers:                "too many LSPs in the association group",
	ErrTooManyAssociations:           "too many association groups",
	ErrUnknownAssociation:            "unknown association",
	ErrConfiguredAssociationMismatch: "association differs from what the operator configured",
	ErrAssociationMismatch:           "association information mismatch",
	ErrCannotJoin:                    "cannot join the association group",
	ErrAssociationIDRange:            "association ID out of range",
	ErrProtectionMismatch:            "tunnel ID or end points differ within a path protection association",
	ErrProtectionFull:                "another working or protection LSP in a path protection association",
	ErrUnsupportedProtection:         "protection type not supported",
	ErrBidirectionalGroupMismatch:    "the LSP is in another bidirectional association",
	ErrBidirectionalTunnelMismatch:   "tunnels differ within a single-sided bidirectional association",
	ErrBidirectionalSetupType:        "path setup type not supported in a bidirectional association",
	ErrDirectionMismatch:             "both LSPs of a bidirectional association have one direction",
	ErrCoRoutedMismatch:              "only one LSP of a bidirectional association is co-routed",
	ErrEndPointMismatch:              "end points differ within a bidirectional association",
	ErrPolicyIDMismatch:              "SR Policy identifier mismatch",
	ErrCandidateIDMismatch:           "SR Policy candidate path identifier mismatch",
	32<<8 | 1:                        "invalid binding SID",
	32<<8 | 2:                        "the given binding value cannot be allocated",
	32<<8 | 3:                        "no new binding label or SID can be allocated",
	32<<8 | 4:                        "the binding value cannot be removed",
	32<<8 | 5:                        "inconsistent binding types",
}
