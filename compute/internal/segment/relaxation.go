package segment

import (
	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/ted"
)

// A relaxation solves a simpler problem, to steer the search: every label exists, and only
// the objective and the depth count. That is a dynamic programme over the number of labels.
//
// It runs from both ends, and the side with fewer waypoints goes next: a ban near an end takes
// labels to get round, which the other side would find out last. Once their labels add up to the
// depth, the tail's side goes on alone, along the few lists that the head's leaves in reach.
type relaxation struct {
	*Search
	head, tail side
	limit      uint64

	layer  int32  // the labels of the layer that is being added
	sweeps uint64 // counts them, to tell old entries of a place from new
	ready  []waypoint
}

// A side holds the least cost between one end and each node, by the number of labels. A segment
// may be cut short at any node on its way, so these are bounds within a segment too.
type side struct {
	graph.Potential
	labels    int32      // up to which the costs are known
	waypoints []waypoint // those that the last layer has improved
	places    []place    // by node
	reached   []ted.NodeID
	history   []cost
}

// A waypoint is a node at which a segment may end, with its cost.
type waypoint struct {
	node ted.NodeID
	cost uint64
}

// A place is what a side knows of one node.
type place struct {
	cost         // the least
	prior uint64 // the least with fewer labels than that

	// Of the branches of one sweep.
	worst   uint64
	sweep   uint64
	missing int32
}

type cost struct {
	sum    uint64
	labels int32
	fewer  int32 // the index in history of the cost before it, or none
}

var unreached = place{cost: cost{sum: graph.Unlimited, fewer: none}, prior: graph.Unlimited}

// reset forgets all costs but that of the origin.
func (d *side) reset(nodes int, limit uint64) {
	if len(d.places) != nodes {
		d.places, d.reached = make([]place, nodes), d.reached[:0]
		for n := range d.places {
			d.places[n] = unreached
		}
	}
	for _, n := range d.reached {
		d.places[n] = unreached
	}
	d.places[d.Origin].sum, d.labels = 0, 0
	d.reached, d.history, d.waypoints = append(d.reached[:0], d.Origin), d.history[:0], append(d.waypoints[:0], waypoint{node: d.Origin})
	d.Reach(limit)
}

// found returns the least cost that has been found for a node with so many labels.
func (d *side) found(n ted.NodeID, labels int32) uint64 {
	c := &d.places[n].cost
	for c.labels > labels {
		if c.fewer == none {
			return graph.Unlimited
		}
		c = &d.history[c.fewer]
	}
	return c.sum
}

// bound returns a lower bound on the cost between the origin and a node with so many labels.
// It holds for the lists within the limit.
func (d *side) bound(n ted.NodeID, labels int32) uint64 {
	if labels > d.labels {
		return d.At(n)
	}
	gates := d.Gates(n)
	if gates[0].Node == n || labels == 0 {
		return d.found(n, labels)
	}
	return min(d.found(gates[0].Node, labels)+gates[0].Weight, d.found(gates[1].Node, labels)+gates[1].Weight, graph.Unlimited)
}

// solve works out the costs for the lists that cost at most limit, as far as the clock allows.
func (r *relaxation) solve(limit uint64) {
	head, tail, depth := &r.head, &r.tail, int32(r.deepest)
	r.limit = limit
	tail.reset(r.snap.NumNodes(), limit)
	head.reset(r.snap.NumNodes(), limit)
	if r.policy.SRv6 { // one SID may do more than a label, so this only finds a way to finish
		depth = 1
	}
	for inTime := true; inTime && tail.labels < depth; {
		if len(head.waypoints) < len(tail.waypoints) && head.labels+tail.labels < depth {
			inTime = r.addLayer(head, tail)
		} else {
			inTime = r.addLayer(tail, head)
		}
	}
}

// addLayer extends a side by one label. It is false if the clock has expired.
func (r *relaxation) addLayer(d, far *side) bool {
	r.layer = d.labels + 1
	for _, w := range d.waypoints {
		if d.labels > 0 && r.clock.Expired() {
			return false
		}
		if !r.crossFrom(d, far, w, true) || !r.followsIGP() {
			continue
		}
		for _, g := range r.igps {
			if g.Has(w.node) {
				r.sweepFrom(d, far, w, g)
			}
		}
	}
	d.labels, d.waypoints = r.layer, d.waypoints[:0]
	for _, n := range d.reached {
		if p := &d.places[n]; p.labels == r.layer && n != d.Goal && p.sum+far.bound(n, int32(r.deepest)-r.layer) <= r.limit {
			d.waypoints = append(d.waypoints, waypoint{n, p.sum})
		}
	}
	if len(d.waypoints) == 0 {
		d.labels = MaxDepth // more would not help
	}
	return true
}

// reach enters a useful cost for a node in the new layer. It reports whether a segment may go on from there.
func (r *relaxation) reach(d *side, n ted.NodeID, sum uint64) bool {
	switch p := &d.places[n]; {
	case p.labels == r.layer:
		p.sum = min(p.sum, sum)
	case p.sum == graph.Unlimited:
		p.cost, d.reached = cost{sum, r.layer, none}, append(d.reached, n)
	default:
		d.history = append(d.history, p.cost)
		p.prior, p.cost = p.sum, cost{sum, r.layer, int32(len(d.history) - 1)}
	}
	return n != d.Goal
}

// useful reports whether a cost beats those with fewer labels, and leaves a list within the limit.
func (r *relaxation) useful(d, far *side, n ted.NodeID, sum uint64) bool {
	p := &d.places[n]
	return (sum < p.sum || p.labels == r.layer && sum < p.prior) && sum+far.bound(n, int32(r.deepest)-r.layer+1) <= r.limit
}

// worth returns the cost below which it is of use to get through a foreign region to an exit,
// in the segment after so many labels. Those are one more than so far unless the IGP crosses the
// region, since the present segment must end inside. To come back out by the same gate is of no use.
func (r *relaxation) worth(d, far *side, exit ted.NodeID, labels int32) uint64 {
	return min(d.found(exit, labels), r.limit+1-min(r.limit+1, far.bound(exit, int32(r.deepest)-labels)))
}

// crossFrom enters the costs with an adjacency SID: its first edge, or else its second, out of a
// LAN. It reports whether any segment could get past that edge.
func (r *relaxation) crossFrom(d, far *side, w waypoint, first bool) (leads bool) {
	cross := func(e graph.Edge) {
		next := waypoint{e.Node, w.cost + e.Weight}
		if !r.closed[e.Arc] && r.useful(d, far, next.node, next.cost) && r.reach(d, next.node, next.cost) {
			if leads = true; first && r.lan[next.node] {
				r.crossFrom(d, far, next, false)
			}
		}
	}
	plain, entrances := d.Away(w.node)
	for _, e := range plain {
		cross(e)
	}
	judged, ending, crossing := w.node, uint64(0), uint64(0)
	for i := range entrances {
		exit, across, foreign := d.Across(&entrances[i])
		if foreign && exit != judged {
			judged, ending, crossing = exit, r.worth(d, far, exit, r.layer), r.worth(d, far, exit, r.layer-1)
		}
		if !foreign || !first || w.cost+across < ending {
			cross(entrances[i].Edge())
		} else if w.cost+across < crossing {
			leads = true
		}
	}
	return leads
}

// sweepFrom enters the costs with a node SID.
func (r *relaxation) sweepFrom(d, far *side, root waypoint, g *igp) {
	var t graph.Tree
	if d == &r.tail {
		t = r.inwardTree(g, root.node)
	} else {
		t = r.tree(g, root.node)
	}
	r.sweeps++
	r.ready = append(r.ready[:0], root)
	for next := 0; next < len(r.ready); next++ { //nolint:intrange // it grows
		at := r.ready[next]
		plain, entrances := d.Away(at.node)
		for _, e := range plain {
			if t.Uses(e.Arc) {
				r.follow(d, far, t, e, at.cost)
			}
		}
		r.enter(d, far, t, entrances, at)
	}
}

// enter follows a tree into the regions at a gate, unless they are foreign and of no use.
func (r *relaxation) enter(d, far *side, t graph.Tree, entrances []graph.Entrance, gate waypoint) {
	judged, worth := gate.node, uint64(0)
	for i := range entrances {
		e := entrances[i].Edge()
		if !t.Uses(e.Arc) {
			continue
		}
		exit, across, foreign := d.Across(&entrances[i])
		if foreign && exit != judged {
			judged, worth = exit, r.worth(d, far, exit, r.layer-1)
			if gate.cost < worth && !crosses(t, d.Exits(exit)) {
				worth = r.worth(d, far, exit, r.layer)
			}
		}
		if !foreign || gate.cost+across < worth {
			r.follow(d, far, t, e, gate.cost)
		}
	}
}

// follow takes one of a tree's edges. A node is ready once every branch has reached it at a useful cost.
func (r *relaxation) follow(d, far *side, t graph.Tree, e graph.Edge, sum uint64) {
	if sum += e.Weight; r.closed[e.Arc] || !r.useful(d, far, e.Node, sum) {
		return
	}
	if t.Merges(e.Node) {
		p := &d.places[e.Node]
		if p.sweep != r.sweeps {
			p.sweep, p.missing, p.worst = r.sweeps, int32(t.Branches(r.snap, e.Node)), 0
		}
		p.worst, p.missing = max(p.worst, sum), p.missing-1
		if sum = p.worst; p.missing > 0 {
			return
		}
	}
	if r.reach(d, e.Node, sum) {
		r.ready = append(r.ready, waypoint{e.Node, sum})
	}
}

// crosses reports whether a tree leaves a region by one of some edges.
func crosses(t graph.Tree, exits []graph.Entrance) bool {
	for i := range exits {
		if t.Uses(exits[i].Edge().Arc) {
			return true
		}
	}
	return false
}
