package srlg

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/pced/pced/internal/input/textfile"
)

func newReader(text []byte, comma rune) *csv.Reader {
	r := csv.NewReader(bytes.NewReader(text))
	r.Comma, r.FieldsPerRecord, r.TrimLeadingSpace, r.ReuseRecord = comma, -1, comma != '\t', true
	return r
}

// A table reads the rows below a header.
type table struct {
	*builder
	*header
	unreported map[int]bool // columns that are not read, and were empty so far
}

func (b *builder) readCSV(file []byte) error {
	h, text, err := findHeader(file)
	if err != nil {
		return err
	} else if err := h.checkWidth(text); err != nil {
		return err
	}
	if line := h.rowAbove(file[:len(file)-len(text)]); line > 0 {
		b.warn(line, "the rows above the header on line %d were not read", h.line)
	}
	t := table{b, h, h.unknown()}
	for r := newReader(text, h.comma); len(b.faults) <= maxFaults && !b.isFull(); {
		cells, err := r.Read()
		if fault, ok := errors.AsType[*csv.ParseError](err); ok {
			return textfile.Errorf(h.line+fault.StartLine-1, "%w", fault.Err)
		} else if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		if line, _ := r.FieldPos(0); !t.skips(cells) {
			b.fail(t.readRow(cells, h.line+line-1))
		}
	}
	if len(b.entries)+len(b.faults) == 0 { // a failed export must not wipe every risk
		return textfile.Errorf(h.line, "the table has no rows below its header")
	}
	return nil
}

// skips reports whether a row is empty, a comment, or the header again.
func (t *table) skips(cells []string) bool {
	first := slices.IndexFunc(cells, isFilled)
	if first < 0 || strings.HasPrefix(textfile.OneLine(cells[first]), "#") && !slices.ContainsFunc(cells[first+1:], isFilled) {
		return true
	}
	return slices.EqualFunc(cells, t.cells, func(cell, heading string) bool { return squeeze(cell) == heading })
}

func isFilled(cell string) bool { return textfile.OneLine(cell) != "" }

func (t *table) readRow(cells []string, line int) error {
	if len(cells) > len(t.cells) && slices.ContainsFunc(cells[len(t.cells):], isFilled) {
		return textfile.Errorf(line, "the row has more cells than the header: put quotes around text that holds %q", t.comma)
	}
	for i, cell := range cells {
		if t.unreported[i] && !textfile.IsMissing(cell) {
			delete(t.unreported, i)
			t.warn(t.line, `column %d, %.40q, was not read; head it "a", "b", "address" or "srlg" if it names links or risks, and "note" if not`, i+1, t.titles[i])
		}
	}
	var row [numColumns]string
	for c, at := range t.at {
		if len(at) > 0 && at[0] < len(cells) {
			row[c] = strings.TrimSpace(cells[at[0]])
		}
	}
	for _, c := range [...]column{colKind, colParallel} {
		if textfile.IsMissing(row[c]) {
			row[c] = ""
		}
	}
	links, err := t.links(row, line)
	if err != nil {
		return err
	}
	mentions, err := t.risks(row, line)
	if err == nil && len(mentions) == 0 {
		err = textfile.Errorf(line, "no risk is named; if cells are merged, repeat the name on every row")
	}
	tags, fault := ParseTags(slices.Collect(textfile.Items(row[colTags], ",;|\n"))...)
	if fault != nil {
		t.warn(line, "the tags were not read: %v", fault)
	}
	for i := 0; i < len(mentions) && err == nil; i++ {
		m := mentions[i]
		m.kind, m.links, m.tags, m.line = textfile.OneLine(row[colKind]), links, tags, line
		err = t.add(m)
	}
	return err
}

// risks returns the names and numbers that a row gives. Several numbers beside
// one name are all that risk's; otherwise each item of a list is a risk.
func (t *table) risks(row [numColumns]string, line int) (mentions []mention, err error) {
	names, numbers := row[colRisk], row[colSRLG]
	ids, err := parseIDs(numbers, line)
	if err != nil && !t.has(colRisk) && strings.ContainsFunc(numbers, unicode.IsLetter) {
		names, err = numbers, nil
	}
	if err != nil {
		return nil, err
	}
	if textfile.IsMissing(names) {
		names = ""
	}
	if len(ids) == 1 && isFilled(names) { // one number is one risk, whatever it is called
		return []mention{{name: names, ids: ids}}, nil
	}
	for _, name := range splitNames(names) {
		mentions = append(mentions, mention{name: name})
	}
	switch {
	case len(mentions) > maxListed:
		return nil, textfile.Errorf(line, "a cell lists more than the limit of %d risks", maxListed)
	case len(mentions) == 1:
		mentions[0].ids = ids
	case len(mentions) > 1 && len(ids) > 0:
		return nil, textfile.Errorf(line, "%.60q lists several risks beside SRLG numbers: give each a row of its own", names)
	default:
		for _, id := range ids {
			mentions = append(mentions, mention{ids: []ID{id}})
		}
	}
	return mentions, nil
}

// splitNames returns the risks in a cell. A comma or a new line is as likely to
// be part of one name, so they part only numbers and what is in brackets.
func splitNames(cell string) (names []string) {
	_, bracketed := textfile.Unbracket(cell)
	separators := ";|"
	if bracketed || !strings.ContainsFunc(cell, unicode.IsLetter) && !ambiguous.MatchString(cell) {
		separators = ",;|\n"
	} else if !strings.ContainsAny(cell, separators) {
		if isFilled(cell) {
			return []string{cell}
		}
		return nil
	}
	for name := range textfile.Items(cell, separators) {
		if names = append(names, name); len(names) > maxListed {
			break
		}
	}
	return names
}

// links returns the links that a row names.
func (t *table) links(row [numColumns]string, line int) (links []LinkRef, err error) {
	a, z, parallel := textfile.OneLine(row[colA]), textfile.OneLine(row[colB]), row[colParallel]
	if textfile.IsMissing(a) && textfile.IsMissing(z) && Fold(a) == Fold(z) {
		a, z = "", ""
	}
	add := func(ref LinkRef, fault error) {
		if links = append(links, ref); err == nil {
			err = fault
		}
	}
	// Each address counts: two that belong to different links name both.
	for _, c := range [...]column{colAddr, colAddrA, colAddrB} {
		if !textfile.IsMissing(row[c]) {
			add(newLinkRef(a, z, textfile.OneLine(row[c]), parallel, line))
		}
	}
	if len(links) == 0 && a+z != "" {
		add(newLinkRef(a, z, "", parallel, line))
	}
	for text := range textfile.Items(row[colLink], ";|\n") {
		if add(parseLink(text, parallel, line)); len(links) > maxListed {
			return nil, textfile.Errorf(line, "a cell lists more than the limit of %d links", maxListed)
		}
	}
	if err != nil {
		return nil, err
	}
	return withCircuits(links, row[colCircuit], line)
}

// withCircuits adds the circuits of a cell. One alone is that of the row's links.
func withCircuits(links []LinkRef, cell string, line int) ([]LinkRef, error) {
	var circuits []LinkRef
	for id := range textfile.Items(cell, ",;|\n") {
		ref, err := newCircuitRef(id, "", "", "", "", line)
		if circuits = append(circuits, ref); err != nil {
			return nil, err
		} else if len(circuits) > maxListed {
			return nil, textfile.Errorf(line, "a cell lists more than the limit of %d circuits", maxListed)
		}
	}
	if len(circuits) != 1 || len(links) == 0 {
		return append(links, circuits...), nil
	}
	for i := range links {
		links[i].Circuit = circuits[0].Circuit
	}
	return links, nil
}

var (
	// The two ends of a link, and perhaps an address in brackets. A hyphen
	// without spaces parts them only if neither has one.
	spacedEnds = regexp.MustCompile(`^(.+?)(?: (?:-+|–|—|/|to) | ?(?:<-+>|<>|-+>|↔|→|,) ?)(.+?)(?: \(([\da-fA-F.:/]+)\))?$`)
	joinedEnds = regexp.MustCompile(`^([^-–]+)[-–]([^-–]+?)(?: \(([\da-fA-F.:/]+)\))?$`)
)

// parseLink reads a link that is one text: "kiel - oslo", or an address.
func parseLink(text, parallel string, line int) (LinkRef, error) {
	if _, ok := parseAddr(text); ok {
		return newLinkRef("", "", text, parallel, line)
	}
	for _, ends := range [...]*regexp.Regexp{spacedEnds, joinedEnds} {
		if len(text) > 3*maxNameLength {
			break
		} else if parts := ends.FindStringSubmatch(text); parts != nil {
			return newLinkRef(parts[1], parts[2], parts[3], parallel, line)
		}
	}
	return LinkRef{}, textfile.Errorf(line, `expected a link such as "kiel - oslo" or an interface address, found %.60q`, text)
}
