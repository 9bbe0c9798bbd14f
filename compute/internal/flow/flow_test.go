package flow

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pced/pced/compute/internal/graph"
)

const nodes, arcs = 5, 11

// A puzzle sends some units from the first node to the last.
type puzzle struct {
	net      Network
	costs    []uint64
	capacity []int
	units    int
}

func draw(r *rand.Rand) *puzzle {
	p := &puzzle{units: 1 + r.IntN(3)}
	for range arcs {
		from := r.Int32N(nodes - 1)
		p.net.Arcs = append(p.net.Arcs, Arc{from, (from + 1 + r.Int32N(nodes-1)) % nodes})
		p.costs, p.capacity = append(p.costs, r.Uint64N(6)), append(p.capacity, []int{1, 1, p.units}[r.IntN(3)])
	}
	p.net.Index(nodes, func(int32) uint64 { return 0 })
	return p
}

func (p *puzzle) empty() *Flow {
	f := new(Flow)
	f.Reset(&p.net, p.costs, func(int32) uint64 { return 0 })
	for arc, capacity := range p.capacity {
		if capacity > 1 {
			f.Widen(int32(arc))
		}
	}
	f.Send(0, nodes-1, p.units)
	return f
}

// least tries every amount on every arc. It is Unlimited if there is no flow.
func (p *puzzle) least(capacity []int) uint64 {
	var try func(arc int, excess [nodes]int) uint64
	try = func(arc int, excess [nodes]int) uint64 {
		best := graph.Unlimited
		if arc == arcs {
			if excess == [nodes]int{} {
				return 0
			}
			return best
		}
		for amount := range capacity[arc] + 1 {
			best = min(best, uint64(amount)*p.costs[arc]+try(arc+1, excess))
			excess[p.net.Arcs[arc].From]--
			excess[p.net.Arcs[arc].To]++
		}
		return best
	}
	return try(0, [nodes]int{0: p.units, nodes - 1: -p.units})
}

// isCut reports whether no flow exists, however wide the other arcs are.
func (p *puzzle) isCut(cut []int32) bool {
	room, reached := 0, [nodes]bool{0: true}
	for range nodes {
		for arc, a := range p.net.Arcs {
			reached[a.To] = reached[a.To] || reached[a.From] && !slices.Contains(cut, int32(arc))
		}
	}
	for _, arc := range cut {
		room += p.capacity[arc]
	}
	return room < p.units && !reached[nodes-1]
}

func TestARepairedFlowIsTheCheapest(t *testing.T) {
	outcomes := map[Outcome]int{}
	for seed := range uint64(300) {
		r := rand.New(rand.NewPCG(seed, 0))
		p := draw(r)
		for f, outcome := p.empty(), Balanced; outcome == Balanced; {
			want, limit := p.least(p.capacity), r.Uint64N(40)
			outcome = f.Balance(limit)
			outcomes[outcome]++
			if (outcome == Balanced) != (want <= limit) || outcome == Balanced && f.Cost != want ||
				outcome == Stuck && want < graph.Unlimited {
				t.Fatalf("seed %d: outcome %d at cost %d under limit %d; the least is %d", seed, outcome, f.Cost, limit, want)
			}
			arc := r.Int32N(arcs)
			f.Close(arc)
			p.capacity[arc] = 0
		}
	}
	if len(outcomes) < 3 {
		t.Errorf("not every outcome was met: %v", outcomes)
	}
}

// A widener checks each cut, and widens its first arc.
type widener struct {
	*puzzle
	cuts, wrong int
}

func (w *widener) Widens(arc int32) bool { return w.capacity[arc] >= w.units && w.units > 1 }

func (w *widener) Stuck(cut []int32) bool {
	if w.cuts++; !w.isCut(cut) {
		w.wrong++
	}
	if len(cut) > 0 {
		w.capacity[cut[0]] = w.units
	}
	return len(cut) > 0
}

func TestForceReportsOnlyCutsThatAreTooNarrow(t *testing.T) {
	cuts := 0
	for seed := range uint64(300) {
		w := &widener{puzzle: draw(rand.New(rand.NewPCG(seed, 1)))}
		if forced := w.empty().Force(w); w.wrong > 0 || forced != (w.least(w.capacity) < graph.Unlimited) {
			t.Fatalf("seed %d: forced %t, and %d of %d cuts are wrong", seed, forced, w.wrong, w.cuts)
		}
		cuts += w.cuts
	}
	if cuts == 0 {
		t.Error("no cut was met")
	}
}
