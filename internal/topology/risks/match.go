package risks

import (
	"cmp"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"unicode"

	"github.com/pced/pced/internal/input/suggest"
	"github.com/pced/pced/ted"
)

// maxHints bounds the searches through every router's name, which are slow.
const maxHints = 5

// A matcher finds the links that references name in one topology.
type matcher struct {
	*index
	hints     int
	byAnyAddr map[netip.Addr]port // built at first use
	byCircuit map[string][]int32  // links, by folded ID

	ways  []way // scratch
	links []int32
}

func newMatcher(t *ted.Topology, addrs map[netip.Addr]bool) *matcher {
	m := &matcher{index: newIndex(t, addrs)}
	m.indexCircuits()
	return m
}

// match returns the links on which to put a reference's risk, valid until the
// next call, and the kind and detail of a problem if there is one.
func (m *matcher) match(r *ref) ([]int32, *Problem) {
	if r.Circuit != "" {
		if links, problem, decided := m.matchCircuit(r); decided {
			return links, problem
		}
	}
	ways := m.exactWays(r)
	if len(ways) == 0 {
		return m.explain(r)
	}
	near, far := m.addrs(ways[0].from), m.addrs(ways[0].to)
	r.lastAddr = cmp.Or(near[0], far[0], near[1], far[1])
	// A line without an address keeps to its routers, and fits every link between them.
	if len(r.sites) == 0 || r.Addr.IsValid() || r.ends[0].addr.IsValid() || r.ends[1].addr.IsValid() {
		m.remember(&r.history, ways)
		if earlier := m.renumbered(&r.history, ways); len(earlier) > 0 {
			return m.linksOf(slices.Concat(ways, earlier)), &Problem{Kind: Unmatched, Detail: fmt.Sprintf(
				"%v has moved to %s; until this is corrected, the %s is also on %s", r.LinkRef, m.describe(ways), r.subject(), m.describe(earlier))}
		}
	}
	if len(ways) > 1 && !r.Parallel {
		return m.linksOf(ways), &Problem{Kind: Ambiguous, Detail: fmt.Sprintf(
			`%v fits %d links, so the %s is on all of them: %s; give the address of one, or set "parallel" to "all"`,
			r.LinkRef, len(ways), r.subject(), m.describe(ways))}
	}
	return m.linksOf(ways), nil
}

// exactWays returns the ways that fit everything that a reference says.
func (m *matcher) exactWays(r *ref) []way {
	a, _ := m.find(&r.ends[0])
	b, _ := m.find(&r.ends[1])
	m.ways = m.ways[:0]
	if r.A != "" && r.B != "" {
		m.ways = m.appendWays(m.ways, a, b)
		return slices.DeleteFunc(m.ways, func(w way) bool {
			return r.Addr.IsValid() && !m.hasAddr(w.from, r.Addr) && !m.hasAddr(w.to, r.Addr)
		})
	}
	for _, p := range m.portsByAddr[r.Addr] {
		touches := func(q port) bool { return q.link() == p.link() }
		if r.A+r.B == "" || slices.ContainsFunc(a, touches) || slices.ContainsFunc(b, touches) {
			m.ways = append(m.ways, way{p, p.far()})
		}
	}
	return m.ways
}

func (m *matcher) hasAddr(p port, addr netip.Addr) bool {
	addrs := m.addrs(p)
	return slices.Contains(addrs[:], addr)
}

// explain deals with a reference that fits nothing. One that has fitted before
// names a link that is down, unless that link is here under another name or
// address. Any other may be a slip, and its risk goes on the links that were
// likely meant.
func (m *matcher) explain(r *ref) ([]int32, *Problem) {
	var likely []way
	if len(r.sites) == 0 {
		likely = m.likelyWays(r)
	} else if p, renamed := m.portWith(r.lastAddr); renamed && m.lacksAnEnd(r) && !m.nodeAt(p.far()).LAN {
		likely = []way{{p, p.far()}}
	} else if likely = m.renumbered(&r.history, nil); len(likely) == 0 {
		return nil, &Problem{Kind: Down, Detail: fmt.Sprintf("the link %v has left the topology", r.LinkRef)}
	}
	detail := m.cause(r, len(likely) == 0)
	if len(likely) > 0 {
		detail += "; until this is corrected, the " + r.subject() + " is on " + m.describe(likely)
	}
	return m.linksOf(likely), &Problem{Kind: Unmatched, Detail: detail}
}

func (m *matcher) lacksAnEnd(r *ref) bool {
	return slices.ContainsFunc(r.ends[:], func(t term) bool { _, known := m.find(&t); return !known && t.text != "" })
}

func (m *matcher) portWith(addr netip.Addr) (port, bool) {
	if !addr.IsValid() || addr.IsLinkLocalUnicast() {
		return 0, false
	}
	if m.byAnyAddr == nil {
		m.byAnyAddr = make(map[netip.Addr]port, len(m.owner))
		for p := range port(len(m.owner)) {
			addrs := m.addrs(p)
			m.byAnyAddr[cmp.Or(addrs[0], addrs[1])] = p
		}
	}
	p, ok := m.byAnyAddr[addr]
	return p, ok
}

// likelyWays returns the ways that fit a reference if one part of it is wrong.
func (m *matcher) likelyWays(r *ref) (ways []way) {
	a, knowsA := m.find(&r.ends[0])
	b, knowsB := m.find(&r.ends[1])
	switch {
	case knowsA && knowsB:
		ways = m.appendWays(nil, a, b)
	case knowsA:
		ways = m.waysToLookalike(a, &r.ends[1])
	case knowsB:
		ways = m.waysToLookalike(b, &r.ends[0])
	}
	for _, addr := range [...]netip.Addr{r.Addr, r.ends[0].addr, r.ends[1].addr} {
		for _, p := range m.portsByAddr[addr] {
			if !slices.ContainsFunc(ways, func(w way) bool { return w.from.link() == p.link() }) && len(m.nodesByAddr[addr]) == 0 {
				ways = append(ways, way{p, p.far()})
			}
		}
	}
	return ways
}

// waysToLookalike returns the ways from some ports to the neighbour whose name
// is nearly the term. A name with other digits is another router, not a slip.
func (m *matcher) waysToLookalike(from []port, t *term) (ways []way) {
	var names []string
	for _, p := range from {
		if name := m.nodeAt(p.far()).Name; digits(name) == digits(t.text) {
			names = append(names, name)
		}
	}
	if name, ok := suggest.Nearest(t.text, slices.Values(names)); ok {
		ways = m.appendWays(nil, from, m.portsOf(m.byName[name]))
	}
	return ways
}

func digits(name string) string {
	return strings.Join(strings.FieldsFunc(name, func(r rune) bool { return !unicode.IsDigit(r) }), "")
}

// cause names the first part of a reference that fits nothing.
func (m *matcher) cause(r *ref, withHint bool) string {
	for i := range r.ends {
		switch _, known := m.find(&r.ends[i]); {
		case known || r.ends[i].text == "":
		case r.ends[i].addr.IsValid():
			return fmt.Sprintf("no router or interface has the address %v", r.ends[i].addr)
		case withHint && m.hints < maxHints:
			m.hints++
			return fmt.Sprintf("there is no router %q%s", r.ends[i].text, suggest.Hint(r.ends[i].text, maps.Keys(m.byName)))
		default:
			return fmt.Sprintf("there is no router %q", r.ends[i].text)
		}
	}
	if r.Addr.IsValid() && len(m.portsByAddr[r.Addr]) == 0 {
		return fmt.Sprintf("no interface has the address %v", r.Addr)
	}
	return fmt.Sprintf("there is no link %v", r.LinkRef)
}

func (m *matcher) linksOf(ways []way) []int32 {
	m.links = m.links[:0]
	for _, w := range ways {
		if m.links = append(m.links, w.from.link()); w.to.link() != w.from.link() {
			m.links = append(m.links, w.to.link())
		}
	}
	return m.links
}

// describe names the first few ways, in an order that does not depend on the
// topology's.
func (m *matcher) describe(ways []way) string {
	const most = 4
	var names []string
	for _, w := range ways {
		names = append(names, m.Links[w.from.link()].Key().String())
	}
	if slices.Sort(names); len(names) > most {
		names = append(names[:most], "...")
	}
	return strings.Join(names, ", ")
}
