package exact

import (
	"slices"

	"github.com/pced/pced/compute/internal/flow"
	"github.com/pced/pced/compute/internal/graph"
)

// A model is a problem as flows. Junction j is split into node 2j, at which legs arrive, and
// node 2j+1, from which they leave. The arcs are the legs, and then one through each junction.
//
// What can be shared is an item: first the junctions, then each chain with the resources that
// only it has, and then the risks, which are the resources of several chains.
type model struct {
	*chains
	net flow.Network

	prices    []Charge  // by item
	needs     [][]int32 // by chain: the priced items that two members share if both take it
	risks     [][]int32 // by chain
	users     [][]int32 // by item: the arcs that use it
	terminal  []bool    // by junction: a member ends there
	firstRisk int32

	// Members that could change places form a pool. If there are several pools whose arcs cost
	// the same, merged has them all, and forgets which head belongs to which tail.
	pools  []*pool
	merged *pool
	ends   []flow.Arc // by member: its junctions

	itemOf []int32 // by resource, while the model is built
}

// A pool is some members, routed as one flow.
type pool struct {
	members []int
	costs   []uint64 // by arc
	toGo    []uint64 // by junction: the least cost to a tail
	empty   flow.Flow
}

func arrival(junction int32) int32   { return 2 * junction }
func departure(junction int32) int32 { return 2*junction + 1 }

func (m *model) transit(junction int32) int32 { return int32(m.legs()) + junction }

func (m *model) isLeg(arc int32) bool { return int(arc) < m.legs() }

func (m *model) chainItem(chain int32) int32 { return int32(len(m.nodes)) + chain }

// poolable reports whether flows can stand for the problem, or for a relaxation of it: the
// members are paths that move freely, and one rule holds between all.
func (s *Solver) poolable() bool {
	k := len(s.Members)
	return k > 1 && len(s.Rules) == k*(k-1)/2 &&
		!slices.ContainsFunc(s.Members, func(m Member) bool { return m.query() == nil || m.Shortest }) &&
		!slices.ContainsFunc(s.Rules, func(r Rule) bool {
			r.A, r.B = s.Rules[0].A, s.Rules[0].B
			return r != s.Rules[0]
		})
}

func (m *model) build(s *Solver) {
	s.restoreMasks()
	m.chains, m.ends = s.contracted(), m.ends[:0]
	m.terminal = filled(m.terminal, len(m.nodes), false)
	for i := range s.Members {
		from, to := m.junction[s.Members[i].From], m.junction[s.Members[i].To]
		m.ends, m.terminal[from], m.terminal[to] = append(m.ends, flow.Arc{From: from, To: to}), true, true
	}
	m.listItems(s)
	m.formPools(s)
	m.net.Arcs = m.net.Arcs[:0]
	for leg, head := range m.head {
		m.net.Arcs = append(m.net.Arcs, flow.Arc{From: departure(m.tail(int32(leg))), To: arrival(head)})
	}
	for j := range int32(len(m.nodes)) {
		m.net.Arcs = append(m.net.Arcs, flow.Arc{From: arrival(j), To: departure(j)})
	}
	m.net.Index(2*len(m.nodes), func(node int32) uint64 { return m.pools[0].toGo[node/2] })
	for _, p := range m.pools {
		m.supply(p)
	}
	if m.merged != nil {
		m.supply(m.merged)
	}
}

// eachPriced visits the resources of each chain that have a price, without its ends.
func (m *model) eachPriced(s *Solver, visit func(chain int32, r graph.Resource, price Charge)) {
	for chain := range int32(m.legs() / 2) {
		for _, a := range m.arcsOf(chain) {
			for _, r := range s.Graph.Uses(a) {
				kind := s.Graph.Kind(r)
				if price := s.listPrice(&s.Rules[0], r, kind); price != (Charge{}) && (kind != graph.NodeKind || m.junction[r] == none) {
					visit(chain, r, price)
				}
			}
		}
	}
}

func (m *model) listItems(s *Solver) {
	chains := m.legs() / 2
	m.firstRisk = m.chainItem(int32(chains))
	m.prices, m.itemOf = filled(m.prices, int(m.firstRisk), Charge{}), filled(m.itemOf, int(s.Graph.ArcResource(0)), none)
	for j, n := range m.nodes {
		if !s.Graph.LAN[n] {
			m.prices[j] = s.listPrice(&s.Rules[0], graph.NodeResource(n), graph.NodeKind)
		}
	}
	m.eachPriced(s, func(chain int32, r graph.Resource, price Charge) {
		if item := &m.itemOf[r]; *item == none {
			*item = m.chainItem(chain)
		} else if *item != m.chainItem(chain) && *item < m.firstRisk {
			*item, m.prices = int32(len(m.prices)), append(m.prices, price)
		}
	})
	m.risks = emptied(m.risks, chains)
	m.eachPriced(s, func(chain int32, r graph.Resource, price Charge) {
		if item := m.itemOf[r]; item >= m.firstRisk && !slices.Contains(m.risks[chain], item) {
			m.risks[chain] = append(m.risks[chain], item)
		} else if item == m.chainItem(chain) {
			m.prices[item], m.itemOf[r] = m.prices[item].plus(price), none
		}
	})
	m.listNeeds()
}

func (m *model) listNeeds() {
	m.needs, m.users = emptied(m.needs, len(m.risks)), emptied(m.users, len(m.prices))
	for j := range int32(len(m.nodes)) {
		m.users[j] = append(m.users[j], m.transit(j))
	}
	for chain := range int32(len(m.needs)) {
		needs := m.needs[chain]
		for _, j := range m.head[2*chain:][:2] {
			if !m.terminal[j] {
				needs = append(needs, j)
			}
		}
		own := len(needs)
		needs = append(append(needs, m.chainItem(chain)), m.risks[chain]...)
		for _, item := range needs[own:] {
			m.users[item] = append(m.users[item], 2*chain, 2*chain+1)
		}
		m.needs[chain] = slices.DeleteFunc(needs, func(item int32) bool { return m.prices[item] == Charge{} })
	}
}

func (m *model) formPools(s *Solver) {
	m.pools, m.merged = m.pools[:0], nil
	for i := range s.Members {
		member := &s.Members[i]
		if member.Symmetric != i {
			continue
		}
		p := &pool{costs: m.weigh(nil, member.query().Objective)}
		m.close(p.costs, member.Open)
		p.costs = append(p.costs, make([]uint64, len(m.nodes))...)
		p.toGo = m.distancesTo(nil, m.ends[i].To, 0, p.costs, &s.windowed.heap)
		for k := range s.Members {
			if s.Members[k].Symmetric == i {
				p.members = append(p.members, k)
			}
		}
		m.pools = append(m.pools, p)
	}
	first := m.pools[0]
	if len(m.pools) == 1 || slices.ContainsFunc(m.pools, func(p *pool) bool { return !slices.Equal(p.costs, first.costs) }) {
		return
	}
	m.merged = &pool{costs: first.costs, toGo: slices.Clone(first.toGo)}
	for _, p := range m.pools {
		m.merged.members = append(m.merged.members, p.members...)
		for j, dist := range p.toGo {
			m.merged.toGo[j] = min(m.merged.toGo[j], dist)
		}
	}
}

// supply sets a pool's flow before anything is routed or shared. To pass through the end of
// another member is to share it.
func (m *model) supply(p *pool) {
	var furthest uint64
	for _, dist := range p.toGo {
		if dist < graph.Unlimited {
			furthest = max(furthest, dist)
		}
	}
	p.empty.Reset(&m.net, p.costs, func(node int32) uint64 { return min(p.toGo[node/2], furthest) })
	for _, ends := range m.ends {
		p.empty.Close(m.transit(ends.From))
		p.empty.Close(m.transit(ends.To))
	}
	for _, i := range p.members {
		p.empty.Send(departure(m.ends[i].From), arrival(m.ends[i].To), 1)
	}
}

// blame returns an item that keeps two members from sharing an arc, or none. It has what each
// item still owes, and prefers one that can never be paid, then a junction, then the dearest.
func (m *model) blame(arc int32, owed []uint64) int32 {
	if !m.isLeg(arc) {
		if j := arc - m.transit(0); owed[j] > 0 {
			return j
		}
		return none
	}
	blamed, most := int32(none), uint64(0)
	for _, item := range m.needs[arc/2] {
		rank := owed[item]
		if rank > 0 && int(item) < len(m.nodes) {
			rank = max(rank, graph.Unlimited-1)
		}
		if rank > most {
			blamed, most = item, rank
		}
	}
	return blamed
}
