package topofile

import (
	"bufio"
	"encoding/json"
	"io"
	"regexp"
	"slices"
	"strconv"

	"github.com/pced/pced/internal/input/textfile"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// WriteJSON writes a topology as pced's own file, one node or link to a line.
func WriteJSON(w io.Writer, t *ted.Topology) error {
	p := printer{Writer: bufio.NewWriter(w)}
	for i, m := range describe(t, nil) {
		p.separate(i, "{\n ", ",\n ")
		p.key(m.key)
		list, _ := m.value.([]any)
		if len(list) == 0 {
			p.put(" ")
			p.value(m.value)
			continue
		}
		for j, item := range list {
			p.separate(j, " [\n  ", ",\n  ")
			p.value(item)
		}
		p.put("\n ]")
	}
	p.put("\n}\n")
	return p.Flush()
}

// WriteYAML is [WriteJSON] in YAML, which is easier to edit and slower to read.
func WriteYAML(w io.Writer, t *ted.Topology) error {
	p := printer{Writer: bufio.NewWriter(w), yaml: true}
	for _, m := range describe(t, riskNames(t.Risks)) {
		p.key(m.key)
		list, _ := m.value.([]any)
		if len(list) == 0 {
			p.put(" ")
			p.value(m.value)
		}
		for _, item := range list {
			p.put("\n  - ")
			p.value(item)
		}
		p.put("\n")
	}
	return p.Flush()
}

// riskNames returns the names that can stand for their risks: those of which the IDs were made.
func riskNames(risks []srlg.Risk) map[srlg.ID]string {
	names, uses := map[srlg.ID]string{}, map[string]int{}
	for _, r := range risks {
		uses[srlg.Fold(r.Name)]++
	}
	for _, r := range risks {
		_, notNumber := riskID.read(&value{Kind: textfile.Scalar, Text: r.Name})
		if r.ID == srlg.NamedID(r.Name) && notNumber != nil && uses[srlg.Fold(r.Name)] == 1 && srlg.Fold(r.Name) != "" {
			names[r.ID] = r.Name
		}
	}
	return names
}

// describe is the inverse of reading and [draft.finish]. Links list some risks by name.
func describe(t *ted.Topology, riskNames map[srlg.ID]string) object {
	d := draft{name: t.Name, stale: t.Stale, warnings: t.Warnings, risks: t.Risks, cuts: t.Cuts, flexAlgos: t.FlexAlgos, affinityNames: t.AffinityNames, incomplete: t.Incomplete}
	if i := slices.IndexFunc(t.Nodes, func(n *ted.Node) bool { return !n.LAN && len(n.SRGB) > 0 && len(n.SRGB) <= maxRanges }); i >= 0 {
		d.srgb = t.Nodes[i].SRGB
	}
	for _, n := range t.Nodes {
		d.nodes = append(d.nodes, &nodeEntry{Node: *n})
	}
	for _, l := range t.Links {
		d.links = append(d.links, &linkEntry{Link: *l, riskNames: riskNames})
	}
	clashes := d.checkClashes() != nil
	for _, n := range d.nodes {
		n.abbreviate(d.srgb)
	}
	d.verbatim = clashes || d.needsDefaults()
	return fileKeys.write(d).(object)
}

// abbreviate is the inverse of [nodeEntry.expand].
func (n *nodeEntry) abbreviate(commonSRGB []ted.LabelRange) {
	n.abbreviateDomains()
	if n.Position.Valid {
		n.lat, n.lon = ted.Some(n.Position.Value.Lat), ted.Some(n.Position.Value.Lon)
	}
	if n.LAN {
		commonSRGB = nil
	}
	if !slices.Equal(n.SRGB, commonSRGB) {
		n.srgb = ted.Some(n.SRGB)
	}
	if len(n.PrefixSIDs) > 0 {
		if sid, ok := nodeSID(&n.Node, n.PrefixSIDs[0].Index); ok && sid == n.PrefixSIDs[0] {
			n.sidIndex, n.PrefixSIDs = ted.Some(sid.Index), n.PrefixSIDs[1:]
		}
	}
}

// A printer writes values on one line. JSON and YAML differ only in quoting.
type printer struct {
	*bufio.Writer
	yaml bool
}

// put leaves errors to Flush, which reports the first.
func (p printer) put(s string) { _, _ = p.WriteString(s) }

// separate writes what comes before item i of a list.
func (p printer) separate(i int, first, later string) {
	if i == 0 {
		p.put(first)
	} else {
		p.put(later)
	}
}

func (p printer) key(key string) {
	if p.yaml {
		p.put(key + ":")
	} else {
		p.put(`"` + key + `":`)
	}
}

func (p printer) value(v any) {
	switch v := v.(type) {
	case object:
		p.put("{")
		for i, m := range v {
			p.separate(i, "", ", ")
			p.key(m.key)
			p.put(" ")
			p.value(m.value)
		}
		p.put("}")
	case dictionary:
		p.put("{")
		for i, m := range v {
			p.separate(i, "", ", ")
			p.put(p.quote(m.key) + ": ")
			p.value(m.value)
		}
		p.put("}")
	case []any:
		p.put("[")
		for i, item := range v {
			p.separate(i, "", ", ")
			p.value(item)
		}
		p.put("]")
	case string:
		p.put(p.quote(v))
	case bool:
		p.put(strconv.FormatBool(v))
	case uint64:
		p.put(strconv.FormatUint(v, 10))
	case float64:
		p.put(strconv.FormatFloat(v, 'f', -1, 64))
	}
}

// What every YAML reader takes as text without quotes: words and IPv4 addresses.
var (
	plainText   = regexp.MustCompile(`^(\pL[\pL\d_.-]*( [\pL\d_.-]+)*|\d+(\.\d+){3}(/\d+)?)$`)
	yamlKeyword = regexp.MustCompile(`(?i)^(null|true|false|yes|no|on|off|y|n)$`)
)

func (p printer) quote(s string) string {
	switch {
	case !p.yaml:
		quoted, _ := json.Marshal(s) // a string cannot fail
		return string(quoted)
	case plainText.MatchString(s) && !yamlKeyword.MatchString(s):
		return s
	}
	return strconv.Quote(s) // YAML has all of Go's escapes
}
