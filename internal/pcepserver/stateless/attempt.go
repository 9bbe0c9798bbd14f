package stateless

import (
	"slices"
	"sync"

	"github.com/pced/pced/config"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/controller/plan"
	"github.com/pced/pced/internal/pcepserver/translate"
	"github.com/pced/pced/pcep"
)

// An attempt is one search for a batch.
type attempt struct {
	*batch
	settings *config.Config
	net      *plan.Network
	parts    []*part
	// wanted are the requests that are searched for, in order of arrival. They are the
	// first members of the component, and the parts are its first groups.
	wanted    []*member
	component plan.Component

	paths   []*lspdb.Path // by member, once the search is done
	verdict []int         // what [attempt.judge] made of them then

	send func(Session, ...pcep.Message) error // for the answers, once they are final

	attemptMemory
}

// attemptMemory is what one attempt hands on to the next. Allocating it anew would cost
// more than a search of a small network.
type attemptMemory struct {
	spareParts []*part
	asked      []lspdb.LSP // by wanted request
	replies    []translate.ReplyBuffer
	messages   []pcep.Message
	answers    []controller.Answer
	indices    []int
	tracer     lspdb.Tracer
}

var spareAttempts = sync.Pool{New: func() any { return new(attempt) }}

func newAttempt(b *batch) *attempt {
	a := spareAttempts.Get().(*attempt)
	*a = attempt{
		batch: b, parts: a.parts, wanted: a.wanted[:0], verdict: a.verdict[:0], attemptMemory: a.attemptMemory,
		component: plan.Component{Members: a.component.Members[:0], Groups: a.component.Groups[:0]},
	}
	a.dropParts()
	return a
}

func (a *attempt) dropParts() { a.spareParts, a.parts = append(a.spareParts, a.parts...), a.parts[:0] }

func (a *attempt) addPart(g *group, record *lspdb.Group) *part {
	if len(a.spareParts) == 0 {
		a.spareParts = append(a.spareParts, new(part))
	}
	last := len(a.spareParts) - 1
	p := a.spareParts[last]
	*p = part{group: g, record: record, joining: p.joining[:0]}
	a.spareParts, a.parts = a.spareParts[:last], append(a.parts, p)
	return p
}

// A part is one group's share in an attempt.
type part struct {
	*group
	// record is the controller's, or the one that it is going to make; nil before the
	// first request has joined that.
	record  *lspdb.Group
	draft   lspdb.Group // the memory of the latter
	joining []*member
	// The members that the joining ones must go around.
	reported   []*lspdb.LSP
	unreported []*lspdb.Unreported
}

func (a *attempt) part(g *group) *part {
	for _, part := range a.parts {
		if part.group == g {
			return part
		}
	}
	return nil
}

// screen refuses the requests that cannot join their groups, and settles which
// earlier paths the others must go around. The caller holds the lock.
func (a *attempt) screen(c *controller.Controller) {
	a.settings = a.client.service.settings
	a.dropParts()
	live := a.live
	for _, m := range a.members {
		if m.state != waiting {
			continue
		}
		if refusal := a.join(c, m); refusal != nil {
			m.refuse(refusal)
		}
	}
	if a.live != live {
		a.refuseBrokenSets()
	}
	for _, part := range a.parts {
		part.joining = slices.DeleteFunc(part.joining, func(m *member) bool { return m.state != waiting })
		for _, m := range part.joining {
			part.release(m)
		}
	}
}

// join enters a request in all its groups, or in none (RFC 8697 §6.4).
func (a *attempt) join(c *controller.Controller, m *member) *translate.Refusal {
	for i, g := range m.groups {
		if a.part(g) == nil {
			if part := a.addPart(g, c.Group(g.key)); part.record != nil {
				part.reported, part.unreported = c.Live().DB.Members(part.record), slices.Clone(part.record.Unreported)
			}
		}
		if code := a.objection(c, m, i); code != 0 {
			return &translate.Refusal{Code: code, Detail: g.key.String()}
		}
	}
	for i, g := range m.groups {
		part := a.part(g)
		if len(part.joining) == 0 && (part.record == nil || part.record.Intent == nil && a.speaksAlone(part)) {
			part.draft, part.record = lspdb.Group{Key: g.key, Terms: m.Groups[i].Terms}, &part.draft
		}
		part.joining = append(part.joining, m)
	}
	return nil
}

// speaksAlone reports whether a group has only what the client's router was given in
// earlier sessions. It may have been configured anew since.
func (a *attempt) speaksAlone(part *part) bool {
	return len(part.reported)+len(part.joining) == 0 && !slices.ContainsFunc(part.unreported, func(u *lspdb.Unreported) bool {
		return u.Peer != a.client.peer.Addr || u.Session == a.client.serial
	})
}

// objection says why a request may not join its ith group.
func (a *attempt) objection(c *controller.Controller, m *member, i int) pcep.Code {
	part, limits, addr := a.part(m.groups[i]), &a.settings.Associations, a.client.peer.Addr
	others := len(part.reported) + len(part.unreported) + len(part.joining)
	if slices.ContainsFunc(part.unreported, m.supersedes) || slices.ContainsFunc(part.reported, m.isFor) {
		others--
	}
	code := a.client.dialect.Ranges.Check(part.key.Source, part.key.ID, part.record != nil && part.record.Intent != nil)
	if part.key.Type.Bidirectional() {
		code = part.mismatch(c.Live().DB.Index(), m)
	}
	if code != 0 {
		return code
	}
	if fault := c.Admit(part.record, addr, m.Groups[i].Association, others, a.speaksAlone(part)); fault != nil {
		return translate.Code(*fault)
	}
	if part.record == nil && !limits.RequestsCreate {
		return pcep.ErrUnknownAssociation
	}
	if len(part.unreported)+len(part.joining) > 0 {
		return 0
	}
	all, own := c.RequestedGroups(addr)
	for _, other := range a.parts {
		if len(other.unreported) == 0 && (len(other.joining) > 0 || slices.Contains(m.groups[:i], other.group)) {
			all, own = all+1, own+1
		}
	}
	if all >= limits.MaxGroups || own >= limits.MaxGroupsPerPeer {
		return pcep.ErrTooManyAssociations
	}
	return 0
}

// release takes a request's own old paths out of its way.
func (part *part) release(m *member) {
	part.reported = slices.DeleteFunc(part.reported, m.isFor)
	if i := slices.IndexFunc(part.unreported, m.supersedes); i >= 0 {
		if m.outcome.replaces == nil {
			m.outcome.replaces = map[*group]*lspdb.Unreported{}
		}
		m.outcome.replaces[part.group] = part.unreported[i]
		part.unreported = slices.Delete(part.unreported, i, i+1)
	}
}

// gather makes k the wanted requests, with all that they must go around.
func (a *attempt) gather(c *controller.Controller, k *plan.Component) {
	index := c.Live().DB.Index()
	a.asked = slices.Grow(a.asked[:0], len(a.wanted))[:len(a.wanted)]
	for i, m := range a.wanted {
		l := &a.asked[i]
		*l = lspdb.LSP{Peer: a.client.peer.Addr, Source: m.Source, Destination: m.Destination, Constraints: &m.Constraints}
		if m.LSP != nil { // it may use again what that LSP has booked
			if own := c.LSP(a.client.id, m.LSP.PLSPID); own != nil && k.Find(own.ID) < 0 {
				l.ID = own.ID
			}
		}
		asked := plan.Member{LSP: l, Updates: 1, BothWays: m.BothWays}
		if head := index.Node(m.Source); head != lspdb.Nowhere {
			asked.MSD = a.client.peer.Depth(index.Snapshot.Node(head), &m.Constraints)
		}
		k.Members = append(k.Members, asked)
	}
	for _, part := range a.parts {
		g := plan.Group{Key: part.key, Members: make([]int, 0, len(part.joining))}
		for _, m := range part.joining {
			if m.outcome.place > 0 {
				g.Terms = part.record.Terms
				g.Add(m.outcome.place-1, m.Groups[slices.Index(m.groups, part.group)].ShortestFirst)
			}
		}
		for _, l := range part.reported {
			i := slices.IndexFunc(k.Members, func(m plan.Member) bool { return m.LSP == l })
			if i < 0 {
				i, k.Members = len(k.Members), append(k.Members, c.Reported(l, &a.tracer))
			}
			role, _ := l.Membership(part.record.ID)
			g.Add(i, role.ShortestFirst)
		}
		for _, u := range part.unreported {
			if m, works := c.Unreported(u, &a.tracer); works {
				g.Add(len(k.Members), u.ShortestFirst)
				k.Members = append(k.Members, m)
			}
		}
		k.Groups = append(k.Groups, g)
	}
	k.Groups = append(k.Groups, a.svecGroups()...)
	pairUp(k, index, len(a.wanted))
}

// svecGroups returns what the SVECs ask of the wanted requests.
func (a *attempt) svecGroups() (groups []plan.Group) {
	for _, set := range a.sets {
		var members []int
		for _, m := range set.members {
			if m.outcome.place > 0 {
				members = append(members, m.outcome.place-1)
			}
		}
		for _, terms := range [...]lspdb.Terms{{Disjoint: set.Disjoint, Strict: true}, {Disjoint: set.Fewest, Fewest: set.Fewest}} {
			if terms.Disjoint != 0 {
				groups = append(groups, plan.Group{Terms: terms, Members: members})
			}
		}
	}
	return groups
}

// judge returns all that the answers claim of their paths in a network: what holds in
// each group, how many members conflict, and which lack room or are apart from their
// other direction.
func (a *attempt) judge(k *plan.Component, net *plan.Network) (verdict []int) {
	paths := k.Paths()
	copy(paths, a.paths[:len(a.wanted)])
	breaks := false
	for i := range k.Groups {
		holds := k.Status(net, &k.Groups[i], paths)
		verdict, breaks = append(verdict, int(holds)), breaks || holds != k.Groups[i].Disjoint
	}
	if breaks {
		verdict = append(verdict, -len(k.Offenders(net, paths)))
	}
	for i := range a.wanted {
		if paths[i] != nil && (!k.Fits(net, paths, i, paths[i]) || k.Mismatch(paths, i) != 0) {
			verdict = append(verdict, i)
		}
	}
	return verdict
}

// outdated reports whether the paths that were found may not be sent as they are, since
// the network or the groups have changed. The caller holds the lock.
func (a *attempt) outdated(c *controller.Controller) bool {
	now, before := c.Live(), len(a.parts)
	a.screen(c)
	if slices.ContainsFunc(a.wanted, func(m *member) bool { return m.state != waiting }) {
		return true
	}
	if a.paths == nil {
		return false
	}
	moved := now.Snapshot != a.net.Snapshot || now.Exclusions != a.net.Exclusions
	for i, p := range a.paths[:len(a.wanted)] {
		if l := a.component.Members[i].LSP; moved && p != nil && !now.Allows(l, p, a.tracer.Trace(now.DB.Index(), l, p.Route, "")) {
			return true
		}
	}
	books := slices.ContainsFunc(a.wanted, func(m *member) bool { return m.Bandwidth > 0 })
	others := slices.ContainsFunc(a.parts, func(p *part) bool { return len(p.reported)+len(p.unreported) > 0 })
	if !moved && !books && !others && len(a.component.Members) == len(a.wanted) {
		return false
	}
	var k plan.Component
	a.gather(c, &k)
	return before != len(a.parts) || !slices.Equal(a.judge(&k, now), a.verdict)
}
