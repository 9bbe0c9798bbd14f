package ted

import (
	"net/netip"
	"sync"
	"sync/atomic"

	"github.com/pced/pced/srlg"
)

// Indices into one snapshot, from 0. They mean nothing in another: keep names
// and [LinkKey]s instead.
type (
	// A NodeID is the index of a node.
	NodeID int32
	// A LinkID is the index of a link.
	LinkID int32
	// An ArcID is one direction of a link: 2l from A to B, 2l+1 back.
	ArcID int32
)

// Arc returns the link's direction from A to B.
func (l LinkID) Arc() ArcID { return ArcID(l) << 1 }

// Link returns the link of which a is a direction.
func (a ArcID) Link() LinkID { return LinkID(a >> 1) }

// Reverse returns the opposite direction, which may be absent.
func (a ArcID) Reverse() ArcID { return a ^ 1 }

// A Snapshot is an indexed, immutable topology, safe for concurrent use.
// Callers must not write to what its methods return.
//
// Nodes are ordered by name and links by key, so equal topologies give equal
// indices in whatever order they were described.
type Snapshot struct {
	version  uint64
	topology Topology

	nodes   nodeIndex
	given   []placedLink // in the order of the source, for the next snapshot
	tails   []NodeID     // by arc
	weights []arcWeights // by arc
	media   []LinkID     // by link
	out, in adjacency
	risks   map[srlg.ID]srlg.Risk

	// Built at their first use.
	arcByAddr func() addrIndex[ArcID]
	names     func() []atomic.Uint32 // by arc; see namesOf
	riskLinks func() map[srlg.ID][]LinkID
	rsvp      func() rsvpView

	views sync.Map // see View
}

// adjacency lists arcs by node: node n owns arcs[first[n]:first[n+1]].
type adjacency struct {
	first []int32
	arcs  []ArcID
}

func (adj *adjacency) of(n NodeID) []ArcID { return adj.arcs[adj.first[n]:adj.first[n+1]] }

// Version counts the snapshots of a [DB] from 1. It is 0 outside one.
func (s *Snapshot) Version() uint64 { return s.version }

// Topology returns what the snapshot was made from, in index order.
func (s *Snapshot) Topology() *Topology { return &s.topology }

// NumNodes returns the number of routers and LANs.
func (s *Snapshot) NumNodes() int { return len(s.topology.Nodes) }

// NumLinks returns the number of links. There are twice as many ArcIDs.
func (s *Snapshot) NumLinks() int { return len(s.topology.Links) }

// Node returns a node's description.
func (s *Snapshot) Node(n NodeID) *Node { return s.topology.Nodes[n] }

// IsLAN reports [Node.LAN], without reading the description.
func (s *Snapshot) IsLAN(n NodeID) bool { return s.nodes.lan[n] }

// Link returns a link's description.
func (s *Snapshot) Link(l LinkID) *Link { return s.topology.Links[l] }

// Arc returns an arc's description.
func (s *Snapshot) Arc(a ArcID) *Direction {
	link := s.Link(a.Link())
	return [...]*Direction{&link.AB, &link.BA}[a&1] // a branch would be mispredicted half the time
}

// From returns the node that sends over the arc.
func (s *Snapshot) From(a ArcID) NodeID { return s.tails[a] }

// To returns the node that receives from the arc.
func (s *Snapshot) To(a ArcID) NodeID { return s.tails[a.Reverse()] }

// Out returns the arcs that leave a node, without absent ones.
func (s *Snapshot) Out(n NodeID) []ArcID { return s.out.of(n) }

// In returns the arcs that reach a node, without absent ones.
func (s *Snapshot) In(n NodeID) []ArcID { return s.in.of(n) }

// Medium returns the link that stands for l when links are compared for
// disjointness. A LAN fails as a whole, so all its attachments have one
// medium, as has a link or LAN that may be the same Ethernet in another IGP. Any
// other is its own.
func (s *Snapshot) Medium(l LinkID) LinkID { return s.media[l] }

// NodeByName finds a node.
func (s *Snapshot) NodeByName(name string) (NodeID, bool) {
	n, ok := s.nodes.byName[name]
	return n, ok
}

// NodeByAddr finds the router that has addr as a router ID, a loopback or an
// interface address, in that order. One that several routers have alike finds none.
func (s *Snapshot) NodeByAddr(addr netip.Addr) (NodeID, bool) {
	if n, ok := s.nodes.byAddr.find(addr); ok {
		return n, n != ambiguous
	}
	if a, ok := s.ArcByAddr(addr); ok {
		return s.From(a), true
	}
	return 0, false
}

// ArcByAddr finds the arc that leaves the interface with this address; the arc
// that an ERO hop names is its reverse. An address that several interfaces
// have finds none.
func (s *Snapshot) ArcByAddr(addr netip.Addr) (ArcID, bool) {
	a, ok := s.arcByAddr().find(addr)
	return a, ok && a != ambiguous
}

// ArcByInterface finds the arc that leaves an unnumbered interface of n.
func (s *Snapshot) ArcByInterface(n NodeID, id uint32) (ArcID, bool) {
	return s.findInterface(n, func(a ArcID) bool { return id != 0 && s.Arc(a).InterfaceID == id })
}

// LinkByKey finds a link.
func (s *Snapshot) LinkByKey(key LinkKey) (LinkID, bool) {
	n, ok := s.nodes.byName[key.A]
	if !ok {
		return 0, false
	}
	a, ok := s.findInterface(n, func(a ArcID) bool {
		return s.Node(s.To(a)).Name == key.B && s.Link(a.Link()).Key() == key
	})
	return a.Link(), ok
}

// findInterface returns the first arc from n, absent or not, that matches.
func (s *Snapshot) findInterface(n NodeID, matches func(ArcID) bool) (ArcID, bool) {
	for _, a := range s.Out(n) {
		if matches(a) {
			return a, true
		}
	}
	for _, a := range s.In(n) {
		if matches(a.Reverse()) {
			return a.Reverse(), true
		}
	}
	return 0, false
}

// Risk returns an SRLG with its name and kind, if it has them.
func (s *Snapshot) Risk(id srlg.ID) srlg.Risk {
	risk := s.risks[id]
	risk.ID = id
	return risk
}

// RiskLinks returns the links of an SRLG, in ascending order.
func (s *Snapshot) RiskLinks(id srlg.ID) []LinkID { return s.riskLinks()[id] }

// A View is data derived from a snapshot, such as a search's own form of the
// graph. It is built at its first use and lives as long as the snapshot.
type View[T any] struct{ build func(*Snapshot) T }

// NewView returns the view that build derives.
func NewView[T any](build func(*Snapshot) T) *View[T] { return &View[T]{build} }

// Of returns the view of s. Concurrent first callers wait for one build.
func (v *View[T]) Of(s *Snapshot) T {
	get, ok := s.views.Load(v)
	if !ok {
		get, _ = s.views.LoadOrStore(v, sync.OnceValue(func() T { return v.build(s) }))
	}
	return get.(func() T)()
}
