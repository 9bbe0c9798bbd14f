package lspdb

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/ted"
)

// A Path is a route together with what it touches. It never changes.
type Path struct {
	Route    Route
	Recorded Route // what the router says that it really took, if that differs
	// Arcs hold all that traffic can touch. A path that is cut keeps those that
	// it had, and a loose one that cannot be followed has those up to there.
	Arcs []Arc
	Cost uint64 // by the LSP's objective
	// Reach is the IGP length of a path that has node segments, and otherwise
	// 0. Only a way that is no longer can draw its traffic.
	Reach uint64
	// Flaw says why the path is not Sound.
	Flaw  string
	State PathState
	// Approximate says that the topology does not settle which links it takes.
	Approximate bool
	// Marginal says that it is Violating, by no more than measurements waver.
	Marginal bool
	// Bound says that it goes through a binding SID, or did when it was last followed.
	Bound bool

	delay uint32 // in microseconds, plus 1; 0 if unknown
}

// Delay returns that of the worst branch when the path was last followed, in microseconds.
func (p *Path) Delay() ted.Optional[uint64] {
	if p == nil || p.delay == 0 {
		return ted.Optional[uint64]{}
	}
	return ted.Some(uint64(p.delay) - 1)
}

// Measure gives a new path the cost and the delay that were found for it.
func (p *Path) Measure(found *compute.Path) {
	if p.Cost = found.Cost; found.Delay.Valid && found.Delay.Value < math.MaxUint32 {
		p.delay = uint32(found.Delay.Value) + 1
	}
}

// noise is the share by which a measured delay, jitter or loss may waver.
const noise = 0.1

// A PathState says how a path stands in the topology.
type PathState uint8

// The states of a path.
const (
	Withdrawn  PathState = iota // the route is empty
	Sound                       // it works and meets its constraints
	Violating                   // it works, against a constraint
	Cut                         // it worked once
	Unresolved                  // the topology has never explained it
)

// Works reports whether there is a path, and the topology has all of it.
func (p *Path) Works() bool { return p != nil && (p.State == Sound || p.State == Violating) }

// Empty reports whether there is no route at all.
func (p *Path) Empty() bool { return p == nil || p.State == Withdrawn }

// Unsure reports whether there is a route, and the topology does not tell where it runs.
func (p *Path) Unsure() bool { return !p.Empty() && (p.Approximate || p.State == Unresolved) }

// Same reports whether two paths forward alike, however their routes are spelt.
func (p *Path) Same(q *Path) bool {
	if p.Empty() || q.Empty() {
		return p.Empty() && q.Empty()
	}
	if p.Route == q.Route {
		return true
	}
	return p.Works() && q.Works() && !p.Route.segmented() && !q.Route.segmented() && slices.Equal(p.Arcs, q.Arcs)
}

// SameArcs reports whether two paths touch the same, in any order.
func (p *Path) SameArcs(q *Path) bool {
	return slices.Equal(p.Arcs, q.Arcs) || slices.Equal(slices.Sorted(slices.Values(p.Arcs)), slices.Sorted(slices.Values(q.Arcs)))
}

// SameCourse reports whether two paths are one and touch the same.
func (p *Path) SameCourse(q *Path) bool {
	return p == q || p.Same(q) && (p.Empty() || slices.Equal(p.Arcs, q.Arcs) && p.Works() == q.Works())
}

// IGPMove describes how the IGP has taken a SID list over other links, if it has.
func (index *LinkIndex) IGPMove(before, after *Path) (Move, bool) {
	if !before.Works() || !after.Works() || before.Reach == 0 || before.SameArcs(after) {
		return Move{}, false
	}
	if link, down := index.firstDown(before); down {
		return Move{Route: after.Route, Cause: Broken, Detail: "the IGP took it around link " + index.LinkName(link)}, true
	}
	if after.Bound {
		return Move{Route: after.Route, Cause: ByRouter, Detail: "the way through a binding SID changed"}, true
	}
	return Move{Route: after.Route, Cause: ByRouter, Detail: "the IGP's shortest paths changed"}, true
}

// firstDown returns the first link of a path that the snapshot lacks.
func (index *LinkIndex) firstDown(p *Path) (link Link, found bool) {
	for _, a := range p.Arcs {
		if _, up := index.Arc(a); !up {
			return a.Link(), true
		}
	}
	return link, false
}

// Crosses reports whether the path uses a link in either direction.
func (p *Path) Crosses(l Link) bool {
	return p != nil && slices.ContainsFunc(p.Arcs, func(a Arc) bool { return a.Link() == l })
}

func (p *Path) equal(q *Path) bool {
	return q != nil && p.Route == q.Route && p.Recorded == q.Recorded && p.State == q.State && p.Flaw == q.Flaw &&
		p.Cost == q.Cost && p.Reach == q.Reach && p.Approximate == q.Approximate && p.Marginal == q.Marginal &&
		p.Bound == q.Bound && p.delay == q.delay && slices.Equal(p.Arcs, q.Arcs)
}

// A Tracer finds what routes touch. The zero value is ready. It serves one
// goroutine at a time.
type Tracer struct {
	// DB, if set, has the LSPs that binding SIDs lead into. Its index must be the one traced in.
	DB *Frozen

	expander compute.Expander
	sids     []compute.SID

	nesting *nesting
	inner   *Tracer                                                 // for the next level of binding SIDs
	lookUp  func(ted.NodeID, compute.SID) (*compute.Binding, error) // [Tracer.binding], made once
}

var errUnknownHead = errors.New("the head-end is not in the topology")

// Trace returns the path that a route of an LSP takes. The index may be nil.
func (t *Tracer) Trace(index *LinkIndex, l *LSP, route, recorded Route) *Path {
	if recorded == route {
		recorded = ""
	}
	p := &Path{Route: route, Recorded: recorded}
	if route == "" && recorded == "" {
		return p
	}
	head, tail := index.Node(l.Source), index.Node(l.Destination)
	if head == Nowhere {
		p.State, p.Flaw = Unresolved, errUnknownHead.Error()
		return p
	}
	found, err := t.trace(index.Snapshot, l, head, tail, p)
	p.Arcs, p.Bound = index.StableArcs(found.Arcs), t.bound()
	if err != nil {
		// A route that spells out its way to a known tail has most likely been cut.
		// It must count as little now as it would have before a restart.
		if p.State, p.Flaw = Unresolved, err.Error(); tail != Nowhere && !route.vague() {
			p.Arcs = nil
		}
		return p
	}
	p.State, p.Approximate, p.Reach = Sound, found.Approximate, reach(index, &found)
	p.Measure(&found.Path)
	if p.Approximate { // it may not take the links that would be at fault
		return p
	}
	member := compute.Member{From: head, To: found.Tail, Constraints: *l.Constraints}
	if err := compute.Check(index.Snapshot, &member, &found.Path); err != nil {
		p.State, p.Flaw = Violating, err.Error()
		calm := func(measured uint64) uint64 { return uint64(float64(measured) / (1 + noise)) }
		found.Delay.Value, found.Jitter.Value, found.Loss.Value = calm(found.Delay.Value), calm(found.Jitter.Value), found.Loss.Value/(1+noise)
		p.Marginal = compute.Check(index.Snapshot, &member, &found.Path) == nil
	}
	return p
}

// Footprint returns a path of an LSP with its segments and totals, if the index,
// which may be nil, has all of it.
func (t *Tracer) Footprint(index *LinkIndex, l *LSP, p *Path) (compute.Footprint, bool) {
	head := index.Node(l.Source)
	if head == Nowhere || p.Route == "" && p.Recorded == "" {
		return compute.Footprint{}, false
	}
	found, err := t.trace(index.Snapshot, l, head, index.Node(l.Destination), p)
	return found, err == nil
}

// Retrace returns a path as it runs in another index: p itself if that is the same.
func (t *Tracer) Retrace(index *LinkIndex, l *LSP, p *Path) *Path {
	if p.Empty() {
		return p
	}
	now := t.Trace(index, l, p.Route, p.Recorded)
	// A router may well still forward on a binding SID that pced has lost sight of.
	if now.State == Unresolved && (p.Bound || now.Bound) {
		now.Bound = true
	} else if now.State == Unresolved && p.State != Unresolved {
		now.State, now.Arcs, now.delay = Cut, p.Arcs, p.delay
		if link, down := index.firstDown(p); down {
			now.Flaw = "link " + index.LinkName(link) + " is down"
		}
	}
	if now.equal(p) {
		return p
	}
	return now
}

// trace follows a path, and gives it the cost that its LSP minimises.
func (t *Tracer) trace(snap *ted.Snapshot, l *LSP, head, tail ted.NodeID, p *Path) (compute.Footprint, error) {
	c := l.Constraints
	t.begin(snap, l)
	t.expander.SRAlgorithm = c.SRAlgorithm
	t.expander.IPv6 = c.IPv6 || c.Setup == compute.SRv6
	found, err := t.follow(snap, head, tail, p)
	if c.SRAlgorithm < ted.FirstFlexAlgo || !p.Route.segmented() {
		found.Cost = total(&found.Path, c.Objective)
	}
	return found, err
}

// follow prefers the recorded route, and falls back on the explicit one where
// that says more. It never does so to explain away a recorded link that is gone.
func (t *Tracer) follow(snap *ted.Snapshot, head, tail ted.NodeID, p *Path) (compute.Footprint, error) {
	if p.Recorded == "" || p.Route.segmented() {
		return t.expand(snap, head, tail, p.Route)
	}
	actual, err := t.expand(snap, head, tail, p.Recorded)
	if p.Route == "" || err == nil && !actual.Approximate {
		return actual, err
	}
	intended, failure := t.expand(snap, head, tail, p.Route)
	within := func(a ted.ArcID) bool { return slices.Contains(actual.Arcs, a) }
	switch {
	case failure != nil:
		return actual, err
	case err != nil:
		intended.Approximate = true
	case slices.ContainsFunc(intended.Arcs, func(a ted.ArcID) bool { return !within(a) }):
		return actual, nil
	}
	return intended, nil
}

func (t *Tracer) expand(snap *ted.Snapshot, head, tail ted.NodeID, route Route) (found compute.Footprint, err error) {
	if route.segmented() {
		found, err = t.expandSegments(snap, head, route)
	} else {
		found, err = walkHops(snap, head, route)
	}
	if err == nil && tail != Nowhere && found.Tail != tail && !found.Approximate {
		err = fmt.Errorf("it ends at %s, not at %s", snap.Node(found.Tail).Name, snap.Node(tail).Name)
	}
	return found, err
}

func (t *Tracer) expandSegments(snap *ted.Snapshot, head ted.NodeID, route Route) (compute.Footprint, error) {
	t.sids = t.sids[:0]
	for h := range route.Hops {
		switch h.Kind {
		case LabelHop:
			t.sids = append(t.sids, compute.SID{Label: h.Value})
		case SRv6Hop:
			t.sids = append(t.sids, compute.SID{SRv6: h.Addr})
		case NAIHop:
			t.sids = append(t.sids, compute.SID{NAI: h.Addr})
		default:
			return compute.Footprint{}, errors.New("it mixes segments with other hops")
		}
	}
	return t.expander.Expand(snap, head, t.sids)
}

func total(p *compute.Path, m ted.Metric) uint64 {
	switch m {
	case ted.MetricIGP:
		return p.IGP
	case ted.MetricHops:
		return p.Hops
	case ted.MetricDelay:
		return p.Delay.Value
	case ted.MetricJitter:
		return p.Jitter.Value
	}
	return p.TE
}

func reach(index *LinkIndex, f *compute.Footprint) uint64 {
	var length uint64
	for _, s := range f.Segments {
		if s.Adjacency && !s.SID.IsValid() { // an SRv6 adjacency may be routed to first
			continue
		}
		anycast := slices.ContainsFunc(index.Snapshot.Node(s.Node).PrefixSIDs, func(sid ted.PrefixSID) bool { return sid.Anycast })
		if anycast || s.Binding || s.Algorithm >= ted.FirstFlexAlgo || index.domains || f.Approximate {
			return math.MaxUint64
		}
		length = max(1, f.IGP)
	}
	return length
}
