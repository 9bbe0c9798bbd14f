package pcep

import (
	"bytes"
	"net/netip"
	"slices"
)

// A Route is an ERO, an RRO or an IRO (RFC 5440 §7.9, §7.10, §7.12).
type Route struct {
	Handling
	Hops []Hop
}

// A Hop is a subobject of a route: *[PrefixHop], *[UnnumberedHop], *[ASHop],
// *[LabelHop], *[SRHop], *[SRv6Hop], *[EXRS] or *[RawHop]. They are pointers so
// that the hops of a path can share one allocation.
type Hop interface {
	// String describes the hop for people.
	String() string

	// encode appends the subobject. It works by value like that of Message.
	encode(e encoder, in class) encoder
}

// The subobject types of RFC 3209, 3477, 5521, 8664 and 9603.
const (
	subIPv4       = 1
	subIPv6       = 2
	subLabel      = 3
	subUnnumbered = 4
	subLegacySR   = 5
	subAS         = 32
	subEXRS       = 33
	subSRLG       = 34
	subSR         = 36
	subSRv6       = 40
)

// A PrefixHop is an IPv4 or IPv6 prefix, usually one address (RFC 3209 §4.3.3).
type PrefixHop struct {
	Prefix netip.Prefix
	Loose  bool
	Flags  uint8 // in an RRO: local protection available (1) and in use (2)
}

// An UnnumberedHop is an interface without an address (RFC 3477).
type UnnumberedHop struct {
	RouterID    netip.Addr // IPv4
	InterfaceID uint32
	Loose       bool
	Flags       uint8 // as in PrefixHop
}

// An ASHop is an autonomous system (RFC 3209 §4.3.3.4).
type ASHop struct {
	AS    uint16
	Loose bool
}

// A LabelHop is the label that the hop before it uses (RFC 3209 §4.4.1.3).
type LabelHop struct {
	Flags, CType uint8
	Label        uint32
}

// An EXRS excludes resources between two hops of an IRO (RFC 5521 §2.2).
type EXRS struct{ Exclusions []Exclusion }

// A RawHop is a subobject that this package does not know.
type RawHop struct {
	Type  uint8 // 7 bits
	Loose bool
	Body  []byte // what follows the type and length
}

// A subobject is a view into the message being decoded.
type subobject struct {
	typ  uint8
	flag bool // L, or X among exclusions
	cursor
}

// subobjects yields the rest of c as subobjects. The loop's body reads each to
// its end; a fault there becomes that of c.
func (c *cursor) subobjects(yield func(*subobject) bool) {
	var s subobject
	for len(c.b) > 0 {
		head := c.take(2)
		size := int(head[1])
		if size < 4 || size%4 != 0 || size-2 > len(c.b) {
			c.failf(ErrMalformedObject, "subobject of type %d has length %d", head[0]&0x7f, size)
			return
		}
		s = subobject{typ: head[0] & 0x7f, flag: head[0]&0x80 != 0, cursor: cursor{class: c.class, b: c.b[:size-2]}}
		c.b = c.b[size-2:]
		more := yield(&s)
		if len(s.b) > 0 {
			s.failf(ErrMalformedObject, "subobject of type %d is %d bytes too long", s.typ, len(s.b))
		}
		if blame(&c.fault, s.fault); !more || s.fault != nil {
			return
		}
	}
}

// rest returns a copy of what is unread.
func (s *subobject) rest() []byte {
	b := bytes.Clone(s.b)
	s.b = nil
	return b
}

// slab returns the next element of *s, which it allocates when first needed, with
// room for n. Earlier elements stay valid if n was too small.
func slab[T any](s *[]T, n int) *T {
	if *s == nil {
		*s = make([]T, 0, n)
	}
	return extend(s)
}

// nextHop appends a hop: the one that a released route had in its place, or else one of the slab.
func nextHop[T any, H interface {
	*T
	Hop
}](hops *[]Hop, spare *[]T, n int) H {
	*hops = slices.Grow(*hops, 1)[:len(*hops)+1]
	last := &(*hops)[len(*hops)-1]
	if hop, ok := (*last).(H); ok {
		return hop
	}
	if n -= len(*hops) - 1; *last != nil { // later ones may be of use
		n = 1
	}
	hop := H(slab(spare, n))
	*last = hop
	return hop
}

func parseRoute(h Handling, c *cursor) Route { return parseRouteInto(nil, h, c) }

// parseRouteInto uses the memory of the hops of a released route.
func parseRouteInto(released []Hop, h Handling, c *cursor) Route {
	r := Route{Handling: h}
	n := 0
	for b := c.b; len(b) >= 4 && b[1] >= 4; b = b[min(int(b[1]), len(b)):] {
		n++
	}
	if n > 0 {
		r.Hops = withRoom(released, n)
	}
	var (
		prefixes []PrefixHop
		segments []SRHop
	)
	for s := range c.subobjects {
		switch s.typ {
		case subIPv4, subIPv6:
			*nextHop(&r.Hops, &prefixes, n) = PrefixHop{Prefix: s.prefix(s.typ == subIPv6), Loose: s.flag, Flags: s.uint8()}
		case subSR, subLegacySR:
			*nextHop(&r.Hops, &segments, n) = parseSRHop(s)
		default:
			r.Hops = append(r.Hops, parseOtherHop(s))
		}
	}
	if code := mixedSegments(c.class, r.Hops); code != 0 {
		c.failf(code, "mixed subobjects")
	}
	return r
}

func parseOtherHop(s *subobject) Hop {
	switch {
	case s.typ == subUnnumbered:
		return &UnnumberedHop{Loose: s.flag, Flags: s.take(2)[0], RouterID: s.addr(false), InterfaceID: s.uint32()}
	case s.typ == subAS && len(s.b) == 2:
		return &ASHop{Loose: s.flag, AS: s.uint16()}
	case s.typ == subLabel && len(s.b) == 6 && !s.flag:
		return &LabelHop{Flags: s.uint8(), CType: s.uint8(), Label: s.uint32()}
	case s.typ == subSRv6:
		return parseSRv6Hop(s)
	case s.typ == subEXRS:
		s.uint16()
		return &EXRS{Exclusions: parseExclusions(&s.cursor)}
	}
	return &RawHop{Type: s.typ, Loose: s.flag, Body: s.rest()}
}

// mixedSegments returns the error for an ERO or RRO that has segments beside other
// hops (RFC 8664 §5.2.1, §5.3; RFC 9603 §5.2.1, §5.3), or 0.
func mixedSegments(in class, hops []Hop) Code {
	var sr, srv6 int
	for _, h := range hops {
		switch h.(type) {
		case *SRHop:
			sr++
		case *SRv6Hop:
			srv6++
		}
	}
	switch {
	case in == classIRO, sr+srv6 == 0, sr == len(hops), srv6 == len(hops):
		return 0
	case srv6 > 0:
		return byRoute(in, ErrMixedSRv6ERO, ErrMixedSRv6RRO)
	}
	return byRoute(in, ErrMixedERO, ErrMixedRRO)
}

// byRoute chooses between the codes that one fault has in an ERO and in an RRO.
func byRoute(in class, explicit, recorded Code) Code {
	if in == classRRO {
		return recorded
	}
	return explicit
}

func (e *encoder) route(c class, r *Route) {
	if r == nil {
		return
	}
	e.require(mixedSegments(c, r.Hops) == 0, "a route mixes segments with other hops")
	at := e.object(c, 1, r.Handling)
	for _, h := range r.Hops {
		if e.require(h != nil, "a route has a nil hop"); h != nil {
			*e = h.encode(*e, c)
		}
	}
	e.endObject(at)
}

// subobject begins a subobject, which endSubobject completes.
func (e *encoder) subobject(typ uint8, flag bool) (at int) {
	e.octets(byte(e.fit("subobject type", uint32(typ), 7))|bit[uint8](flag, 0x80), 0)
	return len(e.b) - 2
}

func (e *encoder) endSubobject(at int) {
	size := len(e.b) - at
	e.require(size%4 == 0, "a subobject is not a multiple of four bytes")
	e.b[at+1] = byte(e.fit("subobject length", uint32(size), 8))
}

// recorded returns flags in an RRO. Elsewhere their field is reserved.
func recorded(in class, flags uint8) uint8 { return bit(in == classRRO, flags) }

func (h *PrefixHop) encode(e encoder, in class) encoder {
	at := e.subobject(familyType(h.Prefix.Addr()), h.Loose && in != classRRO)
	e.prefix(h.Prefix)
	e.octets(recorded(in, h.Flags))
	e.endSubobject(at)
	return e
}

func (h *UnnumberedHop) encode(e encoder, in class) encoder {
	at := e.subobject(subUnnumbered, h.Loose && in != classRRO)
	e.octets(recorded(in, h.Flags), 0)
	e.addr("router ID", h.RouterID, false)
	e.uint32(h.InterfaceID)
	e.endSubobject(at)
	return e
}

func (h *ASHop) encode(e encoder, _ class) encoder {
	at := e.subobject(subAS, h.Loose)
	e.uint16(h.AS)
	e.endSubobject(at)
	return e
}

func (h *LabelHop) encode(e encoder, _ class) encoder {
	at := e.subobject(subLabel, false)
	e.octets(h.Flags, h.CType)
	e.uint32(h.Label)
	e.endSubobject(at)
	return e
}

func (h *EXRS) encode(e encoder, _ class) encoder {
	at := e.subobject(subEXRS, false)
	e.uint16(0)
	e.exclusions(h.Exclusions)
	e.endSubobject(at)
	return e
}

func (h *RawHop) encode(e encoder, _ class) encoder {
	at := e.subobject(h.Type, h.Loose)
	e.bytes(h.Body)
	e.endSubobject(at)
	return e
}
