package generate_test

import (
	"reflect"
	"testing"
	"time"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/testkit/generate"
	"github.com/pced/pced/internal/testkit/testenv"
)

func TestASeedGivesTheSameRequestsAndTheyCanBeAnswered(t *testing.T) {
	var searcher compute.Searcher
	for name, draw := range map[string]func(seed uint64) *generate.Network{
		"mesh": func(seed uint64) *generate.Network { return generate.Mesh(seed, 30, 45) },
		"isp":  func(seed uint64) *generate.Network { return generate.ISP(seed, 3) },
	} {
		for _, family := range generate.Families {
			snap, requests, err := family.Draw(draw(1), 1, 2)
			testenv.Check(t, err)
			for seed, wantSame := range map[uint64]bool{1: true, 2: false} {
				other, others, err := family.Draw(draw(seed), seed, 2)
				testenv.Check(t, err)
				if reflect.DeepEqual(snap.Topology(), other.Topology()) != wantSame || reflect.DeepEqual(requests, others) != wantSame {
					t.Errorf("%s, %s: seeds 1 and %d should be alike: %t", name, family.Name, seed, wantSame)
				}
			}
			result, err := searcher.Compute(t.Context(), snap, requests[1], compute.Options{Budget: 20 * time.Millisecond})
			testenv.Check(t, err)
			if why := result.Paths[0].NoPath; why != nil && why.Cause != compute.NotFound {
				t.Errorf("%s, %s: no path: %s", name, family.Name, why.Detail)
			}
		}
	}
}
