package session

import (
	"context"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/zap"
)

// A starvedListener fails as often as it is told to.
type starvedListener struct {
	net.Listener
	failures int
}

func (l *starvedListener) Accept() (net.Conn, error) {
	if l.failures--; l.failures >= 0 {
		return nil, syscall.EMFILE
	}
	return l.Listener.Accept()
}

func TestGroupOutlivesAcceptErrorsAndPanics(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	localhost, registry := netip.MustParseAddr("127.0.0.1"), prometheus.NewRegistry()
	began := time.Now()
	var sessions atomic.Int32
	server, err := NewGroup(Local{AS: 1}, "127.0.0.1:0", []Peer{{Address: localhost, AS: 2}}, func(context.Context, *Session) error {
		if sessions.Add(1) > 1 {
			cancel()
			return nil
		}
		if waited := time.Since(began); waited < 75*time.Millisecond {
			t.Errorf("four accept errors were retried within %v", waited)
		}
		panic("in the first session")
	}, zap.NewNop(), registry)
	if err != nil {
		t.Fatal(err)
	}
	server.listener = &starvedListener{server.listener, 4}
	target := Peer{Address: localhost, Port: server.Addr().(*net.TCPAddr).AddrPort().Port(), AS: 1, Dial: true}
	client, err := NewGroup(Local{AS: 2}, "", []Peer{target}, func(_ context.Context, s *Session) error { return s.Receive(nil) }, zap.NewNop(), nil)
	if err != nil {
		t.Fatal(err)
	}
	var running sync.WaitGroup
	running.Go(func() { server.Run(ctx) })
	running.Go(func() { client.Run(ctx) })
	running.Wait()

	families, err := registry.Gather()
	if err != nil {
		t.Fatal(err)
	}
	counts := map[string]float64{}
	for _, family := range families {
		counts[family.GetName()] = family.GetMetric()[0].GetCounter().GetValue()
	}
	if counts["pced_bgp_sessions_total"] != 2 || counts["pced_bgp_panics_total"] != 1 || counts["pced_bgp_accept_errors_total"] != 4 {
		t.Errorf("counters = %v", counts)
	}
}
