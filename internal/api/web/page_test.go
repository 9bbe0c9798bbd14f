package web_test

import (
	"context"
	"net/url"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"
	"go.uber.org/zap"

	"github.com/pced/pced/config"
	"github.com/pced/pced/internal/demo"
	"github.com/pced/pced/internal/demo/live"
	"github.com/pced/pced/pcep"
	"github.com/pced/pced/ted"
)

// hostile is the name that Berlin has in these tests.
const hostile = `<img src=x onerror=alert(1)>`

// serve runs the demo with some changes, and returns the page's address.
func serve(tb testing.TB, t *ted.Topology, services []demo.Service, tokens ...config.Token) string {
	tb.Helper()
	snap, err := ted.NewSnapshot(t)
	if err != nil {
		tb.Fatal(err)
	}
	settings := config.Default()
	settings.PCEP.Listen, settings.HTTP.Listen, settings.HTTP.Tokens = live.AnyPort, live.AnyPort, tokens
	ctx, stop := context.WithCancel(context.Background())
	address, ended := make(chan string, 1), make(chan error, 1)
	go func() {
		ended <- live.Run(ctx, live.Options{Settings: settings, Network: snap, Services: services, Logger: zap.NewNop()},
			func(ctx context.Context, d *live.Demo) error {
				return d.RunRouters(ctx, func() { address <- d.Daemon.HTTPAddr().String() })
			})
		close(address)
	}()
	tb.Cleanup(func() {
		stop()
		if err := <-ended; err != nil {
			tb.Error(err)
		}
	})
	host, ok := <-address
	if !ok {
		tb.Fatal("the demo did not start")
	}
	return "http://" + host + "/"
}

func backbone(t *testing.T) (*ted.Topology, []demo.Service) {
	t.Helper()
	topology, err := demo.Backbone()
	if err != nil {
		t.Fatal(err)
	}
	rename := func(names ...*string) {
		for _, name := range names {
			if *name == "Berlin" {
				*name = hostile
			}
		}
	}
	for _, n := range topology.Nodes {
		rename(&n.Name)
	}
	for _, l := range topology.Links {
		rename(&l.A, &l.B)
	}
	services := demo.Services()
	for i := range services {
		rename(&services[i].From, &services[i].To)
	}
	return topology, services
}

func TestCutAFibreAndWatchTheRepair(t *testing.T) {
	topology, services := backbone(t)
	for i := range services {
		services[i].Setup = pcep.SetupRSVP // so that only a PCUpd can move a path, and not the IGP
	}
	b := open(t, serve(t, topology, services))
	b.see("#panel", "Needs attention", "1 LSP without a path", "2 groups sharing a risk", "Oresund Bridge")

	b.press("5")
	b.see("#content", "first router")
	b.clickMap("Stockholm", "Stockholm")
	b.see("#content", "last router")
	b.clickMap("Frankfurt", "Frankfurt")
	b.see("#content", "Stockholm › Malmo › "+hostile+" › Frankfurt", "They share Oresund Bridge", "proved")
	b.seeOnMap("Malmo", "Stockholm", "path-0")
	b.seeOnMap("Oslo", "Stockholm", "path-1")
	b.seeOnMap("Malmo", hostile, "bad")

	const direct = "Warsaw › " + hostile + " › Frankfurt"
	b.press("/" + kb.Backspace + "bank-waw") // chromedp types a key even if the page has taken it
	b.see("#hits", "bank-waw-fra")
	b.press(kb.Enter)
	b.see("#panel", "bank-waw-fra", "Disjoint", direct)
	b.seeOnMap(hostile, "Frankfurt", "path-0", "path-1")
	b.clickMap(hostile, "Frankfurt")
	b.see("#panel", hostile+" – Frankfurt", "Cut this fibre", "bank-waw-fra-")
	b.click(".danger")
	b.until("the group on other paths", func() bool {
		shown := b.text("#panel")
		return strings.Contains(shown, "Disjoint: no shared") && strings.Contains(shown, "Its path failed") &&
			strings.Count(shown, "Routed") == 2 && !strings.Contains(b.text(".route"), direct)
	})
	b.see(".route", "Warsaw › "+hostile+" › Hamburg")
	b.seeOnMap(hostile, "Hamburg", "path-0", "path-1")
	b.seeOnMap(hostile, "Frankfurt", "bad")

	b.see("#totals", "67 links")
	b.click("#cuts button")
	b.see("#totals", "68 links")

	if n := evaluate[int](b, `return document.querySelectorAll('[onerror], img[src="x"]').length`); n > 0 {
		t.Errorf("the name became %d elements", n)
	}
	b.checkConsole("")
}

// Without coordinates, too, every view must open from its address.
func TestEachViewHasAnAddress(t *testing.T) {
	topology, services := backbone(t)
	for _, n := range topology.Nodes {
		n.Position = ted.Optional[ted.Position]{}
	}
	name := url.QueryEscape(hostile)
	b := open(t, serve(t, topology, services)+"#/group?name=bank-osl-ams")
	b.see("#panel", "Not protected", "No path", "Withhold a path")
	b.see(".card", "Routed")
	b.click(".card h3 a")
	b.see("#panel", "Oslo → Amsterdam", "HISTORY", "RSVP-TE")

	for _, view := range []struct{ address, shows string }{
		{"#/groups?state=shared", "trading-sto-fra"},
		{"#/lsps?condition=no-path", "bank-osl-ams"},
		{"#/risks?shared=true", "Oresund Bridge"},
		{"#/risk?id=102", "would lose every member"},
		{"#/risk?id=102&if=drained", "would keep every member on it"},
		{"#/router?name=" + name, hostile + " – Prague"},
		{"#/link?a=Prague&b=" + name, "Between Prague and " + hostile},
		{"#/link?a=Prague&b=Lisbon", "no such link"},
		{"#/pair?from=Lisbon&to=Paris&disjoint=link&metric=delay", "Disjoint: no shared link"},
		{"#/pair?from=Lisbon&to=Paris&max-delay=0.1&avoid-node=Prague", "the bound delay <= 100 µs"},
		{"#/sweep", "Risk · breaks"},
		{"#/constructor", "no such view"},
	} {
		b.visit(view.address)
		b.see("#panel", view.shows)
	}
	b.visit("#/risk?id=101")
	b.seeOnMap("London", "Paris", "lit")
	b.press("t")
	b.seeOnMap("London", "Brussels", "lit")
	b.checkConsole("")
}

func TestTheTokenPrompt(t *testing.T) {
	const secret = "0123456789abcdef0123"
	t.Setenv("TEST_TOKEN", secret)
	topology, services := backbone(t)
	b := open(t, serve(t, topology, services, config.Token{Name: "noc", Role: config.RoleReadOnly, Env: "TEST_TOKEN"})+"#/link?a=London&b=Paris")
	b.see("#sign-in[open]", "Sign in")
	b.press("wrong" + kb.Enter)
	b.see("#sign-in[open]", "refused")
	b.press(secret + kb.Enter)
	b.see("#panel", "Channel Tunnel duct", "It fails")
	b.see("#connection", "Live")
	if strings.Contains(b.text("#panel"), "Cut this fibre") {
		t.Error("a read-only token is offered a change")
	}
	b.checkConsole("401")
}
