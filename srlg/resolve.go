package srlg

import (
	"cmp"
	"regexp"
	"slices"

	"github.com/pced/pced/internal/input/textfile"
)

// What a name means can depend on the rest of the file, so these steps come last.

var numberAsName = regexp.MustCompile(`^(?:srlg ?[-_#:]? ?)?(\d[\w.+]*)$`)

// idInName returns the number that a name such as "7" or "SRLG 7" stands for.
func idInName(name string) (ID, bool) {
	parts := numberAsName.FindStringSubmatch(Fold(name))
	if parts == nil {
		return 0, false
	}
	n, ok := textfile.ParseUint(parts[1])
	return ID(n), ok && ID(n) <= MaxAdvertised
}

// find returns the entry that a name or number stands for.
func (b *builder) find(name string) (int, bool) {
	if i, ok := b.byName[Fold(name)]; ok {
		return i, true
	}
	id, isNumber := idInName(name)
	i, ok := b.byID[id]
	return i, ok && isNumber
}

// splitLists deals with names that may be lists, such as "duct 1, bridge". If a
// part is a risk of its own, the links are put on that too. A part in two such
// names is only pointed out.
func (b *builder) splitLists() {
	firstUse := map[string]int{}
	for i := range b.entries {
		e := &b.entries[i]
		if len(e.Links) == 0 {
			continue
		}
		if textfile.IsRange(e.Name) && len(e.IDs) == 0 {
			b.warn(e.Line, "%q was read as the name of one risk; if it is a range, list its numbers", e.Name)
		}
		parts := textfile.Parts(b.written[i])
		// Words are the parts of an ordinary name, unless each is a risk.
		if !textfile.HasConjunction(b.written[i]) && slices.ContainsFunc(parts, func(part string) bool { _, ok := b.find(part); return !ok }) {
			continue
		}
		for _, part := range parts {
			if other, ok := b.find(part); ok && other != i {
				b.warn(e.Line, "%q may be a list, so its links were also put on %q; give each risk a row of its own", e.Name, part)
				b.fail(b.addLinks(other, e.Links))
			} else if first, used := firstUse[Fold(part)]; used && first != i {
				b.warn(e.Line, "%q and %q count as two risks; if they are lists, give each risk a row of its own", b.entries[first].Name, e.Name)
			} else {
				firstUse[Fold(part)] = i
			}
		}
	}
}

// adoptNumbers makes a risk that has a number for its name, and no other, the
// SRLG of that number. The links of both would otherwise seem to share nothing.
func (b *builder) adoptNumbers() {
	merged := map[int]bool{}
	kept := make([]Entry, 0, len(b.entries))
	for i := range b.entries {
		e := &b.entries[i]
		id, ok := idInName(e.Name)
		if !ok || len(e.IDs) > 0 || len(e.Links) == 0 {
			continue
		}
		if other, taken := b.byID[id]; taken {
			o := &b.entries[other]
			o.Kind, o.Links, merged[i] = cmp.Or(o.Kind, e.Kind), append(o.Links, e.Links...), true
			b.fail(details{e.Tags, e.Availability, e.LengthKm, e.Route}.addTo(o, e.Line))
		} else {
			e.IDs, b.byID[id] = Set{id}, i
		}
	}
	for i, e := range b.entries {
		if !merged[i] {
			kept = append(kept, e)
		}
	}
	b.entries = kept
}

// dropRepeats keeps the first of the references that name a link alike.
func dropRepeats(links []LinkRef) []LinkRef {
	if len(links) < 2 {
		return links
	}
	seen := map[LinkRef]bool{}
	return slices.Clone(slices.DeleteFunc(links, func(r LinkRef) bool {
		r.Line = 0
		repeated := seen[r]
		seen[r] = true
		return repeated
	}))
}
