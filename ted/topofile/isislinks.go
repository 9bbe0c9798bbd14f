package topofile

import (
	"cmp"
	"maps"
	"net/netip"
	"slices"

	"github.com/pced/pced/internal/input/textfile"
	"github.com/pced/pced/ted"
)

// An isisBuilder makes one topology of the levels. The file may hold the output of several
// routers, one for each level-1 area.
type isisBuilder struct {
	frrReader                           // whose vertices are system IDs
	systems   map[[3]string]*isisSystem // by level, system ID and circuit
	byKey     map[ted.LinkKey]*linkEntry
	guessed   int // parallel links whose directions nothing pairs
}

func (p *isisParser) build() (*draft, error) {
	b := isisBuilder{systems: map[[3]string]*isisSystem{}, byKey: map[ted.LinkKey]*linkEntry{}}
	b.draft, b.byVertex = draft{name: p.instance, verbatim: true}, map[string]*nodeEntry{}
	edges := 0
	for _, level := range p.levels {
		level.routers = slices.DeleteFunc(level.routers, func(s *isisSystem) bool { return s.label == "" })
		if err := level.identify(p.ids); err != nil {
			return nil, err
		}
		level.routers = slices.DeleteFunc(level.routers, func(s *isisSystem) bool { return !b.addRouter(level.area, s) })
		for _, s := range level.routers {
			edges += len(s.edges)
		}
	}
	if edges == 0 {
		return nil, errNoDetail
	} else if err := checkCounts(len(b.nodes), edges/4); err != nil { // two ways, two levels
		return nil, err
	}
	b.nameNodes()
	b.markAnycast()
	for _, level := range p.levels {
		for _, s := range level.routers {
			b.addLinks(level.area, s)
		}
	}
	if !slices.ContainsFunc(p.levels, func(l *isisLevel) bool { return l.area != p.levels[0].area }) {
		for _, l := range b.links {
			l.Areas = nil
		}
	}
	if b.guessed > 0 {
		b.warn("parallel links without addresses of their own were paired by metric, and have no adjacency SIDs: %d", b.guessed)
	}
	if p.hasMT {
		b.warn("topologies other than the standard one were not read")
	}
	p.warnOfUnread(&b.draft)
	b.warn("this text has no SRLGs: give them in a risk catalogue")
	slices.Sort(b.incomplete)
	b.incomplete = slices.Compact(b.incomplete)
	return &b.draft, nil
}

// identify finds the system IDs, by which neighbours are listed, of routers whose LSPs go by
// host name. Without a table, it uses that LSPs are in the order of those IDs, which it
// trusts only if every adjacency then has its counterpart.
func (l *isisLevel) identify(table map[string]string) error {
	var unknown []*isisSystem
	listed := map[string]bool{}
	for _, s := range l.routers {
		for _, e := range s.withLANs() {
			listed[e.to] = true
		}
	}
	for _, s := range l.routers {
		if s.id = table[s.Name]; isSystemID(s.label) {
			s.id = s.label
		}
		if delete(listed, s.id); s.id == "" && len(s.edges) > 0 {
			unknown = append(unknown, s)
		}
	}
	if unknown == nil {
		return nil
	} else if len(unknown) == len(listed) {
		for i, id := range slices.Sorted(maps.Keys(listed)) {
			unknown[i].id = id
		}
		if l.isSymmetric() {
			return nil
		}
	}
	return textfile.Errorf(l.line, `the neighbours' system IDs cannot be matched to host names, as happens while a failed router's LSP ages out: `+
		`put the output of "show isis hostname" before the database`)
}

// withLANs returns a router's edges, and those of its pseudonodes.
func (s *isisSystem) withLANs() []*isisEdge {
	edges := slices.Clone(s.edges)
	for _, lan := range s.lans {
		edges = append(edges, lan.edges...)
	}
	return edges
}

func (l *isisLevel) isSymmetric() bool {
	adjacent := map[[2]string]bool{}
	add := func(from string, edges []*isisEdge) {
		for _, e := range edges {
			adjacent[[2]string{from, e.to + e.circuit}] = true
		}
	}
	for _, s := range l.routers {
		add(s.id+"00", s.edges)
		for circuit, lan := range s.lans {
			add(s.id+circuit, lan.edges)
		}
	}
	for ends := range adjacent {
		if !adjacent[[2]string{ends[1], ends[0]}] {
			return false
		}
	}
	return true
}

// addRouter is false for one without a system ID, and so without a link, and for one that
// the level already has.
func (b *isisBuilder) addRouter(area string, s *isisSystem) bool {
	if s.id == "" || b.systems[[3]string{area, s.id, "00"}] != nil {
		return false
	}
	b.systems[[3]string{area, s.id, "00"}] = s
	for circuit, lan := range s.lans {
		b.systems[[3]string{area, s.id, circuit}] = lan
	}
	if slices.ContainsFunc(s.edges, func(e *isisEdge) bool { return !e.narrow }) { // it lists each in both styles
		s.edges = slices.DeleteFunc(s.edges, func(e *isisEdge) bool { return e.narrow })
	}
	n := b.byVertex[s.id]
	if n == nil {
		b.byVertex[s.id], b.nodes = &s.nodeEntry, append(b.nodes, &s.nodeEntry)
		return true
	}
	n.Overloaded = n.Overloaded || s.Overloaded
	for _, sid := range s.PrefixSIDs {
		if !slices.Contains(n.PrefixSIDs, sid) {
			n.PrefixSIDs = append(n.PrefixSIDs, sid)
		}
	}
	return true
}

func (s *isisSystem) edgesTo(id, circuit string) []*isisEdge {
	if s == nil {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(s.edges), func(e *isisEdge) bool { return e.to != id || e.circuit != circuit })
}

// addLinks adds a router's links to LANs, and to routers with a higher system ID.
func (b *isisBuilder) addLinks(area string, s *isisSystem) {
	const maxEdges = 2000 // which bounds the work, since each is compared with each
	if len(s.edges) > maxEdges {
		b.warn("line %d: the links of %s were left out, as they are more than the limit of %d", s.line, b.byVertex[s.id].Name, maxEdges)
		b.markIncomplete(b.byVertex[s.id])
		return
	}
	done := map[string]bool{}
	for _, e := range s.edges {
		far := b.systems[[3]string{area, e.to, e.circuit}]
		if far != nil && len(far.edges) > maxEdges {
			far = nil
		}
		switch back := far.edgesTo(s.id, "00"); {
		case len(back) == 0 || far == s:
			b.leaveOut(s, e)
		case far.LAN:
			b.attach(area, s, e)
		case s.id < e.to && !done[e.to]:
			done[e.to] = true
			b.pairEdges(area, s, far, s.edgesTo(e.to, "00"), back)
		}
	}
}

func (b *isisBuilder) leaveOut(s *isisSystem, e *isisEdge) {
	b.warn("line %d: the edge from %s has no edge back, and was left out", e.line, b.byVertex[s.id].Name)
	b.markIncomplete(b.byVertex[s.id], b.byVertex[e.to])
}

func (b *isisBuilder) attach(area string, s *isisSystem, e *isisEdge) {
	vertex := e.to + "." + e.circuit
	lan := b.byVertex[vertex]
	if lan == nil {
		lan = &nodeEntry{Node: ted.Node{Name: "lan-" + b.byVertex[e.to].Name + "." + e.circuit, LAN: true}, line: e.line}
		b.byVertex[vertex], b.nodes = lan, append(b.nodes, lan)
	}
	sids := e.AdjSIDs
	e.AdjSIDs = nil
	for _, sid := range sids {
		if neighbour := b.byVertex[sid.Neighbor]; neighbour != nil && !neighbour.LAN {
			sid.Neighbor = neighbour.Name
			e.AdjSIDs = append(e.AdjSIDs, sid)
		}
	}
	b.add(area, &linkEntry{Link: ted.Link{A: b.byVertex[s.id].Name, B: lan.Name, AB: e.Direction}, line: e.line})
}

// isisTests each say whether two edges are the directions of one link, the surest first.
var isisTests = []func(from *isisSystem, x, y *isisEdge) bool{
	func(_ *isisSystem, x, y *isisEdge) bool { return x.remoteID != 0 && x.remoteID == y.InterfaceID },
	func(_ *isisSystem, x, y *isisEdge) bool {
		return x.Addr.IsValid() && x.Addr == y.remote || y.Addr.IsValid() && y.Addr == x.remote
	},
	func(_ *isisSystem, x, y *isisEdge) bool {
		return x.Addr6.IsValid() && x.Addr6 == y.remote6 || y.Addr6.IsValid() && y.Addr6 == x.remote6
	},
	// Without TE, FRR gives only the neighbour's address.
	func(from *isisSystem, x, y *isisEdge) bool {
		return y.remote.IsValid() && from.subnetOf(x.remote).Contains(y.remote)
	},
}

// subnetOf returns the router's longest prefix that holds an IPv4 address and others.
func (s *isisSystem) subnetOf(addr netip.Addr) netip.Prefix {
	for bits := 31; bits > 0 && addr.Is4(); bits-- {
		if subnet := netip.PrefixFrom(addr, bits).Masked(); s.subnets[subnet] {
			return subnet
		}
	}
	return netip.Prefix{}
}

// pairEdges makes links of the edges between two routers.
func (b *isisBuilder) pairEdges(area string, from, to *isisSystem, there, back []*isisEdge) {
	join := func(x, y *isisEdge) {
		x.Addr, y.Addr, x.Addr6, y.Addr6 = cmp.Or(x.Addr, y.remote), cmp.Or(y.Addr, x.remote), cmp.Or(x.Addr6, y.remote6), cmp.Or(y.Addr6, x.remote6)
		b.add(area, &linkEntry{Link: ted.Link{A: b.byVertex[from.id].Name, B: b.byVertex[to.id].Name, AB: x.Direction, BA: y.Direction}, line: x.line})
	}
	for _, isPair := range isisTests {
		there = slices.DeleteFunc(there, func(x *isisEdge) bool {
			fits := func(y *isisEdge) bool { return isPair(from, x, y) }
			i := slices.IndexFunc(back, fits)
			if i < 0 || slices.ContainsFunc(back[i+1:], fits) {
				return false
			}
			join(x, back[i])
			back = slices.Delete(back, i, i+1)
			return true
		})
	}
	byMetric := func(x, y *isisEdge) int { return cmp.Compare(x.IGPMetric.Value, y.IGPMetric.Value) }
	slices.SortStableFunc(there, byMetric)
	slices.SortStableFunc(back, byMetric)
	pairs := min(len(there), len(back))
	for i, x := range there[:pairs] {
		if len(there)+len(back) > 2 {
			b.guessed++
			for _, e := range [...]*isisEdge{x, back[i]} {
				e.Addr, e.Addr6, e.remote, e.remote6, e.InterfaceID, e.AdjSIDs = netip.Addr{}, netip.Addr{}, netip.Addr{}, netip.Addr{}, uint32(i+1), nil
			}
		}
		join(x, back[i])
	}
	for _, e := range there[pairs:] {
		b.leaveOut(from, e)
	}
	for _, e := range back[pairs:] {
		b.leaveOut(to, e)
	}
}

// add counts a link that both levels have once.
func (b *isisBuilder) add(area string, l *linkEntry) {
	own := b.byKey[l.Key()]
	if own == nil {
		l.Areas, b.byKey[l.Key()], b.links = []string{area}, l, append(b.links, l)
		return
	} else if !slices.Contains(own.Areas, area) {
		own.Areas = append(own.Areas, area)
	}
	for _, ways := range [...][2]*direction{{&own.AB, &l.AB}, {&own.BA, &l.BA}} {
		if metric := &ways[0].IGPMetric.Value; *metric != ways[1].IGPMetric.Value {
			own.MetricsDiffer, *metric = true, min(*metric, ways[1].IGPMetric.Value)
		}
	}
}
