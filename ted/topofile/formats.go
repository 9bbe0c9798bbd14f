package topofile

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pced/pced/internal/input/textfile"
)

// A syntax turns text into values. Several formats may share one.
type syntax struct {
	fits  func(text []byte) bool
	parse func(text []byte) (*value, error)
}

var (
	xmlSyntax  = &syntax{startsWith("<"), parseXML}
	gmlSyntax  = &syntax{isGML, parseGML}
	yamlSyntax = &syntax{func([]byte) bool { return true }, textfile.Parse} // and JSON
	// sndlibSyntax is only recognised.
	sndlibSyntax = &syntax{startsWith("?SNDlib native"), func([]byte) (*value, error) { return &value{Kind: textfile.Map}, nil }}
)

// A format is a kind of topology file.
type format struct {
	name   string
	syntax *syntax
	fits   func(root *value) bool
	read   func(root *value) (*draft, error)
	advice string // if it cannot be read: what to do instead
}

// formats is tried in order, first for the syntax and then for the format.
var formats = []format{
	{name: "GraphML", syntax: xmlSyntax, fits: has("graphml"), read: readGraphML},
	{name: "SNDlib XML", syntax: xmlSyntax, fits: isSNDlib, read: readSNDlib},
	{name: "GEXF", syntax: xmlSyntax, fits: has("gexf"), advice: "export the graph as GraphML"},
	{name: "KML", syntax: xmlSyntax, fits: has("kml"), advice: "give it to pced risks derive"},
	{name: "SNDlib's native format", syntax: sndlibSyntax, fits: isMap, advice: "use the network's XML file"},
	{name: "FRR's IS-IS database", syntax: isisSyntax, fits: func(*value) bool { return true }, read: readISIS},
	{name: "GML", syntax: gmlSyntax, fits: isMap, read: readGML},
	{name: "FRR's TE database JSON", syntax: yamlSyntax, fits: has("ted"), read: readFRR},
	{name: "NetworkX adjacency JSON", syntax: yamlSyntax, fits: has("adjacency"), advice: "write it with node_link_data"},
	{name: "Cytoscape JSON", syntax: yamlSyntax, fits: has("elements"), advice: "export the graph as GraphML"},
	{name: "GeoJSON", syntax: yamlSyntax, fits: isGeoJSON, advice: "give it to pced risks derive, or to pced inventory import if it is OFDS"},
	{name: "node-link JSON", syntax: yamlSyntax, fits: isNodeLink, read: readNodeLink},
	{name: "pced's own file (JSON or YAML)", syntax: yamlSyntax, fits: isMap, read: readNative},
}

func startsWith(mark string) func([]byte) bool {
	return func(text []byte) bool { return bytes.HasPrefix(bytes.TrimSpace(text), []byte(mark)) }
}

func has(key string) func(*value) bool {
	return func(root *value) bool { return root.Get(key) != nil }
}

func isGeoJSON(root *value) bool {
	return root.Get("features") != nil && root.Get("nodes") == nil
}

func isMap(v *value) bool { return v.Kind == textfile.Map }

// read picks the reader by content.
func read(text []byte) (*draft, error) {
	syntax := formats[slices.IndexFunc(formats, func(f format) bool { return f.syntax.fits(text) })].syntax
	root, err := syntax.parse(text)
	if err != nil {
		return nil, err
	} else if root.Kind == textfile.Null {
		return nil, errors.New("the file is empty")
	}
	var readable []string
	for _, f := range formats {
		switch fits := f.syntax == syntax && f.fits(root); {
		case fits && f.read == nil:
			return nil, fmt.Errorf("this is %s, which pced does not read: %s", f.name, f.advice)
		case fits:
			return f.read(root)
		case f.read != nil:
			readable = append(readable, f.name)
		}
	}
	return nil, fmt.Errorf("not a topology: expected one of %s; pced inventory import reads a spreadsheet", strings.Join(readable, ", "))
}
