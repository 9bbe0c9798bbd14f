package ask

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/cli/term"
	"github.com/pced/pced/internal/spec/query"
)

// printProof says whether a better answer can exist than one in which so many have a path.
func printProof(p *term.Printer, answer *query.Answer, found int) {
	if answer.Fallback != "" {
		p.Printf("%s %s.\n", term.Warn.Of("The default search answered instead:"), answer.Fallback)
	}
	by := ""
	if answer.Algorithm != string(compute.Auto) {
		by = " by " + answer.Algorithm
	}
	switch {
	case answer.Proved && found == 0:
		p.Printf("Proved%s: there is no such path.\n", by)
		return
	case answer.Proved:
		p.Printf("%s%s: no better answer exists.\n", term.Good.Of("Proved best"), by)
		return
	case found < len(answer.Paths):
		p.Printf("%s%s: more paths may exist.\n", term.Warn.Of("Not proved"), by)
	default:
		p.Printf("%s%s%s.\n", term.Warn.Of("Not proved best"), by, gapText(answer.Gap))
	}
	switch {
	case answer.SharingProved:
		p.Printf("  It is proved that no answer shares less.\n")
	case len(answer.Settled) > 0:
		p.Printf("  It is proved that the best answer shares as much in: %s.\n", settledText(answer.Settled))
	}
	if why := limits[answer.Limit]; why != "" {
		p.Printf("  %s.\n", why)
	}
}

// limits says what each [compute.Limit] means to a user.
var limits = map[string]string{
	compute.TimeLimit.String():      "The time ran out; a longer --search-budget may help",
	compute.MemoryLimit.String():    "The search reached its memory limit, so more time would not help",
	compute.SizeLimit.String():      "The request is too large to search all at once, so more time would not help",
	compute.HeuristicLimit.String(): "This algorithm is a heuristic; the default one gives proofs",
}

func settledText(kinds []string) string {
	words := make([]string, len(kinds))
	for i, kind := range kinds {
		words[i] = map[string]string{"node": "nodes", "link": "links", "srlg": "risks", "downtime": "downtime"}[kind]
	}
	return strings.Join(words, ", ")
}

func gapText(gap *query.Gap) string {
	if gap == nil {
		return ""
	}
	var fewer []string
	if gap.MinutesPerYear > 0 {
		fewer = append(fewer, Downtime(gap.MinutesPerYear)+" of downtime a year")
	}
	for _, kind := range []struct {
		n    int
		name string
	}{{gap.Nodes, "node"}, {gap.Links, "link"}, {gap.SRLGs, "SRLG"}} {
		if kind.n > 0 {
			fewer = append(fewer, term.Count(kind.n, kind.name))
		}
	}
	switch {
	case len(fewer) > 0:
		return ": the best may share up to " + strings.Join(fewer, ", ") + " less"
	case gap.Cost > 0:
		return fmt.Sprintf(": the best may cost up to %d less", gap.Cost)
	}
	return ""
}

// PrintRemedies writes the ways to ask for less, one to a line.
func PrintRemedies(p *term.Printer, remedies []query.Remedy) {
	if len(remedies) == 0 {
		return
	}
	p.Printf("\nWhat would work:\n")
	for _, r := range remedies {
		switch s := r.Shared; {
		case r.Disjoint:
			p.Printf("  %s: the paths are disjoint\n", r)
		case s != nil:
			p.Printf("  %s: the paths share %s\n", r, firstFew(unwanted(s)))
		default:
			p.Printf("  %s\n", r)
		}
	}
}

// unwanted names all that a group shares and was asked not to.
func unwanted(s *query.Shared) (names []string) {
	for _, risk := range s.SRLGs {
		if slices.Contains(s.Asked, "srlg") {
			names = append(names, risk.String())
		}
	}
	if names = append(names, s.Tags...); slices.Contains(s.Asked, "node") {
		names = append(names, s.Nodes...)
	}
	return append(names, s.Links...)
}
