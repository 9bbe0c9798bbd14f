package history

import (
	"cmp"
	"net/netip"
	"slices"
	"sync/atomic"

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
	c := &Course{Hops: make([]string, 0, len(p.Route)/5)}
	var arcs []*arcWords
	if index != nil && p.State != lspdb.Unresolved {
		arcs = make([]*arcWords, 0, 128)
		for _, a := range p.Arcs {
			arcs = append(arcs, wordsOf(index, a))
		}
	}
	for h := range p.Route.Hops {
		if i := len(c.Hops); i < len(arcs) && h == (lspdb.Hop{Addr: arcs[i].far}) && h.Addr.IsValid() {
			c.Hops = append(c.Hops, arcs[i].address)
		} else {
			c.Hops = append(c.Hops, h.String())
		}
	}
	if len(arcs) > 0 {
		c.DelayUS, c.Metric, c.Cost = spec.Pointer(p.Delay()), l.Constraints.Objective.String(), p.Cost
		c.setLinks(arcs)
	}
	return c
}

func (c *Course) setLinks(arcs []*arcWords) {
	n, branches := len(arcs), false
	c.Links, c.Addresses = make([]string, n), make([]string, n)
	risks := make([]string, 0, 128)
	for i, a := range arcs {
		c.Links[i], c.Addresses[i], risks = a.link, a.address, append(risks, a.risks...)
		branches = branches || i > 0 && a.ends[0] != arcs[i-1].ends[1]
	}
	slices.Sort(risks)
	if c.Risks = append(c.Risks, slices.Compact(risks)...); branches {
		c.Branches = make([][2]string, n)
		for i, a := range arcs {
			c.Branches[i] = a.ends
		}
		return
	}
	c.Routers = append(make([]string, 0, n+1), arcs[0].ends[0])
	for _, a := range arcs {
		c.Routers, c.TE, c.IGP = append(c.Routers, a.ends[1]), c.TE+uint64(a.te), c.IGP+uint64(a.igp)
	}
}

// arcWords are what a course says of one arc.
type arcWords struct {
	ends          [2]string
	link, address string
	far           netip.Addr
	risks         []string
	te, igp       uint32
}

// knownWords keeps those of a snapshot's arcs, which thousands of moves have in common.
var knownWords = ted.NewView(func(snap *ted.Snapshot) []atomic.Pointer[arcWords] {
	return make([]atomic.Pointer[arcWords], 2*snap.NumLinks())
})

func wordsOf(index *lspdb.LinkIndex, a lspdb.Arc) *arcWords {
	arc, present := index.Arc(a)
	if !present {
		return describeArc(index, a, index.LinkName(a.Link()))
	}
	known := &knownWords.Of(index.Snapshot)[arc]
	if known.Load() == nil {
		known.Store(describeArc(index, a, query.LinkName(index.Snapshot, arc.Link())))
	}
	return known.Load()
}

func describeArc(index *lspdb.LinkIndex, a lspdb.Arc, name string) *arcWords {
	key, link := index.Key(a.Link()), cmp.Or(index.Describe(a.Link()), new(ted.Link))
	w, near, far := &arcWords{ends: [2]string{key.A, key.B}, link: name}, &link.AB, &link.BA
	if a&1 == 1 {
		w.ends = [2]string{key.B, key.A}
	}
	if w.ends[0] != link.A {
		near, far = far, near
	}
	if w.far = cmp.Or(far.Addr, far.Addr6); w.far.IsValid() {
		w.address = w.far.String()
	}
	w.te, w.igp = near.TEMetric.Or(near.IGPMetric.Value), near.IGPMetric.Value
	for _, id := range link.SRLGs {
		w.risks = append(w.risks, index.Snapshot.Risk(id).String())
	}
	return w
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
