package routers

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/pced/pced/test/internal/lab"
)

// A graph holds each router's neighbours while all links are up.
type graph map[string][]string

func newGraph(file *lab.File) graph {
	g := graph{}
	for _, link := range file.Topology.Links {
		a, _, _ := strings.Cut(link.Endpoints[0], ":")
		b, _, _ := strings.Cut(link.Endpoints[1], ":")
		g[a], g[b] = append(g[a], b), append(g[b], a)
	}
	return g
}

// touch adds the routers, links and duct of every shortest way between two
// routers, but not the first router. All IGP metrics are equal.
func (g graph) touch(used map[string]bool, from, to string) {
	distance := map[string]int{to: 0}
	for queue := []string{to}; len(queue) > 0; queue = queue[1:] {
		for _, next := range g[queue[0]] {
			if _, seen := distance[next]; !seen {
				distance[next], queue = distance[queue[0]]+1, append(queue, next)
			}
		}
	}
	for _, next := range g[from] {
		if distance[next] < distance[from] {
			link := min(from, next) + "-" + max(from, next)
			used[next], used[link] = true, true
			if link == "r1-r3" || link == "r2-r4" {
				used["West duct"] = true
			}
			g.touch(used, next, to)
		}
	}
}

// disjoint checks that two paths, each a head-end and the routers that its labels
// lead to, have nothing in common but the ends of both.
func (g graph) disjoint(a, b string) error {
	var used [2]map[string]bool
	var ends [2][]string
	for i, path := range []string{a, b} {
		hops := strings.Fields(path)
		used[i], ends[i] = map[string]bool{hops[0]: true}, []string{hops[0], hops[len(hops)-1]}
		for k, to := range hops[1:] {
			g.touch(used[i], hops[k], to)
		}
	}
	for part := range used[0] {
		if used[1][part] && (!slices.Contains(ends[0], part) || !slices.Contains(ends[1], part)) {
			return fmt.Errorf("%q and %q share %s", a, b, part)
		}
	}
	return nil
}

func TestStoryKnowsWhatIsDisjoint(t *testing.T) {
	g := newGraph(lab.Load(t))
	for _, c := range []struct {
		a, b string
		want bool
	}{
		{"r1 r3 r6", "r2 r5 r7", true},
		{"r1 r6", "r2 r5 r7", true},
		{"r1 r3 r7", "r1 r4 r7", true},
		{"r1 r3 r6", "r2 r3 r7", false}, // a router
		{"r1 r3 r6", "r2 r4 r7", false}, // the duct
		{"r1 r4 r6", "r2 r7", false},    // one of three equal branches
	} {
		if err := g.disjoint(c.a, c.b); (err == nil) != c.want {
			t.Errorf("%q and %q: got %v, want disjoint %t", c.a, c.b, err, c.want)
		}
	}
}
