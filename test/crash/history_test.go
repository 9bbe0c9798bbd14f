//go:build linux

package crash

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/pced/pced/internal/controller/view"
	"github.com/pced/pced/internal/store/history"
	"github.com/pced/pced/internal/testkit/testenv"
	"github.com/pced/pced/test/internal/rig"
)

// A deed is something that the daemon was seen to do, and that its history must tell.
type deed struct {
	what string
	seen time.Time
}

// deedOf returns what an entry tells, if it is a step of the test or a move for a drain.
func deedOf(e *history.Entry) string {
	switch {
	case e.Kind == history.IntentChanged && e.Name == "ticker":
		return e.Reason
	case e.Kind == "lsp_moved" && e.Drain != "":
		return fmt.Sprint(e.Before.Routers, " to ", e.After.Routers, " by ", e.Who, " in ", e.Reason)
	}
	return ""
}

// act moves an LSP off one way and onto another, and then changes a drain until the daemon is gone.
func act(t *testing.T, d *rig.Daemon, router *rig.Router, round int, lasts time.Duration) (deeds []deed, killed time.Time) {
	from, to := fmt.Sprint("w", 1+round%2), fmt.Sprint("w", 2-round%2)
	router.AwaitWays(map[string]string{"red": from})
	works := rig.Drain("works", from)
	works.Drains[0].Reason = fmt.Sprint("round ", round)
	testenv.Check(t, d.Put(works))
	router.AwaitWays(map[string]string{"red": to})
	d.AwaitMetric(`pced_lsp_moves_total{cause="drain"}`, 1)
	deeds = []deed{{fmt.Sprintf("[head %s tail] to [head %s tail] by local in round %d", from, to, round), time.Now()}}

	var writer sync.WaitGroup
	writer.Go(func() {
		for ticker := rig.Drain("ticker", "spare"); ; time.Sleep(10 * time.Millisecond) {
			ticker.Drains[0].Reason = fmt.Sprint("step ", round, ".", len(deeds))
			err := d.Put(ticker)
			if deeds = append(deeds, deed{ticker.Drains[0].Reason, time.Now()}); err != nil {
				return // the last one may have been made
			}
		}
	})
	time.Sleep(lasts)
	killed = time.Now()
	d.Kill()
	writer.Wait()
	return deeds, killed
}

func wholeHistory(t *testing.T, d *rig.Daemon) (entries []history.Entry) {
	for cursor, more := 0, true; more; more = cursor != 0 {
		var page view.Page[history.Entry]
		testenv.Check(t, json.Unmarshal([]byte(d.Get(fmt.Sprint("/api/v1/history?limit=1000&cursor=", cursor))), &page))
		entries, cursor = append(entries, page.Items...), page.Next
	}
	slices.Reverse(entries)
	for i, e := range entries {
		if e.ID != i+1 || i > 0 && e.Time.Before(entries[i-1].Time) {
			t.Fatalf("entry %d is out of order: %+v", i+1, entries[max(0, i-1):i+1])
		}
	}
	return entries
}

func historyThroughKills(t *testing.T, binary string) {
	const kills = 8
	d := rig.NewDaemon(t, binary, map[string]any{"state_dir": "state", "control": map[string]any{"settle": "10ms", "warmup": "10ms"}}).Start()
	router, random := rig.Connect(t, d, rig.Delegated(1, "red")), rand.New(rand.NewPCG(1, 9))
	var known []history.Entry
	for round := range kills {
		var lsps view.Page[view.LSP]
		d.AwaitMetric(`pced_lsps{condition="routed"}`, 1)
		testenv.Check(t, json.Unmarshal([]byte(d.Get("/api/v1/lsps")), &lsps))
		deeds, killed := act(t, d, router, round, time.Duration(random.Int64N(int64(2*time.Second))))
		router.AwaitEnd()
		router = rig.Connect(t, d.Start(), router.LSPs(true)...)

		entries := wholeHistory(t, d)
		if len(entries) < len(known) || !slices.EqualFunc(known, entries[:len(known)], func(a, b history.Entry) bool { return a.Time.Equal(b.Time) && a.Kind == b.Kind }) {
			t.Fatalf("kill %d changed earlier history", round)
		}
		told, stops := 0, 0
		for _, e := range entries[len(known):] {
			if what := deedOf(&e); what != "" {
				if told++; told > len(deeds) || what != deeds[told-1].what {
					t.Fatalf("deed %d of round %d is %q, among %v", told, round, what, deeds)
				}
			} else if e.Kind == history.Stopped {
				stops++
			}
		}
		if told < len(deeds) && killed.Sub(deeds[told].seen) > time.Second || stops != 1 {
			t.Fatalf("kill %d is told %d times, and only %d of these deeds: %v", round, stops, told, deeds)
		}
		t.Logf("kill %d: the history tells %d of %d deeds", round, told, len(deeds))
		known = entries

		d.AwaitMetric("pced_lsps_delegated", 1)
		if status, text := d.Try(http.MethodGet, fmt.Sprint("/api/v1/lsps/", lsps.Items[0].ID), ""); status != http.StatusNotFound {
			t.Fatalf("an ID from before the restart names %s", text)
		}
	}
}
