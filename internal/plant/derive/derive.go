// Package derive makes a risk catalogue of the routes that fibres take.
package derive

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/pced/pced/internal/input/textfile"
	"github.com/pced/pced/internal/plant/corridor"
	"github.com/pced/pced/internal/plant/geo"
	"github.com/pced/pced/internal/plant/geofile"
	"github.com/pced/pced/srlg"
)

// Options say what to derive.
type Options struct {
	corridor.Options
	SkipEntries bool
	// Areas each give a risk. Tags holds, by key, the areas whose names are its values.
	Areas []*geofile.Feature
	Tags  map[string][]*geofile.Feature
}

// A Result holds the risks of a [Survey].
type Result struct {
	Risks []*Risk `json:"risks"`
	*Survey
}

// A Risk is a place that some routes share.
type Risk struct {
	Name     string     `json:"name"`
	Kind     string     `json:"kind"`
	Routes   []string   `json:"routes"`
	Links    []string   `json:"links,omitempty"`
	LengthKm float64    `json:"length_km"`
	At       [2]float64 `json:"at"`    // the longitude and latitude of a point of it
	Where    string     `json:"where"` // that point in words

	members []*Route
	lines   []geo.Line
}

const areaKind = "area"

// Derive finds the risks of the survey's routes, the longest first.
func (s *Survey) Derive(ctx context.Context, opts Options) (*Result, error) {
	lines := make([][]geo.Line, len(s.Routes))
	for i, route := range s.Routes {
		lines[i] = route.lines
	}
	places, err := corridor.Find(ctx, lines, opts.Options)
	if err != nil {
		return nil, err
	}
	r := &Result{Risks: []*Risk{}, Survey: s}
	taken := map[string]int{}
	for _, place := range places {
		if place.Kind == corridor.Entry && opts.SkipEntries {
			continue
		}
		members := make([]*Route, len(place.Routes))
		for i, route := range place.Routes {
			members[i] = s.Routes[route]
		}
		risk := r.add(string(place.Kind), members, place.Lines)
		risk.Name = placeName(risk, taken)
	}
	if len(opts.Areas)+len(opts.Tags) > 0 {
		if err := r.addAreas(ctx, opts); err != nil {
			return nil, err
		}
	}
	slices.SortStableFunc(r.Risks, func(a, b *Risk) int { return cmp.Or(cmp.Compare(b.LengthKm, a.LengthKm), cmp.Compare(a.Name, b.Name)) })
	return r, nil
}

func (r *Result) add(kind string, members []*Route, lines []geo.Line) *Risk {
	risk := &Risk{Kind: kind, LengthKm: kilometres(geo.Length(lines...)), members: members, lines: lines}
	for _, route := range members {
		if risk.Routes = append(risk.Routes, route.Name); route.Link != "" {
			risk.Links = append(risk.Links, route.Link)
		}
	}
	middle := lines[0].Middle()
	risk.At[0], risk.At[1] = geo.Degrees(middle)
	risk.Where = r.sites.Describe(middle)
	r.Risks = append(r.Risks, risk)
	return risk
}

// placeName returns a name that depends only on the risk's kind and routes, and on how
// many earlier places have the same. It survives changes to other routes, and small
// ones to its own.
func placeName(risk *Risk, taken map[string]int) string {
	others := fmt.Sprintf("%d more", len(risk.Routes)-1)
	if len(risk.Routes) == 2 {
		others = shorten(risk.Routes[1])
	}
	digest := sha256.Sum256([]byte(strings.Join(risk.Routes, "\n")))
	// The first digit keeps the catalogue from taking two digests for a slip of the pen.
	name := fmt.Sprintf("%s %s with %s #%d%x", risk.Kind, shorten(risk.Routes[0]), others, digest[0]%10, digest[1:3])
	for textfile.HasConjunction(name) { // which would make it take the name for a list
		name = strings.Join(textfile.Parts(name), " ")
	}
	key := srlg.Fold(name)
	if taken[key]++; taken[key] > 1 {
		name += fmt.Sprintf("-%d", taken[key])
	}
	return name
}

// shorten keeps two names within a catalogue's limit on one.
func shorten(name string) string {
	const most = 60 // bytes
	if len(name) <= most {
		return name
	}
	return strings.ToValidUTF8(name[:most], "") + "…"
}

func kilometres(metres float64) float64 { return math.Round(metres) / 1000 }

func (r *Result) addAreas(ctx context.Context, opts Options) error {
	routes := slices.Concat(r.Routes, r.straight)
	bounds := make([]geo.Rect, len(routes))
	for i, route := range routes {
		bounds[i] = geo.Bound(route.lines)
	}
	inside := func(area namedArea) (members []*Route, lines []geo.Line) {
		indexed := geo.NewArea(area.polygons)
		for i, route := range routes {
			if !indexed.MayMeet(bounds[i]) || ctx.Err() != nil {
				continue
			} else if parts := indexed.Clip(route.lines); parts != nil {
				members, lines = append(members, route), append(lines, parts...)
			}
		}
		return members, lines
	}
	for _, area := range r.namedAreas(opts.Areas) {
		if members, lines := inside(area); members != nil {
			r.add(areaKind, members, lines).Name = area.name
		}
	}
	for _, key := range slices.Sorted(maps.Keys(opts.Tags)) {
		for _, area := range r.namedAreas(opts.Tags[key]) {
			tag, err := srlg.NewTag(key, area.name)
			if err != nil {
				return err
			}
			members, _ := inside(area)
			for _, route := range members {
				route.Tags = append(route.Tags, tag.String())
			}
		}
	}
	return ctx.Err()
}

type namedArea struct {
	name     string
	polygons []geo.Polygon
}

// namedAreas joins the features that have one name. Those that have none go by their file's.
func (s *Survey) namedAreas(features []*geofile.Feature) (areas []namedArea) {
	byName := map[string]int{}
	for _, f := range features {
		if s.warnOfFaults(f); len(f.Polygons) == 0 {
			s.warn(f, "it has no polygon, and so is no area")
			continue
		}
		name := cmp.Or(f.Name, f.Property("admin", "nameen", "shapename", "title"), stem(f.File))
		i, known := byName[srlg.Fold(name)]
		if !known {
			i, areas = len(areas), append(areas, namedArea{name: name})
			byName[srlg.Fold(name)] = i
		}
		areas[i].polygons = append(areas[i].polygons, f.Polygons...)
	}
	return areas
}
