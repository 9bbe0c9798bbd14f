package api

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strconv"

	"github.com/pced/pced/config"
	"github.com/pced/pced/internal/api/access"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/controller/view"
	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/ted"
)

type proposalID struct {
	ID uint64 `path:"id"`
}

func (s *Server) registerProposals() {
	read(s, operation("list-proposals", "GET /proposals", "Plans that wait for approval, oldest first"), s.proposals)
	read(s, operation("get-proposal", "GET /proposals/{id}", "One plan, with its effect on groups and links"), s.proposal)
	write(s, operation("approve-proposal", "POST /proposals/{id}/approve", "Carry a plan out, unless the network has overtaken it"), s.decider(true))
	write(s, operation("reject-proposal", "POST /proposals/{id}/reject", "Turn a plan down"), s.decider(false))
}

// proposing refuses on a standby, whose empty list would read as "nothing waits".
func (s *Server) proposing() (*view.View, error) {
	if leadership := s.Intent.Leadership(); !leadership.Leader {
		return nil, leadership.refusal()
	}
	return view.Of(s.state()), nil
}

func (s *Server) proposals(_ context.Context, in *struct {
	Named
	States  []string `query:"state" enum:"pending,rejected,observed" doc:"Any of these."`
	Service string   `query:"service" doc:"Only those that move an LSP of this service."`
	Drain   string   `query:"drain" doc:"Only those that this drain has caused."`
	Paging
}) (page view.Page[view.Proposal], err error) {
	v, err := s.proposing()
	if err != nil {
		return page, err
	}
	wanted := func(l *lspdb.LSP) bool {
		return in.matches(l.Name) && (in.Service == "" || l.Steering().Service == in.Service)
	}
	caused := func(m lspdb.ProposedMove) bool {
		return in.Drain == "" || m.Cause == lspdb.Drained && m.Detail == in.Drain
	}
	return pageOf(in.Paging, v.Proposals(), func(p *lspdb.Proposal) bool {
		return (len(in.States) == 0 || slices.Contains(in.States, v.ProposalState(p))) && slices.ContainsFunc(v.Moved(p), wanted) && slices.ContainsFunc(p.Moves, caused)
	}, v.DescribeProposal), nil
}

func pendingProposals(v *view.View) []*lspdb.Proposal {
	return slices.DeleteFunc(v.Proposals(), func(p *lspdb.Proposal) bool { return v.ProposalState(p) != view.Pending })
}

func (s *Server) proposal(_ context.Context, in *proposalID) (view.Proposal, error) {
	v, err := s.proposing()
	if err != nil {
		return view.Proposal{}, err
	}
	for _, p := range v.Proposals() {
		if p.ID == in.ID {
			return v.DescribeProposal(p), nil
		}
	}
	return view.Proposal{}, noProposal(in.ID)
}

func noProposal(id uint64) error {
	return access.Problemf(http.StatusNotFound, "there is no proposal %d; it may have been carried out, or withdrawn since the network has changed", id)
}

func (s *Server) decider(approve bool) func(context.Context, *proposalID) (*body[view.Proposal], error) {
	return func(ctx context.Context, in *proposalID) (*body[view.Proposal], error) {
		if _, err := s.steering(); err != nil {
			return nil, err
		}
		p, err := s.proposal(ctx, in)
		if err != nil {
			return nil, err
		}
		s.Controller.Handle(controller.Decide{Proposal: in.ID, Approve: approve, Who: access.CallerOf(ctx).Name, Err: &err})
		switch {
		case errors.Is(err, controller.ErrNoProposal):
			return nil, noProposal(in.ID)
		case err != nil:
			return nil, access.Problemf(http.StatusConflict, "proposal %d: %v", in.ID, err)
		}
		action := "reject proposal"
		if p.State = "rejected"; approve {
			action, p.State = "approve proposal", "approved"
		}
		s.announce(ctx, action, strconv.FormatUint(in.ID, 10), p.Moves) // the controller tells the history
		return &body[view.Proposal]{p}, nil
	}
}

// CheckHeadEnds reports those of an approval policy that a snapshot lacks. A rule for one
// holds no move back.
func CheckHeadEnds(rules []config.ApprovalRule, snap *ted.Snapshot) (err error) {
	for i, r := range rules {
		if _, unknown := (spec.Resources{Nodes: r.HeadEnds}).Find(snap); unknown != nil {
			err = errors.Join(err, fmt.Errorf("approval[%d].head_ends: %w", i+1, unknown))
		}
	}
	return err
}

// policyConcern tells of the names in the policy that match nothing.
func (s *Server) policyConcern(snap *ted.Snapshot) Concern {
	var unknown []string
	for _, r := range s.Approval() {
		for _, name := range r.HeadEnds {
			if snap != nil && CheckHeadEnds([]config.ApprovalRule{{HeadEnds: []string{name}}}, snap) != nil {
				unknown = append(unknown, name)
			}
		}
		for _, name := range r.Services {
			if !slices.ContainsFunc(s.Intent.Services(), func(def intent.Service) bool { return def.Name == name }) {
				unknown = append(unknown, name)
			}
		}
	}
	return listed("approval_unmatched", Warning, unknown, "name", "in the approval policy that nothing has", "/summary")
}
