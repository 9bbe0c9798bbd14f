package corridor

import (
	"math"
	"slices"

	"github.com/golang/geo/r3"

	"github.com/pced/pced/internal/plant/geo"
)

const (
	// maxEdge is the longest edge, in metres. Its chord lies within half a metre of the
	// ground, so edges are taken to be straight in space.
	maxEdge = 5000
	// gap is added to the positions on a track between two of its lines.
	gap = 1e7
)

// A track is a route, measured. A position on it is in metres from its start.
type track struct {
	points []geo.Point
	at     []float64 // the position of each point
	ends   []int     // the first and last point of each line
}

func newTrack(lines []geo.Line) (t track) {
	position := 0.0
	for _, line := range lines {
		if len(line) < 2 {
			continue
		}
		line = line.Divide(maxEdge)
		t.ends = append(t.ends, len(t.points), len(t.points)+len(line)-1)
		t.points, t.at = append(t.points, line...), append(slices.Grow(t.at, len(line)), position)
		for i, p := range line[1:] {
			position += p.Sub(line[i].Vector).Norm() * geo.Radius
			t.at = append(t.at, position)
		}
		position += gap
	}
	return t
}

// along returns the position at a share of edge i.
func (t *track) along(i int32, share float64) float64 { return t.at[i] + share*(t.at[i+1]-t.at[i]) }

// pointAt returns the point at a position, and the first of the track's own that lies
// beyond it. A position in a gap is the nearer end of a line.
func (t *track) pointAt(position float64) (geo.Point, int) {
	i, _ := slices.BinarySearch(t.at, position)
	switch {
	case i == len(t.at), i > 0 && t.at[i]-position > gap/2:
		return t.points[i-1], i
	case i == 0, position-t.at[i-1] > gap/2:
		return t.points[i], i + 1
	}
	a, b := t.points[i-1].Vector, t.points[i].Vector
	return geo.Point{Vector: a.Add(b.Sub(a).Mul((position - t.at[i-1]) / (t.at[i] - t.at[i-1]))).Normalize()}, i
}

// cut returns the line along a span.
func (t *track) cut(s span) geo.Line {
	first, i := t.pointAt(s.from)
	last, j := t.pointAt(s.to)
	return slices.CompactFunc(slices.Concat(geo.Line{first}, t.points[i:max(i, j)], geo.Line{last}), geo.Point.ApproxEqual)
}

// endsNear reports whether a line of the track ends within some metres of p.
func (t *track) endsNear(p geo.Point, metres float64) bool {
	return slices.ContainsFunc(t.ends, func(end int) bool { return geo.Distance(p, t.points[end]) <= metres })
}

// A span is a closed interval, empty if from > to.
type span struct{ from, to float64 }

var (
	nowhere    = span{math.Inf(1), math.Inf(-1)}
	everywhere = span{math.Inf(-1), math.Inf(1)}
)

func (s span) length() float64 { return s.to - s.from }
func (s span) middle() float64 { return (s.from + s.to) / 2 }

func (s span) hull(o span) span { return span{min(s.from, o.from), max(s.to, o.to)} }

func (s span) intersect(o span) span {
	if s = (span{max(s.from, o.from), min(s.to, o.to)}); s.from <= s.to {
		return s
	}
	return nowhere
}

func (s span) holds(position, slack float64) bool {
	return s.from-slack <= position && position <= s.to+slack
}

// touches allows a centimetre for rounding.
func (s span) touches(o span) bool { return s.from <= o.to+0.01 && o.from <= s.to+0.01 }

// within returns the shares of the edge from a0 to a1 that lie within r of the edge from
// b0 to b1. All that does is a cylinder and two balls, and convex, so they are one span.
func within(a0, a1, b0, b1 r3.Vector, r float64) span {
	u, v, w := a1.Sub(a0), b1.Sub(b0), a0.Sub(b0)
	uv, wv, vv := u.Dot(v), w.Dot(v), v.Norm2()
	cylinder := inBall(w.Sub(v.Mul(wv/vv)), u.Sub(v.Mul(uv/vv)), r)
	if cylinder == nowhere { // which also holds the balls
		return nowhere
	}
	if uv != 0 {
		enter, leave := -wv/uv, (vv-wv)/uv
		cylinder = cylinder.intersect(span{min(enter, leave), max(enter, leave)})
	} else if wv < 0 || wv > vv {
		cylinder = nowhere
	}
	return cylinder.hull(inBall(w, u, r)).hull(inBall(a0.Sub(b1), u, r)).intersect(span{0, 1})
}

// inBall returns the t for which |w + t·u| ≤ r.
func inBall(w, u r3.Vector, r float64) span {
	uu := u.Norm2()
	if uu < 1e-60 {
		if w.Norm2() <= r*r {
			return everywhere
		}
		return nowhere
	}
	nearest := -w.Dot(u) / uu
	room := r*r - w.Add(u.Mul(nearest)).Norm2()
	if room < 0 {
		return nowhere
	}
	half := math.Sqrt(room / uu)
	return span{nearest - half, nearest + half}
}
