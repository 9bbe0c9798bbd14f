package controller

import (
	"cmp"
	"maps"
	"net/netip"
	"reflect"
	"slices"

	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/spec/intent"
)

// owners are the ownership records, which outlast the LSPs of a router that is away.
type owners struct {
	created nested[string, string, intent.LSP] // by place, and then by name
	foreign map[string]bool
	homes   nested[string, string, intent.Home] // by peer, and then by name
	journal []any                               // the latest records to come or go: an [intent.LSP], a foreign name or an [intent.Home]
	entries uint64                              // ever made in the journal
}

const maxJournal = 4096

// place returns the peer or the head-end that an LSP names.
func place(spec intent.LSP) string { return lspdb.Canonical(cmp.Or(spec.Peer, spec.From)) }

// OwnershipSince returns how the records have changed since a version, in time
// that is in proportion to the change, and their present version.
func (c *Controller) OwnershipSince(version uint64) (change intent.OwnershipChange, now uint64) {
	added, removed := &change.Added, &change.Removed
	if change.Whole = c.entries-version > uint64(len(c.journal)); change.Whole {
		added.Created, added.Foreign, added.Homes = inOrder(c.created), slices.Sorted(maps.Keys(c.foreign)), inOrder(c.homes)
		return change, c.entries
	}
	pick := func(present bool) *intent.Ownership {
		if present {
			return added
		}
		return removed
	}
	for _, entry := range c.journal[len(c.journal)-int(c.entries-version):] {
		switch record := entry.(type) {
		case string:
			to := pick(c.foreign[record])
			to.Foreign = append(to.Foreign, record)
		case intent.LSP:
			to := pick(c.hasCreated(record))
			to.Created = append(to.Created, record)
		case intent.Home:
			to := pick(reflect.DeepEqual(c.homes[record.Peer][record.LSP], record))
			to.Homes = append(to.Homes, record)
		}
	}
	return change, c.entries
}

func (o *owners) log(record any) {
	o.journal, o.entries = append(o.journal[max(0, len(o.journal)-maxJournal):], record), o.entries+1
}

// recall replaces the records.
func (c *Controller) recall(records *intent.Ownership) {
	clear(c.created)
	clear(c.foreign)
	c.own(&intent.Ownership{Homes: inOrder(c.homes)}, records)
	c.journal, c.entries = nil, c.entries+1
}

// own takes some records out, and puts others in.
func (c *Controller) own(out, in *intent.Ownership) {
	for _, h := range out.Homes {
		c.homes.drop(h.Peer, h.LSP)
		c.rereadHome(h)
	}
	for _, h := range in.Homes {
		c.homes.put(h.Peer, h.LSP, h)
		c.rereadHome(h)
	}
	for _, name := range out.Foreign {
		c.setForeign(name, false)
	}
	for _, name := range in.Foreign {
		c.setForeign(name, true)
	}
	for _, spec := range out.Created {
		if c.markNamesake(spec); c.hasCreated(spec) {
			c.dropCreated(place(spec), spec.Name)
		}
	}
	for _, spec := range in.Created {
		c.markNamesake(spec)
		c.addCreated(spec)
	}
}

func (c *Controller) setForeign(name string, foreign bool) {
	if c.foreign[name] != foreign {
		c.log(name)
	}
	delete(c.foreign, name)
	if foreign {
		c.foreign[name] = true
	}
}

func (c *Controller) addCreated(spec intent.LSP) {
	if c.hasCreated(spec) {
		return
	}
	c.dropCreated(place(spec), spec.Name)
	record := intent.LSP{Name: spec.Name, From: spec.From, To: spec.To, Peer: spec.Peer, Color: spec.Color, Preference: spec.Preference}
	record.Setup = spec.Setup
	c.created.put(place(spec), spec.Name, record)
	c.log(record)
}

func (c *Controller) dropCreated(at, name string) {
	if record, ok := c.created[at][name]; ok {
		c.log(record)
		c.created.drop(at, name)
	}
}

func (c *Controller) hasCreated(spec intent.LSP) bool {
	known, ok := c.created[place(spec)][spec.Name]
	return ok && sameIdentity(known, spec)
}

// noteSent notes that a desired LSP is on its router, or on its way there, by our doing.
func (c *Controller) noteSent(w *desired) {
	if w != nil && c.steering() {
		c.addCreated(w.LSP)
		c.setForeign(w.Name, false)
	}
}

// noteGone notes that a router has no LSP of ours by this name.
func (c *Controller) noteGone(peer netip.Addr, name string) {
	for _, at := range c.places(peer) {
		c.dropCreated(at, name)
	}
}

// places returns those of a peer at which LSPs were created.
func (c *Controller) places(peer netip.Addr) []string {
	return slices.DeleteFunc(c.db.Index().Aliases(peer), func(at string) bool { return c.created[at] == nil })
}

// noteMissing forgets the LSPs that a settled router has not reported.
func (c *Controller) noteMissing(p *peer) {
	for name := range c.homes[p.Addr.String()] {
		if _, reported := p.byName[name]; !reported {
			c.dropHome(p.Addr, name)
		}
	}
	for _, at := range c.places(p.Addr) {
		for name := range c.created[at] {
			if _, reported := p.byName[name]; !reported {
				c.noteGone(p.Addr, name)
			}
		}
	}
}

// leftOver reports whether pced created an LSP that it does not own now, and that
// is no longer desired.
func (c *Controller) leftOver(l *lspdb.LSP) bool {
	if c.holdRemovals || !l.Created || l.Initiated || l.Orphan || c.snapshot() == nil {
		return false
	}
	isAt := func(router string, addr netip.Addr) bool {
		n := c.db.Index().Router(router)
		return n != lspdb.Nowhere && n == c.db.Index().Node(addr)
	}
	for _, at := range c.places(l.Peer) {
		spec, ok := c.created[at][l.Name]
		if w := c.desired[l.Name]; !ok || w != nil && sameIdentity(w.LSP, spec) {
			continue
		}
		if isAt(spec.From, l.Source) && isAt(spec.To, l.Destination) && (spec.Color == 0 || l.Color.Or(spec.Color) == spec.Color) {
			return true
		}
	}
	return false
}
