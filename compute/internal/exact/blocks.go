package exact

import "github.com/pced/pced/compute/internal/graph"

// A blockSearch finds the chains that lie on some path between two junctions. With an edge that
// joins the two, those are one biconnected component (Hopcroft and Tarjan).
type blockSearch struct {
	*multigraph
	costs []uint64
	order []int32 // by junction: when it was reached; 0 if not yet, and none once it is cut off
	stack []int32
}

// closeDeadEnds makes Unlimited the cost of the legs that only a walk with a cycle can take.
func (b *blockSearch) closeDeadEnds(c *multigraph, from, to int32, costs []uint64) {
	b.multigraph, b.costs, b.order, b.stack = c, costs, filled(b.order, len(c.out), 0), append(b.stack[:0], from)
	b.order[from] = 1
	b.visit(to)
	for leg, head := range c.head {
		if b.order[head] <= 0 {
			costs[leg], costs[leg^1] = graph.Unlimited, graph.Unlimited
		}
	}
}

// visit returns the earliest junction that touches those that are reached from one.
func (b *blockSearch) visit(at int32) (earliest int32) {
	b.stack = append(b.stack, at)
	earliest = int32(len(b.stack))
	b.order[at] = earliest
	for _, leg := range b.out[at] {
		switch next, size := b.head[leg], len(b.stack); {
		case min(b.costs[leg], b.costs[leg^1]) >= graph.Unlimited || b.order[next] == none:
		case b.order[next] > 0:
			earliest = min(earliest, b.order[next])
		default:
			if below := b.visit(next); below < b.order[at] {
				earliest = min(earliest, below)
				continue
			}
			for _, j := range b.stack[size:] {
				b.order[j] = none
			}
			b.stack = b.stack[:size]
		}
	}
	return earliest
}
