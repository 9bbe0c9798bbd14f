package derive

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/pced/pced/internal/plant/geo"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// A linkRef names a link as a catalogue does.
type linkRef struct {
	Circuit  string `yaml:"circuit,omitempty"`
	A        string `yaml:"a,omitempty"`
	B        string `yaml:"b,omitempty"`
	Address  string `yaml:"address,omitempty"`
	Parallel string `yaml:"parallel,omitempty"`
}

type riskEntry struct {
	Name     string    `yaml:"name"`
	Kind     string    `yaml:"kind"`
	Note     string    `yaml:"note"`
	LengthKm float64   `yaml:"length_km,omitempty"`
	Links    []linkRef `yaml:"links,flow"`
	Route    []string  `yaml:"route"`
}

type circuitEntry struct {
	Link     linkRef  `yaml:",inline"`
	LengthKm float64  `yaml:"length_km,omitempty"`
	Tags     []string `yaml:"tags,omitempty,flow"`
	Route    []string `yaml:"route,omitempty"`
}

// ref names a route's link, and is false if it has none. Without a topology, a route is
// taken to be named after its circuit. An address is given only where nothing else tells
// parallel links apart, since one that a file left to its default is not the router's.
func (s *Survey) ref(route *Route) (linkRef, bool) {
	if s.snap == nil {
		return linkRef{Circuit: cmp.Or(route.features[0].Circuit(), route.Name)}, true
	} else if route.Link == "" {
		return linkRef{}, false
	}
	link, arc := s.snap.Link(route.link), route.link.Arc()
	ref := linkRef{Circuit: link.Plant().ID, A: link.A, B: link.B}
	switch addr := link.Key().Addr; {
	case len(s.snap.CircuitLinks(ref.Circuit)) == 1:
	case len(s.between([]ted.NodeID{s.snap.From(arc)}, []ted.NodeID{s.snap.To(arc)})) == 1:
	case addr.IsValid():
		ref.Address = addr.String()
	default:
		ref.Parallel = "all"
	}
	return ref, true
}

// Catalogue returns the risks and routes as a catalogue in YAML, below a comment. It
// leaves out the places that fewer than two links of the topology share.
func (r *Result) Catalogue(comment string) (text []byte, risks int, err error) {
	var file struct {
		Risks    []riskEntry    `yaml:"risks"`
		Circuits []circuitEntry `yaml:"circuits,omitempty"`
	}
	for _, risk := range r.Risks {
		entry := riskEntry{Name: risk.Name, Kind: risk.Kind, Note: risk.Where(), LengthKm: risk.LengthKm, Route: geo.Route(risk.lines).Texts()}
		for _, route := range risk.members {
			if ref, ok := r.ref(route); ok {
				entry.Links = append(entry.Links, ref)
			}
		}
		if risk.Kind == areaKind { // how often it fails has nothing to do with its fibres' length
			entry.LengthKm = 0
		}
		if len(entry.Links) > 1 || len(entry.Links) == 1 && risk.Kind == areaKind {
			file.Risks = append(file.Risks, entry)
		}
	}
	for _, route := range slices.Concat(r.Routes, r.straight) {
		ref, ok := r.ref(route)
		entry := circuitEntry{Link: ref, Tags: route.Tags}
		if ok && !route.doubtful && len(route.features) > 0 {
			if entry.Route = geo.Route(route.lines).Texts(); r.snap == nil || r.snap.Link(route.link).Plant().LengthKm == 0 {
				entry.LengthKm = route.LengthKm
			}
		}
		if ok && len(entry.Tags)+len(entry.Route) > 0 {
			file.Circuits = append(file.Circuits, entry)
		}
	}
	out := bytes.NewBufferString("# " + comment + "\n")
	encoder := yaml.NewEncoder(out)
	encoder.SetIndent(2)
	if err := cmp.Or(encoder.Encode(file), encoder.Close()); err != nil {
		return nil, 0, err
	}
	if _, err := srlg.ParseCatalogue(out.Bytes()); err != nil {
		return nil, 0, fmt.Errorf("the catalogue would not load: %w", err)
	}
	return out.Bytes(), len(file.Risks), nil
}

// Where says where a risk is, as "near Kiel, at 54.3233, 10.1228".
func (r *Risk) Where() string { return geo.Describe(geo.At(r.At[0], r.At[1]), r.Near) }

// GeoJSON returns the risks as a feature collection (RFC 7946).
func (r *Result) GeoJSON() ([]byte, error) {
	type geometry struct {
		Type        string `json:"type"`
		Coordinates any    `json:"coordinates"`
	}
	type feature struct {
		Type       string   `json:"type"`
		Properties *Risk    `json:"properties"`
		Geometry   geometry `json:"geometry"`
	}
	out := []byte(`{"type":"FeatureCollection","features":[`)
	for i, risk := range r.Risks {
		shape := geometry{"Point", risk.At}
		if lines := coordinates(risk.lines); lines != nil {
			shape = geometry{"MultiLineString", lines}
		}
		text, err := json.Marshal(feature{"Feature", risk, shape})
		if err != nil {
			return nil, err
		} else if i > 0 {
			out = append(out, ',')
		}
		out = append(append(out, '\n'), text...)
	}
	return append(out, "\n]}\n"...), nil
}

// coordinates returns lines in edges that are short enough to be straight in degrees too,
// cut at the antimeridian (RFC 7946 §3.1.1, §3.1.9).
func coordinates(lines []geo.Line) (cut [][][2]float64) {
	const shortEdge = 5000 // metres
	for _, line := range lines {
		var part [][2]float64
		for _, p := range line.Divide(shortEdge) {
			lon, lat := geo.Degrees(p)
			if n := len(part); n > 0 && math.Abs(lon-part[n-1][0]) > 180 {
				from, side := part[n-1], math.Copysign(180, part[n-1][0])
				at := from[1]
				if width := lon + 2*side - from[0]; width != 0 {
					at += (lat - from[1]) * (side - from[0]) / width
				}
				cut, part = append(cut, append(part, [2]float64{side, at})), [][2]float64{{-side, at}}
			}
			part = append(part, [2]float64{lon, lat})
		}
		if len(part) > 1 {
			cut = append(cut, part)
		}
	}
	return cut
}
