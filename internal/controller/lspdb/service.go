package lspdb

import "slices"

// A ServiceState says how well a service carries and protects its traffic.
type ServiceState uint8

// The states of a service, from the best.
const (
	ServiceProtected  ServiceState = iota // both legs work, and share nothing that they should not
	ServiceUp                             // it has one leg, which works
	ServiceUnverified                     // its routers or the topology do not tell where it runs
	ServiceShared
	ServiceDegraded // an LSP does not work, and each direction has one that does
	ServiceDown

	NumServiceStates = iota
)

// String returns the state as a word that is fit for a metric's label.
func (s ServiceState) String() string {
	return [...]string{"disjoint", "up", "unverified", "shared", "degraded", "down"}[s]
}

// Carries reports whether the LSP has a path that is not known to be broken.
func (l *LSP) Carries() bool { return l.carriesOn(l.Reported) }

func (l *LSP) carriesOn(p *Path) bool {
	return !p.Empty() && p.State != Cut && (p != l.Reported || l.Status != Down)
}

// ServiceGroups returns the groups that a service makes of its LSPs.
func (f *Frozen) ServiceGroups(lsps []*LSP) (groups []*Group) {
	for _, l := range lsps {
		for _, m := range l.Groups {
			if g := f.Group(m.Group); g.Intent != nil && g.Intent.Service == l.Steering().Service && !slices.Contains(groups, g) {
				groups = append(groups, g)
			}
		}
	}
	return groups
}

// AssessService returns the state of the service that has these LSPs.
func (f *Frozen) AssessService(lsps []*LSP) ServiceState {
	state, groups := ServiceUp, f.ServiceGroups(lsps)
	if len(lsps) > 2 {
		state = ServiceProtected
		if len(groups) == 0 {
			state = ServiceUnverified
		}
	}
	for _, g := range groups {
		switch is, _, _ := f.Assess(g); is {
		case Shared:
			state = max(state, ServiceShared)
		case Incomplete, Unverified:
			state = max(state, ServiceUnverified)
		}
	}
	// An LSP that is on no router may be on one that is not connected.
	unheard := func(l *LSP) bool { return l.PLSPID == 0 && (!l.Creatable || l.Obstacle == nil) }
	for _, l := range lsps {
		switch {
		case unheard(l), l.Carries() && l.Reported.Unsure():
			state = max(state, ServiceUnverified)
		case l.Carries():
		case slices.ContainsFunc(lsps, func(m *LSP) bool { return m.Source == l.Source && m.Carries() }):
			state = max(state, ServiceDegraded)
		default:
			state = ServiceDown
		}
	}
	return state
}
