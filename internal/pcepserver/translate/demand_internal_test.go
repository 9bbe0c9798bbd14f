package translate

import (
	"testing"

	"github.com/pced/pced/compute"
)

func TestOnlyEqualDemandsAreShared(t *testing.T) {
	avoiding := func(node string) *demand {
		return &demand{constraints: compute.Constraints{Bandwidth: 1e6, Exclude: []compute.Exclusion{{Element: compute.Element{Node: node}}}}}
	}
	first, other := avoiding("a").intern(nil), avoiding("b")
	if avoiding("a").intern(nil) != first {
		t.Error("equal demands were not shared")
	}
	if other.intern(first) != other {
		t.Error("demands that differ were shared")
	}
}
