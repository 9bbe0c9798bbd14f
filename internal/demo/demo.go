// Package demo holds the network of "pced demo", and the questions that show
// what pced is for.
package demo

import (
	"context"
	_ "embed"

	"github.com/pced/pced/pcep"
	"github.com/pced/pced/ted"
	"github.com/pced/pced/ted/topofile"
)

//go:embed backbone.yaml
var backbone []byte

// Backbone returns an invented network between real European cities. Its TE
// metrics are kilometres of fibre.
func Backbone() (*ted.Topology, error) { return topofile.Parse(backbone) }

// A Story is a pair of cities between which protection is harder than it looks.
type Story struct {
	Title    string
	From, To string
	Lesson   string // what is true of the backbone between them

	// The usual approach, where it is part of the lesson.
	Usual    string
	tryUsual func(*Router, context.Context, string, string) (*Pair, error)
}

// Stories returns the stories in the order of telling.
func Stories() []Story {
	return []Story{
		{
			Title: "The trap", From: "Lisbon", To: "Paris",
			Lesson:   "The shortest path blocks every other way out of Portugal.",
			Usual:    "Take the shortest path, remove its links, and search again",
			tryUsual: (*Router).removeAndRepeat,
		},
		{
			Title: "The hidden duct", From: "London", To: "Milan",
			Lesson:   "The links from London to Paris and to Brussels lie in one duct.",
			Usual:    "Take the cheapest pair that has no link in common",
			tryUsual: (*Router).linkDisjoint,
		},
		{
			Title: "The risk that remains", From: "Stockholm", To: "Frankfurt",
			Lesson: "Every way south from Sweden takes the same bridge.",
		},
	}
}

// An Outcome is what the PCE answered in a story.
type Outcome struct {
	Usual *Pair // nil if the story has no usual approach
	Best  *Pair // node- and SRLG-disjoint as far as possible, as SID lists
}

// Play asks a story's questions.
func (r *Router) Play(ctx context.Context, s Story) (o Outcome, err error) {
	if s.tryUsual != nil {
		if o.Usual, err = s.tryUsual(r, ctx, s.From, s.To); err != nil {
			return o, err
		}
	}
	o.Best, err = r.disjoint(ctx, s.From, s.To, pcep.SetupSR, pcep.DisjointNode|pcep.DisjointSRLG)
	return o, err
}
