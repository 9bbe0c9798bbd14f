package report_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/net/html"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/offline/survey"
	"github.com/pced/pced/internal/plant/report"
	"github.com/pced/pced/internal/testkit/testenv"
	"github.com/pced/pced/ted"
	"github.com/pced/pced/ted/topofile"
)

// build reports on two legs from the first router to the second.
func build(t *testing.T, network string, disjoint compute.Disjointness, whole bool) *report.Page {
	snap := testenv.Must(ted.NewSnapshot(testenv.Must(topofile.Parse([]byte(network)))))
	search := func(ctx context.Context, req *compute.Request) (*compute.Result, error) {
		return new(compute.Searcher).Compute(ctx, snap, req, compute.Options{Budget: time.Minute})
	}
	req := &compute.Request{Members: []compute.Member{{From: 0, To: 1}, {From: 0, To: 1}}, Groups: []compute.Group{{Disjoint: disjoint}}}
	r := report.Report{
		Snapshot: snap, Date: time.Date(2030, 1, 2, 3, 4, 0, 0, time.UTC), EndRadius: report.DefaultEndRadius, Whole: whole,
		Sources:  []string{snap.Topology().Name},
		Services: []report.Service{testenv.Must(report.Plan(t.Context(), snap, snap.Topology().Name, req, search))},
	}
	if whole {
		r.Audit = &report.Audit{Audit: &survey.Audit{Protected: 1}}
	}
	return testenv.Must(r.Build(t.Context()))
}

const (
	placed = "nodes: [{name: a, lat: 0, lon: 0}, {name: z, lat: 0, lon: 1}]\n"
	north  = "{a: a, b: z, route: '0,0 0.1,0.1 0.5,0.5 0.9,0.1 1,0'}"
	south  = "{a: a, b: z, route: '0,0 0.5,-0.5 1,0'}"
	// beside comes up to north, and follows it at 79 m.
	beside = "{a: a, b: z, route: '0,0 0.2,-0.1 0.3,0.299 0.4,0.399 0.6,-0.3 1,0'}"
)

func TestVerdicts(t *testing.T) {
	for network, want := range map[string]string{
		placed + "links: [" + north + ", " + south + "]":                        "good Diverse",
		"nodes: [a, z]\nlinks: [" + north + ", " + south + "]":                  "good Diverse",
		placed + "links: [{a: a, b: z, srlgs: 1}, {a: a, b: z, srlgs: 2}]":      "good Diverse [By the records, the legs share no circuit, no risk and no site between their ends. That rests on lists",
		placed + "links: [" + north + ", " + beside + "]":                       "doubt Not shown to be diverse [The legs come within 79 m",
		"nodes: [a, z]\nlinks: [" + north + ", " + beside + "]":                 "doubt Not shown to be diverse [The legs come within 79 m",
		placed + "links: [" + north + ", {a: a, b: z}]":                         "has no route or risk data for 1 of its 1 circuit",
		placed + "links: [" + north + ", {a: a, b: z, srlgs: 1, surveyed: no}]": "doubt Not shown",
		placed + "stale: true\nlinks: [" + north + ", " + south + "]":           "doubt Not shown to be diverse [The topology is out of date",
		placed + "links: [{a: a, b: z, srlgs: 1}, {a: a, b: z, srlgs: 1}]":      "bad Not diverse [The legs share the risk",
		placed + "links: [" + north + "]":                                       "bad Not diverse [The legs share the circuit",
		placed + "links: []":                                                    "bad Not protected [Leg 1 has no path",
	} {
		// The legs ask only for different links, and are judged on everything.
		if got := fmt.Sprint(build(t, network, compute.LinkDisjoint, false).Services[0].Verdict); !strings.Contains(got, want) {
			t.Errorf("%s\ngot %s, want %s", network, got, want)
		}
	}
}

func TestANetworkWhoseRoutesWereNeverComparedIsNotDiverse(t *testing.T) {
	listed := strings.NewReplacer("route", "srlgs: 1, route")
	for links, want := range map[string]string{north + ", " + south: "good", north + ", " + beside: "doubt", listed.Replace(north + ", " + beside): "good"} {
		if got := build(t, placed+"links: ["+links+"]", compute.LinkDisjoint, true).Network.Verdict; got.Grade != want {
			t.Errorf("%s: got %v, want %s", links, got, want)
		}
	}
}

func TestWhetherSharingIsAvoidable(t *testing.T) {
	for links, want := range map[string]string{
		"{a: a, b: z, srlgs: 1}, {a: a, b: z, srlgs: 1}":                                                       "No. Every path",
		"{a: a, b: z, srlgs: 1}, {a: a, b: z, srlgs: 1}, {a: a, b: z, te_metric: 99}":                          "Yes. Other paths",
		"{a: a, b: z, srlgs: [1, 2]}, {a: a, b: z, srlgs: [1, 3]}, {a: a, b: z, srlgs: [2, 3], te_metric: 99}": "Not without a loss",
	} {
		if shared := build(t, placed+"links: ["+links+"]", compute.LinkDisjoint, false).Services[0].Shared; len(shared) != 1 || !strings.HasPrefix(shared[0].Avoidable, want) {
			t.Errorf("%s: got %v, want %s", links, shared, want)
		}
	}
}

// outline returns the elements and attributes that a browser would see, and the text.
func outline(page *report.Page) (markup []string, text string) {
	for n := range testenv.Must(html.Parse(strings.NewReader(string(testenv.Must(page.HTML()))))).Descendants() {
		if n.Type == html.TextNode {
			text += n.Data
		} else {
			markup = append(markup, n.Data+fmt.Sprint(n.Attr))
		}
	}
	return markup, text
}

func TestOutsideTextStaysText(t *testing.T) {
	const network = `
name: 'network@'
cuts: {per_km_year: 0.003, repair_hours: 12}
risks: [{name: 'duct@', kind: 'kind@', length_km: 3, route: '0.1,0 0.2,0'}]
nodes: [{name: 'a@', lat: 0, lon: 0}, {name: 'z@', lat: 0, lon: 1}]
links:
  - {a: 'a@', b: 'z@', circuit: 'one@', carrier: 'carrier@', srlgs: 'duct@', length_km: 120, route: '0,0 1,0'}
  - {a: 'a@', b: 'z@', circuit: 'two@', carrier: 'carrier@', srlgs: 'duct@', length_km: 130, route: '0,0 0.2,0 0.5,0.2 1,0'}`
	const odd = `</title></text></svg><script>x()</script><img src="x"> &amp; <!-- {{.}} %s`
	for _, whole := range []bool{false, true} {
		want, plain := outline(build(t, strings.ReplaceAll(network, "@", "§"), compute.SRLGDisjoint, whole))
		got, text := outline(build(t, strings.ReplaceAll(network, "@", odd), compute.SRLGDisjoint, whole))
		if !slices.Equal(got, want) || text != strings.ReplaceAll(plain, "§", odd) {
			t.Errorf("names changed the page:\n%s\n%s", got, text)
		}
		for _, shown := range []string{"2030-01-02 03:04 UTC", "network§", "duct§", "a§", "one§", "carrier§"} {
			if !strings.Contains(plain, shown) {
				t.Errorf("the page lacks %q", shown)
			}
		}
		if markup := strings.Join(got, " "); strings.Contains(markup, "href") || strings.Contains(markup, "{ src ") || !strings.Contains(markup, report.Policy) {
			t.Errorf("the page is not self-contained: %s", markup)
		}
	}
}

func TestMapAcrossTheAntimeridian(t *testing.T) {
	const network = `
nodes: [{name: a, lat: -17, lon: 179}, {name: z, lat: -17, lon: -179}]
links: [{a: a, b: z, route: '179,-17 180,-16.8 -179,-17'}, {a: a, b: z}]`
	drawing := build(t, network, compute.LinkDisjoint, false).Services[0].Map
	if west, east := drawing.Marks[0].X, drawing.Marks[1].X; west > 100 || east < 800 {
		t.Errorf("the ends are at %d and %d", west, east)
	}
	for _, stroke := range drawing.Strokes {
		if strings.Count(stroke.Path, "M") != 1 {
			t.Errorf("a leg is broken: %s", stroke.Path)
		}
	}
}
