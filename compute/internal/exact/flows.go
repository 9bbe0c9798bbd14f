package exact

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/pced/pced/compute/internal/flow"
	"github.com/pced/pced/compute/internal/graph"
)

// maxDepth bounds the decisions on the way to one node of a flowRouter.
const maxDepth = 256

// A flowRouter finds the cheapest answer that shares only what is paid, depth-first.
//
// A min-cost flow keeps the members of a pool apart, except for risks. If two of its legs have an
// unpaid risk in common, then the flow avoids the one, or the other, or one member takes both. In
// that case the piece from the one to the other leaves the pool, and becomes a flow of its own.
// Two flows that meet are parted as members are: one of them gives way.
//
// Each dead end has a reason: the decisions and the unpaid items that make it one. The search
// jumps back over decisions that are no part of it, and the reason at the root is a core.
type flowRouter struct {
	*model
	search *coreSearch
	charge Charge
	tight  []int32 // by arc: an unpaid item that keeps two members from sharing it, or none
	roots  []*pool // that are being routed

	effort   int  // steps left
	stopped  bool // before the end
	answered bool // some node had no conflict, or cost too much
	// mispaired is the least cost of a flow without conflicts whose heads lead to the wrong tails.
	mispaired uint64
	refuted   int // the number of cores found

	// Stacks, which grow with the depth.
	flows       []*flow.Flow
	usedFlows   int
	commodities []commodity
	bans        []ban
	exhausted   []exhaustion
	reasons     []reason

	gains    []uint64 // by item: a running mean of what its forks gained
	failures []int    // by item: the dead ends below its forks in this run
	tracer   tracer
}

// A commodity is a pool, or a piece that was taken from one. The pools come first.
type commodity struct {
	*flow.Flow
	pool int // index into roots

	// A piece leads from one node of the pool's flow to another. Its first and last legs may be
	// given; its flow is what lies between.
	from, to   int32
	given      [2]int32
	prev, next int // the pieces that the same member takes straight before and after, or none
	depth      int // of the decision that made it
}

// A ban is an arc that a decision has closed to a commodity of a pool.
type ban struct {
	arc         int32
	pool, depth int
}

// An exhaustion is a first child that has been searched. Its siblings need not make it again
// while there are as many commodities.
type exhaustion struct {
	side
	commodities, depth int
}

// A reason has a bit for the decision at each depth, and then one for each item.
type reason []uint64

func (r reason) add(bit int)      { r[bit/64] |= 1 << (bit % 64) }
func (r reason) has(bit int) bool { return r[bit/64]>>(bit%64)&1 != 0 }

func (r reason) addItem(item int32) { r.add(maxDepth + int(item)) }

// addAbove adds every decision above a depth.
func (r reason) addAbove(depth int) {
	for d := range depth {
		r.add(d)
	}
}

func (r reason) items() core {
	items := core{}
	for i, word := range r[maxDepth/64:] {
		for ; word != 0; word &= word - 1 {
			items = append(items, int32(64*i+bits.TrailingZeros64(word)))
		}
	}
	return items
}

// A side is what one commodity would have to avoid: an arc, or else all the users of an item.
type side struct {
	commodity int
	arc, item int32
}

// A clash is two uses of an unpaid item. It is joinable if one member could make both.
type clash struct {
	item     int32
	sides    [2]side
	joinable bool
}

const untried = graph.Unlimited

func (r *flowRouter) reset(c *coreSearch) {
	r.model, r.search, r.refuted, r.reasons = &c.model, c, 0, r.reasons[:0]
	r.tight, r.gains = graph.Sized(r.tight, len(r.net.Arcs)), filled(r.gains, len(r.prices), untried)
	r.tracer.reset(r)
}

// run searches with what the ascent says is owed. If it finds that there is no such answer at
// any cost, it returns a core.
func (r *flowRouter) run(charge Charge, effort int) (why core, finished bool) {
	r.charge, r.effort, r.stopped, r.failures = charge, effort, false, filled(r.failures, len(r.prices), 0)
	r.findTight()
	if r.merged != nil {
		r.searchPools([]*pool{r.merged})
	}
	if r.merged == nil || r.mispaired < graph.Unlimited && (Score{charge, r.mispaired}).Less(r.search.best) {
		r.effort, r.stopped = effort, false
		r.searchPools(r.pools)
	}
	if r.stopped || r.answered {
		return nil, !r.stopped
	}
	r.refuted++
	return r.reasons[0].items(), true
}

func (r *flowRouter) findTight() {
	for arc := range int32(len(r.tight)) {
		r.tight[arc] = r.blame(arc, r.search.ascent.owed)
	}
}

// leastCost bounds the cost of the answers that share only items that owe nothing. It need not
// be exact above enough.
func (r *flowRouter) leastCost(enough uint64) (cost uint64) {
	r.findTight()
	pools := r.pools
	if r.merged != nil {
		pools = []*pool{r.merged}
	}
	r.usedFlows = 0
	for _, p := range pools {
		f := r.widened(p)
		if f.Balance(enough-cost) != flow.Balanced {
			return enough
		}
		cost += f.Cost
	}
	return cost
}

func (r *flowRouter) copyOf(f *flow.Flow) *flow.Flow {
	if r.usedFlows == len(r.flows) {
		r.flows = append(r.flows, new(flow.Flow))
	}
	r.usedFlows++
	r.flows[r.usedFlows-1].Copy(f)
	return r.flows[r.usedFlows-1]
}

// widened returns a pool's empty flow, with room for all on the arcs that can be shared.
func (r *flowRouter) widened(p *pool) *flow.Flow {
	f := r.copyOf(&p.empty)
	for arc, item := range r.tight {
		if item == none {
			f.Widen(int32(arc))
		}
	}
	return f
}

func (r *flowRouter) searchPools(pools []*pool) {
	r.roots, r.answered, r.mispaired = pools, false, graph.Unlimited
	r.usedFlows, r.commodities, r.bans, r.exhausted = 0, r.commodities[:0], r.bans[:0], r.exhausted[:0]
	for i, p := range pools {
		r.commodities = append(r.commodities, commodity{Flow: r.widened(p), pool: i, given: [2]int32{none, none}})
		if !r.balance(r.commodities, i, 0) {
			return
		}
	}
	r.descend(r.commodities, 0)
}

// reasonAt returns the empty reason of the node at a depth.
func (r *flowRouter) reasonAt(depth int) reason {
	for len(r.reasons) <= depth {
		r.reasons = append(r.reasons, make(reason, (maxDepth+len(r.prices))/64+1))
	}
	clear(r.reasons[depth])
	return r.reasons[depth]
}

// ceiling returns the least cost that is of no interest.
func (r *flowRouter) ceiling() uint64 {
	switch best := r.search.best; {
	case best.Charge == r.charge:
		return min(best.Cost, r.mispaired)
	case best.less(r.charge):
		return 0
	}
	return r.mispaired
}

func (r *flowRouter) costOf(state []commodity) (cost uint64) {
	for i := range state {
		cost += state[i].Cost
		for _, leg := range state[i].given {
			if leg != none {
				cost += r.roots[state[i].pool].costs[leg]
			}
		}
	}
	return cost
}

// closeByCost ends a node for a reason that does not make a core.
func (r *flowRouter) closeByCost(depth int) {
	r.answered = true
	r.reasonAt(depth).addAbove(depth)
}

// balance repairs one flow of the node at a depth. If it cannot, it gives the node its reason.
func (r *flowRouter) balance(state []commodity, i, depth int) bool {
	c, outcome := &state[i], flow.TooDear
	if others, ceiling := r.costOf(state)-c.Cost, r.ceiling(); others < ceiling {
		outcome = c.Balance(ceiling - 1 - others)
	}
	switch outcome {
	case flow.Balanced:
	case flow.TooDear:
		r.closeByCost(depth)
	case flow.Stuck:
		r.explainCut(state, c, r.reasonAt(depth))
	}
	return outcome == flow.Balanced
}

func (r *flowRouter) explainCut(state []commodity, c *commodity, why reason) {
	for _, arc := range c.Cut() {
		if item := r.tight[arc]; item != none && (c.On(arc) > 0 || !r.isLeg(arc) && r.terminal[item]) {
			why.addItem(item)
		}
	}
	for _, b := range r.bans {
		if b.pool == c.pool && r.net.Crosses(b.arc) && c.Closed(b.arc) {
			why.add(b.depth)
		}
	}
	r.blamePieces(state, c.pool, why)
}

// blamePieces adds the decisions that took pieces from a pool.
func (r *flowRouter) blamePieces(state []commodity, pool int, why reason) {
	for _, piece := range state[len(r.roots):] {
		if piece.pool == pool {
			why.add(piece.depth)
		}
	}
}

// descend searches below a node whose flows are balanced, and gives it its reason.
func (r *flowRouter) descend(state []commodity, depth int) {
	if r.effort--; r.effort < 0 || depth == maxDepth || r.search.s.mustStop() {
		r.stopped = true
		return
	}
	clashes := r.tracer.inspect(state, depth == 0)
	if len(clashes) == 0 || r.costOf(state) >= r.ceiling() {
		r.closeByCost(depth)
		return
	}
	c := r.choose(state, clashes, depth)
	r.reasonAt(depth).addItem(c.item)
	before := len(r.exhausted)
	defer func() { r.exhausted = r.exhausted[:before] }()
	for _, s := range c.sides {
		if !r.explore(state, depth, c.item, func() []commodity { return r.avoid(state, s, depth) }) {
			return
		}
		r.exhausted = append(r.exhausted, exhaustion{s, len(state), depth})
	}
	if c.joinable {
		r.exploreJoins(state, c, depth)
	}
}

// explore searches one child. It is false if the node needs no other.
func (r *flowRouter) explore(state []commodity, depth int, item int32, child func() []commodity) bool {
	if r.within(func() {
		if next := child(); next != nil {
			r.descend(next, depth+1)
		}
	}); r.stopped {
		return false
	}
	why, below := r.reasons[depth], r.reasons[depth+1]
	switch {
	case !below.has(depth):
		copy(why, below)
		return false
	case r.costOf(state) >= r.ceiling():
		r.closeByCost(depth)
		return false
	}
	r.failures[item]++
	for i := range why {
		why[i] |= below[i]
	}
	why[depth/64] &^= 1 << (depth % 64)
	return true
}

// within undoes what a function adds to the stacks.
func (r *flowRouter) within(do func()) {
	flows, commodities, bans := r.usedFlows, len(r.commodities), len(r.bans)
	do()
	r.usedFlows, r.commodities, r.bans = flows, r.commodities[:commodities], r.bans[:bans]
}

// fork returns a copy of a node, with some commodities more, in which one flow may change.
func (r *flowRouter) fork(state []commodity, changed int, added ...commodity) []commodity {
	start := len(r.commodities)
	r.commodities = append(append(r.commodities, state...), added...)
	child := r.commodities[start:]
	child[changed].Flow = r.copyOf(child[changed].Flow)
	return child
}

func (r *flowRouter) ban(c *commodity, arc int32, depth int) {
	if !c.Closed(arc) {
		c.Close(arc)
		r.bans = append(r.bans, ban{arc, c.pool, depth})
	}
}

// avoid returns the child in which a side gives way, or nil if that is a dead end.
func (r *flowRouter) avoid(state []commodity, s side, depth int) []commodity {
	for _, e := range r.exhausted {
		if e.side == s && e.commodities == len(state) {
			why := r.reasonAt(depth + 1)
			copy(why, r.reasons[e.depth])
			why.add(depth)
			return nil
		}
	}
	arcs := []int32{s.arc}
	if s.item != none {
		arcs = r.users[s.item]
	}
	child := r.fork(state, s.commodity)
	c := &child[s.commodity]
	for _, arc := range arcs {
		if r.ban(c, arc, depth); arc == c.given[0] || arc == c.given[1] {
			why := r.reasonAt(depth + 1)
			why.add(depth)
			why.add(c.depth)
			return nil
		}
	}
	if !r.balance(child, s.commodity, depth+1) {
		return nil
	}
	return child
}

// choose tries a few clashes, and returns the one that raises the bound most, with its
// cheaper side first. One that leaves no choice is taken at once.
func (r *flowRouter) choose(state []commodity, clashes []clash, depth int) (best clash) {
	const candidates = 4
	slices.SortStableFunc(clashes, func(a, b clash) int { return cmp.Compare(r.gains[b.item], r.gains[a.item]) })
	cost, answered, bestGain := r.costOf(state), r.answered, uint64(0)
	defer func() { r.answered = answered }()
	most := min(r.ceiling()-cost, cost+1)
	for i, c := range clashes[:min(len(clashes), candidates)] {
		known := &r.gains[c.item]
		if i > 0 && *known <= bestGain {
			break
		}
		extra := [2]uint64{most, most}
		for k, s := range c.sides {
			r.within(func() {
				if child := r.avoid(state, s, depth); child != nil {
					extra[k] = min(r.costOf(child)-cost, most-1)
				}
			})
		}
		if extra[1] < extra[0] {
			c.sides[0], c.sides[1], extra[0], extra[1] = c.sides[1], c.sides[0], extra[1], extra[0]
		}
		gain := 8*extra[0] + extra[1]
		if *known == untried {
			*known = gain
		}
		if *known = (*known + gain) / 2; extra[1] == most {
			return c
		}
		if i == 0 || gain > bestGain {
			best, bestGain = c, gain
		}
	}
	return best
}

// mostInTheWay returns the item at which the last run met most dead ends, if there is one.
func (r *flowRouter) mostInTheWay() core {
	if most := slices.Max(r.failures); most > 0 {
		return core{int32(slices.Index(r.failures, most))}
	}
	return nil
}
