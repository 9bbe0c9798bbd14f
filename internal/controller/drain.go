package controller

import (
	"maps"
	"slices"
	"time"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/controller/plan"
	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/internal/spec/intent"
)

// drains are the operator's, with those in force and the span of wall time for which
// that is so. A [State] shares all and active, so they are only appended to or replaced.
type drains struct {
	all         []intent.Drain
	named       map[string]bool
	active      map[string]*intent.Drain
	from, until time.Time             // zero where unbounded
	reverting   map[lspdb.Link]string // the links of those in force that revert
}

// wait returns how soon to look at the wall clock again. That is often, since
// it may jump.
func (d *drains) wait(wall time.Time) (time.Duration, bool) {
	if d.until.IsZero() {
		return time.Minute, !d.from.IsZero()
	}
	return min(d.until.Sub(wall.Round(0)), time.Second), true
}

// passed reports whether a moment has come, and ends the span there.
func (d *drains) passed(t, wall time.Time) bool {
	if t = t.Round(0); !wall.Before(t) && t.After(d.from) {
		d.from = t
	} else if wall.Before(t) && (d.until.IsZero() || t.Before(d.until)) {
		d.until = t
	}
	return !wall.Before(t)
}

func (c *Controller) watchWindows() {
	if d, wall := &c.drains, c.now.Wall; !d.from.IsZero() && wall.Before(d.from) || !d.until.IsZero() && !wall.Before(d.until) {
		c.setDrains(d.all, 0)
	}
}

// setDrains makes the drains these, of which so many at the start are as they were. It
// tells of those that start or end.
func (c *Controller) setDrains(all []intent.Drain, same int) {
	d, before := &c.drains, c.drains.active
	d.all, d.active = all, maps.Clone(before)
	if same == 0 {
		*d = drains{all: all, named: map[string]bool{}, active: map[string]*intent.Drain{}}
	}
	for i := same; i < len(all); i++ {
		drain := &all[i]
		d.named[drain.Name] = true
		begun := drain.Start.IsZero() || d.passed(drain.Start.Add(-c.opts.DrainLead), c.now.Wall)
		if begun && (drain.End.IsZero() || !d.passed(drain.End, c.now.Wall)) {
			d.active[drain.Name] = drain
			if before[drain.Name] == nil {
				c.emit(Notice{Kind: DrainStarted, Name: drain.Name, Text: drain.String()})
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(before)) {
		if d.active[name] == nil {
			c.emit(Notice{Kind: DrainEnded, Name: name})
		}
	}
	c.exclude()
}

// exclude works out the exclusions anew, and marks the LSPs on what has closed or opened.
func (c *Controller) exclude() {
	index, snap, old := c.db.Index(), c.snapshot(), c.live.Exclusions
	if index == nil {
		return
	}
	now := &plan.Exclusions{Links: map[lspdb.Link]string{}, Nodes: map[string]string{}, Damped: lspdb.LinkSet{}}
	for l, f := range c.flaps {
		if f.heldUntil > c.now.Mono {
			now.Damped[l] = true
		}
	}
	c.drains.reverting = map[lspdb.Link]string{}
	for _, name := range slices.Sorted(maps.Keys(c.drains.active)) {
		found, _ := c.drains.active[name].Find(snap) // what is down needs no draining
		for _, l := range (spec.Found{Links: found.Links, SRLGs: found.SRLGs}).Touched(snap) {
			now.Links[index.Stable(l.Arc()).Link()] = name
		}
		if c.drains.active[name].Revert {
			for _, l := range found.Touched(snap) {
				c.drains.reverting[index.Stable(l.Arc()).Link()] = name
			}
		}
		for _, n := range found.Nodes {
			now.Nodes[snap.Node(n).Name], now.NoTransit = name, append(now.NoTransit, n)
		}
	}
	for _, l := range slices.Concat(slices.Sorted(maps.Keys(now.Damped)), slices.Sorted(maps.Keys(now.Links))) {
		now.Avoid = append(now.Avoid, compute.Element{Kind: compute.LinkElement, Link: index.Key(l)})
	}
	c.live.Exclusions = now
	c.watchHomes()
	c.withdrawUnusable()
	for _, l := range toggled(old.Links, now.Links) {
		if index.Presence(l) != 0 {
			c.hit(l, nil)
			c.countOpening(now.Links[l] == "")
		}
	}
	for _, name := range toggled(old.Nodes, now.Nodes) {
		if n, ok := snap.NodeByName(name); ok {
			c.hitNode(n)
			c.countOpening(now.Nodes[name] == "")
		}
	}
	for _, l := range toggled(old.Damped, now.Damped) {
		c.countOpening(!now.Damped[l] && index.Presence(l) != 0)
	}
}

func (c *Controller) countOpening(opened bool) {
	if opened {
		c.db.Version.Topology++
	} else {
		c.db.Version.Losses++
	}
}

// toggled returns the keys that only one of two maps has, in order.
func toggled[K ~string | ~uint32, V any](a, b map[K]V) []K {
	all := slices.AppendSeq(slices.Collect(maps.Keys(a)), maps.Keys(b))
	slices.Sort(all)
	return slices.DeleteFunc(all, func(k K) bool { _, inA := a[k]; _, inB := b[k]; return inA && inB })
}
