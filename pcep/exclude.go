package pcep

import "net/netip"

// An XRO lists resources that a path must or should avoid (RFC 5521 §2.1).
type XRO struct {
	Handling
	// Fail is the F flag: the LSP has failed, and the path in the request's RRO
	// is to be avoided.
	Fail       bool
	Exclusions []Exclusion
}

// An ExclusionType says which fields of an [Exclusion] count. The values are the
// subobject types, but ExcludePrefix stands for both address families.
type ExclusionType uint8

// The exclusions of RFC 5521.
const (
	ExcludePrefix     ExclusionType = subIPv4
	ExcludeUnnumbered ExclusionType = subUnnumbered
	ExcludeAS         ExclusionType = subAS
	ExcludeSRLG       ExclusionType = subSRLG
)

// An ExclusionAttribute says what an excluded address stands for.
type ExclusionAttribute uint8

// The attributes of RFC 5521 §2.1.1.
const (
	AttributeInterface ExclusionAttribute = 0
	AttributeNode      ExclusionAttribute = 1
	AttributeSRLG      ExclusionAttribute = 2 // all the SRLGs of the interface
)

// An Exclusion is a subobject of an [XRO] or an [EXRS].
type Exclusion struct {
	Type ExclusionType
	// Desired is the X flag: avoid the resource if possible. Otherwise it must be
	// avoided.
	Desired   bool
	Attribute ExclusionAttribute // for ExcludePrefix and ExcludeUnnumbered

	Prefix      netip.Prefix // for ExcludePrefix
	RouterID    netip.Addr   // for ExcludeUnnumbered
	InterfaceID uint32       // for ExcludeUnnumbered
	AS          uint16       // for ExcludeAS
	SRLG        uint32       // for ExcludeSRLG
	Body        []byte       // for any other type: what follows the type and length
}

func parseXRO(h Handling, c *cursor) *XRO {
	return &XRO{Handling: h, Fail: c.uint32()&1 != 0, Exclusions: parseExclusions(c)}
}

// parseExclusions takes the types from the IANA section of RFC 5521. Its
// diagrams show other numbers.
func parseExclusions(c *cursor) (all []Exclusion) {
	for s := range c.subobjects {
		x := Exclusion{Type: ExclusionType(s.typ), Desired: s.flag}
		switch s.typ {
		case subIPv4, subIPv6:
			x.Type, x.Prefix, x.Attribute = ExcludePrefix, s.prefix(s.typ == subIPv6), ExclusionAttribute(s.uint8())
		case subUnnumbered:
			x.Attribute, x.RouterID, x.InterfaceID = ExclusionAttribute(s.uint16()), s.addr(false), s.uint32()
		case subAS:
			x.AS = s.uint16()
		case subSRLG:
			x.SRLG = s.uint32()
			s.uint16()
		default:
			x.Body = s.rest()
		}
		all = append(all, x)
	}
	return all
}

func (e *encoder) xro(x *XRO) {
	if x != nil {
		at := e.object(classXRO, 1, x.Handling)
		e.uint32(bit[uint32](x.Fail, 1))
		e.exclusions(x.Exclusions)
		e.endObject(at)
	}
}

func (e *encoder) exclusions(all []Exclusion) {
	for _, x := range all {
		typ := uint8(x.Type)
		if x.Type == ExcludePrefix {
			typ = familyType(x.Prefix.Addr())
		}
		at := e.subobject(typ, x.Desired)
		switch x.Type {
		case ExcludePrefix:
			e.prefix(x.Prefix)
			e.octets(byte(x.Attribute))
		case ExcludeUnnumbered:
			e.uint16(uint16(x.Attribute))
			e.addr("router ID", x.RouterID, false)
			e.uint32(x.InterfaceID)
		case ExcludeAS:
			e.uint16(x.AS)
		case ExcludeSRLG:
			e.uint32(x.SRLG)
			e.uint16(uint16(AttributeSRLG))
		default:
			e.bytes(x.Body)
		}
		e.endSubobject(at)
	}
}
