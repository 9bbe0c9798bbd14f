package remote

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/pced/pced/internal/cli/term"
	"github.com/pced/pced/internal/controller/view"
	"github.com/pced/pced/internal/controller/whatif"
)

// bookingsShown is how many of a link's bookings fit in a table.
const bookingsShown = 3

var linkList = listing[view.Link]{
	path: "/links", headings: []string{"FROM", "TO", "LINK", "CAPACITY", "BOOKED", "LOAD", "BOOKED BY"}, right: []int{3, 4, 5},
	filters: []filter{
		byName,
		{name: "node", usage: "only those of this `ROUTER`, or of another node, link or risk given"},
		{name: "link", usage: "only the link `A,B`, or that of a circuit ID"},
		{name: "srlg", usage: "only those that have this `RISK`"},
		{name: "tag", usage: "only those that have, or touch a router that has, the tag `KEY=VALUE`"},
		{name: "booked", usage: "only those that some LSP books", toggle: true},
		{name: "over", usage: "only those that are booked over this many `PERCENT`"},
		{name: "bookings", usage: "with --json, list up to `N` bookings of each (default 20)"},
	},
	row: func(l *view.Link) []any {
		var bookers []string
		for _, b := range l.Bookings[:min(len(l.Bookings), bookingsShown)] {
			bookers = append(bookers, b.Name+" "+term.Bandwidth(b.BandwidthBPS))
		}
		if rest := l.Bookers - len(bookers); rest > 0 {
			bookers = append(bookers, fmt.Sprint("and ", rest, " more"))
		}
		return []any{l.From, l.To, l.Name, capacity(&l.Load), term.Bandwidth(l.BookedBPS), percent(&l.Load), words(bookers)}
	},
}

func capacity(l *view.Load) string {
	if l.CapacityBPS == nil {
		return "-"
	}
	return term.Bandwidth(*l.CapacityBPS)
}

func percent(l *view.Load) term.Styled {
	const nearlyFull, full = 90, 100
	if l.Percent == nil {
		return term.Plain.Of("-")
	}
	style := term.Plain
	if *l.Percent > full {
		style = term.Bad
	} else if *l.Percent > nearlyFull {
		style = term.Warn
	}
	return style.Of(fmt.Sprintf("%.0f%%", *l.Percent))
}

var worstLoadList = listing[whatif.WorstLoad]{
	headings: []string{"FROM", "TO", "LINK", "NOW", "AT WORST", "LOAD", "AFTER THE LOSS OF"}, right: []int{3, 4, 5},
	row: func(l *whatif.WorstLoad) []any {
		return []any{l.From, l.To, l.Name, term.Bandwidth(l.NowBPS), term.Bandwidth(l.BookedBPS), percent(&l.Load), cmp.Or(strings.TrimSpace(l.Kind+" "+l.Failure), "-")}
	},
}

var loadChangeList = listing[view.LoadChange]{
	headings: []string{"FROM", "TO", "LINK", "NOW", "THEN", "LOAD"}, right: []int{3, 4, 5},
	row: func(l *view.LoadChange) []any {
		return []any{l.From, l.To, l.Name, term.Bandwidth(l.BeforeBPS), term.Bandwidth(l.BookedBPS), percent(&l.Load)}
	},
}

// printDisplaced lists the LSPs that would have to make room, if any.
func printDisplaced(p *term.Printer, displaced []view.Booking) {
	if len(displaced) == 0 {
		return
	}
	p.Printf("\n%s\n", term.Warn.Of("It would displace "+term.Count(len(displaced), "LSP")+":"))
	table := term.NewTable()
	table.Indent = "  "
	for _, b := range displaced {
		priority := ""
		if b.Priority != nil {
			priority = fmt.Sprint("priority ", *b.Priority)
		}
		table.Row(b.Name, "from "+b.From, term.Bandwidth(b.BandwidthBPS), priority)
	}
	p.Table(table)
}
