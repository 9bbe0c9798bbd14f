package ted

import (
	"cmp"
	"iter"
	"maps"
	"slices"

	"github.com/pced/pced/srlg"
)

// Plant returns what the operator's records say about the link, which may be nothing.
func (l *Link) Plant() srlg.Circuit {
	if l.Circuit == nil {
		return srlg.Circuit{}
	}
	return *l.Circuit
}

// Surveyed reports whether the link's route is known, or else its risks.
func (l *Link) Surveyed() bool {
	c := l.Plant()
	return c.Surveyed || !c.Route.IsZero() || len(l.SRLGs) > 0 && !c.Partial
}

// NodeUnavailability returns the share of time that a node does not work, from 0 to 1.
func (s *Snapshot) NodeUnavailability(n NodeID) float64 {
	return s.Node(n).Availability.Unavailability()
}

// RiskUnavailability returns the share of time that a risk takes its links down: as
// stated, or else from its length.
func (s *Snapshot) RiskUnavailability(id srlg.ID) float64 {
	risk := s.risks[id]
	if risk.Availability.Stated {
		return risk.Availability.Unavailability()
	}
	return s.topology.Cuts.Unavailability(risk.LengthKm)
}

// LinkUnavailability returns the share of time that a link fails by itself: as stated, or
// else from the part of its length that its risks do not account for.
func (s *Snapshot) LinkUnavailability(l LinkID) float64 {
	link := s.Link(l)
	circuit := link.Plant()
	if circuit.Availability.Stated || circuit.LengthKm == 0 {
		return circuit.Availability.Unavailability()
	}
	for _, id := range link.SRLGs {
		if risk := s.risks[id]; !risk.Availability.Stated {
			circuit.LengthKm -= risk.LengthKm
		}
	}
	return s.topology.Cuts.Unavailability(max(circuit.LengthKm, 0))
}

// LinkTags yields a link's own tags, its carrier, and the tags of its risks. It may
// repeat some.
func (s *Snapshot) LinkTags(l LinkID) iter.Seq[srlg.Tag] {
	return func(yield func(srlg.Tag) bool) {
		link := s.Link(l)
		circuit := link.Plant()
		if circuit.Carrier != "" && !yield(srlg.Tag{Key: srlg.CarrierKey, Value: circuit.Carrier}) {
			return
		}
		for tag := range circuit.Tags.All() {
			if !yield(tag) {
				return
			}
		}
		for _, id := range link.SRLGs {
			for tag := range s.risks[id].Tags.All() {
				if !yield(tag) {
					return
				}
			}
		}
	}
}

// Tagged holds all that has one tag, in ascending order.
type Tagged struct {
	Tag   srlg.Tag // as it was first written
	Nodes []NodeID
	Links []LinkID // by [Snapshot.LinkTags]
}

// Tagged returns the nodes and links that have a tag.
func (s *Snapshot) Tagged(tag srlg.Tag) Tagged {
	if t := tagIndex.Of(s)[tag.Folded()]; t != nil {
		return *t
	}
	return Tagged{Tag: tag}
}

// Tags returns every tag that a node or link has, in order.
func (s *Snapshot) Tags() []srlg.Tag {
	index := tagIndex.Of(s)
	tags := slices.SortedFunc(maps.Keys(index), func(a, b srlg.Tag) int {
		return cmp.Or(cmp.Compare(a.Key, b.Key), cmp.Compare(a.Value, b.Value))
	})
	for i, folded := range tags {
		tags[i] = index[folded].Tag
	}
	return tags
}

// tagIndex is by folded tag.
var tagIndex = NewView(func(s *Snapshot) map[srlg.Tag]*Tagged {
	index := map[srlg.Tag]*Tagged{}
	entry := func(tag srlg.Tag) *Tagged {
		folded := tag.Folded()
		if index[folded] == nil {
			index[folded] = &Tagged{Tag: tag}
		}
		return index[folded]
	}
	for n := range NodeID(s.NumNodes()) {
		for tag := range s.Node(n).Tags.All() {
			t := entry(tag)
			t.Nodes = append(t.Nodes, n)
		}
	}
	for l := range LinkID(s.NumLinks()) {
		for tag := range s.LinkTags(l) {
			if t := entry(tag); len(t.Links) == 0 || t.Links[len(t.Links)-1] != l {
				t.Links = append(t.Links, l)
			}
		}
	}
	return index
})

// CircuitLinks returns the links that have a circuit ID, in ascending order. IDs are
// compared as [srlg.Fold] gives them.
func (s *Snapshot) CircuitLinks(id string) []LinkID { return circuitIndex.Of(s)[srlg.Fold(id)] }

var circuitIndex = NewView(func(s *Snapshot) map[string][]LinkID {
	index := map[string][]LinkID{}
	for l := range LinkID(s.NumLinks()) {
		if id := srlg.Fold(s.Link(l).Plant().ID); id != "" {
			index[id] = append(index[id], l)
		}
	}
	return index
})
