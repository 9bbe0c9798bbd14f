package inventory

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/pced/pced/internal/input/table"
	"github.com/pced/pced/internal/input/textfile"
)

// maxColumns is the limit on the width of a header.
const maxColumns = 1000

// A header says what the columns of a table hold.
type header struct {
	table.Row
	kind    *tableKind
	columns []Column
	at      map[field]int // the first column of each
	clash   error
}

func keyOf(heading string) string { return squeeze(heading[:min(len(heading), maxName)]) }

// newHeader returns nil unless a row heads a table of this kind.
func newHeader(row table.Row, kind *tableKind, given []Column) *header {
	h := &header{Row: row, kind: kind, columns: make([]Column, len(row.Cells)), at: map[field]int{}}
	keys := make([]string, len(row.Cells))
	for i, cell := range row.Cells {
		keys[i], h.columns[i].Heading = keyOf(cell), textfile.OneLine(cell)
		for _, c := range given {
			if f := field(c.Field); squeeze(c.Heading) == keys[i] {
				if keys[i] = ""; slices.Contains(kind.fields, f) {
					h.assign(i, f, c.Unit, f.repeats())
				}
			}
		}
	}
	for _, f := range kind.fields {
		for _, heading := range known[f] {
			if h.isSettled(f) {
				break
			}
			for i, key := range keys {
				if units := heading.FindStringSubmatch(key); units != nil {
					keys[i] = ""
					// "Duct 2" is a further duct, but "Duct name" may be that of "Duct ID".
					h.assign(i, f, cmp.Or(units[1:]...), f == tag || f.repeats() && key != strings.TrimRight(key, "0123456789"))
				}
			}
		}
	}
	if slices.ContainsFunc(kind.needs, func(choices []field) bool { return !slices.ContainsFunc(choices, h.has) }) {
		return nil
	}
	return h
}

func (h *header) assign(i int, f field, unit string, mayRepeat bool) {
	if earlier, has := h.at[f]; !has {
		h.at[f] = i
	} else if !mayRepeat && h.clash == nil {
		h.clash = fmt.Errorf("the columns %q and %q could both be read as %q: settle it with --column '%s=ignore'",
			h.columns[earlier].Heading, h.columns[i].Heading, f, h.columns[i].Heading)
	}
	h.columns[i].Field, h.columns[i].Unit = string(f), unit
}

// isSettled reports whether a field needs no further column.
func (h *header) isSettled(f field) bool {
	return h.has(f) && !f.repeats() || f == bothEnds && h.has(endA) || f == position && h.has(latitude)
}

func (h *header) has(f field) bool {
	_, has := h.at[f]
	return has
}

// read counts the columns that are read. The header may be nil.
func (h *header) read() int {
	if h == nil {
		return 0
	}
	return len(slices.DeleteFunc(slices.Clone(h.columns), func(c Column) bool { return c.Field == "" }))
}

// headerOf returns nil unless a row heads a table of some kind.
func (v *Inventory) headerOf(row table.Row) *header {
	if len(row.Cells) > maxColumns {
		return nil
	}
	circuits, risks, sites := newHeader(row, circuitTable, v.Columns), newHeader(row, ductTable, v.Columns), newHeader(row, siteTable, v.Columns)
	switch {
	case circuits == nil || circuits.has(capacity) || circuits.has(price):
	case risks != nil && !v.noDuctEnds && (circuits.has(bothEnds) || circuits.has(ducts) && circuits.at[ducts] < min(circuits.at[endA], circuits.at[circuitID])):
		circuits, v.sawDuctEnds = nil, true // a duct has ends too, but its list has the duct first
	case circuits.has(bothEnds) && (sites != nil || circuits.read() == 1):
		circuits = nil
	}
	return cmp.Or(circuits, risks, sites)
}

// findHeader returns the first row or two that head a table, or nil, and the rows below.
func (v *Inventory) findHeader(rows []table.Row) (*header, []table.Row) {
	for i, row := range rows[:min(len(rows), table.MaxTitleRows)] {
		h := v.headerOf(row)
		if i+1 < len(rows) && filled(row) > 1 && max(len(row.Cells), len(rows[i+1].Cells)) <= maxColumns {
			both := v.headerOf(v.stack(row, rows[i+1]))
			if both.read() > v.headerOf(rows[i+1]).read() && both.read() >= h.read() {
				return both, rows[i+2:]
			}
		}
		if h != nil {
			return h, rows[i+1:]
		}
	}
	return nil, nil
}

// stack joins the two rows of a header, such as "A end" above "Site" and "Latitude", or
// "Length" above "km". Of a row of data it makes headings that mean nothing.
func (v *Inventory) stack(upper, lower table.Row) table.Row {
	both, group := table.Row{Line: upper.Line}, ""
	for i := range max(len(upper.Cells), len(lower.Cells)) {
		above, below := upper.Cell(i), lower.Cell(i)
		group = cmp.Or(above, group)
		heading := strings.TrimSpace(group + " " + below)
		if below == "" || below == above {
			heading = above
		} else if !v.isHeading(heading) && !v.isHeading(above) && v.isHeading(below) {
			heading = below
		}
		both.Cells = append(both.Cells, heading)
	}
	return both
}

func (v *Inventory) isHeading(text string) bool {
	key := keyOf(text)
	for _, ranked := range known {
		if slices.ContainsFunc(ranked, func(heading *regexp.Regexp) bool { return heading.MatchString(key) }) {
			return true
		}
	}
	return slices.ContainsFunc(v.Columns, func(c Column) bool { return squeeze(c.Heading) == key })
}

// filled counts the cells of a row that hold something.
func filled(row table.Row) (n int) {
	for _, cell := range row.Cells {
		if cell != "" {
			n++
		}
	}
	return n
}

// untilNextTable splits rows before the header of a further table. That follows a gap or a
// title, and holds only headings that are known. Without three of them, it could be a
// circuit from A to B.
func (v *Inventory) untilNextTable(h *header, rows []table.Row) (own, rest []table.Row) {
	for i := 1; i < len(rows); i++ {
		row, titled := rows[i], filled(rows[i-1]) == 1
		if !titled && row.Line == rows[i-1].Line+1 || slices.Equal(row.Cells, h.Cells) || slices.ContainsFunc(row.Cells, quantity.MatchString) {
			continue
		}
		if next := v.headerOf(row); next.read() > 2 || next != nil && next.kind != circuitTable {
			if titled && (i == 1 || rows[i-1].Line > rows[i-2].Line+1) {
				return rows[:i-1], rows[i:]
			}
			return rows[:i], rows[i:]
		}
	}
	return rows, nil
}
