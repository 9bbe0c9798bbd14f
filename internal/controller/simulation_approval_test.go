package controller_test

import (
	"errors"
	"slices"
	"time"

	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/controller/plan"
	"github.com/pced/pced/ted"
)

var (
	repairs     = []lspdb.Cause{lspdb.Broken, lspdb.Unplaced}
	otherCauses = []lspdb.Cause{lspdb.Overlapping, lspdb.Drained, lspdb.Unfit, lspdb.MadeWay, lspdb.Improved, lspdb.Preempted, lspdb.Reverted}
)

func (s *simulation) changePolicy() {
	var rules []plan.Rule
	for range s.rng.IntN(3) {
		rule := plan.Rule{Mode: pick(s, []plan.Mode{plan.Automatic, plan.Proposed, plan.Proposed, plan.LeftAlone})}
		switch n := s.rng.IntN(4); {
		case n == 0:
			rule.HeadEnds = []string{pick(s, s.nodes), pick(s, s.nodes)}
		case n == 1 && len(s.intent.Services) > 0:
			rule.Services = []string{s.intent.Services[0].Name}
		default:
			rule.Causes = []lspdb.Cause{pick(s, otherCauses), pick(s, slices.Concat(repairs, otherCauses))}
		}
		rules = append(rules, rule)
	}
	if s.rng.IntN(2) == 0 {
		rules = append(rules, plan.Rule{Causes: repairs[:s.rng.IntN(3)], Mode: plan.Automatic}, plan.Rule{Mode: plan.Proposed})
		if len(rules[len(rules)-2].Causes) == 0 {
			rules[len(rules)-2].Mode = plan.Proposed
		}
	}
	s.Govern(rules...)
}

// modeOf is what some rules say of a move.
func (s *simulation) modeOf(rules []plan.Rule, l *lspdb.LSP, cause lspdb.Cause) plan.Mode {
	for _, r := range rules {
		if (len(r.Causes) == 0 || slices.Contains(r.Causes, cause)) && (r.Services == nil || r.Services[0] == l.Steering().Service) &&
			(r.HeadEnds == nil || s.Addr(r.HeadEnds[0]) == l.Source || s.Addr(r.HeadEnds[1]) == l.Source) {
			return r.Mode
		}
	}
	return plan.Automatic
}

func (s *simulation) undecided() []*lspdb.Proposal {
	return slices.DeleteFunc(s.Proposals(), func(p *lspdb.Proposal) bool { return p.Rejected })
}

// decide approves or rejects a proposal, however old it is. An approval is good for
// exactly the routes that were shown, each once and in order.
func (s *simulation) decide(p *lspdb.Proposal, approve bool) {
	if s.rejected = s.rejected || !approve; approve {
		s.deciding = p
	}
	if err := s.Decide(p.ID, approve); err != nil && !errors.Is(err, controller.ErrOvertaken) {
		s.t.Errorf("deciding on %+v: %v", p, err)
	} else if err != nil {
		s.seen["overtaken at approval"]++
	}
	s.deciding = nil
}

func (s *simulation) noteApproval(n controller.Notice) {
	if s.deciding == nil || s.deciding.ID != n.Proposal {
		s.t.Fatalf("proposal %d is approved, and nobody did that", n.Proposal)
	}
	for _, m := range s.deciding.Moves {
		delete(s.approved, m.LSP)
	}
	for _, m := range s.deciding.Moves {
		s.approved[m.LSP] = append(s.approved[m.LSP], m.Path.Route)
	}
}

// A clearance is what allowed a move to be sent.
type clearance struct {
	rules    []plan.Rule
	approved bool
}

func (c clearance) allows(mode plan.Mode) bool {
	return mode == plan.Automatic || mode == plan.Proposed && c.approved
}

// checkClearance checks that the policy allows a move for some cause that it could have. The
// cause that the controller gives is checked once the router has confirmed the move.
func (s *simulation) checkClearance(o *controller.SRPRequest) {
	l, c := o.LSP, clearance{rules: s.Rules}
	if routes := s.approved[l.ID]; len(routes) > 0 && routes[0] == o.Route {
		c.approved, s.approved[l.ID] = true, routes[1:]
	}
	s.cleared[l.ID] = c
	causes, from := otherCauses, s.Live().DB.Index().Name(l.Source)
	works := func(p *lspdb.Path) bool { return s.Follow(from, routeOf(p)) != nil }
	if before := s.Before.LSP(l.ID); !works(l.Reported) || before != nil && before.Pending != nil && !works(before.Pending) {
		causes = slices.Concat(repairs, otherCauses)
	}
	if !slices.ContainsFunc(causes, func(cause lspdb.Cause) bool { return c.allows(s.modeOf(c.rules, l, cause)) }) {
		s.t.Errorf("%s is moved against the policy %+v", l.Name, c)
	}
}

func (s *simulation) checkCause(n controller.Notice) {
	if c := s.cleared[n.LSP]; !c.allows(s.modeOf(c.rules, n.Record.LSP, n.Cause)) || n.Proposal != 0 && !c.approved {
		s.t.Errorf("%s moved for %v by proposal %d, against the policy %+v", n.Name, n.Cause, n.Proposal, c)
	} else if n.Proposal != 0 {
		s.seen["approved move"]++
	}
}

// relent has an operator propose what was left alone, and ask again for what was rejected.
func (s *simulation) relent() {
	rules := slices.Clone(s.Rules)
	for i := range rules {
		rules[i].Mode = min(rules[i].Mode, plan.Proposed)
	}
	s.Govern(rules...)
	for _, p := range s.Proposals() {
		if p.Rejected {
			s.Send(controller.Reoptimize{LSPs: []lspdb.ID{p.Moves[0].LSP}, Gain: ted.Some(100.0)})
		}
	}
	if s.rejected { // a victim is spared for so long
		s.rejected = false
		s.rest(time.Hour)
	}
}

// rest lets time pass, while an operator approves all that is proposed.
func (s *simulation) rest(d time.Duration) {
	for end, decisions := s.Now.Mono+d, 0; s.approvals; {
		s.Settle()
		if open := s.undecided(); len(open) > 0 {
			if decisions++; decisions > 500 {
				s.t.Fatalf("the proposals never end: %+v", open[0])
			}
			s.decide(open[0], true)
		} else if at, ok := s.Deadline(); ok && at <= end {
			s.Skip(at - s.Now.Mono)
		} else {
			s.Skip(end - s.Now.Mono)
			return
		}
	}
	s.Wait(d)
}
