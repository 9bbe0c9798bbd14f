package request

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/pced/pced/internal/cli/term"
	"github.com/pced/pced/pcep"
)

// mandatory marks what the user typed: the PCE must honour it or refuse.
var mandatory = pcep.Handling{Mandatory: true}

// constraints holds the flags that describe each path.
type constraints struct {
	metric     pcep.MetricType
	objective  pcep.ObjectiveCode
	attributes pcep.Attributes // bandwidth, bounds and utilisation
	lspa       *pcep.LSPA
	via        []pcep.Hop
	exclusions []pcep.Exclusion
	ifPossible bool
	sr, srv6   bool
	msd        uint8
}

func (c *constraints) register(flags *pflag.FlagSet) {
	parsed(flags, &c.metric, "metric", "`metric` to minimise: te, igp, hops, delay, jitter or loss (default te)",
		oneOf(byName(pcep.MetricTE, pcep.MetricIGP, pcep.MetricHops, pcep.MetricDelay, pcep.MetricJitter, pcep.MetricLoss)))
	parsed(flags, &c.objective, "objective", "objective `function` of each path: mcp, mlp, mbp, mplp, mup or mrup",
		oneOf(byName(pcep.ObjectiveMCP, pcep.ObjectiveMLP, pcep.ObjectiveMBP, pcep.ObjectiveMPLP, pcep.ObjectiveMUP, pcep.ObjectiveMRUP)))
	flags.Func("bandwidth", "`bits` per second that each path needs, such as 10G", func(text string) error {
		bps, err := term.ParseBandwidth(text)
		c.attributes.Bandwidth = &pcep.Bandwidth{Handling: mandatory, BytesPerSecond: float32(float64(bps) / 8)}
		return err
	})
	c.registerBounds(flags)
	c.registerLSPA(flags)
	c.registerRoutes(flags)
	flags.BoolVar(&c.sr, "sr", false, "ask for SR-MPLS labels")
	flags.BoolVar(&c.srv6, "srv6", false, "ask for SRv6 SIDs")
	parsed(flags, &c.msd, "msd", "most `SIDs` in a path; implies --sr, unless --srv6 is given", term.Between[uint8](1, 255))
}

func byName[T fmt.Stringer](values ...T) map[string]T {
	names := map[string]T{}
	for _, v := range values {
		names[strings.ToLower(v.String())] = v
	}
	return names
}

func (c *constraints) registerBounds(flags *pflag.FlagSet) {
	bound := func(t pcep.MetricType, usage string, parse func(string) (float32, error)) {
		flags.Func("max-"+t.String(), usage, func(text string) error {
			limit, err := parse(text)
			others := slices.DeleteFunc(c.attributes.Metrics, func(m pcep.Metric) bool { return m.Type == t })
			c.attributes.Metrics = slices.Concat(others, []pcep.Metric{{Handling: mandatory, Type: t, Bound: true, Computed: true, Value: limit}})
			return err
		})
	}
	bound(pcep.MetricTE, "highest TE `cost` of a path", parseCount)
	bound(pcep.MetricIGP, "highest IGP `cost` of a path", parseCount)
	bound(pcep.MetricHops, "most `hops` of a path", parseCount)
	bound(pcep.MetricDelay, "longest `delay` of a path, such as 20ms", asFloat(term.ParseDelay))
	bound(pcep.MetricJitter, "most delay `variation` of a path, such as 500us", asFloat(term.ParseDelay))
	bound(pcep.MetricLoss, "most packet loss of a path, in `percent`", parsePercent)
	flags.Func("max-utilization", "highest utilisation of each link, in `percent`", func(text string) error {
		limit, err := parsePercent(text)
		c.attributes.Utilization = []pcep.Utilization{{Handling: mandatory, Type: pcep.UtilizationTotal, Percent: limit}}
		return err
	})
}

// ensureLSPA returns the LSPA, which is sent only if a flag needs it.
func (c *constraints) ensureLSPA() *pcep.LSPA {
	if c.lspa == nil {
		c.lspa = &pcep.LSPA{Handling: mandatory, SetupPriority: 7, HoldingPriority: 7}
	}
	return c.lspa
}

func (c *constraints) registerLSPA(flags *pflag.FlagSet) {
	affinity := func(name, usage string, field func(*pcep.LSPA) *uint32) {
		flags.Func(name, usage, func(text string) error {
			mask, err := strconv.ParseUint(text, 0, 32)
			if err != nil {
				return errors.New("want a mask of at most 32 bits, such as 0x5")
			}
			*field(c.ensureLSPA()) = uint32(mask)
			return nil
		})
	}
	affinity("exclude-any", "use no link with an affinity in this `mask`, such as 0x5", func(l *pcep.LSPA) *uint32 { return &l.ExcludeAny })
	affinity("include-any", "use only links with some affinity in this `mask`", func(l *pcep.LSPA) *uint32 { return &l.IncludeAny })
	affinity("include-all", "use only links with every affinity in this `mask`", func(l *pcep.LSPA) *uint32 { return &l.IncludeAll })
	flags.Func("priority", "setup and holding `priority`, from 0 (highest) to 7", func(text string) error {
		priority, err := term.Between[uint8](0, 7)(text)
		l := c.ensureLSPA()
		l.SetupPriority, l.HoldingPriority = priority, priority
		return err
	})
	type protection struct{ desired, enforced bool }
	modes := map[string]protection{"require": {true, true}, "prefer": {true, false}, "avoid": {false, false}, "forbid": {false, true}}
	flags.Func("protection", "local protection `mode` (RFC 9488): require, prefer, avoid or forbid", func(text string) error {
		mode, err := oneOf(modes)(text)
		l := c.ensureLSPA()
		l.LocalProtection, l.EnforceProtection = mode.desired, mode.enforced
		return err
	})
}

func (c *constraints) registerRoutes(flags *pflag.FlagSet) {
	listed(flags, "via", "`addresses` of routers or interfaces to pass, in order", func(item string) error {
		a, err := parseAddress(item)
		c.via = append(c.via, &pcep.PrefixHop{Prefix: host(a), Loose: true})
		return err
	})
	avoid := func(name, usage string, attribute pcep.ExclusionAttribute) {
		listed(flags, name, usage, func(item string) error {
			a, err := parseAddress(item)
			c.exclusions = append(c.exclusions, pcep.Exclusion{Type: pcep.ExcludePrefix, Attribute: attribute, Prefix: host(a)})
			return err
		})
	}
	avoid("avoid-node", "`addresses` of routers to keep away from", pcep.AttributeNode)
	avoid("avoid-link", "keep off the links with these interface `addresses`", pcep.AttributeInterface)
	avoid("avoid-srlgs-of", "keep away from the SRLGs of the links with these interface `addresses`", pcep.AttributeSRLG)
	listed(flags, "avoid-srlg", "`numbers` of SRLGs to keep away from", func(item string) error {
		id, err := term.Between[uint32](0, math.MaxUint32)(item)
		c.exclusions = append(c.exclusions, pcep.Exclusion{Type: pcep.ExcludeSRLG, SRLG: id})
		return err
	})
	flags.BoolVar(&c.ifPossible, "if-possible", false, "make the --avoid flags wishes, which give way if there is no other path")
}

func (c *constraints) setup() pcep.SetupType {
	switch {
	case c.srv6:
		return pcep.SetupSRv6
	case c.sr || c.msd != 0:
		return pcep.SetupSR
	}
	return pcep.SetupRSVP
}

// request returns what all members have in common.
func (c *constraints) request() (pcep.Request, error) {
	if c.sr && c.srv6 {
		return pcep.Request{}, errors.New("--sr and --srv6 exclude each other")
	}
	a := c.attributes
	a.LSPA = c.lspa
	a.Metrics = slices.Concat([]pcep.Metric{{Handling: mandatory, Type: cmp.Or(c.metric, pcep.MetricTE), Computed: true}}, a.Metrics)
	if c.msd != 0 && !c.srv6 {
		// A PCE prefers its topology's MSD to that of the Open, but not to this
		// (RFC 8664 §4.5, §5.1).
		a.Metrics = append(a.Metrics, pcep.Metric{Handling: mandatory, Type: pcep.MetricSIDDepth, Bound: true, Value: float32(c.msd)})
	}
	if c.objective != 0 {
		a.Objective = &pcep.Objective{Handling: mandatory, Code: c.objective}
	}
	if len(c.via) > 0 {
		a.IRO = &pcep.Route{Handling: mandatory, Hops: c.via}
	}
	for i := range c.exclusions {
		c.exclusions[i].Desired = c.ifPossible
	}
	if len(c.exclusions) > 0 {
		a.XRO = &pcep.XRO{Handling: mandatory, Exclusions: c.exclusions}
	}
	return pcep.Request{RP: pcep.RP{SetupType: c.setup()}, Attributes: a}, nil
}
