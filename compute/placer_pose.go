package compute

import (
	"slices"

	"github.com/pced/pced/compute/internal/exact"
	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/ted"
)

// pose sets the problem: the moving members, the pinned ones, and the terms between them.
// It is false if a term cannot be met, since a fixed member's delay is not known.
func (p *placer) pose(moving, pinned []int) (possible bool) {
	if p.freeAt == nil {
		p.freeAt = p.free
	}
	problem := &p.problem
	*problem = exact.Problem{
		Graph: p.graph, Free: p.freeAt, Untimed: p.opts.Budget == 0,
		Members: problem.Members[:0], Rules: problem.Rules[:0], Differences: problem.Differences[:0],
	}
	if len(p.tags) > 0 {
		problem.FirstTag = p.tags[0]
	}
	p.slots = graph.Sized(p.slots, len(p.members))
	for i := range p.slots {
		p.slots[i] = -1
	}
	for _, i := range moving {
		m, posed := &p.members[i], p.addMember(i)
		posed.Best, posed.Router, posed.Open, posed.Shortest = m.best, m.router, &m.open, m.shortest
		posed.Symmetric = slices.IndexFunc(moving, func(k int) bool {
			o := &p.members[k]
			return o.class == m.class && o.shortest == m.shortest && o.open.Mark() == m.open.Mark()
		})
	}
	for _, i := range pinned {
		p.addMember(i)
	}
	possible = true
	for g := range p.req.Groups {
		if group := &p.req.Groups[g]; p.selectGroup(group, len(moving)) {
			p.addRules(g, len(moving))
			possible = possible && (!group.MaxDelayDifference.Valid || p.addDifferences(group, len(moving)))
		}
	}
	return possible
}

// addMember adds a member that keeps its route.
func (p *placer) addMember(i int) *exact.Member {
	m, slot := &p.members[i], len(p.problem.Members)
	p.slots[i] = slot
	p.problem.Members = append(p.problem.Members, exact.Member{From: m.From, To: m.To, Best: m.route, Symmetric: slot})
	posed := &p.problem.Members[slot]
	if m.books() {
		posed.Bookings[0] = exact.Booking{Bandwidth: m.Bandwidth, Priority: m.Priority}
		if back := m.Reverse; back != nil {
			posed.Bookings[1] = exact.Booking{Bandwidth: back.Bandwidth, Priority: back.Priority}
		}
	}
	return posed
}

// selectGroup lists in p.inGroup a group's members that are in the problem, and reports
// whether one of them moves.
func (p *placer) selectGroup(group *Group, moving int) (moves bool) {
	p.inGroup = p.inGroup[:0]
	for _, i := range p.membersOf(group) {
		if slot := p.slots[i]; slot >= 0 {
			p.inGroup, moves = append(p.inGroup, i), moves || slot < moving
		}
	}
	return moves
}

// addRules adds a rule for each two members of the selected group.
func (p *placer) addRules(g, moving int) {
	group := &p.req.Groups[g]
	if group.Disjoint|group.Fewest == 0 && len(group.DifferIn) == 0 {
		return
	}
	if group.Fewest == Downtime {
		p.problem.Downtime = downtimes.Of(p.snap)
	}
	demanded, wished := p.rule(g, group.Strict), p.rule(g, false)
	for k, second := range p.inGroup {
		for _, first := range p.inGroup[:k] {
			rule, a, b := demanded, min(p.slots[first], p.slots[second]), max(p.slots[first], p.slots[second])
			// Shortest-first members need not be disjoint (RFC 8800 §5.5), and those
			// that cannot move cannot be made so.
			if a >= moving || p.members[first].ShortestFirst && p.members[second].ShortestFirst {
				rule = wished
			}
			rule.A, rule.B = a, b
			p.problem.Rules = append(p.problem.Rules, rule)
		}
	}
}

// rule returns a group's rule, without its members.
func (p *placer) rule(g int, strict bool) exact.Rule {
	group := &p.req.Groups[g]
	rule := exact.Rule{Group: int32(g), Prices: group.prices(strict), Weighed: group.Fewest == Downtime}
	if len(group.DifferIn) > 0 {
		asRisks := Group{Disjoint: SRLGDisjoint, Fewest: group.Fewest}
		rule.Tags, rule.TagPrice = [2]graph.Resource(p.tags[g:]), asRisks.prices(strict)[graph.SRLGKind]
	}
	return rule
}

// prices ranks the kinds of sharing: the group's Fewest, nodes, links, SRLGs.
func (g *Group) prices(strict bool) (prices exact.Prices) {
	for kind, k := range [...]struct {
		flag  Disjointness
		price exact.Penalty
	}{
		graph.NodeKind: {NodeDisjoint, exact.NodePrice},
		graph.LinkKind: {LinkDisjoint, exact.LinkPrice},
		graph.SRLGKind: {SRLGDisjoint, exact.SRLGPrice},
	} {
		asked := g.Disjoint&k.flag != 0 || k.flag == LinkDisjoint && g.Disjoint != 0
		switch {
		case asked && strict:
			prices[kind] = exact.Forbidden
		case g.Fewest == k.flag:
			prices[kind] = exact.FrontPrice
		case asked || k.flag == LinkDisjoint:
			prices[kind] = k.price
		}
	}
	return prices
}

// downtimes holds the unavailability of a snapshot's nodes, links and SRLGs, by resource.
var downtimes = ted.NewView(func(snap *ted.Snapshot) []uint64 {
	g := graph.Of(snap)
	parts := make([]uint64, g.ArcResource(0))
	for n := range ted.NodeID(snap.NumNodes()) {
		parts[graph.NodeResource(n)] = PartsPerBillion(snap.NodeUnavailability(n))
	}
	for l := range ted.LinkID(snap.NumLinks()) {
		uses := g.Uses(l.Arc())
		parts[uses[0]] = PartsPerBillion(snap.LinkUnavailability(snap.Medium(l)))
		for i, id := range snap.Link(l).SRLGs {
			parts[uses[1+i]] = PartsPerBillion(snap.RiskUnavailability(id))
		}
	}
	return parts
})

// addDifferences bounds the delays of each two members of the selected group, unless
// neither moves. It is false if the delay of one is not known.
func (p *placer) addDifferences(group *Group, moving int) bool {
	for k, second := range p.inGroup {
		if !p.measure(second) {
			return false
		}
		for _, first := range p.inGroup[:k] {
			d := exact.Difference{A: p.slots[first], B: p.slots[second], Max: group.MaxDelayDifference.Value}
			if min(d.A, d.B) >= moving {
				continue
			}
			p.problem.Differences = append(p.problem.Differences, d)
			if d.Way = 1; p.members[first].Reverse != nil && p.members[second].Reverse != nil {
				p.problem.Differences = append(p.problem.Differences, d)
			}
		}
	}
	return true
}

// measure tells the search how to find a member's delay. It is false if there is no way.
func (p *placer) measure(i int) bool {
	m, posed := &p.members[i], &p.problem.Members[p.slots[i]]
	if m.fixed() {
		snap := m.view(p.given)
		delays := [2]ted.Optional[uint64]{slowestBranch(snap, m.From, m.To, m.Fixed), ted.Some[uint64](0)}
		if m.Reverse != nil {
			delays[1] = slowestBranch(snap, m.To, m.From, graph.Opposite(nil, m.Fixed))
		}
		posed.WorstDelay = func(_ graph.Route, way int) uint64 { return delays[way].Value }
		return delays[0].Valid && delays[1].Valid
	}
	posed.Delays[0], posed.Delays[1] = m.delays()
	if m.segmented() && p.segments.searching && m.Reverse == nil {
		posed.WorstDelay = func(r graph.Route, _ int) uint64 { return p.listDelay(m, r) }
	}
	return true
}

// listDelay returns the delay of the slowest branch of a route's SID list. The verifier
// will report a SID that cannot be followed.
func (p *placer) listDelay(m *member, r graph.Route) uint64 {
	path := Path{Segments: exported(p.segments.wayThere(r))}
	p.walker.Start(p.given, m.From)
	if m.Setup == SRv6 {
		for _, entry := range path.Containers() {
			_ = p.walker.SRv6(entry)
		}
	} else {
		for _, s := range path.Segments {
			_ = p.walker.Label(s.Label)
		}
	}
	return p.walker.Sum[ted.MetricDelay]
}
