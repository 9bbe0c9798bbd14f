package risks

import (
	"cmp"
	"fmt"
	"maps"
	"net/netip"
	"slices"

	"github.com/pced/pced/internal/input/suggest"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// A circuit is a catalogue's entry for one, prepared for matching.
type circuit struct {
	ref
	facts srlg.Circuit
}

// indexCircuits enters the circuit IDs that the topology itself has.
func (m *matcher) indexCircuits() {
	m.byCircuit = map[string][]int32{}
	for l, link := range m.Links {
		if id := srlg.Fold(link.Plant().ID); id != "" {
			m.byCircuit[id] = append(m.byCircuit[id], int32(l))
		}
	}
}

// matchCircuit is [matcher.match] for a reference that has a circuit ID. It is false if
// no link has that, and the rest of the reference is to decide.
func (m *matcher) matchCircuit(r *ref) ([]int32, *Problem, bool) {
	links, listed := m.byCircuit[srlg.Fold(r.Circuit)]
	switch {
	case len(links) > 0:
		r.hadCircuit = true
		ways := m.exactWays(r)
		if len(ways) == 0 || slices.ContainsFunc(m.linksOf(ways), func(l int32) bool { return slices.Contains(links, l) }) {
			return links, nil, true
		}
		return slices.Concat(links, m.linksOf(ways)), &Problem{Kind: Ambiguous, Detail: fmt.Sprintf(
			"the circuit %q is on %v, not on %v; until this is corrected, the %s is on both", r.Circuit, m.Links[links[0]].Key(), r.LinkRef, r.subject())}, true
	case r.A+r.B != "" || r.Addr.IsValid():
		return nil, nil, false
	case listed: // its own line tells why it has no link
		return nil, nil, true
	case r.hadCircuit:
		return nil, &Problem{Kind: Down, Detail: fmt.Sprintf("the circuit %q has left the topology", r.Circuit)}, true
	}
	detail := fmt.Sprintf("no link has the circuit ID %q", r.Circuit)
	if m.hints < maxHints {
		m.hints++
		detail += suggest.Hint(r.Circuit, maps.Keys(m.byCircuit))
	}
	return nil, &Problem{Kind: Unmatched, Detail: detail}, true
}

// placeCircuits returns, by link, the circuits that the catalogue changes. Risks may then
// name links by the catalogue's IDs too.
func (o *Overlay) placeCircuits(m *matcher) (placed map[int32]srlg.Circuit, problems []Problem) {
	placed, named := make(map[int32]srlg.Circuit, len(o.circuits)), map[string][]int32{}
	for i := range o.circuits {
		c := &o.circuits[i]
		links, problem := m.match(&c.ref)
		if id := srlg.Fold(c.Circuit); id != "" {
			named[id] = append(named[id], links...)
		}
		for _, l := range links {
			own, changed := placed[l]
			if !changed {
				own = m.Links[l].Plant()
			}
			if problem == nil && own.ID != "" && c.Circuit != "" && srlg.Fold(own.ID) != srlg.Fold(c.Circuit) {
				problem = &Problem{Kind: Ambiguous, Detail: fmt.Sprintf(
					"%v is already the circuit %q; until this is corrected, it has the tags and risks of %q too", m.Links[l].Key(), own.ID, c.Circuit)}
			}
			placed[l] = merged(own, c.facts, problem == nil)
		}
		if problem != nil {
			problem.Line = c.Line
			problems = append(problems, *problem)
		}
	}
	maps.Copy(m.byCircuit, named)
	return placed, problems
}

// merged adds a catalogue's facts to a link's own, which they beat. In doubt that they are
// this link's, it adds only what cannot make the link look safer.
func merged(own, facts srlg.Circuit, sure bool) srlg.Circuit {
	own.ID, own.Tags = cmp.Or(own.ID, facts.ID), own.Tags.Union(facts.Tags)
	if own.Carrier = cmp.Or(own.Carrier, facts.Carrier); facts.Carrier != "" && srlg.Fold(own.Carrier) != srlg.Fold(facts.Carrier) {
		own.Tags = own.Tags.Union(srlg.NewTags(srlg.Tag{Key: srlg.CarrierKey, Value: facts.Carrier}))
	}
	if sure {
		own.LengthKm, own.Availability = cmp.Or(facts.LengthKm, own.LengthKm), cmp.Or(facts.Availability, own.Availability)
		own.Route, own.Surveyed = cmp.Or(facts.Route, own.Route), own.Surveyed || facts.Surveyed
	}
	own.Partial = (own.Partial || facts.Partial) && !own.Surveyed
	return own
}

// A router is a catalogue's entry for one, prepared for matching.
type router struct {
	srlg.RouterEntry
	term term
	routerHistory
}

// A routerHistory is what an entry matched in earlier topologies.
type routerHistory struct {
	seen   bool
	lastID netip.Addr
}

func routerID(n *ted.Node) netip.Addr { return cmp.Or(n.RouterID, n.RouterID6) }

// matchRouter returns the nodes that an entry names. One that was renamed keeps its tags.
func (m *matcher) matchRouter(r *router) ([]int32, *Problem) {
	if nodes := m.nodesCalled(&r.term); len(nodes) > 0 {
		r.routerHistory = routerHistory{true, routerID(m.Nodes[nodes[0]])}
		return nodes, nil
	}
	detail := fmt.Sprintf("there is no router %q", r.Name)
	if n := slices.IndexFunc(m.Nodes, func(n *ted.Node) bool { return r.lastID.IsValid() && routerID(n) == r.lastID }); n >= 0 {
		return []int32{int32(n)}, &Problem{Kind: Unmatched, Line: r.Line, Detail: fmt.Sprintf(
			"%s; until this is corrected, the line is taken for %q, which has its router ID", detail, m.Nodes[n].Name)}
	} else if r.seen {
		return nil, &Problem{Kind: Down, Line: r.Line, Detail: fmt.Sprintf("the router %q has left the topology", r.Name)}
	}
	if m.hints < maxHints {
		m.hints++
		detail += suggest.Hint(r.Name, maps.Keys(m.byName))
	}
	return nil, &Problem{Kind: Unmatched, Line: r.Line, Detail: detail}
}

// placeRouters returns the nodes, with copies in place of those that the catalogue changes.
// A node that is the same in two calls, with the same facts, is the same in both results.
func (o *Overlay) placeRouters(m *matcher) (nodes []*ted.Node, problems []Problem) {
	if len(o.routers) == 0 {
		return m.Nodes, nil
	}
	type facts struct {
		tags         srlg.Tags
		availability srlg.Availability
	}
	placed := make(map[int32]facts, len(o.routers))
	for i := range o.routers {
		r := &o.routers[i]
		found, problem := m.matchRouter(r)
		if problem != nil {
			problems = append(problems, *problem)
		}
		for _, n := range found {
			own := cmp.Or(placed[n], facts{m.Nodes[n].Tags, m.Nodes[n].Availability})
			placed[n] = facts{own.tags.Union(r.Tags), cmp.Or(r.Availability, own.availability)}
		}
	}
	nodes, copies := slices.Clone(m.Nodes), make(map[*ted.Node]*ted.Node, len(placed))
	for n, f := range placed {
		changed := o.lastNodes[nodes[n]]
		if changed == nil || f != (facts{changed.Tags, changed.Availability}) {
			changed = new(*nodes[n])
			changed.Tags, changed.Availability = f.tags, f.availability
		}
		copies[nodes[n]] = changed
		nodes[n] = changed
	}
	o.lastNodes = copies
	return nodes, problems
}
