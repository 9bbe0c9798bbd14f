package geofile

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/golang/geo/s2"

	"github.com/pced/pced/internal/plant/geo"
)

// A position is a longitude and a latitude in degrees.
type position [2]float64

func (p position) point() geo.Point { return geo.At(p[0], p[1]) }

func (p position) check() error {
	// Maps of the Pacific go on past 180°.
	if !(math.Abs(p[0]) <= 360 && math.Abs(p[1]) <= 90) {
		return fmt.Errorf("%v,%v is not a longitude and a latitude in degrees", p[0], p[1])
	}
	return nil
}

// An edgeKind says how a format joins two positions.
type edgeKind bool

const (
	greatCircle edgeKind = false // KML
	cartesian   edgeKind = true  // straight in longitude and latitude (RFC 7946 §3.1.1)
)

// maxBend is how far, in metres, a great circle may stray from a Cartesian edge.
const maxBend = 1

// line returns the positions as a line without repeated points.
func (r *reader) line(positions []position, edges edgeKind) (geo.Line, error) {
	line := make(geo.Line, 0, len(positions))
	for i, p := range positions {
		if err := p.check(); err != nil {
			return nil, err
		}
		if i > 0 && edges == cartesian {
			// An edge across the antimeridian should have been cut there (§3.1.9). No
			// cable goes the long way round, so one that was not takes the short way.
			from := positions[i-1]
			from[0] += 360 * math.Round((p[0]-from[0])/360)
			line = r.bend(line, from, p, p.point())
		} else {
			line, r.points = append(line, p.point()), r.points+1
		}
	}
	return slices.CompactFunc(line, geo.Point.ApproxEqual), nil
}

// bend extends a line, which ends at from, along a Cartesian edge to its end.
func (r *reader) bend(line geo.Line, from, to position, end geo.Point) geo.Line {
	const (
		short = 0.02 // degrees, within which no edge strays
		long  = 1.0  // degrees, beyond which one may stray though its middle does not
	)
	if span := math.Abs(to[0]-from[0]) + math.Abs(to[1]-from[1]); span > short && r.points <= maxPoints {
		middle := position{(from[0] + to[0]) / 2, (from[1] + to[1]) / 2}
		at := middle.point()
		if span > long || s2.DistanceFromSegment(at, line[len(line)-1], end).Radians()*geo.Radius > maxBend {
			return r.bend(r.bend(line, from, middle, at), middle, to, end)
		}
	}
	r.points++
	return append(line, end)
}

func (r *reader) addPoint(f *Feature, p position) {
	if err := p.check(); err != nil {
		f.fault("a point was left out: %v", err)
		return
	}
	f.Points, r.points = append(f.Points, p.point()), r.points+1
}

func (r *reader) addLine(f *Feature, positions []position, edges edgeKind) {
	line, err := r.line(positions, edges)
	if err == nil && len(line) < 2 {
		err = errors.New("it has fewer than two different points")
	}
	if err != nil {
		f.fault("a line was left out: %v", err)
		return
	}
	f.Lines = append(f.Lines, line)
}

func (r *reader) addPolygon(f *Feature, rings [][]position, edges edgeKind) {
	var polygon geo.Polygon
	for _, positions := range rings {
		if len(positions) > 0 {
			positions = append(positions, positions[0]) // closes one that was left open
		}
		ring, err := r.line(positions, edges)
		if err == nil && len(ring) < 4 {
			err = errors.New("a ring has fewer than three different points")
		}
		if err != nil {
			f.fault("a polygon was left out: %v", err)
			return
		}
		polygon = append(polygon, ring)
	}
	if polygon == nil {
		f.fault("a polygon was left out: it has no ring")
		return
	}
	f.Polygons = append(f.Polygons, polygon)
}
