package corridor

import (
	"cmp"
	"slices"

	"github.com/golang/geo/r3"
	"github.com/golang/geo/s2"
)

const (
	edgesPerRun = 8
	fanOut      = 8
)

// A box has its sides along the axes of space, in which the Earth is the unit sphere.
type box struct{ low, high r3.Vector }

func boxOf(p r3.Vector) box { return box{p, p} }

func (b box) union(o box) box {
	return box{
		r3.Vector{X: min(b.low.X, o.low.X), Y: min(b.low.Y, o.low.Y), Z: min(b.low.Z, o.low.Z)},
		r3.Vector{X: max(b.high.X, o.high.X), Y: max(b.high.Y, o.high.Y), Z: max(b.high.Z, o.high.Z)},
	}
}

func (b box) grow(r float64) box {
	margin := r3.Vector{X: r, Y: r, Z: r}
	return box{b.low.Sub(margin), b.high.Add(margin)}
}

func (b *box) meets(o *box) bool {
	return b.low.X <= o.high.X && o.low.X <= b.high.X && b.low.Y <= o.high.Y && o.low.Y <= b.high.Y &&
		b.low.Z <= o.high.Z && o.low.Z <= b.high.Z
}

// A run is a few edges of one track, from its point first to its point last.
type run struct {
	box
	route, first, last int32
	cell               s2.CellID
}

// runs yields the runs of a track, in order.
func (t *track) runs(yield func(run) bool) {
	for k := 0; k < len(t.ends); k += 2 {
		for i, end := t.ends[k], t.ends[k+1]; i < end; {
			first, bound := i, boxOf(t.points[i].Vector)
			for i < end && i-first < edgesPerRun && t.at[i]-t.at[first] < maxEdge/2 {
				i++
				bound = bound.union(boxOf(t.points[i].Vector))
			}
			if !yield(run{box: bound, first: int32(first), last: int32(i)}) {
				return
			}
		}
	}
}

// An index is a packed R-tree of runs, in the order of a Hilbert curve.
type index struct {
	runs   []run
	levels [][]box // from the bottom; box i is around fanOut items of the level below
}

func newIndex(tracks []track) *index {
	runs := 0
	for route := range tracks {
		for range tracks[route].runs {
			runs++
		}
	}
	x := &index{runs: make([]run, 0, runs)}
	for route := range tracks {
		for r := range tracks[route].runs {
			r.route, r.cell = int32(route), s2.CellIDFromLatLng(s2.LatLngFromPoint(s2.Point{Vector: r.low.Add(r.high)}))
			x.runs = append(x.runs, r)
		}
	}
	slices.SortFunc(x.runs, func(a, b run) int { return cmp.Compare(a.cell, b.cell) })
	size, below := len(x.runs), func(i int) box { return x.runs[i].box }
	for size > fanOut {
		level := make([]box, 0, size/fanOut+1)
		for i := range size {
			if i%fanOut == 0 {
				level = append(level, below(i))
			}
			level[i/fanOut] = level[i/fanOut].union(below(i))
		}
		x.levels, size, below = append(x.levels, level), len(level), func(i int) box { return level[i] }
	}
	return x
}

// routes returns those that have a run, in the order of the curve.
func (x *index) routes(count int) (ordered []int32) {
	listed := make([]bool, count)
	for i := range x.runs {
		if route := x.runs[i].route; !listed[route] {
			listed[route], ordered = true, append(ordered, route)
		}
	}
	return ordered
}

// search visits the runs whose boxes meet b.
func (x *index) search(b box, visit func(*run)) { x.descend(len(x.levels)-1, 0, &b, visit) }

func (x *index) descend(level, first int, b *box, visit func(*run)) {
	if level < 0 {
		for i := first; i < min(first+fanOut, len(x.runs)); i++ {
			if x.runs[i].meets(b) {
				visit(&x.runs[i])
			}
		}
		return
	}
	boxes := x.levels[level]
	for i := first; i < min(first+fanOut, len(boxes)); i++ {
		if boxes[i].meets(b) {
			x.descend(level-1, i*fanOut, b, visit)
		}
	}
}
