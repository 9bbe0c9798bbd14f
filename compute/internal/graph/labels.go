package graph

import (
	"slices"

	"github.com/pced/pced/ted"
)

const (
	// maxLabels bounds a label search's memory, to about 50 MB at the worst.
	maxLabels = 1 << 19
	// maxGuarded is the number of bits in label.visited.
	maxGuarded = 64
	// graceLabels are settled even after the clock has expired, so that an easy
	// path is never lost to a hard neighbour.
	graceLabels = 256
	// A search first guesses when it has guarded firstGuess nodes, and keeps
	// guessWidth labels at a node when it does.
	firstGuess, guessWidth = 2, 3
)

// A labelSearch finds the cheapest path under bounds and through hops.
//
// It is A* over labels, each a walk from the head-end. A node keeps every label
// that no other beats in all respects, so no feasible path is lost. A label's
// stage is the number of hops that it has met.
//
// Only hops make the best walk cross itself. Then the node where it does is
// guarded, which lets no label visit it twice, and the search runs again. Each
// run solves a relaxation, so the first loop-free walk is the best path.
type labelSearch struct {
	*Finder
	open  *Mask
	limit uint64

	labels  []label
	spent   []uint64 // for each label, its weight under each bound
	settled []int32  // by stage and node: the newest settled label, or none
	guard   []uint64 // by node: its bit in label.visited, or 0
	guarded int
	stops   []int32 // the ranks of the tail and of the hops, for regions

	guess    Route // the best loop-free path so far, if it has arcs
	guessing bool

	stageToGo [][]uint64 // by stage: least cost through the hops that are left
	boundToGo [][]uint64 // by bound
	spare     [][]uint64 // memory for stageToGo
	measured  *Finder    // whose stageToGo the spare memory holds
}

type label struct {
	cost    uint64
	visited uint64 // guarded nodes
	node    ted.NodeID
	stage   int32
	via     ted.ArcID // none if the label only met a hop where it stood
	parent  int32
	older   int32 // the label settled before it at this node and stage
}

const none = -1

func (s *labelSearch) run(f *Finder, open *Mask, limit uint64) (Route, Outcome) {
	s.Finder, s.open, s.limit = f, open, limit
	s.measure()
	s.guard, s.guarded = Sized(s.guard, f.ws.graph.NumNodes()), 0
	clear(s.guard)
	s.guess = Route{Arcs: s.guess.Arcs[:0]}
	for least, guessAt := uint64(0), firstGuess; ; s.guarded++ {
		if s.guarded == guessAt {
			s.improveGuess()
			guessAt *= 2
		}
		route, outcome := s.bestWalk()
		if outcome == NoRoute && len(s.guess.Arcs) > 0 {
			return s.guess, Found // nothing is cheaper
		}
		if outcome == NoRoute {
			return Route{}, NoRoute
		}
		n, loops := s.crossing(route.Arcs)
		if outcome == Found && !loops {
			return route, Found
		}
		if least = max(least, route.Cost); outcome == GaveUp || s.guarded == maxGuarded {
			s.guess.Gap = s.guess.Cost - min(least, s.guess.Cost)
			return s.guess, GaveUp
		}
		s.guard[n] = 1 << s.guarded
	}
}

// improveGuess looks for a loop-free path with a few labels at each node. The
// search then needs only cheaper ones, and has an answer if it must give up.
func (s *labelSearch) improveGuess() {
	s.guessing = true
	route, outcome := s.bestWalk()
	s.guessing = false
	if outcome == Found && route.Cost > 0 {
		s.guess = Route{Arcs: append(s.guess.Arcs[:0], route.Arcs...), Cost: route.Cost}
		s.limit = route.Cost - 1
	}
}

// passes reports whether a label's walk has been at a node.
func (s *labelSearch) passes(id int32, n ted.NodeID) bool {
	for id != none && s.labels[id].node != n {
		id = s.labels[id].parent
	}
	return id != none
}

// measure fetches the lower bounds that steer and prune the search.
func (s *labelSearch) measure() {
	s.boundToGo = s.boundToGo[:0]
	for _, b := range s.Bounds {
		s.boundToGo = append(s.boundToGo, s.ws.distances(&b.Weights.back, s.To))
	}
	if s.measured == s.Finder {
		return
	}
	s.measured = s.Finder
	s.findStops()
	for len(s.spare) < len(s.Hops) {
		s.spare = append(s.spare, nil)
	}
	s.stageToGo = Sized(s.stageToGo, len(s.Hops)+1)
	after := s.distancesToTail()
	s.stageToGo[len(s.Hops)] = after
	for i, hop := range slices.Backward(s.Hops) {
		snap, dist := s.ws.graph.Snapshot, unreached(s.spare[i], len(after))
		for _, n := range hop.Nodes {
			dist[n] = after[n]
		}
		for _, a := range hop.Arcs {
			dist[snap.From(a)] = min(dist[snap.From(a)], s.Objective.Of[a]+after[snap.To(a)])
		}
		s.Objective.back.spread(dist, &s.ws.heap)
		s.spare[i], s.stageToGo[i], after = dist, dist, dist
	}
}

func (s *labelSearch) findStops() {
	snap, rank := s.ws.graph.Snapshot, s.ws.graph.regions.rank
	s.stops = append(s.stops[:0], rank[s.To])
	for _, hop := range s.Hops {
		for _, n := range hop.Nodes {
			s.stops = append(s.stops, rank[n])
		}
		for _, a := range hop.Arcs {
			s.stops = append(s.stops, rank[snap.From(a)], rank[snap.To(a)])
		}
	}
	slices.Sort(s.stops)
}

func (s *labelSearch) bestWalk() (Route, Outcome) {
	heap := &s.ws.heap
	heap.Reset()
	s.settled = Sized(s.settled, len(s.stageToGo)*len(s.guard))
	for i := range s.settled {
		s.settled[i] = none
	}
	s.labels = append(s.labels[:0], label{node: s.From, via: none, parent: none})
	s.spent = Sized(s.spent, len(s.Bounds))
	clear(s.spent)
	heap.Push(0, 0)
	for steps := 0; heap.Len() > 0; steps++ {
		if len(s.labels) > maxLabels || steps > graceLabels && s.ws.clock.Expired() {
			return Route{}, GaveUp
		}
		_, id := heap.Pop()
		l := &s.labels[id]
		if s.beaten(l, s.spentBy(id)) {
			continue
		}
		if l.node == s.To && int(l.stage) == len(s.Hops) {
			return s.walk(id), Found
		}
		newest := s.newest(l)
		l.older, *newest = *newest, id
		s.expand(id)
	}
	return Route{}, NoRoute
}

func (s *labelSearch) newest(l *label) *int32 {
	return &s.settled[int(l.stage)*len(s.guard)+int(l.node)]
}

func (s *labelSearch) spentBy(id int32) []uint64 {
	return s.spent[int(id)*len(s.Bounds):][:len(s.Bounds)]
}

// beaten reports whether a settled label is at least as good as l in every
// respect. Labels settle in order of cost, so that needs no test.
func (s *labelSearch) beaten(l *label, spent []uint64) bool {
	count := 0
others:
	for id := *s.newest(l); id != none; id = s.labels[id].older {
		count++
		if s.labels[id].visited&^l.visited != 0 {
			continue
		}
		for i, theirs := range s.spentBy(id) {
			if theirs > spent[i] {
				continue others
			}
		}
		return true
	}
	return s.guessing && count >= guessWidth
}

func (s *labelSearch) expand(id int32) {
	l := s.labels[id]
	var hop Hop
	if int(l.stage) < len(s.Hops) {
		hop = s.Hops[l.stage]
	}
	if holds(hop.Nodes, l.node) {
		s.offer(id, Edge{Node: l.node, Arc: none}, l.stage+1)
	}
	if l.node == s.To {
		return
	}
	edges := s.Objective.forward.plain.of(int32(l.node))
	for _, e := range edges {
		s.follow(id, &hop, e)
	}
	entrances := s.Objective.forward.entrances.of(int32(l.node))
	for i := range entrances {
		if in := &entrances[i]; s.hasStop(in.region) || in.across < Unlimited && !s.bypassed(in, edges) {
			s.follow(id, &hop, in.edge[0])
		}
	}
}

// follow extends a label over an edge, to the next stage, the same or both.
func (s *labelSearch) follow(id int32, hop *Hop, e Edge) {
	l := s.labels[id]
	if s.open.Closed[e.Arc] || e.Node == s.From || l.visited&s.guard[e.Node] != 0 || s.guessing && s.passes(id, e.Node) {
		return
	}
	if holds(hop.Arcs, e.Arc) || holds(hop.Nodes, e.Node) {
		s.offer(id, e, l.stage+1)
	}
	if !hop.Strict || s.ws.graph.Snapshot.Node(e.Node).LAN {
		s.offer(id, e, l.stage)
	}
}

// hasStop reports whether a region holds the tail or a hop.
func (s *labelSearch) hasStop(p region) bool {
	i, _ := slices.BinarySearch(s.stops, p.first)
	return i < len(s.stops) && p.holds(s.stops[i])
}

// bypassed reports whether one of the edges leads to an entrance's exit, and is
// in no respect worse than the way across.
func (s *labelSearch) bypassed(in *entrance, edges []Edge) bool {
	return slices.ContainsFunc(edges, func(e Edge) bool {
		return e.Node == in.exit && e.Weight <= in.across && !s.open.Closed[e.Arc] &&
			!slices.ContainsFunc(s.Bounds, func(b Bound) bool {
				return b.Weights.Of[e.Arc] > b.Weights.forward.across(in.edge[0].Arc)
			})
	})
}

func holds[T ~int32](sorted []T, x T) bool {
	_, found := slices.BinarySearch(sorted, x)
	return found
}

// offer queues the extension of a label over an edge, unless it is hopeless.
func (s *labelSearch) offer(parent int32, e Edge, stage int32) {
	from := &s.labels[parent]
	l := label{
		cost: from.cost + e.Weight, visited: from.visited | s.guard[e.Node],
		node: e.Node, stage: stage, via: e.Arc, parent: parent,
	}
	estimate := l.cost + s.stageToGo[stage][e.Node]
	if estimate > s.limit {
		return
	}
	start := len(s.spent)
	for i, spent := range s.spentBy(parent) {
		if e.Arc != none {
			spent += s.Bounds[i].Weights.Of[e.Arc]
		}
		if spent+s.boundToGo[i][e.Node] > s.Bounds[i].Max {
			s.spent = s.spent[:start]
			return
		}
		s.spent = append(s.spent, spent)
	}
	if s.beaten(&l, s.spent[start:]) {
		s.spent = s.spent[:start]
		return
	}
	s.ws.heap.Push(estimate, int32(len(s.labels)))
	s.labels = append(s.labels, l)
}

func (s *labelSearch) walk(last int32) Route {
	arcs := s.ws.arcs[:0]
	for id := last; id != none; id = s.labels[id].parent {
		if via := s.labels[id].via; via != none {
			arcs = append(arcs, via)
		}
	}
	slices.Reverse(arcs)
	s.ws.arcs = arcs
	return Route{Arcs: arcs, Cost: s.labels[last].cost}
}

// crossing returns the first node that a walk reaches for the second time.
func (s *labelSearch) crossing(arcs []ted.ArcID) (ted.NodeID, bool) {
	seen := &s.ws.forward
	seen.start(len(s.guard), s.From)
	for _, a := range arcs {
		if n := s.ws.graph.Snapshot.To(a); !seen.improve(n, a, 0) {
			return n, true
		}
	}
	return 0, false
}
