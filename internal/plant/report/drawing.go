package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/plant/geo"
	"github.com/pced/pced/ted"
)

// The size of a drawing, in its own units.
const (
	width     = 900
	maxHeight = 520
	margin    = 60
)

const (
	legStyles = 4 // that the style sheet has
	maxLabels = 80
)

// A drawing is a map, as the page's SVG takes it. Later strokes lie on top.
type drawing struct {
	Height    int
	Strokes   []stroke
	Marks     []mark
	Scale     float64 // the length of the scale bar
	ScaleText string
	Schematic bool // its positions mean nothing
	Unplaced  int  // links that could not be drawn
}

type stroke struct {
	Class, Path string

	lines []geo.Line
}

type mark struct {
	Class, Label string
	X, Y         int

	at geo.Point
}

func (d *drawing) addLines(class string, lines []geo.Line) {
	for _, line := range lines {
		if len(line) == 1 { // a crossing
			d.Marks = append(d.Marks, mark{Class: class, at: line[0]})
		}
	}
	if lines = slices.DeleteFunc(slices.Clone(lines), func(line geo.Line) bool { return len(line) < 2 }); len(lines) > 0 {
		d.Strokes = append(d.Strokes, stroke{Class: class, lines: lines})
	}
}

// addLink draws a link's route, or else a straight line between its ends.
func (r *Report) addLink(d *drawing, class string, l ted.LinkID, places map[ted.NodeID]geo.Point) {
	a, hasA := places[r.Snapshot.From(l.Arc())]
	b, hasB := places[r.Snapshot.To(l.Arc())]
	if lines := r.route(l); lines != nil && !d.Schematic {
		d.addLines(class, lines)
	} else if hasA && hasB {
		d.addLines(class+" straight", []geo.Line{{a, b}})
	} else {
		d.Unplaced++
	}
}

func (r *Report) addSites(d *drawing, places map[ted.NodeID]geo.Point) {
	for n := range ted.NodeID(r.Snapshot.NumNodes()) {
		if p, placed := places[n]; placed && len(places) <= maxLabels {
			d.Marks = append(d.Marks, mark{Class: "site", Label: r.Snapshot.Node(n).Name, at: p})
		}
	}
}

func (r *Report) drawNetwork(risks []riskFacts) *drawing {
	d, places := new(drawing), map[ted.NodeID]geo.Point{}
	for n := range ted.NodeID(r.Snapshot.NumNodes()) {
		if p, placed := geo.Position(r.Snapshot.Node(n)); placed {
			places[n] = p
		}
	}
	for _, risk := range risks {
		d.addLines("risk", geo.Lines(risk.Route))
	}
	for l := range ted.LinkID(r.Snapshot.NumLinks()) {
		r.addLink(d, "link", l, places)
	}
	r.addSites(d, places)
	return d.project()
}

func (r *Report) drawService(s *Section) *drawing {
	places, onEarth := r.placeLegs(s.Legs)
	d := &drawing{Schematic: !onEarth}
	for _, part := range s.Shared {
		switch l, isLink := r.Snapshot.LinkByKey(part.element.Link); {
		case isLink:
			r.addLink(d, "risk", l, places)
		case part.element.Kind == compute.SRLGElement && onEarth:
			d.addLines("risk", geo.Lines(r.Snapshot.Risk(part.element.SRLG).Route))
		case part.element.Kind == compute.NodeElement:
			n, _ := r.Snapshot.NodeByName(part.element.Node)
			if p, placed := places[n]; placed {
				d.addLines("risk", []geo.Line{{p}})
			}
		}
	}
	d.Unplaced = 0 // each is counted with its leg
	for _, leg := range s.Legs {
		for _, a := range leg.Member.Fixed {
			r.addLink(d, fmt.Sprint("leg", leg.Style), a.Link(), places)
		}
	}
	if r.addSites(d, places); s.Approach != nil && onEarth {
		d.Marks = append(d.Marks, mark{Class: "closest", at: s.Approach.at})
	}
	return d.project()
}

// placeLegs returns the positions of the legs' nodes. If no link can be drawn with them, it
// makes some up, with a row for each leg.
func (r *Report) placeLegs(legs []legFacts) (places map[ted.NodeID]geo.Point, onEarth bool) {
	places, rows := map[ted.NodeID]geo.Point{}, map[ted.NodeID]geo.Point{}
	for row, leg := range legs {
		arcs := leg.Member.Fixed
		for i, a := range arcs {
			_, _, placed := geo.LinkEnds(r.Snapshot, a.Link())
			onEarth = onEarth || placed || leg.lines != nil
			for step, n := range [...]ted.NodeID{r.Snapshot.From(a), r.Snapshot.To(a)} {
				if p, placed := geo.Position(r.Snapshot.Node(n)); placed {
					places[n] = p
				}
				x, y := float64(i+step)/float64(len(arcs)), 0.2*(float64(len(legs)-1)/2-float64(row))
				if _, known := rows[n]; known {
					continue
				} else if !slices.ContainsFunc(legs, func(o legFacts) bool { return o.Member.From != n && o.Member.To != n }) {
					y = 0
				}
				rows[n] = geo.At(x, y)
			}
		}
	}
	if !onEarth {
		return rows, false
	}
	return places, true
}

// project fits all into the drawing, by an equirectangular projection that is true at the
// middle. It returns nil if there is nothing to draw.
func (d *drawing) project() *drawing {
	if len(d.Strokes) == 0 {
		return nil
	}
	var points []geo.Point
	for _, s := range d.Strokes {
		points = append(points, slices.Concat(s.lines...)...)
	}
	for _, m := range d.Marks {
		points = append(points, m.at)
	}
	var sum geo.Point
	for _, p := range points {
		sum.Vector = sum.Add(p.Vector)
	}
	midLon, midLat := geo.Degrees(sum)
	flatten := func(p geo.Point) (x, y float64) {
		lon, lat := geo.Degrees(p)
		return math.Remainder(lon-midLon, 360) * max(math.Cos(midLat*math.Pi/180), 0.1), -lat
	}
	left, top, right, bottom := math.Inf(1), math.Inf(1), math.Inf(-1), math.Inf(-1)
	for _, p := range points {
		x, y := flatten(p)
		left, top, right, bottom = min(left, x), min(top, y), max(right, x), max(bottom, y)
	}
	const leastSpan = 0.001 // degrees
	zoom := min((width-2*margin)/max(right-left, leastSpan), (maxHeight-2*margin)/max(bottom-top, leastSpan))
	d.Height = int(zoom*(bottom-top)) + 2*margin
	place := func(p geo.Point) (x, y float64) {
		x, y = flatten(p)
		return width/2 + zoom*(x-(left+right)/2), margin + zoom*(y-top)
	}
	metresPerUnit := geo.Radius * math.Pi / 180 / zoom
	for i, s := range d.Strokes {
		d.Strokes[i].Path = pathOf(geo.Simplify(s.lines, metresPerUnit/4), 50*metresPerUnit, place)
	}
	for i, m := range d.Marks {
		x, y := place(m.at)
		d.Marks[i].X, d.Marks[i].Y = int(math.Round(x)), int(math.Round(y))
	}
	bar := math.Pow(10, math.Floor(math.Log10(metresPerUnit*width/3)))
	d.Scale, d.ScaleText = math.Round(bar/metresPerUnit), strings.Replace(kilometres(bar/1000), ".0 ", " ", 1)
	return d
}

// pathOf writes lines as SVG path data, in edges of at most some metres.
func pathOf(lines []geo.Line, longest float64, place func(geo.Point) (x, y float64)) string {
	var path strings.Builder
	for _, line := range lines {
		lastX := math.Inf(1)
		for _, p := range line.Divide(longest) {
			x, y := place(p)
			command := 'L'
			if math.Abs(x-lastX) > width/2 { // its start, or the far side of the Earth
				command = 'M'
			}
			fmt.Fprintf(&path, "%c%.1f %.1f", command, x, y)
			lastX = x
		}
	}
	return path.String()
}
