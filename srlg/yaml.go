package srlg

import (
	"regexp"
	"slices"

	"github.com/pced/pced/internal/input/textfile"
)

// yamlStart matches a top-level key of ours, or JSON or a list at the start.
var yamlStart = regexp.MustCompile(`(?m)^ *"?(risks|circuits|routers|cuts)"?\s*:(\s*([#[{]|$))|\A(\s*(#.*|---)\n)*\s*(\{|- +\w+:|- +\{|\w+:\s*\n\s*- |version:)`)

func looksLikeYAML(text []byte) bool { return yamlStart.Match(text[:min(len(text), 16<<10)]) }

func checkKeys(v *textfile.Value, keys ...string) error {
	return v.CheckKeys(func(key string) bool { return slices.Contains(keys, key) }, slices.Values(keys))
}

// texts returns the values of the keys, "" for those that are missing.
func texts(v *textfile.Value, keys ...string) ([]string, error) {
	found := make([]string, len(keys))
	for i, key := range keys {
		if item := v.Get(key); item != nil {
			text, err := item.Str()
			if err != nil {
				return nil, err
			}
			found[i] = textfile.OneLine(text)
		}
	}
	return found, nil
}

func (b *builder) readYAML(text []byte) error {
	root, err := textfile.Parse(text)
	if err != nil {
		return err
	}
	if root.Kind == textfile.List {
		b.readEach(root, b.readRisk)
		return nil
	}
	if err := checkKeys(root, "version", "risks", "circuits", "routers", "cuts"); err != nil {
		return err
	}
	if v := root.Get("version"); v != nil {
		if n, _ := textfile.ParseUint(v.Text); n != 1 {
			return v.Want("1, the only version that this pced reads")
		}
	}
	if root.Get("risks", "circuits", "routers", "cuts") == nil {
		return root.Errorf(`no risks are listed; write "risks: []" if there are none`)
	}
	if cuts := root.Get("cuts"); cuts != nil {
		b.fail(b.readCuts(cuts))
	}
	b.readEach(root.Get("routers"), b.readRouter)
	b.readEach(root.Get("circuits"), b.readCircuit)
	b.readEach(root.Get("risks"), b.readRisk)
	return nil
}

func (b *builder) readEach(list *textfile.Value, read func(*textfile.Value) error) {
	for v := range list.Each() {
		if b.fail(read(v)); len(b.faults) > maxFaults || b.isFull() {
			break
		}
	}
}

func (b *builder) readRisk(v *textfile.Value) error {
	if err := checkKeys(v, "name", "kind", "srlg", "links", "tags", "availability_percent", "length_km", "route", "note"); err != nil {
		return err
	}
	words, err := texts(v, "name", "kind")
	if err != nil {
		return err
	}
	m := mention{name: words[0], kind: words[1], line: int(v.Line)}
	if m.details, err = readDetails(v); err != nil {
		return err
	}
	for number := range v.Get("srlg").Each() {
		if number.Kind != textfile.Scalar {
			return number.Want("an SRLG number")
		}
		ids, err := parseIDs(number.Text, int(number.Line))
		if err != nil {
			return err
		}
		m.ids = append(m.ids, ids...)
	}
	for link := range v.Get("links").Each() {
		ref, err := readLinkRef(link)
		if b.fail(err); len(b.faults) > maxFaults {
			return nil
		}
		m.links = append(m.links, ref)
	}
	return b.add(m)
}

// readLinkRef reads an address, a pair of ends, or a map.
func readLinkRef(v *textfile.Value) (LinkRef, error) {
	line := int(v.Line)
	switch _, isAddr := parseAddr(v.Text); {
	case isAddr, spacedEnds.MatchString(v.Text):
		return parseLink(textfile.OneLine(v.Text), "", line)
	case v.Kind == textfile.List && len(v.Items) == 2:
		return newLinkRef(textfile.OneLine(v.Items[0].Text), textfile.OneLine(v.Items[1].Text), "", "", line)
	case v.Kind != textfile.Map:
		return LinkRef{}, v.Want("a link such as [kiel, oslo], an interface address or {circuit: C-101}")
	}
	if err := checkKeys(v, linkKeys...); err != nil {
		return LinkRef{}, err
	}
	return readLinkKeys(v)
}

var linkKeys = []string{"circuit", "a", "b", "address", "parallel"}

// readLinkKeys reads the keys of a map that name a link.
func readLinkKeys(v *textfile.Value) (LinkRef, error) {
	words, err := texts(v, linkKeys...)
	if err != nil {
		return LinkRef{}, err
	}
	return newCircuitRef(words[0], words[1], words[2], words[3], words[4], int(v.Line))
}
