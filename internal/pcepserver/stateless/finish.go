package stateless

import (
	"slices"

	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/pcep"
)

// finish sends the answers that are still wanted, and retires the batch, unless it is held.
// Their paths are first checked against the present. The controller stands still from then
// until it has learnt of them, so none of its own moves can miss them.
func (a *attempt) finish() {
	b, c := a.batch, a.client
	a.messages, a.answers = a.messages[:0], a.answers[:0]
	if len(a.parts) == 0 {
		c.service.network.Read(a.settle)
	} else {
		c.service.network.Commit(func(network *controller.Controller) controller.Event {
			a.settle(network)
			return controller.Answered{Answers: a.answers, Lifetime: a.settings.Associations.Remember}
		})
	}
	if a.send == nil {
		return
	}
	for _, m := range b.members {
		if m.state == answered { // final, so no lock is needed
			m.account()
		}
	}
	for some := range slices.Chunk(a.messages, maxPerWrite) {
		c.sendBy(a.send, some...)
	}
	for _, m := range b.members {
		m.recycle()
	}
}

// settle concludes the requests and sets a.send, unless the batch is searched again or held.
func (a *attempt) settle(network *controller.Controller) {
	b, c := a.batch, a.client
	c.service.mu.Lock()
	defer c.service.mu.Unlock()
	if a.net != nil && (a.outdated(network) && b.searchAgain() || b.holdBack(a.net.Snapshot)) {
		return
	}
	for _, m := range b.members {
		if m.state == waiting {
			a.conclude(m)
		}
	}
	b.retire()
	if a.send = Session.Send; len(c.pending) > 0 {
		a.send = Session.SendSoon
	}
}

// maxRepeats is how often a batch is searched again because its answers were outdated.
const maxRepeats = 8

// searchAgain drops the batch's results, and reports whether it was queued again.
func (b *batch) searchAgain() bool {
	for _, m := range b.members {
		m.outcome = outcome{}
	}
	if b.repeats++; b.repeats > maxRepeats {
		return false
	}
	b.phase = blocked
	b.advance()
	return true
}

// maxPerWrite is how many replies are queued together.
const maxPerWrite = 64

// conclude ends a request, and adds its path to those that its groups must remember.
func (a *attempt) conclude(m *member) {
	m.end(answered)
	if m.outcome.message == nil {
		m.fail(m.Unanswerable(pcep.NoPathUnavailable), causeFailed, "the search failed")
	}
	if a.messages = append(a.messages, m.outcome.message); m.outcome.route == "" {
		a.client.noteFailure(m)
		return
	}
	for i, g := range m.groups {
		path := m.asker()
		path.Route, path.ShortestFirst = m.outcome.route, m.Groups[i].ShortestFirst
		n := slices.IndexFunc(a.answers, func(other controller.Answer) bool { return other.Key == g.key })
		if n < 0 {
			n, a.answers = len(a.answers), append(a.answers, controller.Answer{Key: g.key, Paths: make([]*lspdb.Unreported, 0, len(a.part(g).joining))})
		}
		answer := &a.answers[n]
		answer.Terms, answer.Paths = m.Groups[i].Terms, append(answer.Paths, &path)
		if old := m.outcome.replaces[g]; old != nil {
			answer.Replaces = append(answer.Replaces, old)
		}
	}
}

// account counts and logs an answer.
func (m *member) account() {
	c, o := m.batch.client, &m.outcome
	if o.route != "" {
		c.service.metrics.paths.Inc()
		return
	}
	c.service.metrics.noPaths.Inc()
	c.service.metrics.causes.WithLabelValues(o.cause).Inc()
	c.log.Info("no path", m.failure()...)
}
