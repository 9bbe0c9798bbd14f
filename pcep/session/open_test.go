package session_test

import (
	"errors"
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pced/pced/pcep"
	"github.com/pced/pced/pcep/session"
)

func proposal(keepalive, dead uint8) *pcep.PCErr {
	m := pcep.NewPCErr(pcep.ErrNegotiableOpen)
	m.Open = &pcep.Open{Keepalive: keepalive, DeadTimer: dead}
	return m
}

func TestWaitTimers(t *testing.T) {
	bubble(t, "OpenWait", func(t *testing.T) {
		s := connect(t, session.Config{Open: standard})
		s.expect(pcep.TypeOpen)
		time.Sleep(50 * time.Second)
		s.write([]byte{0x20, 1}) // a part of a message buys no time
		s.expectError(1, 2)
		s.at(60)
		s.expectHangUp()
		s.wantEnd(t, pcep.ErrOpenWait)
	})
	bubble(t, "KeepWait", func(t *testing.T) {
		s := connect(t, session.Config{Open: standard})
		s.expect(pcep.TypeOpen)
		time.Sleep(10 * time.Second)
		s.send(&standard)
		s.expect(pcep.TypeKeepalive)
		s.expectError(1, 7)
		s.at(70)
	})
	bubble(t, "OpenWait for the second Open", func(t *testing.T) {
		s := connect(t, session.Config{Open: standard, MaxKeepalive: 30})
		s.expect(pcep.TypeOpen)
		s.send(&pcep.Open{})
		s.expectError(1, 4)
		for range 3 { // only the first Keepalive restarts the timer
			time.Sleep(10 * time.Second)
			s.send(keepalive)
		}
		s.expectError(1, 2)
		s.at(70)
	})
}

func TestWrongFirstMessage(t *testing.T) {
	for name, c := range map[string]struct {
		wire             []byte
		errorType, value uint8
	}{
		"Keepalive":      {encode(t, keepalive), 1, 1},
		"PCNtf":          {encode(t, notice), 1, 1},
		"malformed Open": {[]byte{0x20, 1, 0, 4}, 1, 1},
		"bad length":     {[]byte{0x20, 1, 0, 0}, 1, 1},
		"version 2":      {[]byte{0x40, 1, 0, 4}, 1, 8},
		"StartTLS":       {encode(t, &pcep.StartTLS{}), 25, 4},
	} {
		bubble(t, name, func(t *testing.T) {
			s := connect(t, session.Config{})
			s.expect(pcep.TypeOpen)
			s.write(c.wire)
			s.expectError(c.errorType, c.value)
			s.expectHangUp()
		})
	}
}

func TestAccept(t *testing.T) {
	for verdict, want := range map[error]pcep.Code{
		errors.New("not today"):                    pcep.ErrUnacceptableOpen,
		fmt.Errorf("bad MSD: %w", pcep.ErrZeroMSD): pcep.ErrZeroMSD,
	} {
		bubble(t, verdict.Error(), func(t *testing.T) {
			pce, pcc := pair(t, session.Config{Accept: func(*pcep.Open) error { return verdict }}, session.Config{})
			pce.wantEnd(t, verdict, want)
			peer, ok := errors.AsType[*session.PeerError](pcc.cause())
			if !ok || peer.Message.(*pcep.PCErr).Codes()[0] != want {
				t.Errorf("the PCC got %v", pcc.cause())
			}
		})
	}
}

func TestNegotiation(t *testing.T) {
	bubble(t, "both ends at once", func(t *testing.T) {
		pce, pcc := pair(t,
			session.Config{Open: pcep.Open{Keepalive: 100, DeadTimer: 255}, MinKeepalive: 10},
			session.Config{Open: pcep.Open{Keepalive: 1, DeadTimer: 4}, MaxKeepalive: 70})
		pce.wantUp(t)
		pcc.wantUp(t)
		got := fmt.Sprint(pce.Local(), pcc.Peer(), pcc.Local(), pce.Peer())
		slow, fast := &pcep.Open{Keepalive: 70, DeadTimer: 255}, &pcep.Open{Keepalive: 10, DeadTimer: 40}
		if want := fmt.Sprint(slow, slow, fast, fast); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	})
	bubble(t, "a proposal before the peer's Open", func(t *testing.T) {
		s := connect(t, session.Config{Open: pcep.Open{SpeakerID: "kept"}})
		s.expect(pcep.TypeOpen)
		s.send(proposal(1, 4))
		if m := s.expect(pcep.TypeOpen).(*pcep.Open); m.Keepalive != 1 || m.DeadTimer != 4 || m.SpeakerID != "kept" {
			t.Fatalf("the second Open is %v", m)
		}
		s.send(keepalive, &standard)
		s.expect(pcep.TypeKeepalive)
		s.expect(pcep.TypeKeepalive)
		s.at(1)
	})
	bubble(t, "a stubborn peer", func(t *testing.T) {
		s := connect(t, session.Config{MinKeepalive: 40})
		s.expect(pcep.TypeOpen)
		s.send(&standard)
		if m := s.expectError(1, 4); m.Open.Keepalive != 40 || m.Open.DeadTimer != 160 {
			t.Fatalf("got %v", m)
		}
		s.send(&standard)
		s.expectError(1, 5)
		s.expectHangUp()
	})
	for name, m := range map[string]*pcep.PCErr{
		"too fast": proposal(1, 4), "unchanged": proposal(30, 120), "dead too soon": proposal(20, 10),
		"without values": pcep.NewPCErr(pcep.ErrNegotiableOpen),
	} {
		bubble(t, "a proposal "+name, func(t *testing.T) {
			s := connect(t, session.Config{Open: standard, MinKeepalive: 10})
			s.expect(pcep.TypeOpen)
			s.send(m)
			s.expectError(1, 6)
		})
	}
	bubble(t, "a second proposal", func(t *testing.T) {
		s := connect(t, session.Config{})
		s.expect(pcep.TypeOpen)
		s.send(proposal(1, 4))
		s.expect(pcep.TypeOpen)
		s.send(proposal(2, 8))
		s.expectError(1, 6)
	})
}

func TestOneSessionForEachPeer(t *testing.T) {
	bubble(t, "the first is kept", func(t *testing.T) {
		cfg := session.Config{Registry: &session.Registry{}}
		first := connect(t, cfg).open(standard)
		connectFrom(t.Context(), t, "10.0.0.2", cfg).open(standard)
		for range 2 { // a refusal must not release the first session's claim
			second := connect(t, cfg)
			second.expect(pcep.TypeOpen)
			second.send(&standard)
			second.expectError(9, 1)
			second.wantEnd(t, pcep.ErrSecondSession)
		}
		if err := first.Send(notice); err != nil {
			t.Fatal(err)
		}
		first.expect(pcep.TypePCNtf)
	})
	bubble(t, "a quick reconnection waits for the old reader", func(t *testing.T) {
		cfg := session.Config{Registry: &session.Registry{}}
		first := connect(t, cfg).open(standard)
		first.conn.Close()
		time.AfterFunc(100*time.Millisecond, func() { first.serve() })
		connect(t, cfg).open(standard)
	})
	// This end is 10.0.0.5. The call from the higher address must survive.
	for peer, survivor := range map[string]session.Role{"10.0.0.9": session.PCE, "10.0.0.1": session.PCC} {
		for _, order := range [][]session.Role{{session.PCE, session.PCC}, {session.PCC, session.PCE}} {
			bubble(t, fmt.Sprintf("collision with %s, role %d first", peer, order[0]), func(t *testing.T) {
				registry, calls := &session.Registry{}, map[session.Role]*script{}
				for _, role := range order {
					calls[role] = connectFrom(t.Context(), t, peer, session.Config{Role: role, Registry: registry})
					calls[role].expect(pcep.TypeOpen)
					calls[role].send(&standard)
					synctest.Wait()
				}
				calls[1-survivor].wantEnd(t, session.ErrCollision)
				calls[survivor].send(keepalive)
				calls[survivor].wantUp(t)
			})
		}
	}
}
