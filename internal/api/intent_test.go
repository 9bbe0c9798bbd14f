package api_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/pced/pced/config"
	"github.com/pced/pced/internal/api/apitest"
)

func TestImportOfExclusionsNeedsATopology(t *testing.T) {
	c := newClient(t, apitest.Start(t, func(s *config.Config) { s.Topology = "" }).URL)
	const avoiding = `{"lsps": [{"name": "x", "from": "oslo", "to": "rome", "avoid": {"nodes": ["kiel"]}}]}`
	c.want(200, "PATCH intent", `{"lsps": [{"name": "x", "from": "oslo", "to": "rome"}]}`, "")
	c.want(503, "PATCH intent", avoiding, "force")
	c.want(200, "PATCH intent?force=true", avoiding, "")
}

func TestRepeatedKeyIsRefused(t *testing.T) {
	c := newClient(t, apitest.Start(t, nil).URL)
	c.want(422, "PATCH intent", `{"lsps": [], "lsps": []}`, "already set")
	c.want(400, "PUT intent/drains/works", `{"nodes": ["kiel"], "nodes": ["bonn"]}`, "already set")
}

func TestChangesMayDependOnETags(t *testing.T) {
	_, c := start(t, nil)
	const path, other = " intent/drains/works", `{"nodes": ["riga"]}`
	c.with("If-Match", "*").want(412, "PUT"+path, works, "no such item")
	c.with("If-None-Match", "*").want(201, "PUT"+path, works, "")
	c.with("If-None-Match", "*").want(412, "PUT"+path, other, "exists")
	item, all := c.open("GET"+path, "").header.Get("ETag"), c.open("GET intent", "").header.Get("ETag")
	c.with("If-Match", `"old", `+item).want(200, "PUT"+path, other, "")
	c.with("If-Match", item).want(412, "PUT"+path, works, "changed")
	c.with("If-Match", item).want(412, "DELETE"+path, "", "changed")
	c.with("If-Match", all).want(412, "PUT intent", "{}", "changed")
	c.want(200, "GET"+path, "", "riga")
}

func TestUnsafeChangeIsRefusedOnRequest(t *testing.T) {
	rig, c := start(t, nil)
	rig.Connect()
	c.want(409, "PUT intent/drains/island?if_safe=true", `{"links": [{"a": "rome", "b": "bari"}]}`, "2 stuck")
	c.want(409, "PUT intent/drains/ghost?if_safe=true&force=true", `{"nodes": ["keil"]}`, "keil")
	c.want(200, "GET intent", "", "{}")
	c.want(201, "PUT intent/drains/works?if_safe=true", works, "")
}

// BenchmarkOneChange creates and deletes an LSP over HTTP, with the store on disk.
func BenchmarkOneChange(b *testing.B) {
	for _, items := range []int{500, 50_000} {
		b.Run(fmt.Sprint("among=", items), func(b *testing.B) {
			c := newClient(b, apitest.Start(b, func(s *config.Config) { s.HTTP.RateLimit = 1_000_000 }).URL)
			lsps := make([]string, items)
			for i := range lsps {
				lsps[i] = fmt.Sprintf(`{"name": "l%d", "from": "oslo", "to": "rome", "color": %d}`, i, i+1)
			}
			c.want(200, "PUT intent", `{"lsps": [`+strings.Join(lsps, ",")+`]}`, "")
			change := func() {
				c.want(201, "PUT intent/lsps/one", `{"from": "oslo", "to": "rome"}`, "")
				c.want(204, "DELETE intent/lsps/one", "", "")
			}
			for range 100 { // while the controller works through the import
				change()
			}
			b.ReportAllocs()
			for b.Loop() {
				change()
			}
		})
	}
}
