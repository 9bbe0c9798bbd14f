package srlg

import (
	"math"
	"net/netip"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

const plantYAML = `cuts: {per_km_year: 0.002, repair_hours: 12}
routers:
  - {name: oslo, tags: {country: NO}, availability_percent: 99.999}
circuits:
  - {circuit: 007, a: kiel, b: oslo, address: 10.128.0.1, carrier: Acme, length_km: 412.3, surveyed: yes,
     tags: [Country=DE, {country: [DK, dk]}], route: ["10.13,54.32,0 10.2,54.4", "11,55"]}
risks:
  - {name: duct, length_km: 12, tags: owner=City, links: [{circuit: 007}]}
  - {name: Duct, availability_percent: 99.9, links: [{circuit: C-2, a: kiel, b: rome}]}
`

func tagsOf(t *testing.T, texts ...string) Tags {
	t.Helper()
	tags, err := ParseTags(texts...)
	if err != nil {
		t.Fatal(err)
	}
	return tags
}

func wantCatalogue(t *testing.T, text string, want *Catalogue) {
	t.Helper()
	got, err := ParseCatalogue([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(want, got, cmpopts.EquateComparable(netip.Addr{})); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestCircuitsAndRouters(t *testing.T) {
	wantCatalogue(t, plantYAML, &Catalogue{
		Cuts:    Cuts{0.002, 12},
		Routers: []RouterEntry{{"oslo", tagsOf(t, "country=NO"), Available(99.999), 3}},
		Circuits: []CircuitEntry{{
			LinkRef{Circuit: "007", A: "kiel", B: "oslo", Addr: netip.MustParseAddr("10.128.0.1"), Line: 5},
			Circuit{
				ID: "007", Carrier: "Acme", LengthKm: 412.3, Surveyed: true, Tags: tagsOf(t, "country=DK", "country=DE"),
				Route: NewRoute([]Point{{54.32, 10.13}, {54.4, 10.2}}, []Point{{55, 11}}),
			},
		}},
		Entries: []Entry{{
			Name: "duct", Line: 8, LengthKm: 12, Tags: tagsOf(t, "owner=City"), Availability: Available(99.9),
			Links: []LinkRef{{Circuit: "007", Line: 8}, {Circuit: "C-2", A: "kiel", B: "rome", Line: 9}},
		}},
	})
}

func TestCircuitsInATable(t *testing.T) {
	wantCatalogue(t, "Risk,Circuit ID,a,b,Tags\nduct,C-1; C-2,,,country=CH\nduct,C-3,kiel,oslo,old\n", &Catalogue{
		Entries: []Entry{{
			Name: "duct", Line: 2, Tags: tagsOf(t, "country=CH"),
			Links: []LinkRef{{Circuit: "C-1", Line: 2}, {Circuit: "C-2", Line: 2}, {Circuit: "C-3", A: "kiel", B: "oslo", Line: 3}},
		}},
		Warnings: []string{`line 3: the tags were not read: "old" is no tag: write a key and a value, as in country=CH`},
	})
}

func TestFaultsOfThePlant(t *testing.T) {
	for text, want := range map[string]string{
		"routers: [{name: a, tags: [CH]}]":                  `line 1: tags: "CH" is no tag`,
		"routers: [{name: a, tags: 'a=b, c=d'}]":            "looks like several tags",
		"routers: [{name: a, tags: {country: }}]":           "country: expected a value",
		"routers: [{name: a, tags: {country: ' '}}]":        "has no value",
		"routers: [{name: a, tags: {'a/b': c}}]":            "is no key of a tag",
		"routers: [{tags: {a: b}}]":                         "needs a name",
		"routers: [{name: a, availability_percent: 101}]":   "availability_percent: ",
		"circuits: [{carrier: Acme}]":                       "needs both of its ends",
		"circuits: [{circuit: c, route: '54,10,55,11'}]":    "expected a longitude and a latitude",
		"circuits: [{circuit: c, route: '10,95'}]":          "expected a longitude and a latitude",
		"circuits: [{circuit: c, route: [[10, 54]]}]":       "route: expected lines",
		"circuits: [{circuit: c, length_kn: 3}]":            `did you mean "length_km"`,
		"cuts: {per_km_year: 0.1}":                          "give both",
		plantYAML + "  - {name: duct, length_km: 13}\n":     "line 10: \"duct\" has another",
		"routers: [{name: a, tags: {a: [" + many + "]}}]\n": "limit of 256 tags",
	} {
		if _, err := ParseCatalogue([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.80q: got %v, want %q", text, err, want)
		}
	}
}

var many = strings.Repeat("x, ", 257)

func TestTagsMatchInAnySpelling(t *testing.T) {
	tags := tagsOf(t, "Carrier = Öresund  Net", "country=CH").Union(tagsOf(t, "country=ch", "country=DE"))
	if got := tags.String(); got != "carrier=Öresund Net, country=CH, country=DE" {
		t.Errorf("got %s", got)
	}
	if !tags.Has(Tag{"CARRIER", "öresund net"}) || tags.Has(Tag{"carrier", "CH"}) {
		t.Error("Has minds letter case, or overlooks the key")
	}
}

func TestCuts(t *testing.T) {
	// 500 km are cut once a year, for 12 of its 8,766 hours.
	if got := (Cuts{0.002, 12}).Unavailability(500); math.Abs(got-0.001368) > 1e-6 {
		t.Errorf("got %g", got)
	}
}
