package session_test

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"

	"github.com/pced/pced/pcep"
	"github.com/pced/pced/pcep/session"
)

// lapsing is a mandate whose Done is late, as after a pause of the process.
type lapsing struct {
	context.Context
	err error
}

func (l *lapsing) Err() error { return l.err }

func TestMandate(t *testing.T) {
	update := &pcep.PCUpd{Updates: []pcep.Update{{SRP: pcep.SRP{ID: 1}, LSP: pcep.LSP{PLSPID: 1}}}}
	under := func(t *testing.T, mandate *context.Context) *script {
		s := connect(t, session.Config{Open: standard, Mandate: func() context.Context { return *mandate }}).open(standard)
		s.wantUp(t)
		return s
	}
	send := func(s *script, m pcep.Message, want error) {
		s.t.Helper()
		if err := s.Send(m); !errors.Is(err, want) {
			s.t.Fatalf("sending %v: got %v, want %v", m.Type(), err, want)
		}
		synctest.Wait()
	}

	bubble(t, "without one only paths are refused", func(t *testing.T) {
		mandate, end := context.WithCancel(t.Context())
		s := under(t, &mandate)
		send(s, update, nil)
		s.expect(pcep.TypePCUpd)
		synctest.Wait()
		end()
		for _, m := range []pcep.Message{update, &pcep.PCInitiate{}, &pcep.PCRep{Replies: []pcep.Reply{{Paths: []pcep.Path{{}}}}}} {
			send(s, m, session.ErrNoMandate)
		}
		send(s, notice, nil)
		s.expect(pcep.TypePCNtf)
	})
	bubble(t, "a queued update is dropped, even in a later term", func(t *testing.T) {
		first := &lapsing{Context: context.Background()}
		var mandate context.Context = first
		s := under(t, &mandate)
		send(s, notice, nil) // holds the queue up until it is read
		send(s, update, nil)
		first.err, mandate = context.Canceled, t.Context()
		send(s, update, nil)
		s.expect(pcep.TypePCNtf)
		s.expectHangUp()
		s.wantEnd(t, session.ErrNoMandate)
	})
	bubble(t, "a blocked write is broken off", func(t *testing.T) {
		mandate, end := context.WithCancel(t.Context())
		s := under(t, &mandate)
		send(s, update, nil)
		end()
		synctest.Wait()
		s.expectHangUp()
		s.wantEnd(t, session.ErrNoMandate)
	})
}
