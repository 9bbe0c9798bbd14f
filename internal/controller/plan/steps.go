package plan

import (
	"cmp"
	"errors"
	"reflect"
	"slices"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/ted"
)

// A Step gives one member a path, or withdraws the one that it has. It has room once
// the steps before it are done.
type Step struct {
	LSP   lspdb.ID
	Path  *lspdb.Path
	Found compute.Path // the same, in the snapshot that was searched
	Need
	// Detour says that the member only makes way, and that a later step moves it again.
	Detour bool
	// Crossing says that it shares with a partner that has yet to move, since no order,
	// assignment or detour was found that avoids it.
	Crossing bool

	rejoins     bool         // see [Component.rejoins]
	segmentKeys []segmentKey // see [Plan.Detach]
}

// LastStep returns the one that gives an LSP its final path, or nil.
func (p *Plan) LastStep(id lspdb.ID) *Step {
	for i := range slices.Backward(p.Steps) {
		if p.Steps[i].LSP == id {
			return &p.Steps[i]
		}
	}
	return nil
}

// maxSwapped is the most members among which paths are exchanged to find an order.
const maxSwapped = 8

// arrange returns an assignment of the same rank with its steps, or nil if members
// would wait for each other's bandwidth.
func (p *planner) arrange(a *assignment, forCost bool) *assignment {
	if len(p.movable) == 1 {
		return p.order(p.trim(a, forCost), false)
	}
	// The search may have given one the path that another has, or the first of two new ones the dearer.
	for i, k := range p.symmetric(a, func(i, k int) bool {
		m := &p.Members[i]
		return m.Cause == 0 && a.paths[k].Same(m.Path) || i < k && m.Path.Empty() && p.Members[k].Path.Empty() && a.paths[k].Cost < a.paths[i].Cost
	}) {
		a = p.swap(a, i, k)
	}
	a = p.trim(a, forCost)
	if direct := p.order(a, false); direct != nil && !direct.crossing {
		return direct
	}
	for i, k := range p.symmetric(a, func(i, k int) bool {
		return i < k && len(p.movable) <= maxSwapped && (p.Members[i].Path.Works() || p.Members[k].Path.Works())
	}) {
		if swapped := p.order(p.swap(a, i, k), false); swapped != nil && !swapped.crossing {
			return swapped
		}
	}
	return p.order(a, true)
}

// symmetric yields the members that get new paths, could have each other's, and pass a test.
func (p *planner) symmetric(a *assignment, passes func(i, k int) bool) func(yield func(i, k int) bool) {
	alike := func(i, k int) bool {
		x, y := p.query(p.net, i), p.query(p.net, k)
		x.Placed = y.Placed
		return reflect.DeepEqual(x, y) && !slices.ContainsFunc(p.Groups, func(g Group) bool { return g.has(i) != g.has(k) || g.hasP(i) != g.hasP(k) })
	}
	moves := func(i int) bool { return a.paths[i] != p.Members[i].Path && a.paths[i].Works() }
	backsAlike := func(i, k int) bool {
		x, paired := p.Opposite(i)
		y, both := p.Opposite(k)
		return paired == both && (!paired || p.there(i) == i && p.there(k) == k && moves(x) && moves(y) && alike(x, y))
	}
	return func(yield func(i, k int) bool) {
		for _, i := range p.movable {
			for _, k := range p.movable {
				if i != k && moves(i) && moves(k) && passes(i, k) && alike(i, k) && backsAlike(i, k) && !yield(i, k) {
					return
				}
			}
		}
	}
}

func (p *planner) swap(a *assignment, i, k int) *assignment {
	a = a.clone()
	for n, x := range p.unit(i) {
		y := p.unit(k)[n]
		a.paths[x], a.paths[y], a.found[x], a.found[y] = a.paths[y], a.paths[x], a.found[y], a.found[x]
	}
	return p.rate(a)
}

// trim takes back each move that an assignment is as good without, and then all that are
// left at once, as when members only change places.
func (p *planner) trim(a *assignment, forCost bool) *assignment {
	var needless []int
	for _, i := range p.movable {
		if a.paths[i] == p.Members[i].Path || p.Members[i].mustMove() || forCost && p.saves(a, i) {
			continue
		}
		without := p.takeBack(a, forCost, i)
		if unit := p.unit(i); without == nil && len(unit) > 1 && !p.Members[unit[1]].mustMove() {
			without = p.takeBack(a, forCost, unit...)
		}
		if without != nil {
			return p.trim(without, forCost) // earlier moves may have served only this one
		}
		needless = append(needless, i)
	}
	if len(needless) < 2 {
		return a
	}
	return cmp.Or(p.takeBack(a, forCost, needless...), a)
}

// saves reports whether an assignment lowers the cost of a member, or of its pair.
func (p *planner) saves(a *assignment, i int) bool {
	var before, after uint64
	for _, k := range p.unit(i) {
		if !a.paths[k].Works() || !p.Members[k].Path.Works() {
			return false
		}
		before, after = before+p.Members[k].Path.Cost, after+a.paths[k].Cost
	}
	return after < before
}

// takeBack returns an assignment without the moves of some members, or nil if that is worse.
func (p *planner) takeBack(a *assignment, forCost bool, members ...int) *assignment {
	without := a.clone()
	for _, i := range members {
		without.paths[i] = p.Members[i].Path
	}
	lacksRoom := func(i int) bool {
		return without.paths[i] != p.Members[i].Path && !p.Fits(p.net, without.paths, i, without.paths[i])
	}
	worse := slices.Compare(p.rate(without).rank, a.rank) > 0 || forCost && !slices.Equal(without.shared, a.shared)
	if worse || slices.ContainsFunc(p.movable, lacksRoom) {
		return nil
	}
	return without
}

// order returns an assignment with its steps, or nil. Of those that have room and share
// nothing on the way, members that carry no traffic go first, and withdrawals last.
func (p *planner) order(a *assignment, detours bool) *assignment {
	out, now := *a, p.Paths()
	unsent := slices.DeleteFunc(slices.Clone(p.movable), func(i int) bool { return a.paths[i] == now[i] })
	turn := func(i int) int { return one(now[i].Works()) * (1 + one(a.paths[i].Empty())) }
	slices.SortStableFunc(unsent, func(i, k int) int { return turn(i) - turn(k) })
	fits := func(i int) bool { return p.Fits(p.net, now, i, a.paths[i]) }
	ready := func(i int) bool { return fits(i) && !p.crosses(p.net, now, a.paths, i, a.paths[i]) }
	for len(unsent) > 0 {
		k := slices.IndexFunc(unsent, ready)
		if k < 0 && detours {
			if step, ok := p.detour(now, a.paths, unsent, ready); ok {
				out.steps = append(out.steps, step)
				continue
			}
		}
		crossing := k < 0
		if crossing {
			if k, out.crossing = slices.IndexFunc(unsent, fits), true; k < 0 {
				return nil
			}
		}
		i := unsent[k]
		out.steps = append(out.steps, Step{LSP: p.Members[i].LSP.ID, Path: a.paths[i], Found: a.found[i], Crossing: crossing, rejoins: p.rejoins(i)})
		now[i], unsent = a.paths[i], slices.Delete(unsent, k, k+1)
	}
	return &out
}

// ForGroupCost is the detail of a move that saves nothing itself.
const ForGroupCost = "so that its group costs less"

func (n Need) forCost() bool {
	return n.Cause == lspdb.Improved || n == Need{lspdb.MadeWay, ForGroupCost}
}

// why returns the reason for which a member moves.
func (p *planner) why(a *assignment, i int) Need {
	m, found := &p.Members[i], &a.found[i]
	n, forCost := m.Need, a.dearer != nil && a.dearer.paths[i] == m.Path && m.Path.Works() && !m.mustMove()
	switch {
	case a.reverts:
		return Need{lspdb.Reverted, m.LSP.Steering().Home.Drain}
	case forCost && a.paths[i].Works() && a.paths[i].Cost < m.Path.Cost:
		n = Need{Cause: lspdb.Improved}
	case forCost:
		n = Need{lspdb.MadeWay, ForGroupCost}
	case n.Cause != 0:
	case p.offends[i]:
		n.Cause = lspdb.Overlapping
	default:
		n.Cause = lspdb.MadeWay
	}
	if found.NoPath != nil && n.Detail == "" {
		n.Detail = found.NoPath.Detail
	}
	return n
}

// crosses reports whether a member on a path would share anything with a partner that
// the two share neither now nor in the end.
func (c *Component) crosses(net *Network, now, final []*lspdb.Path, i int, path *lspdb.Path) bool {
	then := slices.Clone(now)
	then[i] = path
	for _, g := range c.Groups {
		for _, k := range g.Members {
			if k == i || now[k] == final[k] && path == final[i] || !g.has(i) || g.hasP(i) && g.hasP(k) || c.Members[k].Ambiguous {
				continue
			}
			during, before, after := c.shared(net, &g, then, i, k), c.shared(net, &g, now, i, k), c.shared(net, &g, final, i, k)
			during.Nodes, during.Links = without(during.Nodes, before.Nodes, after.Nodes), without(during.Links, before.Links, after.Links)
			during.SRLGs, during.Tags = without(during.SRLGs, before.SRLGs, after.SRLGs), without(during.Tags, before.Tags, after.Tags)
			if g.Count(&during) != (compute.Score{}) {
				return true
			}
		}
	}
	return false
}

func without[S ~[]E, E comparable](all, these, those S) S {
	return slices.DeleteFunc(all, func(e E) bool { return slices.Contains(these, e) || slices.Contains(those, e) })
}

// detour moves one of the members that wait for each other out of the way: around both
// where its partners are and where they are going. It updates now.
func (p *planner) detour(now, final []*lspdb.Path, unsent []int, ready func(int) bool) (Step, bool) {
	for _, i := range unsent {
		m := &p.Members[i]
		if now[i] != m.Path || !m.Path.Works() || m.Updates < 2 || m.opposite > 0 || p.err != nil || p.unverifiable(now, []int{i}, i) {
			continue
		}
		req := both(p.request(new(request), p.net, now, []int{i}), p.request(new(request), p.net, final, []int{i}))
		var result *compute.Result
		if result, p.err = p.search(req); p.err != nil || result.Paths[0].NoPath != nil {
			continue
		}
		if path := p.net.PathOf(m.LSP, &result.Paths[0]); !p.crosses(p.net, now, final, i, path) {
			now[i] = path
			if slices.ContainsFunc(unsent, func(k int) bool { return k != i && ready(k) }) {
				why := Need{lspdb.MadeWay, "a detour while its partners move"}
				return Step{LSP: m.LSP.ID, Path: path, Found: result.Paths[0], Need: why, Detour: true}, true
			}
			now[i] = m.Path
		}
	}
	return Step{}, false
}

// both returns a search for the first member of two requests, around the others of each.
// It is strict, which is quick, since a detour that shares is of little use.
func both(req, other *compute.Request) *compute.Request {
	first := len(req.Groups)
	req.Groups = append(req.Groups, other.Groups...)
	for n, g := range req.Groups {
		req.Groups[n].Strict = true
		for k, member := range g.Members {
			g.Members[k] += one(n >= first && member > 0) * (len(req.Members) - 1)
		}
	}
	req.Members = append(req.Members, other.Members[1:]...)
	req.Members[0].ShortestFirst = false
	if req.Free != nil {
		free := req.Free
		req.Free = func(a ted.ArcID) uint64 { return min(free(a), other.Free(a)) }
	}
	return req
}

// ErrNoRoom means that a plan no longer fits.
var ErrNoRoom = errors.New("the bandwidth has been taken")

var (
	errChanged  = errors.New("the topology or the drains have changed")
	errMismatch = errors.New("the delays of the paths have changed")
	errShares   = errors.New("the paths would share more than they did")
)

// Check holds the steps that are left against the present, and traces their paths in
// it. The component must be the one that was planned for, as the steps so far left it.
func (p *Plan) Check(c *Component, net *Network, tracer *lspdb.Tracer) error {
	now, final, fresh := c.Paths(), c.Paths(), p.checked != net.DB.Index()
	for k := range p.Steps {
		s, i := &p.Steps[k], c.Find(p.Steps[k].LSP)
		found := s.Path
		if fresh {
			s.Path = tracer.Trace(net.DB.Index(), c.Members[i].LSP, found.Route, "")
		}
		final[i] = s.Path
		if !s.within(net).Allows(c.Members[i].LSP, found, s.Path) {
			return errChanged
		}
	}
	if !fresh {
		return nil
	}
	for _, s := range p.Steps {
		i := c.Find(s.LSP)
		if p.checked == nil && !c.Fits(net, now, i, s.Path) { // afterwards the paths are booked
			return ErrNoRoom
		}
		if !s.Crossing && c.crosses(net, now, final, i, s.Path) {
			return errShares
		}
		now[i] = s.Path
	}
	if sharing, _ := c.sharing(net, final); slices.Compare(sharing, p.sharing) > 0 {
		return errShares
	}
	if c.mismatches(final) > p.mismatches {
		return errMismatch
	}
	p.checked = net.DB.Index()
	return nil
}

// within returns the network whose exclusions a step must respect.
func (s *Step) within(net *Network) *Network {
	if s.rejoins {
		return net.undrained()
	}
	return net
}

// Next takes the next step out of a plan that has passed [Plan.Check], or returns nil
// if it must wait for a router. A member that works moves only when no other is
// moving, so that one keeps working. The others wait only for those in their way.
func (p *Plan) Next(c *Component, net *Network) (*Step, error) {
	s, i := &p.Steps[0], c.Find(p.Steps[0].LSP)
	reported, final := c.Paths(), c.Paths()
	var moving, retiring bool
	for k, m := range c.Members {
		if k != i && m.LSP.Pending != nil {
			moving, reported[k] = true, m.LSP.Reported
		}
		retiring = retiring || k != i && m.LSP.Other != nil
	}
	final[i] = s.Path
	switch fits := c.Fits(net, c.Paths(), i, s.Path); {
	case moving && (c.Members[i].Path.Works() || c.crosses(net, reported, final, i, s.Path)), !fits && (moving || retiring):
		return nil, nil
	case !fits:
		return nil, ErrNoRoom
	}
	p.Steps = p.Steps[1:]
	return s, nil
}
