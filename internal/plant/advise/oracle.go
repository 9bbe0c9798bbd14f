package advise

import (
	"context"
	"fmt"
	"math"
	"net/netip"
	"slices"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/offline/parallel"
	"github.com/pced/pced/internal/offline/survey"
	"github.com/pced/pced/ted"
)

// maxWitnesses is how many a demand remembers.
const maxWitnesses = 16

// A demand is a [Demand] and what is known of it.
type demand struct {
	Demand
	// witnesses hold the candidates that some of its disjoint paths were found to use.
	witnesses [][]int
	cuts      []*cut
	// undecided says that a search for its paths ran out of time. That counted as finding
	// none, so its cuts are not proved.
	undecided bool
}

// An oracle tells whether some candidates protect a demand. After an error, which it
// keeps, none do.
type oracle struct {
	*Problem
	ctx       context.Context
	err       error
	snap      *ted.Snapshot // with every candidate
	demands   []*demand
	all       set
	linkOf    []ted.LinkID // by candidate
	candidate []int        // by link, or -1
	searchers []compute.Searcher
}

func newOracle(ctx context.Context, p *Problem) (o *oracle, err error) {
	o = &oracle{Problem: p, ctx: ctx, all: newSet(len(p.Candidates)), searchers: parallel.Workers[compute.Searcher]()}
	if p.Workers > 0 {
		o.searchers = o.searchers[:min(p.Workers, len(o.searchers))]
	}
	network := *p.Network
	network.Links = slices.Clip(network.Links)
	boundsTE, longest := false, uint32(ted.DefaultIGPMetric)
	for _, l := range network.Links {
		longest = max(longest, min(l.AB.TEMetric.Or(l.AB.IGPMetric.Value), 1<<24))
	}
	for _, d := range p.Demands {
		d.Request = onlyDisjoint(d.Request)
		o.demands = append(o.demands, &demand{Demand: d})
		boundsTE = boundsTE || slices.ContainsFunc(d.Request.Members[0].Bounds, func(b compute.Bound) bool { return b.Metric == ted.MetricTE })
	}
	for c := range p.Candidates {
		// Whatever addresses it was given, an ID that no router uses tells it from other links.
		link := p.Candidates[c].Link
		for _, end := range []*ted.Direction{&link.AB, &link.BA} {
			end.Addr, end.Addr6, end.InterfaceID = netip.Addr{}, netip.Addr{}, math.MaxUint32-uint32(c)
			if !boundsTE { // paths then use few candidates, which makes better witnesses
				end.TEMetric = ted.Some(longest + uint32(c)*(longest/128+1))
			}
		}
		network.Links = append(network.Links, &link)
	}
	if o.snap, err = ted.NewSnapshot(&network); err != nil {
		return nil, err
	}
	o.candidate = slices.Repeat([]int{-1}, len(network.Links))
	for c, link := range network.Links[len(p.Network.Links):] {
		l, _ := o.snap.LinkByKey(link.Key())
		o.linkOf, o.candidate[l] = append(o.linkOf, l), c
		o.all.add(c)
	}
	return o, nil
}

// has reports whether a link is there with only some of the candidates.
func (o *oracle) has(l ted.LinkID, with set) bool {
	return o.candidate[l] < 0 || with.has(o.candidate[l])
}

// onlyDisjoint returns a request that asks only whether there are disjoint paths.
func onlyDisjoint(req compute.Request) compute.Request {
	drop := func(c compute.Constraints) compute.Constraints {
		c.Setup, c.MSD, c.Protection, c.FewestSIDs = compute.RSVPTE, ted.Optional[uint8]{}, compute.UnprotectedPreferred, false
		c.SRAlgorithm, c.SRAlgorithmOptional, c.FullSIDs = 0, false, false
		c.Objective = ted.MetricTE
		return c
	}
	req.Members, req.Groups = slices.Clone(req.Members), slices.Clone(req.Groups)
	req.Groups[0].Strict, req.Groups[0].Fewest = true, 0
	for i := range req.Members {
		m := &req.Members[i]
		if m.Constraints, m.ShortestFirst = drop(m.Constraints), false; m.Reverse != nil {
			m.Reverse = new(drop(*m.Reverse))
		}
	}
	return req
}

// lacking returns the links to avoid so that only some candidates are there.
func (o *oracle) lacking(with set) (avoid []compute.Element) {
	for c := range o.all.minus(with).members {
		avoid = append(avoid, compute.Element{Kind: compute.LinkElement, Link: o.snap.Link(o.linkOf[c]).Key()})
	}
	return avoid
}

// exposed returns, in order, the demands that some candidates do not protect. It calls
// step, if that is not nil, for each demand.
func (o *oracle) exposed(demands []*demand, with set, step func()) (exposed []*demand) {
	avoid, protected := o.lacking(with), make([]bool, len(demands))
	if o.err == nil {
		o.err = parallel.Each(o.ctx, o.searchers, len(demands), func(searcher *compute.Searcher, i int) (err error) {
			if _, protected[i], err = o.ask(searcher, demands[i], with, avoid); step != nil {
				step()
			}
			return err
		})
	}
	for i, d := range demands {
		if !protected[i] {
			exposed = append(exposed, d)
		}
	}
	return exposed
}

// witness returns those of some candidates that suffice to protect a demand, if any do.
func (o *oracle) witness(d *demand, with set) (used []int, protected bool) {
	if o.err == nil {
		used, protected, o.err = o.ask(&o.searchers[0], d, with, o.lacking(with))
	}
	return used, protected
}

func (o *oracle) ask(searcher *compute.Searcher, d *demand, with set, avoid []compute.Element) (used []int, protected bool, err error) {
	for _, witness := range d.witnesses {
		if !slices.ContainsFunc(witness, func(c int) bool { return !with.has(c) }) {
			return witness, true, nil
		}
	}
	req := d.Request
	req.Avoid = avoid
	// Any disjoint paths will do, and proving them the cheapest is most of an exact search.
	res, err := searcher.Compute(o.ctx, o.snap, &req, compute.Options{Algorithm: compute.TwoStep, Budget: o.Options.Budget})
	if err == nil && res.Algorithm != compute.Auto && !survey.Protected(&req, res) {
		res, err = searcher.Compute(o.ctx, o.snap, &req, o.Options)
	}
	if err != nil {
		return nil, false, fmt.Errorf("%s: %w", d.Name, err)
	} else if !survey.Protected(&req, res) {
		d.undecided = d.undecided || !res.Proved
		return nil, false, nil
	}
	for _, path := range res.Paths {
		for _, a := range path.Arcs {
			if c := o.candidate[a.Link()]; c >= 0 {
				used = append(used, c)
			}
		}
	}
	d.witnesses = append(d.witnesses[max(len(d.witnesses)-maxWitnesses+1, 0):], used)
	return used, true, nil
}

// widen adds to some candidates that do not protect a demand, until any other would
// protect it or stop says so.
func (o *oracle) widen(d *demand, with set, stop func() bool) set {
	with, rest := slices.Clone(with), slices.Clone(o.all)
	for !stop() {
		used, protected := o.witness(d, rest)
		if !protected {
			return rest
		}
		// One of those that it used completes its protection, and stays out.
		used = slices.DeleteFunc(slices.Clone(used), with.has)
		if len(used) == 0 { // the search that found it exposed had run out of time
			break
		}
		for i, c := range used {
			if with.add(c); i < len(used)-1 {
				if _, protected := o.witness(d, with); !protected {
					continue
				}
			}
			with.remove(c)
			rest.remove(c)
			break
		}
	}
	return with
}
