package compute

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pced/pced/compute/internal/graph"
)

// Limits on one member.
const (
	maxHops       = 255
	maxExclusions = 1024
)

var errUnknownKind = errors.New("a hop or an exclusion is of an unknown kind")

var excludeConstraint = constraint{
	task: "honour exclusions",
	validate: func(c *Constraints) error {
		if slices.ContainsFunc(c.Exclude, Exclusion.unknownKind) {
			return errUnknownKind
		}
		return checkCount(len(c.Exclude), maxExclusions, "exclusions")
	},
	equal: func(c, d *Constraints) bool { return slices.Equal(c.Exclude, d.Exclude) },
	prune: (*job).closeExcluded, cause: Excluded, detail: (*member).exclusionsInWords,
}

var includeConstraint = constraint{
	task: "visit given hops",
	validate: func(c *Constraints) error {
		if slices.ContainsFunc(c.Include, func(h Hop) bool { return h.Kind > SRLGElement }) {
			return errUnknownKind
		}
		return checkCount(len(c.Include), maxHops, "hops to include")
	},
	equal: func(c, d *Constraints) bool { return slices.Equal(c.Include, d.Include) },
	bound: (*job).resolveHops, explain: (*job).explainHops,
}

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
			names = append(names, x.inWords(m.graph.Snapshot))
		}
	}
	if len(names) > most {
		names = append(names[:most], fmt.Sprintf("%d more", len(names)-most))
	}
	return "every route touches what is excluded: " + strings.Join(names, ", ")
}

// excludeOptional honours the optional exclusions, in their order, as far as
// they leave the member a route.
func (j *job) excludeOptional(m *member, exclusions []Exclusion) {
	for _, x := range exclusions {
		if !x.Optional || m.From == m.To || j.clock.ExpiredNow() {
			continue
		}
		mark := m.open.Mark()
		m.open.CloseAll(j.arcsOf(x.Element))
		if _, outcome := m.router.Route(&m.open, graph.Unlimited); outcome != graph.Found {
			m.open.Reopen(mark)
		}
	}
}

func (j *job) resolveHops(m *member) {
	for _, hop := range m.Include {
		resolved := graph.Hop{Strict: hop.Strict}
		if hop.Kind == NodeElement {
			resolved.Nodes = j.nodesOf(hop.Element)
		} else {
			resolved.Arcs = j.arcsOf(hop.Element)
		}
		m.query.Hops = append(m.query.Hops, resolved)
	}
}

// explainHops blames the first hop that no route can go on to visit.
func (j *job) explainHops(m *member, open *graph.Mask) *NoPath {
	q := m.query
	q.Bounds = nil
	for i, hop := range m.query.Hops {
		if len(hop.Nodes)+len(hop.Arcs) == 0 {
			return &NoPath{NoIncludedHop, fmt.Sprintf("hop %d to include, %v, is not in the topology", i+1, m.Include[i])}
		}
	}
	if _, outcome := j.find(q, open); outcome == graph.Found {
		return nil
	}
	for i := 1; i < len(m.Include) && !j.clock.ExpiredNow(); i++ {
		q.Hops = m.query.Hops[:i]
		if _, outcome := j.find(q, open); outcome == graph.NoRoute {
			return &NoPath{NoIncludedHop, fmt.Sprintf("no loop-free route goes on through hop %d, %v", i, m.Include[i-1])}
		}
	}
	return &NoPath{NoIncludedHop, fmt.Sprintf("no loop-free route visits the hops up to %v in order", m.Include[len(m.Include)-1])}
}
