package derive_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pced/pced/internal/plant/corridor"
	"github.com/pced/pced/internal/plant/derive"
	"github.com/pced/pced/internal/plant/geofile"
	"github.com/pced/pced/internal/testkit/testenv"
	"github.com/pced/pced/internal/topology/risks"
	"github.com/pced/pced/ted"
	"github.com/pced/pced/ted/topofile"
)

var defaults = derive.Options{Options: corridor.Options{Within: 200, MinLength: 2000, SiteRadius: 5000}}

const network = `
nodes: [{name: West, lat: 0, lon: 0}, {name: East, lat: 0, lon: 1}, {name: North, lat: 1, lon: 0.5}]
links:
  - {a: West, b: East, circuit: C-1}
  - {a: West, b: East, circuit: C-2}
  - {a: West, b: North, circuit: C-3}
  - {a: East, b: North, circuit: C-4}`

func line(name, coordinates string) string {
	return "<Placemark><name>" + name + "</name><LineString><coordinates>" + coordinates + "</coordinates></LineString></Placemark>"
}

func parse(file string, placemarks ...string) []*geofile.Feature {
	return testenv.Must(geofile.Parse(file, []byte("<kml>"+strings.Join(placemarks, "\n")+"</kml>")))
}

func run(t *testing.T, topology string, features []*geofile.Feature, opts derive.Options) *derive.Result {
	var snap *ted.Snapshot
	if topology != "" {
		snap = testenv.Must(ted.NewSnapshot(testenv.Must(topofile.Parse([]byte(topology)))))
	}
	return testenv.Must(derive.NewSurvey(features, snap, opts.SiteRadius).Derive(t.Context(), opts))
}

// apply returns the network's links, with the catalogue that was derived.
func apply(t *testing.T, r *derive.Result) []*ted.Link {
	file := testenv.WriteFile(t, t.TempDir(), "risks.yaml", testenv.Must(r.Catalogue().Marshal("")))
	return testenv.Must(risks.ApplyFile(testenv.Must(topofile.Parse([]byte(network))), file)).Links
}

func TestMatching(t *testing.T) {
	const straight, north = "0,0 1,0", "0.001,0 0.5,1"
	for _, c := range []struct{ file, kml, want string }{
		{"x.kml", line("c 2", straight), "C-2 by circuit ID"},
		{"x.kml", line("Wave C-2 (primary)", straight), "C-2 by circuit ID"},
		{"x.kml", "<Folder><name>C-2</name><Folder><name>Legs</name>" + line("1", "0,0 .5,0") + line("2", "1,0 .5,0") + "</Folder></Folder>", "C-2 by circuit ID"},
		{"maps/C-2_as_built.kml", line("Untitled Path", straight), "C-2 by circuit ID"},
		{"C-2.kml", line("north to west", north), "C-3 by names"},
		{"x.kml", line("Untitled Path", north), "C-3 by positions"},
		{"x.kml", line("West-East", straight), "C-1 by names, C-2 by names"},
		{"x.kml", line("Elsewhere", "5,5 6,6"), "Elsewhere by "},
	} {
		var got []string
		for _, route := range run(t, network, parse(c.file, c.kml), defaults).Routes {
			got = append(got, route.Name+" by "+route.By)
		}
		if strings.Join(got, ", ") != c.want {
			t.Errorf("%s in %s: got %q, want %q", c.kml, c.file, got, c.want)
		}
	}
}

func TestDoubtMakesNothingLookDiverse(t *testing.T) {
	// The first route may be that of either parallel link, and the second is a part of C-3's.
	r := run(t, network, parse("x.kml", line("West-East", "0,0 1,0"), line("C-3", "0,0 0.1,0.2"), line("Elsewhere", "5,5 6,6")), defaults)
	links := apply(t, r)
	if len(links[0].SRLGs) != 1 || !slices.Equal(links[0].SRLGs, links[1].SRLGs) {
		t.Errorf("the parallel links have the risks %v and %v", links[0].SRLGs, links[1].SRLGs)
	}
	if slices.ContainsFunc(links, (*ted.Link).Surveyed) {
		t.Error("a link counts as surveyed without its whole route")
	}
	got := fmt.Sprint(r.Warnings, r.Unmatched, r.Unrouted)
	for _, want := range []string{"it fits 2 links", "it leaves out at least 99 km", "[Elsewhere] [East-North [C-4]]"} {
		if !strings.Contains(got, want) {
			t.Errorf("got %s, want %q", got, want)
		}
	}
}

func TestNamesStayTheSame(t *testing.T) {
	name := func(placemarks ...string) string {
		found := run(t, "", parse("x.kml", placemarks...), defaults).Risks
		return found[slices.IndexFunc(found, func(r *derive.Risk) bool { return slices.Contains(r.Routes, "b") })].Name
	}
	first := name(line("b", "0,0 1,0"), line("c", "0.2,0.001 0.6,0.001"))
	again := name(line("c", "0.7,0.0005 0.2,0.001"), line("a", "5,5 7,5"), line("a", "5,5 7,5"), line("b", "1,0 0.5,0 0,0"))
	if first != again {
		t.Errorf("%q became %q after a new survey", first, again)
	}
}

func TestDerivedNamesAreNotTakenForListsOrSlips(t *testing.T) {
	const network = "nodes: [a, z]\nlinks: [{a: a, b: z, circuit: 'A/7/B', srlgs: 7}, {a: a, b: z, circuit: 'C and and D'}, {a: a, b: z, circuit: 'E, F'}]"
	const twice = "0,0 .1,0 .3,.3 .5,0 .6,0"
	r := run(t, network, parse("x.kml", line("A/7/B", "0,0 1,0"), line("C and and D", twice), line("E, F", ".8,0 .9,0")), defaults)
	file := testenv.WriteFile(t, t.TempDir(), "risks.yaml", testenv.Must(r.Catalogue().Marshal("")))
	got := testenv.Must(risks.ApplyFile(testenv.Must(topofile.Parse([]byte(network))), file))
	if len(r.Risks) != 3 || len(got.Warnings) > 0 || len(got.Links[1].SRLGs) != 2 {
		t.Errorf("%d risks, of which the second link has %d: %q", len(r.Risks), len(got.Links[1].SRLGs), got.Warnings)
	}
}

func TestAreas(t *testing.T) {
	ring := func(kind, coordinates string) string {
		return "<" + kind + "><LinearRing><coordinates>" + coordinates + "</coordinates></LinearRing></" + kind + ">"
	}
	area := func(name, rings string) string {
		return "<Placemark><name>" + name + "</name><Polygon>" + rings + "</Polygon></Placemark>"
	}
	opts := defaults
	opts.Areas = parse("floods.kml", area("Marsh", ring("outerBoundaryIs", ".4,-.1 .4,.1 .6,.1 .6,-.1")))
	opts.Tags = map[string][]*geofile.Feature{"country": parse("borders.kml",
		area("Upland", ring("outerBoundaryIs", "0,.8 1,.8 1,2 0,2")),
		area("Around", ring("outerBoundaryIs", "-3,-3 3,-3 3,3 -3,3")+ring("innerBoundaryIs", "-2,-2 2,-2 2,2 -2,2")))}
	// C-2 avoids the marsh. C-4 has no route, and is taken to be straight.
	r := run(t, network, parse("x.kml", line("C-1", "0,0 1,0"), line("C-2", "0,0 .5,-.5 1,0"), line("C-3", "0,0 .5,1")), opts)
	var got []string
	for _, l := range apply(t, r) {
		got = append(got, fmt.Sprint(len(l.SRLGs), " ", l.Plant().Tags))
	}
	if want := []string{"1 ", "0 ", "0 country=Upland", "0 country=Upland"}; !slices.Equal(got, want) || math.Abs(r.Risks[0].LengthKm-22.2) > 0.1 {
		t.Errorf("got %q and %v km, want %q", got, r.Risks[0].LengthKm, want)
	}
}

// A straight line between a link's ends is a guess, and no survey.
func TestAnAreaDoesNotSurveyALinkWithoutARoute(t *testing.T) {
	opts := defaults
	opts.Areas = parse("floods.kml", "<Placemark><Polygon><outerBoundaryIs><coordinates>.4,-.1 .4,.1 .6,.1 .6,-.1</coordinates></outerBoundaryIs></Polygon></Placemark>")
	if l := apply(t, run(t, network, nil, opts))[0]; len(l.SRLGs) != 1 || l.Surveyed() {
		t.Errorf("it has %d risks, and surveyed is %v", len(l.SRLGs), l.Surveyed())
	}
}

func TestStretchesAreCutAtTheAntimeridian(t *testing.T) {
	r := run(t, "", parse("x.kml", line("a", "179.9,-17 -179.9,-17"), line("b", "179.9,-17.001 -179.9,-17.001")), defaults)
	var file struct {
		Features []struct {
			Geometry struct{ Coordinates [][][2]float64 }
		}
	}
	testenv.Check(t, json.Unmarshal(testenv.Must(r.GeoJSON()), &file))
	if lines := file.Features[0].Geometry.Coordinates; len(lines) != 2 || lines[0][len(lines[0])-1][0] != 180 || lines[1][0][0] != -180 {
		t.Errorf("got %v", lines)
	}
}

// The counts are those of the elements and geometries in each file.
func TestFilesAsPublished(t *testing.T) {
	want := map[string]string{
		"MTN-Ghana-FOB-export.kml": "23 120", "OPENNET-FO-map.kml": "575 481", "ofds_BCS_Kenya_spans.geojson": "11 0",
		"ofds_JTL_Kenya.xlsx": "27 28", "ofds_JTL_Kenya_nodes.geojson": "0 28", "ofds_JTL_Kenya_spans.geojson": "27 0",
	}
	dir := testenv.Shared(t, "fibre", "as-published")
	for _, file := range testenv.Must(os.ReadDir(dir)) {
		r := run(t, "", testenv.Must(geofile.Load(filepath.Join(dir, file.Name()))), defaults)
		if got := fmt.Sprint(len(r.Routes), len(r.Warnings)); want[file.Name()] != "" && got != want[file.Name()] {
			t.Errorf("%s: got %s routes and warnings, want %s", file.Name(), got, want[file.Name()])
		}
	}
}
