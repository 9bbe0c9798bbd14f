package web_test

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp/kb"

	"github.com/pced/pced/internal/testkit/testenv"
	"github.com/pced/pced/ted/topofile"
)

// The tests of this file hold the page to not misleading.

// small has parallel links, with a circuit ID and without, and a LAN.
const small = `
version: 1
name: harbour
nodes: [{name: København}, {name: Kiel}, {name: Oslo}, {name: quay, lan: true}]
links:
  - {a: København, b: Kiel, te_metric: 1, circuit: C-1, a_addr: 10.0.0.0, b_addr: 10.0.0.1}
  - {a: København, b: Kiel, te_metric: 1, circuit: C-2, a_addr: 10.0.0.2, b_addr: 10.0.0.3}
  - {a: København, b: Oslo, te_metric: 1, a_addr: 10.0.0.4, b_addr: 10.0.0.5}
  - {a: København, b: Oslo, te_metric: 1, a_addr: 10.0.0.6, b_addr: 10.0.0.7}
  - {a: Kiel, b: quay, te_metric: 1}
  - {a: Oslo, b: quay, te_metric: 1}
`

func TestTheDaemonComesAndGoes(t *testing.T) {
	t.Parallel()
	r := newRelay(t, serveDemo(t))
	b := open(t, r.url("#/lsps?name=bank-mad-fra-a"))
	b.click("#content", "bank-mad-fra-a")
	b.see("#heading", "bank-mad-fra-a", "Madrid → Frankfurt")
	away := func(b *browser) {
		r.stop()
		b.see("#connection", "Disconnected")
		b.see("#away", "This is the last that it said")
	}

	b.step(t, "an LSP is the same one after a restart", func(b *browser) {
		away(b)
		r.behind.Store(serveDemo(t, func(s *scene) { slices.Reverse(s.topology.Nodes) })) // so that they get other numbers
		b.see("#connection", "Live")
		b.see("#panel", "bank-mad-fra-a", "Madrid → Frankfurt", "Routed")
		b.script(`window.old = true; location.reload()`)
		b.until("the reload", func() bool {
			text, _ := b.run(`window.old ? '' : document.title`)
			return text == "bank-mad-fra-a · pced"
		})
	})
	b.step(t, "weak points run once the daemon is back", func(b *browser) {
		away(b)
		b.visit("#/sweep", "does not answer", "Try again")
		r.behind.Store(serveDemo(t))
		b.see("#panel", "Failures tried", "Oresund Bridge")
	})
	b.step(t, "another network takes the demo's place", func(b *browser) {
		b.visit("#/lsps?name=bank-mad-fra-a")
		b.click("#content", "bank-mad-fra-a")
		b.see("#heading", "Madrid → Frankfurt")
		away(b)
		r.behind.Store(serveTopology(t, testenv.Must(topofile.Parse([]byte(small)))))
		b.see("#connection", "Live")
		b.see("#totals", "harbour · 3 routers · 1 LAN")
		b.see("#panel", "This LSP is gone")
	})
	b.step(t, "parallel links and LANs are told apart", func(b *browser) {
		b.visit("#/router?name=København", "Kiel – København [C-1]", "Kiel – København [C-2]", "København – Oslo (10.0.0.4)", "København – Oslo (10.0.0.6)")
		b.miss("#panel", "Cut all its fibres")
		b.click("#content", "København – Oslo (10.0.0.6)")
		b.see("#panel", "10.0.0.6, 10.0.0.7")
		b.visit("#/router?name=quay")
		b.see(".kind", "LAN")
		b.miss("#panel", "Find a pair from here")
		b.search("quay", "quay\nLAN")
	})
	b.step(t, "what is not known is not called safe", func(b *browser) {
		b.visit("#/", "No router has a PCEP session")
		b.miss("#panel", "All is well", "Nothing needs attention")
		b.visit("#/pair?from=Kiel&to=København&disjoint=link")
		b.see(".verdict", "Disjoint: no shared", "2 links have no route or risk on record")
		r.behind.Load().call("PUT intent/drains/works", `{"links": [{"circuit": "C-1"}]}`)
		b.visit("#/drain?name=works", "Not known to be clear")
		b.miss("#panel", "Clear", "safe to start")
		b.visit("#/link?circuit=C-2&if=drained", "Not known to be safe")
	})
	b.step(t, "a name is found without its accents", func(b *browser) {
		b.search("kobenhavn", "København\nRouter")
		b.visit("#/routers?name=kobenhavn", "København")
		b.visit("#/pair?from=kobenhavn&to=kiel", "København › Kiel")
	})
}

func TestAFrozenDaemonIsNotLive(t *testing.T) {
	t.Parallel()
	r := newRelay(t, serveTopology(t, testenv.Must(topofile.Parse([]byte(small)))))
	b := open(t, r.url(""))
	b.see("#connection", "Live")
	r.frozen.Lock()
	said := evaluate[string](b, `return (await import('/assets/api.js')).json('summary', {patience: 100}).catch((error) => error.message)`)
	if !strings.Contains(said, "did not answer within") {
		t.Errorf("a request without an answer gave %q", said)
	}
	b.see("#connection", "Disconnected")
	r.frozen.Unlock()
	b.see("#connection", "Live")
}

// search types into the header's field, and waits for some hits.
func (b *browser) search(text string, hits ...string) {
	b.tb.Helper()
	b.script(`document.getElementById('search').focus()`)
	b.press(text)
	b.see("#hits", hits...)
	b.press(kb.Escape)
}

func (b *browser) focused() string {
	b.tb.Helper()
	return evaluate[string](b, `return document.activeElement.innerText.trim()`)
}

// figure returns the number that a pattern's group finds within a selector, or 0.
func (b *browser) figure(selector, pattern string) (n int) {
	b.tb.Helper()
	if found := regexp.MustCompile(pattern).FindStringSubmatch(b.text(selector)); found != nil {
		n = testenv.Must(strconv.Atoi(found[1]))
	}
	return n
}

func TestWhatIsShown(t *testing.T) {
	t.Parallel()
	s := serveDemo(t)
	b := open(t, s.url(""))
	b.see("#panel", "1 LSP without a path")

	b.step(t, "a router has the figures of its row among the weak points", func(b *browser) {
		for _, router := range []string{"London", "Frankfurt"} {
			b.visit("#/sweep?all=yes", "Failures tried")
			row := fmt.Sprintf(`#content a[href="#/router?name=%s"]`, router)
			want := [3]int{b.figure(row, `breaks (\d+)`), b.figure(row, `(\d+) outage`), b.figure(row, `(\d+) LSPs? ending there`)}
			b.visit("#/router?name="+router, "LSPS THAT PASS THROUGH", "LSPS THAT START OR END HERE")
			got := [3]int{b.figure(".figures", `(\d+)\nPassing`), b.figure(".verdict", `(\d+) groups? would lose every`), b.figure(".figures", `(\d+)\nEnding`)}
			if got != want || want[0] == 0 || want[2] == 0 {
				b.tb.Errorf("%s: passing, outages and ending are %v on its page, and %v in its row", router, got, want)
			}
		}
	})
	b.step(t, "a weak point says why it ranks so", func(b *browser) {
		b.visit("#/sweep")
		b.see(`#content a[href^="#/risk?id=Oresund"]`, "2 outages", "leaves 3 without a path")
	})
	b.step(t, "a withheld path names the risk to blame", func(b *browser) {
		b.visit("#/group?name=bank-osl-ams")
		b.see(".problem", "Oresund Bridge")
		b.miss("#panel", "kept before")
	})
	b.step(t, "every filter is visible and removable", func(b *browser) {
		b.visit("#/router?name=London")
		b.click("#content", "Its groups")
		b.see("#panel", "Ends at London", "All 4", "Disjoint 4")
		b.miss(".choices", "Shared risk")
		b.visit("#/groups?router=London&state=shared", "Ends at London", "Shared risk 0", "None passes these filters")
		b.click(".filters", "Ends at London")
		b.see("#panel", "Shared risk 2", "trading-sto-fra")

		b.visit("#/groups")
		b.script(`document.querySelector('#controls input').focus()`)
		b.press("video")
		b.see("#content", "All 4")
		b.press(kb.Escape)
		b.see("#content", "trading-sto-fra", "Shared risk 2")
		if typed := b.value("#controls input"); typed != "" {
			b.tb.Errorf("the box still has %q", typed)
		}
	})
	b.step(t, "search, filters and forms match by one rule", func(b *browser) {
		b.search("Londn", "London\nDid you mean this router?")
		b.search("kobenhavn", "Copenhagen\nDid you mean")
		b.search(" bank", "bank-", "more groups…", "more LSPs…")
		b.search("102", "Oresund Bridge\nRisk")
		b.search("London-Paris", "London – Paris")
		b.search("paris london", "London – Paris")
		b.search("bir-125", "London – Paris [BIR-125]")
		b.visit("#/groups?name=+BANK+osl", "bank-osl-ams")
		b.visit("#/lsps?name=bnak-osl", "Did you mean bank-osl-ams-")
		b.visit("#/risks?name=102", "Oresund Bridge")
		b.visit("#/pair?from=Londn&to=paris", "Did you mean London?")
		b.click(".verdict", "London")
		b.see("#content", "London › Paris")
	})
	b.step(t, "a click on the map keeps what was typed", func(b *browser) {
		b.visit("#/pair", "first router")
		b.press("0")
		b.script(`document.getElementsByName('to')[0].focus()`)
		b.press("Rome")
		b.clickSpot(halfway("Lyon", "Lyon"))
		b.see("#content", "Lyon › ", " › Rome")
		if from, to := b.value("[name=from]"), b.value("[name=to]"); from != "Lyon" || to != "Rome" {
			b.tb.Errorf("the form has %q and %q", from, to)
		}
	})
	b.step(t, "figures and reasons are in plain words", func(b *browser) {
		b.visit("#/pair?from=London&to=Paris&metric=delay", "1 hop · 2.15 ms")
		b.miss("#content", "Delay 2,145")
		b.visit("#/link?a=Lisbon&b=Porto&if=drained", "Not safe to drain")
		b.visit("#/link?a=Geneva&b=Lyon&if=drained", "Safe to drain", "not the IGP’s own traffic")
		b.visit("#/pair?from=Lisbon&to=Paris&max-jitter=1", "No path", "jitter")
		b.miss("#content", "a metric that")
	})
	b.step(t, "what is to blame comes with the nearest value that works", func(b *browser) {
		b.visit("#/pair?from=Lisbon&to=Paris&max-delay=1ms", "No path", "WHAT WOULD WORK")
		b.click(".tally li:last-child", "Most delay")
		b.see("#content", "Disjoint: no shared")
	})
	b.step(t, "a drain tells its state, its year and what it drains", func(b *browser) {
		s.call("PUT intent/drains/far", `{"srlgs": ["Lille duct"], "start": "2130-05-05T12:00:00Z", "end": "2130-05-06T12:00:00Z"}`)
		s.call("PUT intent/drains/now", `{"links": [{"a": "Madrid", "b": "Seville"}]}`)
		s.call("PUT intent/drains/past", fmt.Sprintf(`{"nodes": ["Vigo"], "start": "2001-01-01T12:00:00Z", "end": %q}`, time.Now().Add(time.Second).Format(time.RFC3339Nano)))
		b.visit("#/calendar")
		b.see(`a[href$="name=past"]`, "Over", "Drains router Vigo")
		b.see(`a[href$="name=far"]`, "Planned", "May 2130", "Drains risk Lille duct")
		b.visit("#/link?a=Madrid&b=Seville", "Drained", "now drains link Madrid – Seville")
		b.visit("#/risk?id=108", "Drained: 1 of its 2 links")
		b.visit("#/risk?id=109", "A drain is planned", "2130")
	})
	b.step(t, "a standby says what it does not know", func(b *browser) {
		b.visit("#/drain?name=now", "Clear: safe to start the work")
		b.script(`
			window.send = fetch;
			fetch = async (url, options) => (
				url.pathname?.endsWith('/summary') ? Response.json({...await (await send(url, options)).json(), leadership: {leader: false}}) : send(url, options));
			window.pced.store.invalidate()`)
		b.see("#panel", "Not known to be clear", "standby")
		b.miss("#panel", "safe to start", "End this drain")
		b.visit("#/proposals", "This daemon is a standby")
		b.miss("#content", "Nothing waits")
		b.visit("#/timeline", "history lacks the leader’s moves")
		b.script(`fetch = send`)
		s.call("DELETE intent/drains/now", "")
	})
	b.step(t, "the keyboard reaches every control, and keeps its place", func(b *browser) {
		b.visit("#/link?a=London&b=Paris", "Cut this fibre")
		b.script(`document.getElementById('panel').focus()`)
		b.until("the focus on the button", func() bool { b.press("j"); return b.focused() == "Cut this fibre" })
		b.press("jk")
		s.call("PUT intent/drains/live", `{"links": [{"a": "London", "b": "Paris"}], "start": "2130-01-01T12:00:00Z"}`)
		b.see("#content", "A drain is planned")
		if got := b.focused(); got != "Cut this fibre" {
			b.tb.Errorf("an update moved the focus to %.80q", got)
		}

		b.visit("#/groups", "video-opo-bcn")
		b.click("#content", "research-gva-ams")
		b.see("#heading", "research-gva-ams")
		b.script(`history.back()`)
		b.see("#heading", "Groups")
		b.until("the row in view, with the focus", func() bool {
			return strings.HasPrefix(b.focused(), "research-gva-ams") && evaluate[bool](b, `
				return document.getElementById('panel').scrollTop > 0 && document.activeElement.getBoundingClientRect().bottom <= innerHeight + 1`)
		})
	})
	b.checkConsole()
}

func TestWhatACutIsCalled(t *testing.T) {
	t.Parallel()
	s := serveDemo(t, onlyRSVP)
	b := open(t, s.url(""))
	b.see("#panel", "1 LSP without a path")
	mend := func(b *browser) {
		b.click("#cuts", "Mend")
		b.see("#totals", "68 links")
		s.call("POST reoptimize?wait=30", `{"gain_percent": 0}`)
	}

	b.step(t, "a move for the group is not called cheaper", func(b *browser) {
		b.visit("#/link?a=Geneva&b=Milan")
		b.click("#content", "Cut this fibre")
		b.see(".verdict", "LSPs routed")
		s.call("POST reoptimize?wait=30", `{"gain_percent": 0}`)
		mend(b)
		b.visit("#/group?name=trading-lon-mil", "Disjoint: no shared", "Moved for the sake of its group")
		b.click(".card h2", "trading-lon-mil-a")
		b.see(".timeline li:first-child", "Moved for the sake of its group")
	})
	b.step(t, "a repair that shares is not green", func(b *browser) {
		b.visit("#/link?a=Dublin&b=Bristol")
		b.click("#content", "Cut this fibre")
		b.see("#heading", "Bristol – Dublin")
		b.see(".verdict.warn", "3 groups now share a risk")
		b.see("#content", "bank-dub-ams", "cloud-dub-fra", "mobile-man-lon")
		mend(b)
	})
	b.step(t, "outages come first, and a router is cut off", func(b *browser) {
		b.visit("#/router?name=Vienna")
		b.click("#content", "Cut all its fibres")
		b.see(".verdict.bad", "Outage of")
		b.visit("#/")
		b.see(".concern:first-of-type", "no member that works", "bank-vie-zrh", "video-cgn-vie", "Outage")
		b.miss(".concern:first-of-type", "Member down")
		b.visit("#/groups")
		b.see(".list li:first-child", "Outage")
		b.visit("#/router?name=Vienna", "Cut off", "Prague – Vienna", "Mend its fibres")
		b.see(".list li:first-child .badge", "Cut")
		b.miss("#panel", "No lasting harm")
	})
	b.checkConsole()
}
