package history

import (
	"context"
	"slices"
	"time"
)

// Unknown is the state of a service for a time of which there is no record: it did not
// exist, no daemon ran here or led, or entries were lost.
const Unknown = "unknown"

// A Period is a time that a service spent in one state.
type Period struct {
	Start time.Time `json:"start"`
	End   time.Time `json:"end"`
	State string    `json:"state"`
}

// Deleted is the [Entry.State] of intent that is gone.
const Deleted = "deleted"

// Periods divides a span of time by the states that the entries of a kind give a service.
func (l *Log) Periods(ctx context.Context, service, kind string, since, until time.Time) ([]Period, error) {
	var changes []Entry
	for _, f := range []Filter{
		{Until: until, Kinds: []string{kind, IntentChanged}, Services: []string{service}},
		{Until: until, Kinds: []string{Stopped, Deposed, Lost}},
	} {
		for e, err := range l.Find(ctx, f) {
			switch {
			case err != nil:
				return nil, err
			case e.Kind == IntentChanged && e.State != Deleted:
				continue
			case e.Kind != kind:
				e.State = Unknown
			}
			if changes = append(changes, e); !e.Time.After(since) {
				break
			}
		}
	}
	slices.SortFunc(changes, func(a, b Entry) int { return a.ID - b.ID })
	periods := []Period{{since, until, Unknown}}
	for _, e := range changes {
		switch last := &periods[len(periods)-1]; {
		case e.State == last.State:
		case e.Time.After(last.Start):
			last.End = e.Time
			periods = append(periods, Period{e.Time, until, e.State})
		default:
			last.State = e.State
		}
	}
	return periods, nil
}
