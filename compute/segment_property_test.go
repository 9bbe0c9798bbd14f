package compute_test

import (
	"cmp"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/ted"
)

// allows reports whether a delivery is a valid answer for a member.
func (r *routers) allows(m *compute.Member, d *delivery) bool {
	if d.lost || d.unfinished || d.at != m.To ||
		m.Protection == compute.ProtectionMandatory && d.unprotected || m.Protection == compute.UnprotectedMandatory && d.protected {
		return false
	}
	for _, b := range m.Bounds {
		if d.worst(r.snap, b.Metric) > b.Max {
			return false
		}
	}
	for _, walk := range d.walks {
		if len(m.Include) > 0 && !slices.ContainsFunc(walk, func(a ted.ArcID) bool { return r.snap.Node(r.snap.From(a)).Name == m.Include[0].Node }) {
			return false
		}
	}
	return !slices.ContainsFunc(d.arcs(), func(a ted.ArcID) bool {
		from := r.snap.From(a)
		return from == m.To || from != m.From && r.snap.Node(from).Overloaded
	})
}

// A sidChoice is a valid SID list, reduced to what ranks it.
type sidChoice struct {
	arcs []ted.ArcID
	sids int
	cost uint64
	uses [3]uint64 // sets of the nodes, links and SRLGs
	*delivery
}

func (r *routers) choice(d *delivery, sids int) sidChoice {
	c := sidChoice{arcs: d.arcs(), sids: sids, cost: d.worst(r.snap, ted.MetricTE), delivery: d}
	for _, a := range c.arcs {
		for _, n := range []ted.NodeID{r.snap.From(a), r.snap.To(a)} {
			if !r.snap.Node(n).LAN {
				c.uses[0] |= 1 << n
			}
		}
		c.uses[1] |= 1 << r.snap.Medium(a.Link())
		for _, id := range r.snap.Link(a.Link()).SRLGs {
			c.uses[2] |= 1 << id
		}
	}
	return c
}

// everyList tries every stack of the routers' SIDs that fits a member's MSD.
func (r *routers) everyList(m *compute.Member, stack []compute.SID) (choices []sidChoice) {
	d := r.send(m.From, stack)
	switch {
	case r.allows(m, d):
		return []sidChoice{r.choice(d, len(stack))}
	case d.lost, d.at == m.To && !d.unfinished, len(stack) == int(m.MSD.Value):
		return nil
	}
	for sid, entry := range r.tables[d.at] {
		if sid.SRv6.IsValid() == (m.Setup == compute.SRv6) && (len(entry.nextHops) > 0) != (d.at == m.To) && !entry.decoy {
			choices = append(choices, r.everyList(m, append(stack[:len(stack):len(stack)], sid))...)
		}
	}
	return choices
}

// check forwards a path's list, and holds what happens to what was promised.
func (r *routers) check(t *testing.T, seed uint64, m *compute.Member, p *compute.Path) sidChoice {
	t.Helper()
	d := r.send(m.From, sidsOf(p))
	if !r.allows(m, d) || len(p.Segments) > int(m.MSD.Value) {
		t.Fatalf("seed %d: %+v gives %+v, which is no answer to %+v", seed, p.Segments, d, m)
	}
	if promised := slices.Sorted(slices.Values(p.Arcs)); !slices.Equal(d.arcs(), promised) {
		t.Fatalf("seed %d: packets cross %v, promised %v", seed, d.arcs(), promised)
	}
	got := []uint64{p.Cost, p.IGP, p.Hops, p.Delay.Value}
	for i, metric := range []ted.Metric{ted.MetricTE, ted.MetricIGP, ted.MetricHops, ted.MetricDelay} {
		if want := d.worst(r.snap, metric); got[i] != want {
			t.Fatalf("seed %d: %v is %d, but %d on the worst branch", seed, metric, got[i], want)
		}
	}
	return r.choice(d, len(p.Segments))
}

func computeSegments(t testing.TB, s *compute.Searcher, snap *ted.Snapshot, req *compute.Request) *compute.Result {
	t.Helper()
	res, err := s.Compute(t.Context(), snap, req, compute.Options{})
	if err != nil {
		t.Fatalf("%v for %+v", err, req)
	}
	return res
}

func TestSIDListsForwardOverThePromisedLinksOnly(t *testing.T) {
	var searcher compute.Searcher
	var expander compute.Expander
	lists, branching := 0, 0
	for seed := range uint64(600) {
		const size = 9
		g := &networkDraw{Rand: rand.New(rand.NewPCG(seed, 1)), areas: seed%2 == 0}
		r := newRouters(g.network(t, size))
		for range 5 {
			req := &compute.Request{
				Members: []compute.Member{g.member(size, 5), g.member(size, 5)},
				Groups:  []compute.Group{{Disjoint: compute.LinkDisjoint}},
			}
			if via := ted.NodeID(g.IntN(3 * size)); via < size && via != req.Members[0].To {
				req.Members[0].Include = []compute.Hop{{Element: compute.Element{Node: r.snap.Node(via).Name}, Strict: g.oneIn(4)}}
			}
			for i, p := range computeSegments(t, &searcher, r.snap, req).Paths {
				if p.NoPath != nil {
					continue
				}
				m := &req.Members[i]
				c := r.check(t, seed, m, &p)
				f, err := expander.Expand(r.snap, m.From, sidsOf(&p))
				if slices.Sort(f.Arcs); err != nil || f.Approximate || f.Tail != m.To || !slices.Equal(f.Arcs, c.arcs) {
					t.Fatalf("seed %d: Expand = %+v, %v; packets cross %v", seed, f, err, c.arcs)
				}
				lists++
				if len(r.send(m.From, sidsOf(&p)).walks) > 1 {
					branching++
				}
			}
		}
	}
	if t.Logf("%d lists, %d with branches", lists, branching); lists < 2000 || branching < 50 {
		t.Error("too few to prove anything")
	}
}

func TestOneSIDListMatchesBruteForce(t *testing.T) {
	var searcher compute.Searcher
	gaveUp := 0
	for seed := range uint64(700) {
		const size = 7
		g := &networkDraw{Rand: rand.New(rand.NewPCG(seed, 2))}
		r := newRouters(g.network(t, size))
		m := g.member(size, 3)
		req := &compute.Request{Members: []compute.Member{m}}
		res := computeSegments(t, &searcher, r.snap, req)
		choices, p := r.everyList(&m, nil), &res.Paths[0]
		if !res.Proved || (p.NoPath != nil) != (len(choices) == 0) {
			t.Fatalf("seed %d: %+v, where %d lists fit", seed, res, len(choices))
		}
		if p.NoPath != nil {
			continue
		}
		got := r.check(t, seed, &m, p)
		for _, c := range choices {
			if c.cost < got.cost || c.sids < got.sids && slices.Equal(c.arcs, got.arcs) {
				t.Fatalf("seed %d: %+v beats %+v", seed, c, got)
			}
		}
		if r.checkWithoutBudget(t, seed, req, got.cost) {
			gaveUp++
		}
	}
	if gaveUp == 0 {
		t.Error("no search ran out of time with a list at hand")
	}
}

// checkWithoutBudget asks without time for a list that exists. The answer must be
// honest about what it lacks. It reports whether that is a list without a proof.
func (r *routers) checkWithoutBudget(t *testing.T, seed uint64, req *compute.Request, optimum uint64) bool {
	t.Helper()
	res, err := new(compute.Searcher).Compute(t.Context(), r.snap, req, compute.Options{Budget: time.Nanosecond})
	if err != nil {
		t.Fatalf("seed %d: %v", seed, err)
	}
	p := &res.Paths[0]
	if p.NoPath != nil {
		if p.NoPath.Cause != compute.NotFound || res.Proved {
			t.Fatalf("seed %d: %+v, proved %v, but a list exists", seed, p.NoPath, res.Proved)
		}
		return false
	}
	if cost := r.check(t, seed, &req.Members[0], p).cost; cost > optimum+res.Gap.Cost {
		t.Fatalf("seed %d: cost %d with a gap of %d, but the optimum is %d", seed, cost, res.Gap.Cost, optimum)
	}
	return !res.Proved
}

// pairRank returns the shared nodes, links and SRLGs that count, then the cost.
func pairRank(req *compute.Request, a, b *sidChoice) (rank [4]uint64) {
	ends := func(m *compute.Member) uint64 { return 1<<m.From | 1<<m.To }
	counted := [3]uint64{1: ^uint64(0)}
	if req.Groups[0].Disjoint&compute.NodeDisjoint != 0 {
		counted[0] = ^(ends(&req.Members[0]) & ends(&req.Members[1]))
	}
	if req.Groups[0].Disjoint&compute.SRLGDisjoint != 0 {
		counted[2] = ^uint64(0)
	}
	for kind := range counted {
		for shared := a.uses[kind] & b.uses[kind] & counted[kind]; shared != 0; shared &= shared - 1 {
			rank[kind]++
		}
	}
	rank[3] = a.cost + b.cost
	return rank
}

func TestPairOfSIDListsMatchesBruteForce(t *testing.T) {
	var searcher compute.Searcher
	pairs := 0
	for seed := range uint64(700) {
		const size = 6
		g := &networkDraw{Rand: rand.New(rand.NewPCG(seed, 3))}
		r := newRouters(g.network(t, size))
		req := &compute.Request{
			Members: []compute.Member{g.member(size, 3), g.member(size, 3)},
			Groups:  []compute.Group{{Disjoint: compute.Disjointness(1 + g.IntN(7)), Strict: g.oneIn(3)}},
		}
		if g.oneIn(2) {
			req.Members[1].From, req.Members[1].To = req.Members[0].From, req.Members[0].To
		} else if g.oneIn(2) {
			req.Members[1] = req.Members[0]
		}
		first, second := r.everyList(&req.Members[0], nil), r.everyList(&req.Members[1], nil)
		best, exists := bestPair(req, first, second)
		res := computeSegments(t, &searcher, r.snap, req)
		wantPath := [2]bool{len(first) > 0, exists || len(first) == 0 && len(second) > 0}
		var got [2]sidChoice
		for i, p := range res.Paths {
			if (p.NoPath == nil) != wantPath[i] || !res.Proved {
				t.Fatalf("seed %d: member %d has %+v, proved %v; want a path: %v", seed, i, p.NoPath, res.Proved, wantPath[i])
			}
			if p.NoPath == nil {
				got[i] = r.check(t, seed, &req.Members[i], &p)
			}
		}
		if !exists {
			continue
		}
		if pairs++; pairRank(req, &got[0], &got[1]) != best {
			t.Fatalf("seed %d: rank %v, want %v", seed, pairRank(req, &got[0], &got[1]), best)
		}
	}
	if t.Logf("%d pairs", pairs); pairs < 300 {
		t.Error("too few to prove anything")
	}
}

func bestPair(req *compute.Request, first, second []sidChoice) (best [4]uint64, exists bool) {
	for i := range first {
		for j := range second {
			rank := pairRank(req, &first[i], &second[j])
			if req.Groups[0].Strict && cmp.Or(rank[0], rank[1], rank[2]) != 0 {
				continue
			}
			if !exists || slices.Compare(rank[:], best[:]) < 0 {
				best, exists = rank, true
			}
		}
	}
	return best, exists
}

// change returns a topology like t with one of the things that IGP trees depend
// on altered, or none.
func (g *networkDraw) change(t *ted.Topology) *ted.Topology {
	next := &ted.Topology{Nodes: slices.Clone(t.Nodes), Links: slices.Clone(t.Links)}
	n, l := g.IntN(len(t.Nodes)-1), g.IntN(len(t.Nodes)-1)
	node, link := *t.Nodes[n], *t.Links[l]
	next.Nodes[n], next.Links[l] = &node, &link
	switch g.IntN(6) {
	case 0:
		link.AB.IGPMetric.Value = 1 + g.Uint32N(4)
	case 1:
		node.Overloaded = !node.Overloaded
	case 2:
		node.SRGB = []ted.LabelRange{{Start: 16000, Size: 1 + g.Uint32N(12)}}
	case 3:
		node.PrefixSIDs = []ted.PrefixSID{{Index: uint32(30*g.IntN(2) + n)}}
	case 4:
		if g.areas && link.B != "segment" {
			link.Areas = []string{"2"}
		}
	default:
		link.AB.TEMetric.Value++
	}
	return next
}

func TestCachedTreesFollowTheTopology(t *testing.T) {
	for seed := range uint64(60) {
		const size = 7
		g := &networkDraw{Rand: rand.New(rand.NewPCG(seed, 4)), areas: seed%2 == 0}
		var veteran compute.Searcher
		topo := g.network(t, size).Topology()
		for range 12 {
			topo = g.change(topo)
			var db ted.DB
			snap, err := db.Publish(topo)
			if err != nil {
				t.Fatal(err)
			}
			pristine, _ := db.Publish(topo)
			req := &compute.Request{}
			for range 8 {
				req.Members = append(req.Members, g.member(size, 4))
			}
			got, want := computeSegments(t, &veteran, snap, req), computeSegments(t, new(compute.Searcher), pristine, req)
			if !reflect.DeepEqual(got, want) {
				t.Fatalf("seed %d: %+v with inherited trees, %+v without", seed, got, want)
			}
		}
	}
}
