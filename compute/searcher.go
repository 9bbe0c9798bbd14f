package compute

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/ted"
)

var (
	// ErrRequest means that a request is malformed or passes a limit.
	ErrRequest = errors.New("bad request")
	// ErrVerification means that a search gave an answer that the verifier
	// refused. It is a fault in this package.
	ErrVerification = errors.New("the answer failed verification")
)

// Options tune one search. The zero value is Auto without a time limit.
type Options struct {
	Algorithm Algorithm
	Budget    time.Duration // most time to spend; 0 means no limit
	// Iterations limits the published algorithms that iterate; 0 means 1,000.
	Iterations int
	// Solver solves the integer program of [ILP]. Nothing else needs one.
	Solver Solver
}

// A Searcher holds the memory that searches reuse. The zero value is ready.
// It serves one goroutine at a time, and must not be copied after its first use.
type Searcher struct {
	job      job
	verifier verifier
}

// Compute answers a request. A member without a path is no error: see
// [Path.NoPath]. Errors are [ErrRequest], that of a cancelled context and
// [ErrVerification].
//
// The same snapshot and request give the same result, unless the budget ends.
func (s *Searcher) Compute(ctx context.Context, snap *ted.Snapshot, req *Request, opts Options) (*Result, error) {
	if err := validate(snap, req); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrRequest, err)
	}
	for i := range req.Members {
		if req.Members[i].mayDropAlgorithm() {
			return s.searchWithFallback(ctx, snap, req, opts)
		}
	}
	return s.search(ctx, snap, req, opts)
}

// search answers a valid request.
func (s *Searcher) search(ctx context.Context, snap *ted.Snapshot, req *Request, opts Options) (*Result, error) {
	j := &s.job
	j.start(ctx, snap, req, opts)
	j.placer.limit, j.placer.downtimeGap = NoLimit, 0
	algorithm, fallback, err := j.dispatch()
	if err != nil {
		return nil, err
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	result := j.result()
	result.Algorithm, result.Fallback = algorithm, fallback
	if err := s.verifier.check(snap, req, result); err != nil {
		return nil, fmt.Errorf("%w: %s: %w", ErrVerification, algorithm, err)
	}
	if j.unweighed {
		result.widenGap()
	}
	j.describeProof(result)
	return result, nil
}

// widenGap allows that a better answer might share nothing at all.
func (r *Result) widenGap() {
	r.Gap, r.DowntimeGap = Score{Cost: r.Gap.Cost}, 0
	for _, shared := range r.Groups {
		r.Gap.Nodes += len(shared.Nodes)
		r.Gap.Links += len(shared.Links)
		r.Gap.SRLGs += len(shared.SRLGs) + len(shared.Tags)
		r.DowntimeGap += shared.Downtime
	}
}

// Prepare builds now what the first search of a snapshot would otherwise build.
// It is never needed, and changes no answer.
func Prepare(snap *ted.Snapshot) { graph.Of(snap).Metric(ted.MetricTE) }

// result copies the job's answer out, for the verifier to complete.
func (j *job) result() *Result {
	result := newResult(len(j.members), len(j.req.Groups))
	if result.Proved = j.proved; !j.proved {
		result.Gap, result.DowntimeGap = j.gap, j.placer.downtimeGap
	}
	total := 0
	for i := range j.members {
		total += len(j.members[i].route.Arcs)
	}
	arcs := make([]ted.ArcID, total)
	for i := range j.members {
		m, path := &j.members[i], &result.Paths[i]
		if path.NoPath = m.noPath; m.noPath != nil {
			continue
		}
		n := copy(arcs, m.route.Arcs)
		path.Arcs, path.Cost, arcs = arcs[:n:n], m.route.Cost, arcs[n:]
		if m.segmented() {
			path.Segments = exported(j.segments.wayThere(m.route))
		}
	}
	j.addWaysBack(result)
	return result
}

// newResult allocates a result; the commonest kinds in one piece.
func newResult(members, groups int) *Result {
	switch {
	case members == 1 && groups == 0:
		r := new(struct {
			Result
			paths [1]Path
		})
		r.Paths = r.paths[:]
		return &r.Result
	case members == 2 && groups == 1:
		r := new(struct {
			Result
			paths  [2]Path
			groups [1]Sharing
		})
		r.Paths, r.Groups = r.paths[:], r.groups[:]
		return &r.Result
	}
	return &Result{Paths: make([]Path, members)}
}
