package topofile

import (
	"math"
	"net/netip"
	"reflect"
	"slices"

	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// A linkEntry is a link in the file's terms.
type linkEntry struct {
	ted.Link
	line  int
	risks *value // numbers and names, until the file's risks are known
	// riskNames holds what to write in place of some numbers.
	riskNames map[srlg.ID]string
}

type direction = ted.Direction

var linkKeys = record([]string{"a", "b"}, slices.Concat(
	[]field[linkEntry]{
		bind("a", name, func(l *linkEntry) *string { return &l.A }),
		bind("b", name, func(l *linkEntry) *string { return &l.B }),
		{key: "one_way", read: readOneWay, write: writeOneWay},
	},
	perEnd(interfaceFields...),
	perLinkOrEnd(trafficFields...),
	perLinkOrEnd(rsvpField, flexField),
	perEnd(segmentFields...),
	[]field[linkEntry]{
		bind("areas", listOf(name), func(l *linkEntry) *[]string { return &l.Areas }),
		bind("ipv6_only", flag, func(l *linkEntry) *bool { return &l.IPv6Only }),
		bind("metrics_differ", flag, func(l *linkEntry) *bool { return &l.MetricsDiffer }),
		{key: "domains", read: func(*value, *linkEntry) error { return nil }, write: writeLinkDomains}, // see readLink
		{key: "srlgs", read: func(v *value, l *linkEntry) error { l.risks = v; return nil }, write: writeSRLGs},
	},
	circuitFields,
)...)

var interfaceFields = []field[direction]{
	bind("addr", ipv4, func(d *direction) *netip.Addr { return &d.Addr }),
	bind("addr6", ipv6, func(d *direction) *netip.Addr { return &d.Addr6 }),
	bind("interface_id", u32, func(d *direction) *uint32 { return &d.InterfaceID }),
}

var trafficFields = []field[direction]{
	bind("igp_metric", optional(u32), func(d *direction) *ted.Optional[uint32] { return &d.IGPMetric }),
	bind("igp_metric6", optional(u32), func(d *direction) *ted.Optional[uint32] { return &d.IGPMetric6 }),
	bind("te_metric", optional(u32), func(d *direction) *ted.Optional[uint32] { return &d.TEMetric }),
	bind("delay_us", optional(u32), func(d *direction) *ted.Optional[uint32] { return &d.Delay }),
	bind("jitter_us", optional(u32), func(d *direction) *ted.Optional[uint32] { return &d.Jitter }),
	bind("loss_percent", optional(number(0, 100)), func(d *direction) *ted.Optional[float64] { return &d.Loss }),
	bind("bandwidth_bps", optional(u64), func(d *direction) *ted.Optional[uint64] { return &d.Bandwidth }),
	bind("reservable_bps", optional(u64), func(d *direction) *ted.Optional[uint64] { return &d.Reservable }),
	bind("unreserved_bps", byPriority, func(d *direction) **[8]uint64 { return &d.Unreserved }),
	bind("residual_bps", optional(u64), func(d *direction) *ted.Optional[uint64] { return &d.Residual }),
	bind("available_bps", optional(u64), func(d *direction) *ted.Optional[uint64] { return &d.Available }),
	bind("utilized_bps", optional(u64), func(d *direction) *ted.Optional[uint64] { return &d.Utilized }),
	bind("affinities", affinities, func(d *direction) *[]uint32 { return &d.Affinities }),
	bind("msd", optional(u8), func(d *direction) *ted.Optional[uint8] { return &d.MSD }),
	bind("head_encaps", optional(u8), func(d *direction) *ted.Optional[uint8] { return &d.HeadEncaps }),
}

var segmentFields = []field[direction]{
	{key: "adj_sid", read: readAdjSID, write: writeAdjSID, late: true},
	{key: "adj_sids", read: adjSIDList.read, write: writeAdjSIDs},
	bind("srv6_sids", listOf(srv6SIDKeys), func(d *direction) *[]ted.SRv6SID { return &d.SRv6SIDs }),
}

// perEnd turns each key into a_key and b_key.
func perEnd(fields ...field[direction]) (ends []field[linkEntry]) {
	for _, f := range fields {
		ends = append(ends,
			atEnd("a_", f, func(l *linkEntry) *direction { return &l.AB }),
			atEnd("b_", f, func(l *linkEntry) *direction { return &l.BA }))
	}
	return ends
}

func atEnd(end string, f field[direction], side func(*linkEntry) *direction) field[linkEntry] {
	key := end + f.key
	return field[linkEntry]{
		key:  key,
		late: f.late,
		read: func(v *value, l *linkEntry) error { return f.read(v, side(l)) },
		write: func(o object, l *linkEntry) object {
			before := len(o)
			if o = f.write(o, side(l)); len(o) > before {
				o[before].key = key
			}
			return o
		},
	}
}

// perLinkOrEnd turns each key into one that sets both directions, and a_key and
// b_key that override it.
func perLinkOrEnd(fields ...field[direction]) (all []field[linkEntry]) {
	for _, f := range fields {
		ends := perEnd(f)
		a, b := ends[0], ends[1]
		read := func(v *value, l *linkEntry) error {
			if err := a.read(v, l); err != nil {
				return err
			}
			return b.read(v, l)
		}
		write := func(o object, l *linkEntry) object {
			before := len(o)
			o = b.write(a.write(o, l), l)
			if added := o[before:]; len(added) == 2 && reflect.DeepEqual(added[0].value, added[1].value) {
				return o[:before].with(f.key, added[0].value)
			}
			return o
		}
		all = append(all, field[linkEntry]{key: f.key, read: read, write: write},
			field[linkEntry]{key: a.key, read: a.read, late: true},
			field[linkEntry]{key: b.key, read: b.read, late: true})
	}
	return all
}

func readOneWay(v *value, l *linkEntry) (err error) {
	switch v.Text {
	case "a_to_b":
		l.BA.Absent = true
	case "b_to_a":
		l.AB.Absent = true
	default:
		if l.BA.Absent, err = v.Bool(); err != nil {
			return v.Want("a_to_b or b_to_a")
		}
	}
	return nil
}

func writeOneWay(o object, l *linkEntry) object {
	switch {
	case l.BA.Absent:
		return o.with("one_way", "a_to_b")
	case l.AB.Absent:
		return o.with("one_way", "b_to_a")
	}
	return o
}

var riskID = whole[srlg.ID](math.MaxUint64)

func writeSRLGs(o object, l *linkEntry) object {
	if len(l.SRLGs) == 0 {
		return o
	}
	risks := make([]any, len(l.SRLGs))
	for i, id := range l.SRLGs {
		if risks[i] = riskID.write(id); l.riskNames[id] != "" {
			risks[i] = l.riskNames[id]
		}
	}
	return o.with("srlgs", risks)
}

var byPriority = codec[*[8]uint64]{
	read: func(v *value) (*[8]uint64, error) {
		rates, err := listOf(u64).read(v)
		switch {
		case err != nil:
			return nil, err
		case len(rates) != 8:
			return nil, v.Errorf("expected 8 numbers, one for each priority, found %d", len(rates))
		}
		return (*[8]uint64)(rates), nil
	},
	write: func(rates *[8]uint64) any { return listOf(u64).write(rates[:]) },
}

// Affinities are a list of group numbers, or {masks: [...]}: the words as
// advertised, which alone can say that a word is present and zero.
var affinities = codec[[]uint32]{readAffinities, writeAffinities}

var (
	groupNumbers = listOf(whole[uint32](maxGroup))
	groupMasks   = record([]string{"masks"}, bind("masks", listOf(u32), func(words *[]uint32) *[]uint32 { return words }))
)

func readAffinities(v *value) (words []uint32, err error) {
	if v.Get("masks") != nil {
		return groupMasks.read(v)
	}
	groups, err := groupNumbers.read(v)
	for _, group := range groups {
		for len(words) <= int(group/32) {
			words = append(words, 0)
		}
		words[group/32] |= 1 << (group % 32)
	}
	return words, err
}

// maxGroup keeps a short list of groups from costing much memory.
const maxGroup = 1023

func writeAffinities(words []uint32) any {
	if words[len(words)-1] == 0 || len(words) > maxGroup/32+1 {
		return groupMasks.write(words)
	}
	var groups []uint32
	for group := range uint32(32 * len(words)) {
		if words[group/32]&(1<<(group%32)) != 0 {
			groups = append(groups, group)
		}
	}
	return groupNumbers.write(groups)
}

var adjSIDList = bind("adj_sids", listOf(record([]string{"label"},
	bindAlways("label", mplsLabel, func(s *ted.AdjSID) *uint32 { return &s.Label }),
	bind("protected", flag, func(s *ted.AdjSID) *bool { return &s.Protected }),
	bind("ipv6", flag, func(s *ted.AdjSID) *bool { return &s.IPv6 }),
	bind("neighbor", name, func(s *ted.AdjSID) *string { return &s.Neighbor }),
)), func(d *direction) *[]ted.AdjSID { return &d.AdjSIDs })

// adj_sid stands for a first adjacency SID that is nothing but a label.
func startsPlain(sids []ted.AdjSID) bool {
	return len(sids) > 0 && sids[0] == ted.AdjSID{Label: sids[0].Label}
}

func readAdjSID(v *value, d *direction) error {
	label, err := mplsLabel.read(v)
	d.AdjSIDs = slices.Insert(d.AdjSIDs, 0, ted.AdjSID{Label: label})
	return err
}

func writeAdjSID(o object, d *direction) object {
	if !startsPlain(d.AdjSIDs) {
		return o
	}
	return o.with("adj_sid", mplsLabel.write(d.AdjSIDs[0].Label))
}

func writeAdjSIDs(o object, d *direction) object {
	switch {
	case !startsPlain(d.AdjSIDs):
		return adjSIDList.write(o, d)
	case len(d.AdjSIDs) == 1:
		return o
	}
	return adjSIDList.write(o, &direction{AdjSIDs: d.AdjSIDs[1:]})
}
