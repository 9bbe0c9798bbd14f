package spec

import (
	"errors"
	"fmt"
	"slices"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/input/suggest"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// GroupTerms say how the members of a group relate, beyond being disjoint.
type GroupTerms struct {
	MaxDelayDifferenceUS *uint64  `json:"max_delay_difference_us,omitempty" yaml:"max_delay_difference_us,omitempty" flag:"max-delay-difference" arg:"TIME" label:"Most delay difference" doc:"most by which the delays of two members may differ"`
	DifferIn             []string `json:"differ_in,omitempty"               yaml:"differ_in,omitempty,flow"          flag:"differ-in" arg:"KEY" label:"Differ in" doc:"keys of tags, such as carrier, of which members must not share a value"`
}

// IsZero reports whether t asks for nothing.
func (t GroupTerms) IsZero() bool { return t.MaxDelayDifferenceUS == nil && len(t.DifferIn) == 0 }

// Apply sets the terms in a group. Its error lists every mistake.
func (t GroupTerms) Apply(g *compute.Group) error {
	g.MaxDelayDifference, g.DifferIn = optional(t.MaxDelayDifferenceUS), nil
	if len(t.DifferIn) > compute.MaxDifferIn {
		return fmt.Errorf("differ_in has more than %d keys", compute.MaxDifferIn)
	}
	var errs []error
	for _, text := range t.DifferIn {
		key, err := srlg.ParseTagKey(text)
		if errs = append(errs, err); err == nil && !slices.Contains(g.DifferIn, key) {
			g.DifferIn = append(g.DifferIn, key)
		}
	}
	return errors.Join(errs...)
}

// Check refuses a key to differ in that nothing has, since any paths would then differ.
func (t GroupTerms) Check(snap *ted.Snapshot) error {
	if len(t.DifferIn) == 0 {
		return nil
	}
	var keys []string
	for _, tag := range snap.Tags() {
		keys = append(keys, tag.Key)
	}
	for _, key := range t.DifferIn {
		if !slices.Contains(keys, srlg.Fold(key)) {
			return fmt.Errorf("nothing has a tag with the key %.60q to differ in%s", key, suggest.Hint(key, slices.Values(keys)))
		}
	}
	return nil
}

// The operator's words for what to share least of, and their meanings.
var (
	fewestWords = []string{"link", "node", "srlg", "downtime"}
	fewestKinds = []compute.Disjointness{compute.LinkDisjoint, compute.NodeDisjoint, compute.SRLGDisjoint, compute.Downtime}
)

// Fewest returns the kind of sharing to minimise first that a word names. An empty word
// names none.
func Fewest(word string) (compute.Disjointness, error) {
	if word == "" {
		return 0, nil
	}
	i, err := OneOf("kind of sharing", word, fewestWords)
	if err != nil {
		return 0, err
	}
	return fewestKinds[i], nil
}

// FewestName is the inverse of [Fewest].
func FewestName(kind compute.Disjointness) string {
	if i := slices.Index(fewestKinds, kind); i >= 0 {
		return fewestWords[i]
	}
	return ""
}
