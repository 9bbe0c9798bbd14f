package derive

import (
	"cmp"
	"maps"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/pced/pced/internal/input/textfile"
	"github.com/pced/pced/internal/plant/geo"
	"github.com/pced/pced/internal/plant/geofile"
	"github.com/pced/pced/internal/spec/query"
	"github.com/pced/pced/ted"
)

// A matcher finds the links that routes belong to.
type matcher struct {
	*Survey
	radius   float64
	circuits map[string][]ted.LinkID // by squeezed ID
	nodes    map[string][]ted.NodeID // by squeezed name
	placed   []ted.NodeID            // the nodes with a position
	points   []geo.Point             // of those
	byLink   map[ted.LinkID]*Route
}

// match gives each link one route, made of all that fit it, by circuit ID or else by
// their ends. A route that fits several links goes on all of them, so that the doubt
// cannot make two paths look disjoint.
func (s *Survey) match(radius float64) {
	m := newMatcher(s, radius)
	routes := slices.DeleteFunc(s.Routes, func(route *Route) bool {
		links := m.byCircuit(route)
		if links == nil && m.byNames(route.features[0]) == nil {
			links = m.byFolder(route.features[0])
		}
		return m.assign(route, "circuit ID", links)
	})
	s.Routes = []*Route{}
	named := maps.Clone(m.byLink)
	for _, route := range routes {
		f := route.features[0]
		by, links := "names", m.byNames(f)
		if links == nil {
			by, links = "positions", m.byPositions(route)
		}
		// A route that states another circuit ID than a link does may still be its, under
		// the supplier's number, but not if the link has a route by its own.
		links = slices.DeleteFunc(links, func(l ted.LinkID) bool { return named[l] != nil })
		if len(links) > 1 {
			route.doubtful = true
			s.warn(f, "it fits %d links by its ends, and counts for all of them: give it the circuit ID of one", len(links))
		} else if len(links) == 1 && m.byLink[links[0]] != nil {
			route.doubtful = true
			s.warn(f, "another route has the same ends, and both count for %s", m.byLink[links[0]].Link)
		}
		if !m.assign(route, by, links) {
			s.Routes = append(s.Routes, route)
		}
	}
	for l := range ted.LinkID(s.snap.NumLinks()) {
		m.finish(l)
	}
}

func newMatcher(s *Survey, radius float64) *matcher {
	m := &matcher{Survey: s, radius: radius, circuits: map[string][]ted.LinkID{}, nodes: map[string][]ted.NodeID{}, byLink: map[ted.LinkID]*Route{}}
	for l := range ted.LinkID(s.snap.NumLinks()) {
		if id := textfile.Squeeze(s.snap.Link(l).Plant().ID); id != "" {
			m.circuits[id] = append(m.circuits[id], l)
		}
	}
	for n := range ted.NodeID(s.snap.NumNodes()) {
		node := s.snap.Node(n)
		if name := textfile.Squeeze(node.Name); name != "" {
			m.nodes[name] = append(m.nodes[name], n)
		}
		if p, known := geo.Position(node); known {
			m.placed, m.points = append(m.placed, n), append(m.points, p)
			s.sites.Add(node.Name, p)
		}
	}
	return m
}

// assign adds a route to those of some links, and reports whether there are any.
func (m *matcher) assign(route *Route, by string, links []ted.LinkID) bool {
	for _, l := range links {
		own := m.byLink[l]
		if own == nil {
			own = &Route{Name: route.Name, Link: query.LinkName(m.snap, l), By: by, link: l}
			m.byLink[l] = own
		}
		own.features, own.doubtful = append(own.features, route.features...), own.doubtful || route.doubtful
	}
	return len(links) > 0
}

// finish lists a link's route, and checks that it is whole.
func (m *matcher) finish(l ted.LinkID) {
	circuit, route := m.snap.Link(l).Plant(), m.byLink[l]
	a, b, placed := geo.LinkEnds(m.snap, l)
	if route == nil {
		name := query.LinkName(m.snap, l)
		route = &Route{Name: cmp.Or(circuit.ID, name), Link: name, By: "topology", link: l}
		route.lines = slices.DeleteFunc(geo.Lines(circuit.Route), func(line geo.Line) bool { return len(line) < 2 })
		if route.LengthKm = kilometres(geo.Length(route.lines...)); len(route.lines) > 0 {
			m.Routes = append(m.Routes, route)
		} else if m.Unrouted = append(m.Unrouted, name); placed {
			route.lines, m.straight = []geo.Line{{a, b}}, append(m.straight, route)
		}
		return
	}
	route.join()
	route.Name, m.Routes = cmp.Or(circuit.ID, route.Name), append(m.Routes, route)
	if ends := geo.Ends(route.lines); placed {
		missing := max(geo.Nearest(a, ends), geo.Nearest(b, ends), geo.Distance(a, b)-1000*route.LengthKm-m.radius)
		if missing > m.radius {
			route.doubtful = true
			m.warn(route.features[0], "it leaves out at least %.0f km of %s, where risks are unknown", missing/1000, route.Link)
		}
	}
}

// word matches what may be a circuit ID within a name.
var word = regexp.MustCompile(`[\pL\pN][\pL\pN/._-]*`)

// byCircuit looks for a circuit ID among the properties, and then in the name.
func (m *matcher) byCircuit(route *Route) []ted.LinkID {
	f := route.features[0]
	id := f.Property("id")
	if _, isRow := textfile.ParseUint(id); isRow { // of a GIS
		id = ""
	}
	for _, id := range []string{f.Circuit(), f.Name, id} {
		if links := m.withID(id); links != nil {
			return links
		}
	}
	return m.withIDIn(f.Name)
}

// byFolder looks for a circuit ID in the names of the folders and the file, as a supplier sends
// "C-101.kmz" with "Segment 1" and "Segment 2" in it.
func (m *matcher) byFolder(f *geofile.Feature) []ted.LinkID {
	for _, name := range slices.Concat(f.Folders, []string{filepath.Base(f.File)}) {
		name = mapExtension.ReplaceAllString(name, "")
		if links := m.withID(name); links != nil {
			return links
		} else if links := m.withIDIn(name); len(links) == 1 {
			return links
		}
	}
	return nil
}

var mapExtension = regexp.MustCompile(`(?i)\.(km[lz]|(geo)?json)(\.gz)?$`)

func (m *matcher) withID(id string) []ted.LinkID {
	if links := m.snap.CircuitLinks(id); links != nil {
		return slices.Clone(links)
	} else if links := m.circuits[textfile.Squeeze(id)]; len(links) == 1 {
		return slices.Clone(links)
	}
	return nil
}

// withIDIn returns the links whose circuit IDs are words of a name.
func (m *matcher) withIDIn(name string) (links []ted.LinkID) {
	for _, id := range slices.Concat(word.FindAllString(name, -1), strings.Split(name, "_")) {
		if _, isNumber := textfile.ParseUint(id); len(id) > 4 || !isNumber && len(id) > 1 {
			links = append(links, m.snap.CircuitLinks(id)...)
		}
	}
	slices.Sort(links)
	return slices.Compact(links)
}

// separator matches what stands between two ends in a name.
var separator = regexp.MustCompile(`(?i)\s+to\s+|<?[-–—]+>?|[/↔→_,]|<>`)

func (m *matcher) byNames(f *geofile.Feature) []ted.LinkID {
	between := func(a, b string) []ted.LinkID {
		return m.between(m.nodes[textfile.Squeeze(a)], m.nodes[textfile.Squeeze(b)])
	}
	a := f.Property("aend", "a", "from", "startname", "start", "sitea")
	b := f.Property("zend", "z", "bend", "b", "to", "endname", "end", "sitez", "siteb")
	if a != "" && b != "" {
		return between(a, b)
	}
	name, _, _ := strings.Cut(f.Name, " (")
	for _, at := range separator.FindAllStringIndex(name, -1) {
		if links := between(name[:at[0]], name[at[1]:]); links != nil {
			return links
		}
	}
	return nil
}

func (s *Survey) between(from, to []ted.NodeID) (links []ted.LinkID) {
	for _, n := range from {
		for _, a := range slices.Concat(s.snap.Out(n), s.snap.In(n)) {
			if far := s.snap.From(a) + s.snap.To(a) - n; slices.Contains(to, far) {
				links = append(links, a.Link())
			}
		}
	}
	slices.Sort(links)
	return slices.Compact(links)
}

// byPositions returns the links whose routers are nearest to the route's ends, and
// those that are hardly further.
func (m *matcher) byPositions(route *Route) []ted.LinkID {
	const sameSite = 500 // metres
	ends := geo.Ends(route.lines)
	furthest := func(from geo.Point) geo.Point {
		return slices.MaxFunc(ends, func(p, q geo.Point) int { return cmp.Compare(geo.Distance(from, p), geo.Distance(from, q)) })
	}
	first := furthest(ends[0])
	last := furthest(first)
	near := func(end geo.Point) (nodes []ted.NodeID) {
		for i, p := range m.points {
			if p.Sub(end.Vector).Norm()*geo.Radius <= m.radius {
				nodes = append(nodes, m.placed[i])
			}
		}
		return nodes
	}
	miss := func(l ted.LinkID) float64 {
		a, b, _ := geo.LinkEnds(m.snap, l)
		return min(geo.Distance(a, first)+geo.Distance(b, last), geo.Distance(a, last)+geo.Distance(b, first))
	}
	links, least := m.between(near(first), near(last)), math.Inf(1)
	for _, l := range links {
		least = min(least, miss(l))
	}
	return slices.DeleteFunc(links, func(l ted.LinkID) bool { return miss(l) > least+sameSite })
}
