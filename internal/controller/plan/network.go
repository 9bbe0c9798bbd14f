package plan

import (
	"slices"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/ted"
)

// A Network is what any new path must respect.
type Network struct {
	Snapshot *ted.Snapshot // nil before the first
	DB       *lspdb.Frozen
	*Exclusions
	Rules []Rule // the approval policy

	yield lspdb.Yield // see [Network.Without]
}

// Exclusions are what no new path may use, in one snapshot. They never change.
type Exclusions struct {
	Links  map[lspdb.Link]string // the drain that closes each
	Nodes  map[string]string     // likewise, by name
	Damped lspdb.LinkSet

	Avoid     []compute.Element // Links and Damped
	NoTransit []ted.NodeID      // Nodes
}

// DrainOf returns a drain that a path should leave, or "". A path cannot leave its
// own end points.
func (n *Network) DrainOf(l *lspdb.LSP, p *lspdb.Path) string {
	if len(n.Links)+len(n.Nodes) == 0 {
		return ""
	}
	index := n.DB.Index()
	head, tail := index.Node(l.Source), index.Node(l.Destination)
	for _, a := range index.Arcs(p) {
		if name := n.Links[index.Stable(a).Link()]; name != "" {
			return name
		}
		if from := n.Snapshot.From(a); from != head && from != tail && n.Nodes[n.Snapshot.Node(from).Name] != "" {
			return n.Nodes[n.Snapshot.Node(from).Name]
		}
	}
	return ""
}

// PathOf returns a path that a search of the network found for an LSP.
func (n *Network) PathOf(l *lspdb.LSP, found *compute.Path) *lspdb.Path {
	p := &lspdb.Path{Route: lspdb.RouteOf(n.Snapshot, found, l.Constraints), Arcs: n.DB.Index().StableArcs(found.Arcs), State: lspdb.Sound}
	p.Measure(found)
	return p
}

// Usable reports whether all links of a path are up, and none is drained or damped.
func (n *Network) Usable(l *lspdb.LSP, p *lspdb.Path) bool {
	down := func(a lspdb.Arc) bool { _, up := n.DB.Index().Arc(a); return !up }
	return !slices.ContainsFunc(p.Arcs, down) && n.DrainOf(l, p) == "" && !n.Damped.Meets(p)
}

// UsablePart returns the usable arcs of a path, or nil unless they lead from the LSP's head to its tail.
func (n *Network) UsablePart(l *lspdb.LSP, p *lspdb.Path) *lspdb.Path {
	if n.Usable(l, p) {
		return p
	}
	index := n.DB.Index()
	part := &lspdb.Path{Arcs: slices.DeleteFunc(slices.Clone(p.Arcs), func(a lspdb.Arc) bool { return !n.Usable(l, &lspdb.Path{Arcs: []lspdb.Arc{a}}) })}
	arcs, reached := index.Arcs(part), []ted.NodeID{index.Node(l.Source)}
	for i := 0; i < len(reached); i++ {
		for _, a := range arcs {
			if n.Snapshot.From(a) == reached[i] && !slices.Contains(reached, n.Snapshot.To(a)) {
				reached = append(reached, n.Snapshot.To(a))
			}
		}
	}
	if !slices.Contains(reached[1:], index.Node(l.Destination)) {
		return nil
	}
	return part
}

// undrained returns the network without its exclusions.
func (n *Network) undrained() *Network {
	net := *n
	net.Exclusions = new(Exclusions)
	return &net
}

// Allows reports whether a path, or a withdrawal, that was found earlier may be sent
// now. Traced is how its route runs in the network.
func (n *Network) Allows(l *lspdb.LSP, found, traced *lspdb.Path) bool {
	return found.Empty() || found.SameArcs(traced) && traced.State == lspdb.Sound && n.DrainOf(l, traced) == "" && !n.Damped.Meets(traced)
}

// Restrict keeps a request off what is drained or booked. It leaves the members the
// bandwidth of their own LSPs, if they already exist.
func (n *Network) Restrict(req *compute.Request, own ...*lspdb.LSP) {
	var priority ted.Optional[uint8]
	for i := range req.Members {
		if m := &req.Members[i]; m.Fixed == nil && m.Bandwidth > 0 {
			priority = ted.Some(max(priority.Value, m.Priority))
		}
	}
	n.exclude(req)
	if priority.Valid && n.DB.Books() {
		req.Free = n.DB.FreeAfter(n.yield, priority.Value, own)
	}
}

// exclude closes a drained node to all members but those that start or end there.
func (n *Network) exclude(req *compute.Request) {
	req.Avoid = append(slices.Clip(req.Avoid), n.Avoid...)
	for _, drained := range n.NoTransit {
		node := compute.Element{Kind: compute.NodeElement, Node: n.Snapshot.Node(drained).Name}
		endsHere := func(m compute.Member) bool { return m.From == drained || m.To == drained }
		if !slices.ContainsFunc(req.Members, endsHere) {
			req.Avoid = append(req.Avoid, node)
			continue
		}
		for i := range req.Members {
			if m := &req.Members[i]; !endsHere(*m) {
				m.Exclude = append(slices.Clip(m.Exclude), compute.Exclusion{Element: node})
			}
		}
	}
}
