package compute_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// A fallible is a node, link or risk with its unavailability.
type fallible struct {
	element compute.Element
	down    float64
}

// allDown sums the chances of the states in which every path touches something that is down.
func allDown(snap *ted.Snapshot, parts []fallible, paths [][]ted.ArcID) (total float64) {
	if len(paths) == 0 {
		return 1
	} else if len(parts) == 0 {
		return 0
	}
	x, p := exhaustive{snap: snap}, parts[0]
	left := slices.DeleteFunc(slices.Clone(paths), func(arcs []ted.ArcID) bool { return x.touches(arcs, p.element) })
	return p.down*allDown(snap, parts[1:], left) + (1-p.down)*allDown(snap, parts[1:], paths)
}

func elementOf(snap *ted.Snapshot, c compute.OutageCause) compute.Element {
	switch c.Kind {
	case compute.NodeElement:
		return compute.Element{Kind: c.Kind, Node: snap.Node(c.Node).Name}
	case compute.LinkElement:
		return compute.Element{Kind: c.Kind, Link: snap.Link(c.Link).Key()}
	default:
		return compute.Element{Kind: c.Kind, SRLG: c.SRLG}
	}
}

func TestOutagesMatchEveryStateOfTheNetwork(t *testing.T) {
	for seed := range uint64(40) {
		r := rand.New(rand.NewPCG(seed, 19))
		var parts []fallible
		rate := func(e compute.Element) srlg.Availability {
			a := srlg.Available([]float64{0, 50, 99, 99.9, 99.9999, 100, 100}[r.IntN(7)])
			parts = append(parts, fallible{e, a.Unavailability()})
			return a
		}
		d := drawn(t, "s-a a-t s-b b-t a-b s-t", func(topology *ted.Topology) {
			for _, node := range topology.Nodes {
				node.Availability = rate(compute.Element{Node: node.Name})
			}
			for _, link := range topology.Links {
				link.Circuit = &srlg.Circuit{Availability: rate(compute.Element{Kind: compute.LinkElement, Link: link.Key()})}
				link.SRLGs = srlg.Set{srlg.ID(r.IntN(4))}
			}
			for id := range srlg.ID(2) {
				topology.Risks = append(topology.Risks, srlg.Risk{ID: id, Availability: rate(compute.Element{Kind: compute.SRLGElement, SRLG: id})})
			}
		})
		m := d.member("s", "t")
		paths := allWalks(d.Snapshot, m.From, m.To)
		r.Shuffle(len(paths), func(i, k int) { paths[i], paths[k] = paths[k], paths[i] })
		paths = paths[:1+r.IntN(4)]
		got, want := compute.OutagesOf(d.Snapshot, paths...), allDown(d.Snapshot, parts, paths)
		if math.Abs(got.Unavailability-want) > 1e-9*want || !got.Exact {
			t.Fatalf("seed %d: %+v, want %g", seed, got, want)
		}
		for i, p := range parts {
			saving := want - allDown(d.Snapshot, slices.Delete(slices.Clone(parts), i, i+1), paths)
			if k := slices.IndexFunc(got.Causes, func(c compute.OutageCause) bool { return elementOf(d.Snapshot, c) == p.element }); k >= 0 {
				saving -= got.Causes[k].Saving
			}
			if math.Abs(saving) > 1e-6*want {
				t.Fatalf("seed %d: the saving of %v is off by %g", seed, p.element, saving)
			}
		}
	}
}

func TestOutagesOfTooManyPathsErrOnTheSafeSide(t *testing.T) {
	const n = 40
	d := drawn(t, strings.Repeat("s-t ", n), func(topology *ted.Topology) {
		for l, link := range topology.Links {
			link.SRLGs = srlg.NewSet(srlg.ID(l), srlg.ID((l+1)%n))
			topology.Risks = append(topology.Risks, srlg.Risk{ID: srlg.ID(l), Availability: srlg.Available(50)})
		}
	})
	m := d.member("s", "t")
	paths := allWalks(d.Snapshot, m.From, m.To)
	all, two := compute.OutagesOf(d.Snapshot, paths...), compute.OutagesOf(d.Snapshot, paths[:2]...)
	if least := math.Pow(0.75, n); all.Exact || all.Unavailability < least || all.Unavailability >= two.Unavailability {
		t.Errorf("%g, exact %t; want between %g and %g", all.Unavailability, all.Exact, least, two.Unavailability)
	}
}
