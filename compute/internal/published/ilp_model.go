package published

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// leastCost is the goal that is not a kind of sharing.
const leastCost = numKinds

const legend = `Disjoint paths, written by pced. Every variable is binary:
  xK_A        path K uses arc A; arcs 2L and 2L+1 are the directions of link L
  yK_G        path K uses a link of SRLG G
  nN, lL, gG  node N, link L or SRLG G is shared
Paths, nodes and links count from 0: nodes in order of name, links of their ends.`

// A model is one integer program, for some demands and one goal.
type model struct {
	*Program
	file    lpFile
	demands []int
	limits  Limits
	goal    Kind

	x      [][]string       // by demand and arc: the variable, or "" if it must be 0
	shared [numKinds][]term // the variables that say that a resource is shared
}

func (p *Program) model(demands []int, limits Limits, goal Kind) *model {
	m := &model{Program: p, demands: demands, limits: limits, goal: goal, x: make([][]string, len(p.Demands))}
	m.file.comment = legend
	for _, k := range demands {
		m.addPath(k)
	}
	m.addCapacities()
	if p.Links {
		m.addLinks()
	}
	if p.Nodes {
		m.addNodes()
	}
	if p.SRLGs {
		m.addSRLGs()
	}
	for kind, shared := range m.shared {
		if limits[kind] != anyNumber {
			m.file.constrain(fmt.Sprint("most_", "nlg"[kind:kind+1]), shared, "<=", int64(limits[kind]))
		}
	}
	if goal != leastCost {
		m.file.objective = m.shared[goal]
	}
	return m
}

// addPath adds a demand's variables, cost, flow conservation and bounds.
func (m *model) addPath(k int) {
	d := &m.Demands[k]
	m.x[k] = make([]string, len(d.Cost))
	for a := range ted.ArcID(len(d.Cost)) {
		closed := m.Net.Arc(a).Absent || d.Closed != nil && d.Closed[a]
		if !closed && m.Net.To(a) != d.From && m.Net.From(a) != d.To {
			m.x[k][a] = m.file.variable("x%d_%d", k, a)
		}
	}
	m.file.objective = append(m.file.objective, m.weighted(k, d.Cost)...)
	for v := range ted.NodeID(m.Net.NumNodes()) {
		var balance int64
		switch v {
		case d.From:
			balance = 1
		case d.To:
			balance = -1
		}
		flow := append(m.uses(k, 1, m.Net.Out(v)...), m.uses(k, -1, m.Net.In(v)...)...)
		m.file.constrain(fmt.Sprintf("flow%d_%d", k, v), flow, "=", balance)
	}
	for i, b := range d.Bounds {
		m.file.constrain(fmt.Sprintf("bound%d_%d", k, i), m.weighted(k, b.Weight), "<=", int64(min(b.Max, unreachable)))
	}
}

// uses returns the terms for path k on some arcs.
func (m *model) uses(k int, factor int64, arcs ...ted.ArcID) (terms []term) {
	for _, a := range arcs {
		if name := m.x[k][a]; name != "" {
			terms = append(terms, term{factor, name})
		}
	}
	return terms
}

func (m *model) weighted(k int, weight []uint64) (terms []term) {
	for a, w := range weight {
		terms = append(terms, m.uses(k, int64(w), ted.ArcID(a))...)
	}
	return terms
}

// addCapacities keeps the demands from overbooking an arc between them. The
// article does so with a second set of flow variables, which a path that cannot
// be split does not need. The unit is the greatest common divisor of the
// demands, since bits per second are too large for a solver's tolerances.
func (m *model) addCapacities() {
	var unit uint64
	for _, k := range m.demands {
		for b := m.Demands[k].Bandwidth; b != 0; {
			unit, b = b, unit%b
		}
	}
	if unit == 0 {
		return
	}
	for a := range ted.ArcID(2 * m.Net.NumLinks()) {
		var terms []term
		var total uint64
		for _, k := range m.demands {
			units := min(m.Demands[k].Bandwidth/unit, unreachable)
			terms, total = append(terms, m.uses(k, int64(units), a)...), min(total+units, unreachable)
		}
		if free := m.Free(a) / unit; total > free {
			m.file.constrain(fmt.Sprint("capacity", a), terms, "<=", int64(free))
		}
	}
}

// addResource lets one of its users have a resource, or all if it is shared.
func (m *model) addResource(kind Kind, id uint64, users []term, room int64) {
	if int64(len(users)) <= room {
		return
	}
	name := fmt.Sprint("nlg"[kind:kind+1], id)
	if m.limits[kind] != 0 {
		m.shared[kind] = append(m.shared[kind], term{1, m.file.variable("%s", name)})
		users = append(users, term{1 - int64(len(m.demands)), name})
	}
	m.file.constrain("use_"+name, users, "<=", room)
}

// addLinks makes the paths link-disjoint. The article limits each direction on
// its own, which lets two paths cross one link from opposite ends.
func (m *model) addLinks() {
	users := make([][]term, m.Net.NumLinks())
	for a := range ted.ArcID(2 * m.Net.NumLinks()) {
		if m.Net.Node(m.Net.From(a)).LAN {
			continue // counted on the way in
		}
		l := m.Net.Medium(a.Link())
		for _, k := range m.demands {
			users[l] = append(users[l], m.uses(k, 1, a)...)
		}
	}
	for l := range users {
		m.addResource(Link, uint64(l), users[l], 1)
	}
}

// addNodes makes the paths node-disjoint. All that start or end at a node are
// together one user of it.
func (m *model) addNodes() {
	for v := range ted.NodeID(m.Net.NumNodes()) {
		if m.Net.Node(v).LAN {
			continue
		}
		var users []term
		room := int64(1)
		for _, k := range m.demands {
			if d := &m.Demands[k]; v == d.From || v == d.To {
				room = 0
			} else {
				users = append(users, m.uses(k, 1, m.Net.In(v)...)...)
			}
		}
		m.addResource(Node, uint64(v), users, room)
	}
}

// addSRLGs makes the paths SRLG-disjoint. The article forbids each pair of links
// of an SRLG to each pair of paths, and its code forgets the links' other
// directions. A variable for each path and SRLG says the same in far fewer rows.
func (m *model) addSRLGs() {
	ids := map[srlg.ID]bool{}
	for _, link := range m.Net.Topology().Links {
		for _, id := range link.SRLGs {
			ids[id] = true
		}
	}
	for _, id := range slices.Sorted(maps.Keys(ids)) {
		var users []term
		for _, k := range m.demands {
			y := m.file.variable("y%d_%d", k, id)
			users = append(users, term{1, y})
			for _, l := range m.Net.RiskLinks(id) {
				if terms := m.uses(k, 1, l.Arc(), l.Arc().Reverse()); terms != nil {
					m.file.constrain(fmt.Sprintf("risk%d_%d_%d", k, id, l), append(terms, term{-1, y}), "<=", 0)
				}
			}
		}
		m.addResource(SRLG, uint64(id), users, 1)
	}
}

// solve returns the paths by demand, nil if the program is infeasible, and the
// number of shared resources of the goal's kind.
func (m *model) solve(solver Solver) (paths []Path, shared int, err error) {
	text, err := solver(m.file.bytes())
	if err != nil {
		return nil, 0, err
	}
	chosen, feasible, err := readSolution(text, m.file.variables)
	if !feasible {
		return nil, 0, err
	}
	paths = make([]Path, len(m.Demands))
	for _, k := range m.demands {
		// Beside its path, a flow may hold cycles that cost nothing.
		removed := make(pruning, len(m.x[k]))
		for a, name := range m.x[k] {
			removed[a] = !chosen[name]
		}
		if paths[k] = m.route(&m.Demands[k], removed); paths[k] == nil {
			return nil, 0, errors.New("the solver's solution holds no path")
		}
	}
	if m.goal != leastCost {
		shared = count(m.shared[m.goal], func(t term) bool { return chosen[t.variable] })
	}
	return paths, shared, nil
}
