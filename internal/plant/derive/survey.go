package derive

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pced/pced/internal/input/textfile"
	"github.com/pced/pced/internal/plant/geo"
	"github.com/pced/pced/internal/plant/geofile"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// A Survey is the routes that some files hold, matched to the links of a topology if
// there is one.
type Survey struct {
	Routes []*Route `json:"routes"` // by name
	// Unmatched holds the routes that fit no link, and Unrouted the links without a route.
	Unmatched []string  `json:"unmatched_routes,omitempty"`
	Unrouted  []string  `json:"links_without_route,omitempty"`
	Warnings  []Warning `json:"warnings"`

	snap  *ted.Snapshot // may be nil
	sites geo.Sites
	// straight holds the shortest line between the ends of each link without a route,
	// which stands in for it where areas are concerned.
	straight []*Route
}

// A Route is the way that one circuit takes: all the features that belong to it.
type Route struct {
	Name     string   `json:"name"` // unique
	LengthKm float64  `json:"length_km"`
	Link     string   `json:"link,omitempty"`
	By       string   `json:"matched_by,omitempty"` // "circuit ID", "names", "positions" or "topology"
	Tags     []string `json:"tags,omitempty"`

	features []*geofile.Feature
	lines    []geo.Line
	link     ted.LinkID // if Link is set
	// doubtful says that it may be another link's, or only a part of this one's.
	doubtful bool
}

// A Warning is about one feature.
type Warning struct {
	Feature string `json:"feature"`
	Cause   string `json:"cause"`
}

func (s *Survey) warn(f *geofile.Feature, format string, args ...any) {
	s.Warnings = append(s.Warnings, Warning{f.String(), fmt.Sprintf(format, args...)})
}

func (s *Survey) warnOfFaults(f *geofile.Feature) {
	for _, fault := range f.Faults {
		s.warn(f, "%s", fault)
	}
}

// NewSurvey sorts features into routes. If snap is not nil, it matches them to its
// links, for which a route's ends may lie siteRadius metres from their routers.
func NewSurvey(features []*geofile.Feature, snap *ted.Snapshot, siteRadius float64) *Survey {
	s := &Survey{Routes: []*Route{}, Warnings: []Warning{}, snap: snap}
	byCircuit, unnamed := map[string]*Route{}, map[string]int{}
	for _, f := range features {
		if !s.isRoute(f) {
			continue
		}
		if route := byCircuit[srlg.Fold(f.Circuit())]; route != nil {
			route.features = append(route.features, f)
			continue
		}
		route := &Route{Name: cmp.Or(f.Name, f.Circuit()), features: []*geofile.Feature{f}}
		if route.Name == "" {
			unnamed[f.File]++
			route.Name = fmt.Sprintf("%s %d", stem(f.File), unnamed[f.File])
		}
		if s.Routes = append(s.Routes, route); srlg.Fold(f.Circuit()) != "" {
			byCircuit[srlg.Fold(f.Circuit())] = route
		}
	}
	for _, route := range s.Routes {
		route.join()
	}
	if s.sortAndName(); snap == nil {
		return s
	}
	s.match(siteRadius)
	s.sortAndName()
	for _, route := range s.Routes {
		if route.Link == "" {
			s.Unmatched = append(s.Unmatched, route.Name)
		}
	}
	return s
}

// isRoute reports whether a feature has a line, and warns of all else that it has.
func (s *Survey) isRoute(f *geofile.Feature) bool {
	s.warnOfFaults(f)
	if len(f.Points) > 0 {
		s.warn(f, "a point is no route")
		s.sites.Add(f.Name, f.Points[0])
	}
	if len(f.Polygons) > 0 {
		s.warn(f, "a polygon is no route; give areas with --areas or --tag")
	}
	if len(f.Lines)+len(f.Points)+len(f.Polygons)+len(f.Faults) == 0 {
		s.warn(f, "it has no route")
	}
	return len(f.Lines) > 0
}

func (r *Route) join() {
	r.lines = nil
	for _, f := range r.features {
		r.lines, r.doubtful = append(r.lines, f.Lines...), r.doubtful || len(f.Faults) > 0
	}
	r.lines = geo.Join(r.lines)
	r.LengthKm = kilometres(geo.Length(r.lines...))
}

// sortAndName numbers the routes that have one name, from the west, so that the order of
// files and features changes nothing.
func (s *Survey) sortAndName() {
	order := func(a, b *Route) int {
		if byName := cmp.Compare(a.Name, b.Name); byName != 0 {
			return byName
		}
		lonA, latA := geo.Degrees(a.lines[0].Middle())
		lonB, latB := geo.Degrees(b.lines[0].Middle())
		return cmp.Or(cmp.Compare(lonA, lonB), cmp.Compare(latA, latB))
	}
	slices.SortStableFunc(s.Routes, order)
	taken := make(map[string]bool, len(s.Routes))
	for _, route := range s.Routes {
		taken[route.Name] = true
	}
	name, number := "", 0
	for _, route := range s.Routes {
		if route.Name != name {
			name, number = route.Name, 1
			continue
		}
		for taken[route.Name] {
			number++
			route.Name = fmt.Sprintf("%s (%d)", name, number)
		}
		taken[route.Name] = true
	}
	slices.SortStableFunc(s.Routes, order)
}

func stem(file string) string {
	name, _, _ := strings.Cut(filepath.Base(file), ".")
	return cmp.Or(textfile.OneLine(name), "route")
}
