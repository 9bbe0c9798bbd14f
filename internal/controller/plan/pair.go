package plan

import (
	"math"
	"slices"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/ted"
)

// Relate finds the co-routed pairs, once all members and groups are there. A member whose
// path is at odds with another's gets that as its need, unless it has one.
func (c *Component) Relate(index *lspdb.LinkIndex) {
	c.index = index
	for i := range c.Members {
		for k := 0; k < i && c.Members[i].LSP.Pairing().Way != lspdb.Unpaired; k++ {
			if c.Members[i].LSP.PairsWith(c.Members[k].LSP) {
				c.Members[i].opposite, c.Members[k].opposite, c.related = int16(k+1), int16(i+1), true
			}
		}
	}
	if c.related = c.related || slices.ContainsFunc(c.Groups, Group.bounded); !c.related {
		return
	}
	paths := c.Paths()
	for i := range c.Members {
		if m, mismatch := &c.Members[i], c.Mismatch(paths, i); m.Cause == 0 && mismatch != 0 {
			m.Need, m.OnlyMismatched = Need{lspdb.Unfit, mismatch.String()}, true
		}
	}
}

// Related reports whether there is any hard constraint between members but disjointness.
func (c *Component) Related() bool { return c.related }

// Opposite returns the other direction of a co-routed member.
func (c *Component) Opposite(i int) (k int, paired bool) {
	return int(c.Members[i].opposite) - 1, c.Members[i].opposite > 0
}

// there returns the member that stands for a co-routed pair in a search, or else i.
func (c *Component) there(i int) int {
	if k, paired := c.Opposite(i); paired && c.Members[i].LSP.Pairing().Way == lspdb.Back {
		return k
	}
	return i
}

// unit returns a member, and its other direction if that can move.
func (c *Component) unit(i int) []int {
	if k, paired := c.Opposite(i); paired && c.Members[k].Updates > 0 {
		return []int{i, k}
	}
	return []int{i}
}

func (g Group) bounded() bool { return g.Intent != nil && g.Intent.MaxDelayDifferenceUS != nil }

// Mismatch returns the hard constraint between members that one breaks on these paths.
func (c *Component) Mismatch(paths []*lspdb.Path, i int) lspdb.Mismatch {
	if !c.related {
		return 0
	}
	if k, paired := c.Opposite(i); paired && c.index.Apart(paths[i], paths[k]) {
		return lspdb.DirectionsApart
	} else if c.differs(paths, i) {
		return lspdb.DelaysDiffer
	}
	return 0
}

// differs reports whether a member's delay is too far from a partner's, or is not known.
// Ways there are compared, and between two co-routed pairs also the ways back.
func (c *Component) differs(paths []*lspdb.Path, i int) bool {
	i = c.there(i)
	back, paired := c.Opposite(i)
	for _, g := range c.Groups {
		if !g.bounded() || !g.has(i) && (!paired || !g.has(back)) {
			continue
		}
		far := func(x, y int) bool {
			return paths[x].Works() && paths[y].Works() && lspdb.DelayDifference(paths[x], paths[y]).Or(math.MaxUint64) > *g.Intent.MaxDelayDifferenceUS
		}
		for _, k := range g.Members {
			k = c.there(k)
			if otherBack, both := c.Opposite(k); k != i && !c.Members[k].Unreported && (far(i, k) || paired && both && far(back, otherBack)) {
				return true
			}
		}
	}
	return false
}

// mismatches counts the members that are mismatched on these paths.
func (c *Component) mismatches(paths []*lspdb.Path) int {
	return c.count(func(i int) bool { return c.Mismatch(paths, i) != 0 })
}

// follows reports whether a free member must take the links of its other direction,
// which stays on a path that works.
func (c *Component) follows(paths []*lspdb.Path, free []int, i int) bool {
	k, paired := c.Opposite(i)
	return paired && paths[k].Works() && !slices.Contains(free, k)
}

// rejoins reports whether a member that works may go back onto a drain, to be with its other
// direction, whose router has refused to leave it. The pair would fail with the drain anyway.
func (c *Component) rejoins(i int) bool {
	k, paired := c.Opposite(i)
	return paired && c.Members[i].Path.Works() && c.Members[k].Refused && c.Members[k].Updates == 0
}

var cannotFollow = &compute.NoPath{Cause: compute.Excluded, Detail: "it cannot take the links of its other direction, which cannot move"}

// follow places the free members that must follow their other direction. It returns the
// other free members, and the paths with those that it found.
func (c *Component) follow(net *Network, search Searcher, paths []*lspdb.Path, free []int, found []compute.Path) ([]int, []*lspdb.Path, error) {
	rest, now := slices.DeleteFunc(slices.Clone(free), func(i int) bool { return c.follows(paths, free, i) }), slices.Clone(paths)
	for _, i := range free {
		now[i] = nil
	}
	for _, i := range free {
		if slices.Contains(rest, i) {
			continue
		}
		k, _ := c.Opposite(i)
		within := net
		if c.rejoins(i) {
			within = net.undrained()
		}
		var err error
		if found[i], err = c.along(within, search, now, i, paths[k].Reversed()); err != nil {
			return nil, nil, err
		}
		if why := found[i].NoPath; why == nil {
			now[i] = net.PathOf(c.Members[i].LSP, &found[i])
		} else if why.Cause == compute.NotDisjoint {
			continue
		}
		if now[i] == nil || c.Mismatch(now, i) != 0 {
			found[i], now[i] = compute.Path{NoPath: cannotFollow}, nil
		}
	}
	for _, i := range rest {
		now[i] = paths[i]
	}
	return rest, now, nil
}

// along searches for one direction of a member within some arcs, while the others stay.
// The caller judges the difference of delays.
func (c *Component) along(net *Network, search Searcher, paths []*lspdb.Path, i int, arcs []lspdb.Arc) (compute.Path, error) {
	req := c.request(new(request), net, paths, []int{i})
	m, room := &req.Members[0], req.Free
	*m = c.query(net, i)
	for k := range req.Groups {
		req.Groups[k].MaxDelayDifference = ted.Optional[uint64]{}
	}
	if m.Bandwidth == 0 || room == nil {
		m.Bandwidth, room = max(1, m.Bandwidth), func(ted.ArcID) uint64 { return math.MaxInt64 }
	}
	req.Free = func(a ted.ArcID) uint64 {
		if slices.Contains(arcs, net.DB.Index().Stable(a)) {
			return room(a)
		}
		return 0
	}
	result, err := search(req)
	if err != nil {
		return compute.Path{}, err
	}
	return result.Paths[0], nil
}
