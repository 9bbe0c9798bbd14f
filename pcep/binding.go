package pcep

import "net/netip"

// A BindingType says what a [Binding] holds.
type BindingType uint8

// The binding types of RFC 9604 §4.
const (
	BindingLabel         BindingType = 0
	BindingStackEntry    BindingType = 1
	BindingSRv6          BindingType = 2
	BindingSRv6Structure BindingType = 3
)

// A Binding is a TE-PATH-BINDING TLV (RFC 9604 §4).
type Binding struct {
	Type   BindingType
	Remove bool // R
	Empty  bool // no value: the receiver is to allocate one

	Label     uint32       // for BindingLabel and BindingStackEntry
	Stack     uint16       // for BindingStackEntry: TC, S and TTL, in 12 bits
	SID       netip.Addr   // for BindingSRv6 and BindingSRv6Structure
	Behavior  uint16       // for BindingSRv6Structure
	Structure SIDStructure // for BindingSRv6Structure
}

// BindingLabel returns the LSP's MPLS binding label, in whichever form it came.
func (l *LSP) BindingLabel() (label uint32, ok bool) {
	for _, b := range l.Bindings {
		if b.Type <= BindingStackEntry && !b.Empty && !b.Remove {
			return b.Label, true
		}
	}
	if l.LegacyBinding != nil {
		return *l.LegacyBinding, true
	}
	return 0, false
}

func parseBinding(t tlv) (b Binding, ok bool) {
	c := cursor{b: t.value}
	head := c.take(4)
	b = Binding{Type: BindingType(head[0]), Remove: head[1]&0x80 != 0}
	switch size := len(c.b); {
	case size == 0:
		b.Empty = true
	case b.Type == BindingLabel && (size == 3 || size == 4): // some count the padding
		b.Label = uint32(c.uint16())<<4 | uint32(c.uint8()>>4)
	case b.Type == BindingStackEntry && size == 4:
		entry := c.uint32()
		b.Label, b.Stack = entry>>12, uint16(entry&0xfff)
	case b.Type == BindingSRv6 && size == 16:
		b.SID = c.addr(true)
	case b.Type == BindingSRv6Structure && size == 24:
		b.SID, b.Behavior, b.Structure = c.addr(true), uint16(c.uint32()), parseSIDStructure(&c)
	default:
		return b, false
	}
	return b, c.fault == nil
}

func (e *encoder) binding(b Binding) {
	at := e.tlv(tlvBinding)
	e.octets(byte(b.Type), bit[uint8](b.Remove, 0x80), 0, 0)
	switch {
	case b.Empty:
	case b.Type == BindingLabel:
		e.label(b.Label, 0)
		e.b = e.b[:len(e.b)-1] // three bytes hold the label; the fourth is padding
	case b.Type == BindingStackEntry:
		e.label(b.Label, b.Stack)
	case b.Type == BindingSRv6:
		e.addr("binding SID", b.SID, true)
	case b.Type == BindingSRv6Structure:
		e.addr("binding SID", b.SID, true)
		e.uint32(uint32(b.Behavior))
		e.sidStructure(b.Structure)
	default:
		e.failf("unknown binding type %d", b.Type)
	}
	e.endTLV(at)
}
