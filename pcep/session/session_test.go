package session_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pced/pced/pcep"
	"github.com/pced/pced/pcep/session"
)

func TestTimers(t *testing.T) {
	bubble(t, "Keepalives fill silences only", func(t *testing.T) {
		s := connect(t, session.Config{Open: standard}).open(pcep.Open{})
		s.expect(pcep.TypeKeepalive)
		s.at(30)
		time.Sleep(20 * time.Second)
		if err := s.Send(notice); err != nil {
			t.Fatal(err)
		}
		s.expect(pcep.TypePCNtf)
		s.expect(pcep.TypeKeepalive)
		s.at(80)
	})
	bubble(t, "the dead timer is the peer's, and any message restarts it", func(t *testing.T) {
		s := connect(t, session.Config{Open: pcep.Open{DeadTimer: 5}}).open(standard).serve()
		for _, m := range []pcep.Message{keepalive, notice} {
			time.Sleep(119 * time.Second)
			s.send(m)
		}
		s.expectClose(pcep.CloseDeadTimer)
		s.at(2*119 + 120)
		s.wantServed(session.ErrDeadTimer)
	})
	bubble(t, "the dead timer runs while a message is incomplete", func(t *testing.T) {
		s := connect(t, session.Config{}).open(standard).serve()
		wire := encode(t, keepalive, keepalive, notice)
		s.write(wire[:len(wire)-1])
		s.expectClose(pcep.CloseDeadTimer)
		s.at(120)
		s.wantServed(session.ErrDeadTimer)
	})
	bubble(t, "Keepalive 0 turns both off", func(t *testing.T) {
		s := connect(t, session.Config{}).open(pcep.Open{DeadTimer: 4}).serve()
		time.Sleep(24 * time.Hour)
		s.Close(pcep.CloseNoExplanation)
		s.expectClose(pcep.CloseNoExplanation)
	})
	bubble(t, "a lagging caller pauses the dead timer, not the Keepalives", func(t *testing.T) {
		s := connect(t, session.Config{Open: standard}).open(standard)
		for range 20 {
			s.expect(pcep.TypeKeepalive)
		}
		s.at(600)
		go s.send(notice)
		if m, err := s.Receive(); err != nil || m.Type() != pcep.TypePCNtf {
			t.Fatalf("got %v, %v", m, err)
		}
	})
}

func TestUnknownMessages(t *testing.T) {
	unknown := &pcep.RawMessage{MessageType: 99}
	bubble(t, "five in a minute", func(t *testing.T) {
		s := connect(t, session.Config{}).open(pcep.Open{}).serve()
		for range 12 { // four in any minute
			time.Sleep(15 * time.Second)
			s.send(unknown)
			s.expectError(2, 0)
		}
		s.send(unknown)
		s.expectError(2, 0)
		s.expectClose(pcep.CloseUnknownMessages)
		s.wantServed(session.ErrUnknown)
	})
	bubble(t, "references", func(t *testing.T) {
		s := connect(t, session.Config{MaxUnknown: 2}).open(standard)
		if s.UnknownReference(); s.Err() != nil {
			t.Fatal(s.Err())
		}
		s.UnknownReference()
		s.expectClose(pcep.CloseUnknownRequests)
	})
	bubble(t, "another Open", func(t *testing.T) {
		s := connect(t, session.Config{}).open(standard).serve()
		s.send(&standard)
		if s.expectError(9, 1); s.Err() != nil {
			t.Fatal(s.Err())
		}
	})
}

func TestEnding(t *testing.T) {
	bubble(t, "Close follows the queue, and nothing follows Close", func(t *testing.T) {
		s := connect(t, session.Config{}).open(standard)
		if err := s.Send(notice); err != nil {
			t.Fatal(err)
		}
		s.Close(pcep.CloseNoExplanation)
		s.Close(pcep.CloseMalformed)
		if err := s.Send(notice); !errors.Is(err, session.ErrClosed) {
			t.Errorf("Send after Close: %v", err)
		}
		s.expect(pcep.TypePCNtf)
		s.expectClose(pcep.CloseNoExplanation)
	})
	bubble(t, "a peer that does not read cannot hold Close up", func(t *testing.T) {
		s := connect(t, session.Config{}).open(standard)
		s.Close(pcep.CloseNoExplanation)
		s.wantEnd(t, session.ErrClosed)
		s.at(2)
	})
	bubble(t, "the context", func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		up := connectFrom(ctx, t, "10.0.0.1", session.Config{}).open(standard)
		opening := connectFrom(ctx, t, "10.0.0.2", session.Config{})
		opening.expect(pcep.TypeOpen)
		cancel()
		up.expectClose(pcep.CloseNoExplanation)
		up.wantEnd(t, session.ErrClosed, context.Canceled)
		opening.expectHangUp()
		opening.wantEnd(t, context.Canceled)
	})
	bubble(t, "the peer's Close", func(t *testing.T) {
		s := connect(t, session.Config{}).open(standard)
		go s.send(&pcep.Close{Reason: pcep.CloseDeadTimer})
		if got, want := s.cause().Error(), "the peer sent Close: dead timer expired"; got != want {
			t.Errorf("got %q, want %q", got, want)
		}
		s.expectHangUp()
	})
	bubble(t, "a lost connection", func(t *testing.T) {
		s := connect(t, session.Config{}).open(standard)
		s.conn.Close()
		s.wantEnd(t, io.EOF)
	})
	bubble(t, "a malformed message", func(t *testing.T) {
		s := connect(t, session.Config{}).open(standard).serve()
		s.write([]byte{0x20, 3, 0, 8, 2, 0x12, 0, 12})
		s.expectClose(pcep.CloseMalformed)
		s.wantServed(pcep.ErrMalformedObject)
	})
	bubble(t, "a late StartTLS", func(t *testing.T) {
		s := connect(t, session.Config{}).open(standard).serve()
		s.send(&pcep.StartTLS{})
		s.expectError(25, 1)
		s.expectHangUp()
	})
}

func TestSend(t *testing.T) {
	size := len(encode(t, notice))
	// stall leaves one message in a write that the peer does not take.
	stall := func(t *testing.T, cfg session.Config) *script {
		s := connect(t, cfg).open(pcep.Open{})
		if err := s.Send(notice); err != nil {
			t.Fatal(err)
		}
		synctest.Wait()
		return s
	}
	bubble(t, "what waits leaves in one write", func(t *testing.T) {
		s := stall(t, session.Config{})
		var senders sync.WaitGroup
		for range 50 {
			senders.Go(func() { _ = s.Send(notice) })
		}
		senders.Wait()
		for _, want := range []int{size, 50 * size} {
			if n, err := s.conn.Read(make([]byte, 4096)); n != want {
				t.Fatalf("a write of %d bytes (%v), want %d", n, err, want)
			}
		}
	})
	bubble(t, "SendSoon waits for a Send, or for a millisecond", func(t *testing.T) {
		s := connect(t, session.Config{}).open(pcep.Open{})
		for want, last := range map[time.Duration]func(...pcep.Message) error{0: s.Send, time.Millisecond: s.SendSoon} {
			synctest.Wait()
			began := time.Now()
			_ = s.SendSoon(notice)
			synctest.Wait()
			_ = last(notice)
			if n, err := s.conn.Read(make([]byte, 4096)); n != 2*size || time.Since(began) != want {
				t.Fatalf("a write of %d bytes (%v) after %v, want %d after %v", n, err, time.Since(began), 2*size, want)
			}
		}
		_ = s.SendSoon(notice)
		s.Close(pcep.CloseNoExplanation)
		s.expect(pcep.TypePCNtf)
		s.expectClose(pcep.CloseNoExplanation)
	})
	bubble(t, "overflow", func(t *testing.T) {
		s := stall(t, session.Config{SendQueue: 3 * size})
		if err := s.Send(notice, notice, notice); err != nil {
			t.Fatal(err)
		}
		if err := s.Send(notice); !errors.Is(err, session.ErrOverflow) {
			t.Fatalf("got %v", err)
		}
		s.wantEnd(t, session.ErrOverflow)
		s.at(0)
	})
	bubble(t, "write timeout", func(t *testing.T) {
		s := stall(t, session.Config{})
		s.wantEnd(t, os.ErrDeadlineExceeded)
		s.at(30)
	})
	bubble(t, "all or none", func(t *testing.T) {
		s := stall(t, session.Config{})
		if err := s.Send(notice, &pcep.PCReq{}); err == nil || s.Err() != nil {
			t.Fatalf("Send: %v; the session: %v", err, s.Err())
		}
		s.Close(pcep.CloseNoExplanation)
		s.expect(pcep.TypePCNtf)
		s.expectClose(pcep.CloseNoExplanation)
	})
}

func TestObserveSeesEverything(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var seen [2][]string
		s := connect(t, session.Config{Observe: func(d session.Direction, m pcep.Message, wire []byte) {
			seen[d] = append(seen[d], fmt.Sprint(d, m.Type(), len(wire)))
		}}).open(standard).serve()
		if err := s.Send(notice, keepalive); err != nil {
			t.Fatal(err)
		}
		s.write([]byte{0x20, 6, 0, 4})
		<-s.Done()
		want := []string{
			"received Open 12", "received Keepalive 4", "received PCErr 4",
			"sent Open 12", "sent Keepalive 4", "sent PCNtf 12", "sent Keepalive 4", "sent Close 12",
		}
		if got := slices.Concat(seen[:]...); !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	})
}
