package pcep

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"net/netip"
)

// An encoder appends fields to a buffer, and remembers its first failure.
type encoder struct {
	b   []byte
	err error
}

// require fails with problem unless ok.
func (e *encoder) require(ok bool, problem string) {
	if !ok && e.err == nil {
		e.err = errors.New(problem)
	}
}

func (e *encoder) failf(format string, args ...any) {
	if e.err == nil {
		e.err = fmt.Errorf(format, args...)
	}
}

// fit returns v, and fails if it is too large for a field of the given width.
func (e *encoder) fit(field string, v uint32, bits int) uint32 {
	if v>>bits != 0 {
		e.failf("%s %d does not fit in %d bits", field, v, bits)
	}
	return v
}

func (e *encoder) bytes(b []byte)    { e.b = append(e.b, b...) }
func (e *encoder) octets(b ...byte)  { e.b = append(e.b, b...) }
func (e *encoder) uint16(v uint16)   { e.b = binary.BigEndian.AppendUint16(e.b, v) }
func (e *encoder) uint32(v uint32)   { e.b = binary.BigEndian.AppendUint32(e.b, v) }
func (e *encoder) float32(v float32) { e.uint32(math.Float32bits(v)) }

func (e *encoder) addr(field string, a netip.Addr, ipv6 bool) {
	switch {
	case ipv6 && a.Is6():
		b := a.As16()
		e.bytes(b[:])
	case !ipv6 && a.Is4():
		b := a.As4()
		e.bytes(b[:])
	case !a.IsValid():
		e.failf("%s is missing", field)
	default:
		e.failf("%s %v is of the wrong address family", field, a)
	}
}

func (e *encoder) prefix(p netip.Prefix) {
	e.require(p.IsValid(), "a subobject has no valid prefix")
	e.addr("prefix", p.Addr(), p.Addr().Is6())
	e.octets(byte(p.Bits()))
}

// pad fills up what began at the offset to a multiple of four bytes.
func (e *encoder) pad(at int) { e.bytes(zeros[:(at-len(e.b))&3]) }

// patchLength completes the header of the message, object or TLV at the offset.
func (e *encoder) patchLength(at, length int) {
	if length > MaxMessageSize {
		e.failf("%d bytes exceed the limit of %d", length, MaxMessageSize)
	}
	binary.BigEndian.PutUint16(e.b[at+2:], uint16(length))
}

// object begins an object, which endObject completes.
func (e *encoder) object(c class, typ uint8, h Handling) (at int) {
	e.octets(byte(c), typ<<4|bit[uint8](h.Mandatory, 2)|bit[uint8](h.Ignored, 1), 0, 0)
	return len(e.b) - headerSize
}

func (e *encoder) endObject(at int) {
	e.pad(at)
	e.patchLength(at, len(e.b)-at)
}

func (e *encoder) rawObjects(all []RawObject) {
	for _, o := range all {
		e.require(len(o.Body)%4 == 0, "the body of an object is not a multiple of four bytes")
		at := e.object(class(o.Class), uint8(e.fit("object type", uint32(o.Type), 4)), o.Handling)
		e.bytes(o.Body)
		e.endObject(at)
	}
}

// bit returns mask if set, and otherwise 0.
func bit[T uint8 | uint16 | uint32](set bool, mask T) T {
	if set {
		return mask
	}
	return 0
}

// familyType is the code of an address in END-POINTS and ASSOCIATION objects and
// in prefix subobjects: 1 for IPv4, 2 for IPv6.
func familyType(a netip.Addr) uint8 { return 1 + bit[uint8](a.Is6(), 1) }
