package controller_test

import (
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/controltest"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/internal/testkit/testenv"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

var (
	seeds     = flag.Int("seeds", 1000, "random histories that TestSimulation plays")
	firstSeed = flag.Int("first-seed", 0, "the seed of the first of them")
	seedStep  = flag.Int("seed-step", 1, "from each seed to the next")
	narrate   = flag.Bool("narrate", false, "log all that the controller does")
)

// TestSimulation plays random histories. Routers answer late, refuse, or lose updates;
// jobs return in any order; links, risks, measurements and sessions come and go; other
// routers ask for paths in the same groups. The checks read what the routers have, and
// work out for themselves what they could have. Every third history also has some of these:
// priorities, co-routed pairs and services, reverts, and approvals.
func TestSimulation(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(2000)) // a history has next to no live memory
	var next atomic.Int64
	var mu sync.Mutex
	var players sync.WaitGroup
	seen := map[string]int{}
	for range runtime.GOMAXPROCS(0) {
		players.Go(func() {
			for n := next.Add(1); n <= int64(*seeds); n = next.Add(1) {
				seed := uint64(*firstSeed) + uint64(n-1)*uint64(*seedStep)
				t.Run(fmt.Sprint(seed), func(t *testing.T) {
					s := newSimulation(t, seed)
					s.play()
					mu.Lock()
					defer mu.Unlock()
					for what, n := range s.seen {
						seen[what] += n
					}
					seen["history"]++
				})
			}
		})
	}
	players.Wait()
	t.Log(seen)
	for _, what := range []string{
		"lsp_moved", "lsp_no_path", "lsp_stuck", "order_refused", "order_timed_out", "result_stale", "state_expired", "link_damped",
		"status alone", "path on request", "change during a request", "violation", "overbooking", "what-if with moves", "waiting partner",
		"move for preemption", "move for revert", "return after a wait", "co-routed pair", "service disjoint", "service shared", "service degraded", "service down",
		"approved move", "proposal_rejected", "proposal_withdrawn",
	} {
		if seen["history"] >= 1000 && *seedStep == 1 && seen[what] == 0 {
			t.Errorf("no history came to %s", what)
		}
	}
}

// TestRareHistories plays those that the first thousand seeds do not come to.
func TestRareHistories(t *testing.T) {
	for name, seed := range map[string]uint64{
		"what-if long after the latest event":                   84962,
		"an unacknowledged path takes a partner's room":         98208,
		"a created LSP is reported before it is adopted":        2332,
		"a plan holds members that share":                       3445,
		"both directions pass a router twice":                   18241,
		"a partner keeps the outcome of a withdrawn proposal":   19693,
		"a victim frees room while another awaits approval":     21172,
		"room comes for a direction that cannot move":           23134,
		"a branch of a home is down":                            27820,
		"a retry by the clock falls just after a gain":          24760,
		"a member on a drain blocks one that goes first":        28600,
		"a pinned LSP overbooks a drained link":                 32764,
		"one direction is placed before the other is reported":  41278,
		"the directions of a victim wait for each other's room": 47332,
		"a direction without a path is in mismatch":             55498,
		"paths for all needs cannot be reached":                 73165,
		"a path for one need blocks another":                    76030,
		"a member is placed away from a home that is open":      87478,
		"a path that must give way is cut and mended":           89164,
		"a victim displaces a partner that goes first":          62944,
		"timers of one moment fire in order in a what-if":       85174,
	} {
		t.Run(name, func(t *testing.T) { newSimulation(t, seed).play() })
	}
}

type simulation struct {
	*controltest.Lab
	t      *testing.T
	rng    *rand.Rand
	nodes  []string
	groups []controller.Association
	intent intent.Set
	done   []controller.JobDone // searched, and on their way back
	seen   map[string]int

	// elastic says that links shrink and that SID lists book bandwidth. Links are then
	// overbooked through nobody's fault.
	elastic                  bool
	lostState, noisy, atRest bool
	asker                    asker

	circuits
	displacing, rejected bool // see hasRoom and relent
	deciding             *lspdb.Proposal
	serviceState         map[string]string
	priorityOf           map[string]ted.Optional[uint8] // the setup priority of each LSP that may displace

	// What the present controller has sent.
	updates  map[lspdb.ID][]time.Duration
	sent     map[lspdb.ID]lspdb.Route              // in the latest
	crossed  map[lspdb.ID]bool                     // the latest made its group share for a while
	heard    map[lspdb.ID][]controller.GroupStatus // by the router
	failed   map[lspdb.ID]bool                     // the latest update
	approved map[lspdb.ID][]lspdb.Route            // and not yet sent
	// What held when the latest was sent.
	cleared   map[lspdb.ID]clearance
	holdingAt map[lspdb.ID]ted.Optional[uint8]
	early     map[lspdb.ID]time.Duration // the least for which a link of its path had been up
	intact    map[lspdb.ID]bool          // the LSP had no reason to call its path failed
}

const capacity = 100 // of a link, in bit/s

func pick[T any](s *simulation, items []T) T { return items[s.rng.IntN(len(items))] }

func newSimulation(t *testing.T, seed uint64) *simulation {
	s := &simulation{t: t, rng: rand.New(rand.NewPCG(seed, 6)), seen: map[string]int{}}
	var sketch []string
	n := 6 + s.rng.IntN(4)
	for i := range n {
		s.nodes = append(s.nodes, fmt.Sprint("r", i))
		for k := range i {
			if k == i-1 || k == 0 && i == n-1 || s.rng.IntN(4) == 0 {
				sketch = append(sketch, fmt.Sprintf("r%d-r%d:%d:%d", k, i, 1+s.rng.IntN(4), 1+s.rng.IntN(20)))
			}
		}
	}
	topology := controltest.Sketch(t, strings.Join(sketch, " "))
	for _, l := range topology.Links {
		setDelay(l, 100+s.rng.Uint32N(300))
	}
	if seed%3 == 1 {
		s.drawCircuits()
	}
	s.Lab = controltest.New(t, topology, controller.Options{Jobs: 1 + s.rng.IntN(3), PreemptDelegated: s.priorities})
	s.serviceState, s.priorityOf = map[string]string{}, map[string]ted.Optional[uint8]{}
	s.Signals, s.Observe, s.elastic = true, s.observe, s.rng.IntN(3) == 0
	s.forget()
	for id := range uint16(4) {
		s.groups = append(s.groups, controltest.Disjoint(id+1, compute.Disjointness(1+s.rng.IntN(7)), s.rng.IntN(3) > 0))
	}
	for range 6 {
		s.addTunnel()
	}
	for _, r := range s.Routers {
		r.Connect()
	}
	return s
}

func setDelay(l *ted.Link, microseconds uint32) {
	l.AB.Delay, l.BA.Delay = ted.Some(microseconds), ted.Some(microseconds)
}

func (s *simulation) play() {
	defer s.describe()
	for range 2 {
		for range 60 {
			if s.step(); s.priorities || s.pairs || s.reverts || s.approvals {
				s.stepCircuits()
			}
		}
		s.calm()
	}
	s.cutHome()
	if len(s.Rules) > 0 { // a what-if takes no time to approve
		s.Govern()
		s.calm()
	}
	s.checkWhatIf()
	s.checkRestart()
	s.checkNothingIsLeft()
}

// describe logs the state of a history that has failed.
func (s *simulation) describe() {
	if !s.t.Failed() {
		return
	}
	var links []string
	for _, l := range s.Snapshot.Topology().Links {
		links = append(links, fmt.Sprintf("%s-%s:%d:%v/%dus", l.A, l.B, l.AB.IGPMetric.Value, l.SRLGs, l.AB.Delay.Value))
	}
	s.t.Log(links, s.intent.Drains, s.Rules)
	for _, v := range s.intent.Services {
		s.t.Logf("%s", testenv.Must(json.Marshal(v)))
	}
	for _, t := range s.tunnels() {
		var groups []string
		for _, g := range t.Groups {
			groups = append(groups, fmt.Sprintf("%d:%v,strict=%v,P=%v", g.Key.ID, intent.Words(g.Disjoint), g.Strict, g.ShortestFirst))
		}
		s.t.Logf("%s to %s runs %s; setup %d, %d bit/s, %v, delegated %v, %v, priority %d/%v, %v",
			t.Name, t.To, t.Via(), t.Setup, t.Bandwidth, t.Bounds, t.Delegated, groups, t.Priority, t.Holding, t.Pair)
	}
}

func (s *simulation) narrate(action controller.Action) {
	sent := func(o *controller.SRPRequest) {
		from := o.Snapshot.Node(s.Live().DB.Index().Node(o.LSP.Source)).Name
		s.t.Log(s.Now.Mono, "send", o.LSP.Name, s.spell(course{from: from, arcs: s.Follow(from, o.Route)}))
	}
	switch a := action.(type) {
	case controller.Notice:
		s.t.Log(s.Now.Mono, a.Kind, a.Name, a.Cause, a.Text)
	case controller.Update:
		sent(&a.SRPRequest)
	case controller.Initiate:
		sent(&a.SRPRequest)
	}
}

// forget notes that there is a new controller.
func (s *simulation) forget() {
	s.done, s.asker.given, s.sent = nil, nil, map[lspdb.ID]lspdb.Route{}
	s.updates, s.crossed, s.heard = map[lspdb.ID][]time.Duration{}, map[lspdb.ID]bool{}, map[lspdb.ID][]controller.GroupStatus{}
	s.failed, s.approved, s.cleared = map[lspdb.ID]bool{}, map[lspdb.ID][]lspdb.Route{}, map[lspdb.ID]clearance{}
	s.holdingAt, s.early, s.intact = map[lspdb.ID]ted.Optional[uint8]{}, map[lspdb.ID]time.Duration{}, map[lspdb.ID]bool{}
	s.mendedAt = map[ted.LinkKey]time.Duration{}
}

func (s *simulation) restart() {
	s.lostState = true
	s.forget()
	s.Restart()
}

func (s *simulation) ends() (from, to string) {
	order := s.rng.Perm(len(s.nodes))
	return s.nodes[order[0]], s.nodes[order[1]]
}

func (s *simulation) addTunnel() *controltest.Tunnel {
	from, to := s.ends()
	t := s.Tunnel(from, to)
	for _, g := range s.groups {
		if g.ShortestFirst = s.rng.IntN(12) == 0; s.rng.IntN(4) == 0 && len(s.members(g.Key)) < 3 {
			t.Groups = append(t.Groups, g)
		}
	}
	t.Delegated, t.Priority = s.rng.IntN(8) > 0, uint8(s.rng.IntN(8))
	if s.priorities && s.rng.IntN(6) > 0 {
		t.Holding = ted.Some(pick(s, []uint8{t.Priority, t.Priority, uint8(s.rng.IntN(8))}))
	}
	if s.rng.IntN(3) == 0 {
		t.Setup = compute.SRMPLS
	}
	if t.Setup == compute.RSVPTE || s.elastic {
		t.Bandwidth = pick(s, []uint64{0, 30, 60, 100})
	}
	switch s.rng.IntN(8) {
	case 0, 1:
		t.Bounds = []compute.Bound{{Metric: ted.MetricDelay, Max: 300 + s.rng.Uint64N(700)}}
	case 2:
		t.Bounds = []compute.Bound{{Metric: ted.MetricHops, Max: 2 + s.rng.Uint64N(2)}}
	case 3:
		t.Exclude = []compute.Exclusion{{Element: compute.Element{Kind: compute.SRLGElement, SRLG: pick(s, s.Links).SRLGs[0]}}}
	}
	return t
}

func (s *simulation) tunnels() (all []*controltest.Tunnel) {
	for _, r := range s.Routers {
		all = append(all, r.Tunnels...)
	}
	return all
}

func (s *simulation) members(key lspdb.GroupKey) []*controltest.Tunnel {
	return slices.DeleteFunc(s.tunnels(), func(t *controltest.Tunnel) bool {
		return !slices.ContainsFunc(t.Groups, func(a controller.Association) bool { return a.Key == key })
	})
}

func (s *simulation) step() {
	switch n := s.rng.IntN(100); {
	case n < 24:
		s.work()
	case n < 52:
		s.answer()
	case n < 69:
		s.changeNetwork()
	case n < 79:
		s.changeTunnel()
	case n < 86:
		s.changeSession(pick(s, s.Routers))
	case n < 91:
		s.changeIntent()
	case n < 93:
		s.request()
	default:
		s.Skip(pick(s, []time.Duration{time.Second, 6 * time.Second, 31 * time.Second, 6 * time.Minute}))
		s.Send(controller.Tick{})
	}
}

func (s *simulation) work() {
	if len(s.Jobs) > 0 {
		s.done = append(s.done, s.Search(s.rng.IntN(len(s.Jobs))))
	}
	for len(s.done) > 0 && s.rng.IntN(4) > 0 {
		i := s.rng.IntN(len(s.done))
		s.Send(s.done[i])
		s.done = slices.Delete(s.done, i, i+1)
	}
}

func (s *simulation) answer() {
	waiting := slices.DeleteFunc(slices.Clone(s.Routers), func(r *controltest.Router) bool { return len(r.Inbox) == 0 })
	if len(waiting) == 0 {
		s.work()
		return
	}
	r, fate := pick(s, waiting), s.rng.IntN(8)
	if u, ok := r.Inbox[0].(controller.Update); ok && fate < 2 {
		delete(s.heard, u.LSP.ID)
	}
	switch fate {
	case 0:
		r.Refuse()
	case 1:
		r.Next() // lost
	default:
		s.obey(r)
	}
}

// obey notes it if a router installs a path of which the controller has given up the booking.
func (s *simulation) obey(r *controltest.Router) {
	if u, ok := r.Inbox[0].(controller.Update); ok && u.LSP.Bandwidth() > 0 && u.Route != "" {
		l, is := s.Live().DB.LSP(u.LSP.ID), func(p *lspdb.Path) bool { return routeOf(p) == u.Route }
		s.lostState = s.lostState || l != nil && !is(l.Reported) && !is(l.Pending) && !slices.ContainsFunc(l.Unacknowledged, is)
	}
	r.Obey()
}

func (s *simulation) changeNetwork() {
	link := pick(s, s.Links)
	name := link.A + "-" + link.B
	switch n := s.rng.IntN(9); {
	case s.Down[link.Key()]:
		s.mend(link)
	case n == 0:
		s.Alter(name, func(l *ted.Link) { l.SRLGs = srlg.NewSet(srlg.ID(1 + s.rng.IntN(20))) })
	case n == 1:
		s.Alter(name, func(l *ted.Link) { l.AB.IGPMetric = ted.Some(1 + s.rng.Uint32N(4)) })
	case n == 2:
		s.noisy = true
		s.Alter(name, func(l *ted.Link) { setDelay(l, l.AB.Delay.Value*(90+s.rng.Uint32N(21))/100) })
	case n == 3:
		s.Alter(name, func(l *ted.Link) { setDelay(l, l.AB.Delay.Value*pick(s, []uint32{5, 20})/10+1) })
	case n == 4 && s.elastic:
		s.Alter(name, func(l *ted.Link) { l.AB.Bandwidth = ted.Some(pick(s, []uint64{capacity / 2, capacity})) })
	case len(s.Down) < 3:
		s.Cut(name)
	}
}

func (s *simulation) changeTunnel() {
	all := s.tunnels()
	if len(all) == 0 || s.rng.IntN(3) == 0 {
		s.addTunnel().Report()
		return
	}
	switch t := pick(s, all); {
	case s.rng.IntN(3) == 0:
		t.Delete()
	case !t.Initiated:
		if record := t.Record(); record != nil { // it drops the updates that are on their way
			delete(s.heard, record.ID)
		}
		t.Delegated = !t.Delegated
		t.Report()
	}
}

func (s *simulation) changeSession(r *controltest.Router) {
	switch n := s.rng.IntN(12); {
	case n == 0:
		s.restart()
	case n < 3:
		r.Open()
	case n < 6 && r.Session != 0:
		r.Disconnect()
	default:
		r.Connect()
	}
}

func (s *simulation) changeIntent() {
	link := pick(s, s.Links)
	switch s.rng.IntN(5) {
	case 0:
		s.intent.Drains = []intent.Drain{s.drain("work", link)}
	case 1:
		s.intent.Drains = nil
	case 2:
		s.Send(controller.Reoptimize{Gain: ted.Some(0.0)})
	case 3:
		s.intent.LSPs = nil
	default:
		from, to := s.ends()
		s.Router(from)
		s.intent.LSPs = []intent.LSP{{
			Name: fmt.Sprint("pair", s.rng.Uint32()), From: from, To: to, Constraints: spec.Constraints{Setup: "rsvp-te", BandwidthBPS: 10},
			Pair: &intent.Pair{Disjoint: []string{"node"}, Strict: true},
		}}
	}
	s.Intend(s.intent)
}

// calm ends all misbehaviour, waits out every back-off, and checks. Fifteen minutes are
// less than the controller trusts a proof for, so a missed wake-up shows. Only what noise
// has made possible may wait for that time to end.
func (s *simulation) calm() {
	for _, done := range s.done {
		s.Send(done)
	}
	s.done = nil
	for _, r := range s.Routers {
		if r.Session == 0 {
			r.Connect()
		}
		r.EndSync()
		for len(r.Inbox) > 0 {
			s.obey(r)
		}
	}
	s.Settle()
	for _, t := range s.tunnels() {
		if t.Record().Status != t.State().Status {
			t.Report()
		}
	}
	s.relent()
	s.rest(15 * time.Minute)
	if s.check(); s.noisy {
		s.rest(31 * time.Minute)
		s.noisy = false
		s.check()
	}
}
