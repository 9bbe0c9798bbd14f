package api_test

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/pced/pced/config"
	"github.com/pced/pced/internal/api"
	"github.com/pced/pced/internal/api/apitest"
	"github.com/pced/pced/internal/controller/view"
	"github.com/pced/pced/internal/testkit/testenv"
)

func TestServiceTellsWhatTheRecordsKnowAndLack(t *testing.T) {
	t.Parallel()
	c := newClient(t, apitest.StartCarrier(t, func(s *config.Config) {
		s.Topology = testenv.WriteFile(t, filepath.Dir(s.StateDir), "two-ways.yaml", `
nodes: [{name: a, addresses: [127.0.0.1]}, {name: z, addresses: [127.0.0.2]}, n, s, {name: x, tags: [country=CH]}]
links:
  - {a: a, b: n, availability_percent: 99, bandwidth_bps: 100, tags: [country=DE], surveyed: true}
  - {a: n, b: z, bandwidth_bps: 100, tags: [country=DE], surveyed: true}
  - {a: a, b: s, availability_percent: 90, igp_metric: 50, bandwidth_bps: 100, tags: [country=DE], surveyed: true}
  - {a: s, b: z, bandwidth_bps: 200}`)
	}).URL)
	c.want(201, "PUT intent/services/bank",
		`{"from": "a", "to": "z", "co_routed": true, "disjoint": ["srlg"], "bandwidth_bps": 60, "avoid": {"tags": ["country=CH"]}}`, "")
	c.await("GET services", `"to":"z","state":"disjoint"`)

	s, g := fetch[api.Service](c, "GET services/bank", ""), fetch[view.Group](c, "GET groups/bank", "")
	if math.Abs(s.Availability.Percent-99.9) > 1e-9 || g.Availability.Percent != s.Availability.Percent {
		t.Errorf("the service has %+v, and its group %+v", s.Availability, g.Availability)
	}
	south := s.Legs[slices.IndexFunc(s.Legs, func(leg view.Leg) bool { return leg.There.Path.Route.Nodes[1] == "s" })]
	for _, survey := range []view.Survey{south.Survey, fetch[view.LSP](c, fmt.Sprint("GET lsps/", south.Back.ID), "").Survey} {
		if got := fmt.Sprint(math.Round(survey.Availability.Percent), survey.Unsurveyed.Links, survey.Untagged[0].Links); got != "90 [s-z] [s-z]" {
			t.Errorf("the southern leg has %s", got)
		}
	}

	// Without a-n, the IGP takes the node segment of the northern leg south too.
	c.want(200, "POST sweep", "", `"booked_bps":120`)
	for _, metric := range []string{"pced_link_booked_ratio_max 0.6", `pced_links_booked_over{percent="50"} 6`, "pced_sweep_link_booked_ratio_max 1.2"} {
		c.want(200, "GET /metrics", "", metric+"\n")
	}
}
