package web_test

import (
	"net/url"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"

	"github.com/pced/pced/pcep"
	"github.com/pced/pced/ted"
)

// hostile is a name that would run a script, were it taken for HTML.
const hostile = `<img src=x onerror=alert(1)>`

func rename(from, to string) func(*scene) {
	return func(s *scene) {
		var names []*string
		for _, n := range s.topology.Nodes {
			names = append(names, &n.Name)
		}
		for _, l := range s.topology.Links {
			names = append(names, &l.A, &l.B)
		}
		for i := range s.services {
			names = append(names, &s.services[i].From, &s.services[i].To)
		}
		for _, name := range names {
			if *name == from {
				*name = to
			}
		}
	}
}

// onlyRSVP leaves the IGP no path to move, so that only a PCUpd can.
func onlyRSVP(s *scene) {
	for i := range s.services {
		s.services[i].Setup, s.services[i].FlexAlgo = pcep.SetupRSVP, 0
	}
}

func TestCutAFibreAndWatchTheRepair(t *testing.T) {
	for name, open := range map[string]func(testing.TB, string) *browser{"chromium": open, "firefox": openFirefox} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := serveDemo(t, rename("Berlin", hostile), onlyRSVP)
			b := open(t, s.url(""))
			cutAndWatch(b)
			if name == "chromium" {
				b.checkConsole()
				return
			}
			for _, view := range mainViews {
				b.visit(view.address, view.shows)
			}
			planADrain(b)
		})
	}
}

func cutAndWatch(b *browser) {
	b.see("#panel", "Needs attention", "1 LSP without a path", "2 groups sharing a risk", "Oresund Bridge")

	b.press("5")
	b.see("#content", "first router")
	b.clickSpot(halfway("Stockholm", "Stockholm"))
	b.see("#content", "last router")
	b.clickSpot(halfway("Frankfurt", "Frankfurt"))
	b.see("#content", "Stockholm › Malmo › "+hostile+" › Frankfurt", "They share Oresund Bridge", "proved")
	b.seeSpot(halfway("Malmo", "Stockholm"), "path-0")
	b.seeSpot(halfway("Oslo", "Stockholm"), "path-1")

	const direct = "Warsaw › " + hostile + " › Frankfurt"
	b.press("/")
	b.press(kb.Backspace + "bank-waw") // chromedp types a key even if the page has taken it
	b.see("#hits", "bank-waw-fra")
	b.press(kb.Enter)
	b.see("#panel", "bank-waw-fra", "Disjoint", direct)
	b.seeSpot(halfway(hostile, "Frankfurt"), "path-0", "path-1")
	b.clickSpot(halfway(hostile, "Frankfurt"))
	b.see("#panel", hostile+" – Frankfurt", "Cut this fibre", "bank-waw-fra-")
	b.click("#content", "Cut this fibre")
	b.until("the group on other paths", func() bool {
		shown := b.text("#panel")
		return strings.Contains(shown, "Disjoint: no shared") && strings.Contains(shown, "Its path failed") &&
			strings.Count(shown, "Routed") == 2 && !strings.Contains(b.text(".route"), direct)
	})
	b.see(".route", "Warsaw › "+hostile+" › Hamburg")
	b.seeSpot(halfway(hostile, "Hamburg"), "path-0", "path-1")
	b.seeSpot(halfway(hostile, "Frankfurt"), "bad")

	b.see("#totals", "67 links")
	b.click("#cuts", "Mend")
	b.see("#totals", "68 links")

	if n := evaluate[int](b, `return document.querySelectorAll('[onerror], img[src="x"]').length`); n > 0 {
		b.tb.Errorf("the name became %d elements", n)
	}
}

// mainViews has an address of each kind of view that the demo fills as it starts.
var mainViews = []struct{ address, shows string }{
	{"#/", "Needs attention"},
	{"#/services", "Create a service"},
	{"#/service?name=bank-fra-mil", "Protected: no shared"},
	{"#/new-service?from=Lisbon&to=Paris", "It would be protected"},
	{"#/groups?state=shared&router=Stockholm", "trading-sto-fra"},
	{"#/group?name=trading-sto-fra", "Oresund Bridge"},
	{"#/lsps?condition=no-path", "bank-osl-ams"},
	{"#/risks?shared=true", "Oresund Bridge"},
	{"#/risk?id=102", "would lose every member"},
	{"#/links?name=paris", "London – Paris"},
	{"#/link?a=London&b=Paris&if=drained", "to drain"},
	{"#/router?name=Prague", "Prague – Vienna"},
	{"#/pair?from=Lisbon&to=Paris&disjoint=link&metric=delay&max-hops=9", "Disjoint: no shared link"},
	{"#/sweep", "Risk · breaks"},
	{"#/advice", "could protect 2 more groups"},
	{"#/calendar", "Plan a drain"},
	{"#/new-drain?node=Lyon", "Not safe to drain"},
	{"#/proposals", "THE POLICY"},
	{"#/reoptimise", "would move"},
	{"#/timeline?group=bank-lis-par", "Got a path"},
}

func TestAddresses(t *testing.T) {
	t.Parallel()
	s := serveDemo(t, rename("Berlin", hostile), func(s *scene) {
		for _, n := range s.topology.Nodes {
			n.Position = ted.Optional[ted.Position]{} // the map is then laid out
		}
	})
	b, name := open(t, s.url("#/group?name=bank-osl-ams")), url.QueryEscape(hostile)
	b.see("#panel", "Not protected", "No path", "Withhold a path", "Routed")
	b.click(".card h2", "bank-osl-ams-a")
	b.see("#panel", "Oslo → Amsterdam", "HISTORY", "RSVP-TE")
	b.visit("#/risk?id=102&if=drained", "would keep every member on it")
	b.visit("#/link?a=Prague&b="+name, "Between "+hostile+" and Prague")
	b.visit("#/risk?id=101")
	b.seeSpot(halfway("London", "Paris"), "lit")
	b.press("t")
	b.seeSpot(halfway("London", "Brussels"), "lit")

	for address, says := range map[string]string{
		"#/constructor":                           "There is no such view",
		"#/link?a=Prague&b=Lisbon":                "no such link",
		"#/link?a=Prag&b=Vienna":                  "Did you mean Prague?",
		"#/group?name=bank-osl-amz":               "Did you mean bank-osl-ams",
		"#/group":                                 "The address does not say which group",
		"#/service?name=none":                     "There is no service “none”",
		"#/drain?name=none":                       "There is no drain “none”",
		"#/lsp?id=abc":                            "The address does not say which LSP",
		"#/lsp?id=99999":                          "This LSP is gone",
		"#/proposal?id=x":                         "The address does not say which proposal",
		"#/proposal?id=1":                         "This proposal is gone",
		"#/risk?id=999":                           "There is no risk “999”",
		"#/lsps?condition=sad":                    "“sad” is not one of routed",
		"#/lsps?cursor=x":                         "no such page",
		"#/lsps?colour=red":                       "no filter “colour”",
		"#/timeline?when=noon":                    "“noon” is not a date and time",
		"#/timeline?at=2001-01-01T00:00":          "does not reach back so far",
		"#/calendar?day=31":                       "is not a date",
		"#/reoptimise?gain=200":                   "not a number from 0 to 100",
		"#/pair?from=Lisbon&to=Rome&max-hops=1.5": "Most hops: “1.5” is not a whole number",
	} {
		b.visit(address, says)
		b.miss("#panel", "validation", "query.", "path.", "body.")
	}
	b.checkConsole()
}
