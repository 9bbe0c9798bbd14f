package daemon

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus/promhttp"
	"go.uber.org/zap"
	"golang.org/x/net/netutil"

	"github.com/pced/pced/config"
	"github.com/pced/pced/internal/api"
	"github.com/pced/pced/internal/api/access"
)

const (
	httpMaxHeader    = 64 << 10
	httpDrainTimeout = 2 * time.Second // for responses under way at shutdown
)

func (d *Daemon) bindHTTP() error {
	settings := &d.started.HTTP
	policy, err := access.NewPolicy(settings)
	if err != nil {
		return err
	}
	if policy.Exposed() {
		d.log.Warn("HTTP is not on loopback and has no TLS, so tokens travel in the clear; set http.tls")
	}
	d.guard = access.NewGuard(policy, d.log, d.registry)
	listener, err := net.Listen("tcp", settings.Listen)
	if err != nil {
		return fmt.Errorf("listening for HTTP (--http-listen): %w", err)
	}
	d.httpListener = netutil.LimitListener(listener, settings.MaxConnections)
	if config := d.guard.TLS(); config != nil {
		d.httpListener = tls.NewListener(d.httpListener, config)
	}
	return nil
}

// reloadPolicy reads tokens and certificate again, for the listener as it is bound.
func (d *Daemon) reloadPolicy(settings config.HTTP) (*access.Policy, error) {
	if (settings.TLS.Cert == "") != (d.started.HTTP.TLS.Cert == "") {
		return nil, errors.New("http.tls: turning TLS on or off needs a restart")
	}
	settings.Listen = d.started.HTTP.Listen
	return access.NewPolicy(&settings)
}

// routes returns the one mux that all of HTTP goes through. Only the probes
// bypass the guard.
func (d *Daemon) routes() *http.ServeMux {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { serveHealth(w, d.control.Stalled(), d.leadership()) })
	mux.HandleFunc("GET /readyz", func(w http.ResponseWriter, _ *http.Request) {
		if d.Snapshot() == nil {
			w.Header().Set("Retry-After", "1")
			http.Error(w, "the topology has not arrived yet", http.StatusServiceUnavailable)
			return
		}
		fmt.Fprintln(w, "ok")
	})
	mux.Handle("GET /metrics", d.guard.Metrics(promhttp.HandlerFor(d.registry, promhttp.HandlerOpts{})))
	mux.Handle(api.Prefix+"/", d.guard.Authenticate(d.api))
	d.mountPage(mux)
	return mux
}

func (d *Daemon) serveHTTP(ctx context.Context) error {
	timeout := d.started.HTTP.ClientTimeout
	server := &http.Server{
		Handler:        access.Pace(d.routes(), timeout),
		BaseContext:    func(net.Listener) context.Context { return ctx },
		ReadTimeout:    timeout, // also for the handshake, and between requests
		MaxHeaderBytes: httpMaxHeader,
		ErrorLog:       zap.NewStdLog(d.log.Named("http")),
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(d.httpListener) }()
	select {
	case err := <-failed:
		return fmt.Errorf("serving HTTP: %w", err)
	case <-ctx.Done():
	}
	drain, cancel := context.WithTimeout(context.WithoutCancel(ctx), httpDrainTimeout)
	defer cancel()
	err := server.Shutdown(drain)
	if errors.Is(err, context.DeadlineExceeded) {
		err = server.Close()
	}
	return err
}
