// Package forward follows a SID list through a network as its routers would:
// SID by SID, and hop by hop over every equal-cost next hop.
//
// It checks the lists that package segment makes, so it trusts none of that
// one's trees out of each source: it works from each router's route to the
// destination, and the distances behind those are checked.
package forward

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"github.com/pced/pced/compute/internal/routing"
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
	Algorithm  uint8
	Label      uint32
	// An SRv6 SID, what it does, and whether it came in the container of the leg before.
	SID    *routing.SID
	Does   routing.Behavior
	Packed bool
	Prefix netip.Addr // of a prefix SID
	// Binding says that the SID is a binding SID: Label, or else BindingSID.
	Binding    bool
	BindingSID netip.Addr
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
	// Weights, by arc, give the trace its Cost. Start clears them.
	Weights []uint64

	snap    *ted.Snapshot
	network *routing.Network
	splicer routing.Splicer
	ends    []ted.NodeID // where the current leg leaves the packet
	worst   Totals       // of the current leg

	// The current descent along next hops.
	to     *routing.Target
	routes routing.Routes
	start  ted.NodeID
	seen   []visit      // by node
	rests  []Totals     // from each visited node to the destination
	found  []ted.NodeID // the owners that it has reached
	epoch  uint64
	// Some branch has no next hop, and some may go another way.
	stranded, unsure bool
}

type visit struct {
	epoch uint64
	rest  int // index into rests
}

// Start puts a packet at a head-end. It reuses the memory of the last trace.
func (w *Walker) Start(snap *ted.Snapshot, head ted.NodeID) {
	if old := w.network; w.snap != snap {
		if w.snap, w.network = snap, routing.Of(snap); old != nil {
			w.network.Inherit(old)
		}
	}
	if len(w.seen) < snap.NumNodes() {
		w.seen = make([]visit, snap.NumNodes())
	}
	w.Weights, w.Trace = nil, Trace{At: append(w.At[:0], head), Arcs: w.Arcs[:0], Legs: w.Legs[:0]}
}

// Label has the router that holds the packet act on an MPLS label.
func (w *Walker) Label(label uint32) error {
	if label == nullIPv4 || label == nullIPv6 {
		return nil
	}
	return w.advance(func(at ted.NodeID, leg *Leg) error {
		leg.Label = label
		if t, collides := w.network.Labels().Read(at, label); t != nil {
			return w.prefixSID(at, t, collides, leg)
		}
		crossings := w.adjacencies(make([]routing.Crossing, 0, 1), at, label)
		if len(crossings) == 0 {
			return fmt.Errorf("label %d is no SID that %q knows", label, w.snap.Node(at).Name)
		}
		w.cross(crossings, &Totals{}, leg)
		return nil
	})
}

func (w *Walker) prefixSID(at ted.NodeID, t *routing.Target, collides bool, leg *Leg) error {
	network, err := w.network.For(t.Algorithm)
	if err != nil {
		return err
	} else if network != w.network {
		t, _ = network.Labels().Read(at, leg.Label)
	}
	if err := w.route(network, at, t, nil, leg); err != nil {
		return err
	}
	known := !leg.Routed || network.Knows(t, at, leg.Label)
	w.Unsure, leg.Prefix = w.Unsure || collides || !known, t.Prefix.Addr()
	return nil
}

// adjacencies appends the crossings that a router's label stands for.
func (w *Walker) adjacencies(crossings []routing.Crossing, router ted.NodeID, label uint32) []routing.Crossing {
	for _, a := range w.snap.Out(router) {
		for _, sid := range w.snap.Arc(a).AdjSIDs {
			if sid.Label != label {
				continue
			}
			if in, ok := routing.Arrival(w.snap, a, sid.Neighbor); ok {
				crossings = append(crossings, routing.Crossing{Out: a, In: in, Protected: sid.Protected})
			}
		}
	}
	return crossings
}

// SRv6 sends the packet to an entry of its segment list. That is one leg, or for a
// container one for each of its SIDs.
func (w *Walker) SRv6(entry netip.Addr) error {
	for packed := false; entry.IsValid(); packed = true {
		sid, next := w.network.SRv6().Match(w.At[0], entry)
		if sid == nil {
			return fmt.Errorf("no router advertises the SID %v", entry)
		}
		if err := w.srv6SID(sid, packed); err != nil {
			return err
		}
		entry = next
	}
	return nil
}

// srv6SID follows an End or End.X SID, or a last one that decapsulates.
func (w *Walker) srv6SID(sid *routing.SID, packed bool) error {
	does := routing.BehaviorOf(sid.Behavior, len(sid.Crossings) > 0)
	network, err := w.network.For(sid.Algorithm)
	switch {
	case err != nil:
		return err
	case w.delivered():
		return errDelivered
	case does == routing.Behavior{}:
		return fmt.Errorf("the topology does not tell where behaviour %d of the SID %v sends a packet", sid.Behavior, sid.Addr)
	}
	return w.advance(func(at ted.NodeID, leg *Leg) error {
		own := sid
		if network != w.network || len(w.At) > 1 {
			own = network.SRv6().Find(at, sid.Addr)
		}
		if own == nil {
			return fmt.Errorf("%q does not know the SID %v", w.snap.Node(at).Name, sid.Addr)
		}
		leg.SID, leg.Does, leg.Packed = own, does, packed
		return w.route(network, at, own.Target, own.Crossings, leg)
	})
}

// Address sends the packet over the link on which addr is the local interface,
// or else along the IGP's routes to the router that has addr.
func (w *Walker) Address(addr netip.Addr) error {
	owner, ok := w.snap.NodeByAddr(addr)
	if !ok {
		return fmt.Errorf("no single router has the address %v", addr)
	}
	var crossings []routing.Crossing
	if a, ok := w.snap.Interface(addr); ok {
		if w.snap.Arc(a).Absent || w.snap.IsLAN(w.snap.To(a)) {
			return fmt.Errorf("the interface %v does not lead to one neighbour", addr)
		}
		crossings = []routing.Crossing{{Out: a, In: a}}
	}
	t := w.network.Router(owner, addr)
	return w.advance(func(at ted.NodeID, leg *Leg) error { return w.route(w.network, at, t, crossings, leg) })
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
func (w *Walker) cross(crossings []routing.Crossing, before *Totals, leg *Leg) {
	for _, c := range crossings {
		w.Arcs = append(w.Arcs, c.Out)
		if c.In != c.Out {
			w.Arcs = append(w.Arcs, c.In)
		}
		branch := w.totalsOf(c.Out)
		branch.add(before)
		w.worst.widen(&branch)
		w.arrive(w.snap.To(c.In))
		leg.Owner, leg.Adjacency, leg.Out, leg.In, leg.Protected = w.snap.From(c.Out), true, c.Out, c.In, c.Protected
	}
}

// route follows the IGP to a target, whose owner may then send the packet over crossings.
func (w *Walker) route(network *routing.Network, at ted.NodeID, t *routing.Target, crossings []routing.Crossing, leg *Leg) error {
	if err := w.reach(network, at, t, leg); err != nil {
		return err
	}
	if len(crossings) > 0 {
		w.cross(crossings, &w.rests[0], leg)
		return nil
	}
	w.worst.widen(&w.rests[0])
	for _, n := range w.found {
		w.arrive(n)
	}
	return nil
}

// reach adds the arcs to a target, and leaves their totals first in rests. Where no domain
// has the whole way, the shortest paths of the network are a guess at it.
func (w *Walker) reach(network *routing.Network, at ted.NodeID, t *routing.Target, leg *Leg) error {
	leg.Owner, leg.Anycast, leg.Protected, leg.Algorithm = t.Owners[0], t.Anycast || t.Conflict, true, t.Algorithm
	leg.Routed, w.to = !slices.Contains(t.Owners, at), t
	switch {
	case !leg.Routed:
		w.found, w.rests = append(w.found[:0], at), append(w.rests[:0], Totals{})
	case w.follow(at, w.splicer.NextHops(network, t, at)):
		w.Unsure = w.Unsure || w.unsure || t.Conflict
	case w.follow(at, network.Guess(t)):
		w.Unsure = true
	default:
		return errors.New("the IGP has no route for it")
	}
	return nil
}

// follow adds the arcs of some routes from a router on, if every branch reaches the target.
func (w *Walker) follow(at ted.NodeID, routes routing.Routes) bool {
	w.routes, w.start, w.stranded, w.unsure = routes, at, false, false
	w.epoch++
	w.rests, w.found = w.rests[:0], w.found[:0]
	before := len(w.Arcs)
	if w.descend(at); w.stranded || len(w.found) == 0 {
		w.Arcs = w.Arcs[:before]
		return false
	}
	if g := routes.Graph; g != nil && g.ToHidden != nil {
		var length uint64
		for _, a := range w.Arcs[before:] { // they begin with one whole route
			if length += g.Metric[a]; w.snap.To(a) == w.found[0] {
				break
			}
		}
		w.unsure = w.unsure || g.MayBypass(at, w.found[0], length)
	}
	return true
}

// descend visits all that lies between n and the target. It returns the index in
// rests of the totals from n on.
func (w *Walker) descend(n ted.NodeID) int {
	if w.seen[n].epoch == w.epoch {
		return w.seen[n].rest
	}
	rest := len(w.rests)
	w.seen[n] = visit{w.epoch, rest}
	w.rests = append(w.rests, Totals{})
	arrived := slices.Contains(w.to.Owners, n)
	if w.unsure = w.unsure || w.doubts(n, arrived); arrived {
		w.found = append(w.found, n)
		return rest
	}
	before, g := len(w.Arcs), w.routes.Graph
	for _, a := range w.snap.Out(n) {
		if !w.routes.Takes(a) {
			continue
		}
		w.Arcs = append(w.Arcs, a)
		w.unsure = w.unsure || g != nil && g.Doubtful[w.to.Family].Has(int(a))
		next := w.descend(w.snap.To(a))
		branch := w.totalsOf(a)
		branch.add(&w.rests[next])
		w.rests[rest].widen(&branch)
	}
	w.stranded = w.stranded || len(w.Arcs) == before
	return rest
}

// doubts reports whether a node on the way may not forward as the routes say.
func (w *Walker) doubts(n ted.NodeID, arrived bool) bool {
	g := w.routes.Graph
	if g == nil {
		return w.routes.Unsure(n)
	}
	if index := w.to.Index; index.Valid {
		if _, ok := g.Label(n, index.Value); !ok && !w.snap.IsLAN(n) {
			return true
		}
	}
	return n != w.start && !arrived && slices.Contains(g.MaybeOverloaded, n)
}
