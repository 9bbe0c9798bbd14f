// Package export describes a topology as the BGP-LS NLRIs that an IS-IS network
// would give.
package export

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"iter"
	"math"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
	"github.com/pced/pced/ted/bgpls/internal/wire"
)

// A Table holds the NLRIs of a topology. It never changes.
type Table struct {
	order      []string          // nodes before their links
	attributes map[string]string // by NLRI
}

// A Change announces or withdraws one NLRI.
type Change struct {
	NLRI, Attribute string
	Withdraw        bool
}

// Changes yields what turns an older table, which may be nil, into this one.
func (t *Table) Changes(old *Table) iter.Seq[Change] {
	if old == nil {
		old = new(Table)
	}
	return func(yield func(Change) bool) {
		for _, nlri := range slices.Backward(old.order) {
			if _, kept := t.attributes[nlri]; !kept && !yield(Change{NLRI: nlri, Withdraw: true}) {
				return
			}
		}
		for _, nlri := range t.order {
			now := t.attributes[nlri]
			if before, had := old.attributes[nlri]; (!had || before != now) && !yield(Change{NLRI: nlri, Attribute: now}) {
				return
			}
		}
	}
}

// An exporter fills a table.
type exporter struct {
	*Table
	snapshot *ted.Snapshot
	ids      []wire.Node // by NodeID
}

// NewTable describes a topology whose routers are in the given AS.
func NewTable(topology *ted.Topology, as uint32) (*Table, error) {
	s, err := ted.NewSnapshot(topology)
	if err != nil {
		return nil, err
	}
	size := 2*s.NumNodes() + 2*s.NumLinks()
	e := exporter{Table: &Table{make([]string, 0, size), make(map[string]string, size)}, snapshot: s}
	e.assignIDs(as)
	levels := make([][]level, s.NumNodes())
	for a := range ted.ArcID(2 * s.NumLinks()) {
		for _, l := range levelsOf(s.Link(a.Link())) {
			if n := s.From(a); !slices.Contains(levels[n], l) {
				levels[n] = append(levels[n], l)
			}
		}
	}
	for n := range ted.NodeID(s.NumNodes()) {
		if levels[n] == nil {
			levels[n] = backbone
		}
		if err := e.addNode(n, levels[n]); err != nil {
			return nil, fmt.Errorf("node %q: %w", s.Node(n).Name, err)
		}
	}
	for a := range ted.ArcID(2 * s.NumLinks()) {
		if err := e.addArc(a); err != nil {
			return nil, fmt.Errorf("link %q: %w", s.Link(a.Link()).Key(), err)
		}
	}
	return e.Table, nil
}

// assignIDs derives each system ID from the node's name, so that it stays the
// same whatever else changes.
func (e *exporter) assignIDs(as uint32) {
	taken := make(map[string]bool, e.snapshot.NumNodes())
	for _, node := range e.snapshot.Topology().Nodes {
		sum := sha256.Sum256([]byte(node.Name))
		for taken[string(sum[:6])] {
			sum = sha256.Sum256(sum[:])
		}
		id := string(sum[:6])
		if taken[id] = true; node.LAN {
			id += "\x01"
		}
		e.ids = append(e.ids, wire.Node{AS: ted.Some(as), ID: id})
	}
}

// A level is an IS-IS level of one instance.
type level struct {
	protocol wire.Protocol
	instance uint64
}

var backbone = []level{{protocol: wire.ISISLevel2}}

// levelsOf reads areas named "L1", "L2" or "L2/7". Any other area becomes an
// instance of its own.
func levelsOf(link *ted.Link) []level {
	if len(link.Areas) == 0 {
		return backbone
	}
	levels := make([]level, len(link.Areas))
	for i, area := range link.Areas {
		name, number, numbered := strings.Cut(area, "/")
		instance, err := strconv.ParseUint(number, 10, 64)
		switch known := !numbered || err == nil; {
		case known && name == "L1":
			levels[i] = level{wire.ISISLevel1, instance}
		case known && name == "L2":
			levels[i] = level{wire.ISISLevel2, instance}
		default:
			sum := sha256.Sum256([]byte(area))
			levels[i] = level{wire.ISISLevel2, uint64(binary.BigEndian.Uint32(sum[:]))}
		}
	}
	return levels
}

// add enters an NLRI once for each level.
func (e *exporter) add(nlri wire.NLRI, attr *wire.Attribute, levels []level) error {
	attribute := attr.Encode(nlri.Type)
	for _, l := range levels {
		nlri.Protocol, nlri.Instance = l.protocol, l.instance
		raw := nlri.Encode()
		if size := len(raw) + len(attribute); size > wire.MaxPayload {
			return fmt.Errorf("its description takes %d bytes, and a BGP message holds %d", size, wire.MaxPayload)
		}
		if _, ok := e.attributes[raw]; !ok {
			e.order, e.attributes[raw] = append(e.order, raw), attribute
		}
	}
	return nil
}

func (e *exporter) addNode(n ted.NodeID, levels []level) error {
	node := e.snapshot.Node(n)
	if len(node.Name) > wire.MaxNameLen {
		return fmt.Errorf("BGP-LS takes names of up to %d bytes", wire.MaxNameLen)
	}
	if err := e.add(wire.NLRI{Type: wire.TypeNode, Local: e.ids[n]}, nodeAttribute(node), levels); err != nil {
		return err
	}
	prefixes := make([]netip.Prefix, 0, 1)
	for _, sid := range node.PrefixSIDs {
		prefixes = append(prefixes, sid.Prefix)
	}
	for _, addr := range append(routerIDs(node), node.Addresses...) {
		prefixes = append(prefixes, netip.PrefixFrom(addr, addr.BitLen()))
	}
	for i, prefix := range prefixes {
		if !prefix.IsValid() || slices.Contains(prefixes[:i], prefix) {
			continue
		}
		nlri := wire.NLRI{Type: wire.TypePrefix6, Local: e.ids[n], Prefix: prefix.Masked()}
		if prefix.Addr().Is4() {
			nlri.Type = wire.TypePrefix4
		}
		if err := e.add(nlri, prefixAttribute(node, prefix), levels); err != nil {
			return err
		}
	}
	for _, sid := range node.SRv6SIDs {
		attr := wire.Attribute{Endpoint: wire.SRv6SID{Behavior: sid.Behavior, Algorithm: sid.Algorithm}}
		if err := e.add(wire.NLRI{Type: wire.TypeSRv6SID, Local: e.ids[n], SID: sid.SID}, &attr, levels); err != nil {
			return err
		}
	}
	return nil
}

func routerIDs(node *ted.Node) []netip.Addr {
	return slices.DeleteFunc([]netip.Addr{node.RouterID, node.RouterID6}, func(a netip.Addr) bool { return !a.IsValid() })
}

func nodeAttribute(node *ted.Node) *wire.Attribute {
	const mplsIPv4 = 0x80
	attr := &wire.Attribute{Name: node.Name, RouterIDs: routerIDs(node), SRFlags: mplsIPv4, SRGB: node.SRGB}
	if node.Overloaded {
		attr.NodeFlags = wire.FlagOverload
	}
	if len(node.SRGB) > 0 || len(node.SRv6SIDs) > 0 {
		attr.Algorithms = []uint8{0}
	}
	for _, sid := range node.PrefixSIDs {
		if !slices.Contains(attr.Algorithms, sid.Algorithm) {
			attr.Algorithms = append(attr.Algorithms, sid.Algorithm)
		}
	}
	attr.SRv6Flags.Valid = len(node.SRv6SIDs) > 0
	addMSD(attr, wire.MSDBaseMPLS, node.MSD)
	addMSD(attr, wire.MSDSegmentsLeft, node.SRv6MSD.SegmentsLeft)
	addMSD(attr, wire.MSDEndPop, node.SRv6MSD.EndPop)
	addMSD(attr, wire.MSDHeadEncaps, node.SRv6MSD.HeadEncaps)
	addMSD(attr, wire.MSDEndDecap, node.SRv6MSD.EndDecap)
	return attr
}

func addMSD(attr *wire.Attribute, kind uint8, depth ted.Optional[uint8]) {
	if depth.Valid {
		attr.MSDs = append(attr.MSDs, wire.MSD{Type: kind, Value: depth.Value})
	}
}

func prefixAttribute(node *ted.Node, prefix netip.Prefix) *wire.Attribute {
	attr := &wire.Attribute{PrefixMetric: ted.Some[uint32](0)}
	for _, sid := range node.PrefixSIDs {
		if sid.Prefix == prefix {
			attr.PrefixSIDs = append(attr.PrefixSIDs, wire.SID{
				Flags: flag(!sid.Anycast, wire.SIDNodeISIS), Algorithm: sid.Algorithm, IsIndex: true, Value: sid.Index,
			})
		}
	}
	return attr
}

func flag(set bool, bit uint8) uint8 {
	if set {
		return bit
	}
	return 0
}

func (e *exporter) addArc(a ted.ArcID) error {
	s := e.snapshot
	link, d, back := s.Link(a.Link()), s.Arc(a), s.Arc(a.Reverse())
	if d.Absent {
		return nil
	}
	if worst := max(d.IGPMetric.Value, d.IGPMetric6.Value, d.Delay.Value, d.Jitter.Value); worst > wire.MaxMeasurement {
		return fmt.Errorf("BGP-LS takes IGP metrics, delays and jitter of up to %d, not %d", wire.MaxMeasurement, worst)
	}
	nlri := wire.NLRI{
		Type: wire.TypeLink, Local: e.ids[s.From(a)], Remote: e.ids[s.To(a)],
		Interface4: d.Addr, Neighbor4: back.Addr, Interface6: d.Addr6, Neighbor6: back.Addr6,
	}
	attr := e.linkAttribute(link, d)
	attr.RouterIDs, attr.RemoteRouterIDs = routerIDs(s.Node(s.From(a))), routerIDs(s.Node(s.To(a)))
	// RFC 9552 §5.2.2 keeps interface IDs out of the NLRI of a numbered link,
	// but parallel links that borrow one address need them there.
	ids := wire.LinkIDs{Local: d.InterfaceID, Remote: back.InterfaceID}
	if _, unique := s.ArcByAddr(d.Addr); unique {
		attr.LinkIDs = ids
	} else {
		nlri.LinkIDs = ids
	}
	if !attr.IGPMetric.Valid && !s.Node(s.From(a)).LAN {
		attr.IGPMetric = ted.Some[uint32](ted.DefaultIGPMetric)
	}
	if !link.IPv6Only {
		if err := e.add(nlri, attr, levelsOf(link)); err != nil || !d.IGPMetric6.Valid && !back.IGPMetric6.Valid {
			return err
		}
	}
	nlri.Topology = wire.TopologyIPv6
	if d.IGPMetric6.Valid {
		attr.IGPMetric = d.IGPMetric6
	}
	return e.add(nlri, attr, levelsOf(link))
}

func (e *exporter) linkAttribute(link *ted.Link, d *ted.Direction) *wire.Attribute {
	attr := &wire.Attribute{
		IGPMetric: d.IGPMetric, Bandwidth: byteRate(d.Bandwidth), Reservable: byteRate(d.Reservable),
		TE: wire.TE{
			TEMetric: d.TEMetric, Delay: d.Delay, Jitter: d.Jitter,
			Residual: byteRate(d.Residual), Available: byteRate(d.Available), Utilized: byteRate(d.Utilized),
		},
	}
	if d.Loss.Valid {
		attr.Loss = ted.Some(uint32(min(math.Round(d.Loss.Value/wire.LossUnit), wire.MaxMeasurement-1)))
	}
	if attr.Unreserved.Valid = d.Unreserved != nil; attr.Unreserved.Valid {
		for i, bits := range d.Unreserved {
			attr.Unreserved.Value[i] = byteRate(ted.Some(bits)).Value
		}
	}
	if len(d.Affinities) > 0 {
		attr.AdminGroup = ted.Some(d.Affinities[0])
	}
	if len(d.Affinities) > 1 {
		attr.ExtendedGroups = d.Affinities
	}
	for _, id := range link.SRLGs {
		if id > srlg.MaxAdvertised { // a risk with only a name; a clash can only add sharing
			id = (id^id>>32)&srlg.MaxAdvertised | 1<<31
		}
		attr.SRLGs = append(attr.SRLGs, uint32(id))
	}
	addMSD(attr, wire.MSDBaseMPLS, d.MSD)
	for _, sid := range d.AdjSIDs {
		flags := wire.AdjLocalISIS | flag(sid.Protected, wire.AdjBackupISIS) | flag(sid.IPv6, wire.AdjIPv6ISIS)
		attr.AdjSIDs = append(attr.AdjSIDs, wire.SID{Flags: flags, Neighbor: e.systemID(sid.Neighbor), Value: sid.Label})
	}
	for _, sid := range d.SRv6SIDs {
		attr.EndXSIDs = append(attr.EndXSIDs, wire.SRv6SID{
			Behavior: sid.Behavior, Flags: flag(sid.Protected, wire.EndXBackup), Algorithm: sid.Algorithm,
			Neighbor: e.systemID(sid.Neighbor), SID: sid.SID,
		})
	}
	return attr
}

// systemID returns the ID of the named node, or "" if there is none.
func (e *exporter) systemID(name string) string {
	if n, ok := e.snapshot.NodeByName(name); ok {
		return e.ids[n].ID[:6]
	}
	return ""
}

func byteRate(bits ted.Optional[uint64]) ted.Optional[float32] {
	return ted.Optional[float32]{Value: float32(float64(bits.Value) / 8), Valid: bits.Valid}
}
