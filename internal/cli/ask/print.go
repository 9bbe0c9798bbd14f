package ask

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/pced/pced/internal/cli/term"
	"github.com/pced/pced/internal/spec/query"
)

// Print writes an answer for people.
func Print(p *term.Printer, answer *query.Answer) {
	found, group := 0, len(answer.Paths) > 1
	for i := range answer.Paths {
		path, title := &answer.Paths[i], "Path"
		if group {
			title = fmt.Sprint("Path ", i+1)
		}
		if printPath(p, title, path); path.Route != nil {
			found++
			if a := path.Availability; group && a != nil && a.MinutesPerYear > 0 {
				p.Printf("  available %s\n", Availability(a))
			}
			PrintUnknown(p, unsurveyed(answer, path), path.Untagged)
		}
		p.Printf("\n")
	}
	if answer.Shared != nil && found > 1 {
		PrintShared(p, answer.Shared)
	}
	if found > 0 {
		PrintAvailability(p, answer.Availability)
	}
	printProof(p, answer, found)
	PrintRemedies(p, answer.Remedies)
}

// unsurveyed returns a path's unsurveyed part if the answer rests on risk data.
func unsurveyed(answer *query.Answer, path *query.Path) *query.Unsurveyed {
	if answer.Shared != nil && slices.Contains(answer.Shared.Asked, "srlg") || answer.Availability != nil && answer.MinutesPerYear > 0 {
		return path.Unsurveyed
	}
	return nil
}

// Status returns the error with which a command ends after it has printed an
// answer: nil if every member has a path.
func Status(answer *query.Answer) error {
	if slices.ContainsFunc(answer.Paths, func(p query.Path) bool { return p.NoPath != nil }) {
		return term.Exit(term.ExitNegative, nil)
	}
	return nil
}

// printPath writes one path under a title.
func printPath(p *term.Printer, title string, path *query.Path) {
	p.Printf("%s, %s to %s: ", term.Bold.Of(title), path.From, path.To)
	if path.NoPath != nil {
		p.Printf("%s\n  %s\n", term.Bad.Of("no path"), path.NoPath.Detail)
		return
	}
	p.Printf("%s\n", totals(path.Route))
	p.Printf("  %s\n", Course(path.Route))
	if printSegments(p, path.Route); path.Reverse != nil {
		p.Printf("  back on the same links: %s\n", totals(path.Reverse))
		printSegments(p, path.Reverse)
	}
}

func printSegments(p *term.Printer, path *query.Route) {
	sids := term.NewTable()
	sids.Indent = "  "
	for i, s := range path.Segments {
		sid, where := s.SID, s.To
		if s.Label != nil {
			sid = fmt.Sprint(*s.Label)
		}
		if s.From != "" {
			where = s.From + " > " + s.To
		}
		if s.Algorithm != 0 {
			where += fmt.Sprint(", algorithm ", s.Algorithm)
		}
		sids.Row(fmt.Sprint("SID ", i+1), sid, s.Type+" "+where)
	}
	p.Table(sids)
	if n := len(path.Containers); 0 < n && n < len(path.Segments) {
		p.Printf("  packed into %s: %s\n", term.Count(n, "container"), strings.Join(path.Containers, " "))
	}
	if path.WithoutAlgorithm {
		p.Printf("  %s it left no path.\n", term.Warn.Of("Without the algorithm:"))
	}
}

// Course tells in one line where a route runs, as "oslo > kiel -[C-101]> rome" with the
// circuits that have an ID.
func Course(r *query.Route) string {
	arrow := func(hop query.Hop) string {
		if hop.Circuit == "" {
			return " > "
		}
		return " -[" + hop.Circuit + "]> "
	}
	if r.Nodes == nil {
		var links []string
		for _, hop := range r.Links {
			links = append(links, hop.From+arrow(hop)+hop.To)
		}
		return "equal-cost branches over " + strings.Join(links, ", ")
	}
	var course strings.Builder
	for i, node := range r.Nodes {
		if course.WriteString(node); i < len(r.Links) {
			course.WriteString(arrow(r.Links[i]))
		} else if i+1 < len(r.Nodes) {
			course.WriteString(" > ")
		}
	}
	return course.String()
}

func totals(r *query.Route) string {
	parts := []string{fmt.Sprintf("cost %d (%s)", r.Cost, r.Metric), term.Count(int(r.Hops), "hop")}
	if r.DelayUS != nil {
		parts = append(parts, "delay "+term.Delay(*r.DelayUS))
	}
	if r.JitterUS != nil {
		parts = append(parts, "jitter "+term.Delay(*r.JitterUS))
	}
	if r.LossPercent != nil {
		parts = append(parts, fmt.Sprintf("loss %.4g%%", *r.LossPercent))
	}
	if r.LengthKm > 0 {
		parts = append(parts, kilometres(r.LengthKm))
	}
	return strings.Join(parts, ", ")
}

// PrintShared writes whether a group is disjoint, and all that it shares.
func PrintShared(p *term.Printer, s *query.Shared) {
	verdict := term.Good.Of("Disjoint")
	if len(s.Holds) < len(s.Asked) || len(s.Links)+len(s.Tags) > 0 {
		verdict = term.Bad.Of("Not fully disjoint")
	}
	// A router may signal a group that asks for no kind. It is judged by its links.
	p.Printf("%s (%s).\n", verdict, strings.Join(append([]string{cmp.Or(strings.Join(s.Asked, ", "), "link")}, s.DifferIn...), ", "))
	list := func(kind string, asked bool, names []string) {
		if len(names) == 0 {
			return
		}
		note := ""
		if !asked {
			note = ", as allowed"
		}
		p.Printf("  shares %s%s: %s\n", term.Count(len(names), kind), note, strings.Join(names, ", "))
	}
	risks := make([]string, len(s.SRLGs))
	for i, risk := range s.SRLGs {
		risks[i] = risk.String()
	}
	list("node", slices.Contains(s.Asked, "node"), s.Nodes)
	list("link", true, s.Links)
	list("risk", slices.Contains(s.Asked, "srlg"), risks)
	list("tag", true, s.Tags)
	if s.MinutesPerYear != nil && *s.MinutesPerYear > 0 {
		p.Printf("  what they share is down %s a year\n", Downtime(*s.MinutesPerYear))
	}
	if s.DelayDifferenceUS != nil {
		p.Printf("  the delays differ by %s\n", term.Delay(*s.DelayDifferenceUS))
	}
	printLocalRepair(p, s.LocalRepair)
}
