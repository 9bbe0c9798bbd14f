package survey

import (
	"cmp"
	"maps"
	"slices"
	"sync"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// Downtime tells how often all the best paths of a pair are down together. Pairs without
// any path are left out.
type Downtime struct {
	MeanMinutesPerYear float64 `json:"mean_minutes_per_year"`
	// Both lists start with the worst, and have at most [maxRanked] items.
	Worst     []PairDowntime `json:"worst"`
	Costliest []Cost         `json:"costliest"`
}

// PairDowntime is that of one pair.
type PairDowntime struct {
	From           string  `json:"from"`
	To             string  `json:"to"`
	Percent        float64 `json:"availability_percent"`
	MinutesPerYear float64 `json:"downtime_minutes_per_year"`
}

// A Cost is by how much the mean downtime would fall if something never failed.
type Cost struct {
	Resource
	MinutesPerYear float64 `json:"minutes_per_year"`
}

const (
	maxRanked      = 100
	minutesPerYear = 60 * srlg.HoursPerYear
	// Shares of time are added up as whole parts, so that their order changes nothing. The
	// sum over the most pairs that a survey has fits in 63 bits.
	parts = 1 << 41
)

// A downtimeSum adds up the downtime of a survey's pairs, from any goroutine.
type downtimeSum struct {
	*Survey
	unavailability []float64 // by pair; -1 without a path

	mu      sync.Mutex
	savings map[element]int64
}

func newDowntimeSum(s *Survey) *downtimeSum {
	return &downtimeSum{Survey: s, unavailability: slices.Repeat([]float64{-1}, len(s.Pairs)), savings: map[element]int64{}}
}

func (t *downtimeSum) add(pair int, res *compute.Result) {
	var paths [][]ted.ArcID
	for _, p := range res.Paths {
		if p.NoPath == nil {
			paths = append(paths, p.Arcs)
		}
	}
	if paths == nil {
		return
	}
	outages := compute.OutagesOf(t.Snapshot, paths...)
	if t.unavailability[pair] = outages.Unavailability; outages.Causes == nil {
		return
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, c := range outages.Causes {
		// Only the field of its kind is not zero.
		t.savings[element{kind: c.Kind, id: uint64(c.Node) + uint64(c.Link) + uint64(c.SRLG)}] += int64(c.Saving * parts)
	}
}

// summary returns nil if no pair is ever down.
func (t *downtimeSum) summary() *Downtime {
	var pairs []int
	var sum float64
	for i, share := range t.unavailability {
		if share >= 0 {
			pairs, sum = append(pairs, i), sum+share
		}
	}
	if sum == 0 {
		return nil
	}
	d := &Downtime{MeanMinutesPerYear: sum / float64(len(pairs)) * minutesPerYear}
	slices.SortStableFunc(pairs, func(a, b int) int { return cmp.Compare(t.unavailability[b], t.unavailability[a]) })
	for _, i := range pairs[:min(len(pairs), maxRanked)] {
		from, to, share := t.Snapshot.Node(t.Pairs[i].From), t.Snapshot.Node(t.Pairs[i].To), t.unavailability[i]
		d.Worst = append(d.Worst, PairDowntime{from.Name, to.Name, 100 - 100*share, share * minutesPerYear})
	}
	causes := slices.SortedFunc(maps.Keys(t.savings), func(a, b element) int {
		return cmp.Or(cmp.Compare(t.savings[b], t.savings[a]), cmp.Compare(a.kind, b.kind), cmp.Compare(a.id, b.id))
	})
	for _, e := range causes[:min(len(causes), maxRanked)] {
		d.Costliest = append(d.Costliest, Cost{t.describe(e), float64(t.savings[e]) / parts / float64(len(pairs)) * minutesPerYear})
	}
	return d
}
