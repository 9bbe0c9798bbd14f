package geo

import "fmt"

const (
	maxSites = 20_000
	// nearSite is how far a point may be from a site, in metres, and be called near it.
	nearSite = 25_000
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

// Nearest returns the name of the nearest site, or "" if none is near.
func (s *Sites) Nearest(p Point) (name string) {
	least := nearSite / Radius * nearSite / Radius
	for i, site := range s.points {
		if squared := site.Sub(p.Vector).Norm2(); squared < least || squared == least && s.names[i] < name {
			name, least = s.names[i], squared
		}
	}
	return name
}

// Describe says where a point is, as "near Kiel, at 54.3233, 10.1228": the latitude
// first, as maps take it. The site may be "".
func Describe(p Point, site string) string {
	lon, lat := Degrees(p)
	at := fmt.Sprintf("at %.4f, %.4f", lat, lon)
	if site == "" {
		return at
	}
	return "near " + site + ", " + at
}
