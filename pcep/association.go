package pcep

import (
	"bytes"
	"encoding/binary"
	"net/netip"
)

// An AssociationType says what ties the LSPs of a group together.
type AssociationType uint16

// The association types.
const (
	AssociationProtection AssociationType = 1 // RFC 8745
	AssociationDisjoint   AssociationType = 2 // RFC 8800
	// The two directions of a bidirectional LSP, set up by one end or by each (RFC 9059).
	AssociationSingleSided AssociationType = 4
	AssociationDoubleSided AssociationType = 5
	AssociationSRPolicy    AssociationType = 6 // RFC 9862
	// AssociationJunosPolicy is the SR Policy association of old Junos releases. It
	// has the same fields, which travel in TLVs with private numbers.
	AssociationJunosPolicy AssociationType = 0xffe1
)

var associationNames = map[AssociationType]string{
	AssociationProtection: "protection", AssociationDisjoint: "disjoint", AssociationSRPolicy: "sr-policy",
	AssociationSingleSided: "single-sided", AssociationDoubleSided: "double-sided", AssociationJunosPolicy: "junos-policy",
}

func (t AssociationType) String() string { return nameOf(associationNames, t, "type-") }

// policyTLVs returns the numbers of the TLVs that Junos has its own for.
func (t AssociationType) policyTLVs() (extendedID, candidateID, preference uint16) {
	if t == AssociationJunosPolicy {
		return tlvJunosExtendedID, tlvJunosCandidateID, tlvJunosPreference
	}
	return tlvExtendedID, tlvCandidateID, tlvPreference
}

// An Association puts an LSP into a group, or takes it out (RFC 8697 §6.1).
type Association struct {
	Handling
	Type AssociationType
	// ID 0 is reserved. 0xffff with Remove means all groups of Type and Source.
	ID           uint16
	Source       netip.Addr
	GlobalSource *uint32
	ExtendedID   []byte
	Remove       bool // R; counts only in reports and updates

	// For [AssociationDisjoint] (RFC 8800 §5.2, §5.3).
	Disjoint   *DisjointFlags // DISJOINTNESS-CONFIGURATION: what is asked
	Status     *DisjointFlags // DISJOINTNESS-STATUS: what was achieved
	Objectives []ObjectiveCode

	// For [AssociationProtection] (RFC 8745 §3.2).
	Protection *Protection

	// For [AssociationSingleSided] and [AssociationDoubleSided] (RFC 9059 §4.2). Nil
	// stands for a forward LSP that is not co-routed.
	Bidirectional *Bidirectional

	// For [AssociationSRPolicy] (RFC 9862 §4.5). See also [SRPolicyID].
	PolicyName    string
	Candidate     *CandidateID
	CandidateName string
	Preference    *uint32

	Unknown []TLV
}

// An AssociationKey identifies a group across sessions (RFC 8697 §6.1.4). It is
// comparable.
type AssociationKey struct {
	Type            AssociationType
	ID              uint16
	Source          netip.Addr
	GlobalSource    uint32
	HasGlobalSource bool
	ExtendedID      string
}

// DisjointFlags say how the paths of a group differ (RFC 8800 §5.2).
type DisjointFlags uint32

// The disjointness flags.
const (
	DisjointLink          DisjointFlags = 1 << 0 // L
	DisjointNode          DisjointFlags = 1 << 1 // N
	DisjointSRLG          DisjointFlags = 1 << 2 // S
	DisjointShortestFirst DisjointFlags = 1 << 3 // P
	DisjointStrict        DisjointFlags = 1 << 4 // T
)

var disjointNames = map[DisjointFlags]string{
	DisjointLink: "link", DisjointNode: "node", DisjointSRLG: "srlg",
	DisjointShortestFirst: "shortest-first", DisjointStrict: "strict",
}

func (f DisjointFlags) String() string { return flagNames(disjointNames, f, ",") }

// Protection is the Path Protection Association TLV (RFC 8745 §3.2).
type Protection struct {
	Type       uint8 // the six protection type flags of RFC 4872 §14.1
	Protecting bool  // P: this is a protection LSP, not a working one
	Secondary  bool  // S
}

// Bidirectional is the Bidirectional LSP Association Group TLV (RFC 9059 §4.2).
type Bidirectional struct {
	Reverse  bool // R
	CoRouted bool // C
}

// A CandidateID is the SRPOLICY-CPATH-ID TLV (RFC 9862 §4.5.2).
type CandidateID struct {
	Origin        uint8 // the Protocol-Origin of RFC 9256 §2.3
	ASN           uint32
	Originator    netip.Addr
	Discriminator uint32
}

// Key returns the identity of a's group.
func (a *Association) Key() AssociationKey {
	k := AssociationKey{Type: a.Type, ID: a.ID, Source: a.Source, ExtendedID: string(a.ExtendedID)}
	if a.GlobalSource != nil {
		k.GlobalSource, k.HasGlobalSource = *a.GlobalSource, true
	}
	return k
}

// Check returns the fault in a's TLVs for its type, or nil. Decoding leaves this
// to the receiver, which first decides whether it supports the type at all, and
// keeps a reported LSP that cannot join its group.
func (a *Association) Check() *DecodeError {
	switch {
	case a.Remove:
	case a.Type == AssociationDisjoint && a.Disjoint == nil:
		return &DecodeError{Code: ErrMissingDisjointness}
	case a.Type == AssociationDisjoint && len(a.Objectives) > 0:
		if of := a.Objectives[0]; of < ObjectiveMSL || of > ObjectiveMSN {
			return faultf(ErrIncompatibleObjective, "%v", of)
		}
	case a.Type == AssociationSRPolicy:
		if _, _, ok := a.SRPolicy(); !ok || a.Candidate == nil {
			return &DecodeError{Code: ErrMissingPolicyTLV}
		}
	}
	return nil
}

// SRPolicyID returns the ExtendedID of an SR Policy association, whose ID is 1
// and whose Source is the head-end (RFC 9862 §4.4).
func SRPolicyID(color uint32, endpoint netip.Addr) []byte {
	return append(binary.BigEndian.AppendUint32(nil, color), endpoint.AsSlice()...)
}

// SRPolicy returns the colour and end point of an SR Policy association.
func (a *Association) SRPolicy() (color uint32, endpoint netip.Addr, ok bool) {
	if a.Type != AssociationSRPolicy && a.Type != AssociationJunosPolicy || len(a.ExtendedID) < 4 {
		return 0, netip.Addr{}, false
	}
	endpoint, ok = netip.AddrFromSlice(a.ExtendedID[4:])
	return binary.BigEndian.Uint32(a.ExtendedID), endpoint, ok
}

// appendAssociation leaves out a faulty one, whose group is not known for sure.
func appendAssociation(all []Association, o object, c *cursor) []Association {
	a := Association{
		Handling: o.Handling, Remove: c.uint32()&1 != 0,
		Type: AssociationType(c.uint16()), ID: c.uint16(), Source: c.addr(o.ipv6()),
	}
	extendedID, candidateID, preference := a.Type.policyTLVs()
	for t := range c.tlvs {
		switch {
		case t.typ == tlvDisjointConfig:
			keepFirst(t, &a.Disjoint, new(DisjointFlags(c.word(t))))
		case t.typ == tlvDisjointStatus:
			keepFirst(t, &a.Status, new(DisjointFlags(c.word(t))))
		case t.typ == tlvObjectives:
			keepFirst(t, &a.Objectives, list16[ObjectiveCode](t.value))
		case t.typ == tlvGlobalSource:
			keepFirst(t, &a.GlobalSource, new(c.word(t)))
		case t.typ == extendedID:
			keepFirst(t, &a.ExtendedID, bytes.Clone(t.value))
		case t.typ == tlvProtection:
			word := c.word(t)
			keepFirst(t, &a.Protection, &Protection{Type: uint8(word >> 26), Protecting: word&1 != 0, Secondary: word&2 != 0})
		case t.typ == tlvBidirectional:
			word := c.word(t)
			keepFirst(t, &a.Bidirectional, &Bidirectional{Reverse: word&1 != 0, CoRouted: word&2 != 0})
		case t.typ == tlvPolicyName:
			keepFirst(t, &a.PolicyName, t.text())
		case t.is(candidateID, 28):
			keepFirst(t, &a.Candidate, parseCandidateID(t))
		case t.typ == tlvCandidateName:
			keepFirst(t, &a.CandidateName, t.text())
		case t.is(preference, 4):
			keepFirst(t, &a.Preference, new(t.uint32()))
		default:
			a.Unknown = append(a.Unknown, t.raw())
		}
	}
	if c.fault != nil {
		return all
	}
	return append(all, a)
}

// An IPv4 originator takes the lowest 32 of the field's 128 bits (RFC 9256 §2.4).
const originatorPadding = 12

func parseCandidateID(t tlv) *CandidateID {
	c := cursor{b: t.value}
	id := &CandidateID{Origin: c.take(4)[0], ASN: c.uint32()}
	ipv4 := bytes.HasPrefix(c.b, zeros[:originatorPadding])
	if ipv4 {
		c.take(originatorPadding)
	}
	id.Originator, id.Discriminator = c.addr(!ipv4), c.uint32()
	return id
}

func (e *encoder) associations(all []Association) {
	for i := range all {
		a := &all[i]
		e.require(a.Type != AssociationDisjoint || a.Disjoint != nil || a.Remove,
			"a disjoint association lacks its configuration")
		extendedID, candidateID, preference := a.Type.policyTLVs()
		at := e.object(classAssociation, familyType(a.Source), a.Handling)
		e.uint32(bit[uint32](a.Remove, 1))
		e.uint16(uint16(a.Type))
		e.uint16(a.ID)
		e.addr("association source", a.Source, a.Source.Is6())
		optionalWordTLV(e, tlvGlobalSource, a.GlobalSource)
		bytesTLV(e, extendedID, a.ExtendedID)
		optionalWordTLV(e, tlvDisjointConfig, a.Disjoint)
		optionalWordTLV(e, tlvDisjointStatus, a.Status)
		list16TLV(e, tlvObjectives, a.Objectives)
		if p := a.Protection; p != nil {
			e.wordTLV(tlvProtection, e.fit("protection type", uint32(p.Type), 6)<<26|bit[uint32](p.Secondary, 2)|bit[uint32](p.Protecting, 1))
		}
		if b := a.Bidirectional; b != nil {
			e.wordTLV(tlvBidirectional, bit[uint32](b.CoRouted, 2)|bit[uint32](b.Reverse, 1))
		}
		bytesTLV(e, tlvPolicyName, a.PolicyName)
		e.candidateID(candidateID, a.Candidate)
		bytesTLV(e, tlvCandidateName, a.CandidateName)
		optionalWordTLV(e, preference, a.Preference)
		e.rawTLVs(a.Unknown)
		e.endObject(at)
	}
}

func (e *encoder) candidateID(typ uint16, id *CandidateID) {
	if id == nil {
		return
	}
	at := e.tlv(typ)
	e.octets(id.Origin, 0, 0, 0)
	e.uint32(id.ASN)
	if id.Originator.Is4() {
		e.bytes(zeros[:originatorPadding])
	}
	e.addr("originator", id.Originator, id.Originator.Is6())
	e.uint32(id.Discriminator)
	e.endTLV(at)
}
