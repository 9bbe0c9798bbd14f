// Package api serves /api/v1. Its OpenAPI description is generated from the
// operations that the files of this package register.
//
// A request reads one frozen state of the controller, so no reader, however
// slow, holds up a repair.
package api

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"io"
	"net/http"
	"path"
	"reflect"
	"strings"
	"sync/atomic"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"
	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/zap"
	"golang.org/x/sync/semaphore"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/config"
	"github.com/pced/pced/internal/api/access"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/input/textfile"
	"github.com/pced/pced/internal/pcepserver"
	"github.com/pced/pced/internal/store/history"
	"github.com/pced/pced/ted/bgpls"
)

// Prefix starts every path of the API.
const Prefix = "/api/v1"

// Limits on request bodies, in bytes.
const (
	MaxBody       = 1 << 20
	MaxIntentBody = 64 << 20
)

// A Controller gives access to the stateful controller.
type Controller interface {
	Read(func(*controller.Controller))
	Handle(controller.Event)
}

// Options connect the API to a daemon.
type Options struct {
	Controller Controller
	Intent     Intent
	Events     *Events
	History    *history.Log
	Sessions   func() []pcepserver.Session
	Peers      func() []bgpls.PeerStatus
	Approval   func() []config.ApprovalRule

	// Searcher must be safe for concurrent use, and put real repairs first.
	Searcher      controller.Searcher
	SearchOptions func() compute.Options

	// BodyTimeout is how long a client may take to send a body.
	BodyTimeout time.Duration
	Logger      *zap.Logger
	Registerer  prometheus.Registerer // may be nil
}

// A Server handles all paths under [Prefix].
type Server struct {
	Options
	mux      *http.ServeMux
	api      huma.API
	instance string

	// One what-if and one sweep run at a time, and others wait.
	whatIfs, sweeps  *semaphore.Weighted
	streams, notices *semaphore.Weighted
	calendar         *calendarKeeper
	swept            atomic.Pointer[sweptLoad]
}

// New returns a server. It belongs behind [access.Guard.Authenticate], which tells it who calls.
func New(opts Options) *Server {
	mux := http.NewServeMux()
	s := &Server{
		Options: opts, mux: mux, instance: rand.Text(), api: humago.NewWithPrefix(mux, Prefix, description()),
		whatIfs: semaphore.NewWeighted(1), sweeps: semaphore.NewWeighted(1), streams: semaphore.NewWeighted(MaxStreams), notices: semaphore.NewWeighted(1),
	}
	s.calendar = newCalendarKeeper(s)
	s.registerSummary()
	s.registerNetwork()
	s.registerSessions()
	s.registerLSPs()
	s.registerIntent()
	s.registerAnalysis()
	s.registerEvents()
	s.registerHistory()
	s.registerReport()
	s.registerServices()
	s.registerProposals()
	s.registerCalendar()
	s.registerAdvice()
	if opts.Registerer != nil {
		opts.Registerer.MustRegister(prometheus.CollectorFunc(s.collect))
	}
	return s
}

// Run does the server's work in the background, until ctx ends.
func (s *Server) Run(ctx context.Context) { s.calendar.run(ctx) }

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Cache-Control", "no-store")
	s.Intent.Leadership().announce(w.Header())
	if _, pattern := s.mux.Handler(r); pattern == "" {
		refuseRoute(s.mux, w, r)
		return
	}
	s.mux.ServeHTTP(w, r)
}

func description() huma.Config {
	c := huma.DefaultConfig("pced", "1")
	c.Info.Description = "What a Path Computation Element protects, why, and what would break."
	c.Servers = []*huma.Server{{URL: Prefix}}
	c.DocsPath, c.SchemasPath, c.CreateHooks = "", "", nil // huma's page loads scripts from elsewhere
	c.RejectUnknownQueryParameters = true
	c.Transformers = append(c.Transformers, spellOut)
	c.Components.Schemas = huma.NewMapRegistry("#/components/schemas/", schemaName)
	c.Components.SecuritySchemes = map[string]*huma.SecurityScheme{"token": {Type: "http", Scheme: "bearer"}}
	c.Security = []map[string][]string{{"token": {}}, {}}
	strict := huma.Format{
		Marshal:   func(w io.Writer, v any) error { return json.NewEncoder(w).Encode(v) },
		Unmarshal: textfile.DecodeJSON,
	}
	c.Formats = map[string]huma.Format{"application/json": strict, "json": strict}
	return c
}

// schemaName keeps apart the types that several packages call alike.
func schemaName(t reflect.Type, hint string) string {
	for t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	qualifiers := map[string]string{"spec": "Intent", "intent": "Intent", "query": "Query", "whatif": "WhatIf", "history": "History"}
	if t == reflect.TypeFor[Service]() {
		return "ServiceDetail"
	}
	name, qualifier := huma.DefaultSchemaNamer(t, hint), qualifiers[path.Base(t.PkgPath())]
	return qualifier + strings.TrimPrefix(name, qualifier)
}

// A body is the content of a request or a response.
type body[T any] struct{ Body T }

// operation describes a route, which is written as "GET /lsps".
func operation(id, route, summary string) huma.Operation {
	method, path, _ := strings.Cut(route, " ")
	return huma.Operation{OperationID: id, Method: method, Path: path, Summary: summary, MaxBodyBytes: MaxBody}
}

// read registers an operation that changes nothing.
func read[In, Out any](s *Server, op huma.Operation, handle func(context.Context, *In) (Out, error)) {
	op.BodyReadTimeout = s.BodyTimeout
	huma.Register(s.api, op, func(ctx context.Context, in *In) (*body[Out], error) {
		out, err := handle(ctx, in)
		if err != nil {
			return nil, problemFor(err)
		}
		return &body[Out]{out}, nil
	})
}

// write registers an operation that only an operator may call, and only on the
// leader. Both are checked before the body is read.
func write[In, Out any](s *Server, op huma.Operation, handle func(context.Context, *In) (*Out, error)) {
	op.Description = "Needs the operator role."
	op.Middlewares = append(op.Middlewares, func(ctx huma.Context, next func(huma.Context)) {
		r, w := humago.Unwrap(ctx)
		if !access.MayChange(w, r) {
			return
		}
		if leadership := s.Intent.Leadership(); !leadership.Leader {
			leadership.refusal().Write(w)
			return
		}
		next(ctx)
	})
	op.BodyReadTimeout = s.BodyTimeout
	huma.Register(s.api, op, func(ctx context.Context, in *In) (*Out, error) {
		out, err := handle(ctx, in)
		if err != nil {
			return nil, problemFor(err)
		}
		return out, nil
	})
}

// record announces an action that changes no intent, and adds it to the history.
func (s *Server) record(ctx context.Context, action, name string, content any) {
	s.History.Add(history.Entry{Kind: OperatorChange, Subject: history.Daemon, Name: name, Detail: action, Who: access.CallerOf(ctx).Name})
	s.announce(ctx, action, name, content)
}

// announce logs a change with who made it, and tells the event stream.
func (s *Server) announce(ctx context.Context, action, name string, content any, more ...zap.Field) {
	caller := access.CallerOf(ctx)
	caller.LogChange(s.Logger, action, append([]zap.Field{zap.String("name", name), zap.Reflect("content", content)}, more...)...)
	s.Events.Publish(Event{Kind: OperatorChange, Name: name, Detail: action, Who: caller.Name})
}

func (s *Server) state() (state *controller.State) {
	s.Controller.Read(func(c *controller.Controller) { state = c.State() })
	return state
}
