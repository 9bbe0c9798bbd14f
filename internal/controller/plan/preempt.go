package plan

import (
	"cmp"
	"slices"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/ted"
)

// Yields reports whether an LSP may be displaced at a setup priority. Both directions of
// a co-routed pair would have to move, so both must yield.
func (n *Network) Yields(l *lspdb.LSP, priority uint8) bool {
	yields := func(l *lspdb.LSP) bool {
		return l.YieldsTo(priority) && n.Mode(l, lspdb.Preempted) != LeftAlone
	}
	return yields(l) && (n.DB.Opposite(l) == nil || yields(n.DB.Opposite(l)))
}

// Without returns the network as it is once some LSPs have given up their bandwidth.
func (n *Network) Without(victims []*lspdb.LSP) *Network {
	net := *n
	net.yield = lspdb.Yield{}
	for _, l := range victims {
		net.yield.Add(l)
	}
	return &net
}

// A placement is new paths that may need the bandwidth of others.
type placement[T any] struct {
	answer  T
	missing int                 // members whose need it does not meet
	arcs    []lspdb.Arc         // of the new paths
	fits    func(*Network) bool // whether they have room there
	victims []*lspdb.LSP
}

// maxAlternatives bounds the searches that try to do without one LSP or another.
const maxAlternatives = 8

// displace returns a placement that misses fewer members than so many, with the LSPs that
// it must displace, or nil. It turns to a priority only if all lower ones do not suffice,
// and then tries to do without each victim in turn.
func displace[T any](net *Network, priority uint8, missing int, spared func(*lspdb.LSP) bool, place func(*Network) (*placement[T], error)) (*placement[T], error) {
	var byPriority [spec.LowestPriority + 1][]*lspdb.LSP
	for l := range net.DB.LSPs(0) {
		if l.Displaceable() && net.Yields(l, priority) && !spared(l) {
			byPriority[l.Holding.Value] = append(byPriority[l.Holding.Value], l)
		}
	}
	var best *placement[T]
	var candidates []*lspdb.LSP
	try := func(candidates []*lspdb.LSP) error {
		p, err := place(net.Without(candidates))
		if err != nil || p.missing > missing || p.missing == missing && best == nil {
			return err
		}
		if p.victims = needed(net, candidates, p); p.missing < missing || slices.Compare(loss(p.victims), loss(best.victims)) < 0 {
			best, missing = p, p.missing
		}
		return nil
	}
	for _, level := range slices.Backward(byPriority[:]) {
		if len(level) == 0 || best != nil {
			continue
		}
		candidates = append(candidates, level...)
		if err := try(candidates); err != nil {
			return nil, err
		}
	}
	tried := map[lspdb.ID]bool{}
	for best != nil && len(tried) < maxAlternatives {
		i := slices.IndexFunc(best.victims, func(l *lspdb.LSP) bool { return !tried[l.ID] })
		if i < 0 {
			break
		}
		victim := best.victims[i]
		tried[victim.ID] = true
		others := slices.DeleteFunc(slices.Clone(candidates), func(l *lspdb.LSP) bool { return l == victim })
		if err := try(others); err != nil {
			return nil, err
		}
		if !slices.Contains(best.victims, victim) {
			candidates = others
		}
	}
	return best, nil
}

// needed returns candidates that make room for a placement, none of them needlessly. It
// spares those of the highest priority first, then the largest, then the oldest.
func needed[T any](net *Network, candidates []*lspdb.LSP, p *placement[T]) []*lspdb.LSP {
	victims := slices.DeleteFunc(slices.Clone(candidates), func(l *lspdb.LSP) bool {
		return !slices.ContainsFunc(l.Footprint(nil), func(a lspdb.Arc) bool { return slices.Contains(p.arcs, a) })
	})
	slices.SortFunc(victims, func(l, m *lspdb.LSP) int {
		return cmp.Or(cmp.Compare(l.Holding.Value, m.Holding.Value), cmp.Compare(m.Bandwidth(), l.Bandwidth()), cmp.Compare(l.ID, m.ID))
	})
	net = net.Without(victims)
	return slices.DeleteFunc(victims, func(l *lspdb.LSP) bool {
		net.yield.Remove(l)
		spared := p.fits(net)
		if !spared {
			net.yield.Add(l)
		}
		return spared
	})
}

// loss ranks sets of victims: by their bandwidth at each priority from the highest, and
// then by their number.
func loss(victims []*lspdb.LSP) []uint64 {
	sums := make([]uint64, spec.LowestPriority+2)
	for _, l := range victims {
		sums[l.Holding.Value] += l.Bandwidth()
		sums[spec.LowestPriority+1]++
	}
	return sums
}

// preempt returns a plan that meets the need of a member which a plan without victims
// leaves unmet, or nil. No member of a lower priority moves in it, or the victims could
// be making room for that one.
func preempt(c *Component, net *Network, search Searcher, plain *Plan) (*Plan, error) {
	for priority := range uint8(spec.LowestPriority) {
		needy := func(i int) bool { return c.claims(plain, i) && c.Members[i].LSP.Constraints.Priority == priority }
		missing := c.count(needy)
		if missing == 0 {
			continue
		}
		part := c.holding(func(i int) bool {
			l := c.Members[i].LSP
			return l.Bandwidth() > 0 && (!l.Preempts() || l.Constraints.Priority > priority)
		})
		part.Gain, part.LowerBound = ted.Optional[float64]{}, ted.Optional[compute.Score]{}
		for i := range part.Members {
			m := &part.Members[i]
			m.Joined, m.Resend = false, m.Resend || needy(i) && m.mustMove() // room on the path that it has will do
		}
		best, err := displace(net, priority, missing, c.spares, func(net *Network) (*placement[*Plan], error) {
			plan, err := place(part, net, search)
			p := &placement[*Plan]{answer: plan, missing: c.count(func(i int) bool { return needy(i) && (plan.Obstacles[i] != nil || len(plan.Steps) == 0) })}
			p.fits = func(net *Network) bool { return plan.HasRoom(part, net) }
			for _, s := range plan.Steps {
				p.arcs = append(p.arcs, s.Path.Arcs...)
			}
			return p, err
		})
		if err != nil {
			return nil, err
		} else if best != nil {
			return best.answer.displacing(part, best.victims, priority, plain), nil
		}
	}
	return nil, nil
}

// spares reports whether a component may not displace an LSP: a member, or one that could in turn
// displace a member that goes first in a strict group. To get a path again, that member could take
// the one that was just won, and all would begin anew.
func (c *Component) spares(l *lspdb.LSP) bool {
	threatened := func(i int) bool {
		m := c.Members[i].LSP
		return c.GoesFirst(i) && c.Strict(i) && m.Bandwidth() > 0 && m.Holding.Valid && m.Holding.Value > l.Constraints.Priority
	}
	return c.Find(l.ID) >= 0 || l.Preempts() && c.count(threatened) > 0
}

// claims reports whether a plan leaves a member in need that may displace others. While some
// are being displaced only those may, so that priorities fall along any chain.
func (c *Component) claims(p *Plan, i int) bool {
	why, displaced := p.Obstacles[i], func(m Member) bool { return m.Cause == lspdb.Preempted }
	return why != nil && why.Cause != compute.Unreachable && c.Members[i].Updates > 0 && c.Members[i].LSP.Preempts() &&
		(displaced(c.Members[i]) || !slices.ContainsFunc(c.Members, displaced))
}

func (c *Component) count(counts func(i int) bool) (n int) {
	for i := range c.Members {
		n += one(counts(i))
	}
	return n
}

// displacing completes a plan for part of a component. What it has shown of the network
// holds only without its victims.
func (p *Plan) displacing(part *Component, victims []*lspdb.LSP, priority uint8, plain *Plan) *Plan {
	for _, l := range victims {
		p.Victims = append(p.Victims, l.ID)
	}
	for i := range part.Members {
		if part.Members[i].Updates == 0 {
			p.Obstacles[i] = plain.Obstacles[i]
		}
	}
	p.Priority, p.Proof, p.Final, p.Proved, p.Least = priority, plain.Proof, false, false, false
	return p
}

// HasRoom reports whether each step that is left fits after those before it.
func (p *Plan) HasRoom(c *Component, net *Network) bool {
	now := c.Paths()
	for _, s := range p.Steps {
		i := c.Find(s.LSP)
		if !c.Fits(net, now, i, s.Path) {
			return false
		}
		now[i] = s.Path
	}
	return true
}

// Blocked returns an LSP of a plan whose paths are booked that a victim is still in the way of.
func (p *Plan) Blocked(net *Network, victim *lspdb.LSP) (id lspdb.ID, blocked bool) {
	path, free := victim.Expected(), net.DB.Free(victim.Constraints.Priority, []*lspdb.LSP{victim})
	for _, a := range net.DB.Index().Arcs(path) {
		wants := func(s Step) bool {
			l := net.DB.LSP(s.LSP)
			return l != nil && l.Preempts() && slices.Contains(s.Path.Arcs, net.DB.Index().Stable(a))
		}
		if i := slices.IndexFunc(p.Steps, wants); i >= 0 && path.Works() && free(a) < victim.Bandwidth() {
			return p.Steps[i].LSP, true
		}
	}
	return 0, false
}

// Displace answers a request for new LSPs of a setup priority, off what is drained or
// booked. If members lack room, it also returns the LSPs that would have to give way.
func (n *Network) Displace(req *compute.Request, priority uint8, search Searcher) (*compute.Result, []*lspdb.LSP, error) {
	ask := func(net *Network) (*placement[*compute.Result], error) {
		restricted := *req
		restricted.Members = slices.Clone(req.Members)
		net.Restrict(&restricted)
		result, err := search(&restricted)
		if err != nil {
			return nil, err
		}
		p, load := &placement[*compute.Result]{answer: result}, map[ted.ArcID]uint64{}
		book := func(path *compute.Path, bandwidth uint64) {
			for _, a := range path.Arcs {
				load[a], p.arcs = load[a]+bandwidth, append(p.arcs, net.DB.Index().Stable(a))
			}
		}
		for i, m := range req.Members {
			if path := &result.Paths[i]; path.NoPath != nil {
				p.missing++
			} else if book(path, m.Bandwidth*uint64(one(m.Fixed == nil))); path.Reverse != nil && m.Fixed == nil {
				book(path.Reverse, m.Reverse.Bandwidth)
			}
		}
		p.fits = func(net *Network) bool { return net.carries(priority, load) }
		return p, nil
	}
	plain, err := ask(n)
	if err != nil {
		return nil, nil, err
	} else if plain.missing == 0 {
		return plain.answer, nil, nil
	}
	best, err := displace(n, priority, plain.missing, func(*lspdb.LSP) bool { return false }, ask)
	best = cmp.Or(best, plain)
	return best.answer, best.victims, err
}

// carries reports whether there is room for so many more bits per second on some arcs.
func (n *Network) carries(priority uint8, load map[ted.ArcID]uint64) bool {
	free := n.DB.FreeAfter(n.yield, priority, nil)
	for a, bits := range load {
		if !n.Snapshot.Node(n.Snapshot.From(a)).LAN && free(a) < bits {
			return false
		}
	}
	return true
}
