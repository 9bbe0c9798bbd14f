// Package query puts path computations in the operator's words: a [Query] names
// routers, links and risks, and so does its [Answer]. Both are plain JSON, and
// mean the same to a command and to the HTTP API.
package query

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/ted"
)

// MaxPaths is the most paths that one query may ask for.
const MaxPaths = 64

// A Query asks for one path, or for a group of disjoint paths.
type Query struct {
	Paths []Member `json:"paths"`
	// Disjoint holds "link", "node" or "srlg", or several. The default for a
	// group is node and srlg.
	Disjoint []string `json:"disjoint,omitempty"`

	Strict bool   `json:"strict,omitempty" flag:"strict" label:"Never share" doc:"withhold a path rather than share anything"`
	Fewest string `json:"fewest,omitempty" flag:"fewest" arg:"KIND" label:"Share least of" doc:"kind of sharing to minimise before the others: link, node, srlg or downtime"`
	spec.GroupTerms
	CoRouted bool `json:"co_routed,omitempty" flag:"co-routed" label:"Co-routed" doc:"make each path two LSPs, there and back, on the same links"`
}

// A Member asks for one path.
type Member struct {
	From string `json:"from"` // a router's name or address, like To
	To   string `json:"to"`
	// ShortestFirst places the path as though it were alone.
	ShortestFirst bool `json:"shortest_first,omitempty"`
	// The default setup type is rsvp-te, which gives no SID list.
	spec.Constraints
}

// Request looks the query's names up. Its error lists every mistake.
func (q *Query) Request(snap *ted.Snapshot) (*compute.Request, error) {
	if n := len(q.Paths); n == 0 || n > MaxPaths {
		return nil, fmt.Errorf("ask for 1 to %d paths, not %d", MaxPaths, n)
	}
	var (
		req  compute.Request
		errs mistakes
	)
	for _, m := range q.Paths {
		from, errFrom := Router(snap, m.From)
		to, errTo := Router(snap, m.To)
		constraints, err := m.Resolve(snap)
		errs.add(errFrom, errTo, err)
		if errFrom == nil && errTo == nil && from == to {
			errs.add(fmt.Errorf("a path needs two routers, but %q is both its ends", snap.Node(from).Name))
		}
		member := compute.Member{From: from, To: to, Constraints: constraints, ShortestFirst: m.ShortestFirst}
		if q.CoRouted {
			member.Reverse = spec.WayBack(constraints)
		}
		req.Members = append(req.Members, member)
	}
	group, err := q.Group()
	if errs.add(cmp.Or(err, q.Check(snap))); len(q.Paths) > 1 {
		req.Groups = []compute.Group{group}
	}
	if len(errs) > 0 {
		return nil, errors.Join(errs...)
	}
	return &req, nil
}

// Group returns how the query's paths relate.
func (q *Query) Group() (compute.Group, error) {
	var errs mistakes
	fewest, err := spec.Fewest(q.Fewest)
	group := compute.Group{Strict: q.Strict, Fewest: fewest}
	for _, word := range q.Disjoint {
		kind, err := intent.Kind(word)
		errs.add(err)
		group.Disjoint |= kind
	}
	group.Disjoint = cmp.Or(group.Disjoint, compute.NodeDisjoint|compute.SRLGDisjoint)
	errs.add(err, q.Apply(&group))
	return group, errors.Join(errs...)
}

// Router finds a router by name or address.
func Router(snap *ted.Snapshot, name string) (ted.NodeID, error) { return spec.FindRouter(snap, name) }

// Algorithm finds an algorithm by name.
func Algorithm(name string) (compute.Algorithm, error) {
	var names []string
	for _, a := range compute.Algorithms() {
		names = append(names, string(a))
	}
	i, err := spec.OneOf("algorithm", name, names)
	return compute.Algorithm(names[i]), err
}

// mistakes collects errors, each once, although several paths may repeat them.
type mistakes []error

func (m *mistakes) add(errs ...error) {
	for _, err := range errs {
		if err != nil && !slices.ContainsFunc(*m, func(e error) bool { return e.Error() == err.Error() }) {
			*m = append(*m, err)
		}
	}
}
