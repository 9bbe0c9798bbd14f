//go:build linux

package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/pced/pced/pcep"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

var errImprovable = errors.New("could be disjoint, and are not")

// audit checks every delegated LSP and every pair while nothing moves. It returns
// how many pairs share nothing.
func (f *fleet) audit() (disjoint int, err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for l := range f.delegated {
		f.trace(l)
	}
	for _, r := range f.routers {
		p := r.pair
		one, other := p.members[0], p.members[1]
		switch p.shared = f.net.shared(r.node, one.tail, one.arcs, other.arcs); {
		case p.shared == 0:
			disjoint++
		case p.claimed&p.shared != 0:
			f.blame("%s and %s are said to be disjoint (%v), and share (%v)", one.name(), other.name(), p.claimed, p.shared)
		case !r.segmented && f.net.canAvoid(r.node, one.tail, other.arcs): // no MSD stands in the way
			err = fmt.Errorf("%s and %s %w", one.name(), other.name(), errImprovable)
		}
	}
	return disjoint, cmp.Or(errors.Join(f.faults...), err)
}

// trace brings an LSP's footprint up to date. A cut changes only those that cross it.
func (f *fleet) trace(l *lsp) {
	n := f.net
	if l.traced && (l.tracedIn == n.cut || l.tracedIn == noLink && !l.crosses(n.cut)) {
		return
	}
	now, err := n.follow(l.router.node, l.tail, l.route, l.router.segmented)
	if err != nil {
		f.blame("%s: %w", l.name(), err)
	}
	l.footprint, l.traced, l.tracedIn = now, true, n.cut
}

// expectChange readies the fleet for a change in the topology. What was said of SR
// pairs lapses, since the IGP may move their node segments.
func (f *fleet) expectChange() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.firstUpdate = time.Time{}
	for _, r := range f.routers {
		if r.segmented {
			r.pair.claimed = 0
		}
	}
}

// resources are what a path can share with another between the same routers.
type resources struct {
	*network
	links map[ted.LinkID]bool
	nodes map[ted.NodeID]bool
	risks srlg.Set
}

func (n *network) resourcesOf(head, tail ted.NodeID, arcs []ted.ArcID) resources {
	r := resources{network: n, links: map[ted.LinkID]bool{}, nodes: map[ted.NodeID]bool{}}
	for _, a := range arcs {
		r.links[a.Link()], r.nodes[n.To(a)] = true, n.To(a) != head && n.To(a) != tail
		r.risks = r.risks.Union(n.Link(a.Link()).SRLGs)
	}
	return r
}

// breaks returns the kinds of disjointness that a path loses by taking an arc.
func (r resources) breaks(a ted.ArcID) (lost pcep.DisjointFlags) {
	if r.links[a.Link()] {
		return diversity
	}
	if r.nodes[r.To(a)] {
		lost |= pcep.DisjointNode
	}
	if slices.ContainsFunc(r.Link(a.Link()).SRLGs, r.risks.Contains) {
		lost |= pcep.DisjointSRLG
	}
	return lost
}

// shared returns the kinds of disjointness that two paths lack.
func (n *network) shared(head, tail ted.NodeID, one, other []ted.ArcID) (lost pcep.DisjointFlags) {
	taken := n.resourcesOf(head, tail, one)
	for _, a := range other {
		lost |= taken.breaks(a)
	}
	return lost
}

// canAvoid reports whether some path shares nothing with a given one.
func (n *network) canAvoid(head, tail ted.NodeID, arcs []ted.ArcID) bool {
	taken := n.resourcesOf(head, tail, arcs)
	open := func(a ted.ArcID) bool { return n.isUp(a) && taken.breaks(a) == 0 }
	return n.distances(tail, n.igp, open)[head] != unreachable
}

// A victim is a link to cut, and what that does to the delegated LSPs.
type victim struct {
	link    ted.LinkID
	broken  []*lsp        // their routes name the link
	touched map[*lsp]bool // they or their partners cross it, so they may move
}

// victim picks the link that breaks the fewest LSPs, but at least so many if any
// does. It is no bridge, and none of those spared. The fleet has just been audited.
func (f *fleet) victim(atLeast int, spared []ted.LinkID) (victim, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	breaks, links := make([]int, f.net.NumLinks()), make([]ted.LinkID, f.net.NumLinks())
	for l := range f.delegated {
		for _, link := range l.pinned {
			breaks[link]++
		}
	}
	for i := range links {
		links[i] = ted.LinkID(i)
	}
	slices.SortStableFunc(links, func(a, b ted.LinkID) int {
		return cmp.Or(cmp.Compare(min(breaks[b], atLeast), min(breaks[a], atLeast)), cmp.Compare(breaks[a], breaks[b]))
	})
	i := slices.IndexFunc(links, func(l ted.LinkID) bool { return !slices.Contains(spared, l) && !f.net.isBridge(l) })
	if i < 0 || breaks[links[i]] == 0 {
		return victim{}, errors.New("no link is left whose cut would break an LSP and leave it a way round")
	}
	v := victim{link: links[i], touched: map[*lsp]bool{}}
	for l := range f.delegated {
		if slices.Contains(l.pinned, v.link) {
			v.broken = append(v.broken, l)
		}
		v.touched[l] = l.crosses(v.link) || l.pair != nil && (l.pair.members[0].crosses(v.link) || l.pair.members[1].crosses(v.link))
	}
	return v, nil
}

// expectStill blames the daemon for each LSP that has moved since a time without
// an excuse. A pair that shared something may always be improved.
func (f *fleet) expectStill(since time.Time, excused map[*lsp]bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for l := range f.delegated {
		if l.moved.After(since) && !excused[l] && (l.pair == nil || l.pair.shared == 0) {
			f.blame("%s was moved, though its path was valid", l.name())
		}
	}
}
