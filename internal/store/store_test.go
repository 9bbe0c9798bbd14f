package store_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"go.etcd.io/bbolt"

	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/internal/store"
	"github.com/pced/pced/internal/testkit/testenv"
)

// sample uses every field of format 1.
func sample() store.Document {
	return testenv.Must(store.ParseDocument(testenv.Must(os.ReadFile("testdata/format-1.yaml"))))
}

func drains(names ...string) (doc store.Document) {
	for _, name := range names {
		doc.Drains = append(doc.Drains, intent.Drain{Name: name, Resources: intent.Resources{Nodes: []string{"oslo"}}})
	}
	return doc
}

func openKeeper(t *testing.T, dir string) *store.Keeper {
	t.Helper()
	disk := store.NewDisk(dir)
	found, err := disk.Read()
	testenv.Check(t, err)
	keeper := store.NewKeeper(store.Options{Backend: disk})
	testenv.Check(t, keeper.Load(found))
	t.Cleanup(func() { testenv.Check(t, keeper.Close()) })
	return keeper
}

func read(dir string) (store.Document, error) {
	found, err := store.NewDisk(dir).Read()
	if err != nil {
		return store.Document{}, err
	}
	return store.Decode(found.Records)
}

func wantDocument(t *testing.T, got, want store.Document) {
	t.Helper()
	if got.Version, want.Version = 0, 0; !cmp.Equal(got, want, cmpopts.EquateEmpty()) {
		t.Fatal(cmp.Diff(want, got, cmpopts.EquateEmpty()))
	}
}

// stored returns a directory whose closed store holds the documents.
func stored(t *testing.T, docs ...store.Document) (dir, path string) {
	dir = t.TempDir()
	keeper := openKeeper(t, dir)
	for _, doc := range docs {
		testenv.Check(t, keeper.Import(t.Context(), doc, false))
	}
	testenv.Check(t, keeper.Close())
	return dir, filepath.Join(dir, store.FileName)
}

// The file was written by the first release. It must never be made again.
func TestFormat1OpensForEver(t *testing.T) {
	dir := t.TempDir()
	file := testenv.Must(gzip.NewReader(bytes.NewReader(testenv.Must(os.ReadFile("testdata/format-1.db.gz")))))
	testenv.Check(t, os.WriteFile(filepath.Join(dir, store.FileName), testenv.Must(io.ReadAll(file)), 0o600))
	keeper := openKeeper(t, dir)
	wantDocument(t, keeper.InForce(), sample())
	testenv.Check(t, keeper.Import(t.Context(), drains("later"), false))
}

func TestChangesOutliveTheKeeper(t *testing.T) {
	dir, _ := stored(t, sample())
	keeper := openKeeper(t, dir)
	wantDocument(t, keeper.InForce(), sample())

	testenv.Check(t, keeper.Import(t.Context(), drains("c", "a", "b"), true))
	changed := drains("a")
	changed.Drains[0].Reason = "changed"
	testenv.Check(t, keeper.Import(t.Context(), changed, false))
	testenv.Check(t, keeper.Delete(t.Context(), drains("b", "unknown").Set))
	want := store.Document{Set: changed.Merge(drains("c").Set), Ownership: sample().Ownership}
	wantDocument(t, keeper.InForce(), want)
	testenv.Check(t, keeper.Close())
	wantDocument(t, testenv.Must(read(dir)), want)
}

func TestFaultyDocuments(t *testing.T) {
	for text, want := range map[string]string{
		"":                       "empty",
		"# nothing\n":            "empty",
		"version: 4\nslices: []": "newer pced",
		"version: -1":            "no format -1",
		"drain: []":              `"drains"`,
		"drains: [{name: x}]":    "needs nodes",
		"created: [{name: x}]":   "created: ",
		"foreign: ['']":          "foreign: ",
		"homes: [{lsp: x}]":      "homes: ",
	} {
		if _, err := store.ParseDocument([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestNoFileUntilThereIsSomethingToKeep(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "state")
	first, second := openKeeper(t, dir), openKeeper(t, dir)
	testenv.Check(t, first.Delete(t.Context(), drains("a").Set))
	if _, err := os.Stat(dir); err == nil {
		t.Fatal("the directory was made for nothing")
	}

	testenv.Check(t, first.Import(t.Context(), drains("first"), false))
	if err := second.Import(t.Context(), drains("second"), false); !errors.Is(err, store.ErrInUse) {
		t.Errorf("writing beside another keeper: %v", err)
	}
	testenv.Check(t, first.Close())
	if err := second.Import(t.Context(), drains("second"), false); err == nil || !strings.Contains(err.Error(), "has changed") {
		t.Errorf("writing over records that it has not read: %v", err)
	}
	wantDocument(t, testenv.Must(read(dir)), drains("first"))
}

func TestRefusedStoresAreLeftUntouched(t *testing.T) {
	edit := func(bucket, key, value string) func(string) error {
		return func(path string) error {
			db := testenv.Must(bbolt.Open(path, 0, nil))
			defer db.Close()
			return db.Update(func(tx *bbolt.Tx) error { return tx.Bucket([]byte(bucket)).Put([]byte(key), []byte(value)) })
		}
	}
	for name, c := range map[string]struct {
		harm func(path string) error
		want error
	}{
		"newer":      {edit("meta", "format", "4"), store.ErrNewer},
		"no version": {edit("meta", "format", "one"), store.ErrDamaged},
		"altered":    {edit("records", "drain/x", `{"name":"x","nodes":["kiel"]}`), store.ErrDamaged},
		"empty":      {func(path string) error { return os.Truncate(path, 0) }, store.ErrDamaged},
		"cut":        {func(path string) error { return os.Truncate(path, int64(3*os.Getpagesize())) }, store.ErrDamaged},
		"text":       {func(path string) error { return os.WriteFile(path, []byte("groups: []\n"), 0) }, store.ErrDamaged},
	} {
		t.Run(name, func(t *testing.T) {
			dir, path := stored(t, sample())
			testenv.Check(t, c.harm(path))
			before := testenv.Must(os.ReadFile(path))
			_, err := read(dir)
			for _, err := range []error{err, store.NewDisk(dir).Claim()} {
				if !errors.Is(err, c.want) || !strings.Contains(err.Error(), path) {
					t.Errorf("got %v, want the path and %q", err, c.want)
				}
			}
			if !bytes.Equal(before, testenv.Must(os.ReadFile(path))) {
				t.Error("the file has changed")
			}
		})
	}
}

// Damage anywhere is either refused, or in a place that does not matter.
func TestDamageNeverGoesUnnoticed(t *testing.T) {
	var many store.Document
	for i := range 300 {
		many.Set = many.Merge(drains(fmt.Sprint("drain ", i)).Set)
	}
	dir, path := stored(t, sample(), many, drains("last"))
	want, whole := testenv.Must(read(dir)), testenv.Must(os.ReadFile(path))
	pageSize, random, refused := os.Getpagesize(), rand.New(rand.NewPCG(1, 2)), 0
	used := len(bytes.TrimRight(whole, "\x00"))/pageSize + 1
	for trial := range 20 * used {
		harmed := bytes.Clone(whole)
		page := harmed[trial%used*pageSize:][:pageSize]
		switch trial / used {
		case 0:
			clear(page)
		case 1:
			for i := range page {
				page[i] = byte(random.Uint32())
			}
		default: // mostly in the headers
			page[random.IntN(16<<(trial/used%9))] ^= 1 << random.IntN(8)
		}
		testenv.Check(t, errors.Join(os.Remove(path), os.WriteFile(path, harmed, 0o600)))
		switch got, err := read(dir); {
		case errors.Is(err, store.ErrDamaged):
			refused++
		case err != nil:
			t.Fatalf("trial %d: %v", trial, err)
		default:
			wantDocument(t, got, want)
		}
	}
	if refused == 0 {
		t.Error("no damage was refused")
	}
}

func FuzzParseDocument(f *testing.F) {
	f.Add(testenv.Must(os.ReadFile("testdata/format-1.yaml")))
	f.Fuzz(func(t *testing.T, raw []byte) {
		if doc, err := store.ParseDocument(raw); err == nil {
			wantReadBack(t, doc)
		}
	})
}
