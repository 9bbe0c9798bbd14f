package exact

import (
	"container/heap"
	"slices"

	"github.com/pced/pced/compute/internal/graph"
)

const (
	// maxQueued bounds the queue of a core search, to about 16 MiB. Beyond it the search is depth-first.
	maxQueued = 1 << 16
	// maxLearnt bounds the cores that are kept.
	maxLearnt = 1 << 11
	// firstEffort is the number of steps that the first attempt to route a choice may take.
	firstEffort = 200
)

// A coreSearch decides what to share before it decides where to go. It branches on cores until
// the flows fit through what is paid, and then has them routed with nothing else shared. If
// that fails, the reason is one more core.
type coreSearch struct {
	s         *Solver
	firstStep int // of the solver's
	model
	ascent ascent
	router flowRouter

	negotiation negotiation
	owners      ownerSearch
	pair        pairSearch
	crossing    crossingSearch

	// best is the score of the best routes found, even if they break a term that flows ignore.
	best Score
	base []status // by item, before any decision

	queue    choiceQueue
	stack    []*choice
	deferred []*choice // that took too long to route, and will have another turn
}

// A choice pays for one item of its parent's core, and bars those before it. It stands for the
// answers that share all that is paid, and nothing that is barred.
type choice struct {
	parent *choice
	item   int32
	before core
	depth  int

	bound  Score
	branch core // empty if it is ready to be routed
	learnt int  // the number of cores that the bound knew of
	costed bool // the bound has a cost
	effort int
}

// run searches until the solver must stop. No answer is better than the score that it returns.
func (c *coreSearch) run(s *Solver, m Method) Score {
	c.start(s)
	if m == Clauses {
		if root := c.next(); root != nil {
			return c.pair.run(c, root.bound)
		}
	}
	retryAt, plungeAt := 0, 0
	for {
		var n *choice
		if len(c.deferred) == 0 || s.steps < retryAt {
			n = c.next()
		}
		if n == nil && len(c.deferred) > 0 {
			n, c.deferred = c.deferred[0], c.deferred[1:]
		}
		if n == nil {
			return c.best
		}
		if s.mustStop() {
			return c.leastBound(n)
		}
		c.negotiation.keepUp(c, n.bound.Charge)
		if s.steps >= plungeAt && len(n.branch) > 0 {
			c.plunge(n)
			plungeAt = 2 * s.steps
		}
		if c.expand(n) {
			c.deferred, retryAt = append(c.deferred, n), s.steps+n.effort/4
		}
	}
}

func (c *coreSearch) start(s *Solver) {
	c.s, c.best, c.queue, c.stack, c.deferred = s, s.best, nil, nil, nil
	c.build(s)
	c.owners.ready, c.negotiation.turns, c.firstStep = false, 0, s.steps
	c.ascent.reset(&c.model, s.clock)
	c.router.reset(c)
	c.base = filled(c.base, len(c.prices), undecided)
	for item, price := range c.prices {
		switch price {
		case Charge{}:
			c.base[item] = paid
		case forbidden:
			c.base[item] = barred
		}
	}
	root := &choice{item: none}
	c.evaluate(root)
	c.push(root)
}

func (c *coreSearch) push(n *choice) {
	switch {
	case !n.bound.Less(c.best):
	case len(c.queue) < maxQueued && !c.s.Tuning.DepthFirst && len(c.stack) == 0:
		heap.Push(&c.queue, n)
	default:
		c.stack = append(c.stack, n)
	}
}

// next takes the choice whose turn it is, or returns nil.
func (c *coreSearch) next() (n *choice) {
	if last := len(c.stack) - 1; last >= 0 {
		n, c.stack = c.stack[last], c.stack[:last]
	} else if len(c.queue) > 0 && c.queue[0].bound.Less(c.best) {
		n, _ = heap.Pop(&c.queue).(*choice)
	}
	return n
}

func (c *coreSearch) leastBound(n *choice) Score {
	open := slices.Concat([]*choice{n, {bound: c.best}}, c.queue[:min(len(c.queue), 1)], c.stack, c.deferred)
	return slices.MinFunc(open, func(a, b *choice) int { return a.bound.compare(b.bound) }).bound
}

// load gives the items a choice's status, and returns what it has paid. That is forbidden if the
// choice contradicts itself.
func (c *coreSearch) load(n *choice) (charge Charge) {
	c.ascent.status = append(c.ascent.status[:0], c.base...)
	state := c.ascent.status
	for k := n; k != nil; k = k.parent {
		for _, item := range k.before {
			state[item] = barred
		}
	}
	for ; n.parent != nil; n = n.parent {
		items := []int32{n.item}
		if chain := n.item - c.chainItem(0); chain >= 0 && n.item < c.firstRisk {
			items = c.needs[chain]
		}
		for _, item := range items {
			if state[item] == barred {
				return forbidden
			}
			if state[item] == undecided {
				state[item], charge = paid, charge.plus(c.prices[item])
			}
		}
	}
	return charge
}

// evaluate raises a choice's bound, and finds the core to branch on.
func (c *coreSearch) evaluate(n *choice) {
	c.s.steps++
	a, bound := &c.ascent, Score{Charge: c.load(n)}
	if n.learnt = c.router.refuted; bound.Charge != forbidden && !c.best.less(bound.Charge) {
		bound.Charge = a.bound(bound.Charge, c.best.Charge)
		n.branch = slices.Clone(a.branch)
	}
	if n.costed = bound.Charge == c.best.Charge; n.costed && a.complete && c.best != noAnswer {
		bound.Cost = c.router.leastCost(c.best.Cost)
	}
	if n.bound.Less(bound) {
		n.bound = bound
	}
}

// expand replaces a choice by its children, or settles it. It reports whether it needs more effort.
func (c *coreSearch) expand(n *choice) (again bool) {
	if n.bound.Less(c.best) && n.effort == 0 && (n.learnt < c.router.refuted || !n.costed && n.bound.Charge == c.best.Charge) {
		before := n.bound
		if c.evaluate(n); n.bound != before {
			c.push(n)
			return false
		}
	}
	if !n.bound.Less(c.best) {
		return false
	}
	if len(n.branch) == 0 {
		n.effort = max(4*n.effort, c.s.scaled(firstEffort))
		if !c.route(n) {
			if n.effort == c.s.scaled(firstEffort) {
				c.plunge(n)
			}
			return true
		}
	}
	for _, child := range slices.Backward(c.children(n)) {
		c.push(child)
	}
	return false
}

// route reports whether it has settled a choice, or found a core to branch on.
func (c *coreSearch) route(n *choice) bool {
	charge := c.load(n)
	c.ascent.oweUnpaid()
	reason, finished := c.router.run(charge, n.effort)
	if !finished && !c.router.answered && len(c.pools) == 2 {
		reason = c.refuteCrossing(n)
		finished = reason != nil
	}
	if reason != nil {
		a := &c.ascent
		if len(a.learnt) >= c.s.scaled(maxLearnt) {
			a.learnt = slices.Delete(a.learnt, 0, len(a.learnt)/2)
		}
		a.learnt, n.branch = append(a.learnt, reason), a.undecidedOf(nil, reason)
	}
	return finished
}

// refuteCrossing returns a core if two pools cannot keep apart. It first lets them share any
// risk, as a core without risks rules out far more.
func (c *coreSearch) refuteCrossing(n *choice) core {
	owed := slices.Clone(c.ascent.owed)
	clear(owed[c.firstRisk:])
	why, finished := c.crossing.refute(c, owed, n.effort)
	if why == nil && finished {
		why, _ = c.crossing.refute(c, c.ascent.owed, n.effort)
	}
	if why != nil {
		c.router.refuted++
	}
	return why
}

// children returns those of a choice that could have a better answer, the most promising first.
func (c *coreSearch) children(n *choice) (children []*choice) {
	for i, item := range n.branch {
		child := &choice{parent: n, item: item, before: n.branch[:i], depth: n.depth + 1, bound: n.bound}
		if !c.s.clock.ExpiredNow() {
			c.evaluate(child)
		}
		if child.bound.Less(c.best) {
			children = append(children, child)
		}
	}
	slices.SortStableFunc(children, func(a, b *choice) int { return a.bound.compare(b.bound) })
	return children
}

// plunge looks for an answer by always taking the best child. Where routing takes too long, it
// pays for what was most in the way.
func (c *coreSearch) plunge(from *choice) {
	for n := new(*from); n.bound.Less(c.best) && !c.s.mustStop(); {
		if c.negotiation.keepUp(c, from.bound.Charge); !n.bound.Less(c.best) {
			return
		}
		if len(n.branch) == 0 {
			finished := false
			if n.effort == 0 {
				n.effort = c.s.scaled(firstEffort / 2)
				finished = c.route(n)
			}
			if !finished {
				n.branch = c.router.mostInTheWay()
			}
		}
		children := c.children(n)
		if len(children) == 0 {
			return
		}
		n = children[0]
	}
}

// offer takes a walk for each member, as legs.
func (c *coreSearch) offer(walks [][]int32) {
	s := c.s
	plans, arcs, uses := len(s.plans), len(s.arcs), len(s.uses)
	s.trial = s.trial[:0]
	valid := true
	for i, legs := range walks {
		m, r := &s.Members[i], graph.Route{}
		for _, leg := range c.withoutLoops(legs) {
			r.Arcs = c.appendArcs(r.Arcs, leg)
		}
		r.Cost = m.query().Objective.Sum(r.Arcs)
		valid = valid && !slices.ContainsFunc(m.query().Bounds, func(b graph.Bound) bool { return b.Weights.Sum(r.Arcs) > b.Max })
		s.trial = append(s.trial, s.planOf(r))
	}
	score := s.survey(s.trial, none)
	if score.Less(c.best) {
		c.best = score
	}
	if _, over := s.overbooked(s.trial); valid && !over {
		s.consider(s.trial, score)
	}
	s.plans, s.arcs, s.uses = s.plans[:plans], s.arcs[:arcs], s.uses[:uses]
}

// A choiceQueue is a [heap.Interface]: the least bound first, and of those the deepest.
type choiceQueue []*choice

func (q *choiceQueue) Len() int      { return len(*q) }
func (q *choiceQueue) Swap(i, k int) { (*q)[i], (*q)[k] = (*q)[k], (*q)[i] }
func (q *choiceQueue) Push(n any)    { *q = append(*q, n.(*choice)) } //nolint:forcetypeassert // only push calls it

func (q *choiceQueue) Less(i, k int) bool {
	a, b := (*q)[i], (*q)[k]
	return a.bound.Less(b.bound) || a.bound == b.bound && a.depth > b.depth
}

func (q *choiceQueue) Pop() any {
	n := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return n
}
