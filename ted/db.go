package ted

import "sync/atomic"

// A DB holds the newest snapshot of a network. One goroutine publishes; any
// number read without a lock. The zero DB is empty and ready for use.
type DB struct {
	current atomic.Pointer[Snapshot]
}

// Snapshot returns the newest snapshot, or nil before the first.
func (db *DB) Snapshot() *Snapshot { return db.current.Load() }

// Publish makes t the current topology. On error the old one stays.
func (db *DB) Publish(t *Topology) (*Snapshot, error) {
	old := db.Snapshot()
	s, err := newSnapshot(t, old)
	if err != nil {
		return nil, err
	}
	s.version = 1
	if old != nil {
		s.version = old.version + 1
	}
	db.current.Store(s)
	return s, nil
}
