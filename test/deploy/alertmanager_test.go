package deploy

import (
	"encoding/json"
	"fmt"
	"net/http"
	"os/exec"
	"slices"
	"testing"
	"time"

	"github.com/pced/pced/config"
	"github.com/pced/pced/internal/api/apitest"
	"github.com/pced/pced/internal/testkit/testenv"
)

// A real Alertmanager hears of a service's faults, each as one alert, and of their end.
func TestAlertmanagerTakesNotifications(t *testing.T) {
	if testing.Short() {
		t.Skip("it waits for Alertmanager")
	}
	t.Parallel()
	dir := t.TempDir()
	settings := testenv.WriteFile(t, dir, "alertmanager.yml", "route: {receiver: nobody}\nreceivers: [{name: nobody}]\n")
	server := exec.Command(testenv.Tool(t, "prometheus-alertmanager", "alertmanager"),
		"--web.listen-address=127.0.0.1:0", "--cluster.listen-address=", "--config.file="+settings, "--storage.path="+dir)
	alerts := "http://" + start(t, server, `Listening on.* address=([0-9.:]+)`) + "/api/v2/alerts"
	awaitAlerts := func(want ...string) {
		t.Helper()
		testenv.Await(t, fmt.Sprint(want), func() error {
			var active []struct{ Labels, Annotations map[string]string }
			testenv.Check(t, json.Unmarshal([]byte(fetch(t, http.MethodGet, alerts, "")), &active))
			var got []string
			for _, a := range active {
				got = append(got, fmt.Sprint(a.Labels, " ", a.Annotations["summary"]))
			}
			if !slices.Equal(got, want) {
				return fmt.Errorf("it has %q", got)
			}
			return nil
		})
	}

	rig := apitest.StartCarrier(t, func(s *config.Config) {
		s.Control.FlapHold = time.Millisecond
		s.Notify = config.Notify{Webhooks: []config.Webhook{{URL: alerts}}, Labels: map[string]string{"network": "core"}}
	})
	fetch(t, http.MethodPatch, rig.URL+"/api/v1/intent",
		`{"services": [{"name": "Bank Zürich", "from": "FRA", "to": "MIL", "co_routed": true, "disjoint": ["node"]}]}`)
	rig.Cut("ZRH-MIL", "TRN-MIL", "VCE-MIL")
	awaitAlerts("map[alertname:PcedServiceShared network:core service:Bank Zürich severity:warning] Service Bank Zürich has legs that share a risk")
	rig.Cut("ZRH-MIL", "TRN-MIL", "VCE-MIL", "VRN-MIL")
	awaitAlerts("map[alertname:PcedServiceDown network:core service:Bank Zürich severity:critical] Service Bank Zürich is down")
	rig.Cut()
	awaitAlerts()
}
