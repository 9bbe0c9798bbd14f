package controller

import (
	"maps"
	"slices"

	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/spec/intent"
)

func (e Intent) apply(c *Controller) {
	if e.Ownership != nil {
		c.recall(e.Ownership)
	}
	clear(c.pairs)
	c.editIntent(e.Set, slices.Collect(maps.Keys(c.defined)), slices.AppendSeq(slices.Collect(maps.Keys(c.desired)), maps.Keys(c.foreign)))
	c.setDrains(slices.Clip(e.Set.Drains), 0)
}

func (e IntentChange) apply(c *Controller) {
	c.own(&e.Disowned, &e.Owned)
	groups, lsps, drains := slices.Clone(e.DeleteGroups), []string(nil), slices.Clone(e.DeleteDrains)
	names := slices.Clone(e.DeleteLSPs)
	for _, l := range e.Put.LSPs {
		names = append(names, l.Name)
	}
	for _, name := range names {
		if pair := c.pairs[name]; pair == nil {
			lsps = append(lsps, name)
		} else {
			singles, _ := pair.Expand()
			groups, lsps = append(groups, name), append(lsps, singles[0].Name, singles[1].Name)
			delete(c.pairs, name)
		}
	}
	c.editIntent(e.Put, groups, lsps)
	for _, d := range e.Put.Drains {
		drains = append(drains, d.Name)
	}
	if kept := c.drains.all; slices.ContainsFunc(drains, func(name string) bool { return c.drains.named[name] }) {
		kept = slices.DeleteFunc(slices.Clone(kept), func(d intent.Drain) bool { return slices.Contains(drains, d.Name) })
		c.setDrains(append(kept, e.Put.Drains...), 0)
	} else if len(drains) > 0 {
		c.setDrains(append(kept, e.Put.Drains...), len(kept))
	}
}

// editIntent stores the groups and LSPs of put. It deletes the named groups and
// single LSPs that put lacks.
func (c *Controller) editIntent(put intent.Set, oldGroups, oldLSPs []string) {
	var groups []*intent.Group
	var lsps []intent.LSP
	for i := range put.Groups {
		groups = append(groups, &put.Groups[i])
	}
	for i, l := range put.LSPs {
		singles, pair := l.Expand()
		lsps = append(lsps, singles...)
		if pair != nil {
			groups, c.pairs[l.Name] = append(groups, pair), &put.LSPs[i]
		}
	}
	for _, name := range missing(oldGroups, groups, func(g *intent.Group) string { return g.Name }) {
		c.undefine(name)
	}
	c.putGroups(groups)
	for _, spec := range lsps {
		c.putLSP(spec)
	}
	for _, name := range missing(oldLSPs, lsps, func(l intent.LSP) string { return l.Name }) {
		c.dropLSP(name)
	}
	c.dropEmptyServices()
	c.hasIntent = true
}

// missing returns the names that no item has, in order.
func missing[T any](names []string, items []T, name func(T) string) []string {
	has := make(map[string]bool, len(items))
	for _, item := range items {
		has[name(item)] = true
	}
	return slices.Sorted(slices.Values(slices.DeleteFunc(names, func(name string) bool { return has[name] })))
}

func (e HoldRemovals) apply(c *Controller) {
	if c.holdRemovals != e.Hold {
		c.holdRemovals = e.Hold
		c.resync(func(l *lspdb.LSP) bool { return l.Created || l.Initiated })
	}
}
