package corridor_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/golang/geo/s2"

	"github.com/pced/pced/internal/plant/corridor"
	"github.com/pced/pced/internal/plant/geo"
	"github.com/pced/pced/internal/testkit/testenv"
)

var seeds = flag.Int("seeds", 12, "random sets of routes to hold against sampling")

var defaults = corridor.Options{Within: 200, MinLength: 2000, SiteRadius: 5000}

// origins are at the equator, on the antimeridian, in the Arctic and on a pole.
var origins = []geo.Point{geo.At(36, 0), geo.At(179.95, -17), geo.At(15, 78), geo.At(0, -90)}

// draw returns the route through some points, each so many km along two axes from an origin.
func draw(origin geo.Point, km ...float64) []geo.Line {
	x := origin.Ortho()
	y := origin.Cross(x)
	var line geo.Line
	for i := 0; i < len(km); i += 2 {
		offset := x.Mul(km[i]).Add(y.Mul(km[i+1])).Mul(1000 / geo.Radius)
		line = append(line, geo.Point{Vector: origin.Add(offset).Normalize()})
	}
	return []geo.Line{line}
}

func TestPlaces(t *testing.T) {
	type routes [][]float64
	entries, crossings := defaults, defaults
	entries.MinEntry, crossings.Crossings = 300, true
	for name, c := range map[string]struct {
		routes routes
		opts   corridor.Options
		want   string
	}{
		"side by side":      {routes{{-20, 0, 20, 0}, {-5, 9, -5, .1, 5, .1, 5, 9}}, defaults, "corridor [0 1] 10 km"},
		"too far apart":     {routes{{-20, 0, 20, 0}, {-20, .21, 20, .21}}, defaults, ""},
		"too short":         {routes{{-20, 0, 20, 0}, {0, 9, 0, 0, 1.5, 0, 1.5, 9}}, defaults, ""},
		"broken":            {routes{{-20, 0, 20, 0}, {0, 9, 0, 0, 1.2, 0, 1.2, 3, 3, 3, 3, 0, 4.2, 0, 4.2, 9}}, defaults, ""},
		"three in one duct": {routes{{-9, 0, 9, 0}, {-9, .05, 9, .05}, {9, .1, -9, .1}}, defaults, "corridor [0 1 2] 18 km"},
		"a chain across":    {routes{{-9, 0, 9, 0}, {-9, .15, 9, .15}, {-9, .3, 9, .3}}, defaults, "corridor [0 1] 18 km; corridor [1 2] 18 km"},
		"a chain along":     {routes{{-30, 0, 30, 0}, {-20, 0, -10, 0}, {10, 0, 20, 0}}, defaults, "corridor [0 1] 10 km; corridor [0 2] 10 km"},
		"an entry":          {routes{{0, 0, 30, 0}, {0, 0, 3, 0, 3, 30}}, defaults, "entry [0 1] 3 km"},
		"a short entry":     {routes{{0, 0, 30, 0}, {0, 0, 1, 0, 1, 30}}, entries, "entry [0 1] 1 km"},
		"past the entry":    {routes{{0, 0, 30, 0}, {0, 0, 9, 0, 9, 30}}, defaults, "corridor [0 1] 9 km"},
		"a crossing":        {routes{{-9, 0, 9, 0}, {1, -9, 1, 9}}, crossings, "crossing [0 1] 0 km"},
		"one not asked for": {routes{{-9, 0, 9, 0}, {1, -9, 1, 9}}, defaults, ""},
		"a common end":      {routes{{0, 0, 9, 0}, {0, 0, 0, 9}}, crossings, ""},
	} {
		for _, origin := range origins {
			var lines [][]geo.Line
			for _, km := range c.routes {
				lines = append(lines, draw(origin, km...))
			}
			var got []string
			for _, p := range testenv.Must(corridor.Find(t.Context(), lines, c.opts)) {
				got = append(got, fmt.Sprintf("%s %v %.0f km", p.Kind, p.Routes, geo.Length(p.Lines...)/1000))
			}
			if strings.Join(got, "; ") != c.want {
				t.Errorf("%s at %v: got %q, want %q", name, s2.LatLngFromPoint(origin), got, c.want)
			}
		}
	}
}

// longestRun samples a every 50 m, and returns its longest unbroken length within reach of b.
func longestRun(a, b geo.Line, reach float64) (longest float64) {
	run, wasNear := 0.0, false
	a = a.Divide(50)
	for i, p := range a {
		near := false
		for k := 1; k < len(b) && !near; k++ {
			near = s2.DistanceFromSegment(p, b[k-1], b[k]).Radians()*geo.Radius <= reach
		}
		if near && wasNear {
			run += geo.Distance(a[i-1], p)
		} else {
			run = 0
		}
		longest, wasNear = math.Max(longest, run), near
	}
	return longest
}

// randomRoutes follow a grid of roads, each drawn a little off.
func randomRoutes(seed, count int) [][]geo.Line {
	random := rand.New(rand.NewPCG(uint64(seed), 0))
	routes := make([][]geo.Line, count)
	for i := range routes {
		at := [2]float64{float64(random.IntN(3)), float64(random.IntN(3))}
		var km []float64
		for range 3 + random.IntN(5) {
			km = append(km, 2*at[0]+0.12*random.NormFloat64(), 2*at[1]+0.12*random.NormFloat64())
			at[random.IntN(2)] += float64(2*random.IntN(2) - 1)
		}
		routes[i] = draw(origins[seed%len(origins)], km...)
	}
	return routes
}

func TestAgainstSampling(t *testing.T) {
	together, apart := 0, 0
	for seed := range *seeds {
		routes := randomRoutes(seed, []int{10, 10, 10, 10, 10, 10, 150}[seed%7])
		share := map[[2]int]bool{}
		for _, place := range testenv.Must(corridor.Find(t.Context(), routes, defaults)) {
			for i, b := range place.Routes {
				for _, a := range place.Routes[:i] {
					share[[2]int{a, b}] = true
				}
			}
		}
		for b := range routes {
			for a := range min(b, 10) {
				run := func(reach float64) float64 {
					return max(longestRun(routes[a][0], routes[b][0], reach), longestRun(routes[b][0], routes[a][0], reach))
				}
				if share[[2]int{a, b}] {
					if together++; run(205) < 1850 {
						t.Errorf("seed %d: routes %d and %d share a place, and run together for %.0f m", seed, a, b, run(205))
					}
				} else if apart++; run(175) > 2050 { // between samples, a route may stray by 25 m
					t.Errorf("seed %d: routes %d and %d share no place, and run together for %.0f m", seed, a, b, run(175))
				}
			}
		}
	}
	if min(together, apart) < *seeds {
		t.Errorf("%d pairs run together, and %d do not", together, apart)
	}
}

// crowded returns routes of 35 km that join one road at different places, each point some km off.
func crowded(count int, off float64) (routes [][]geo.Line) {
	random := rand.New(rand.NewPCG(1, 0))
	for range count {
		var km []float64
		for start := 20 * random.Float64(); len(km) < 200; start += 0.35 {
			km = append(km, start, off*random.NormFloat64())
		}
		routes = append(routes, draw(origins[0], km...))
	}
	return routes
}

func TestACrowdedDuctIsFewPlaces(t *testing.T) {
	const count = 80
	share := map[[2]int]bool{}
	places := testenv.Must(corridor.Find(t.Context(), crowded(count, 0.01), defaults))
	for _, place := range places {
		for i, b := range place.Routes {
			for _, a := range place.Routes[:i] {
				share[[2]int{a, b}] = true
			}
		}
	}
	if len(share) != count*(count-1)/2 || len(places) > count {
		t.Errorf("%d pairs share %d places", len(share), len(places))
	}
}

// BenchmarkCrowded has routes that are drawn well, and so badly that they keep parting.
func BenchmarkCrowded(b *testing.B) {
	for _, off := range []float64{0.01, 0.08} {
		b.Run(fmt.Sprint(1000*off, "m"), func(b *testing.B) {
			routes := crowded(150, off)
			for b.Loop() {
				b.ReportMetric(float64(len(testenv.Must(corridor.Find(b.Context(), routes, defaults)))), "places")
			}
		})
	}
}
