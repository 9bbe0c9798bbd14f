package compute_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

var termSeeds = flag.Uint64("terms.seeds", 400, "networks in the property test of SID lists with a group's terms")

// A leg is a member's SID list, or its two if it is co-routed.
type leg struct {
	*trail
	delays []uint64 // of the worst branch, there and back
}

// A pairOfLegs judges the answers to a request for two members in one group.
type pairOfLegs struct {
	*routers
	exhaustive exhaustive
}

func (p *pairOfLegs) leg(m *compute.Member, ways ...sidChoice) *leg {
	l, members := &leg{trail: p.exhaustive.trail(m, ways[0].arcs)}, p.exhaustive.req.Members
	l.cost = 0
	for _, way := range ways {
		l.cost, l.delays = l.cost+way.cost, append(l.delays, way.worst(p.snap, ted.MetricDelay))
	}
	for _, a := range l.arcs {
		for _, n := range [...]ted.NodeID{p.snap.From(a), p.snap.To(a)} {
			if slices.ContainsFunc(members, func(m compute.Member) bool { return m.From != n && m.To != n }) {
				for tag := range p.snap.Node(n).Tags.All() {
					l.uses[3] |= 1 << (tag.Value[0] - 'a')
				}
			}
		}
	}
	return l
}

// loops reports whether some branch visits a node twice.
func (p *pairOfLegs) loops(c sidChoice) bool {
	return slices.ContainsFunc(c.walks, func(walk []ted.ArcID) bool {
		seen := map[ted.NodeID]bool{}
		for _, a := range walk {
			seen[p.snap.To(a)] = true
		}
		return len(seen) < len(walk) || seen[p.snap.From(walk[0])]
	})
}

// legs returns all that a member could get. No list is to gain delay by a loop.
func (p *pairOfLegs) legs(m *compute.Member) (legs []*leg) {
	there := p.everyList(m, nil)
	if p.exhaustive.req.Groups[0].MaxDelayDifference.Valid {
		there = slices.DeleteFunc(there, p.loops)
	}
	if m.Reverse == nil {
		for _, c := range there {
			legs = append(legs, p.leg(m, c))
		}
		return legs
	}
	back := p.everyList(wayBack(m), nil)
	over := func(lists []sidChoice, path []ted.ArcID) int {
		return slices.IndexFunc(lists, func(c sidChoice) bool { return len(c.walks) == 1 && slices.Equal(c.walks[0], path) })
	}
	for _, path := range allWalks(p.snap, m.From, m.To) {
		if i, k := over(there, path), over(back, backAlong(path)); i >= 0 && k >= 0 {
			legs = append(legs, p.leg(m, there[i], back[k]))
		}
	}
	return legs
}

func (p *pairOfLegs) rank(a, b *leg) (rank, bool) {
	g := p.exhaustive.req.Groups[0]
	for way := range min(len(a.delays), len(b.delays)) {
		if x, y := a.delays[way], b.delays[way]; max(x, y)-min(x, y) > g.MaxDelayDifference.Or(1<<60) {
			return rank{}, false
		}
	}
	g.MaxDelayDifference.Valid = false
	return p.exhaustive.judge([]compute.Group{g}, []*trail{a.trail, b.trail})
}

// drawPairOfLegs draws SID lists with ways back, delay differences, downtime and tags.
func drawPairOfLegs(t *testing.T, seed uint64) *pairOfLegs {
	t.Helper()
	const size = 6
	g := &networkDraw{Rand: rand.New(rand.NewPCG(seed, 18))}
	d, topology := &dealer{Rand: g.Rand}, g.network(t, size).Topology()
	d.survey(topology, 3*size)
	for _, n := range topology.Nodes {
		if g.oneIn(4) {
			n.Tags = srlg.NewTags(srlg.Tag{Key: srlg.CarrierKey, Value: string(rune('a' + g.IntN(4)))})
		}
	}
	snap, err := ted.NewSnapshot(topology)
	if err != nil {
		t.Fatal(err)
	}
	member := func() compute.Member {
		m := g.member(size, 3)
		if g.oneIn(2) {
			deepest := map[compute.Setup]int{compute.SRMPLS: 3, compute.SRv6: 2}[m.Setup]
			m.Reverse = &compute.Constraints{Setup: m.Setup, MSD: ted.Some(uint8(deepest - g.IntN(2))), Bounds: g.member(size, 3).Bounds}
		}
		return m
	}
	req := &compute.Request{Members: []compute.Member{member(), member()}, Groups: []compute.Group{d.group()}}
	if !g.oneIn(3) {
		req.Members[1] = req.Members[0]
	}
	req.Groups = d.withTerms(&compute.Request{Groups: req.Groups}).Groups
	req.Groups[0].MaxDelayDifference.Value /= 2
	return &pairOfLegs{newRouters(snap), exhaustive{snap: snap, req: req}}
}

// best returns the least rank of all pairs, and which members get a path.
func (p *pairOfLegs) best() (best rank, placed [2]bool) {
	members := p.exhaustive.req.Members
	first := p.legs(&members[0])
	second := first
	if !reflect.DeepEqual(members[0], members[1]) {
		second = p.legs(&members[1])
	}
	placed = [2]bool{len(first) > 0, len(first) == 0 && len(second) > 0}
	for _, a := range first {
		for _, b := range second {
			if r, valid := p.rank(a, b); valid && (!placed[1] || slices.Compare(r[:], best[:]) < 0) {
				best, placed[1] = r, true
			}
		}
	}
	return best, placed
}

// hold checks that a result claims nothing that is untrue.
func (p *pairOfLegs) hold(t *testing.T, seed uint64, res *compute.Result, best rank, placed [2]bool) error {
	t.Helper()
	var legs []*leg
	for i := range res.Paths {
		m, path := &p.exhaustive.req.Members[i], &res.Paths[i]
		switch {
		case path.NoPath != nil && placed[i] && (res.Proved || path.NoPath.Cause != compute.NotFound):
			return fmt.Errorf("member %d could have a path, but: %s", i, path.NoPath.Detail)
		case path.NoPath != nil:
		case m.Reverse == nil:
			legs = append(legs, p.leg(m, p.check(t, seed, m, path)))
		default:
			legs = append(legs, p.leg(m, p.check(t, seed, m, path), p.check(t, seed, wayBack(m), path.Reverse)))
		}
	}
	if len(legs) < 2 {
		return nil
	}
	got, valid := p.rank(legs[0], legs[1])
	if !valid || placed[1] && (res.Proved && slices.Compare(got[:], best[:]) > 0 || res.SharingProved && slices.Compare(got[:5], best[:5]) > 0) {
		return fmt.Errorf("valid %t, proved %t, its sharing %t, ranks %v; want %v", valid, res.Proved, res.SharingProved, got, best)
	}
	return nil
}

func TestSIDListsWithTermsMatchBruteForce(t *testing.T) {
	var searcher compute.Searcher
	proved, pairs := 0, 0
	for seed := range *termSeeds {
		p := drawPairOfLegs(t, seed)
		best, placed := p.best()
		for _, budget := range []time.Duration{0, time.Nanosecond} {
			res, err := searcher.Compute(t.Context(), p.snap, p.exhaustive.req, compute.Options{Budget: budget})
			if err == nil {
				err = p.hold(t, seed, res, best, placed)
			}
			if err != nil {
				t.Errorf("seed %d, budget %v: %v", seed, budget, err)
			} else if budget == 0 && placed == [2]bool{true, true} {
				if pairs++; res.Proved {
					proved++
				}
			}
		}
	}
	if t.Logf("%d pairs, %d proved", pairs, proved); pairs < int(*termSeeds)/5 || proved < pairs*9/10 {
		t.Error("too few to prove anything")
	}
}
