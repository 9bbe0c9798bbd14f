package survey

import (
	"cmp"
	"context"
	"slices"
	"sync/atomic"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/spec/query"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// An Audit tells which pairs cannot have two disjoint paths, and why.
type Audit struct {
	// Each pair is counted under one of these.
	Protected   int `json:"protected"`
	Exposed     int `json:"exposed"`     // proved to have no disjoint paths
	Unreachable int `json:"unreachable"` // no path that meets the constraints
	Undecided   int `json:"undecided"`   // the budget ended without disjoint paths

	// Culprits are ranked by the pairs that they spoil.
	Culprits []*Culprit `json:"culprits"`
	// Findings are the pairs that are not protected, and those that are unsurveyed if the
	// survey lists them.
	Findings []*Finding `json:"findings"`

	// Unsurveyed counts the protected pairs whose best paths use a link without route or
	// risk data, and so may share a duct. ToSurvey ranks those links by such pairs.
	Unsurveyed int        `json:"unsurveyed"`
	ToSurvey   []Reliance `json:"to_survey"`

	// Downtime is absent unless something on the pairs' paths is said to fail.
	Downtime *Downtime `json:"downtime,omitempty"`
}

// A Reliance is an unsurveyed link, and the protected pairs whose best paths use it.
type Reliance struct {
	Link  string `json:"link"`
	Pairs int    `json:"pairs"`
}

// A Culprit is a node, link or SRLG that the best paths of exposed pairs share.
type Culprit struct {
	Resource
	// Pairs counts those pairs. Cuts counts the ones among them that its failure
	// leaves without any path, even one that breaks the constraints.
	Pairs int `json:"pairs"`
	Cuts  int `json:"cuts"`
}

// A Resource is something that can fail.
type Resource struct {
	Kind string `json:"kind"` // "node", "link", "srlg" or "tag"
	Name string `json:"name"`
	SRLG uint64 `json:"srlg,omitempty"`
}

// A Finding is a pair that is not known to be protected.
type Finding struct {
	From   string     `json:"from"`
	To     string     `json:"to"`
	Status string     `json:"status"`           // "exposed", "unreachable", "undecided" or "unsurveyed"
	Shares []Resource `json:"shares,omitempty"` // what its best paths share
	// Unsurveyed is by path, and null for one that is wholly surveyed.
	Unsurveyed []*query.Unsurveyed `json:"unsurveyed,omitempty"`

	blames []blame
}

// A blame is a resource by its index, and whether it cuts a pair.
type blame struct {
	element
	cuts bool
}

type element struct {
	kind compute.ElementKind
	id   uint64
	tag  srlg.Tag
}

// Audit puts the survey's question, which must be a relaxed group, to each pair.
func (s *Survey) Audit(ctx context.Context) (*Audit, error) {
	findings := make([]*Finding, len(s.Pairs))
	var unsurveyed atomic.Int64
	reliance := make([]atomic.Int64, s.Snapshot.NumLinks())
	downtime := newDowntimeSum(s)
	err := s.each(ctx, func(i int, res *compute.Result) {
		downtime.add(i, res)
		findings[i] = s.examine(s.Pairs[i], res)
		if findings[i] == nil && s.countUnsurveyed(res, reliance) {
			if unsurveyed.Add(1); s.ListUnsurveyed {
				findings[i] = s.describeUnsurveyed(s.Pairs[i], res)
			}
		}
	})
	if err != nil {
		return nil, err
	}
	findings = slices.DeleteFunc(findings, func(f *Finding) bool { return f == nil })
	audit := &Audit{Findings: findings, Culprits: []*Culprit{}, Unsurveyed: int(unsurveyed.Load()), ToSurvey: s.rankLinks(reliance)}
	audit.Downtime = downtime.summary()
	culprits := map[element]*Culprit{}
	for _, f := range findings {
		switch f.Status {
		case "exposed":
			audit.Exposed++
		case "unreachable":
			audit.Unreachable++
		case "undecided":
			audit.Undecided++
		}
		for _, b := range f.blames {
			c := culprits[b.element]
			if c == nil {
				c = &Culprit{Resource: s.describe(b.element)}
				culprits[b.element], audit.Culprits = c, append(audit.Culprits, c)
			}
			if c.Pairs++; b.cuts {
				c.Cuts++
			}
			f.Shares = append(f.Shares, c.Resource)
		}
	}
	audit.Protected = len(s.Pairs) - audit.Exposed - audit.Unreachable - audit.Undecided
	slices.SortStableFunc(audit.Culprits, func(a, b *Culprit) int {
		return cmp.Or(b.Pairs-a.Pairs, b.Cuts-a.Cuts, cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Name, b.Name))
	})
	return audit, nil
}

// countUnsurveyed counts a use of each unsurveyed link of some disjoint paths, and reports
// whether there is any.
func (s *Survey) countUnsurveyed(res *compute.Result, uses []atomic.Int64) (found bool) {
	for _, path := range res.Paths {
		for _, a := range path.Arcs {
			if !s.Snapshot.Link(a.Link()).Surveyed() {
				uses[a.Link()].Add(1)
				found = true
			}
		}
	}
	return found
}

func (s *Survey) describeUnsurveyed(pair Pair, res *compute.Result) *Finding {
	f := &Finding{From: s.Snapshot.Node(pair.From).Name, To: s.Snapshot.Node(pair.To).Name, Status: "unsurveyed"}
	for _, path := range res.Paths {
		f.Unsurveyed = append(f.Unsurveyed, query.DescribeUnsurveyed(s.Snapshot, path.Arcs))
	}
	return f
}

func (s *Survey) rankLinks(uses []atomic.Int64) []Reliance {
	ranked := []Reliance{}
	for l := range uses {
		if pairs := uses[l].Load(); pairs > 0 {
			ranked = append(ranked, Reliance{query.LinkName(s.Snapshot, ted.LinkID(l)), int(pairs)})
		}
	}
	slices.SortStableFunc(ranked, func(a, b Reliance) int { return b.Pairs - a.Pairs })
	return ranked
}

// Protected reports whether every member of a request's one group has a path, and they
// share nothing that it asks about.
func Protected(req *compute.Request, res *compute.Result) bool {
	return !slices.ContainsFunc(res.Paths, func(p compute.Path) bool { return p.NoPath != nil }) &&
		sharedElements(req.Groups[0].Disjoint, &res.Groups[0]) == nil
}

// examine returns nil for a protected pair.
func (s *Survey) examine(pair Pair, res *compute.Result) *Finding {
	f := &Finding{From: s.Snapshot.Node(pair.From).Name, To: s.Snapshot.Node(pair.To).Name, Status: "undecided"}
	if slices.ContainsFunc(res.Paths, func(p compute.Path) bool { return p.NoPath != nil }) {
		switch why := res.Paths[0].NoPath; {
		case why != nil && why.Cause != compute.NotFound:
			f.Status = "unreachable"
		case res.Proved: // there is bandwidth for only one path
			f.Status = "exposed"
		}
		return f
	}
	for _, e := range sharedElements(s.Request.Groups[0].Disjoint, &res.Groups[0]) {
		f.blames = append(f.blames, blame{e, s.cuts(e, pair)})
	}
	switch {
	case f.blames == nil:
		return nil
	case res.Proved || slices.ContainsFunc(f.blames, func(b blame) bool { return b.cuts }):
		f.Status = "exposed"
	default:
		f.blames = nil
	}
	return f
}

// sharedElements lists what a group shares of the kinds that it asked about.
func sharedElements(asked compute.Disjointness, shared *compute.Sharing) (elements []element) {
	if asked&compute.NodeDisjoint != 0 {
		for _, n := range shared.Nodes {
			elements = append(elements, element{kind: compute.NodeElement, id: uint64(n)})
		}
	}
	for _, l := range shared.Links {
		elements = append(elements, element{kind: compute.LinkElement, id: uint64(l)})
	}
	if asked&compute.SRLGDisjoint != 0 {
		for _, id := range shared.SRLGs {
			elements = append(elements, element{kind: compute.SRLGElement, id: uint64(id)})
		}
	}
	for _, tag := range shared.Tags {
		elements = append(elements, element{kind: compute.TagElement, tag: tag})
	}
	return elements
}

// cuts reports whether the failure of e leaves a pair without any path.
func (s *Survey) cuts(e element, pair Pair) bool {
	snap := s.Snapshot
	seen := make([]bool, snap.NumNodes())
	seen[pair.From] = true
	for queue := []ted.NodeID{pair.From}; len(queue) > 0; queue = queue[1:] {
		for _, a := range snap.Out(queue[0]) {
			switch next := snap.To(a); {
			case seen[next] || e.takesDown(snap, a):
			case next == pair.To:
				return false
			case !snap.Node(next).Overloaded:
				seen[next], queue = true, append(queue, next)
			}
		}
	}
	return true
}

func (e element) takesDown(snap *ted.Snapshot, a ted.ArcID) bool {
	switch e.kind {
	case compute.NodeElement:
		return snap.To(a) == ted.NodeID(e.id)
	case compute.LinkElement:
		return snap.Medium(a.Link()) == ted.LinkID(e.id)
	case compute.TagElement:
		_, tagged := slices.BinarySearch(snap.Tagged(e.tag).Links, a.Link())
		return tagged
	}
	return snap.Link(a.Link()).SRLGs.Contains(srlg.ID(e.id))
}

func (s *Survey) describe(e element) Resource {
	switch e.kind {
	case compute.NodeElement:
		return Resource{Kind: "node", Name: s.Snapshot.Node(ted.NodeID(e.id)).Name}
	case compute.LinkElement:
		return Resource{Kind: "link", Name: query.LinkName(s.Snapshot, ted.LinkID(e.id))}
	case compute.TagElement:
		return Resource{Kind: "tag", Name: e.tag.String()}
	}
	return Resource{Kind: "srlg", Name: query.DescribeRisk(s.Snapshot, srlg.ID(e.id)).String(), SRLG: e.id}
}
