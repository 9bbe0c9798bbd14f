package published

import (
	"iter"
	"slices"

	"github.com/pced/pced/ted"
)

// A deviation stands for the paths that begin with a root, and do not go on
// over a banned arc.
type deviation struct {
	root, banned []ted.ArcID
}

// pathsByCost lists the loop-free paths, cheapest first, by Yen's method of
// deviations. The MdTA paper does not say which such method it uses.
//
// A waiting deviation keeps its cost but not its path, and is not searched at
// all until an estimate of that cost comes up.
func (p *Problem) pathsByCost() iter.Seq[Path] {
	return func(yield func(Path) bool) {
		var (
			toGo       = p.treeToDestination(p.Cost).dist
			removed    = p.pruning()
			deviations = []deviation{{}}
			waiting    = queue{{}}
		)
		for len(waiting) > 0 && !p.stopped {
			e := waiting.pop()
			d := deviations[e.id]
			path := p.cheapestOf(d, toGo, removed)
			if path == nil {
				continue
			}
			if cost := costOf(sum(p.Cost, path)); e.key.less(cost) {
				waiting.push(cost, e.id)
				continue
			}
			if !yield(path) {
				return
			}
			for i := len(d.root); i < len(path); i++ {
				next := deviation{path[:i], slices.Concat(d.banned, path[i:i+1])}
				if estimate := p.estimate(next, toGo); estimate < unreachable {
					waiting.push(costOf(estimate), int32(len(deviations)))
					deviations = append(deviations, next)
				}
				d.banned = nil
			}
		}
	}
}

// spur returns the node at which the root ends.
func (p *Problem) spur(d deviation) ted.NodeID {
	if len(d.root) == 0 {
		return p.From
	}
	return p.Net.To(d.root[len(d.root)-1])
}

// estimate returns a cost that no path of the deviation beats.
func (p *Problem) estimate(d deviation, toGo []uint64) uint64 {
	least := uint64(unreachable)
	for _, a := range p.Net.Out(p.spur(d)) {
		if p.open(a) && !slices.Contains(d.banned, a) {
			least = min(least, p.Cost[a]+toGo[p.Net.To(a)])
		}
	}
	return sum(p.Cost, d.root) + least
}

// cheapestOf returns a deviation's cheapest path, or nil. The search heads for
// the destination, on costs reduced by the distances to it.
func (p *Problem) cheapestOf(d deviation, toGo []uint64, removed pruning) Path {
	defer func() {
		clear(removed)
		copy(removed, p.Closed)
	}()
	for _, a := range d.root {
		removed.node(p.Net, p.Net.From(a))
	}
	for _, a := range d.banned {
		removed[a] = true
	}
	s := p.start(vertex(p.spur(d)))
	for u, ok := p.next(); ok; u, ok = p.next() {
		if u == vertex(p.To) {
			return slices.Concat(d.root, s.pathTo(u))
		}
		for _, a := range p.Net.Out(ted.NodeID(u)) {
			if v := p.Net.To(a); !removed[a] && toGo[v] != unreachable {
				s.relax(u, vertex(v), a, costOf(p.Cost[a]+toGo[v]-toGo[u]))
			}
		}
	}
	return nil
}
