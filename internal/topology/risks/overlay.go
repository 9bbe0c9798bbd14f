// Package risks puts an operator's catalogue on a topology: its risks, and what it says
// about circuits and routers.
//
// A catalogue never fits a live network exactly: links go down, and people
// mistype. Whatever does not fit is reported by its line, and where there is
// doubt a risk goes on more links rather than fewer, so that the doubt cannot
// make two paths look disjoint.
package risks

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"

	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// ApplyFile returns t with the risks of a catalogue file. It takes t to be the
// whole network, so an unmatched or ambiguous line is an error.
func ApplyFile(t *ted.Topology, path string) (*ted.Topology, error) {
	catalogue, err := srlg.LoadCatalogue(path)
	if err != nil {
		return nil, err
	}
	var o Overlay
	o.SetCatalogue(catalogue)
	t, report := o.Apply(t)
	if err := report.faults(path); err != nil {
		return nil, err
	}
	return t, nil
}

// An Overlay applies a catalogue to each topology of a changing network. It
// remembers what has matched, to tell a link that is down from a slip. The zero
// Overlay has no catalogue. It is not safe for concurrent use.
type Overlay struct {
	entries  []srlg.Entry
	namedIDs []srlg.ID // by entry
	parts    []part
	refs     []ref
	circuits []circuit
	routers  []router
	cuts     srlg.Cuts
	addrs    map[netip.Addr]bool // that refs may look up
	doubts   []Problem           // about the file itself

	advertised map[srlg.ID]bool // the catalogue's numbers, and whether each was ever seen
	last       linkCache
	lastNodes  map[*ted.Node]*ted.Node // what the last call made of those that it changed
	reported   map[Problem]bool
}

// A ref is a link reference, prepared for matching.
type ref struct {
	srlg.LinkRef
	entry int // or ofCircuit
	ends  [2]term
	history
}

const ofCircuit = -1

// subject names what the reference puts on its links.
func (r *ref) subject() string {
	if r.entry == ofCircuit {
		return "circuit"
	}
	return "risk"
}

// A history is what a reference matched in earlier topologies.
type history struct {
	sites      []site     // none if it has never matched
	lastAddr   netip.Addr // of the last link, if it has one
	hadCircuit bool       // some link had its circuit ID
}

// SetCatalogue replaces the catalogue; nil removes it. Links that the old and
// the new one name alike keep their history.
func (o *Overlay) SetCatalogue(c *srlg.Catalogue) {
	withoutLine := func(r srlg.LinkRef) srlg.LinkRef { r.Line = 0; return r }
	past := make(map[srlg.LinkRef]history, len(o.refs))
	for _, r := range o.refs {
		past[withoutLine(r.LinkRef)] = r.history
	}
	for _, c := range o.circuits {
		past[withoutLine(c.LinkRef)] = c.history
	}
	pastRouters := make(map[string]routerHistory, len(o.routers))
	for _, r := range o.routers {
		pastRouters[r.Name] = r.routerHistory
	}
	seen := o.advertised
	*o = Overlay{addrs: map[netip.Addr]bool{}, advertised: map[srlg.ID]bool{}, last: o.last, lastNodes: o.lastNodes}
	if c == nil {
		return
	}
	o.entries, o.doubts, o.parts = c.Entries, findLookalikes(c.Entries), findParts(c.Entries)
	for _, warning := range c.Warnings {
		o.doubts = append(o.doubts, Problem{Kind: Unread, Detail: warning})
	}
	newRef := func(link srlg.LinkRef, entry int) ref {
		r := ref{link, entry, [2]term{newTerm(link.A), newTerm(link.B)}, past[withoutLine(link)]}
		o.want(r.Addr, r.ends[0].addr, r.ends[1].addr)
		return r
	}
	for i, e := range c.Entries {
		o.namedIDs = append(o.namedIDs, srlg.NamedID(e.Name))
		for _, id := range e.IDs {
			o.advertised[id] = seen[id]
		}
		for _, link := range e.Links {
			o.refs = append(o.refs, newRef(link, i))
		}
	}
	for _, e := range c.Circuits {
		o.circuits = append(o.circuits, circuit{newRef(e.Link, ofCircuit), e.Circuit})
	}
	for _, e := range c.Routers {
		r := router{e, newTerm(e.Name), pastRouters[e.Name]}
		o.routers = append(o.routers, r)
		o.want(r.term.addr)
	}
	o.cuts = c.Cuts
}

// want notes addresses that will be looked up.
func (o *Overlay) want(addrs ...netip.Addr) {
	for _, addr := range addrs {
		if addr.IsValid() {
			o.addrs[addr] = true
		}
	}
}

// Apply returns t with the catalogue's risks, and with its problems among the
// warnings. It leaves t as it is. A link that is the same in two calls, with
// the same risks, is the same in both results.
func (o *Overlay) Apply(t *ted.Topology) (*ted.Topology, Report) {
	if len(o.entries)+len(o.circuits)+len(o.routers) == 0 && o.cuts == (srlg.Cuts{}) {
		return t, Report{}
	}
	result := *t
	ids := o.identify(t)
	result.Risks, result.Cuts = o.nameRisks(t.Risks, ids), cmp.Or(o.cuts, t.Cuts)

	added := emptyLists(len(t.Links))
	listed, lists := o.matchParts(t)
	m := newMatcher(t, o.addrs)
	nodes, ofRouters := o.placeRouters(m)
	circuits, ofCircuits := o.placeCircuits(m)
	problems := slices.Concat(o.doubts, lists, o.joinNumbers(t, ids, added), ofRouters, ofCircuits)
	for i := range o.refs {
		r := &o.refs[i]
		links, problem := m.match(r)
		for _, l := range links {
			added[l] = append(append(added[l], ids[r.entry][0]), listed[r.entry]...)
		}
		if problem != nil {
			problem.Line, problem.Risk = r.Line, o.title(r.entry)
			problems = append(problems, *problem)
		}
	}
	result.Nodes, result.Links = nodes, o.changedLinks(t.Links, added, circuits)
	report := o.report(problems)
	result.Warnings = slices.Concat(t.Warnings, list("risk catalogue: ", report.Problems))
	return &result, report
}

// emptyLists returns n lists in one allocation, each with room for a few IDs.
func emptyLists(n int) [][]srlg.ID {
	const room = 3
	lists, backing := make([][]srlg.ID, n), make([]srlg.ID, n*room)
	for i := range lists {
		lists[i] = backing[i*room : i*room : (i+1)*room]
	}
	return lists
}

func (o *Overlay) title(entry int) string {
	e := &o.entries[entry]
	if e.Name == "" {
		return srlg.Risk{ID: e.IDs[0]}.String()
	}
	return e.Name
}

// identify returns the IDs of each entry: its numbers, and those of the
// topology's risks of the same name. The first is the one that links are given.
func (o *Overlay) identify(t *ted.Topology) [][]srlg.ID {
	byName := map[string][]srlg.ID{}
	for _, risk := range t.Risks {
		if risk.Name != "" {
			byName[srlg.Fold(risk.Name)] = append(byName[srlg.Fold(risk.Name)], risk.ID)
		}
	}
	ids := make([][]srlg.ID, len(o.entries))
	for i, e := range o.entries {
		if ids[i] = e.IDs; len(byName) > 0 {
			ids[i] = e.IDs.Union(byName[srlg.Fold(e.Name)])
		}
		if len(ids[i]) == 0 {
			ids[i] = o.namedIDs[i : i+1]
		}
	}
	return ids
}

// nameRisks adds what the catalogue says about its risks, which beats the topology's.
func (o *Overlay) nameRisks(own []srlg.Risk, ids [][]srlg.ID) []srlg.Risk {
	risks := append(make([]srlg.Risk, 0, len(own)+len(o.entries)), own...)
	at := make(map[srlg.ID]int, cap(risks))
	for i, risk := range own {
		at[risk.ID] = i
	}
	for i, e := range o.entries {
		for _, id := range ids[i] {
			n, listed := at[id]
			if !listed {
				n, at[id], risks = len(risks), len(risks), append(risks, srlg.Risk{ID: id})
			}
			r := &risks[n]
			r.Name, r.Kind, r.Tags = cmp.Or(e.Name, r.Name), cmp.Or(e.Kind, r.Kind), r.Tags.Union(e.Tags)
			// Every link of the risk has its first ID, so the others would count its downtime again.
			if id == ids[i][0] {
				r.Availability, r.LengthKm, r.Route = cmp.Or(e.Availability, r.Availability), cmp.Or(e.LengthKm, r.LengthKm), cmp.Or(e.Route, r.Route)
			}
		}
	}
	return risks
}

// joinNumbers gives a risk's first ID to the links that carry one of its other
// IDs, and reports the numbers that should be on some link but are not.
func (o *Overlay) joinNumbers(t *ted.Topology, ids [][]srlg.ID, added [][]srlg.ID) (problems []Problem) {
	first := map[srlg.ID][]srlg.ID{}
	for _, same := range ids {
		for _, id := range same[1:] {
			first[id] = append(first[id], same[0])
		}
	}
	if len(first)+len(o.advertised) == 0 {
		return nil
	}
	present := make(map[srlg.ID]bool, len(o.advertised))
	for l, link := range t.Links {
		for _, id := range link.SRLGs {
			added[l] = append(added[l], first[id]...)
			if _, listed := o.advertised[id]; listed {
				present[id], o.advertised[id] = true, true
			}
		}
	}
	for i, e := range o.entries {
		if len(e.IDs) == 1 && len(e.Links) > 0 {
			continue // the catalogue may be assigning this number itself
		}
		for _, id := range e.IDs {
			switch {
			case present[id]:
			case o.advertised[id]:
				problems = append(problems, Problem{Down, e.Line, o.title(i), fmt.Sprintf("SRLG %d is no longer on any link", id)})
			default:
				problems = append(problems, Problem{Unmatched, e.Line, o.title(i), fmt.Sprintf("no link has SRLG %d", id)})
			}
		}
	}
	return problems
}

// changedLinks returns the links, with copies in place of those that gain SRLGs or a circuit.
func (o *Overlay) changedLinks(source []*ted.Link, added [][]srlg.ID, circuits map[int32]srlg.Circuit) []*ted.Link {
	links := slices.Clone(source)
	var set srlg.Set // scratch
	for l, link := range source {
		circuit, placed := circuits[int32(l)]
		if !placed && len(added[l]) == 0 {
			continue
		} else if !placed {
			circuit = link.Plant()
		}
		set = append(append(set[:0], link.SRLGs...), added[l]...)
		slices.Sort(set)
		set = slices.Compact(set)
		changed := o.last.resultFor(link, l)
		if changed == nil || !slices.Equal(changed.SRLGs, set) || changed.Plant() != circuit {
			changed = new(*link)
			if changed.SRLGs = append(srlg.Set(nil), set...); placed {
				changed.Circuit = new(circuit)
			}
		}
		links[l] = changed
	}
	o.last = linkCache{source: slices.Clone(source), result: links}
	return links
}

// A linkCache holds what the last call made of each link.
type linkCache struct {
	source, result []*ted.Link
	place          map[*ted.Link]int // in source; built only if links have moved
	shift          int               // how far the last link found had moved
}

// resultFor returns what became of the link that is now at l, nil if it is new.
// Links tend to keep their order, which spares most look-ups.
func (c *linkCache) resultFor(link *ted.Link, l int) *ted.Link {
	if was := l + c.shift; was >= 0 && was < len(c.source) && c.source[was] == link {
		return c.result[was]
	}
	if c.place == nil {
		c.place = make(map[*ted.Link]int, len(c.source))
		for was, link := range c.source {
			c.place[link] = was
		}
	}
	was, found := c.place[link]
	if !found {
		return nil
	}
	c.shift = was - l
	return c.result[was]
}

func (o *Overlay) report(problems []Problem) Report {
	slices.SortStableFunc(problems, func(p, q Problem) int { return cmp.Or(cmp.Compare(p.Kind, q.Kind), cmp.Compare(p.Line, q.Line)) })
	report := Report{Problems: problems}
	reported := make(map[Problem]bool, len(problems))
	for _, p := range problems {
		if reported[p] = true; !o.reported[p] {
			report.New = append(report.New, p)
		}
	}
	o.reported = reported
	return report
}
