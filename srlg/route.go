package srlg

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// A Route is where a fibre or a risk lies: some lines of points, of which one with a
// single point is a place. Routes are immutable and can be compared with ==. The zero
// value is unknown.
type Route struct{ text string } // its texts, each on a line

// A Point is a place on Earth, in degrees.
type Point struct{ Lat, Lon float64 }

// NewRoute returns the route along some lines, rounded to a millionth of a degree.
func NewRoute(lines ...[]Point) Route {
	degrees := func(text []byte, d float64) []byte {
		return strconv.AppendFloat(text, math.Round(d*1e6)/1e6, 'f', -1, 64)
	}
	var text []byte
	for _, line := range lines {
		separator := byte('\n')
		for _, p := range line {
			if len(text) > 0 {
				text = append(text, separator)
			}
			text, separator = degrees(append(degrees(text, p.Lon), ','), p.Lat), ' '
		}
	}
	return Route{string(text)}
}

// ParseRoute reads lines that are written "lon,lat lon,lat", as in KML. It drops altitudes.
func ParseRoute(texts ...string) (Route, error) {
	lines, err := parseLines(texts)
	return NewRoute(lines...), err
}

func parseLines(texts []string) ([][]Point, error) {
	lines := make([][]Point, len(texts))
	for i, text := range texts {
		for point := range strings.FieldsSeq(text) {
			east, rest, _ := strings.Cut(point, ",")
			north, altitude, _ := strings.Cut(rest, ",")
			lon, errLon := strconv.ParseFloat(east, 64)
			lat, errLat := strconv.ParseFloat(north, 64)
			if onEarth := math.Abs(lon) <= 180 && math.Abs(lat) <= 90; errLon != nil || errLat != nil || !onEarth || strings.Contains(altitude, ",") {
				return nil, fmt.Errorf(`expected a longitude and a latitude, as in "10.13,54.32 10.2,54.4", found %.60q`, point)
			}
			lines[i] = append(lines[i], Point{lat, lon})
		}
	}
	return lines, nil
}

// IsZero reports whether the route is unknown.
func (r Route) IsZero() bool { return r.text == "" }

// Texts is the inverse of [ParseRoute].
func (r Route) Texts() []string {
	if r.IsZero() {
		return nil
	}
	return strings.Split(r.text, "\n")
}

// Lines is the inverse of [NewRoute].
func (r Route) Lines() [][]Point {
	lines, _ := parseLines(r.Texts()) // only a point that is not on Earth fails
	return lines
}

// Equal is ==, for comparisons that cannot look inside.
func (r Route) Equal(other Route) bool { return r == other }
