package routing

import (
	"slices"

	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/compute/internal/treecache"
	"github.com/pced/pced/ted"
)

// uncached is the key of a target that is too rare to keep routes for.
const uncached = -1

// Routes holds every router's next hops to one target.
type Routes struct {
	// Graph is the only one that has the target, if the routes are just its shortest
	// paths. Its doubts then still apply.
	Graph *Graph

	// A bit for each arc, and without a Graph, for each node: whether it is unsure,
	// and for each graph whether the SID follows that from there on.
	bits        treecache.Bits
	arcs, nodes int
}

// Takes reports whether an arc is a next hop.
func (r *Routes) Takes(a ted.ArcID) bool { return r.bits.Has(int(a)) }

// Unsure reports whether the topology leaves open which route a router takes.
func (r *Routes) Unsure(n ted.NodeID) bool { return r.Graph == nil && r.bits.Has(r.unsureBit(n)) }

func (r *Routes) unsureBit(n ted.NodeID) int            { return r.arcs + int(n) }
func (r *Routes) followsBit(g *Graph, n ted.NodeID) int { return r.arcs + (1+g.ID)*r.nodes + int(n) }

// NextHops returns the routes to a target. They may be none.
func (n *Network) NextHops(t *Target) Routes {
	if t.simple() {
		return n.shortestPaths(t.sources[0].graph, t.Owners)
	}
	return n.choose(t)
}

// Guess returns the shortest paths of the whole network to a target's owners.
func (n *Network) Guess(t *Target) Routes { return n.shortestPaths(n.merged[t.Family](), t.Owners) }

// Follows reports whether every router from one on is sure to prefer a graph's shortest
// paths to a contested target.
func (n *Network) Follows(t *Target, g *Graph, from ted.NodeID) bool {
	r := n.choose(t)
	return r.bits.Has(r.followsBit(g, from))
}

// Knows reports whether a router has a label for a target in a graph that is sure to route it.
func (n *Network) Knows(t *Target, router ted.NodeID, label uint32) bool {
	return slices.ContainsFunc(t.sources, func(s source) bool {
		own, ok := s.graph.Label(router, t.Index.Value)
		return ok && own == label && s.role == carries && (t.simple() || n.Follows(t, s.graph, router))
	})
}

func (n *Network) shortestPaths(g *Graph, owners []ted.NodeID) Routes {
	key := g.ID*n.snap.NumNodes() + int(owners[0])
	if hops := n.simple.Get(key); hops != nil && len(owners) == 1 {
		return Routes{Graph: g, bits: hops}
	}
	anchors := make([]anchor, len(owners))
	for i, owner := range owners {
		anchors[i].node = owner
	}
	hops, distances := g.routesTo(anchors)
	if distances.Release(); len(owners) == 1 {
		n.simple.Put(key, hops)
	}
	return Routes{Graph: g, bits: hops}
}

type routedArc struct {
	id       ted.ArcID
	from, to ted.NodeID
	metric   uint32
}

// transitArcs returns those that lead to no overloaded router.
func (g *Graph) transitArcs() []routedArc {
	arcs := make([]routedArc, 0, len(g.Metric))
	for n, overloaded := range g.Overloaded {
		if !overloaded {
			arcs = g.appendArcsInto(arcs, ted.NodeID(n))
		}
	}
	return arcs
}

func (g *Graph) appendArcsInto(arcs []routedArc, n ted.NodeID) []routedArc {
	for _, a := range g.snap.In(n) {
		if g.Metric[a] != graph.Unlimited {
			arcs = append(arcs, routedArc{a, g.snap.From(a), n, uint32(g.Metric[a])})
		}
	}
	return arcs
}

// routesTo returns the arcs on shortest paths to a prefix, and each node's distance.
func (g *Graph) routesTo(anchors []anchor) (treecache.Bits, *graph.Distances) {
	targets := make([]graph.Target, len(anchors))
	for i, a := range anchors {
		targets[i] = graph.Target{Node: a.node, Rest: uint64(a.metric)}
	}
	hops, distances := treecache.NewBits(len(g.Metric)), g.Distances().ToPrefix(targets)
	right := addTight(hops, g.transit(), distances.Of)
	for _, t := range targets {
		if g.Overloaded[t.Node] { // its own prefix draws traffic, and its routes do not
			onward := distances.Of[t.Node]
			distances.Of[t.Node] = t.Rest
			right = right && addTight(hops, g.appendArcsInto(nil, t.Node), distances.Of)
			distances.Of[t.Node] = onward
		}
	}
	if !right {
		clear(hops)
	}
	return hops, distances
}

// addTight adds the arcs along which the distance falls by the whole metric, and
// reports whether it nowhere falls by more. If so, the ways that reach the
// destination over those arcs are the shortest, whoever worked the distances out.
func addTight(tight treecache.Bits, arcs []routedArc, distance []uint64) bool {
	for _, a := range arcs {
		here, via := distance[a.from], distance[a.to]+uint64(a.metric)
		if via < here {
			return false
		}
		var bit uint64 // spares a branch that cannot be predicted
		if via == here {
			bit = 1
		}
		tight[uint(a.id)/64] |= bit << (uint(a.id) % 64)
	}
	return true
}

// A choice is each router's choice among the routes to a target that has several.
type choice struct {
	Routes
	network *Network
	target  *Target
	offers  []offer // by source
}

// An offer holds the routes of one source.
type offer struct {
	*source
	hops     treecache.Bits
	distance *graph.Distances
	entered  []bool // by LAN: some router may send onto it by this offer
}

func (n *Network) choose(t *Target) Routes {
	c := choice{Routes: Routes{arcs: 2 * n.snap.NumLinks(), nodes: n.snap.NumNodes()}, network: n, target: t}
	if t.key != uncached {
		if c.bits = n.contested.Get(t.key); c.bits != nil {
			return c.Routes
		}
	}
	c.bits = treecache.NewBits(c.arcs + (1+len(n.Graphs))*c.nodes)
	for i := range t.sources {
		o := offer{source: &t.sources[i], entered: make([]bool, c.nodes)}
		o.hops, o.distance = o.graph.routesTo(o.anchors)
		defer o.distance.Release()
		c.offers = append(c.offers, o)
	}
	for _, lans := range [...]bool{false, true} {
		for node := range ted.NodeID(c.nodes) {
			if n.snap.Node(node).LAN == lans && !slices.Contains(t.Owners, node) && !c.decide(node) {
				c.bits.Add(c.unsureBit(node))
			}
		}
	}
	c.doubtCollisions()
	for i := range c.offers {
		if o := &c.offers[i]; o.role == carries {
			seen := make([]bool, c.nodes)
			for node := range ted.NodeID(c.nodes) {
				c.follows(o, node, seen)
			}
		}
	}
	if t.key != uncached {
		n.contested.Put(t.key, c.bits)
	}
	return c.Routes
}

// reaches reports whether a router has, or may have, the offer's route.
func (o *offer) reaches(n ted.NodeID) bool {
	return o.distance.Of[n] < graph.Unlimited || o.mayBypass(n)
}

func (o *offer) mayBypass(n ted.NodeID) bool {
	d := o.distance.Of[n]
	return slices.ContainsFunc(o.anchors, func(a anchor) bool { return o.graph.MayBypass(n, a.node, d-min(d, uint64(a.metric))) })
}

// available reports whether a router could take an offer. One that advertises the
// prefix into a graph has its route from elsewhere.
func (c *choice) available(o *offer, n ted.NodeID) bool {
	return o.reaches(n) && !slices.ContainsFunc(c.offers, func(p offer) bool { return p.graph == o.graph && p.has(n) })
}

// beaten reports whether a router has a route in the same IGP that it prefers. Between
// IGPs only its configuration decides.
func (c *choice) beaten(o *offer, n ted.NodeID) bool {
	for i := range c.offers {
		p := &c.offers[i]
		if p.preference < o.preference && c.available(p, n) && p.graph.domain[n].instance == o.graph.domain[n].instance {
			return true
		}
	}
	return false
}

// mayTake reports whether a node may forward by an offer. A LAN chooses nothing: the
// router that sends onto it has chosen the one at its far side.
func (c *choice) mayTake(o *offer, n ted.NodeID) bool {
	if c.network.snap.Node(n).LAN {
		return o.entered[n]
	}
	return c.available(o, n) && !c.beaten(o, n)
}

// decide enters all next hops that a node may have, and reports whether they are sure.
func (c *choice) decide(n ted.NodeID) bool {
	var first *offer
	sure, carried, out := !slices.Contains(c.target.originators, n), false, c.network.snap.Out(n)
	for i := range c.offers {
		o := &c.offers[i]
		if !c.mayTake(o, n) {
			continue
		}
		if first == nil {
			first = o
		}
		carried = carried || o.role == carries && (!o.summary(n) || !c.borders(o, n))
		sure = sure && o.role != diverts && !o.mayBypass(n) && c.hasLabel(o, n)
		for _, a := range out {
			takes := o.hops.Has(int(a))
			if sure = sure && takes == first.hops.Has(int(a)); takes {
				c.bits.Add(int(a))
				o.entered[c.network.snap.To(a)] = true
				sure = sure && !c.doubtful(o, a)
			}
		}
	}
	return sure && carried
}

// borders reports whether a router is in several areas of an offer's IGP.
func (c *choice) borders(o *offer, n ted.NodeID) bool {
	own := o.graph.domain[n]
	return slices.ContainsFunc(c.network.snap.Node(n).Domains, func(d ted.NodeDomain) bool { return d.IGP == own.IGP && d.Area != own.Area })
}

func (c *choice) doubtful(o *offer, a ted.ArcID) bool {
	next := c.network.snap.To(a)
	return o.graph.Doubtful[c.target.Family].Has(int(a)) || slices.Contains(o.graph.MaybeOverloaded, next) && !o.has(next)
}

func (c *choice) hasLabel(o *offer, n ted.NodeID) bool {
	_, ok := o.graph.Label(n, c.target.Index.Value)
	return ok || !c.target.Index.Valid || c.network.snap.Node(n).LAN
}

// doubtCollisions marks the routers that have one of the target's labels for another too.
func (c *choice) doubtCollisions() {
	if !c.target.mayCollide || !c.target.Index.Valid {
		return
	}
	labels := c.network.Labels()
	for _, n := range labels.borders {
		for _, o := range c.offers {
			if label, ok := o.graph.Label(n, c.target.Index.Value); ok && o.role == carries {
				if _, collides := labels.Read(n, label); collides {
					c.bits.Add(c.unsureBit(n))
				}
			}
		}
	}
}

// follows reports and records whether the routers from n on take just an offer's routes.
func (c *choice) follows(o *offer, n ted.NodeID, seen []bool) bool {
	bit := c.followsBit(o.graph, n)
	if seen[n] {
		return c.bits.Has(bit)
	}
	seen[n] = true
	if c.Unsure(n) || o.distance.Of[n] == graph.Unlimited {
		return false
	}
	if snap := c.network.snap; !o.has(n) {
		for _, a := range snap.Out(n) {
			if takes := o.hops.Has(int(a)); takes != c.Takes(a) || takes && !c.follows(o, snap.To(a), seen) {
				return false
			}
		}
	}
	c.bits.Add(bit)
	return true
}
