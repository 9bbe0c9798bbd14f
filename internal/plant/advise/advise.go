// Package advise chooses, among candidate links, those that give the most demands
// disjoint paths.
//
// A link never takes protection away. So where a demand is exposed with some candidates,
// every choice that protects it has one of the others: those are a cut of the demand. A
// branch-and-bound search over choices takes its bounds from the cuts that it knows, and
// learns more wherever a choice that meets them turns out to fail (logic-based Benders
// decomposition). It therefore stays exact where only several links together help.
package advise

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/spec/query"
	"github.com/pced/pced/ted"
	"github.com/pced/pced/ted/topofile"
)

// MaxCandidates is the limit on the candidates of one problem.
const MaxCandidates = 5000

// A Demand is a pair of routers or a service.
type Demand struct {
	Name string
	// Request has one group. What it says of SID lists does not count, since a candidate
	// has no SIDs yet.
	Request compute.Request
}

// A Problem asks for at most Count candidates whose prices add up to at most Budget.
type Problem struct {
	Network    *ted.Topology // with the risks of the candidates
	Candidates []topofile.Candidate
	Demands    []Demand
	Count      ted.Optional[int]
	Budget     ted.Optional[float64]

	Options compute.Options
	// Workers, unless 0, is the most cores to use.
	Workers int
	// TimeLimit, unless 0, ends the search once it has made one whole choice.
	TimeLimit time.Duration
	// Progress, if not nil, is told of each stage and its steps, and returns what to call
	// after each step, from any goroutine.
	Progress func(stage string, steps int) func()
}

// Advice is the answer to a [Problem].
type Advice struct {
	Add   []Purchase `json:"add"`
	Price *float64   `json:"price,omitempty"` // if every candidate has one
	// Before and Protected count the demands with disjoint paths, without Add and with it.
	Before    int `json:"protected_before"`
	Protected int `json:"protected"`
	// Bound is the most that any choice could protect. Proved says that this one does, and
	// Cheapest that none does so for a lower price, or without prices with fewer links.
	Bound    int  `json:"bound"`
	Proved   bool `json:"proved"`
	Cheapest bool `json:"cheapest"`
	// Hopeless counts the demands that all the candidates together do not protect.
	Hopeless int `json:"hopeless"`

	Gained  []string `json:"gained"`
	Exposed []string `json:"exposed"`
}

// A Purchase is a candidate that was chosen.
type Purchase struct {
	A        string   `json:"a"`
	B        string   `json:"b"`
	Circuit  string   `json:"circuit,omitempty"`
	Carrier  string   `json:"carrier,omitempty"`
	LengthKm float64  `json:"length_km,omitempty"`
	Price    *float64 `json:"price,omitempty"`
	Risks    []string `json:"risks,omitempty"`
	// Unsurveyed says that it states no risks, and was taken to have none.
	Unsurveyed bool `json:"unsurveyed,omitempty"`
	// NeededBy counts the demands that the rest of the advice would leave exposed.
	NeededBy int `json:"needed_by"`
}

// Solve returns the best choice, or at the time limit the best that it has found.
func (p *Problem) Solve(ctx context.Context) (*Advice, error) {
	if len(p.Candidates) > MaxCandidates {
		return nil, fmt.Errorf("%d candidates are more than the limit of %d", len(p.Candidates), MaxCandidates)
	}
	unpriced := slices.IndexFunc(p.Candidates, func(c topofile.Candidate) bool { return !c.Price.Valid })
	if unpriced >= 0 && p.Budget.Valid {
		return nil, fmt.Errorf("a budget needs the price of every candidate, and %s-%s has none", p.Candidates[unpriced].A, p.Candidates[unpriced].B)
	}
	o, err := newOracle(ctx, p)
	if err != nil {
		return nil, err
	}
	exposed := o.exposed(o.demands, newSet(len(p.Candidates)), p.stage("auditing", len(o.demands)))
	hopeless := o.exposed(exposed, o.all, p.stage("trying all candidates", len(exposed)))
	s := newSearch(o, without(exposed, hopeless), unpriced < 0)
	bound := s.mostProtected(limits{p.Count.Or(len(p.Candidates)), p.Budget.Or(math.Inf(1))}, p.stage("choosing", len(p.Candidates)))

	advice := &Advice{Add: []Purchase{}, Before: len(o.demands) - len(exposed), Hopeless: len(hopeless), Cheapest: s.leastPrice()}
	left := o.exposed(s.demands, s.set(s.best), nil)
	gained := without(s.demands, left)
	advice.Gained, advice.Exposed = names(gained), names(without(exposed, gained))
	for _, d := range exposed {
		if d.undecided {
			bound++
		}
	}
	advice.Protected, advice.Bound = advice.Before+len(gained), advice.Before+min(max(bound, len(gained)), len(exposed))
	advice.Proved = advice.Protected == advice.Bound
	for _, c := range s.best {
		purchase := describe(o.snap, &p.Candidates[c])
		purchase.NeededBy = len(o.exposed(gained, s.set(without(s.best, []int{c})), nil))
		advice.Add = append(advice.Add, purchase)
	}
	slices.SortStableFunc(advice.Add, func(a, b Purchase) int { return cmp.Compare(b.NeededBy, a.NeededBy) })
	if s.priced {
		advice.Price = new(math.Round(100*s.price(s.best)) / 100)
	}
	return advice, o.err
}

func (p *Problem) stage(name string, steps int) func() {
	if p.Progress == nil {
		return nil
	}
	return p.Progress(name, steps)
}

func describe(snap *ted.Snapshot, c *topofile.Candidate) Purchase {
	circuit := c.Plant()
	p := Purchase{A: c.A, B: c.B, Circuit: circuit.ID, Carrier: circuit.Carrier, LengthKm: circuit.LengthKm}
	// Its route would have to be compared with the others', which pced risks derive does.
	if p.Unsurveyed = (len(c.SRLGs) == 0 || circuit.Partial) && !circuit.Surveyed; c.Price.Valid {
		p.Price = &c.Price.Value
	}
	for _, id := range c.SRLGs {
		p.Risks = append(p.Risks, query.DescribeRisk(snap, id).String())
	}
	return p
}

func names(demands []*demand) []string {
	all := make([]string, len(demands))
	for i, d := range demands {
		all[i] = d.Name
	}
	return all
}

// without returns a list less some of its items, which are in the same order.
func without[T comparable](list, some []T) (rest []T) {
	for _, item := range list {
		if len(some) > 0 && item == some[0] {
			some = some[1:]
		} else {
			rest = append(rest, item)
		}
	}
	return rest
}
