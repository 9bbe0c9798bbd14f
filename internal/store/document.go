package store

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"net/netip"
	"slices"

	"github.com/pced/pced/internal/input/textfile"
	"github.com/pced/pced/internal/spec/intent"
)

// MaxDocument is the most bytes that [ParseDocument] reads.
const MaxDocument = 64 << 20

// A Document is everything that a store holds, as it is exported and imported.
type Document struct {
	// Version is its format. A document written by hand may leave it out.
	Version          int `json:"version,omitempty" yaml:"version,omitempty"`
	intent.Set       `yaml:",inline"`
	intent.Ownership `yaml:",inline"`
}

// ParseDocument reads YAML or JSON, in any common encoding.
func ParseDocument(raw []byte) (Document, error) {
	text, err := textfile.DecodeWithin(raw, MaxDocument)
	if err != nil {
		return Document{}, err
	}
	var doc Document
	err = textfile.DecodeYAML(text, &doc)
	switch {
	case err != nil:
		if version := statedVersion(text); version > Format { // which explains unknown keys
			err = CheckFormat(version)
		}
	case doc.Version == 0 && doc.Len()+doc.Records() == 0:
		// What a failed export leaves behind must not replace anything.
		err = errors.New(`the document is empty; write "version: 1" if that is meant`)
	default:
		err = doc.validate()
	}
	return doc, err
}

// statedVersion returns 0 unless a document has a version that can be read.
func statedVersion(text []byte) int {
	root, _ := textfile.Parse(text)
	if value := root.Get("version"); value != nil {
		version, _ := value.Uint(math.MaxInt32)
		return int(version)
	}
	return 0
}

func (d *Document) validate() error {
	if err := CheckFormat(cmp.Or(d.Version, Format)); err != nil {
		return fmt.Errorf("version: %w", err)
	}
	if len(d.Created)+len(d.Foreign) > 2*intent.MaxItems {
		return fmt.Errorf("more than %d LSPs under created and foreign", 2*intent.MaxItems)
	}
	for _, l := range d.Created {
		if err := (intent.Set{LSPs: []intent.LSP{l}}).Validate(); err != nil {
			return fmt.Errorf("created: %w", err)
		}
	}
	if slices.ContainsFunc(d.Foreign, func(name string) bool { return name == "" || len(name) > intent.MaxName }) {
		return fmt.Errorf("foreign: a name must have 1 to %d bytes", intent.MaxName)
	}
	for _, h := range d.Homes {
		if _, err := netip.ParseAddr(h.Peer); err != nil || h.LSP == "" || len(h.LSP) > intent.MaxName || len(h.Links) == 0 {
			return fmt.Errorf("homes: %.64q needs a peer's address, a name of 1 to %d bytes, and links", h.LSP, intent.MaxName)
		}
	}
	return d.Validate()
}
