package topofile

import (
	"cmp"
	"net/netip"

	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// A nodeEntry is a node in the file's terms.
type nodeEntry struct {
	ted.Node
	line     int
	lat, lon ted.Optional[float64]
	srgb     ted.Optional[[]ted.LabelRange] // absent: the file's common one
	sidIndex ted.Optional[uint32]           // stands for a first prefix SID, on the router ID
	domains  []nodeDomainEntry
}

var nodeKeys = record([]string{"name"},
	bind("name", name, func(n *nodeEntry) *string { return &n.Name }),
	bind("lan", flag, func(n *nodeEntry) *bool { return &n.LAN }),
	bind("router_id", ipv4, func(n *nodeEntry) *netip.Addr { return &n.RouterID }),
	bind("router_id6", ipv6, func(n *nodeEntry) *netip.Addr { return &n.RouterID6 }),
	bind("addresses", listOf(ip), func(n *nodeEntry) *[]netip.Addr { return &n.Addresses }),
	bind("overloaded", flag, func(n *nodeEntry) *bool { return &n.Overloaded }),
	bind("sid_index", optional(u32), func(n *nodeEntry) *ted.Optional[uint32] { return &n.sidIndex }),
	bind("prefix_sids", listOf(prefixSIDKeys), func(n *nodeEntry) *[]ted.PrefixSID { return &n.PrefixSIDs }),
	bind("algorithms", listOf(u8), func(n *nodeEntry) *[]uint8 { return &n.Algorithms }),
	bind("srgb", optional(srgb), func(n *nodeEntry) *ted.Optional[[]ted.LabelRange] { return &n.srgb }),
	bind("msd", optional(u8), func(n *nodeEntry) *ted.Optional[uint8] { return &n.MSD }),
	bind("srv6_sids", listOf(srv6SIDKeys), func(n *nodeEntry) *[]ted.SRv6SID { return &n.SRv6SIDs }),
	bind("srv6_msd", srv6MSDKeys, func(n *nodeEntry) *ted.SRv6MSD { return &n.SRv6MSD }),
	bind("domains", listOf(nodeDomainKeys), func(n *nodeEntry) *[]nodeDomainEntry { return &n.domains }),
	bind("lat", optional(number(-90, 90)), func(n *nodeEntry) *ted.Optional[float64] { return &n.lat }),
	bind("lon", optional(number(-180, 180)), func(n *nodeEntry) *ted.Optional[float64] { return &n.lon }),
	bind("tags", tags, func(n *nodeEntry) *srlg.Tags { return &n.Tags }),
	bind("availability_percent", availability, func(n *nodeEntry) *srlg.Availability { return &n.Availability }),
)

var labelRanges = listOf(record([]string{"start", "size"},
	bindAlways("start", mplsLabel, func(r *ted.LabelRange) *uint32 { return &r.Start }),
	bindAlways("size", u32, func(r *ted.LabelRange) *uint32 { return &r.Size }),
))

// srgb writes a single range without brackets.
var srgb = codec[[]ted.LabelRange]{labelRanges.read, func(ranges []ted.LabelRange) any {
	list := labelRanges.write(ranges).([]any)
	if len(list) == 1 {
		return list[0]
	}
	return list
}}

var prefixSIDKeys = record([]string{"prefix", "index"},
	bind("prefix", prefix, func(s *ted.PrefixSID) *netip.Prefix { return &s.Prefix }),
	bindAlways("index", u32, func(s *ted.PrefixSID) *uint32 { return &s.Index }),
	bind("algorithm", u8, func(s *ted.PrefixSID) *uint8 { return &s.Algorithm }),
	bind("anycast", flag, func(s *ted.PrefixSID) *bool { return &s.Anycast }),
)

var srv6SIDKeys = record([]string{"sid"},
	bind("sid", ipv6, func(s *ted.SRv6SID) *netip.Addr { return &s.SID }),
	bind("behavior", u16, func(s *ted.SRv6SID) *uint16 { return &s.Behavior }),
	bind("algorithm", u8, func(s *ted.SRv6SID) *uint8 { return &s.Algorithm }),
	bind("structure", structureKeys, func(s *ted.SRv6SID) *ted.SIDStructure { return &s.Structure }),
	bind("protected", flag, func(s *ted.SRv6SID) *bool { return &s.Protected }),
	bind("neighbor", name, func(s *ted.SRv6SID) *string { return &s.Neighbor }),
)

var structureKeys = record(nil,
	bindAlways("block", u8, func(s *ted.SIDStructure) *uint8 { return &s.Block }),
	bindAlways("node", u8, func(s *ted.SIDStructure) *uint8 { return &s.Node }),
	bindAlways("function", u8, func(s *ted.SIDStructure) *uint8 { return &s.Function }),
	bindAlways("argument", u8, func(s *ted.SIDStructure) *uint8 { return &s.Argument }),
)

var srv6MSDKeys = record(nil,
	bind("segments_left", optional(u8), func(m *ted.SRv6MSD) *ted.Optional[uint8] { return &m.SegmentsLeft }),
	bind("end_pop", optional(u8), func(m *ted.SRv6MSD) *ted.Optional[uint8] { return &m.EndPop }),
	bind("head_encaps", optional(u8), func(m *ted.SRv6MSD) *ted.Optional[uint8] { return &m.HeadEncaps }),
	bind("end_decap", optional(u8), func(m *ted.SRv6MSD) *ted.Optional[uint8] { return &m.EndDecap }),
)

// nodeSID returns the prefix SID that sid_index stands for. It is false if the
// node has no router ID.
func nodeSID(n *ted.Node, index uint32) (ted.PrefixSID, bool) {
	id := cmp.Or(n.RouterID, n.RouterID6)
	return ted.PrefixSID{Prefix: netip.PrefixFrom(id, id.BitLen()), Index: index}, id.IsValid()
}
