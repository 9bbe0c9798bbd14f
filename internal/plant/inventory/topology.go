package inventory

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pced/pced/internal/input/textfile"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
	"github.com/pced/pced/ted/topofile"
)

// IsRecords reports whether a file's name says that it is an inventory, and no topology file.
func IsRecords(path string) bool {
	return slices.Contains([]string{".csv", ".tsv", ".xlsx", ".xlsm", ".geojson"}, strings.ToLower(filepath.Ext(path)))
}

// LoadTopology reads a topology file, or an inventory that needs no [Options].
func LoadTopology(path string) (*ted.Topology, error) {
	if !IsRecords(path) {
		return topofile.Load(path)
	}
	v, err := Load(Options{}, path)
	if err != nil {
		return nil, fmt.Errorf("%w (see pced inventory import)", err)
	}
	return v.Topology()
}

func texts(tags srlg.Tags) (all []string) {
	for tag := range tags.All() {
		all = append(all, tag.String())
	}
	return all
}

// document returns the inventory as a topology file, whose reader then checks it and
// supplies the defaults.
func (v *Inventory) document() []byte {
	var file struct {
		Risks []*risk    `json:"risks,omitempty"`
		Nodes []*site    `json:"nodes"`
		Links []*circuit `json:"links"`
	}
	for _, s := range v.siteOrder {
		if s.Tags = texts(s.tags); s.position.Valid {
			s.Lat, s.Lon = &s.position.Value.Lat, &s.position.Value.Lon
		}
		if s.used {
			file.Nodes = append(file.Nodes, s)
		}
	}
	for _, key := range slices.Sorted(maps.Keys(v.risks)) {
		r := v.risks[key]
		if r.Tags, file.Risks = texts(r.tags), append(file.Risks, r); r.isDuct {
			r.Kind = cmp.Or(r.Kind, "duct")
		}
	}
	for _, c := range v.circuits {
		c.A, c.B, c.Tags, c.SRLGs = v.sites[srlg.Fold(c.A)].Name, v.sites[srlg.Fold(c.B)].Name, texts(c.tags), nil
		for _, r := range c.risks {
			c.SRLGs = append(c.SRLGs, r.ref())
		}
	}
	file.Links = v.circuits
	text, _ := json.Marshal(file) // its numbers are finite
	return text
}

// withoutLine drops the line from an error about the document, which nobody sees.
func withoutLine(err error) error {
	if fault, ok := errors.AsType[*textfile.Error](err); ok {
		return fault.Err
	}
	return err
}

// Topology returns a router for each site, and a link for each circuit.
func (v *Inventory) Topology() (*ted.Topology, error) {
	t, err := topofile.Parse(v.document())
	if err != nil {
		return nil, withoutLine(err)
	}
	t.Warnings = slices.Concat(v.Warnings, t.Warnings)
	return t, nil
}

// Candidates returns the circuits as links that a network could get, and the risks that
// it does not have yet.
func (v *Inventory) Candidates(network *ted.Topology) ([]topofile.Candidate, []srlg.Risk, error) {
	candidates, risks, err := topofile.ParseCandidates(v.document(), network)
	return candidates, risks, withoutLine(err)
}
