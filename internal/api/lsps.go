package api

import (
	"context"
	"fmt"
	"net/http"
	"net/netip"
	"strconv"

	"github.com/pced/pced/internal/api/access"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/controller/view"
	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/ted"
)

// A Reoptimization asks for cheaper paths. One that names nothing covers all LSPs.
type Reoptimization struct {
	LSPs        []uint64 `json:"lsps,omitempty" doc:"By ID."`
	Groups      []string `json:"groups,omitempty" maxItems:"1000" doc:"By name."`
	GainPercent *float64 `json:"gain_percent,omitempty" minimum:"0" maximum:"100" doc:"The least saving for which to move; the default is control.gain_percent."`
}

// lspsPerDrain is how many of the LSPs that remain on a drain are listed.
const lspsPerDrain = 20

func (s *server) registerLSPs() {
	read(s, operation("list-lsps", "GET /lsps", "LSPs"), s.lsps)
	read(s, operation("get-lsp", "GET /lsps/{id}", "One LSP, with its moves and their causes"), s.lsp)
	read(s, operation("list-groups", "GET /groups", "Groups, with what was asked and what holds"), s.groups)
	read(s, operation("get-group", "GET /groups/{name}", "One group, with what its protection costs"), s.group)
	read(s, operation("list-drains", "GET /drains", "Drains, with the LSPs that remain on them"), s.drains)
	write(s, operation("return-delegation", "DELETE /lsps/{id}/delegation", "Hand an LSP back to its router"), s.returnDelegation)
	reoptimize := operation("reoptimize", "POST /reoptimize", "Start a search for cheaper paths")
	reoptimize.DefaultStatus = http.StatusAccepted
	write(s, reoptimize, s.reoptimize)
}

func (s *server) lsps(_ context.Context, in *struct {
	Named
	From       string   `query:"from" doc:"The head-end, by name or address."`
	To         string   `query:"to"`
	Peer       string   `query:"peer" doc:"The address of the session."`
	Conditions []string `query:"condition" enum:"routed,moving,stuck,no-path,broken,unknown" doc:"Any of these."`
	Delegated  string   `query:"delegated" enum:"true,false"`
	Initiated  string   `query:"initiated" enum:"true,false"`
	Proposed   bool     `query:"proposed" doc:"Only those that observe-only mode would move."`
	Violating  bool     `query:"violating" doc:"Only those that break a hard constraint."`
	Overbooked bool     `query:"overbooked" doc:"Only those on a link that is overbooked."`
	Nodes      []string `query:"node,explode" doc:"Only those that touch one of the nodes, links or SRLGs given."`
	Links      []string `query:"link,explode" doc:"As A,B or A,B,INTERFACE."`
	SRLGs      []string `query:"srlg,explode"`
	Tags       []string `query:"tag,explode" doc:"As KEY=VALUE."`
	Counting
}) (page view.Page[view.LSP], err error) {
	filter := view.LSPFilter{
		Name: in.Name, From: in.From, To: in.To, Conditions: in.Conditions, Proposed: in.Proposed, Violating: in.Violating, Overbooked: in.Overbooked,
		Delegated: either(in.Delegated), Initiated: either(in.Initiated), Over: spec.Resources{Nodes: in.Nodes, SRLGs: in.SRLGs, Tags: in.Tags},
	}
	if filter.Peer, err = netip.ParseAddr(in.Peer); err != nil && in.Peer != "" {
		return page, fmt.Errorf("peer: %q is not an IP address", in.Peer)
	}
	for _, text := range in.Links {
		link, err := spec.ParseLink(text)
		if err != nil {
			return page, fmt.Errorf("link: %w", err)
		}
		filter.Over.Links = append(filter.Over.Links, link)
	}
	return view.Of(s.state()).LSPs(filter, in.window())
}

type lspID struct {
	ID uint64 `path:"id"`
}

func noLSP(id uint64) error {
	return access.Problemf(http.StatusNotFound, "there is no LSP %d; IDs last until the daemon stops", id)
}

func (s *server) lsp(_ context.Context, in *lspID) (view.LSP, error) {
	l, ok := view.Of(s.state()).LSP(in.ID)
	if !ok {
		return l, noLSP(in.ID)
	}
	return l, nil
}

func (s *server) groups(_ context.Context, in *struct {
	Named
	States  []string `query:"state" enum:"disjoint,shared,degraded,unverified,incomplete" doc:"Any of these."`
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

func (s *server) group(ctx context.Context, in *itemName) (*view.Group, error) {
	state := s.state()
	v := view.Of(state)
	g, err := findGroup(state, v, in.Name)
	if err != nil {
		return nil, err
	}
	v.JudgeLocalRepair(&g)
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

func (s *server) drains(_ context.Context, in *struct {
	Named
	Active string `query:"active" enum:"true,false" doc:"In force now."`
	Paging
}) (view.Page[view.Drain], error) {
	active := either(in.Active)
	keep := func(d view.Drain) bool { return in.matches(d.Name) && (active == nil || *active == d.Active) }
	return pageOf(in.Paging, view.Of(s.state()).Drains(lspsPerDrain), keep, itself), nil
}

// steering returns the state, unless the daemon may change no LSP.
func (s *server) steering() (*controller.State, error) {
	state := s.state()
	if state.ObserveOnly {
		return nil, access.Problemf(http.StatusConflict, "the daemon only observes")
	}
	return state, nil
}

func (s *server) returnDelegation(ctx context.Context, in *lspID) (*struct{}, error) {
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

func (s *server) reoptimize(ctx context.Context, in *body[Reoptimization]) (*struct{}, error) {
	state := s.state()
	var event controller.Reoptimize
	if gain := in.Body.GainPercent; gain != nil {
		event.Gain = ted.Some(*gain)
	}
	for _, id := range in.Body.LSPs {
		if state.DB.LSP(lspdb.ID(id)) == nil {
			return nil, noLSP(id)
		}
		event.LSPs = append(event.LSPs, lspdb.ID(id))
	}
	v := view.Of(state)
	for _, name := range in.Body.Groups {
		g, err := findGroup(state, v, name)
		if err != nil {
			return nil, err
		}
		for _, m := range g.Members {
			event.LSPs = append(event.LSPs, lspdb.ID(m.ID))
		}
	}
	// To the controller, no LSPs means all; a group without members must not.
	if len(event.LSPs) > 0 || len(in.Body.Groups) == 0 {
		s.Controller.Handle(event)
	}
	s.record(ctx, "reoptimize", "", in.Body)
	return nil, nil
}
