// Package generate makes networks and requests from a seed, for benchmarks and tests.
// docs/design/performance.md describes the kinds.
package generate

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"net/netip"
	"slices"

	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// A Network is a topology that is being drawn. Its routers are numbered in their order.
type Network struct {
	random *rand.Rand
	places []place // by router
	links  []link
	risks  srlg.ID // the last that is in use
}

// A place is on a plane, in kilometres.
type place struct{ x, y float64 }

func (p place) distance(q place) float64 { return math.Hypot(p.x-q.x, p.y-q.y) }

type link struct {
	a, b  int
	cost  uint32
	srlgs []srlg.ID
}

func (l link) touches(router int) bool { return l.a == router || l.b == router }

// side is that of the square in which networks lie, in kilometres.
const side = 3000

// Mesh returns a planar network: a Gabriel graph, thinned to about so many links. For each two
// links it has one SRLG, of two to four links at a router.
func Mesh(seed uint64, routers, links int) *Network {
	n := &Network{random: rand.New(rand.NewPCG(seed, uint64(routers)))}
	n.places = n.scatterPlaces(routers)
	for _, ends := range gabriel(n.places) {
		n.join(ends[0], ends[1])
	}
	n.thin(links)
	for range len(n.links) / 2 {
		n.shareDuct(n.random.IntN(routers), 2+n.random.IntN(3))
	}
	return n
}

// ISP returns a network of 40 routers to a site. Two core planes join the sites over the same
// fibres. A site has two core routers, two for aggregation, and four access rings.
func ISP(seed uint64, sites int) *Network {
	const perSite = 40
	n := &Network{random: rand.New(rand.NewPCG(seed, uint64(sites)))}
	centres := n.scatterPlaces(sites)
	for _, centre := range centres {
		n.addSite(centre)
	}
	for _, ends := range gabriel(centres) {
		n.risks++
		for plane := range 2 {
			n.join(perSite*ends[0]+plane, perSite*ends[1]+plane).srlgs = []srlg.ID{n.risks}
		}
	}
	return n
}

func (n *Network) addSite(centre place) {
	const rings, ringSize, chords = 4, 9, 3
	add := func(spread float64) int {
		n.places = append(n.places, place{centre.x + spread*n.random.NormFloat64(), centre.y + spread*n.random.NormFloat64()})
		return len(n.places) - 1
	}
	hub := [...]int{add(1), add(1), add(5), add(5)}
	for i, a := range hub {
		for _, b := range hub[:i] {
			n.join(a, b)
		}
	}
	for range rings {
		first, last := len(n.places), hub[2]
		for range ringSize {
			next := add(20)
			n.join(last, next)
			last = next
		}
		n.join(last, hub[3])
		for _, i := range n.random.Perm(ringSize)[:chords] {
			n.join(first+i, hub[2+n.random.IntN(2)])
		}
		n.shareDuct(first+n.random.IntN(ringSize), 2)
		n.shareDuct(first+n.random.IntN(ringSize), 2)
	}
}

func (n *Network) scatterPlaces(count int) (places []place) {
	for range count {
		places = append(places, place{side * n.random.Float64(), side * n.random.Float64()})
	}
	return places
}

// gabriel joins two places if no other lies in the circle of which they are a diameter.
func gabriel(places []place) (pairs [][2]int) {
	for a, p := range places {
		for b, q := range places[:a] {
			within := func(r place) bool { return (r.x-p.x)*(r.x-q.x)+(r.y-p.y)*(r.y-q.y) < 0 }
			if !slices.ContainsFunc(places, within) {
				pairs = append(pairs, [2]int{b, a})
			}
		}
	}
	return pairs
}

// join adds a link, whose cost is its length give or take a half.
func (n *Network) join(a, b int) *link {
	n.links = append(n.links, link{a: a, b: b, cost: 1 + uint32(n.places[a].distance(n.places[b])*(0.5+n.random.Float64()))})
	return &n.links[len(n.links)-1]
}

// thin takes links out at random, while their routers keep two and stay connected.
func (n *Network) thin(links int) {
	n.random.Shuffle(len(n.links), func(i, k int) { n.links[i], n.links[k] = n.links[k], n.links[i] })
	for i := len(n.links) - 1; i >= 0 && len(n.links) > links; i-- {
		l := n.links[i]
		n.links = slices.Delete(n.links, i, i+1)
		if len(n.linksAt(l.a)) < 2 || len(n.linksAt(l.b)) < 2 || !slices.Contains(n.within(l.a, len(n.places)), l.b) {
			n.links = append(n.links, l)
		}
	}
}

func (n *Network) linksAt(router int) (links []int) {
	for i, l := range n.links {
		if l.touches(router) {
			links = append(links, i)
		}
	}
	return links
}

// within returns the routers that are at most so many hops from one, which comes first.
func (n *Network) within(router, hops int) []int {
	reached, rounds := []int{router}, slices.Repeat([]int{hops}, len(n.places))
	rounds[router] = -1
	for round, before := 0, 0; round < hops && len(reached) > before; round++ {
		before = len(reached)
		for _, l := range n.links {
			for _, way := range [...][2]int{{l.a, l.b}, {l.b, l.a}} {
				if rounds[way[0]] < round && rounds[way[1]] == hops {
					rounds[way[1]], reached = round, append(reached, way[1])
				}
			}
		}
	}
	return reached
}

// shareDuct makes an SRLG of a link at a router and others, each of which touches the one before.
func (n *Network) shareDuct(router, size int) {
	var links []int
	for range size {
		near := slices.DeleteFunc(n.linksAt(router), func(i int) bool { return slices.Contains(links, i) })
		if len(near) == 0 {
			break
		}
		i := near[n.random.IntN(len(near))]
		links, router = append(links, i), []int{n.links[i].a, n.links[i].b}[n.random.IntN(2)]
	}
	n.addRisk(links)
}

func (n *Network) addRisk(links []int) {
	n.risks++
	for _, i := range links {
		n.links[i].srlgs = append(n.links[i].srlgs, n.risks)
	}
}

// withoutRisks returns a copy without SRLGs, which draws numbers of its own.
func (n *Network) withoutRisks(random *rand.Rand) *Network {
	other := &Network{random: random, places: n.places}
	for _, l := range n.links {
		other.links = append(other.links, link{a: l.a, b: l.b, cost: l.cost})
	}
	return other
}

// addScatteredRisks adds SRLGs of 30 links anywhere, 2.5 to a link.
func (n *Network) addScatteredRisks() {
	const size = 30
	for range len(n.links) * 5 / 2 / size {
		n.addRisk(n.random.Perm(len(n.links))[:size])
	}
}

// addRegionalRisks adds SRLGs of all the links that a disk touches.
func (n *Network) addRegionalRisks() {
	radius := 0.6 * side / math.Sqrt(float64(min(len(n.places), 1000)))
	for _, centre := range n.scatterPlaces(max(60, len(n.places)/3)) {
		var touched []int
		for i, l := range n.links {
			p, q := n.places[l.a], n.places[l.b]
			along := ((centre.x-p.x)*(q.x-p.x) + (centre.y-p.y)*(q.y-p.y)) / cmp.Or(math.Pow(p.distance(q), 2), 1)
			along = min(max(along, 0), 1)
			if centre.distance(place{p.x + along*(q.x-p.x), p.y + along*(q.y-p.y)}) < radius {
				touched = append(touched, i)
			}
		}
		n.addRisk(touched)
	}
}

// delay is that of light in the fibre, in microseconds.
func (n *Network) delay(l link) uint32 { return 1 + uint32(5*n.places[l.a].distance(n.places[l.b])) }

// Topology returns the network, with addresses and SR-MPLS SIDs. Its IGP metric follows the delay.
func (n *Network) Topology() *ted.Topology {
	address := func(block byte, i int) netip.Addr {
		return netip.AddrFrom4([4]byte{10, block + byte(i>>16), byte(i >> 8), byte(i)})
	}
	t := new(ted.Topology)
	for i := range n.places {
		id := address(0, i+1)
		t.Nodes = append(t.Nodes, &ted.Node{
			Name: name(i), RouterID: id, SRGB: []ted.LabelRange{{Start: 16000, Size: 80000}},
			PrefixSIDs: []ted.PrefixSID{{Prefix: netip.PrefixFrom(id, id.BitLen()), Index: uint32(i)}},
		})
	}
	for i, l := range n.links {
		direction := func(arc int) ted.Direction {
			return ted.Direction{
				Addr: address(128, arc), AdjSIDs: []ted.AdjSID{{Label: 100000 + uint32(arc)}},
				TEMetric: ted.Some(l.cost), Delay: ted.Some(n.delay(l)), IGPMetric: ted.Some(10 + n.delay(l)/500*10),
			}
		}
		t.Links = append(t.Links, &ted.Link{A: name(l.a), B: name(l.b), AB: direction(2 * i), BA: direction(2*i + 1), SRLGs: srlg.NewSet(l.srlgs...)})
	}
	return t
}

// name sorts as the routers are numbered, so a router's number is its ted.NodeID.
func name(router int) string { return fmt.Sprintf("r%06d", router) }
