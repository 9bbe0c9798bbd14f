// Package stateless answers PCReq messages (RFC 5440, RFC 8800).
//
// Requests that must be computed together form a batch: those of an SVEC, even
// across messages, and those of one message that share an association. A batch
// is one job for the worker pool. Batches that share an association run one
// after the other, so that each goes around the paths given before it.
package stateless

import (
	"context"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/zap"

	"github.com/pced/pced/config"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/pcepserver/dialect"
	"github.com/pced/pced/internal/pcepserver/translate"
	"github.com/pced/pced/internal/workers/pool"
	"github.com/pced/pced/internal/workers/searchlog"
	"github.com/pced/pced/pcep"
)

// A Network lends out the controller, which has the topology, the
// members of groups, the bookings and the drains.
type Network interface {
	// Read calls read while the controller does not change.
	Read(read func(*controller.Controller))
	// Commit gives the controller the event that decide returns, with no other between.
	Commit(decide func(*controller.Controller) controller.Event)
}

// Options configure a [Service].
type Options struct {
	Settings *config.Config
	Network  Network
	// Pool must not run before Network has a topology. Until then requests wait.
	Pool       *pool.Pool
	Logger     *zap.Logger
	Registerer prometheus.Registerer
}

// A Service answers the requests of all sessions.
type Service struct {
	network  Network
	pool     *pool.Pool
	searches *searchlog.Recorder
	metrics  metrics

	// mu guards what follows, and all that changes in clients, batches, members
	// and groups. It is never held during a search, and is taken after the
	// network's lock.
	mu         sync.Mutex
	settings   *config.Config
	groups     map[lspdb.GroupKey]*group
	load       int // the weight of all unanswered requests
	overloaded map[*Client]struct{}
	serial     uint64 // numbers messages, requests and SVECs as they arrive
}

// New returns a service without clients.
func New(opts Options) *Service {
	s := &Service{
		network: opts.Network, pool: opts.Pool, settings: opts.Settings,
		searches: searchlog.New("request", opts.Logger, opts.Registerer),
		groups:   map[lspdb.GroupKey]*group{}, overloaded: map[*Client]struct{}{},
	}
	s.register(opts.Registerer)
	return s
}

// Apply changes the settings, which must not change afterwards.
func (s *Service) Apply(settings *config.Config) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.settings = settings
}

func (s *Service) nextSerial() uint64 {
	s.serial++
	return s.serial
}

// A Session is the part of a PCEP session that answers go to. No method blocks,
// or keeps the messages.
type Session interface {
	Send(...pcep.Message) error
	SendSoon(...pcep.Message) error
	Close(pcep.CloseReason)
	UnknownReference()
}

// A Client holds the requests of one session.
type Client struct {
	service *Service
	ctx     context.Context // ends with the session
	session Session
	id      controller.SessionID
	serial  uint64 // tells it from all other sessions: the ID, if it has one
	peer    controller.Peer
	dialect *dialect.Dialect
	log     *zap.Logger
	queue   *pool.Queue
	contain func()

	pending map[uint32]*member // by Request-ID-number
	load    int
	pace    pace
	shed    shedRange
	// checking is the batch whose sets are being checked. After a panic there, no
	// pending request may lead to it.
	checking *batch
	touched  []*member // scratch: those of the message being admitted

	failures []Failure // oldest first
}

// Open returns the client of a session that lasts as long as ctx. The ID is the
// controller's, or 0 if the session is stateless. The client's timers defer
// contain, which recovers from a panic.
func (s *Service) Open(ctx context.Context, session Session, id controller.SessionID, addr netip.Addr, d *dialect.Dialect, log *zap.Logger, contain func()) *Client {
	serial := uint64(id)
	if id == 0 {
		s.locked(func() { serial = 1<<63 | s.nextSerial() })
	}
	return &Client{
		service: s, ctx: ctx, session: session, id: id, serial: serial, peer: translate.Peer(addr, d), dialect: d, log: log,
		queue: s.pool.NewQueue(pool.Request), contain: contain, pending: map[uint32]*member{},
	}
}

// after is [time.AfterFunc] for the work of one session.
func (c *Client) after(d time.Duration, f func()) *time.Timer {
	return time.AfterFunc(d, func() {
		defer c.contain()
		f()
	})
}

// Cancel drops requests that the router no longer wants (RFC 5440 §7.14).
func (c *Client) Cancel(requests []pcep.RP) {
	c.service.mu.Lock()
	defer c.service.mu.Unlock()
	for _, rp := range requests {
		if m := c.pending[rp.ID]; m != nil {
			c.cancel(m)
		}
	}
}

// Close drops all requests. The paths that were given stay in their groups.
func (c *Client) Close() {
	s := c.service
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.overloaded, c)
	if c.pace.resume != nil {
		c.pace.resume.Stop()
	}
	for _, m := range c.pending {
		c.cancel(m)
	}
	if c.checking != nil {
		c.checking.advance()
	}
}

func (c *Client) cancel(m *member) {
	if m.state == waiting {
		c.service.metrics.cancelled.Inc()
	}
	m.end(cancelled)
	m.batch.advance()
}

func (c *Client) send(message pcep.Message) { c.sendBy(Session.Send, message) }

// sendBy fails only on a session that has ended, or a message that is too long.
func (c *Client) sendBy(send func(Session, ...pcep.Message) error, messages ...pcep.Message) {
	if err := send(c.session, messages...); err != nil {
		c.log.Debug("not sent", zap.Stringer("message", messages[0].Type()), zap.Error(err))
	}
}

// A Failure is a request that found no path. Some routers never ask again, and
// then it is all that tells of their LSP.
type Failure struct {
	Time                time.Time
	RequestID           uint32
	Source, Destination netip.Addr
	Reason              string
}

// maxFailures is how many failures a client remembers.
const maxFailures = 16

// Failures returns the latest requests that found no path, oldest first.
func (c *Client) Failures() []Failure {
	c.service.mu.Lock()
	defer c.service.mu.Unlock()
	return slices.Clone(c.failures)
}

func (c *Client) noteFailure(m *member) {
	if len(c.failures) == maxFailures {
		c.failures = slices.Delete(c.failures, 0, 1)
	}
	c.failures = append(c.failures, Failure{time.Now(), m.RP.ID, m.Source, m.Destination, m.outcome.reason})
}
