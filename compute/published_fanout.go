package compute

import (
	"context"
	"fmt"
	"slices"

	"github.com/pced/pced/ted"
)

// FanOut finds disjoint paths from one router to all others with [MDPAlg], at
// the price of a single shortest-path search. It returns them by destination.
// The first to each is a shortest path; the others may be fewer and dearer than
// they could be. Paths to different destinations are unrelated.
//
// It takes [LinkDisjoint] or [NodeDisjoint], and constraints that each link meets
// or fails on its own. Anything else is an [ErrRequest].
func (s *Searcher) FanOut(ctx context.Context, snap *ted.Snapshot, from ted.NodeID, c Constraints, kinds Disjointness) ([][]Path, error) {
	member := Member{From: from, To: from, Constraints: c}
	req := &Request{Members: []Member{member, member}, Groups: []Group{{Disjoint: kinds, Strict: true}}}
	if err := validate(snap, req); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrRequest, err)
	}
	j := &s.job
	j.start(ctx, snap, req, Options{})
	why := scope(0).excludes(j)
	if c.Setup != RSVPTE {
		why = "does not build SID lists"
	}
	if why != "" {
		return nil, fmt.Errorf("%w: %s", ErrRequest, refusal(MDPAlg, why))
	}

	matrix := j.publishedProblem().AnalyseCosts()
	objective, paths := j.members[0].query.Objective, make([][]Path, snap.NumNodes())
	for to := range ted.NodeID(snap.NumNodes()) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if snap.Node(to).LAN {
			continue
		}
		for _, arcs := range matrix.PathsTo(to, maxMembers) {
			paths[to] = append(paths[to], Path{Arcs: arcs, Cost: objective.Sum(arcs)})
		}
		member.To = to
		req.Members = slices.Repeat([]Member{member}, len(paths[to]))
		if err := s.verifier.check(snap, req, &Result{Paths: paths[to]}); err != nil {
			return nil, fmt.Errorf("%w: %s: %w", ErrVerification, MDPAlg, err)
		}
	}
	return paths, nil
}
