package stateful

import (
	"fmt"
	"net/netip"
	"runtime/debug"
	"slices"

	"go.uber.org/zap"

	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/pcepserver/dialect"
	"github.com/pced/pced/internal/pcepserver/translate"
	"github.com/pced/pced/pcep"
)

// A Session is the part of a PCEP session that SRP requests go to. No method blocks.
type Session interface {
	Send(...pcep.Message) error
	Close(pcep.CloseReason)
}

// A Client stands for one stateful session.
type Client struct {
	driver    *Driver
	id        controller.SessionID
	session   Session
	addr      netip.Addr
	log       *zap.Logger
	ranges    *dialect.Ranges
	speaksFor func(head netip.Addr) bool
	turnEnded chan any // with its panic, or nil

	// Guarded by driver.mu.
	lsps   *translate.LSPs
	held   int  // how many of the driver's held SRP requests are its own
	hungUp bool // we have closed the session, so its further reports do not count
}

// A turn is the work of one session on the controller.
type turn struct {
	client *Client
	work   func()
}

// inTurn has f called under the driver's lock, in the session's turn, and waits for that.
func (c *Client) inTurn(f func()) {
	select {
	case c.driver.turns <- turn{c, f}:
		if cause := <-c.turnEnded; cause != nil {
			panic(cause) // for the session to contain
		}
	case <-c.driver.ctx.Done():
	}
}

// serveTurns does the work of all sessions. So a failure or a finished search waits for one,
// and not for thousands that are synchronising. It also spares each the controller's deep stack.
func (d *Driver) serveTurns() {
	for {
		select {
		case t := <-d.turns:
			t.client.turnEnded <- d.take(t)
		case <-d.ctx.Done():
			return
		}
	}
}

func (d *Driver) take(t turn) (panicked any) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.speaker = t.client
	defer func() {
		if d.speaker, panicked = nil, recover(); panicked != nil {
			panicked = fmt.Sprintf("%v\n%s", panicked, debug.Stack())
		}
	}()
	t.work()
	return nil
}

// Open announces a stateful session. Its client must be closed. It takes only
// the reports of head-ends that the session speaks for.
func (d *Driver) Open(session Session, addr netip.Addr, peer *dialect.Dialect, speaksFor func(head netip.Addr) bool, log *zap.Logger) *Client {
	c := &Client{driver: d, session: session, addr: addr, log: log, ranges: &peer.Ranges, speaksFor: speaksFor, lsps: translate.NewLSPs(peer)}
	c.turnEnded = make(chan any, 1)
	c.inTurn(func() {
		if d.culprit.bars(addr) {
			log.Warn("closing the session: the router is kept out, since the controller panicked on its messages")
			c.hangUp()
			return
		}
		d.lastSession++
		c.id, d.clients[d.lastSession] = d.lastSession, c
		d.handle(controller.SessionUp{Session: c.id, Peer: translate.Peer(addr, peer)})
	})
	return c
}

// ID returns the controller's name for the session.
func (c *Client) ID() controller.SessionID { return c.id }

// Close announces the end of the session.
func (c *Client) Close() {
	c.inTurn(func() {
		delete(c.driver.clients, c.id)
		c.driver.handle(controller.SessionDown{Session: c.id})
	})
}

// Report takes in a PCRpt.
func (c *Client) Report(message *pcep.PCRpt) {
	c.inTurn(func() {
		for i := 0; i < len(message.Reports) && !c.hungUp; i++ {
			c.report(&message.Reports[i])
		}
	})
}

// fatalFaults end the session (RFC 8231 §7.3.1, RFC 8408 §5).
var fatalFaults = []pcep.Code{pcep.ErrMissingIdentifiers, pcep.ErrUnsupportedSetupType, pcep.ErrMismatchedSetupType}

func (c *Client) report(wire *pcep.Report) {
	d := c.driver
	if wire.EndOfSync() && !wire.LSP.Remove {
		d.handle(controller.EndOfSync{Session: c.id})
		return
	}
	report, faults, ok := c.lsps.Report(wire, d.snapshot)
	for _, fault := range faults {
		c.log.Info("faulty report", zap.Uint32("plsp_id", wire.LSP.PLSPID), zap.Bool("used", ok), zap.Error(fault))
		c.tell(wire.Refuse(fault.Code))
		if slices.Contains(fatalFaults, fault.Code) {
			c.hangUp()
		}
	}
	if !ok {
		return
	}
	if head := report.Source; head.IsValid() && !report.Removed && !c.speaksFor(head) {
		c.log.Warn("report refused: the router may not speak for this head-end", zap.Stringer("head_end", head), zap.String("name", report.Name))
		c.tell(wire.Refuse(pcep.ErrCannotProcessReport))
	} else {
		report.Session = c.id
		report.Associations = slices.DeleteFunc(report.Associations, func(a controller.Association) bool { return c.outOfRange(wire, &a) })
		d.handle(report)
	}
	if d.controller.LSP(c.id, report.PLSPID) == nil {
		c.lsps.Forget(report.PLSPID)
	}
}

// outOfRange refuses an association whose ID the operator's ranges rule out.
func (c *Client) outOfRange(wire *pcep.Report, a *controller.Association) bool {
	if a.Remove || a.Key.Type != lspdb.Disjoint || !c.ranges.Cover(a.Key.Source) {
		return false
	}
	g := c.driver.controller.Group(a.Key)
	code := c.ranges.Check(a.Key.Source, a.Key.ID, g != nil && g.Intent != nil)
	if code != 0 {
		c.log.Warn("association refused", zap.Stringer("group", a.Key), zap.Error(code))
		c.tell(wire.Refuse(code))
	}
	return code != 0
}

// Error takes in a PCErr. An SRP request that fails without its SRP-ID times out.
func (c *Client) Error(message *pcep.PCErr) {
	c.inTurn(func() {
		for _, group := range message.Groups {
			for _, srp := range group.SRPs {
				c.driver.handle(controller.Refused{Session: c.id, SRPID: srp.ID, Reason: group.Errors[0].Code.Error()})
			}
		}
	})
}

// tell sends what needs no answer. If that fails, the session has ended.
func (c *Client) tell(message pcep.Message) {
	if err := c.session.Send(message); err != nil {
		c.log.Debug("not sent", zap.Stringer("message", message.Type()), zap.Error(err))
	}
}

func (c *Client) hangUp() {
	c.hungUp = true
	c.session.Close(pcep.CloseNoExplanation)
}
