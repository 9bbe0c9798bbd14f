package plan

import (
	"slices"

	"github.com/pced/pced/compute"
)

func (m *Member) homing() bool { return m.Home != nil && m.Updates > 0 }

// revert returns the steps that take members home: all at once, or else one. It takes
// none that would raise the rank, or share on the way.
func revert(c *Component, net *Network, search Searcher) (*Plan, error) {
	p := newPlanner(c, net, search)
	all := slices.DeleteFunc(slices.Clone(p.movable), func(i int) bool { return !c.Members[i].homing() })
	tries := [][]int{all}
	for _, i := range all {
		if unit := slices.DeleteFunc(c.unit(i), func(k int) bool { return !c.Members[k].homing() }); len(unit) < len(all) {
			tries = append(tries, unit)
		}
	}
	for _, members := range tries {
		if a := p.goHome(members); a != nil && slices.Compare(a.rank, p.stay.rank) <= 0 {
			if a = p.order(a, true); a != nil && !a.crossing {
				p.best = a
				return p.result(false, false, false), p.err
			}
		}
	}
	return nil, p.err
}

// goHome returns the assignment in which some members are at home, or nil if one cannot be.
func (p *planner) goHome(members []int) *assignment {
	a := p.stay.clone()
	a.reverts = true
	for _, i := range members {
		a.paths[i] = nil
	}
	for _, i := range members {
		if p.err != nil || p.unverifiable(a.paths, members, i) {
			return nil
		}
		var found compute.Path
		if found, p.err = p.along(p.net, p.search, a.paths, i, p.Members[i].Home.Arcs); p.err != nil || found.NoPath != nil {
			return nil
		}
		a.paths[i], a.found[i] = p.net.PathOf(p.Members[i].LSP, &found), found
	}
	return p.rate(a)
}
