package exact

import "slices"

// localCycles is how often a junction is guarded along one cycle before it is everywhere.
const localCycles = 3

// A junctionSet has a bit for each guarded junction.
type junctionSet [2]uint64

const maxGuarded = 64 * len(junctionSet{})

func (a junctionSet) and(b junctionSet) junctionSet { return junctionSet{a[0] & b[0], a[1] & b[1]} }
func (a junctionSet) or(b junctionSet) junctionSet  { return junctionSet{a[0] | b[0], a[1] | b[1]} }
func (a junctionSet) andNot(b junctionSet) junctionSet {
	return junctionSet{a[0] &^ b[0], a[1] &^ b[1]}
}
func (a *junctionSet) meets(b *junctionSet) bool  { return a[0]&b[0]|a[1]&b[1] != 0 }
func (a *junctionSet) within(b *junctionSet) bool { return a[0]&^b[0]|a[1]&^b[1] == 0 }

// guards say which junctions a walk may not come back to, and where it keeps that in mind
// (ng-routes). They grow with each best walk that has a cycle.
type guards struct {
	own       []junctionSet // by junction: itself, if it is guarded
	remembers []junctionSet // by junction: the guarded ones that a walk keeps in mind there
	cycles    []int         // by junction: how many have been found through it
	guarded   int
}

func (g *guards) unguard(junctions int) {
	g.own, g.remembers = filled(g.own, junctions, junctionSet{}), filled(g.remembers, junctions, junctionSet{})
	g.cycles, g.guarded = filled(g.cycles, junctions, 0), 0
}

// hasCycle reports whether a walk, given by its junctions, comes back to one.
func hasCycle(junctions []int32) bool {
	for i, at := range junctions {
		if slices.Contains(junctions[:i], at) {
			return true
		}
	}
	return false
}

// ruleOut guards against the cycles of a walk. A gate lies on so many that it is guarded
// everywhere at once. It is false if there are too many junctions to guard.
func (g *guards) ruleOut(junctions []int32, roles []role) bool {
	for last, at := range junctions {
		first := last - 1
		for first >= 0 && junctions[first] != at {
			first--
		}
		if first < 0 {
			continue
		}
		if g.cycles[at] == 0 {
			if g.guarded == maxGuarded {
				return false
			}
			g.own[at][g.guarded/64] = 1 << (g.guarded % 64)
			g.guarded++
		}
		for _, j := range junctions[first:last] {
			g.remembers[j] = g.remembers[j].or(g.own[at])
		}
		if g.cycles[at]++; g.cycles[at] > localCycles || roles[at] == kept {
			for j := range g.remembers {
				g.remembers[j] = g.remembers[j].or(g.own[at])
			}
		}
	}
	return true
}
