package stateless

import (
	"slices"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/pcepserver/translate"
	"github.com/pced/pced/pcep"
	"github.com/pced/pced/ted"
)

// An outcome is what became of a request in the search.
type outcome struct {
	// place is one more than its index among the search's members; 0 if it is none.
	place    int
	replaces map[*group]*lspdb.Unreported // its own earlier path

	message       *pcep.PCRep
	route         lspdb.Route // empty without a path
	cause, reason string      // of a missing path: as a label, and in words
}

// run is the batch's job. Whatever happens, every request is answered or held.
func (b *batch) run(searcher *compute.Searcher) {
	s := b.client.service
	a := newAttempt(b)
	defer func() {
		if a.finish(); a.paths != nil { // a search that failed may have left its memory half updated
			spareAttempts.Put(a)
		}
	}()
	s.network.Read(func(c *controller.Controller) {
		s.locked(func() {
			a.net = c.Network(slices.ContainsFunc(b.members, func(m *member) bool { return m.Bandwidth > 0 || m.HeldBandwidth > 0 }))
			a.screen(c)
			a.locate()
		})
		a.gather(c, &a.component)
	})
	for len(a.indices) < len(a.wanted) {
		a.indices, a.replies = append(a.indices, len(a.indices)), append(a.replies, translate.ReplyBuffer{})
	}
	options := compute.Options{Algorithm: compute.Algorithm(a.settings.Search.Algorithm), Budget: a.settings.Search.Budget}
	paths := a.component.Paths()
	found, _, err := a.component.Search(a.net, func(r *compute.Request) (*compute.Result, error) {
		a.creditHeldBandwidth(r)
		return s.searches.Watch(searcher).Compute(b.client.ctx, a.net.Snapshot, r, options)
	}, paths, a.indices[:len(a.wanted)])
	if err != nil {
		return
	}
	for i := range a.wanted {
		if found[i].NoPath == nil {
			paths[i] = a.net.PathOf(a.component.Members[i].LSP, &found[i])
		}
	}
	a.paths = paths
	a.verdict = a.judge(&a.component, a.net)
	for i := range a.wanted {
		a.answer(i, &found[i])
	}
}

func (s *Service) locked(f func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	f()
}

// locate finds the requests that can be searched for. It answers those whose end points
// the topology lacks.
func (a *attempt) locate() {
	for _, m := range a.members {
		var unknown pcep.NoPathVector
		if a.net.DB.Index().Node(m.Source) == lspdb.Nowhere {
			unknown |= pcep.NoPathUnknownSource
		}
		if a.net.DB.Index().Node(m.Destination) == lspdb.Nowhere {
			unknown |= pcep.NoPathUnknownDestination
		}
		switch {
		case m.state != waiting:
		case unknown != 0:
			m.fail(m.Unanswerable(unknown), causeUnknownEnd, unknown.String())
		default:
			a.wanted = append(a.wanted, m)
			m.outcome.place = len(a.wanted)
		}
	}
}

// creditHeldBandwidth lets LSPs that are reoptimised use again what the IGP
// reports as reserved by them (RFC 5440 §7.4.1), unless they are reported.
func (a *attempt) creditHeldBandwidth(r *compute.Request) {
	snap, index := a.net.Snapshot, a.net.DB.Index()
	var held map[ted.ArcID]uint64
	var priority uint8
	for i, m := range a.wanted {
		l := a.component.Members[i].LSP
		if l.ID != 0 {
			return
		}
		priority = max(priority, m.Priority)
		if m.HeldBandwidth == 0 || m.Setup != compute.RSVPTE {
			continue
		}
		if held == nil {
			held = map[ted.ArcID]uint64{}
		}
		if old := new(lspdb.Tracer).Trace(index, l, m.Replaces, ""); old.Works() {
			for _, arc := range index.Arcs(old) {
				if d := snap.Arc(arc); d.Unreserved != nil && d.Capacity().Value > d.Unreserved[m.Priority] {
					reserved := d.Capacity().Value - d.Unreserved[m.Priority]
					held[arc] = min(held[arc]+min(m.HeldBandwidth, reserved), reserved)
				}
			}
		}
	}
	if len(held) > 0 {
		free := a.net.DB.Free(priority, nil)
		r.Free = func(arc ted.ArcID) uint64 { return free(arc) + held[arc] }
	}
}

// answer turns what was found for the ith wanted request into its reply.
func (a *attempt) answer(i int, found *compute.Path) {
	m, d := a.wanted[i], a.client.dialect
	for n, g := range m.groups {
		holds := a.verdict[slices.Index(a.parts, a.part(g))]
		m.Groups[n].Holds, m.Groups[n].Shortest = compute.Disjointness(holds), a.component.GoesFirst(i)
	}
	if why := found.NoPath; why != nil {
		m.fail(m.NoPath(why.Cause, a.component.Members[i].MSD, d), searchCauses[why.Cause], why.Detail)
		return
	}
	m.outcome.route = a.paths[i].Route
	m.outcome.message = m.Reply(&a.replies[i], a.net.Snapshot, found, m.outcome.route, d)
}

func (m *member) fail(message *pcep.PCRep, cause, reason string) {
	m.outcome.message, m.outcome.cause, m.outcome.reason = message, cause, reason
}
