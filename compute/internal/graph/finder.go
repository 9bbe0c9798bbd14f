package graph

import "github.com/pced/pced/ted"

// A Query describes the path that a [Finder] looks for. From and To differ.
type Query struct {
	From, To  ted.NodeID
	Objective *Weights
	// Bounds hold only over arcs that state their metrics: the caller closes
	// the others.
	Bounds []Bound
	Hops   []Hop // visited in this order

	// Once hints that one search will do, so tables would not pay.
	Once bool
}

// A Bound is an inclusive limit on a path's weight.
type Bound struct {
	Weights *Weights
	Max     uint64
}

// A Hop is met by reaching one of its nodes or taking one of its arcs. Both are
// in ascending order.
type Hop struct {
	Nodes  []ted.NodeID
	Arcs   []ted.ArcID
	Strict bool // no router lies between the previous hop and this one
}

// A Route is what a member's traffic can touch, and what that costs.
type Route struct {
	Arcs []ted.ArcID
	Cost uint64
	Gap  uint64 // after GaveUp: how much cheaper a route could be
	Tag  int    // for whoever found the route
}

// An Outcome says how a search ended.
type Outcome uint8

// The outcomes.
const (
	Found   Outcome = iota // the route is the cheapest
	NoRoute                // there is none within the limit
	GaveUp                 // time or memory ran out; a Finder then returns its best route, if any
)

// A Workspace is the memory that the finders of one request share.
type Workspace struct {
	graph *Graph
	clock *Clock

	tables  []table
	heap    Heap
	forward frontier
	back    frontier
	halves  [2]half
	met     meeting
	labels  labelSearch
	zeros   []uint64    // by node
	arcs    []ted.ArcID // of the last route found
}

// A table holds every node's distance from an origin, along the arcs or against them.
type table struct {
	direction *direction
	origin    ted.NodeID
	dist      []uint64
}

// maxTables bounds the tables of a workspace. Eight members with a bound on
// every metric need 56.
const maxTables = 64

// Reset readies the workspace for a request.
func (ws *Workspace) Reset(g *Graph, clock *Clock) {
	ws.graph, ws.clock, ws.tables = g, clock, ws.tables[:0]
}

// distances returns each node's distance from an origin with every arc open: the
// lower bound that steers all searches towards it. It never changes.
func (ws *Workspace) distances(d *direction, origin ted.NodeID) []uint64 {
	if d.tables != nil {
		return ws.keptDistances(d, origin)
	}
	for _, t := range ws.tables {
		if t.direction == d && t.origin == origin {
			return t.dist
		}
	}
	n := len(ws.tables)
	if n == maxTables {
		return ws.measure(nil, d, origin)
	}
	var spare []uint64
	if n < cap(ws.tables) {
		spare = ws.tables[:n+1][n].dist
	}
	ws.tables = append(ws.tables, table{d, origin, ws.measure(spare, d, origin)})
	return ws.tables[n].dist
}

func (ws *Workspace) keptDistances(d *direction, origin ted.NodeID) []uint64 {
	if kept := d.tables[origin].Load(); kept != nil {
		return *kept
	}
	dist := ws.measure(nil, d, origin)
	d.tables[origin].Store(&dist)
	return dist
}

func (ws *Workspace) measure(dist []uint64, d *direction, origin ted.NodeID) []uint64 {
	dist = unreached(dist, ws.graph.NumNodes())
	ws.heap.Reset()
	seed(dist, &ws.heap, origin, 0)
	d.hierarchy().spread(dist, &ws.heap)
	return dist
}

// A Finder answers one query exactly, again and again under different masks.
type Finder struct {
	Query
	ws *Workspace
	// Each node's distance to the tail and from the head, once needed.
	toTail, toHead []uint64
}

// Reset gives the finder its query.
func (f *Finder) Reset(ws *Workspace, q *Query) {
	f.Query, f.ws, f.toTail, f.toHead = *q, ws, nil, nil
	ws.labels.measured = nil
}

func (f *Finder) distancesToTail() []uint64 {
	if f.toTail == nil {
		f.toTail = f.ws.distances(&f.Objective.back, f.To)
	}
	return f.toTail
}

// DistancesFromHead returns the least cost of reaching each node, with every arc
// open. The caller must not change it.
func (f *Finder) DistancesFromHead() []uint64 {
	if f.toHead == nil {
		f.toHead = f.ws.distances(&f.Objective.forward, f.From)
	}
	return f.toHead
}

// Route returns the cheapest loop-free path over open arcs that costs at most
// limit. Its arcs last until the next search in the same workspace.
func (f *Finder) Route(open *Mask, limit uint64) (Route, Outcome) {
	limit = min(limit, Unlimited-1)
	if len(f.Hops) == 0 {
		route, found := f.unbounded(open, limit)
		if !found {
			return Route{}, NoRoute
		}
		if f.withinBounds(route.Arcs) {
			return route, Found
		}
	}
	return f.ws.labels.run(f, open, limit)
}

func (f *Finder) unbounded(open *Mask, limit uint64) (Route, bool) {
	if f.Once && f.Objective.back.tables == nil {
		return f.unsteered(open, limit)
	}
	if route, found := f.descend(open); found {
		return route, route.Cost <= limit
	}
	return f.shortest(open, nil, limit)
}

// PenalizedRoute returns a path that keeps the sum of its cost and of the penalties on its
// arcs low. It promises nothing: it may fail where Route would not.
func (f *Finder) PenalizedRoute(open *Mask, penalties []uint64) (Route, bool) {
	if len(f.Hops) > 0 {
		return Route{}, false
	}
	route, found := f.shortest(open, penalties, Unlimited-1)
	route.Cost = f.Objective.Sum(route.Arcs)
	return route, found && f.withinBounds(route.Arcs)
}

func (f *Finder) withinBounds(arcs []ted.ArcID) bool {
	for _, b := range f.Bounds {
		if b.Weights.Sum(arcs) > b.Max {
			return false
		}
	}
	return true
}
