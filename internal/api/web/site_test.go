package web_test

import (
	"context"
	"io"
	"net"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/zap"

	"github.com/pced/pced/config"
	"github.com/pced/pced/internal/daemon"
	"github.com/pced/pced/internal/demo"
	"github.com/pced/pced/internal/demo/live"
	"github.com/pced/pced/internal/testkit/testenv"
	"github.com/pced/pced/ted"
)

// A scene is the demo, for a test to change before it starts.
type scene struct {
	topology *ted.Topology
	services []demo.Service
	settings *config.Config
}

// A site is a running daemon.
type site struct {
	tb    testing.TB
	host  string
	token string
	stop  func()
}

func (s *site) url(fragment string) string { return "http://" + s.host + "/" + fragment }

func testSettings() *config.Config {
	settings := config.Default()
	settings.PCEP.Listen, settings.HTTP.Listen = live.AnyPort, live.AnyPort
	return settings
}

// serveDemo runs the demo with some changes.
func serveDemo(tb testing.TB, changes ...func(*scene)) *site {
	tb.Helper()
	skipIfShort(tb)
	s := scene{testenv.Must(demo.Backbone()), demo.Services(), testSettings()}
	s.settings.Control.Settle, s.settings.Control.Warmup = 10*time.Millisecond, 10*time.Millisecond
	s.settings.Control.FlapHold, s.settings.Control.MaxFlapHold = time.Millisecond, time.Millisecond
	for _, change := range changes {
		change(&s)
	}
	options := live.Options{Settings: s.settings, Network: testenv.Must(ted.NewSnapshot(s.topology)), Services: s.services, Sold: demo.Sold(), Logger: zap.NewNop()}
	return start(tb, func(ctx context.Context, ready func(*daemon.Daemon)) error {
		return live.Run(ctx, options, func(ctx context.Context, d *live.Demo) error { return d.RunRouters(ctx, func() { ready(d.Daemon) }) })
	})
}

// serveTopology runs a daemon as "pced serve" does, without routers.
func serveTopology(tb testing.TB, topology *ted.Topology, options ...daemon.Option) *site {
	tb.Helper()
	skipIfShort(tb)
	settings := testSettings()
	settings.StateDir = tb.TempDir()
	d, err := daemon.New(settings, zap.NewNop(), append(options, func(d *daemon.Daemon) error { return d.SetTopology(topology) })...)
	testenv.Check(tb, err)
	return start(tb, func(ctx context.Context, ready func(*daemon.Daemon)) error {
		ready(d)
		return d.Run(ctx)
	})
}

func start(tb testing.TB, run func(context.Context, func(*daemon.Daemon)) error) *site {
	tb.Helper()
	ctx, cancel := context.WithCancel(context.Background())
	address, ended := make(chan string, 1), make(chan error, 1)
	go func() {
		ended <- run(ctx, func(d *daemon.Daemon) { address <- d.HTTPAddr().String() })
		close(address)
	}()
	s := &site{tb: tb, stop: sync.OnceFunc(func() {
		cancel()
		if err := <-ended; err != nil {
			tb.Error(err)
		}
	})}
	tb.Cleanup(s.stop)
	if s.host = <-address; s.host == "" {
		tb.Fatal("the daemon did not start")
	}
	return s
}

// call sends a request such as "PUT intent/drains/works", which must succeed, and returns the answer.
func (s *site) call(request, body string) string {
	s.tb.Helper()
	method, path, _ := strings.Cut(request, " ")
	if !strings.HasPrefix(path, "/") {
		path = "/api/v1/" + path
	}
	r := testenv.Must(http.NewRequestWithContext(s.tb.Context(), method, "http://"+s.host+path, strings.NewReader(body)))
	r.Header.Set("Content-Type", "application/json")
	if s.token != "" {
		r.Header.Set("Authorization", "Bearer "+s.token)
	}
	response, err := http.DefaultClient.Do(r)
	testenv.Check(s.tb, err)
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode >= http.StatusBadRequest {
		s.tb.Fatalf("%s: %s %s (%v)", request, response.Status, answer, err)
	}
	return string(answer)
}

// await waits until the answer to a GET holds a text.
func (s *site) await(path, text string) {
	s.tb.Helper()
	testenv.Eventually(s.tb, text+" in "+path, func() bool { return strings.Contains(s.call("GET "+path, ""), text) })
}

// A relay is one address, behind which a test stops, freezes and replaces daemons.
type relay struct {
	host   string
	behind atomic.Pointer[site]
	frozen sync.RWMutex // while it is locked, connections are accepted and nothing moves, as under SIGSTOP
}

func newRelay(tb testing.TB, first *site) *relay {
	tb.Helper()
	listener, err := net.Listen("tcp", live.AnyPort)
	testenv.Check(tb, err)
	tb.Cleanup(func() { listener.Close() })
	r := &relay{host: listener.Addr().String()}
	r.behind.Store(first)
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			go r.serve(conn)
		}
	}()
	return r
}

func (r *relay) url(fragment string) string { return "http://" + r.host + "/" + fragment }

// stop ends the daemon behind it. Another test may get its port.
func (r *relay) stop() { r.behind.Swap(nil).stop() }

func (r *relay) serve(front net.Conn) {
	defer front.Close()
	s := r.behind.Load()
	if s == nil {
		return
	}
	back, err := net.Dial("tcp", s.host)
	if err != nil {
		return
	}
	go r.copy(back, front)
	r.copy(front, back)
}

func (r *relay) copy(to, from net.Conn) {
	defer to.Close()
	buffer := make([]byte, 32<<10)
	for {
		n, err := from.Read(buffer)
		r.frozen.RLock()
		_, errWrite := to.Write(buffer[:n])
		r.frozen.RUnlock()
		if err != nil || errWrite != nil {
			return
		}
	}
}
