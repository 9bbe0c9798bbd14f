package compute_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/ted"
)

var autoSeeds = flag.Uint64("auto.seeds", 700, "networks in each property test of auto")

func TestAutoMatchesExhaustiveSearch(t *testing.T) {
	for name, draw := range map[string]func(*testing.T, *dealer) []*compute.Request{
		"one constrained path": func(t *testing.T, d *dealer) []*compute.Request {
			t.Helper()
			d.network(t, 5+d.IntN(5), 10+d.IntN(6))
			return []*compute.Request{d.request(1), d.request(1), d.request(1)}
		},
		"one path among regions": func(t *testing.T, d *dealer) []*compute.Request {
			t.Helper()
			d.network(t, 16, 19+d.IntN(6))
			return []*compute.Request{d.request(1), d.request(1), d.request(1)}
		},
		"two paths between the same routers": func(t *testing.T, d *dealer) (requests []*compute.Request) {
			t.Helper()
			routers := 4 + d.IntN(9)
			d.network(t, routers, routers+d.IntN(8))
			for range 4 {
				m := d.ends()
				if d.oneIn(2) { // which closes some links, or one of their directions
					m.Objective, m.ExcludeAny = ted.Metric(d.IntN(5)), 4
				}
				requests = append(requests, &compute.Request{Members: []compute.Member{m, m}, Groups: []compute.Group{d.group()}})
			}
			return requests
		},
		"every feature": func(t *testing.T, d *dealer) []*compute.Request {
			t.Helper()
			routers := 3 + d.IntN(5)
			d.network(t, routers, routers+d.IntN(5))
			return []*compute.Request{d.request(2), d.request(3), d.request(4)}
		},
		"a group's further terms": func(t *testing.T, d *dealer) (requests []*compute.Request) {
			t.Helper()
			routers := 4 + d.IntN(5)
			d.plant = true
			d.network(t, routers, routers+d.IntN(6))
			for _, members := range []int{2, 2, 3} {
				requests = append(requests, d.withTerms(d.request(members)))
			}
			return requests
		},
		"up to eight members": func(t *testing.T, d *dealer) []*compute.Request {
			t.Helper()
			d.network(t, 4, 3+d.IntN(2))
			return []*compute.Request{d.request(5 + d.IntN(4))}
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var searcher compute.Searcher
			for seed := range *autoSeeds {
				d := &dealer{Rand: rand.New(rand.NewPCG(seed, 0))}
				for _, req := range draw(t, d) {
					if err := holdAgainstExhaustive(t, &searcher, d.snap, req); err != nil {
						t.Fatalf("seed %d: %v\nrequest: %+v", seed, err, req)
					}
				}
			}
		})
	}
}

func holdAgainstExhaustive(t *testing.T, searcher *compute.Searcher, snap *ted.Snapshot, req *compute.Request) error {
	t.Helper()
	result, err := searcher.Compute(t.Context(), snap, req, compute.Options{})
	if err != nil {
		return err
	}
	compute.Prepare(snap)
	if fresh, _ := searcher.Fresh().Compute(t.Context(), snap, req, compute.Options{}); !reflect.DeepEqual(result, fresh) {
		return fmt.Errorf("a used searcher gives %+v, and a fresh one %+v", result, fresh)
	}
	x := &exhaustive{snap: snap, req: req}
	x.admit()
	answer := make([]*trail, len(req.Members))
	for i, path := range result.Paths {
		if k := slices.IndexFunc(x.choices[i], func(t *trail) bool { return slices.Equal(t.arcs, path.Arcs) }); k >= 0 {
			answer[i] = x.choices[i][k]
		} else if path.NoPath == nil || len(x.choices[i]) > 0 || path.NoPath.Cause == compute.NotFound {
			return fmt.Errorf("member %d gets %v, %+v, and has %d choices", i, path.Arcs, path.NoPath, len(x.choices[i]))
		}
	}
	want, _ := x.best(req.Groups)
	if got, valid := x.judge(req.Groups, answer); !valid || got != want || !result.Proved {
		return fmt.Errorf("the answer is valid: %t, proved: %t, and ranks %v; want %v", valid, result.Proved, got, want)
	}
	for i, g := range req.Groups {
		want, _ := x.shared(g, answer)
		s, holds := result.Groups[i], g.Disjoint
		for kind, set := range want[:3] {
			if set|want[0] != 0 {
				holds &^= 1 << kind
			}
		}
		if got := [...]uint64{bitSet(s.Links), bitSet(s.Nodes), bitSet(s.SRLGs)}; got != [3]uint64(want[:]) || s.Holds != holds {
			return fmt.Errorf("group %d shares %b and holds %b; want %b and %b", i, got, s.Holds, want, holds)
		}
	}
	return nil
}

func bitSet[E ~int32 | ~uint64](elements []E) (set uint64) {
	for _, e := range elements {
		set |= 1 << e
	}
	return set
}
