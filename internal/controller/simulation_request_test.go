package controller_test

import (
	"net/netip"
	"slices"
	"time"

	"go.uber.org/zap"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/config"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/controltest"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/pcc"
	"github.com/pced/pced/internal/pcepserver/dialect"
	"github.com/pced/pced/internal/pcepserver/stateless"
	"github.com/pced/pced/internal/testkit/testenv"
	"github.com/pced/pced/internal/workers/pool"
	"github.com/pced/pced/pcep"
)

// An asker is a stateless router. Its requests go to the real service, which has the
// simulation as its network. The history stands still until each is answered.
type asker struct {
	service *stateless.Service
	replies chan pcep.Message
	given   []givenPath
	change  bool // the network changes before the next answer is sent
}

type givenPath struct {
	course
	key     lspdb.GroupKey
	expires time.Duration
}

var settings = config.Default()

func (*asker) Close(pcep.CloseReason) {}
func (*asker) UnknownReference()      {}

func (a *asker) SendSoon(messages ...pcep.Message) error { return a.Send(messages...) }

func (a *asker) Send(messages ...pcep.Message) error {
	a.replies <- testenv.Must(pcep.Decode(testenv.Must(pcep.Append(nil, messages[0]))))
	return nil
}

func (s *simulation) Read(read func(*controller.Controller)) { read(s.Controller) }

func (s *simulation) Commit(decide func(*controller.Controller) controller.Event) {
	if s.asker.change {
		s.asker.change = false
		s.seen["change during a request"]++
		s.changeNetwork()
		s.work()
	}
	s.Send(decide(s.Controller))
}

// request asks for a path in one of the groups, on a session that ends at once.
func (s *simulation) request() {
	a := &s.asker
	if a.service == nil {
		workers := pool.New(pool.Options{Workers: 1, Logger: zap.NewNop()})
		go workers.Run(s.t.Context())
		a.service, a.replies = stateless.New(stateless.Options{Settings: settings, Network: s, Pool: workers, Logger: zap.NewNop()}), make(chan pcep.Message, 1)
	}
	g := pick(s, s.groups)
	flags := pcep.DisjointFlags(g.Disjoint)
	if g.Strict {
		flags |= pcep.DisjointStrict
	}
	from, to := s.ends()
	association := pcc.Disjoint(g.Key.Source, g.Key.ID, flags)
	requests := pcc.Group(association, pcc.Path(s.Addr(from), s.Addr(to))).Members
	requests[0].RP.ID, a.change = 1, s.rng.IntN(2) == 0
	peer := dialect.Resolve(&pcep.Open{AssociationTypes: []pcep.AssociationType{association.Type}}, config.Peer{})
	client := a.service.Open(s.t.Context(), a, 0, netip.MustParseAddr("192.0.2.9"), peer, zap.NewNop(), func() {})
	defer client.Close()
	client.Request(&pcep.PCReq{Requests: requests})
	select {
	case reply := <-a.replies:
		s.checkReply(g, course{from: from, to: to}, pcc.Answer{Reply: reply.(*pcep.PCRep).Replies[0]})
	case <-time.After(time.Minute):
		s.t.Fatal("a request got no answer")
	}
}

// checkReply checks an answer against the network as it is when it is sent.
func (s *simulation) checkReply(g controller.Association, c course, answer pcc.Answer) {
	if answer.Path() == nil {
		return
	}
	s.seen["path on request"]++
	var hops []lspdb.Hop
	for _, hop := range answer.Path().ERO.Hops {
		hops = append(hops, lspdb.Hop{Addr: hop.(*pcep.PrefixHop).Prefix.Addr()})
	}
	c.route = lspdb.NewRoute(hops...)
	if c.arcs = s.Follow(c.from, c.route); c.arcs == nil || s.drained(c) {
		s.t.Errorf("a request got a path that is cut or drained")
	}
	others := s.givenIn(g.Key)
	for _, t := range s.members(g.Key) {
		if s.known(t) {
			others = append(others, s.courseOf(t))
		}
	}
	status, _ := answer.Status()
	for _, other := range others {
		if s.breaks(c, other, compute.Disjointness(status)) || g.Strict && s.breaks(c, other, g.Disjoint) {
			s.t.Errorf("a request in %v got %s with status %v, beside %s", g.Key, s.spell(c), status, s.spell(other))
		}
	}
	s.asker.given = append(s.asker.given, givenPath{c, g.Key, s.Now.Mono + settings.Associations.Remember})
}

// givenIn returns the paths that requests were given in a group, and that still count.
func (s *simulation) givenIn(key lspdb.GroupKey) (courses []course) {
	s.asker.given = slices.DeleteFunc(s.asker.given, func(p givenPath) bool { return p.expires <= s.Now.Mono })
	for _, p := range s.asker.given {
		if p.key == key {
			courses = append(courses, course{p.from, p.to, s.Follow(p.from, p.route), p.route})
		}
	}
	return courses
}

// known reports whether the controller has been told where an LSP is.
func (s *simulation) known(t *controltest.Tunnel) bool {
	record := t.Record()
	return record != nil && routeOf(record.Reported) == t.Route
}

func routeOf(p *lspdb.Path) lspdb.Route {
	if p == nil {
		return ""
	}
	return p.Route
}
