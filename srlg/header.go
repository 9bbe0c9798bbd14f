package srlg

import (
	"bytes"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/pced/pced/internal/input/suggest"
	"github.com/pced/pced/internal/input/textfile"
)

// A column is a kind of cell that a table may have.
type column int

const (
	colRisk column = iota
	colKind
	colSRLG
	colA
	colB
	colAddr
	colAddrA
	colAddrB
	colLink // both ends in one cell
	colCircuit
	colParallel
	colTags
	numColumns
)

var linkColumns = []column{colA, colB, colAddr, colAddrA, colAddrB, colLink}

// headings lists each column's headings, in lower case and without spaces or
// punctuation.
var headings = [numColumns][]string{
	colRisk:     {"risk", "riskname", "name", "srlgname", "riskgroup", "sharedrisk"},
	colKind:     {"kind", "type", "riskkind", "risktype", "category"},
	colSRLG:     {"srlg", "srlgs", "srlgid", "srlgnumber", "srlgvalue"},
	colA:        {"a", "aend", "enda", "from", "source", "routera", "arouter", "nodea", "anode"},
	colB:        {"b", "bend", "endb", "to", "target", "destination", "routerb", "brouter", "nodeb", "bnode", "z", "zend", "routerz", "nodez"},
	colAddr:     {"address", "addr", "ip", "ipaddress", "interfaceaddress", "interfaceip"},
	colAddrA:    {"aaddr", "aaddress", "addressa", "aip"},
	colAddrB:    {"baddr", "baddress", "addressb", "bip", "zaddress"},
	colParallel: {"parallel", "parallellinks"},
	colCircuit:  {"circuit", "circuits", "circuitid", "circuitids"},
	colTags:     {"tags", "risktags"},
}

func endHeading(letters, digit string) *regexp.Regexp {
	const place = `(site|side|end|endpoint|router|node|device|host|hostname|pop|location|city)`
	return regexp.MustCompile(`^(` + place + `*(` + letters + `)` + place + `*(name)?|` + place + digit + `)$`)
}

var (
	// These may as well describe what other columns name, so they count only in
	// a table without those.
	headingA     = endHeading("a|from|src|source|local|near", "1")
	headingB     = endHeading("b|z|to|dst|dest|target|destination|remote|far", "2")
	headingLink  = regexp.MustCompile(`^(links?|linkname)$`)
	headingRisks = regexp.MustCompile(`^(risks|risknames|sharedrisks)$`)
	headingSRLGs = regexp.MustCompile(`^srlg(ids|no|nr|num|numbers|values|list)$`)

	// headingRemark is that of a column which cannot hold a link or a risk.
	headingRemark = regexp.MustCompile(`^(id|ref|reference|row|no|nr|index|unnamed0|notes?|comments?|remarks?|description|owner|author|ticket|date|(last)?updated)$`)
)

// Limits on a table.
const (
	maxTitleLines = 100    // above the header row
	maxColumns    = 16_384 // as in spreadsheets
)

func squeeze(heading string) string { return textfile.Squeeze(Fold(heading)) }

// A header says which cell of a row holds each column.
type header struct {
	titles []string          // as written
	cells  []string          // squeezed
	at     [numColumns][]int // more than one is a fault
	comma  rune
	line   int
}

func newHeader(cells []string, comma rune, line int) *header {
	h := &header{comma: comma, line: line}
	for i, cell := range cells {
		h.titles, h.cells = append(h.titles, textfile.OneLine(cell)), append(h.cells, squeeze(cell))
		for c, names := range headings {
			if slices.Contains(names, h.cells[i]) {
				h.at[c] = append(h.at[c], i)
			}
		}
	}
	if !h.has(colRisk) {
		h.at[colRisk] = h.matching(headingRisks)
	}
	if !h.has(colSRLG) {
		h.at[colSRLG] = h.matching(headingSRLGs)
	}
	if h.has(colA) != h.has(colB) || !slices.ContainsFunc(linkColumns, h.has) {
		h.guessLinkColumns()
	}
	return h
}

func (h *header) guessLinkColumns() {
	a, b := h.at[colA], h.at[colB]
	if a == nil {
		a = h.matching(headingA)
	}
	if b == nil {
		b = h.matching(headingB)
	}
	if a != nil && b != nil {
		h.at[colA], h.at[colB] = a, b
	} else {
		h.at[colLink] = h.matching(headingLink)
	}
}

func (h *header) matching(heading *regexp.Regexp) (at []int) {
	for i, cell := range h.cells {
		if heading.MatchString(cell) {
			at = append(at, i)
		}
	}
	return at
}

func (h *header) has(c column) bool { return len(h.at[c]) > 0 }

// isHeader reports whether the row has a column for risks, and one for what
// they are on.
func (h *header) isHeader() bool {
	links := h.has(colCircuit) || slices.ContainsFunc(linkColumns, h.has)
	return h.has(colRisk) && (links || h.has(colSRLG)) || h.has(colSRLG) && links
}

// unknown returns the places of the columns that are not read, and may matter.
func (h *header) unknown() map[int]bool {
	places := map[int]bool{}
	for i, cell := range h.cells {
		// pandas and R put row numbers first, without a heading.
		if !headingRemark.MatchString(cell) && (i > 0 || cell != "") {
			places[i] = true
		}
	}
	for _, at := range h.at {
		for _, i := range at {
			delete(places, i)
		}
	}
	return places
}

// check refuses a header under which a column could be misread or missed.
func (h *header) check() error {
	for _, at := range h.at {
		if len(at) > 1 {
			return textfile.Errorf(h.line, "the columns %q and %q mean the same: rename the one to be ignored", h.titles[at[0]], h.titles[at[1]])
		}
	}
	if h.has(colA) != h.has(colB) {
		return textfile.Errorf(h.line, `there is a column for only one end of a link: name them "a" and "b"`)
	}
	if !h.has(colSRLG) && (slices.Contains(h.cells, "id") || slices.Contains(h.cells, "riskid")) {
		return textfile.Errorf(h.line, `an "id" column is ambiguous: name it "srlg" if it holds the numbers that routers advertise, or else "ref"`)
	}
	for _, c := range []column{colSRLG, colAddr} {
		for _, cell := range h.cells {
			if hint := suggest.Hint(cell, slices.Values(headings[c][:1])); hint != "" && !h.has(c) && !isHeading(cell) {
				return textfile.Errorf(h.line, "unknown column %q%s", cell, hint)
			}
		}
	}
	return nil
}

func isHeading(cell string) bool {
	return slices.ContainsFunc(headings[:], func(names []string) bool { return slices.Contains(names, cell) })
}

// findHeader returns the first row that is a header under any separator, and
// the text from that row on.
func findHeader(text []byte) (*header, []byte, error) {
	if len(bytes.TrimSpace(text)) == 0 {
		return nil, nil, errors.New("the file is empty")
	}
	for line := 1; line <= maxTitleLines && len(text) > 0; line++ {
		for _, comma := range ",;\t|" {
			if cells, err := newReader(text[:min(len(text), 16<<10)], comma).Read(); err == nil && text[0] != '\n' {
				if h := newHeader(cells, comma, line); h.isHeader() {
					return h, text, h.check()
				}
			}
		}
		_, text, _ = bytes.Cut(text, []byte("\n"))
	}
	return nil, nil, errors.New(`not a risk catalogue: expected YAML with "risks:", or a table with a header row such as "risk,kind,a,b"`)
}

// checkWidth refuses a row of too many cells, before it takes memory.
func (h *header) checkWidth(text []byte) error {
	line, cells, quoted := h.line, 1, false
	for _, c := range text {
		switch {
		case c == '"':
			quoted = !quoted
		case c == '\n':
			if line++; !quoted {
				cells = 1
			}
		case rune(c) == h.comma && !quoted:
			if cells++; cells > maxColumns {
				return textfile.Errorf(line, "the row has more than the limit of %d cells", maxColumns)
			}
		}
	}
	return nil
}

// rowAbove returns the first of the title lines that is as full as a row of the
// table, or 0.
func (h *header) rowAbove(titles []byte) int {
	line := 0
	for text := range strings.Lines(string(titles)) {
		line++
		filled := 0
		for cell := range strings.SplitSeq(text, string(h.comma)) {
			if strings.Trim(cell, "\" \n") != "" {
				filled++
			}
		}
		if filled >= 3 && !strings.HasPrefix(text, "#") {
			return line
		}
	}
	return 0
}
