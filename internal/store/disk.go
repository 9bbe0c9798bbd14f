package store

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"

	"go.etcd.io/bbolt"
)

// FileName is that of the store in its directory.
const FileName = "intent.db"

// A Disk is a [Backend] in a bbolt file. It holds the file's lock from
// [Disk.Claim] or the first write on, and makes no file before that.
type Disk struct {
	path   string
	digest digest    // of the records that the caller knows
	db     *bbolt.DB // nil until claimed
	closed bool
}

// NewDisk returns the store in a directory, and does not touch it.
func NewDisk(dir string) *Disk { return &Disk{path: filepath.Join(dir, FileName)} }

// Exists reports whether the file has been made.
func (d *Disk) Exists() bool {
	_, err := os.Stat(d.path)
	return err == nil
}

// Read returns all records, and changes nothing. Call it before [Disk.Claim].
// Its errors include [ErrNewer], [ErrDamaged] and [ErrInUse].
func (d *Disk) Read() (Records, error) {
	records, sum, err := inspect(d.path)
	if err != nil {
		return nil, d.explain(err)
	}
	d.digest = sum
	return records, nil
}

func (d *Disk) explain(err error) error {
	switch {
	case errors.Is(err, ErrInUse):
		return fmt.Errorf("%s is %w; stop that one, or give each its own --state-dir", d.path, err)
	case errors.Is(err, ErrDamaged):
		return fmt.Errorf("%s is %w; it was left as it is: restore a backup, or move it away and import an export", d.path, err)
	case errors.Is(err, ErrNewer):
		return fmt.Errorf("%s was %w", d.path, err)
	}
	return fmt.Errorf("%s: %w", d.path, err)
}

// Claim makes the file if there is none, and locks it for writing. If it fails,
// each write tries again.
func (d *Disk) Claim() error {
	if err := d.claim(); err != nil {
		return d.explain(err)
	}
	return nil
}

func (d *Disk) claim() error {
	switch {
	case d.closed:
		return fs.ErrClosed
	case d.db != nil:
		return nil
	case !d.Exists():
		if err := create(d.path); err != nil {
			return err
		}
	}
	if _, _, err := inspect(d.path); err != nil { // opening for writing may write
		return err
	}
	db, err := open(d.path, bbolt.Options{})
	if err != nil {
		return err
	}
	err = db.View(func(tx *bbolt.Tx) error {
		if storedDigest(tx) != d.digest {
			return errors.New("it has changed since this pced read it; restart this one")
		}
		return nil
	})
	if err != nil {
		return errors.Join(err, db.Close())
	}
	d.db = db
	return nil
}

// create makes an empty store under another name first, so that a crash never
// leaves half of one. If another process is quicker, its store stays.
func create(path string) error {
	dir := filepath.Dir(path)
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	draft, err := os.CreateTemp(dir, FileName+".new-")
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	if err := draft.Close(); err != nil {
		return err
	}
	db, err := open(draft.Name(), bbolt.Options{})
	if err != nil {
		return err
	}
	if err := errors.Join(commit(db, initialise), db.Close()); err != nil {
		return err
	}
	if err = os.Link(draft.Name(), path); err != nil && !errors.Is(err, fs.ErrExist) {
		if err := os.Rename(draft.Name(), path); err != nil { // not every file system has links
			return err
		}
	}
	return errors.Join(syncDir(dir), syncDir(filepath.Dir(dir)))
}

func syncDir(name string) error {
	dir, err := os.Open(name)
	if runtime.GOOS == "windows" || errors.Is(err, fs.ErrPermission) {
		return nil // it cannot be done
	}
	if err != nil {
		return err
	}
	return errors.Join(dir.Sync(), dir.Close())
}

// Write returns once the changes are synced to the disk.
func (d *Disk) Write(_ context.Context, changes Records) error {
	if len(changes) == 0 {
		return nil
	}
	if err := d.Claim(); err != nil {
		return err
	}
	var sum digest
	err := commit(d.db, func(tx *bbolt.Tx) (err error) {
		sum, err = put(tx, changes)
		return err
	})
	if err != nil {
		// A commit whose sync fails may be in the file all the same. The next
		// claim finds out, and no write builds on what the caller does not know.
		err, d.db = errors.Join(err, d.db.Close()), nil
		_ = d.claim() // for the lock; the next write reports a failure
		return d.explain(err)
	}
	d.digest = sum
	return nil
}

// Close releases the lock. Later writes fail.
func (d *Disk) Close() error {
	db := d.db
	if d.db, d.closed = nil, true; db == nil {
		return nil
	}
	return db.Close()
}
