package pcep

import (
	"bytes"
	"encoding/binary"
)

// Vendor is vendor-specific information (RFC 7470, RFC 9752). It travels as an
// object or, without its Handling, as a TLV among any object's Unknown ones.
type Vendor struct {
	Handling
	Enterprise uint32 // an IANA private enterprise number
	Data       []byte
}

// Cisco's information is a list of TLVs. FRR reads it too.
const (
	enterpriseCisco = 9
	ciscoColor      = 1
	ciscoPreference = 3
)

// CiscoColor returns the object from which Cisco routers and FRR take the colour
// of an SR Policy.
func CiscoColor(color uint32) Vendor {
	var e encoder
	e.wordTLV(ciscoColor, color)
	return Vendor{Enterprise: enterpriseCisco, Data: e.b}
}

// CiscoPolicy is [CiscoColor] with the preference of the candidate path.
func CiscoPolicy(color, preference uint32) Vendor {
	e := encoder{b: CiscoColor(color).Data}
	e.wordTLV(ciscoPreference, preference)
	return Vendor{Enterprise: enterpriseCisco, Data: e.b}
}

// Color returns the colour in Cisco's information.
func (v Vendor) Color() (color uint32, ok bool) { return v.cisco(ciscoColor) }

// Preference returns the candidate path preference in Cisco's information.
func (v Vendor) Preference() (preference uint32, ok bool) { return v.cisco(ciscoPreference) }

func (v Vendor) cisco(typ uint16) (uint32, bool) {
	if v.Enterprise == enterpriseCisco {
		c := cursor{class: classVendor, b: v.Data}
		for t := range c.tlvs {
			if t.is(typ, 4) {
				return t.uint32(), true
			}
		}
	}
	return 0, false
}

// TLV returns v as a VENDOR-INFORMATION-TLV.
func (v Vendor) TLV() TLV {
	return TLV{Type: tlvVendor, Value: append(binary.BigEndian.AppendUint32(nil, v.Enterprise), v.Data...)}
}

// Vendor returns the content of t, if it is a VENDOR-INFORMATION-TLV.
func (t TLV) Vendor() (v Vendor, ok bool) {
	if t.Type != tlvVendor || len(t.Value) < 4 {
		return Vendor{}, false
	}
	return parseVendor(Handling{}, &cursor{b: t.Value}), true
}

func parseVendor(h Handling, c *cursor) Vendor {
	v := Vendor{Handling: h, Enterprise: c.uint32()}
	v.Data = bytes.Clone(c.b)
	return v
}

func (e *encoder) vendor(v Vendor) {
	at := e.object(classVendor, 1, v.Handling)
	e.uint32(v.Enterprise)
	e.bytes(v.Data)
	e.endObject(at)
}
