package web_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp/kb"

	"github.com/pced/pced/internal/testkit/testenv"
)

// patience bounds one wait, on a loaded machine.
const patience = 40 * time.Second

// A driver works one window of a browser.
type driver interface {
	// run awaits a script's string.
	run(expression string) (string, error)
	clickAt(x, y float64) error
	typeKeys(keys string) error
	resize(width, height int64) error
	messages() []string
}

// A browser has the page open, and does what a user does.
type browser struct {
	tb testing.TB
	driver
}

func skipIfShort(tb testing.TB) {
	tb.Helper()
	if testing.Short() {
		tb.Skip("a browser takes long to start")
	}
}

// step runs a subtest in the same window.
func (b *browser) step(t *testing.T, name string, test func(b *browser)) {
	t.Helper()
	t.Run(name, func(t *testing.T) { test(&browser{t, b.driver}) })
}

// evaluate runs the body of an async function, which sees its arguments as args.
func evaluate[T any](b *browser, body string, args ...any) (result T) {
	b.tb.Helper()
	text, err := b.run(fmt.Sprintf("(async (args) => { %s\n})(%s).then((result) => JSON.stringify(result ?? null))", body, testenv.Must(json.Marshal(args))))
	if err == nil {
		err = json.Unmarshal([]byte(text), &result)
	}
	if err != nil {
		b.tb.Fatalf("%.300s: %v", body, err)
	}
	return result
}

func (b *browser) script(body string, args ...any) {
	b.tb.Helper()
	evaluate[any](b, body, args...)
}

func (b *browser) text(selector string) string {
	b.tb.Helper()
	return evaluate[string](b, `return [...document.querySelectorAll(args[0])].map((e) => e.innerText).join('\n').replaceAll('\u00a0', ' ')`, selector)
}

func (b *browser) until(what string, holds func() bool) {
	b.tb.Helper()
	for start := time.Now(); !holds(); time.Sleep(15*time.Millisecond + min(time.Since(start)/10, 200*time.Millisecond)) {
		if time.Since(start) > patience {
			b.tb.Fatalf("never saw %s; the console has %q, and the page:\n%s", what, b.messages(), b.text("#connection, #panel, #notice"))
		}
	}
}

// see waits until the elements of a selector show all of some texts at once.
func (b *browser) see(selector string, texts ...string) {
	b.tb.Helper()
	b.until(fmt.Sprintf("%q in %s", texts, selector), func() bool {
		shown := b.text(selector)
		return !slices.ContainsFunc(texts, func(text string) bool { return !strings.Contains(shown, text) })
	})
}

// miss fails if the elements of a selector show any of some texts now.
func (b *browser) miss(selector string, texts ...string) {
	b.tb.Helper()
	if shown := b.text(selector); containsAny(shown, texts) {
		b.tb.Errorf("%s has one of %q:\n%s", selector, texts, shown)
	}
}

func containsAny(text string, parts []string) bool {
	return slices.ContainsFunc(parts, func(part string) bool { return strings.Contains(text, part) })
}

// settle waits until the view that was last asked for is drawn.
func (b *browser) settle() {
	b.tb.Helper()
	b.until("the view", func() bool { return evaluate[bool](b, `return document.getElementById('panel').ariaBusy === 'false'`) })
}

// visit opens a view, and waits for some texts in it.
func (b *browser) visit(fragment string, texts ...string) {
	b.tb.Helper()
	b.script(`
		if (new URL(args[0], location).hash === location.hash) return;
		location.hash = args[0];
		await new Promise((resolve) => addEventListener('hashchange', resolve, {once: true}))`, fragment)
	b.settle()
	b.see("#panel", texts...)
}

func (b *browser) press(keys string) {
	b.tb.Helper()
	testenv.Check(b.tb, b.typeKeys(keys))
}

// click presses the mouse on the first link or button, within a selector, whose text starts so.
// It tries again if an update has moved that from under the pointer.
func (b *browser) click(within, text string) {
	b.tb.Helper()
	b.until(fmt.Sprintf("%q to click in %s", text, within), func() bool {
		at := evaluate[[]float64](b, `
			const target = [...document.querySelectorAll(args[0] + ' :is(a, button, summary)')].find((e) => e.innerText.trim().startsWith(args[1]));
			if (!target || target.closest('[aria-busy=true]')) return null;
			target.scrollIntoView({block: 'nearest'});
			window.clicked = false;
			target.addEventListener('click', () => { window.clicked = true }, {once: true});
			const [box] = target.getClientRects();
			return [box.x + box.width / 2, box.y + box.height / 2]`, within, text)
		if at == nil {
			return false
		}
		testenv.Check(b.tb, b.clickAt(at[0], at[1]))
		return evaluate[bool](b, `return window.clicked`)
	})
}

// fill types into a field of the view's form, and enters that.
func (b *browser) fill(name, text string) {
	b.tb.Helper()
	b.until("the field "+name, func() bool {
		return evaluate[bool](b, `const field = document.getElementsByName(args[0])[0]; field?.focus(); field?.select(); return document.activeElement === field`, name)
	})
	b.press(text + kb.Enter)
}

// set picks a value in a field whose keys depend on the browser, such as a date.
func (b *browser) set(name string, value any) {
	b.tb.Helper()
	b.script(`
		const [field] = document.getElementsByName(args[0]);
		field[field.type === 'checkbox' ? 'checked' : 'value'] = args[1];
		field.dispatchEvent(new Event('change', {bubbles: true}))`, name, value)
}

func (b *browser) value(selector string) string {
	b.tb.Helper()
	return evaluate[string](b, `return document.querySelector(args[0]).value`, selector)
}

// A spot is a script that sets x and y to a point of the canvas, with its arguments.
type spot struct {
	script string
	args   []any
}

// halfway is the middle of the link between two routers, or one router that is named twice.
func halfway(one, other string) spot {
	return spot{`
		const {partWay, segmentsOf} = await import('/assets/map/geometry.js'), ends = {a: args[0], b: args[1]};
		const link = map.network.linksNamed(ends)[0] ?? map.network.down.find(({a, b}) => args.includes(a.name) && args.includes(b.name)) ?? map.network.absentLink({spec: ends});
		const {x, y} = args[0] === args[1] ? map.camera.toScreen(link.a) : partWay(segmentsOf(link, map.camera));`, []any{one, other}}
}

func place(lat, lon float64) spot {
	return spot{`const {x, y} = map.camera.toScreen((await import('/assets/map/course.js')).project(args[0], args[1]));`, []any{lat, lon}}
}

const nextFrame = `
	const {map} = window.pced, canvas = document.getElementById('map');
	await new Promise(requestAnimationFrame);`

func (b *browser) clickSpot(at spot) {
	b.tb.Helper()
	point := evaluate[[2]float64](b, nextFrame+at.script+`const box = canvas.getBoundingClientRect(); return [box.x + x, box.y + y]`, at.args...)
	testenv.Check(b.tb, b.clickAt(point[0], point[1]))
}

// seeSpot waits until a spot is painted in one of the theme's colours.
func (b *browser) seeSpot(at spot, colours ...string) {
	b.tb.Helper()
	b.until(fmt.Sprintf("%v in %s", at.args, colours), func() bool {
		return evaluate[bool](b, nextFrame+at.script+`
			const {readPalette} = await import('/assets/map/palette.js');
			const backdrop = document.getElementById('backdrop'), copy = new OffscreenCanvas(21, 21).getContext('2d');
			for (const layer of [backdrop, canvas]) copy.drawImage(layer, 10 - Math.round(x), 10 - Math.round(y));
			const {data} = copy.getImageData(0, 0, 21, 21), palette = readPalette(backdrop);
			const has = (colour) => data.some((_, i) => i % 4 === 0 && 'rgb(' + data.slice(i, i + 3).join(', ') + ')' === colour);
			return args.at(-1).some((name) => has(palette[name]))`, append(slices.Clip(at.args), colours)...)
	})
}
