package query

import (
	"context"
	"encoding/json"
	"fmt"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/ted"
	"github.com/pced/pced/ted/topofile"
)

// threeWays leads from s to t over ch in 2 ms, over de in 5 ms, and over at in 9.25 ms.
const threeWays = `
nodes: [s, t, {name: ch, tags: [country=CH]}, de, at]
risks: [{name: Bridge}]
links:
  - {a: s, b: ch, delay_us: 1000, bandwidth_bps: 100G, loss_percent: 0.25, srlgs: [Bridge]}
  - {a: ch, b: t, delay_us: 1000, bandwidth_bps: 100G, loss_percent: 0}
  - {a: s, b: de, delay_us: 1000, bandwidth_bps: 2.5G}
  - {a: de, b: t, delay_us: 4000, bandwidth_bps: 100G}
  - {a: s, b: at, delay_us: 1000, bandwidth_bps: 622M, srlgs: [Bridge]}
  - {a: at, b: t, delay_us: 8250, bandwidth_bps: 100G}`

func diagnose(t *testing.T, s Searcher, paths int, each, group string) (remedies []string) {
	t.Helper()
	topology, err := topofile.Parse([]byte(threeWays))
	if err != nil {
		t.Fatal(err)
	}
	snap, err := ted.NewSnapshot(topology)
	if err != nil {
		t.Fatal(err)
	}
	q, m := Query{}, Member{From: "s", To: "t"}
	if json.Unmarshal([]byte("{"+each+"}"), &m) != nil || json.Unmarshal([]byte("{"+group+"}"), &q) != nil {
		t.Fatal("not JSON")
	}
	for range paths {
		q.Paths = append(q.Paths, m)
	}
	req, err := q.Request(snap)
	if err != nil {
		t.Fatal(err)
	}
	res, err := new(compute.Searcher).Compute(t.Context(), snap, req, compute.Options{})
	if err != nil {
		t.Fatal(err)
	}
	before := fmt.Sprintf("%+v", req)
	for _, r := range Diagnose(t.Context(), s, snap, req, res, compute.Options{Budget: time.Minute}) {
		remedies = append(remedies, r.String()+map[bool]string{true: ", sharing"}[r.Shared != nil])
	}
	if after := fmt.Sprintf("%+v", req); after != before {
		t.Errorf("the request has become %s", after)
	}
	return remedies
}

func TestDiagnoseGivesTheNearestValuesThatWork(t *testing.T) {
	const avoid = `"avoid": {"tags": ["country=CH"]}`
	for _, c := range []struct {
		paths       int
		each, group string
		want        []string
	}{
		{2, `"max_delay_us": 5000`, ``, nil},
		{1, `"max_delay_us": 3000, ` + avoid, ``, []string{"--max-delay 5ms instead of 3ms", "without --avoid country=CH"}},
		{1, `"bandwidth_bps": 10000000000, "max_hops": 2, ` + avoid, `"co_routed": true`, []string{"--bandwidth 2.5G instead of 10G", "without --avoid country=CH"}},
		{1, `"max_loss_percent": 0.1`, ``, []string{"--max-loss 0.25% instead of 0.1%"}},
		{1, `"max_jitter_us": 10`, ``, []string{"without --max-jitter 10us"}},
		{1, `"max_hops": 1, "max_te": 99, "max_delay_us": 1`, ``, []string{"--max-hops 2 instead of 1, and --max-delay 2ms instead of 1us"}},
		{2, `"max_delay_us": 6000, ` + avoid, ``, []string{"--max-delay 9.25ms instead of 6ms", "without --avoid country=CH"}},
		{2, `"max_delay_us": 1000`, ``, []string{"--max-delay 2ms instead of 1ms, sharing", "--max-delay 5ms instead of 1ms"}},
		{2, `"bandwidth_bps": 1000000000, ` + avoid, `"strict": true`, []string{
			"--bandwidth 622M instead of 1G", "without --avoid country=CH", "without --strict, sharing",
		}},
		{3, `"max_hops": 2`, ``, nil}, // the bridge is to blame
	} {
		if diff := cmp.Diff(c.want, diagnose(t, new(compute.Searcher), c.paths, c.each, c.group)); diff != "" {
			t.Errorf("%s %s (-want +got):\n%s", c.each, c.group, diff)
		}
	}
}

// hasty answers a few requests, and then runs out of time.
type hasty struct {
	compute.Searcher
	left int
}

func (h *hasty) Compute(ctx context.Context, snap *ted.Snapshot, req *compute.Request, opts compute.Options) (*compute.Result, error) {
	if h.left--; h.left < 0 {
		return &compute.Result{Paths: []compute.Path{{NoPath: &compute.NoPath{Cause: compute.NotFound}}}}, nil
	}
	return h.Searcher.Compute(ctx, snap, req, opts)
}

func TestARemedyThatMayNotBeTheNearestSaysSo(t *testing.T) {
	got := diagnose(t, &hasty{left: 2}, 1, `"max_delay_us": 1000`, ``)
	if diff := cmp.Diff([]string{"--max-delay 9.25ms instead of 1ms (a smaller change may do)"}, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}
