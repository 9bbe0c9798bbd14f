package history

import (
	"cmp"
	"slices"

	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/controller/view"
	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/internal/spec/query"
	"github.com/pced/pced/ted"
)

// A Course is a route as the topology of its time had it.
type Course struct {
	// Routers runs from the head-end to the tail. A route with equal-cost branches has the
	// two ends of each link in Branches instead.
	Routers  []string    `json:"routers,omitempty"`
	Branches [][2]string `json:"branches,omitempty"`
	Links    []string    `json:"links,omitempty"`
	// Addresses has that of each link's far end, or "".
	Addresses []string `json:"addresses,omitempty"`
	Risks     []string `json:"risks,omitempty"`
	Hops      []string `json:"hops,omitempty" doc:"Addresses, labels or SIDs, as in PCEP."`
	DelayUS   *uint64  `json:"delay_us,omitempty"`
	Metric    string   `json:"metric,omitempty" doc:"What cost adds up."`
	Cost      uint64   `json:"cost,omitempty"`
	TE        uint64   `json:"te_metric,omitempty" doc:"Absent with branches, like igp_metric."`
	IGP       uint64   `json:"igp_metric,omitempty"`
}

// courseOf traces nothing: it names the links that the path had, even those that are gone.
func courseOf(l *lspdb.LSP, of controller.Course) *Course {
	p, index := of.Path, of.Index
	if p.Empty() {
		return nil
	}
	c := &Course{Hops: make([]string, 0, len(p.Arcs))}
	for h := range p.Route.Hops {
		c.Hops = append(c.Hops, h.String())
	}
	if index == nil || len(p.Arcs) == 0 || p.State == lspdb.Unresolved {
		return c
	}
	c.DelayUS, c.Metric, c.Cost = spec.Pointer(p.Delay()), l.Constraints.Objective.String(), p.Cost
	n := len(p.Arcs)
	c.Branches, c.Links, c.Addresses = make([][2]string, 0, n), make([]string, 0, n), make([]string, 0, n)
	for _, a := range p.Arcs {
		c.add(index, a)
	}
	slices.Sort(c.Risks)
	c.Risks, c.Routers = slices.Compact(c.Risks), append(make([]string, 0, n+1), c.Branches[0][0])
	for i, ends := range c.Branches {
		if ends[0] != c.Routers[i] {
			c.Routers, c.TE, c.IGP = nil, 0, 0
			return c
		}
		c.Routers = append(c.Routers, ends[1])
	}
	c.Branches = nil
	return c
}

func (c *Course) add(index *lspdb.LinkIndex, a lspdb.Arc) {
	key, link := index.Key(a.Link()), cmp.Or(index.Describe(a.Link()), new(ted.Link))
	ends, near, far := [2]string{key.A, key.B}, &link.AB, &link.BA
	if a&1 == 1 {
		ends = [2]string{key.B, key.A}
	}
	if ends[0] != link.A {
		near, far = far, near
	}
	var name, address string
	if arc, present := index.Arc(a); present {
		name = query.LinkName(index.Snapshot, arc.Link())
	} else {
		name = index.LinkName(a.Link())
	}
	if addr := cmp.Or(far.Addr, far.Addr6); addr.IsValid() {
		address = addr.String()
	}
	c.Branches, c.Links, c.Addresses = append(c.Branches, ends), append(c.Links, name), append(c.Addresses, address)
	c.TE, c.IGP = c.TE+uint64(near.TEMetric.Or(near.IGPMetric.Value)), c.IGP+uint64(near.IGPMetric.Value)
	for _, id := range link.SRLGs {
		c.Risks = append(c.Risks, index.Snapshot.Risk(id).String())
	}
}

// Path returns the course in the form of an LSP's present path. Nil is a withdrawal.
func (c *Course) Path() *view.Path {
	if c == nil {
		return &view.Path{Hops: []string{}}
	}
	p := &view.Path{Hops: append([]string{}, c.Hops...)}
	ends := c.Branches
	for i := 1; i < len(c.Routers); i++ {
		ends = append(ends, [2]string{c.Routers[i-1], c.Routers[i]})
	}
	if len(ends) == 0 || len(ends) != len(c.Addresses) {
		return p
	}
	p.Route = &query.Route{Nodes: c.Routers, Metric: c.Metric, Cost: c.Cost, TE: c.TE, IGP: c.IGP, Hops: uint64(len(ends)), DelayUS: c.DelayUS}
	for i, e := range ends {
		p.Route.Links = append(p.Route.Links, query.Hop{From: e[0], To: e[1], Address: c.Addresses[i]})
	}
	return p
}
