package stateless

import (
	"cmp"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/pced/pced/internal/pcepserver/translate"
	"github.com/pced/pced/internal/workers/pool"
	"github.com/pced/pced/pcep"
)

// A member is one request of a batch.
type member struct {
	translate.Request
	batch    *batch
	groups   []*group // one for each of Request.Groups
	state    state
	arrival  uint64
	listedBy uint64 // the serial number of the last SVEC that named it

	outcome outcome // belongs to the worker
}

var spareMembers = sync.Pool{New: func() any { return new(member) }}

// recycle hands on the memory of a member whose batch is done and whose answer is sent.
func (m *member) recycle() {
	clear(m.groups)
	*m = member{Request: translate.Request{Groups: m.Groups[:0]}, groups: m.groups[:0]}
	spareMembers.Put(m)
}

// A state says how far a request has come.
type state uint8

const (
	expected state = iota // an SVEC named it, and it has yet to arrive
	waiting
	answered
	refused   // which takes its SVEC with it (RFC 5440 §7.13.3)
	cancelled // by the router; the rest of its SVEC goes on
)

// end puts a request that is expected or waiting into a final state.
func (m *member) end(final state) {
	if m.state == expected {
		m.batch.expected--
	}
	m.batch.live--
	m.state = final
	delete(m.batch.client.pending, m.RP.ID)
}

// A set is an SVEC.
type set struct {
	translate.Set
	members []*member
	refusal *translate.Refusal
}

// A batch holds requests of one client that are computed together.
type batch struct {
	client  *Client
	members []*member
	sets    []*set
	phase   phase

	expected int // members in that state
	live     int // members that are expected or waiting
	weight   int // what it adds to the load

	timer     *time.Timer // the SyncTimer while it is gathering, or the poll while it is held
	blockers  int         // earlier batches of its groups that are not done
	followers []*batch    // those that it blocks
	ticket    pool.Ticket
	hold      hold
	repeats   int // of its search

	// Room for the commonest batch, a pair.
	pair [2]*member
	set  [1]*set
}

// A phase says how far a batch has come.
type phase uint8

const (
	gathering phase = iota
	blocked
	submitted
	held // without a path, until the topology changes
	done // or merged into another
)

func newBatch(c *Client) *batch {
	b := &batch{client: c}
	b.members, b.sets = b.pair[:0], b.set[:0]
	return b
}

// expect adds a request that has yet to be read.
func (b *batch) expect(id uint32) *member {
	m := spareMembers.Get().(*member)
	m.batch, m.RP.ID = b, id
	b.members = append(b.members, m)
	b.expected++
	b.live++
	b.charge(1)
	b.client.pending[id] = m
	return m
}

func (b *batch) charge(weight int) {
	b.weight += weight
	b.client.load += weight
	b.client.service.load += weight
}

// merge makes one of two gathering batches, and returns it.
func merge(a, b *batch) *batch {
	if a == b {
		return a
	}
	if len(a.members) < len(b.members) {
		a, b = b, a
	}
	for _, m := range b.members {
		m.batch = a
	}
	a.members, a.sets = append(a.members, b.members...), append(a.sets, b.sets...)
	a.expected, a.live, a.weight = a.expected+b.expected, a.live+b.live, a.weight+b.weight
	b.leave(done)
	return a
}

func (b *batch) leave(next phase) {
	if b.timer != nil {
		b.timer.Stop()
	}
	b.phase = next
}

// advance takes the batch as far as it can go now.
func (b *batch) advance() {
	switch {
	case b.phase == gathering && b.expected > 0:
		if b.timer == nil {
			b.timer = b.client.after(b.client.service.settings.PCEP.SyncTimer, b.stopWaiting)
		}
	case b.phase == gathering:
		b.leave(blocked)
		b.client.checking = b
		slices.SortFunc(b.members, func(m, n *member) int { return cmp.Compare(m.arrival, n.arrival) })
		b.refuseIfHuge()
		b.refuseBrokenSets()
		b.lineUp()
		b.client.checking = nil
		b.advance()
	case b.phase == blocked && b.blockers == 0 && b.live > 0:
		b.phase, b.ticket = submitted, b.client.queue.Submit(b.run)
	case b.phase == blocked && b.blockers == 0,
		b.phase == held && b.live == 0,
		b.phase == submitted && b.live == 0 && b.client.queue.Withdraw(b.ticket):
		b.retire()
	}
}

// stopWaiting gives up on the requests that have not arrived.
func (b *batch) stopWaiting() {
	b.client.service.mu.Lock()
	defer b.client.service.mu.Unlock()
	if b.phase != gathering {
		return
	}
	for _, m := range b.members {
		if m.state == expected {
			m.end(refused)
		}
	}
	b.advance()
}

// maxTogether is the most requests, and the most SVECs, of one batch.
const maxTogether = 1024

func (b *batch) refuseIfHuge() {
	if len(b.members) <= maxTogether && len(b.sets) <= maxTogether {
		return
	}
	refusal := &translate.Refusal{
		Code: pcep.ErrUnsupportedParameter, Detail: fmt.Sprintf("more than %d requests or SVECs belong together", maxTogether),
	}
	for _, m := range b.members {
		if m.state == waiting {
			m.refuse(refusal)
		}
	}
}

// maxMissing is how many missing requests one PCErr lists.
const maxMissing = 64

// refuseBrokenSets refuses the requests of each SVEC that is faulty or has lost
// a request, and so on through the SVECs that overlap it.
func (b *batch) refuseBrokenSets() {
	for before := 0; b.live != before && b.live > 0; {
		before = b.live
		for _, set := range b.sets {
			var missing []uint32
			for _, m := range set.members {
				if m.state == refused && len(missing) < maxMissing && set.refusal == nil {
					missing = append(missing, m.RP.ID)
				}
			}
			for _, m := range set.members {
				if m.state == waiting && (set.refusal != nil || missing != nil) {
					m.refuse(cmp.Or(set.refusal, &translate.Refusal{Code: pcep.ErrSyncRequestMissing}), missing...)
				}
			}
		}
	}
}

// lineUp puts the batch behind the last one of each of its groups.
func (b *batch) lineUp() {
	for _, m := range b.members {
		for _, g := range m.groups {
			if g.last != nil && g.last != b {
				g.last.followers = append(g.last.followers, b)
				b.blockers++
			}
			g.last = b
		}
	}
}

// retire gives up all that a batch holds, once none of its members is live.
func (b *batch) retire() {
	s := b.client.service
	b.leave(done)
	b.charge(-b.weight)
	for _, m := range b.members {
		for _, g := range m.groups {
			if g.last == b {
				g.last = nil
			}
			g.newest = nil
			if g.requests--; g.requests == 0 {
				delete(s.groups, g.key)
			}
		}
	}
	for _, next := range b.followers {
		next.blockers--
		next.advance()
	}
	s.relieve()
}
