package controller

import (
	"iter"
	"maps"
	"net/netip"
	"reflect"
	"slices"

	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/ted"
)

// A selectorKey is a head-end and an LSP's name, or no name for the selectors
// that go by end point.
type selectorKey struct{ from, lsp string }

// A selection is the place that a selector gives the LSPs that it picks.
type selection struct {
	group lspdb.ID
	lspdb.Role
}

// selectorsOf yields those of a definition, which may be nil.
func selectorsOf(def *intent.Group) iter.Seq2[*intent.Member, lspdb.Role] {
	return func(yield func(*intent.Member, lspdb.Role) bool) {
		for i := 0; def != nil && i < len(def.Members); i++ {
			m := &def.Members[i]
			there := lspdb.Role{ShortestFirst: m.ShortestFirst}
			if m.Back != nil {
				there.Leg = uint8(i + 1)
			}
			back := there
			back.Reverse = true
			if !yield(m, there) || m.Back != nil && !yield(m.Back, back) {
				return
			}
		}
	}
}

func keyOf(def *intent.Group) lspdb.GroupKey {
	if def.Association == nil {
		return lspdb.GroupKey{}
	}
	source, _ := netip.ParseAddr(def.Association.Source)
	return lspdb.GroupKey{Type: lspdb.Disjoint, ID: def.Association.ID, Source: source}
}

// putGroups stores definitions, and finds their members.
func (c *Controller) putGroups(defs []*intent.Group) {
	for _, def := range defs {
		if g := c.db.Group(c.defined[def.Name]); g != nil && g.Key != keyOf(def) {
			c.undefine(def.Name)
		}
	}
	heads := map[string]bool{}
	for _, def := range defs {
		if g := c.db.Group(c.defined[def.Name]); g == nil || !reflect.DeepEqual(g.Intent, def) {
			c.indexSelectors(g, false)
			c.indexSelectors(c.define(g, def), true)
			for m := range selectorsOf(def) {
				if c.pairs[def.Name] == nil && def.Service == "" { // their own LSPs are reviewed anyway
					heads[m.From] = true
				}
			}
		}
	}
	for _, head := range slices.Sorted(maps.Keys(heads)) {
		for _, addr := range c.db.Index().Addresses(head) {
			for _, id := range idSet(c.bySource[addr]).sorted() {
				if c.reselect(id) {
					// Intent that is loaded at a start may be older than any LSP.
					c.task(id).joined = c.task(id).joined || c.hasIntent
				}
			}
		}
	}
}

// indexSelectors enters the members that the operator gave a group, or takes them out.
func (c *Controller) indexSelectors(g *lspdb.Group, enter bool) {
	if g == nil {
		return
	}
	for m, role := range selectorsOf(g.Intent) {
		if enter {
			c.selectors.put(selectorKey{lspdb.Canonical(m.From), m.LSP}, m, selection{g.ID, role})
		} else {
			c.selectors.drop(selectorKey{lspdb.Canonical(m.From), m.LSP}, m)
		}
	}
}

// define stores a definition. It takes over the group that routers already
// signal under its association.
func (c *Controller) define(g *lspdb.Group, def *intent.Group) *lspdb.Group {
	key := keyOf(def)
	if g == nil {
		g = c.db.Group(c.signalled[key])
	}
	if g == nil {
		g = c.db.AddGroup(lspdb.Group{})
	}
	if p := c.peers[g.Creator]; p != nil {
		p.groups--
		c.retire(p)
	}
	own := *def // so that the group neither keeps a whole set alive, nor shares its members
	own.Members = slices.Clone(def.Members)
	terms := lspdb.Terms{Disjoint: intent.Disjointness(def.Disjoint...), Strict: def.Strict}
	terms.Fewest, _ = spec.Fewest(def.Fewest) // intent is valid
	for i, m := range def.Members {
		if m.Back != nil {
			own.Members[i].Back, terms.CoRouted = new(*m.Back), true
		}
	}
	g = c.db.EditGroup(g.ID, func(g *lspdb.Group) {
		g.Key, g.Intent, g.Creator, g.Terms = key, &own, netip.Addr{}, terms
	})
	if c.defined[def.Name] = g.ID; def.Association != nil {
		c.signalled[key] = g.ID
	}
	for _, id := range g.Members {
		if !def.Admits(c.db.LSP(id).Peer) {
			c.setMembership(id, lspdb.Membership{Group: g.ID})
		}
		c.mark(id, changed)
	}
	c.relate(c.db.Group(g.ID))
	return g
}

// undefine deletes a definition. The members that signal the group keep it alive.
func (c *Controller) undefine(name string) {
	id := c.defined[name]
	g := c.db.Group(id)
	if g == nil {
		return
	}
	delete(c.defined, name)
	c.indexSelectors(g, false)
	for _, member := range g.Members {
		m, _ := c.db.LSP(member).Membership(id)
		m.Selected, m.Leg, m.Reverse = false, 0, false
		c.setMembership(member, m)
	}
	c.regroup(c.db.EditGroup(id, func(g *lspdb.Group) { g.Intent, g.CoRouted = nil, false }))
}

// selections returns the operator's groups that pick an LSP, each with its role there.
func (c *Controller) selections(l *lspdb.LSP) map[lspdb.ID]lspdb.Role {
	if len(c.selectors) == 0 {
		return nil
	}
	picked := map[lspdb.ID]lspdb.Role{}
	tails := c.db.Index().Aliases(l.Destination)
	is := func(name string, addr netip.Addr) bool { return c.db.Index().Router(name) == c.db.Index().Node(addr) } // names may differ only in case
	for _, head := range c.db.Index().Aliases(l.Source) {
		for _, name := range [...]string{l.Name, ""} {
			for m, s := range c.selectors[selectorKey{head, name}] {
				matches := m.LSP != "" || slices.Contains(tails, lspdb.Canonical(m.To)) && is(m.To, l.Destination) &&
					(m.Color == nil || l.Color == ted.Some(*m.Color))
				if matches && is(m.From, l.Source) && c.db.Group(s.group).Intent.Admits(l.Peer) {
					role := picked[s.group]
					if s.Leg > role.Leg { // of several that pick it
						role.Leg, role.Reverse = s.Leg, s.Reverse
					}
					role.ShortestFirst = role.ShortestFirst || s.ShortestFirst
					picked[s.group] = role
				}
			}
		}
	}
	return picked
}

// reselect puts an LSP in the operator's groups that pick it, and reports
// whether that changed anything. It stays in the others while the topology
// lacks one of its ends, for that end's name is then unknown.
func (c *Controller) reselect(id lspdb.ID) bool {
	l := c.db.LSP(id)
	picked := c.selections(l)
	for _, m := range l.Groups {
		if _, stays := picked[m.Group]; m.Selected && !stays && c.db.Index().HasEnds(l) {
			m.Selected, m.Leg, m.Reverse = false, 0, false
			c.setMembership(id, m)
		}
	}
	for _, group := range slices.Sorted(maps.Keys(picked)) {
		now, g := c.db.LSP(id), c.db.Group(group)
		m, member := now.Membership(group)
		if !member && (len(g.Members) >= lspdb.MaxMembers || len(now.Groups) >= lspdb.MaxGroupsPerLSP) {
			c.notify(JoinRefused, l, 0, g.Name()+": the group is full, or the LSP is in too many")
			continue
		}
		m.Group, m.Selected, m.ShortestFirst = group, true, picked[group].ShortestFirst || m.Signalled && m.ShortestFirst
		m.Leg, m.Reverse = picked[group].Leg, picked[group].Reverse
		c.setMembership(id, m)
	}
	return !slices.Equal(l.Groups, c.db.LSP(id).Groups)
}
