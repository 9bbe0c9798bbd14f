package api_test

import (
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"go.uber.org/zap"

	"github.com/pced/pced/config"
	"github.com/pced/pced/internal/api"
	"github.com/pced/pced/internal/api/apitest"
	"github.com/pced/pced/internal/daemon"
	"github.com/pced/pced/internal/testkit/testcert"
	"github.com/pced/pced/internal/testkit/testenv"
)

const (
	annaToken = "the-secret-of-anna"
	wallToken = "the-secret-of-the-wall"
)

func save(t *testing.T, content string) string {
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func withTokens(t *testing.T) func(*config.Config) {
	return func(s *config.Config) {
		s.HTTP.Tokens = []config.Token{
			{Name: "anna", Role: config.RoleOperator, File: save(t, annaToken+"\n")},
			{Name: "wall", Role: config.RoleReadOnly, File: save(t, wallToken)},
		}
	}
}

// routes lists every operation of the description, with its parameters filled in.
func routes(c client) (all []string) {
	for path, methods := range fetch[struct{ Paths map[string]map[string]any }](c, "GET openapi.json", "").Paths {
		for method := range methods {
			all = append(all, strings.ToUpper(method)+" "+strings.NewReplacer("{id}", "1", "{name}", "x", "{peer}", "x").Replace(path[1:]))
		}
	}
	return all
}

func changes(route string) bool {
	trials := []string{"POST compute", "POST whatif", "POST sweep", "POST sweep/stream", "POST intent/diff", "POST advise"}
	return !strings.HasPrefix(route, "GET") && !slices.Contains(trials, route)
}

func TestTokensAndRoles(t *testing.T) {
	rig, c := start(t, withTokens(t))
	anna, wall, refusals := c.as(annaToken), c.as(wallToken), 0
	for _, route := range append(routes(wall), "GET openapi.json", "GET /metrics") {
		c.want(401, route, "", "token")
		c.as(annaToken+"x").want(401, route, "", "token")
		if changes(route) {
			wall.want(403, route, works, "operator")
			refusals++
		}
	}
	c.want(401, "GET summary?access_token="+annaToken, "", "")
	for _, route := range []string{"GET /healthz", "GET /readyz", "GET /"} {
		c.want(200, route, "", "")
	}
	wall.want(200, "POST whatif", cutBari, "")
	wall.want(200, "GET /metrics", "", fmt.Sprintf("pced_http_refusals_total{reason=\"role\"} %d\n", max(refusals, 13)))
	wall.want(200, "GET summary", "", `"name":"wall","role":"read-only"`)
	anna.want(201, "PUT intent/drains/works", works, "")
	if log := string(testenv.Must(os.ReadFile(rig.LogFile))); strings.Contains(log, "the-secret") {
		t.Errorf("the log has a token: %s", log)
	}
}

func TestAddedRoutesAreGuardedToo(t *testing.T) {
	t.Parallel()
	ok := http.HandlerFunc(func(http.ResponseWriter, *http.Request) {})
	rig := apitest.Start(t, withTokens(t), daemon.WithRoute("/api/v1/extra", ok))
	c := newClient(t, rig.URL)
	c.want(401, "GET extra", "", "")
	c.as(wallToken).want(200, "GET extra", "", "")
	c.as(wallToken).want(403, "POST extra", "", "")
	c.as(annaToken).want(200, "POST extra", "", "")
	if log := string(testenv.Must(os.ReadFile(rig.LogFile))); !strings.Contains(log, `"action":"POST /api/v1/extra"`) {
		t.Errorf("the change is not in the log: %s", log)
	}
}

func TestOtherAddressesNeedTokens(t *testing.T) {
	for _, listen := range []string{":0", "0.0.0.0:0", "[::]:0", "192.0.2.1:0", "pce.example.net:0"} {
		settings := config.Default()
		settings.HTTP.Listen = listen
		if _, err := daemon.Check(settings); err == nil || !strings.Contains(err.Error(), "needs a token") {
			t.Errorf("%s: got %v", listen, err)
		}
	}
	settings := config.Default()
	settings.PCEP.Listen, settings.HTTP.Listen = "127.0.0.1:0", "0.0.0.0:0"
	if _, err := daemon.New(settings, zap.NewNop()); err == nil || !strings.Contains(err.Error(), "needs a token") {
		t.Errorf("the daemon started with %v", err)
	}
}

func TestReloadRevokesAToken(t *testing.T) {
	rig, c := start(t, withTokens(t))
	stream := c.as(wallToken).open("GET events", "")
	settings := *rig.Settings
	settings.HTTP.Tokens, settings.HTTP.OpenMetrics = settings.HTTP.Tokens[:1], true
	if err := rig.Reload(&settings); err != nil {
		t.Fatal(err)
	}
	if _, err := io.ReadAll(stream.body); err != nil {
		t.Errorf("the stream outlived its token: %v", err)
	}
	c.as(wallToken).want(401, "GET summary", "", "")
	c.as(annaToken).want(200, "GET summary", "", "")
	c.want(200, "GET /metrics", "", "pced_")
}

func TestForeignHostIsRefused(t *testing.T) {
	_, c := start(t, func(s *config.Config) { s.HTTP.Hosts = []string{"pce.example.net"} })
	for _, host := range []string{"evil.example", "localhost.evil.example:8189", "127.0.0.1.evil.example", "192.0.2.1"} {
		foreign := c.with("Host", host)
		for _, route := range []string{"GET /", "GET /metrics", "GET topology", "PUT intent/drains/works"} {
			foreign.want(421, route, works, "http.hosts")
		}
		foreign.want(200, "GET /healthz", "", "ok")
	}
	for _, host := range []string{"localhost:1", "[::1]:8189", "PCE.example.net.:443"} {
		c.with("Host", host).want(200, "GET summary", "", "")
	}
}

func TestWriteFromAnotherOriginIsRefused(t *testing.T) {
	rig, c := start(t, nil)
	for _, page := range []client{
		c.with("Origin", "https://evil.example"), c.with("Origin", "null"), c.with("Origin", "http://127.0.0.1:1"),
		c.with("Sec-Fetch-Site", "cross-site"), c.with("Sec-Fetch-Site", "same-site"),
	} {
		for _, route := range routes(c) {
			if !strings.HasPrefix(route, "GET") {
				page.want(403, route, works, "origin")
			}
		}
	}
	c.with("Origin", rig.URL).want(201, "PUT intent/drains/works", works, "")
}

func TestBodiesHaveLimits(t *testing.T) {
	_, c := start(t, nil)
	c.want(201, "PUT intent/drains/works", strings.Repeat(" ", api.MaxBody-100)+works, "")
	c.want(413, "PUT intent/drains/works", strings.Repeat(" ", api.MaxBody)+works, "too large")
	c.want(200, "PATCH intent", strings.Repeat(" ", api.MaxBody)+"{}", "")
	c.want(413, "PATCH intent", strings.Repeat(" ", api.MaxIntentBody)+"{}", "too large")
	if r := c.with("Cookie", strings.Repeat("x", 80<<10)).open("GET summary", ""); r.status != http.StatusRequestHeaderFieldsTooLarge {
		t.Errorf("a large header got %d", r.status)
	}
}

func TestRatesHaveLimits(t *testing.T) {
	_, c := start(t, func(s *config.Config) {
		withTokens(t)(s)
		s.HTTP.RateLimit = 1
	})
	for _, busy := range []client{c.as("a-guess"), c.as(wallToken)} {
		testenv.Eventually(t, "a refusal", func() bool {
			r := busy.open("GET summary", "")
			return r.status == http.StatusTooManyRequests && r.header.Get("Retry-After") == "1"
		})
	}
	c.as(annaToken).want(200, "GET summary", "", "")
	c.want(200, "GET /healthz", "", "")
}

func TestStreamsHaveALimit(t *testing.T) {
	_, c := start(t, nil)
	var last reply
	for range api.MaxStreams {
		last = c.open("GET events", "")
	}
	c.want(429, "GET events", "", "streams")
	last.body.Close()
	testenv.Eventually(t, "a free stream", func() bool { return c.open("GET events", "").status == http.StatusOK })
}

func TestSlowSendersAreDropped(t *testing.T) {
	const timeout = 500 * time.Millisecond
	rig, c := start(t, func(s *config.Config) { s.HTTP.ClientTimeout = timeout })
	stream := c.open("GET events", "")
	var conns []net.Conn
	const post = "POST /api/v1/compute HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n%s"
	for _, sent := range []string{
		"", "GET /healthz HTTP/1.1\r\nHo", fmt.Sprintf(post, 99, "{"), fmt.Sprintf(post, api.MaxBody+99, strings.Repeat(" ", api.MaxBody+9)),
	} {
		conn := testenv.Must(net.Dial("tcp", rig.HTTPAddr().String()))
		defer conn.Close()
		_, _ = io.WriteString(conn, sent) // on a busy machine, the long one may be dropped before its end
		conns = append(conns, conn)
	}
	for i, conn := range conns {
		if _, err := io.ReadAll(deadlined(conn)); errors.Is(err, os.ErrDeadlineExceeded) {
			t.Errorf("connection %d is still open", i)
		}
	}
	rig.Cut()
	for range stream.events {
		return
	}
	t.Error("the timeout ended a stream")
}

func deadlined(conn net.Conn) net.Conn {
	_ = conn.SetDeadline(time.Now().Add(apitest.Patience))
	return conn
}

func TestSlowReadersAreDropped(t *testing.T) {
	t.Parallel()
	dropped := make(chan error, 1)
	endless := http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		var err error
		for chunk := make([]byte, 1<<20); err == nil; {
			_, err = w.Write(chunk)
		}
		dropped <- err
	})
	rig := apitest.Start(t, func(s *config.Config) { s.HTTP.ClientTimeout = 500 * time.Millisecond }, daemon.WithRoute("/endless", endless))
	newClient(t, rig.URL).open("GET /endless", "")
	if err := <-dropped; !errors.Is(err, os.ErrDeadlineExceeded) {
		t.Errorf("got %v", err)
	}
}

func TestConnectionsHaveALimit(t *testing.T) {
	rig, c := start(t, func(s *config.Config) { s.HTTP.MaxConnections = 1 })
	stream := c.open("GET events", "")
	conn := testenv.Must(net.Dial("tcp", rig.HTTPAddr().String()))
	defer conn.Close()
	testenv.Must(io.WriteString(conn, "GET /healthz HTTP/1.0\r\n\r\n"))
	_ = conn.SetDeadline(time.Now().Add(100 * time.Millisecond))
	if _, err := conn.Read(make([]byte, 1)); !errors.Is(err, os.ErrDeadlineExceeded) {
		t.Fatalf("a second connection was served: %v", err)
	}
	stream.body.Close()
	if text := testenv.Must(io.ReadAll(deadlined(conn))); !strings.HasSuffix(string(text), "ok\n") {
		t.Errorf("got %q", text)
	}
}

func TestTLS(t *testing.T) {
	old, renewed := testcert.New(t, "pce.example.net"), testcert.New(t, "pce.example.net")
	files := func(id testcert.Identity) config.HTTPTLS {
		return config.HTTPTLS{Cert: save(t, string(id.CertPEM)), Key: save(t, string(id.KeyPEM))}
	}
	rig, c := start(t, func(s *config.Config) { s.HTTP.TLS = files(old) })
	trusting := func(id testcert.Identity) client {
		c.http.Transport = &http.Transport{DisableKeepAlives: true, TLSClientConfig: &tls.Config{RootCAs: id.Pool, ServerName: "pce.example.net"}}
		return c.with("Host", "pce.example.net")
	}
	trusting(old).want(200, "GET summary", "", "")
	if r := newClient(t, "http://"+rig.HTTPAddr().String()).open("GET summary", ""); r.status != http.StatusBadRequest {
		t.Errorf("plain HTTP got %d", r.status)
	}
	for _, next := range []config.HTTPTLS{{}, files(renewed)} {
		settings := *rig.Settings
		settings.HTTP.TLS = next
		if err := rig.Reload(&settings); (err != nil) != (next.Cert == "") {
			t.Fatalf("reloading with %v: %v", next, err)
		}
	}
	trusting(renewed).want(200, "GET summary", "", "")
}

// The log thins out repeats and has a level, and changes must escape both.
func TestEveryChangeIsLogged(t *testing.T) {
	rig, c := start(t, func(s *config.Config) {
		withTokens(t)(s)
		s.Log.Level, s.StateDir = "error", ""
	})
	const count = 250
	for i := range count {
		c.as(annaToken).want(201, fmt.Sprint("PUT intent/drains/d", i), `{"nodes": ["riga"], "reason": "two\nlines"}`, "")
	}
	lines := strings.Split(strings.TrimSpace(string(testenv.Must(os.ReadFile(rig.LogFile)))), "\n")
	if len(lines) != count {
		t.Fatalf("%d changes left %d lines", count, len(lines))
	}
	for _, part := range []string{`"who":"anna"`, `"from":"127.0.0.1:`, `"action":"put drain"`, `"name":"d0"`, `"nodes":["riga"]`} {
		if !strings.Contains(lines[0], part) {
			t.Errorf("no %s in %s", part, lines[0])
		}
	}
}
