package exact

import (
	"cmp"
	"math"

	"github.com/pced/pced/compute/internal/graph"
)

// Prices give the penalty for sharing one resource, by its kind.
type Prices [graph.ArcKind]Penalty

// A Penalty counts shared resources in tiers of 16 bits, so that comparing two
// as numbers compares their counts in order of rank.
type Penalty uint64

// The price of one resource in each tier.
const (
	SRLGPrice Penalty = 1 << (16 * iota)
	LinkPrice
	NodePrice
	FrontPrice // for the kind that an objective function ranks first

	Forbidden Penalty = 1 << 63 // in no answer at all
)

// Count returns the number of resources in the tier that has the given price.
func (p Penalty) Count(price Penalty) int { return int(uint16(p / price)) }

// A Charge is what sharing costs: the downtime first, then the penalty.
type Charge struct {
	Downtime uint64
	Penalty  Penalty
}

// forbidden is above any other charge.
var forbidden = Charge{math.MaxUint64, Forbidden}

func (c Charge) less(d Charge) bool {
	return c.Downtime < d.Downtime || c.Downtime == d.Downtime && c.Penalty < d.Penalty
}

func (c Charge) plus(d Charge) Charge {
	if (c.Penalty|d.Penalty)&Forbidden != 0 {
		return forbidden
	}
	return Charge{c.Downtime + d.Downtime, c.Penalty + d.Penalty}
}

func (c Charge) minus(d Charge) Charge { return Charge{c.Downtime - d.Downtime, c.Penalty - d.Penalty} }

// A Score ranks answers: the lower charge wins, then the lower cost.
type Score struct {
	Charge
	Cost uint64
}

// noAnswer is worse than any answer, and no worse than a forbidden one.
var noAnswer = Score{Charge: forbidden}

// Less reports whether s is better than t.
func (s Score) Less(t Score) bool {
	return s.less(t.Charge) || s.Charge == t.Charge && s.Cost < t.Cost
}

func (s Score) compare(t Score) int {
	return cmp.Or(cmp.Compare(s.Downtime, t.Downtime), cmp.Compare(s.Penalty, t.Penalty), cmp.Compare(s.Cost, t.Cost))
}
