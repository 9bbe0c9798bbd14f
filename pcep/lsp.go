package pcep

import (
	"bytes"
	"encoding/binary"
	"net/netip"
)

// An SRP ties reports and errors to the update or initiation that caused them
// (RFC 8231 §7.2).
type SRP struct {
	ID        uint32 // 0 in a report that answers nothing
	Remove    bool   // R: delete the LSP (RFC 8281 §5.2)
	SetupType SetupType
	Unknown   []TLV
}

// An LSP object names an LSP and gives its state (RFC 8231 §7.3).
type LSP struct {
	PLSPID         uint32 // 20 bits; unique within a session
	Delegate       bool   // D
	Sync           bool   // S
	Remove         bool   // R
	Administrative bool   // A: the LSP is meant to be up
	Create         bool   // C: a PCE initiated it (RFC 8281)
	PCEAllocation  bool   // P: the PCE allocates the binding (RFC 9604)
	State          LSPState

	Name        string // SYMBOLIC-PATH-NAME, without trailing NULs; any bytes
	Identifiers *LSPIdentifiers
	ErrorCode   LSPErrorCode // 0 if absent
	RSVPError   []byte       // an RSVP ERROR_SPEC or USER_ERROR_SPEC object
	DBVersion   *uint64      // RFC 8232
	SpeakerID   string       // the PCE that initiated the LSP (RFC 8281 §5.3.2)
	NoPath      NoPathVector // why an update's ERO is empty (RFC 8800 §5.6)
	Color       *uint32      // RFC 9863
	Bindings    []Binding    // RFC 9604
	// LegacyBinding is the binding label in TLV 65505, as Cisco and FRR have it.
	LegacyBinding *uint32

	// The attributes of an SR Policy candidate path (RFC 9862 §5.2).
	ComputationPriority *uint8
	ExplicitNullPolicy  *uint8
	Invalidation        *Invalidation

	Unknown []TLV
}

const (
	lspDelegate       = 0x001
	lspSync           = 0x002
	lspRemove         = 0x004
	lspAdministrative = 0x008
	lspCreate         = 0x080
	lspPCEAllocation  = 0x800
)

// An LSPState is the operational state of an LSP.
type LSPState uint8

// The states of RFC 8231 §7.3.
const (
	LSPDown      LSPState = 0
	LSPUp        LSPState = 1
	LSPActive    LSPState = 2
	LSPGoingDown LSPState = 3
	LSPGoingUp   LSPState = 4
)

var lspStates = map[LSPState]string{
	LSPDown: "down", LSPUp: "up", LSPActive: "active", LSPGoingDown: "going-down", LSPGoingUp: "going-up",
}

func (s LSPState) String() string { return nameOf(lspStates, s, "state-") }

// An LSPErrorCode says why an LSP failed or an update was not applied (RFC 8231
// §7.3.3).
type LSPErrorCode uint32

var lspErrors = map[LSPErrorCode]string{
	1: "unknown reason", 2: "limit of PCE-controlled LSPs reached", 3: "too many pending updates",
	4: "unacceptable parameters", 5: "internal error", 6: "administratively down", 7: "preempted",
	8: "RSVP signalling error", 10: "SID verification failed",
}

func (c LSPErrorCode) String() string { return nameOf(lspErrors, c, "LSP error ") }

// LSPIdentifiers is an IPV4- or IPV6-LSP-IDENTIFIERS TLV (RFC 8231 §7.3.1).
type LSPIdentifiers struct {
	Sender, Endpoint netip.Addr
	LSPID, TunnelID  uint16
	ExtendedTunnelID netip.Addr // written as zeros if unset
}

// Invalidation is the INVALIDATION TLV (RFC 9862 §5.2.3).
type Invalidation struct {
	Dropping    bool // the LSP is dropping traffic now
	DropEnabled bool // it does so when it is invalid
}

func parseSRP(c *cursor) SRP {
	s := SRP{Remove: c.uint32()&1 != 0, ID: c.uint32()}
	s.SetupType, s.Unknown = parseSetupType(c)
	return s
}

func parseLSP(c *cursor) LSP {
	word := c.uint32()
	l := LSP{
		PLSPID: word >> 12, State: LSPState(word >> 4 & 7),
		Delegate: word&lspDelegate != 0, Sync: word&lspSync != 0, Remove: word&lspRemove != 0,
		Administrative: word&lspAdministrative != 0, Create: word&lspCreate != 0, PCEAllocation: word&lspPCEAllocation != 0,
	}
	for t := range c.tlvs {
		if !l.addTLV(t) {
			l.Unknown = append(l.Unknown, t.raw())
		}
	}
	return l
}

// addTLV reports whether it knew t. One of an unexpected length is unknown, not
// a fault: drafts used the same numbers for other formats.
func (l *LSP) addTLV(t tlv) bool {
	switch {
	case t.typ == tlvName:
		keepFirst(t, &l.Name, t.text())
	case t.is(tlvIdentifiers4, 16), t.is(tlvIdentifiers6, 52):
		if l.Identifiers == nil {
			l.Identifiers = parseIdentifiers(t)
		}
	case t.is(tlvLSPError, 4):
		keepFirst(t, &l.ErrorCode, LSPErrorCode(t.uint32()))
	case t.typ == tlvRSVPError && len(t.value) > 0:
		keepFirst(t, &l.RSVPError, bytes.Clone(t.value))
	case t.is(tlvDBVersion, 8):
		keepFirst(t, &l.DBVersion, new(binary.BigEndian.Uint64(t.value)))
	case t.typ == tlvSpeakerID:
		keepFirst(t, &l.SpeakerID, string(t.value))
	case t.is(tlvNoPathVector, 4):
		keepFirst(t, &l.NoPath, NoPathVector(t.uint32()))
	case t.is(tlvColor, 4):
		keepFirst(t, &l.Color, new(t.uint32()))
	case t.typ == tlvBinding:
		b, ok := parseBinding(t)
		if ok {
			l.Bindings = append(l.Bindings, b)
		}
		return ok
	case t.is(tlvLegacyBinding, 6) && l.LegacyBinding == nil:
		l.LegacyBinding = new(binary.BigEndian.Uint32(t.value[2:]) >> 12)
	case t.is(tlvPriority, 4):
		keepFirst(t, &l.ComputationPriority, new(t.value[0]))
	case t.is(tlvExplicitNull, 4):
		keepFirst(t, &l.ExplicitNullPolicy, new(t.value[0]))
	case t.is(tlvInvalidation, 4):
		keepFirst(t, &l.Invalidation, &Invalidation{Dropping: t.value[0]&1 != 0, DropEnabled: t.value[1]&1 != 0})
	default:
		return false
	}
	return true
}

func parseIdentifiers(t tlv) *LSPIdentifiers {
	c, ipv6 := cursor{b: t.value}, t.typ == tlvIdentifiers6
	return &LSPIdentifiers{
		Sender: c.addr(ipv6), LSPID: c.uint16(), TunnelID: c.uint16(), ExtendedTunnelID: c.addr(ipv6), Endpoint: c.addr(ipv6),
	}
}

func (e *encoder) srp(s *SRP) {
	if s != nil {
		at := e.object(classSRP, 1, Handling{})
		e.uint32(bit[uint32](s.Remove, 1))
		e.uint32(s.ID)
		e.setupType(s.SetupType)
		e.rawTLVs(s.Unknown)
		e.endObject(at)
	}
}

func (e *encoder) lsp(l *LSP) {
	if l == nil {
		return
	}
	at := e.object(classLSP, 1, Handling{})
	e.uint32(e.fit("PLSP-ID", l.PLSPID, 20)<<12 | e.fit("LSP state", uint32(l.State), 3)<<4 |
		bit[uint32](l.Delegate, lspDelegate) | bit[uint32](l.Sync, lspSync) | bit[uint32](l.Remove, lspRemove) |
		bit[uint32](l.Administrative, lspAdministrative) | bit[uint32](l.Create, lspCreate) |
		bit[uint32](l.PCEAllocation, lspPCEAllocation))
	// The best-known TLVs come first: FRR stops at the first that it does not know.
	e.identifiers(l.Identifiers)
	bytesTLV(e, tlvName, l.Name)
	if l.LegacyBinding != nil {
		binding := e.tlv(tlvLegacyBinding)
		e.uint16(0)
		e.label(*l.LegacyBinding, 0)
		e.endTLV(binding)
	}
	if l.ErrorCode != 0 {
		e.wordTLV(tlvLSPError, uint32(l.ErrorCode))
	}
	bytesTLV(e, tlvRSVPError, l.RSVPError)
	e.dbVersionTLV(l.DBVersion)
	bytesTLV(e, tlvSpeakerID, l.SpeakerID)
	e.noPathVector(l.NoPath)
	e.policyTLVs(l)
	e.rawTLVs(l.Unknown)
	e.endObject(at)
}

func (e *encoder) identifiers(id *LSPIdentifiers) {
	if id == nil {
		return
	}
	ipv6 := id.Sender.Is6()
	at := e.tlv(tlvIdentifiers4 + bit[uint16](ipv6, 1))
	e.addr("tunnel sender", id.Sender, ipv6)
	e.uint16(id.LSPID)
	e.uint16(id.TunnelID)
	if id.ExtendedTunnelID.IsValid() {
		e.addr("extended tunnel ID", id.ExtendedTunnelID, ipv6)
	} else {
		e.bytes(zeros[:id.Sender.BitLen()/8])
	}
	e.addr("tunnel endpoint", id.Endpoint, ipv6)
	e.endTLV(at)
}

func (e *encoder) policyTLVs(l *LSP) {
	optionalWordTLV(e, tlvColor, l.Color)
	for _, b := range l.Bindings {
		e.binding(b)
	}
	if p := l.ComputationPriority; p != nil {
		e.wordTLV(tlvPriority, uint32(*p)<<24)
	}
	if p := l.ExplicitNullPolicy; p != nil {
		e.wordTLV(tlvExplicitNull, uint32(*p)<<24)
	}
	if i := l.Invalidation; i != nil {
		e.wordTLV(tlvInvalidation, bit[uint32](i.Dropping, 1<<24)|bit[uint32](i.DropEnabled, 1<<16))
	}
}

// label writes an MPLS label stack entry.
func (e *encoder) label(label uint32, stack uint16) {
	e.uint32(e.fit("label", label, 20)<<12 | e.fit("TC, S and TTL", uint32(stack), 12))
}
