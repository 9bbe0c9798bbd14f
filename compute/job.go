package compute

import (
	"context"
	"slices"

	"github.com/pced/pced/compute/internal/exact"
	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/compute/internal/pair"
	"github.com/pced/pced/compute/internal/segment"
	"github.com/pced/pced/ted"
)

// A job is one request in the terms of the searches, and its answer so far.
// Its memory serves the next request too.
type job struct {
	ctx context.Context //nolint:containedctx // a job lasts for one call
	// given is the caller's snapshot. It differs from snap, by which sharing is judged,
	// where some member is for RSVP-TE.
	given, snap *ted.Snapshot
	// graph is plain, that of snap, with the tags that groups are to differ in.
	graph, plain *graph.Graph
	tags         []graph.Resource // see addTags
	req          *Request
	opts         Options
	clock        *graph.Clock

	members []member
	proved  bool
	gap     Score
	// unweighed says that some member was placed without a look at the others.
	unweighed bool

	segments segmentState
	placer   placer
	pair     pair.Search

	budget    graph.Clock
	workspace graph.Workspace
	avoided   []ted.ArcID // by Request.Avoid
	arcs      []ted.ArcID // holds the members' routes
	indices   []int       // 0, 1, 2 and so on
}

// A member is a [Member] made ready for searching. Of a fixed member only the
// route is set.
type member struct {
	*Member
	asks  constraintSet
	graph *graph.Graph // with the link attributes of its application
	// metric is what this direction minimises. With a way back, the query has the sum.
	metric *graph.Weights
	query  graph.Query
	back   *member // the opposite direction, if it is co-routed
	// open has the arcs closed that the member's own constraints rule out.
	open   graph.Mask
	links  *graph.Finder // finds its best path, link by link
	router exact.Router  // finds its best route; links, unless it needs SIDs

	// class is equal for members that differ only in their order of arrival.
	class int
	// shortest is ShortestFirst, unless that leaves it no bandwidth.
	shortest bool
	// mandatory marks open as it was before the optional exclusions.
	mandatory int

	best   graph.Route // were it alone
	route  graph.Route
	noPath *NoPath

	finder graph.Finder
	spare  *wayBack
}

func (m *member) fixed() bool { return m.Fixed != nil }

// overLinks reports whether the member's routes are plain paths.
func (m *member) overLinks() bool { return m.router == exact.Router(m.links) }

// segmented reports whether the member's answer is a SID list.
func (m *member) segmented() bool { return m.Setup != RSVPTE && !m.fixed() }

// view returns the snapshot by which the members' sharing is judged.
func (r *Request) view(snap *ted.Snapshot) *ted.Snapshot {
	for i := range r.Members {
		if m := &r.Members[i]; m.Setup == RSVPTE && m.Fixed == nil {
			return snap.ForRSVP()
		}
	}
	return snap
}

// view returns the snapshot with the link attributes of the path's application.
func (c *Constraints) view(snap *ted.Snapshot) *ted.Snapshot {
	if c.Setup == RSVPTE {
		return snap.ForRSVP()
	}
	return snap
}

func (j *job) start(ctx context.Context, snap *ted.Snapshot, req *Request, opts Options) {
	j.budget = graph.NewClock(ctx.Done(), opts.Budget)
	j.unweighed = false
	j.ctx, j.req, j.opts, j.clock = ctx, req, opts, &j.budget
	j.given, snap = snap, req.view(snap)
	if j.snap != snap {
		j.snap, j.plain = snap, graph.Of(snap)
		j.segments.search = segment.Search{} // seldom used, it would keep an old snapshot alive
	}
	for len(j.indices) < len(req.Members) {
		j.indices = append(j.indices, len(j.indices))
	}
	j.members = graph.Sized(j.members, len(req.Members))
	j.addTags()
	j.workspace.Reset(j.graph, j.clock)
	j.arcs, j.avoided = j.arcs[:0], j.avoided[:0]
	for _, e := range req.Avoid {
		j.avoided = append(j.avoided, j.arcsOf(e)...)
	}
	for i := range j.members {
		j.prepare(i)
	}
}

func (j *job) prepare(i int) {
	m := &j.members[i]
	m.Member = &j.req.Members[i]
	m.class, m.route, m.noPath, m.back = i, graph.Route{}, nil, nil
	if m.fixed() {
		if j.boundsDelayDifference(i) {
			m.graph = graph.Of(m.view(j.given))
		}
		m.asks, m.links, m.router = 0, nil, nil
		m.route = graph.Route{Arcs: m.Fixed}
		return
	}
	if m.graph = j.plain; m.segmented() && j.given != j.snap {
		m.graph = graph.Of(j.given)
	}
	m.open.Reset(j.graph)
	if other := j.symmetricTo(i); other != nil {
		m.open.CloseAll(other.open.Arcs())
		m.class, m.asks, m.mandatory = other.class, other.asks, other.mandatory
		m.metric, m.query, m.back, m.links, m.router = other.metric, other.query, other.back, other.links, other.router
		return
	}
	m.asks = m.asked() | when(m.Reverse != nil, coRoutedKind) | when(j.boundsDelayDifference(i), delayDifferenceKind)
	deferred := j.defersBandwidth(m)
	if j.constrain(m, deferred); m.Reverse != nil {
		j.couple(m)
	}
	m.finder.Reset(&j.workspace, &m.query)
	m.links, m.router = &m.finder, &m.finder
	if deferred && !j.hasRoom(m) {
		j.closeByBandwidth(m, &m.open)
	}
	if m.segmented() && j.segments.searching {
		m.router = j.segmentRouter(m)
	} else if m.back != nil && len(m.back.Include) > 0 {
		m.router = &coRouter{job: j, members: [2]*member{m, m.back}, routers: [2]exact.Router{m.links, m.back.links}}
	}
	m.mandatory = m.open.Mark()
	if j.excludeOptional(m, m.Exclude); m.back != nil {
		j.excludeOptional(m, m.back.Exclude)
	}
}

// constrain sets a member's query, and closes the arcs that its constraints rule out.
func (j *job) constrain(m *member, deferBandwidth bool) {
	m.metric = m.objective()
	m.query = graph.Query{From: m.From, To: m.To, Objective: m.metric, Once: len(j.req.Groups) == 0}
	for k := range m.asks.all {
		if k.prune != nil && (!deferBandwidth || k != &bandwidthConstraint) {
			k.prune(j, m, &m.open)
		}
		if k.bound != nil {
			k.bound(j, m)
		}
	}
}

// symmetricTo returns an earlier member that could change places with member i.
func (j *job) symmetricTo(i int) *member {
	m := &j.members[i]
	for k := range j.members[:i] {
		o := &j.members[k]
		if o.class == k && o.From == m.From && o.To == m.To && !o.fixed() && o.ShortestFirst == m.ShortestFirst &&
			o.Equal(&m.Constraints) && (o.Reverse == m.Reverse || o.Reverse != nil && m.Reverse != nil && o.Reverse.Equal(m.Reverse)) && j.inSameGroups(i, k) {
			return o
		}
	}
	return nil
}

func (j *job) inSameGroups(i, k int) bool {
	for g := range j.req.Groups {
		if members := j.req.Groups[g].Members; slices.Contains(members, i) != slices.Contains(members, k) {
			return false
		}
	}
	return true
}

// membersOf lists the members of a group.
func (j *job) membersOf(g *Group) []int {
	if g.Members == nil {
		return j.indices[:len(j.members)]
	}
	return g.Members
}

// routeAlone gives a member its best route as though it were the only one, or
// says why it has none.
func (j *job) routeAlone(m *member) {
	if m.From == m.To {
		j.refuse(m, &NoPath{Unreachable, "the head-end is the tail"})
		return
	}
	switch route, outcome := m.router.Route(&m.open, graph.Unlimited); outcome {
	case graph.Found:
		m.best, m.noPath = j.keep(route), nil
		m.route = m.best
	case graph.NoRoute:
		j.refuse(m, j.explain(m))
	case graph.GaveUp:
		// Searches for several members build on routes that are the best.
		if len(route.Arcs) == 0 || len(j.members) > 1 || !m.overLinks() {
			j.refuse(m, notFound())
			return
		}
		m.route, m.noPath, j.proved, j.gap.Cost = j.keep(route), nil, false, route.Gap
	}
}

// keep returns a copy of a route that lasts as long as the job.
func (j *job) keep(r graph.Route) graph.Route {
	start := len(j.arcs)
	j.arcs = append(j.arcs, r.Arcs...)
	r.Arcs = j.arcs[start:len(j.arcs):len(j.arcs)]
	return r
}

// refuse leaves a member without a path.
func (j *job) refuse(m *member, why *NoPath) {
	m.route, m.noPath = graph.Route{}, why
	j.proved = j.proved && why.Cause != NotFound
}

func notFound() *NoPath {
	return &NoPath{NotFound, "the search ended before it found a path; one may exist"}
}

// free returns the bits per second that the members may reserve on an arc.
func (j *job) free(a ted.ArcID, priority uint8) uint64 {
	if j.graph.LAN[j.snap.From(a)] {
		return ^uint64(0) // the way onto a LAN bears its constraints
	}
	if j.req.Free != nil {
		return j.req.Free(a)
	}
	if d := j.snap.Arc(a); d.Unreserved != nil {
		return d.Unreserved[priority]
	}
	return j.snap.Arc(a).Capacity().Or(0)
}
