package compute_test

import (
	"fmt"
	"iter"
	"math/rand/v2"
	"net/netip"
	"testing"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// A dealer draws small networks and requests.
type dealer struct {
	*rand.Rand
	snap    *ted.Snapshot
	routers int  // they are the first nodes
	plant   bool // networks have carriers and availabilities
}

func (d *dealer) oneIn(n int) bool { return d.IntN(n) == 0 }

// network draws a network that is rich in ties, bridges and parallel links. Some
// have a LAN, and some so many idle routers that they count as large.
func (d *dealer) network(t *testing.T, routers, links int) {
	t.Helper()
	var topology ted.Topology
	for n := range routers {
		topology.Nodes = append(topology.Nodes, &ted.Node{
			Name: fmt.Sprintf("a%02d", n), RouterID: netip.AddrFrom4([4]byte{10, 0, 0, byte(n)}), Overloaded: d.oneIn(25),
		})
	}
	costs, risks := []int{1, 3, 30}[d.IntN(3)], 1+d.IntN(links)
	link := func(a, b string) {
		l := len(topology.Links)
		topology.Links = append(topology.Links, d.link(a, b, byte(2*l), costs, risks))
	}
	for l := range links {
		a := (l + 1) % routers
		b := (a + 1 + d.IntN(routers-1)) % routers
		if l < routers-1 {
			b = max(a-1-d.IntN(3), 0)
		}
		link(topology.Nodes[a].Name, topology.Nodes[b].Name)
	}
	if d.oneIn(4) {
		topology.Nodes = append(topology.Nodes, &ted.Node{Name: "lan", LAN: true})
		for _, n := range d.Perm(routers)[:3] {
			link(topology.Nodes[n].Name, "lan")
		}
	}
	if d.plant {
		d.survey(&topology, risks)
	}
	if d.oneIn(4) {
		for n := range 260 {
			topology.Nodes = append(topology.Nodes, &ted.Node{Name: fmt.Sprint("z", n)})
		}
	}
	snap, err := ted.NewSnapshot(&topology)
	if err != nil {
		t.Fatal(err)
	}
	d.snap, d.routers = snap, routers
}

func (d *dealer) survey(topology *ted.Topology, risks int) {
	availability := func() srlg.Availability {
		return srlg.Availability{Percent: 100 - float64(d.IntN(4))/100, Stated: true}
	}
	for _, n := range topology.Nodes {
		n.Availability = availability()
	}
	for _, l := range topology.Links {
		l.Circuit = &srlg.Circuit{Carrier: []string{"", "", "a", "b", "c"}[d.IntN(5)], Availability: availability()}
	}
	for id := range srlg.ID(risks) {
		topology.Risks = append(topology.Risks, srlg.Risk{ID: id, Availability: availability()})
	}
}

// withTerms adds delay differences, downtime, carriers and ways back to a request.
func (d *dealer) withTerms(req *compute.Request) *compute.Request {
	for i := range req.Groups {
		g := &req.Groups[i]
		g.MaxDelayDifference = ted.Optional[uint64]{Value: d.Uint64N(8), Valid: d.oneIn(2)}
		if d.oneIn(3) {
			g.Fewest = compute.Downtime
		}
		if d.oneIn(3) {
			g.DifferIn = []string{srlg.CarrierKey}
		}
	}
	back := &compute.Constraints{Bandwidth: d.Uint64N(3), Priority: uint8(d.IntN(3))}
	for i := range req.Members {
		if m := &req.Members[i]; m.Fixed == nil && d.oneIn(3) && len(d.snap.Alternatives()) == 0 {
			m.Reverse = back
		}
	}
	return req
}

func (d *dealer) link(a, b string, host byte, costs, risks int) *ted.Link {
	l := &ted.Link{A: a, B: b, AB: d.direction(costs), BA: d.direction(costs)}
	if !d.oneIn(4) {
		l.BA = l.AB
	}
	l.AB.Addr, l.BA.Addr = netip.AddrFrom4([4]byte{10, 1, 0, host}), netip.AddrFrom4([4]byte{10, 1, 0, host + 1})
	l.AB.InterfaceID, l.BA.InterfaceID = uint32(host)+1, uint32(host)+2
	l.BA.Absent = d.oneIn(15)
	for range d.IntN(3) {
		l.SRLGs = l.SRLGs.Union(srlg.Set{srlg.ID(d.IntN(risks))})
	}
	return l
}

func (d *dealer) direction(costs int) ted.Direction {
	number := func(n int) ted.Optional[uint32] {
		return ted.Optional[uint32]{Value: d.Uint32N(uint32(n)), Valid: !d.oneIn(20)}
	}
	dir := ted.Direction{
		TEMetric: number(costs + 1), IGPMetric: number(5), Delay: number(10), Jitter: number(4),
		Loss:       ted.Optional[float64]{Value: float64(d.IntN(3)) / 10, Valid: !d.oneIn(20)},
		Bandwidth:  ted.Optional[uint64]{Value: 2 + d.Uint64N(4), Valid: !d.oneIn(20)},
		Utilized:   ted.Optional[uint64]{Value: d.Uint64N(3), Valid: !d.oneIn(20)},
		Residual:   ted.Some(1 + d.Uint64N(2)),
		Available:  ted.Some[uint64](1),
		Affinities: []uint32{d.Uint32N(8) | d.Uint32N(8)&3},
	}
	if d.oneIn(3) {
		dir.Unreserved = &[8]uint64{5, 3, 2}
	}
	return dir
}

func (d *dealer) router() ted.NodeID { return ted.NodeID(d.IntN(d.routers)) }

func (d *dealer) ends() (m compute.Member) {
	for m.From == m.To {
		m.From, m.To = d.router(), d.router()
	}
	return m
}

func (d *dealer) element() compute.Element {
	e := compute.Element{Kind: compute.ElementKind(d.IntN(3))}
	a := ted.ArcID(d.IntN(2 * d.snap.NumLinks()))
	from := d.snap.Node(d.snap.From(a))
	switch d.IntN(6) {
	case 0:
		e.Prefix = netip.PrefixFrom(d.snap.Arc(a).Addr, 32-d.IntN(3)).Masked()
	case 1:
		e.Prefix = netip.PrefixFrom(d.snap.Node(d.router()).RouterID, 32-d.IntN(2)).Masked()
	case 2:
		if !from.LAN {
			e.Prefix, e.InterfaceID = netip.PrefixFrom(from.RouterID, 32), d.snap.Arc(a).InterfaceID
		}
	default:
		e.Node, e.Link, e.SRLG = from.Name, d.snap.Link(a.Link()).Key(), srlg.ID(d.IntN(4))
	}
	return e
}

// constraints draws each kind of constraint once in rarity times.
func (d *dealer) constraints(rarity int) (c compute.Constraints) {
	if d.oneIn(rarity) {
		c.Objective = ted.Metric(d.IntN(5))
	}
	for metric, most := range []int{40, 12, 6, 30, 10} {
		if d.oneIn(rarity) {
			c.Bounds = append(c.Bounds, compute.Bound{Metric: ted.Metric(metric), Max: uint64(1 + d.IntN(most))})
		}
	}
	c.MaxLoss = ted.Optional[float64]{Value: float64(d.IntN(6)) / 10, Valid: d.oneIn(rarity)}
	c.MaxUtilization = ted.Optional[float64]{Value: 50, Valid: d.oneIn(2 * rarity)}
	c.MaxReservedUtilization = ted.Optional[float64]{Value: 40, Valid: d.oneIn(2 * rarity)}
	if d.oneIn(rarity) {
		*[]*uint32{&c.ExcludeAny, &c.IncludeAny, &c.IncludeAll}[d.IntN(3)] = 1 + d.Uint32N(4)
	}
	for d.oneIn(rarity) || len(c.Include) == 1 && d.oneIn(2) {
		c.Include = append(c.Include, compute.Hop{Element: d.element(), Strict: d.oneIn(4)})
	}
	for d.oneIn(rarity) {
		c.Exclude = append(c.Exclude, compute.Exclusion{Element: d.element(), Optional: d.oneIn(2)})
	}
	return c
}

func (d *dealer) group() compute.Group {
	g := compute.Group{Disjoint: compute.Disjointness(d.IntN(8)), Strict: d.oneIn(3)}
	if d.oneIn(3) {
		g.Fewest = 1 << d.IntN(3)
	}
	return g
}

// request draws a request with every feature.
func (d *dealer) request(members int) *compute.Request {
	req := &compute.Request{}
	books := d.oneIn(3)
	for i := range members {
		m := d.ends()
		if i > 0 && d.oneIn(2) {
			m = req.Members[d.IntN(i)]
		}
		if i == 0 || d.oneIn(3) {
			m.Constraints, m.ShortestFirst, m.Fixed = d.constraints(4*members), d.oneIn(6), nil
			if books {
				m.Bandwidth, m.Priority = d.Uint64N(4), uint8(d.IntN(3))
			}
		}
		if walks := allWalks(d.snap, m.From, m.To); len(walks) > 0 && d.oneIn(8) {
			m.Fixed = walks[d.IntN(len(walks))]
		}
		m.Placed = d.oneIn(4)
		req.Members = append(req.Members, m)
	}
	if members > 1 && !d.oneIn(10) {
		req.Groups = append(req.Groups, d.group())
	}
	for members > 1 && d.oneIn(3) {
		g := d.group()
		g.Members = d.Perm(members)[:2+d.IntN(members-1)]
		req.Groups = append(req.Groups[:d.IntN(len(req.Groups)+1)], g)
	}
	if d.oneIn(10) {
		req.Avoid = append(req.Avoid, d.element())
	}
	if d.oneIn(4) {
		req.Free = func(a ted.ArcID) uint64 { return 1 + uint64(a)%5 }
		if members%2 == 0 {
			req.Scarce = d.scarce(req.Free)
		}
	}
	return req
}

// scarce yields the arcs that lack a bandwidth, and some more.
func (d *dealer) scarce(free func(ted.ArcID) uint64) func(uint64) iter.Seq[ted.ArcID] {
	arcs := ted.ArcID(2 * d.snap.NumLinks())
	return func(bandwidth uint64) iter.Seq[ted.ArcID] {
		return func(yield func(ted.ArcID) bool) {
			for a := range arcs {
				if free(a) <= bandwidth && !yield(a) {
					return
				}
			}
		}
	}
}
