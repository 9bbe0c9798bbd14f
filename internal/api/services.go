package api

import (
	"context"
	"errors"
	"time"

	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/view"
	"github.com/pced/pced/internal/spec/query"
	"github.com/pced/pced/internal/store/history"
)

// A Service is one with what a search makes of it.
type Service struct {
	view.Service
	Search *Computed `json:"search,omitempty" doc:"What a search for its way there finds now, with what is to blame. Absent while all is well."`
}

// A ServiceReport tells how long a service was in each state.
type ServiceReport struct {
	Name    string             `json:"name"`
	Since   time.Time          `json:"since"`
	Until   time.Time          `json:"until"`
	Seconds map[string]float64 `json:"seconds" doc:"By state. That of a time without a record is unknown."`
	Periods []history.Period   `json:"periods" doc:"The latest 1,000, oldest first."`
}

func (s *Server) registerServices() {
	read(s, operation("list-services", "GET /services", "Services, with their legs"), s.services)
	read(s, operation("get-service", "GET /services/{name}", "One service, with its availability and what stands in its way"), s.service)
	read(s, operation("report-service", "GET /services/{name}/report", "The time that a service spent in each state"), s.reportService)
}

func (s *Server) services(_ context.Context, in *struct {
	Named
	States    []string `query:"state" enum:"disjoint,up,unverified,shared,degraded,down" doc:"Any of these."`
	Violating bool     `query:"violating" doc:"Only those that break a hard constraint."`
	Counting
}) (view.Page[view.Service], error) {
	return view.Of(s.state()).Services(s.Intent.Services(), view.ServiceFilter{Name: in.Name, States: in.States, Violating: in.Violating}, in.window()), nil
}

func (s *Server) service(ctx context.Context, in *itemName) (*Service, error) {
	def, err := serviceKind.get(s, in.Name)
	if err != nil {
		return nil, err
	}
	state := s.state()
	v := view.Of(state)
	d := &Service{Service: v.DescribeService(def)}
	if v.SurveyService(&d.Service); d.Sound() || state.Snapshot == nil {
		return d, nil
	}
	// The obstacles of its LSPs tell of a name that the topology lacks.
	if req, err := query.OfService(def).Request(state.Snapshot); err == nil {
		if d.Search, err = s.search(ctx, state, req, def.Priority, s.SearchOptions(), v.ServiceLSPs()[def.Name]); errors.Is(err, errSearch) {
			return nil, err
		}
	}
	return d, nil
}

func (s *Server) reportService(ctx context.Context, in *struct {
	Name string `path:"name" maxLength:"255"`
	Span
}) (*ServiceReport, error) {
	r := &ServiceReport{Name: in.Name, Since: in.Since, Until: time.Now(), Seconds: map[string]float64{}}
	if !in.Until.IsZero() && in.Until.Before(r.Until) {
		r.Until = in.Until
	}
	if err := (Span{r.Since, r.Until}).check(); err != nil {
		return nil, err
	}
	periods, err := s.History.Periods(ctx, in.Name, string(controller.ServiceChanged), r.Since, r.Until)
	if err != nil {
		return nil, unreadable(err)
	}
	if _, err := serviceKind.get(s, in.Name); err != nil && len(periods) == 1 && periods[0].State == history.Unknown {
		return nil, err
	}
	if r.Since.IsZero() { // from its first record on
		r.Since, periods = periods[0].End, periods[1:]
	}
	for _, p := range periods {
		r.Seconds[p.State] += p.End.Sub(p.Start).Seconds()
	}
	r.Periods = periods[max(0, len(periods)-view.MaxLimit):]
	return r, nil
}
