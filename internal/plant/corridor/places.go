package corridor

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/pced/pced/internal/plant/geo"
)

// samePlace is the distance, in metres, within which stretches of the same routes are
// one place. Routes that were drawn by hand part and meet again all along one road.
const samePlace = 10_000

// maxMembers is the limit on the routes of all places together.
const maxMembers = 10_000_000

func (f *finder) findPlaces(ctx context.Context) ([]Place, error) {
	stretches, crossings := newSweep(f, false), newSweep(f, true)
	g := gatherer{byRoutes: map[string][]int{}}
	for route := range int32(len(f.tracks)) {
		if err := cmp.Or(ctx.Err(), stretches.walk(ctx, route), crossings.walk(ctx, route)); err != nil {
			return nil, err
		}
		t := &f.tracks[route]
		for _, p := range stretches.pieces[route] {
			line := t.cut(p.span)
			g.add(f.kindOf(t, p.routes, line), p.routes, line, samePlace)
		}
		for _, p := range crossings.pieces[route] {
			point, _ := t.pointAt(p.middle())
			g.add(Crossing, p.routes, geo.Line{point}, 2*f.Within)
		}
		if f.Progress(); g.members > maxMembers {
			return nil, fmt.Errorf("the risks have more than the limit of %d routes together: "+
				"very many routes lie about %v m apart, so try a greater distance", maxMembers, f.Within)
		}
	}
	places := dropSlivers(ctx, g.places, len(f.tracks), min(2*f.Within, f.MinLength, f.MinEntry))
	return places, ctx.Err()
}

// kindOf tells an entry from a corridor.
func (f *finder) kindOf(t *track, routes []int32, line geo.Line) Kind {
	for _, end := range t.ends {
		site := t.points[end]
		if !slices.ContainsFunc(line, func(p geo.Point) bool { return geo.Distance(p, site) > f.SiteRadius }) &&
			!slices.ContainsFunc(routes, func(r int32) bool { return !f.tracks[r].endsNear(site, max(f.Within, sameSite)) }) {
			return Entry
		}
	}
	return Corridor
}

// A gatherer makes places of stretches.
type gatherer struct {
	places   []Place
	byRoutes map[string][]int // and kind
	members  int              // of all places
}

func (g *gatherer) add(kind Kind, routes []int32, line geo.Line, reach float64) {
	key := fmt.Sprint(kind, routes)
	for _, i := range slices.Backward(g.byRoutes[key]) {
		place := &g.places[i]
		if ends := geo.Ends(place.Lines); min(geo.Nearest(line[0], ends), geo.Nearest(line[len(line)-1], ends)) <= reach {
			place.Lines = append(place.Lines, line)
			return
		}
	}
	place := Place{Kind: kind, Lines: []geo.Line{line}}
	for _, route := range routes {
		place.Routes = append(place.Routes, int(route))
	}
	g.members += len(routes)
	g.byRoutes[key], g.places = append(g.byRoutes[key], len(g.places)), append(g.places, place)
}

// dropSlivers leaves out the shortest stretches, which are what remains where two routes
// see the end of a place differently, if every two of their routes share another.
func dropSlivers(ctx context.Context, places []Place, routes int, shortest float64) []Place {
	placesOf := make([][]int, routes)
	for i, place := range places {
		for _, route := range place.Routes {
			if place.Kind != Crossing {
				placesOf[route] = append(placesOf[route], i)
			}
		}
	}
	wanted, turn := make([]int, routes), 0 // the last turn in which a route was sought and not found
	needs := func(sliver, route int) bool {
		missing := len(places[sliver].Routes)
		turn++
		for _, other := range places[sliver].Routes {
			wanted[other] = turn
		}
		for _, k := range placesOf[route] {
			// An entry does not stand in for a corridor, since it may be left out.
			if k == sliver || places[k].Kind == Entry && places[sliver].Kind == Corridor {
				continue
			}
			for _, other := range places[k].Routes {
				if wanted[other] == turn {
					wanted[other], missing = 0, missing-1
				}
			}
			if missing == 0 {
				return false
			}
		}
		return true
	}
	for i := 0; i < len(places) && ctx.Err() == nil; i++ {
		if p := &places[i]; p.Kind != Crossing && geo.Length(p.Lines...) < shortest && !slices.ContainsFunc(p.Routes, func(route int) bool { return needs(i, route) }) {
			p.Routes = nil
		}
	}
	return slices.DeleteFunc(places, func(p Place) bool { return p.Routes == nil })
}
