package ted

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/pced/pced/srlg"
)

// NewSnapshot checks and indexes a topology. The snapshot keeps the topology's
// nodes and links, which must not change afterwards.
func NewSnapshot(t *Topology) (*Snapshot, error) { return newSnapshot(t, nil) }

// newSnapshot reuses the node indices of an earlier snapshot, which may be nil, and
// what it found out about each link, if that has the very same nodes.
func newSnapshot(t *Topology, earlier *Snapshot) (*Snapshot, error) {
	s := &Snapshot{topology: *t}
	var known []placedLink
	if earlier != nil && slices.Equal(t.Nodes, earlier.nodes.given) {
		s.nodes, known = earlier.nodes, earlier.given
	} else if err := s.nodes.index(t.Nodes); err != nil {
		return nil, err
	}
	s.topology.Nodes = s.nodes.ordered
	placed, err := s.placeLinks(known)
	if err != nil {
		return nil, err
	}
	if err := s.indexLinks(placed); err != nil {
		return nil, err
	}
	s.weighArcs()
	s.risks = make(map[srlg.ID]srlg.Risk, len(t.Risks))
	for _, risk := range t.Risks {
		s.risks[risk.ID] = risk
	}
	s.arcByAddr = sync.OnceValue(s.indexInterfaces)
	s.names = sync.OnceValue(func() []atomic.Uint32 { return make([]atomic.Uint32, len(s.tails)) })
	s.deriveLazily(s.newRSVPView)
	return s, nil
}

func (s *Snapshot) deriveLazily(rsvp func() rsvpView) {
	s.riskLinks, s.rsvp = sync.OnceValue(s.indexRisks), sync.OnceValue(rsvp)
}

// A nodeIndex is the part of a snapshot that depends only on its nodes.
type nodeIndex struct {
	given, ordered []*Node
	lan            []bool // by NodeID
	plain          []bool // by NodeID: it has no domains, and is not overloaded
	byName         map[string]NodeID
	byAddr         addrIndex[NodeID]
}

func (x *nodeIndex) index(nodes []*Node) error {
	x.given, x.ordered = slices.Clone(nodes), slices.Clone(nodes)
	slices.SortFunc(x.ordered, func(a, b *Node) int { return strings.Compare(a.Name, b.Name) })
	x.lan, x.byName = make([]bool, len(nodes)), make(map[string]NodeID, len(nodes))
	x.plain = make([]bool, len(nodes))
	x.byAddr = newAddrIndex[NodeID](len(nodes))
	loopbacks := newAddrIndex[NodeID](0)
	for n, node := range x.ordered {
		if node.Name == "" {
			return errors.New("a node has no name")
		}
		if n > 0 && x.ordered[n-1].Name == node.Name {
			return fmt.Errorf("two nodes are named %q", node.Name)
		}
		x.lan[n], x.byName[node.Name] = node.LAN, NodeID(n)
		x.plain[n] = len(node.Domains) == 0 && !node.Overloaded
		x.byAddr.claim(NodeID(n), node.RouterID, node.RouterID6)
		loopbacks.claim(NodeID(n), node.Addresses...)
	}
	x.byAddr.fallBackOn(loopbacks)
	return nil
}

// A placedLink holds what indexing needs of a link. Links are large and lie
// scattered in memory, so it pays to read each only once.
type placedLink struct {
	link   *Link
	ends   [2]NodeID
	absent [2]bool
}

func (p placedLink) low() NodeID  { return min(p.ends[0], p.ends[1]) }
func (p placedLink) high() NodeID { return max(p.ends[0], p.ends[1]) }

// compare orders links as their keys do.
func (p placedLink) compare(q placedLink) int {
	if c := cmp.Or(p.low()-q.low(), p.high()-q.high()); c != 0 {
		return int(c)
	}
	pk, qk := p.link.Key(), q.link.Key()
	return cmp.Or(pk.Addr.Compare(qk.Addr), cmp.Compare(pk.ID, qk.ID))
}

func (s *Snapshot) place(link *Link) (placedLink, error) {
	a, hasA := s.nodes.byName[link.A]
	b, hasB := s.nodes.byName[link.B]
	switch {
	case !hasA:
		return placedLink{}, fmt.Errorf("there is no node %q", link.A)
	case !hasB:
		return placedLink{}, fmt.Errorf("there is no node %q", link.B)
	case a == b:
		return placedLink{}, errors.New("both ends are the same node")
	case s.nodes.lan[a] && s.nodes.lan[b]:
		return placedLink{}, errors.New("both ends are LANs")
	case link.AB.Absent && link.BA.Absent:
		return placedLink{}, errors.New("both directions are absent")
	case !slices.IsSorted(link.SRLGs):
		return placedLink{}, errors.New("its SRLGs are not in ascending order")
	}
	return placedLink{link, [2]NodeID{a, b}, [2]bool{link.AB.Absent, link.BA.Absent}}, nil
}

// placeLinks checks the links and returns them in order. It counts them out by
// their lower end, which leaves only each node's few to sort.
func (s *Snapshot) placeLinks(known []placedLink) ([]placedLink, error) {
	given := make([]placedLink, len(s.topology.Links))
	next := make([]int32, s.NumNodes()+1)
	for i, link := range s.topology.Links {
		var err error
		if i < len(known) && known[i].link == link {
			given[i] = known[i]
		} else if given[i], err = s.place(link); err != nil {
			return nil, fmt.Errorf("link %q: %w", link.Key(), err)
		}
		next[given[i].low()+1]++
	}
	s.given = given
	accumulate(next)
	placed := make([]placedLink, len(given))
	for _, p := range given {
		placed[next[p.low()]] = p
		next[p.low()]++
	}
	var start int32
	for _, end := range next {
		slices.SortFunc(placed[start:end], placedLink.compare)
		start = end
	}
	return placed, nil
}

// accumulate turns counts into running totals.
func accumulate(counts []int32) {
	for i := 1; i < len(counts); i++ {
		counts[i] += counts[i-1]
	}
}

func (s *Snapshot) indexLinks(placed []placedLink) error {
	s.topology.Links = make([]*Link, len(placed))
	s.tails, s.media = make([]NodeID, 0, 2*len(placed)), make([]LinkID, len(placed))
	present := make([]ArcID, 0, 2*len(placed))
	firstAttachment := map[NodeID]LinkID{}
	for i, p := range placed {
		if i > 0 && placed[i-1].compare(p) == 0 {
			return fmt.Errorf("link %q: parallel links need different addresses or interface IDs", p.link.Key())
		}
		l := LinkID(i)
		s.topology.Links[l], s.media[l] = p.link, l
		for end, n := range p.ends {
			if s.tails = append(s.tails, n); !p.absent[end] {
				present = append(present, l.Arc()+ArcID(end))
			}
			if !s.nodes.lan[n] {
				continue
			}
			if _, ok := firstAttachment[n]; !ok {
				firstAttachment[n] = l
			}
			s.media[l] = firstAttachment[n]
		}
	}
	if len(firstAttachment) > 0 {
		s.joinLANs(placed)
	}
	s.out, s.in = s.adjacency(present, s.From), s.adjacency(present, s.To)
	return nil
}

// adjacency lists arcs under the node that owner names.
func (s *Snapshot) adjacency(arcs []ArcID, owner func(ArcID) NodeID) adjacency {
	adj := adjacency{first: make([]int32, s.NumNodes()+1), arcs: make([]ArcID, len(arcs))}
	for _, a := range arcs {
		adj.first[owner(a)+1]++
	}
	accumulate(adj.first)
	next := slices.Clone(adj.first)
	for _, a := range arcs {
		n := owner(a)
		adj.arcs[next[n]] = a
		next[n]++
	}
	return adj
}

func (s *Snapshot) indexInterfaces() addrIndex[ArcID] {
	index := newAddrIndex[ArcID](len(s.tails))
	for a := range ArcID(len(s.tails)) {
		d := s.Arc(a)
		index.claim(a, d.Addr, d.Addr6)
	}
	return index
}

func (s *Snapshot) indexRisks() map[srlg.ID][]LinkID {
	index := map[srlg.ID][]LinkID{}
	for l, link := range s.topology.Links {
		for _, id := range link.SRLGs {
			index[id] = append(index[id], LinkID(l))
		}
	}
	return index
}
