package corridor

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"github.com/pced/pced/internal/plant/geo"
)

// A piece is a span of one route along which some routes, itself too, all meet.
type piece struct {
	span
	routes []int32 // ascending
}

// A sweep walks along each route in turn, and makes pieces of those of its contacts
// that the pieces of earlier routes do not account for.
type sweep struct {
	*finder
	ofCrossings bool
	pieces      [][]piece // by route

	// By route, for the present step.
	nearby []neighbour
	step   int
}

// A neighbour is another route as seen from a step. Each flag holds the number of the
// step for which it is true.
type neighbour struct {
	position, distance       float64 // of its nearest point
	partners                 []int32
	located, listed, covered int
}

func newSweep(f *finder, ofCrossings bool) *sweep {
	return &sweep{finder: f, ofCrossings: ofCrossings, pieces: make([][]piece, len(f.tracks)), nearby: make([]neighbour, len(f.tracks))}
}

// shortest is the length, in metres, below which a piece is not worth telling apart.
func (f *finder) shortest() float64 { return max(2*f.Within, f.MinLength/2, 100) }

// An event is where a contact starts or ends.
type event struct {
	position float64
	other    int32
	change   int
}

// events returns those of a route in order. Where they are crowded, as in a duct with hundreds
// of circuits, those of long contacts are rounded, so that there are fewer steps between them.
func (s *sweep) events(route int32) (events []event) {
	contacts, grid, reach := s.together[route], s.shortest(), nowhere
	if s.ofCrossings {
		contacts = s.crossing[route]
	}
	for _, c := range contacts {
		reach = reach.hull(c.span)
	}
	const crowd = 64
	for _, c := range contacts {
		if len(contacts) > crowd && c.length() > grid {
			c.span = reach.intersect(span{grid * math.Round(c.from/grid), grid * math.Round(c.to/grid)})
		}
		events = append(events, event{c.from, c.other, 1}, event{max(c.to, c.from+0.001), c.other, -1})
	}
	slices.SortFunc(events, func(a, b event) int { return cmp.Compare(a.position, b.position) })
	return events
}

func (s *sweep) walk(ctx context.Context, route int32) error {
	events, active := s.events(route), map[int32]int{}
	var open []int // the pieces that reach the present step
	for i, e := range events {
		if active[e.other] += e.change; active[e.other] == 0 {
			delete(active, e.other)
		}
		if len(active) == 0 || events[i+1].position == e.position {
			continue
		} else if err := ctx.Err(); err != nil {
			return err
		}
		others, length := slices.Sorted(maps.Keys(active)), events[i+1].position-e.position
		steps := max(math.Ceil(length/s.shortest()-1e-6), 1)
		for k := 0.0; k < steps; k++ {
			at := span{e.position + length*k/steps, e.position + length*(k+1)/steps}
			open = s.extend(route, open, at, s.cliques(route, others, at.middle()))
		}
	}
	s.pieces[route] = absorbShort(s.pieces[route], s.shortest())
	return nil
}

// extend lengthens the open pieces of some cliques over a span, or starts new ones.
func (s *sweep) extend(route int32, open []int, at span, cliques [][]int32) (stillOpen []int) {
	for _, routes := range cliques {
		pieces := s.pieces[route]
		if k := slices.IndexFunc(open, func(i int) bool { return pieces[i].touches(at) && slices.Equal(pieces[i].routes, routes) }); k >= 0 {
			pieces[open[k]].to, stillOpen = at.to, append(stillOpen, open[k])
		} else {
			s.pieces[route], stillOpen = append(pieces, piece{at, routes}), append(stillOpen, len(pieces))
		}
	}
	return stillOpen
}

// cliques returns sets of routes that all meet at a position of one route. Each of its
// neighbours there is in one, unless an earlier route's piece has both.
func (s *sweep) cliques(route int32, others []int32, position float64) (cliques [][]int32) {
	if len(others) == 1 && others[0] > route {
		return [][]int32{{route, others[0]}}
	}
	s.locate(route, position)
	cover := func(routes []int32) {
		for _, r := range routes {
			s.nearby[r].covered = s.step
		}
	}
	for _, other := range others {
		for _, p := range s.pieces[other] {
			if n := &s.nearby[other]; n.located == s.step && p.holds(n.position, s.Within) && isSubset([]int32{route}, p.routes) {
				cover(p.routes)
			}
		}
	}
	for _, seed := range others {
		if s.nearby[seed].covered == s.step {
			continue
		}
		clique := append(s.grow(seed, others), route)
		slices.Sort(clique)
		cover(clique)
		cliques = append(cliques, clique)
	}
	return cliques
}

// locate starts a step, and finds the nearest point of each route that is within reach.
func (s *sweep) locate(route int32, position float64) {
	s.step++
	p, _ := s.tracks[route].pointAt(position)
	s.index.search(boxOf(p.Vector).grow((s.Within+1)/geo.Radius), func(r *run) {
		t, n := &s.tracks[r.route], &s.nearby[r.route]
		for i := r.first; i < r.last && r.route != route; i++ {
			edge, toP := t.points[i+1].Sub(t.points[i].Vector), p.Sub(t.points[i].Vector)
			share := min(max(toP.Dot(edge)/edge.Norm2(), 0), 1)
			if distance := toP.Sub(edge.Mul(share)).Norm2(); n.located != s.step || distance < n.distance {
				n.located, n.distance, n.position = s.step, distance, t.along(i, share)
			}
		}
	})
}

// partners returns the routes, ascending, with which a neighbour is in contact at this step.
func (s *sweep) partners(route int32) []int32 {
	n := &s.nearby[route]
	if n.listed == s.step {
		return n.partners
	}
	if n.listed, n.partners = s.step, n.partners[:0]; n.located != s.step {
		return nil
	}
	for _, contacts := range [...][]contact{s.together[route], s.crossing[route]} {
		for i := range contacts {
			if c := &contacts[i]; c.holds(n.position, s.Within) {
				n.partners = append(n.partners, c.other)
			}
		}
		if !s.ofCrossings {
			break
		}
	}
	slices.Sort(n.partners)
	return n.partners
}

// grow returns a clique of a seed and some others. It takes those that are in none yet first.
func (s *sweep) grow(seed int32, others []int32) (clique []int32) {
	for others = slices.Clone(others); ; {
		clique, others = append(clique, seed), keep(others, s.partners(seed))
		if len(others) == 0 {
			return clique
		}
		seed = others[max(slices.IndexFunc(others, func(r int32) bool { return s.nearby[r].covered != s.step }), 0)]
	}
}

// keep leaves those routes that are also among some others. Both are ascending.
func keep(routes, among []int32) []int32 {
	return slices.DeleteFunc(routes, func(route int32) bool {
		for len(among) > 0 && among[0] < route {
			among = among[1:]
		}
		return len(among) == 0 || among[0] != route
	})
}

// absorbShort gives each short piece to an adjacent one that has all of its routes. Where
// routes join one after another, that makes one place of many, and errs towards sharing.
func absorbShort(pieces []piece, shortest float64) []piece {
	slices.SortStableFunc(pieces, func(a, b piece) int { return cmp.Compare(len(b.routes), len(a.routes)) })
	var kept []piece
	for _, p := range pieces {
		i := -1
		if p.length() < shortest {
			i = slices.IndexFunc(kept, func(k piece) bool { return k.touches(p.span) && isSubset(p.routes, k.routes) })
		}
		if i < 0 {
			kept = append(kept, p)
		} else {
			kept[i].span = kept[i].hull(p.span)
		}
	}
	slices.SortStableFunc(kept, func(a, b piece) int { return cmp.Compare(a.from, b.from) })
	return kept
}

func isSubset(part, whole []int32) bool {
	return !slices.ContainsFunc(part, func(route int32) bool {
		_, found := slices.BinarySearch(whole, route)
		return !found
	})
}
