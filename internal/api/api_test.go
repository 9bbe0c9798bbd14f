package api_test

import (
	"bytes"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/pced/pced/config"
	"github.com/pced/pced/internal/api"
	"github.com/pced/pced/internal/controller/view"
	"github.com/pced/pced/internal/controller/whatif"
	"github.com/pced/pced/internal/pcc"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/internal/spec/query"
	"github.com/pced/pced/internal/testkit/testenv"
	"github.com/pced/pced/ted/topofile"
)

const (
	ferry   = "groups/disjoint:7@10.0.0.1"
	bank    = `{"disjoint": ["node", "srlg"], "members": [{"from": "oslo", "lsp": "red"}, {"from": "oslo", "lsp": "blue"}]}`
	works   = `{"links": [{"a": "oslo", "b": "kiel"}]}`
	toRome  = `{"paths": [{"from": "oslo", "to": "rome"}]}`
	cutBari = `{"fail": {"links": [{"a": "rome", "b": "bari"}]}}`
)

func lspNames(c client, filter string) string {
	c.Helper()
	var names []string
	for _, l := range fetch[view.Page[view.LSP]](c, "GET lsps?"+filter, "").Items {
		names = append(names, l.Name)
	}
	return strings.Join(names, " ")
}

func TestListsFilterAndPage(t *testing.T) {
	rig, c := start(t, nil)
	rig.Connect()
	for filter, want := range map[string]string{
		"": "red blue ferry-a ferry-b", "name=FERRY": "ferry-a ferry-b", "to=rome": "red blue", "from=rome": "",
		"condition=stuck,broken": "", "delegated=false": "", "peer=127.0.0.1&limit=1": "red",
		"link=bari,rome": "ferry-a ferry-b", "node=riga&node=bari": "ferry-a ferry-b", "srlg=Elbe+crossing&to=rome": "red blue",
	} {
		if got := lspNames(c, filter); got != want {
			t.Errorf("%s: got %q, want %q", filter, got, want)
		}
	}
	for path, want := range map[string]int{"lsps": 4, "routers": 8, "risks": 1, "sessions": 1, "groups": 1, "peers": 0, "drains": 0} {
		whole := fetch[view.Page[any]](c, "GET "+path, "").Items
		paged := []any{}
		for cursor, more := 0, true; more; more = cursor != 0 {
			page := fetch[view.Page[any]](c, fmt.Sprintf("GET %s?limit=3&cursor=%d", path, cursor), "")
			paged, cursor = append(paged, page.Items...), page.Next
		}
		if diff := cmp.Diff(whole, paged); diff != "" || len(whole) != want {
			t.Errorf("%s has %d items, want %d; in pages: %s", path, len(whole), want, diff)
		}
	}
}

func TestMistakesAreProblemsThatNameTheCause(t *testing.T) {
	_, c := start(t, func(s *config.Config) {
		s.Intent = intent.Set{Drains: []intent.Drain{{Name: "fixed", Resources: intent.Resources{Nodes: []string{"riga"}}}}}.Settings()
	})
	for _, test := range []struct {
		status            int
		route, body, part string
	}{
		{404, "GET lsp", "", "openapi.json"},
		{404, "GET docs", "", ""},
		{405, "DELETE lsps", "", "takes GET"},
		{404, "GET lsps/5", "", "no LSP 5"},
		{404, "GET intent/drains/fixd", "", `did you mean \"fixed\"`},
		{404, "GET sessions/oslo", "", "no session"},
		{404, "POST reoptimize", `{"groups": ["x"]}`, "no group"},
		{422, "GET lsps?form=oslo", "", `"detail":"query.form: unknown`},
		{422, "GET lsps?limit=1001", "", `"detail":"query.limit: expected`},
		{422, "GET events?kind=lsp_move&follow=false", "", `did you mean \"lsp_moved\"`},
		{422, "GET lsps?condition=routed,fine", "", "condition"},
		{422, "GET lsps?from=olso", "", `did you mean \"oslo\"`},
		{422, "GET lsps?link=oslo", "", "two ends"},
		{422, "GET lsps?peer=oslo", "", "not an IP address"},
		{400, "POST compute", `{"paths":`, ""},
		{422, "POST compute", `{"paths": [], "strikt": true}`, "strikt"},
		{422, "POST compute?algorithm=mtda", toRome, "mdta"},
		{422, "POST whatif", `{}`, "name a link"},
		{422, "POST whatif", `{"fail": {"srlgs": ["Elbe crosing"]}}`, "Elbe crossing"},
		{422, "PUT intent/drains/a", `{"name": "b", "nodes": ["kiel"]}`, "the path names"},
		{422, "PUT intent/drains/a", `{}`, "needs nodes"},
		{422, "PUT intent/drains/a", `{"nodes": ["keil"]}`, `did you mean \"kiel\"`},
		{422, "PUT intent/drains/a%0Ab", works, "cannot be printed"},
		{422, "PATCH intent", `{"drain": []}`, "drain"},
		{422, "PUT intent", `null`, "must be an object"},
		{422, "PUT intent", ``, "must be an object"},
		{409, "PUT intent/drains/fixed", works, "settings file"},
		{409, "DELETE intent/drains/fixed", "", "settings file"},
		{409, "PATCH intent", `{"drains": [{"name": "fixed", "nodes": ["kiel"]}]}`, "fixed"},
	} {
		c.want(test.status, test.route, test.body, test.part)
	}
	if stored := c.want(200, "GET intent", "", ""); stored != "{}\n" {
		t.Errorf("a refused change was stored: %s", stored)
	}
}

func TestBeforeTheFirstTopology(t *testing.T) {
	_, c := start(t, func(s *config.Config) { s.Topology = "" })
	for route, body := range map[string]string{
		"GET topology": "", "GET topology/status": "", "GET warnings": "", "GET routers": "", "GET risks": "", "GET /readyz": "",
		"POST compute": toRome, "POST whatif": cutBari, "POST sweep": "", "PUT intent/drains/works": works,
	} {
		c.want(503, route, body, "topology")
	}
	c.want(201, "PUT intent/drains/works?force=true", works, "")
	c.want(201, "PUT intent/groups/bank?force=true", bank, "")
	for _, path := range []string{"lsps", "groups", "groups/bank", "drains", "sessions", "peers"} {
		c.want(200, "GET "+path, "", "")
	}
	c.want(200, "GET summary", "", "no_topology")
	c.want(200, "POST sweep/stream", "", "event: problem")
}

func TestTopologyReadsBack(t *testing.T) {
	rig, c := start(t, nil)
	got := testenv.Must(topofile.Parse([]byte(c.want(200, "GET topology", "", ""))))
	if want := rig.Snapshot(); len(got.Nodes) != want.NumNodes() || len(got.Links) != want.NumLinks() || got.Risks[0].Name != "Elbe crossing" {
		t.Errorf("got %+v", got)
	}
}

func TestReasons(t *testing.T) {
	rig, c := start(t, nil)
	rig.Connect()
	g := fetch[view.Group](c, "GET "+ferry, "")
	// The best pair costs 52 and 55, and the shortest path 40.
	if extra := *g.Members[0].ExtraCost + *g.Members[1].ExtraCost; g.State != "shared" || !g.Unavoidable || extra != 27 || !slices.Equal(g.Shared.Links, []string{"bari-rome"}) {
		t.Errorf("got %+v, at an extra cost of %d", g, extra)
	}
	if got := fetch[api.Summary](c, "GET summary", "").Attention; len(got) != 1 || got[0].Kind != "groups_shared" {
		t.Fatalf("got %+v", got)
	} else {
		c.want(200, "GET "+got[0].List, "", got[0].Examples[0])
	}

	rig.Cut("kiel-bonn", "rome-bari")
	c.await("GET lsps?name=red&condition=routed", `"nodes":["oslo","kiel","wien","rome"]`)
	red := fetch[view.Page[view.LSP]](c, "GET lsps?name=red", "").Items[0]
	history := fetch[view.LSP](c, fmt.Sprint("GET lsps/", red.ID), "").History
	if last := history[len(history)-1]; last.Cause != "failure" || !strings.Contains(last.Detail, "kiel") {
		t.Errorf("red last moved for %+v", last)
	}
	c.await("GET lsps?name=ferry", `"cause":"unreachable"`)
	c.await("GET summary", `"kind":"groups_outage"`)
	c.await("GET groups?working=true&count=true", `{"items":[],"counts":{"outage":1}}`)
	c.await("GET lsps?name=fery&count=true", `"suggestions":["ferry-a","ferry-b"]`)

	testenv.Must(rig.Router.Ask(t.Context(), pcc.Group(pcc.Disjoint(rig.Addr("oslo"), 9, 1), pcc.Path(rig.Addr("oslo"), rig.Addr("bari")))))
	s := fetch[api.Session](c, "GET sessions/oslo", "")
	if s.LSPs != 4 || len(s.NoPaths) != 1 || s.NoPaths[0].To != "bari" || !slices.ContainsFunc(s.Trace, func(m api.Message) bool { return m.Type == "PCReq" }) {
		t.Errorf("got %+v", s)
	}
}

func TestWritesAreSafeToRepeat(t *testing.T) {
	rig, c := start(t, nil)
	rig.Connect()
	for path, body := range map[string]string{
		"groups/bank": bank, "drains/night%2Fshift": works,
		"lsps/gold": `{"from": "oslo", "to": "rome", "color": 7, "pair": {"disjoint": ["link"]}}`,
	} {
		created := c.want(201, "PUT intent/"+path, body, "")
		c.want(200, "PUT intent/"+path, body, created)
		c.want(200, "GET intent/"+path, "", created)
	}
	c.await("GET groups/bank", `"state":"disjoint"`)
	c.await("GET groups/gold", `"state":"disjoint"`)
	c.await("GET drains", `"remaining":0`)
	c.want(409, "PUT intent/lsps/red", `{"from": "oslo", "to": "rome"}`, "red")

	rig.Cut("oslo-kiel")
	c.want(200, "PUT intent/drains/night%2Fshift", works, "")
	exported := c.want(200, "GET intent", "", "night/shift")
	for range 2 {
		c.want(204, "DELETE intent/lsps/gold", "", "")
	}
	c.await("GET summary", `"routed":4`)
	c.want(200, "PUT intent", "{}", `"groups":0`)
	c.want(404, "GET groups/bank", "", "")
	c.want(200, "PATCH intent", exported, "there is no link")
	c.want(200, "GET intent", "", exported)
}

func TestReoptimizeAndReturn(t *testing.T) {
	rig, c := start(t, nil)
	rig.Cut("kiel-bonn")
	rig.Connect()
	rig.Cut()
	lsps := fetch[view.Page[view.LSP]](c, "GET lsps?to=rome", "").Items
	c.want(201, "PUT intent/groups/empty", `{"disjoint": ["link"], "association": {"id": 1, "source": "10.0.0.2"}}`, "")
	c.want(202, "POST reoptimize", `{"groups": ["empty"]}`, "")
	c.want(202, "POST reoptimize", fmt.Sprintf(`{"lsps": [%d]}`, lsps[0].ID), "")
	c.await("GET lsps?name=red&condition=routed", `"cost":30`)
	c.want(200, "GET lsps?name=blue", "", `"cost":42`)
	c.want(204, fmt.Sprintf("DELETE lsps/%d/delegation", lsps[1].ID), "", "")
	c.await("GET lsps?delegated=false", "blue")
}

func TestAnalysisChangesNothing(t *testing.T) {
	rig, c := start(t, nil)
	rig.Connect()
	before := c.want(200, "GET lsps", "", "")
	if got := fetch[whatif.Outcome](c, "POST whatif", cutBari).Totals; got != (whatif.Totals{Broken: 2, Outages: 1, Lost: 2}) {
		t.Errorf("got %+v", got)
	}
	sweep := fetch[api.Sweep](c, "POST sweep?limit=2&play=1", "")
	if sweep.Tried != 10+8+1 || sweep.Critical != 2 || sweep.Lasting != 2 || len(sweep.Failures) != 2 || sweep.Failures[0].Repair.Lost != 2 || sweep.Failures[1].Repair != nil {
		t.Errorf("got %+v", sweep)
	}
	c.want(200, "POST sweep/stream?play=2", "", "event: progress\ndata: {\"done\":2,\"total\":2}\n\nevent: result")
	c.want(200, "GET lsps", "", before)

	c.want(201, "PUT intent/drains/works", works, "")
	if got := fetch[query.Answer](c, "POST compute", toRome).Paths[0].Nodes; !slices.Equal(got, []string{"oslo", "lyon", "bonn", "rome"}) {
		t.Errorf("with oslo-kiel drained, got %v", got)
	}
}

func TestEventsTellWhatHappens(t *testing.T) {
	rig, c := start(t, nil)
	stream := c.open("GET events?kind=session_up,topology_changed,operator_change,session_down", "")
	rig.Connect()
	rig.Cut("kiel-bonn")
	c.want(201, "PUT intent/drains/works", works, "")
	rig.Router.Close()
	var events []api.Event
	var kinds []string
	for e := range stream.events {
		if events, kinds = append(events, e), append(kinds, e.Kind); e.Kind == api.SessionDown {
			break
		}
	}
	if want := []string{api.SessionUp, api.TopologyChanged, api.OperatorChange, api.SessionDown}; !slices.Equal(kinds, want) {
		t.Fatalf("got %v, want %v", kinds, want)
	}
	resumed := slices.Collect(c.with("Last-Event-ID", fmt.Sprint(events[2].ID-1)).open("GET events?follow=false", "").events)
	if resumed[0] != events[2] || resumed[0].Who != "local" {
		t.Errorf("resumed with %+v, want %+v", resumed[0], events[2])
	}
	c.want(200, "GET events?follow=false&recent=100&name=red", "", `"kind":"lsp_moved"`)
	// The ID is from before a restart.
	c.with("Last-Event-ID", "5").want(200, "GET events?follow=false", "", api.EventsLost)
}

// The responses are checked against the description by a validator that is not huma's.
func TestDescriptionFitsTheResponses(t *testing.T) {
	rig, c := start(t, func(s *config.Config) {
		s.Approval = []config.ApprovalRule{{Causes: []string{"overlap"}, Mode: "propose"}}
	})
	rig.Connect()
	c.want(201, "PUT intent/drains/works", `{"nodes": ["bari"]}`, "")
	c.want(201, "PUT intent/groups/bank", bank, "")
	c.want(201, "PUT intent/lsps/gold", `{"from": "oslo", "to": "rome", "color": 7}`, "")
	c.want(201, "PUT intent/services/works", `{"from": "oslo", "to": "rome", "color": 8}`, "")
	parse := func(text string) any { return testenv.Must(jsonschema.UnmarshalJSON(bytes.NewBufferString(text))) }
	description := parse(c.want(200, "GET openapi.json", "", `"openapi":"3.1`))
	compiler := jsonschema.NewCompiler()
	if err := compiler.AddResource("openapi.json", description); err != nil {
		t.Fatal(err)
	}
	id := fmt.Sprint(fetch[view.Page[view.LSP]](c, "GET lsps", "").Items[0].ID)
	c.await("GET proposals", `"id"`)
	proposal := fmt.Sprint("proposals/", fetch[view.Page[view.Proposal]](c, "GET proposals", "").Items[0].ID)
	fill := strings.NewReplacer("proposals/{id}", proposal, "/routes", "/routes?at=2020-01-01T00:00:00Z", "{id}", id,
		"{peer}", "127.0.0.1", "groups/{name}", "groups/bank", "lsps/{name}", "lsps/gold", "{name}", "works")
	posts := map[string]string{"/compute": `{"paths": [{"from": "oslo", "to": "bari"}, {"from": "oslo", "to": "rome", "msd": 4}]}`, "/whatif": cutBari, "/sweep": "", "/intent/diff": "{}"}
	for path, methods := range description.(map[string]any)["paths"].(map[string]any) {
		method := http.MethodGet
		if _, ok := posts[path]; ok {
			method = http.MethodPost
		} else if methods.(map[string]any)["get"] == nil || path == "/events" || path == "/report" { // which are not JSON
			continue
		}
		pointer := strings.NewReplacer("/", "~1", "{", "%7B", "}", "%7D").Replace(path)
		schema := testenv.Must(compiler.Compile("openapi.json#/paths/" + pointer + "/" + strings.ToLower(method) + "/responses/200/content/application~1json/schema"))
		if err := schema.Validate(parse(c.want(200, method+" "+api.Prefix+fill.Replace(path), posts[path], ""))); err != nil {
			t.Errorf("%s: %v", path, err)
		}
	}
}

func TestSummaryTellsOfViolationsAndOutages(t *testing.T) {
	rig, c := start(t, nil)
	rig.Connect()
	c.want(201, "PUT intent/lsps/astray?force=true", `{"name": "astray", "from": "oslo", "to": "rome", "color": 9, "avoid": {"srlgs": ["Elbe crosing"]}}`, "")
	rig.Cut("rome-bari")
	c.await("GET summary", "groups_outage")
	found := 0
	for _, concern := range fetch[api.Summary](c, "GET summary", "").Attention {
		if concern.Kind == "lsps_violating" || concern.Kind == "groups_outage" {
			found++
			c.want(200, "GET "+concern.List, "", concern.Examples[0])
		}
	}
	if found != 2 {
		t.Errorf("%d of the two concerns are listed", found)
	}
}
