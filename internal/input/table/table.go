// Package table reads CSV files and xlsx workbooks as rows of text, within limits.
package table

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/pced/pced/internal/input/archive"
	"github.com/pced/pced/internal/input/textfile"
)

// Limits on a file.
const (
	MaxSize  = 128 << 20 // bytes, also once a workbook is unpacked
	maxCells = 10_000_000
	// MaxTitleRows is the number of rows that may stand above a header.
	MaxTitleRows = 100
)

var errTooManyCells = fmt.Errorf("more than the limit of %d cells", maxCells)

// A Sheet is a CSV file, or one sheet of a workbook.
type Sheet struct {
	Name      string // empty for CSV
	Separator rune   // 0 for a workbook
	Hidden    bool
	Rows      []Row // without those that are empty
}

// A Row is a line of cells, without the space around each.
type Row struct {
	Line  int // counted from 1
	Cells []string
}

// Cell returns the text in a column, or "" if the row has no such column.
func (r Row) Cell(column int) string {
	if column < 0 || column >= len(r.Cells) {
		return ""
	}
	return r.Cells[column]
}

func (s *Sheet) add(line int, cells []string) {
	end := 0
	for i, cell := range cells {
		if cells[i] = strings.TrimSpace(cell); cells[i] != "" {
			end = i + 1
		}
	}
	if end > 0 {
		s.Rows = append(s.Rows, Row{line, slices.Clone(cells[:end])})
	}
}

// Parse reads a workbook, or text whose cells have commas, semicolons, tabs or
// bars between them.
func Parse(data []byte) ([]Sheet, error) {
	if archive.IsZIP(data) {
		return parseWorkbook(data)
	} else if bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")) { // a compound file
		return nil, errors.New("the workbook is in the old xls format, or has a password: save it as plain xlsx or CSV")
	}
	text, err := textfile.DecodeWithin(data, MaxSize)
	if err != nil {
		return nil, err
	}
	comma := separator(text)
	if bytes.Count(text, []byte{byte(comma)})+bytes.Count(text, []byte("\n")) > maxCells {
		return nil, errTooManyCells
	}
	sheet := Sheet{Separator: comma}
	for r := newReader(text, comma); ; {
		cells, err := r.Read()
		if fault, ok := errors.AsType[*csv.ParseError](err); ok {
			return nil, textfile.Errorf(fault.StartLine, "%w", fault.Err)
		} else if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		line, _ := r.FieldPos(0)
		sheet.add(line, cells)
	}
	if len(sheet.Rows) == 0 {
		return nil, errors.New("the file is empty")
	}
	return []Sheet{sheet}, nil
}

func newReader(text []byte, comma rune) *csv.Reader {
	r := csv.NewReader(bytes.NewReader(text))
	r.Comma, r.FieldsPerRecord, r.TrimLeadingSpace, r.ReuseRecord = comma, -1, comma != '\t', true
	return r
}

// separator returns the one under which most of the first rows have the same
// number of cells, and then the most cells. A decimal comma or a list in a cell is
// in fewer rows than the separator, since the header has neither.
func separator(text []byte) (best rune) {
	best = ','
	var bestRows, bestWidth int
	for _, comma := range "\t;,|" {
		rows := map[int]int{} // by their width
		r := newReader(text[:min(len(text), 1<<20)], comma)
		for range 2 * MaxTitleRows {
			cells, err := r.Read()
			if err != nil || len(cells) < 2 {
				continue
			}
			width := len(cells)
			if rows[width]++; rows[width] > bestRows || rows[width] == bestRows && width > bestWidth {
				best, bestRows, bestWidth = comma, rows[width], width
			}
		}
	}
	return best
}
