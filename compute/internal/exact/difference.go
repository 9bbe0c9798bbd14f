package exact

import (
	"math/bits"
	"slices"

	"github.com/pced/pced/compute/internal/graph"
)

// An interval includes both its ends.
type interval struct{ least, most uint64 }

var anyAmount = interval{0, graph.Unlimited}

func (i interval) holds(x uint64) bool { return i.least <= x && x <= i.most }

func (i interval) meet(k interval) interval {
	return interval{max(i.least, k.least), min(i.most, k.most)}
}

// A window has the delays that a member may have, there and back.
type window [2]interval

var anyDelay = window{anyAmount, anyAmount}

// hold reports whether a member's route lies within the window.
func (w window) hold(m *Member, r graph.Route) bool {
	return (w[0] == anyAmount || w[0].holds(m.delay(r, 0))) && (w[1] == anyAmount || w[1].holds(m.delay(r, 1)))
}

func (m *Member) delay(r graph.Route, way int) uint64 {
	if m.WorstDelay != nil {
		return m.WorstDelay(r, way)
	}
	return m.Delays[way].Sum(r.Arcs)
}

// query returns that of a member whose routes are paths without hops to include, or nil.
// Only such a member can be searched within a window.
func (m *Member) query() *graph.Query {
	if f, plain := m.Router.(*graph.Finder); plain && len(f.Hops) == 0 {
		return &f.Query
	}
	return nil
}

// windowsOf returns what all of a plan's windows leave.
func (s *Solver) windowsOf(id planID) window {
	w := anyDelay
	for ; len(s.windows) > 0 && id != none; id = s.plans[id].parent {
		if i := s.plans[id].window; i != none {
			w = window{w[0].meet(s.windows[i][0]), w[1].meet(s.windows[i][1])}
		}
	}
	return w
}

// roomAmong returns the window that the routes of the others leave a member.
func (s *Solver) roomAmong(member int, plans []planID) window {
	w := anyDelay
	for _, d := range s.Differences {
		if other := d.A + d.B - member; member == d.A || member == d.B {
			delay := s.Members[other].delay(s.routeOf(plans[other]), d.Way)
			w[d.Way] = w[d.Way].meet(interval{delay - min(delay, d.Max), delay + min(d.Max, graph.Unlimited)})
		}
	}
	return w
}

// routeWithin returns a member's best route over its mask. It heeds the window if the member
// has a query, as [windowSearch.cheapest] does. Where there is no route, the cost is a lower bound.
func (s *Solver) routeWithin(member int, w window, costs interval) (r graph.Route, relaxed bool, _ graph.Outcome) {
	m := &s.Members[member]
	r, outcome := m.Router.Route(m.Open, costs.most)
	if outcome == graph.NoRoute {
		return graph.Route{Cost: costs.most + 1}, false, outcome
	}
	if outcome != graph.Found || w == anyDelay || m.query() == nil || w.hold(m, r) {
		return r, false, outcome
	}
	return s.windowSearch().cheapest(m, w, r, costs)
}

// relaxedAmong returns the first member whose plan is relaxed, or none.
func (s *Solver) relaxedAmong(plans []planID) int {
	return slices.IndexFunc(plans, func(id planID) bool { return s.plans[id].relaxed })
}

// tighten reports whether it has dealt with a node in which a member's plan is relaxed. The
// conflicts of a walk are as good to branch on as those of a path, so it waits until there are none.
func (s *Solver) tighten(n node, member int) bool {
	const completeEvery = 32
	if s.relaxedNodes++; s.relaxedNodes%s.scaled(completeEvery) == 0 && n.Charge != s.best.Charge {
		s.complete(n, member)
		s.survey(s.plansOf(n), n.paid)
	}
	if len(s.conflicts) > 0 {
		return false
	}
	s.plans[s.plansOf(n)[member]].routed = false
	return s.resume(n)
}

// A breach is a difference that two routes exceed.
type breach struct {
	Difference
	long, short           int // members
	longDelay, shortDelay uint64
}

// breached returns the difference that a choice of plans exceeds by most, or nil.
func (s *Solver) breached(plans []planID) (worst *breach) {
	var excess uint64
	for _, d := range s.Differences {
		b := breach{d, d.A, d.B, s.Members[d.A].delay(s.routeOf(plans[d.A]), d.Way), s.Members[d.B].delay(s.routeOf(plans[d.B]), d.Way)}
		if b.longDelay < b.shortDelay {
			b = breach{d, d.B, d.A, b.shortDelay, b.longDelay}
		}
		if apart := b.longDelay - b.shortDelay; apart > d.Max && apart-d.Max > excess {
			s.breach, worst, excess = b, &s.breach, apart-d.Max
		}
	}
	return worst
}

// branchOnDelay splits a node whose routes breach a difference. In any answer the longer
// member has less delay than now, or else the shorter one comes within reach of that. First,
// though, the shorter one must come within reach of the least delay that the longer can have.
func (s *Solver) branchOnDelay(n node) {
	if n.Charge != s.breachCharge {
		s.breaches, s.breachCharge = 0, n.Charge
	}
	if s.breaches++; bits.OnesCount(s.breaches) == 1 && n.Charge != s.best.Charge {
		s.primalHeuristic(s.plansOf(n))
	}
	b := *s.breached(s.plansOf(n))
	shorter := interval{0, b.longDelay - 1}
	if s.Members[b.short].Router == nil {
		shorter.most = b.shortDelay + b.Max
	} else if long := &s.Members[b.long]; long.query() != nil {
		s.apply(b.long, s.plansOf(n)[b.long])
		least := s.windowSearch().leastWeight(long, long.Delays[b.Way])
		if least > b.shortDelay+b.Max {
			s.pushWithin(n, b.short, b.Way, interval{least - b.Max, graph.Unlimited})
			return
		}
	}
	s.pushWithin(n, b.long, b.Way, shorter)
	s.pushWithin(n, b.short, b.Way, interval{b.longDelay - b.Max, graph.Unlimited})
}

// pushWithin opens the nodes in which a member's delay has moved into an interval. One that
// cannot be searched within a window gets a node for each arc that it could leave out. That
// holds every other path, but not a SID list that only adds branches to the present ones.
func (s *Solver) pushWithin(n node, member, way int, delays interval) {
	m := &s.Members[member]
	switch {
	case m.Router == nil:
	case m.query() != nil:
		s.pushAvoiding(n, member, s.restricted(n, member, s.newWindow(way, delays)))
	default:
		if m.WorstDelay != nil && delays.least > 0 && n.Less(s.skipped) {
			s.skipped = n.Score
		}
		for _, a := range s.arcsOf(s.plansOf(n)[member]) {
			if s.clock.ExpiredNow() {
				s.gaveUp = true
				return
			}
			s.pushAvoiding(n, member, s.detour(n, member, s.Graph.ArcResource(a)))
		}
	}
}

// newWindow returns the restriction to an interval. It reuses a recent equal one, so that
// the plans under it are found again.
func (s *Solver) newWindow(way int, delays interval) restriction {
	const recent = 64
	w, from := anyDelay, max(len(s.windows)-recent, 0)
	w[way] = delays
	if i := slices.Index(s.windows[from:], w); i >= 0 {
		return restriction{none, int32(from + i)}
	}
	s.windows = append(s.windows, w)
	return restriction{none, int32(len(s.windows) - 1)}
}
