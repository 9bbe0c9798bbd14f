package api

import (
	"context"
	"fmt"
	"net/http"
	"net/netip"
	"strconv"
	"time"

	"github.com/pced/pced/internal/api/access"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/controller/view"
)

// lspsPerDrain is how many of the LSPs that remain on a drain are listed.
const lspsPerDrain = 20

func (s *Server) registerLSPs() {
	read(s, operation("list-lsps", "GET /lsps", "LSPs"), s.lsps)
	read(s, operation("get-lsp", "GET /lsps/{id}", "One LSP, with its moves and their causes"), s.lsp)
	read(s, operation("list-groups", "GET /groups", "Groups, with what was asked and what holds"), s.groups)
	read(s, operation("get-group", "GET /groups/{name}", "One group, with what its protection costs"), s.group)
	read(s, operation("list-drains", "GET /drains", "Drains, with the LSPs that remain on them"), s.drains)
	write(s, operation("return-delegation", "DELETE /lsps/{id}/delegation", "Hand an LSP back to its router"), s.returnDelegation)
	reoptimize := operation("reoptimize", "POST /reoptimize", "Search for cheaper paths, and tell what moved")
	reoptimize.DefaultStatus = http.StatusAccepted
	write(s, reoptimize, s.reoptimize)
}

func (s *Server) lsps(_ context.Context, in *struct {
	Named
	From       string   `query:"from" doc:"The head-end, by name or address."`
	To         string   `query:"to"`
	Peer       string   `query:"peer" doc:"The address of the session."`
	Conditions []string `query:"condition" enum:"routed,moving,stuck,no-path,broken,unknown" doc:"Any of these."`
	Delegated  string   `query:"delegated" enum:"true,false"`
	Initiated  string   `query:"initiated" enum:"true,false"`
	Proposed   bool     `query:"proposed" doc:"Only those that a proposal would move."`
	Violating  bool     `query:"violating" doc:"Only those that break a hard constraint."`
	Overbooked bool     `query:"overbooked" doc:"Only those on a link that is overbooked."`
	Touching
	Counting
}) (page view.Page[view.LSP], err error) {
	filter := view.LSPFilter{
		Name: in.Name, From: in.From, To: in.To, Conditions: in.Conditions, Proposed: in.Proposed, Violating: in.Violating, Overbooked: in.Overbooked,
		Delegated: either(in.Delegated), Initiated: either(in.Initiated),
	}
	if filter.Peer, err = netip.ParseAddr(in.Peer); err != nil && in.Peer != "" {
		return page, fmt.Errorf("peer: %q is not an IP address", in.Peer)
	}
	if filter.Over, err = in.resources(); err != nil {
		return page, err
	}
	return view.Of(s.state()).LSPs(filter, in.window())
}

type lspID struct {
	ID uint64 `path:"id"`
}

func noLSP(id uint64) error {
	return access.Problemf(http.StatusNotFound, "there is no LSP %d; an ID lasts until the daemon stops, and then names nothing", id)
}

func (s *Server) lsp(ctx context.Context, in *lspID) (view.LSP, error) {
	l, ok := view.Of(s.state()).LSP(in.ID)
	if !ok {
		return l, noLSP(in.ID)
	}
	l.History = s.movesOf(ctx, &l)
	return l, nil
}

func (s *Server) groups(_ context.Context, in *struct {
	Named
	States  []string `query:"state" enum:"disjoint,shared,degraded,unverified,incomplete,paired,apart" doc:"Any of these."`
	Defined string   `query:"defined" enum:"true,false" doc:"By the operator, and not only signalled."`
	Outage  bool     `query:"outage" doc:"Only those of which no member works."`
	Working bool     `query:"working" doc:"All but those."`
	Router  string   `query:"router" doc:"At which a member starts or ends."`
	Counting
}) (view.Page[view.Group], error) {
	return view.Of(s.state()).Groups(view.GroupFilter{Name: in.Name, States: in.States, Defined: either(in.Defined), Outage: in.Outage, Working: in.Working, Router: in.Router}, in.window())
}

type itemName struct {
	Name string `path:"name" maxLength:"255"`
}

func (s *Server) group(ctx context.Context, in *itemName) (*view.Group, error) {
	state := s.state()
	v := view.Of(state)
	g, err := findGroup(state, v, in.Name)
	if err != nil {
		return nil, err
	}
	v.JudgeLocalRepair(&g)
	v.SurveyGroup(&g)
	return &g, v.Price(ctx, &g, s.searcher(), s.SearchOptions())
}

func findGroup(state *controller.State, v *view.View, name string) (view.Group, error) {
	g, ok := v.GroupNamed(name)
	if ok {
		return g, nil
	}
	return g, notFound("group", name, func(yield func(string) bool) {
		for g := range state.DB.Groups(0) {
			if !yield(g.Name()) {
				return
			}
		}
	})
}

func (s *Server) drains(_ context.Context, in *struct {
	Named
	Active string `query:"active" enum:"true,false" doc:"In force now."`
	Paging
}) (view.Page[view.Drain], error) {
	active := either(in.Active)
	keep := func(d view.Drain) bool { return in.matches(d.Name) && (active == nil || *active == d.Active) }
	return pageOf(in.Paging, view.Of(s.state()).Drains(lspsPerDrain), keep, func(d view.Drain) view.Drain {
		d.State = d.StateAt(time.Now())
		return d
	}), nil
}

// steering returns the state, unless the daemon may change no LSP.
func (s *Server) steering() (*controller.State, error) {
	state := s.state()
	if state.ObserveOnly {
		return nil, access.Problemf(http.StatusConflict, "the daemon only observes")
	}
	return state, nil
}

func (s *Server) returnDelegation(ctx context.Context, in *lspID) (*struct{}, error) {
	state, err := s.steering()
	if err != nil {
		return nil, err
	}
	l := state.DB.LSP(lspdb.ID(in.ID))
	switch {
	case l == nil:
		return nil, noLSP(in.ID)
	case l.Initiated:
		return nil, access.Problemf(http.StatusConflict, "pced created LSP %q; delete it instead", l.Name)
	}
	s.Controller.Handle(controller.ReturnDelegation{LSP: l.ID})
	s.record(ctx, "return delegation", l.Name, strconv.FormatUint(in.ID, 10))
	return nil, nil
}
