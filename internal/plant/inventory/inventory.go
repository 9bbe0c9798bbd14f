// Package inventory makes a topology of a carrier's own records: tables of circuits, sites
// and ducts in CSV or xlsx, and networks in the Open Fibre Data Standard (OFDS).
// docs/reference/inventory.md describes them.
package inventory

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/pced/pced/internal/input/archive"
	"github.com/pced/pced/internal/input/suggest"
	"github.com/pced/pced/internal/input/table"
	"github.com/pced/pced/internal/input/textfile"
	"github.com/pced/pced/internal/plant/geo"
	"github.com/pced/pced/internal/plant/geofile"
	"github.com/pced/pced/srlg"
)

// Limits on an inventory, beside those of package table.
const (
	maxCircuits    = 200_000
	maxName        = 200  // bytes
	maxListed      = 1000 // names in a cell
	maxMemberships = 5_000_000
	maxWarnings    = 1000
	maxHints       = 50
)

// ErrFormat says that a file is of no kind that this package reads.
var ErrFormat = errors.New(`found no headings of circuits (such as "a_end" and "z_end"), of sites or of ducts: name others with --column 'HEADING=a'`)

// Options settle what a file leaves open.
type Options struct {
	Columns []Column
	Decimal string // "." or ","; "" goes by the table
	// InService lists further statuses that count. Unless it is nil, all that are unknown do not.
	InService []string
	// Quotes says that the circuits are for sale: their prices count, and not their status.
	Quotes bool
}

// An Inventory is what some files say together.
type Inventory struct {
	Options
	Readings []Reading
	Warnings []string

	sites       map[string]*site // by folded name, as are risks and IDs
	siteOrder   []*site
	circuits    []*circuit
	byID        map[string][]*circuit
	byEnds      map[[3]string]*circuit // and ID
	leftOut     map[string]bool        // by ID
	risks       map[string]*risk
	memberships []membership

	// sawDuctEnds says that a table with ends was taken for one of ducts, which noDuctEnds forbids.
	sawDuctEnds, noDuctEnds bool
}

// A File is a name and its contents.
type File struct {
	Name string
	Data []byte
}

// Load reads files, each of which it recognises by content.
func Load(opts Options, names ...string) (*Inventory, error) {
	files := make([]File, len(names))
	for i, name := range names {
		data, err := archive.ReadFile(name, table.MaxSize)
		if err != nil {
			return nil, err
		}
		files[i] = File{name, data}
	}
	return Parse(opts, files...)
}

var (
	isJSON = regexp.MustCompile(`^\s*\{`)
	isOFDS = regexp.MustCompile(`"(spans|FeatureCollection)"`)
)

// Parse is [Load] for the contents of files.
func Parse(opts Options, files ...File) (*Inventory, error) { return parse(opts, files, false) }

func parse(opts Options, files []File, noDuctEnds bool) (*Inventory, error) {
	v := &Inventory{
		Options: opts, noDuctEnds: noDuctEnds, sites: map[string]*site{}, byID: map[string][]*circuit{}, byEnds: map[[3]string]*circuit{},
		leftOut: map[string]bool{}, risks: map[string]*risk{},
	}
	var features []*geofile.Feature
	for _, file := range files {
		more, err := v.read(file)
		if err != nil {
			return nil, err
		}
		features = append(features, more...)
	}
	if err := v.readOFDS(features); err != nil {
		return nil, err
	}
	for _, c := range opts.Columns {
		if !slices.ContainsFunc(v.Readings, func(r Reading) bool {
			return slices.ContainsFunc(r.Columns, func(own Column) bool { return squeeze(own.Heading) == squeeze(c.Heading) })
		}) {
			return nil, fmt.Errorf("--column: no table has the heading %q", c.Heading)
		}
	}
	if len(v.circuits) == 0 && v.sawDuctEnds { // so those are the circuits
		return parse(opts, files, true)
	} else if len(v.circuits) == 0 {
		return nil, fmt.Errorf("found no circuit in service, with two ends%s", firstWarning(v.Warnings))
	}
	v.checkNames()
	v.deriveMetrics()
	if err := v.fillDucts(); err != nil {
		return nil, err
	}
	v.checkLists()
	return v, nil
}

func firstWarning(warnings []string) string {
	if len(warnings) == 0 {
		return ""
	}
	return ": " + warnings[0]
}

// read reads a file's tables, or returns its features if it is in OFDS.
func (v *Inventory) read(file File) ([]*geofile.Feature, error) {
	if text, err := textfile.Decode(file.Data); err == nil && isJSON.Match(text) {
		if !isOFDS.Match(text) {
			return nil, fmt.Errorf("%s: %w", file.Name, ErrFormat)
		}
		return geofile.Parse(file.Name, text)
	} else if bytes.Contains(text[:min(len(text), 1000)], []byte("<kml")) {
		return nil, fmt.Errorf("%s: KML has routes and no links: pced risks derive reads it", file.Name)
	}
	sheets, err := table.Parse(file.Data)
	switch {
	case err != nil:
		return nil, fmt.Errorf("%s: %w", file.Name, err)
	case slices.ContainsFunc(sheets, geofile.IsOFDS):
		return geofile.Parse(file.Name, file.Data)
	}
	return nil, v.readSheets(file.Name, sheets)
}

func (v *Inventory) warn(format string, args ...any) {
	if len(v.Warnings) < maxWarnings {
		v.Warnings = append(v.Warnings, fmt.Sprintf(format, args...))
	} else {
		v.Warnings[maxWarnings-1] = "there are more warnings than are listed"
	}
}

// fillDucts fails on a circuit that is unknown, since a risk left out makes paths look disjoint.
func (v *Inventory) fillDucts() error {
	total := 0
	for _, m := range v.memberships {
		if v.byID[srlg.Fold(m.cell)] != nil {
			m.circuits = []string{m.cell}
		}
		for _, id := range m.circuits {
			circuits := v.byID[srlg.Fold(id)]
			if circuits == nil && !v.leftOut[srlg.Fold(id)] {
				var ids []string
				for _, c := range v.circuits {
					ids = append(ids, c.ID)
				}
				return fmt.Errorf("%s: there is no circuit %q%s", m.where, id, suggest.Hint(id, slices.Values(ids)))
			} else if total += len(circuits) * len(m.risks); total > maxMemberships {
				return fmt.Errorf("%s: the ducts hold more than the limit of %d circuits together", m.where, maxMemberships)
			}
			for _, c := range circuits {
				c.risks = append(c.risks, m.risks...)
			}
		}
	}
	return nil
}

// arrows stand between the ducts that a circuit takes in turn.
var arrows = strings.NewReplacer("->", ";", ">", ";", "→", ";")

// checkLists looks for names such as "D1 / D2" that may be lists. Where a part is a risk of its
// own, the circuit goes in that too.
func (v *Inventory) checkLists() {
	further, nameOf := map[*risk][]*risk{}, map[string]string{}
	warned := false
	for _, key := range slices.Sorted(maps.Keys(v.risks)) {
		whole := v.risks[key]
		list := arrows.Replace(whole.Name)
		if !textfile.HasConjunction(list) {
			continue
		}
		for _, part := range textfile.Parts(list) {
			if own, other := v.risks[srlg.Fold(part)], nameOf[srlg.Fold(part)]; own != nil {
				further[whole] = append(further[whole], own)
				v.warn("%q may be a list, so its circuits are in %q too: put semicolons between ducts", whole.Name, own.Name)
			} else if other != "" && other != whole.Name && !warned {
				warned = true
				v.warn("%q and %q count as two ducts: if they are lists, put semicolons between ducts", other, whole.Name)
			}
			nameOf[srlg.Fold(part)] = whole.Name
		}
	}
	for _, c := range v.circuits {
		for _, r := range c.risks {
			c.risks = append(c.risks, further[r]...)
		}
	}
}

// checkNames warns where one site, duct or carrier may be spelt in two ways, which would
// make paths through it look disjoint.
func (v *Inventory) checkNames() {
	var listed, used, risks, carriers []string
	for _, s := range v.siteOrder {
		if s.listed {
			listed = append(listed, s.Name)
		}
		if s.used {
			used = append(used, s.Name)
		}
	}
	hints := 0
	for _, s := range v.siteOrder {
		if s.listed && !s.used {
			v.warn("the site %q has no circuit, and was left out", s.Name)
		} else if s.used && !s.listed && listed != nil && hints < maxHints {
			hints++
			v.warn("%q is not among the sites%s", s.Name, suggest.Hint(s.Name, slices.Values(listed)))
		}
	}
	for _, key := range slices.Sorted(maps.Keys(v.risks)) {
		risks = append(risks, v.risks[key].Name)
	}
	for _, c := range v.circuits {
		carriers = append(carriers, c.Carrier)
	}
	for i, names := range [][]string{used, risks, carriers} {
		first, seen := map[string]string{}, map[string]bool{}
		for _, name := range names {
			key := squeeze(name)
			if first[key] != "" && !seen[srlg.Fold(name)] {
				v.warn("%q and %q count as two %s: if they are one, spell them alike", first[key], name, [...]string{"sites", "ducts", "carriers"}[i])
			}
			first[key], seen[srlg.Fold(name)] = cmp.Or(first[key], name), true
		}
	}
}

// deriveMetrics takes delays from lengths, and TE metrics too unless any is stated. A circuit
// without a length is taken to be straight.
func (v *Inventory) deriveMetrics() {
	stated := slices.ContainsFunc(v.circuits, func(c *circuit) bool { return c.Metric > 0 })
	var metrics []uint32
	for _, c := range v.circuits {
		km := c.LengthKm
		if a, b := v.sites[srlg.Fold(c.A)].position, v.sites[srlg.Fold(c.B)].position; a.Valid && b.Valid {
			straight := geo.Distance(point(a.Value), point(b.Value)) / 1000
			if km = cmp.Or(km, straight); km < 0.9*straight-sameSite/1000 {
				v.warn("%s: its %v km are less than the %.0f km between its sites", c.where, km, straight)
			}
		}
		if km > 0 {
			if c.Delay = cmp.Or(c.Delay, geo.Delay(km)); !stated {
				c.Metric = uint32(max(math.Round(km), 1))
			}
		}
		if c.Metric > 0 {
			metrics = append(metrics, c.Metric)
		}
	}
	if slices.Sort(metrics); len(metrics) > 0 && len(metrics) < len(v.circuits) {
		median := metrics[len(metrics)/2]
		v.warn("circuits of unknown metric or length were given the median TE metric, %d: %d", median, len(v.circuits)-len(metrics))
		for _, c := range v.circuits {
			c.Metric = cmp.Or(c.Metric, median)
		}
	}
}
