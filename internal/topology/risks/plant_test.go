package risks

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

func overlayOf(t *testing.T, text string) *Overlay {
	t.Helper()
	c, err := srlg.ParseCatalogue([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	var o Overlay
	o.SetCatalogue(c)
	return &o
}

func TestRisksGoByCircuit(t *testing.T) {
	const circuits = "circuits: [{circuit: C-1, address: 10.1.2.0}]\n"
	source := topology(t, strings.Replace(network, "srlgs: [9]", "circuit: Own-9", 1))
	for _, c := range []struct {
		circuits, link string
		links          []int
		problem        string
	}{
		{circuits, "{circuit: c-1}", []int{2}, ""},
		{circuits, "{circuit: own-9}", []int{3}, ""},
		{circuits, "{circuit: C-1, a: Hamburg, b: Bremen}", []int{2}, ""},
		{circuits, "{circuit: C-7, a: Hamburg, b: Köln}", []int{0}, ""},
		{circuits, "{circuit: C-1, a: Hamburg, b: Köln}", []int{0, 2}, `ambiguous: line 2: risk "x": the circuit "C-1" is on Bremen-Hamburg`},
		{circuits, "{circuit: Own-99}", nil, `unmatched: line 2: risk "x": no link has the circuit ID "Own-99" (did you mean`},
		{"circuits: [{circuit: C-1, a: Hamburg, b: Bremen}]\n", "{circuit: C-1}", []int{1, 2}, "ambiguous: line 1: Hamburg - Bremen fits 2 links, so the circuit"},
		{"circuits: [{circuit: C-1, a: Köln, b: pe-1}]\n", "{circuit: C-1}", []int{3}, `ambiguous: line 1: Köln-pe-1 (10.1.3.0) is already the circuit "Own-9"`},
		{"circuits: [{circuit: C-1, address: 10.9.9.9}]\n", "{circuit: C-1}", nil, "unmatched: line 1: no interface"},
	} {
		got, report := overlayOf(t, fmt.Sprintf("%srisks: [{name: x, links: [%s]}]", c.circuits, c.link)).Apply(source)
		if wantProblem(t, report, c.problem); !slices.Equal(linksOf(got, "x"), c.links) {
			t.Errorf("%s%s: the risk is on %v, want %v", c.circuits, c.link, linksOf(got, "x"), c.links)
		}
	}
}

const plant = `cuts: {per_km_year: 0.002, repair_hours: 12}
routers: [{name: köln, tags: {site: K1}, availability_percent: 99.9}]
circuits:
  - {circuit: C-1, a: Hamburg, b: Köln, carrier: Acme, length_km: 400, tags: {country: DE}}
  - {a: Hamburg, b: Bremen, tags: {country: DE}, surveyed: true, length_km: 9}
risks: [{name: tunnel, srlg: [7, 9], length_km: 100, tags: {country: CH}}]`

func TestPlantReachesTheSnapshot(t *testing.T) {
	o, source := overlayOf(t, plant), topology(t, network)
	got, _ := o.Apply(source)
	snap, err := ted.NewSnapshot(got)
	if err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string][2]int{"site=k1": {1, 0}, "carrier=ACME": {0, 1}, "country=DE": {0, 3}, "country=CH": {0, 2}} {
		tag, _ := srlg.ParseTag(text)
		if tagged := snap.Tagged(tag); [2]int{len(tagged.Nodes), len(tagged.Links)} != want {
			t.Errorf("%s is on %+v, want %v nodes and links", text, tagged, want)
		}
	}
	if doubtful := got.Links[2].Plant(); doubtful.Surveyed || doubtful.LengthKm != 0 {
		t.Errorf("a link that was only perhaps meant is %+v", doubtful)
	}
	cuts := srlg.Cuts{PerKmYear: 0.002, RepairHours: 12}
	if snap.LinkUnavailability(snap.CircuitLinks("c-1")[0]) != cuts.Unavailability(300) ||
		snap.RiskUnavailability(7) != cuts.Unavailability(100) || snap.RiskUnavailability(9) != 0 {
		t.Error("each kilometre must count once")
	}
	if again, _ := o.Apply(source); !slices.Equal(again.Nodes, got.Nodes) || !slices.Equal(again.Links, got.Links) {
		t.Error("nodes or links that have not changed are new")
	}
	if source.Nodes[1].Tags != (srlg.Tags{}) || source.Links[0].Circuit != nil {
		t.Error("the source was written to")
	}
}

func TestARenamedRouterKeepsItsTags(t *testing.T) {
	o := overlayOf(t, "routers: [{name: Köln, tags: {site: K1}}]")
	_, report := o.Apply(topology(t, "nodes: [Koeln]"))
	wantProblem(t, report, `unmatched: line 1: there is no router "Köln"`)
	o.Apply(topology(t, network))
	got, report := o.Apply(topology(t, strings.ReplaceAll(network, "Köln", "Cologne")))
	if wantProblem(t, report, `unmatched: line 1: there is no router "Köln"; until`); got.Nodes[1].Tags.String() != "site=K1" {
		t.Errorf("it has the tags %q", got.Nodes[1].Tags)
	}
	_, report = o.Apply(topology(t, "nodes: [Hamburg]"))
	wantProblem(t, report, "down: line 1: the router")
}
