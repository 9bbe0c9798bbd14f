package geofile

import (
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/encoding/wkt"

	"github.com/pced/pced/internal/input/table"
	"github.com/pced/pced/internal/input/textfile"
)

var (
	// ofdsPrefix starts the headings of the Open Fibre Data Standard's tables.
	ofdsPrefix = regexp.MustCompile(`^(networks/0/)?(nodes|spans)/0/`)
	// shapeHeading is that of a column of WKT, or in OFDS 0.2 of bare coordinates.
	shapeHeading = regexp.MustCompile(`^(wkt|geom|geometry|thegeom|shape|(route|location)(coordinates)?)$`)
)

// IsOFDS reports whether a sheet holds the nodes or spans of the Open Fibre Data Standard.
func IsOFDS(sheet table.Sheet) bool {
	return len(sheet.Rows) > 0 && slices.ContainsFunc(sheet.Rows[0].Cells, ofdsPrefix.MatchString)
}

func (r *reader) readTables(data []byte) error {
	sheets, err := table.Parse(data)
	if err != nil {
		return fmt.Errorf("not KML or GeoJSON, and as a table: %w", err)
	}
	found := false
	for _, sheet := range sheets {
		for i, row := range sheet.Rows[:min(len(sheet.Rows), table.MaxTitleRows)] {
			keys := make([]string, len(row.Cells))
			for k, heading := range row.Cells {
				if keys[k] = textfile.Squeeze(ofdsPrefix.ReplaceAllString(heading, "")); heading == "id" && IsOFDS(sheet) {
					keys[k] = "networkid"
				}
			}
			if slices.ContainsFunc(keys, shapeHeading.MatchString) || IsOFDS(sheet) && slices.Contains(keys, "name") {
				if err := r.readRows(sheet.Name, keys, sheet.Rows[i+1:]); err != nil {
					return err
				}
				found = true
				break
			}
		}
	}
	if !found {
		return ErrFormat
	}
	return nil
}

func (r *reader) readRows(sheet string, keys []string, rows []table.Row) error {
	for _, row := range rows {
		f := &Feature{Where: fmt.Sprintf("line %d", row.Line)}
		if sheet != "" {
			f.Where = fmt.Sprintf("sheet %s, row %d", textfile.OneLine(sheet), row.Line)
		}
		for i, cell := range row.Cells[:min(len(keys), len(row.Cells))] {
			if shapeHeading.MatchString(keys[i]) && !textfile.IsMissing(cell) {
				r.readCell(f, cell)
			} else {
				f.set(keys[i], cell)
			}
		}
		if err := r.add(f); err != nil {
			return err
		}
	}
	return nil
}

var (
	wktType     = regexp.MustCompile(`(?i)^(?:SRID=4326;)?\s*([a-z]+?)\s*(?:ZM|Z|M)?\s*\(`)
	wktAltitude = regexp.MustCompile(`([^\s(),]+\s+[^\s(),]+)(?:\s+[^\s(),]+){1,2}`)
)

// flatten takes from WKT what QGIS and PostGIS add, and package wkt does not read.
func flatten(text string) string {
	return wktAltitude.ReplaceAllString(wktType.ReplaceAllString(text, "$1("), "$1")
}

// readCell reads WKT, a GeoJSON geometry, or "lon;lat" and "lon,lat;lon,lat".
func (r *reader) readCell(f *Feature, cell string) {
	var o object
	if cell[0] == '{' && json.Unmarshal([]byte(cell), &o) == nil {
		r.readGeometry(f, &o, 0)
	} else if line, err := parseTuples(strings.ReplaceAll(cell, ";", " ")); err == nil && len(line) > 1 {
		r.addLine(f, line, cartesian)
	} else if point, err := parseTuples(strings.ReplaceAll(cell, ";", ",")); err == nil && len(point) == 1 {
		r.addPoint(f, point[0])
	} else if strings.Contains(strings.ToUpper(cell), "COLLECTION") { // whose nesting package wkt does not limit
		f.fault("a WKT collection is not read")
	} else if shape, err := wkt.Unmarshal(flatten(cell)); err == nil {
		r.readShape(f, shape)
	} else {
		f.fault("%.40q is not a geometry", cell)
	}
}

func (r *reader) readShape(f *Feature, shape orb.Geometry) {
	positions := func(points []orb.Point) (line []position) {
		for _, p := range points {
			line = append(line, position(p))
		}
		return line
	}
	switch shape := shape.(type) {
	case orb.Point:
		r.addPoint(f, position(shape))
	case orb.LineString:
		r.addLine(f, positions(shape), cartesian)
	case orb.MultiLineString:
		for _, line := range shape {
			r.readShape(f, line)
		}
	case orb.Polygon:
		var rings [][]position
		for _, ring := range shape {
			rings = append(rings, positions(ring))
		}
		r.addPolygon(f, rings, cartesian)
	case orb.MultiPolygon:
		for _, polygon := range shape {
			r.readShape(f, polygon)
		}
	}
}
