package whatif

import (
	"context"
	"iter"
	"maps"
	"slices"
	"time"

	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/spec/intent"
)

// An Overlap is a time in which several drains are in force.
type Overlap struct {
	Start  time.Time `json:"start"`
	End    time.Time `json:"end,omitzero"` // when the first of them ends
	Drains []string  `json:"drains"`
	// Conflict says that together they leave something worse off than any of them does alone.
	// The lists hold the first 20 of those, each only in the first list that fits.
	Conflict bool     `json:"conflict"`
	Services []string `json:"services,omitempty"`
	Groups   []string `json:"groups,omitempty"`
	LSPs     []string `json:"lsps,omitempty"`

	drains []*intent.Drain
}

// A Calendar holds the overlaps that have yet to begin, in order.
type Calendar struct {
	Overlaps  []Overlap `json:"overlaps"`
	Unchecked int       `json:"unchecked,omitempty" doc:"Later overlaps, which were not played."`
}

// Limits on a calendar.
const (
	MaxOverlaps = 64
	maxNamed    = 20
)

// peaks yields, from some time on, the sets of drains that are at work together and that no
// other such set contains. Those that have begun count as starting then.
func peaks(drains []intent.Drain, from time.Time) iter.Seq[Overlap] {
	return func(yield func(Overlap) bool) {
		start := func(d *intent.Drain) time.Time { return slices.MaxFunc([]time.Time{d.Start, from}, time.Time.Compare) }
		var coming, working []*intent.Drain
		for i := range drains {
			if !drains[i].Over(from) {
				coming = append(coming, &drains[i])
			}
		}
		slices.SortStableFunc(coming, func(d, e *intent.Drain) int { return start(d).Compare(start(e)) })
		var end time.Time // the first among working
		join := func(d *intent.Drain) {
			if working = append(working, d); end.IsZero() || !d.End.IsZero() && d.End.Before(end) {
				end = d.End
			}
		}
		for i, d := range coming {
			if join(d); i+1 < len(coming) && (end.IsZero() || start(coming[i+1]).Before(end)) {
				continue
			}
			peak := working
			if !yield(Overlap{Start: start(d), End: end, drains: peak}) || i+1 == len(coming) {
				return
			}
			working, end = nil, time.Time{}
			for _, d := range peak {
				if !d.Over(start(coming[i+1])) {
					join(d)
				}
			}
		}
	}
}

// overlaps yields the peaks of several drains that begin after some time.
func overlaps(drains []intent.Drain, now time.Time) iter.Seq[Overlap] {
	return func(yield func(Overlap) bool) {
		if !slices.ContainsFunc(drains, func(d intent.Drain) bool { return d.Start.After(now) }) {
			return
		}
		for o := range peaks(drains, now) {
			if len(o.drains) > 1 && o.Start.After(now) && !yield(o) {
				return
			}
		}
	}
}

// Overlapping reports whether a state's calendar has anything in it.
func Overlapping(state *controller.State, now time.Time) bool {
	for range overlaps(state.Drains, now) {
		return true
	}
	return false
}

// Calendar plays each overlap on today's network.
func (a *Analyst) Calendar(ctx context.Context) (c Calendar, err error) {
	alone := map[*intent.Drain]harms{} // nil stands for no drain at all
	for o := range overlaps(a.Sandbox.Drains, a.Sandbox.Now()) {
		if len(c.Overlaps) == MaxOverlaps {
			c.Unchecked++
			continue
		}
		together, err := a.harmsOf(ctx, o.Start, o.drains...)
		for _, single := range append([]*intent.Drain{nil}, o.drains...) {
			if len(together) == 0 || err != nil {
				break
			}
			switch {
			case alone[single] != nil:
			case single == nil:
				alone[single], err = a.harmsOf(ctx, o.Start)
			default:
				alone[single], err = a.harmsOf(ctx, o.Start, single)
			}
			maps.DeleteFunc(together, func(s subject, degree int) bool { return degree <= alone[single][s] })
		}
		if err != nil {
			return c, err
		}
		o.blame(together)
		c.Overlaps = append(c.Overlaps, o)
	}
	return c, nil
}

func (o *Overlap) blame(h harms) {
	for _, d := range o.drains {
		o.Drains = append(o.Drains, d.Name)
	}
	slices.Sort(o.Drains)
	for s := range h {
		switch o.Conflict = true; {
		case s.service != "":
			o.Services = append(o.Services, s.service)
		case s.group:
			o.Groups = append(o.Groups, s.name)
		default:
			o.LSPs = append(o.LSPs, s.name)
		}
	}
	for _, names := range []*[]string{&o.Services, &o.Groups, &o.LSPs} {
		slices.Sort(*names)
		*names = slices.Compact(*names)
		*names = (*names)[:min(len(*names), maxNamed)]
	}
}

// A subject is a group, or an LSP that is in none. Which of a group's members suffers is chance.
type subject struct {
	id            lspdb.ID
	group         bool
	name, service string
}

// harms hold how badly off each subject is: 1 if it shares, is overbooked or breaks a
// constraint, and 2 for each LSP that is down.
type harms map[subject]int

// harmsOf plays some drains, and no others, at a time at which they are in force.
func (a *Analyst) harmsOf(ctx context.Context, at time.Time, drains ...*intent.Drain) (harms, error) {
	trial := controller.Trial{At: at}
	for i := range a.Sandbox.Drains {
		if d := &a.Sandbox.Drains[i]; !d.Over(at) && !slices.Contains(drains, d) {
			trial.Change.DeleteDrains = append(trial.Change.DeleteDrains, d.Name)
		}
	}
	after, err := a.after(ctx, trial)
	if err != nil {
		return nil, err
	}
	db, h := after.Sandbox.DB, harms{}
	drained := draining(db.Index(), drains...).drained
	for l := range db.LSPs(0) {
		down, unfit := !l.Target().Works() || drained.Meets(l.Target()), l.Violation() != "" || db.Overbooks(l)
		note := func(s subject, shares bool) {
			if down || unfit || shares {
				h[s] = (h[s] + 2*one(down)) | one(unfit || shares)
			}
		}
		for _, m := range l.Groups {
			g := db.Group(m.Group)
			note(subject{g.ID, true, g.Name(), l.Steering().Service}, g.State == lspdb.Shared)
		}
		if len(l.Groups) == 0 {
			note(subject{l.ID, false, l.Name, l.Steering().Service}, false)
		}
	}
	return h, nil
}
