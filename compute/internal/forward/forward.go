// Package forward follows a SID list through a network as its routers would:
// SID by SID, and hop by hop over every equal-cost next hop.
//
// It checks the lists that package segment makes, so it trusts none of that
// one's routing: it works from routes towards each destination, where segment
// works from trees out of each source, and it checks the distances that it uses.
package forward

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"github.com/pced/pced/compute/internal/treecache"
	"github.com/pced/pced/ted"
)

// The explicit null labels, which a router pops and ignores.
const (
	nullIPv4 = 0
	nullIPv6 = 2
)

// A Leg is what one SID does to a packet.
type Leg struct {
	Owner, End ted.NodeID // the router that acts on the SID, and the next to hold the packet
	Adjacency  bool       // the owner sends the packet over Out, and it arrives over In
	Out, In    ted.ArcID
	Protected  bool // a node SID counts as protected (RFC 9488 §5)
	Routed     bool // the IGP carries the packet to the owner
	Anycast    bool
	Behavior   uint16
	Prefix     netip.Addr // of a prefix SID
	// Arcs is how many of the trace's arcs this leg and those before it added.
	Arcs int
}

// A Trace is the way of a packet so far.
type Trace struct {
	At []ted.NodeID // where it may be; several routers only after an anycast SID
	// Arcs are those that it may have crossed, each leg's after the last one's.
	// An arc that two legs cross is there twice.
	Arcs []ted.ArcID
	Legs []Leg
	Totals
	// Unsure says that the snapshot does not settle how some router forwards.
	Unsure bool
}

// ArcsOf returns the arcs of a leg that names one router or one link: those of
// the IGP's routes to its owner, and those that the owner sends it over.
func (t *Trace) ArcsOf(i int) (routed, crossed []ted.ArcID) {
	leg, start := &t.Legs[i], 0
	if i > 0 {
		start = t.Legs[i-1].Arcs
	}
	split := leg.Arcs
	if leg.Adjacency {
		if split--; leg.In != leg.Out {
			split--
		}
	}
	return t.Arcs[start:split], t.Arcs[split:leg.Arcs]
}

// A Walker traces one packet at a time. The zero value is ready for Start.
type Walker struct {
	Trace

	tables *tables
	ends   []ted.NodeID // where the current leg leaves the packet
	worst  Totals       // of the current leg

	// The current descent along next hops.
	to    *destination
	hops  treecache.Bits
	index ted.Optional[uint32] // for which each router on the way needs a label
	seen  []visit              // by node
	rests []Totals             // from each visited node to the destination
	epoch uint64
	// Some branch has reached the destination, and some has no next hop.
	reached, stranded bool
}

type visit struct {
	epoch uint64
	rest  int // index into rests
}

// Start puts a packet at a head-end. It reuses the memory of the last trace.
func (w *Walker) Start(snap *ted.Snapshot, head ted.NodeID) {
	if old := w.tables; old == nil || old.snap != snap {
		if w.tables = tablesView.Of(snap); old != nil {
			w.tables.inherit(old)
		}
	}
	if len(w.seen) < snap.NumNodes() {
		w.seen = make([]visit, snap.NumNodes())
	}
	w.Trace = Trace{At: append(w.At[:0], head), Arcs: w.Arcs[:0], Legs: w.Legs[:0]}
}

// Label has the router that holds the packet act on an MPLS label.
func (w *Walker) Label(label uint32) error {
	if label == nullIPv4 || label == nullIPv6 {
		return nil
	}
	return w.advance(func(at ted.NodeID, leg *Leg) error {
		router := w.tables.snap.Node(at)
		if index, ok := labelIndex(router.SRGB, label); ok {
			if d := w.tables.indices[index]; d != nil {
				return w.route(at, d, ted.Some(index), leg)
			}
		}
		crossings := w.tables.adjacencies(make([]crossing, 0, 1), at, label)
		if len(crossings) == 0 {
			return fmt.Errorf("label %d is no SID that %q knows", label, router.Name)
		}
		w.cross(crossings, &Totals{}, leg)
		return nil
	})
}

// SRv6 sends the packet to an End or End.X SID.
func (w *Walker) SRv6(sid netip.Addr) error {
	d := w.tables.locators[sid]
	if d == nil {
		return fmt.Errorf("no router advertises the SID %v", sid)
	}
	return w.advance(func(at ted.NodeID, leg *Leg) error { return w.route(at, d, ted.Optional[uint32]{}, leg) })
}

// Address sends the packet over the link on which addr is the local interface,
// or else along the IGP's routes to the router that has addr.
func (w *Walker) Address(addr netip.Addr) error {
	snap, f := w.tables.snap, familyOf(addr)
	owner, ok := snap.NodeByAddr(addr)
	if !ok {
		return fmt.Errorf("no single router has the address %v", addr)
	}
	d := &destination{owners: []ted.NodeID{owner}, family: f, key: w.tables.routerKey(owner, f)}
	if a, ok := snap.ArcByAddr(addr); ok && addr != snap.Node(owner).RouterID && addr != snap.Node(owner).RouterID6 {
		if snap.Arc(a).Absent || snap.Node(snap.To(a)).LAN {
			return fmt.Errorf("the interface %v does not lead to one neighbour", addr)
		}
		d.crossing = []crossing{{out: a, in: a}}
	}
	return w.advance(func(at ted.NodeID, leg *Leg) error { return w.route(at, d, ted.Optional[uint32]{}, leg) })
}

// advance adds a leg, which act follows from each place of the packet.
func (w *Walker) advance(act func(at ted.NodeID, leg *Leg) error) error {
	w.ends, w.worst = w.ends[:0], Totals{}
	w.Legs = append(w.Legs, Leg{})
	leg := &w.Legs[len(w.Legs)-1]
	for _, at := range w.At {
		if err := act(at, leg); err != nil {
			w.Legs = w.Legs[:len(w.Legs)-1]
			return err
		}
	}
	leg.End, leg.Arcs = w.ends[0], len(w.Arcs)
	w.add(&w.worst)
	w.At, w.ends = w.ends, w.At
	return nil
}

func (w *Walker) arrive(n ted.NodeID) {
	if !slices.Contains(w.ends, n) {
		w.ends = append(w.ends, n)
	}
}

// cross follows an adjacency SID, which may stand for several links.
func (w *Walker) cross(crossings []crossing, before *Totals, leg *Leg) {
	snap := w.tables.snap
	for _, c := range crossings {
		w.Arcs = append(w.Arcs, c.out)
		if c.in != c.out {
			w.Arcs = append(w.Arcs, c.in)
		}
		branch := totalsOf(snap, c.out)
		branch.add(before)
		w.worst.widen(&branch)
		w.arrive(snap.To(c.in))
		leg.Owner, leg.Adjacency, leg.Out, leg.In, leg.Protected = snap.From(c.out), true, c.out, c.in, c.protected
	}
}

// route follows the IGP to a destination.
func (w *Walker) route(at ted.NodeID, d *destination, index ted.Optional[uint32], leg *Leg) error {
	if d.algorithm != 0 {
		return fmt.Errorf("it follows algorithm %d, not the IGP's shortest paths", d.algorithm)
	}
	w.to, w.index, w.hops, w.reached, w.stranded = d, index, nil, false, false
	if !slices.Contains(d.owners, at) {
		w.hops = w.tables.nextHops(d)
	}
	w.epoch++
	w.rests = w.rests[:0]
	before := len(w.Arcs)
	rest := w.descend(at)
	if w.stranded || !w.reached {
		return errors.New("the IGP has no route for it")
	}
	w.Unsure = w.Unsure || w.tables.mayBypass(d, w.Arcs[before:])
	leg.Owner, leg.Anycast, leg.Behavior, leg.Protected = d.owners[0], d.anycast, d.behavior, true
	leg.Routed, leg.Prefix = w.hops != nil, d.prefix
	if len(d.crossing) > 0 {
		w.cross(d.crossing, &w.rests[rest], leg)
	} else {
		w.worst.widen(&w.rests[rest])
	}
	return nil
}

// descend visits all that lies between n and the destination. It returns the
// index in rests of the totals from n on.
func (w *Walker) descend(n ted.NodeID) int {
	if w.seen[n].epoch == w.epoch {
		return w.seen[n].rest
	}
	rest, t := len(w.rests), w.tables
	w.seen[n] = visit{w.epoch, rest}
	w.rests = append(w.rests, Totals{})
	if node := t.snap.Node(n); w.index.Valid && !node.LAN && !hasLabel(node.SRGB, w.index.Value) {
		w.Unsure = true
	}
	if slices.Contains(w.to.owners, n) {
		if w.reached = true; len(w.to.crossing) == 0 {
			w.arrive(n)
		}
		return rest
	}
	before := len(w.Arcs)
	for _, a := range t.snap.Out(n) {
		if !w.hops.Has(int(a)) {
			continue
		}
		w.Arcs = append(w.Arcs, a)
		w.Unsure = w.Unsure || t.unsure[w.to.family][a] || !t.withinArea(a, w.to.owners[0])
		next := w.descend(t.snap.To(a))
		branch := totalsOf(t.snap, a)
		branch.add(&w.rests[next])
		w.rests[rest].widen(&branch)
	}
	w.stranded = w.stranded || len(w.Arcs) == before
	return rest
}
