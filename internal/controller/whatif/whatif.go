// Package whatif tells what failures, drains and changes would do. It runs the real
// controller on a [controller.Sandbox], off the controller's loop.
package whatif

import (
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/controller/view"
	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/ted"
)

// An Analyst answers questions about one sandbox. It serves one goroutine at a time.
type Analyst struct {
	Sandbox *controller.Sandbox
	// Searcher gets one request at a time, so it can queue each behind real repairs.
	Searcher controller.Searcher
	Options  compute.Options
}

// A Scenario is what happens, all at once. If it fails or drains something, At and Add only
// set the scene, and the outcome is what happens from there.
type Scenario struct {
	Fail  spec.Resources `json:"fail,omitzero"`
	Drain spec.Resources `json:"drain,omitzero"`
	At    time.Time      `json:"at,omitzero" doc:"Put in force the drains that are planned for this time, and no others."`
	Add   []NewLink      `json:"add,omitempty" maxItems:"100" doc:"Links that the network does not have."`
}

// Try plays a scenario. It lists up to limit LSPs, and as many groups and services.
func (a *Analyst) Try(ctx context.Context, s Scenario, limit int) (*Outcome, error) {
	if a.Sandbox.Snapshot == nil {
		return nil, lspdb.ErrNoTopology
	}
	setting := controller.Trial{At: s.At}
	var err error
	if setting.Snapshot, err = with(a.Sandbox.Snapshot, s.Add); err != nil {
		return nil, err
	}
	if s.Fail.IsZero() && s.Drain.IsZero() {
		return a.play(ctx, setting, nil, limit, func(after *controller.Sandbox) comparison {
			if s.At.IsZero() {
				return comparison{}
			}
			return draining(after.DB.Index(), slices.Collect(maps.Values(after.Active))...)
		})
	}
	if !s.At.IsZero() || len(s.Add) > 0 {
		if a, err = a.after(ctx, setting); err != nil {
			return nil, err
		}
	}
	out, err := a.strike(ctx, &s, limit)
	if err == nil {
		out.At = s.At
	}
	return out, err
}

// scenarioDrain is the name of the drain of a [Scenario].
const scenarioDrain = "(what-if)"

// strike fails and drains what a scenario names.
func (a *Analyst) strike(ctx context.Context, s *Scenario, limit int) (*Outcome, error) {
	index, drain := a.Sandbox.DB.Index(), intent.Drain{Name: scenarioDrain, Resources: s.Drain}
	failed, errFail := index.LinksOf(s.Fail)
	if _, errDrain := index.LinksOf(s.Drain); errFail != nil || errDrain != nil {
		return nil, errors.Join(errFail, errDrain)
	}
	c, trial := draining(index, &drain), controller.Trial{}
	failing, _ := s.Fail.Find(index.Snapshot)
	if c.routers = append(c.routers, failing.Nodes...); !drain.IsZero() {
		trial.Change.Put.Drains = []intent.Drain{drain}
	}
	return a.play(ctx, trial, failed, limit, func(*controller.Sandbox) comparison { return c })
}

// after returns an analyst of the network as a trial leaves it.
func (a *Analyst) after(ctx context.Context, trial controller.Trial) (*Analyst, error) {
	trial.Searcher, trial.Options = a.Searcher, a.Options
	sandbox, err := a.Sandbox.Try(ctx, trial)
	return &Analyst{sandbox, a.Searcher, a.Options}, err
}

// play makes a trial in which some links fail too. The function says what counts as drained.
func (a *Analyst) play(
	ctx context.Context, trial controller.Trial, failed lspdb.LinkSet, limit int, drained func(after *controller.Sandbox) comparison,
) (*Outcome, error) {
	after, err := a.without(ctx, trial, failed)
	if err != nil {
		return nil, err
	}
	c := drained(after.Sandbox)
	c.before, c.after, c.net, c.failed = a.Sandbox.DB, after.Sandbox.DB, after.Sandbox.Network, failed
	c.then, c.now = view.Of(a.Sandbox.State), view.Of(after.Sandbox.State)
	out := c.outcome(limit)
	out.At = trial.At
	out.Drains = slices.DeleteFunc(slices.Sorted(maps.Keys(after.Sandbox.Active)), func(name string) bool { return name == scenarioDrain })
	return out, nil
}

// without is [Analyst.after] with some links gone.
func (a *Analyst) without(ctx context.Context, trial controller.Trial, failed lspdb.LinkSet) (*Analyst, error) {
	if index := a.Sandbox.DB.Index(); len(failed) > 0 {
		t := *index.Snapshot.Topology()
		t.Links = make([]*ted.Link, 0, len(t.Links))
		for l := range ted.LinkID(index.Snapshot.NumLinks()) {
			if !failed[index.Stable(l.Arc()).Link()] {
				t.Links = append(t.Links, index.Snapshot.Link(l))
			}
		}
		var err error
		if trial.Snapshot, err = ted.NewSnapshot(&t); err != nil {
			return nil, err
		}
	}
	return a.after(ctx, trial)
}

// draining returns a comparison that knows what some drains close.
func draining(index *lspdb.LinkIndex, drains ...*intent.Drain) comparison {
	c := comparison{drained: lspdb.LinkSet{}}
	for _, d := range drains {
		found, _ := d.Find(index.Snapshot) // what is down needs no draining
		for _, l := range found.Touched(index.Snapshot) {
			c.drained[index.Stable(l.Arc()).Link()] = true
		}
		c.routers = append(c.routers, found.Nodes...)
	}
	return c
}
