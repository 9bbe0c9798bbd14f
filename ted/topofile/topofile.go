// Package topofile reads and writes topology files.
//
// It recognises by content pced's own file in JSON or YAML, GraphML, GML,
// SNDlib XML, node-link JSON and FRR's TE and IS-IS databases. It writes pced's own,
// and reading that back gives the same topology. docs/reference/topology.md describes the
// formats and the defaults.
package topofile

import (
	"fmt"

	"github.com/pced/pced/internal/input/textfile"
	"github.com/pced/pced/ted"
)

// Limits on a file.
const (
	maxSize  = 128 << 20
	maxNodes = 200_000
	maxLinks = 500_000

	bytesPerValue = 8 // of GML and XML, in a large file

	// A name and the common SRGB are written once and used many times.
	maxNameLength = 1000 // bytes
	maxRanges     = 64
)

func checkCounts(nodes, links int) error {
	switch {
	case nodes > maxNodes:
		return fmt.Errorf("more than the limit of %d nodes", maxNodes)
	case links > maxLinks:
		return fmt.Errorf("more than the limit of %d links", maxLinks)
	}
	return nil
}

// Load reads a topology file. Its errors name the file, and the line if the
// fault has one.
func Load(path string) (*ted.Topology, error) {
	text, err := textfile.Read(path, maxSize)
	if err != nil {
		return nil, err
	}
	t, err := parse(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return t, nil
}

// Parse reads the contents of a topology file. [ted.NewSnapshot] accepts
// whatever it returns.
func Parse(data []byte) (*ted.Topology, error) {
	text, err := textfile.DecodeWithin(data, maxSize)
	if err != nil {
		return nil, err
	}
	return parse(text)
}

func parse(text []byte) (*ted.Topology, error) {
	d, err := read(text)
	if err != nil {
		return nil, err
	}
	return d.finish()
}
