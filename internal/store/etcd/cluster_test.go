//go:build unix

package etcd

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"reflect"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap/zaptest"

	"github.com/pced/pced/config"
	"github.com/pced/pced/internal/store"
	"github.com/pced/pced/internal/store/etcd/etcdtest"
	"github.com/pced/pced/internal/testkit/testenv"
)

// A candidate is a running cluster and its member.
type candidate struct {
	*Cluster
	t    *testing.T
	stop func()

	mu    sync.Mutex
	found store.Contents
	loads int
}

func stand(t *testing.T, settings config.HA, url string) *candidate {
	ready := make(chan struct{})
	close(ready)
	return standWhen(t, settings, url, ready)
}

func standWhen(t *testing.T, settings config.HA, url string, ready chan struct{}) *candidate {
	settings.Advertise = url
	c := &candidate{Cluster: New(&settings, zaptest.NewLogger(t).Named(url), nil), t: t}
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() { c.Run(ctx, ready, c) })
	c.stop = func() { cancel(); running.Wait() }
	t.Cleanup(c.stop)
	return c
}

func (c *candidate) Lead(bool) {}

func (c *candidate) Load(found store.Contents) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.found, c.loads = found, c.loads+1
	c.found.Records = maps.Clone(found.Records)
	return nil
}

func (c *candidate) Follow(found store.Contents, changes store.Records) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	found.Records = c.found.Records
	found.Records.Apply(changes)
	c.found = found
	return nil
}

// state returns what it was last given, without the records, and how often it was given all.
func (c *candidate) state() (found store.Contents, loads int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return store.Contents{Stamp: c.found.Stamp, Incomplete: c.found.Incomplete}, c.loads
}

func (c *candidate) write(changes store.Records) error {
	_, err := c.Write(store.Change{Records: changes, Format: store.FirstFormat})
	return err
}

func (c *candidate) holds(want store.Records) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return reflect.DeepEqual(c.found.Records, want)
}

func (c *candidate) leads() bool { return c.Term().Err() == nil }

func (c *candidate) elected() *candidate {
	c.t.Helper()
	testenv.Eventually(c.t, "the election", c.leads)
	return c
}

func (c *candidate) wantStored(want store.Records) {
	c.t.Helper()
	if got, err := c.Read(c.t.Context()); err != nil || got.Incomplete || !reflect.DeepEqual(got.Records, want) {
		c.t.Fatalf("etcd holds %d records (%v), which are not the %d wanted", len(got.Records), err, len(want))
	}
}

func records(n, size int) store.Records {
	r := store.Records{}
	for i := range n {
		r[fmt.Sprint("drain/", i)] = []byte(strings.Repeat("x", size))
	}
	return r
}

func TestHandOverWithTLSAndCredentials(t *testing.T) {
	t.Parallel()
	server := etcdtest.StartSecure(t)
	a := stand(t, server.Settings, "a").elected()
	b := stand(t, server.Settings, "b")
	want := records(3, 10)
	testenv.Check(t, a.write(want))
	testenv.Eventually(t, "the standby to follow", func() bool { return b.holds(want) && b.Leader() == "a" })
	if err := b.write(want); !errors.Is(err, store.ErrNotLeader) {
		t.Errorf("a standby's write: %v", err)
	}
	err := New(&server.Settings, a.log, nil).LeadOnce(t.Context(), func(store.Contents) error { return nil })
	if !errors.Is(err, store.ErrInUse) {
		t.Errorf("leading beside a daemon: %v", err)
	}

	last := store.Records{"drain/0": nil, "drain/last": []byte("y")}
	testenv.Check(t, a.write(last))
	want.Apply(last)
	a.stop()
	if !b.elected().holds(want) {
		t.Error("the new leader lacks the last write")
	}
}

func TestWrongCredentialsAreNamed(t *testing.T) {
	t.Parallel()
	server := etcdtest.StartSecure(t)
	for want, spoil := range map[string]func(*config.HA){
		"authentication failed": func(s *config.HA) { s.Username = "nobody" },
		"permission denied":     func(s *config.HA) { s.Prefix = "/other/" },
		"unknown authority":     func(s *config.HA) { s.TLS.CA = s.TLS.Cert },
		"no PEM certificate":    func(s *config.HA) { s.TLS.CA = s.PasswordFile },
		"no password":           func(s *config.HA) { s.PasswordFile = os.DevNull },
	} {
		settings := server.Settings
		spoil(&settings)
		if _, err := New(&settings, zaptest.NewLogger(t), nil).Read(t.Context()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestLargeChangesAreWhole(t *testing.T) {
	t.Parallel()
	server := etcdtest.Start(t)
	a := stand(t, server.Settings, "a").elected()
	want := records(5, 600<<10) // too many bytes for one transaction
	testenv.Check(t, a.write(want))
	a.wantStored(want)

	want = records(pageSize+1, 1) // too many operations, and more than one read
	testenv.Check(t, a.write(want))
	a.wantStored(want)
	all, err := server.Client.Get(t.Context(), a.keys.generations(), clientv3.WithPrefix(), clientv3.WithCountOnly())
	if err != nil || all.Count != int64(len(want)) {
		t.Errorf("older generations are left: %v, %v", all, err)
	}
}

// flaky passes transactions on, and decides what is heard of them.
type flaky struct {
	clientv3.KV
	after func() error
}

type flakyTxn struct {
	clientv3.Txn
	after func() error
}

func (f flaky) Txn(ctx context.Context) clientv3.Txn    { return &flakyTxn{f.KV.Txn(ctx), f.after} }
func (f *flakyTxn) If(c ...clientv3.Cmp) clientv3.Txn   { f.Txn.If(c...); return f }
func (f *flakyTxn) Then(op ...clientv3.Op) clientv3.Txn { f.Txn.Then(op...); return f }

func (f *flakyTxn) Commit() (*clientv3.TxnResponse, error) {
	result, err := f.Txn.Commit()
	return result, errors.Join(err, f.after())
}

func TestWriteWhoseAnswerIsLost(t *testing.T) {
	t.Parallel()
	a := stand(t, etcdtest.Start(t).Settings, "a").elected()
	testenv.Check(t, a.write(records(1, 1)))
	w, lost := a.writer.Load(), context.DeadlineExceeded
	w.kv = flaky{w.kv, func() (err error) { err, lost = lost, nil; return err }}
	testenv.Check(t, a.write(records(2, 2)))
	testenv.Check(t, a.write(records(3, 3)))
	a.wantStored(records(3, 3))
}

func TestDeposedLeaderIsFenced(t *testing.T) {
	t.Parallel()
	server := etcdtest.Start(t)
	a := stand(t, server.Settings, "a").elected()
	want := records(1, 1)
	testenv.Check(t, a.write(want))

	// This writer's clock never tells it that its term is over, which it is after
	// the first part of a large change.
	w := *a.writer.Load()
	w.lease = newLease(t.Context(), time.Now().Add(time.Hour))
	w.kv = flaky{server.Client, func() error { a.stop(); return nil }}
	for _, changes := range []store.Records{records(3*maxOps, 2), records(1, 2)} {
		if err := w.write(store.Change{Records: changes, Format: store.FirstFormat}); !errors.Is(err, errDeposed) {
			t.Errorf("got %v", err)
		}
		a.wantStored(want)
		w.lease = newLease(t.Context(), time.Now().Add(time.Hour))
	}
}

func TestLeaderThatIsCutOffStopsBeforeItsLeaseExpires(t *testing.T) {
	t.Parallel()
	server := etcdtest.Start(t)
	a := stand(t, server.Settings, "a").elected()
	term := a.Term()
	server.Signal(syscall.SIGSTOP)
	time.Sleep(server.Settings.Lease - a.beat()/2)
	if term.Err() == nil || a.Leader() != "" || a.Connected() {
		t.Error("it still counts on its lease")
	}
	server.Signal(syscall.SIGCONT)
	if a.elected(); term.Err() == nil {
		t.Error("the old term came back")
	}
}

func TestFullEtcdRefusesWrites(t *testing.T) {
	t.Parallel()
	a := stand(t, etcdtest.Start(t, "--quota-backend-bytes", "500000").Settings, "a").elected()
	var acknowledged store.Records
	for size := 100_000; ; size++ {
		if err := a.write(records(1, size)); err != nil {
			if !strings.Contains(err.Error(), "space exceeded") || !a.leads() {
				t.Errorf("got %v; leads: %v", err, a.leads())
			}
			break
		}
		acknowledged = records(1, size)
	}
	a.wantStored(acknowledged)
}

func TestOversizedRecordIsRefusedAtOnce(t *testing.T) {
	t.Parallel()
	server := etcdtest.Start(t)
	a := stand(t, server.Settings, "a").elected()
	term, want := a.Term(), records(1, 1)
	testenv.Check(t, a.write(want))
	for _, changes := range []store.Records{records(1, 1600<<10), records(1, 3<<20), records(3, 3<<20)} { // etcd's limit, and gRPC's
		if err := a.write(changes); err == nil || !strings.Contains(err.Error(), "larger than etcd takes") || term.Err() != nil {
			t.Errorf("got %v, and the term has %v", err, term.Err())
		}
	}
	a.wantStored(want)
	testenv.Check(t, a.write(records(2, 2)))
}

func TestStandbyFollowsWithoutReadingAll(t *testing.T) {
	t.Parallel()
	server := etcdtest.Start(t)
	a, want := stand(t, server.Settings, "a").elected(), records(3, 1)
	testenv.Check(t, a.write(want))
	b := stand(t, server.Settings, "b")
	testenv.Eventually(t, "the first load", func() bool { return b.holds(want) })
	var stamp store.Stamp
	for i := range 20 {
		changes := store.Records{fmt.Sprint("drain/", i): nil, fmt.Sprint("drain/", i+1): []byte("y")}
		stamp = testenv.Must(a.Write(store.Change{Records: changes, Format: store.FirstFormat, Confirmed: 7}))
		want.Apply(changes)
	}
	testenv.Eventually(t, "the changes", func() bool { return b.holds(want) })
	if found, loads := b.state(); found.Stamp != stamp || stamp.Confirmed != 7 || found.Incomplete || loads != 1 {
		t.Errorf("%+v after %d loads, want %+v after one", found, loads, stamp)
	}
}

func TestDeletedRecordsAreNoticedWithoutAWrite(t *testing.T) {
	t.Parallel()
	server := etcdtest.Start(t)
	a := stand(t, server.Settings, "a").elected()
	b := stand(t, server.Settings, "b")
	testenv.Check(t, a.write(records(3, 1)))
	testenv.Eventually(t, "the standby to follow", func() bool { return b.holds(records(3, 1)) })
	for _, c := range []struct {
		prefix  string
		noticed func(store.Contents) bool
	}{
		{a.keys.generations(), func(found store.Contents) bool { return found.Incomplete }},
		{a.keys.headKey(), func(found store.Contents) bool { return found.Stamp == store.Stamp{} }},
	} {
		testenv.Must(server.Client.Delete(t.Context(), c.prefix, clientv3.WithPrefix()))
		for _, each := range []*candidate{a, b} {
			testenv.Eventually(t, "notice of "+c.prefix, func() bool { found, _ := each.state(); return c.noticed(found) })
		}
	}
}

// The snapshot holds the leader's lease and key, and the lease outlasts the restore.
func TestQuickRestoreIsNoticedWithinTheTerm(t *testing.T) {
	t.Parallel()
	server := etcdtest.Start(t)
	server.Settings.Lease = 30 * time.Second
	a := stand(t, server.Settings, "a").elected()
	testenv.Check(t, a.write(records(1, 1)))
	restore, term := server.Snapshot(), a.Term()
	testenv.Check(t, a.write(records(2, 2)))
	restore()
	testenv.Eventually(t, "the older records", func() bool { return a.holds(records(1, 1)) })
	if cause := context.Cause(term); !errors.Is(cause, errRewound) {
		t.Errorf("the term ended with %v", cause)
	}
}

// These keys are as the first release writes them.
func TestFormat1OpensForEver(t *testing.T) {
	t.Parallel()
	server := etcdtest.Start(t)
	testenv.Must(server.Client.Put(t.Context(), "/pced/records/2.1/drain/0", "x"))
	testenv.Must(server.Client.Put(t.Context(), "/pced/head", `{"format":1,"generation":"2.1","write":"2.1"}`))
	a := stand(t, server.Settings, "a").elected()
	a.wantStored(records(1, 1))
	testenv.Check(t, a.write(store.Records{"drain/1": []byte("x")}))
	a.wantStored(records(2, 1))
}

func TestOneLeaderAtATimeWhileEtcdIsFull(t *testing.T) {
	t.Parallel()
	server := etcdtest.Start(t, etcdtest.SmallQuota)
	first, want := stand(t, server.Settings, "first").elected(), records(3, 1)
	testenv.Check(t, first.write(want))
	term, free := first.Term(), server.Fill()
	if time.Sleep(server.Settings.Lease); term.Err() != nil {
		t.Errorf("the term ended with %v", context.Cause(term))
	}
	first.stop()

	all := []*candidate{stand(t, server.Settings, "a"), stand(t, server.Settings, "b"), stand(t, server.Settings, "c")}
	// await fails if two ever lead at once.
	await := func(what string, done func(leader *candidate) bool) (leader *candidate) {
		t.Helper()
		testenv.Eventually(t, what, func() bool {
			leader = nil
			for _, c := range all {
				if c.leads() {
					if leader != nil && leader.leads() {
						t.Fatal("two daemons lead")
					}
					leader = c
				}
			}
			return leader != nil && done(leader)
		})
		return leader
	}
	leader := await("a leader", func(c *candidate) bool { return c.holds(want) && c.Full() })
	if err := leader.write(records(1, 2)); !errors.Is(err, rpctypes.ErrNoSpace) {
		t.Errorf("a write got %v", err)
	}
	term, until := leader.Term(), time.Now().Add(2*server.Settings.Lease)
	await("two leases", func(*candidate) bool { return time.Now().After(until) })
	for _, c := range all {
		if term.Err() != nil || c != leader && c.OtherLeader().IsZero() {
			t.Errorf("the term has %v, and a standby last saw its leader at %v", term.Err(), c.OtherLeader())
		}
	}

	// A leader that hears nothing more leads until its lease lapses, and its
	// successor waits for that: by ticket, and once there is room.
	for _, end := range []func(){func() {}, free} {
		deaf := &candidate{Cluster: New(leader.settings, leader.log, nil)}
		leader.stop()
		deaf.writer.Store(&writer{lease: newLease(t.Context(), time.Now().Add(server.Settings.Lease-2*leader.beat()))})
		all = append(all, deaf)
		end()
		leader = await("a successor", func(c *candidate) bool { return c != deaf })
	}
	await("a write", func(c *candidate) bool { return c.write(records(1, 2)) == nil })
	if left := testenv.Must(server.Client.Get(t.Context(), first.keys.tickets(), clientv3.WithPrefix())); left.Count != numTickets {
		t.Errorf("%d tickets are left", left.Count)
	}
}

// Between taking a ticket and its first renewal, a new leader looks like a dead one.
func TestWhoHasJustTakenATicketGetsABeatToRenew(t *testing.T) {
	t.Parallel()
	server := etcdtest.Start(t, etcdtest.SmallQuota)
	first := stand(t, server.Settings, "first").elected()
	server.Fill()
	first.stop()
	testenv.Must(server.Client.Delete(t.Context(), first.keys.ticket(0)))
	e := &byTicket{candidacy: &candidacy{Cluster: first.Cluster, client: server.Client}}
	testenv.Eventually(t, "silence", func() bool { s, _, err := e.read(t.Context()); return err == nil && s.key == "" })

	ctx, cancel := context.WithTimeout(t.Context(), first.beat()/2)
	defer cancel()
	if _, err := e.campaign(ctx); err == nil || e.left.Load() != nil {
		t.Fatalf("the next ticket was taken at once, with %v", err)
	}
	testenv.Must(e.campaign(t.Context()))
}

func TestWhoDoesNotStand(t *testing.T) {
	t.Parallel()
	server := etcdtest.Start(t)
	unready := standWhen(t, server.Settings, "unready", nil)
	testenv.Eventually(t, "its lease", unready.Connected)
	stand(t, server.Settings, "later").elected().stop()

	const newer = `{"format":4}`
	_, err := server.Client.Put(t.Context(), unready.keys.headKey(), newer)
	testenv.Check(t, err)
	older := stand(t, server.Settings, "older")
	testenv.Eventually(t, "the refusal of a newer format", older.stale.Load)
	if _, err := older.Read(t.Context()); !errors.Is(err, store.ErrNewer) || older.leads() || unready.leads() {
		t.Errorf("got %v; leading: %v and %v", err, older.leads(), unready.leads())
	}
}

func TestLeaseLapsesWithoutItsTimer(t *testing.T) {
	l := newLease(t.Context(), time.Now().Add(time.Hour))
	l.until = time.Now() // as on waking from a pause
	if l.extend(time.Now().Add(time.Hour)); l.Err() == nil {
		t.Error("a late renewal brought the lease back")
	}
}
