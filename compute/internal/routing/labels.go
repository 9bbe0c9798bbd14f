package routing

import (
	"net/netip"
	"slices"

	"github.com/pced/pced/ted"
)

// Labels holds the prefix SIDs of SR-MPLS.
type Labels struct {
	Owned [][]*Target // by node

	network *Network
	indices []map[uint32]*Target // by instance
	// borders are the routers that have labels of several instances, or several SRGBs.
	borders []ted.NodeID
}

func (n *Network) newLabels() *Labels {
	l := &Labels{network: n, Owned: make([][]*Target, n.snap.NumNodes()), indices: make([]map[uint32]*Target, len(n.instances))}
	for i := range l.indices {
		l.indices[i] = make(map[uint32]*Target, n.snap.NumNodes()/len(l.indices))
	}
	b := labelBuilder{Labels: l, byPrefix: make(map[prefixKey][]*Target, n.snap.NumNodes())}
	for id, node := range n.snap.Topology().Nodes {
		b.addNode(ted.NodeID(id), node)
	}
	ads, anycast := n.advertisements()
	unequal := l.findBorders()
	for i, t := range b.targets {
		t.key, t.Anycast = 2*i, t.Anycast || anycast[t.Prefix]
		if !t.Conflict { // then nothing is sure of it anyway
			t.contest(ads[t.Prefix])
			b.contestBySIDs(t)
		}
		t.mayCollide = unequal || len(l.borders) > 0 && slices.ContainsFunc(l.indices, func(m map[uint32]*Target) bool {
			return m[t.Index.Value] != nil && m[t.Index.Value] != t
		})
	}
	return l
}

type prefixKey struct {
	prefix    netip.Prefix
	algorithm uint8
}

type labelBuilder struct {
	*Labels
	targets  []*Target
	byPrefix map[prefixKey][]*Target // one for each index
	repeats  bool                    // some prefix has several
}

// samePrefix returns at least the other targets that have a target's prefix.
func (b *labelBuilder) samePrefix(t *Target) []*Target {
	if !b.repeats {
		return nil
	}
	return b.byPrefix[prefixKey{t.Prefix, t.Algorithm}]
}

func (b *labelBuilder) addNode(id ted.NodeID, node *ted.Node) {
	n := b.network
	for i := range node.Domains {
		record := &node.Domains[i]
		for _, sid := range record.PrefixSIDs {
			p := ted.Prefix{Prefix: sid.Prefix}
			if k := slices.IndexFunc(record.Prefixes, func(p ted.Prefix) bool { return p.Prefix == sid.Prefix }); k >= 0 {
				p = record.Prefixes[k]
			}
			t := b.target(id, sid)
			n.advertised(id, record, p, t.own)
			b.enter(t, n.instances[record.IGP])
		}
	}
	if len(node.Domains) > 0 {
		return
	}
	for _, sid := range node.PrefixSIDs {
		t := b.target(id, sid)
		n.ownEverywhere(t, id)
		if instance, known := n.instances[""]; known { // that of the links that list no domains
			b.enter(t, instance)
		}
		for _, g := range n.Graphs {
			if g.Has(id) {
				b.enter(t, g.domain[id].instance)
			}
		}
	}
}

// target returns the one for a SID, which may be new.
func (b *labelBuilder) target(owner ted.NodeID, sid ted.PrefixSID) *Target {
	key := prefixKey{sid.Prefix, sid.Algorithm}
	known := b.byPrefix[key]
	if !sid.Prefix.IsValid() {
		known = b.Owned[owner]
	}
	var t *Target
	if i := slices.IndexFunc(known, func(t *Target) bool { return t.Index.Value == sid.Index && t.Prefix == sid.Prefix }); i >= 0 {
		t = known[i]
	} else {
		t = &Target{Prefix: sid.Prefix, Index: ted.Some(sid.Index), Family: familyOf(sid.Prefix.Addr()), Algorithm: sid.Algorithm}
		if b.targets = append(b.targets, t); sid.Prefix.IsValid() {
			b.byPrefix[key], b.repeats = append(known, t), b.repeats || len(known) > 0
		}
	}
	t.Anycast = t.Anycast || sid.Anycast || sid.Prefix.IsValid() && !sid.Prefix.IsSingleIP()
	if !slices.Contains(b.Owned[owner], t) {
		b.Owned[owner] = append(b.Owned[owner], t)
	}
	return t
}

// enter gives a target its index in an instance. An index on two prefixes, or a prefix
// with two indices, is a conflict.
func (b *labelBuilder) enter(t *Target, instance int) {
	indices := b.indices[instance]
	for _, other := range b.samePrefix(t) {
		if other != t && indices[other.Index.Value] == other {
			t.Conflict, other.Conflict = true, true
		}
	}
	if other := indices[t.Index.Value]; other == nil {
		indices[t.Index.Value] = t
	} else if other != t {
		t.Conflict, other.Conflict = true, true
	}
}

// contestBySIDs enters the routes to a target's prefix that come with another index.
func (b *labelBuilder) contestBySIDs(t *Target) {
	for _, other := range b.samePrefix(t) {
		if other == t {
			continue
		}
		for _, s := range other.sources {
			for _, a := range s.anchors {
				if s.role == carries {
					t.contest([]advertisement{{a, s.graph.domain[a.node], s.preference, true}})
				}
			}
		}
	}
}

// findBorders reports whether some router's SRGBs overlap without being equal, so that
// any of its labels may have two meanings.
func (l *Labels) findBorders() (unequal bool) {
	graphs := l.network.Graphs
	for n := range ted.NodeID(len(l.Owned)) {
		border := false
		for i, g := range graphs {
			for _, h := range graphs[:i] {
				if overlap(g.SRGB[n], h.SRGB[n]) {
					differ := !slices.Equal(g.SRGB[n], h.SRGB[n])
					border, unequal = border || differ || g.domain[n].instance != h.domain[n].instance, unequal || differ
				}
			}
		}
		if border {
			l.borders = append(l.borders, n)
		}
	}
	return unequal
}

func overlap(a, b []ted.LabelRange) bool {
	return slices.ContainsFunc(a, func(r ted.LabelRange) bool {
		return slices.ContainsFunc(b, func(q ted.LabelRange) bool { return q.Start < r.Start+r.Size && r.Start < q.Start+q.Size })
	})
}

// Read returns the target that a label stands for at a router, or nil. It collides if
// the router has it for another one too, which only its configuration decides between.
func (l *Labels) Read(n ted.NodeID, label uint32) (t *Target, collides bool) {
	for _, g := range l.network.Graphs {
		index, ok := labelIndex(g.SRGB[n], label)
		if !ok {
			continue
		}
		switch found := l.indices[g.domain[n].instance][index]; {
		case t == nil:
			t = found
		case found != nil && found != t:
			collides = true
		}
	}
	return t, collides
}
