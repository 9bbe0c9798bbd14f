package ted

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"github.com/pced/pced/srlg"
)

// ambiguous stands in an address index for an address with several owners.
const ambiguous = -1

// NewSnapshot checks and indexes a topology. The snapshot keeps the topology's
// nodes and links, which must not change afterwards.
func NewSnapshot(t *Topology) (*Snapshot, error) {
	s := &Snapshot{topology: *t}
	if err := s.orderNodes(); err != nil {
		return nil, err
	}
	if err := s.orderLinks(); err != nil {
		return nil, err
	}
	s.out = s.adjacency(s.From)
	s.in = s.adjacency(s.To)
	s.indexMedia()
	s.indexAddresses()
	s.indexRisks()
	return s, nil
}

func (s *Snapshot) orderNodes() error {
	nodes := slices.Clone(s.topology.Nodes)
	slices.SortFunc(nodes, func(a, b *Node) int { return cmp.Compare(a.Name, b.Name) })
	s.topology.Nodes = nodes
	s.byName = make(map[string]NodeID, len(nodes))
	for n, node := range nodes {
		if node.Name == "" {
			return errors.New("a node has no name")
		}
		if n > 0 && nodes[n-1].Name == node.Name {
			return fmt.Errorf("two nodes are named %q", node.Name)
		}
		s.byName[node.Name] = NodeID(n)
	}
	return nil
}

// A placedLink is a link with its ends looked up.
type placedLink struct {
	link *Link
	a, b NodeID
}

// compare orders links as their keys do.
func (p placedLink) compare(q placedLink) int {
	if c := cmp.Or(cmp.Compare(min(p.a, p.b), min(q.a, q.b)), cmp.Compare(max(p.a, p.b), max(q.a, q.b))); c != 0 {
		return c
	}
	pk, qk := p.link.Key(), q.link.Key()
	return cmp.Or(pk.Addr.Compare(qk.Addr), cmp.Compare(pk.ID, qk.ID))
}

func (s *Snapshot) place(link *Link) (placedLink, error) {
	a, hasA := s.byName[link.A]
	b, hasB := s.byName[link.B]
	switch {
	case !hasA:
		return placedLink{}, fmt.Errorf("there is no node %q", link.A)
	case !hasB:
		return placedLink{}, fmt.Errorf("there is no node %q", link.B)
	case a == b:
		return placedLink{}, errors.New("both ends are the same node")
	case s.Node(a).LAN && s.Node(b).LAN:
		return placedLink{}, errors.New("both ends are LANs")
	case link.AB.Absent && link.BA.Absent:
		return placedLink{}, errors.New("both directions are absent")
	case !slices.IsSorted(link.SRLGs):
		return placedLink{}, errors.New("its SRLGs are not in ascending order")
	}
	return placedLink{link, a, b}, nil
}

func (s *Snapshot) orderLinks() error {
	placed := make([]placedLink, len(s.topology.Links))
	for i, link := range s.topology.Links {
		var err error
		if placed[i], err = s.place(link); err != nil {
			return fmt.Errorf("link %q: %w", link.Key(), err)
		}
	}
	slices.SortFunc(placed, placedLink.compare)
	s.topology.Links = make([]*Link, len(placed))
	s.tails = make([]NodeID, 0, 2*len(placed))
	for l, p := range placed {
		if l > 0 && placed[l-1].compare(p) == 0 {
			return fmt.Errorf("link %q: parallel links need different addresses or interface IDs", p.link.Key())
		}
		s.topology.Links[l] = p.link
		s.tails = append(s.tails, p.a, p.b)
	}
	return nil
}

// adjacency lists the arcs that are present under the node that owner names.
func (s *Snapshot) adjacency(owner func(ArcID) NodeID) adjacency {
	first := make([]int32, s.NumNodes()+1)
	for a := range ArcID(len(s.tails)) {
		if !s.Arc(a).Absent {
			first[owner(a)+1]++
		}
	}
	for n := range s.NumNodes() {
		first[n+1] += first[n]
	}
	arcs, next := make([]ArcID, first[s.NumNodes()]), slices.Clone(first)
	for a := range ArcID(len(s.tails)) {
		if n := owner(a); !s.Arc(a).Absent {
			arcs[next[n]] = a
			next[n]++
		}
	}
	return adjacency{first, arcs}
}

func (s *Snapshot) indexMedia() {
	s.media = make([]LinkID, s.NumLinks())
	firstAttachment := map[NodeID]LinkID{}
	for l := range LinkID(s.NumLinks()) {
		s.media[l] = l
		for _, n := range [...]NodeID{s.From(l.Arc()), s.To(l.Arc())} {
			if !s.Node(n).LAN {
				continue
			}
			if _, ok := firstAttachment[n]; !ok {
				firstAttachment[n] = l
			}
			s.media[l] = firstAttachment[n]
		}
	}
}

func (s *Snapshot) indexAddresses() {
	s.byAddr = make(map[netip.Addr]NodeID, s.NumNodes())
	for n, node := range s.topology.Nodes {
		claim(s.byAddr, NodeID(n), node.RouterID, node.RouterID6)
		claim(s.byAddr, NodeID(n), node.Addresses...)
	}
	s.arcByAddr = make(map[netip.Addr]ArcID, len(s.tails))
	for a := range ArcID(len(s.tails)) {
		claim(s.arcByAddr, a, s.Arc(a).Addr, s.Arc(a).Addr6)
	}
}

// claim enters the valid addresses under owner, or as ambiguous.
func claim[ID ~int32](index map[netip.Addr]ID, owner ID, addrs ...netip.Addr) {
	for _, addr := range addrs {
		if !addr.IsValid() {
			continue
		}
		if other, taken := index[addr]; taken && other != owner {
			index[addr] = ambiguous
		} else {
			index[addr] = owner
		}
	}
}

func (s *Snapshot) indexRisks() {
	s.risks = make(map[srlg.ID]srlg.Risk, len(s.topology.Risks))
	for _, risk := range s.topology.Risks {
		s.risks[risk.ID] = risk
	}
	s.riskLinks = map[srlg.ID][]LinkID{}
	for l, link := range s.topology.Links {
		for _, id := range link.SRLGs {
			s.riskLinks[id] = append(s.riskLinks[id], LinkID(l))
		}
	}
}
