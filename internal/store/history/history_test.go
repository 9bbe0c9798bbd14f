package history

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pced/pced/internal/testkit/testenv"
)

var ample = Limits{Retention: 24 * time.Hour, MaxSize: 1 << 30}

func open(tb testing.TB, dir string, limits Limits) *Log {
	l := Open(Options{Dir: dir, Limits: limits})
	tb.Cleanup(func() { _ = l.Close(context.Background()) })
	return l
}

// found returns the entries that pass a filter, oldest first.
func found(tb testing.TB, l *Log, f Filter) (entries []Entry) {
	tb.Helper()
	for e, err := range l.Find(context.Background(), f) {
		testenv.Check(tb, err)
		entries = append(entries, e)
	}
	slices.Reverse(entries)
	return entries
}

// move returns one of a network with so many LSPs, and a tenth as many routers.
func move(r *rand.Rand, lsps int) Entry {
	course := func() *Course {
		c := &Course{DelayUS: new(r.Uint64N(20_000)), Routers: []string{fmt.Sprint("r", r.IntN(lsps/10))}}
		for range 4 {
			from, to := c.Routers[len(c.Routers)-1], r.IntN(lsps/10)
			c.Routers, c.Hops = append(c.Routers, fmt.Sprint("r", to)), append(c.Hops, fmt.Sprint(16000+to))
			c.Links, c.Risks = append(c.Links, fmt.Sprint(from, "-s", to%3)), append(c.Risks, fmt.Sprint("duct ", to/4))
		}
		return c
	}
	n := r.IntN(lsps)
	return Entry{
		Kind: "lsp_moved", Subject: LSP, Name: fmt.Sprint("lsp-", n), Groups: []string{fmt.Sprint("group-", n/2)}, Service: fmt.Sprint(`"service" <`, n/4, ">"),
		Before: course(), After: course(), Cause: "failure", Who: []string{"anna", "bob", ""}[n%3],
	}
}

func TestFiltersFindWhatAScanFinds(t *testing.T) {
	dir, r := t.TempDir(), rand.New(rand.NewPCG(1, 2))
	l := open(t, dir, ample)
	for range 3000 {
		l.Add(move(r, 400))
	}
	all := found(t, l, Filter{})
	if len(all) != 3001 || len(l.segments.closed) < 2 {
		t.Fatalf("%d entries, and %d closed segments", len(all), len(l.segments.closed))
	}
	testenv.Check(t, os.WriteFile(filepath.Join(dir, l.segments.closed[0].index()), make([]byte, len(newIndex().encode())), 0o600))
	e := all[1500]
	crosses := func(c *Course) bool { return slices.Contains(c.Links, e.After.Links[1]) }
	for _, c := range []struct {
		Filter
		passes func(Entry) bool
	}{
		{Filter{LSPs: []string{"lsp-1", "lsp-20"}}, func(x Entry) bool { return x.Name == "lsp-1" || x.Name == "lsp-20" }},
		{Filter{Groups: e.Groups, People: []string{"bob", "anna"}}, func(x Entry) bool { return slices.Equal(x.Groups, e.Groups) && x.Who != "" }},
		{Filter{Services: []string{e.Service}, BeforeID: e.ID + 1}, func(x Entry) bool { return x.Service == e.Service && x.ID <= e.ID }},
		{Filter{Links: e.After.Links[1:2]}, func(x Entry) bool { return x.After != nil && (crosses(x.Before) || crosses(x.After)) }},
		{Filter{Risks: []string{"duct 1"}}, func(x Entry) bool {
			return x.After != nil && slices.Contains(slices.Concat(x.Before.Risks, x.After.Risks), "duct 1")
		}},
		{Filter{Since: e.Time, Until: all[1600].Time}, func(x Entry) bool { return !x.Time.Before(e.Time) && !x.Time.After(all[1600].Time) }},
	} {
		want := slices.DeleteFunc(slices.Clone(all), func(x Entry) bool { return !c.passes(x) })
		if got := found(t, l, c.Filter); len(want) == 0 || !slices.EqualFunc(got, want, func(a, b Entry) bool { return a.ID == b.ID }) {
			t.Errorf("%+v finds %d entries, want %d", c.Filter, len(got), len(want))
		}
	}
}

func TestALinkIsFoundByItsEndsOrItsCircuit(t *testing.T) {
	l := open(t, "", ample)
	for _, link := range []string{"a-b (10.0.0.1)", "a-b [C-1]", "a-b (10.0.0.3) [C-2]", "a-bc"} {
		l.Add(Entry{Kind: LinkDown, Subject: Link, Links: []string{link}})
	}
	for name, want := range map[string]int{"a-b": 3, "a-b (10.0.0.1)": 1, "[C-1]": 1, "[C-2]": 1, "a-bc": 1, "a": 0} {
		if got := found(t, l, Filter{Links: []string{name}}); len(got) != want {
			t.Errorf("%s: %d entries, want %d", name, len(got), want)
		}
	}
}

func kinds(entries []Entry) string {
	var words []string
	for _, e := range entries {
		words = append(words, fmt.Sprint(e.ID, ":", e.Kind))
	}
	return strings.Join(words, " ")
}

func TestAFileThatIsCutAnywhereGoesOn(t *testing.T) {
	dir := t.TempDir()
	l := Open(Options{Dir: dir, Limits: ample})
	l.Add(Entry{Kind: LinkDown})
	testenv.Check(t, l.Close(t.Context()))
	path := filepath.Join(dir, l.segments.open.entries())
	whole, err := os.ReadFile(path)
	testenv.Check(t, err)
	for size := 0; size < len(whole); size += 23 {
		testenv.Check(t, os.WriteFile(path, whole[:size], 0o600))
		l = Open(Options{Dir: dir, Limits: ample})
		want := []string{
			"1:daemon_started", "1:daemon_started 2:daemon_stopped 3:daemon_started", "1:daemon_started 2:link_down 3:daemon_stopped 4:daemon_started",
		}[bytes.Count(whole[:size], []byte("\n"))]
		if got := kinds(found(t, l, Filter{})); got != want {
			t.Errorf("cut at %d: %s, want %s", size, got, want)
		}
		testenv.Check(t, l.Close(t.Context()))
	}
}

func TestOnlyTheOldestAreDeleted(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l, r := open(t, "", Limits{Retention: 72 * time.Hour, MaxSize: 1 << 20}), rand.New(rand.NewPCG(1, 2))
		for range 4000 {
			l.Add(move(r, 400))
		}
		kept := found(t, l, Filter{})
		if size := l.segments.size(); size > 1<<20 || size < segmentSize/2 || kept[0].ID+len(kept) != 4002 {
			t.Errorf("%d bytes hold %d entries from %d on", size, len(kept), kept[0].ID)
		}
		for range 10 {
			time.Sleep(25 * time.Hour)
			l.Add(Entry{Kind: LinkUp})
			kept = found(t, l, Filter{})
		}
		if len(kept) != 3 {
			t.Errorf("three days hold %s", kinds(kept))
		}
	})
}

// A faulty volume writes as its function says.
type faulty struct {
	volume
	fault func() error
}

func (f *faulty) write(name string, offset int64, data []byte) error {
	if err := f.fault(); err != nil {
		return err
	}
	return f.volume.write(name, offset, data)
}

func TestADiskThatFailsOrHangsLeavesAMarkedGap(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := open(t, "", ample)
		disk := &faulty{l.segments.volume, func() error { return errors.New("no space left") }}
		l.segments.volume = disk
		l.Add(Entry{Kind: LinkDown})
		testenv.Check(t, l.flush(t.Context()))

		mended := make(chan struct{})
		disk.fault = func() error { <-mended; return nil }
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		if l.flush(ctx) == nil {
			t.Fatal("the disk did not hang")
		}
		for range MaxQueued + 5 { // none of which may wait
			l.AddLater(func(func(Entry) bool) {})
		}
		close(mended)
		testenv.Check(t, l.flush(t.Context()))
		l.Add(Entry{Kind: LinkUp})
		got := found(t, l, Filter{})
		if kinds(got) != "1:history_lost 2:history_lost 3:link_up" || !strings.HasSuffix(got[0].Detail, ": 2") || !strings.HasSuffix(got[1].Detail, ": 5") {
			t.Errorf("got %+v", got)
		}
	})
}

func TestAMoveNamesTheAuthorOfItsDrainAfterARestart(t *testing.T) {
	dir := t.TempDir()
	l := Open(Options{Dir: dir, Limits: ample})
	l.Add(Entry{Kind: IntentChanged, Subject: Drain, Name: "CHG-2", Who: "bob", Reason: "bridge works"})
	testenv.Check(t, l.Close(t.Context()))
	l = open(t, dir, ample)
	l.Add(Entry{Kind: "lsp_moved", Subject: LSP, Name: "voice", Drain: "CHG-2"})
	if got := found(t, l, Filter{LSPs: []string{"voice"}, People: []string{"bob"}}); len(got) != 1 || got[0].Reason != "bridge works" {
		t.Errorf("got %+v", got)
	}
}

func TestASecondDaemonLeavesTheDirectoryAlone(t *testing.T) {
	dir := t.TempDir()
	first, second := open(t, dir, ample), open(t, dir, ample)
	first.Add(Entry{Kind: LinkDown})
	second.Add(Entry{Kind: LinkUp})
	if a, b := kinds(found(t, first, Filter{})), kinds(found(t, second, Filter{})); a != "1:daemon_started 2:link_down" || b != "1:daemon_started 2:link_up" {
		t.Errorf("got %s, and %s", a, b)
	}
}

func TestTimeWithoutARecordCountsForNoState(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l, began := open(t, "", ample), time.Now()
		state := func(name, state string) Entry {
			return Entry{Kind: "state", Subject: Service, Name: name, State: state}
		}
		for _, e := range []Entry{
			state("bank", "disjoint"), state("shop", "down"), state("bank", "shared"), {Kind: Stopped}, state("bank", "down"),
			{Kind: IntentChanged, Subject: Service, Name: "bank", State: Deleted},
		} {
			l.Add(e)
			time.Sleep(time.Hour)
		}
		periods, err := l.Periods(t.Context(), "bank", "state", began.Add(30*time.Minute), time.Now())
		testenv.Check(t, err)
		var got []string
		for _, p := range periods {
			got = append(got, fmt.Sprint(p.State, " ", p.End.Sub(p.Start).Hours()))
		}
		if want := []string{"disjoint 1.5", "shared 1", "unknown 1", "down 1", "unknown 1"}; !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	})
}

// BenchmarkQuery asks a million moves of 50,000 LSPs for a page of 100.
func BenchmarkQuery(b *testing.B) {
	l, r := open(b, b.TempDir(), ample), rand.New(rand.NewPCG(1, 2))
	var middle time.Time
	for i := range 1_000_000 {
		if l.Add(move(r, 50_000)); i%batchSize == 0 {
			testenv.Check(b, l.flush(b.Context()))
		}
		if i == 500_000 {
			middle = time.Now()
		}
	}
	testenv.Check(b, l.flush(b.Context()))
	for _, c := range []struct {
		name string
		Filter
	}{
		{"latest", Filter{}},
		{"moment", Filter{Since: middle.Add(-time.Second), Until: middle}},
		{"lsp", Filter{LSPs: []string{"lsp-7"}}},
		{"service", Filter{Services: []string{`"service" <7>`}}},
		{"link", Filter{Links: []string{"r7-s1"}}},
		{"risk-and-person", Filter{Risks: []string{"duct 7"}, People: []string{"bob"}}},
		{"link-and-lsp", Filter{Links: []string{"r7-s1"}, LSPs: []string{"lsp-7"}}},
		{"nobody", Filter{People: []string{"carol"}}},
	} {
		b.Run(c.name, func(b *testing.B) {
			entries := 0
			for b.Loop() {
				entries = 0
				for _, err := range l.Find(b.Context(), c.Filter) {
					testenv.Check(b, err)
					if entries++; entries == 100 {
						break
					}
				}
			}
			b.ReportMetric(float64(entries), "entries")
			b.ReportMetric(float64(l.segments.size())/(1<<20), "MiB")
		})
	}
}
