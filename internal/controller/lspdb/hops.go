package lspdb

import (
	"fmt"
	"slices"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/ted"
)

// A hopWalker follows the hops of an RSVP-TE route. Routers name a link by the
// interface at either end, by both, or only by the next router.
type hopWalker struct {
	snap  *ted.Snapshot
	found compute.Footprint // Tail is the router reached so far
	// exit is an interface of that router which the route has named.
	exit ted.Optional[ted.ArcID]
}

func walkHops(snap *ted.Snapshot, head ted.NodeID, route Route) (compute.Footprint, error) {
	w := hopWalker{snap: snap.ForRSVP()}
	w.found.Tail, w.found.Arcs = head, make([]ted.ArcID, 0, len(route)/5+1)
	w.found.Delay.Valid, w.found.Jitter.Valid, w.found.Loss.Valid = true, true, true
	for h := range route.Hops {
		if h.Kind == LabelHop { // a recorded label
			continue
		}
		if err := w.step(h); err != nil {
			return w.found, err
		}
	}
	w.leave()
	return w.found, nil
}

func (w *hopWalker) step(h Hop) error {
	router, iface, known := w.resolve(h)
	if !known {
		return fmt.Errorf("hop %s is not in the topology", h)
	}
	if router != w.found.Tail && !w.reach(router, iface, h.Kind == LooseHop) {
		return fmt.Errorf("no known link leads from %s to hop %s", w.snap.Node(w.found.Tail).Name, h)
	}
	if arcs := w.found.Arcs; iface.Valid && (len(arcs) == 0 || arcs[len(arcs)-1] != iface.Value.Reverse()) {
		w.exit = iface
	}
	return nil
}

// resolve returns the router that a hop names, and the arc that leaves the interface named.
func (w *hopWalker) resolve(h Hop) (router ted.NodeID, iface ted.Optional[ted.ArcID], known bool) {
	if a, named := w.snap.Interface(h.Addr); named && h.Value == 0 {
		return w.snap.From(a), ted.Some(a), true
	}
	if router, known = w.snap.NodeByAddr(h.Addr); known && h.Value != 0 {
		iface.Value, iface.Valid = w.snap.ArcByInterface(router, h.Value)
		known = iface.Valid
	}
	return router, iface, known
}

// reach moves on to a neighbour. Where several links could be meant, it takes
// them all, so that no shared risk is missed.
func (w *hopWalker) reach(router ted.NodeID, iface ted.Optional[ted.ArcID], loose bool) bool {
	here, ways := w.found.Tail, 0
	arrives := iface.Valid && w.faces(w.snap.To(iface.Value), here)
	for _, out := range w.snap.Out(here) {
		if w.exit.Valid && out != w.exit.Value {
			continue
		}
		last := []ted.ArcID{out}
		if far := w.snap.To(out); w.snap.IsLAN(far) {
			last = w.snap.Out(far)
		}
		for _, in := range last {
			if w.snap.To(in) != router || arrives && in != iface.Value.Reverse() {
				continue
			}
			if ways++; in != out {
				w.take(out, ways == 1)
			}
			w.take(in, ways == 1)
		}
	}
	if ways > 0 {
		if !arrives && !w.exit.Valid && slices.Contains(w.snap.Topology().Incomplete, w.snap.Node(here).Name) {
			ways++ // a link that the topology lacks may lead there too
		}
		w.found.Tail, w.exit = router, ted.Optional[ted.ArcID]{}
		w.found.Approximate = w.found.Approximate || ways > 1 || loose
	}
	return ways > 0
}

// faces reports whether n is the router here, or a LAN to which it is attached.
func (w *hopWalker) faces(n, here ted.NodeID) bool {
	if w.snap.IsLAN(n) {
		for _, a := range w.snap.In(n) {
			if w.snap.From(a) == here {
				return true
			}
		}
	}
	return n == here
}

// leave crosses the last link of a route that names only outgoing interfaces.
func (w *hopWalker) leave() {
	if a := w.exit.Value; w.exit.Valid && !w.snap.Arc(a).Absent && !w.snap.IsLAN(w.snap.To(a)) {
		w.take(a, true)
		w.found.Tail = w.snap.To(a)
	}
}

func (w *hopWalker) take(a ted.ArcID, counts bool) {
	p := &w.found.Path
	p.Arcs = append(p.Arcs, a)
	if !counts {
		return
	}
	add := func(sum *uint64, m ted.Metric) bool {
		weight, stated := w.snap.Weight(a, m)
		*sum += uint64(weight)
		return stated
	}
	add(&p.TE, ted.MetricTE)
	add(&p.IGP, ted.MetricIGP)
	add(&p.Hops, ted.MetricHops)
	p.Delay.Valid = add(&p.Delay.Value, ted.MetricDelay) && p.Delay.Valid
	p.Jitter.Valid = add(&p.Jitter.Value, ted.MetricJitter) && p.Jitter.Valid
	loss, stated := w.snap.Loss(a)
	p.Loss.Value += (100 - p.Loss.Value) * loss / 100
	p.Loss.Valid = p.Loss.Valid && stated
}
