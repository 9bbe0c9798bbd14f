package controller

import (
	"maps"
	"slices"
	"time"

	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/controller/plan"
	"github.com/pced/pced/internal/spec/intent"
)

// A State is the controller at one moment, for any goroutine to read.
type State struct {
	*plan.Network
	Drains      []intent.Drain
	Active      map[string]*intent.Drain // those in force
	ObserveOnly bool
}

// State returns the present one, in constant time.
func (c *Controller) State() *State {
	return &State{c.Network(true), slices.Clip(c.drains.all), c.drains.active, c.opts.ObserveOnly}
}

// A Sandbox is a copy of a controller in which things can be tried. Any
// number of goroutines may use it.
type Sandbox struct {
	*State
	opts        Options
	now         Time
	peers       []peer // without their maps
	unsatisfied map[lspdb.ID]*outcome
}

// Sandbox returns a copy. It takes time in proportion to the sessions and to the LSPs
// that are unsatisfied. Its clock is that of the latest event, so send a [Tick] first:
// which back-offs have ended decides who gets scarce bandwidth.
func (c *Controller) Sandbox() *Sandbox {
	s := &Sandbox{State: c.State(), opts: c.opts, now: c.now, unsatisfied: maps.Clone(c.unsatisfied)}
	s.opts.ObserveOnly, s.opts.Standby, s.opts.ReoptimizeEvery = false, false, 0
	for _, p := range c.peers {
		s.peers = append(s.peers, peer{Peer: p.Peer, session: p.session, stage: p.stage})
	}
	return s
}

// spawn returns a controller in the sandbox's state, with every update confirmed.
func (s *Sandbox) spawn() *Controller {
	c := newController(s.opts, s.DB.Thaw())
	c.now, c.begun, c.epoch, c.live.Snapshot, c.live.Exclusions = s.now, true, 1, s.Snapshot, s.Exclusions
	c.drains.active, c.retried = s.Active, s.DB.Version
	for id, o := range s.unsatisfied {
		if o != nil { // a retry that the change does not cause is no part of it
			o = new(*o)
			o.until, o.unproved = s.now.Mono+time.Hour, false
		}
		c.unsatisfied[id] = o
	}
	for g := range s.DB.Groups(0) {
		c.indexSelectors(g, true)
	}
	for l := range s.Damped {
		c.flaps[l] = &flap{last: s.now.Mono, heldUntil: s.now.Mono + time.Hour}
	}
	for _, p := range s.peers {
		p.lsps, p.byName, p.byPLSP, p.bySRP = idSet{}, map[string]lspdb.ID{}, map[uint32]lspdb.ID{}, map[uint32]lspdb.ID{}
		c.peers[p.Addr], c.sessions[p.session] = &p, &p
		if p.stage == syncing {
			p.stage = overdue
		}
	}
	for l := range s.DB.LSPs(0) {
		c.track(l)
		if l.PLSPID != 0 && !l.Orphan {
			c.peers[l.Peer].byPLSP[l.PLSPID] = l.ID
		}
		if l.Obstacle != nil && s.DB.Overbooks(l) {
			c.task(l.ID).evicted = ifPossible
		}
		if l.Target() != l.Reported || l.Other != nil || l.Reserved {
			c.db.Edit(l.ID, func(l *lspdb.LSP) {
				l.Reported, l.Pending, l.Wanted, l.Other, l.Reserved = l.Target(), nil, nil, nil, false
			})
		}
	}
	return c
}
