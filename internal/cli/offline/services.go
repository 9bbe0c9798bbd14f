package offline

import (
	"fmt"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/input/textfile"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/internal/spec/query"
	"github.com/pced/pced/internal/store"
	"github.com/pced/pced/ted"
)

// A service is a request with a name. It has a group if it has two legs.
type service struct {
	name    string
	request *compute.Request
}

// loadServices reads the services and the pairs of LSPs of an intent document.
func loadServices(file string, snap *ted.Snapshot) (services []service, err error) {
	text, err := textfile.Read(file, store.MaxDocument)
	if err != nil {
		return nil, err
	}
	doc, err := store.ParseDocument(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	for _, l := range doc.LSPs {
		if l.Pair != nil {
			doc.Services = append(doc.Services, intent.Service{
				Name: l.Name, From: l.From, To: l.To, Constraints: l.Constraints, Disjoint: l.Pair.Disjoint, Strict: l.Pair.Strict,
			})
		}
	}
	for _, s := range doc.Services {
		s.DropZeroBounds()
		q := query.Query{Disjoint: s.Disjoint, Strict: s.Strict, Fewest: s.Fewest, GroupTerms: s.GroupTerms, CoRouted: s.CoRouted}
		for range s.Legs() {
			q.Paths = append(q.Paths, query.Member{From: s.From, To: s.To, Constraints: s.Constraints})
		}
		request, err := q.Request(snap)
		if err != nil {
			return nil, fmt.Errorf("%s: %q: %w", file, s.Name, err)
		}
		services = append(services, service{s.Name, request})
	}
	return services, nil
}
