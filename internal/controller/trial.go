package controller

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/controller/plan"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/ted"
)

// A Trial is a change to try. All of it happens at once.
type Trial struct {
	Snapshot *ted.Snapshot // the network afterwards; nil leaves it as it is
	// At, unless zero, is the time of day, and so says which drains are in force.
	At     time.Time
	Change IntentChange
	// Replaced holds the present definitions of what Change puts or deletes, without services.
	Replaced   intent.Set
	Reoptimize *Reoptimize

	Searcher Searcher
	Options  compute.Options
}

// trialTime is how far a trial lets the clock run, for the retries that follow a repair.
const trialTime = 2 * updatePeriod

// Now returns the sandbox's time of day.
func (s *Sandbox) Now() time.Time { return s.now.Wall }

// Try lets a controller of its own meet a change, with routers that do as they are told and
// people who approve at once. It returns a copy of that once all is quiet.
func (s *Sandbox) Try(ctx context.Context, trial Trial) (*Sandbox, error) {
	if s.Snapshot == nil {
		return nil, lspdb.ErrNoTopology
	}
	c := s.spawn()
	c.stage(s, &trial)
	now := c.now
	var jobs []*Job
	var reports []Report
	var event Event = Topology{trial.Snapshot}
	for ctx.Err() == nil {
		for _, action := range c.Handle(now, event) {
			switch a := action.(type) {
			case *Job:
				jobs = append(jobs, a)
			case Update:
				reports = append(reports, obey(a.SRPRequest, a.LSP.PLSPID))
			case Initiate:
				reports = append(reports, obey(a.SRPRequest, c.sparePLSPID(a.Session, a.SRPID)))
			case Command:
				reports = append(reports, Report{Session: a.Session, SRPID: a.SRPID, PLSPID: a.LSP.PLSPID, Delegated: true, Removed: a.Kind == Remove})
			}
		}
		switch at, waits := c.Deadline(); {
		case len(jobs) > 0:
			j := jobs[0]
			j.Run(ctx, trial.Searcher, trial.Options)
			if j.err != nil && !j.released.Load() && !errors.Is(j.err, compute.ErrRequest) {
				return nil, j.err
			}
			event, jobs = JobDone{j}, jobs[1:]
		case len(reports) > 0 && (!waits || at > now.Mono):
			event, reports = reports[0], reports[1:]
		case waits && at <= s.now.Mono+trialTime:
			now.Mono, event = max(now.Mono, at), Tick{}
		default:
			return c.Sandbox(), nil
		}
	}
	return nil, ctx.Err()
}

// stage makes the changes of a trial, other than that of the topology.
func (c *Controller) stage(s *Sandbox, trial *Trial) {
	for _, rule := range s.Rules {
		if rule.Mode == plan.Proposed {
			rule.Mode = plan.Automatic
		}
		c.live.Rules = append(c.live.Rules, rule)
	}
	if !trial.At.IsZero() {
		c.now.Wall = trial.At
		c.resumeWaiting()
	}
	if len(trial.Replaced.Groups)+len(trial.Replaced.LSPs)+len(trial.Change.Put.Groups)+len(trial.Change.Put.LSPs) > 0 {
		c.recallIntent(trial.Replaced)
	}
	c.setDrains(s.Drains, 0) // which has no room to spare
	trial.Change.apply(c)
	if trial.Reoptimize != nil {
		trial.Reoptimize.apply(c)
	}
}

// resumeWaiting plans again for the LSPs that wait for approval or have yet to leave a drain:
// by a later time they will have moved.
func (c *Controller) resumeWaiting() {
	for l := range c.db.LSPs(0) {
		if p := l.Proposed; p != nil && !p.Rejected || p == nil && l.Target().Works() && c.Live().DrainOf(l, l.Target()) != "" {
			delete(c.unsatisfied, l.ID)
			c.mark(l.ID, changed)
		}
	}
}

// recallIntent gives a spawned controller what it takes to change its groups, and some LSPs.
func (c *Controller) recallIntent(old intent.Set) {
	for g := range c.db.Groups(0) {
		if g.Intent != nil {
			c.defined[g.Intent.Name] = g.ID
		}
		if g.Key.Type != 0 {
			c.signalled[g.Key] = g.ID
		}
	}
	specs := map[string]intent.LSP{}
	for i, l := range old.LSPs {
		singles, pair := l.Expand()
		if pair != nil {
			c.pairs[l.Name] = &old.LSPs[i]
		}
		for _, single := range singles {
			specs[single.Name] = single
		}
	}
	for l := range c.db.LSPs(0) {
		if p := c.peers[l.Peer]; p != nil && l.PLSPID != 0 {
			p.lsps[l.ID], p.byName[l.Name] = struct{}{}, l.ID
		}
		if spec, changes := specs[l.Name]; changes && l.Initiated && !l.Deleting {
			w := &desired{LSP: spec, id: l.ID}
			c.desired[l.Name] = w
			c.desiredAt.put(place(spec), l.Name, w)
		}
	}
	c.hasIntent = true
}

// sparePLSPID returns one beyond the 20 bits of a router's, which no earlier trial has given out.
func (c *Controller) sparePLSPID(session SessionID, srpID uint32) uint32 {
	id := math.MaxUint32 - srpID
	for c.sessions[session].byPLSP[id] != 0 {
		id -= 1 << 20
	}
	return id
}

// obey returns the report of a router that has done as it was told.
func obey(o SRPRequest, plspID uint32) Report {
	r := Report{Session: o.Session, SRPID: o.SRPID, PLSPID: plspID, Delegated: true, Route: ted.Some(o.Route)}
	if o.Route != "" {
		r.Status = lspdb.Up
	}
	return r
}
