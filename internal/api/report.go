package api

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/plant/report"
)

// maxReported is the most groups in one report.
const maxReported = 500

type reportRequest struct {
	Name      string `query:"name" doc:"A service or group. Without it, the network and all its groups."`
	EndRadius int    `query:"end_radius_m" minimum:"0" maximum:"1000000" default:"2000" doc:"The closest approach leaves out so many metres around the legs' common ends."`
}

type reportResponse struct {
	ContentType string `header:"Content-Type"`
	Policy      string `header:"Content-Security-Policy"`
	Body        []byte
}

func (s *Server) registerReport() {
	op := operation("report", "GET /report", "A printable diversity report on the paths that the routers report")
	op.Responses = map[string]*huma.Response{"200": {Description: http.StatusText(http.StatusOK), Content: map[string]*huma.MediaType{"text/html": {}}}}
	huma.Register(s.api, op, func(ctx context.Context, in *reportRequest) (*reportResponse, error) {
		page, err := s.report(ctx, in)
		if err != nil {
			return nil, problemFor(err)
		}
		return &reportResponse{"text/html; charset=utf-8", report.Policy + "; frame-ancestors 'none'", page}, nil
	})
}

func (s *Server) report(ctx context.Context, in *reportRequest) ([]byte, error) {
	if leadership := s.Intent.Leadership(); !leadership.Leader { // no router reports to a standby
		return nil, leadership.refusal()
	} else if err := s.sweeps.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	defer s.sweeps.Release(1)
	state := s.state()
	if state.Snapshot == nil {
		return nil, lspdb.ErrNoTopology
	}
	r := report.Report{
		Snapshot: state.Snapshot, Date: time.Now(), Whole: in.Name == "", EndRadius: float64(in.EndRadius),
		Sources: []string{fmt.Sprint("version ", state.Snapshot.Version(), " of the daemon's topology")},
	}
	var names []string
	for g := range state.DB.Groups(0) {
		if g.Key.Type.Bidirectional() {
			continue
		}
		if names = append(names, g.Name()); r.Whole || g.Name() == in.Name || g.Intent != nil && g.Intent.Service == in.Name {
			if len(r.Services) == maxReported {
				return nil, fmt.Errorf("there are more groups than the %d that a report takes: name one", maxReported)
			}
			r.Services = append(r.Services, s.reportedService(state, g))
		}
	}
	if !r.Whole && r.Services == nil {
		return nil, notFound("group or protected service", in.Name, slices.Values(names))
	}
	page, err := r.Build(ctx)
	if err != nil {
		return nil, err
	}
	return page.HTML()
}

// reportedService takes a co-routed pair for one leg.
func (s *Server) reportedService(state *controller.State, g *lspdb.Group) report.Service {
	index, members := state.DB.Index(), state.DB.Members(g)
	service := report.Service{Name: g.Name(), Group: g.Asks(g.Intent), Basis: "The paths are those that the routers report."}
	service.Search = func(ctx context.Context, req *compute.Request) (*compute.Result, error) {
		state.Restrict(req, members...)
		return s.searcher().Compute(ctx, state.Snapshot, req, s.SearchOptions())
	}
	for _, l := range members {
		back := state.DB.Opposite(l)
		if l.Pairing().Way == lspdb.Back && slices.Contains(members, back) {
			continue
		}
		leg := report.Leg{Name: l.Name, From: index.Name(l.Source), To: index.Name(l.Destination), Flaw: flawOf(l)}
		if works(l) && (back == nil || works(back)) {
			leg.Member = index.Fixed(l, l.Reported, nil)
			leg.Member.Constraints = *l.Constraints
		}
		if back != nil && leg.Member.Fixed != nil {
			index.Join(&leg.Member, back, back.Reported)
		}
		if back != nil && leg.Flaw == "" {
			leg.Flaw = flawOf(back)
		}
		service.Legs = append(service.Legs, leg)
	}
	return service
}

func works(l *lspdb.LSP) bool { return l.Carries() && l.Reported.Works() }

func flawOf(l *lspdb.LSP) string {
	switch {
	case l.Reported.Empty():
		return "its router reports none"
	case l.Reported.Flaw != "":
		return l.Reported.Flaw
	case !l.Carries():
		return "its router reports it as down"
	case l.Reported.Unsure():
		return "the topology does not settle which links it takes"
	case l.Orphan:
		return "its router is not connected"
	}
	return ""
}
