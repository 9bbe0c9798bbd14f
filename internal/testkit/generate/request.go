package generate

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/ted"
)

// A Family is a kind of request. All are for one relaxed, node- and SRLG-disjoint group.
type Family struct {
	Name  string
	risks func(*Network) // if not nil, adds SRLGs in place of the network's own
	fill  func(d *dealer, req *compute.Request)
}

// Families lists them, the plain pair first.
var Families = []Family{
	{"pair", nil, (*dealer).pair},
	{"circuit", nil, (*dealer).circuit},
	{"delay", nil, (*dealer).delay},
	{"heads-near", nil, (*dealer).headsNear},
	{"heads-cross", nil, (*dealer).headsCross},
	{"sr", nil, (*dealer).sr},
	{"regional", (*Network).addRegionalRisks, (*dealer).pair},
	{"scatter", (*Network).addScatteredRisks, (*dealer).pair},
	{"group3", nil, group(3)},
	{"group4", nil, group(4)},
	{"group8", nil, group(8)},
}

// Draw returns so many requests, and the snapshot that they are for. It leaves the network as it is.
func (f Family) Draw(n *Network, seed uint64, count int) (*ted.Snapshot, []*compute.Request, error) {
	d := &dealer{Network: n, Rand: rand.New(rand.NewPCG(seed, 0))}
	if f.risks != nil {
		d.Network = n.withoutRisks(d.Rand)
		f.risks(d.Network)
	}
	var requests []*compute.Request
	for d.snap, d.err = ted.NewSnapshot(d.Topology()); d.err == nil && d.nth < count; d.nth++ {
		req := &compute.Request{Groups: []compute.Group{{Disjoint: compute.NodeDisjoint | compute.SRLGDisjoint}}}
		f.fill(d, req)
		requests = append(requests, req)
	}
	return d.snap, requests, d.err
}

// A dealer draws the requests of one family.
type dealer struct {
	*Network
	*rand.Rand
	snap *ted.Snapshot
	nth  int
	err  error
}

func (d *dealer) member() compute.Member {
	from := d.IntN(len(d.places))
	return compute.Member{From: ted.NodeID(from), To: ted.NodeID((from + 1 + d.IntN(len(d.places)-1)) % len(d.places))}
}

// neighbours returns two members whose heads, and whose tails, are within two hops.
func (d *dealer) neighbours() []compute.Member {
	near := func(router ted.NodeID) ted.NodeID {
		others := d.within(int(router), 2)[1:]
		return ted.NodeID(others[d.IntN(len(others))])
	}
	for {
		a := d.member()
		if b := (compute.Member{From: near(a.From), To: near(a.To)}); b.From != b.To && b.From != a.To && b.To != a.From {
			return []compute.Member{a, b}
		}
	}
}

func (d *dealer) pair(req *compute.Request) {
	req.Members = slices.Repeat([]compute.Member{d.member()}, 2)
}

func (d *dealer) circuit(req *compute.Request) {
	d.pair(req)
	d.err = AsCircuit(d.snap, req)
}

// AsCircuit makes a pair co-routed, and keeps its delays within a tenth of the least of each other.
func AsCircuit(snap *ted.Snapshot, req *compute.Request) error {
	least, err := leastDelay(snap, req.Members[0])
	req.Groups[0].MaxDelayDifference = ted.Some(least / 10)
	for i := range req.Members {
		req.Members[i].Reverse = new(compute.Constraints)
	}
	return err
}

func leastDelay(snap *ted.Snapshot, m compute.Member) (uint64, error) {
	m.Objective = ted.MetricDelay
	result, err := new(compute.Searcher).Compute(context.Background(), snap, &compute.Request{Members: []compute.Member{m}}, compute.Options{})
	if err != nil {
		return 0, err
	}
	return result.Paths[0].Cost, nil
}

func (d *dealer) delay(req *compute.Request) {
	m := d.member()
	least, err := leastDelay(d.snap, m)
	m.Bounds = []compute.Bound{{Metric: ted.MetricDelay, Max: least * uint64(105+d.IntN(26)) / 100}}
	req.Members, d.err = []compute.Member{m, m}, err
}

func (d *dealer) headsNear(req *compute.Request) {
	if req.Members = d.neighbours(); d.nth%2 == 0 {
		req.Members[1].To = req.Members[0].To
	}
}

func (d *dealer) headsCross(req *compute.Request) {
	straddles := func(line, m compute.Member) bool {
		p, q := d.places[line.From], d.places[line.To]
		turn := func(r place) float64 { return (q.x-p.x)*(r.y-p.y) - (q.y-p.y)*(r.x-p.x) }
		return turn(d.places[m.From])*turn(d.places[m.To]) < 0
	}
	for req.Members == nil {
		if a, b := d.member(), d.member(); straddles(a, b) && straddles(b, a) {
			req.Members = []compute.Member{a, b}
		}
	}
}

func (d *dealer) sr(req *compute.Request) {
	m := d.member()
	m.Setup, m.MSD = compute.SRMPLS, ted.Some(uint8(3+d.nth%4))
	req.Members = []compute.Member{m, m}
}

// group has members that are alike in every second request, and of two kinds in the others.
func group(members int) func(*dealer, *compute.Request) {
	return func(d *dealer, req *compute.Request) {
		kinds := d.neighbours()[:1+d.nth%2]
		for i := range members {
			req.Members = append(req.Members, kinds[i%len(kinds)])
		}
	}
}
