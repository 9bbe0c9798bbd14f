package api

import (
	"context"
	"fmt"
	"math"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"
	"github.com/danielgtaylor/huma/v2/sse"

	"github.com/pced/pced/internal/api/access"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/input/suggest"
	"github.com/pced/pced/internal/pcepserver/stateful"
	"github.com/pced/pced/ted"
)

// Limits on the event stream.
const (
	MaxStreams = 128
	// EventBacklog is how far a reader may fall behind.
	EventBacklog = 4096

	heartbeat = 5 * time.Second
)

// The kinds of event, besides those of [controller.NoticeKind].
const (
	TopologyChanged = "topology_changed"
	SessionUp       = "session_up"
	SessionDown     = "session_down"
	OperatorChange  = "operator_change"
	// EventsLost stands for events that a reader was too late for.
	EventsLost = "events_lost"
)

// EventKinds returns every kind of event that a reader can ask for.
func EventKinds() []string {
	kinds := []string{TopologyChanged, SessionUp, SessionDown, OperatorChange}
	for _, kind := range stateful.NoticeKinds() {
		kinds = append(kinds, string(kind))
	}
	slices.Sort(kinds)
	return kinds
}

// An Event is something that happened.
type Event struct {
	ID       int       `json:"id"`
	Time     time.Time `json:"time"`
	Kind     string    `json:"kind"`
	Name     string    `json:"name,omitempty" doc:"Of the LSP, group, service or drain."`
	LSP      uint64    `json:"lsp,omitempty" doc:"The LSP's ID."`
	Peer     string    `json:"peer,omitempty"`
	Cause    string    `json:"cause,omitempty"`
	Detail   string    `json:"detail,omitempty"`
	Who      string    `json:"who,omitempty" doc:"The name of the token that made a change."`
	Service  string    `json:"service,omitempty"`
	Proposal uint64    `json:"proposal,omitempty"`
}

// Events holds the latest events in a ring, which each reader follows at its
// own pace. Publishing never waits for one.
type Events struct {
	mu    sync.Mutex
	ring  [EventBacklog]Event
	first int           // the ID of the first event ever
	next  int           // the ID of the next
	news  chan struct{} // closed at the next event; nil while nobody waits
}

// NewEvents returns an empty ring. Its IDs start from the clock, so that a
// reader who resumes after a restart is told of the gap.
func NewEvents() *Events {
	first := int(time.Now().UnixMicro() & math.MaxInt)
	return &Events{first: first, next: first}
}

// Publish gives an event its ID and time.
func (e *Events) Publish(event Event) {
	event.Time = time.Now()
	e.mu.Lock()
	defer e.mu.Unlock()
	event.ID = e.next
	e.ring[e.next%EventBacklog] = event
	e.next++
	if e.news != nil {
		close(e.news)
		e.news = nil
	}
}

// Notice publishes the controller's news.
func (e *Events) Notice(n *controller.Notice) {
	e.Publish(Event{
		Kind: string(n.Kind), Name: n.Name, LSP: uint64(n.LSP), Peer: addrText(n.Peer), Cause: n.Cause.String(), Detail: n.Text,
		Service: n.Service, Proposal: n.Proposal,
	})
}

// Topology publishes that a snapshot is in use.
func (e *Events) Topology(snap *ted.Snapshot) {
	e.Publish(Event{Kind: TopologyChanged, Detail: DescribeTopology(snap)})
}

// DescribeTopology returns a snapshot's version and size.
func DescribeTopology(snap *ted.Snapshot) string {
	text := fmt.Sprintf("version %d: %d nodes, %d links", snap.Version(), snap.NumNodes(), snap.NumLinks())
	if snap.Topology().Stale {
		text += ", stale"
	}
	return text
}

// start returns the ID of the event that lies some way back.
func (e *Events) start(back int) int {
	e.mu.Lock()
	defer e.mu.Unlock()
	return max(e.first, e.next-back)
}

// from returns the events from an ID on, and a channel that tells of more.
func (e *Events) from(id int) (events []Event, news <-chan struct{}) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if oldest := max(e.first, e.next-EventBacklog); id < oldest || id > e.next {
		events, id = append(events, Event{ID: oldest - 1, Time: time.Now(), Kind: EventsLost}), oldest
	}
	for ; id < e.next; id++ {
		events = append(events, e.ring[id%EventBacklog])
	}
	if e.news == nil {
		e.news = make(chan struct{})
	}
	return events, e.news
}

type eventsRequest struct {
	Named
	Kinds  []string `query:"kind" doc:"Any of these."`
	Recent int      `query:"recent" minimum:"0" maximum:"4096" doc:"Start this many events back, counted before any filter."`
	Follow bool     `query:"follow" default:"true" doc:"Wait for more events."`
	After  int      `header:"Last-Event-ID" doc:"Resume after this event."`
}

func (in *eventsRequest) Resolve(huma.Context) []error {
	if err := checkKinds(in.Kinds, EventKinds()); err != nil {
		return []error{&huma.ErrorDetail{Location: "query.kind", Message: err.Error()}}
	}
	return nil
}

// checkKinds refuses a kind that no event has: a reader would look for it in vain.
func checkKinds(kinds, known []string) error {
	for _, kind := range kinds {
		if !slices.Contains(known, kind) {
			return fmt.Errorf("there is no event %q%s: choose from %s", kind, suggest.Hint(kind, slices.Values(known)), strings.Join(known, ", "))
		}
	}
	return nil
}

func (in *eventsRequest) wants(e Event) bool {
	return e.Kind == EventsLost || (len(in.Kinds) == 0 || slices.Contains(in.Kinds, e.Kind)) && in.matches(e.Name)
}

type streamStart struct{}

func (s *Server) registerEvents() {
	op := operation("stream-events", "GET /events", "Events, as they happen")
	op.Middlewares = huma.Middlewares{func(ctx huma.Context, next func(huma.Context)) {
		if !s.streams.TryAcquire(1) {
			_, w := humago.Unwrap(ctx)
			access.Problemf(http.StatusTooManyRequests, "%d event streams are open already", MaxStreams).Write(w)
			return
		}
		defer s.streams.Release(1)
		// Taken before the header goes out, so a client that has it misses nothing.
		next(huma.WithValue(ctx, streamStart{}, s.Events.start(0)))
	}}
	sse.Register(s.api, op, map[string]any{"message": Event{}}, s.streamEvents)
}

func (s *Server) streamEvents(ctx context.Context, in *eventsRequest, send sse.Sender) {
	next := min(ctx.Value(streamStart{}).(int), s.Events.start(in.Recent))
	if in.After != 0 {
		next = in.After + 1
	}
	idle := time.NewTicker(heartbeat)
	defer idle.Stop()
	for {
		events, news := s.Events.from(next)
		for _, e := range events {
			if next = e.ID + 1; in.wants(e) && send(sse.Message{IDString: strconv.Itoa(e.ID), Data: e}) != nil {
				return
			}
		}
		if !in.Follow {
			return
		}
		select {
		case <-news:
		case <-idle.C:
			if send(sse.Message{Comment: "idle"}) != nil {
				return
			}
		case <-ctx.Done():
			return
		}
	}
}
