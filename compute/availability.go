package compute

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// Outages tell how often none of some paths works.
type Outages struct {
	// Unavailability is the share of time, from 0 to 1.
	Unavailability float64
	// Exact is false if only the first paths could be weighed, because there are so many.
	// Unavailability may then be less.
	Exact bool
	// Causes has the parts that add to it, the costliest first.
	Causes []OutageCause
}

// An OutageCause is a node, link or SRLG that may fail. Kind says which field names it.
type OutageCause struct {
	Kind ElementKind
	Node ted.NodeID
	Link ted.LinkID
	SRLG srlg.ID
	// Saving is by how much the unavailability would fall if this never failed.
	Saving float64
}

// maxOutageStates bounds the sets of paths that can fail together. Ten paths never pass it.
const maxOutageStates = 1 << 10

// OutagesOf returns how often none of the paths works. Nodes, links and SRLGs fail
// independently, as often as the snapshot says. A path works when all that it touches
// does, its ends included. One without arcs never does.
func OutagesOf(snap *ted.Snapshot, paths ...[]ted.ArcID) Outages {
	paths = slices.DeleteFunc(slices.Clone(paths), func(arcs []ted.ArcID) bool { return len(arcs) == 0 })
	for n := min(len(paths), 64); ; n = max(n/2, min(n-1, 10)) {
		parts := partsOf(snap, paths[:n])
		if outages, ok := weighOutages(parts, n); ok {
			outages.Exact = n == len(paths)
			return outages
		}
	}
}

// A part is something that may fail, with a bit for each path that it takes down.
type part struct {
	OutageCause
	users uint64
	// hazard is the negative logarithm of its availability, so that hazards add up.
	hazard float64
}

func partsOf(snap *ted.Snapshot, paths [][]ted.ArcID) (parts []part) {
	index := map[OutageCause]int{}
	use := func(path int, cause OutageCause, unavailability float64) {
		if unavailability <= 0 {
			return
		}
		if _, known := index[cause]; !known {
			const certain = 1e3 // e⁻¹⁰⁰⁰ is zero, yet it can be subtracted
			index[cause] = len(parts)
			parts = append(parts, part{OutageCause: cause, hazard: min(-math.Log1p(-unavailability), certain)})
		}
		parts[index[cause]].users |= 1 << path
	}
	for i, arcs := range paths {
		for _, a := range arcs {
			for _, n := range [...]ted.NodeID{snap.From(a), snap.To(a)} {
				use(i, OutageCause{Kind: NodeElement, Node: n}, snap.NodeUnavailability(n))
			}
			use(i, OutageCause{Kind: LinkElement, Link: a.Link()}, snap.LinkUnavailability(a.Link()))
			for _, id := range snap.Link(a.Link()).SRLGs {
				use(i, OutageCause{Kind: SRLGElement, SRLG: id}, snap.RiskUnavailability(id))
			}
		}
	}
	return parts
}

func chanceOfFailure(hazard float64) float64 { return -math.Expm1(-hazard) }

// weighOutages is false if the paths can fail in too many ways.
func weighOutages(parts []part, paths int) (Outages, bool) {
	hazards := map[uint64]float64{} // parts with the same users count as one
	for _, p := range parts {
		hazards[p.users] += p.hazard
	}
	total, ok := allFail(hazards, paths)
	if !ok {
		return Outages{}, false
	}
	// The total is linear in each chance of failure, so one more sum for each gives its slope.
	slopes := map[uint64]float64{}
	for users, hazard := range maps.Clone(hazards) {
		hazards[users] = 0
		without, _ := allFail(hazards, paths)
		hazards[users], slopes[users] = hazard, (total-without)/chanceOfFailure(hazard)
	}
	outages := Outages{Unavailability: total}
	for _, p := range parts {
		if p.Saving = slopes[p.users] * math.Exp(p.hazard-hazards[p.users]) * chanceOfFailure(p.hazard); p.Saving > 0 {
			outages.Causes = append(outages.Causes, p.OutageCause)
		}
	}
	slices.SortStableFunc(outages.Causes, func(a, b OutageCause) int { return cmp.Compare(b.Saving, a.Saving) })
	return outages, true
}

// allFail returns the chance that every path is down, given the hazards of each set of
// paths. It sums over the sets that shared parts can take down. Unlike inclusion and
// exclusion, that subtracts nothing, and so stays precise for the rarest outages.
func allFail(hazards map[uint64]float64, paths int) (total float64, ok bool) {
	type state struct {
		down   uint64
		chance float64
	}
	states, at := []state{{0, 1}}, map[uint64]int{0: 0}
	for _, users := range slices.Sorted(maps.Keys(hazards)) {
		if users&(users-1) == 0 {
			continue
		}
		fails, works := chanceOfFailure(hazards[users]), math.Exp(-hazards[users])
		for i, s := range states { // those that it adds have these users down already
			if s.down&users == users {
				continue
			}
			if _, known := at[s.down|users]; !known {
				at[s.down|users], states = len(states), append(states, state{down: s.down | users})
			}
			states[i].chance = s.chance * works
			states[at[s.down|users]].chance += s.chance * fails
		}
		if len(states) > maxOutageStates {
			return 0, false
		}
	}
	alone := make([]float64, paths)
	for i := range alone {
		alone[i] = chanceOfFailure(hazards[1<<i])
	}
	for _, s := range states {
		for i := range alone {
			if s.down>>i&1 == 0 {
				s.chance *= alone[i]
			}
		}
		total += s.chance
	}
	return min(total, 1), true
}
