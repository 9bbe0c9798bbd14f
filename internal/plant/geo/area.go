package geo

import (
	"slices"

	"github.com/golang/geo/s2"
)

// A Polygon is an outer ring and then its holes. A ring ends where it starts.
type Polygon []Line

// An Area is some polygons, indexed. It serves one goroutine at a time.
type Area struct {
	polygons [][]*s2.Loop
	bound    s2.Rect
	edges    *s2.CrossingEdgeQuery
}

// NewArea indexes polygons that are each smaller than a hemisphere. Rings may wind
// either way (RFC 7946 §3.1.6).
func NewArea(polygons []Polygon) *Area {
	a, index := &Area{bound: s2.EmptyRect()}, s2.NewShapeIndex()
	for _, polygon := range polygons {
		var loops []*s2.Loop
		for _, ring := range polygon {
			loop := s2.LoopFromPoints(slices.Clone(ring[1:]))
			if middle := (*s2.Polyline)(&ring).Centroid(); loop.ContainsPoint(Point{Vector: middle.Mul(-1).Normalize()}) {
				loop.Invert()
			}
			loops = append(loops, loop)
			index.Add(loop)
		}
		a.polygons, a.bound = append(a.polygons, loops), a.bound.Union(loops[0].RectBound())
	}
	a.edges = s2.NewCrossingEdgeQuery(index)
	return a
}

// Contains reports whether a point lies in the area.
func (a *Area) Contains(p Point) bool {
	holds := func(loop *s2.Loop) bool { return loop.ContainsPoint(p) }
	return slices.ContainsFunc(a.polygons, func(loops []*s2.Loop) bool {
		return holds(loops[0]) && !slices.ContainsFunc(loops[1:], holds)
	})
}

// A Rect is bounded by two meridians and two parallels.
type Rect = s2.Rect

// Bound returns a rectangle around some lines, for [Area.MayMeet].
func Bound(lines []Line) Rect {
	bound := s2.EmptyRect()
	for _, line := range lines {
		bound = bound.Union((*s2.Polyline)(&line).RectBound())
	}
	return bound
}

// MayMeet is false only if the area has nothing in common with a rectangle.
func (a *Area) MayMeet(bound Rect) bool { return a.bound.Intersects(bound) }

// Clip returns the parts of lines that lie in the area.
func (a *Area) Clip(lines []Line) []Line { return a.clip(lines, true) }

// clip returns the parts of lines that lie inside the area, or else outside.
func (a *Area) clip(lines []Line, inside bool) (parts []Line) {
	for _, line := range lines {
		open := false
		for i, to := range line[1:] {
			from := line[i]
			for _, cut := range append(a.crossings(from, to), to) {
				switch {
				case a.Contains(s2.Interpolate(0.5, from, cut)) != inside:
					open = false
				case open:
					parts[len(parts)-1] = append(parts[len(parts)-1], cut)
				default:
					parts, open = append(parts, Line{from, cut}), true
				}
				from = cut
			}
		}
	}
	return parts
}

// crossings returns where an edge crosses the area's rings, in its own direction.
func (a *Area) crossings(from, to Point) (cuts []Point) {
	for shape, edges := range a.edges.CrossingsEdgeMap(from, to, s2.CrossingTypeInterior) {
		for _, i := range edges {
			edge := shape.Edge(i)
			cuts = append(cuts, s2.Intersection(from, to, edge.V0, edge.V1))
		}
	}
	slices.SortFunc(cuts, func(p, q Point) int { return s2.CompareDistances(from, p, q) })
	return cuts
}
