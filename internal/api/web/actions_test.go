package web_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp/kb"

	"github.com/pced/pced/config"
)

// proposing makes drains wait for approval.
func proposing(s *scene) {
	s.settings.Approval = []config.ApprovalRule{{Causes: []string{"drain"}, Mode: "propose"}}
}

// lacks fails if the answer to a GET holds a text.
func (s *site) lacks(b *browser, path, text string) {
	b.tb.Helper()
	if answer := s.call("GET "+path, ""); strings.Contains(answer, text) {
		b.tb.Errorf("%s has %q: %s", path, text, answer)
	}
}

// overtake runs a script between the page's last look and its next request of a method.
func (b *browser) overtake(method, script string) {
	b.script(`
		const send = fetch;
		fetch = async (url, options) => {
			if (options.method !== args[0]) return send(url, options);
			fetch = send;
			`+script+`;
			return send(url, options);
		}`, method)
}

func TestSellAService(t *testing.T) {
	t.Parallel()
	s := serveDemo(t)
	b := open(t, s.url("#/pair?from=Lisbon&to=Paris&co-routed=yes"))
	b.see("#content", "Disjoint: no shared", "The way back takes the same links", "AVAILABILITY", "down a year")

	b.step(t, "the forms have every field of the vocabulary", func(b *browser) {
		b.click("#content", "Create a service from this pair")
		b.see("#content", "It would be protected", "Give the service a name")
		missing := evaluate[[]string](b, `
			const {constraints, terms, handling} = await (await fetch('/assets/vocabulary.json')).json();
			const flags = [...constraints, ...terms, ...handling].map(({flag}) => flag);
			return flags.length > 30 ? flags.filter((flag) => document.getElementsByName(flag).length !== 1) : ['too few']`)
		if len(missing) > 0 {
			b.tb.Errorf("the form lacks %q", missing)
		}
	})
	b.step(t, "it is created after its effect is shown", func(b *browser) {
		b.fill("bandwidth", "60G")
		b.fill("name", "gold")
		b.see("#content", "gold-a", "gold-b", "Back over the same routers", "No other LSP would move")
		b.seeSpot(halfway("Lisbon", "Porto"), "path-0", "path-1")
		s.lacks(b, "intent", "gold")

		b.click("#content", "Create this service")
		b.see("#notice", "Created the service gold")
		b.see("#panel", "Lisbon ⇄ Paris", "Protected: no shared", "gold-b-back", "Takes the same links", "down a year")
		b.seeSpot(halfway("Lisbon", "Madrid"), "path-0", "path-1")
		s.await("intent/services/gold", `"bandwidth_bps":60000000000`)
		s.await("intent/services/gold", `"co_routed":true`)
		b.visit("#/services?name=gold", "Protected", "60 Gb/s")
		b.search("gold", "gold\nService")
	})
	b.step(t, "one that is taken or unsound is not offered as sound", func(b *browser) {
		b.visit("#/new-service?from=Rome&to=Paris&name=gold", "There is a service “gold” already")
		b.miss("#content", "Create this service", "all the same")
		b.visit("#/new-service?from=Oslo&to=Paris&name=tin", "They would share Oresund Bridge", "Create it all the same")
	})
	b.step(t, "its load is shown now and at worst", func(b *browser) {
		b.visit("#/links?name=lisbon", "Lisbon – Madrid", "of 100 Gb/s")
		b.see("#legend", "Up to 50%", "Overbooked")
		b.seeSpot(halfway("Lisbon", "Madrid"), "load-1", "load-2")
		b.click("#content", "Lisbon – Madrid")
		b.see("#content", "LOAD", "gold-", "60 Gb/s")
		b.visit("#/links")
		b.click("#content", "At worst")
		b.see("#content", "Worked out at", " fails; ")
	})
	b.step(t, "it is deleted after a warning", func(b *browser) {
		b.visit("#/service?name=gold")
		b.click("#content", "Delete…")
		b.see("#content", "Its 4 LSPs would be torn down")
		b.click("#content", "Delete gold")
		b.see("#notice", "Deleted the service gold")
		s.lacks(b, "intent", "gold")
	})
	b.checkConsole()
}

// planADrain plans one for the 14th of next month.
func planADrain(b *browser) {
	b.visit("#/calendar")
	b.click("#content", "Later")
	b.see("#content", strings.ToUpper(nextMonth().Format("January 2006")))
	b.click(".month", "14")
	b.see("#content", "No drain.")
	b.click("#content", "Plan a drain")
	b.see("#content", "Name what to drain")
	b.press("0")
	b.clickSpot(halfway("Lyon", "Paris"))
	b.see("#content", "Drains link Lyon – Paris", "14 "+nextMonth().Format("Jan"), "to drain", "LSPs moved")
	b.fill("name", "CHG-1")
	b.click("#content", "Create ")
	b.see("#panel", "DRAIN", "CHG-1", "Planned")
	b.visit("#/calendar?month=" + nextMonth().Format("2006-01"))
	b.see(".busy", "14\n1 drain")
}

func nextMonth() time.Time {
	year, month, _ := time.Now().Date()
	return time.Date(year, month+1, 14, 1, 0, 0, 0, time.Local)
}

func TestAMaintenanceNight(t *testing.T) {
	t.Parallel()
	s := serveDemo(t, onlyRSVP)
	b := open(t, s.url(""))
	b.see("#panel", "1 LSP without a path")

	b.step(t, "a drain is planned on the calendar", planADrain)
	b.step(t, "drains that conflict are named", func(b *browser) {
		start := nextMonth().Format(time.RFC3339)
		s.call("PUT intent/drains/east", fmt.Sprintf(`{"links": [{"a": "Paris", "b": "Strasbourg"}, {"a": "Paris", "b": "Brussels"}], "start": %q}`, start))
		s.call("PUT intent/drains/west", fmt.Sprintf(`{"links": [{"a": "Paris", "b": "Bordeaux"}], "start": %q}`, start))
		b.visit("#/calendar", "These drains conflict", "east", "west")
		b.visit("#/drain?name=west", "These drains conflict", "AT THE SAME TIME")
		b.click("#content", "Cancel this drain…")
		b.overtake("DELETE", `await send(url, {method: 'PUT', headers: {'Content-Type': 'application/json'},
			body: JSON.stringify({...await (await send(url)).json(), reason: 'moved up'})})`)
		b.click("#content", "Cancel west")
		b.see("#notice", "Nothing was changed")
		b.see("#panel", "moved up")
		b.click("#content", "Cancel west")
		b.see("#notice", "Deleted the drain west")
	})
	b.step(t, "a drain is judged with the others of its time", func(b *browser) {
		b.visit("#/new-drain?name=mine&link=Lyon,Geneva", "Not safe to drain", "That is the outcome on 14 "+nextMonth().Format("Jan"), "together with CHG-1 and east")
		b.set("end", time.Now().Add(2*time.Hour).Format("2006-01-02T15:04"))
		b.see("#content", "Safe to drain", "Create this drain")
	})
	b.step(t, "nothing is created over a change that was not shown", func(b *browser) {
		b.overtake("PATCH", `await send('/api/v1/intent/drains/east', {method: 'DELETE'})`)
		b.click("#content", "Create this drain")
		b.see("#notice", "Nothing was changed")
		s.lacks(b, "intent", "mine")
		s.call("DELETE intent/drains/CHG-1", "")
	})

	const before = "Lyon › Geneva"
	var earlier time.Time
	b.step(t, "a drain starts and ends", func(b *browser) {
		earlier = time.Now()
		b.visit("#/link?a=Lyon&b=Geneva")
		b.click("#content", "Plan a drain")
		b.see("#content", "Safe to drain", "LSPS AFTERWARDS", "cloud-mrs-fra")
		b.fill("name", "CHG-2")
		b.click("#content", "Create this drain")
		b.see("#panel", "CHG-2", "Clear: safe to start the work")
		b.click("#content", "End this drain…")
		b.see("#content", "be sure that the work is done", "would move at once")
		s.await("intent", "CHG-2")
		b.click("#content", "End CHG-2")
		b.see("#notice", "Deleted the drain CHG-2")
		s.lacks(b, "intent", "CHG-2")
	})
	b.step(t, "the timeline draws the routes of a past moment", func(b *browser) {
		b.visit("#/group?name=cloud-mrs-fra")
		b.miss(".route", before)
		b.click("#content", "Its timeline")
		b.click(".timeline", "")
		b.see("#panel", "The map shows the routes at", "Left a drain", "CHG-2")
		b.see(".picked", "cloud-mrs-fra")
		b.miss(".route", before)
		b.visit("#/timeline?group=cloud-mrs-fra&at=" + earlier.UTC().Format("2006-01-02T15:04:05.000Z"))
		b.see(".route", before)
		b.miss("#content", "TE 0")
		b.seeSpot(halfway("Lyon", "Geneva"), "path-0", "path-1")
		b.set("when", "2001-01-01T00:00")
		b.see("#content", "does not reach back so far")
	})
	b.step(t, "re-optimising moves what it showed", func(b *browser) {
		b.visit("#/group?name=cloud-mrs-fra")
		b.click("#content", "Re-optimise…")
		b.see("#content", "Group cloud-mrs-fra")
		b.fill("gain", "0")
		b.see("#content", "would move", "NOW", "AFTERWARDS", before)
		s.lacks(b, "groups/cloud-mrs-fra", `"Lyon","Geneva"`)
		b.overtake("POST", `options.body = options.body.replace(/"only":\["/, '$&stale')`)
		b.click("#content", "Move ")
		b.see("#notice", "Nothing was moved")
		s.lacks(b, "groups/cloud-mrs-fra", `"Lyon","Geneva"`)
		b.visit("#/calendar", "Plan a drain")
		b.visit("#/reoptimise?group=cloud-mrs-fra&gain=0", "would move")
		b.click("#content", "Move ")
		b.see("#notice", "Moved ")
		s.await("groups/cloud-mrs-fra", `"Lyon","Geneva"`)
		s.lacks(b, "groups/trading-lon-mil", `"Lyon","Geneva"`)
	})
	b.checkConsole("412")
}

const lyonGeneva = `{"links": [{"a": "Lyon", "b": "Geneva"}], "reason": "bridge works"}`

func TestApproval(t *testing.T) {
	const (
		reader   = "0123456789abcdef0123"
		operator = "fedcba9876543210fedc"
	)
	t.Setenv("READER", reader)
	t.Setenv("OPERATOR", operator)
	s := serveDemo(t, onlyRSVP, proposing, func(s *scene) {
		s.settings.HTTP.Tokens = []config.Token{{Name: "noc", Role: config.RoleReadOnly, Env: "READER"}, {Name: "bob", Role: config.RoleOperator, Env: "OPERATOR"}}
	})
	s.token = operator
	s.await("summary", `"1 LSP without a path"`)
	s.call("PUT intent/drains/works", lyonGeneva)
	s.call("PUT intent/services/gold", `{"from": "Lisbon", "to": "Madrid", "disjoint": ["link"]}`)

	b := open(t, s.url("#/drain?name=works"))
	b.see("#sign-in[open]", "Sign in")
	b.press("wrong" + kb.Enter)
	b.see("#sign-in[open]", "refused")
	b.press(reader + kb.Enter)
	b.see("#panel", "Not safe to start the work", "WAITING FOR APPROVAL")
	b.see("#connection", "Live")

	b.step(t, "a read-only token sees no control", func(b *browser) {
		check := func() {
			b.miss("#tabs, #content :is(button, .button)", "Create", "Plan a drain", "End", "Delete", "Approve", "Reject", "Re-optimise", "Move", "Cut")
		}
		b.click("#content", "cloud-mrs-fra")
		b.see("#panel", "PROPOSAL", "AFTERWARDS")
		check()
		for address, shows := range map[string]string{
			"#/services": "gold", "#/service?name=gold&confirm=yes": "Leg a", "#/group?name=bank-lis-par": "Its timeline",
			"#/pair?from=Lisbon&to=Paris": "Disjoint", "#/new-service?from=Lisbon&to=Paris&name=x": "needs an operator’s token",
			"#/calendar": "works", "#/drain?name=works&confirm=yes": "bridge works", "#/new-drain?node=Vigo&name=x": "needs an operator’s token",
			"#/link?a=London&b=Paris": "It fails", "#/reoptimise": "needs an operator’s token",
		} {
			b.visit(address, shows)
			check()
		}
	})

	b.step(t, "the report is fetched with the token", func(b *browser) {
		b.visit("#/service?name=gold")
		b.script(`HTMLAnchorElement.prototype.click = function () { window.saved = this.download }; URL.createObjectURL = (blob) => (window.file = blob, '')`)
		b.click("#content", "Diversity report")
		b.see("#notice", "Downloading")
		if got := evaluate[string](b, `return saved + await file.text()`); !strings.HasPrefix(got, "gold-diversity.html") || !strings.Contains(got, "Lisbon") {
			b.tb.Errorf("saved %.300s", got)
		}
	})

	b = open(t, s.url(""))
	b.see("#sign-in[open]", "Sign in")
	b.press(operator + kb.Enter)
	b.see("#panel", "waiting for approval")
	b.step(t, "a proposal is approved, with both routes drawn", func(b *browser) {
		b.click("#tabs", "Proposals")
		b.click("#content", "cloud-mrs-fra")
		b.see("#content", "To leave a drain: works", "NOW", "Lyon › Geneva", "AFTERWARDS", "GROUPS AFTERWARDS")
		b.see("#legend", "Now", "afterwards")
		b.seeSpot(halfway("Geneva", "Zurich"), "former")
		b.seeSpot(halfway("Lyon", "Paris"), "path-0")
		s.await("groups/cloud-mrs-fra", `"Lyon","Geneva"`)
		b.click("#content", "Approve")
		b.see("#notice", "Approved")
		b.visit("#/timeline?group=cloud-mrs-fra", "Left a drain", "approved by bob")
	})
	b.step(t, "a proposal is rejected", func(b *browser) {
		b.click("#tabs", "Proposals")
		b.click("#content", "trading-lon-mil")
		b.click("#content", "Reject")
		b.see("#content", "REJECTED")
		s.await("proposals?state=rejected", "trading-lon-mil")
		b.visit("#/group?name=trading-lon-mil", "Lyon › Geneva")
	})
	b.checkConsole("401")
}

// Without tokens, only the browser's word on where a request comes from stands in its way.
func TestAnotherSiteCannotAct(t *testing.T) {
	t.Parallel()
	s := serveDemo(t, onlyRSVP, proposing)
	s.await("summary", `"1 LSP without a path"`)
	s.call("PUT intent/drains/works", lyonGeneva)
	s.await("proposals", `"pending"`)
	id := regexp.MustCompile(`"id":(\d+)`).FindStringSubmatch(s.call("GET proposals", ""))[1]
	other := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "<!doctype html><body>") }))
	defer other.Close()

	b := open(t, other.URL)
	b.script(`
		const [site, id] = args, api = site + 'api/v1/';
		for (const path of ['proposals/' + id + '/approve', 'proposals/' + id + '/reject', 'reoptimize', 'demo/cut']) {
			await fetch(api + path, {method: 'POST', mode: 'no-cors', body: path === 'demo/cut' ? '{"nodes": ["Paris"]}' : '{}'});
		}
		await fetch(api + 'intent/drains/works', {method: 'DELETE'}).catch(() => {});
		await fetch(api + 'intent', {method: 'PATCH', body: '{"drains": [{"name": "foreign", "nodes": ["Paris"]}]}'}).catch(() => {});
		const frame = Object.assign(document.createElement('iframe'), {src: site + '#/proposal?id=' + id});
		await new Promise((resolve) => document.body.append(Object.assign(frame, {onload: resolve})))`, s.url(""), id)

	s.await("/metrics", `pced_http_refusals_total{reason="origin"} 4`)
	s.await("proposals/"+id, `"pending"`)
	s.await("intent", "works")
	s.lacks(b, "intent", "foreign")
	s.lacks(b, "demo/cuts", "Paris")
	b.until("the refusal of the frame", func() bool { return strings.Contains(strings.Join(b.messages(), ""), "frame-ancestors") })
}
