package store_test

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/prometheus/client_golang/prometheus"
	"pgregory.net/rapid"

	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/internal/store"
	"github.com/pced/pced/internal/testkit/testenv"
)

// A rig is a keeper's backend and its controller.
type rig struct {
	store.Contents
	format int
	fault  error
	found  *store.Contents // for the next check
	stuck  chan struct{}   // if set, a write waits for it

	wanted  store.Records // the controller's intent
	owned   intent.Ownership
	version uint64
	holding bool

	metrics *prometheus.Registry
}

func (r *rig) Check() (*store.Contents, error) {
	found := r.found
	r.found = nil
	return found, nil
}

func (r *rig) Close() error { return nil }

func (r *rig) Write(change store.Change) (store.Stamp, error) {
	if r.stuck != nil {
		<-r.stuck
	}
	if r.fault == nil && !change.IsZero() {
		r.Stamp.Digest = r.Stamp.Digest.After(r.Records, change.Records)
		r.Stamp.Serial, r.Stamp.Confirmed, r.format = r.Stamp.Serial+1, max(r.Stamp.Confirmed, change.Confirmed), change.Format
		r.Records.Apply(change.Records)
	}
	return r.Stamp, r.fault
}

func (r *rig) snapshot() store.Contents {
	return store.Contents{Records: maps.Clone(r.Records), Stamp: r.Stamp}
}

func (r *rig) Replace(all intent.Set, owned *intent.Ownership) {
	if r.wanted = testenv.Must(store.Encode(store.Document{Set: all})); owned != nil {
		r.owned = *owned
		r.version++
	}
}

func (r *rig) Change(deleted, put store.Document) {
	for key := range testenv.Must(store.Encode(deleted)) {
		delete(r.wanted, key)
	}
	r.wanted.Apply(testenv.Must(store.Encode(put)))
}

func (r *rig) HoldRemovals(hold bool) { r.holding = hold }

func (r *rig) Ownership(since uint64) (intent.OwnershipChange, uint64) {
	if since == r.version {
		return intent.OwnershipChange{}, since
	}
	return intent.OwnershipChange{Whole: true, Added: r.owned}, r.version
}

func (r *rig) wantIntent(t *testing.T, want store.Document) {
	t.Helper()
	wantDocument(t, testenv.Must(store.Decode(r.wanted)), want)
}

func (r *rig) metric(name string) float64 {
	for _, family := range testenv.Must(r.metrics.Gather()) {
		if m := family.Metric[0]; family.GetName() == name {
			return m.GetCounter().GetValue() + m.GetGauge().GetValue()
		}
	}
	panic("there is no " + name)
}

func emptyRig() *rig {
	return &rig{Contents: store.Contents{Records: store.Records{}}, metrics: prometheus.NewRegistry()}
}

func newRig(t testing.TB) (*rig, *store.Keeper) {
	r := emptyRig()
	keeper := store.NewKeeper(store.Options{File: drains("file").Set, Backend: r, Controller: r, Registerer: r.metrics})
	testenv.Check(t, keeper.Load(r.snapshot()))
	testenv.Check(t, keeper.Put(t.Context(), drains("stored").Set))
	return r, keeper
}

func TestRefusedChangesReachNobody(t *testing.T) {
	r, keeper := newRig(t)
	refused := func(err, want error) {
		t.Helper()
		if !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
		wantDocument(t, keeper.InForce(), drains("stored"))
		r.wantIntent(t, drains("file", "stored"))
	}
	later := func(key, value string) store.Contents {
		return store.Contents{Records: store.Records{key: []byte(value)}, Stamp: store.Stamp{Serial: r.Stamp.Serial + 1}}
	}
	refused(keeper.Import(t.Context(), drains("new", "file"), false), store.ErrInvalid)
	refused(keeper.Import(t.Context(), drains("new", "new"), false), store.ErrInvalid)
	refused(keeper.SetFile(drains("stored").Set, func() error { panic("called") }), store.ErrInvalid)
	refused(keeper.SetFile(drains("other").Set, func() error { return io.EOF }), io.EOF)
	refused(keeper.Load(later("drain/file", `{"name":"file","nodes":["a"]}`)), store.ErrInvalid)
	refused(keeper.Load(later("drain/x", `{"name":"x","areas":[1]}`)), store.ErrDamaged)
	r.fault = syscall.ENOSPC
	refused(keeper.Import(t.Context(), drains("new"), false), store.ErrUnavailable)
	r.fault = store.ErrNotLeader
	refused(keeper.Delete(t.Context(), drains("stored").Set), store.ErrNotLeader)
}

// The keeper checks only what changes. That must come to the same as checking all.
func TestChangesAreJudgedAsTheWholeSetWouldBe(t *testing.T) {
	name := rapid.SampledFrom([]string{"x", "x-a", "x-b", "y", "file"})
	item := rapid.Custom(func(t *rapid.T) string {
		return fmt.Sprintf(rapid.SampledFrom([]string{
			`groups: [{name: %s, disjoint: [link], association: {id: 1, source: 10.0.0.1}}]`,
			`groups: [{name: %s, disjoint: [link], association: {id: 2, source: 10.0.0.1}}]`,
			`lsps: [{name: %s, from: a, to: b}]`,
			`lsps: [{name: %s, from: a, to: b, pair: {disjoint: [link]}}]`,
			`drains: [{name: %s, nodes: [a]}]`,
		}).Draw(t, "kind"), name.Draw(t, "name"))
	})
	rapid.Check(t, func(rt *rapid.T) {
		r, keeper := newRig(t)
		for range 15 {
			var doc store.Document
			for _, text := range rapid.SliceOfN(item, 1, 2).Draw(rt, "items") {
				doc.Set = doc.Merge(parse(text).Set)
			}
			want, named := maps.Clone(r.Records), testenv.Must(store.Encode(doc))
			var err, fault error
			switch op := rapid.IntRange(0, 5).Draw(rt, "op"); op {
			case 0, 1:
				maps.DeleteFunc(want, func(key string, _ []byte) bool { return named[key] != nil })
				err = keeper.Delete(t.Context(), doc.Set)
			case 2:
				clear(want)
				fallthrough
			default:
				want.Apply(named)
				fault, err = doc.Validate(), keeper.Import(t.Context(), doc, op == 2)
			}
			all := drains("file").Merge(testenv.Must(store.Decode(want)).Set)
			if fault = errors.Join(fault, all.Validate()); (err == nil) != (fault == nil) {
				rt.Fatalf("got %v, but the whole set has %v", err, fault)
			}
			if err == nil && (!cmp.Equal(r.Records, want) || !cmp.Equal(r.wanted, testenv.Must(store.Encode(store.Document{Set: all})))) {
				rt.Fatalf("the store has %s and the controller %s, want %s", r.Records, r.wanted, want)
			}
		}
	})
}

func TestOwnershipIsStoredOnceTheBackendTakesIt(t *testing.T) {
	for name, write := range map[string]func(*store.Keeper) error{
		"alone":         func(k *store.Keeper) error { return k.Save(t.Context()) },
		"with a change": func(k *store.Keeper) error { return k.Delete(t.Context(), drains("stored").Set) },
	} {
		t.Run(name, func(t *testing.T) {
			r, keeper := newRig(t)
			r.owned, r.version, r.fault = sample().Ownership, r.version+1, syscall.EROFS
			if write(keeper) == nil {
				t.Fatal("a failed write was not reported")
			}
			r.fault = nil
			testenv.Check(t, write(keeper))
			if got := testenv.Must(store.Decode(r.Records)).Ownership; !cmp.Equal(got, sample().Ownership) {
				t.Errorf("stored %+v", got)
			}
		})
	}
}

func TestStandbyPassesOnJustTheChanges(t *testing.T) {
	r, keeper := newRig(t)
	version, changes := r.version, testenv.Must(store.Encode(sample()))
	changes["drain/stored"] = nil
	testenv.Must(r.Write(store.Change{Records: changes}))
	testenv.Check(t, keeper.Follow(r.snapshot(), changes))
	want := sample()
	wantDocument(t, keeper.InForce(), want)
	want.Set = drains("file").Merge(want.Set)
	if r.wantIntent(t, want); r.version != version {
		t.Error("all intent was replaced")
	}
}

func TestNobodyWaitsLongForAWriteThatHangs(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, keeper := newRig(t)
		r.stuck = make(chan struct{})
		began := time.Now()
		for _, name := range []string{"first", "second"} {
			if err := keeper.Put(t.Context(), drains(name).Set); !errors.Is(err, store.ErrUnavailable) || !strings.Contains(err.Error(), "has not answered") {
				t.Errorf("got %v", err)
			}
		}
		testenv.Check(t, keeper.SetFile(drains("file").Set, func() error { return nil }))
		if err := keeper.Close(); err == nil || time.Since(began) > store.TurnLimit+time.Second {
			t.Errorf("closing gave %v after %v", err, time.Since(began))
		}
		if got := r.metric("pced_store_write_failures_total"); got != 2 {
			t.Errorf("%v failures were counted", got)
		}
		wantDocument(t, keeper.InForce(), drains("stored"))

		// The write that was under way is made after all, and is then in force.
		close(r.stuck)
		synctest.Wait()
		stored := testenv.Must(store.Decode(r.Records))
		if wantDocument(t, keeper.InForce(), stored); len(stored.Drains) != 2 {
			t.Errorf("stored %v", stored.Drains)
		}
	})
}

func manyLSPs(n int) (doc store.Document) {
	for i := range n {
		doc.LSPs = append(doc.LSPs, intent.LSP{Name: fmt.Sprint("l", i), From: "oslo", To: "kiel", Color: uint32(i + 1)})
	}
	return doc
}

func TestOneChangeAllocatesAlikeInAnyStore(t *testing.T) {
	allocations := func(items int) float64 {
		_, keeper := newRig(t)
		testenv.Check(t, keeper.Import(t.Context(), manyLSPs(items), false))
		return testing.AllocsPerRun(20, func() {
			testenv.Check(t, errors.Join(keeper.Put(t.Context(), drains("one").Set), keeper.Delete(t.Context(), drains("one").Set)))
		})
	}
	if few, many := allocations(50), allocations(5000); many > 1.2*few {
		t.Errorf("%v allocations among 50 items, and %v among 5,000", few, many)
	}
}
