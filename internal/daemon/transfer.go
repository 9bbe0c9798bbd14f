package daemon

import (
	"context"
	"errors"
	"fmt"
	"os"

	"go.uber.org/zap"

	"github.com/pced/pced/config"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/internal/store"
	"github.com/pced/pced/internal/store/etcd"
)

// ExportIntent returns what the store of these settings holds, on disk or in
// etcd, and the loss that a daemon would find there, if any. It needs no daemon,
// and changes nothing.
func ExportIntent(ctx context.Context, settings *config.Config) (store.Export, *store.Loss, error) {
	var found store.Contents
	var err error
	switch disk := store.NewDisk(settings.StateDir); {
	case settings.HA.Enabled():
		found, err = etcd.New(&settings.HA, zap.NewNop(), nil).Read(ctx)
	case disk.Exists():
		found, err = disk.Read()
	default:
		err = fmt.Errorf("there is no store in %q; check --state-dir", settings.StateDir)
	}
	if err != nil {
		return store.Export{}, nil, err
	}
	export, err := store.ExportRecords(found.Records)
	return export, store.FindLoss(existingCopy(settings), found), err
}

// existingCopy returns "" unless a daemon has left a copy of the store.
func existingCopy(settings *config.Config) string {
	path := copyPath(settings)
	if _, err := os.Stat(path); err != nil || settings.StateDir == "" {
		return ""
	}
	return path
}

// ImportIntent makes a change to the store of these settings, as
// [store.Keeper.Apply] does. It fails while a daemon uses that store.
func ImportIntent(ctx context.Context, settings *config.Config, r store.Request) (done []store.Difference, err error) {
	configured, err := intent.FromSettings(&settings.Intent)
	if err != nil {
		return nil, err
	}
	into := func(backend store.Backend, found store.Contents) error {
		opts := store.Options{Backend: backend}
		if path := existingCopy(settings); path != "" {
			opts.Copy = store.OpenCopy(path, zap.NewNop())
		}
		keeper := store.NewKeeper(opts)
		err := keeper.Load(found)
		if err == nil {
			// A clash with the file may be what this import is to mend.
			_ = keeper.SetFile(configured, func() error { return nil })
			done, err = keeper.Apply(ctx, r)
		}
		if err == nil {
			err = keeper.Confirm(ctx, store.KeepRunning) // to the daemons whose copies are elsewhere
		}
		return errors.Join(err, keeper.Close())
	}
	if settings.HA.Enabled() {
		cluster := etcd.New(&settings.HA, zap.NewNop(), nil)
		err = cluster.LeadOnce(ctx, func(found store.Contents) error { return into(cluster, found) })
		return done, err
	}
	if settings.StateDir == "" {
		return nil, errors.New("there is nowhere to import to; set --state-dir")
	}
	disk := store.NewDisk(settings.StateDir)
	found, err := disk.Read()
	if err == nil {
		err = into(disk, found)
	}
	return done, err
}
