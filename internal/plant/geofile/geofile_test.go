package geofile_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"math"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/pced/pced/internal/plant/geo"
	"github.com/pced/pced/internal/plant/geofile"
	"github.com/pced/pced/internal/testkit/testenv"
)

func zipped(namesAndTexts ...string) string {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for i := 0; i < len(namesAndTexts); i += 2 {
		testenv.Must(io.WriteString(testenv.Must(w.Create(namesAndTexts[i])), namesAndTexts[i+1]))
	}
	_ = w.Close() // a buffer cannot fail
	return out.String()
}

func placemark(content string) string {
	return `<?xml version="1.0" encoding="ISO-8859-1"?><kml xmlns="http://www.opengis.net/kml/2.2" xmlns:gx="http://www.google.com/kml/ext/2.2">
<Document><name>Acme</name><Folder><Folder><name>West</name></Folder><Folder><name>North</name><Placemark><name> A&amp;B </name>` +
		content + `</Placemark></Folder></Folder></Document></kml>`
}

func feature(geometry string) string {
	return `{"type": "Feature", "properties": {"Name": "A&B"}, "geometry": ` + geometry + `}`
}

var (
	kml     = placemark(`<LineString><coordinates>10,0,5 10,1,5</coordinates></LineString>`)
	geoJSON = feature(`{"type": "LineString", "coordinates": [[10, 0, 5], [10, 1, 5]]}`)
)

// degree is one line, a degree long, in many spellings.
var degree = map[string]string{
	"KML":            kml,
	"UTF-16":         testenv.Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(kml)),
	"KMZ":            zipped("icon.png", "\x89PNG", "__MACOSX/._doc.kml", "\x00", "files/doc.KML", kml),
	"a bare &":       strings.Replace(kml, "&amp;", "&", 1),
	"spaced commas":  placemark("<LineString><coordinates>\n\t10, 0\n\t10 , 1\n</coordinates></LineString>"),
	"bare HTML":      placemark("<description>" + strings.Repeat("x<br>", 100) + "</description><LineString><coordinates>10,0 10,1</coordinates></LineString>"),
	"gx:Track":       placemark(`<gx:MultiTrack><gx:Track><when>2020</when><gx:coord>10 0 5</gx:coord><gx:coord/><gx:coord>10 1 5</gx:coord></gx:Track></gx:MultiTrack>`),
	"MultiGeometry":  placemark(`<MultiGeometry><LineString><coordinates>10,0 10,.5</coordinates></LineString><MultiGeometry><LineString><coordinates>10,1 10,.5</coordinates></LineString></MultiGeometry></MultiGeometry>`),
	"KML over 180°":  placemark(`<LineString><coordinates>179.5,0 -179.5,0</coordinates></LineString>`),
	"KML at a pole":  placemark(`<LineString><coordinates>0,89.5 180,89.5</coordinates></LineString>`),
	"a feature":      geoJSON,
	"a collection":   `{"type": "FeatureCollection", "crs": {"properties": {"name": "urn:ogc:def:crs:OGC:1.3:CRS84"}}, "features": [` + geoJSON + `]}`,
	"a sequence":     "\x1e" + geoJSON + "\n",
	"geometries":     feature(`{"type": "GeometryCollection", "geometries": [{"type": "LineString", "coordinates": [["10", "0"], [10, 1]]}]}`),
	"cut at 180°":    feature(`{"type": "MultiLineString", "coordinates": [[[179.5, 0], [180, 0]], [[-180, 0], [-179.5, 0]]]}`),
	"uncut at 180°":  feature(`{"type": "LineString", "coordinates": [[179.5, 0], [-179.5, 0]]}`),
	"past 180°":      feature(`{"type": "LineString", "coordinates": [[179.5, 0], [180.5, 0]]}`),
	"WKT":            "Routes\nname;WKT\nA&B;LINESTRING (10 0, 10 1)",
	"WKT from a GIS": "name,geom\nA&B,\"SRID=4326;MULTILINESTRING Z ((10 0 5,10 1 5))\"",
}

func TestOneDegree(t *testing.T) {
	for name, text := range degree {
		features, err := geofile.Parse("file", []byte(text))
		if err != nil || len(features) != 1 {
			t.Errorf("%s: %d features, %v", name, len(features), err)
			continue
		}
		f := features[0]
		if lines := geo.Join(f.Lines); f.Name != "A&B" || f.Faults != nil || len(lines) != 1 || math.Abs(geo.Length(lines...)-111_195) > 1 {
			t.Errorf("%s: %q has %d lines of %.0f m, and the faults %q", name, f.Name, len(lines), geo.Length(lines...), f.Faults)
		}
	}
}

func parseOne(text string) *geofile.Feature {
	return testenv.Must(geofile.Parse("file", []byte(text)))[0]
}

// RFC 7946 §3.1.1: a border along the 60th parallel stays on it.
func TestGeoJSONIsStraightInDegrees(t *testing.T) {
	line := parseOne(feature(`{"type": "LineString", "coordinates": [[0, 60], [40, 60]]}`)).Lines[0]
	if off := geo.Distance(line.Middle(), geo.At(20, 60)); off > 2 {
		t.Errorf("its middle is %.0f m off", off)
	}
}

func TestCircuitIDsAndFolders(t *testing.T) {
	for _, content := range []string{
		`<ExtendedData><Data name="Circuit ID"><displayName>ID</displayName><value>C-1</value></Data></ExtendedData>`,
		`<ExtendedData><SchemaData><SimpleData name="CKT_ID">C-1</SimpleData></SchemaData></ExtendedData>`,
		`<description>Circuit ID: C-1; 100G</description>`,
		`<description><![CDATA[<tr><td>circuit_id</td> <td>C-1</td></tr>]]></description>`,
	} {
		if f := parseOne(placemark(content)); f.Circuit() != "C-1" || fmt.Sprintf("%q", f.Folders) != `["North" "" "Acme"]` {
			t.Errorf("%s: got %q in %q", content, f.Circuit(), f.Folders)
		}
	}
}

func TestAFaultyPartIsNamed(t *testing.T) {
	for text, want := range map[string]string{
		placemark(`<LineString><coordinates>10,5,0,0 10,1</coordinates></LineString>`):       "is not a position",
		placemark(`<LineString><coordinates>10,0 10,0</coordinates></LineString>`):           "fewer than two different points",
		placemark(`<LineString><coordinates>10,0 NaN,1</coordinates></LineString>`):          "not a longitude and a latitude",
		`<kml><NetworkLink><Link><href>more.kml</href></Link></NetworkLink></kml>`:           "is not followed",
		feature(`{"type": "LineString", "coordinates": [[500000, 6e6], [500100, 6000100]]}`): "not a longitude and a latitude",
		feature(`{"type": "LineString", "coordinates": [[[1, 2], [3, 4]]]}`):                 "was left out",
		feature(`{"type": "Circle"}`): "not a type of geometry",
	} {
		if f := parseOne(text); f.Lines != nil || !strings.Contains(fmt.Sprint(f.Faults), want) {
			t.Errorf("%s: got %q, want %q", text, f.Faults, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for text, want := range map[string]string{
		" ":                     "empty",
		kml[:len(kml)-20]:       "line 2: not valid XML",
		geoJSON[:30]:            "cut short",
		"<gpx></gpx>":           "found <gpx>, but expected KML",
		"a,b\n1,2":              "expected KML",
		zipped("roads.shp", ""): "convert a shapefile",
		"<kml>" + strings.Repeat("<Folder>", 100):                                     "limit of 64 levels",
		`{"type": "FeatureCollection", "crs": {"properties": {"name": "EPSG:3857"}}}`: "not in degrees",
	} {
		if _, err := geofile.Parse("file", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %q", text, err, want)
		}
	}
}

func TestEntitiesAreNotExpanded(t *testing.T) {
	f := parseOne(`<!DOCTYPE kml [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]><kml><Placemark><name>&b;</name></Placemark></kml>`)
	if f.Name != "&b;" {
		t.Errorf("got %q", f.Name)
	}
}

// FuzzParse also makes areas of what it reads, since that is where odd rings would do harm.
func FuzzParse(f *testing.F) {
	for _, text := range degree {
		f.Add(text)
	}
	f.Add(placemark(`<Polygon><outerBoundaryIs><LinearRing><coordinates>0,0 2,0 2,2 0,2</coordinates></LinearRing></outerBoundaryIs></Polygon>`))
	f.Add(feature(`{"type": "MultiPolygon", "coordinates": [[[[0, 0], [2, 0], [2, 2], [0, 0]], [[1, 0.1], [1.5, 0.1], [1.5, 1]]]]}`))
	f.Add(`{"networks": [{"nodes": [{"location": {"type": "Point", "coordinates": [1, 2]}}], "spans": [{"route": null}]}]}`)
	f.Fuzz(func(t *testing.T, text string) {
		features, _ := geofile.Parse("file", []byte(text))
		for _, feature := range features {
			for _, line := range geo.Join(feature.Lines) {
				if len(line) < 2 || !(geo.Length(line) > 0) {
					t.Fatalf("a line has %d points and %v m", len(line), geo.Length(line))
				}
			}
			geo.NewArea(feature.Polygons).Clip([]geo.Line{{geo.At(-1, 1), geo.At(3, 1)}})
		}
	})
}
