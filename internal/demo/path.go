package demo

import (
	"fmt"
	"slices"
	"time"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/pcep"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// A Path is an ERO put into words.
type Path struct {
	Cities []string // from the head-end to the tail
	Km     uint64
	SIDs   []SID // nil for RSVP-TE

	arcs []ted.ArcID
}

// A SID is a label, and the city or link that it leads to.
type SID struct {
	Label  uint32
	Target string
}

// trace follows an ERO from its head-end. No two IGP paths of the backbone cost
// the same, so a SID list is one chain of links.
func trace(snap *ted.Snapshot, head ted.NodeID, hops []pcep.Hop) (*Path, error) {
	p := &Path{Cities: []string{snap.Node(head).Name}}
	var labels []compute.SID
	for _, hop := range hops {
		switch hop := hop.(type) {
		case *pcep.SRHop:
			labels = append(labels, compute.SID{Label: hop.SID})
		case *pcep.PrefixHop:
			back, ok := snap.ArcByAddr(hop.Prefix.Addr())
			if !ok {
				return nil, fmt.Errorf("hop %v is no interface", hop)
			}
			p.arcs = append(p.arcs, back.Reverse())
		default:
			return nil, fmt.Errorf("hop %v is of an unexpected kind", hop)
		}
	}
	if len(labels) > 0 {
		footprint, err := new(compute.Expander).Expand(snap, head, labels)
		if err != nil {
			return nil, err
		}
		p.arcs = footprint.Arcs
		for _, s := range footprint.Segments {
			p.SIDs = append(p.SIDs, describeSID(snap, s))
		}
	}
	at := head
	for range p.arcs {
		i := slices.IndexFunc(p.arcs, func(a ted.ArcID) bool { return snap.From(a) == at })
		if i < 0 {
			return nil, fmt.Errorf("it breaks off or branches before %s", snap.Node(at).Name)
		}
		km, _ := snap.Weight(p.arcs[i], ted.MetricTE)
		at = snap.To(p.arcs[i])
		p.Km, p.Cities = p.Km+uint64(km), append(p.Cities, snap.Node(at).Name)
	}
	return p, nil
}

func describeSID(snap *ted.Snapshot, s compute.Segment) SID {
	target := snap.Node(s.Node).Name
	if s.Adjacency {
		target = snap.Node(snap.From(s.Out)).Name + "-" + target
	}
	return SID{s.Label, target}
}

// A Pair is two paths between the same cities, and what they have in common.
type Pair struct {
	Paths     [2]*Path // nil where the PCE had none
	RoundTrip time.Duration

	SharedCities []string // but for the ends
	SharedLinks  int
	SharedRisks  []srlg.Risk
}

func newPair(snap *ted.Snapshot, a, b *Path) *Pair {
	pair := &Pair{Paths: [2]*Path{a, b}}
	if !pair.IsComplete() {
		return pair
	}
	for _, city := range a.Cities[1 : len(a.Cities)-1] {
		if slices.Contains(b.Cities, city) {
			pair.SharedCities = append(pair.SharedCities, city)
		}
	}
	for _, arc := range a.arcs {
		if slices.Contains(b.arcs, arc) || slices.Contains(b.arcs, arc.Reverse()) {
			pair.SharedLinks++
		}
	}
	others := b.risks(snap)
	for _, id := range a.risks(snap) {
		if others.Contains(id) {
			pair.SharedRisks = append(pair.SharedRisks, snap.Risk(id))
		}
	}
	return pair
}

func (p *Path) risks(snap *ted.Snapshot) (set srlg.Set) {
	for _, a := range p.arcs {
		set = set.Union(snap.Link(a.Link()).SRLGs)
	}
	return set
}

// IsComplete reports whether there are two paths.
func (p *Pair) IsComplete() bool { return p.Paths[0] != nil && p.Paths[1] != nil }

// IsDisjoint reports whether there are two paths that share nothing.
func (p *Pair) IsDisjoint() bool {
	return p.IsComplete() && len(p.SharedCities)+p.SharedLinks+len(p.SharedRisks) == 0
}
