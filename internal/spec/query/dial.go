package query

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/ted"
)

// A dial is one constraint of a request, which can be loosened by steps from asked to off.
// What works at one position works at every higher one.
type dial struct {
	change     Change
	asked, off uint64
	turn       func(req *compute.Request, to uint64)
	// words writes a position before off, if there is any.
	words func(uint64) string
	// needs, if not nil, returns the lowest position that the paths of a trial seem to meet.
	needs func(*trial) uint64
}

// dialsOf lists all that a request with at most one group could ask less of.
func dialsOf(snap *ted.Snapshot, req *compute.Request) (dials []dial) {
	add := func(d dial) {
		if !slices.ContainsFunc(dials, func(known dial) bool { return known.change == d.change }) {
			dials = append(dials, d)
		}
	}
	eachWay(req, func(c *compute.Constraints) {
		for _, d := range slices.Concat(quantities(c), exclusions(snap, c), switches(c)) {
			add(d)
		}
	})
	if len(req.Avoid) > 0 {
		add(toggle(DrainsFlag, "", func(req *compute.Request) { req.Avoid = nil }))
	}
	for i := range req.Members {
		if m := &req.Members[i]; m.Fixed == nil && m.Reverse != nil {
			add(memberToggle("co-routed", func(m *compute.Member) { m.Reverse = nil }))
		}
		if req.Members[i].ShortestFirst {
			add(memberToggle("shortest-first", func(m *compute.Member) { m.ShortestFirst = false }))
		}
	}
	if len(req.Groups) > 0 {
		dials = append(dials, groupDials(&req.Groups[0])...)
	}
	return dials
}

// DrainsFlag is the [Change.Flag] for the drains in force, which no flag asks for.
const DrainsFlag = "drains"

// eachWay visits the constraints of each direction of the members that may move.
func eachWay(req *compute.Request, visit func(*compute.Constraints)) {
	for i := range req.Members {
		if m := &req.Members[i]; m.Fixed == nil {
			if visit(&m.Constraints); m.Reverse != nil {
				visit(m.Reverse)
			}
		}
	}
}

func toggle(flag, asked string, drop func(*compute.Request)) dial {
	return dial{change: Change{Flag: flag, Asked: asked}, off: 1, turn: func(req *compute.Request, _ uint64) { drop(req) }}
}

func memberToggle(flag string, drop func(*compute.Member)) dial {
	return toggle(flag, "", func(req *compute.Request) {
		for i := range req.Members {
			drop(&req.Members[i])
		}
	})
}

func pathToggle(flag, asked string, drop func(*compute.Constraints)) dial {
	return toggle(flag, asked, func(req *compute.Request) { eachWay(req, drop) })
}

// quantity returns a dial that sets every path's constraints.
func quantity(flag string, asked, off uint64, words func(uint64) string, set func(c *compute.Constraints, to uint64)) dial {
	return dial{
		change: Change{Flag: flag, Asked: words(asked)}, asked: asked, off: max(off, asked+1), words: words,
		turn: func(req *compute.Request, to uint64) { eachWay(req, func(c *compute.Constraints) { set(c, to) }) },
	}
}

// quantities returns the dials of the constraints that are numbers. Each moves only the
// paths that ask for the same value as c.
func quantities(c *compute.Constraints) (dials []dial) {
	for _, b := range c.Bounds {
		if b.Max < math.MaxUint64 {
			dials = append(dials, boundDial(b))
		}
	}
	if c.Bandwidth > 0 {
		dials = append(dials, bandwidthDial(c.Bandwidth))
	}
	for _, p := range percentages {
		if asked := *p.in(c); asked.Valid {
			off := uint64(100*p.steps) + 1
			d := quantity(p.flag, uint64(asked.Value*p.steps), off, func(at uint64) string { return decimal(float64(at)/p.steps) + "%" }, func(c *compute.Constraints, to uint64) {
				if *p.in(c) == asked {
					*p.in(c) = ted.Optional[float64]{Value: float64(to) / p.steps, Valid: to < off}
				}
			})
			d.change.Asked = decimal(asked.Value) + "%"
			dials = append(dials, d)
		}
	}
	if asked := c.MSD; asked.Valid && c.Setup != compute.RSVPTE {
		dials = append(dials, quantity("msd", uint64(asked.Value), math.MaxUint8+1, whole, func(c *compute.Constraints, to uint64) {
			if c.MSD == asked {
				c.MSD = ted.Optional[uint8]{Value: uint8(min(to, math.MaxUint8)), Valid: to <= math.MaxUint8}
			}
		}))
	}
	return dials
}

// percentages lists the constraints that are one, with the steps of their dials in 1%.
var percentages = [...]struct {
	flag  string
	steps float64
	in    func(*compute.Constraints) *ted.Optional[float64]
}{
	{"max-loss", 10_000, func(c *compute.Constraints) *ted.Optional[float64] { return &c.MaxLoss }},
	{"max-utilization", 10, func(c *compute.Constraints) *ted.Optional[float64] { return &c.MaxUtilization }},
	{"max-reserved-utilization", 10, func(c *compute.Constraints) *ted.Optional[float64] { return &c.MaxReservedUtilization }},
}

func boundDial(asked compute.Bound) dial {
	words := whole
	if asked.Metric == ted.MetricDelay || asked.Metric == ted.MetricJitter {
		words = duration
	}
	d := quantity("max-"+asked.Metric.String(), asked.Max, math.MaxUint64, words, func(c *compute.Constraints, to uint64) {
		if i := slices.Index(c.Bounds, asked); i >= 0 {
			c.Bounds = slices.Clone(c.Bounds)
			if c.Bounds[i].Max = to; to == math.MaxUint64 {
				c.Bounds = slices.Delete(c.Bounds, i, i+1)
			}
		}
	})
	d.needs = func(t *trial) (most uint64) {
		for i := range t.res.Paths {
			for p := &t.res.Paths[i]; p != nil; p = p.Reverse {
				totals := [...]ted.Optional[uint64]{
					ted.MetricTE: ted.Some(p.TE), ted.MetricIGP: ted.Some(p.IGP), ted.MetricHops: ted.Some(p.Hops),
					ted.MetricDelay: p.Delay, ted.MetricJitter: p.Jitter,
				}
				most = max(most, totals[asked.Metric].Or(math.MaxUint64))
			}
		}
		return most
	}
	return d
}

// bandwidthDial counts the steps below what was asked, in a unit of at most a thousandth of it.
func bandwidthDial(asked uint64) dial {
	unit := uint64(1e6)
	for unit > 1 && asked < 1000*unit {
		unit /= 1000
	}
	off := (asked-1)/unit + 1
	rate := func(at uint64) uint64 { return min(asked, (off-at)*unit) }
	return quantity("bandwidth", 0, off, func(at uint64) string { return bitRate(rate(at)) }, func(c *compute.Constraints, to uint64) {
		if c.Bandwidth == asked {
			c.Bandwidth = rate(to)
		}
	})
}

// maxExclusionDials is the most exclusions that are each tried alone.
const maxExclusionDials = 16

func exclusions(snap *ted.Snapshot, c *compute.Constraints) (dials []dial) {
	if len(c.Exclude) > maxExclusionDials {
		return []dial{pathToggle("avoid", "…", func(c *compute.Constraints) { c.Exclude = nil })}
	}
	for _, x := range c.Exclude {
		if flag, name := avoidFlag(snap, x); !x.Optional {
			dials = append(dials, pathToggle(flag, name, func(c *compute.Constraints) {
				c.Exclude = slices.DeleteFunc(slices.Clone(c.Exclude), func(other compute.Exclusion) bool { return other == x })
			}))
		}
	}
	return dials
}

// avoidFlag returns the flag that asks for an exclusion, and the name of what it excludes.
func avoidFlag(snap *ted.Snapshot, x compute.Exclusion) (flag, name string) {
	flag = [...]string{
		compute.NodeElement: "avoid-node", compute.LinkElement: "avoid-link", compute.SRLGElement: "avoid-srlg", compute.TagElement: "avoid",
	}[x.Kind]
	switch l, known := snap.LinkByKey(x.Link); {
	case x.Prefix.IsValid():
		return flag, x.Prefix.String()
	case x.Kind == compute.TagElement:
		return flag, x.Tag.String()
	case x.Kind == compute.SRLGElement:
		return flag, snap.Risk(x.SRLG).String()
	case x.Kind == compute.NodeElement:
		return flag, x.Node
	case known:
		return flag, LinkName(snap, l)
	}
	return flag, x.Link.String()
}

// switches returns the dials of the constraints that can only be left out.
func switches(c *compute.Constraints) (dials []dial) {
	type constraints = compute.Constraints
	said, a := spec.Describe(c), &c.Affinities
	mask := func(bits uint32) string { return "0x" + strconv.FormatUint(uint64(bits), 16) }
	list := func(items []string) string { return strings.Join(items, ",") }
	for _, s := range [...]struct {
		applies     bool
		flag, asked string
		drop        func(*constraints)
	}{
		{c.ExcludeAny != 0, "exclude-any", mask(c.ExcludeAny), func(c *constraints) { c.ExcludeAny = 0 }},
		{c.IncludeAll != 0, "include-all", mask(c.IncludeAll), func(c *constraints) { c.IncludeAll = 0 }},
		{len(a.ExcludeAny) > 0, "exclude-affinity", list(said.Affinities.ExcludeAny), func(c *constraints) { c.Affinities.ExcludeAny = nil }},
		{len(a.IncludeAll) > 0, "include-all-affinity", list(said.Affinities.IncludeAll), func(c *constraints) { c.Affinities.IncludeAll = nil }},
		// The mask and the list of include-any are one rule, which half of it would make stricter.
		{c.IncludeAny != 0 && len(a.IncludeAny) == 0, "include-any", mask(c.IncludeAny), dropIncludeAny},
		{len(a.IncludeAny) > 0, "include-any-affinity", list(said.Affinities.IncludeAny), dropIncludeAny},
		{len(c.Include) > 0, "via", list(said.Via), func(c *constraints) { c.Include = nil }},
		{c.SRAlgorithm != 0 && !c.SRAlgorithmOptional, "flex-algo", whole(uint64(c.SRAlgorithm)), func(c *constraints) { c.SRAlgorithm = 0 }},
		{
			c.Protection == compute.ProtectionMandatory || c.Protection == compute.UnprotectedMandatory,
			"protection", said.Protection, func(c *constraints) { c.Protection = compute.UnprotectedPreferred },
		},
	} {
		if s.applies {
			dials = append(dials, pathToggle(s.flag, s.asked, s.drop))
		}
	}
	return dials
}

func dropIncludeAny(c *compute.Constraints) { c.IncludeAny, c.Affinities.IncludeAny = 0, nil }

func groupDials(g *compute.Group) (dials []dial) {
	if asked := g.MaxDelayDifference; asked.Valid && asked.Value < math.MaxUint64 {
		dials = append(dials, dial{
			change: Change{Flag: "max-delay-difference", Asked: duration(asked.Value)}, asked: asked.Value, off: math.MaxUint64, words: duration,
			turn: func(req *compute.Request, to uint64) {
				req.Groups[0].MaxDelayDifference = ted.Optional[uint64]{Value: to, Valid: to < math.MaxUint64}
			},
			needs: func(t *trial) uint64 {
				unstated := func(p compute.Path) bool { return !p.Delay.Valid || p.Reverse != nil && !p.Reverse.Delay.Valid }
				if d := delayDifference(t.res.Paths); d != nil && !slices.ContainsFunc(t.res.Paths, unstated) {
					return *d
				}
				return math.MaxUint64
			},
		})
	}
	for _, key := range g.DifferIn {
		dials = append(dials, toggle("differ-in", key, func(req *compute.Request) {
			g := &req.Groups[0]
			g.DifferIn = slices.DeleteFunc(slices.Clone(g.DifferIn), func(other string) bool { return other == key })
		}))
	}
	if g.Strict {
		dials = append(dials, toggle("strict", "", func(req *compute.Request) { req.Groups[0].Strict = false }))
	}
	return dials
}

func whole(n uint64) string         { return strconv.FormatUint(n, 10) }
func decimal(value float64) string  { return strconv.FormatFloat(value, 'f', -1, 64) }
func duration(micros uint64) string { return inUnits(micros, "us", "ms") }
func bitRate(bps uint64) string     { return inUnits(bps, "bps", "k", "M", "G") }

// inUnits writes n without rounding, in the largest unit that it fills.
func inUnits(n uint64, units ...string) string {
	unit := uint64(1)
	for ; n/unit >= 1000 && len(units) > 1; units = units[1:] {
		unit *= 1000
	}
	return decimal(float64(n)/float64(unit)) + units[0]
}
