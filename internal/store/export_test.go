package store_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/internal/store"
	"github.com/pced/pced/internal/testkit/testenv"
)

func parse(text string) store.Document { return testenv.Must(store.ParseDocument([]byte(text))) }

// newer uses every key that format 2 added.
func newer() store.Document {
	return parse(string(testenv.Must(os.ReadFile("testdata/format-2.yaml"))))
}

func exportOf(doc store.Document) store.Export {
	return testenv.Must(store.ExportRecords(testenv.Must(store.Encode(doc))))
}

func written(t *testing.T, write func(io.Writer) error) string {
	t.Helper()
	var out strings.Builder
	testenv.Check(t, write(&out))
	return out.String()
}

func wantReadBack(t *testing.T, doc store.Document) {
	t.Helper()
	export, want := exportOf(doc), testenv.Must(store.Decode(testenv.Must(store.Encode(doc))))
	sent := written(t, export.WriteSet)
	for _, text := range []string{
		written(t, export.WriteYAML), written(t, export.WriteJSON), written(t, store.ReadExport(strings.NewReader(sent), export.Format).WriteYAML),
	} {
		got := parse(text)
		if wantDocument(t, got, want); got.Version != export.Format {
			t.Errorf("version %d, want %d", got.Version, export.Format)
		}
	}
}

func TestExportReadsBack(t *testing.T) {
	awkward := drains("a", "b: c", "- d", "%s", "\u202e")
	awkward.Drains[0].Reason, awkward.Drains[1].Reason = "two\n lines\n\n", "<\u009b>"
	for _, doc := range []store.Document{{}, sample(), newer(), awkward} {
		wantReadBack(t, doc)
	}
}

func TestMergedExportsKeepEachListWhole(t *testing.T) {
	first, second := store.Document{Set: sample().Set}, store.Document{Set: newer().Merge(drains("a").Set)}
	for _, docs := range [][2]store.Document{{first, second}, {second, first}, {first, {}}, {{}, second}} {
		merged := exportOf(docs[0]).Merge(exportOf(docs[1]))
		wantDocument(t, parse(written(t, merged.WriteYAML)), store.Document{Set: docs[0].Merge(docs[1].Set)})
	}
}

// An import with replace would delete whatever a part lacks.
func TestExportThatBreaksOffCannotBeImported(t *testing.T) {
	sent := strings.TrimSpace(written(t, exportOf(sample()).WriteSet))
	broken := []string{`{"slices":[]}`, `{"drains":[{"name":"x","areas":[1]}],"lsps":`, `[]`}
	for cut := range len(sent) {
		broken = append(broken, sent[:cut])
	}
	for _, text := range broken {
		for _, write := range []func(store.Export, io.Writer) error{store.Export.WriteYAML, store.Export.WriteJSON} {
			var out bytes.Buffer
			err := write(store.ReadExport(strings.NewReader(text), store.FirstFormat), &out)
			if _, parseErr := store.ParseDocument(out.Bytes()); err == nil || parseErr == nil {
				t.Fatalf("%q: writing gives %v, and importing %v", text, err, parseErr)
			}
		}
	}
}

func TestExportPassesItemsOnAsTheyArrive(t *testing.T) {
	var many store.Document
	for i := range 5000 {
		many.Drains = append(many.Drains, drains(fmt.Sprint(i)).Drains...)
	}
	in := strings.NewReader(written(t, exportOf(many).WriteSet))
	out, pipe := io.Pipe()
	defer out.Close()
	unread := make(chan int, 1)
	go func() {
		_ = store.ReadExport(in, store.FirstFormat).WriteYAML(pipe) // it is cut off
		unread <- in.Len()
	}()
	testenv.Must(out.Read(make([]byte, 1)))
	out.Close()
	if left := <-unread; left < int(in.Size())*9/10 {
		t.Errorf("%d of %d bytes were read before the first was written", int(in.Size())-left, in.Size())
	}
}

func TestFormatIsTheLowestThatHoldsTheItems(t *testing.T) {
	if got := exportOf(sample()).Format; got != 1 {
		t.Errorf("what the first release stored has format %d", got)
	}
	var keys map[string]json.RawMessage
	testenv.Check(t, json.Unmarshal(testenv.Must(json.Marshal(newer().LSPs[0])), &keys))
	keys["setup"], keys["pair"] = []byte(`"RSVP-TE"`), []byte(`{"disjoint":["Link"]}`) // it knew lower case only
	for key, value := range keys {
		if key == "name" || key == "from" || key == "to" {
			continue
		}
		if doc := parse(fmt.Sprintf(`{"lsps":[{"name":"x","from":"a","to":"b",%q:%s}]}`, key, value)); exportOf(doc).Format != 2 {
			t.Errorf("%s: %s passes for format 1", key, value)
		}
	}
}

// A pced that reads format 2 would call a store with these keys damaged, or drop them.
func TestLaterKeysNeedFormat3(t *testing.T) {
	const lsp, group = `{"lsps":[{"name":"x","from":"a","to":"b",%s}]}`, `{"groups":[{"name":"x","disjoint":["link"],"members":[{"from":"a","lsp":"x"%s}]%s}]}`
	for _, text := range []string{
		fmt.Sprintf(lsp, `"pinned":true`), fmt.Sprintf(lsp, `"revert_after":"10m"`), fmt.Sprintf(lsp, `"owner":"git"`),
		fmt.Sprintf(group, `,"back":{"from":"b","lsp":"y"}`, ""), fmt.Sprintf(group, "", `,"max_delay_difference_us":0`),
		`{"drains":[{"name":"x","nodes":["a"],"revert":true}]}`, `{"services":[{"name":"x","from":"a","to":"b"}]}`,
		`{"homes":[{"peer":"10.0.0.1","lsp":"x","to":"10.0.0.2","drain":"d","links":[{"from":"a","to":"b","addr":"10.1.0.0","id":3}],"route":[{"kind":"label","value":16}]}]}`,
	} {
		export := exportOf(parse(text))
		if export.Format != 3 {
			t.Errorf("%s has format %d", text, export.Format)
		}
		wantDocument(t, parse(written(t, export.WriteYAML)), parse(text))
	}
}

func TestStoreHasFormat2OnlyWhileItNeedsIt(t *testing.T) {
	r, keeper := newRig(t)
	want := func(format int) {
		t.Helper()
		if exported := testenv.Must(keeper.Export()).Format; r.format != format || exported != format {
			t.Errorf("the store has format %d and the export %d, want %d", r.format, exported, format)
		}
	}
	want(1)
	testenv.Check(t, keeper.Put(t.Context(), newer().Set))
	testenv.Check(t, keeper.Put(t.Context(), drains("later").Set))
	want(2)
	testenv.Check(t, keeper.Put(t.Context(), intent.Set{LSPs: []intent.LSP{{Name: "all", From: "oslo", To: "kiel"}}}))
	want(1)
}

func BenchmarkExportYAML(b *testing.B) {
	export := exportOf(manyLSPs(10_000))
	b.ReportAllocs()
	for b.Loop() {
		testenv.Check(b, export.WriteYAML(io.Discard))
	}
}
