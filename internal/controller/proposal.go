package controller

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/controller/plan"
)

// A proposal is a plan that waits for a person's decision. It books nothing, and lasts while
// its component stays as it was and its paths can be used.
type proposal struct {
	*lspdb.Proposal
	plan     *plan.Plan
	seed     *task
	position uint64 // of the component
}

// The errors of a [Decide].
var (
	ErrNoProposal  = errors.New("there is no such proposal: it has been carried out or withdrawn")
	ErrOvertaken   = errors.New("the network has overtaken the proposal, which is withdrawn")
	errRejected    = errors.New("the proposal has been rejected; reoptimise one of its LSPs to have it made again")
	errObserveOnly = errors.New("in observe-only mode nothing is sent, and there is nothing to decide")

	errReplaced  = errors.New("there is another plan now")
	errNeedless  = errors.New("there is no longer a reason to move")
	errUnusable  = errors.New("one of its paths is cut, drained or flapping")
	errNewPolicy = errors.New("the approval policy has changed")
)

func (e Policy) apply(c *Controller) {
	if len(e.Rules)+len(c.live.Rules) == 0 || reflect.DeepEqual(e.Rules, c.live.Rules) {
		return
	}
	c.live.Rules = e.Rules
	c.db.Version.Topology++ // what the rules held back may move now
}

// propose holds a plan for approval. One with the moves of the component's present proposal
// keeps the ID of that, and any rejection.
func (c *Controller) propose(k *component, p *plan.Plan) {
	next := &lspdb.Proposal{Since: c.now.Wall, Victims: p.Victims}
	for _, s := range p.Steps {
		next.Moves = append(next.Moves, lspdb.ProposedMove{LSP: s.LSP, Path: s.Path, Cause: s.Cause, Detail: s.Detail})
	}
	last := c.db.LSP(p.Steps[0].LSP).Proposed
	if last.Same(next) {
		next = last
	} else {
		c.withdrawAll(k, errReplaced)
		c.lastProposal++
		next.ID = c.lastProposal
		for _, m := range next.Moves {
			c.notify(LSPProposal, c.db.Edit(m.LSP, func(l *lspdb.LSP) { l.Proposed = next }), m.Cause, m.Detail)
		}
	}
	if c.opts.ObserveOnly {
		return
	}
	if c.proposals[next.ID] == nil {
		c.undecided++
		c.announce(ProposalMade, next, next.Moves[0].Detail, "")
	}
	if next.Rejected {
		c.stopReoptimizing(k.tasks...)
	}
	c.proposals[next.ID] = &proposal{next, p, k.seed, k.position()}
	c.explainWait(k, c.proposals[next.ID])
}

// explainWait gives a proposal as the obstacle of the members whose needs it would meet.
func (c *Controller) explainWait(k *component, p *proposal) {
	why := &compute.NoPath{Detail: fmt.Sprintf("its move waits for the approval of proposal %d", p.ID)}
	if p.Rejected {
		why.Detail = fmt.Sprintf("proposal %d, which would move it, was rejected", p.ID)
	}
	for i, m := range k.Members {
		if m.Cause != 0 && m.Updates > 0 {
			c.setObstacle(m.LSP.ID, cmp.Or(p.plan.Obstacles[i], why), m.Cause)
		}
	}
}

func (c *Controller) announce(kind NoticeKind, p *lspdb.Proposal, text, who string) {
	n := c.noticeOf(kind, c.db.LSP(p.Moves[0].LSP), p.Moves[0].Cause, text)
	n.Proposal, n.Record = p.ID, c.recordOf(c.db.LSP(n.LSP), origin{approver: who})
	c.emit(n)
}

// setProposal gives the LSPs that a proposal moves another in its place, or nil.
func (c *Controller) setProposal(old, p *lspdb.Proposal) {
	for _, m := range old.Moves {
		c.db.Edit(m.LSP, func(l *lspdb.LSP) { l.Proposed = p })
	}
}

// withdraw ends a proposal, if there is one, and has its component planned for again.
func (c *Controller) withdraw(p *lspdb.Proposal, why error) {
	if p == nil {
		return
	}
	if c.proposals[p.ID] != nil && !p.Rejected {
		c.undecided--
		c.announce(ProposalWithdrawn, p, why.Error(), "")
	}
	delete(c.proposals, p.ID)
	c.setProposal(p, nil)
	for _, m := range p.Moves {
		delete(c.unsatisfied, m.LSP)
		c.mark(m.LSP, changed)
	}
}

func (c *Controller) withdrawAll(k *component, why error) {
	for _, t := range k.tasks {
		c.withdraw(c.db.LSP(t.id).Proposed, why)
	}
}

// withdrawOutdated withdraws those that were meant for a component as it no longer is.
func (c *Controller) withdrawOutdated(k *component) {
	for i := 0; len(c.proposals) > 0 && i < len(k.tasks); i++ {
		proposed := c.db.LSP(k.tasks[i].id).Proposed
		if proposed == nil || c.proposals[proposed.ID] == nil { // the latter in observe-only mode
			continue
		}
		p, now := c.proposals[proposed.ID], k
		if k.partial && c.task(p.seed.id) != nil {
			now = c.gather(p.seed)
		}
		if now.position() != p.position {
			c.withdraw(proposed, errOutdated)
		}
	}
}

// withdrawUnusable withdraws the proposals that a failure or a drain has overtaken.
func (c *Controller) withdrawUnusable() {
	var unusable []uint64
	for id, p := range c.proposals {
		if !p.plan.Usable(c.Live()) {
			unusable = append(unusable, id)
		}
	}
	slices.Sort(unusable)
	for _, id := range unusable {
		c.withdraw(c.proposals[id].Proposal, errUnusable)
	}
}

// Proposals returns those that wait for a decision or were rejected, oldest first.
func (c *Controller) Proposals() (all []*lspdb.Proposal) {
	for _, id := range slices.Sorted(maps.Keys(c.proposals)) {
		all = append(all, c.proposals[id].Proposal)
	}
	return all
}

func (e Decide) apply(c *Controller) {
	if err := c.decide(e); e.Err != nil {
		*e.Err = err
	}
}

func (c *Controller) decide(e Decide) error {
	p := c.proposals[e.Proposal]
	switch {
	case c.opts.ObserveOnly:
		return errObserveOnly
	case p == nil:
		return ErrNoProposal
	case p.Rejected:
		return errRejected
	}
	k, err := (*component)(nil), errOutdated
	if c.task(p.seed.id) != nil {
		k = c.gather(p.seed)
	}
	switch {
	case k == nil || k.position() != p.position:
	case !e.Approve:
		c.reject(k, p, e.Who)
		return nil
	case p.plan.Mode(&k.Component, c.Live()) == plan.LeftAlone:
		err = errNewPolicy
	default:
		err = c.approve(k, p, e.Who)
	}
	if err != nil {
		c.withdraw(p.Proposal, err)
		return fmt.Errorf("%w: %w", ErrOvertaken, err)
	}
	return nil
}

// approve rolls a proposal's own plan out, if that is still sound.
func (c *Controller) approve(k *component, p *proposal, who string) error {
	if err := p.plan.Attach(c.db.Index()); err != nil {
		return err
	} else if err := c.check(p.plan, k); err != nil {
		return err
	} else if p.plan.SavesNothing(&k.Component) {
		return errNeedless
	}
	c.undecided--
	c.announce(ProposalApproved, p.Proposal, "", who)
	delete(c.proposals, p.ID)
	c.setProposal(p.Proposal, nil)
	for _, t := range k.tasks {
		if t.job != nil {
			c.release(t.job)
		}
	}
	j := &Job{component: k, net: *c.Network(false), plan: p.plan, returned: true, origin: origin{approver: who, proposal: p.ID}}
	c.assign(j)
	c.noteObstacles(k, p.plan)
	c.rollOut(j)
	return nil
}

// reject keeps a proposal, so that it is not made again while its component stays as it is.
func (c *Controller) reject(k *component, p *proposal, who string) {
	rejected := *p.Proposal
	rejected.Rejected, p.Proposal = true, &rejected
	c.setProposal(&rejected, &rejected)
	c.undecided--
	c.announce(ProposalRejected, &rejected, "", who)
	c.explainWait(k, p)
	c.stopReoptimizing(k.tasks...)
	for _, m := range rejected.Moves {
		if c.mark(m.LSP, changed); m.Cause == lspdb.Preempted {
			c.spared[m.LSP] = c.now.Mono + sparedFor
		}
	}
}
