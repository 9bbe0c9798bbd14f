package table

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"
)

// Merged ranges are read from the XML itself. For them excelize would build the whole sheet
// in memory, and compare every two.
var mergedRange = regexp.MustCompile(`mergeCell\s[^>]*?\bref=["'](\w+):(\w+)["']`)

func (w *workbook) part(name string) []byte {
	content, _ := w.Pkg.Load(name)
	data, _ := content.([]byte)
	return data
}

// sheetParts returns the XML of each sheet, by its name (ECMA-376 part 1, §12.3.24).
func (w *workbook) sheetParts() (map[string][]byte, error) {
	var rels struct {
		Relationship []struct {
			ID     string `xml:"Id,attr"`
			Target string `xml:",attr"`
		}
	}
	if err := xml.Unmarshal(w.part("xl/_rels/workbook.xml.rels"), &rels); err != nil {
		return nil, fmt.Errorf("its list of sheets does not read: %w", err)
	}
	targets, parts := map[string]string{}, map[string][]byte{}
	for _, rel := range rels.Relationship {
		target, absolute := strings.CutPrefix(strings.ReplaceAll(rel.Target, `\`, "/"), "/")
		if targets[rel.ID] = target; !absolute {
			targets[rel.ID] = path.Join("xl", target)
		}
	}
	for _, sheet := range w.WorkBook.Sheets.Sheet {
		parts[sheet.Name] = w.part(targets[sheet.ID])
	}
	return parts, nil
}

// fillMerged repeats a cell that is merged downwards in each row that it spans. One that is
// merged across is a title, and stays in its first column.
func (w *workbook) fillMerged(sheet *Sheet, part []byte) error {
	for {
		at := mergedRange.FindSubmatchIndex(part)
		if at == nil {
			return nil
		}
		column, top, errFirst := excelize.CellNameToCoordinates(string(part[at[2]:at[3]]))
		_, bottom, errLast := excelize.CellNameToCoordinates(string(part[at[4]:at[5]]))
		if err := cmp.Or(errFirst, errLast); err != nil {
			return err
		}
		part = part[at[1]:]
		first, found := slices.BinarySearchFunc(sheet.Rows, top, func(r Row, line int) int { return r.Line - line })
		if !found || sheet.Rows[first].Cell(column-1) == "" {
			continue
		}
		for i := first + 1; i < len(sheet.Rows) && sheet.Rows[i].Line <= bottom; i++ {
			row := &sheet.Rows[i]
			missing := max(column-len(row.Cells), 0)
			if w.cellsLeft -= 1 + missing; w.cellsLeft < 0 {
				return errTooManyCells
			}
			row.Cells = append(row.Cells, make([]string, missing)...)
			row.Cells[column-1] = sheet.Rows[first].Cells[column-1]
		}
	}
}
