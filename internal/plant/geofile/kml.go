package geofile

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pced/pced/internal/input/textfile"
)

// A kmlReader follows the elements of one KML file.
type kmlReader struct {
	*reader
	member string   // of a KMZ, with a comma after it
	open   []string // the elements around the present one
	text   []byte   // since the last tag
	// folders has the names of the open folders and documents, the innermost first. Features
	// share it, so it is replaced and never changed.
	folders []string

	feature *Feature // the open placemark, if any
	key     string   // of its open Data or SimpleData
	rings   [][]position
	track   []position
	broken  bool // the open polygon or track has a faulty part
}

// readKML never expands the entities that a file defines, and follows no link.
func (r *reader) readKML(text []byte, member string) error {
	decoder := xml.NewDecoder(bytes.NewReader(text))
	// Whatever encoding it declares, the text is UTF-8 by now. Names typed into
	// exporters often have a bare "&".
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	decoder.Strict, decoder.Entity, decoder.AutoClose = false, xml.HTMLEntity, []string{"br", "hr", "img"}
	k := kmlReader{reader: r, member: member}
	for {
		token, err := decoder.Token()
		line, _ := decoder.InputPos()
		switch token := token.(type) {
		case xml.StartElement:
			err = k.start(token, line)
		case xml.CharData:
			k.text = append(k.text, token...)
		case xml.EndElement:
			err = k.end()
		}
		if errors.Is(err, io.EOF) {
			return nil
		} else if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return textfile.Errorf(line, "not valid XML: %.100s", textfile.OneLine(syntax.Msg))
		} else if err != nil {
			return &textfile.Error{Line: line, Err: err}
		}
	}
}

func (k *kmlReader) start(element xml.StartElement, line int) error {
	name := element.Name.Local
	if len(k.open) == 0 && !slices.Contains([]string{"kml", "Document", "Folder", "Placemark"}, name) {
		return fmt.Errorf("found <%.40s>, but %w", name, ErrFormat)
	} else if len(k.open) == maxDepth {
		return fmt.Errorf("nested deeper than the limit of %d levels", maxDepth)
	}
	k.open, k.text = append(k.open, name), k.text[:0]
	attribute := func(key string) string {
		if i := slices.IndexFunc(element.Attr, func(a xml.Attr) bool { return a.Name.Local == key }); i >= 0 {
			return element.Attr[i].Value
		}
		return ""
	}
	switch name {
	case "Placemark", "NetworkLink", "GroundOverlay":
		if k.feature != nil {
			return fmt.Errorf("<%s> is inside the feature on %s, which is not closed", name, k.feature.Where)
		}
		k.feature = &Feature{Where: k.member + "line " + strconv.Itoa(line), Folders: k.folders}
		k.feature.set("id", attribute("id"))
	case "Folder", "Document":
		k.folders = slices.Concat([]string{""}, k.folders)
	case "Data", "SimpleData":
		k.key = attribute("name")
	case "Polygon", "Track":
		k.rings, k.track, k.broken = nil, nil, false
	}
	return nil
}

func isFolder(element string) bool { return element == "Folder" || element == "Document" }

func (k *kmlReader) end() error {
	name, text, f := k.open[len(k.open)-1], k.text, k.feature
	k.open, k.text = k.open[:len(k.open)-1], k.text[:0]
	if isFolder(name) {
		k.folders = k.folders[1:]
	} else if name == "name" && isFolder(k.open[len(k.open)-1]) {
		k.folders = slices.Concat([]string{short(string(text))}, k.folders[1:])
	}
	if f == nil {
		return nil
	}
	switch name {
	case "NetworkLink":
		f.fault("a link to another file is not followed")
		fallthrough
	case "Placemark", "GroundOverlay":
		k.feature = nil
		return k.add(f)
	case "name":
		if !slices.Contains(k.open, "author") {
			f.set(name, string(text))
		}
	case "description":
		f.setDescription(text)
	case "value", "SimpleData":
		if f.Property(textfile.Squeeze(k.key)) == "" {
			f.set(k.key, string(text))
		}
	case "coordinates":
		k.readCoordinates(string(text))
	case "coord":
		positions, err := parseTuples(strings.Join(strings.Fields(string(text)), ","))
		k.track, k.broken = append(k.track, positions...), k.broken || err != nil
	case "Track", "Polygon":
		k.endShape(name)
	}
	return nil
}

func (k *kmlReader) endShape(name string) {
	switch {
	case k.broken:
		k.feature.fault("a %s was left out: it has a faulty position", name)
	case name == "Track":
		k.addLine(k.feature, k.track, greatCircle)
	default:
		k.addPolygon(k.feature, k.rings, greatCircle)
	}
}

func (k *kmlReader) readCoordinates(text string) {
	positions, err := parseTuples(text)
	switch parent := k.open[len(k.open)-1]; {
	case slices.Contains(k.open, "outerBoundaryIs"):
		k.rings, k.broken = slices.Insert(k.rings, 0, positions), k.broken || err != nil
	case slices.Contains(k.open, "innerBoundaryIs"):
		k.rings, k.broken = append(k.rings, positions), k.broken || err != nil
	case err != nil:
		k.feature.fault("a %.20s was left out: %v", parent, err)
	case parent == "Point" && len(positions) > 0:
		k.addPoint(k.feature, positions[0])
	case parent == "LineString", parent == "LinearRing":
		k.addLine(k.feature, positions, greatCircle)
	}
}

var spacedComma = regexp.MustCompile(`\s*,\s*`)

// parseTuples reads "lon,lat lon,lat,altitude". Google Earth also takes spaces around commas.
func parseTuples(text string) (positions []position, err error) {
	if strings.Contains(text, ", ") || strings.Contains(text, " ,") {
		text = spacedComma.ReplaceAllString(text, ",")
	}
	for tuple := range strings.FieldsSeq(text) {
		lon, rest, _ := strings.Cut(tuple, ",")
		lat, altitude, _ := strings.Cut(rest, ",")
		x, okX := parseDegrees(lon)
		y, okY := parseDegrees(lat)
		if !okX || !okY || strings.Contains(altitude, ",") {
			return nil, fmt.Errorf("%.40q is not a position", tuple)
		} else if len(positions) == maxPoints {
			return nil, fmt.Errorf("more than the limit of %d points", maxPoints)
		}
		positions = append(positions, position{x, y})
	}
	return positions, nil
}

func parseDegrees(text string) (float64, bool) {
	degrees, err := strconv.ParseFloat(text, 64)
	return degrees, err == nil
}

// describedCircuit matches a circuit ID in a description: as "Circuit ID: C-101", or
// in the table of attributes that ArcGIS writes there.
var describedCircuit = regexp.MustCompile(`(?i)\bcircuit[ _]?(?:id)?\s*(?:[:=]|</t[dh]>)\s*(?:</?\w+[^>]*>\s*)*([^<\n;,]+)`)

func (f *Feature) setDescription(text []byte) {
	if found := describedCircuit.FindSubmatch(text[:min(len(text), 16<<10)]); found != nil && f.Circuit() == "" {
		f.set("circuit", string(found[1]))
	}
}
