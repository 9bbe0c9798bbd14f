package history

import (
	"cmp"

	"github.com/pced/pced/internal/controller"
)

// AddNotice adds the controller's news, unless that concerns only pced's own working.
func (l *Log) AddNotice(n *controller.Notice) {
	if n.Kind == controller.ResultStale {
		return
	}
	notice := *n
	l.AddLater(func(yield func(Entry) bool) { yield(entryOf(&notice)) })
}

func entryOf(n *controller.Notice) Entry {
	e := Entry{Kind: string(n.Kind), Subject: LSP, Name: n.Name, Service: n.Service, Cause: n.Cause.String(), Detail: n.Text, Proposal: n.Proposal}
	switch n.Kind {
	case controller.SessionSynced, controller.SyncOverdue, controller.StateExpired:
		e.Subject, e.Name = Session, n.Peer.String()
	case controller.DrainStarted, controller.DrainEnded:
		e.Subject, e.Drain = Drain, n.Name
	case controller.LinkDamped:
		e.Subject, e.Links = Link, []string{n.Name}
	case controller.GroupChanged:
		if e.Subject, e.Was, e.State, e.Detail = Group, n.Was, n.Text, ""; n.Outage {
			e.Detail = "no member works"
		} else if e.Was == e.State {
			e.Detail = "a member works"
		}
	case controller.ServiceChanged:
		e.Subject, e.Was, e.State, e.Detail, e.Service = Service, n.Was, n.Text, "", ""
	}
	if r := n.Record; r != nil {
		for _, g := range r.Groups {
			e.Groups = append(e.Groups, g.Name())
		}
		if index := cmp.Or(r.After.Index, r.Before.Index); index != nil {
			e.From, e.To = index.Name(r.LSP.Source), index.Name(r.LSP.Destination)
		}
		e.Drain, e.Who, e.Approver = r.Drain, r.Who, r.Approver
		e.Before, e.After = courseOf(r.LSP, r.Before), courseOf(r.LSP, r.After)
	}
	return e
}
