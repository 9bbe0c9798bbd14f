package compute

import "slices"

// A Limit is what ended a search before it had a proof.
type Limit uint8

// The limits. Only after TimeLimit can a longer budget help.
const (
	NoLimit        Limit = iota // the answer is proved
	TimeLimit                   // the budget
	MemoryLimit                 // that of the search for one route
	SizeLimit                   // the request has more members or choices than a search weighs together
	HeuristicLimit              // the chosen algorithm proves nothing
)

// String returns the limit in a word, or "" for NoLimit.
func (l Limit) String() string {
	return [...]string{"", "time", "memory", "size", "heuristic"}[l]
}

// describeProof says how far the proof of a result got, and what ended it.
func (j *job) describeProof(r *Result) {
	var asked Disjointness
	for i := range j.req.Groups {
		if g := &j.req.Groups[i]; g.Disjoint|g.Fewest != 0 {
			asked |= g.Disjoint | g.Fewest | LinkDisjoint
		}
		if len(j.req.Groups[i].DifferIn) > 0 {
			asked |= LinkDisjoint | SRLGDisjoint
		}
	}
	if r.Proved {
		r.Settled, r.SharingProved = asked, true
		return
	}
	r.Limit = j.limitOf(r.Algorithm)
	unplaced := slices.ContainsFunc(r.Paths, func(p Path) bool { return p.NoPath != nil && p.NoPath.Cause == NotFound })
	if r.Algorithm == Auto && !unplaced {
		r.Settled = asked & r.settled(j.req.Groups)
		r.SharingProved = r.Settled == asked
	}
}

func (j *job) limitOf(algorithm Algorithm) Limit {
	switch {
	case j.clock.ExpiredNow():
		return TimeLimit
	case algorithm != Auto:
		return HeuristicLimit
	case j.placer.limit != NoLimit:
		return j.placer.limit
	case len(j.members) > maxJoint:
		return SizeLimit
	}
	return MemoryLimit
}

// settled returns the kinds of sharing that rank before the first in which there is a gap.
func (r *Result) settled(groups []Group) (kinds Disjointness) {
	var open, front Disjointness
	for kind, has := range map[Disjointness]bool{
		Downtime: r.DowntimeGap > 0, NodeDisjoint: r.Gap.Nodes > 0, LinkDisjoint: r.Gap.Links > 0, SRLGDisjoint: r.Gap.SRLGs > 0,
	} {
		if has {
			open |= kind
		}
	}
	for i := range groups {
		if front = groups[i].Fewest; front != groups[0].Fewest && open != 0 {
			return 0 // the groups rank the kinds differently
		}
	}
	for _, kind := range [...]Disjointness{front, NodeDisjoint, LinkDisjoint, SRLGDisjoint} {
		if open&kind != 0 {
			return kinds
		}
		kinds |= kind
	}
	return kinds | Downtime
}
