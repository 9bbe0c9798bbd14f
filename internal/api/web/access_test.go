package web_test

import (
	"os"
	"testing"

	"github.com/chromedp/chromedp/kb"

	"github.com/pced/pced/internal/testkit/testenv"
)

// loadAxe puts axe-core into the page, from where "npm ci" leaves it.
func (b *browser) loadAxe() {
	b.tb.Helper()
	source, err := os.ReadFile("node_modules/axe-core/axe.min.js")
	if err != nil && os.Getenv("PCED_REQUIRE_TOOLS") == "" {
		b.tb.Skip(`axe-core is missing: run "npm ci"`)
	}
	testenv.Check(b.tb, err)
	_, err = b.run(string(source) + ";''")
	testenv.Check(b.tb, err)
}

// audit applies all of axe-core's rules, those of WCAG 2.2 AA among them, and then
// that on contrast in the other theme. Nothing else differs between the two.
func (b *browser) audit(what string) {
	b.tb.Helper()
	for _, violation := range evaluate[[]string](b, `
		const found = [], options = {resultTypes: ['violations'], rules: {'target-size': {enabled: true}}};
		for (const theme of ['light', 'dark']) {
			document.documentElement.dataset.theme = theme;
			const {violations} = await axe.run(document, options);
			found.push(...violations.map(({id, nodes: [node]}) => [theme, id, node.html, node.failureSummary].join('\n')));
			options.runOnly = ['color-contrast', 'link-in-text-block'];
		}
		return found`) {
		b.tb.Errorf("%s: %s", what, violation)
	}
}

func TestAccessibility(t *testing.T) {
	t.Parallel()
	s := serveDemo(t, proposing)
	b := open(t, s.url(""))
	b.see("#panel", "1 LSP without a path")
	b.loadAxe()
	s.call("PUT intent/drains/works", lyonGeneva)
	s.call("POST demo/cut", `{"links": [{"a": "Madrid", "b": "Seville"}]}`)

	for _, view := range mainViews {
		b.visit(view.address, view.shows)
		b.audit(view.address)
	}
	for _, view := range []struct{ address, click, shows string }{
		{"#/lsps?name=bank-lis-par-a", "bank-lis-par-a", "HISTORY"},
		{"#/drain?name=works", "End this drain", "End works"},
		{"#/proposals", "cloud-mrs-fra", "Approve"},
	} {
		b.visit(view.address)
		b.click("#content", view.click)
		b.see("#content", view.shows)
		b.audit(view.click)
	}
	b.click("#content", "Reject")
	b.see("#notice", "Rejected")
	b.press("/" + kb.Backspace + "lon")
	b.see("#hits", "more")
	b.audit("a search and a notice")
	b.press(kb.Escape + "?")
	b.see("#help[open]", "Keyboard shortcuts")
	b.audit("the help")
	b.press(kb.Escape)

	for name, size := range map[string][2]int64{"a phone held upright": {360, 740}, "a phone on its side": {740, 360}} {
		b.step(t, name, func(b *browser) {
			testenv.Check(b.tb, b.resize(size[0], size[1]))
			for _, address := range []string{"#/group?name=trading-sto-fra", "#/calendar"} {
				b.visit(address)
				b.audit(address)
			}
			b.checkPhone()
		})
	}
}

// checkPhone looks at what axe-core cannot: the room for the panel, and the names on the canvas.
func (b *browser) checkPhone() {
	b.tb.Helper()
	for _, fault := range evaluate[[]string](b, `
		const faults = [], panel = document.getElementById('panel').getBoundingClientRect();
		if (panel.width < 320 || panel.height < 260) faults.push('the panel is ' + panel.width + ' by ' + panel.height);
		if (document.documentElement.scrollWidth > innerWidth) faults.push('the page scrolls sideways');

		const tab = document.querySelector('#tabs [aria-current]').getBoundingClientRect();
		if (tab.left < 0 || tab.right > innerWidth) faults.push('the current tab is out of sight');

		const {map} = window.pced, canvas = document.getElementById('map'), pen = canvas.getContext('2d');
		const stage = canvas.getBoundingClientRect(), names = [];
		map.fit(0);
		pen.strokeText = (text, x, y) => names.push({text, x: stage.x + x, y: stage.y + y, width: pen.measureText(text).width});
		await new Promise(requestAnimationFrame);
		delete pen.strokeText;
		if (names.length < 5) faults.push('only ' + names.length + ' routers are named');
		for (const {text, x, y, width} of names) {
			if ([1, width / 2, width - 1].some((dx) => document.elementFromPoint(x + dx, y)?.closest('.float'))) faults.push('a button covers ' + text);
		}
		return faults`) {
		b.tb.Error(fault)
	}
}
