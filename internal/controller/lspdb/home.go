package lspdb

import (
	"math"
	"net/netip"
	"slices"

	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/ted"
)

// unseen stands in a stored home for a link that has no number yet. It is always down.
const unseen Link = math.MaxUint32 >> 1

// Partial reports whether a home was read from its record while the topology lacked some link.
func (h Home) Partial() bool { return h.Path != nil && h.Path.Crosses(unseen) }

// hopKinds are the stored words.
var hopKinds = []string{StrictHop: "strict", LooseHop: "loose", LabelHop: "label", SRv6Hop: "srv6", NAIHop: "nai", OpaqueHop: "other"}

func addrText(a netip.Addr) string {
	text, _ := a.MarshalText() // empty for none
	return string(text)
}

// HomeRecord returns an LSP's home in terms that outlast the process. It must not be partial.
func (index *LinkIndex) HomeRecord(l *LSP, h Home) intent.Home {
	record := intent.Home{Peer: l.Peer.String(), LSP: l.Name, To: l.Destination.String(), Drain: h.Drain}
	for _, a := range h.Path.Arcs {
		key := index.Key(a.Link())
		ends := [...]string{key.A, key.B}
		record.Links = append(record.Links, intent.HomeLink{From: ends[a&1], To: ends[^a&1], Addr: addrText(key.Addr), ID: key.ID})
	}
	for hop := range h.Path.Route.Hops {
		record.Route = append(record.Route, intent.HomeHop{Kind: hopKinds[hop.Kind], Addr: addrText(hop.Addr), Value: hop.Value})
	}
	return record
}

// HomePath returns the path of a record. An address that cannot be read matches no link.
func (db *DB) HomePath(record *intent.Home) *Path {
	p := &Path{State: Sound}
	for _, link := range record.Links {
		addr, _ := netip.ParseAddr(link.Addr)
		number, known := db.numbers[ted.LinkKey{A: min(link.From, link.To), B: max(link.From, link.To), Addr: addr, ID: link.ID}]
		if !known {
			number = unseen
		}
		p.Arcs = append(p.Arcs, Arc(number)<<1|Arc(one(link.From > link.To)))
	}
	hops := make([]Hop, len(record.Route))
	for i, hop := range record.Route {
		addr, _ := netip.ParseAddr(hop.Addr)
		hops[i] = Hop{Kind: OpaqueHop, Addr: addr, Value: hop.Value}
		if kind := slices.Index(hopKinds, hop.Kind); kind >= 0 {
			hops[i].Kind = HopKind(kind)
		}
	}
	p.Route = NewRoute(hops...)
	return p
}
