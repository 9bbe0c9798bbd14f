// Package session runs the PCEP state machine of RFC 5440 appendix A, for a PCE or
// a PCC, over any [net.Conn], with or without TLS (RFC 8253).
//
// [Establish] brings a session up. Then one goroutine calls [Session.Receive]
// until it fails, while any may call [Session.Send]. Making connections, and
// making them again, is the caller's job.
//
// A session has no goroutine of its own, except while it has something to write.
package session

import (
	"cmp"
	"context"
	"crypto/tls"
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/pced/pced/pcep"
)

// A Session is a PCEP session that has come up. Its methods are safe for
// concurrent use, except that only one goroutine at a time may call Receive.
type Session struct {
	cfg  Config // Open follows the negotiation
	raw  net.Conn
	done chan struct{} // closed after raw

	// These belong to the receiving goroutine.
	reader          *pcep.Reader
	peer            *pcep.Open
	unknownMessages window

	mu                sync.Mutex
	conn              net.Conn // raw, or TLS over it; set only by the receiving goroutine
	up                bool
	err               error           // why the session ended
	cleanup           []func()        // run when it ends
	queue             *[]byte         // encoded messages; nil if there are none
	mandate           context.Context // the oldest that queue needs; nil if none
	writing           bool            // a goroutine is in flush
	idle              sync.Cond
	lastWrite         time.Time
	keepalive         *time.Timer
	delayed           *time.Timer // set while the queue waits for more; see SendSoon
	closer            *time.Timer // bounds the farewell
	unknownReferences window
}

// Establish negotiates a session on conn, which it takes over: if it fails, conn
// is closed. Its timers end it within minutes. The session lasts no longer than
// ctx, whose end sends the peer a Close.
func Establish(ctx context.Context, conn net.Conn, cfg Config) (*Session, error) {
	cfg.SendQueue = cmp.Or(cfg.SendQueue, defaultSendQueue)
	cfg.WriteTimeout = cmp.Or(cfg.WriteTimeout, defaultWriteTimeout)
	cfg.MaxUnknown = cmp.Or(cfg.MaxUnknown, defaultMaxUnknown)
	s := &Session{cfg: cfg, raw: conn, conn: conn, reader: pcep.NewReader(conn), done: make(chan struct{})}
	s.idle.L = &s.mu
	stop := context.AfterFunc(ctx, func() {
		s.closeFor(fmt.Errorf("%w: %w", ErrClosed, context.Cause(ctx)), pcep.CloseNoExplanation)
	})
	s.onEnd(func() { stop() })

	if err := s.negotiate(); err != nil {
		s.end(err, nil)
		return nil, s.wait()
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.up = true
	if s.err == nil && s.cfg.Open.Keepalive != 0 {
		s.keepalive = time.AfterFunc(seconds(s.cfg.Open.Keepalive), s.keepAlive)
	}
	return s, nil
}

// Peer returns the peer's Open. The caller must not change it.
func (s *Session) Peer() *pcep.Open { return s.peer }

// Local returns this end's Open, as negotiated. The caller must not change it.
func (s *Session) Local() *pcep.Open { return &s.cfg.Open }

// TLS returns the state of the session's TLS, or nil if it has none.
func (s *Session) TLS() *tls.ConnectionState {
	if conn, ok := s.conn.(*tls.Conn); ok {
		return new(conn.ConnectionState())
	}
	return nil
}

// Receive returns the next PCReq, PCRep, PCNtf, PCErr, PCRpt, PCUpd or PCInitiate.
// It deals with all other messages itself. An error is final: it says why the
// session ended, and the connection is closed by then.
//
// Nothing is read, and the dead timer does not run, between two calls. So a
// caller that lags slows the peer down, while Keepalives still go out.
func (s *Session) Receive() (pcep.Message, error) {
	for s.Err() == nil {
		var deadline time.Time
		if s.peer.Keepalive != 0 && s.peer.DeadTimer != 0 && !s.readAhead() { // RFC 5440 §7.3
			deadline = time.Now().Add(seconds(s.peer.DeadTimer))
		}
		m, err := s.read(deadline)
		if err != nil {
			s.readFailed(err)
		} else if !s.consume(m) && s.Err() == nil {
			return m, nil
		}
	}
	return nil, s.wait()
}

// consume deals with m, if it belongs to the session's own protocol.
func (s *Session) consume(m pcep.Message) bool {
	switch m.(type) {
	case *pcep.Keepalive:
	case *pcep.Close:
		s.end(&PeerError{Message: m}, nil)
	case *pcep.StartTLS:
		_ = s.refuse(pcep.ErrLateStartTLS) // Receive returns the cause
	case *pcep.Open:
		s.unexpected(pcep.ErrSecondSession)
	case *pcep.RawMessage:
		s.unexpected(pcep.ErrUnsupportedCapability)
	default:
		return false
	}
	return true
}

// unexpected answers a message that has no meaning here (RFC 5440 §6.9).
func (s *Session) unexpected(code pcep.Code) {
	if s.Send(pcep.NewPCErr(code)) == nil && s.unknownMessages.add(s.cfg.MaxUnknown) {
		s.closeFor(ErrUnknown, pcep.CloseUnknownMessages)
	}
}

// UnknownReference counts a request or reply that the caller has answered with
// [pcep.ErrUnknownRequest]. Too many end the session (RFC 5440 §7.4.2).
func (s *Session) UnknownReference() {
	s.mu.Lock()
	full := s.unknownReferences.add(s.cfg.MaxUnknown)
	s.mu.Unlock()
	if full {
		s.closeFor(ErrUnknown, pcep.CloseUnknownRequests)
	}
}

func (s *Session) readFailed(err error) {
	if _, malformed := errors.AsType[*pcep.DecodeError](err); malformed {
		s.closeFor(err, pcep.CloseMalformed)
	} else if errors.Is(err, os.ErrDeadlineExceeded) {
		s.closeFor(ErrDeadTimer, pcep.CloseDeadTimer)
	} else {
		s.end(connectionLost(err), nil)
	}
}

func connectionLost(err error) error { return fmt.Errorf("connection lost: %w", err) }

// readAhead reports whether all of the next message has been read, so that it needs no deadline.
func (s *Session) readAhead() bool {
	b := s.reader.Buffered()
	return len(b) >= 4 && len(b) >= int(binary.BigEndian.Uint16(b[2:]))
}

// read returns the next message of any type.
func (s *Session) read(deadline time.Time) (pcep.Message, error) {
	// This fails only on a closed connection, whose last messages may be buffered.
	_ = s.conn.SetReadDeadline(deadline)
	wire, err := s.reader.Next()
	if err != nil {
		return nil, err
	}
	m, err := pcep.Decode(wire)
	switch {
	case s.cfg.Observe == nil:
	case err != nil:
		s.cfg.Observe(Received, &pcep.RawMessage{MessageType: pcep.MessageType(wire[1]), Body: wire[4:]}, wire)
	default:
		s.cfg.Observe(Received, m, wire)
	}
	return m, err
}

// Close ends the session: what is queued goes out, then a Close message. It does
// not wait for that; Receive and Done do. Later calls do nothing.
func (s *Session) Close(reason pcep.CloseReason) { s.closeFor(ErrClosed, reason) }

// Done is closed once the session has ended and its connection is closed.
func (s *Session) Done() <-chan struct{} { return s.done }

// Err returns why the session ended, or nil while it lasts.
func (s *Session) Err() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.err
}

func (s *Session) wait() error {
	<-s.done
	return s.Err()
}

// closeFor ends the session, with a Close message if it had come up.
func (s *Session) closeFor(cause error, reason pcep.CloseReason) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.up {
		s.endLocked(cause, &pcep.Close{Reason: reason})
	} else {
		s.endLocked(cause, nil)
	}
}

// refuse ends the session with a PCErr, and returns the cause.
func (s *Session) refuse(cause error) error {
	code, ok := errors.AsType[pcep.Code](cause)
	if !ok {
		code = pcep.ErrUnacceptableOpen
		cause = fmt.Errorf("%w: %w", cause, code)
	}
	s.end(cause, pcep.NewPCErr(code))
	return cause
}

// end is the one way in which a session ends. The first cause counts. Whatever is
// queued, then the farewell if there is one, is written before the connection closes.
func (s *Session) end(cause error, farewell pcep.Message) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.endLocked(cause, farewell)
}

func (s *Session) endLocked(cause error, farewell pcep.Message) {
	if s.err != nil {
		return
	}
	s.err = cause
	if s.keepalive != nil {
		s.keepalive.Stop()
	}
	for _, f := range s.cleanup {
		f()
	}
	if farewell != nil {
		_ = s.enqueue(farewell) // a Close or a bare PCErr always encodes
	}
	s.closer = time.AfterFunc(closeTimeout, func() { s.raw.Close() })
	s.startWriting()
}

// onEnd runs f when the session ends, or now if it has.
func (s *Session) onEnd(f func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.err != nil {
		f()
		return
	}
	s.cleanup = append(s.cleanup, f)
}

// A window holds the times of the last minute's events.
type window []time.Time

// add records an event, and reports whether the minute now has limit of them.
func (w *window) add(limit int) bool {
	now := time.Now()
	*w = append(slices.DeleteFunc(*w, func(t time.Time) bool { return now.Sub(t) >= time.Minute }), now)
	return len(*w) >= limit
}

func seconds(n uint8) time.Duration { return time.Duration(n) * time.Second }
