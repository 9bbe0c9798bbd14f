package pcc

import (
	"context"
	"errors"
	"net/netip"
	"slices"

	"github.com/pced/pced/pcep"
)

// A Query asks for one path, or for several that are computed together.
type Query struct {
	// Members get their RP.ID from the client.
	Members []pcep.Request
	// SVEC, if set, ties the members together. The client fills in its RequestIDs.
	SVEC *pcep.SVEC
}

// Path returns a request for the cheapest RSVP-TE path by the TE metric, with its cost.
func Path(from, to netip.Addr) pcep.Request {
	return pcep.Request{
		EndPoints:  pcep.EndPoints{Source: from, Destination: to},
		Attributes: pcep.Attributes{Metrics: []pcep.Metric{{Type: pcep.MetricTE, Computed: true}}},
	}
}

// Disjoint returns the association that makes an LSP a member of a disjoint group.
func Disjoint(source netip.Addr, id uint16, flags pcep.DisjointFlags) pcep.Association {
	return pcep.Association{
		Handling: pcep.Handling{Mandatory: true},
		Type:     pcep.AssociationDisjoint, ID: id, Source: source, Disjoint: &flags,
	}
}

// Group returns a query whose members all have the association.
func Group(a pcep.Association, members ...pcep.Request) Query {
	members = slices.Clone(members)
	for i := range members {
		members[i].Associations = append(slices.Clip(members[i].Associations), a)
	}
	return Query{Members: members}
}

// ErrCancelled says that the PCE gave a request up, as it may under load.
var ErrCancelled = errors.New("the PCE cancelled the request")

// An Answer is what the PCE said to one member.
type Answer struct {
	// Reply is empty if Err is set.
	pcep.Reply
	// Err is the [pcep.Code] of a refusal, [ErrCancelled], or the
	// *[pcep.DecodeError] of a faulty reply. NO-PATH is not an error.
	Err error
}

// Path returns the first path, or nil. An empty ERO is no path.
func (a *Answer) Path() *pcep.Path {
	if a.NoPath != nil || len(a.Paths) == 0 || len(a.Paths[0].ERO.Hops) == 0 {
		return nil
	}
	return &a.Paths[0]
}

// Status returns the disjointness that the PCE says it achieved, if it says.
func (a *Answer) Status() (achieved pcep.DisjointFlags, ok bool) {
	for i := range a.Associations {
		if status := a.Associations[i].Status; status != nil {
			return *status, true
		}
	}
	return 0, false
}

// Ask sends q in one PCReq, and returns the answers in the order of its members.
// If ctx ends first, it cancels the requests.
func (c *Client) Ask(ctx context.Context, q Query) ([]Answer, error) {
	answers, err := c.AskAll(ctx, q)
	if err != nil {
		return nil, err
	}
	return answers[0], nil
}

// AskAll is [Client.Ask] for several queries, whose PCReqs leave in one write.
func (c *Client) AskAll(ctx context.Context, queries ...Query) ([][]Answer, error) {
	var requests []pcep.Request
	for _, q := range queries {
		requests = append(requests, q.Members...)
	}
	ids, results := c.expect(requests)
	defer c.forget(requests)

	answers, byQuery := make([]Answer, len(ids)), make([][]Answer, len(queries))
	messages, first := make([]pcep.Message, len(queries)), 0
	for i, q := range queries {
		end := first + len(q.Members)
		m := &pcep.PCReq{Requests: requests[first:end]}
		if q.SVEC != nil {
			m.SVECs = []pcep.SVEC{*q.SVEC}
			m.SVECs[0].RequestIDs = ids[first:end]
		}
		messages[i], byQuery[i], first = m, answers[first:end:end], end
	}
	if err := c.Session.Send(messages...); err != nil {
		return nil, err
	}
	for i, result := range results {
		select {
		case answers[i] = <-result:
		case <-c.done:
			if len(result) == 0 {
				return nil, c.Session.Err()
			}
			answers[i] = <-result
		case <-ctx.Done():
			if open := c.forget(requests); len(open) > 0 {
				_ = c.Session.Send(pcep.NewPCNtf(pcep.EventCancelledByPCC, open...)) // a courtesy
			}
			return nil, context.Cause(ctx)
		}
	}
	return byQuery, nil
}

// expect numbers the requests, and returns where their answers will arrive.
func (c *Client) expect(requests []pcep.Request) (ids []uint32, results []chan Answer) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for i := range requests {
		c.lastID = max(c.lastID+1, 1)
		result := make(chan Answer, 1)
		requests[i].RP.ID, c.pending[c.lastID] = c.lastID, result
		ids, results = append(ids, c.lastID), append(results, result)
	}
	return ids, results
}

// forget stops waiting for the requests, and returns those that were unanswered.
func (c *Client) forget(requests []pcep.Request) (open []pcep.RP) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for i := range requests {
		if rp := requests[i].RP; c.pending[rp.ID] != nil {
			delete(c.pending, rp.ID)
			open = append(open, rp)
		}
	}
	return open
}

// settle gives a pending request its answer. The caller holds c.mu.
func (c *Client) settle(id uint32, a Answer) {
	if result, ok := c.pending[id]; ok {
		delete(c.pending, id)
		result <- a
	}
}

func (c *Client) takeReplies(m *pcep.PCRep) (responses []pcep.Message) {
	for _, r := range m.Replies {
		switch {
		case r.RP.ID == 0 || r.RP.ID > c.lastID: // others may have crossed a cancellation
			responses = append(responses, pcep.NewPCErr(pcep.ErrUnknownRequest, r.RP))
			c.Session.UnknownReference()
		case r.Fault != nil && r.Fault.Code != pcep.ErrProcessingFlag: // which harms nothing
			responses = append(responses, pcep.NewPCErr(r.Fault.Code, r.RP))
			c.settle(r.RP.ID, Answer{Err: r.Fault})
		default:
			c.settle(r.RP.ID, Answer{Reply: r})
		}
	}
	return responses
}

func (c *Client) takeNotifications(m *pcep.PCNtf) {
	for _, g := range m.Groups {
		if slices.ContainsFunc(g.Notifications, func(n pcep.Notification) bool { return n.Event == pcep.EventCancelledByPCE }) {
			for _, rp := range g.RPs {
				c.settle(rp.ID, Answer{Err: ErrCancelled})
			}
		}
	}
}

// takeErrors blames an error that names nothing on all pending requests: some
// PCEs refuse a request without its RP.
func (c *Client) takeErrors(m *pcep.PCErr) {
	for _, g := range m.Groups {
		refusal := Answer{Err: g.Errors[0].Code}
		for _, rp := range g.RPs {
			c.settle(rp.ID, refusal)
		}
		if len(g.RPs) == 0 && len(g.SRPs) == 0 && g.LSP == nil {
			for id := range c.pending {
				c.settle(id, refusal)
			}
		}
	}
}
