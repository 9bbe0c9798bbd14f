package term

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

const columnGap = "  "

// A Table holds rows to print in aligned columns.
type Table struct {
	Indent string // before each line

	rows  [][]Styled
	right []int
}

// NewTable returns a table with the given headings, or without any.
func NewTable(headings ...string) *Table {
	t := new(Table)
	if len(headings) > 0 {
		t.rows = make([][]Styled, 1)
	}
	for _, heading := range headings {
		t.rows[0] = append(t.rows[0], Bold.Of(Safe(heading)))
	}
	return t
}

// AlignRight aligns columns, counted from 0, to the right. It returns t.
func (t *Table) AlignRight(columns ...int) *Table {
	t.right = append(t.right, columns...)
	return t
}

// Row adds a row. A cell is [Styled], or anything that [fmt.Sprint] prints.
func (t *Table) Row(cells ...any) {
	row := make([]Styled, len(cells))
	for i, cell := range cells {
		styled, _ := cell.(Styled)
		row[i] = styled.Style.Of(Safe(fmt.Sprint(cell)))
	}
	t.rows = append(t.rows, row)
}

// Table prints a table.
func (p *Printer) Table(t *Table) {
	var widths []int
	for _, row := range t.rows {
		for i, cell := range row {
			if i == len(widths) {
				widths = append(widths, 0)
			}
			widths[i] = max(widths[i], displayWidth(cell.Text))
		}
	}
	for _, row := range t.rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			text, padding := p.paint(cell.Style, cell.Text), strings.Repeat(" ", widths[i]-displayWidth(cell.Text))
			if slices.Contains(t.right, i) {
				cells[i] = padding + text
			} else {
				cells[i] = text + padding
			}
		}
		p.write(strings.TrimRight(t.Indent+strings.Join(cells, columnGap), " ") + "\n")
	}
}

// displayWidth returns the number of terminal columns that text takes.
func displayWidth(text string) (columns int) {
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf):
		case kind == width.EastAsianWide, kind == width.EastAsianFullwidth:
			columns += 2
		default:
			columns++
		}
	}
	return columns
}
