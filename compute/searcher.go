package compute

import (
	"context"
	"errors"
	"time"

	"github.com/pced/pced/ted"
)

// An Algorithm names a way to search.
type Algorithm string

// Auto is the exact search.
const Auto Algorithm = "auto"

// ErrVerification means that a search gave an answer that the verifier
// refused. It is a fault in this package.
var ErrVerification = errors.New("the answer failed verification")

// Options tune one search. The zero value is Auto without a time limit.
type Options struct {
	Algorithm Algorithm
	Budget    time.Duration // most time to spend; 0 means no limit
}

// A Searcher holds the memory that searches reuse. The zero value is ready.
// It serves one goroutine at a time.
type Searcher struct{}

// Compute answers a request. A member without a path is no error: see
// [Path.NoPath]. Errors are a malformed request, a cancelled context and
// [ErrVerification].
func (s *Searcher) Compute(_ context.Context, _ *ted.Snapshot, _ *Request, _ Options) (*Result, error) {
	return nil, errors.ErrUnsupported
}
