package daemon

import (
	"context"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/config"
	"github.com/pced/pced/internal/api"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/pcepserver"
	"github.com/pced/pced/internal/store/history"
	"github.com/pced/pced/internal/workers/pool"
	"github.com/pced/pced/internal/workers/searchlog"
	"github.com/pced/pced/ted"
	"github.com/pced/pced/ted/bgpls"
)

func (d *Daemon) newAPI() *api.Server {
	return api.New(api.Options{
		Controller: d.control, Intent: api.Intent{Keeper: d.intent, Leadership: d.leadership}, Events: d.events, History: d.history,
		Sessions: d.server.Sessions, Peers: d.peers, Approval: func() []config.ApprovalRule { return *d.approval.Load() },
		Searcher:      backgroundSearcher{d.pool.NewQueue(pool.Background), searchlog.New("api", d.log, d.registry)},
		SearchOptions: d.control.SearchOptions, BodyTimeout: d.started.HTTP.ClientTimeout, Logger: d.log, Registerer: d.registry,
	})
}

func (d *Daemon) peers() []bgpls.PeerStatus {
	if d.feed == nil {
		return nil
	}
	return d.feed.Peers()
}

func (d *Daemon) announceSession(session *pcepserver.Session, up bool) {
	event := api.Event{Kind: api.SessionDown, Peer: session.Remote.Addr().String()}
	if up {
		event.Kind = api.SessionUp
	}
	d.events.Publish(event)
	d.history.Add(history.Entry{Kind: event.Kind, Subject: history.Session, Name: event.Peer})
}

func (d *Daemon) useSnapshot(snap *ted.Snapshot) {
	if old := d.Snapshot(); old != nil && snap.NumLinks() < old.NumLinks() && d.controlsLSPs() {
		go prepare(snap, d.log) // for the repairs, while the controller finds what was hit
	}
	d.recordTopology(d.Snapshot(), snap)
	d.control.Handle(controller.Topology{Snapshot: snap})
	d.events.Topology(snap)
}

func (d *Daemon) controlsLSPs() (some bool) {
	d.control.Read(func(c *controller.Controller) { some = c.Counts().Delegated > 0 })
	return some
}

// A backgroundSearcher searches only while the pool has a worker to spare for
// a repair.
type backgroundSearcher struct {
	queue    *pool.Queue
	searches *searchlog.Recorder
}

func (b backgroundSearcher) Compute(ctx context.Context, snap *ted.Snapshot, req *compute.Request, opts compute.Options) (result *compute.Result, err error) {
	search := func(s *compute.Searcher) { result, err = b.searches.Watch(s).Compute(ctx, snap, req, opts) }
	if failure := b.queue.Do(ctx, search); failure != nil {
		return nil, failure
	}
	return result, err
}
