package api

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"net/http"
	"slices"
	"time"

	"github.com/pced/pced/internal/api/access"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/view"
	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/internal/spec/query"
	"github.com/pced/pced/internal/store"
	"github.com/pced/pced/internal/store/history"
	"github.com/pced/pced/ted"
)

// HistoryKinds returns every kind of entry that a reader can ask for.
func HistoryKinds() []string {
	return slices.Sorted(slices.Values(append(EventKinds(), history.Kinds()...)))
}

// Span holds the parameters that bound a time.
type Span struct {
	Since time.Time `query:"since" doc:"As in RFC 3339."`
	Until time.Time `query:"until"`
}

func (s Span) check() error {
	if !s.Until.IsZero() && s.Until.Before(s.Since) {
		return errors.New("until lies before since")
	}
	return nil
}

type historyRequest struct {
	Span
	Kinds    []string `query:"kind" maxItems:"100" doc:"Any of these."`
	LSPs     []string `query:"lsp,explode" maxItems:"100" doc:"By its whole name, like a group, service or drain. Each filter may be repeated for any of several."`
	Groups   []string `query:"group,explode" maxItems:"100"`
	Services []string `query:"service,explode" maxItems:"100"`
	Drains   []string `query:"drain,explode" maxItems:"100"`
	Links    []string `query:"link,explode" maxItems:"100" doc:"As A,B or A,B,INTERFACE, or by circuit ID: what left it, came onto it, or happened to it."`
	Risks    []string `query:"srlg,explode" maxItems:"100"`
	People   []string `query:"who,explode" maxItems:"100" doc:"The name of a token."`
	Paging
}

func (s *Server) registerHistory() {
	read(s, operation("list-history", "GET /history", "What has happened, newest first"), s.history)
	read(s, operation("list-past-routes", "GET /history/routes", "The routes, at some time, of the LSPs that have changed since"), s.pastRoutes)
}

func (s *Server) history(ctx context.Context, in *historyRequest) (page view.Page[history.Entry], err error) {
	snap := s.state().Snapshot
	links, err := recordedLinks(snap, in.Links)
	if err = errors.Join(err, in.check(), checkKinds(in.Kinds, HistoryKinds())); err != nil {
		return page, err
	}
	page.Items = []history.Entry{}
	for e, err := range s.History.Find(ctx, history.Filter{
		Since: in.Since, Until: in.Until, BeforeID: in.Cursor, Kinds: in.Kinds, LSPs: in.LSPs, Groups: in.Groups,
		Services: in.Services, Drains: in.Drains, Links: links, Risks: recordedRisks(snap, in.Risks), People: in.People,
	}) {
		if err != nil {
			return page, unreadable(err)
		}
		if len(page.Items) == in.Limit {
			page.Next = e.ID + 1
			break
		}
		page.Items = append(page.Items, e)
	}
	return page, nil
}

// movesShown is how many of an LSP's moves come with it.
const movesShown = 8

// movesOf returns those that the history gives in a moment, oldest first.
func (s *Server) movesOf(ctx context.Context, l *view.LSP) (moves []view.Move) {
	ctx, cancel := context.WithTimeout(ctx, 2*time.Second)
	defer cancel()
	failures := kinds(controller.UpdateRefused, controller.UpdateTimedOut)
	filter := history.Filter{LSPs: []string{l.Name}, From: l.From, Kinds: append(kinds(controller.LSPMoved, controller.LSPRerouted), failures...)}
	for e, err := range s.History.Find(ctx, filter) {
		if err != nil || len(moves) == movesShown {
			break
		}
		moves = append(moves, view.Move{Time: e.Time, Cause: e.Cause, Detail: e.Detail, Failed: slices.Contains(failures, e.Kind), Path: e.After.Path()})
	}
	slices.Reverse(moves)
	return moves
}

func kinds(of ...controller.NoticeKind) (words []string) {
	for _, kind := range of {
		words = append(words, string(kind))
	}
	return words
}

// A PastRoute is where an LSP ran at some time.
type PastRoute struct {
	Name    string     `json:"name"`
	From    string     `json:"from"`
	To      string     `json:"to"`
	Service string     `json:"service,omitempty"`
	Groups  []string   `json:"groups,omitempty"`
	Path    *view.Path `json:"path" doc:"It has no hops if the LSP had no path, or did not exist."`
}

// maxReplayed bounds the moves that one request undoes.
const maxReplayed = 100_000

// pastRoutes undoes the moves since a time. It knows nothing of those that no daemon saw.
func (s *Server) pastRoutes(ctx context.Context, in *struct {
	At time.Time `query:"at" required:"true"`
}) ([]PastRoute, error) {
	routes, known, replayed := []PastRoute{}, map[[2]string]int{}, 0
	filter := history.Filter{Since: in.At.Add(time.Nanosecond), Kinds: kinds(controller.LSPAdded, controller.LSPRemoved, controller.LSPMoved, controller.LSPRerouted)}
	for e, err := range s.History.Find(ctx, filter) {
		if replayed++; err != nil {
			return nil, unreadable(err)
		} else if replayed > maxReplayed {
			return nil, fmt.Errorf("there have been more than %d moves since then; ask /history for single LSPs", maxReplayed)
		}
		key := [2]string{e.From, e.Name}
		if _, seen := known[key]; !seen {
			known[key], routes = len(routes), append(routes, PastRoute{})
		}
		routes[known[key]] = PastRoute{e.Name, e.From, e.To, e.Service, e.Groups, e.Before.Path()}
	}
	return routes, nil
}

func unreadable(err error) error {
	return access.Problemf(http.StatusServiceUnavailable, "the history cannot be read: %v", err)
}

// recordedLinks returns the names that history may have for some links: those of today,
// and those that were typed, since a link may be gone.
func recordedLinks(snap *ted.Snapshot, texts []string) (names []string, err error) {
	for _, text := range texts {
		link, err := spec.ParseLink(text)
		if err != nil {
			return nil, fmt.Errorf("link: %w", err)
		}
		if snap != nil {
			found, _ := spec.Resources{Links: []spec.Link{link}}.Find(snap)
			for _, l := range found.Links {
				names = append(names, query.LinkName(snap, l))
			}
			for _, end := range []*string{&link.A, &link.B} {
				if n, err := spec.FindNode(snap, *end); err == nil {
					*end = snap.Node(n).Name
				}
			}
		}
		back := link
		back.A, back.B = link.B, link.A
		names = append(names, link.String(), back.String())
	}
	return names, nil
}

// recordedRisks is [recordedLinks] for risks.
func recordedRisks(snap *ted.Snapshot, texts []string) (names []string) {
	for _, text := range texts {
		if names = append(names, text, "SRLG "+text); snap != nil {
			found, _ := spec.Resources{SRLGs: []string{text}}.Find(snap)
			for _, id := range found.SRLGs {
				names = append(names, snap.Risk(id).String())
			}
		}
	}
	return names
}

// IntentEntries yields the history of a change. The snapshot, which may be nil, tells
// which links and risks a drain touches.
func IntentEntries(done []store.Difference, who string, snap *ted.Snapshot) iter.Seq[history.Entry] {
	return func(yield func(history.Entry) bool) {
		for _, d := range done {
			e := history.Entry{Kind: history.IntentChanged, Subject: history.Subject(d.Kind), Name: d.Name, State: d.Action, Old: d.Old, New: d.New, Who: who}
			if e.Subject == history.Drain {
				describeDrain(&e, snap)
			}
			if !yield(e) {
				return
			}
		}
	}
}

func describeDrain(e *history.Entry, snap *ted.Snapshot) {
	definition := e.New
	if definition == nil {
		definition = e.Old
	}
	var drain intent.Drain
	_ = json.Unmarshal(definition, &drain) // it was encoded from one
	if e.Detail, e.Reason = drain.String(), drain.Reason; snap == nil {
		return
	}
	found, _ := drain.Find(snap)
	links := slices.Compact(slices.Sorted(slices.Values(found.Touched(snap))))
	for _, l := range links {
		e.Links = append(e.Links, query.LinkName(snap, l))
	}
	e.Risks = history.RisksOf(snap, links...)
}
