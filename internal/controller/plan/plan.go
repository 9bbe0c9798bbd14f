package plan

import (
	"cmp"
	"slices"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/ted"
)

// A Plan is the moves that bring a component closest to what is asked of it. Its
// steps lower the component's rank, or else its cost.
type Plan struct {
	Steps []Step
	// Obstacles say, by member, why one is left without a path, or on one that it
	// should leave.
	Obstacles []*compute.NoPath
	// Final says that planning again after the steps would find nothing more. Proved
	// adds that no search could, and Least that nothing shares less than Proof.Shared.
	Final, Proved, Least bool
	Proof                lspdb.Proof
	// Unpriced says that it has not looked for the cheaper paths that were asked for.
	Unpriced bool
	// Victims are the LSPs that must give way before the first step, at Priority.
	Victims  []lspdb.ID
	Priority uint8

	sharing    []int            // that it comes to, with no member held
	mismatches int              // likewise
	checked    *lspdb.LinkIndex // in which the steps were last traced
}

// An assignment gives each member a path.
type assignment struct {
	paths []*lspdb.Path
	found []compute.Path // what the search said of those that are new

	// rank compares assignments, the lowest best: violations of strict groups, each
	// member that has no path in order of precedence, members mismatched, members
	// that stay where they should not, and then sharing.
	rank    []int
	sharing []int
	shared  []compute.Score // by group
	cost    uint64

	steps    []Step
	crossing bool // some step makes a group share for a while
	reverts  bool // its members go home
	// dearer is, for one that was taken for its cost, that which met the needs alone.
	dearer *assignment
}

func (a *assignment) clone() *assignment {
	return &assignment{paths: slices.Clone(a.paths), found: slices.Clone(a.found)}
}

type planner struct {
	*Component
	net    *Network
	search Searcher
	err    error // of the first search that failed

	movable []int // in order of precedence
	// offends says which members must give way for their groups to hold, and
	// forfeits which would rather have no path than stay.
	offends, forfeits []bool
	reasons           []*compute.NoPath // the latest that a search gave for each
	stay, best        *assignment
}

func newPlanner(c *Component, net *Network, search Searcher) *planner {
	n := len(c.Members)
	p := &planner{Component: c, net: net, search: search, offends: make([]bool, n), forfeits: make([]bool, n), reasons: make([]*compute.NoPath, n)}
	p.sortMembers()
	p.findOffenders()
	p.stay = p.rate(&assignment{paths: c.Paths(), found: make([]compute.Path, n)})
	p.best = p.stay
	return p
}

// place plans within the bandwidth that is free. It moves as little as it can: first only the
// members that must move, then all if that gives a lower rank, and then each one alone.
func place(c *Component, net *Network, search Searcher) (*Plan, error) {
	p := newPlanner(c, net, search)
	must := slices.DeleteFunc(slices.Clone(p.movable), func(i int) bool { return c.Members[i].Cause == 0 && !p.offends[i] })
	joint, proved := p.solve(p.stay, must)
	p.consider(joint)
	gain := c.Gain
	// A member that joins, and moves anything, re-optimises its whole group.
	joined := slices.ContainsFunc(c.Members, func(m Member) bool { return m.Joined })
	if joined && slices.ContainsFunc(p.best.steps, func(s Step) bool { return !s.Path.Empty() }) {
		gain = ted.Some(0.0)
	}
	if len(must) < len(p.movable) {
		if !gain.Valid && !p.best.crossing && (p.satisfied() || c.Backlog && len(p.best.steps) > 0 && p.mended()) {
			return p.result(p.satisfied(), p.satisfied(), false), p.err
		}
		joint, proved = p.solve(p.stay, p.movable)
		p.consider(joint)
	}
	ordered := !gain.Valid || p.considerCost(joint, gain.Value)
	least := proved && slices.Equal(joint.rank, p.best.rank)
	// With one group and nothing else amiss, a search ranks as a plan does.
	optimal := slices.Equal(joint.rank, p.best.rank) && len(c.Groups) == 1 && len(c.Groups[0].First) == 0 && !c.related && !slices.ContainsFunc(p.movable, p.unmet)
	final := len(p.movable) == 1 || optimal || p.satisfied()
	if len(p.movable) > 1 && (!final || p.best.crossing || !ordered) {
		alone := p.oneByOne(gain.Valid)
		p.consider(alone)
		if gain.Valid {
			p.considerCost(alone, gain.Value)
		}
	}
	if p.best.rank[0] > 0 && p.evict() || !final && !least && p.best == p.stay && p.fewer(must, joint) {
		return p.result(false, false, false), p.err
	}
	return p.result(final || len(p.best.steps) == 0, least || p.satisfied(), least), p.err
}

// sortMembers orders those that can move as a strict group keeps them.
func (p *planner) sortMembers() {
	keys := make([]int, len(p.Members))
	for i, m := range p.Members {
		if m.Updates == 0 {
			continue
		}
		protects := slices.ContainsFunc(m.LSP.Groups, func(m lspdb.Membership) bool { return m.Protecting })
		for _, preferred := range [...]bool{p.GoesFirst(i), m.Path.Works(), !m.Path.Empty(), !protects, m.LSP.Inherited} {
			keys[i] = 2*keys[i] + one(!preferred)
		}
		p.movable = append(p.movable, i)
	}
	if !p.related {
		slices.SortStableFunc(p.movable, func(i, k int) int { return keys[i] - keys[k] })
		return
	}
	// The directions of a pair follow each other. One whose router has refused goes first,
	// so that the other does not leave it behind again.
	key := func(i int) []int {
		unit := p.unit(i)
		return []int{min(keys[i], keys[unit[len(unit)-1]]), slices.Min(unit), one(!p.Members[i].Refused)}
	}
	slices.SortStableFunc(p.movable, func(i, k int) int { return slices.Compare(key(i), key(k)) })
}

// findOffenders picks, from the last in precedence, the working members that must
// leave for the rest to share nothing.
func (p *planner) findOffenders() {
	paths := p.Paths()
	for _, i := range p.movable {
		p.forfeits[i] = p.Members[i].Evicted
		if !paths[i].Works() {
			paths[i] = nil
		}
	}
	for _, g := range p.Groups {
		for _, kinds := range slices.Compact([]compute.Disjointness{g.Disjoint, g.Disjoint | g.Fewest}) {
			pairs := p.conflicts(p.net, &g, paths, kinds)
			for _, i := range slices.Backward(p.movable) {
				before := len(pairs)
				if pairs = slices.DeleteFunc(pairs, func(pair [2]int) bool { return pair[0] == i || pair[1] == i }); len(pairs) < before {
					for _, k := range p.unit(i) {
						p.offends[k], p.forfeits[k] = true, p.forfeits[k] || g.Strict && kinds == g.Disjoint
					}
				}
			}
		}
	}
}

// solve searches with some members free to move, and reports whether the result is
// proved the best with all of them so. One that works loses its path only if it must
// give way; otherwise it is fixed, and the search is run again.
func (p *planner) solve(from *assignment, free []int) (a *assignment, proved bool) {
	if len(free) == 0 || p.err != nil {
		return from, false
	}
	found, proved, err := p.Search(p.net, p.search, from.paths, free)
	if err != nil {
		p.err = err
		return from, false
	}
	a = from.clone()
	for k, i := range free {
		m, why := &p.Members[i], found[i].NoPath
		if a.found[i] = found[i]; why != cannotFollow || p.reasons[i] == nil {
			p.reasons[i] = cmp.Or(why, p.reasons[i])
		}
		switch {
		case why == nil:
			if path := p.net.PathOf(m.LSP, &found[i]); m.Resend || !path.Same(m.Path) || !m.Path.Works() {
				a.paths[i] = path
			}
		case m.Path.Works() && !p.forfeits[i] && (why == unverifiable || !p.blocksFirst(a, i)):
			a, _ = p.solve(from, slices.Delete(slices.Clone(free), k, k+1))
			return a, false
		case m.Path.Empty() || why == unverifiable && m.Path.State == lspdb.Unresolved:
		case p.Strict(i) || m.Evicted || m.Path.State == lspdb.Cut && why.Cause != compute.NotFound:
			a.paths[i] = new(lspdb.Path) // a path that may yet work is withdrawn only for the sake of others
		}
	}
	return p.rate(a), proved
}

// blocksFirst reports whether a member that stays would break a strict group with one that goes
// first, and has a path only in an assignment.
func (p *planner) blocksFirst(a *assignment, i int) bool {
	paths, unit := slices.Clone(a.paths), p.unit(i)
	for _, k := range unit {
		paths[k] = p.Members[k].Path
	}
	blocks := func(k, first int) bool {
		return slices.Contains(unit, k) && !p.Members[first].Path.Works() && paths[first].Works() && p.GoesFirst(first)
	}
	return slices.ContainsFunc(p.Groups, func(g Group) bool {
		return g.strict() && slices.ContainsFunc(p.conflicts(p.net, &g, paths, g.Disjoint), func(pair [2]int) bool {
			return blocks(pair[0], pair[1]) || blocks(pair[1], pair[0])
		})
	})
}

// oneByOne lets each member in turn move alone, where that is better.
func (p *planner) oneByOne(forCost bool) *assignment {
	a, offenders := p.stay, p.Offenders(p.net, p.stay.paths)
	for _, i := range p.movable {
		if forCost || p.Members[i].Cause != 0 || slices.Contains(offenders, i) {
			if next, _ := p.solve(a, p.unit(i)); slices.Compare(next.rank, a.rank) < 0 || forCost && next.cheaper(a) {
				a = next
			}
		}
	}
	return a
}

// fewer searches with some members free where a search with all was of no use, and reports whether
// that is better. For each need, it frees all that have none. If the members of the joint
// assignment would wait for each other's bandwidth, it also frees each that moves there alone.
func (p *planner) fewer(must []int, joint *assignment) bool {
	tries := 0
	try := func(need int, helps func(k int) bool) {
		free := slices.DeleteFunc(slices.Clone(p.movable), func(k int) bool { return !slices.Contains(p.unit(need), k) && !helps(k) })
		if p.best == p.stay && p.unmet(need) && len(free) > len(p.unit(need)) && len(free) < len(p.movable) && tries < 2*maxAlternatives {
			a, _ := p.solve(p.stay, free)
			p.consider(a)
			tries++
		}
	}
	for _, i := range must {
		try(i, func(k int) bool { return !slices.Contains(must, k) })
	}
	for _, i := range must {
		for _, k := range p.movable {
			if slices.Compare(joint.rank, p.stay.rank) < 0 && joint.paths[i] != p.Members[i].Path && joint.paths[k] != p.Members[k].Path {
				try(i, func(n int) bool { return slices.Contains(p.unit(k), n) })
			}
		}
	}
	return p.best != p.stay
}

// evict withdraws the paths of members that must not stay, and cannot reach a new one since
// they would wait for each other's bandwidth. It reports whether there were any.
func (p *planner) evict() bool {
	before, a := p.best, p.best.clone()
	for _, i := range p.movable {
		if m := &p.Members[i]; m.Evicted && a.paths[i] == m.Path && m.Path.Works() {
			a.paths[i], a.found[i] = new(lspdb.Path), compute.Path{}
		}
	}
	if p.rate(a).rank[0] < before.rank[0] {
		p.consider(a)
	}
	return p.best != before
}

// cheaper reports whether a differs from b in nothing but a lower cost.
func (a *assignment) cheaper(b *assignment) bool {
	return a.cost < b.cost && slices.Equal(a.rank, b.rank) && slices.Equal(a.shared, b.shared)
}

// consider takes an assignment if its rank is the lowest yet, or as low and it can be
// reached without sharing on the way.
func (p *planner) consider(a *assignment) {
	if order := slices.Compare(a.rank, p.best.rank); order < 0 || order == 0 && p.best.crossing {
		if a = p.arrange(a, false); a != nil && (order < 0 || !a.crossing) {
			p.best = a
		}
	}
}

// considerCost takes an assignment if it saves so many percent of the cost. It reports
// false if that would have meant sharing on the way.
func (p *planner) considerCost(a *assignment, gain float64) bool {
	if !a.cheaper(p.best) {
		return true
	}
	if a = p.arrange(a, true); a == nil || a.crossing {
		return false
	}
	if a.cheaper(p.best) && 100*float64(p.best.cost-a.cost) >= gain*float64(p.best.cost) {
		a.dearer, p.best = cmp.Or(p.best.dearer, p.best), a
	}
	return true
}

// sharing returns the violations of strict groups on these paths, and what the groups
// share: that which they minimise first, nodes, links and SRLGs. It counts by group too.
func (c *Component) sharing(net *Network, paths []*lspdb.Path) (sum []int, byGroup []compute.Score) {
	sum = make([]int, 5)
	for _, g := range c.Groups {
		shared := c.shared(net, &g, paths, slices.DeleteFunc(slices.Clone(g.Members), func(i int) bool { return c.Members[i].Unreported })...)
		s := g.Count(&shared)
		if g.strict() {
			sum[0] += len(c.conflicts(net, &g, paths, g.Disjoint))
		}
		sum[1] += [...]int{compute.LinkDisjoint: s.Links, compute.NodeDisjoint: s.Nodes, compute.SRLGDisjoint: s.SRLGs, compute.Downtime: int(shared.Downtime)}[g.Fewest]
		sum[2], sum[3], sum[4], byGroup = sum[2]+s.Nodes, sum[3]+s.Links, sum[4]+s.SRLGs, append(byGroup, s)
	}
	return sum, byGroup
}

func (p *planner) rate(a *assignment) *assignment {
	a.sharing, a.shared = p.sharing(p.net, a.paths)
	a.rank, a.cost = append(make([]int, 0, len(p.movable)+7), a.sharing[0]), 0
	mismatches, stuck := 0, 0
	for _, i := range p.movable {
		m, path := &p.Members[i], a.paths[i]
		stays, mismatch := m.mustMove() && path == m.Path && !path.Empty(), p.Mismatch(a.paths, i) != 0
		a.rank[0], mismatches, stuck = a.rank[0]+one((stays || mismatch) && m.Evicted), mismatches+one(mismatch), stuck+one(stays)
		a.rank = append(a.rank, one(!path.Works()))
		if path.Works() {
			a.cost += path.Cost
		}
	}
	a.rank = append(append(a.rank, mismatches, stuck), a.sharing[1:]...)
	return a
}

// mustMove reports whether a member has a need that only a move of its own can meet.
func (m *Member) mustMove() bool { return m.Cause != 0 && !m.OnlyMismatched }

func one(counts bool) int {
	if counts {
		return 1
	}
	return 0
}

// unmet reports whether the best assignment leaves a member without a path, or on one
// that it should leave.
func (p *planner) unmet(i int) bool {
	m, path := &p.Members[i], p.best.paths[i]
	return !path.Works() || m.mustMove() && path == m.Path || p.Mismatch(p.best.paths, i) != 0
}

// satisfied reports whether moving more members could not lower the best rank.
func (p *planner) satisfied() bool {
	blocked := func(i int) bool { // partners are in the way only of a path that exists
		why := p.reasons[i]
		return p.unmet(i) && (why == nil || p.related || why.Cause == compute.NotDisjoint || why.Cause == compute.NotFound ||
			why.Cause != compute.Unreachable && p.Members[i].LSP.Bandwidth() > 0) // a bound may fail only for lack of room
	}
	return !slices.ContainsFunc(p.movable, blocked) && p.best.rank[0] == 0 && (slices.Max(p.best.sharing) == 0 ||
		p.LowerBound == ted.Some(p.best.shared[0]) && !slices.ContainsFunc(p.movable, p.unmet) || len(p.Offenders(p.net, p.best.paths)) == 0)
}

// mended reports whether the best assignment gives a path to all that are broken.
func (p *planner) mended() bool {
	return !slices.ContainsFunc(p.movable, func(i int) bool { return p.Members[i].Cause == lspdb.Broken && p.unmet(i) })
}

var noBetter = &compute.NoPath{Detail: "any path for it would leave its groups worse off"}

// maxBottlenecks bounds what a proof remembers about bandwidth.
const maxBottlenecks = 256

func (p *planner) result(final, proved, least bool) *Plan {
	for k := range p.best.steps {
		if s := &p.best.steps[k]; !s.Detour {
			s.Need = p.why(p.best, p.Find(s.LSP))
		}
	}
	plan := &Plan{Steps: p.best.steps, Obstacles: make([]*compute.NoPath, len(p.Members)), Final: final, Proved: proved}
	proof, unmet, searched := &plan.Proof, false, slices.Clip(p.movable)
	for _, i := range p.movable {
		if k, paired := p.Opposite(i); paired && p.Members[k].Updates == 0 { // its constraints count, though it stays
			searched = append(searched, k)
		}
		if p.GoesFirst(i) { // and any booking may change which path is shortest
			proof.Shortest, plan.Proved = true, plan.Proved && p.Members[i].LSP.Bandwidth() == 0
		}
		if p.unmet(i) {
			plan.Obstacles[i], unmet = cmp.Or(p.reasons[i], noBetter), true
		}
	}
	if len(p.Groups) == 1 && !unmet && p.Groups[0].Fewest != compute.Downtime { // a score does not hold that
		proof.Shared = p.best.shared[0]
		plan.Least = proof.Shared != compute.Score{} && (least || p.LowerBound == ted.Some(proof.Shared))
	}
	proof.Measured = slices.ContainsFunc(searched, func(i int) bool { return p.Members[i].LSP.Measures() != 0 })
	own, demand, priority := p.demand(searched)
	if proof.Version, proof.Own, proof.Priority, proof.Volatile = p.net.DB.Version, own, priority, demand > 0; !proof.Volatile || !unmet && slices.Max(p.best.sharing) == 0 {
		return plan
	}
	free := p.net.DB.Free(proof.Priority, proof.Own)
	for a := range p.net.DB.Scarce(demand) {
		if len(proof.Bottlenecks) > maxBottlenecks {
			break
		} else if room := free(a); room < demand {
			proof.Bottlenecks = append(proof.Bottlenecks, lspdb.Bottleneck{Arc: p.net.DB.Index().Stable(a), Free: room})
		}
	}
	if proof.Volatile = len(proof.Bottlenecks) > maxBottlenecks; proof.Volatile {
		proof.Bottlenecks = nil
	}
	return plan
}
