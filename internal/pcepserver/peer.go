package pcepserver

import (
	"context"
	"crypto/tls"
	"errors"
	"net"
	"net/netip"
	"slices"
	"time"

	"go.uber.org/zap"

	"github.com/pced/pced/config"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/pcepserver/admission"
	"github.com/pced/pced/internal/pcepserver/dialect"
	"github.com/pced/pced/internal/pcepserver/stateful"
	"github.com/pced/pced/internal/pcepserver/stateless"
	"github.com/pced/pced/pcep"
	"github.com/pced/pced/pcep/session"
)

// A Session describes a session that is up. Callers must not write through it.
type Session struct {
	ID      controller.SessionID // 0 if it is stateless
	Remote  netip.AddrPort
	Since   time.Time
	Open    *pcep.Open // the router's
	Dialect *dialect.Dialect

	requests *stateless.Client
	trace    *trace
	tls      *tls.ConnectionState // nil in plain text
	signed   bool
}

// Failures returns the latest requests that got NO-PATH, oldest first.
func (s Session) Failures() []stateless.Failure { return s.requests.Failures() }

// Trace returns the latest messages other than Keepalives, oldest first.
func (s Session) Trace() []Traced { return s.trace.list() }

// A peer is one connection, with the goroutine that reads it.
type peer struct {
	Session
	server  *Server
	conn    net.Conn
	pass    *admission.Pass
	log     *zap.Logger
	session *session.Session
	lsps    *stateful.Client // nil if the router is stateless

	waitingSince time.Time // when its requests began to wait for an election
	handover     handover
}

func newPeer(s *Server, conn net.Conn, remote netip.AddrPort, pass *admission.Pass) *peer {
	return &peer{
		Session: Session{Remote: remote, trace: new(trace), signed: pass.Signed()},
		server:  s, conn: conn, pass: pass, log: s.log.WithLazy(zap.Stringer("peer", remote.Addr())),
	}
}

func (p *peer) serve(ctx context.Context, settings *config.PCEP, sessionID uint8) {
	defer p.contain()
	if err := p.establish(ctx, dialect.Open(settings, sessionID)); err != nil {
		p.noSession(err)
		return
	}
	p.Since, p.Open = time.Now(), p.session.Peer()
	p.Dialect = dialect.Resolve(p.Open, settings.Peer(p.Remote.Addr()))
	p.Dialect.OriginatorAS = p.server.as
	p.Dialect.Ranges = dialect.NewRanges(&settings.AssociationRange, p.Open, p.Remote.Addr())
	p.log.Info("session up", append(p.Security().fields(), zap.String("dialect", p.Dialect.Name), zap.Stringer("open", p.Open))...)
	if p.tls == nil && p.pass.TLSOptional() {
		p.log.Warn("the session is in plain text, since TLS is optional for this router")
	}

	err := p.converse(ctx)
	reason, level := endOf(err), zap.InfoLevel
	if reason == revoked {
		level = zap.WarnLevel
	}
	p.server.metrics.ended.WithLabelValues(reason).Inc()
	p.log.Log(level, "session down", zap.Error(err))
}

// establish brings the session up, on the terms of its pass.
func (p *peer) establish(ctx context.Context, open pcep.Open) (err error) {
	cfg := session.Config{Role: session.PCE, Open: open, Accept: p.accept, Registry: &p.server.registry, Observe: p.observe}
	cfg.TLS, cfg.TLSOptional = p.pass.TLS()
	cfg.Mandate = p.server.standby.mandate()
	if p.session, err = session.Establish(ctx, p.conn, cfg); err != nil {
		return err
	}
	p.tls = p.session.TLS()
	if err := p.pass.Enter(p.tls); err != nil {
		p.session.Close(pcep.CloseNoExplanation)
		<-p.session.Done()
		return err
	}
	return nil
}

func (p *peer) accept(open *pcep.Open) error {
	if err := p.pass.Room(); err != nil {
		return err
	}
	return dialect.Check(open)
}

// contain keeps a panic to its session.
func (p *peer) contain() {
	cause := recover()
	if cause == nil {
		return
	}
	p.server.metrics.panics.Inc()
	p.log.Error("a session panicked", zap.Any("panic", cause), zap.Stack("stack"))
	p.conn.Close()
}

// converse deals with the router's messages, and returns why they ended.
func (p *peer) converse(ctx context.Context) error {
	if p.Dialect.Stateful {
		p.lsps = p.server.control.Open(p.session, p.Remote.Addr(), p.Dialect, p.pass.SpeaksFor, p.log)
		defer p.lsps.Close()
		p.ID = p.lsps.ID()
	}
	p.requests = p.server.requests.Open(ctx, p.session, p.ID, p.Remote.Addr(), p.Dialect, p.log, p.contain)
	defer p.requests.Close()
	defer p.server.list(p)()
	defer p.server.standby.forget(p)
	for {
		message, err := p.session.Receive()
		if err != nil {
			return err
		}
		if p.server.standby.admit(p, message) {
			p.handle(message)
		}
	}
}

func (p *peer) handle(message pcep.Message) {
	switch m := message.(type) {
	case *pcep.PCReq:
		p.requests.Request(m)
		m.Release()
	case *pcep.PCRpt:
		if p.lsps == nil { // RFC 8231 §5.4
			p.refuse(m, pcep.ErrReportNotAdvertised)
			p.session.Close(pcep.CloseNoExplanation)
			return
		}
		p.lsps.Report(m)
		m.Release()
	case *pcep.PCNtf:
		p.notified(m)
	case *pcep.PCErr:
		p.log.Warn("the router sent an error", zap.Stringer("message", m))
		if p.lsps != nil {
			p.lsps.Error(m)
		}
	case *pcep.PCRep: // we have asked nothing
		p.refuse(m, pcep.ErrUnknownRequest)
		p.session.UnknownReference()
	default: // what only a PCE may send
		p.refuse(m, pcep.ErrUnsupportedCapability)
	}
}

func (p *peer) refuse(m pcep.Message, code pcep.Code) {
	p.log.Info("message refused", zap.Stringer("type", m.Type()), zap.Error(errors.Join(code, p.session.Send(pcep.NewPCErr(code)))))
}

// notified acts on cancellations. Nothing else that a PCC can notify concerns a PCE.
func (p *peer) notified(m *pcep.PCNtf) {
	cancels := func(g pcep.NotificationGroup) bool {
		return slices.ContainsFunc(g.Notifications, func(n pcep.Notification) bool { return n.Event == pcep.EventCancelledByPCC })
	}
	for _, g := range m.Groups {
		if cancels(g) {
			p.requests.Cancel(g.RPs)
		}
	}
}

func (p *peer) observe(d session.Direction, m pcep.Message, wire []byte) {
	p.server.metrics.count(d, m)
	if m.Type() == pcep.TypeKeepalive {
		return
	}
	p.trace.add(d, wire)
	if p.server.log.Level() <= zap.DebugLevel {
		p.log.Debug(d.String(), zap.String("message", m.String()))
	}
}
