package compute

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/ted"
)

const lowestPriority = 7

var priorityConstraint = constraint{
	task: "heed a priority",
	validate: func(c *Constraints) error {
		if c.Priority > lowestPriority {
			return fmt.Errorf("priority %d, and the lowest is %d", c.Priority, lowestPriority)
		}
		return nil
	},
	equal: func(c, d *Constraints) bool { return c.Priority == d.Priority },
}

var bandwidthConstraint = constraint{
	task:  "book bandwidth",
	equal: func(c, d *Constraints) bool { return c.Bandwidth == d.Bandwidth },
	reads: reading(linkCapacity | linkUnreserved),
	prune: (*job).closeByBandwidth, cause: NoBandwidth,
	detail: func(m *member) string { return "no route has " + bitRate(m.Bandwidth) + " free" },
}

var utilizationConstraint = constraint{
	task: "bound utilisation",
	validate: func(c *Constraints) error {
		return cmp.Or(checkPercent(c.MaxUtilization), checkPercent(c.MaxReservedUtilization))
	},
	equal: func(c, d *Constraints) bool {
		return c.MaxUtilization == d.MaxUtilization && c.MaxReservedUtilization == d.MaxReservedUtilization
	},
	reads: reading(linkCapacity | linkUtilization),
	prune: (*job).closeByUtilization, cause: OverBound,
	detail: saying("every route has a link that is used above the bound, or does not state its utilisation"),
}

func (j *job) closeByBandwidth(m *member, open *graph.Mask) {
	try := func(a ted.ArcID) {
		if j.free(a, m.Priority) < m.Bandwidth {
			open.Close(a)
		}
	}
	if j.req.Free != nil && j.req.Scarce != nil {
		for a := range j.req.Scarce(m.Bandwidth) {
			try(a)
		}
		return
	}
	for a := range ted.ArcID(j.graph.NumArcs()) {
		try(a)
	}
}

// defersBandwidth reports whether a member's path is so quick to find that it pays
// to try without asking every arc about its bandwidth.
func (j *job) defersBandwidth(m *member) bool {
	return m.Bandwidth > 0 && len(j.members) == 1 && m.From != m.To && cmp.Or(j.opts.Algorithm, Auto) == Auto &&
		m.asks&^lazyBandwidthSupports == 0 && len(j.snap.Alternatives()) == 0
}

// hasRoom reports whether the member's best path has its bandwidth free.
func (j *job) hasRoom(m *member) bool {
	route, outcome := m.links.Route(&m.open, graph.Unlimited)
	return outcome == graph.Found && !slices.ContainsFunc(route.Arcs, func(a ted.ArcID) bool { return j.free(a, m.Priority) < m.Bandwidth })
}

// closeByUtilization applies LBU and LRBU (RFC 8233 §3.2).
func (j *job) closeByUtilization(m *member, open *graph.Mask) {
	if m.MaxUtilization.Valid {
		m.closeUnless(open, func(d *ted.Direction) bool {
			return d.Utilized.Valid && d.Bandwidth.Valid &&
				100*float64(d.Utilized.Value) <= m.MaxUtilization.Value*float64(d.Bandwidth.Value)
		})
	}
	if m.MaxReservedUtilization.Valid {
		m.closeUnless(open, func(d *ted.Direction) bool {
			reserved := float64(d.Utilized.Value) - (float64(d.Residual.Value) - float64(d.Available.Value))
			return d.Utilized.Valid && d.Residual.Valid && d.Available.Valid && d.Capacity().Valid &&
				100*reserved <= m.MaxReservedUtilization.Value*float64(d.Capacity().Value)
		})
	}
}

// bitRate prints bits per second as "2.5 Gbit/s".
func bitRate(bits uint64) string {
	value, prefixes := float64(bits), []string{"", "k", "M", "G", "T"}
	for ; value >= 1000 && len(prefixes) > 1; prefixes = prefixes[1:] {
		value /= 1000
	}
	return fmt.Sprintf("%.6g %sbit/s", value, prefixes[0])
}
