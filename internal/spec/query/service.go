package query

import (
	"cmp"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/internal/spec/intent"
)

// OfService returns the query for the legs of a service. Unless they are co-routed, that is
// for the way there.
func OfService(s intent.Service) *Query {
	q := &Query{Disjoint: s.Disjoint, Strict: s.Strict, Fewest: s.Fewest, GroupTerms: s.GroupTerms, CoRouted: s.CoRouted}
	s.Setup = cmp.Or(s.Setup, spec.SetupName(compute.SRMPLS))
	s.DropZeroBounds()
	for range s.Legs() {
		q.Paths = append(q.Paths, Member{From: s.From, To: s.To, Constraints: s.Constraints})
	}
	return q
}
