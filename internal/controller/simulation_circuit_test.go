package controller_test

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/controltest"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/ted"
)

// circuits says what a history has besides plain LSPs, and holds what their checks need.
type circuits struct {
	priorities, pairs, reverts, approvals bool

	lastPair uint16
	mendedAt map[ted.LinkKey]time.Duration
}

func (s *simulation) drawCircuits() {
	kinds := 1 + s.rng.IntN(15)
	s.priorities, s.pairs, s.reverts, s.approvals = kinds&1 != 0, kinds&2 != 0, kinds&4 != 0, kinds&8 != 0
}

func (s *simulation) stepCircuits() {
	switch n := s.rng.IntN(100); {
	case n < 3 && s.pairs:
		s.addPair()
	case n >= 3 && n < 7 && (s.pairs || s.reverts):
		s.changeService()
	case n >= 7 && n < 10 && s.reverts:
		s.changeIntent()
	case n >= 10 && n < 13 && s.priorities:
		s.addTunnel().Report()
	case n >= 13 && n < 17 && s.approvals:
		s.changePolicy()
	case n >= 17 && n < 35 && s.approvals:
		if open := s.undecided(); len(open) > 0 {
			s.decide(pick(s, open), s.rng.IntN(3) > 0)
		}
	}
}

// addPair has two routers signal a co-routed LSP. Each direction has its own constraints.
func (s *simulation) addPair() {
	there := s.addTunnel()
	back := s.Tunnel(there.To, there.Router.Name)
	back.Setup, back.Priority, back.Holding, back.Delegated = there.Setup, there.Priority, there.Holding, s.rng.IntN(8) > 0
	if back.Bandwidth = there.Bandwidth / (1 + s.rng.Uint64N(2)); s.rng.IntN(4) == 0 {
		back.Bounds = []compute.Bound{{Metric: ted.MetricHops, Max: 3}}
	}
	s.lastPair++
	there.Groups, back.Groups, there.Pair, back.Pair = nil, nil, controltest.CoRouted(s.lastPair), controltest.CoRouted(s.lastPair)
	there.Report()
	back.Report()
}

func (s *simulation) changeService() {
	from, to := s.ends()
	s.Router(from)
	s.Router(to)
	v := intent.Service{Name: fmt.Sprint("service", s.rng.Uint32()), From: from, To: to, CoRouted: s.rng.IntN(4) > 0}
	v.Setup, v.Color = pick(s, []string{"rsvp-te", "sr-mpls"}), 1
	if v.Setup == "rsvp-te" || s.elastic {
		v.BandwidthBPS = pick(s, []uint64{0, 30, 60})
	}
	if s.rng.IntN(4) > 0 {
		if v.Disjoint, v.Strict = []string{pick(s, []string{"link", "node"})}, s.rng.IntN(2) == 0; s.rng.IntN(2) == 0 {
			v.MaxDelayDifferenceUS = new(100 + s.rng.Uint64N(400))
		}
	}
	if s.rng.IntN(3) == 0 {
		v.MaxDelayUS = new(500 + s.rng.Uint64N(700))
	}
	if s.priorities && s.rng.IntN(4) > 0 {
		v.Priority = new(uint8(s.rng.IntN(8)))
	}
	if s.reverts {
		v.RevertAfter = intent.Duration(pick(s, []time.Duration{0, 5 * time.Second, time.Minute}))
	}
	v.Pinned, v.OnViolation = s.rng.IntN(4) == 0, pick(s, []string{intent.StayUp, intent.GoDown})
	s.intent.Services = []intent.Service{v}
	s.Intend(s.intent)
}

// cutHome fails a link of a revertive service for a while, which chance seldom does.
func (s *simulation) cutHome() {
	t := s.tunnelWhere(func(t *controltest.Tunnel) bool { return s.serviceOf(t) != nil && t.Arcs() != nil })
	if t == nil || s.serviceOf(t).RevertAfter == 0 {
		return
	}
	link := s.Snapshot.Link(pick(s, t.Arcs()).Link())
	s.Cut(link.A + "-" + link.B)
	s.calm()
	s.mend(link)
	s.calm()
}

func (s *simulation) mend(link *ted.Link) {
	s.mendedAt[link.Key()] = s.Now.Mono
	s.Mend(link.A + "-" + link.B)
}

// serviceOf returns the service of which an LSP is a part, or nil.
func (s *simulation) serviceOf(t *controltest.Tunnel) *intent.Service {
	if len(s.intent.Services) > 0 && strings.HasPrefix(t.Name, s.intent.Services[0].Name+"-") {
		return &s.intent.Services[0]
	}
	return nil
}

func (s *simulation) tunnelWhere(is func(*controltest.Tunnel) bool) *controltest.Tunnel {
	for _, r := range s.Routers {
		if i := slices.IndexFunc(r.Tunnels, is); i >= 0 {
			return r.Tunnels[i]
		}
	}
	return nil
}

func (s *simulation) named(name string) *controltest.Tunnel {
	return s.tunnelWhere(func(t *controltest.Tunnel) bool { return t.Name == name })
}

// opposite returns the other direction of a co-routed LSP, if a router has it.
func (s *simulation) opposite(t *controltest.Tunnel) *controltest.Tunnel {
	if v := s.serviceOf(t); v != nil && v.CoRouted {
		if there, isBack := strings.CutSuffix(t.Name, "-back"); isBack {
			return s.named(there)
		}
		return s.named(t.Name + "-back")
	} else if t.Pair == nil {
		return nil
	}
	return s.tunnelWhere(func(other *controltest.Tunnel) bool { return other != t && other.Pair != nil && *other.Pair == *t.Pair })
}

// otherLeg returns the LSP of a service's other leg that has the same direction, if a router has it.
func (s *simulation) otherLeg(t *controltest.Tunnel) *controltest.Tunnel {
	if t == nil || s.serviceOf(t) == nil {
		return nil
	}
	return s.named(strings.NewReplacer("-back", "-back", "-a", "-b", "-b", "-a").Replace(t.Name))
}

func (c course) reversed() course {
	back := course{from: c.to, to: c.from}
	for _, a := range slices.Backward(c.arcs) {
		back.arcs = append(back.arcs, a.Reverse())
	}
	return back
}

// apart reports whether two directions work, and a packet and its answer may take different links.
func (s *simulation) apart(there, back course) bool {
	left, entered := map[ted.NodeID]bool{}, map[ted.NodeID]bool{}
	for _, a := range there.arcs {
		left[s.Snapshot.From(a)], entered[s.Snapshot.To(a)] = true, true
	}
	return there.arcs != nil && back.arcs != nil && (min(len(left), len(entered)) < len(there.arcs) ||
		!slices.Equal(slices.Sorted(slices.Values(there.reversed().arcs)), slices.Sorted(slices.Values(back.arcs))))
}

func (s *simulation) delay(t *controltest.Tunnel, c course) int64 {
	if s.loops(c) {
		found, _ := new(lspdb.Tracer).Footprint(s.Live().DB.Index(), t.Record(), &lspdb.Path{Route: c.route})
		return int64(found.Delay.Value)
	}
	return int64(s.total(c, ted.MetricDelay))
}

// differs reports whether an LSP on a course would be too far from the delay of the other leg.
func (s *simulation) differs(t *controltest.Tunnel, c course) bool {
	other := s.otherLeg(t)
	if other == nil || s.serviceOf(t).MaxDelayDifferenceUS == nil || c.arcs == nil || other.Arcs() == nil {
		return false
	}
	d := s.delay(t, c) - s.delay(other, s.courseOf(other))
	return uint64(max(d, -d)) > *s.serviceOf(t).MaxDelayDifferenceUS
}

// mismatched reports whether an LSP, or its other direction, breaks a constraint between LSPs.
func (s *simulation) mismatched(t *controltest.Tunnel) bool {
	back := s.opposite(t)
	return s.differs(t, s.courseOf(t)) || back != nil && (s.apart(s.courseOf(t), s.courseOf(back)) || s.differs(back, s.courseOf(back)))
}

// sharesWithOtherLeg reports whether a course of a strict service's LSP shares what it must not.
func (s *simulation) sharesWithOtherLeg(t *controltest.Tunnel, c course, at func(*controltest.Tunnel) course) bool {
	v, other := s.serviceOf(t), s.otherLeg(t)
	if other == nil || !v.Strict {
		return false
	}
	kinds, back := intent.Disjointness(v.Disjoint...), s.opposite(other)
	return s.breaks(c, at(other), kinds) || back != nil && s.breaks(c, at(back), kinds)
}

// permits reports whether an LSP could take a course, for all that its pair and its service care.
func (s *simulation) permits(t *controltest.Tunnel, c course) bool {
	v, back := s.serviceOf(t), s.opposite(t)
	switch {
	case s.sharesWithOtherLeg(t, c, s.courseOf) || s.differs(t, c):
		return false
	case back == nil:
		return v == nil || !v.CoRouted
	case !back.Delegated && back.Arcs() != nil:
		return !s.apart(c, s.courseOf(back))
	}
	r := c.reversed()
	full := func(a ted.ArcID) bool { return !s.hasRoom(a, back) }
	return !s.violates(back, r) && !slices.ContainsFunc(r.arcs, full) && !s.differs(back, r)
}

func (s *simulation) pinned(t *controltest.Tunnel) bool {
	return s.serviceOf(t) != nil && s.serviceOf(t).Pinned
}

// holding returns the priority at which an LSP can be displaced.
func (s *simulation) holding(t *controltest.Tunnel) ted.Optional[uint8] {
	if v := s.serviceOf(t); v != nil && v.Priority != nil {
		return ted.Some(*v.Priority)
	} else if t.Holding.Valid {
		return ted.Some(min(t.Holding.Value, t.Priority))
	}
	return ted.Optional[uint8]{}
}

func (s *simulation) yields(t *controltest.Tunnel, priority uint8) bool {
	yields := func(t *controltest.Tunnel) bool { return t.Delegated && !s.pinned(t) && s.holding(t).Or(0) > priority }
	back, v := s.opposite(t), s.serviceOf(t)
	return t.Arcs() != nil && yields(t) && (back != nil && yields(back) || back == nil && (v == nil || !v.CoRouted))
}

// hasRoom reports whether an LSP fits on an arc. At rest, one that is in no group may count
// on the bandwidth of those that it could displace.
func (s *simulation) hasRoom(a ted.ArcID, t *controltest.Tunnel) bool {
	if t.Bandwidth == 0 {
		return true
	}
	load, lone := s.load(a, t), len(t.Groups) == 0 && t.Pair == nil && !t.Initiated
	if s.displacing && lone && t.Holding.Valid {
		for _, other := range s.tunnels() {
			if other != t && other.Bandwidth > 0 && slices.Contains(other.Arcs(), a) && s.yields(other, t.Priority) {
				load -= other.Bandwidth
			}
		}
	}
	return t.Bandwidth+load <= s.Snapshot.Arc(a).Bandwidth.Value
}

// rejoins reports whether an update takes an LSP back to its other direction, after that
// one's router failed to move it. Only that may go onto a drain.
func (s *simulation) rejoins(t *controltest.Tunnel, next course) bool {
	back := s.opposite(t)
	if back == nil {
		return false
	}
	record := s.Live().DB.Opposite(t.Record())
	return record != nil && s.failed[record.ID] && !s.apart(next, s.on(back, routeOf(record.Reported))) && record.Reported.Works()
}

// checkCircuitUpdate checks what an update does to a service.
func (s *simulation) checkCircuitUpdate(t *controltest.Tunnel, o *controller.SRPRequest, next course) {
	going := func(other *controltest.Tunnel) course {
		if !s.known(other) || !other.Record().Initiated {
			return course{}
		}
		return s.on(other, routeOf(other.Record().Target()))
	}
	if o.LSP.Initiated && o.LSP.Wanted == nil && s.sharesWithOtherLeg(t, next, going) {
		s.t.Errorf("%s is sent %s, which shares with the other leg of a strict service", t.Name, s.spell(next))
	}
}

// checkMove checks the cause of a move that a router has confirmed.
func (s *simulation) checkMove(n controller.Notice) {
	s.seen["move for "+n.Cause.String()]++
	l := n.Record.LSP
	switch v := s.Live().DB.Handling(l); {
	case n.Cause == lspdb.Preempted:
		if winner := s.priorityOf[n.Text]; !s.priorities || !winner.Valid || winner.Value >= s.holdingAt[l.ID].Or(0) {
			s.t.Errorf("%s, of priority %v, gave way to %s, of priority %v", l.Name, s.holdingAt[l.ID], n.Text, winner)
		}
	case v.Pinned && n.Cause != lspdb.Reverted && n.Cause != lspdb.Unfit && n.Cause != lspdb.Broken && n.Cause != lspdb.Unplaced && s.intact[l.ID]:
		s.t.Errorf("%s is pinned, and moved for %v", l.Name, n.Cause)
	case n.Cause == lspdb.Reverted && s.early[l.ID] < time.Duration(v.RevertAfter):
		s.t.Errorf("%s went home to a link that had been up for %v", l.Name, s.early[l.ID])
	case n.Cause == lspdb.Reverted && v.RevertAfter > 0:
		s.seen["return after a wait"]++
	}
}

// noteSent keeps what the checks of a move must know of the moment at which it was sent.
func (s *simulation) noteSent(o *controller.SRPRequest) {
	l, db := o.LSP, s.Live().DB
	s.holdingAt[l.ID], s.early[l.ID] = l.Holding, time.Hour
	for _, a := range db.Index().Arcs(l.Pending) {
		if at, mended := s.mendedAt[s.Snapshot.Link(a.Link()).Key()]; mended {
			s.early[l.ID] = min(s.early[l.ID], s.Now.Mono-at)
		}
	}
	s.intact[l.ID] = l.Reported.Works() && db.Opposite(l) == nil && l.Violation() == ""
	for other := range db.LSPs(0) {
		if other.Holding.Valid {
			s.priorityOf[other.Name] = ted.Some(other.Constraints.Priority)
		}
	}
}

// checkCircuits checks services and homes at rest.
func (s *simulation) checkCircuits(tunnels []*controltest.Tunnel) {
	for _, t := range tunnels {
		v, now, record := s.serviceOf(t), s.courseOf(t), t.Record()
		if back := s.opposite(t); back != nil && now.arcs != nil && back.Arcs() != nil && !s.mismatched(t) {
			s.seen["co-routed pair"]++
		}
		if v != nil && v.DownOnViolation() && now.arcs != nil && (s.violates(t, now) || s.mismatched(t)) {
			s.t.Errorf("%s stays up on %s, against a constraint", t.Name, t.Via())
		}
		if v != nil && !v.Pinned && s.sharesWithOtherLeg(t, now, s.courseOf) {
			s.t.Errorf("%s (%s) shares with the other leg of a strict service", t.Name, t.Via())
		}
		home := record.Steering().Home
		if !home.Away || !t.Delegated || len(record.Groups) > 0 || s.Live().DB.Index().Arcs(home.Path) == nil || s.drainLasts(home.Drain) {
			continue
		}
		for _, c := range s.feasible(t) {
			if (&lspdb.Path{Arcs: s.Live().DB.Index().StableArcs(c.arcs), State: lspdb.Sound}).Within(home.Path) {
				s.t.Errorf("%s runs %s, and could go home to %s", t.Name, t.Via(), s.spell(c))
			}
		}
	}
	for _, v := range s.intent.Services {
		s.checkServiceState(v)
	}
}

func (s *simulation) drainLasts(name string) bool {
	return slices.ContainsFunc(s.intent.Drains, func(d intent.Drain) bool { return d.Name == name })
}

func (s *simulation) checkServiceState(v intent.Service) {
	var there, back []course
	for _, leg := range v.Legs() {
		for name, direction := range map[string]*[]course{leg.There: &there, leg.Back: &back} {
			if t := s.named(name); t != nil && t.Arcs() != nil {
				*direction = append(*direction, s.courseOf(t))
			}
		}
	}
	kinds, want := intent.Disjointness(v.Disjoint...), "disjoint"
	switch {
	case len(there) == 0 || len(back) == 0:
		want = "down"
	case len(there)+len(back) < 2*len(v.Legs()):
		want = "degraded"
	case len(there) == 1:
		want = "up"
	case s.breaks(there[0], there[1], kinds) || s.breaks(back[0], back[1], kinds) || v.CoRouted && (s.breaks(there[0], back[1], kinds) || s.breaks(back[0], there[1], kinds)):
		want = "shared"
	}
	if s.seen["service "+want]++; s.serviceState[v.Name] != want {
		s.t.Errorf("%s is %s, and was last called %s", v.Name, want, s.serviceState[v.Name])
	}
}

func (s *simulation) drain(name string, link *ted.Link) intent.Drain {
	return intent.Drain{Name: name, Resources: spec.Resources{Links: []spec.Link{{A: link.A, B: link.B}}}, Revert: s.reverts && s.rng.IntN(4) > 0}
}
