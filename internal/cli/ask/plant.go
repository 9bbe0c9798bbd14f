package ask

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/pced/pced/internal/cli/term"
	"github.com/pced/pced/internal/spec/query"
)

// PrintAvailability writes how often at least one path works, and what costs the most. It
// writes nothing if nothing is known to fail.
func PrintAvailability(p *term.Printer, a *query.Availability) {
	if a == nil || a.MinutesPerYear == 0 {
		return
	}
	p.Printf("Available %s.\n", Availability(a))
	causes := term.NewTable().AlignRight(0)
	causes.Indent = "  "
	for _, c := range a.Costliest {
		causes.Row(Downtime(c.MinutesPerYear), map[string]string{"node": "router", "link": "link", "srlg": "risk"}[c.Kind], c.Name)
	}
	p.Table(causes)
}

// Availability returns such words as "99.9812% of the time, down 98.9 min a year".
func Availability(a *query.Availability) string {
	// Three digits past the leading nines, and rounded down: 100% is only what never fails.
	const mostDecimals = 10
	decimals := min(max(2-int(math.Floor(math.Log10(max(100-a.Percent, 1e-20)))), 0), mostDecimals)
	scale := math.Pow10(decimals)
	percent := math.Floor(a.Percent*scale+1e-3) / scale
	if a.MinutesPerYear > 0 {
		percent = min(percent, (100*scale-1)/scale)
	}
	text := strconv.FormatFloat(percent, 'f', -1, 64) + "% of the time, down " + Downtime(a.MinutesPerYear) + " a year"
	if a.AtLeast {
		return "at least " + text + " at most"
	}
	return text
}

// Downtime returns some minutes as "98.9 min", with three digits or all before the point.
func Downtime(minutes float64) string {
	switch {
	case minutes >= 100 || minutes == 0:
		return fmt.Sprintf("%.0f min", minutes)
	case minutes >= 0.001:
		return fmt.Sprintf("%.3g min", minutes)
	}
	return "under 0.001 min"
}

// PrintUnknown writes what the records do not say about a path.
func PrintUnknown(p *term.Printer, unsurveyed *query.Unsurveyed, untagged []query.Untagged) {
	if u := unsurveyed; u != nil {
		length := ""
		if u.LengthKm > 0 {
			length = ", " + kilometres(u.LengthKm)
		}
		p.Printf("  %s no route or risk data for %d of %s%s: %s\n",
			term.Warn.Of("unsurveyed:"), len(u.Links), term.Count(u.Of, "link"), length, firstFew(u.Links))
	}
	for _, u := range untagged {
		if len(u.Links) > 0 {
			p.Printf("  %s no %s is known for %s: %s\n", term.Warn.Of("untagged:"), u.Key, term.Count(len(u.Links), "link"), firstFew(u.Links))
		}
		if len(u.Nodes) > 0 {
			p.Printf("  %s no %s is known for %s: %s\n", term.Warn.Of("untagged:"), u.Key, term.Count(len(u.Nodes), "router"), firstFew(u.Nodes))
		}
	}
}

func kilometres(km float64) string {
	return strconv.FormatFloat(math.Round(km*10)/10, 'f', -1, 64) + " km"
}

func firstFew(names []string) string {
	const most = 4
	if len(names) > most+1 {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}
