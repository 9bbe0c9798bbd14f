package pcep

import (
	"bytes"
	"encoding/binary"
)

const (
	tlvNoPathVector     = 1
	tlvOverloadDuration = 2
	tlvRequestMissing   = 3
	tlvObjectives       = 4
	tlvVendor           = 7
	tlvStateful         = 16
	tlvName             = 17
	tlvIdentifiers4     = 18
	tlvIdentifiers6     = 19
	tlvLSPError         = 20
	tlvRSVPError        = 21
	tlvDBVersion        = 23
	tlvSpeakerID        = 24
	tlvSRCapability     = 26
	tlvSRv6Capability   = 27
	tlvSetupType        = 28
	tlvAssocRanges      = 29
	tlvGlobalSource     = 30
	tlvExtendedID       = 31
	tlvSetupTypes       = 34
	tlvAssocTypes       = 35
	tlvProtection       = 38
	tlvDisjointConfig   = 46
	tlvDisjointStatus   = 47
	tlvBidirectional    = 54
	tlvBinding          = 55
	tlvPolicyName       = 56
	tlvCandidateID      = 57
	tlvCandidateName    = 58
	tlvPreference       = 59
	tlvSRAlgorithm      = 66
	tlvColor            = 67
	tlvPriority         = 68
	tlvExplicitNull     = 69
	tlvInvalidation     = 70
	tlvSRPolicy         = 71
	tlvLegacyBinding    = 65505
	tlvJunosExtendedID  = 0xffe3
	tlvJunosCandidateID = 0xffe4
	tlvJunosPreference  = 0xffe5
)

// A TLV is a type and a value that this package does not interpret. What a type
// means depends on the object that holds it.
type TLV struct {
	Type  uint16
	Value []byte // without padding
}

// A tlv is a view into the message being decoded.
type tlv struct {
	typ      uint16
	value    []byte
	repeated bool // the object has had one of this type before
}

func (t tlv) is(typ uint16, size int) bool { return t.typ == typ && len(t.value) == size }
func (t tlv) uint32() uint32               { return binary.BigEndian.Uint32(t.value) }
func (t tlv) raw() TLV                     { return TLV{Type: t.typ, Value: bytes.Clone(t.value)} }

// text drops the terminating NULs that some routers count into a name.
func (t tlv) text() string { return string(bytes.TrimRight(t.value, "\x00")) }

// keepFirst stores v unless t is a repetition: only the first TLV of a type counts.
func keepFirst[T any](t tlv, field *T, v T) {
	if !t.repeated {
		*field = v
	}
}

// tlvs yields the TLVs in the rest of c (RFC 5440 §7.1).
func (c *cursor) tlvs(yield func(tlv) bool) {
	var seen [128]bool // covers the standard types that this package knows
	for len(c.b) > 0 {
		typ, size := c.uint16(), int(c.uint16())
		if size > len(c.b) {
			c.failf(ErrMalformedObject, "TLV %d has length %d, with %d bytes left", typ, size, len(c.b))
		}
		if c.fault != nil {
			return
		}
		t := tlv{typ: typ, value: c.b[:size]}
		c.b = c.b[min(padded(size), len(c.b)):]
		if int(typ) < len(seen) {
			t.repeated, seen[typ] = seen[typ], true
		}
		if !yield(t) {
			return
		}
	}
}

func (c *cursor) rawTLVs() (all []TLV) {
	for t := range c.tlvs {
		all = append(all, t.raw())
	}
	return all
}

// word reads a TLV that must hold 32 bits, because overlooking it would change
// the meaning of its object.
func (c *cursor) word(t tlv) uint32 {
	if len(t.value) != 4 {
		c.failf(ErrMalformedObject, "TLV %d has length %d, not 4", t.typ, len(t.value))
		return 0
	}
	return t.uint32()
}

// list16 reads a list of 16-bit codes.
func list16[T ~uint16](b []byte) []T {
	list := make([]T, len(b)/2)
	for i := range list {
		list[i] = T(binary.BigEndian.Uint16(b[2*i:]))
	}
	return list
}

func padded(size int) int { return (size + 3) &^ 3 }

// tlv begins a TLV, which endTLV completes.
func (e *encoder) tlv(typ uint16) (at int) {
	e.uint32(uint32(typ) << 16)
	return len(e.b) - headerSize
}

func (e *encoder) endTLV(at int) {
	e.patchLength(at, len(e.b)-at-headerSize)
	e.pad(at)
}

func (e *encoder) wordTLV(typ uint16, v uint32) {
	e.uint32(uint32(typ)<<16 | 4)
	e.uint32(v)
}

func optionalWordTLV[T ~uint32](e *encoder, typ uint16, v *T) {
	if v != nil {
		e.wordTLV(typ, uint32(*v))
	}
}

// bytesTLV writes nothing for an empty value.
func bytesTLV[T string | []byte](e *encoder, typ uint16, v T) {
	if len(v) > 0 {
		at := e.tlv(typ)
		e.b = append(e.b, v...)
		e.endTLV(at)
	}
}

// list16TLV writes nothing for a nil list.
func list16TLV[T ~uint16](e *encoder, typ uint16, list []T) {
	if list != nil {
		at := e.tlv(typ)
		for _, v := range list {
			e.uint16(uint16(v))
		}
		e.endTLV(at)
	}
}

func (e *encoder) dbVersionTLV(v *uint64) {
	if v != nil {
		at := e.tlv(tlvDBVersion)
		e.b = binary.BigEndian.AppendUint64(e.b, *v)
		e.endTLV(at)
	}
}

func (e *encoder) rawTLVs(all []TLV) {
	for _, t := range all {
		at := e.tlv(t.Type)
		e.bytes(t.Value)
		e.endTLV(at)
	}
}
