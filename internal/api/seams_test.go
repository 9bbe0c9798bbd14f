package api_test

import (
	"context"
	"errors"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/config"
	"github.com/pced/pced/internal/api"
	"github.com/pced/pced/internal/api/access"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/controltest"
	"github.com/pced/pced/internal/pcepserver"
	"github.com/pced/pced/internal/store"
	"github.com/pced/pced/internal/store/history"
	"github.com/pced/pced/internal/testkit/testenv"
	"github.com/pced/pced/ted"
	"github.com/pced/pced/ted/bgpls"
)

// simulated is a controller with simulated routers.
type simulated struct{ lab *controltest.Lab }

func (s simulated) Read(read func(*controller.Controller)) { read(s.lab.Controller) }
func (s simulated) Handle(event controller.Event)          { s.lab.Send(event) }

// A stubBackend answers every change alike.
type stubBackend struct{ err error }

func (stubBackend) Check() (*store.Contents, error)           { return nil, nil }
func (b stubBackend) Write(store.Change) (store.Stamp, error) { return store.Stamp{}, b.err }
func (stubBackend) Close() error                              { return nil }

func stubStore(leadership api.Leadership, err error) api.Intent {
	return api.Intent{Keeper: store.NewKeeper(store.Options{Backend: stubBackend{err}}), Leadership: func() api.Leadership { return leadership }}
}

func handlerFor(lab *controltest.Lab, adjust func(*api.Options)) http.Handler {
	opts := api.Options{
		Controller: simulated{lab}, Intent: stubStore(api.Leadership{Leader: true}, nil), Events: api.NewEvents(),
		Sessions: func() []pcepserver.Session { return nil }, Peers: func() []bgpls.PeerStatus { return nil },
		Searcher: new(compute.Searcher), SearchOptions: func() compute.Options { return compute.Options{Budget: time.Minute} },
		Approval: func() []config.ApprovalRule { return nil }, Logger: zap.NewNop(), History: history.Open(history.Options{}),
	}
	adjust(&opts)
	settings := config.Default().HTTP
	settings.RateLimit = 1_000_000
	return access.NewGuard(testenv.Must(access.NewPolicy(&settings)), zap.NewNop(), prometheus.NewRegistry()).Authenticate(api.New(opts))
}

func serve(t *testing.T, adjust func(*api.Options)) client {
	lab := controltest.New(t, controltest.Sketch(t, "oslo-kiel:1 kiel-rome:1 oslo-rome:5"), controller.Options{})
	lab.Tunnel("oslo", "rome")
	lab.Connect()
	server := httptest.NewServer(handlerFor(lab, adjust))
	t.Cleanup(server.Close)
	return newClient(t, server.URL)
}

func TestStandbyTellsWhoLeads(t *testing.T) {
	const leader = "https://pce-b.example.net:8189"
	c := serve(t, func(o *api.Options) { o.Intent = stubStore(api.Leadership{URL: leader}, nil) })
	for _, route := range routes(c) {
		if changes(route) {
			c.want(503, route, "{}", `"leader":"`+leader)
		}
	}
	c.want(503, "POST whatif", cutBari, leader)
	c.want(503, "POST sweep", "", leader)
	c.want(503, "GET proposals", "", leader)
	c.want(503, "GET proposals/1", "", leader)
	if r := c.open("GET lsps", ""); r.status != http.StatusOK || r.header.Get(api.LeaderHeader) != leader {
		t.Errorf("got %d with %v", r.status, r.header)
	}
	serve(t, func(o *api.Options) { o.Intent = stubStore(api.Leadership{}, nil) }).want(200, "GET summary", "", "no_leader")
}

// An empty export would pass for a backup.
func TestNoExportBeforeTheIntentIsLoaded(t *testing.T) {
	serve(t, func(*api.Options) {}).want(503, "GET intent", "", "not been loaded")
}

func TestChangeIsAcknowledgedOnlyOnceStored(t *testing.T) {
	for err, part := range map[error]string{errors.New("the disk is full"): "disk is full", store.ErrNotLeader: "standby"} {
		core, log := observer.New(zap.InfoLevel)
		c := serve(t, func(o *api.Options) { o.Intent, o.Logger = stubStore(api.Leadership{Leader: true}, err), zap.New(core) })
		c.want(503, "PUT intent/drains/works", works, part)
		c.want(503, "DELETE intent/drains/works", "", part)
		c.want(503, "PUT intent", "{}", part)
		if events := c.want(200, "GET events?recent=9&follow=false", "", ""); events != "" {
			t.Errorf("a failed change was announced: %s", events)
		}
		if doubts := log.FilterFieldKey("unconfirmed").Len(); (doubts == 3) == errors.Is(err, store.ErrNotLeader) {
			t.Errorf("%v: %d changes were logged as unconfirmed", err, doubts)
		}
	}
}

type searcherFunc func(context.Context) error

func (f searcherFunc) Compute(ctx context.Context, _ *ted.Snapshot, _ *compute.Request, _ compute.Options) (*compute.Result, error) {
	return nil, f(ctx)
}

func TestHangingUpCancelsASweep(t *testing.T) {
	searching, ended := make(chan struct{}, 1), make(chan struct{}, 1)
	c := serve(t, func(o *api.Options) {
		o.Searcher = searcherFunc(func(ctx context.Context) error {
			searching <- struct{}{}
			<-ctx.Done()
			ended <- struct{}{}
			return ctx.Err()
		})
	})
	for range 2 { // the second must get its turn
		stream := c.open("POST sweep/stream", "")
		<-searching
		stream.body.Close()
		<-ended
	}
}

func TestFailedSearchIsNotTheCallersFault(t *testing.T) {
	c := serve(t, func(o *api.Options) {
		o.Searcher = searcherFunc(func(context.Context) error { return errors.New("the verifier objects") })
	})
	c.want(500, "POST compute", toRome, "verifier")
}

func TestPanicInAWhatIfIsAProblem(t *testing.T) {
	c := serve(t, func(o *api.Options) { o.Searcher = searcherFunc(func(context.Context) error { panic("oh") }) })
	c.want(500, "POST sweep", "", "fault in pced")
}

func TestLateReaderIsToldOfLostEvents(t *testing.T) {
	events := api.NewEvents()
	c := serve(t, func(o *api.Options) { o.Events = events })
	events.Publish(api.Event{Kind: "first"})
	first := slices.Collect(c.open("GET events?recent=1&follow=false", "").events)[0]
	for range api.EventBacklog + 1 {
		events.Publish(api.Event{Kind: "more"})
	}
	got := slices.Collect(c.with("Last-Event-ID", strconv.Itoa(first.ID)).open("GET events?follow=false", "").events)
	if len(got) != api.EventBacklog+1 || got[0].Kind != api.EventsLost || got[1].ID != first.ID+2 {
		t.Errorf("got %d events, starting with %+v", len(got), got[:2])
	}
}
