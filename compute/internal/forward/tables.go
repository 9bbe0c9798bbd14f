package forward

import (
	"math"
	"net/netip"
	"slices"
	"sync"

	"github.com/pced/pced/compute/internal/treecache"
	"github.com/pced/pced/ted"
)

// withdrawnMetric takes a link out of IS-IS's shortest paths.
const withdrawnMetric = 1<<24 - 1

// A family is an IGP topology.
type family int

const (
	ipv4 family = iota
	ipv6
)

func familyOf(addr netip.Addr) family {
	if addr.Is6() {
		return ipv6
	}
	return ipv4
}

// A destination is what the IGP routes a SID to.
type destination struct {
	owners    []ted.NodeID // the nearest one receives the packet
	family    family
	algorithm uint8
	anycast   bool
	behavior  uint16
	prefix    netip.Addr // of a prefix SID
	crossing  []crossing // for an End.X SID, where its owner sends the packet
	key       int        // of its routes in the cache
}

// A crossing is one hop from router to router. Its arcs differ across a LAN.
type crossing struct {
	out, in   ted.ArcID
	protected bool
}

// tables hold what the routers of one snapshot know.
type tables struct {
	snap     *ted.Snapshot
	indices  map[uint32]*destination
	locators map[netip.Addr]*destination

	routing [2]func() routing // by family
	bypass  [2]func() bypass  // by family
	metric  [2][]uint64       // by family and arc
	unsure  [2][]bool         // by family and arc: the IGP may not route over it as its metric says
	areas   [][]string        // by node; nil in a flat network

	overloaded []bool // by node
	routes     *treecache.Cache
}

var tablesView = ted.NewView(newTables)

func newTables(snap *ted.Snapshot) *tables {
	t := &tables{
		snap:     snap,
		indices:  make(map[uint32]*destination, snap.NumNodes()),
		locators: map[netip.Addr]*destination{},
	}
	for n := range ted.NodeID(snap.NumNodes()) {
		t.overloaded = append(t.overloaded, snap.Node(n).Overloaded)
		t.addNodeSIDs(n)
		for _, a := range snap.Out(n) {
			t.addEndXSIDs(a)
		}
	}
	t.addMetrics()
	t.doubtIPv6Only()
	t.addAreas()
	t.routes = treecache.New(t.assignKeys(), 2*snap.NumLinks())
	return t
}

// inherit takes over an earlier snapshot's routes to routers if the IGP has not
// changed, as after an update of bandwidth or delay.
func (t *tables) inherit(old *tables) {
	if treecache.SameGraph(t.snap, old.snap) && slices.Equal(t.overloaded, old.overloaded) &&
		slices.Equal(t.metric[ipv4], old.metric[ipv4]) && slices.Equal(t.metric[ipv6], old.metric[ipv6]) {
		t.routes.Inherit(old.routes, 0, t.routerKeys())
	}
	if treecache.Supersedes(t.snap, old.snap) {
		old.routes.Forget(0, math.MaxInt)
	}
}

// own enters n as an owner of a SID.
func own[K comparable](table map[K]*destination, sid K, n ted.NodeID, d destination) *destination {
	known := table[sid]
	if known == nil {
		known = &d
		table[sid] = known
	}
	if !slices.Contains(known.owners, n) {
		known.owners = append(known.owners, n)
	}
	known.anycast = known.anycast || d.anycast || len(known.owners) > 1
	return known
}

func (t *tables) addNodeSIDs(n ted.NodeID) {
	for _, sid := range t.snap.Node(n).PrefixSIDs {
		own(t.indices, sid.Index, n, destination{
			family: familyOf(sid.Prefix.Addr()), prefix: sid.Prefix.Addr(), algorithm: sid.Algorithm, anycast: sid.Anycast,
		})
	}
	for _, sid := range t.snap.Node(n).SRv6SIDs {
		own(t.locators, sid.SID, n, destination{family: ipv6, algorithm: sid.Algorithm, behavior: sid.Behavior})
	}
}

// adjacencies appends the crossings that a router's label stands for.
func (t *tables) adjacencies(crossings []crossing, router ted.NodeID, label uint32) []crossing {
	for _, a := range t.snap.Out(router) {
		for _, sid := range t.snap.Arc(a).AdjSIDs {
			if sid.Label != label {
				continue
			}
			if in, ok := t.arrival(a, sid.Neighbor); ok {
				crossings = append(crossings, crossing{a, in, sid.Protected})
			}
		}
	}
	return crossings
}

func (t *tables) addEndXSIDs(a ted.ArcID) {
	router := t.snap.From(a)
	for _, sid := range t.snap.Arc(a).SRv6SIDs {
		if in, ok := t.arrival(a, sid.Neighbor); ok {
			d := own(t.locators, sid.SID, router, destination{family: ipv6, algorithm: sid.Algorithm, behavior: sid.Behavior})
			d.crossing = append(d.crossing, crossing{a, in, sid.Protected})
		}
	}
}

// arrival returns the arc over which a packet sent on out reaches a router.
func (t *tables) arrival(out ted.ArcID, neighbor string) (ted.ArcID, bool) {
	far := t.snap.To(out)
	if !t.snap.Node(far).LAN {
		return out, true
	}
	for _, in := range t.snap.Out(far) {
		if t.snap.Node(t.snap.To(in)).Name == neighbor {
			return in, true
		}
	}
	return 0, false
}

func (t *tables) addMetrics() {
	arcs := ted.ArcID(2 * t.snap.NumLinks())
	separate := slices.ContainsFunc(t.snap.Topology().Links, func(l *ted.Link) bool {
		return l.AB.IGPMetric6.Valid || l.BA.IGPMetric6.Valid
	})
	for f := ipv4; f <= ipv6; f++ {
		t.metric[f], t.unsure[f] = make([]uint64, arcs), make([]bool, arcs)
		t.routing[f] = sync.OnceValue(func() routing { return t.newRouting(f) })
		t.bypass[f] = sync.OnceValue(func() bypass { return t.newBypass(f) })
		for a := range arcs {
			t.unsure[f][a] = t.snap.Arc(a.Reverse()).Absent
			if t.snap.Node(t.snap.From(a)).LAN {
				continue
			}
			d := t.snap.Arc(a)
			metric, outside := d.IGPMetric.Or(ted.DefaultIGPMetric), false
			if f == ipv6 {
				metric, outside = d.IGPMetric6.Or(metric), separate && !d.IGPMetric6.Valid && !d.Addr6.IsValid()
			}
			t.metric[f][a] = uint64(metric)
			t.unsure[f][a] = t.unsure[f][a] || outside || metric == 0 || metric == withdrawnMetric || t.snap.Link(a.Link()).MetricsDiffer
		}
	}
}

// doubtIPv6Only marks the links that IPv4 may not be routed over, unless that
// would be all of them.
func (t *tables) doubtIPv6Only() {
	ipv6Only := func(l *ted.Link) bool {
		return l.IPv6Only || !l.AB.Addr.IsValid() && !l.BA.Addr.IsValid() && l.AB.InterfaceID == 0 && l.BA.InterfaceID == 0 &&
			(l.AB.Addr6.IsValid() || l.BA.Addr6.IsValid())
	}
	links := t.snap.Topology().Links
	if !slices.ContainsFunc(links, func(l *ted.Link) bool { return !ipv6Only(l) }) {
		return
	}
	for l, link := range links {
		if a := ted.LinkID(l).Arc(); ipv6Only(link) {
			t.unsure[ipv4][a], t.unsure[ipv4][a.Reverse()] = true, true
		}
	}
}

// linkAreas returns a link's areas. Links that name none form one area.
func (t *tables) linkAreas(l ted.LinkID) []string {
	if areas := t.snap.Link(l).Areas; len(areas) > 0 {
		return areas
	}
	return []string{""}
}

func (t *tables) addAreas() {
	if !slices.ContainsFunc(t.snap.Topology().Links, func(l *ted.Link) bool { return len(l.Areas) > 0 }) {
		return
	}
	t.areas = make([][]string, t.snap.NumNodes())
	for a := range ted.ArcID(2 * t.snap.NumLinks()) {
		n := t.snap.From(a)
		for _, area := range t.linkAreas(a.Link()) {
			if !slices.Contains(t.areas[n], area) {
				t.areas[n] = append(t.areas[n], area)
			}
		}
	}
}

// withinArea reports whether the route over a is the intra-area one, whichever
// of the areas that it shares with owner the sender prefers.
func (t *tables) withinArea(a ted.ArcID, owner ted.NodeID) bool {
	if t.areas == nil {
		return true
	}
	shared := false
	for _, area := range t.areas[t.snap.From(a)] {
		if slices.Contains(t.areas[owner], area) {
			if !slices.Contains(t.linkAreas(a.Link()), area) {
				return false
			}
			shared = true
		}
	}
	return shared
}

// routerKey is the cache key of the routes to one router.
func (t *tables) routerKey(n ted.NodeID, f family) int { return int(f)*t.snap.NumNodes() + int(n) }

func (t *tables) routerKeys() int { return 2 * t.snap.NumNodes() }

// assignKeys gives each destination its cache key, and returns how many exist.
func (t *tables) assignKeys() int {
	keys := t.routerKeys()
	assign := func(d *destination) {
		d.key = t.routerKey(d.owners[0], d.family)
		if len(d.owners) > 1 {
			d.key = keys
			keys++
		}
	}
	for _, d := range t.indices {
		assign(d)
	}
	for _, d := range t.locators {
		assign(d)
	}
	return keys
}

// labelIndex returns the index that a label stands for in an SRGB, whose ranges
// count on from each other (RFC 9085 §2.1.2).
func labelIndex(srgb []ted.LabelRange, label uint32) (index uint32, ok bool) {
	for _, r := range srgb {
		if label >= r.Start && label-r.Start < r.Size {
			return index + label - r.Start, true
		}
		index += r.Size
	}
	return 0, false
}

// hasLabel reports whether an SRGB has a label for an index.
func hasLabel(srgb []ted.LabelRange, index uint32) bool {
	for _, r := range srgb {
		if index < r.Size {
			return true
		}
		index -= r.Size
	}
	return false
}
