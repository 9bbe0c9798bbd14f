package pcep

import (
	"encoding/binary"
	"fmt"
	"math"
	"net/netip"
)

// A cursor reads the fields of one object. It remembers its first fault, and
// yields zeros from then on, so that parsers need no checks of their own.
type cursor struct {
	class class
	b     []byte
	fault *DecodeError
}

// zeros pads what is written, and stands in for what cannot be read.
var zeros [16]byte

func (c *cursor) failf(code Code, format string, args ...any) {
	if c.fault == nil {
		c.fault = faultf(code, "%v object: %s", c.class, fmt.Sprintf(format, args...))
	}
	c.b = nil
}

// take returns the next n bytes, at most len(zeros).
func (c *cursor) take(n int) []byte {
	if n > len(c.b) {
		c.failf(ErrMalformedObject, "too short")
		return zeros[:n]
	}
	b := c.b[:n]
	c.b = c.b[n:]
	return b
}

func (c *cursor) uint8() uint8     { return c.take(1)[0] }
func (c *cursor) uint16() uint16   { return binary.BigEndian.Uint16(c.take(2)) }
func (c *cursor) uint32() uint32   { return binary.BigEndian.Uint32(c.take(4)) }
func (c *cursor) float32() float32 { return math.Float32frombits(c.uint32()) }

func (c *cursor) addr(ipv6 bool) netip.Addr {
	if ipv6 {
		return netip.AddrFrom16([16]byte(c.take(16)))
	}
	return netip.AddrFrom4([4]byte(c.take(4)))
}

// prefix reads an address and a prefix length.
func (c *cursor) prefix(ipv6 bool) netip.Prefix {
	addr, bits := c.addr(ipv6), int(c.uint8())
	if bits > addr.BitLen() {
		c.failf(ErrMalformedObject, "prefix %v/%d", addr, bits)
	}
	return netip.PrefixFrom(addr, bits)
}
