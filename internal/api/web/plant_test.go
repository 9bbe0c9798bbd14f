package web_test

import (
	"math"
	"strings"
	"testing"
)

func TestThePlant(t *testing.T) {
	t.Parallel()
	s := serveDemo(t)
	b := open(t, s.url(""))
	b.see("#panel", "1 LSP without a path")

	b.step(t, "a fibre is drawn, and clicked, where it runs", func(b *browser) {
		b.press("0")
		b.clickSpot(place(54.09, 12.13)) // Rostock, far from the straight line
		b.see("#panel", "Berlin – Malmo [BIR-164]", "Birch", "429 km", "On record")
	})
	b.step(t, "a risk is marked where it lies", func(b *browser) {
		b.visit("#/risk?id=102", "17 km")
		b.see("#legend", "Where they run together")
		b.seeSpot(place(55.59, 12.78), "warn")
	})
	b.step(t, "availability is the daemon's, with what costs most", func(b *browser) {
		b.visit("#/group?name=trading-sto-fra", "AVAILABILITY", "down a year")
		b.see(".tally li:first-child", "Oresund Bridge", "a year")
		figures := evaluate[[2]float64](b, `
			const {availability} = await (await fetch('/api/v1/groups/trading-sto-fra')).json();
			return [Number(/([\d.]+)%, or/.exec(document.querySelector('#content section strong').innerText)[1]), availability.availability_percent]`)
		if shown, exact := figures[0], figures[1]; shown > exact || math.Abs(exact-shown) > (100-exact)/10 {
			b.tb.Errorf("%v%% is shown as %v%%", exact, shown)
		}
	})
	b.step(t, "the links to the report lead to it", func(b *browser) {
		for address, want := range map[string]string{"#/group?name=trading-sto-fra": "Oresund Bridge", "#/service?name=bank-fra-mil": "bank-fra-mil", "#/services": "cloud-dub-fra"} {
			b.visit(address, "Diversity report")
			target := evaluate[string](b, `const link = document.querySelector('#content a[target]'); return link.pathname + link.search`)
			if report := s.call("GET "+target, ""); !strings.Contains(report, want) {
				b.tb.Errorf("%s leads to %s, which lacks %q", address, target, want)
			}
		}
	})
	b.step(t, "advice chooses among quotes", func(b *browser) {
		pick := func(text string) {
			b.script(`
				const input = document.querySelector('[type=file]'), picked = new DataTransfer();
				picked.items.add(new File([args[0]], 'quotes.csv'));
				input.files = picked.files;
				input.dispatchEvent(new Event('change', {bubbles: true}))`, "circuit,a_end,z_end,price,ducts,capacity\n"+text)
		}
		b.visit("#/advice?quotes=quotes.csv", "Pick the file quotes.csv again")
		pick("Q-1,Oslo,Hamburg,900,Skagerrak cable,\n")
		b.see("#content", "No purchase was found that helps", "Not every quote states a capacity")
		pick("Q-1,Oslo,Hamburg,900,Skagerrak cable,100G\nQ-2,Gothenburg,Copenhagen,100,Oresund Bridge,100G\n")
		b.see("#content", "1 new link would protect 2 more groups", "[Q-1]", "price 900", "bank-osl-ams")
		b.miss("#content", "states a capacity")
		b.seeSpot(halfway("Oslo", "Hamburg"), "path-0")
		b.fill("budget", "500")
		b.see("#content", "No purchase was found that helps")
		pick("Q-1,Olso,Hamburg,900,,100G\n")
		b.see(".verdict.bad", "Olso")
	})
	b.checkConsole()
}
