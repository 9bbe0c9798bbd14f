package intent

import (
	"errors"
	"slices"
)

// OwnedBy returns the set with an owner for the items that state none. It is an error if
// one states another. Without an owner it returns the set as it is.
func (s Set) OwnedBy(owner string) (Set, error) {
	if owner == "" {
		return s, nil
	}
	var c checker
	own := func(kind, name string, stated *string) {
		if *stated != "" && *stated != owner {
			c.begin(kind, name)
			c.failf("its owner is %.64q, and not %.64q", *stated, owner)
		}
		*stated = owner
	}
	s = Set{slices.Clone(s.Groups), slices.Clone(s.LSPs), slices.Clone(s.Drains), slices.Clone(s.Services)}
	for i := range s.Groups {
		own("group", s.Groups[i].Name, &s.Groups[i].Owner)
	}
	for i := range s.LSPs {
		own("LSP", s.LSPs[i].Name, &s.LSPs[i].Owner)
	}
	for i := range s.Drains {
		own("drain", s.Drains[i].Name, &s.Drains[i].Owner)
	}
	for i := range s.Services {
		own("service", s.Services[i].Name, &s.Services[i].Owner)
	}
	return s, errors.Join(c.faults...)
}
