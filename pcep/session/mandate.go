package session

import (
	"context"
	"net"
	"slices"

	"github.com/pced/pced/pcep"
)

// mandateFor returns the mandate that messages need, or nil if they need none.
func (s *Session) mandateFor(messages []pcep.Message) context.Context {
	steers := func(m pcep.Message) bool {
		if rep, ok := m.(*pcep.PCRep); ok {
			return slices.ContainsFunc(rep.Replies, func(r pcep.Reply) bool { return len(r.Paths) > 0 })
		}
		return m.Type() == pcep.TypePCUpd || m.Type() == pcep.TypePCInitiate
	}
	if s.cfg.Mandate == nil || !slices.ContainsFunc(messages, steers) {
		return nil
	}
	return s.cfg.Mandate()
}

// writeUnder writes b, but no part of it after the mandate, if any, has ended.
func (s *Session) writeUnder(mandate context.Context, conn net.Conn, b []byte) error {
	if mandate == nil {
		return write(conn, b, s.cfg.WriteTimeout)
	}
	defer context.AfterFunc(mandate, s.abort)() // for a write that is blocked
	for chunk := range slices.Chunk(b, writeChunk) {
		if mandate.Err() != nil {
			s.abort()
			return ErrNoMandate
		}
		if err := write(conn, chunk, s.cfg.WriteTimeout); err != nil {
			return err
		}
	}
	return nil
}

// abort resets the connection, which also discards what the kernel has yet to send.
func (s *Session) abort() {
	s.end(ErrNoMandate, nil)
	if tcp, ok := s.raw.(interface{ SetLinger(int) error }); ok {
		_ = tcp.SetLinger(0) // fails only if it is closed
	}
	s.raw.Close()
}
