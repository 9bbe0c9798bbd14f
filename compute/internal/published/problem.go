// Package published holds path algorithms from the literature, each in a file
// that can be read beside its paper.
//
// "The MdTA paper" is the one that presents MdTA and MdIMSH for the min-sum
// maximally node- and SRLG-disjoint path pair; docs/design/algorithms.md lists the sources.
//
// The papers know directed graphs with costs. Three things are added to all of
// them: arcs are told apart by ID, so links may be parallel; the two directions
// of a link are one resource; and a LAN is a node that counts as one link.
package published

import (
	"cmp"
	"slices"

	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// A Problem asks for paths between two different routers. It keeps scratch
// memory, so it serves one goroutine at a time.
type Problem struct {
	Net      *ted.Snapshot
	Cost     []uint64 // by arc
	Closed   []bool   // by arc; nil if every arc may be used
	From, To ted.NodeID

	// What the paths must not share, besides links.
	Nodes, SRLGs bool

	// Expired, if not nil, is asked now and then whether to give up.
	Expired func() bool

	search  search
	stopped bool
}

// A Path lists arcs from the source to the destination, and has no loop.
type Path []ted.ArcID

// An Answer holds the paths that an algorithm found, which may be fewer than
// were asked for.
type Answer struct {
	Paths []Path
	// Exact says that nothing is better, and that missing paths do not exist.
	Exact bool
	// LowerBound is a score that no answer with as many paths can beat.
	LowerBound Score
}

// A Score holds the four objectives of the MdTA paper's §2, in its order.
type Score struct {
	Nodes, Links, SRLGs int
	Cost                uint64
}

func (s Score) less(t Score) bool {
	return cmp.Or(cmp.Compare(s.Nodes, t.Nodes), cmp.Compare(s.Links, t.Links),
		cmp.Compare(s.SRLGs, t.SRLGs), cmp.Compare(s.Cost, t.Cost)) < 0
}

// Disjoint reports whether nothing is shared.
func (s Score) Disjoint() bool { return s.Nodes+s.Links+s.SRLGs == 0 }

// Score counts what several of the paths use, and adds up their costs.
func (p *Problem) Score(paths ...Path) Score {
	var (
		nodes []ted.NodeID
		links []ted.LinkID
		s     Score
	)
	for _, path := range paths {
		s.Cost += sum(p.Cost, path)
		for _, a := range path {
			v := p.Net.To(a)
			if p.isLAN(v) {
				continue // counted on the way out
			}
			links = append(links, p.Net.Medium(a.Link()))
			if p.Nodes && v != p.To {
				nodes = append(nodes, v)
			}
		}
	}
	s.Nodes, s.Links, s.SRLGs = len(repeated(nodes)), len(repeated(links)), len(p.commonSRLGs(paths...))
	return s
}

// srlgsOf returns the SRLGs that affect some arcs, if the problem cares.
func (p *Problem) srlgsOf(arcs []ted.ArcID) srlg.Set {
	if !p.SRLGs {
		return nil
	}
	var ids srlg.Set
	for _, a := range arcs {
		ids = append(ids, p.Net.Link(a.Link()).SRLGs...)
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}

// commonSRLGs returns the SRLGs that affect more than one of the paths.
func (p *Problem) commonSRLGs(paths ...Path) srlg.Set {
	var ids srlg.Set
	for _, path := range paths {
		ids = append(ids, p.srlgsOf(path)...)
	}
	return repeated(ids)
}

// repeated returns, in order, the values that occur more than once. It reuses
// the slice.
func repeated[S ~[]E, E cmp.Ordered](values S) S {
	slices.Sort(values)
	found := values[:0]
	for i := 1; i < len(values); i++ {
		if values[i] == values[i-1] {
			found = append(found, values[i])
		}
	}
	return slices.Compact(found)
}

func sum(weights []uint64, path Path) (total uint64) {
	for _, a := range path {
		total += weights[a]
	}
	return total
}

func (p *Problem) isLAN(v ted.NodeID) bool { return p.Net.Node(v).LAN }

func (p *Problem) open(a ted.ArcID) bool { return p.Closed == nil || !p.Closed[a] }

// expired reports whether the time is up. From then on searches find nothing,
// which proves nothing.
func (p *Problem) expired() bool {
	p.stopped = p.stopped || p.Expired != nil && p.Expired()
	return p.stopped
}

// A pruning marks the arcs that an algorithm has removed from the graph.
type pruning []bool

// pruning returns the problem's graph, to remove further arcs from.
func (p *Problem) pruning() pruning {
	removed := make(pruning, len(p.Cost))
	copy(removed, p.Closed)
	return removed
}

func (removed pruning) link(l ted.LinkID) {
	removed[l.Arc()], removed[l.Arc().Reverse()] = true, true
}

func (removed pruning) node(net *ted.Snapshot, v ted.NodeID) {
	for _, a := range net.In(v) {
		removed[a] = true
	}
}

func (removed pruning) srlgs(net *ted.Snapshot, ids []srlg.ID) {
	for _, id := range ids {
		for _, l := range net.RiskLinks(id) {
			removed.link(l)
		}
	}
}
