package table

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/pced/pced/internal/input/archive"
)

// IsWorkbook reports whether an archive is an xlsx workbook.
func IsWorkbook(z *zip.Reader) bool {
	return slices.ContainsFunc(z.File, func(f *zip.File) bool { return strings.HasPrefix(f.Name, "xl/") })
}

func parseWorkbook(data []byte) (sheets []Sheet, err error) {
	if z, err := archive.OpenZIP(data, MaxSize); err != nil {
		return nil, err
	} else if !IsWorkbook(z) {
		return nil, errors.New("the file is a ZIP archive, but no xlsx workbook: save it as xlsx or CSV")
	}
	defer func() { // excelize trusts the indices in a file
		if fault := recover(); fault != nil {
			sheets, err = nil, fmt.Errorf("the workbook is damaged: %v", fault)
		}
	}()
	// With both limits alike, nothing is unpacked to disk. Raw values are numbers
	// as they are stored, and not as they are rounded for display.
	book, err := excelize.OpenReader(bytes.NewReader(data),
		excelize.Options{UnzipSizeLimit: MaxSize, UnzipXMLSizeLimit: MaxSize, RawCellValue: true})
	if err != nil {
		return nil, fmt.Errorf("the workbook is damaged: %w", err)
	}
	defer book.Close()
	w := workbook{book, maxCells}
	names := book.GetSheetList()
	parts, err := w.sheetParts()
	if err != nil {
		return nil, fmt.Errorf("the workbook is damaged: %w", err)
	}
	for _, name := range names {
		sheet, err := w.read(name)
		if err == nil {
			err = w.fillMerged(&sheet, parts[name])
		}
		if err != nil {
			return nil, fmt.Errorf("sheet %.40q: %w", name, err)
		}
		sheets = append(sheets, sheet)
	}
	return sheets, nil
}

type workbook struct {
	*excelize.File
	cellsLeft int
}

func (w *workbook) read(name string) (Sheet, error) {
	visible, err := w.GetSheetVisible(name)
	if err != nil {
		return Sheet{}, err
	}
	rows, err := w.Rows(name)
	if err != nil {
		return Sheet{}, err
	}
	defer rows.Close()
	sheet := Sheet{Name: name, Hidden: !visible}
	for line := 1; rows.Next(); line++ {
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return sheet, err
		} else if w.cellsLeft -= 1 + len(cells); w.cellsLeft < 0 {
			return sheet, errTooManyCells
		}
		sheet.add(line, cells)
	}
	return sheet, rows.Error()
}
