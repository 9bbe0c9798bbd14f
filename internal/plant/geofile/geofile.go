// Package geofile reads routes, sites and areas from KML, KMZ and GeoJSON, from the
// Open Fibre Data Standard's JSON, and from tables with a column of geometry.
package geofile

import (
	"bytes"
	"errors"
	"fmt"
	"path"
	"strings"

	"github.com/pced/pced/internal/input/archive"
	"github.com/pced/pced/internal/input/table"
	"github.com/pced/pced/internal/input/textfile"
	"github.com/pced/pced/internal/plant/geo"
)

// Limits on a file.
const (
	maxSize     = 256 << 20 // bytes, also once unpacked
	maxFeatures = 500_000
	maxPoints   = 10_000_000 // with those that bend long lines
	maxDepth    = 64
	maxText     = 200  // bytes of a name or property that are kept
	maxKeys     = 1000 // properties of a feature that are kept
	maxFaults   = 20   // of a feature that are listed
)

// A Feature is a placemark, a GeoJSON feature or a row.
type Feature struct {
	Name  string // may be empty, or that of another
	File  string
	Where string // in the file, such as "line 12"
	// Folders has the names of the KML folders and documents around it, the innermost first.
	Folders []string

	Lines    []geo.Line
	Points   []geo.Point
	Polygons []geo.Polygon
	// Faults tell why parts of it were left out.
	Faults []string

	properties map[string]string // by squeezed key, after those of the objects around it
}

// Property returns the first of these that the feature has. A key is written as
// [textfile.Squeeze] gives it, so "startname" is the name in the object "start".
func (f *Feature) Property(keys ...string) string {
	for _, key := range keys {
		if text := f.properties[key]; text != "" {
			return text
		}
	}
	return ""
}

// Circuit returns the circuit ID that a property states, if one does.
func (f *Feature) Circuit() string {
	return f.Property("circuitid", "circuit", "cid", "cktid", "circuitref", "circuitreference", "circuitno", "circuitnumber")
}

// String says which feature it is, as `routes.kml: line 12: "Kiel - Oslo"`.
func (f *Feature) String() string {
	if f.Name == "" {
		return f.File + ": " + f.Where
	}
	return fmt.Sprintf("%s: %s: %q", f.File, f.Where, f.Name)
}

func (f *Feature) set(key, text string) {
	if key = textfile.Squeeze(key); len(f.properties) < maxKeys && len(key) <= maxText && !textfile.IsMissing(text) {
		if f.properties == nil {
			f.properties = map[string]string{}
		}
		f.properties[key] = short(text)
	}
}

// short returns the start of a text, on one line.
func short(text string) string {
	text = strings.TrimSpace(text)
	return strings.Clone(textfile.OneLine(strings.ToValidUTF8(text[:min(len(text), maxText)], "")))
}

func (f *Feature) fault(format string, args ...any) {
	if len(f.Faults) < maxFaults {
		f.Faults = append(f.Faults, fmt.Sprintf(format, args...))
	}
}

// Load reads a file, which it recognises by content. Its errors name the file.
func Load(file string) ([]*Feature, error) {
	data, err := archive.ReadFile(file, maxSize)
	if err != nil {
		return nil, err
	}
	return Parse(file, data)
}

// Parse is [Load] for the contents of a file.
func Parse(file string, data []byte) ([]*Feature, error) {
	r := reader{file: file}
	if err := r.read(data); err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	return r.features, nil
}

// ErrFormat says that a file is of no kind that this package reads.
var ErrFormat = errors.New("expected KML, KMZ, GeoJSON, an Open Fibre Data Standard network, or a table with a column of WKT")

type reader struct {
	file     string
	features []*Feature
	points   int
}

func (r *reader) add(f *Feature) error {
	f.File, f.Name = r.file, f.Property("name")
	switch r.features = append(r.features, f); {
	case len(r.features) > maxFeatures:
		return fmt.Errorf("more than the limit of %d features", maxFeatures)
	case r.points > maxPoints:
		return fmt.Errorf("more than the limit of %d points", maxPoints)
	}
	return nil
}

func (r *reader) read(data []byte) error {
	if archive.IsZIP(data) {
		return r.readZIP(data)
	}
	text, err := textfile.DecodeWithin(data, maxSize)
	if err != nil {
		return err
	}
	switch start := bytes.TrimLeft(text, " \t\n\x1e"); {
	case len(start) == 0:
		return errors.New("the file is empty")
	case start[0] == '<':
		return r.readKML(text, "")
	case start[0] == '{', start[0] == '[':
		return r.readJSON(text)
	}
	return r.readTables(text)
}

// readZIP reads a workbook, or every KML file of a KMZ.
func (r *reader) readZIP(data []byte) error {
	z, err := archive.OpenZIP(data, maxSize)
	if err != nil {
		return err
	} else if table.IsWorkbook(z) {
		return r.readTables(data)
	}
	found := false
	for _, member := range z.File {
		name := textfile.OneLine(member.Name)
		switch extension := strings.ToLower(path.Ext(name)); {
		case strings.HasPrefix(path.Base(name), "._"): // macOS keeps attributes there
		case extension == ".kmz":
			err = r.add(&Feature{Where: name, Faults: []string{"an archive within an archive is not read"}})
		case extension == ".kml":
			found = true
			var text []byte
			if text, err = archive.ReadMember(member); err == nil {
				if text, err = textfile.Decode(text); err == nil {
					err = r.readKML(text, name+", ")
				}
			}
		}
		if err != nil {
			return fmt.Errorf("%.100s: %w", name, err)
		}
	}
	if !found {
		return errors.New("the archive has no KML file; convert a shapefile with ogr2ogr -f GeoJSON -t_srs EPSG:4326")
	}
	return nil
}
