package compute

import (
	"fmt"
	"slices"

	"github.com/pced/pced/compute/internal/exact"
	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/compute/internal/routing"
	"github.com/pced/pced/compute/internal/segment"
	"github.com/pced/pced/ted"
)

// segmentState is a job's memory for SID lists.
type segmentState struct {
	// searching is set while members are routed over segments, not links.
	searching bool
	encoders  segment.Encoders
	search    segment.Search
	// excess is the most by which a list that was taken may miss the cheapest.
	excess uint64

	// A route with the tag t has the list sids[ends[t-1]:ends[t]]. If it is co-routed, the
	// next list is that of its way back.
	sids     []segment.Segment
	ends     []int
	opposite []ted.ArcID
}

// tag enters the SIDs that were appended since the last list.
func (s *segmentState) tag() int {
	s.ends = append(s.ends, len(s.sids))
	return len(s.ends) - 1
}

func (s *segmentState) wayThere(r graph.Route) []segment.Segment {
	return s.sids[s.ends[r.Tag-1]:s.ends[r.Tag]]
}
func (s *segmentState) wayBack(r graph.Route) []segment.Segment {
	return s.sids[s.ends[r.Tag]:s.ends[r.Tag+1]]
}

// pinBoth is pin for a route and its way back.
func (s *segmentState) pinBoth(there, back segment.Encoder, r *graph.Route) bool {
	s.opposite = graph.Opposite(s.opposite[:0], r.Arcs)
	return s.pin(there, r) && s.pin(back, &graph.Route{Arcs: s.opposite})
}

// pin gives a loop-free route the fewest SIDs that hold traffic to it, if they fit.
func (s *segmentState) pin(e segment.Encoder, r *graph.Route) bool {
	sids, fits := e.Encode(s.sids, r.Arcs)
	if fits {
		s.sids = sids
		r.Tag = s.tag()
	}
	return fits
}

// autoWithSegments answers the job with the exact search, SID lists included.
//
// Every list contains a path that costs no more and shares no more. So if the
// best paths can be pinned within the MSD, no lists are better. Only otherwise
// is the job solved again, over segments.
func (j *job) autoWithSegments() {
	if !slices.ContainsFunc(j.members, func(m member) bool { return m.segmented() }) {
		j.auto()
		return
	}
	s, whole := &j.segments, j.budget
	s.sids, s.ends = s.sids[:0], append(s.ends[:0], 0)
	if !slices.ContainsFunc(j.members, func(m member) bool { return m.countsSIDs() }) {
		j.budget = graph.NewClock(j.ctx.Done(), j.opts.Budget-j.opts.Budget/4) // the rest is for segments
		j.auto()
		if j.budget = whole; j.pinAll() {
			return
		}
	}
	s.searching, s.excess = true, 0
	s.search.Forget()
	for i := range j.members {
		j.prepare(i)
	}
	j.auto()
	s.searching = false
	if s.excess > 0 {
		j.proved = false
		j.gap.Cost += s.excess * uint64(len(j.members))
	}
	var total uint64
	for i := range j.members {
		m := &j.members[i]
		if m.countsSIDs() {
			m.route.Cost %= sidCost
		}
		total += m.route.Cost
	}
	if j.gap.Cost >= sidCost { // a shorter list may cost anything
		j.gap.Cost = total
	}
}

// sidCost is what each SID adds to a route of a member that wants the fewest. It is above
// the cost of any path, so that depth comes first.
const sidCost = 1 << 46

func (m *member) countsSIDs() bool {
	return m.segmented() && (m.FewestSIDs || m.Reverse != nil && m.Reverse.FewestSIDs)
}

// pinAll reports whether every path that needs a SID list has been given one.
func (j *job) pinAll() bool {
	for i := range j.members {
		switch m := &j.members[i]; {
		case !m.segmented() || m.noPath != nil:
		case m.back == nil && !j.segments.pin(j.encoder(m), &m.route):
			return false
		case m.back != nil && !j.segments.pinBoth(j.encoder(m), j.encoder(m.back), &m.route):
			return false
		}
	}
	return true
}

func (j *job) encoder(m *member) segment.Encoder {
	algorithm := m.SRAlgorithm
	if _, err := routing.Of(j.given).For(algorithm); err != nil {
		algorithm = 0 // the member has no open arc to encode
	}
	return j.segments.encoders.New(j.given, segment.Policy{
		SRv6: m.Setup == SRv6, IPv6: m.IPv6, MSD: m.MSD, Algorithm: algorithm, FullSIDs: m.FullSIDs,
		Protect: m.Protection == ProtectionPreferred || m.Protection == ProtectionMandatory,
		Enforce: m.Protection == UnprotectedMandatory || m.Protection == ProtectionMandatory,
		Grouped: slices.ContainsFunc(j.req.Groups, func(g Group) bool { return g.Members == nil || slices.Contains(g.Members, m.class) }),
	})
}

// A sidRouter finds routes that have SID lists.
type sidRouter interface {
	exact.Router
	exact.PenaltyRouter
	// atMost returns a router like this one whose lists have at most so many SIDs.
	atMost(sids int) sidRouter
}

// segmentRouter returns the router of a member while the job is solved over segments.
func (j *job) segmentRouter(m *member) exact.Router {
	var lists sidRouter = &listRouter{j, m, j.encoder(m)}
	if m.back != nil {
		lists = &coRouter{job: j, members: [2]*member{m, m.back}, routers: [2]exact.Router{lists, &listRouter{j, m.back, j.encoder(m.back)}}}
	}
	if m.countsSIDs() {
		return &depthRouter{&j.segments, lists, m.back != nil}
	}
	return lists
}

// A listRouter finds the footprints of one member's SID lists.
type listRouter struct {
	job     *job
	member  *member
	encoder segment.Encoder
}

// Route implements [exact.Router].
func (r *listRouter) Route(open *graph.Mask, limit uint64) (graph.Route, graph.Outcome) {
	s, m := &r.job.segments, r.member
	route, outcome := m.links.Route(open, limit)
	if outcome != graph.Found || s.pin(r.encoder, &route) {
		return route, outcome
	}
	list, outcome := s.search.Best(r.encoder, m.links, open, route.Cost, limit, r.job.clock)
	if list == nil {
		return graph.Route{}, outcome
	}
	s.excess = max(s.excess, list.Excess) // out of time, a list that fits is better than none
	if list.Repeats && m.Bandwidth > 0 && m.back == nil {
		return graph.Route{}, graph.GaveUp // it would load a link twice, which no booking can say
	}
	s.sids = append(s.sids, list.Segments...)
	return graph.Route{Arcs: list.Arcs, Cost: list.Cost, Tag: s.tag()}, graph.Found
}

// PenalizedRoute implements [exact.PenaltyRouter].
func (r *listRouter) PenalizedRoute(open *graph.Mask, penalties []uint64) (graph.Route, bool) {
	route, found := r.member.links.PenalizedRoute(open, penalties)
	return route, found && r.job.segments.pin(r.encoder, &route)
}

func (r *listRouter) atMost(sids int) sidRouter {
	return &listRouter{r.job, r.member, r.encoder.AtMost(sids)}
}

// A depthRouter finds the list with the fewest SIDs, and among those the cheapest
// (RFC 8664 §4.5). Of a co-routed member, the longer list counts.
type depthRouter struct {
	state    *segmentState
	lists    sidRouter
	coRouted bool
}

// Route implements [exact.Router].
func (r *depthRouter) Route(open *graph.Mask, limit uint64) (graph.Route, graph.Outcome) {
	best, outcome := r.lists.Route(open, graph.Unlimited)
	if outcome != graph.Found {
		return best, outcome
	}
	for sids := 1; sids < r.depth(best) && uint64(sids)*sidCost <= limit; sids++ {
		best.Arcs = slices.Clone(best.Arcs) // the next search reuses their memory
		if route, outcome := r.lists.atMost(sids).Route(open, graph.Unlimited); outcome == graph.Found {
			best = route
		} else if outcome == graph.GaveUp {
			r.state.excess = max(r.state.excess, sidCost)
		}
	}
	if best.Cost += uint64(r.depth(best)) * sidCost; best.Cost > limit {
		return graph.Route{}, graph.NoRoute
	}
	return best, graph.Found
}

// PenalizedRoute implements [exact.PenaltyRouter].
func (r *depthRouter) PenalizedRoute(open *graph.Mask, penalties []uint64) (graph.Route, bool) {
	route, found := r.lists.PenalizedRoute(open, penalties)
	if found {
		route.Cost += uint64(r.depth(route)) * sidCost
	}
	return route, found
}

// depth returns the entries of a route's list.
func (r *depthRouter) depth(route graph.Route) int {
	entries := segment.Entries(r.state.wayThere(route))
	if r.coRouted {
		return max(entries, segment.Entries(r.state.wayBack(route)))
	}
	return entries
}

// exported returns a copy of a SID list.
func exported(sids []segment.Segment) []Segment {
	list := make([]Segment, len(sids))
	for i, sid := range sids {
		list[i] = Segment(sid)
	}
	return list
}

// explainSegments says why a member that has a path has no SID list.
func (j *job) explainSegments(m *member) *NoPath {
	if !j.segments.searching {
		return notFound() // no list has been tried
	}
	if m.back == nil {
		return j.explainList(m)
	}
	m.back.open.Reset(j.graph)
	closeOpposites(&m.back.open, &m.open)
	for _, way := range [...]*member{m, m.back} {
		if _, outcome := (&listRouter{j, way, j.encoder(way)}).Route(&way.open, graph.Unlimited); outcome == graph.NoRoute {
			return m.blame(way, j.explainList(way))
		}
	}
	return &NoPath{TooDeep, "no route can be pinned to the same links in both directions within the maximum SID depths"}
}

// explainList says why one direction has no SID list.
func (j *job) explainList(m *member) *NoPath {
	e := j.encoder(m)
	if !e.HasSIDs() {
		return &NoPath{NoSegments, "the topology has no " + m.sidsInWords()}
	}
	list, outcome := j.segments.search.Best(e.AnyDepth(), m.links, &m.open, 0, graph.Unlimited, j.clock)
	switch outcome {
	case graph.Found:
		return &NoPath{TooDeep, fmt.Sprintf("no SID list fits %s; the cheapest has %d", m.depthInWords(j.snap), segment.Entries(list.Segments))}
	case graph.NoRoute:
		return &NoPath{NoSegments, "no route has the " + m.sidsInWords() + " that would hold traffic to it"}
	default:
		return &NoPath{TooDeep, "no SID list fits " + m.depthInWords(j.snap)}
	}
}

func (m *member) sidsInWords() string {
	words := "SR-MPLS SIDs"
	if m.Setup == SRv6 {
		words = "SRv6 SIDs"
	}
	if m.SRAlgorithm != 0 {
		words += fmt.Sprint(" of algorithm ", m.SRAlgorithm)
	}
	switch m.Protection {
	case ProtectionMandatory:
		return "protected " + words
	case UnprotectedMandatory:
		return "unprotected " + words
	default:
		return words
	}
}

// depthInWords gives the head-end's MSD only where no other limit can apply.
func (m *member) depthInWords(snap *ted.Snapshot) string {
	perLink := slices.ContainsFunc(snap.Out(m.From), func(a ted.ArcID) bool { return snap.Arc(a).MSD.Valid })
	if m.Setup == SRv6 || perLink {
		return "the maximum SID depths on the way"
	}
	return fmt.Sprintf("the maximum SID depth of %d", m.MSD.Or(snap.Node(m.From).MSD.Or(segment.MaxDepth)))
}
