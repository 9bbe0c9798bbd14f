// Package corridor finds the places where routes run together or cross.
//
// Two routes run together where one lies within a distance of the other for an
// unbroken length. A place is a set of routes of which every two do so there, and
// every two routes that run together are in some place.
package corridor

import (
	"context"
	"fmt"
	"sync/atomic"

	"github.com/pced/pced/internal/offline/parallel"
	"github.com/pced/pced/internal/plant/geo"
)

// MaxEdges is the limit on all routes together, in edges of at most 5 km.
const MaxEdges = 20_000_000

// Options say what counts as a place. Lengths are in metres.
type Options struct {
	Within    float64 // at least 1
	MinLength float64
	// MinEntry takes the place of MinLength where two routes end at one site, if it is
	// less and not 0.
	MinEntry float64
	// SiteRadius is how far from their site routes are still entering it.
	SiteRadius float64
	Crossings  bool
	// Progress, if not nil, is called twice for each route that has a line, from any goroutine.
	Progress func()
}

// A Kind is a way in which routes meet.
type Kind string

// The kinds.
const (
	Corridor Kind = "corridor"
	Entry    Kind = "entry" // close to a site at which all the routes end
	Crossing Kind = "crossing"
)

// A Place is where some routes meet.
type Place struct {
	Kind   Kind
	Routes []int      // ascending
	Lines  []geo.Line // on one of the routes; of a crossing, single points
}

// Find returns the places of some routes, each of which is some lines. The same
// routes in the same order give the same places.
func Find(ctx context.Context, routes [][]geo.Line, opts Options) ([]Place, error) {
	if opts.Progress == nil {
		opts.Progress = func() {}
	}
	if opts.MinEntry == 0 {
		opts.MinEntry = opts.MinLength
	}
	f := &finder{Options: opts, tracks: make([]track, len(routes))}
	var edges atomic.Int64
	err := parallel.Each(ctx, parallel.Workers[struct{}](), len(routes), func(_ *struct{}, i int) error {
		// Points that are far closer than Within would only multiply the work.
		f.tracks[i] = newTrack(geo.Simplify(routes[i], opts.Within/200))
		if edges.Add(int64(len(f.tracks[i].points))) > MaxEdges {
			return fmt.Errorf("the routes have more than the limit of %d edges of up to %d km", MaxEdges, maxEdge/1000)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	f.index = newIndex(f.tracks)
	if err := f.findContacts(ctx); err != nil {
		return nil, err
	}
	return f.findPlaces(ctx)
}

type finder struct {
	Options
	tracks []track
	index  *index
	// together and crossing hold each route's contacts of that kind, by the other
	// route and then by position. Each is there from both sides.
	together, crossing [][]contact
}
