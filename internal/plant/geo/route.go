package geo

import (
	"github.com/golang/geo/s2"

	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// Position returns the point of a node, if it has one.
func Position(n *ted.Node) (Point, bool) {
	return At(n.Position.Value.Lon, n.Position.Value.Lat), n.Position.Valid
}

// LinkEnds returns the points of a link's nodes, if both have one.
func LinkEnds(snap *ted.Snapshot, l ted.LinkID) (a, b Point, ok bool) {
	a, knowsA := Position(snap.Node(snap.From(l.Arc())))
	b, knowsB := Position(snap.Node(snap.To(l.Arc())))
	return a, b, knowsA && knowsB
}

// Precision is how far, in metres, a stored route may lie from the lines that it was made of.
const Precision = 10

// Route returns lines as topologies and catalogues hold them.
func Route(lines []Line) srlg.Route {
	stored := make([][]srlg.Point, len(lines))
	for i, line := range Simplify(lines, Precision) {
		for _, p := range line {
			lon, lat := Degrees(p)
			stored[i] = append(stored[i], srlg.Point{Lat: lat, Lon: lon})
		}
	}
	return srlg.NewRoute(stored...)
}

// Lines is the inverse of [Route].
func Lines(route srlg.Route) (lines []Line) {
	for _, stored := range route.Lines() {
		line := make(Line, len(stored))
		for i, p := range stored {
			line[i] = At(p.Lon, p.Lat)
		}
		lines = append(lines, line)
	}
	return lines
}

// Closest returns the points of two routes that are nearest to each other, among those
// further than radius from each of the points to ignore. It is false if there are none.
func Closest(a, b []Line, ignore []Point, radius float64) (onA, onB Point, ok bool) {
	var discs []Polygon
	for _, p := range ignore {
		ring := s2.RegularLoop(p, angle(radius), 64).Vertices()
		discs = append(discs, Polygon{append(ring, ring[0])})
	}
	near := NewArea(discs)
	a, b = near.clip(a, false), near.clip(b, false)
	index := s2.NewShapeIndex()
	for _, line := range b {
		index.Add((*s2.Polyline)(&line))
	}
	query := s2.NewClosestEdgeQuery(index, s2.NewClosestEdgeQueryOptions().MaxResults(1))
	for _, line := range a {
		for i, to := range line[1:] {
			for _, found := range query.FindEdges(s2.NewMinDistanceToEdgeTarget(s2.Edge{V0: line[i], V1: to})) {
				edge := index.Shape(found.ShapeID()).Edge(int(found.EdgeID()))
				if p, q := s2.EdgePairClosestPoints(line[i], to, edge.V0, edge.V1); !ok || Distance(p, q) < Distance(onA, onB) {
					onA, onB, ok = p, q, true
				}
			}
		}
	}
	return onA, onB, ok
}
