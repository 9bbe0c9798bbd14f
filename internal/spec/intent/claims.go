package intent

import (
	"fmt"
	"iter"
	"net/netip"
)

// A Claim is a name, or an association, that only one item of a set may have.
type Claim struct{ kind, name string }

// Conflict returns the fault of a second item that makes the claim.
func (c Claim) Conflict() error { return fmt.Errorf("there is another %s %.64q", c.kind, c.name) }

// Claims yields the claims of every item. Two valid sets make a valid one if they
// have no claim in common, and at most [MaxItems] between them.
func (s Set) Claims() iter.Seq[Claim] {
	return func(yield func(Claim) bool) {
		_ = yieldClaims(s.Groups, Group.claims, yield) && yieldClaims(s.LSPs, LSP.claims, yield) &&
			yieldClaims(s.Drains, Drain.claims, yield) && yieldClaims(s.Services, Service.claims, yield)
	}
}

func yieldClaims[T any](items []T, claims func(T) []Claim, yield func(Claim) bool) bool {
	for _, item := range items {
		for _, claim := range claims(item) {
			if !yield(claim) {
				return false
			}
		}
	}
	return true
}

func (g Group) claims() []Claim {
	claims := []Claim{{"group", g.Name}}
	if a := g.Association; a != nil {
		source, _ := netip.ParseAddr(a.Source)
		claims = append(claims, Claim{"group with association", fmt.Sprintf("%d of %s", a.ID, source)})
	}
	return claims
}

func (l LSP) claims() []Claim {
	claims := append([]Claim{{"LSP", l.Name}}, l.bindingClaims()...)
	if pair, g := l.Expand(); g != nil {
		claims = append(claims, Claim{"group", g.Name}, Claim{"LSP", pair[0].Name}, Claim{"LSP", pair[1].Name})
	}
	return claims
}

func (d Drain) claims() []Claim { return []Claim{{"drain", d.Name}} }

// Len returns the number of items.
func (s Set) Len() int { return len(s.Groups) + len(s.LSPs) + len(s.Drains) + len(s.Services) }
