package table_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/pced/pced/internal/input/table"
	"github.com/pced/pced/internal/testkit/testenv"
)

func show(sheets []table.Sheet) string {
	var rows []string
	for _, sheet := range sheets {
		for _, row := range sheet.Rows {
			rows = append(rows, strings.Join(row.Cells, "|"))
		}
	}
	return strings.Join(rows, "\n")
}

func TestTextAsPeopleSaveIt(t *testing.T) {
	const plain, want = "site;km\r\nKöln;1,5\r\nKiel;2,5\r\n", "site|km\nKöln|1,5\nKiel|2,5"
	for name, text := range map[string]string{
		"semicolons":   plain,
		"quotes":       "site,km\n\nKöln, \"1,5\"\n,,\nKiel,\"2,5\",\n",
		"tabs":         strings.ReplaceAll(plain, ";", "\t"),
		"bars":         strings.ReplaceAll(plain, ";", " | "),
		"a mark":       "\ufeff" + plain,
		"UTF-16":       testenv.Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(plain)),
		"Windows-1252": testenv.Must(charmap.Windows1252.NewEncoder().String(plain)),
	} {
		if sheets, err := table.Parse([]byte(text)); err != nil || show(sheets) != want {
			t.Errorf("%s: got %q, %v", name, show(sheets), err)
		}
	}
}

// workbook has a title across, and a duct that is merged down over two circuits.
func workbook(tb testing.TB) []byte {
	book := excelize.NewFile()
	testenv.Must(book.NewSheet("ducts"))
	for i, row := range [][]any{{"Ducts"}, {"circuit", "km", "duct"}, {"C-1", 1.23456, "Elbe"}, {"C-2"}, {"C-3"}} {
		testenv.Check(tb, book.SetSheetRow("ducts", fmt.Sprint("A", i+1), &row))
	}
	testenv.Check(tb, book.SetCellStyle("ducts", "B3", "B3", testenv.Must(book.NewStyle(&excelize.Style{NumFmt: 1}))))
	testenv.Check(tb, book.MergeCell("ducts", "A1", "C1"))
	testenv.Check(tb, book.MergeCell("ducts", "C3", "C4"))
	return testenv.Must(book.WriteToBuffer()).Bytes()
}

func TestMergedCellsAndStoredNumbers(t *testing.T) {
	const want = "Ducts\ncircuit|km|duct\nC-1|1.23456|Elbe\nC-2||Elbe\nC-3"
	if got := show(testenv.Must(table.Parse(workbook(t)))); got != want {
		t.Errorf("got %q", got)
	}
}

// withSheet returns the workbook with other XML for its second sheet.
func withSheet(tb testing.TB, book []byte, sheet string) []byte {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for _, member := range testenv.Must(zip.NewReader(bytes.NewReader(book), int64(len(book)))).File {
		if strings.HasSuffix(member.Name, "/sheet2.xml") {
			testenv.Must(io.WriteString(testenv.Must(w.Create(member.Name)), sheet))
		} else {
			testenv.Check(tb, w.Copy(member))
		}
	}
	testenv.Check(tb, w.Close())
	return out.Bytes()
}

func TestRefusals(t *testing.T) {
	book := workbook(t)
	sheet := func(rows, merges string) string {
		return string(withSheet(t, book, "<worksheet><sheetData>"+rows+"</sheetData><mergeCells>"+merges+"</mergeCells></worksheet>"))
	}
	const narrow, wide = `<row><c><v>1</v></c></row>`, `<row><c r="XFD1"><v>1</v></c></row>`
	for _, c := range [][2]string{
		{"\n,,\n", "empty"},
		{"a,b\nc,\"d\n", "line 2"},
		{"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "old xls format, or has a password"},
		{string(book[:len(book)/2]), "cut short"},
		{strings.Repeat(",", 10_000_001), "limit of 10000000 cells"},
		{sheet(wide+strings.Repeat(narrow, 2000), strings.Repeat(`<mergeCell ref="XFD1:XFD2000"/>`, 2)), "limit of 10000000 cells"},
	} {
		if _, err := table.Parse([]byte(c[0])); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%.20q: got %v, want %q", c[0], err, c[1])
		}
	}
}

// FuzzWorkbook changes the XML of a sheet, which an archive's checksums would shield.
func FuzzWorkbook(f *testing.F) {
	book := workbook(f)
	f.Add(`<worksheet><sheetData><row r="1"><c r="A1" t="s"><v>0</v></c><c t="inlineStr"><is><t>x</t></is></c></row>
<row r="2"><c r="B2"><v>1.5</v></c></row></sheetData><mergeCells><mergeCell ref="A1:A2"/></mergeCells></worksheet>`)
	f.Fuzz(func(t *testing.T, sheet string) {
		sheets, _ := table.Parse(withSheet(t, book, sheet))
		for _, sheet := range sheets {
			for _, row := range sheet.Rows {
				if row.Cell(len(row.Cells)-1) == "" {
					t.Fatalf("row %d ends in an empty cell", row.Line)
				}
			}
		}
	})
}
