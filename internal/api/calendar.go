package api

import (
	"context"
	"reflect"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/pced/pced/internal/controller/whatif"
	"github.com/pced/pced/internal/spec/intent"
)

// A Calendar tells where drains overlap from now on.
type Calendar struct {
	whatif.Calendar
	Checked time.Time `json:"checked,omitzero" doc:"When the network was as the overlaps were played on."`
	// Pending says that the drains have changed since, and are being played.
	Pending bool   `json:"pending,omitempty"`
	Problem string `json:"problem,omitempty" doc:"Why the overlaps could not be played."`

	drains []intent.Drain
	took   time.Duration
}

func (c *Calendar) conflicts() []whatif.Overlap {
	return slices.DeleteFunc(slices.Clone(c.Overlaps), func(o whatif.Overlap) bool { return !o.Conflict })
}

// A calendarKeeper plays the overlaps in the background, as often as readers want and for
// at most a tenth of the time, unless the drains change.
type calendarKeeper struct {
	server *Server
	wanted chan struct{} // holds a token while a reader waits

	mu     sync.Mutex
	latest *Calendar
	done   chan struct{} // closed when a check that has yet to begin has ended
}

func newCalendarKeeper(s *Server) *calendarKeeper {
	return &calendarKeeper{server: s, wanted: make(chan struct{}, 1), latest: new(Calendar), done: make(chan struct{})}
}

func (k *calendarKeeper) run(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-k.wanted:
		}
		k.mu.Lock()
		done := k.done
		k.done = make(chan struct{})
		k.mu.Unlock()
		c := k.check(ctx)
		k.mu.Lock()
		k.latest = c
		k.mu.Unlock()
		close(done)
	}
}

func (k *calendarKeeper) check(ctx context.Context) *Calendar {
	c := &Calendar{Checked: time.Now(), drains: k.server.state().Drains}
	err := k.server.consult(func(a *whatif.Analyst) (err error) {
		c.drains = a.Sandbox.Drains
		c.Calendar, err = a.Calendar(ctx)
		return err
	})
	if c.took = time.Since(c.Checked); err != nil {
		c.Problem = err.Error()
	}
	return c
}

// get returns a calendar that is no older than some age, if that takes no longer than a wait.
func (k *calendarKeeper) get(ctx context.Context, age, wait time.Duration) *Calendar {
	const restPerWork = 9
	state := k.server.state()
	if !whatif.Overlapping(state, time.Now()) {
		return &Calendar{Calendar: whatif.Calendar{Overlaps: []whatif.Overlap{}}}
	}
	latest := func() (*Calendar, <-chan struct{}) {
		k.mu.Lock()
		defer k.mu.Unlock()
		c := *k.latest
		c.Overlaps, c.Pending = append([]whatif.Overlap{}, c.Overlaps...), !reflect.DeepEqual(c.drains, state.Drains)
		return &c, k.done
	}
	c, done := latest()
	if !c.Pending && time.Since(c.Checked)-c.took < max(age, restPerWork*c.took) {
		return c
	}
	select {
	case k.wanted <- struct{}{}:
	default:
	}
	ctx, cancel := context.WithTimeout(ctx, wait)
	defer cancel()
	select {
	case <-done:
	case <-ctx.Done():
	}
	c, _ = latest()
	return c
}

// lately is for those who ask all the time, and do not wait.
func (k *calendarKeeper) lately() *Calendar { return k.get(context.Background(), time.Minute, 0) }

func (s *Server) registerCalendar() {
	read(s, operation("get-calendar", "GET /calendar", "Where drains overlap from now on, and which of them conflict"), func(ctx context.Context, _ *struct{}) (*Calendar, error) {
		if leadership := s.Intent.Leadership(); !leadership.Leader {
			return nil, leadership.refusal()
		}
		return s.calendar.get(ctx, 0, time.Minute), nil
	})
	write(s, operation("take-notices", "POST /maintenance", "Make, move and end drains by carriers' notices"), s.takeNotices)
}

// calendarConcerns are the conflicts, and that some overlaps have not been shown to be none.
func calendarConcerns(c *Calendar) (conflicts, unchecked Concern) {
	found := c.conflicts()
	conflicts = Concern{Kind: "drain_conflicts", Severity: Warning, Count: len(found), Text: counted(len(found), "conflict", "between drains"), List: Prefix + "/calendar"}
	for _, o := range found[:min(len(found), maxExamples)] {
		conflicts.Examples = append(conflicts.Examples, strings.Join(o.Drains, " + "))
	}
	if c.Pending || c.Problem != "" || c.Unchecked > 0 {
		unchecked = Concern{Kind: "drains_unchecked", Severity: Info, Count: 1, Text: "not all overlaps of drains have been played", List: Prefix + "/calendar"}
	}
	return conflicts, unchecked
}
