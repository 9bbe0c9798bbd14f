package api

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"net/http"
	"strings"

	"github.com/pced/pced/internal/api/access"
	"github.com/pced/pced/internal/lspdb"
	"github.com/pced/pced/internal/pool"
	"github.com/pced/pced/internal/suggest"
)

// problemFor gives an error its status. One of no known kind comes from looking
// up or checking what the caller sent.
func problemFor(err error) *access.Problem {
	if problem, ok := errors.AsType[*access.Problem](err); ok {
		return problem
	}
	status := http.StatusUnprocessableEntity
	switch {
	case errors.Is(err, lspdb.ErrNoTopology), errors.Is(err, context.Canceled):
		status = http.StatusServiceUnavailable
	case errors.Is(err, pool.ErrPanicked), errors.Is(err, errSearch):
		status = http.StatusInternalServerError
	}
	return access.Problemf(status, "%v", err)
}

// notFound names a near miss, if there is one.
func notFound(kind, name string, known iter.Seq[string]) error {
	return access.Problemf(http.StatusNotFound, "there is no %s %q%s", kind, name, suggest.Hint(name, known))
}

// refuseRoute answers a request that no operation matches.
func refuseRoute(mux *http.ServeMux, w http.ResponseWriter, r *http.Request) {
	var allowed []string
	probe := *r
	for _, probe.Method = range []string{http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete} {
		if _, pattern := mux.Handler(&probe); pattern != "" {
			allowed = append(allowed, probe.Method)
		}
	}
	if len(allowed) == 0 {
		access.Problemf(http.StatusNotFound, "there is no such path; %s/openapi.json lists them", Prefix).Write(w)
		return
	}
	w.Header().Set("Allow", strings.Join(allowed, ", "))
	access.Problemf(http.StatusMethodNotAllowed, "this path takes %s", strings.Join(allowed, ", ")).Write(w)
}

// Leadership says which daemon may change the network.
type Leadership struct {
	Leader bool   `json:"leader" doc:"This daemon leads, or runs alone."`
	URL    string `json:"url,omitempty" doc:"Where the leader serves HTTP, if that is known."`
}

// LeaderHeader is in every response of a standby. It holds the leader's URL, or
// "unknown".
const LeaderHeader = "Pced-Leader"

func (l Leadership) announce(h http.Header) {
	switch {
	case l.Leader:
	case l.URL == "":
		h.Set(LeaderHeader, "unknown")
	default:
		h.Set(LeaderHeader, l.URL)
	}
}

func (l Leadership) String() string {
	switch {
	case l.Leader:
		return "this daemon leads"
	case l.URL == "":
		return "this daemon is a standby, and knows of no leader"
	}
	return fmt.Sprintf("this daemon is a standby; the leader is %s", l.URL)
}

func (l Leadership) refusal() *access.Problem {
	problem := access.Problemf(http.StatusServiceUnavailable, "%v", l)
	problem.Leader = l.URL
	return problem
}
