package risks

import (
	"net/netip"
	"slices"

	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// A term is what a catalogue calls one end of a link.
type term struct {
	text   string // empty if the end is not named
	folded string
	addr   netip.Addr // valid if text is an address
}

func newTerm(text string) term {
	addr, _ := netip.ParseAddr(text)
	return term{text, srlg.Fold(text), addr}
}

// A port is an end of a link: 2l is the A end of link l, and 2l+1 the B end.
type port int32

func (p port) link() int32 { return int32(p >> 1) }
func (p port) far() port   { return p ^ 1 }

// An index finds the nodes and links of a topology. It is lighter than a
// [ted.Snapshot], which can be built only once the risks are in place.
type index struct {
	*ted.Topology
	byName map[string]int32
	owner  []int32 // node by port
	first  []int32 // node n has ports[first[n]:first[n+1]]
	ports  []port

	// Only for the addresses that the catalogue mentions.
	nodesByAddr map[netip.Addr][]int32
	portsByAddr map[netip.Addr][]port

	byFolded map[string][]int32 // built at first use
}

func newIndex(t *ted.Topology, addrs map[netip.Addr]bool) *index {
	x := &index{
		Topology: t,
		byName:   make(map[string]int32, len(t.Nodes)),
		owner:    make([]int32, 2*len(t.Links)),
		first:    make([]int32, len(t.Nodes)+2),
		ports:    make([]port, 2*len(t.Links)),
	}
	if len(t.Nodes) == 0 {
		return x
	}
	for n, node := range t.Nodes {
		x.byName[node.Name] = int32(n)
	}
	// A counting sort, in which first[n+1] is the next place for node n.
	for l, link := range t.Links {
		x.owner[2*l], x.owner[2*l+1] = x.byName[link.A], x.byName[link.B]
		x.first[x.owner[2*l]+2]++
		x.first[x.owner[2*l+1]+2]++
	}
	for n := range t.Nodes {
		x.first[n+2] += x.first[n+1]
	}
	for p, n := range x.owner {
		x.ports[x.first[n+1]] = port(p)
		x.first[n+1]++
	}
	if len(addrs) > 0 {
		x.indexAddresses(addrs)
	}
	return x
}

func (x *index) indexAddresses(wanted map[netip.Addr]bool) {
	x.nodesByAddr, x.portsByAddr = map[netip.Addr][]int32{}, make(map[netip.Addr][]port, len(wanted))
	for n, node := range x.Nodes {
		for _, addr := range append([]netip.Addr{node.RouterID, node.RouterID6}, node.Addresses...) {
			if addr.IsValid() && wanted[addr] && !slices.Contains(x.nodesByAddr[addr], int32(n)) {
				x.nodesByAddr[addr] = append(x.nodesByAddr[addr], int32(n))
			}
		}
	}
	for p := range port(len(x.owner)) {
		for _, addr := range x.addrs(p) {
			if addr.IsValid() && wanted[addr] {
				x.portsByAddr[addr] = append(x.portsByAddr[addr], p)
			}
		}
	}
}

func (x *index) addrs(p port) [2]netip.Addr {
	d := &x.Links[p.link()].AB
	if p&1 == 1 {
		d = &x.Links[p.link()].BA
	}
	return [2]netip.Addr{d.Addr, d.Addr6}
}

func (x *index) portsOf(n int32) []port { return x.ports[x.first[n]:x.first[n+1]] }

func (x *index) nodeAt(p port) *ted.Node { return x.Nodes[x.owner[p]] }

// find returns the ports that a term stands for, in order: all of a router's, or
// the one with that address. It is false if nothing is called so.
func (x *index) find(t *term) ([]port, bool) {
	if n, ok := x.byName[t.text]; ok { // spares the commonest case an allocation
		return x.portsOf(n), true
	}
	nodes := x.nodesCalled(t)
	if len(nodes) == 0 && t.addr.IsValid() {
		ports, ok := x.portsByAddr[t.addr]
		return ports, ok
	}
	if len(nodes) == 1 {
		return x.portsOf(nodes[0]), true
	}
	var ports []port
	for _, n := range nodes {
		ports = append(ports, x.portsOf(n)...)
	}
	slices.Sort(ports)
	return ports, len(nodes) > 0
}

// nodesCalled returns the nodes that have a term as their name or their own address.
func (x *index) nodesCalled(t *term) []int32 {
	if n, ok := x.byName[t.text]; ok {
		return []int32{n}
	} else if t.addr.IsValid() {
		return x.nodesByAddr[t.addr]
	}
	return x.folded()[t.folded]
}

func (x *index) folded() map[string][]int32 {
	if x.byFolded == nil {
		x.byFolded = make(map[string][]int32, len(x.Nodes))
		for n, node := range x.Nodes {
			name := srlg.Fold(node.Name)
			x.byFolded[name] = append(x.byFolded[name], int32(n))
		}
	}
	return x.byFolded
}

// A way leads from one port to another: over one link, or over the two that
// attach a pair of routers to a LAN.
type way struct{ from, to port }

// appendWays appends the ways between two ordered sets of ports.
func (x *index) appendWays(ways []way, from, to []port) []way {
	if first := len(ways); len(from) > len(to) { // search from the end with fewer links
		ways = x.appendWays(ways, to, from)
		for i, w := range ways[first:] {
			ways[first+i] = way{w.to, w.from}
		}
		return ways
	}
	for _, p := range from {
		if _, direct := slices.BinarySearch(to, p.far()); direct {
			ways = append(ways, way{p, p.far()})
		} else if x.nodeAt(p.far()).LAN {
			for _, q := range to {
				if q != p && x.owner[q.far()] == x.owner[p.far()] {
					ways = append(ways, way{p, q})
				}
			}
		}
	}
	return ways
}
