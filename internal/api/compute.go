package api

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/controller/view"
	"github.com/pced/pced/internal/spec/query"
	"github.com/pced/pced/ted"
)

// Computed is an answer, with the LSPs that would have to make room for it.
type Computed struct {
	*query.Answer
	Displaces []view.Booking `json:"displaces,omitempty" doc:"Only paths that state a priority displace any."`
}

// errSearch marks a search that failed through no fault of the request.
var errSearch = errors.New("the search failed")

type markingSearcher struct{ controller.Searcher }

func (m markingSearcher) Compute(ctx context.Context, snap *ted.Snapshot, req *compute.Request, opts compute.Options) (*compute.Result, error) {
	result, err := m.Searcher.Compute(ctx, snap, req, opts)
	if err != nil && !errors.Is(err, compute.ErrRequest) {
		err = fmt.Errorf("%w: %w", errSearch, err)
	}
	return result, err
}

func (s *Server) searcher() controller.Searcher { return markingSearcher{s.Searcher} }

func (s *Server) compute(ctx context.Context, in *struct {
	Algorithm string `query:"algorithm" doc:"The default is the daemon's."`
	Body      query.Query
}) (*Computed, error) {
	state, opts := s.state(), s.SearchOptions()
	if state.Snapshot == nil {
		return nil, lspdb.ErrNoTopology
	}
	req, err := in.Body.Request(state.Snapshot)
	if err == nil && in.Algorithm != "" {
		opts.Algorithm, err = query.Algorithm(in.Algorithm)
	}
	if err != nil {
		return nil, err
	}
	priority := in.Body.Paths[0].Priority
	for _, m := range in.Body.Paths { // the lowest counts
		if m.Priority == nil || priority != nil && *m.Priority > *priority {
			priority = m.Priority
		}
	}
	return s.search(ctx, state, req, priority, opts, nil)
}

// search answers a request around today's drains and bookings, of which it may have those of
// its own LSPs. With a priority, it may also have those of lower ones.
func (s *Server) search(
	ctx context.Context, state *controller.State, req *compute.Request, priority *uint8, opts compute.Options, own []*lspdb.LSP,
) (*Computed, error) {
	snap := state.Snapshot
	solve := func(req *compute.Request) (*compute.Result, error) { return s.searcher().Compute(ctx, snap, req, opts) }
	restricted := *req
	restricted.Members = slices.Clone(req.Members)
	state.Restrict(&restricted, own...)
	result, err := solve(&restricted)
	if err != nil {
		return nil, err
	}
	if priority != nil && slices.ContainsFunc(result.Paths, func(p compute.Path) bool { return p.NoPath != nil }) {
		displacing, victims, err := state.Displace(req, *priority, solve)
		if err != nil {
			return nil, err
		}
		if v := view.Of(state); len(victims) > 0 {
			computed := &Computed{Answer: query.Describe(snap, req, displacing)}
			for _, l := range victims {
				computed.Displaces = append(computed.Displaces, v.DescribeBooking(l))
			}
			return computed, nil
		}
	}
	answer := query.Describe(snap, &restricted, result)
	answer.Remedies = query.Diagnose(ctx, s.searcher(), snap, &restricted, result, opts)
	return &Computed{Answer: answer}, nil
}
