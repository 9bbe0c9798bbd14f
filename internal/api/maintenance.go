package api

import (
	"context"
	"time"

	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/internal/spec/maintenance"
	"github.com/pced/pced/internal/store"
	"github.com/pced/pced/ted"
)

// A NoticeUpdate tells what a carrier's notice did to one drain.
type NoticeUpdate struct {
	maintenance.Update
	Unknown []string `json:"unknown,omitempty" doc:"The circuits that no link has. They are drained once one does."`
}

type noticesRequest struct {
	Revert       bool   `query:"revert" doc:"Send back what the drains move, when they end."`
	SkipNoImpact bool   `query:"skip_no_impact" doc:"Leave out the circuits on which the carrier expects no impact."`
	DryRun       bool   `query:"dry_run" doc:"Store nothing."`
	RawBody      []byte `contentType:"text/calendar"`
}

func (s *Server) takeNotices(ctx context.Context, in *noticesRequest) (*body[[]NoticeUpdate], error) {
	notices, err := maintenance.Parse(in.RawBody)
	if err != nil {
		return nil, err
	}
	// Of two notices that arrive at once, the earlier must see the later.
	if err := s.notices.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	defer s.notices.Release(1)
	all, set, snap := []NoticeUpdate{}, intent.Set{}, s.state().Snapshot
	stored := func(name string) *intent.Drain { return drainKind.stored(s, name) }
	for _, n := range notices {
		updates, err := n.Updates(stored, time.Now(), maintenance.Options{Revert: in.Revert, SkipNoImpact: in.SkipNoImpact})
		if err != nil {
			return nil, conflict(err)
		}
		for _, u := range updates {
			if all = append(all, NoticeUpdate{u, unknownCircuits(snap, &u.Drain)}); u.Stores() {
				set.Drains = append(set.Drains, u.Drain)
			}
		}
	}
	if err = set.Validate(); err == nil && !in.DryRun && set.Len() > 0 {
		_, err = s.apply(ctx, store.Request{Put: store.Document{Set: set}}, "take notices", "", set.Drains)
	}
	return &body[[]NoticeUpdate]{all}, err
}

func unknownCircuits(snap *ted.Snapshot, d *intent.Drain) (unknown []string) {
	for _, link := range d.Links {
		if !d.Over(time.Now()) && link.Circuit != "" && (snap == nil || len(snap.CircuitLinks(link.Circuit)) == 0) {
			unknown = append(unknown, link.Circuit)
		}
	}
	return unknown
}
