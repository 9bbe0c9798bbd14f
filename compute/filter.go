package compute

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/ted"
)

// A filter is a constraint that each arc meets or fails on its own.
type filter struct {
	// close closes the arcs that fail it.
	close func(*job, *member, *graph.Mask)
	// cause and detail say why there is no path, if the filter is to blame.
	cause  Cause
	detail func(*member) string
}

// filters are in the order in which they are blamed.
var filters = [...]filter{
	{(*job).closeOverloaded, Unreachable, func(*member) string {
		return "every route passes through an overloaded router"
	}},
	{(*job).closeIPv6Only, Unreachable, func(*member) string {
		return "every route has a link with only IPv6 addresses"
	}},
	{(*job).closeAvoided, Excluded, func(*member) string {
		return "every route touches something that is drained or to be avoided"
	}},
	{(*job).closeExcluded, Excluded, (*member).exclusionsInWords},
	{(*job).closeByAffinity, NoAffinity, func(m *member) string {
		return fmt.Sprintf("no route meets the affinities (exclude-any %#x, include-any %#x, include-all %#x)",
			m.ExcludeAny, m.IncludeAny, m.IncludeAll)
	}},
	{(*job).closeByBandwidth, NoBandwidth, func(m *member) string {
		return "no route has " + bitRate(m.Bandwidth) + " free"
	}},
	{(*job).closeByUtilization, OverBound, func(*member) string {
		return "every route has a link that is used above the bound, or does not state its utilisation"
	}},
	{(*job).closeUnmeasured, OverBound, func(*member) string {
		return "every route has a link that does not state a metric that the request optimises or bounds"
	}},
}

func (j *job) closeOverloaded(m *member, open *graph.Mask) {
	for _, n := range j.graph.Overloaded {
		if n != m.From {
			open.CloseAll(j.snap.Out(n))
		}
	}
}

// closeIPv6Only keeps RSVP-TE over IPv4 to the links that it can signal on.
func (j *job) closeIPv6Only(m *member, open *graph.Mask) {
	if m.Setup == RSVPTE && !m.IPv6 && j.snap.Node(m.From).RouterID.IsValid() && j.snap.Node(m.To).RouterID.IsValid() {
		open.CloseAll(j.graph.IPv6Only)
	}
}

func (j *job) closeAvoided(_ *member, open *graph.Mask) { open.CloseAll(j.avoided) }

func (j *job) closeExcluded(m *member, open *graph.Mask) {
	for i := range m.Exclude {
		if x := &m.Exclude[i]; !x.Optional {
			open.CloseAll(j.arcsOf(x.Element))
		}
	}
}

func (m *member) exclusionsInWords() string {
	const most = 4
	var names []string
	for _, x := range m.Exclude {
		if !x.Optional {
			names = append(names, x.String())
		}
	}
	if len(names) > most {
		names = append(names[:most], fmt.Sprintf("%d more", len(names)-most))
	}
	return "every route touches what is excluded: " + strings.Join(names, ", ")
}

// closeUnless closes the arcs that fail a test. The way off a LAN has no
// attributes, so it always passes.
func (j *job) closeUnless(open *graph.Mask, passes func(*ted.Direction) bool) {
	for a := range ted.ArcID(j.graph.NumArcs()) {
		if !passes(j.snap.Arc(a)) && !j.graph.LAN[j.snap.From(a)] {
			open.Close(a)
		}
	}
}

func (j *job) closeByAffinity(m *member, open *graph.Mask) {
	if m.ExcludeAny|m.IncludeAny|m.IncludeAll == 0 {
		return
	}
	j.closeUnless(open, func(d *ted.Direction) bool {
		var groups uint32
		if len(d.Affinities) > 0 {
			groups = d.Affinities[0]
		}
		return groups&m.ExcludeAny == 0 && (m.IncludeAny == 0 || groups&m.IncludeAny != 0) && m.IncludeAll&^groups == 0
	})
}

func (j *job) closeByBandwidth(m *member, open *graph.Mask) {
	if m.Bandwidth == 0 {
		return
	}
	for a := range ted.ArcID(j.graph.NumArcs()) {
		if j.free(a, m.Priority) < m.Bandwidth {
			open.Close(a)
		}
	}
}

// hopesForRoom reports whether a member's path is so quick to find that it pays to
// try without asking every arc about its bandwidth.
func (j *job) hopesForRoom(m *member) bool {
	return m.Bandwidth > 0 && len(j.members) == 1 && m.From != m.To && cmp.Or(j.opts.Algorithm, Auto) == Auto &&
		m.Setup == RSVPTE && !m.MaxLoss.Valid && len(m.Bounds)+len(m.Include)+len(m.Exclude) == 0
}

// hasRoom reports whether the member's best path has its bandwidth free.
func (j *job) hasRoom(m *member) bool {
	route, outcome := m.links.Route(&m.open, graph.Unlimited)
	return outcome == graph.Found && !slices.ContainsFunc(route.Arcs, func(a ted.ArcID) bool { return j.free(a, m.Priority) < m.Bandwidth })
}

// closeByUtilization applies LBU and LRBU (RFC 8233 §3.2).
func (j *job) closeByUtilization(m *member, open *graph.Mask) {
	if m.MaxUtilization.Valid {
		j.closeUnless(open, func(d *ted.Direction) bool {
			return d.Utilized.Valid && d.Bandwidth.Valid &&
				100*float64(d.Utilized.Value) <= m.MaxUtilization.Value*float64(d.Bandwidth.Value)
		})
	}
	if m.MaxReservedUtilization.Valid {
		j.closeUnless(open, func(d *ted.Direction) bool {
			reserved := float64(d.Utilized.Value) - (float64(d.Residual.Value) - float64(d.Available.Value))
			return d.Utilized.Valid && d.Residual.Valid && d.Available.Valid && d.Capacity().Valid &&
				100*reserved <= m.MaxReservedUtilization.Value*float64(d.Capacity().Value)
		})
	}
}

func (j *job) closeUnmeasured(m *member, open *graph.Mask) {
	open.CloseAll(j.graph.Metric(m.Objective).Unknown)
	for _, b := range m.Bounds {
		open.CloseAll(j.graph.Metric(b.Metric).Unknown)
	}
	if m.MaxLoss.Valid {
		open.CloseAll(j.graph.Metric(graph.Loss).Unknown)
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
