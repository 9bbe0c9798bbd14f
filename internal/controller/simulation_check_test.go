package controller_test

import (
	"context"
	"errors"
	"maps"
	"math/bits"
	"slices"
	"strings"
	"time"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/controltest"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/controller/plan"
	"github.com/pced/pced/internal/controller/whatif"
	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/ted"
)

// A course is where an LSP's traffic runs. It has no arcs if that does not arrive.
type course struct {
	from, to string
	arcs     []ted.ArcID
	route    lspdb.Route
}

func (s *simulation) on(t *controltest.Tunnel, route lspdb.Route) course {
	return course{t.Router.Name, t.To, s.Follow(t.Router.Name, route), route}
}

func (s *simulation) courseOf(t *controltest.Tunnel) course { return s.on(t, t.Route) }

func (s *simulation) spell(c course) string {
	names := []string{c.from}
	for _, a := range c.arcs {
		names = append(names, s.Snapshot.Node(s.Snapshot.To(a)).Name)
	}
	return strings.Join(names, " ")
}

// resources has a bit for each node, link and SRLG of these small networks.
type resources struct{ nodes, links, srlgs uint64 }

// common returns what two courses share, by the contract's definition.
func (s *simulation) common(a, b course) resources {
	uses := func(c course) (r resources, ends uint64) {
		for _, arc := range c.arcs {
			for _, n := range [...]ted.NodeID{s.Snapshot.From(arc), s.Snapshot.To(arc)} {
				if r.nodes |= 1 << n; s.Snapshot.Node(n).Name == c.from || s.Snapshot.Node(n).Name == c.to {
					ends |= 1 << n
				}
			}
			r.links, r.srlgs = r.links|1<<arc.Link(), r.srlgs|1<<s.Snapshot.Link(arc.Link()).SRLGs[0]
		}
		return r, ends
	}
	x, xEnds := uses(a)
	y, yEnds := uses(b)
	return resources{x.nodes & y.nodes &^ (xEnds & yEnds), x.links & y.links, x.srlgs & y.srlgs}
}

func (r resources) only(kinds compute.Disjointness) (asked resources) {
	if kinds != 0 {
		asked.links = r.links
	}
	if kinds&compute.NodeDisjoint != 0 {
		asked.nodes = r.nodes
	}
	if kinds&compute.SRLGDisjoint != 0 {
		asked.srlgs = r.srlgs
	}
	return asked
}

func (s *simulation) breaks(a, b course, kinds compute.Disjointness) bool {
	return s.common(a, b).only(kinds) != resources{}
}

func (s *simulation) drained(c course) bool {
	return slices.ContainsFunc(s.intent.Drains, func(d intent.Drain) bool {
		return slices.ContainsFunc(c.arcs, func(a ted.ArcID) bool {
			l := s.Snapshot.Link(a.Link())
			return l.A == d.Links[0].A && l.B == d.Links[0].B
		})
	})
}

// total returns the sum of a metric over the worst branch of a course.
func (s *simulation) total(c course, m ted.Metric) uint64 {
	var from func(n ted.NodeID, used uint64) uint64
	from = func(n ted.NodeID, used uint64) (worst uint64) {
		for i, a := range c.arcs {
			if w, _ := s.Snapshot.Weight(a, m); s.Snapshot.From(a) == n && used&(1<<i) == 0 {
				worst = max(worst, uint64(w)+from(s.Snapshot.To(a), used|1<<i))
			}
		}
		return worst
	}
	head, _ := s.Snapshot.NodeByName(c.from)
	return from(head, 0)
}

// loops reports whether the IGP takes a SID list through some router twice. Its arcs
// then do not tell its totals.
func (s *simulation) loops(c course) bool {
	left := slices.Clone(c.arcs)
	for len(left) > 0 {
		i := slices.IndexFunc(left, func(a ted.ArcID) bool {
			return !slices.ContainsFunc(left, func(b ted.ArcID) bool { return s.Snapshot.To(b) == s.Snapshot.From(a) })
		})
		if i < 0 {
			return true
		}
		left = slices.Delete(left, i, i+1)
	}
	return false
}

func (s *simulation) violates(t *controltest.Tunnel, c course) bool {
	excluded := func(e compute.Exclusion) bool {
		return slices.ContainsFunc(c.arcs, func(a ted.ArcID) bool { return s.Snapshot.Link(a.Link()).SRLGs.Contains(e.SRLG) })
	}
	over := func(b compute.Bound) bool {
		if s.loops(c) {
			found, _ := new(lspdb.Tracer).Footprint(s.Live().DB.Index(), t.Record(), &lspdb.Path{Route: c.route})
			return b.Metric == ted.MetricDelay && found.Delay.Value > b.Max || b.Metric == ted.MetricHops && found.Hops > b.Max
		}
		return s.total(c, b.Metric) > b.Max
	}
	return slices.ContainsFunc(t.Exclude, excluded) || slices.ContainsFunc(t.Bounds, over)
}

// A membership is an LSP's partners in one group.
type membership struct {
	controller.Association
	partners []*controltest.Tunnel
}

func (s *simulation) memberships(t *controltest.Tunnel) (all []membership) {
	is := func(other *controltest.Tunnel) bool { return other == t }
	for _, g := range t.Groups {
		all = append(all, membership{g, slices.DeleteFunc(s.members(g.Key), is)})
	}
	if len(s.intent.LSPs) > 0 && strings.HasPrefix(t.Name, s.intent.LSPs[0].Name+"-") {
		pair := slices.DeleteFunc(s.tunnels(), func(other *controltest.Tunnel) bool {
			return is(other) || !strings.HasPrefix(other.Name, s.intent.LSPs[0].Name+"-")
		})
		if len(pair) > 1 {
			s.t.Errorf("%s was created %d times", s.intent.LSPs[0].Name, 1+len(pair))
		}
		all = append(all, membership{controller.Association{Terms: lspdb.Terms{Disjoint: compute.NodeDisjoint, Strict: true}}, pair})
	}
	return all
}

// exempts reports whether a partner may share with the member, since both have the P flag.
func (m membership) exempts(partner *controltest.Tunnel) bool {
	return m.ShortestFirst && slices.ContainsFunc(partner.Groups, func(a controller.Association) bool { return a.ShortestFirst && a.Key == m.Key })
}

// observe checks each update at the moment at which it is sent.
func (s *simulation) observe(action controller.Action) {
	if *narrate {
		s.narrate(action)
	}
	switch a := action.(type) {
	case controller.Notice:
		s.seen[string(a.Kind)]++
		s.observeNotice(a)
	case controller.Initiate:
		s.checkClearance(&a.SRPRequest)
		s.noteSent(&a.SRPRequest)
	case controller.Update:
		if a.LSP.Pending != nil {
			s.checkClearance(&a.SRPRequest)
			s.noteSent(&a.SRPRequest)
		}
		for _, r := range s.Routers {
			if r.Session == a.Session {
				s.checkUpdate(r.Tunnel(a.LSP.PLSPID), &a.SRPRequest)
			}
		}
	}
}

func (s *simulation) observeNotice(n controller.Notice) {
	switch n.Kind {
	case controller.LSPMoved:
		s.failed[n.LSP] = false
		s.checkMove(n)
		s.checkCause(n)
	case controller.UpdateRefused, controller.UpdateTimedOut, controller.UpdateDeviated:
		s.failed[n.LSP] = true
	case controller.ProposalApproved:
		s.noteApproval(n)
	case controller.ServiceChanged:
		s.serviceState[n.Name] = n.Text
	}
	unsent := n.Kind == controller.LSPStuck || strings.Contains(string(n.Kind), "proposal")
	if (n.Cause == lspdb.Improved || n.Text == plan.ForGroupCost) && s.crossed[n.LSP] && !unsent {
		s.t.Errorf("%s shared with a partner on its way to a cheaper path", n.Name)
	}
}

func (s *simulation) checkUpdate(t *controltest.Tunnel, o *controller.SRPRequest) {
	id, before, next := o.LSP.ID, s.courseOf(t), s.on(t, o.Route)
	s.updates[id] = append(slices.DeleteFunc(s.updates[id], func(at time.Duration) bool { return at+time.Minute <= s.Now.Mono }), s.Now.Mono)
	if before.arcs != nil && len(s.updates[id]) > 6 && s.on(t, s.sent[id]).arcs != nil {
		s.t.Errorf("%s works, and has had %d updates in a minute", t.Name, len(s.updates[id]))
	}
	defer func() { s.sent[id] = o.Route }()
	s.crossed[id], s.heard[id] = false, o.Groups
	if o.LSP.Pending == nil {
		if s.seen["status alone"]++; o.Route != t.Route {
			s.t.Errorf("a change of status moves %s", t.Name)
		}
		return
	}
	if o.Route == "" {
		return
	}
	if next.arcs == nil || s.drained(next) && !s.rejoins(t, next) || s.violates(t, next) {
		s.t.Errorf("%s is sent %s, which is cut, drained or against its constraints", t.Name, s.spell(next))
	}
	for _, a := range next.arcs {
		if t.Bandwidth > 0 && t.Bandwidth+s.load(a, t) > s.Snapshot.Arc(a).Bandwidth.Value {
			s.t.Errorf("%s is sent %s, which has no room for it", t.Name, s.spell(next))
		}
	}
	s.checkCircuitUpdate(t, o, next)
	for _, m := range s.memberships(t) {
		for _, given := range s.givenIn(m.Key) {
			if m.Strict && s.breaks(next, given, m.Disjoint) {
				s.t.Errorf("%s is sent %s, and a request was given %s", t.Name, s.spell(next), s.spell(given))
			}
		}
		for _, partner := range m.partners {
			if s.known(partner) {
				s.checkAgainstPartner(t, o, m, partner)
			}
		}
	}
}

// checkAgainstPartner checks an update against where a partner is, and where it is going.
func (s *simulation) checkAgainstPartner(t *controltest.Tunnel, o *controller.SRPRequest, m membership, partner *controltest.Tunnel) {
	record := partner.Record()
	before, sent, next := s.courseOf(t), s.on(t, s.sent[o.LSP.ID]), s.on(t, o.Route) // the router may yet go where it was last sent
	there, going := s.courseOf(partner), s.on(partner, routeOf(record.Target()))
	detour := o.LSP.Wanted != nil
	for _, status := range o.Groups {
		if status.Key == m.Key && !detour && s.breaks(next, going, status.Holds) {
			s.t.Errorf("%s is told that %v holds, and shares with %s", t.Name, status.Holds, partner.Name)
		}
	}
	sentBefore := slices.ContainsFunc(partner.Router.Inbox, func(a controller.Action) bool {
		u, ok := a.(controller.Update)
		return ok && u.LSP.ID == record.ID && u.LSP.Pending != nil && u.LSP.Pending == record.Pending
	})
	if sentBefore && before.arcs != nil && sent.arcs != nil {
		s.t.Errorf("%s works, and moves while %s does", t.Name, partner.Name)
	}
	if record.Wanted != nil {
		s.seen["waiting partner"]++
	}
	switch {
	case m.exempts(partner):
	case m.Strict && !detour && s.breaks(next, going, m.Disjoint):
		s.t.Errorf("%s is sent %s, and its strict partner %s has %s", t.Name, s.spell(next), partner.Name, s.spell(going))
	case s.breaks(next, there, m.Disjoint) && !s.breaks(before, there, m.Disjoint) && (t.Route == sent.route || !s.breaks(sent, there, m.Disjoint)) &&
		!s.breaks(s.on(t, routeOf(o.LSP.Target())), going, m.Disjoint):
		s.crossed[o.LSP.ID] = true
		s.seen["sharing on the way"]++
		others := slices.ContainsFunc(s.tunnels(), func(other *controltest.Tunnel) bool {
			return other != t && other != partner && other.Record() != nil && other.Record().Wanted != nil
		})
		held := slices.Concat(s.Live().DB.Index().Arcs(o.LSP.Reported), sent.arcs)
		for _, p := range o.LSP.Unacknowledged { // booked even where it is cut
			held = append(held, s.Live().DB.Index().Arcs(p)...)
		}
		room := !slices.ContainsFunc(going.arcs, func(a ted.ArcID) bool {
			return partner.Bandwidth > 0 && t.Bandwidth > 0 && slices.Contains(held, a)
		})
		clean := !slices.ContainsFunc(s.memberships(partner), func(m membership) bool {
			return slices.Contains(m.partners, t) && (s.breaks(going, before, m.Disjoint) || s.breaks(going, sent, m.Disjoint))
		})
		if !others && room && clean {
			s.t.Errorf("%s goes from %s to %s, and %s could first have gone from %s to %s", t.Name, s.spell(before), s.spell(next), partner.Name, s.spell(there), s.spell(going))
		}
	}
}

// load returns what the LSPs that the controller knows of have on an arc, except one.
// A path that is cut keeps its booking on the links that are left, and one that has only just
// been moved or mended by the IGP counts from its review.
func (s *simulation) load(a ted.ArcID, except *controltest.Tunnel) (load uint64) {
	for _, r := range s.Routers {
		for _, t := range r.Tunnels {
			if t == except || t.Bandwidth == 0 || t.Route == "" || !s.known(t) {
				continue
			}
			arcs := t.Arcs()
			if arcs == nil {
				arcs = s.Live().DB.Index().Arcs(t.Record().Reported)
			}
			if l := s.Before.LSP(t.Record().ID); !s.atRest && (l == nil || !slices.Contains(s.Live().DB.Index().Arcs(l.Reported), a)) {
				continue
			}
			if slices.Contains(arcs, a) {
				load += t.Bandwidth
			}
		}
	}
	return load
}

// check checks a network that has come to rest.
func (s *simulation) check() {
	if n := s.Counts(); n.LSPs[lspdb.Moving] > 0 || n.Orphans > 0 || n.Unreviewed > 0 || n.Queued != [3]int{} || n.Running != [3]int{} {
		s.t.Fatalf("work is left: %+v", n)
	}
	s.atRest = true
	defer func() { s.atRest = false }()
	tunnels := s.tunnels()
	for _, t := range tunnels {
		if !s.known(t) || t.Record().Reported.Works() != (t.Arcs() != nil) || t.Arcs() != nil && !slices.Equal(t.Arcs(), s.Live().DB.Index().Arcs(t.Record().Reported)) {
			s.t.Fatalf("%s runs %s, and its record is %+v", t.Name, t.Via(), t.Record())
		}
	}
	overbooked := s.checkBookings(tunnels)
	for _, t := range tunnels {
		s.checkGroups(t)
		s.checkTunnel(t, overbooked)
	}
	s.checkCircuits(tunnels)
}

// checkBookings returns the arcs that are overbooked, and checks that the controller knows.
// In a network that is not elastic there are none, unless a controller has lost state. It
// can then have booked a link twice, and answers for the LSPs that it may move and has placed.
func (s *simulation) checkBookings(tunnels []*controltest.Tunnel) (overbooked []ted.ArcID) {
	users := map[ted.ArcID][]*controltest.Tunnel{}
	for _, t := range tunnels {
		for _, a := range t.Arcs() {
			if t.Bandwidth > 0 {
				users[a] = append(users[a], t)
			}
		}
	}
	for a, tunnels := range users {
		booked, delegated, inherited := uint64(0), true, true
		for _, t := range tunnels {
			booked, delegated, inherited = booked+t.Bandwidth, delegated && t.Delegated, inherited && t.Record().Inherited
		}
		if booked <= s.Snapshot.Arc(a).Bandwidth.Value {
			continue
		}
		s.seen["overbooking"]++
		lostState := s.lostState || s.seen[string(controller.StateExpired)] > 0
		if overbooked = append(overbooked, a); !s.elastic && (!lostState || delegated && !inherited) {
			s.t.Errorf("%v has %d bit/s booked", s.Snapshot.Link(a.Link()).Key(), booked)
		}
	}
	if n := s.Counts().Overbooked; n != len(overbooked) {
		s.t.Errorf("%d arcs are overbooked, and the controller counts %d", len(overbooked), n)
	}
	return overbooked
}

// checkGroups checks what an LSP shares, and what is said of that.
func (s *simulation) checkGroups(t *controltest.Tunnel) {
	for _, m := range s.memberships(t) {
		courses, works := []course{s.courseOf(t)}, t.Arcs() != nil
		for _, partner := range m.partners {
			courses, works = append(courses, s.courseOf(partner)), works || partner.Arcs() != nil
			if m.Strict && t.Delegated && !m.exempts(partner) && s.breaks(courses[0], s.courseOf(partner), m.Disjoint) {
				s.t.Errorf("%s (%s) and %s (%s) share", t.Name, t.Via(), partner.Name, partner.Via())
			}
		}
		shared, g := s.sharedBy(courses), s.Group(m.Key)
		if g == nil {
			g = s.Live().DB.Group(t.Record().Groups[0].Group)
		}
		if (shared.only(m.Disjoint) != resources{}) != (g.State == lspdb.Shared) || g.Outage == works {
			s.t.Errorf("%s shares %+v, and is called %v, outage %v", g.Name(), shared, g.State, g.Outage)
		}
		unsure := slices.ContainsFunc(m.partners, func(p *controltest.Tunnel) bool { return p.Record().Reported.Unsure() })
		for _, status := range s.heard[t.Record().ID] {
			for kind := compute.LinkDisjoint; kind <= compute.SRLGDisjoint && status.Key == m.Key && t.Delegated && t.Arcs() != nil; kind <<= 1 {
				if holds := m.Disjoint&kind != 0 && shared.only(kind) == (resources{}) && !unsure; holds != (status.Holds&kind != 0) {
					s.t.Errorf("%s last heard that %v holds in %s, which shares %+v", t.Name, status.Holds, g.Name(), shared)
				}
			}
		}
	}
}

func (s *simulation) sharedBy(courses []course) (all resources) {
	for i, a := range courses {
		for _, b := range courses[:i] {
			r := s.common(a, b)
			all = resources{all.nodes | r.nodes, all.links | r.links, all.srlgs | r.srlgs}
		}
	}
	return all
}

// checkTunnel checks that no path would serve a delegated LSP better while all others stay.
// It tries every one.
func (s *simulation) checkTunnel(t *controltest.Tunnel, overbooked []ted.ArcID) {
	now, record := s.courseOf(t), t.Record()
	violates := now.arcs != nil && s.violates(t, now) || s.mismatched(t)
	if violates != (record.Violation() != "") {
		s.t.Errorf("%s runs %s, and its violation is %q", t.Name, t.Via(), record.Violation())
	} else if violates {
		s.seen["violation"]++
	}
	needy := now.arcs == nil || violates || s.drained(now) || t.Bandwidth > 0 && slices.ContainsFunc(now.arcs, func(a ted.ArcID) bool { return slices.Contains(overbooked, a) })
	if !t.Delegated {
		return
	} else if needy != (record.Obstacle != nil) && (needy || !s.pinned(t)) {
		s.t.Errorf("%s runs %s, and its obstacle is %+v", t.Name, t.Via(), record.Obstacle)
	}
	groups := s.memberships(t)
	sharing, _ := s.sharing(groups, now)
	conflicts := slices.ContainsFunc(groups, func(m membership) bool {
		return slices.ContainsFunc(m.partners, func(p *controltest.Tunnel) bool { return !m.exempts(p) && s.breaks(now, s.courseOf(p), m.Disjoint) })
	})
	if !needy && (!conflicts || s.noisy && len(t.Bounds) > 0) {
		return
	}
	if back := s.opposite(t); s.pinned(t) && now.arcs != nil && (back == nil || !s.apart(now, s.courseOf(back))) {
		return
	}
	s.displacing = needy && s.priorities
	defer func() { s.displacing = false }()
	for _, c := range s.feasible(t) {
		if then, allowed := s.sharing(groups, c); allowed && s.permits(t, c) && (needy || slices.Compare(then[:], sharing[:]) < 0) {
			s.t.Errorf("%s runs %s (%+v), and would do better on %s", t.Name, t.Via(), record.Obstacle, s.spell(c))
			return
		}
	}
}

// sharing returns the nodes, links and SRLGs that a member's groups share if it takes a
// course, and whether the strict ones allow that.
func (s *simulation) sharing(groups []membership, c course) (counts [3]int, allowed bool) {
	allowed = true
	for _, m := range groups {
		courses := []course{c}
		for _, partner := range m.partners {
			courses = append(courses, s.courseOf(partner))
			allowed = allowed && (!m.Strict || !s.breaks(c, s.courseOf(partner), m.Disjoint))
		}
		shared := s.sharedBy(courses).only(m.Disjoint)
		counts = [3]int{counts[0] + bits.OnesCount64(shared.nodes), counts[1] + bits.OnesCount64(shared.links), counts[2] + bits.OnesCount64(shared.srlgs)}
	}
	return counts, allowed
}

// feasible returns every path without a loop that an LSP could have if it were in no
// group. One with the P flag may only have the shortest.
func (s *simulation) feasible(t *controltest.Tunnel) (all []course) {
	head, _ := s.Snapshot.NodeByName(t.Router.Name)
	open := make([]bool, 2*s.Snapshot.NumLinks())
	for a := range ted.ArcID(2 * s.Snapshot.NumLinks()) {
		open[a] = !s.drained(course{arcs: []ted.ArcID{a}}) && s.hasRoom(a, t)
	}
	var extend func(n ted.NodeID, visited uint64, arcs []ted.ArcID)
	extend = func(n ted.NodeID, visited uint64, arcs []ted.ArcID) {
		if s.Snapshot.Node(n).Name == t.To {
			if c := (course{from: t.Router.Name, to: t.To, arcs: slices.Clone(arcs)}); !s.violates(t, c) {
				all = append(all, c)
			}
			return
		}
		for _, a := range s.Snapshot.Out(n) {
			if next := s.Snapshot.To(a); open[a] && visited&(1<<next) == 0 {
				extend(next, visited|1<<next, append(arcs, a))
			}
		}
	}
	extend(head, 1<<head, nil)
	if len(all) > 0 && slices.ContainsFunc(t.Groups, func(a controller.Association) bool { return a.ShortestFirst }) {
		least := s.total(slices.MinFunc(all, func(a, b course) int { return int(s.total(a, ted.MetricTE)) - int(s.total(b, ted.MetricTE)) }), ted.MetricTE)
		all = slices.DeleteFunc(all, func(c course) bool { return s.total(c, ted.MetricTE) > least })
	}
	return all
}

// A rationed searcher fails after so many searches, so that a what-if cannot go on for ever.
type rationed struct {
	*compute.Searcher
	left int
}

func (r *rationed) Compute(ctx context.Context, snap *ted.Snapshot, req *compute.Request, opts compute.Options) (*compute.Result, error) {
	if r.left--; r.left < 0 {
		return nil, errors.New("the what-if never ends")
	}
	return r.Searcher.Compute(ctx, snap, req, opts)
}

// checkWhatIf asks what a cut or a drain would do, and then lets it happen.
func (s *simulation) checkWhatIf() {
	link := pick(s, s.Snapshot.Topology().Links)
	target := spec.Resources{Links: []spec.Link{{A: link.A, B: link.B}}}
	scenario := pick(s, []whatif.Scenario{{Fail: target}, {Fail: target}, {Drain: target}})
	s.Send(controller.Tick{}) // as the API does
	analyst := whatif.Analyst{Sandbox: s.Sandbox(), Searcher: &rationed{&s.Searcher, 5000}}
	outcome, err := analyst.Try(s.t.Context(), scenario, 1000)
	if err != nil {
		s.t.Fatal(err)
	}
	want := map[string]string{}
	s.eachRoute(func(name, hops string) { want[name] = hops })
	for _, l := range outcome.LSPs {
		if delete(want, l.Name); l.After != nil {
			want[l.Name] = strings.Join(l.After.Hops, " ")
		}
	}
	if outcome.Moved > 0 {
		s.seen["what-if with moves"]++
	}
	if scenario.Fail.IsZero() {
		s.intent.Drains = append(slices.Clip(s.intent.Drains), intent.Drain{Name: "more", Resources: target})
		s.Intend(s.intent)
	} else {
		s.Cut(link.A + "-" + link.B)
	}
	s.answerInOrder(time.Minute)
	s.calm()
	got := map[string]string{}
	if s.eachRoute(func(name, hops string) { got[name] = hops }); !maps.Equal(got, want) {
		s.t.Errorf("after %+v the routes are\n%v, and what-if said\n%v", scenario, got, want)
	}
}

// answerInOrder lets time pass while routers answer in the order in which they were asked,
// as a what-if assumes. Where LSPs contend for bandwidth, that decides who gets it.
func (s *simulation) answerInOrder(d time.Duration) {
	for end := s.Now.Mono + d; ; {
		s.Think()
		waiting := slices.DeleteFunc(slices.Clone(s.Routers), func(r *controltest.Router) bool { return len(r.Inbox) == 0 })
		if len(waiting) > 0 {
			slices.MinFunc(waiting, func(a, b *controltest.Router) int {
				return int(controltest.SRPID(a.Inbox[0])) - int(controltest.SRPID(b.Inbox[0]))
			}).Obey()
		} else if at, ok := s.Deadline(); ok && at <= end {
			s.Skip(at - s.Now.Mono)
		} else {
			return
		}
	}
}

func (s *simulation) eachRoute(f func(name, hops string)) {
	for _, t := range s.tunnels() {
		var hops []string
		for hop := range t.Route.Hops {
			hops = append(hops, hop.String())
		}
		if t.Arcs() != nil {
			f(t.Name, strings.Join(hops, " "))
		}
	}
}

// checkRestart checks that a restart moves no LSP that has a path. Broken paths first give
// up their bandwidth, since a new controller could not tell where they had it.
func (s *simulation) checkRestart() {
	for _, t := range s.tunnels() {
		if t.Route != "" && t.Bandwidth > 0 && t.Arcs() == nil {
			t.Route = ""
			t.Report()
			s.calm()
		}
	}
	routes := map[*controltest.Tunnel]lspdb.Route{}
	for _, t := range s.tunnels() {
		if t.Arcs() != nil {
			routes[t] = t.Route
		}
	}
	s.restart()
	for _, i := range s.rng.Perm(len(s.Routers)) {
		s.Routers[i].Connect()
		s.Wait(time.Second)
	}
	s.calm()
	for t, route := range routes {
		if t.Route != route {
			s.t.Errorf("the restart moved %s from %s to %s", t.Name, s.spell(s.on(t, route)), t.Via())
		}
	}
}

func (s *simulation) checkNothingIsLeft() {
	s.Intend(intent.Set{})
	for _, r := range s.Routers {
		r.Disconnect()
	}
	s.Wait(time.Hour)
	if n := s.Counts(); n != (controller.Counts{}) {
		s.t.Errorf("left over: %+v", n)
	}
	if _, waits := s.Deadline(); waits {
		s.t.Error("a timer is left")
	}
	for a := range ted.ArcID(2 * s.Snapshot.NumLinks()) {
		if booked := s.Live().DB.Booked(a); booked != 0 {
			s.t.Errorf("%d bit/s are still booked", booked)
		}
	}
}
