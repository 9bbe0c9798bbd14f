package api

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"time"

	"github.com/pced/pced/internal/api/access"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/controller/view"
	"github.com/pced/pced/internal/controller/whatif"
	"github.com/pced/pced/ted"
)

// A Reoptimization asks for cheaper paths. One that names nothing covers all LSPs.
type Reoptimization struct {
	LSPs        []uint64 `json:"lsps,omitempty" doc:"By ID."`
	Groups      []string `json:"groups,omitempty" maxItems:"1000" doc:"By name."`
	GainPercent *float64 `json:"gain_percent,omitempty" minimum:"0" maximum:"100" doc:"The least saving for which to move; the default is control.gain_percent."`
	Only        []string `json:"only,omitempty" maxItems:"1000" doc:"The tags of moves from a dry run. LSPs that groups connect then move only if each of their moves is listed."`
}

// Reoptimized tells what became of a [Reoptimization].
type Reoptimized struct {
	Reoptimization
	Finished bool `json:"finished" doc:"False if searches or moves were still under way when the wait ended."`
	// Considered counts the LSPs asked for that pced may move. The next two also count their partners.
	Considered int           `json:"considered"`
	Moved      int           `json:"moved"`
	Proposed   int           `json:"proposed"`
	Moves      []Improvement `json:"moves" doc:"The first 1,000."`
}

// An Improvement is a move that was made or proposed.
type Improvement struct {
	view.ProposedMove
	Proposal uint64 `json:"proposal,omitempty" doc:"That which waits for approval."`
	Tag      string `json:"tag" doc:"Stands for this LSP on this path, until the daemon restarts."`
}

func moveTag(id lspdb.ID, p *lspdb.Path) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%d %q %d", id, p.Route, slices.Sorted(slices.Values(p.Arcs))))
	return hex.EncodeToString(sum[:8])
}

type reoptimizeRequest struct {
	WaitSeconds float64 `query:"wait" minimum:"0" maximum:"240" doc:"Wait up to so many seconds for the outcome."`
	DryRun      bool    `query:"dry_run" doc:"Tell what would move, and change nothing."`
	Body        Reoptimization
}

func (s *Server) reoptimize(ctx context.Context, in *reoptimizeRequest) (*body[Reoptimized], error) {
	before := s.state()
	event, err := in.Body.event(before)
	if err != nil {
		return nil, err
	}
	event.Who = access.CallerOf(ctx).Name
	out, after := Reoptimized{Reoptimization: in.Body, Finished: true}, before
	switch {
	case len(event.LSPs) == 0 && len(in.Body.Groups) > 0: // to the controller, no LSPs means all
		return &body[Reoptimized]{out}, nil
	case in.DryRun:
		err = s.analyse(ctx, s.whatIfs, func(a *whatif.Analyst) error {
			tried, err := a.Sandbox.Try(ctx, controller.Trial{Reoptimize: &event, Searcher: a.Searcher, Options: a.Options})
			if err == nil {
				before, after = a.Sandbox.State, tried.State
			}
			return err
		})
	default:
		s.Controller.Handle(event)
		s.record(ctx, "reoptimize", "", in.Body)
		out.Finished = s.awaitReoptimized(ctx, event.LSPs, time.Duration(in.WaitSeconds*float64(time.Second)))
		after = s.state()
	}
	out.compare(before, after, event.LSPs)
	return &body[Reoptimized]{out}, err
}

func (r *Reoptimization) event(state *controller.State) (event controller.Reoptimize, err error) {
	if r.GainPercent != nil {
		event.Gain = ted.Some(*r.GainPercent)
	}
	if r.Only != nil {
		event.Allows = func(id lspdb.ID, p *lspdb.Path) bool { return slices.Contains(r.Only, moveTag(id, p)) }
	}
	for _, id := range r.LSPs {
		if state.DB.LSP(lspdb.ID(id)) == nil {
			return event, noLSP(id)
		}
		event.LSPs = append(event.LSPs, lspdb.ID(id))
	}
	v := view.Of(state)
	for _, name := range r.Groups {
		g, err := findGroup(state, v, name)
		if err != nil {
			return event, err
		}
		for _, m := range g.Members {
			event.LSPs = append(event.LSPs, lspdb.ID(m.ID))
		}
	}
	return event, nil
}

// awaitReoptimized reports whether the controller is done with some LSPs, or all, in time.
func (s *Server) awaitReoptimized(ctx context.Context, ids []lspdb.ID, wait time.Duration) bool {
	const poll = 20 * time.Millisecond
	for deadline := time.Now().Add(wait); ; time.Sleep(poll) {
		var busy bool
		s.Controller.Read(func(c *controller.Controller) { busy = c.Reoptimizing(ids) })
		if !busy || ctx.Err() != nil || !time.Now().Before(deadline) {
			return !busy
		}
	}
}

// compare looks at some LSPs and those that groups connect them with, or at all.
func (r *Reoptimized) compare(before, after *controller.State, ids []lspdb.ID) {
	asked, partners := map[lspdb.ID]bool{}, map[lspdb.ID]bool{}
	for _, id := range ids {
		asked[id] = true
	}
	for next := slices.Clone(ids); len(next) > 0; next = next[1:] {
		if l := before.DB.LSP(next[0]); l != nil && !partners[l.ID] {
			partners[l.ID] = true
			for _, m := range l.Groups {
				next = append(next, before.DB.Group(m.Group).Members...)
			}
		}
	}
	then, now := view.Of(before), view.Of(after)
	r.Moves = []Improvement{}
	for old := range before.DB.LSPs(0) {
		l, wanted := after.DB.LSP(old.ID), len(ids) == 0 || asked[old.ID]
		if l == nil || !wanted && !partners[l.ID] {
			continue
		}
		if wanted && l.Delegated && !l.Orphan {
			r.Considered++
		}
		move, path := Improvement{}, l.Reported
		switch {
		case l.Proposed != nil && !l.Proposed.Rejected:
			r.Proposed, move.Proposal, path = r.Proposed+1, l.Proposed.ID, l.Proposed.PathOf(l.ID)
		case path.Works() && !path.Same(old.Target()):
			r.Moved++
		default:
			continue
		}
		if index := after.DB.Index(); len(r.Moves) < view.MaxLimit {
			move.Tag = moveTag(l.ID, path)
			move.ProposedMove = view.ProposedMove{
				ID: uint64(l.ID), Name: l.Name, From: index.Name(l.Source), To: index.Name(l.Destination), Cause: lspdb.Improved.String(),
				Before: then.DescribePath(old, old.Target()), After: now.DescribePath(l, path),
			}
			r.Moves = append(r.Moves, move)
		}
	}
}
