package daemon

import (
	"context"
	"errors"
	"fmt"

	"github.com/pced/pced/config"
	"github.com/pced/pced/internal/store"
)

// ExportIntent returns what the store of these settings holds. It needs no
// daemon, and changes nothing.
func ExportIntent(ctx context.Context, settings *config.Config) (store.Document, error) {
	keeper, err := openKeeper(ctx, settings, false)
	if err != nil {
		return store.Document{}, err
	}
	return keeper.Export(), keeper.Close()
}

// ImportIntent adds a document to the store of these settings, as
// [store.Keeper.Import] does. It fails while a daemon uses that store.
func ImportIntent(ctx context.Context, settings *config.Config, doc store.Document, replace bool) error {
	keeper, err := openKeeper(ctx, settings, true)
	if err != nil {
		return err
	}
	// Stored intent that clashes with the file is what an import may have to mend.
	_ = keeper.SetFile(settings.Intent, func() error { return nil })
	return errors.Join(keeper.Import(ctx, doc, replace), keeper.Close())
}

func openKeeper(_ context.Context, settings *config.Config, write bool) (*store.Keeper, error) {
	disk := store.NewDisk(settings.StateDir)
	if settings.StateDir == "" || !write && !disk.Exists() {
		return nil, fmt.Errorf("there is no store in %q; check --state-dir", settings.StateDir)
	}
	records, err := disk.Read()
	if err != nil {
		return nil, err
	}
	keeper := store.NewKeeper(store.Options{Backend: disk})
	if err := keeper.Load(records); err != nil {
		return nil, errors.Join(err, keeper.Close())
	}
	return keeper, nil
}
