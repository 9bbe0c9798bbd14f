package compute

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// maxBlamed is the most things that one reason names.
const maxBlamed = 3

// notDisjoint says why the groups of member i leave it no path beside some others.
func (j *job) notDisjoint(i int, others []int) *NoPath {
	var kinds Disjointness
	var keys, demands []string
	var difference ted.Optional[uint64]
	for k := range j.req.Groups {
		g := &j.req.Groups[k]
		if !slices.Contains(j.membersOf(g), i) {
			continue
		}
		if d := g.MaxDelayDifference; d.Valid {
			difference = ted.Some(min(d.Value, difference.Or(d.Value)))
		}
		if !g.Strict {
			continue
		}
		if names := j.unavoidable(g, i, others); len(names) > 0 {
			return &NoPath{NotDisjoint, "the group is strict, and every route would share " + strings.Join(names, ", ") + " with another of its paths"}
		}
		kinds, keys = kinds|g.Disjoint, append(keys, g.DifferIn...)
	}
	if kinds != 0 {
		demands = append(demands, "is "+kinds.inWords()+" from")
	}
	if len(keys) > 0 {
		demands = append(demands, "differs in "+strings.Join(keys, " and ")+" from")
	}
	why := &NoPath{NotDisjoint, "the group is strict, and no route "}
	if difference.Valid {
		if len(demands) == 0 {
			why = &NoPath{OverBound, "no route "}
		}
		demands = append(demands, fmt.Sprintf("has a delay within %s of", amount(ted.MetricDelay, difference.Value)))
	}
	why.Detail += strings.Join(demands, " and ") + " the group's other paths"
	return why
}

func (j *job) crowdedOut(i int) *NoPath {
	m := &j.members[i]
	bandwidth := m.Bandwidth
	if m.Reverse != nil {
		bandwidth = cmp.Or(bandwidth, m.Reverse.Bandwidth)
	}
	return &NoPath{NoBandwidth, "no route has " + bitRate(bandwidth) + " free once the other paths have theirs"}
}

// inWords returns such words as "node- and SRLG-disjoint".
func (d Disjointness) inWords() string {
	var words []string
	if d&NodeDisjoint != 0 {
		words = append(words, "node-")
	}
	if d&SRLGDisjoint != 0 {
		words = append(words, "SRLG-")
	}
	return cmp.Or(strings.Join(words, " and "), "link-") + "disjoint"
}

// unavoidable names what a strict group forbids member i to share with one of the others,
// and neither can do without.
func (j *job) unavoidable(g *Group, i int, others []int) (names []string) {
	m := &j.members[i]
	for _, k := range others {
		o := &j.members[k]
		if k == i || o.noPath != nil || m.ShortestFirst && o.ShortestFirst || !slices.Contains(j.membersOf(g), k) {
			continue
		}
		for _, e := range j.indispensable(o, j.indispensable(m, j.forbidden(g, m, o))) {
			if names = append(names, e.inWords(j.snap)); len(names) == maxBlamed {
				break
			}
		}
		if len(names) > 0 {
			break
		}
	}
	return names
}

// forbidden returns what the routes of two members of a strict group have in common, and
// may not: risks first, since they say the most.
func (j *job) forbidden(g *Group, m, o *member) []Element {
	var risks, tags, nodes, links []Element
	for _, a := range m.best.Arcs {
		link := j.snap.Link(a.Link())
		for _, id := range link.SRLGs {
			if g.Disjoint&SRLGDisjoint != 0 {
				risks = append(risks, Element{Kind: SRLGElement, SRLG: id})
			}
		}
		for tag := range j.snap.LinkTags(a.Link()) {
			if g.differsIn(tag) && len(j.snap.Tagged(tag).Nodes) == 0 { // the tags of end points may be shared
				tags = append(tags, Element{Kind: TagElement, Tag: tag})
			}
		}
		if n := j.snap.To(a); n != m.To && (g.Disjoint&NodeDisjoint != 0 || g.Disjoint != 0 && j.graph.LAN[n]) {
			nodes = append(nodes, Element{Kind: NodeElement, Node: j.snap.Node(n).Name})
		}
		if g.Disjoint != 0 {
			links = append(links, Element{Kind: LinkElement, Link: link.Key()})
		}
	}
	var common []Element
	for _, e := range slices.Concat(risks, tags, nodes, links) {
		if !slices.Contains(common, e) && touches(j.snap, o.route.Arcs, e) {
			common = append(common, e)
		}
	}
	return common
}

func (g *Group) differsIn(tag srlg.Tag) bool {
	return slices.ContainsFunc(g.DifferIn, func(key string) bool { return srlg.Fold(key) == srlg.Fold(tag.Key) })
}

// indispensable returns the first few of the elements that every route of a member touches.
func (j *job) indispensable(m *member, elements []Element) (kept []Element) {
	if m.fixed() {
		return elements
	}
	limit := graph.Unlimited
	if m.shortest {
		limit = m.best.Cost
	}
	for mark := m.open.Mark(); len(elements) > 0 && len(kept) < maxBlamed && !j.clock.ExpiredNow(); {
		e := elements[0]
		m.open.CloseAll(j.arcsOf(e))
		route, outcome := m.links.Route(&m.open, limit)
		if m.open.Reopen(mark); outcome == graph.NoRoute {
			kept = append(kept, e)
		}
		if elements = elements[1:]; outcome == graph.Found {
			elements = slices.DeleteFunc(elements, func(e Element) bool { return !touches(j.snap, route.Arcs, e) })
		}
	}
	return kept
}
