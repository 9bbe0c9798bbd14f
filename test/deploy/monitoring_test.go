package deploy

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/pced/pced/internal/testkit/testenv"
)

func TestAlertsFireWhenTheyShould(t *testing.T) {
	rules := testenv.Repository(t, "deploy", "prometheus", "alerts_test.yml")
	testenv.Output(t, exec.Command(testenv.Tool(t, "promtool"), "test", "rules", rules))
}

// TestMonitoring has a real Prometheus scrape the demo with the shipped settings.
func TestMonitoring(t *testing.T) {
	if testing.Short() {
		t.Skip("it waits for Prometheus")
	}
	promtool := testenv.Tool(t, "promtool")
	demo := exec.Command(testenv.Build(t), "demo", "--http-listen", "127.0.0.1:0", "--pcep-listen", "127.0.0.1:0")
	daemon := start(t, demo, `Open the map: +http://([0-9.:]+)`)
	query := startPrometheus(t, daemon)
	awaitData := func(t *testing.T, expr string) {
		t.Helper()
		testenv.Await(t, expr, func() error { return query(expr) })
	}

	// Rates need a sample from before the repair.
	awaitData(t, `pced_groups{state="disjoint"} > 0`)
	fetch(t, http.MethodPost, "http://"+daemon+"/api/v1/demo/cut", `{"srlgs": ["Channel Tunnel duct"]}`)
	awaitData(t, "pced_repair_seconds_count > 0")
	metrics := fetch(t, http.MethodGet, "http://"+daemon+"/metrics", "")

	t.Run("promtool accepts the metrics", func(t *testing.T) {
		check := exec.Command(promtool, "check", "metrics")
		check.Stdin = strings.NewReader(metrics)
		testenv.Output(t, check)
	})
	t.Run("every query of the dashboard has data", func(t *testing.T) {
		for _, expr := range dashboardQueries(t) {
			awaitData(t, expr)
		}
	})
	t.Run("the alerts read metrics that exist", func(t *testing.T) {
		for _, name := range regexp.MustCompile(`pced_\w+`).FindAllString(read(t, "deploy", "prometheus", "alerts.yml"), -1) {
			if err := query(name); err != nil && !strings.HasPrefix(name, "pced_ha_") { // test/ha covers those
				t.Error(err)
			}
		}
	})
	t.Run("the docs list every metric", func(t *testing.T) {
		docs := read(t, "docs", "reference", "metrics.md")
		for _, match := range regexp.MustCompile(`# TYPE (pced_\w+)`).FindAllStringSubmatch(metrics, -1) {
			if !regexp.MustCompile("`" + match[1] + "[`{]").MatchString(docs) {
				t.Errorf("docs/reference/metrics.md lacks %s", match[1])
			}
		}
	})
}

func dashboardQueries(t *testing.T) []string {
	t.Helper()
	var dashboard struct {
		Panels []struct{ Targets []struct{ Expr string } }
	}
	testenv.Check(t, json.Unmarshal([]byte(read(t, "deploy", "grafana", "dashboards", "pced.json")), &dashboard))
	variables := strings.NewReplacer("$instance", ".*", "$__rate_interval", "10m")
	var queries []string
	for _, panel := range dashboard.Panels {
		for _, target := range panel.Targets {
			queries = append(queries, variables.Replace(target.Expr))
		}
	}
	if len(queries) == 0 {
		t.Fatal("the dashboard has no queries")
	}
	return queries
}

// startPrometheus returns a function that fails unless a query yields a number.
func startPrometheus(t *testing.T, target string) (query func(expr string) error) {
	t.Helper()
	dir := t.TempDir()
	settings := strings.NewReplacer("pced:8189", target, "15s", "250ms").Replace(read(t, "deploy", "prometheus", "prometheus.yml"))
	for name, text := range map[string]string{
		"prometheus.yml": settings, "alerts.yml": read(t, "deploy", "prometheus", "alerts.yml"), "pced-token": "",
	} {
		testenv.Check(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	}
	server := exec.Command(testenv.Tool(t, "prometheus"), "--web.listen-address=127.0.0.1:0",
		"--config.file="+filepath.Join(dir, "prometheus.yml"), "--storage.tsdb.path="+filepath.Join(dir, "data"))
	address := start(t, server, `Listening on.* address=([0-9.:]+)`)

	return func(expr string) error {
		response, err := http.Get("http://" + address + "/api/v1/query?query=" + url.QueryEscape(expr))
		if err != nil {
			return err
		}
		defer response.Body.Close()
		var answer struct {
			Error string
			Data  struct{ Result []struct{ Value [2]any } }
		}
		if err := json.NewDecoder(response.Body).Decode(&answer); err != nil {
			return err
		}
		if len(answer.Data.Result) == 0 || answer.Data.Result[0].Value[1] == "NaN" {
			return fmt.Errorf("%s: no data %s", expr, answer.Error)
		}
		return nil
	}
}

// start runs a server until the test ends, and returns the part of its output
// that the pattern captures.
func start(t *testing.T, cmd *exec.Cmd, pattern string) string {
	t.Helper()
	output, err := cmd.StdoutPipe()
	testenv.Check(t, err)
	cmd.Stderr = cmd.Stdout
	testenv.Check(t, cmd.Start())
	stop := func() { _ = cmd.Process.Signal(syscall.SIGTERM) }
	t.Cleanup(func() {
		stop()
		_ = cmd.Wait()
	})
	defer time.AfterFunc(time.Minute, stop).Stop()

	var seen strings.Builder
	for lines := bufio.NewScanner(output); lines.Scan(); {
		if match := regexp.MustCompile(pattern).FindStringSubmatch(lines.Text()); match != nil {
			go func() { _, _ = io.Copy(io.Discard, output) }()
			return match[1]
		}
		fmt.Fprintln(&seen, lines.Text())
	}
	t.Fatalf("%v never printed %q:\n%s", cmd, pattern, &seen)
	return ""
}

func fetch(t *testing.T, method, address, body string) string {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), method, address, strings.NewReader(body))
	testenv.Check(t, err)
	request.Header.Set("Content-Type", "application/json")
	response, err := http.DefaultClient.Do(request)
	testenv.Check(t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode != http.StatusOK {
		t.Fatalf("%s %s: %s %v\n%s", method, address, response.Status, err, text)
	}
	return string(text)
}

func read(t *testing.T, elem ...string) string {
	t.Helper()
	text, err := os.ReadFile(testenv.Repository(t, elem...))
	testenv.Check(t, err)
	return string(text)
}
