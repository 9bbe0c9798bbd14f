package history

import (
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
	e := Entry{Kind: string(n.Kind), Subject: LSP, Name: n.Name, Cause: n.Cause.String(), Detail: n.Text}
	switch n.Kind {
	case controller.SessionSynced, controller.SyncOverdue, controller.StateExpired:
		e.Subject, e.Name = Session, n.Peer.String()
	case controller.DrainStarted, controller.DrainEnded:
		e.Subject, e.Drain = Drain, n.Name
	case controller.LinkDamped:
		e.Subject, e.Links = Link, []string{n.Name}
	case controller.GroupChanged:
		e.Subject, e.State, e.Detail = Group, n.Text, ""
	}
	return e
}
