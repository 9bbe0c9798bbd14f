package report

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/plant/geo"
	"github.com/pced/pced/internal/spec/query"
	"github.com/pced/pced/ted"
)

// A Search answers a request, which it may change.
type Search func(context.Context, *compute.Request) (*compute.Result, error)

// A Service is some legs that should not fail together.
type Service struct {
	Name  string
	Basis string // where the legs' paths come from, as a sentence
	Legs  []Leg
	Group compute.Group
	// Search finds out what the legs could avoid.
	Search Search
}

// A Leg is one path. Its Member has its arcs as Fixed, or none.
type Leg struct {
	Name, From, To string
	Member         compute.Member
	// Flaw says why it has no path, or why the path is uncertain.
	Flaw string
}

// Plan returns a service with the best paths for a request that has at most one group.
func Plan(ctx context.Context, snap *ted.Snapshot, name string, req *compute.Request, search Search) (Service, error) {
	s := Service{Name: name, Search: search, Basis: "The paths are the best that this network has. No router was asked where the traffic runs."}
	res, err := search(ctx, req)
	if err != nil {
		return s, fmt.Errorf("%s: %w", name, err)
	} else if !res.Proved {
		s.Basis = "The paths are the best that were found in the time allowed. No router was asked where the traffic runs."
	}
	if len(req.Groups) > 0 {
		s.Group = req.Groups[0]
	}
	for i, m := range req.Members {
		leg := Leg{Name: fmt.Sprint("Leg ", i+1), From: snap.Node(m.From).Name, To: snap.Node(m.To).Name, Member: m}
		if leg.Member.Fixed = res.Paths[i].Arcs; res.Paths[i].NoPath != nil {
			leg.Flaw = res.Paths[i].NoPath.Detail
		}
		s.Legs = append(s.Legs, leg)
	}
	return s, nil
}

// A Section is what the page says of a service.
type Section struct {
	Name, Basis string
	Verdict
	Legs         []legFacts
	Shared       []sharedPart
	Carriers     []string // that several legs use
	Approach     *approach
	EndRadiusKm  float64
	Availability *query.Availability // nil if nothing is said to fail
	Map          *drawing
}

type legFacts struct {
	Leg
	Style        int
	Circuits     []circuitFacts
	Carriers     []string
	LengthKm     float64 // 0 unless every circuit states its own
	Unsurveyed   *query.Unsurveyed
	Untagged     []query.Untagged
	Unrouted     int // circuits, which includes the unsurveyed ones
	Availability *query.Availability

	lines []geo.Line
}

// An approach is where two legs are closest.
type approach struct {
	Legs    [2]string
	Metres  float64
	Where   string
	Partial bool // some circuits have no route

	at geo.Point
}

// Distance writes Metres.
func (a *approach) Distance() string {
	if a.Metres < 1 {
		return "0 m"
	}
	return kilometres(a.Metres / 1000)
}

// closeBy is the distance, in metres, within which one digger or landslide may cut two routes.
// It is also the default of pced risks derive.
const closeBy = 200

func (r *Report) describeService(ctx context.Context, s *Service) (*Section, error) {
	section := &Section{Name: s.Name, Basis: s.Basis, EndRadiusKm: r.EndRadius / 1000}
	var routed []compute.Member
	var paths [][]ted.ArcID
	users := map[string]int{}
	for i, leg := range s.Legs {
		facts := r.describeLeg(leg, s.Group.DifferIn)
		facts.Style = i % legStyles
		if section.Legs = append(section.Legs, facts); len(leg.Member.Fixed) > 0 {
			routed, paths = append(routed, leg.Member), append(paths, leg.Member.Fixed)
		}
		for _, carrier := range facts.Carriers {
			if users[strings.ToLower(carrier)]++; users[strings.ToLower(carrier)] == 2 {
				section.Carriers = append(section.Carriers, carrier)
			}
		}
	}
	if len(routed) > 1 {
		var err error
		if section.Shared, err = r.describeSharing(ctx, s, routed); err != nil {
			return nil, err
		}
	}
	section.Availability, section.Approach = r.availability(paths...), r.closestApproach(section.Legs)
	section.judge(len(routed), r.Snapshot.Topology().Stale)
	section.Map = r.drawService(section)
	return section, nil
}

// availability is nil where there is no figure to give.
func (r *Report) availability(paths ...[]ted.ArcID) *query.Availability {
	if a := query.DescribeAvailability(r.Snapshot, paths...); len(paths) > 0 && a.MinutesPerYear > 0 {
		return a
	}
	return nil
}

func (r *Report) describeLeg(leg Leg, differIn []string) legFacts {
	facts, arcs := legFacts{Leg: leg}, leg.Member.Fixed
	if len(arcs) == 0 {
		return facts
	}
	facts.Unsurveyed, facts.Availability = query.DescribeUnsurveyed(r.Snapshot, arcs), r.availability(arcs)
	facts.Untagged = query.DescribeUntagged(r.Snapshot, &leg.Member, differIn, arcs)
	measured, left := true, map[ted.NodeID]bool{}
	for _, a := range arcs {
		c, lines := r.describeCircuit(a), r.route(a.Link())
		facts.Circuits, facts.lines, facts.LengthKm = append(facts.Circuits, c), append(facts.lines, lines...), facts.LengthKm+c.LengthKm
		if lines == nil {
			facts.Unrouted++
		}
		if c.Carrier != "" && !slices.ContainsFunc(facts.Carriers, func(known string) bool { return strings.EqualFold(known, c.Carrier) }) {
			facts.Carriers = append(facts.Carriers, c.Carrier)
		}
		// Equal-cost branches have no one length.
		measured, left[r.Snapshot.From(a)] = measured && c.LengthKm > 0 && !left[r.Snapshot.From(a)], true
	}
	if !measured {
		facts.LengthKm = 0
	}
	return facts
}

func (r *Report) route(l ted.LinkID) []geo.Line {
	lines := slices.DeleteFunc(geo.Lines(r.Snapshot.Link(l).Plant().Route), func(line geo.Line) bool { return len(line) < 2 })
	if len(lines) == 0 {
		return nil
	}
	return lines
}

// closestApproach is nil unless two legs have routes away from their common ends.
func (r *Report) closestApproach(legs []legFacts) (closest *approach) {
	var sites geo.Sites
	for i, a := range legs {
		for _, arc := range a.Member.Fixed {
			for _, n := range [...]ted.NodeID{r.Snapshot.From(arc), r.Snapshot.To(arc)} {
				if p, placed := geo.Position(r.Snapshot.Node(n)); placed {
					sites.Add(r.Snapshot.Node(n).Name, p)
				}
			}
		}
		for _, b := range legs[:i] {
			if a.lines == nil || b.lines == nil {
				continue
			}
			p, q, found := geo.Closest(a.lines, b.lines, r.commonEnds(&a.Member, &b.Member), r.EndRadius)
			if found && (closest == nil || geo.Distance(p, q) < closest.Metres) {
				closest = &approach{Legs: [2]string{b.Name, a.Name}, Metres: geo.Distance(p, q), at: geo.Line{p, q}.Middle()}
			}
		}
	}
	if closest != nil {
		closest.Where = sites.Describe(closest.at)
		closest.Partial = slices.ContainsFunc(legs, func(leg legFacts) bool { return leg.Unrouted > 0 })
	}
	return closest
}

func (r *Report) commonEnds(a, b *compute.Member) (ends []geo.Point) {
	for _, n := range [...]ted.NodeID{a.From, a.To} {
		if r.EndRadius == 0 || n != b.From && n != b.To {
			continue
		} else if p, placed := geo.Position(r.Snapshot.Node(n)); placed {
			ends = append(ends, p)
		} else {
			ends = append(ends, r.meeting(n, a, b)...)
		}
	}
	return ends
}

// meeting stands in for the position of two legs' common end: it is where the routes of their
// circuits there end together, if that is one place.
func (r *Report) meeting(n ted.NodeID, a, b *compute.Member) []geo.Point {
	endsAt := func(m *compute.Member) (ends []geo.Point) {
		for _, arc := range m.Fixed {
			if r.Snapshot.From(arc) == n || r.Snapshot.To(arc) == n {
				ends = append(ends, geo.Ends(r.route(arc.Link()))...)
			}
		}
		return ends
	}
	theirs := endsAt(b)
	common := slices.DeleteFunc(endsAt(a), func(p geo.Point) bool { return geo.Nearest(p, theirs) > closeBy })
	// Two circuits in parallel meet at both ends. Any others might meet at the wrong one.
	if len(common) > 1 && len(a.Fixed)+len(b.Fixed) > 2 {
		return nil
	}
	return common
}

// judge calls a service diverse only if nothing is shared, close or unknown.
func (s *Section) judge(routed int, stale bool) {
	for _, leg := range s.Legs {
		if len(leg.Circuits) == 0 {
			s.add("bad", "Not protected", "%s has no path: %s.", leg.Name, cmp.Or(leg.Flaw, "none is known"))
		}
	}
	if routed < 2 && s.Grade == "" {
		s.add("bad", "Not protected", "It has fewer than two legs.")
	}
	for _, part := range s.Shared {
		s.add("bad", "Not diverse", `The legs share the %s "%s".`, part.Kind, part.Name)
	}
	if s.Approach != nil && s.Approach.Metres <= closeBy {
		s.add("doubt", "Not shown to be diverse", "The legs come within %s of each other, %s.", s.Approach.Distance(), s.Approach.Where)
	}
	for _, leg := range s.Legs {
		if leg.Unsurveyed != nil {
			s.add("doubt", "Not shown to be diverse", "%s has no route or risk data for %d of its %s.",
				leg.Name, len(leg.Unsurveyed.Links), count(leg.Unsurveyed.Of, "circuit"))
		}
		for _, u := range leg.Untagged {
			s.add("doubt", "Not shown to be diverse", "%s has parts of unknown %s: %s.", leg.Name, u.Key, strings.Join(slices.Concat(u.Nodes, u.Links), ", "))
		}
		if leg.Flaw != "" && len(leg.Circuits) > 0 {
			s.add("doubt", "Not shown to be diverse", "The path of %s is in doubt: %s.", leg.Name, leg.Flaw)
		}
	}
	if stale {
		s.add("doubt", "Not shown to be diverse", "The topology is out of date, since its source was lost.")
	}
	if s.Grade == "" {
		s.add("good", "Diverse", "By the records, the legs share no circuit, no risk and no site between their ends.")
		if slices.ContainsFunc(s.Legs, func(leg legFacts) bool { return leg.Unrouted > 0 }) {
			s.add("", "", "That rests on lists of risks: some circuits have no route to compare.")
		}
	}
}
