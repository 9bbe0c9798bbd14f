package daemon

import (
	"context"

	"github.com/pced/pced/internal/api"
	"github.com/pced/pced/internal/control"
	"github.com/pced/pced/internal/etcd"
	"github.com/pced/pced/internal/pce"
	"github.com/pced/pced/internal/store"
)

// joinCluster makes a daemon that has an etcd a standby, until it is elected.
// The role is nil for one that runs alone.
func (d *Daemon) joinCluster() pce.Role {
	if !d.started.HA.Enabled() {
		return nil
	}
	d.cluster = etcd.New(&d.started.HA, d.log.Named("ha"), d.registry)
	member{d}.Lead(false)
	return d.cluster
}

// keepState runs the store and the election until ctx ends. A leader resigns
// only once it has stored all that it knows.
func (d *Daemon) keepState(ctx context.Context) error {
	if d.cluster == nil {
		d.remember(ctx)
		return nil
	}
	term, resign := context.WithCancel(context.WithoutCancel(ctx))
	go func() {
		defer resign()
		d.remember(ctx)
	}()
	d.cluster.Run(term, d.Ready(), member{d})
	return nil
}

func (d *Daemon) leadership() api.Leadership {
	if d.cluster == nil {
		return api.Leadership{Leader: true}
	}
	return api.Leadership{Leader: d.cluster.Term().Err() == nil, URL: d.cluster.Leader()}
}

// member is the daemon as its cluster sees it.
type member struct{ d *Daemon }

func (m member) Load(records store.Records) error { return m.d.intent.Load(records) }
func (m member) Lead(leads bool)                  { m.d.control.Handle(control.Leadership{Leader: leads}) }
