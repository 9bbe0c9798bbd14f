package compute

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pced/pced/compute/internal/published"
	"github.com/pced/pced/ted"
)

// The published algorithms. None builds SID lists or visits given hops, and
// except for ILP those for groups need members that are alike. [Auto] answers
// what the chosen one cannot express; see [Result.Fallback].
const (
	SPF    Algorithm = "spf"    // Dijkstra's: one path without bounds, exact
	CSPF   Algorithm = "cspf"   // one path; under bounds, a heuristic
	SAMCRA Algorithm = "samcra" // one path under any bounds, exact

	TwoStep   Algorithm = "two-step"  // shortest path, remove it, repeat
	Bhandari  Algorithm = "bhandari"  // link- or node-disjoint paths, exact
	Suurballe Algorithm = "suurballe" // likewise, without negative costs
	WSRLG     Algorithm = "wsrlg"     // two-step, under costs that shun SRLGs
	MDPAlg    Algorithm = "mdpalg"    // see [Searcher.FanOut]

	// Heuristics for a maximally node- and SRLG-disjoint pair.
	MdTA     Algorithm = "mdta"
	MdIMSH   Algorithm = "mdimsh"
	MdWSRLG  Algorithm = "mdwsrlg"
	MdCoSEMS Algorithm = "mdcose-ms"

	ILP Algorithm = "ilp" // the integer program, exact; needs [Options.Solver]
)

const defaultIterations = 1000

// methods are the published algorithms.
var methods = []method{
	onProblem(SPF, onePath, func(p *published.Problem, _ *job) published.Answer { return p.SPF() }),
	onProblem(CSPF, onePath|withBounds, func(p *published.Problem, j *job) published.Answer { return p.CSPF(j.members[0].bounds()) }),
	onProblem(SAMCRA, onePath|withBounds, func(p *published.Problem, j *job) published.Answer { return p.SAMCRA(j.members[0].bounds()) }),
	onProblem(TwoStep, withSRLGs, forAll((*published.Problem).TwoStep)),
	onProblem(Bhandari, 0, maximal((*published.Problem).Bhandari)),
	onProblem(Suurballe, 0, maximal((*published.Problem).Suurballe)),
	onProblem(WSRLG, withSRLGs, forAll((*published.Problem).WSRLG)),
	onProblem(MDPAlg, 0, forAll((*published.Problem).MDPAlg)),
	onProblem(MdTA, nodePair|withSRLGs, iterating((*published.Problem).MdTA)),
	onProblem(MdIMSH, nodePair|withSRLGs, iterating((*published.Problem).MdIMSH)),
	onProblem(MdWSRLG, nodePair|withSRLGs, iterating((*published.Problem).MdWSRLG)),
	onProblem(MdCoSEMS, nodePair|withSRLGs, iterating((*published.Problem).MdCoSEMS)),
	{ILP, (*job).declineProgram, (*job).solveProgram},
}

// A scope says which requests an algorithm is for. The zero scope is any number
// of link- or node-disjoint paths between two routers.
type scope uint8

const (
	onePath  scope = 1 << iota // not a group
	nodePair                   // only two paths, and only node-disjoint
	withSRLGs
	withBounds
	unalike // members may differ in their ends and constraints
)

// excludes says what in a job lies outside the scope, or returns "".
func (s scope) excludes(j *job) string {
	for i := range j.members {
		switch m := &j.members[i]; {
		case m.fixed():
			return "cannot route around a fixed path"
		case m.asks&^publishedSupports != 0:
			return "cannot " + (m.asks &^ publishedSupports).first().task
		case len(m.query.Bounds) > 0 && s&withBounds == 0:
			return "cannot keep to bounds"
		}
	}
	switch n := len(j.members); {
	case n == 0:
		return "needs a member"
	case n > 1 && s&onePath != 0:
		return "finds a single path"
	case n == 1 && s&(onePath|unalike) == 0:
		return "finds groups of paths"
	case n == 1:
		return ""
	case n > 2 && s&nodePair != 0:
		return "finds pairs of paths"
	}
	return s.excludesGroup(j)
}

func (s scope) excludesGroup(j *job) string {
	groups := j.req.Groups
	if len(groups) != 1 || len(j.membersOf(&groups[0])) < len(j.members) || groups[0].Disjoint == 0 {
		return "needs all members in one disjoint group"
	}
	for i := range j.members {
		switch m := &j.members[i]; {
		case m.ShortestFirst:
			return "cannot place a member shortest-first"
		case slices.ContainsFunc(m.Exclude, func(x Exclusion) bool { return x.Optional }):
			return "cannot weigh optional exclusions against disjointness"
		case m.class != 0 && s&unalike == 0:
			return "needs members with the same ends and constraints"
		}
	}
	switch g := &groups[0]; {
	case len(g.DifferIn) > 0:
		return "knows nothing of tags"
	case g.Disjoint&SRLGDisjoint != 0 && s&withSRLGs == 0:
		return "knows nothing of SRLGs"
	case g.Disjoint&NodeDisjoint == 0 && s&nodePair != 0:
		return "always seeks node-disjoint paths"
	case g.Fewest&^(g.Disjoint|LinkDisjoint) != 0, g.Fewest == SRLGDisjoint && !g.Strict && s&unalike == 0:
		return "cannot minimise that kind of sharing first"
	}
	return ""
}

// A procedure runs an algorithm with a job's parameters.
type procedure func(*published.Problem, *job) published.Answer

func forAll(run func(p *published.Problem, k int) published.Answer) procedure {
	return func(p *published.Problem, j *job) published.Answer { return run(p, len(j.members)) }
}

func maximal(run func(p *published.Problem, k int, maximal bool) published.Answer) procedure {
	return func(p *published.Problem, j *job) published.Answer { return run(p, len(j.members), !j.group().Strict) }
}

func iterating(run func(p *published.Problem, iterations int) published.Answer) procedure {
	return func(p *published.Problem, j *job) published.Answer {
		return run(p, cmp.Or(j.opts.Iterations, defaultIterations))
	}
}

// onProblem makes a method of an algorithm for members that are all alike.
func onProblem(name Algorithm, s scope, run procedure) method {
	return method{
		name:     name,
		declines: func(j *job) string { return refusal(name, s.excludes(j)) },
		solve: func(j *job) ([][]ted.ArcID, bool, error) {
			p := j.publishedProblem()
			answer := j.complete(p, run(p, j))
			j.gap = gapAbove(p.Score(answer.Paths...), answer.LowerBound)
			return j.handOut(answer.Paths), answer.Exact, nil
		},
	}
}

func refusal(name Algorithm, why string) string {
	if why == "" {
		return ""
	}
	return fmt.Sprint(name, " ", why)
}

// group returns the one group of a job within scope; for a single path, none.
func (j *job) group() Group {
	if len(j.members) < 2 {
		return Group{}
	}
	return j.req.Groups[0]
}

func (j *job) publishedProblem() *published.Problem {
	m, kinds := &j.members[0], j.group().Disjoint
	return &published.Problem{
		Net: j.snap, Cost: m.query.Objective.Of, Closed: m.open.Closed, From: m.From, To: m.To,
		Nodes: kinds&NodeDisjoint != 0, SRLGs: kinds&SRLGDisjoint != 0, Expired: j.clock.ExpiredNow,
	}
}

func (m *member) bounds() (bounds []published.Bound) {
	for _, b := range m.query.Bounds {
		bounds = append(bounds, published.Bound{Weight: b.Weights.Of, Max: b.Max})
	}
	return bounds
}

// complete makes a heuristic's answer one to the group. If it shares what a
// strict group must not, only a shortest path is left. If it has too few paths
// for a relaxed group, the members without one share its first, as far as that
// has bandwidth.
func (j *job) complete(p *published.Problem, answer published.Answer) published.Answer {
	switch found := len(answer.Paths); {
	case found == 0 || len(j.members) == 1:
	case j.group().Strict && !p.Score(answer.Paths...).Disjoint():
		answer = p.SPF()
		answer.Exact = false
	case !j.group().Strict && found < len(j.members):
		answer.Paths = append(answer.Paths, slices.Repeat(answer.Paths[:1], len(j.members)-found)...)
		answer.Exact, answer.LowerBound = false, published.Score{Cost: answer.LowerBound.Cost}
	}
	if fitting := j.withinCapacity(answer.Paths); len(fitting) < len(answer.Paths) {
		return published.Answer{Paths: fitting}
	}
	return answer
}

// withinCapacity leaves out each path that overbooks a link with those before.
func (j *job) withinCapacity(paths []published.Path) (fitting []published.Path) {
	m := &j.members[0]
	if m.Bandwidth == 0 {
		return paths
	}
	users := map[ted.ArcID]uint64{}
	for _, path := range paths {
		if slices.ContainsFunc(path, func(a ted.ArcID) bool { return users[a] >= j.free(a, m.Priority)/m.Bandwidth }) {
			continue
		}
		for _, a := range path {
			users[a]++
		}
		fitting = append(fitting, path)
	}
	return fitting
}

// keepingOrder lists the members in the order in which they keep their paths.
func (j *job) keepingOrder() (order []int) {
	for _, placed := range [...]bool{true, false} {
		for i := range j.members {
			if j.members[i].Placed == placed {
				order = append(order, i)
			}
		}
	}
	return order
}

// handOut turns paths in keeping order into paths by member.
func (j *job) handOut(paths []published.Path) [][]ted.ArcID {
	byMember := make([][]ted.ArcID, len(j.members))
	for k, i := range j.keepingOrder()[:len(paths)] {
		byMember[i] = paths[k]
	}
	return byMember
}

func gapAbove(score, lowerBound published.Score) Score {
	return Score{
		Nodes: max(score.Nodes-lowerBound.Nodes, 0), Links: max(score.Links-lowerBound.Links, 0),
		SRLGs: max(score.SRLGs-lowerBound.SRLGs, 0), Cost: score.Cost - min(lowerBound.Cost, score.Cost),
	}
}
