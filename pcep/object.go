package pcep

import (
	"bytes"
	"encoding/binary"
)

// A class is the Object-Class field of an object's header.
type class uint8

const (
	classOpen          class = 1
	classRP            class = 2
	classNoPath        class = 3
	classEndPoints     class = 4
	classBandwidth     class = 5
	classMetric        class = 6
	classERO           class = 7
	classRRO           class = 8
	classLSPA          class = 9
	classIRO           class = 10
	classSVEC          class = 11
	classNotification  class = 12
	classError         class = 13
	classLoadBalancing class = 14
	classClose         class = 15
	classXRO           class = 17
	classObjective     class = 21
	classLSP           class = 32
	classSRP           class = 33
	classVendor        class = 34
	classUtilization   class = 35
	classAssociation   class = 40
)

var classNames = map[class]string{
	classOpen: "OPEN", classRP: "RP", classNoPath: "NO-PATH", classEndPoints: "END-POINTS",
	classBandwidth: "BANDWIDTH", classMetric: "METRIC", classERO: "ERO", classRRO: "RRO",
	classLSPA: "LSPA", classIRO: "IRO", classSVEC: "SVEC", classNotification: "NOTIFICATION",
	classError: "PCEP-ERROR", classLoadBalancing: "LOAD-BALANCING", classClose: "CLOSE",
	classXRO: "XRO", classObjective: "OF", classLSP: "LSP", classSRP: "SRP",
	classVendor: "VENDOR-INFORMATION", classUtilization: "BU", classAssociation: "ASSOCIATION",
}

func (c class) String() string { return nameOf(classNames, c, "class ") }

// Handling holds the flags of an object's header (RFC 5440 §7.2). In stateful
// messages they count only if both sides announced [StatefulRelax].
type Handling struct {
	// Mandatory is the P flag: the PCE must honour the object or refuse the request.
	Mandatory bool
	// Ignored is the I flag: the PCE disregarded this optional object.
	Ignored bool
}

// A RawObject is an object that this package does not know, or that has no
// meaning where it stood. It is written after the known objects of its request
// or report.
type RawObject struct {
	Handling
	Class, Type uint8
	Body        []byte // a multiple of four bytes
}

// An object is a view into the message being decoded.
type object struct {
	Handling
	class class
	typ   uint8
	body  []byte
}

// is reports whether o is of class c, and of an object type that is defined.
func (o object) is(c class) bool { return o.class == c && o.knownType() }

func (o object) knownType() bool {
	return o.typ == 1 ||
		o.typ == 2 && (o.class == classEndPoints || o.class == classBandwidth || o.class == classAssociation)
}

// ipv6 tells the address family of an END-POINTS or ASSOCIATION object.
func (o object) ipv6() bool { return o.typ == 2 }

func (o object) cursor() cursor { return cursor{class: o.class, b: o.body} }

func (o object) raw() RawObject {
	return RawObject{Handling: o.Handling, Class: uint8(o.class), Type: o.typ, Body: bytes.Clone(o.body)}
}

// refusal returns the fault of a request that depends on o, which the decoder
// has no use for: none if o is optional (RFC 5440 §7.2).
func (o object) refusal() *DecodeError {
	switch _, known := classNames[o.class]; {
	case !o.Mandatory:
		return nil
	case !known:
		return faultf(ErrUnknownClass, "mandatory object of %v", o.class)
	case !o.knownType():
		return faultf(ErrUnknownType, "mandatory %v object of type %d", o.class, o.typ)
	}
	return faultf(ErrUnsupportedClass, "mandatory %v object is repeated or out of place", o.class)
}

// objects is the body of a message that has passed checkFraming.
type objects []byte

// checkFraming makes sure that the objects' lengths add up to the body's.
func checkFraming(body []byte) *DecodeError {
	for len(body) > 0 {
		if len(body) < headerSize {
			return faultf(ErrMalformedObject, "%d stray bytes after the last object", len(body))
		}
		size := int(binary.BigEndian.Uint16(body[2:]))
		if size < headerSize || size%4 != 0 || size > len(body) {
			return faultf(ErrMalformedObject, "%v object has length %d, with %d bytes left in the message",
				class(body[0]), size, len(body))
		}
		body = body[size:]
	}
	return nil
}

func (b objects) all(yield func(object) bool) {
	for len(b) > 0 {
		size := binary.BigEndian.Uint16(b[2:])
		h := Handling{Mandatory: b[1]&2 != 0, Ignored: b[1]&1 != 0}
		if !yield(object{Handling: h, class: class(b[0]), typ: b[1] >> 4, body: b[headerSize:size]}) {
			return
		}
		b = b[size:]
	}
}

// count returns the number of objects of class c.
func (b objects) count(c class) (n int) {
	for o := range b.all {
		if o.class == c {
			n++
		}
	}
	return n
}

// extend appends a zero element to *s and returns it.
func extend[T any](s *[]T) *T {
	var zero T
	*s = append(*s, zero)
	return &(*s)[len(*s)-1]
}
