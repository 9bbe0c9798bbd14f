package view

import (
	"time"

	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/ted"
)

// A Drain is a drain with how far it has come.
type Drain struct {
	intent.Drain
	// Active says that it is in force: its window, or the lead before it, has begun.
	Active bool   `json:"active"`
	State  string `json:"state,omitempty"` // see [Drain.StateAt]
	// Remaining counts the LSPs that still touch it, and LSPs lists the first of them.
	Remaining int    `json:"remaining"`
	LSPs      []LSP  `json:"lsps"`
	Unknown   string `json:"unknown,omitempty"` // what of it the topology lacks
}

// StateAt returns "planned", "in use", "unknown", "clear", "over" or "cancelled". It is "clear"
// only if no known LSP is in the way of the work.
func (d *Drain) StateAt(now time.Time) string {
	switch {
	case !d.Active && d.Over(now) && d.Notice != nil && d.Notice.Status == intent.Cancelled:
		return intent.Cancelled
	case !d.Active && d.Over(now):
		return "over"
	case !d.Active:
		return "planned"
	case d.Remaining > 0:
		return "in use"
	case d.Unknown != "":
		return "unknown"
	}
	return "clear"
}

// Drains lists all drains, each with up to limit of the LSPs that remain on it.
func (v *View) Drains(limit int) []Drain {
	drains := make([]Drain, len(v.state.Drains))
	closing := map[lspdb.Link][]int{}
	for i, d := range v.state.Drains {
		drains[i] = Drain{Drain: d, Active: v.state.Active[d.Name] != nil, LSPs: []LSP{}}
		links, err := v.index.LinksOf(d.Resources)
		if err != nil {
			drains[i].Unknown = err.Error()
		}
		for link := range links {
			closing[link] = append(closing[link], i)
		}
	}
	if len(closing) == 0 {
		return drains
	}
	counted := make([]ted.Optional[lspdb.ID], len(drains))
	for l := range v.db.LSPs(0) {
		if !l.Reported.Works() {
			continue
		}
		for _, a := range l.Reported.Arcs {
			for _, i := range closing[a.Link()] {
				if d := &drains[i]; counted[i] != ted.Some(l.ID) {
					if counted[i], d.Remaining = ted.Some(l.ID), d.Remaining+1; len(d.LSPs) < limit {
						d.LSPs = append(d.LSPs, v.DescribeLSP(l))
					}
				}
			}
		}
	}
	return drains
}
