package srlg

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"regexp"
	"slices"
	"strings"

	"github.com/pced/pced/internal/input/textfile"
)

// Limits on a catalogue.
const (
	maxFileSize   = 32 << 20
	maxEntries    = 100_000
	maxListed     = 1000    // risks or links in one cell
	freeLinks     = 100_000 // and SRLG numbers, of all risks together
	bytesPerLink  = 32      // beyond those
	maxNameLength = 200     // bytes
	maxFaults     = 20      // that one error lists, and warnings
)

// A Catalogue is an operator's record of risks and the links that run through
// them. docs/reference/risks.md describes its YAML and CSV files.
type Catalogue struct {
	Entries  []Entry // in file order, one for each risk
	Circuits []CircuitEntry
	Routers  []RouterEntry
	Cuts     Cuts
	// Warnings tell of what was not read, or may have been meant otherwise.
	// Each starts with its line.
	Warnings []string
}

// An Entry is all that a catalogue says about one risk.
type Entry struct {
	Name  string
	Kind  string
	IDs   Set // the numbers under which routers advertise it, if any do
	Links []LinkRef
	Line  int // of the first mention

	Tags         Tags
	Availability Availability
	LengthKm     float64
	Route        Route
}

// A LinkRef names a link by its ends, by an interface address, or by both. If a link has
// its circuit ID, that decides.
type LinkRef struct {
	A, B     string     // each a router's name, router ID or interface address; may be empty beside Addr
	Addr     netip.Addr // of an interface at either end; may be invalid
	Parallel bool       // all the links between A and B are meant
	Line     int
	Circuit  string // may be empty, or stand alone
}

// String returns the reference as "kiel - oslo (10.128.0.1)".
func (r LinkRef) String() string {
	ends := r.A + r.B
	if r.A != "" && r.B != "" {
		ends = r.A + " - " + r.B
	}
	switch {
	case ends == "" && !r.Addr.IsValid():
		return r.Circuit
	case !r.Addr.IsValid():
		return ends
	case ends == "":
		return r.Addr.String()
	}
	return ends + " (" + r.Addr.String() + ")"
}

// LoadCatalogue reads a catalogue file. Its errors name the file and the lines.
func LoadCatalogue(path string) (*Catalogue, error) {
	text, err := textfile.Read(path, maxFileSize)
	if err != nil {
		return nil, err
	}
	c, err := parseCatalogue(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return c, nil
}

// ParseCatalogue reads a catalogue in YAML, JSON or CSV, recognised by content.
// One faulty line refuses the whole file, since a risk left out would make
// paths look disjoint.
func ParseCatalogue(data []byte) (*Catalogue, error) {
	text, err := textfile.DecodeWithin(data, maxFileSize)
	if err != nil {
		return nil, err
	}
	return parseCatalogue(text)
}

func parseCatalogue(text []byte) (*Catalogue, error) {
	b := builder{byName: map[string]int{}, byID: map[ID]int{}, maxLinks: freeLinks + len(text)/bytesPerLink}
	read := b.readCSV
	if looksLikeYAML(text) {
		read = b.readYAML
	}
	b.fail(read(text))
	if len(b.faults) == 0 {
		b.splitLists()
		b.adoptNumbers()
		b.checkEntries()
	}
	if len(b.faults) > 0 {
		return nil, errors.Join(b.faults...)
	}
	return &Catalogue{Entries: b.entries, Circuits: b.circuits, Routers: b.routers, Cuts: b.cuts, Warnings: b.warnings}, nil
}

// A builder gathers the mentions of each risk into one entry.
type builder struct {
	entries []Entry
	byName  map[string]int // folded
	byID    map[ID]int
	written []string // each entry's name with its line breaks

	circuits []CircuitEntry
	routers  []RouterEntry
	cuts     Cuts

	links, maxLinks int
	faults          []error
	warnings        []string
}

// A mention is a row of a table, or an item of a YAML list.
type mention struct {
	name, kind string
	ids        []ID
	links      []LinkRef
	line       int
	details
}

func (b *builder) fail(err error) {
	switch {
	case err == nil || len(b.faults) > maxFaults:
	case len(b.faults) == maxFaults:
		b.faults = append(b.faults, errors.New("and more"))
	default:
		b.faults = append(b.faults, err)
	}
}

func (b *builder) warn(line int, format string, args ...any) {
	if len(b.warnings) < maxFaults {
		b.warnings = append(b.warnings, textfile.Errorf(line, format, args...).Error())
	} else if len(b.warnings) == maxFaults {
		b.warnings = append(b.warnings, textfile.Errorf(line, "and more").Error())
	}
}

// isFull reports whether the limit on links is passed. A risk's first number is free.
func (b *builder) isFull() bool { return b.links+max(len(b.byID)-len(b.entries), 0) > b.maxLinks }

func (b *builder) addLinks(entry int, links []LinkRef) error {
	if b.links += len(links); b.isFull() {
		return fmt.Errorf("more than the limit of %d links and SRLG numbers in a file of this size", b.maxLinks)
	}
	b.entries[entry].Links = append(b.entries[entry].Links, links...)
	return nil
}

func (b *builder) add(m mention) error {
	written := m.name
	m.name = textfile.OneLine(m.name)
	switch {
	case Fold(m.name) == "" && len(m.ids) == 0:
		return textfile.Errorf(m.line, "no risk is named")
	case max(len(m.name), len(m.kind)) > maxNameLength:
		return textfile.Errorf(m.line, "a name or kind is longer than the limit of %d bytes", maxNameLength)
	}
	i, err := b.entryFor(m)
	if err != nil {
		return err
	}
	e := &b.entries[i]
	if i == len(b.written) {
		b.written = append(b.written, written)
	}
	if e.Kind != "" && m.kind != "" && Fold(e.Kind) != Fold(m.kind) {
		return textfile.Errorf(m.line, "%q is of the kind %q here, but %q further up", m.name, m.kind, e.Kind)
	}
	e.Kind = cmp.Or(e.Kind, m.kind)
	if err := m.addTo(e, m.line); err != nil {
		return err
	}
	for _, id := range m.ids {
		if other, taken := b.byID[id]; !taken {
			b.byID[id], e.IDs = i, append(e.IDs, id)
		} else if other != i {
			return textfile.Errorf(m.line, "SRLG %d already belongs to the risk on line %d", id, b.entries[other].Line)
		}
	}
	return b.addLinks(i, m.links)
}

// entryFor finds a mention's entry by name or else by number, or starts one.
func (b *builder) entryFor(m mention) (int, error) {
	folded := Fold(m.name)
	if i, ok := b.byName[folded]; ok {
		return i, nil
	}
	i, found := 0, false
	if len(m.ids) > 0 {
		i, found = b.byID[m.ids[0]]
	}
	if !found || folded != "" && b.entries[i].Name != "" {
		if i = len(b.entries); i == maxEntries {
			return 0, textfile.Errorf(m.line, "more than the limit of %d risks", maxEntries)
		}
		b.entries = append(b.entries, Entry{Line: m.line})
	}
	if folded != "" {
		b.byName[folded], b.entries[i].Name = i, m.name
	}
	return i, nil
}

func (b *builder) checkEntries() {
	for i := range b.entries {
		e := &b.entries[i]
		if e.IDs, e.Links = NewSet(e.IDs...), dropRepeats(e.Links); len(e.IDs)+len(e.Links) == 0 {
			b.fail(textfile.Errorf(e.Line, "%q has neither a link nor an SRLG number", e.Name))
		}
	}
}

// ambiguous matches 7,0 and 1,234 and 1 234, each of which may be one number or
// two. A plain space between groups of three digits is taken to part a list.
var ambiguous = regexp.MustCompile(`^\d+,0+$|^\d{1,3}([,\x{a0}\x{202f}\x{2009}]\d{3})+$|^\d{1,2}( \d{3})+$`)

// parseIDs reads SRLG numbers, which a spreadsheet may have saved as 7.0 or 7,0.
func parseIDs(text string, line int) (ids []ID, err error) {
	if whole, ok := strings.CutSuffix(text, ",0"); ok && ambiguous.MatchString(text) {
		text = whole
	} else if ambiguous.MatchString(text) {
		return nil, textfile.Errorf(line, "%.60q may be one SRLG number or several: write one without gaps, and several with \";\" between them", text)
	}
	for item := range textfile.Items(text, ",;|\n") {
		id, ok := idInName(item)
		if !ok {
			return nil, textfile.Errorf(line, "expected an SRLG number from 0 to %d, found %.60q", MaxAdvertised, item)
		} else if ids = append(ids, id); len(ids) > maxListed {
			return nil, textfile.Errorf(line, "a cell lists more than the limit of %d SRLG numbers", maxListed)
		}
	}
	return ids, nil
}

// parseAddr reads an interface address, with or without its prefix length.
func parseAddr(text string) (netip.Addr, bool) {
	if prefix, err := netip.ParsePrefix(text); err == nil {
		return prefix.Addr(), true
	}
	addr, err := netip.ParseAddr(text)
	return addr, err == nil && addr.Zone() == ""
}

// newLinkRef checks the words with which a line names a link.
func newLinkRef(a, b, addr, parallel string, line int) (LinkRef, error) {
	ref := LinkRef{A: plainEnd(a), B: plainEnd(b), Line: line}
	if addr != "" {
		var ok bool
		if ref.Addr, ok = parseAddr(addr); !ok {
			return ref, textfile.Errorf(line, "expected an interface address, found %.60q", addr)
		}
	}
	ref.Parallel = slices.Contains([]string{"all", "yes", "true", "x", "y", "1"}, Fold(parallel))
	switch {
	case !ref.Parallel && !slices.Contains([]string{"", "no", "false", "n", "0"}, Fold(parallel)):
		return ref, textfile.Errorf(line, `parallel: expected "all" or nothing, found %.60q`, parallel)
	case max(len(a), len(b)) > maxNameLength:
		return ref, textfile.Errorf(line, "a router's name is longer than the limit of %d bytes", maxNameLength)
	case (a == "" || b == "") && addr == "":
		return ref, textfile.Errorf(line, "a link needs both of its ends, or an interface address")
	case a != "" && a == b:
		return ref, textfile.Errorf(line, "both ends of the link are %q", a)
	case ref.Parallel && addr != "":
		return ref, textfile.Errorf(line, `an address names one link, but "parallel" asks for all`)
	}
	return ref, nil
}

// newCircuitRef is [newLinkRef] for a line that may have a circuit ID, which needs nothing else.
func newCircuitRef(circuit, a, b, addr, parallel string, line int) (ref LinkRef, err error) {
	if len(circuit) > maxNameLength {
		return ref, textfile.Errorf(line, "a circuit ID is longer than the limit of %d bytes", maxNameLength)
	} else if circuit == "" || a+b+addr != "" {
		ref, err = newLinkRef(a, b, addr, parallel, line)
	}
	ref.Circuit, ref.Line = circuit, line
	return ref, err
}

// plainEnd drops the prefix length from an end that is an address.
func plainEnd(end string) string {
	if strings.Contains(end, "/") {
		if addr, ok := parseAddr(end); ok {
			return addr.String()
		}
	}
	return end
}
