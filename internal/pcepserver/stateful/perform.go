package stateful

import (
	"errors"
	"maps"
	"slices"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"

	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/pcepserver/translate"
	"github.com/pced/pced/pcep"
)

// perform carries out an action without blocking. The caller holds mu.
func (d *Driver) perform(action controller.Action) {
	switch a := action.(type) {
	case *controller.Job:
		d.submit(a)
	case controller.Notice:
		d.announce(&a)
	case controller.Update:
		d.request(kindUpdate, a.Session, a.SRPID, func(t *translate.LSPs) (pcep.Message, error) { return t.Update(&a.SRPRequest) })
	case controller.Initiate:
		d.request(kindInitiate, a.Session, a.SRPID, func(t *translate.LSPs) (pcep.Message, error) { return t.Initiate(&a.SRPRequest) })
	case controller.Command:
		d.request(commandKinds[a.Kind], a.Session, a.SRPID, func(t *translate.LSPs) (pcep.Message, error) { return t.Command(&a) })
	case controller.PeerError:
		if c := d.clients[a.Session]; c != nil {
			c.tell(translate.PeerError(&a))
		}
	case controller.Overflow:
		if c := d.clients[a.Session]; c != nil { // RFC 8231 §5.6
			c.log.Warn("closing the session: control.max_lsps_per_peer is reached")
			c.tell(pcep.NewPCNtf(pcep.EventResourceLimit))
			c.hangUp()
		}
	}
}

var errSessionGone = errors.New("the session has ended")

// request sends a message that has an SRP-ID, or tells the controller why not.
func (d *Driver) request(kind string, id controller.SessionID, srpID uint32, write func(*translate.LSPs) (pcep.Message, error)) {
	err := errSessionGone
	if c := d.clients[id]; c != nil {
		var message pcep.Message
		if message, err = write(c.lsps); err == nil {
			if d.hold(heldRequest{c, kind, srpID, message}) {
				return
			}
			err = c.session.Send(message)
		}
	}
	d.noteRequest(kind, id, srpID, err)
}

// noteRequest counts an SRP request that was sent, or has the controller told why it was not.
func (d *Driver) noteRequest(kind string, id controller.SessionID, srpID uint32, err error) {
	if err != nil {
		d.refusals = append(d.refusals, controller.Refused{Session: id, SRPID: srpID, Reason: "not sent: " + err.Error()})
		return
	}
	d.metrics.requests.WithLabelValues(kind).Inc()
}

// noticeLevels says how much each kind of notice matters.
var noticeLevels = map[controller.NoticeKind]zapcore.Level{
	controller.LSPAdded: zap.DebugLevel, controller.LSPRemoved: zap.DebugLevel, controller.ResultStale: zap.DebugLevel,

	controller.SessionSynced: zap.InfoLevel, controller.StateExpired: zap.InfoLevel, controller.GroupChanged: zap.InfoLevel,
	controller.LSPMoved: zap.InfoLevel, controller.LSPRerouted: zap.InfoLevel, controller.LSPProposal: zap.InfoLevel,
	controller.ServiceChanged: zap.InfoLevel, controller.ProposalMade: zap.InfoLevel, controller.ProposalApproved: zap.InfoLevel,
	controller.ProposalRejected: zap.InfoLevel, controller.ProposalWithdrawn: zap.InfoLevel,
	controller.DrainStarted: zap.InfoLevel, controller.DrainEnded: zap.InfoLevel,

	controller.SyncOverdue: zap.WarnLevel, controller.LSPNoPath: zap.WarnLevel, controller.LSPStuck: zap.WarnLevel,
	controller.UpdateRefused: zap.WarnLevel, controller.UpdateTimedOut: zap.WarnLevel, controller.UpdateDeviated: zap.WarnLevel,
	controller.JoinRefused: zap.WarnLevel, controller.LinkDamped: zap.WarnLevel,

	controller.JobFailed: zap.ErrorLevel,
}

// NoticeKinds returns every kind of notice.
func NoticeKinds() []controller.NoticeKind { return slices.Sorted(maps.Keys(noticeLevels)) }

// announce counts and logs a notice. Outside text goes into fields, which are quoted.
func (d *Driver) announce(n *controller.Notice) {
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
	if n.Outage {
		fields = append(fields, zap.Bool("outage", true))
	}
	if n.Proposal != 0 {
		fields = append(fields, zap.Uint64("proposal", n.Proposal))
	}
	if n.Took > 0 {
		fields = append(fields, zap.Duration("took", n.Took))
	}
	entry.Write(fields...)
}
