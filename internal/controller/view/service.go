package view

import (
	"iter"
	"slices"

	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/internal/spec/query"
)

// A Service is a circuit, with how it is doing.
type Service struct {
	Name string `json:"name"`
	From string `json:"from"`
	To   string `json:"to"`
	// State is "disjoint", "up" (for one leg), "unverified", "shared", "degraded" or "down".
	State      string         `json:"state"`
	Violating  bool           `json:"violating,omitempty"` // an LSP breaks a hard constraint
	Definition intent.Service `json:"definition"`
	Legs       []Leg          `json:"legs"`

	// Shared is what two legs use together. Unless they are co-routed, that is on the way
	// there, and SharedBack has the way back.
	Shared      *query.Shared `json:"shared,omitempty"`
	SharedBack  *query.Shared `json:"shared_back,omitempty"`
	Unavoidable bool          `json:"unavoidable,omitempty"` // as in a [Group]
	// DelayDifferenceUS is the greater of the two directions.
	DelayDifferenceUS *uint64 `json:"delay_difference_us,omitempty"`
	// Availability is that of the paths as they are, and is not in lists.
	Availability *query.Availability `json:"availability,omitempty"`
}

// A Leg is an LSP there and an LSP back. Either is absent while the controller lacks it.
type Leg struct {
	Name  string `json:"name"`
	There *LSP   `json:"there,omitempty"`
	Back  *LSP   `json:"back,omitempty"`
	// Together says that both directions work, over the same links.
	Together bool `json:"together"`
	// Away says that it has left the path to which it is to return.
	Away bool `json:"away,omitempty"`
	Survey
}

// Sound reports whether the service is all that it should be.
func (s *Service) Sound() bool {
	return !s.Violating && (s.State == lspdb.ServiceProtected.String() || s.State == lspdb.ServiceUp.String())
}

// ServiceLSPs returns the LSPs of each service. The first call looks at every LSP.
func (v *View) ServiceLSPs() map[string][]*lspdb.LSP {
	if v.services == nil {
		v.services = map[string][]*lspdb.LSP{}
		for l := range v.db.LSPs(0) {
			if name := l.Steering().Service; name != "" && !l.Deleting {
				v.services[name] = append(v.services[name], l)
			}
		}
	}
	return v.services
}

// ServiceState returns how a service is doing, and whether one of its LSPs breaks a constraint.
func (v *View) ServiceState(name string) (state lspdb.ServiceState, violating bool) {
	lsps := v.ServiceLSPs()[name]
	if len(lsps) == 0 {
		return lspdb.ServiceUnverified, false
	}
	return v.db.AssessService(lsps), slices.ContainsFunc(lsps, func(l *lspdb.LSP) bool { return l.Violation() != "" })
}

// A ServiceFilter keeps the services that pass all of its fields that are set.
type ServiceFilter struct {
	Name      string   // part of it
	States    []string // any of them
	Violating bool
}

// Services lists some of the definitions, which are in order. The cursor is a position.
func (v *View) Services(defs []intent.Service, f ServiceFilter, w Window) Page[Service] {
	state := func(i int) string { is, _ := v.ServiceState(defs[i].Name); return is.String() }
	return list(w, listing[int]{
		all: func(cursor int) iter.Seq[int] {
			return func(yield func(int) bool) {
				for i := cursor; i < len(defs); i++ {
					if !yield(i) {
						return
					}
				}
			}
		},
		slot: func(i int) int { return i }, name: func(i int) string { return defs[i].Name }, typed: f.Name, state: state,
		inState: func(i int) bool { return len(f.States) == 0 || slices.Contains(f.States, state(i)) },
		keep: func(i int) bool {
			return !f.Violating || slices.ContainsFunc(v.ServiceLSPs()[defs[i].Name], func(l *lspdb.LSP) bool { return l.Violation() != "" })
		},
	}, func(i int) Service { return v.DescribeService(defs[i]) })
}

// legs returns the records of each leg's two LSPs. One that is missing is nil.
func (v *View) legs(def *intent.Service) (legs [][2]*lspdb.LSP) {
	named := map[string]*lspdb.LSP{}
	for _, l := range v.ServiceLSPs()[def.Name] {
		named[l.Name] = l
	}
	for _, leg := range def.Legs() {
		legs = append(legs, [2]*lspdb.LSP{named[leg.There], named[leg.Back]})
	}
	return legs
}

func carries(l *lspdb.LSP) bool { return l != nil && l.Carries() && l.Reported.Works() }

// DescribeService puts a service of the view's state into words.
func (v *View) DescribeService(def intent.Service) Service {
	state, violating := v.ServiceState(def.Name)
	d := Service{Name: def.Name, From: def.From, To: def.To, State: state.String(), Violating: violating, Definition: def}
	legs := v.legs(&def)
	for i, lsps := range legs {
		leg := Leg{Name: def.Legs()[i].Name}
		for way, described := range [...]**LSP{&leg.There, &leg.Back} {
			if l := lsps[way]; l != nil {
				*described, leg.Away = new(v.DescribeLSP(l)), leg.Away || l.Steering().Home.Away
			}
			if i == 0 || !carries(lsps[way]) || !carries(legs[0][way]) {
				continue
			}
			if gap := lspdb.DelayDifference(lsps[way].Reported, legs[0][way].Reported); gap.Valid && (d.DelayDifferenceUS == nil || gap.Value > *d.DelayDifferenceUS) {
				d.DelayDifferenceUS = &gap.Value
			}
		}
		leg.Together = carries(lsps[0]) && carries(lsps[1]) && !v.index.Apart(lsps[0].Reported, lsps[1].Reported)
		d.Legs = append(d.Legs, leg)
	}
	if len(legs) > 1 {
		v.addSharing(&d)
	}
	return d
}

func (v *View) addSharing(d *Service) {
	d.Unavoidable = d.State == lspdb.ServiceShared.String()
	for _, record := range v.db.ServiceGroups(v.ServiceLSPs()[d.Name]) {
		g := v.DescribeGroup(record)
		if d.Unavoidable = d.Unavoidable && (g.Unavoidable || g.State != lspdb.Shared.String()); g.Name == d.Name {
			d.Shared = &g.Shared
		} else {
			d.SharedBack = &g.Shared
		}
	}
}
