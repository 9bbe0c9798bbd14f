package advise

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/offline/survey"
	"github.com/pced/pced/internal/testkit/corpus"
	"github.com/pced/pced/internal/testkit/testenv"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
	"github.com/pced/pced/ted/topofile"
)

func pairRequest(pair survey.Pair) compute.Request {
	return compute.Request{
		Members: slices.Repeat([]compute.Member{{From: pair.From, To: pair.To}}, 2),
		Groups:  []compute.Group{{Disjoint: compute.NodeDisjoint | compute.SRLGDisjoint}},
	}
}

func allPairs(snap *ted.Snapshot) []survey.Pair {
	return testenv.Must(survey.Everyone(snap).Sample(math.MaxInt, 1))
}

func newProblem(network *ted.Topology, candidates []topofile.Candidate) *Problem {
	p, snap := &Problem{Network: network, Candidates: candidates}, testenv.Must(ted.NewSnapshot(network))
	for _, pair := range allPairs(snap) {
		p.Demands = append(p.Demands, Demand{fmt.Sprint(pair), pairRequest(pair)})
	}
	return p
}

// offer draws candidates between any two routers, each with up to two of some risks.
func offer(random *rand.Rand, nodes []*ted.Node, count, risks int) (candidates []topofile.Candidate) {
	for i := range count {
		ends := random.Perm(len(nodes))
		c := topofile.Candidate{Price: ted.Some(float64(random.IntN(10))), Link: ted.Link{
			A: nodes[ends[0]].Name, B: nodes[ends[1]].Name, Circuit: &srlg.Circuit{ID: fmt.Sprint(i)},
		}}
		c.AB.InterfaceID, c.BA.InterfaceID = uint32(i+1), uint32(i+1)
		for range random.IntN(3) {
			c.SRLGs = c.SRLGs.Union(srlg.Set{srlg.ID(1 + random.IntN(risks))})
		}
		candidates = append(candidates, c)
	}
	return candidates
}

// randomProblem has a network so sparse that most pairs need several links.
func randomProblem(seed uint64, routers, candidates int) *Problem {
	random, network := rand.New(rand.NewPCG(seed, 0)), new(ted.Topology)
	for i := range routers {
		network.Nodes = append(network.Nodes, &ted.Node{Name: fmt.Sprint("r", i)})
	}
	links := offer(random, network.Nodes, routers+candidates, 4)
	for i := range routers {
		network.Links = append(network.Links, &links[i].Link)
	}
	return newProblem(network, links[routers:])
}

// audited counts as pced audit does, in a network that has only some candidates.
func audited(t *testing.T, p *Problem, chosen func(c int) bool) (protected int, price float64) {
	network := *p.Network
	network.Links = slices.Clone(network.Links)
	for c := range p.Candidates {
		if chosen(c) {
			network.Links, price = append(network.Links, &p.Candidates[c].Link), price+p.Candidates[c].Price.Value
		}
	}
	snap := testenv.Must(ted.NewSnapshot(&network))
	s := survey.Survey{Snapshot: snap, Pairs: allPairs(snap), Request: pairRequest(survey.Pair{})}
	return testenv.Must(s.Audit(t.Context())).Protected, price
}

func auditedAdvice(t *testing.T, p *Problem, advice *Advice) (protected int, price float64) {
	return audited(t, p, func(c int) bool {
		return slices.ContainsFunc(advice.Add, func(x Purchase) bool { return x.Circuit == p.Candidates[c].Circuit.ID })
	})
}

func TestNoChoiceIsBetterOrCheaper(t *testing.T) {
	const candidates = 7
	for seed := range uint64(25) {
		p := randomProblem(seed, 7, candidates)
		var protected [1 << candidates]int
		var prices [1 << candidates]float64
		for choice := range protected {
			protected[choice], prices[choice] = audited(t, p, func(c int) bool { return choice>>c&1 != 0 })
		}
		for _, l := range []limits{{0, -1}, {1, -1}, {2, -1}, {3, -1}, {-1, 8}, {-1, 14}, {3, 9}} {
			p.Count, p.Budget = ted.Optional[int]{Value: l.count, Valid: l.count >= 0}, ted.Optional[float64]{Value: l.price, Valid: l.price >= 0}
			best := 0
			for choice := range protected {
				if bits.OnesCount(uint(choice)) <= p.Count.Or(candidates) && prices[choice] <= p.Budget.Or(1e9) &&
					(protected[choice] > protected[best] || protected[choice] == protected[best] && prices[choice] < prices[best]) {
					best = choice
				}
			}
			advice := testenv.Must(p.Solve(t.Context()))
			got, price := auditedAdvice(t, p, advice)
			if got != protected[best] || price != prices[best] || advice.Protected != got || *advice.Price != price || advice.Before != protected[0] ||
				len(advice.Add) > p.Count.Or(candidates) || !advice.Proved || !advice.Cheapest || advice.Hopeless != len(p.Demands)-protected[len(protected)-1] {
				t.Fatalf("seed %d, %v: %+v protects %d for %v; the best protects %d for %v", seed, l, advice, got, price, protected[best], prices[best])
			}
		}
	}
}

func TestAtTheTimeLimitTheBoundHolds(t *testing.T) {
	unproved := 0
	for seed := range uint64(10) {
		p := randomProblem(seed, 9, 14)
		p.Count = ted.Some(3)
		best := testenv.Must(p.Solve(t.Context()))
		p.TimeLimit = time.Nanosecond
		hasty := testenv.Must(p.Solve(t.Context()))
		if got, _ := auditedAdvice(t, p, hasty); got != hasty.Protected || hasty.Bound < best.Protected || hasty.Proved && got < best.Protected {
			t.Errorf("seed %d: %+v protects %d, and the best %d", seed, hasty, got, best.Protected)
		}
		if !hasty.Proved {
			unproved++
		}
	}
	if unproved == 0 {
		t.Error("the limit never ended a search")
	}
}

func TestRefusals(t *testing.T) {
	p := randomProblem(1, 6, 4)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := p.Solve(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("after cancelling: %v", err)
	}
	p.Budget, p.Candidates[2].Price.Valid = ted.Some(5.0), false
	if _, err := p.Solve(t.Context()); err == nil {
		t.Error("a candidate without a price counts as free")
	}
}

// BenchmarkThreeOf200 takes germany50 as it is, and with links taken away at random.
func BenchmarkThreeOf200(b *testing.B) {
	for _, removed := range []int{0, 10, 25} {
		b.Run(fmt.Sprint("without-", removed), func(b *testing.B) {
			random, network := rand.New(rand.NewPCG(1, 0)), *corpus.Load(b, "germany50").Topology()
			network.Links = slices.Clone(network.Links)
			random.Shuffle(len(network.Links), func(i, j int) { network.Links[i], network.Links[j] = network.Links[j], network.Links[i] })
			network.Links = network.Links[removed:]
			p := newProblem(&network, offer(random, network.Nodes, 200, 40))
			p.Count, p.TimeLimit = ted.Some(3), 30*time.Second
			for b.Loop() {
				advice := testenv.Must(p.Solve(b.Context()))
				b.ReportMetric(float64(advice.Before), "before")
				b.ReportMetric(float64(advice.Protected), "protected")
				b.ReportMetric(float64(advice.Bound), "bound")
			}
		})
	}
}
