package flow

import "github.com/pced/pced/compute/internal/graph"

// A Widener decides which arcs get more room while a flow is forced through.
type Widener interface {
	// Widens reports whether a full arc may carry any amount.
	Widens(arc int32) bool
	// Stuck is told of a cut whose arcs may not. It changes that for one at least, or is false.
	Stuck(cut []int32) bool
}

// Force moves all excess whatever it costs, and widens arcs on the way. After each cut its
// search goes on where it stopped, so that all cuts take one sweep for each unit. The flow
// is no longer the cheapest, and must not be balanced again.
func (f *Flow) Force(w Widener) bool {
	for _, from := range f.uneven {
		for f.excess[from] > 0 {
			to, found := f.anyDeficit(from, w)
			if !found {
				return false
			}
			f.augment(from, to)
		}
	}
	return true
}

func (f *Flow) anyDeficit(from int32, w Widener) (int32, bool) {
	n := f.net
	for n.begin(from); len(n.stack) > 0 || f.breakThrough(w); {
		node := n.pop()
		if f.excess[node] < 0 {
			return node, true
		}
		for _, e := range n.out(node) {
			switch {
			case n.seen(e.to):
			case f.room[e.id] > 0:
				n.reach(e.to, e.id)
			case e.id&1 == 0 && f.costs[e.id/2] < graph.Unlimited && !f.cross(e.id/2, w):
				n.cut = append(n.cut, e.id/2)
			}
		}
	}
	return 0, false
}

// cross reaches the far end of a full arc, if that can be widened.
func (f *Flow) cross(arc int32, w Widener) bool {
	if !w.Widens(arc) {
		return false
	}
	f.room[2*arc] = wide
	f.net.reach(f.net.Arcs[arc].To, 2*arc)
	return true
}

// breakThrough reports the present cut until an arc of it is widened.
func (f *Flow) breakThrough(w Widener) bool {
	n := f.net
	for len(n.stack) == 0 {
		cut := n.cut[:0]
		for _, arc := range n.cut {
			if !n.seen(n.Arcs[arc].To) {
				cut = append(cut, arc)
			}
		}
		if n.cut = cut; !w.Stuck(cut) {
			return false
		}
		for _, arc := range cut {
			if !n.seen(n.Arcs[arc].To) {
				f.cross(arc, w)
			}
		}
	}
	return true
}
