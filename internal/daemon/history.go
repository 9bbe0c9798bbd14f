package daemon

import (
	"context"
	"path/filepath"
	"time"

	"go.uber.org/zap"

	"github.com/pced/pced/config"
	"github.com/pced/pced/internal/api"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/store/history"
	"github.com/pced/pced/ted"
)

// settingsAuthor is who the history names for what a reload changes.
const settingsAuthor = "settings file"

// historyTimeout is how long a daemon that stops waits for the last of its history.
const historyTimeout = 2 * time.Second

func historyLimits(settings *config.History) history.Limits {
	return history.Limits{Retention: settings.Retention, MaxSize: int64(settings.MaxSizeMiB) << 20}
}

func (d *Daemon) openHistory() {
	opts := history.Options{Limits: historyLimits(&d.started.History), Logger: d.log, Registerer: d.registry}
	if d.started.StateDir != "" {
		opts.Dir = filepath.Join(d.started.StateDir, "history")
	}
	d.history = history.Open(opts)
}

func (d *Daemon) closeHistory() {
	ctx, cancel := context.WithTimeout(context.Background(), historyTimeout)
	defer cancel()
	if err := d.history.Close(ctx); err != nil {
		d.log.Error("closing the history", zap.Error(err))
	}
}

// notice passes on the controller's news. It runs on the controller's loop.
func (d *Daemon) notice(n *controller.Notice) {
	d.events.Notice(n)
	d.history.AddNotice(n)
}

func (d *Daemon) recordTopology(old, snap *ted.Snapshot) {
	if old == nil || old.Topology().Stale != snap.Topology().Stale {
		d.history.Add(history.Entry{Kind: api.TopologyChanged, Subject: history.Topology, Detail: api.DescribeTopology(snap)})
	}
	if old != nil {
		d.history.AddLater(history.TopologyChanges(old, snap))
	}
}
