package geo

import (
	"fmt"
	"math"
)

const (
	maxSites = 20_000
	// nearSite is how far a point may be from a site, in metres, and be called near it.
	nearSite = 10_000
)

// Sites are named points, by which to say where something is. Only the first of very
// many count.
type Sites struct {
	names  []string
	points []Point
}

// Add adds a site, unless it has no name.
func (s *Sites) Add(name string, p Point) {
	if name != "" && len(s.names) < maxSites {
		s.names, s.points = append(s.names, name), append(s.points, p)
	}
}

// Describe says where a point is, as "near Kiel, at 54.3233, 10.1228": the latitude first,
// as maps take it.
func (s *Sites) Describe(p Point) string {
	lon, lat := Degrees(p)
	at := fmt.Sprintf("at %.4f, %.4f", lat, lon)
	nearest, least := -1, math.Inf(1)
	for i, site := range s.points {
		if squared := site.Sub(p.Vector).Norm2(); squared < least || squared == least && s.names[i] < s.names[nearest] {
			nearest, least = i, squared
		}
	}
	if nearest < 0 {
		return at
	} else if metres := Distance(p, s.points[nearest]); metres > nearSite {
		return fmt.Sprintf("%.0f km from %s, %s", metres/1000, s.names[nearest], at)
	}
	return "near " + s.names[nearest] + ", " + at
}
