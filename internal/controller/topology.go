package controller

import (
	"maps"
	"slices"

	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/ted"
)

func (e Topology) apply(c *Controller) {
	if e.Snapshot == nil || e.Snapshot == c.snapshot() {
		return
	}
	if c.snapshot() == nil {
		c.warmAt = max(c.warmAt, c.now.Mono+c.opts.Warmup)
	}
	// A link that has stayed as it is for twice the longest hold is forgiven.
	maps.DeleteFunc(c.flaps, func(_ lspdb.Link, f *flap) bool { return c.now.Mono >= f.last+2*c.opts.MaxFlapHold })
	change := c.db.SetSnapshot(e.Snapshot, func(l lspdb.Link) bool { return c.flaps[l] != nil || c.isHome(l) })
	c.live.Snapshot, c.epoch = e.Snapshot, c.epoch+1
	for _, l := range change.Lost {
		c.linkLost(l)
	}
	for _, l := range change.Returned {
		change.Gained = !c.linkReturned(l) || change.Gained
	}
	for _, l := range change.Links {
		c.hit(l, nil)
	}
	for _, m := range change.Remeasured {
		c.hit(m.Link, func(l *lspdb.LSP) bool { return l.Measures()&m.Attributes != 0 })
	}
	for _, n := range change.Nodes {
		c.hitNode(n)
	}
	c.exclude()
	if change.Gained {
		c.db.Version.Topology++
	}
	if change.NewRouters {
		c.newRoutersIn = c.epoch
	}
	if change.Renamed && len(c.desired) > 0 {
		c.resync(func(l *lspdb.LSP) bool { return l.Initiated })
	}
	if change.Picks != nil {
		c.resync(change.Picks)
	}
}

// hit marks the LSPs on a link, or those of them that pass a test. Those with node
// segments go last: they are slow to trace, and the IGP may have mended them.
func (c *Controller) hit(link lspdb.Link, only func(*lspdb.LSP) bool) {
	var routed []lspdb.ID
	for _, l := range c.db.Crossing(link) {
		switch {
		case only != nil && !only(l):
		case !l.Delegated && !l.Initiated && len(l.Groups) == 0:
			c.mark(l.ID, deferred)
		case l.Reach() > 0:
			routed = append(routed, l.ID)
		default:
			c.mark(l.ID, hit)
		}
	}
	for _, id := range routed {
		c.mark(id, hit)
	}
}

func (c *Controller) hitNode(n ted.NodeID) {
	index := c.db.Index()
	for _, a := range slices.Concat(index.Snapshot.Out(n), index.Snapshot.In(n)) {
		c.hit(index.Stable(a).Link(), nil)
	}
}
