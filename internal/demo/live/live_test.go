package live

import (
	"context"
	"encoding/json"
	"io"
	"net/http"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"go.uber.org/zap"

	"github.com/pced/pced/config"
	"github.com/pced/pced/internal/controller/view"
	"github.com/pced/pced/internal/demo"
	"github.com/pced/pced/internal/spec/query"
	"github.com/pced/pced/internal/testkit/testenv"
	"github.com/pced/pced/ted"
)

// play runs a test against the whole demo.
func play(t *testing.T, test func(*Demo)) {
	t.Helper()
	topology, err := demo.Backbone()
	if err != nil {
		t.Fatal(err)
	}
	snap, err := ted.NewSnapshot(topology)
	if err != nil {
		t.Fatal(err)
	}
	settings := config.Default()
	settings.PCEP.Listen, settings.HTTP.Listen = AnyPort, AnyPort
	settings.Control.Settle = 10 * time.Millisecond
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	started, ended := make(chan *Demo), make(chan error, 1)
	go func() {
		ended <- Run(ctx, Options{Settings: settings, Network: snap, Services: demo.Services(), Sold: demo.Sold(), Logger: zap.NewNop()}, func(ctx context.Context, d *Demo) error {
			return d.RunRouters(ctx, func() { started <- d })
		})
	}()
	select {
	case d := <-started:
		test(d)
	case err := <-ended:
		t.Fatal(err)
	}
	stop()
	if err := <-ended; err != nil {
		t.Error(err)
	}
	if _, err := os.Stat(settings.StateDir); !os.IsNotExist(err) {
		t.Errorf("%s is left: %v", settings.StateDir, err)
	}
}

func call(t *testing.T, d *Demo, method, path, body, origin string) (status int, answer string) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), method, "http://"+d.Daemon.HTTPAddr().String()+"/api/v1/"+path, strings.NewReader(body))
	if err != nil {
		t.Fatal(err)
	}
	if origin != "" {
		request.Header.Set("Origin", origin)
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	if err != nil {
		t.Fatal(err)
	}
	return response.StatusCode, string(text)
}

func TestTheDaemonLearnsTheWholeNetwork(t *testing.T) {
	play(t, func(d *Demo) {
		learned := d.Daemon.Snapshot()
		for _, want := range d.network.Topology().Nodes {
			if n, ok := learned.NodeByName(want.Name); !ok || learned.Node(n).Position != want.Position {
				t.Errorf("%s is missing or misplaced", want.Name)
			}
		}
		for _, want := range d.network.Topology().Risks {
			if got := learned.Risk(want.ID); got != want || len(learned.RiskLinks(want.ID)) != len(d.network.RiskLinks(want.ID)) {
				t.Errorf("got %v on %d links, want %v", got, len(learned.RiskLinks(want.ID)), want)
			}
		}
		testenv.Eventually(t, "every session and path", func() bool {
			_, summary := call(t, d, http.MethodGet, "summary", "", "")
			return strings.Contains(summary, `"sessions":41`) && strings.Contains(summary, `"routed":75`) && strings.Contains(summary, `"disjoint":34`)
		})
	})
}

func TestTheBankHasItsService(t *testing.T) {
	play(t, func(d *Demo) {
		var lsps view.Page[view.LSP]
		testenv.Eventually(t, "four paths", func() bool {
			_, text := call(t, d, http.MethodGet, "lsps?name=bank-fra-mil&condition=routed", "", "")
			return json.Unmarshal([]byte(text), &lsps) == nil && len(lsps.Items) == 4
		})
		routes := map[string]*query.Route{}
		for _, l := range lsps.Items {
			routes[strings.TrimPrefix(l.Name, "bank-fra-mil-")] = l.Path.Route
		}
		for _, leg := range []string{"a", "b"} {
			there, back := routes[leg].Nodes, routes[leg+"-back"].Nodes
			if slices.Reverse(back); len(there) == 0 || !slices.Equal(there, back) || slices.Contains(there, "Zurich") || slices.Contains(there, "Geneva") {
				t.Errorf("leg %s runs %v, and back %v", leg, there, back)
			}
		}
		if a, b := *routes["a"].DelayUS, *routes["b"].DelayUS; max(a, b) > 12_000 || max(a, b)-min(a, b) > 2_000 {
			t.Errorf("the legs take %d and %d microseconds", a, b)
		}
	})
}

func TestTheRoutersTakeAColour(t *testing.T) {
	play(t, func(d *Demo) {
		if status, answer := call(t, d, http.MethodPatch, "intent", `{"lsps": [{"name": "gold", "from": "London", "to": "Milan", "color": 7}]}`, ""); status != http.StatusOK {
			t.Fatalf("%d %s", status, answer)
		}
		testenv.Eventually(t, "a path", func() bool {
			_, lsps := call(t, d, http.MethodGet, "lsps?name=gold&condition=routed", "", "")
			return strings.Contains(lsps, `"color":7`)
		})
	})
}

func TestCutAndMend(t *testing.T) {
	play(t, func(d *Demo) {
		const duct = `{"srlgs": ["Channel Tunnel duct"]}`
		for _, step := range []struct {
			path, body, origin string
			status, cut        int
		}{
			{"demo/cut", duct, "", http.StatusOK, 2},
			{"demo/cut", duct, "", http.StatusOK, 2},
			{"demo/mend", duct, "http://elsewhere.example", http.StatusForbidden, 2},
			{"demo/cut", `{"nodes": ["Rome", "Atlantis"]}`, "", http.StatusUnprocessableEntity, 2},
			{"demo/cut", `{"link": "Rome"}`, "", http.StatusBadRequest, 2},
			{"demo/mend", `{"links": [{"a": "Paris", "b": "London"}]}`, "", http.StatusOK, 1},
			{"demo/mend", duct, "", http.StatusOK, 0},
		} {
			if status, answer := call(t, d, http.MethodPost, step.path, step.body, step.origin); status != step.status {
				t.Errorf("%s %s: %d %s", step.path, step.body, status, answer)
			}
			if _, cuts := call(t, d, http.MethodGet, "demo/cuts", "", ""); strings.Count(cuts, `"a"`) != step.cut {
				t.Errorf("after %s %s: %s", step.path, step.body, cuts)
			}
			testenv.Eventually(t, "the daemon to hear of it", func() bool { return d.Daemon.Snapshot().NumLinks() == d.network.NumLinks()-step.cut })
		}
	})
}
