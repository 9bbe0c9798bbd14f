package session

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/pced/pced/pcep"
)

// waitTimer is the OpenWait and KeepWait timer of RFC 5440, and the StartTLSWait
// timer of RFC 8253.
const waitTimer = 60 * time.Second

// An opening holds the variables of the OpenWait and KeepWait states (RFC 5440
// appendix A). RemoteOK is peer != nil.
type opening struct {
	*Session
	localOK   bool // the peer has acknowledged our Open
	openRetry bool // we have sent a counter-proposal
	reopened  bool // we have taken a counter-proposal

	// The state is known by the error that its timer's expiry draws.
	state    pcep.Code
	deadline time.Time
}

const (
	openWait = pcep.ErrOpenWait
	keepWait = pcep.ErrKeepWait
)

// negotiate takes the session from a new connection to the UP state.
func (s *Session) negotiate() error {
	var m pcep.Message // read already, if a PCC did not ask for TLS
	if s.cfg.TLS != nil {
		var err error
		if m, err = s.startTLS(); err != nil {
			return err
		}
	}
	if err := s.Send(&s.cfg.Open); err != nil {
		return err
	}
	o := opening{Session: s}
	o.enter(openWait)
	for first := true; s.peer == nil || !o.localOK; m, first = nil, false {
		if m == nil {
			var err error
			if m, err = s.read(o.deadline); err != nil {
				return o.readFailed(err, first)
			}
		}
		if err := o.receive(m, first); err != nil {
			return err
		}
	}
	return s.Err()
}

func (o *opening) enter(state pcep.Code) { o.state, o.deadline = state, time.Now().Add(waitTimer) }

func (o *opening) readFailed(err error, first bool) error {
	fault, malformed := errors.AsType[*pcep.DecodeError](err)
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded):
		return o.refuse(o.state)
	case malformed && fault.Code.Type() == pcep.ErrInvalidOpen.Type():
		return o.refuse(fault)
	case malformed:
		return o.refuse(&pcep.DecodeError{Code: pcep.ErrInvalidOpen, Detail: fault.Detail})
	case first && o.conn != o.raw:
		// A TLS 1.3 client learns only now that its certificate was refused.
		return fmt.Errorf("%w: %w", ErrTLS, err)
	}
	return connectionLost(err)
}

func (o *opening) receive(m pcep.Message, first bool) error {
	switch m := m.(type) {
	case *pcep.Open:
		if o.peer == nil {
			return o.receiveOpen(m)
		}
	case *pcep.Keepalive:
		if !first {
			if !o.localOK {
				o.localOK = true
				o.enter(openWait)
			}
			return nil
		}
	case *pcep.PCErr:
		return o.receiveError(m)
	case *pcep.Close:
		return &PeerError{Message: m}
	case *pcep.StartTLS:
		if first && o.conn == o.raw {
			return o.refuse(fmt.Errorf("%w: the peer asks for it, but it is not configured: %w", ErrTLS, pcep.ErrTLSFailedOptional))
		}
		return o.refuse(pcep.ErrLateStartTLS)
	}
	return o.refuse(fmt.Errorf("%v message before the session is up: %w", m.Type(), pcep.ErrInvalidOpen))
}

func (o *opening) receiveOpen(m *pcep.Open) error {
	if o.cfg.Accept != nil {
		if err := o.cfg.Accept(m); err != nil {
			return o.refuse(err)
		}
	}
	if keepalive := o.cfg.nearestKeepalive(m.Keepalive); keepalive != m.Keepalive {
		return o.propose(*m, keepalive)
	}
	if o.cfg.Registry != nil {
		if err := o.cfg.Registry.claim(o.Session); err != nil {
			return err
		}
	}
	o.peer = m
	o.enter(keepWait)
	return o.Send(&pcep.Keepalive{})
}

// propose asks the peer to open again, with another Keepalive.
func (o *opening) propose(offer pcep.Open, keepalive uint8) error {
	if o.openRetry {
		return o.refuse(fmt.Errorf("keepalive of %d s: %w", offer.Keepalive, pcep.ErrSecondOpen))
	}
	o.openRetry = true
	if o.localOK {
		o.enter(openWait)
	} else {
		o.enter(keepWait)
	}
	offer.Keepalive, offer.DeadTimer = keepalive, uint8(min(4*int(keepalive), 255)) // RFC 5440 §7.3
	m := pcep.NewPCErr(pcep.ErrNegotiableOpen)
	m.Open = &offer
	return o.Send(m)
}

// receiveError takes a counter-proposal, if that is what m is. Only the timers
// are negotiable.
func (o *opening) receiveError(m *pcep.PCErr) error {
	if o.localOK || !slices.Contains(m.Codes(), pcep.ErrNegotiableOpen) {
		return &PeerError{Message: m}
	}
	ours, theirs := &o.cfg.Open, m.Open
	if o.reopened || theirs == nil ||
		theirs.Keepalive == ours.Keepalive && theirs.DeadTimer == ours.DeadTimer ||
		theirs.Keepalive != o.cfg.nearestKeepalive(theirs.Keepalive) ||
		theirs.DeadTimer != 0 && theirs.DeadTimer < theirs.Keepalive {
		return o.refuse(fmt.Errorf("%w: %w", &PeerError{Message: m}, pcep.ErrUnacceptableProposal))
	}
	o.reopened = true
	ours.Keepalive, ours.DeadTimer = theirs.Keepalive, theirs.DeadTimer
	if o.peer != nil {
		o.enter(keepWait)
	} else {
		o.enter(openWait)
	}
	return o.Send(ours)
}

// nearestKeepalive returns the acceptable value that is closest to keepalive.
func (c *Config) nearestKeepalive(keepalive uint8) uint8 {
	switch {
	case c.MaxKeepalive != 0 && (keepalive == 0 || keepalive > c.MaxKeepalive):
		return c.MaxKeepalive
	case keepalive != 0 && keepalive < c.MinKeepalive:
		return c.MinKeepalive
	}
	return keepalive
}
