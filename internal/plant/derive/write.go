package derive

import (
	"cmp"
	"encoding/json"
	"math"
	"slices"

	"github.com/pced/pced/internal/plant/catalogue"
	"github.com/pced/pced/internal/plant/geo"
)

// ref names a route's link, and is false if it has none. Without a topology, a route is
// taken to be named after its circuit.
func (s *Survey) ref(route *Route) (catalogue.Ref, bool) {
	if s.snap == nil {
		return catalogue.Ref{Circuit: cmp.Or(route.features[0].Circuit(), route.Name)}, true
	} else if route.Link == "" {
		return catalogue.Ref{}, false
	}
	return catalogue.RefTo(s.snap, route.link), true
}

// Catalogue returns the risks and routes. It leaves out the places that fewer than two
// links of the topology share.
func (r *Result) Catalogue() *catalogue.File {
	file, atRisk := new(catalogue.File), map[*Route]bool{}
	for _, risk := range r.Risks {
		entry := catalogue.Risk{Name: risk.Name, Kind: risk.Kind, Note: risk.Where}
		for _, route := range risk.members {
			if ref, ok := r.ref(route); ok {
				entry.Links, atRisk[route] = append(entry.Links, ref), true
			}
		}
		if risk.Kind != areaKind { // how often that fails has nothing to do with its fibres' length
			entry.LengthKm = risk.LengthKm
		}
		if len(entry.Links) > 1 || len(entry.Links) == 1 && risk.Kind == areaKind {
			entry.Route = geo.Route(risk.lines).Texts()
			file.Risks = append(file.Risks, entry)
		}
	}
	for _, route := range slices.Concat(r.Routes, r.straight) {
		ref, ok := r.ref(route)
		entry := catalogue.Circuit{Ref: ref, Details: catalogue.Details{Tags: route.Tags}}
		if ok && !route.doubtful && len(route.features) > 0 {
			if entry.Route = geo.Route(route.lines).Texts(); r.snap == nil || r.snap.Link(route.link).Plant().LengthKm == 0 {
				entry.LengthKm = route.LengthKm
			}
		} else if ok && atRisk[route] && (r.snap == nil || !r.snap.Link(route.link).Surveyed()) {
			entry.Surveyed = new(false) // the risks of a guess, or of a part, are not all that it has
		}
		if ok && (len(entry.Tags)+len(entry.Route) > 0 || entry.Surveyed != nil) {
			file.Circuits = append(file.Circuits, entry)
		}
	}
	return file
}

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
