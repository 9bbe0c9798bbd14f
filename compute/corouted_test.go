package compute_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/ted"
)

func backAlong(path []ted.ArcID) (arcs []ted.ArcID) {
	for _, a := range slices.Backward(path) {
		arcs = append(arcs, a.Reverse())
	}
	return arcs
}

func TestTheWayBackIsBlamedAsSuch(t *testing.T) {
	d := drawn(t, "s-a a-t t-far", func(topology *ted.Topology) {
		topology.Links[0].BA.Bandwidth, topology.Links[1].BA.Delay = ted.Some[uint64](1e9), ted.Some[uint32](5000)
		topology.Links[2].BA.Absent = true
	})
	for _, c := range []struct {
		to, want string
		both     compute.Constraints
	}{
		{"t", "on the way back, no route has 2 Gbit/s free", compute.Constraints{Bandwidth: 2e9}},
		{"t", "on the way back, no route keeps the bound delay <= 1 ms; the best has 5.1 ms", compute.Constraints{Bounds: []compute.Bound{{Metric: ted.MetricDelay, Max: 1000}}}},
		{"far", "runs only one way", compute.Constraints{}},
	} {
		m := d.member("s", c.to)
		m.Constraints, m.Reverse = c.both, &c.both
		if got := d.spell(d.compute(&compute.Request{Members: []compute.Member{m}}).Paths[0]); !strings.Contains(got, c.want) {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}
