package corridor

import (
	"cmp"
	"context"
	"slices"

	"github.com/golang/geo/s2"

	"github.com/pced/pced/internal/offline/parallel"
	"github.com/pced/pced/internal/plant/geo"
)

// sameSite is how far apart, in metres, the ends of routes at one site may be.
const sameSite = 500

// A contact is an unbroken span of a route that lies within reach of another.
type contact struct {
	span
	other    int32
	theirs   span    // around the part of the other route that it is near
	crossing float64 // the first position at which the two cross, or -1
	atSite   bool    // it holds an end of the route, near one of the other
}

func (c *contact) absorb(o *contact) {
	c.span, c.theirs = c.hull(o.span), c.theirs.hull(o.theirs)
	if c.crossing < 0 || o.crossing >= 0 && o.crossing < c.crossing {
		c.crossing = o.crossing
	}
}

// with returns those of a route's contacts that are with one other route.
func with(contacts []contact, other int32) []contact {
	find := func(route int32) int {
		i, _ := slices.BinarySearchFunc(contacts, route, func(c contact, route int32) int { return cmp.Compare(c.other, route) })
		return i
	}
	return contacts[find(other):find(other+1)]
}

func (f *finder) findContacts(ctx context.Context) error {
	all := make([][]contact, len(f.tracks))
	routes := f.index.routes(len(all)) // neighbours in turn, so that they find each other in the cache
	err := parallel.Each(ctx, parallel.Workers[scanner](), len(routes), func(s *scanner, i int) error {
		if s.finder == nil {
			s.finder, s.latest = f, make([]int, len(all))
		}
		all[routes[i]] = s.scan(routes[i])
		f.Progress()
		return nil
	})
	if err != nil {
		return err
	}
	f.together, f.crossing = make([][]contact, len(all)), make([][]contact, len(all))
	for route, contacts := range all {
		for _, c := range contacts {
			// A route may wind beside a straight one, so that only its side is long enough.
			if f.isLong(c) || slices.ContainsFunc(with(all[c.other], int32(route)), func(o contact) bool { return f.isLong(o) && o.touches(c.theirs) }) {
				f.together[route] = append(f.together[route], c)
			} else if c.crossing >= 0 && !c.atSite {
				c.span = span{c.crossing - f.Within, c.crossing + f.Within}
				f.crossing[route] = append(f.crossing[route], c)
			}
		}
	}
	return nil
}

func (f *finder) isLong(c contact) bool {
	return c.length() >= f.MinLength || c.atSite && c.length() >= f.MinEntry
}

// A scanner finds the contacts of one route after another.
type scanner struct {
	*finder
	found  []contact
	latest []int // by other route: its index in found, unless that is stale
}

func (s *scanner) scan(route int32) []contact {
	t, reach := &s.tracks[route], s.Within/geo.Radius
	s.found = s.found[:0]
	for mine := range t.runs {
		s.index.search(mine.grow(reach), func(theirs *run) {
			if theirs.route == route {
				return
			}
			for i := mine.first; i < mine.last; i++ {
				if b := boxOf(t.points[i].Vector).union(boxOf(t.points[i+1].Vector)).grow(reach); b.meets(&theirs.box) {
					s.compare(t, i, theirs, reach)
				}
			}
		})
	}
	slices.SortFunc(s.found, func(a, b contact) int { return cmp.Or(cmp.Compare(a.other, b.other), cmp.Compare(a.from, b.from)) })
	var merged []contact
	for _, c := range s.found {
		if last := len(merged) - 1; last >= 0 && merged[last].other == c.other && merged[last].touches(c.span) {
			merged[last].absorb(&c)
		} else {
			merged = append(merged, c)
		}
	}
	for i := range merged {
		c := &merged[i]
		c.atSite = slices.ContainsFunc(t.ends, func(end int) bool {
			return c.holds(t.at[end], s.Within) && s.tracks[c.other].endsNear(t.points[end], max(s.Within, sameSite))
		})
	}
	return merged
}

// compare holds edge i of a track against the edges of a run.
func (s *scanner) compare(t *track, i int32, r *run, reach float64) {
	other, a0, a1 := &s.tracks[r.route], t.points[i], t.points[i+1]
	for k := r.first; k < r.last; k++ {
		b0, b1 := other.points[k], other.points[k+1]
		shares := within(a0.Vector, a1.Vector, b0.Vector, b1.Vector, reach)
		if shares == nowhere {
			continue
		}
		c := contact{span: span{t.along(i, shares.from), t.along(i, shares.to)}, other: r.route, theirs: span{other.at[k], other.at[k+1]}, crossing: -1}
		if s.Crossings {
			// Lines that pass through one point, or end on each other, cross there.
			if p, q := s2.EdgePairClosestPoints(a0, a1, b0, b1); geo.Distance(p, q) < 1+s.Within/100 {
				c.crossing = t.at[i] + geo.Distance(a0, p)
			}
		}
		if at := s.latest[r.route]; at < len(s.found) && s.found[at].other == r.route && s.found[at].touches(c.span) {
			s.found[at].absorb(&c)
		} else {
			s.latest[r.route], s.found = len(s.found), append(s.found, c)
		}
	}
}
