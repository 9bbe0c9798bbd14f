package intent

import (
	"slices"

	"github.com/pced/pced/internal/spec"
)

// A Service is a circuit between two routers. It has one leg, or two disjoint ones,
// and each leg is an LSP there and an LSP back.
type Service struct {
	Name string `json:"name" yaml:"name"`
	From string `json:"from" yaml:"from"` // a router's name or address, like To
	To   string `json:"to"   yaml:"to"`
	// Peer and BackPeer are the addresses of the PCEP sessions of From and To, where
	// the topology does not tell.
	Peer     string `json:"peer,omitempty"      yaml:"peer,omitempty"`
	BackPeer string `json:"back_peer,omitempty" yaml:"back_peer,omitempty"`
	// Color and SecondColor are those of the legs, as in a [Pair].
	Color       uint32 `json:"color,omitempty"        yaml:"color,omitempty"`
	SecondColor uint32 `json:"second_color,omitempty" yaml:"second_color,omitempty"`

	// The constraints hold for each LSP, with the defaults of an [LSP]. The way back
	// visits Via in reverse.
	spec.Constraints `yaml:",inline"`

	// Disjoint, if not empty, asks for a second leg. It and the next three fields are
	// those of a [Group].
	Disjoint        []string `json:"disjoint,omitempty" yaml:"disjoint,omitempty,flow"`
	Strict          bool     `json:"strict,omitempty"   yaml:"strict,omitempty"`
	Fewest          string   `json:"fewest,omitempty"   yaml:"fewest,omitempty"`
	spec.GroupTerms `yaml:",inline"`
	// CoRouted keeps both directions of each leg on the same links.
	CoRouted bool `json:"co_routed,omitempty" yaml:"co_routed,omitempty"`

	Handling `yaml:",inline"`
	Owner    string `json:"owner,omitempty" yaml:"owner,omitempty"`
}

// backSuffix ends the name of an LSP or a group of a service's way back.
const backSuffix = "-back"

// A Leg names the two LSPs of one leg of a service.
type Leg struct{ Name, There, Back string }

// Legs returns the service's legs, NAME-a and perhaps NAME-b.
func (s Service) Legs() []Leg {
	leg := func(name string) Leg { return Leg{name, s.Name + "-" + name, s.Name + "-" + name + backSuffix} }
	if len(s.Disjoint) == 0 {
		return []Leg{leg("a")}
	}
	return []Leg{leg("a"), leg("b")}
}

// Expand returns the single LSPs and the groups that the service stands for. A
// co-routed service is one group, NAME. In another, each direction is protected by
// itself, in the groups NAME and NAME-back.
func (s Service) Expand() (set Set) {
	there := Group{
		Name: s.Name, Disjoint: s.Disjoint, Strict: s.Strict, Fewest: s.Fewest, GroupTerms: s.GroupTerms, Service: s.Name,
	}
	back := there
	back.Name += backSuffix
	for i, leg := range s.Legs() {
		l := LSP{
			Name: leg.There, From: s.From, To: s.To, Peer: s.Peer, Color: s.Color, Preference: DefaultPreference,
			Constraints: s.Constraints, Handling: s.Handling, Service: s.Name,
		}
		if i > 0 {
			l = l.second(s.SecondColor)
		}
		r := l
		r.Name, r.From, r.To, r.Peer, r.Via = leg.Back, s.To, s.From, s.BackPeer, slices.Clone(s.Via)
		slices.Reverse(r.Via)
		set.LSPs = append(set.LSPs, l, r)

		member, reverse := Member{From: l.From, LSP: l.Name}, Member{From: r.From, LSP: r.Name}
		if s.CoRouted {
			member.Back = &reverse
		}
		there.Members, back.Members = append(there.Members, member), append(back.Members, reverse)
	}
	switch {
	case s.CoRouted:
		set.Groups = []Group{there}
	case len(s.Disjoint) > 0:
		set.Groups = []Group{there, back}
	}
	return set
}

// Expanded returns the set with LSPs and groups in place of its services.
func (s Set) Expanded() Set {
	if len(s.Services) == 0 {
		return s
	}
	all := Set{Groups: slices.Clone(s.Groups), LSPs: slices.Clone(s.LSPs), Drains: s.Drains}
	for _, service := range s.Services {
		parts := service.Expand()
		all.Groups, all.LSPs = append(all.Groups, parts.Groups...), append(all.LSPs, parts.LSPs...)
	}
	return all
}

func (s Service) claims() []Claim {
	return slices.AppendSeq([]Claim{{"service", s.Name}}, s.Expand().Claims())
}

func (c *checker) service(s Service) {
	c.begin("service", s.Name)
	if most := MaxName - len("-a"+backSuffix); len(s.Name) > most {
		c.failf("a service's name is longer than %d bytes", most)
	}
	c.path(LSP{From: s.From, To: s.To, Peer: s.Peer, Constraints: s.Constraints})
	if s.BackPeer != "" {
		c.address("back_peer", s.BackPeer)
	}
	if len(s.Disjoint) > 0 {
		c.disjoint("disjoint", s.Disjoint)
		c.terms(s.Fewest, s.GroupTerms)
	} else if s.Strict || s.Fewest != "" || s.MaxDelayDifferenceUS != nil || len(s.DifferIn) > 0 || s.SecondColor != 0 {
		c.failf("strict, fewest, max_delay_difference_us, differ_in and second_color are for two legs; add disjoint")
	}
	c.handling(s.Handling)
	c.owner(s.Owner)
}
