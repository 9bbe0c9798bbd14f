package compute_test

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// An exhaustive search answers a request by trying every combination of paths.
type exhaustive struct {
	snap    *ted.Snapshot
	req     *compute.Request
	choices [][]*trail // by member; none for those that get no path
}

// A trail is a path with what it uses as bit sets.
type trail struct {
	arcs []ted.ArcID
	cost uint64
	uses [4]uint64 // links, nodes, SRLGs, in the order of the disjointness flags; carriers
	back *trail    // if it is co-routed
}

// A rank orders answers: downtime, the objective function's count, nodes, links, SRLGs, cost.
type rank [6]uint64

func allWalks(snap *ted.Snapshot, from, to ted.NodeID) (walks [][]ted.ArcID) {
	var extend func(at ted.NodeID, seen uint64, arcs []ted.ArcID)
	extend = func(at ted.NodeID, seen uint64, arcs []ted.ArcID) {
		if at == to {
			walks = append(walks, slices.Clone(arcs))
			return
		}
		for _, a := range snap.Out(at) {
			if next := snap.To(a); seen>>next&1 == 0 {
				extend(next, seen|1<<next, append(arcs, a))
			}
		}
	}
	extend(from, 1<<from, nil)
	return walks
}

func (x *exhaustive) trail(m *compute.Member, arcs []ted.ArcID) *trail {
	t := &trail{arcs: arcs}
	t.cost, _ = x.sum(arcs, m.Objective)
	for _, a := range arcs {
		t.uses[0] |= 1 << x.snap.Medium(a.Link())
		for _, n := range []ted.NodeID{x.snap.From(a), x.snap.To(a)} {
			if !x.snap.Node(n).LAN {
				t.uses[1] |= 1 << n
			}
		}
		for _, id := range x.snap.Link(a.Link()).SRLGs {
			t.uses[2] |= 1 << id
		}
		if carrier := x.snap.Link(a.Link()).Plant().Carrier; carrier != "" {
			t.uses[3] |= 1 << (carrier[0] - 'a')
		}
	}
	if m.Reverse != nil {
		var back []ted.ArcID
		for _, a := range slices.Backward(arcs) {
			back = append(back, a.Reverse())
		}
		if t.back = x.trail(wayBack(m), back); m.Fixed == nil {
			t.cost += t.back.cost
		}
	}
	return t
}

func wayBack(m *compute.Member) *compute.Member {
	return &compute.Member{From: m.To, To: m.From, Constraints: *m.Reverse}
}

func (x *exhaustive) sum(arcs []ted.ArcID, metric ted.Metric) (sum uint64, stated bool) {
	stated = true
	for _, a := range arcs {
		w, ok := x.snap.Weight(a, metric)
		sum, stated = sum+uint64(w), stated && ok
	}
	return sum, stated
}

// candidates returns the paths that a member may take alone.
func (x *exhaustive) candidates(i int, optional, shortest bool) (trails []*trail) {
	m := &x.req.Members[i]
	measured := slices.ContainsFunc(x.req.Groups, func(g compute.Group) bool {
		return g.MaxDelayDifference.Valid && (g.Members == nil || slices.Contains(g.Members, i))
	})
	for _, arcs := range allWalks(x.snap, m.From, m.To) {
		if t := x.trail(m, arcs); x.feasible(m, arcs) && (t.back == nil || x.feasible(wayBack(m), t.back.arcs)) && (!measured || x.within(t, t, 0)) {
			trails = append(trails, t)
		}
	}
	for _, e := range m.Exclude {
		rest := slices.DeleteFunc(slices.Clone(trails), func(t *trail) bool { return x.touches(t.arcs, e.Element) })
		if !e.Optional {
			trails = rest
		}
	}
	for _, e := range m.Exclude {
		rest := slices.DeleteFunc(slices.Clone(trails), func(t *trail) bool { return x.touches(t.arcs, e.Element) })
		if optional && len(rest) > 0 {
			trails = rest
		}
	}
	slices.SortStableFunc(trails, func(a, b *trail) int { return cmp.Compare(a.cost, b.cost) })
	if shortest && len(trails) > 0 {
		least := trails[0].cost
		trails = slices.DeleteFunc(trails, func(t *trail) bool { return t.cost > least })
	}
	return trails
}

func (x *exhaustive) feasible(m *compute.Member, arcs []ted.ArcID) bool {
	survives := 1.0
	for i, a := range arcs {
		d, from := x.snap.Arc(a), x.snap.Node(x.snap.From(a))
		if d.Absent || from.Overloaded && i > 0 || !from.LAN && !x.permits(m, a) {
			return false
		}
		if !from.LAN {
			survives *= 1 - d.Loss.Value/100
		}
	}
	for _, b := range append(slices.Clip(m.Bounds), compute.Bound{Metric: m.Objective, Max: 1 << 40}) {
		if sum, stated := x.sum(arcs, b.Metric); !stated || sum > b.Max {
			return false
		}
	}
	return (!m.MaxLoss.Valid || 100*(1-survives) <= m.MaxLoss.Value+1e-9) &&
		!slices.ContainsFunc(x.req.Avoid, func(e compute.Element) bool { return x.touches(arcs, e) }) &&
		x.visits(m.From, arcs, m.Include)
}

func (x *exhaustive) permits(m *compute.Member, a ted.ArcID) bool {
	d := x.snap.Arc(a)
	within := func(bound ted.Optional[float64], used int) bool {
		return !bound.Valid || d.Utilized.Valid && d.Bandwidth.Valid && 100*used <= int(bound.Value)*int(d.Bandwidth.Value)
	}
	groups := d.Affinities[0]
	return groups&m.ExcludeAny == 0 && groups&m.IncludeAll == m.IncludeAll && (groups&m.IncludeAny != 0 || m.IncludeAny == 0) &&
		x.room(a, m.Priority) >= m.Bandwidth && (d.Loss.Valid || !m.MaxLoss.Valid) &&
		within(m.MaxUtilization, int(d.Utilized.Value)) &&
		within(m.MaxReservedUtilization, int(d.Utilized.Value)-int(d.Residual.Value-d.Available.Value))
}

func (x *exhaustive) room(a ted.ArcID, priority uint8) uint64 {
	if x.req.Free != nil {
		return x.req.Free(a)
	}
	if levels := x.snap.Arc(a).Unreserved; levels != nil {
		return levels[priority]
	}
	return x.snap.Arc(a).Bandwidth.Or(0)
}

func (x *exhaustive) touches(arcs []ted.ArcID, e compute.Element) bool {
	return slices.ContainsFunc(arcs, func(a ted.ArcID) bool {
		return compute.IsLink(x.snap, a.Link(), e) || compute.IsNode(x.snap, x.snap.From(a), e) || compute.IsNode(x.snap, x.snap.To(a), e)
	})
}

func (x *exhaustive) visits(at ted.NodeID, arcs []ted.ArcID, hops []compute.Hop) bool {
	if len(hops) == 0 || compute.IsNode(x.snap, at, hops[0].Element) && x.visits(at, arcs, hops[1:]) {
		return true
	}
	if len(arcs) == 0 {
		return false
	}
	hop, next := hops[0], x.snap.To(arcs[0])
	met := compute.IsLink(x.snap, arcs[0].Link(), hop.Element) || compute.IsNode(x.snap, next, hop.Element)
	return met && x.visits(next, arcs[1:], hops[1:]) || (!hop.Strict || x.snap.Node(next).LAN) && x.visits(next, arcs[1:], hops)
}

// shared returns what a group's members share, and whether its terms allow the answer.
func (x *exhaustive) shared(g compute.Group, answer []*trail) (shared [4]uint64, allowed bool) {
	allowed = true
	in := func(i int) bool { return answer[i] != nil && (g.Members == nil || slices.Contains(g.Members, i)) }
	for i := range answer {
		for k := range i {
			if in(i) && in(k) && !x.addShared(&shared, g, answer, i, k) {
				allowed = false
			}
		}
	}
	return shared, allowed
}

// addShared is shared, for two of the members.
func (x *exhaustive) addShared(shared *[4]uint64, g compute.Group, answer []*trail, i, k int) (allowed bool) {
	a, b := &x.req.Members[i], &x.req.Members[k]
	fixed := a.Fixed != nil && b.Fixed != nil
	exempt := fixed || a.ShortestFirst && b.ShortestFirst
	allowed = !g.MaxDelayDifference.Valid || fixed || x.within(answer[i], answer[k], g.MaxDelayDifference.Value)
	for kind := range shared {
		common := answer[i].uses[kind] & answer[k].uses[kind]
		if kind == 1 {
			common &^= (1<<a.From | 1<<a.To) & (1<<b.From | 1<<b.To)
		}
		asked := g.Disjoint != 0 && (g.Disjoint|compute.LinkDisjoint)>>kind&1 != 0 || kind == 3 && g.DifferIn != nil
		if asked || kind < 3 {
			shared[kind] |= common
		}
		if common != 0 && g.Strict && !exempt && asked {
			allowed = false
		}
	}
	return allowed
}

// within reports whether the delays of two paths lie no further apart than given.
func (x *exhaustive) within(s, t *trail, most uint64) bool {
	a, aStated := x.sum(s.arcs, ted.MetricDelay)
	b, bStated := x.sum(t.arcs, ted.MetricDelay)
	return aStated && bStated && max(a, b)-min(a, b) <= most && (s.back == nil || t.back == nil || x.within(s.back, t.back, most))
}

func (x *exhaustive) downtime(shared [4]uint64) (sum uint64) {
	for kind, set := range shared[:3] {
		for ; set != 0; set &= set - 1 {
			switch i := bits.TrailingZeros64(set); kind {
			case 0:
				sum += compute.PartsPerBillion(x.snap.LinkUnavailability(ted.LinkID(i)))
			case 1:
				sum += compute.PartsPerBillion(x.snap.NodeUnavailability(ted.NodeID(i)))
			default:
				sum += compute.PartsPerBillion(x.snap.RiskUnavailability(srlg.ID(i)))
			}
		}
	}
	return sum
}

// judge ranks an answer, in which members may lack a path.
func (x *exhaustive) judge(groups []compute.Group, answer []*trail) (r rank, valid bool) {
	for _, g := range groups {
		shared, allowed := x.shared(g, answer)
		if !allowed {
			return r, false
		}
		if g.Fewest == compute.Downtime {
			r[0] += x.downtime(shared)
		}
		for kind, tier := range [...]int{3, 2, 4, 4} {
			flag, count := compute.Disjointness(1)<<min(kind, 2), uint64(bits.OnesCount64(shared[kind]))
			if g.Fewest == flag {
				r[1] += count
			} else if g.Disjoint&flag != 0 || kind == 3 || kind == 0 && (g.Disjoint|g.Fewest != 0 || g.DifferIn != nil) {
				r[tier] += count
			}
		}
	}
	ways := make([]way, 0, 16)
	for i, t := range answer {
		if t == nil {
			continue
		}
		if r[5] += t.cost; x.req.Members[i].Fixed == nil {
			m := &x.req.Members[i]
			ways = append(ways, way{&m.Constraints, t.arcs})
			if t.back != nil {
				ways = append(ways, way{m.Reverse, t.back.arcs})
			}
		}
	}
	return r, !slices.ContainsFunc(ways, func(w way) bool { return w.Bandwidth > 0 && x.overbooks(w, ways) })
}

// A way is one direction of a member that moves.
type way struct {
	*compute.Constraints
	arcs []ted.ArcID
}

func (x *exhaustive) overbooks(w way, all []way) bool {
	return slices.ContainsFunc(w.arcs, func(a ted.ArcID) bool {
		var load uint64
		for _, o := range all {
			if o.Priority <= w.Priority && slices.Contains(o.arcs, a) {
				load += o.Bandwidth
			}
		}
		return load > x.room(a, w.Priority) && !x.snap.Node(x.snap.From(a)).LAN
	})
}

// best returns the least rank of all answers that give a path to each member
// with choices. A rank only grows as members join, so worse starts are dropped.
func (x *exhaustive) best(groups []compute.Group) (best rank, found bool) {
	answer := make([]*trail, len(x.choices))
	var choose func(i int)
	choose = func(i int) {
		r, valid := x.judge(groups, answer)
		switch {
		case !valid || found && slices.Compare(r[:], best[:]) >= 0:
		case i == len(answer):
			best, found = r, true
		case len(x.choices[i]) == 0:
			choose(i + 1)
		default:
			for _, answer[i] = range x.choices[i] {
				choose(i + 1)
			}
			answer[i] = nil
		}
	}
	choose(0)
	return best, found
}

// admit decides who gets a path, and which paths are theirs to choose from.
func (x *exhaustive) admit() {
	members := x.req.Members
	x.choices = make([][]*trail, len(members))
	for i := range members {
		if members[i].Fixed != nil {
			x.choices[i] = []*trail{x.trail(&members[i], members[i].Fixed)}
		}
	}
	for _, turn := range [][2]bool{{true, true}, {true, false}, {false, true}, {false, false}} {
		for i := range members {
			if m := &members[i]; m.Fixed == nil && turn == [2]bool{m.ShortestFirst, m.Placed} {
				x.admitOne(i)
			}
		}
	}
}

func (x *exhaustive) admitOne(i int) {
	m := &x.req.Members[i]
	possible := func(groups []compute.Group, optional, shortest bool) bool {
		x.choices[i] = x.candidates(i, optional, shortest)
		_, found := x.best(groups)
		return found
	}
	if possible(x.req.Groups, true, m.ShortestFirst) || possible(x.req.Groups, false, m.ShortestFirst) {
		return
	}
	if crowded := !possible(nil, false, m.ShortestFirst); !crowded || !possible(x.req.Groups, false, false) {
		x.choices[i] = nil
	}
}
