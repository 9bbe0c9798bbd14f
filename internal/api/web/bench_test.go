package web_test

import (
	"encoding/json"
	"net/http"
	"testing"

	"github.com/pced/pced/internal/controller/view"
	"github.com/pced/pced/internal/daemon"
	"github.com/pced/pced/internal/spec/query"
	"github.com/pced/pced/internal/testkit/testenv"
	"github.com/pced/pced/ted"
	"github.com/pced/pced/ted/topofile"
)

// BenchmarkLargeMap times the page on 10,000 routers, in Chromium without a GPU, with
// every link in the colour of a load. A frame cannot take less than the 16.7 ms of a 60 Hz screen.
func BenchmarkLargeMap(b *testing.B) {
	for _, kind := range []string{"coordinates", "layout"} {
		b.Run(kind, func(b *testing.B) {
			topology, err := topofile.Load(testenv.Shared(b, "corpus", "isp-10k.json"))
			testenv.Check(b, err)
			for _, n := range topology.Nodes {
				n.Position.Valid = kind == "coordinates"
			}
			page := open(b, serveTopology(b, topology, daemon.WithRoute("GET /api/v1/links", loadsOf(topology))).url("#/links"))
			page.see("#totals", "10,000 routers")
			page.see("#legend", "Overbooked")
			var times map[string]float64
			for b.Loop() {
				times = evaluate[map[string]float64](page, timings)
			}
			for unit, ms := range times {
				b.ReportMetric(ms, unit)
			}
		})
	}
}

const timings = `
	const {map} = window.pced, [{place}, {Network}, {searchNetwork}] = await Promise.all(['map/place', 'network', 'search'].map((m) => import('/assets/' + m + '.js')));
	const time = async (n, step) => {
		const start = performance.now();
		for (let i = 0; i < n; i++) await step(i);
		return (performance.now() - start) / n;
	};
	const topology = await (await fetch('/api/v1/topology')).json();
	const at = map.camera.toScreen(map.network.routers[5000]);
	return {
		'ms/load': await time(1, () => place(new Network(topology), new Network({}))),
		'ms/search': await time(50, (i) => searchNetwork(map.network, 's' + i)),
		'ms/frame': await time(240, (i) => { // 35 times closer, and back
			map.zoom(1.03 ** (i < 120 ? 1 : -1), at);
			return new Promise(requestAnimationFrame);
		}),
	}`

// loadsOf stands in for the LSPs that would load every link, from 0 to 119%.
func loadsOf(t *ted.Topology) http.Handler {
	var page view.Page[view.Load]
	for i, l := range t.Links {
		page.Items = append(page.Items, view.Load{Hop: query.Hop{From: l.A, To: l.B}, BookedBPS: 1, Percent: new(float64(i % 120))})
	}
	answer := testenv.Must(json.Marshal(page))
	return http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(answer) })
}
