package wire

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net/netip"
	"strings"

	"github.com/osrg/gobgp/v3/pkg/packet/bgp"
)

// family is BGP-LS's AFI and SAFI.
const family = bgp.AFI_LS<<8 | bgp.SAFI_LS

// An Update is the link-state content of an UPDATE message, not yet decoded.
// Its strings share the message's memory.
type Update struct {
	Announced, Withdrawn []string // NLRIs
	Attribute            string   // of every announced NLRI; may be empty
	EndOfRIB             bool

	// Truncated reports that a path attribute ran past the end of the list.
	// Announced NLRIs were moved to Withdrawn for it (RFC 7606 §4).
	Truncated bool
}

// ParseUpdate splits the body of an UPDATE. An error means that NLRIs could not
// be found, so that only a session reset is safe (RFC 9552 §8.2.2).
//
// It takes path attributes in any order and with any flags, and reads only the
// three that carry link state: a PCE neither selects routes nor passes them on.
func ParseUpdate(body string) (Update, error) {
	var u Update
	message := cursor{rest: body}
	message.take(int(message.uint16())) // IPv4 withdrawals
	list := cursor{rest: message.take(int(message.uint16()))}
	if message.bad {
		return u, errors.New("the UPDATE's lengths exceed the message")
	}
	var seen [256]bool
	for list.more() {
		kind, value := list.pathAttribute()
		multiprotocol := kind == bgp.BGP_ATTR_TYPE_MP_REACH_NLRI || kind == bgp.BGP_ATTR_TYPE_MP_UNREACH_NLRI
		switch {
		case list.bad && (multiprotocol || len(u.Announced) == 0):
			return u, fmt.Errorf("path attribute %d runs past the end of the list", kind)
		case list.bad:
			return Update{Withdrawn: append(u.Withdrawn, u.Announced...), Truncated: true}, nil
		case multiprotocol && seen[kind]:
			return u, fmt.Errorf("path attribute %d appears twice", kind)
		case multiprotocol:
			if !u.addNLRIs(&value, kind == bgp.BGP_ATTR_TYPE_MP_REACH_NLRI) {
				return u, fmt.Errorf("the NLRIs do not add up to the length of path attribute %d", kind)
			}
		case kind == bgp.BGP_ATTR_TYPE_LS && !seen[kind]:
			u.Attribute = value.all()
		}
		seen[kind] = true
	}
	u.EndOfRIB = u.EndOfRIB && len(u.Announced) == 0
	return u, nil
}

func (c *cursor) pathAttribute() (bgp.BGPAttrType, cursor) {
	flags, kind, lengthSize := bgp.BGPAttrFlag(c.uint8()), bgp.BGPAttrType(c.uint8()), 1
	if flags&bgp.BGP_ATTR_FLAG_EXTENDED_LENGTH != 0 {
		lengthSize = 2
	}
	return kind, cursor{rest: c.take(int(c.uint(lengthSize)))}
}

// addNLRIs reads MP_REACH_NLRI or MP_UNREACH_NLRI (RFC 4760 §3, §4).
func (u *Update) addNLRIs(c *cursor, reachable bool) bool {
	if c.uint(3) != family {
		return !c.bad
	}
	list := &u.Withdrawn
	if reachable {
		list = &u.Announced
		c.take(int(c.uint8()) + 1) // the next hop and a reserved byte
	} else {
		u.EndOfRIB = !c.more()
	}
	for c.more() {
		start := c.rest
		c.tlv()
		*list = append(*list, start[:len(start)-len(c.rest)])
	}
	return !c.bad
}

// A Route holds what a speaker says alike in every announcement to one peer.
type Route struct {
	nextHop    netip.Addr
	attributes []byte
}

// NewRoute returns the route of NLRIs that originate in localAS. The peer takes
// 4-byte AS numbers if wide is set.
func NewRoute(nextHop netip.Addr, localAS, peerAS uint32, wide bool) (Route, error) {
	const sequence = bgp.BGP_ASPATH_ATTR_TYPE_SEQ
	attrs := []bgp.PathAttributeInterface{bgp.NewPathAttributeOrigin(bgp.BGP_ORIGIN_ATTR_TYPE_IGP)}
	path := func(segments ...bgp.AsPathParamInterface) {
		attrs = append(attrs, bgp.NewPathAttributeAsPath(segments))
	}
	switch ours := bgp.NewAs4PathParam(sequence, []uint32{localAS}); {
	case localAS == peerAS:
		path()
		attrs = append(attrs, bgp.NewPathAttributeLocalPref(100))
	case wide:
		path(ours)
	case localAS>>16 == 0:
		path(bgp.NewAsPathParam(sequence, []uint16{uint16(localAS)}))
	default:
		path(bgp.NewAsPathParam(sequence, []uint16{bgp.AS_TRANS}))
		attrs = append(attrs, bgp.NewPathAttributeAs4Path([]*bgp.As4PathParam{ours}))
	}
	route := Route{nextHop: nextHop.Unmap()}
	for _, attr := range attrs {
		encoded, err := attr.Serialize()
		if err != nil {
			return route, err
		}
		route.attributes = append(route.attributes, encoded...)
	}
	return route, nil
}

// MaxPayload is how many bytes of NLRI and attribute fit an UPDATE on any route.
const MaxPayload = bgp.BGP_MAX_MESSAGE_LENGTH - 80

// AppendAnnounce appends an UPDATE that announces an NLRI. The NLRI and the
// attribute together must not exceed [MaxPayload].
func AppendAnnounce(dst []byte, route Route, nlri, attribute string) []byte {
	b := builder(dst)
	b.update(func() {
		b.pathAttribute(bgp.BGP_ATTR_TYPE_MP_REACH_NLRI, func() {
			b.uint(3, family)
			b.uint(1, uint32(route.nextHop.BitLen()/8))
			b.addr(route.nextHop)
			b.uint(1, 0)
			b.text(nlri)
		})
		b = append(b, route.attributes...)
		if attribute != "" {
			b.pathAttribute(bgp.BGP_ATTR_TYPE_LS, func() { b.text(attribute) })
		}
	})
	return b
}

// AppendWithdraw appends an UPDATE that withdraws an NLRI.
func AppendWithdraw(dst []byte, nlri string) []byte {
	b := builder(dst)
	b.update(func() {
		b.pathAttribute(bgp.BGP_ATTR_TYPE_MP_UNREACH_NLRI, func() { b.uint(3, family); b.text(nlri) })
	})
	return b
}

// AppendEndOfRIB appends the marker that follows a whole table (RFC 4724 §2).
func AppendEndOfRIB(dst []byte) []byte { return AppendWithdraw(dst, "") }

var marker = strings.Repeat("\xff", 16)

func (b *builder) update(attributes func()) {
	start := len(*b)
	b.text(marker)
	b.uint(3, bgp.BGP_MSG_UPDATE) // after the length, which is patched below
	b.tlv(0, attributes)          // no IPv4 withdrawals, then the list's length
	binary.BigEndian.PutUint16((*b)[start+len(marker):], uint16(len(*b)-start))
}

// pathAttribute appends an optional attribute. With an extended length it has
// the form of a TLV.
func (b *builder) pathAttribute(kind bgp.BGPAttrType, fill func()) {
	b.tlv(uint16(bgp.BGP_ATTR_FLAG_OPTIONAL|bgp.BGP_ATTR_FLAG_EXTENDED_LENGTH)<<8|uint16(kind), fill)
}
