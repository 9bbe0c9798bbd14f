package compute

import (
	"slices"

	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// delayDifferenceConstraint is what a group's bound asks of each member alone.
var delayDifferenceConstraint = constraint{
	task:  "bound the delay difference",
	prune: func(_ *job, m *member, open *graph.Mask) { open.CloseAll(m.graph.Metric(ted.MetricDelay).Unknown) },
	cause: OverBound, detail: saying("every route has a link that does not state its delay, so the delay difference cannot be bounded"),
}

// boundsDelayDifference reports whether a group of member i does.
func (j *job) boundsDelayDifference(i int) bool {
	for k := range j.req.Groups {
		if g := &j.req.Groups[k]; g.MaxDelayDifference.Valid && slices.Contains(j.membersOf(g), i) {
			return true
		}
	}
	return false
}

// addTags gives the job's graph an SRLG for each tag that a group is to differ in. Those
// of group g run from tags[g] up to tags[g+1]. Without any, tags is empty.
func (j *job) addTags() {
	j.graph, j.tags = j.plain, j.tags[:0]
	if !slices.ContainsFunc(j.req.Groups, func(g Group) bool { return len(g.DifferIn) > 0 }) {
		return
	}
	var risks [][]ted.LinkID
	all := j.snap.Tags()
	for g := range j.req.Groups {
		group := &j.req.Groups[g]
		j.tags = append(j.tags, graph.Resource(len(risks)))
		for _, tag := range all {
			if group.differsIn(tag) {
				risks = append(risks, j.linksWith(tag, j.membersOf(group)))
			}
		}
	}
	j.tags = append(j.tags, graph.Resource(len(risks)))
	var first graph.Resource
	j.graph, first = j.plain.With(risks)
	for g := range j.tags {
		j.tags[g] += first
	}
}

// linksWith returns the links by which some members come to have a tag: those that have it,
// those that a router may swap for one that has, and those of its routers.
func (j *job) linksWith(tag srlg.Tag, members []int) []ted.LinkID {
	tagged := j.snap.Tagged(tag)
	links := slices.Clone(tagged.Links)
	for a, others := range j.snap.Alternatives() {
		if slices.ContainsFunc(others, func(other ted.ArcID) bool { return slices.Contains(tagged.Links, other.Link()) }) {
			links = append(links, a.Link())
		}
	}
	for _, n := range tagged.Nodes {
		if slices.ContainsFunc(members, func(i int) bool { return j.req.Members[i].From != n && j.req.Members[i].To != n }) {
			for _, a := range slices.Concat(j.snap.Out(n), j.snap.In(n)) {
				links = append(links, a.Link())
			}
		}
	}
	return inOrder(links)
}
