// Package geo measures lines and areas on the Earth, which it takes for a sphere.
// That is within 0.6% of the truth, and knows no poles and no antimeridian.
// Lengths are in metres.
package geo

import (
	"math"
	"slices"

	"github.com/golang/geo/s1"
	"github.com/golang/geo/s2"
)

// Radius is the Earth's mean radius.
const Radius = 6_371_008.8

// A Point is a place on the Earth.
type Point = s2.Point

// A Line runs through its points along great circles. One of a single point is a place.
type Line []Point

// At returns the point at a longitude and a latitude in degrees.
func At(lon, lat float64) Point { return s2.PointFromLatLng(s2.LatLngFromDegrees(lat, lon)) }

// Degrees returns a point's longitude and latitude, to about a tenth of a metre.
func Degrees(p Point) (lon, lat float64) {
	round := func(a s1.Angle) float64 { return math.Round(a.Degrees()*1e6) / 1e6 }
	at := s2.LatLngFromPoint(p)
	return round(at.Lng), round(at.Lat)
}

// Distance returns the length of the shortest way between two points.
func Distance(a, b Point) float64 { return a.Distance(b).Radians() * Radius }

// Delay returns the microseconds that light takes through some kilometres of fibre.
func Delay(km float64) uint32 { return uint32(max(math.Round(5*km), 1)) }

func angle(metres float64) s1.Angle { return s1.Angle(metres / Radius) }

// Length returns the length of all the lines together.
func Length(lines ...Line) (metres float64) {
	for _, line := range lines {
		metres += (*s2.Polyline)(&line).Length().Radians() * Radius
	}
	return metres
}

// Middle returns the point half-way along a line.
func (l Line) Middle() Point {
	middle, _ := (*s2.Polyline)(&l).Interpolate(0.5)
	return middle
}

// Ends returns the first and last point of each line.
func Ends(lines []Line) (ends []Point) {
	for _, line := range lines {
		ends = append(ends, line[0], line[len(line)-1])
	}
	return ends
}

// Nearest returns the distance from p to the nearest of some points.
func Nearest(p Point, points []Point) float64 {
	least := math.Inf(1)
	for _, q := range points {
		least = min(least, Distance(p, q))
	}
	return least
}

// Simplify returns the lines with fewer points, nowhere further off than tolerance.
func Simplify(lines []Line, tolerance float64) []Line {
	simple := make([]Line, len(lines))
	for i, line := range lines {
		for _, k := range (*s2.Polyline)(&line).SubsampleVertices(angle(tolerance)) {
			simple[i] = append(simple[i], line[k])
		}
	}
	return simple
}

// Divide returns a line with points added, so that no edge is longer than most.
func (l Line) Divide(most float64) Line {
	divided := append(make(Line, 0, len(l)), l[0])
	for i, b := range l[1:] {
		if a := l[i]; a.Sub(b.Vector).Norm()*Radius > most {
			steps := math.Ceil(Distance(a, b) / most)
			for k := 1.0; k < steps; k++ {
				divided = append(divided, s2.Interpolate(k/steps, a, b))
			}
		}
		divided = append(divided, b)
	}
	return divided
}

// Join makes one line of those that meet end to end, in whatever order and
// direction they were drawn.
func Join(lines []Line) (joined []Line) {
	if len(lines) < 2 {
		return lines
	}
	type place [2]float64
	placeOf := func(p Point) place { // to about a metre
		lon, lat := Degrees(p)
		return place{math.Mod(math.Round(lon*1e5)+360e5, 360e5), math.Round(lat * 1e5)}
	}
	ending, used := map[place][]int{}, make([]bool, len(lines))
	for i, end := range Ends(lines) {
		ending[placeOf(end)] = append(ending[placeOf(end)], i/2)
	}
	extend := func(line Line) Line {
		for at := placeOf(line[len(line)-1]); len(ending[at]) > 0; at = placeOf(line[len(line)-1]) {
			i := ending[at][0]
			if ending[at] = ending[at][1:]; used[i] {
				continue
			}
			next := slices.Clone(lines[i])
			if used[i] = true; placeOf(next[0]) != at {
				slices.Reverse(next)
			}
			line = append(line, next[1:]...)
		}
		slices.Reverse(line)
		return line
	}
	for i, line := range lines {
		if !used[i] {
			used[i] = true
			joined = append(joined, extend(extend(slices.Clone(line))))
		}
	}
	return joined
}
