package query

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/ted"
	"github.com/pced/pced/ted/topofile"
)

func request(t *testing.T, text string) (*ted.Snapshot, *compute.Request, error) {
	t.Helper()
	topology, err := topofile.Parse([]byte(`
nodes: [a, b, Twin, TWIN, {name: hub, lan: true}]
links:
  - {a: a, b: b, a_addr: 10.1.0.0, b_addr: 10.1.0.1, te_metric: 1, delay_us: 5, srlgs: [7]}
  - {a: a, b: b, a_addr: 10.2.0.0, b_addr: 10.2.0.1, te_metric: 2}`))
	if err != nil {
		t.Fatal(err)
	}
	snap, err := ted.NewSnapshot(topology)
	if err != nil {
		t.Fatal(err)
	}
	var q Query
	if err := json.Unmarshal([]byte(text), &q); err != nil {
		t.Fatal(err)
	}
	req, err := q.Request(snap)
	return snap, req, err
}

// Scripts rely on these keys.
func TestJSONInAndOut(t *testing.T) {
	snap, req, err := request(t, `{"disjoint": ["Link"], "paths": [
		{"from": "a", "to": "B", "max_te": 1}, {"from": "a", "to": "b", "metric": "delay"}, {"from": "a", "to": "Twin"}]}`)
	if err != nil {
		t.Fatal(err)
	}
	res, err := new(compute.Searcher).Compute(t.Context(), snap, req, compute.Options{})
	if err != nil {
		t.Fatal(err)
	}
	res.Paths[2].NoPath.Detail = "why"
	text, err := json.Marshal(Describe(snap, req, res))
	const route = `"from": "a", "to": "b", "nodes": ["a", "b"], "links": [{"from": "a", "to": "b", "address": "10.1.0.1"}],
		"te_metric": 1, "igp_metric": 10, "hops": 1, "delay_us": 5, "availability_percent": 100, "downtime_minutes_per_year": 0`
	var got, want any
	if err != nil || json.Unmarshal(text, &got) != nil || json.Unmarshal([]byte(`{
		"paths": [{`+route+`, "metric": "te", "cost": 1}, {`+route+`, "metric": "delay", "cost": 5},
			{"from": "a", "to": "Twin", "no_path": {"cause": "unreachable", "detail": "why"}}],
		"shared": {"asked": ["link"], "holds": [], "nodes": [], "links": ["a-b (10.1.0.0)"], "srlgs": [{"id": 7}]},
		"availability_percent": 100, "downtime_minutes_per_year": 0, "proved": true, "algorithm": "auto"}`), &want) != nil {
		t.Fatalf("not JSON: %s, %v", text, err)
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestMistakes(t *testing.T) {
	for member, want := range map[string]string{
		``:                            "1 to 64 paths",
		`{"from": "a", "to": "twin"}`: `no router "twin"`,
		`{"from": "a", "to": "hub"}`:  "is a LAN",
		`{"from": "a", "to": "b", "metric": "dealy"}`:            `did you mean "delay"`,
		`{"from": "a", "to": "b", "setup": "rsvp-te", "msd": 3}`: "MSD limits a SID list",
		`{"from": "a", "to": "b", "avoid": {"srlgs": ["8"]}}`:    `no SRLG "8"`,
	} {
		if _, _, err := request(t, `{"paths": [`+member+`]}`); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %q", member, err, want)
		}
	}
}

func TestEveryCauseHasAName(t *testing.T) {
	for cause := compute.Unreachable; cause <= compute.NotFound; cause++ {
		if CauseName(cause) == "" {
			t.Errorf("cause %d has none", cause)
		}
	}
}
