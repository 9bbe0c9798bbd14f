package risks

import (
	"errors"
	"fmt"
)

// A Kind is a way in which a catalogue does not fit a topology.
type Kind uint8

// The kinds, the gravest first.
const (
	Unmatched Kind = iota // names a link or an SRLG that has never been seen
	Ambiguous             // fits several links, and was put on all of them
	Unread                // part of the file was not read, or may have been meant otherwise
	Lookalike             // two risks are named so alike that they may be one
	Down                  // names a link or an SRLG that was there before
)

// Kinds returns every kind.
func Kinds() []Kind { return []Kind{Unmatched, Ambiguous, Unread, Lookalike, Down} }

// String returns the kind's name in lower case.
func (k Kind) String() string {
	return [...]string{"unmatched", "ambiguous", "unread", "lookalike", "down"}[k]
}

// IsFault reports whether the catalogue must be corrected if the topology is
// the whole network.
func (k Kind) IsFault() bool { return k <= Ambiguous }

// A Problem is a line of the catalogue that does not fit the topology.
type Problem struct {
	Kind   Kind
	Line   int    // 0 if the detail gives it
	Risk   string // empty if the line is about a circuit or a router
	Detail string
}

func (p Problem) String() string {
	if p.Line == 0 {
		return p.Detail
	} else if p.Risk == "" {
		return fmt.Sprintf("line %d: %s", p.Line, p.Detail)
	}
	return fmt.Sprintf("line %d: risk %q: %s", p.Line, p.Risk, p.Detail)
}

// A Report says how well a catalogue fitted a topology.
type Report struct {
	Problems []Problem // by kind, then by line
	New      []Problem // those that the overlay's previous report lacked
}

// Count returns the number of problems of one kind.
func (r Report) Count(kind Kind) (n int) {
	for _, p := range r.Problems {
		if p.Kind == kind {
			n++
		}
	}
	return n
}

// maxListed is how many problems an error or a topology's warnings spell out.
const maxListed = 100

// list words the first problems, each after a prefix.
func list(prefix string, problems []Problem) (lines []string) {
	for _, p := range problems[:min(len(problems), maxListed)] {
		lines = append(lines, prefix+p.String())
	}
	if more := len(problems) - maxListed; more > 0 {
		lines = append(lines, fmt.Sprintf("%sand %d more", prefix, more))
	}
	return lines
}

// faults returns the problems that are faults as one error, nil if none is.
func (r Report) faults(path string) error {
	var errs []error
	for _, line := range list(path+": ", r.Problems[:r.Count(Unmatched)+r.Count(Ambiguous)]) {
		errs = append(errs, errors.New(line))
	}
	return errors.Join(errs...)
}
