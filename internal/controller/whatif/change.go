package whatif

import (
	"context"
	"slices"
	"time"

	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/spec/intent"
)

// A Crossing is a time in which a new drain and another are both at work.
type Crossing struct {
	Drain  string    `json:"drain"`
	With   string    `json:"with"`
	Start  time.Time `json:"start"`
	End    time.Time `json:"end,omitzero"`
	Reason string    `json:"reason,omitempty"` // that of the other
}

// An Effect is what a change of intent does.
type Effect struct {
	// Outcome is that of the worst moment: now, or one in the window of a new drain, with the
	// others that are planned for then.
	*Outcome
	Overlaps []Crossing `json:"overlaps,omitempty"`
	// Unchecked counts the later moments that were not played. With any, it is not safe.
	Unchecked int `json:"unchecked,omitempty"`
}

// TryChange plays a change of intent, given the definitions that it replaces or deletes.
func (a *Analyst) TryChange(ctx context.Context, change controller.IntentChange, replaced intent.Set, limit int) (*Effect, error) {
	if a.Sandbox.Snapshot == nil {
		return nil, lspdb.ErrNoTopology
	}
	now, isNew, gone := a.Sandbox.Now(), map[string]bool{}, map[string]bool{}
	for _, d := range change.Put.Drains {
		isNew[d.Name] = true
	}
	for _, name := range change.DeleteDrains {
		gone[name] = true
	}
	all := slices.DeleteFunc(slices.Clone(a.Sandbox.Drains), func(d intent.Drain) bool { return isNew[d.Name] || gone[d.Name] })
	all = append(all, change.Put.Drains...)

	// Today is played too, unless all that happens is that drains are planned.
	var moments []Overlap
	for peak := range peaks(all, now) {
		if peak.drains = slices.DeleteFunc(slices.Clone(peak.drains), func(d *intent.Drain) bool { return !isNew[d.Name] }); len(peak.drains) > 0 {
			moments = append(moments, peak)
		}
	}
	if len(moments) == 0 || moments[0].Start.After(now) && replaced.Len()+change.Put.Len() > len(isNew)+len(replaced.Drains)-len(gone) {
		moments = slices.Insert(moments, 0, Overlap{Start: now})
	}
	effect := &Effect{Overlaps: crossings(all, isNew, now, limit), Unchecked: max(0, len(moments)-MaxOverlaps)}
	for _, moment := range moments[:len(moments)-effect.Unchecked] {
		out, err := a.tryAt(ctx, moment, controller.Trial{Change: change, Replaced: replaced}, limit)
		if err != nil {
			return nil, err
		}
		if effect.Outcome == nil || !out.Safe || out.Moved > effect.Moved {
			effect.Outcome = out
		}
		if !out.Safe {
			break
		}
	}
	effect.Safe = effect.Safe && effect.Unchecked == 0
	return effect, nil
}

// tryAt makes a trial at the start of a peak, which holds the new drains. A later one starts
// from the other drains of that time.
func (a *Analyst) tryAt(ctx context.Context, peak Overlap, trial controller.Trial, limit int) (_ *Outcome, err error) {
	if peak.Start.After(a.Sandbox.Now()) {
		setting := controller.Trial{At: peak.Start}
		for _, d := range trial.Change.Put.Drains {
			setting.Change.DeleteDrains = append(setting.Change.DeleteDrains, d.Name)
		}
		if a, err = a.after(ctx, setting); err != nil {
			return nil, err
		}
		trial.At = peak.Start
	}
	return a.play(ctx, trial, nil, limit, func(after *controller.Sandbox) comparison { return draining(after.DB.Index(), peak.drains...) })
}

// crossings returns up to so many, of the new drains among all.
func crossings(all []intent.Drain, isNew map[string]bool, now time.Time, limit int) (found []Crossing) {
	live := slices.DeleteFunc(slices.Clone(all), func(d intent.Drain) bool { return d.Over(now) })
	for i, d := range live { // the new ones come last
		for k := 0; k < i && isNew[d.Name] && len(found) < limit; k++ {
			other := &live[k]
			c := Crossing{d.Name, other.Name, slices.MaxFunc([]time.Time{d.Start, other.Start, now}, time.Time.Compare), d.End, other.Reason}
			if d.End.IsZero() || other.Over(d.End) {
				c.End = other.End
			}
			if c.End.IsZero() || c.Start.Before(c.End) {
				found = append(found, c)
			}
		}
	}
	return found
}
