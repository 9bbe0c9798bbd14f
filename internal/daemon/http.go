package daemon

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus/promhttp"
	"go.uber.org/zap"

	"github.com/pced/pced/ted"
	"github.com/pced/pced/ted/topofile"
)

const (
	httpHeaderTimeout = 10 * time.Second
	httpIdleTimeout   = 2 * time.Minute
	httpDrainTimeout  = 2 * time.Second // for responses under way at shutdown
)

// routes returns the one mux that all of HTTP goes through.
func (d *Daemon) routes() *http.ServeMux {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") })
	mux.HandleFunc("GET /readyz", d.withTopology(func(w http.ResponseWriter, _ *ted.Snapshot) error {
		_, err := fmt.Fprintln(w, "ok")
		return err
	}))
	mux.Handle("GET /metrics", promhttp.HandlerFor(d.registry, promhttp.HandlerOpts{}))
	mux.HandleFunc("GET /api/v1/topology", d.withTopology(writeTopology))
	mux.HandleFunc("GET /api/v1/topology/status", d.withTopology(writeTopologyStatus))
	d.mountPage(mux)
	return mux
}

// withTopology answers 503 until there is a snapshot to respond from.
func (d *Daemon) withTopology(respond func(http.ResponseWriter, *ted.Snapshot) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		snap := d.Snapshot()
		if snap == nil {
			w.Header().Set("Retry-After", "1")
			http.Error(w, "the topology has not arrived yet", http.StatusServiceUnavailable)
			return
		}
		w.Header().Set("X-Content-Type-Options", "nosniff")
		if err := respond(w, snap); err != nil {
			d.log.Debug("HTTP response cut short", zap.String("route", r.Pattern), zap.Error(err))
		}
	}
}

func writeTopology(w http.ResponseWriter, snap *ted.Snapshot) error {
	w.Header().Set("Content-Type", "application/json")
	return topofile.WriteJSON(w, snap.Topology())
}

func writeTopologyStatus(w http.ResponseWriter, snap *ted.Snapshot) error {
	w.Header().Set("Content-Type", "application/json")
	t := snap.Topology()
	return json.NewEncoder(w).Encode(struct {
		Name     string   `json:"name"`
		Version  uint64   `json:"version"`
		Nodes    int      `json:"nodes"`
		Links    int      `json:"links"`
		Stale    bool     `json:"stale"`
		Warnings []string `json:"warnings"`
	}{t.Name, snap.Version(), snap.NumNodes(), snap.NumLinks(), t.Stale, append([]string{}, t.Warnings...)})
}

func (d *Daemon) serveHTTP(ctx context.Context) error {
	server := &http.Server{
		Handler:           d.routes(),
		BaseContext:       func(net.Listener) context.Context { return ctx },
		ReadHeaderTimeout: httpHeaderTimeout,
		IdleTimeout:       httpIdleTimeout,
		ErrorLog:          zap.NewStdLog(d.log.Named("http")),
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
