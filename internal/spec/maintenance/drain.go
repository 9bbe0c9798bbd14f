package maintenance

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/internal/spec/intent"
)

// Options say how notices become drains.
type Options struct {
	Revert bool
	// SkipNoImpact believes a carrier that expects no impact on a circuit.
	SkipNoImpact bool
}

// An Update is what a notice does to one drain.
type Update struct {
	Action string       `json:"action" enum:"planned,changed,unchanged,cancelled,completed,outdated,ignored" doc:"outdated: a later notice was taken before. ignored: there is nothing to drain, or to call off."`
	Drain  intent.Drain `json:"drain"`
}

// Stores reports whether the drain is to be stored.
func (u *Update) Stores() bool {
	return u.Action != unchanged && u.Action != outdated && u.Action != ignored
}

// The actions, besides [intent.Cancelled] and [intent.Completed].
const (
	planned   = "planned"
	changed   = "changed"
	unchanged = "unchanged"
	outdated  = "outdated"
	ignored   = "ignored"
)

// name returns that of the drain for a window, counted from 0.
func (n *Notice) name(window int) string {
	if window == 0 {
		return n.Provider + ":" + n.ID
	}
	return fmt.Sprintf("%s:%s#%d", n.Provider, n.ID, window+1)
}

// Updates returns what the notice does, given the drain that is stored under each name,
// or nil. Each event has a drain, which it knows again by its UID. One that is called off
// stays as a drain that is over, so that an earlier notice cannot bring it back.
func (n *Notice) Updates(stored func(name string) *intent.Drain, now time.Time, opts Options) (updates []Update, err error) {
	var unclaimed []*intent.Drain
	for d := stored(n.name(0)); d != nil; d = stored(n.name(len(unclaimed))) {
		if unclaimed = append(unclaimed, d); d.Notice == nil {
			return nil, fmt.Errorf("the drain %q does not come from a notice; delete it first", d.Name)
		}
	}
	next := len(unclaimed)
	for _, w := range n.Windows {
		switch i := slices.IndexFunc(unclaimed, func(d *intent.Drain) bool { return d.Notice.UID == w.UID }); {
		case i >= 0:
			updates = append(updates, w.update(unclaimed[i].Name, unclaimed[i], now, opts))
			unclaimed = slices.Delete(unclaimed, i, i+1)
		case w.CalledOff() && len(n.Windows) == 1 && next > 0: // it speaks of the whole work
			for _, d := range unclaimed {
				if w.UID, w.Circuits = d.Notice.UID, nil; w.Status == intent.Cancelled || !d.Start.After(now) {
					updates = append(updates, w.update(d.Name, d, now, opts))
				}
			}
		case len(w.Circuits) == 0 && !w.CalledOff():
			return nil, fmt.Errorf("%s announces work, but names no circuit in X-MAINTNOTE-OBJECT-ID; make the drain yourself", n.name(next))
		default:
			u := w.update(n.name(next), nil, now, opts)
			if updates = append(updates, u); u.Stores() {
				next++
			}
		}
	}
	return updates, nil
}

func (w Window) update(name string, old *intent.Drain, now time.Time, opts Options) Update {
	d := intent.Drain{Name: name}
	if old != nil {
		if d = *old; w.Precedes(*old.Notice) {
			return Update{outdated, d}
		}
	}
	d.Notice, d.Revert = &w.Revision, d.Revert || opts.Revert
	if links := w.links(opts); len(links) > 0 {
		d.Links = links
	} else if len(w.Circuits) > 0 {
		w.Status = intent.Cancelled // none of them needs a drain any more
	}
	if w.Summary != "" {
		d.Reason = strings.ToValidUTF8(w.Summary[:min(len(w.Summary), intent.MaxReason)], "")
	}
	action := w.schedule(&d, now)
	switch {
	case d.IsZero():
		action = ignored
	case old != nil && sameDrain(d, *old):
		action = unchanged
	case old != nil && action == planned && !old.Notice.CalledOff():
		action = changed
	}
	return Update{action, d}
}

// schedule gives a drain its window, and returns the action.
func (w *Window) schedule(d *intent.Drain, now time.Time) string {
	now = now.Truncate(time.Second).UTC()
	if !w.CalledOff() {
		if d.Start, d.End = w.Start, w.End; w.Status == intent.InProcess && d.Start.After(now) {
			d.Start = now
		}
		return planned
	}
	if d.End.IsZero() || d.End.After(now) {
		d.End = now
	}
	if !d.Start.Before(d.End) {
		d.Start = time.Time{}
	}
	return w.Status
}

func (w *Window) links(opts Options) (links []spec.Link) {
	for _, c := range w.Circuits {
		if link := (spec.Link{Circuit: c.ID}); !slices.Contains(links, link) && (c.Impact != "no-impact" || !opts.SkipNoImpact) {
			links = append(links, link)
		}
	}
	return links
}

func sameDrain(a, b intent.Drain) bool {
	for _, d := range []*intent.Drain{&a, &b} {
		d.Start, d.End, d.Notice = d.Start.UTC(), d.End.UTC(), new(*d.Notice)
		d.Notice.Stamp = d.Notice.Stamp.UTC()
	}
	return reflect.DeepEqual(a, b)
}
