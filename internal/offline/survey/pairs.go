// Package survey puts one question to many pairs of routers, on all cores: how
// the algorithms compare, and what keeps pairs from being protected.
package survey

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/offline/parallel"
	"github.com/pced/pced/ted"
)

// MaxPairs is the most pairs in one survey: all those of 2,000 routers.
const MaxPairs = 2_000_000

// A Pair is the two ends of some paths.
type Pair struct{ From, To ted.NodeID }

// A Population is all the pairs of some routers.
type Population struct {
	Routers  []ted.NodeID // without repeats
	BothWays bool         // A to B and B to A are two pairs
}

// Everyone returns the pairs of all routers. It counts both ways if a one-way
// link can make them differ in what they must share.
func Everyone(snap *ted.Snapshot) Population {
	var p Population
	for n := range ted.NodeID(snap.NumNodes()) {
		if !snap.Node(n).LAN {
			p.Routers = append(p.Routers, n)
		}
	}
	p.BothWays = slices.ContainsFunc(snap.Topology().Links, func(l *ted.Link) bool { return l.AB.Absent || l.BA.Absent })
	return p
}

// Size returns the number of pairs.
func (p Population) Size() int {
	n := len(p.Routers)
	if p.BothWays {
		return n * (n - 1)
	}
	return n * (n - 1) / 2
}

// Sample returns n different pairs, or all if there are no more, in the order of
// their routers. The same seed gives the same pairs.
func (p Population) Sample(n int, seed uint64) ([]Pair, error) {
	size := p.Size()
	switch n = min(n, size); {
	case size == 0:
		return nil, errors.New("there are no pairs: that takes two routers")
	case n > MaxPairs:
		return nil, fmt.Errorf("%d pairs are more than the limit of %d: take a sample", n, MaxPairs)
	}
	// Floyd's method draws n of the pairs' numbers in n steps.
	random, drawn := rand.New(rand.NewPCG(seed, 0)), make(map[int]bool, n)
	for last := size - n; last < size; last++ {
		number := random.IntN(last + 1)
		if drawn[number] {
			number = last
		}
		drawn[number] = true
	}
	pairs := make([]Pair, 0, n)
	from, first := 0, 0 // first numbers the first pair that starts at from
	for _, number := range slices.Sorted(maps.Keys(drawn)) {
		for ; number-first >= p.partners(from); from++ {
			first += p.partners(from)
		}
		to := len(p.Routers) - p.partners(from) + number - first
		if to <= from {
			to--
		}
		pairs = append(pairs, Pair{p.Routers[from], p.Routers[to]})
	}
	return pairs, nil
}

// partners returns the number of pairs that start at the i-th router.
func (p Population) partners(i int) int {
	if p.BothWays {
		return len(p.Routers) - 1
	}
	return len(p.Routers) - 1 - i
}

// A Survey is a question and the pairs to put it to.
type Survey struct {
	Snapshot *ted.Snapshot
	Pairs    []Pair
	// Request is the question. Each pair replaces its members' end points.
	Request compute.Request
	Options compute.Options
	// ListUnsurveyed gives an audit a finding for each pair that it counts as unsurveyed.
	ListUnsurveyed bool
	// Progress, if not nil, is called after each answer, from any goroutine.
	Progress func()
}

// each computes every pair's answer, and hands it to visit from any goroutine.
func (s *Survey) each(ctx context.Context, visit func(pair int, res *compute.Result)) error {
	type worker struct {
		searcher compute.Searcher
		req      compute.Request
	}
	return parallel.Each(ctx, parallel.Workers[worker](), len(s.Pairs), func(w *worker, i int) error {
		if w.req.Members == nil {
			w.req = s.Request
			w.req.Members = slices.Clone(s.Request.Members)
		}
		res, err := s.ask(ctx, &w.searcher, &w.req, s.Pairs[i])
		if err != nil {
			return err
		}
		if visit(i, res); s.Progress != nil {
			s.Progress()
		}
		return nil
	})
}

// ask sets the end points of req, and answers it.
func (s *Survey) ask(ctx context.Context, searcher *compute.Searcher, req *compute.Request, pair Pair) (*compute.Result, error) {
	for i := range req.Members {
		req.Members[i].From, req.Members[i].To = pair.From, pair.To
	}
	res, err := searcher.Compute(ctx, s.Snapshot, req, s.Options)
	if err != nil {
		return nil, fmt.Errorf("%s to %s: %w", s.Snapshot.Node(pair.From).Name, s.Snapshot.Node(pair.To).Name, err)
	}
	return res, nil
}
