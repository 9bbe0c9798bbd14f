package stateful

import (
	"errors"
	"maps"
	"slices"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/control"
	"github.com/pced/pced/internal/translate"
	"github.com/pced/pced/pcep"
)

// perform carries out an action without blocking. The caller holds mu.
func (d *Driver) perform(action control.Action) {
	switch a := action.(type) {
	case *control.Job:
		d.submit(a)
	case *control.Preview:
		d.previews.Submit(func(*compute.Searcher) { a.Run(d.ctx) })
	case control.Notice:
		d.announce(&a)
	case control.Update:
		d.order(orderUpdate, a.Session, a.SRPID, func(t *translate.LSPs) (pcep.Message, error) { return t.Update(&a.Order) })
	case control.Initiate:
		d.order(orderInitiate, a.Session, a.SRPID, func(t *translate.LSPs) (pcep.Message, error) { return t.Initiate(&a.Order) })
	case control.Command:
		d.order(commandOrders[a.Kind], a.Session, a.SRPID, func(t *translate.LSPs) (pcep.Message, error) { return t.Command(&a) })
	case control.PeerError:
		if c := d.clients[a.Session]; c != nil {
			c.tell(translate.PeerError(&a))
		}
	case control.Overflow:
		if c := d.clients[a.Session]; c != nil { // RFC 8231 §5.6
			c.log.Warn("closing the session: control.max_lsps_per_peer is reached")
			c.tell(pcep.NewPCNtf(pcep.EventResourceLimit))
			c.hangUp()
		}
	}
}

var errSessionGone = errors.New("the session has ended")

// order sends a message that has an SRP-ID, or tells the controller why not.
func (d *Driver) order(kind string, id control.SessionID, srpID uint32, write func(*translate.LSPs) (pcep.Message, error)) {
	err := errSessionGone
	if c := d.clients[id]; c != nil {
		var message pcep.Message
		if message, err = write(c.lsps); err == nil {
			if d.hold(heldOrder{c, kind, srpID, message}) {
				return
			}
			err = c.session.Send(message)
		}
	}
	d.noteOrder(kind, id, srpID, err)
}

// noteOrder counts an order that was sent, or has the controller told why it was not.
func (d *Driver) noteOrder(kind string, id control.SessionID, srpID uint32, err error) {
	if err != nil {
		d.refusals = append(d.refusals, control.Refused{Session: id, SRPID: srpID, Reason: "not sent: " + err.Error()})
		return
	}
	d.metrics.orders.WithLabelValues(kind).Inc()
}

// noticeLevels says how much each kind of notice matters.
var noticeLevels = map[control.NoticeKind]zapcore.Level{
	control.LSPAdded: zap.DebugLevel, control.LSPRemoved: zap.DebugLevel, control.ResultStale: zap.DebugLevel,

	control.SessionSynced: zap.InfoLevel, control.StateExpired: zap.InfoLevel, control.GroupChanged: zap.InfoLevel,
	control.LSPMoved: zap.InfoLevel, control.LSPRerouted: zap.InfoLevel, control.LSPProposal: zap.InfoLevel,
	control.DrainStarted: zap.InfoLevel, control.DrainEnded: zap.InfoLevel,

	control.SyncOverdue: zap.WarnLevel, control.LSPNoPath: zap.WarnLevel, control.LSPStuck: zap.WarnLevel,
	control.OrderRefused: zap.WarnLevel, control.OrderTimedOut: zap.WarnLevel, control.OrderDeviated: zap.WarnLevel,
	control.JoinRefused: zap.WarnLevel, control.LinkDamped: zap.WarnLevel,

	control.JobFailed: zap.ErrorLevel,
}

// NoticeKinds returns every kind of notice.
func NoticeKinds() []control.NoticeKind { return slices.Sorted(maps.Keys(noticeLevels)) }

// announce counts and logs a notice. Outside text goes into fields, which are quoted.
func (d *Driver) announce(n *control.Notice) {
	d.metrics.count(n)
	if d.notify != nil {
		d.notify(n)
	}
	entry := d.log.Check(noticeLevels[n.Kind], string(n.Kind))
	if entry == nil {
		return
	}
	fields := make([]zap.Field, 0, 5)
	if n.Peer.IsValid() {
		fields = append(fields, zap.Stringer("peer", n.Peer))
	}
	for _, f := range [...]zap.Field{zap.String("name", n.Name), zap.String("cause", n.Cause.String()), zap.String("detail", n.Text)} {
		if f.String != "" {
			fields = append(fields, f)
		}
	}
	if n.Took > 0 {
		fields = append(fields, zap.Duration("took", n.Took))
	}
	entry.Write(fields...)
}
