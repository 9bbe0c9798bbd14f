package compute

import (
	"cmp"
	"context"
	"slices"

	"github.com/pced/pced/ted"
)

func (c *Constraints) algorithmIsOptional() bool {
	return c != nil && c.SRAlgorithmOptional && c.SRAlgorithm != 0 && c.Setup != RSVPTE
}

func (m *Member) mayDropAlgorithm() bool {
	return m.algorithmIsOptional() || m.Reverse.algorithmIsOptional()
}

// dropAlgorithm does without the optional algorithms of both directions.
func (m *Member) dropAlgorithm() {
	if m.algorithmIsOptional() {
		m.SRAlgorithm = 0
	}
	if m.Reverse.algorithmIsOptional() {
		m.Reverse = new(*m.Reverse)
		m.Reverse.SRAlgorithm = 0
	}
}

// searchWithFallback searches again without the optional SR algorithms of the members
// that got no path, until none of them is left (RFC 9933 §4.4). Each search has half
// the budget of the one before, so that all stay within the whole.
func (s *Searcher) searchWithFallback(ctx context.Context, snap *ted.Snapshot, req *Request, opts Options) (*Result, error) {
	loosened := *req
	loosened.Members = slices.Clone(req.Members)
	limit := NoLimit // that left it open whether an algorithm had to give way
	for {
		opts.Budget -= opts.Budget / 2
		result, err := s.search(ctx, snap, &loosened, opts)
		if err != nil {
			return nil, err
		}
		again := false
		for i := range loosened.Members {
			m, path := &loosened.Members[i], &result.Paths[i]
			path.WithoutAlgorithm = path.NoPath == nil && m.SRAlgorithm != req.Members[i].SRAlgorithm
			if path.Reverse != nil {
				path.Reverse.WithoutAlgorithm = m.Reverse.SRAlgorithm != req.Members[i].Reverse.SRAlgorithm
			}
			if path.NoPath != nil && m.mayDropAlgorithm() {
				m.dropAlgorithm()
				if again = true; path.NoPath.Cause == NotFound {
					limit = result.Limit
				}
			}
		}
		if !again {
			if limit != NoLimit {
				result.Proved, result.SharingProved, result.Settled, result.Limit = false, false, 0, cmp.Or(result.Limit, limit)
			}
			return result, nil
		}
	}
}
