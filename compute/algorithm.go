package compute

import (
	"fmt"
	"slices"

	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/ted"
)

// An Algorithm names a way to search.
type Algorithm string

// Auto is the exact search.
const Auto Algorithm = "auto"

// Algorithms lists the names that [Options] takes, Auto first.
func Algorithms() []Algorithm {
	names := []Algorithm{Auto}
	for _, m := range methods {
		names = append(names, m.name)
	}
	return names
}

// A method is an algorithm other than Auto.
type method struct {
	name Algorithm
	// declines says why it cannot express the request, or returns "".
	declines func(*job) string
	// solve returns each member's path, nil where it has none, and whether no
	// better answer exists. It may set the job's gap.
	solve func(*job) (paths [][]ted.ArcID, proved bool, err error)
}

// dispatch answers the job. It returns the algorithm that did, and why that is
// not the chosen one.
func (j *job) dispatch() (algorithm Algorithm, fallback string, err error) {
	if name := j.opts.Algorithm; name != "" && name != Auto {
		i := slices.IndexFunc(methods, func(m method) bool { return m.name == name })
		if i < 0 {
			return "", "", fmt.Errorf("%w: unknown algorithm %q", ErrRequest, name)
		}
		if fallback = j.reasonToDecline(&methods[i]); fallback == "" {
			return name, "", j.run(&methods[i])
		}
	}
	j.autoWithSegments()
	return Auto, fallback, nil
}

func (j *job) reasonToDecline(method *method) string {
	for i := range j.members {
		switch m := &j.members[i]; {
		case m.segmented():
			return fmt.Sprintf("%s does not build SID lists", method.name)
		case m.From == m.To:
			return fmt.Sprintf("%s needs two different end points", method.name)
		}
	}
	return method.declines(j)
}

// run takes a method's paths as the answer, less those that would break a strict
// group or overbook a link.
func (j *job) run(method *method) error {
	j.gap = Score{}
	paths, proved, err := method.solve(j)
	if err != nil {
		return fmt.Errorf("%s: %w", method.name, err)
	}
	j.proved = proved
	for i := range j.members {
		m := &j.members[i]
		switch {
		case m.fixed():
		case i < len(paths) && paths[i] != nil:
			m.route = graph.Route{Arcs: paths[i], Cost: m.query.Objective.Sum(paths[i])}
		default:
			if j.routeAlone(m); m.noPath == nil {
				j.refuse(m, j.leftOut(i, proved))
			}
		}
	}
	j.placer.dropViolators(j)
	return nil
}

// leftOut says why a method gave no path to a member that has one alone.
func (j *job) leftOut(i int, proved bool) *NoPath {
	switch {
	case !proved:
		return notFound()
	case j.strictKinds(i) != 0:
		return j.notDisjoint(i, j.indices[:len(j.members)])
	case j.members[i].Bandwidth > 0:
		return j.crowdedOut(i)
	}
	return notFound()
}
