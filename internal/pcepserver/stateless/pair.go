package stateless

import (
	"net/netip"
	"slices"

	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/controller/plan"
	"github.com/pced/pced/pcep"
	"github.com/pced/pced/ted"
)

// mismatch says why a request may not join a co-routed association (RFC 9059 §5.7).
func (part *part) mismatch(index *lspdb.LinkIndex, m *member) (code pcep.Code) {
	if len(part.reported) > 0 && !part.record.CoRouted {
		return pcep.ErrCoRoutedMismatch
	}
	from, to := index.Node(m.Source), index.Node(m.Destination)
	compare := func(source, destination netip.Addr) {
		ends := []ted.NodeID{index.Node(source), index.Node(destination), from, to}
		if !slices.Contains(ends, lspdb.Nowhere) && (!slices.Contains(ends[:2], from) || !slices.Contains(ends[:2], to)) {
			code = pcep.ErrEndPointMismatch
		}
	}
	for _, l := range part.reported {
		compare(l.Source, l.Destination)
	}
	for _, other := range part.joining {
		switch compare(other.Source, other.Destination); {
		case other == m:
		case other.Source == m.Source:
			return pcep.ErrDirectionMismatch
		case other.Setup != m.Setup:
			return pcep.ErrBidirectionalSetupType
		}
	}
	return code
}

// pairUp gives each of the first members of a component, which are requests, its other
// direction: another request, or else the latest path that is known.
func pairUp(k *plan.Component, index *lspdb.LinkIndex, requests int) {
	paired := false
	for n, g := range k.Groups {
		if !g.Key.Type.Bidirectional() || len(g.Members) == 0 || g.Members[0] >= requests {
			continue
		}
		there, back := g.Members[0], -1
		for _, i := range g.Members[1:] {
			if (back < 0 || back >= requests) && index.Opposes(k.Members[there].LSP, k.Members[i].LSP) {
				back = i
			}
		}
		if back >= 0 {
			direct(&k.Members[there], n, lspdb.There)
			direct(&k.Members[back], n, lspdb.Back)
			paired = true
		}
	}
	if paired {
		k.Relate(index)
	}
}

// direct makes a member one direction of the nth group. No stored group has so low an ID.
func direct(m *plan.Member, n int, way lspdb.Way) {
	l := *m.LSP
	l.Groups, m.LSP = []lspdb.Membership{{Group: lspdb.ID(n + 1), Way: way}}, &l
}
