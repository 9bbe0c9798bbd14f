package session

import (
	"bytes"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"os"
	"slices"
	"time"

	"github.com/pced/pced/pcep"
)

// startTLS exchanges StartTLS messages and secures the connection (RFC 8253
// §3.2). If instead a plain session may go ahead, it returns the PCC's Open.
func (s *Session) startTLS() (plain pcep.Message, err error) {
	if s.cfg.Role == PCC {
		if err := s.Send(&pcep.StartTLS{}); err != nil {
			return nil, err
		}
	}
	m, err := s.read(time.Now().Add(waitTimer))
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return nil, s.refuse(noTLS(pcep.ErrStartTLSWait))
	}
	if fault, ok := errors.AsType[*pcep.DecodeError](err); ok {
		return nil, s.refuse(noTLS(&pcep.DecodeError{Code: pcep.ErrBeforeStartTLS, Detail: fault.Detail}))
	}
	if err != nil {
		return nil, connectionLost(err)
	}

	mayFallBack := s.cfg.Role == PCC && s.cfg.TLSOptional
	switch m := m.(type) {
	case *pcep.StartTLS:
		return nil, s.secure()
	case *pcep.Open:
		if mayFallBack {
			return nil, noTLS(ErrTLSDeclined)
		}
		if s.cfg.TLSOptional {
			return m, nil
		}
		return nil, s.refuse(noTLS(fmt.Errorf("the peer opens in plain text: %w", pcep.ErrInvalidOpen)))
	case *pcep.PCErr:
		// A PCE that does not know StartTLS takes it for an invalid Open.
		codes := m.Codes()
		if mayFallBack && (slices.Contains(codes, pcep.ErrTLSFailedOptional) || slices.Contains(codes, pcep.ErrInvalidOpen)) {
			return nil, noTLS(ErrTLSDeclined)
		}
		return nil, noTLS(&PeerError{Message: m})
	}
	return nil, s.refuse(noTLS(pcep.ErrBeforeStartTLS))
}

func noTLS(why error) error { return fmt.Errorf("%w: %w", ErrTLS, why) }

// secure runs the TLS handshake, once the peer's StartTLS has arrived. Package
// tls prefers the latest version and has no early data, as RFC 9916 requires.
func (s *Session) secure() error {
	side := tls.Client
	if s.cfg.Role == PCE {
		if err := s.agreeToTLS(); err != nil {
			return err
		}
		side = tls.Server
	}
	if err := s.drain(); err != nil {
		return err
	}
	conn := side(&replayConn{Conn: s.raw, ahead: bytes.Clone(s.reader.Buffered())}, s.cfg.TLS)
	if err := conn.SetDeadline(time.Now().Add(waitTimer)); err != nil {
		return connectionLost(err)
	}
	if err := conn.Handshake(); err != nil {
		return noTLS(err)
	}
	if state := conn.ConnectionState(); state.Version < tls.VersionTLS12 || len(state.PeerCertificates) == 0 {
		return noTLS(errors.New("PCEPS needs TLS 1.2 or later, and a certificate from each end"))
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.conn, s.reader = conn, pcep.NewReader(conn)
	return nil
}

func (s *Session) agreeToTLS() error {
	if c := s.cfg.TLS; len(c.Certificates) > 0 || c.GetCertificate != nil || c.GetConfigForClient != nil {
		return s.Send(&pcep.StartTLS{})
	}
	code := pcep.ErrTLSFailedRequired
	if s.cfg.TLSOptional {
		code = pcep.ErrTLSFailedOptional
	}
	return s.refuse(noTLS(fmt.Errorf("this end has no certificate: %w", code)))
}

// A replayConn gives TLS the bytes that were read along with StartTLS. They can
// never pass for PCEP messages of the secured session.
type replayConn struct {
	net.Conn
	ahead []byte
}

func (c *replayConn) Read(b []byte) (int, error) {
	if len(c.ahead) == 0 {
		return c.Conn.Read(b)
	}
	n := copy(b, c.ahead)
	c.ahead = c.ahead[n:]
	return n, nil
}
