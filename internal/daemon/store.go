package daemon

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"go.uber.org/zap"

	"github.com/pced/pced/config"
	"github.com/pced/pced/internal/api"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/pcepserver/stateful"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/internal/store"
)

// saveEvery is how often the store is checked, and the ownership records are
// stored if they have changed.
const saveEvery = time.Second

// openStore gives the controller its first intent.
func (d *Daemon) openStore(configured intent.Set) (err error) {
	opts := store.Options{File: configured, Controller: storeController{d.control}, Logger: d.log, Registerer: d.registry}
	var found store.Contents
	ours := d.started.StateDir != ""
	switch {
	case d.cluster != nil:
		opts.Backend = d.cluster
	case ours:
		disk := store.NewDisk(d.started.StateDir)
		opts.Backend = disk
		if found, ours, err = d.claim(disk); err != nil {
			return err
		}
	}
	if ours {
		opts.Copy = store.OpenCopy(copyPath(d.started), d.log)
	}
	if d.intent = store.NewKeeper(opts); d.cluster != nil {
		opts.Controller.Replace(configured, new(intent.Ownership)) // etcd may be away for long
		return nil
	}
	return d.intent.Load(found)
}

// claim takes a directory that was chosen at once. The default one may be
// shared by daemons that know nothing of each other, so there the store is made
// only when it is needed, and a daemon that finds it in use goes without.
func (d *Daemon) claim(disk *store.Disk) (found store.Contents, ours bool, err error) {
	chosen := d.started.StateDirChosen()
	found, err = disk.Read()
	if err == nil && (chosen || disk.Exists()) {
		if err = disk.Claim(); err != nil && !errors.Is(err, store.ErrInUse) {
			d.log.Error("the store cannot be written, so changes of intent will be refused", zap.Error(err))
			err = nil
		}
	}
	if errors.Is(err, store.ErrInUse) && !chosen {
		d.log.Warn("running without stored intent, and unable to store any", zap.Error(err))
		return found, false, nil
	}
	return found, true, err
}

// copyPath returns where the [store.Copy] of a store lies. A directory that was
// chosen serves one network, even if its etcd moves; the default may serve many.
func copyPath(settings *config.Config) string {
	if !settings.HA.Enabled() {
		return filepath.Join(settings.StateDir, "copy.db")
	}
	key := []string{strings.TrimSuffix(settings.HA.Prefix, "/")}
	if !settings.StateDirChosen() {
		key = append(key, slices.Sorted(slices.Values(settings.HA.Endpoints))...)
	}
	hash := sha256.Sum256([]byte(strings.Join(key, "\n")))
	return filepath.Join(settings.StateDir, fmt.Sprintf("copy-etcd-%x.db", hash[:4]))
}

// saveOwnership stores what the controller learns about its LSPs, for the last time
// when ctx ends. An LSP is created after the attempt to store that, even one that
// fails: a full disk must not stop the network.
func (d *Daemon) saveOwnership(ctx context.Context) {
	ticker := time.NewTicker(saveEvery)
	defer ticker.Stop()
	failing := false
	write := func() {
		if !d.leadership().Leader {
			return
		}
		err := d.intent.Save(context.WithoutCancel(ctx))
		if err != nil && !failing {
			d.log.Error("cannot store which LSPs pced created, or their homes; trying again each second", zap.Error(err))
		}
		failing = err != nil
	}
	for last := false; !last; {
		select {
		case <-ctx.Done():
			d.control.Close()
			last = true
		case <-ticker.C:
		case <-d.awaited:
		}
		d.control.Release(write)
	}
}

func (d *Daemon) saveSoon() {
	select {
	case d.awaited <- struct{}{}:
	default:
	}
}

func (d *Daemon) closeStore() {
	if d.intent == nil {
		return
	}
	if err := d.intent.Close(); err != nil {
		d.log.Error("closing the store", zap.Error(err))
	}
}

// storeController is the controller as the store sees it.
type storeController struct{ driver *stateful.Driver }

func (s storeController) Replace(all intent.Set, owned *intent.Ownership) {
	s.driver.Handle(controller.Intent{Set: all.Expanded(), Ownership: owned})
}

func (s storeController) Change(deleted, put store.Document) {
	change := api.IntentChange(deleted.Set, put.Set)
	change.Owned, change.Disowned = put.Ownership, deleted.Ownership
	s.driver.Handle(change)
}

func (s storeController) HoldRemovals(hold bool) {
	s.driver.Handle(controller.HoldRemovals{Hold: hold})
}

func (s storeController) Ownership(since uint64) (change intent.OwnershipChange, version uint64) {
	s.driver.Read(func(c *controller.Controller) { change, version = c.OwnershipSince(since) })
	return change, version
}
