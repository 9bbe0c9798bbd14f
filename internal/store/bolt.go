package store

import (
	"bytes"
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"runtime/debug"
	"slices"
	"strconv"
	"syscall"
	"time"

	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"
)

// The layout of the file. Every format has formatKey in metaBucket.
var (
	metaBucket    = []byte("meta")
	formatKey     = []byte("format") // in decimal
	digestKey     = []byte("digest")
	recordsBucket = []byte("records")
)

// lockWait lets a daemon that is stopping release the file.
const lockWait = 500 * time.Millisecond

// A digest is the XOR of the hashes of all records. bbolt has no checksums on
// data, so a changed or lost record would otherwise go unnoticed.
type digest [sha256.Size]byte

// toggle adds a record, or takes it out again.
func (d *digest) toggle(key string, value []byte) {
	if value != nil {
		hash := sha256.Sum256(slices.Concat([]byte(key), []byte{0}, value))
		subtle.XORBytes(d[:], d[:], hash[:])
	}
}

func storedDigest(tx *bbolt.Tx) (sum digest) {
	copy(sum[:], tx.Bucket(metaBucket).Get(digestKey))
	return sum
}

// guard calls f, and turns the panics and faults that damage causes in bbolt
// into errors.
func guard(f func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%w: %.200s", ErrDamaged, fmt.Sprint(cause))
		}
	}()
	return f()
}

// open opens a file that exists.
func open(path string, opts bbolt.Options) (db *bbolt.DB, err error) {
	var file *os.File
	opts.Timeout, opts.PreLoadFreelist = lockWait, true
	opts.OpenFile = func(name string, flag int, mode os.FileMode) (_ *os.File, err error) {
		file, err = os.OpenFile(name, flag&^os.O_CREATE, mode)
		return file, err
	}
	err = guard(func() (err error) {
		db, err = bbolt.Open(path, 0o600, &opts)
		return err
	})
	if err != nil && file != nil {
		file.Close() // a panic leaves it open
	}
	if errors.Is(err, bolterrors.ErrTimeout) {
		err = ErrInUse
	}
	return db, err
}

// inspect reads and checks the whole file without writing. A missing file has
// no records.
func inspect(path string) (records Records, sum digest, err error) {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, sum, nil
	case err != nil:
		return nil, sum, err
	case info.Size() == 0:
		return nil, sum, fmt.Errorf("%w: the file is empty", ErrDamaged)
	}
	db, err := open(path, bbolt.Options{ReadOnly: true})
	if _, system := errors.AsType[syscall.Errno](err); system || errors.Is(err, ErrInUse) || errors.Is(err, ErrDamaged) {
		return nil, sum, err
	}
	if err != nil {
		return nil, sum, fmt.Errorf("%w: %w", ErrDamaged, err)
	}
	defer db.Close()
	err = guard(func() error {
		return db.View(func(tx *bbolt.Tx) (err error) {
			if records, err = readAll(tx); err == nil {
				sum = storedDigest(tx)
			}
			return err
		})
	})
	return records, sum, err
}

func readAll(tx *bbolt.Tx) (Records, error) {
	if err := checkPages(tx); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrDamaged, err)
	}
	meta, bucket := tx.Bucket(metaBucket), tx.Bucket(recordsBucket)
	if meta == nil {
		return nil, fmt.Errorf("%w: it has no format version", ErrDamaged)
	}
	version, _ := strconv.Atoi(string(meta.Get(formatKey)))
	if err := CheckFormat(version); err != nil {
		return nil, err
	}
	records, sum := Records{}, digest{}
	if bucket != nil {
		cursor := bucket.Cursor()
		for key, _ := cursor.First(); key != nil; key, _ = cursor.Next() {
			if len(key) > bbolt.MaxKeySize {
				return nil, fmt.Errorf("%w: a key has %d bytes", ErrDamaged, len(key))
			}
			// Get reads the branches too. A fault there is caught here, but would
			// not be on the goroutine of Check.
			value := bucket.Get(key)
			if int64(len(value)) > tx.Size() {
				return nil, fmt.Errorf("%w: a record is larger than the file", ErrDamaged)
			}
			records[string(key)] = bytes.Clone(value)
			sum.toggle(string(key), value)
		}
	}
	if bucket == nil || sum != storedDigest(tx) {
		return nil, fmt.Errorf("%w: its records do not match their checksum", ErrDamaged)
	}
	var first error
	for err := range tx.Check() {
		if first == nil {
			first = fmt.Errorf("%w: %w", ErrDamaged, err)
		}
	}
	return records, first
}

// checkPages finds sizes that bbolt would trust.
func checkPages(tx *bbolt.Tx) error {
	info, err := os.Stat(tx.DB().Path())
	if err != nil {
		return err
	}
	if info.Size() < tx.Size() {
		return fmt.Errorf("it was cut from %d to %d bytes", tx.Size(), info.Size())
	}
	pages := int(tx.Size()) / tx.DB().Info().PageSize
	for id := 0; id < pages; id++ {
		page, err := tx.Page(id)
		if err != nil {
			return err
		}
		if page.Type != "free" {
			if id += page.OverflowCount; id >= pages {
				return fmt.Errorf("page %d runs past the end", page.ID)
			}
		}
	}
	return nil
}

// commit makes a change durable.
func commit(db *bbolt.DB, change func(*bbolt.Tx) error) error {
	if err := guard(func() error { return db.Update(change) }); err != nil {
		return err
	}
	// bbolt silently falls back on the commit before if its latest meta page is
	// damaged. After an empty commit, that one has the change too.
	_ = guard(func() error { return db.Update(func(*bbolt.Tx) error { return nil }) })
	return nil
}

func initialise(tx *bbolt.Tx) error {
	if _, err := tx.CreateBucket(recordsBucket); err != nil {
		return err
	}
	meta, err := tx.CreateBucket(metaBucket)
	if err != nil {
		return err
	}
	return meta.Put(formatKey, []byte(strconv.Itoa(Format)))
}

// put makes changes, and returns the new digest.
func put(tx *bbolt.Tx, changes Records) (sum digest, err error) {
	bucket, sum := tx.Bucket(recordsBucket), storedDigest(tx)
	for _, key := range slices.Sorted(maps.Keys(changes)) { // in any other order bbolt is quadratic
		value := changes[key]
		sum.toggle(key, bucket.Get([]byte(key)))
		sum.toggle(key, value)
		if value == nil {
			err = bucket.Delete([]byte(key))
		} else {
			err = bucket.Put([]byte(key), value)
		}
		if err != nil {
			return sum, err
		}
	}
	return sum, tx.Bucket(metaBucket).Put(digestKey, sum[:])
}
