package query

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/ted"
)

// A Remedy is a way to ask for less, with which a search has found every path.
type Remedy struct {
	// Changes are all needed. There are several only if no single change will do.
	Changes []Change `json:"changes"`
	// Disjoint says that the paths then share nothing that they were asked not to.
	Disjoint bool `json:"disjoint,omitempty"`
	// Shared is what they would share otherwise.
	Shared *Shared `json:"shared,omitempty"`
}

// A Change loosens one constraint. Its values are written as the flag takes them.
type Change struct {
	Flag  string `json:"flag"`            // such as "max-delay"
	Asked string `json:"asked,omitempty"` // absent for a switch
	// Nearest is the value closest to Asked that works. If absent, the constraint has to go.
	Nearest string `json:"nearest,omitempty"`
	// Unproved says that the time ran out, and a value closer to Asked may work too.
	Unproved bool `json:"unproved,omitempty"`
}

// String returns such words as "--max-delay 13ms instead of 12ms" or "without --strict".
func (c Change) String() string {
	text := strings.TrimSpace("without --" + c.Flag + " " + c.Asked)
	switch {
	case c.Flag == DrainsFlag:
		text = "without the drains in force"
	case c.Nearest != "":
		text = "--" + c.Flag + " " + c.Nearest + " instead of " + c.Asked
	}
	if c.Unproved {
		text += " (a smaller change may do)"
	}
	return text
}

// String lists the changes.
func (r Remedy) String() string {
	words := make([]string, len(r.Changes))
	for i, c := range r.Changes {
		words[i] = c.String()
	}
	return strings.Join(words, ", and ")
}

// A Searcher answers requests, as [compute.Searcher] does.
type Searcher interface {
	Compute(ctx context.Context, snap *ted.Snapshot, req *compute.Request, opts compute.Options) (*compute.Result, error)
}

// maxDiagnosis is the most time that [Diagnose] takes, whatever the budget.
const maxDiagnosis = 5 * time.Second

// Diagnose finds the constraints that are to blame if a request with at most one group is
// proved to leave a member without a path, or its paths to share. It asks again for less,
// and takes at most one more budget for all of that.
func Diagnose(ctx context.Context, s Searcher, snap *ted.Snapshot, req *compute.Request, res *compute.Result, opts compute.Options) []Remedy {
	budget := min(cmp.Or(opts.Budget, maxDiagnosis), maxDiagnosis)
	d := diagnosis{ctx: ctx, searcher: s, snap: snap, deadline: time.Now().Add(budget)}
	var remedies []Remedy
	missing, proved := lacksPath(res)
	if missing && proved {
		remedies = d.remedies(req, dialsOf(snap, req))
	}
	fallsShort := missing && proved || res.SharingProved && !isDisjoint(req, res)
	if len(req.Groups) != 1 || req.Groups[0].Strict || !fallsShort ||
		len(remedies) > 0 && !slices.ContainsFunc(remedies, func(r Remedy) bool { return !r.Disjoint }) {
		return remedies
	}
	strict := cloned(req)
	strict.Groups[0].Strict = true
	for _, r := range d.remedies(strict, dialsOf(snap, req)) {
		if !slices.ContainsFunc(remedies, func(known Remedy) bool { return slices.Equal(known.Changes, r.Changes) }) {
			remedies = append(remedies, r)
		}
	}
	return remedies
}

// lacksPath reports whether some member has no path, and whether it is proved that not all can.
func lacksPath(res *compute.Result) (missing, proved bool) {
	for _, p := range res.Paths {
		missing, proved = missing || p.NoPath != nil, proved || p.NoPath != nil && p.NoPath.Cause != compute.NotFound
	}
	return missing, proved
}

func isDisjoint(req *compute.Request, res *compute.Result) bool {
	return len(req.Groups) > 0 && res.Groups[0].Holds == req.Groups[0].Disjoint && len(res.Groups[0].Tags) == 0
}

// cloned returns a copy of a request whose members and groups may be set.
func cloned(req *compute.Request) *compute.Request {
	c := *req
	c.Members, c.Groups = slices.Clone(req.Members), slices.Clone(req.Groups)
	for i := range c.Members {
		if m := &c.Members[i]; m.Reverse != nil {
			m.Reverse = new(*m.Reverse)
		}
	}
	return &c
}

type diagnosis struct {
	ctx      context.Context //nolint:containedctx // a diagnosis lasts for one call
	searcher Searcher
	snap     *ted.Snapshot
	deadline time.Time
}

// A trial is a loosened request that gives every member a path.
type trial struct {
	req *compute.Request
	res *compute.Result
}

// try returns nil if the request still fails, and then whether that is proved.
func (d *diagnosis) try(req *compute.Request, settings ...setting) (worked *trial, proved bool) {
	const shares = 4 // so that one hard search leaves time for others
	budget := time.Until(d.deadline) / shares
	if budget < time.Millisecond {
		return nil, false
	}
	req = cloned(req)
	for _, s := range settings {
		s.turn(req, s.at)
	}
	res, err := d.searcher.Compute(d.ctx, d.snap, req, compute.Options{Budget: budget})
	if err != nil {
		return nil, false
	}
	if missing, proved := lacksPath(res); missing {
		return nil, proved
	}
	return &trial{req, res}, true
}

// A setting is a position of a dial.
type setting struct {
	*dial
	at uint64
}

// remedies returns each change that makes a request work by itself, or else one set of
// changes of which none can be left out.
func (d *diagnosis) remedies(req *compute.Request, dials []dial) (remedies []Remedy) {
	off := make([]setting, len(dials))
	for i := range dials {
		off[i] = setting{&dials[i], dials[i].off}
	}
	if len(off) == 0 {
		return nil
	}
	all, hopeless := d.try(req, off...)
	if all == nil && hopeless {
		return nil
	}
	alone := slices.Repeat([]*trial{all}, len(off))
	for i := 0; i < len(off) && len(off) > 1; i++ {
		alone[i], _ = d.try(req, off[i])
	}
	for i, worked := range alone {
		if worked != nil {
			remedies = append(remedies, d.tighten(req, worked, off[i]))
		}
	}
	if len(remedies) > 0 || all == nil {
		return remedies
	}
	for i := len(off) - 1; i >= 0 && len(off) > 2; i-- {
		fewer := slices.Delete(slices.Clone(off), i, i+1)
		if worked, _ := d.try(req, fewer...); worked != nil {
			off, all = fewer, worked
		}
	}
	return []Remedy{d.tighten(req, all, off...)}
}

// tighten turns each dial in turn as far back as the request still works.
func (d *diagnosis) tighten(req *compute.Request, worked *trial, settings ...setting) (remedy Remedy) {
	for i := range settings {
		s := &settings[i]
		change, fails, works := s.change, s.asked, s.off
		// What an answer needs is often the least that works. So every other trial is that
		// value, or the one below it, and the rest halve the range.
		for guess := true; works-fails > 1; guess = !guess {
			if s.at = fails + (works-fails)/2; guess && s.needs != nil {
				s.at = min(max(s.needs(worked), fails+1), works-1)
			} else if works == s.off {
				s.at = works - 1 // if that fails, no value will do
			}
			if better, proved := d.try(req, settings...); better != nil {
				worked, works = better, s.at
			} else {
				fails, change.Unproved = s.at, !proved
			}
		}
		if s.at = works; works != s.off {
			change.Nearest = s.words(works)
		}
		remedy.Changes = append(remedy.Changes, change)
	}
	if remedy.Disjoint = isDisjoint(worked.req, worked.res); !remedy.Disjoint && len(req.Groups) > 0 {
		remedy.Shared = DescribeGroup(d.snap, &worked.req.Groups[0], &worked.res.Groups[0])
	}
	return remedy
}
