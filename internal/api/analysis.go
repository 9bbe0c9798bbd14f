package api

import (
	"context"
	"errors"
	"net/http"
	"time"

	"github.com/danielgtaylor/huma/v2/sse"
	"go.uber.org/zap"
	"golang.org/x/sync/semaphore"

	"github.com/pced/pced/internal/api/access"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/whatif"
)

// Progress tells how many of a sweep's failures have been played. It starts again for the loads.
type Progress struct {
	Done  int `json:"done"`
	Total int `json:"total"`
}

// A Sweep ranks single failures.
type Sweep struct {
	Tried    int              `json:"tried" doc:"Links, nodes and SRLGs."`
	Harmful  int              `json:"harmful" doc:"Those that touch any LSP."`
	Critical int              `json:"critical" doc:"Those that take every working member from some group."`
	Lasting  int              `json:"lasting" doc:"Those that leave some LSP without a path after the repair."`
	Failures []whatif.Failure `json:"failures" doc:"The worst first."`
	whatif.Loads
}

type sweepRequest struct {
	Limit int `query:"limit" minimum:"1" default:"100" doc:"How many failures to list, and how many links."`
	Play  int `query:"play" minimum:"-1" default:"20" doc:"For how many of the worst to play the repair; -1 is all."`
	Loads int `query:"loads" minimum:"-1" default:"500" doc:"How many failures to play for the worst loads of links, if any LSP has bandwidth; -1 is all."`
}

func (s *Server) registerAnalysis() {
	read(s, operation("compute", "POST /compute", "Compute paths around today's drains and bookings, and change nothing"), s.compute)
	read(s, operation("what-if", "POST /whatif", "Fail, drain or add parts of the network on a copy, now or at a time"), s.whatIf)
	read(s, operation("sweep", "POST /sweep", "Try every single failure; hang up to cancel"), func(ctx context.Context, in *sweepRequest) (*Sweep, error) {
		return s.sweep(ctx, in, nil)
	})
	sse.Register(s.api, operation("stream-sweep", "POST /sweep/stream", "A sweep with its progress"),
		map[string]any{"progress": Progress{}, "result": Sweep{}, "problem": access.Problem{}}, s.streamSweep)
}

// analyst refuses on a standby, to which no router reports: there every failure
// would look harmless.
func (s *Server) analyst() (*whatif.Analyst, error) {
	if leadership := s.Intent.Leadership(); !leadership.Leader {
		return nil, leadership.refusal()
	}
	a := &whatif.Analyst{Searcher: s.searcher(), Options: s.SearchOptions()}
	s.Controller.Handle(controller.Tick{})
	s.Controller.Read(func(c *controller.Controller) { a.Sandbox = c.Sandbox() })
	return a, nil
}

// analyse waits for its turn.
func (s *Server) analyse(ctx context.Context, turn *semaphore.Weighted, ask func(*whatif.Analyst) error) error {
	if err := turn.Acquire(ctx, 1); err != nil {
		return err
	}
	defer turn.Release(1)
	return s.consult(ask)
}

// consult asks an analyst of the present. A panic harms only the copy, and becomes an error.
func (s *Server) consult(ask func(*whatif.Analyst) error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			s.Logger.Error("a what-if panicked", zap.Any("panic", cause), zap.Stack("stack"))
			err = access.Problemf(http.StatusInternalServerError, "the what-if has met a fault in pced; the daemon's log has its stack trace")
		}
	}()
	analyst, err := s.analyst()
	if err != nil {
		return err
	}
	return ask(analyst)
}

func (s *Server) whatIf(ctx context.Context, in *struct {
	Limit int `query:"limit" minimum:"1" maximum:"10000" default:"100" doc:"How many LSPs to list, and how many groups."`
	Body  whatif.Scenario
}) (outcome *whatif.Outcome, err error) {
	switch at := in.Body.At; {
	case in.Body.Fail.IsZero() && in.Body.Drain.IsZero() && at.IsZero() && len(in.Body.Add) == 0:
		return nil, errors.New("name a link, node or SRLG to fail or to drain, a link to add, or a time")
	case !at.IsZero() && time.Since(at) > time.Minute:
		return nil, errors.New("at: that time is past; the history tells what happened then")
	}
	err = s.analyse(ctx, s.whatIfs, func(a *whatif.Analyst) (err error) {
		outcome, err = a.Try(ctx, in.Body, in.Limit)
		return err
	})
	return outcome, err
}

func (s *Server) sweep(ctx context.Context, in *sweepRequest, progress func(done, total int)) (*Sweep, error) {
	var found *whatif.Sweep
	var loads whatif.Loads
	err := s.analyse(ctx, s.sweeps, func(a *whatif.Analyst) (err error) {
		if found, err = a.Sweep(ctx, in.Play, progress); err == nil {
			loads, err = a.WorstLoads(ctx, in.Loads, progress)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	if in.Loads != 0 {
		s.noteSweep(loads)
	}
	loads.Links = loads.Links[:min(in.Limit, len(loads.Links))]
	sweep := &Sweep{Tried: found.Tried, Harmful: len(found.Failures), Failures: found.Failures[:min(in.Limit, len(found.Failures))], Loads: loads}
	for _, f := range found.Failures {
		if f.Outages > 0 {
			sweep.Critical++
		}
		if f.Lost() > 0 {
			sweep.Lasting++
		}
	}
	return sweep, nil
}

func (s *Server) streamSweep(ctx context.Context, in *sweepRequest, send sse.Sender) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	tell := func(data any) {
		if send.Data(data) != nil {
			cancel()
		}
	}
	sweep, err := s.sweep(ctx, in, func(done, total int) { tell(Progress{done, total}) })
	if err != nil {
		tell(problemFor(err))
		return
	}
	tell(sweep)
}
