package request

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/cli/ask"
	"github.com/pced/pced/internal/cli/term"
	"github.com/pced/pced/internal/pcepserver/translate"
	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/pcep"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// mandatory marks what the user typed: the PCE must honour it or refuse.
var mandatory = pcep.Handling{Mandatory: true}

// constraints holds the flags that describe each path. Most are those of every
// command. The rest name things by address, or ask what only another PCE can do.
type constraints struct {
	shared   spec.Constraints
	sr, srv6 bool

	metric     pcep.MetricType
	objective  pcep.ObjectiveCode
	via        []compute.Hop
	exclusions []compute.Exclusion
	ifPossible bool
}

func (c *constraints) register(flags *pflag.FlagSet) {
	parsed(flags, &c.metric, "metric", "`METRIC` to minimise: te, igp, hops, delay, jitter or loss (default te)",
		oneOf(byName(pcep.MetricTE, pcep.MetricIGP, pcep.MetricHops, pcep.MetricDelay, pcep.MetricJitter, pcep.MetricLoss)))
	parsed(flags, &c.objective, "objective", "objective `FUNCTION` of each path: mcp, mlp, mbp, mplp, mup or mrup",
		oneOf(byName(pcep.ObjectiveMCP, pcep.ObjectiveMLP, pcep.ObjectiveMBP, pcep.ObjectiveMPLP, pcep.ObjectiveMUP, pcep.ObjectiveMRUP)))
	c.registerRoutes(flags)
	ask.AddConstraints(flags, &c.shared)
	flags.BoolVar(&c.sr, "sr", false, "ask for SR-MPLS labels; short for --setup sr-mpls")
	flags.BoolVar(&c.srv6, "srv6", false, "ask for SRv6 SIDs; short for --setup srv6")
}

func byName[T fmt.Stringer](values ...T) map[string]T {
	names := map[string]T{}
	for _, v := range values {
		names[strings.ToLower(v.String())] = v
	}
	return names
}

func (c *constraints) registerRoutes(flags *pflag.FlagSet) {
	listed(flags, "via", "`ADDRESSES` of routers or interfaces to pass, in order", func(item string) error {
		a, err := parseAddress(item)
		c.via = append(c.via, compute.Hop{Element: compute.Element{Prefix: host(a)}})
		return err
	})
	avoid := func(name, usage string, kind compute.ElementKind) {
		listed(flags, name, usage, func(item string) error {
			a, err := parseAddress(item)
			c.exclusions = append(c.exclusions, compute.Exclusion{Element: compute.Element{Kind: kind, Prefix: host(a)}})
			return err
		})
	}
	avoid("avoid-node", "`ADDRESSES` of routers to keep away from", compute.NodeElement)
	avoid("avoid-link", "keep off the links with these interface `ADDRESSES`", compute.LinkElement)
	avoid("avoid-srlgs-of", "keep away from the SRLGs of the links with these interface `ADDRESSES`", compute.SRLGElement)
	listed(flags, "avoid-srlg", "`NUMBERS` of SRLGs to keep away from", func(item string) error {
		id, err := term.Between[uint32](0, math.MaxUint32)(item)
		c.exclusions = append(c.exclusions, compute.Exclusion{Element: compute.Element{Kind: compute.SRLGElement, SRLG: srlg.ID(id)}})
		return err
	})
	flags.BoolVar(&c.ifPossible, "if-possible", false, "make the --avoid flags wishes, which give way if there is no other path")
}

// resolve returns the constraints that the flags give.
func (c *constraints) resolve() (compute.Constraints, error) {
	shared := c.shared
	if err := ask.ChooseSetup(&shared, c.sr, c.srv6); err != nil {
		return compute.Constraints{}, err
	}
	if shared.MSD != nil && *shared.MSD == 0 {
		return compute.Constraints{}, errors.New("--msd takes a number from 1 to 255")
	}
	if shared.FullSIDs {
		return compute.Constraints{}, errors.New("PCEP has no way to ask for --full-sids")
	}
	if len(shared.Avoid.Tags) > 0 {
		return compute.Constraints{}, errors.New("PCEP knows no tags; name the routers, links or SRLGs to avoid")
	}
	// RSVP-TE may ask for local protection too, so here it implies no setup type.
	shared.Protection = ""
	k, err := shared.WithoutNames()
	protection, protectionErr := (&spec.Constraints{Protection: c.shared.Protection}).WithoutNames()
	k.Protection = protection.Protection
	k.Include, k.Exclude = c.via, c.exclusions
	for i := range k.Exclude {
		k.Exclude[i].Optional = c.ifPossible
	}
	if err := cmp.Or(err, protectionErr); err != nil {
		return k, err
	}
	if k.Affinities, err = shared.Affinities.Find(nil); err != nil {
		return k, errAffinity
	}
	return k, nil
}

var errAffinity = errors.New("PCEP knows affinities only by number, from 0 to 31")

// request returns what all members have in common, and the MSD for our Open.
func (c *constraints) request() (r pcep.Request, msd uint8, err error) {
	k, err := c.resolve()
	if err != nil {
		return r, 0, err
	}
	// For SR-MPLS a PCE prefers its topology's MSD to that of the Open, but not to a
	// METRIC. Only an Open without a limit may ask for the fewest SIDs (RFC 8664 §4.5, §5.1).
	switch msd = k.MSD.Value; {
	case k.Setup == compute.SRv6:
		k.MSD = ted.Optional[uint8]{}
	case k.FewestSIDs:
		msd = 0
	}
	a, complete := translate.Attributes(&k, mandatory)
	if !complete {
		return r, 0, errAffinity
	}
	if a.LSPA == nil && (c.shared.Priority != nil || c.shared.Protection != "") {
		a.LSPA = &pcep.LSPA{Handling: mandatory, SetupPriority: k.Priority, HoldingPriority: k.Priority}
	}
	a.Metrics = slices.Insert(a.Metrics, 0, pcep.Metric{Handling: mandatory, Type: cmp.Or(c.metric, pcep.MetricTE)})
	for i := range a.Metrics {
		m := &a.Metrics[i]
		m.Computed = m.Type != pcep.MetricSIDDepth || !m.Bound
	}
	if c.objective != 0 {
		a.Objective = &pcep.Objective{Handling: mandatory, Code: c.objective}
	}
	return pcep.Request{RP: pcep.RP{SetupType: translate.SetupType(k.Setup)}, Attributes: a}, msd, nil
}
