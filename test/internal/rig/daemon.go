//go:build unix

// Package rig runs the pced binary on loopback, with a small network and a
// simulated router, for tests that kill and pause it.
package rig

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/pced/pced/internal/config"
	"github.com/pced/pced/internal/intent"
	"github.com/pced/pced/internal/testenv"
)

// A Test needs the path of the binary.
type Test func(t *testing.T, binary string)

// Run builds the binary once, and runs tests in parallel. It skips under -short.
func Run(t *testing.T, tests map[string]Test) {
	if testing.Short() {
		t.Skip("builds and runs the daemon")
	}
	binary := testenv.Build(t)
	for name, test := range tests {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, binary)
		})
	}
}

// A Daemon is a pced that can be started again and again.
type Daemon struct {
	// Config is the path of its settings file, and Home that of its user.
	Config, Home string
	// PCEP and HTTP are its addresses, since its last start.
	PCEP, HTTP string

	tb          testing.TB
	binary, dir string
	cmd         *exec.Cmd
}

// NewDaemon prepares one that has these top-level settings besides the rig's.
func NewDaemon(tb testing.TB, binary string, settings map[string]any) *Daemon {
	d := &Daemon{tb: tb, binary: binary, dir: tb.TempDir()}
	d.Config, d.Home = filepath.Join(d.dir, "pced.yaml"), d.dir
	d.Configure(settings)
	d.write("network.yaml", network())
	tb.Cleanup(func() {
		if d.Kill(); tb.Failed() {
			log := d.Log()
			tb.Logf("the log of pced ends:\n%s", log[max(0, len(log)-6000):])
		}
	})
	return d
}

// Configure writes the settings file anew.
func (d *Daemon) Configure(settings map[string]any) {
	all := map[string]any{
		"topology": "network.yaml",
		"log":      map[string]any{"format": "json"},
		"pcep":     map[string]any{"listen": "127.0.0.1:0"},
		"http":     map[string]any{"listen": "127.0.0.1:0", "rate_limit": 100_000},
		"control":  map[string]any{"settle": "100ms"},
	}
	maps.Copy(all, settings)
	text, err := yaml.Marshal(all)
	Check(d.tb, err)
	d.write("pced.yaml", string(text))
}

// Check fails the test on an error.
func Check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func (d *Daemon) write(name, text string) {
	Check(d.tb, os.WriteFile(filepath.Join(d.dir, name), []byte(text), 0o600))
}

// Command returns a command of the binary, in the daemon's environment.
func (d *Daemon) Command(args ...string) *exec.Cmd {
	cmd := exec.Command(d.binary, args...)
	cmd.Env = []string{"HOME=" + d.Home}
	return cmd
}

// Start returns once the daemon listens.
func (d *Daemon) Start() *Daemon {
	d.tb.Helper()
	log, err := os.Create(filepath.Join(d.dir, "log"))
	Check(d.tb, err)
	defer log.Close()
	d.cmd = d.Command("serve", "--config", d.Config)
	d.cmd.Stderr = log
	Check(d.tb, d.cmd.Start())
	testenv.Eventually(d.tb, "pced to listen", func() bool {
		for line := range strings.Lines(d.Log()) {
			var entry struct{ Msg, PCEP, HTTP string }
			if json.Unmarshal([]byte(line), &entry) == nil && entry.Msg == "listening" {
				d.PCEP, d.HTTP = entry.PCEP, entry.HTTP
				return true
			}
		}
		return false
	})
	return d
}

// Log returns what it has logged since its last start.
func (d *Daemon) Log() string {
	log, _ := os.ReadFile(filepath.Join(d.dir, "log"))
	return string(log)
}

// Signal sends a signal.
func (d *Daemon) Signal(sig syscall.Signal) { Check(d.tb, d.cmd.Process.Signal(sig)) }

// Stop ends it in order.
func (d *Daemon) Stop() {
	d.Signal(syscall.SIGTERM)
	Check(d.tb, d.cmd.Wait())
}

// Kill sends SIGKILL and waits.
func (d *Daemon) Kill() {
	if d.cmd != nil && d.cmd.Process != nil {
		_ = d.cmd.Process.Kill() // it may have ended
		_ = d.cmd.Wait()
	}
}

// Cut takes these ways out of its topology, and puts the others back.
func (d *Daemon) Cut(ways ...string) {
	d.write("network.yaml", network(ways...))
	d.Signal(syscall.SIGHUP)
}

// A Refusal is an answer other than success.
type Refusal struct {
	Status int
	Header http.Header
	Body   string
}

func (r *Refusal) Error() string { return fmt.Sprint(r.Status, " ", r.Body) }

// Call sends a request, with a JSON body unless that is nil.
func (d *Daemon) Call(method, path string, body any) ([]byte, error) {
	var text []byte
	if body != nil {
		var err error
		if text, err = json.Marshal(body); err != nil {
			return nil, err
		}
	}
	request, err := http.NewRequest(method, "http://"+d.HTTP+path, bytes.NewReader(text))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Content-Type", "application/json")
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	if response.StatusCode >= http.StatusMultipleChoices {
		return nil, &Refusal{response.StatusCode, response.Header, string(answer)}
	}
	return answer, err
}

// Put stores intent.
func (d *Daemon) Put(set intent.Set) error {
	_, err := d.Call(http.MethodPatch, "/api/v1/intent", set)
	return err
}

// Delete deletes one item, such as "lsps/gold".
func (d *Daemon) Delete(item string) error {
	_, err := d.Call(http.MethodDelete, "/api/v1/intent/"+item, nil)
	return err
}

// Stored returns the stored intent.
func (d *Daemon) Stored() (set intent.Set) {
	d.tb.Helper()
	answer, err := d.Call(http.MethodGet, "/api/v1/intent", nil)
	Check(d.tb, err)
	Check(d.tb, json.Unmarshal(answer, &set))
	return set
}

// AwaitMetric waits for a line of /metrics, such as "pced_ha_leader 1".
func (d *Daemon) AwaitMetric(line string) {
	d.tb.Helper()
	testenv.Eventually(d.tb, line, func() bool {
		answer, _ := d.Call(http.MethodGet, "/metrics", nil)
		return slices.Contains(strings.Split(string(answer), "\n"), line)
	})
}

// AwaitLog waits until it has logged a text.
func (d *Daemon) AwaitLog(text string) {
	d.tb.Helper()
	testenv.Eventually(d.tb, text+" in the log", func() bool { return strings.Contains(d.Log(), text) })
}

// URL returns what a daemon of [Member] advertises. Nothing connects to it.
func URL(name string) string { return "http://" + name + ".invalid" }

// Member returns the settings of one of several daemons.
func Member(ha config.HA, name string) map[string]any {
	ha.Advertise = URL(name)
	return map[string]any{"ha": ha}
}
