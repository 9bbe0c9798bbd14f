package geofile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/pced/pced/internal/input/textfile"
)

// An object is any GeoJSON object (RFC 7946 §3), or an OFDS package or network.
type object struct {
	Type        string
	ID          json.RawMessage
	Properties  json.RawMessage
	Geometry    *object
	Geometries  []*object
	Coordinates json.RawMessage
	Features    []json.RawMessage
	CRS         struct{ Properties struct{ Name string } }

	Networks     []*object
	Nodes, Spans []json.RawMessage
}

// maxObjects bounds the objects and arrays of a file, before they take memory.
const maxObjects = 2 * maxPoints

// inDegrees matches the names of the reference systems that are WGS 84, or within
// a few metres of it: ETRS89, NAD83, GDA94, GDA2020, SIRGAS 2000 and NZGD2000.
var inDegrees = regexp.MustCompile(`(?i)^$|CRS:?84$|\b(4326|4979|4258|4269|4283|7844|4674|4167)$`)

// readJSON reads one object, an array of them or a sequence (RFC 8142).
func (r *reader) readJSON(text []byte) error {
	if bytes.Count(text, []byte(",")) > 3*maxObjects || bytes.Count(text, []byte("{")) > 10*maxFeatures {
		return fmt.Errorf("more than the limit of %d features or %d points", maxFeatures, maxPoints)
	}
	if bytes.IndexByte(text, '\x1e') >= 0 {
		text = bytes.ReplaceAll(text, []byte("\x1e"), []byte(" "))
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	if bytes.TrimSpace(text)[0] == '[' {
		var features []json.RawMessage
		if err := json.Unmarshal(text, &features); err != nil {
			return jsonError(text, err)
		}
		return r.readObject(&object{Type: "FeatureCollection", Features: features})
	}
	for {
		var o object
		if err := decoder.Decode(&o); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return jsonError(text, err)
		} else if err := r.readObject(&o); err != nil {
			return err
		}
	}
}

func jsonError(text []byte, err error) error {
	line := func(offset int64) int { return 1 + bytes.Count(text[:min(int(offset), len(text))], []byte("\n")) }
	if fault, ok := errors.AsType[*json.SyntaxError](err); ok {
		return textfile.Errorf(line(fault.Offset), "not valid JSON: %v", fault)
	} else if fault, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return textfile.Errorf(line(fault.Offset), "not GeoJSON: %q may not be a JSON %s", strings.ToLower(fault.Field), fault.Value)
	}
	return errors.New("not valid JSON: the file is cut short")
}

func (r *reader) readObject(o *object) error {
	switch name := o.CRS.Properties.Name; {
	case o.Networks != nil:
		return r.readNetworks(o.Networks)
	case o.Spans != nil:
		return r.readNetworks([]*object{o})
	case !inDegrees.MatchString(name):
		return fmt.Errorf("the coordinates are in %.60q, not in degrees: convert them with ogr2ogr -t_srs EPSG:4326", name)
	case o.Type == "Topology":
		return errors.New("this is TopoJSON: convert it to GeoJSON")
	case o.Type == "":
		return ErrFormat
	case !strings.EqualFold(o.Type, "FeatureCollection"):
		return r.readFeature(o, nil)
	}
	for i, raw := range o.Features {
		var feature object
		o.Features[i] = nil
		if err := r.readFeature(&feature, json.Unmarshal(raw, &feature)); err != nil {
			return err
		}
	}
	return nil
}

func (r *reader) readFeature(o *object, fault error) error {
	f := &Feature{Where: fmt.Sprintf("feature %d", len(r.features)+1)}
	f.setJSON("id", o.ID)
	f.setJSON("", o.Properties)
	switch {
	case fault != nil:
		f.fault("it is not a GeoJSON feature")
	case o.Geometry != nil:
		r.readGeometry(f, o.Geometry, 0)
	case !strings.EqualFold(o.Type, "Feature"):
		r.readGeometry(f, o, 0)
	}
	return r.add(f)
}

// readNetworks reads the nodes and spans of the Open Fibre Data Standard's own JSON.
func (r *reader) readNetworks(networks []*object) error {
	for _, network := range networks {
		if network == nil {
			continue
		}
		for i, raw := range slices.Concat(network.Nodes, network.Spans) {
			f := &Feature{Where: fmt.Sprintf("node %d", i+1)}
			if i >= len(network.Nodes) {
				f.Where = fmt.Sprintf("span %d", i+1-len(network.Nodes))
			}
			f.setJSON("networkid", network.ID)
			f.setJSON("", raw)
			var shapes struct{ Location, Route *object }
			if err := json.Unmarshal(raw, &shapes); err != nil {
				f.fault("its geometry is not GeoJSON")
				shapes.Location, shapes.Route = nil, nil
			}
			r.readGeometry(f, shapes.Location, 0)
			r.readGeometry(f, shapes.Route, 0)
			if err := r.add(f); err != nil {
				return err
			}
		}
	}
	return nil
}

// setJSON sets the properties that a value holds. Array items go by their index.
func (f *Feature) setJSON(key string, raw json.RawMessage) {
	decoder := json.NewDecoder(bytes.NewReader(raw))
	decoder.UseNumber() // an ID keeps its digits
	var v any
	if decoder.Decode(&v) == nil {
		f.setValue(key, v)
	}
}

func (f *Feature) setValue(key string, v any) {
	if len(key) > maxText {
		return
	}
	switch v := v.(type) {
	case nil:
	case map[string]any:
		for _, name := range slices.Sorted(maps.Keys(v)) {
			f.setValue(key+" "+name, v[name])
		}
	case []any:
		for i, item := range v[:min(len(v), 32)] { // enough for a position, or for countries
			f.setValue(fmt.Sprint(key, " ", i), item)
		}
	default:
		f.set(key, fmt.Sprint(v))
	}
}

// UnmarshalJSON reads a position, without its altitude. A number may be in quotes.
func (p *position) UnmarshalJSON(text []byte) error {
	rest, ok := bytes.CutPrefix(text, []byte("["))
	for i := 0; ok && i < len(p); i++ {
		end := max(bytes.IndexAny(rest, ",]"), 0)
		if p[i], ok = parseDegrees(string(bytes.Trim(rest[:end], " \t\n\""))); ok {
			rest = rest[end+1:]
		}
	}
	if !ok {
		return fmt.Errorf("%.40s is not a position", textfile.OneLine(string(text[:min(len(text), maxText)])))
	}
	return nil
}

// each calls visit with the coordinates of a geometry, or of each part of a multiple one.
func each[T any](f *Feature, o *object, multiple bool, visit func(T)) {
	parts := []json.RawMessage{o.Coordinates}
	if multiple && json.Unmarshal(o.Coordinates, &parts) != nil {
		parts = []json.RawMessage{nil}
	}
	for _, part := range parts {
		var coordinates T
		err := json.Unmarshal(part, &coordinates)
		if _, mistyped := errors.AsType[*json.UnmarshalTypeError](err); mistyped || part == nil {
			err = errors.New("its coordinates do not fit its type")
		}
		if err != nil {
			f.fault("a %.20s was left out: %v", o.Type, err)
		} else {
			visit(coordinates)
		}
	}
}

func (r *reader) readGeometry(f *Feature, o *object, depth int) {
	if o == nil {
		return
	}
	switch kind, multiple := strings.CutPrefix(strings.ToLower(o.Type), "multi"); {
	case kind == "point":
		each(f, o, multiple, func(p position) { r.addPoint(f, p) })
	case kind == "linestring":
		each(f, o, multiple, func(line []position) { r.addLine(f, line, cartesian) })
	case kind == "polygon":
		each(f, o, multiple, func(rings [][]position) { r.addPolygon(f, rings, cartesian) })
	case kind != "geometrycollection":
		f.fault("%.40q is not a type of geometry", o.Type)
	case depth == maxDepth:
		f.fault("it is nested deeper than the limit of %d levels", maxDepth)
	default:
		for _, part := range o.Geometries {
			r.readGeometry(f, part, depth+1)
		}
	}
}
