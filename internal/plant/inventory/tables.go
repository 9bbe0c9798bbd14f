package inventory

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pced/pced/internal/input/table"
	"github.com/pced/pced/internal/input/textfile"
	"github.com/pced/pced/srlg"
)

// A Reading says how a table was read.
type Reading struct {
	Source  string   `json:"source"` // a file, or a sheet of one
	Kind    string   `json:"kind"`   // "circuits", "sites" or "ducts"
	Rows    int      `json:"rows"`
	Columns []Column `json:"columns,omitempty"` // whose Field is empty if they were not read
}

// readSheets is [ErrFormat] if none is a table of any kind.
func (v *Inventory) readSheets(file string, sheets []table.Sheet) error {
	before := len(v.Readings)
	for _, sheet := range sheets {
		source, line := file, "line"
		if sheet.Name != "" {
			source, line = fmt.Sprintf("%s, sheet %s", file, textfile.OneLine(sheet.Name)), "row"
		}
		h, rows := v.findHeader(sheet.Rows)
		switch {
		case len(sheet.Rows) == 0:
		case sheet.Hidden:
			v.warn("%s is hidden, and was not read", source)
			continue
		case h == nil:
			v.warn("%s was not read: it has no headings of circuits, sites or ducts; --column names others", source)
		}
		for ; h != nil; h, rows = v.findHeader(rows) {
			if h.clash != nil {
				return fmt.Errorf("%s: %s %d: %w", source, line, h.Line, h.clash)
			}
			var own []table.Row
			own, rows = v.untilNextTable(h, rows)
			if err := v.readTable(source, line, sheet.Separator, h, own); err != nil {
				return err
			}
		}
	}
	if len(v.Readings) == before {
		return fmt.Errorf("%s: %w", file, ErrFormat)
	}
	return nil
}

func (v *Inventory) readTable(source, line string, separator rune, h *header, rows []table.Row) error {
	reading := Reading{Source: source, Kind: h.kind.name, Columns: slices.DeleteFunc(slices.Clone(h.columns), func(c Column) bool { return c.Heading == "" })}
	read := map[*tableKind]func(*row, string){circuitTable: v.readCircuit, siteTable: v.readSite, ductTable: v.readDuct}[h.kind]
	decimal := cmp.Or(v.Decimal, h.decimalIn(rows))
	for _, cells := range rows {
		if slices.Equal(cells.Cells, h.Cells) || strings.HasPrefix(cells.Cell(0), "# ") {
			continue
		}
		where := fmt.Sprintf("%s: %s %d", source, line, cells.Line)
		r := &row{header: h, cells: cells, decimal: decimal, pointIsDecimal: separator != ';'}
		if separator != 0 && len(cells.Cells) > len(h.Cells) {
			r.err = fmt.Errorf("it has more cells than there are headings: is there a %q that should be in quotes?", separator)
		} else {
			read(r, where)
		}
		if reading.Rows++; r.err != nil {
			return fmt.Errorf("%s: %w", where, r.err)
		}
	}
	v.Readings = append(v.Readings, reading)
	return nil
}

func (v *Inventory) readCircuit(r *row, where string) {
	c := &circuit{where: where, ID: r.name(circuitID), A: r.name(endA), B: r.name(endZ)}
	if c.A+c.B == "" && r.raw(bothEnds) != "" && filled(r.cells) > 1 {
		c.A, c.B = r.ends()
	}
	if c.A+c.B == "" || (c.A == "" || c.B == "") && filled(r.cells) == 1 { // a subheading or a sum
		v.warn("%s has no ends, and was left out", where)
		return
	} else if c.A == "" || c.B == "" {
		r.err = cmp.Or(r.err, errors.New("the circuit has only one end; if cells are merged, fill them in"))
		return
	}
	inService, err := v.inService(c, r.name(status))
	if r.fail(status, err); !inService {
		return
	}
	c.Carrier, c.LengthKm, c.Bandwidth, c.Delay = r.name(carrier), r.kilometres(), r.bitsPerSecond(), r.microseconds()
	c.AddrA, c.AddrB, c.Availability, c.tags = r.address(addressA), r.address(addressZ), r.percent(), r.tags()
	if m := r.amount(metric, math.MaxUint32); m != nil {
		c.Metric = uint32(max(math.Round(*m), 1))
	}
	if v.Quotes {
		c.Price = r.amount(price, 1e12)
	}
	c.risks = v.risksIn(r)
	a, z := site{Name: c.A, position: r.position(latitudeA, longitudeA)}, site{Name: c.B, position: r.position(latitudeZ, longitudeZ)}
	if r.err == nil {
		r.err = cmp.Or(v.addSite(a), v.addSite(z), v.addCircuit(c))
	}
}

func (v *Inventory) readSite(r *row, where string) {
	s := site{
		Name: r.name(siteName), RouterID: r.address(routerID), Availability: r.percent(),
		position: cmp.Or(r.position(latitude, longitude), r.latLon()), tags: r.tags(), listed: true,
	}
	if s.Name == "" {
		v.warn("%s names no site, and was left out", where)
	} else if r.err == nil {
		r.err = v.addSite(s)
	}
}

func (v *Inventory) readDuct(r *row, where string) {
	risks, details := v.risksIn(r), risk{Kind: r.name(ductKind), LengthKm: r.kilometres(), Availability: r.percent(), tags: r.tags()}
	if r.err == nil && risks == nil && r.raw(circuitID) != "" && r.at[circuitID] > max(r.at[ducts], r.at[srlgs]) {
		r.err = errors.New("the row has a circuit and no duct; if cells are merged, fill them in")
	} else if risks != nil && r.raw(circuitID) == "" {
		v.warn("%s puts no circuit in %v", where, risks[0].ref())
	}
	for _, risk := range risks {
		r.err = cmp.Or(r.err, risk.merge(details))
	}
	v.memberships = append(v.memberships, membership{where, r.raw(circuitID), r.list(circuitID), risks})
}

// risksIn returns the risks that a row names. A number is an SRLG, but not among ducts.
func (v *Inventory) risksIn(r *row) (risks []*risk) {
	for i, c := range r.columns {
		f := field(c.Field)
		if f != ducts && f != srlgs {
			continue
		}
		for _, name := range r.listIn(i) {
			entry := risk{Name: name}
			digits, saysSRLG := strings.CutPrefix(strings.ToLower(name), "srlg")
			if number, isNumber := textfile.ParseUint(digits); isNumber && (f == srlgs || saysSRLG) {
				entry = risk{ID: &number}
				r.bounded(f, float64(number), float64(srlg.MaxAdvertised))
			} else if isNumber {
				entry.Name = "duct " + strconv.FormatUint(number, 10)
			}
			key := srlg.Fold(fmt.Sprint(entry.ref()))
			if v.risks[key] == nil {
				v.risks[key] = &entry
			}
			v.risks[key].isDuct, risks = v.risks[key].isDuct || f == ducts, append(risks, v.risks[key])
		}
	}
	return risks
}
