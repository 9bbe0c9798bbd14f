package exact

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/pced/pced/compute/internal/graph"
)

// The weights of a negotiation, in units of the lowest tier's price.
const (
	tierRatio  = 4   // of one tier to the next
	costWeight = 0.5 // of a shortest path
	mostGrowth = 2.5 // of a shared item's history, in a round
	memory     = 0.95
	// The parts of its history that an item weighs if no other member uses it, or if two do.
	unusedShare, sharedShare = 0.1, 0.3
)

// A negotiation looks for answers that share little, and proves nothing. The members take turns
// to reroute around the others, and an item grows dearer for as long as it is shared (negotiated
// congestion).
type negotiation struct {
	*model
	search *coreSearch
	random *rand.Rand
	turns  int // taken so far

	base    []float32 // by item: its price, as one number
	history []float32 // by item: how much it has been shared of late
	weight  []float32 // by item, for the member whose turn it is
	crowd   []int8    // by item: the members that use it
	walks   [][]int32 // by member: its legs
	items   [][]int32 // by member
	perCost float32   // the weight of a unit of cost

	dist []float32   // by junction
	via  []int32     // by junction: a leg
	met  [][4]uint64 // by junction: the risks on the way there, each hashed to a bit
	heap graph.Heap
}

func (g *negotiation) start(c *coreSearch) {
	g.model, g.search = &c.model, c
	g.random = rand.New(rand.NewPCG(1, 1)) //nolint:gosec // the same request must get the same answer
	items, members := len(g.prices), len(g.ends)
	g.base, g.history, g.weight, g.crowd = filled(g.base, items, 0), filled(g.history, items, 0), graph.Sized(g.weight, items), filled(g.crowd, items, 0)
	g.walks, g.items = emptied(g.walks, members), emptied(g.items, members)
	g.via, g.met = graph.Sized(g.via, len(g.nodes)), graph.Sized(g.met, len(g.nodes))
	scale := float32(1)
	for _, t := range slices.Backward(c.ascent.tiers) {
		unit := float32(1)
		if t.unit.Downtime > 0 { // which is no count
			unit = float32(slices.Max(t.weights)) / tierRatio
		}
		for item, weight := range t.weights {
			if g.prices[item] != forbidden {
				g.base[item] += scale * float32(weight) / unit
			}
		}
		scale *= tierRatio
	}
	for item, price := range g.prices {
		if price == forbidden {
			g.base[item] = scale
		}
	}
}

// keepUp takes the turns that are due. Their number grows with the root of the search's steps,
// as most of the gain comes early. Once the best answer meets the bound on the charge, there are
// fewer, and they give the cost ever more weight.
func (g *negotiation) keepUp(c *coreSearch, bound Charge) {
	root := math.Sqrt(float64(c.s.steps - c.firstStep))
	for !c.s.clock.ExpiredNow() {
		round, member := g.turns/len(c.ends), g.turns%len(c.ends)
		due, weight := 6*root, float32(costWeight)
		if !bound.less(c.best.Charge) {
			due, weight = 4*root-30, weight*float32(int(1)<<(round/2%8))
		}
		if float64(g.turns) >= due {
			return
		}
		if g.turns++; g.turns == 1 {
			g.start(c)
		}
		g.perCost = weight / float32(1+g.pools[0].toGo[g.ends[0].From])
		if g.reroute(member); g.turns >= len(g.ends) {
			g.offer()
		}
		if member == len(g.ends)-1 {
			g.remember()
		}
	}
}

// remember ends a round.
func (g *negotiation) remember() {
	for item, crowd := range g.crowd {
		if g.history[item] *= memory; crowd > 1 {
			g.history[item] += mostGrowth * g.random.Float32()
		}
	}
}

func (g *negotiation) offer() {
	var charge Charge
	for item, crowd := range g.crowd {
		if crowd > 1 && (item >= len(g.nodes) || !g.terminal[item]) {
			charge = charge.plus(g.prices[item])
		}
	}
	if !g.search.best.less(charge) {
		g.search.offer(g.walks) // which have no loops for it to cut out
	}
}

func (g *negotiation) reroute(member int) {
	for _, item := range g.items[member] {
		g.crowd[item]--
	}
	for item, crowd := range g.crowd {
		switch crowd {
		case 0:
			g.weight[item] = g.base[item] * g.history[item] * unusedShare
		case 1:
			g.weight[item] = g.base[item] * (1 + g.history[item])
		default:
			g.weight[item] = g.base[item] * g.history[item] * sharedShare
		}
	}
	from, to := g.ends[member].From, g.ends[member].To
	g.find(from, to, g.pools[slices.IndexFunc(g.pools, func(p *pool) bool { return slices.Contains(p.members, member) })].costs)
	walk, items := g.walks[member][:0], g.items[member][:0]
	items = append(items, from)
	for at := to; at != from; at = g.tail(g.via[at]) {
		walk, items = append(walk, g.via[at]), append(append(items, at, g.chainItem(g.via[at]/2)), g.risks[g.via[at]/2]...)
	}
	slices.Reverse(walk)
	slices.Sort(items)
	g.walks[member], g.items[member] = walk, slices.Compact(items)
	for _, item := range g.items[member] {
		g.crowd[item]++
	}
}

// find is Dijkstra's algorithm, except that a way pays for a risk only once. Every member has a path.
func (g *negotiation) find(from, to int32, costs []uint64) {
	g.dist = filled(g.dist, len(g.nodes), math.MaxFloat32)
	g.dist[from], g.met[from] = 0, [4]uint64{}
	g.heap.Reset()
	for g.heap.Push(0, from); g.heap.Len() > 0; {
		key, at := g.heap.Pop()
		if at == to {
			return
		}
		if key != uint64(math.Float32bits(g.dist[at])) {
			continue
		}
		for _, leg := range g.out[at] {
			next := g.head[leg]
			dist := g.dist[at] + g.perCost*float32(costs[leg]) + g.weight[next] + g.weight[g.chainItem(leg/2)]
			if dist >= g.dist[next] || costs[leg] >= graph.Unlimited {
				continue
			}
			met := g.met[at]
			for _, risk := range g.risks[leg/2] {
				if word, bit := &met[uint32(risk)/64%4], uint64(1)<<(uint32(risk)%64); *word&bit == 0 {
					*word, dist = *word|bit, dist+g.weight[risk]
				}
			}
			if dist < g.dist[next] {
				g.dist[next], g.via[next], g.met[next] = dist, leg, met
				g.heap.Push(uint64(math.Float32bits(dist)), next) // floats that are not negative sort as their bits do
			}
		}
	}
}
